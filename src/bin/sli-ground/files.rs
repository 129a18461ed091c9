//! Reading the input, and writing the output so that a failure loses nothing.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use sli_ground::{Error, ErrorKind, KnowledgeBase, Result};

fn failure(action: &str, path: &Path, error: &io::Error) -> Error {
    Error::new(
        ErrorKind::Io(error.kind()),
        format!("cannot {action} `{}`: {error}", path.display()),
    )
}

pub fn read(paths: &[PathBuf]) -> Result<KnowledgeBase> {
    let mut files = Vec::new();
    for path in paths {
        let (name, mut bytes) = (path.display().to_string(), Vec::new());
        let read = if name == "-" {
            io::stdin().read_to_end(&mut bytes).map(|_| bytes)
        } else {
            fs::read(path)
        };
        files.push((
            if name == "-" { "<stdin>".to_owned() } else { name },
            read.map_err(|error| failure("read", path, &error))?,
        ));
    }
    KnowledgeBase::from_sources(files.iter().map(|(name, bytes)| (&**name, &**bytes)))
}

/// Lets `write` fill the file at `path`, or standard output.
pub fn write<T>(
    path: Option<&Path>,
    inputs: &[PathBuf],
    write: impl FnOnce(&mut dyn Write) -> Result<T>,
) -> Result<T> {
    let Some(path) = path.filter(|path| *path != Path::new("-")) else {
        return write(&mut io::stdout().lock());
    };
    let failed = |error: io::Error| failure("write", path, &error);
    let named = |error: Error| match error.kind() {
        ErrorKind::Io(kind) => failed(io::Error::new(kind, error.diagnostics()[0].message())),
        _ => error,
    };
    let old = fs::metadata(path).ok();
    if old.as_ref().is_some_and(|old| !old.is_file()) {
        // A device or a pipe cannot be replaced, and has nothing to lose.
        return write(&mut File::options().write(true).open(path).map_err(failed)?).map_err(named);
    }
    // Through a link, it is the target that is replaced.
    let target = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    if inputs.iter().any(|input| fs::canonicalize(input).is_ok_and(|input| input == target)) {
        return Err(failed(io::Error::other("it is one of the input files")));
    }
    let folder =
        target.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    // Created like any file, so that it gets the usual permissions.
    let mut new = tempfile::Builder::new()
        .prefix(".sli-ground")
        .make_in(folder, |path| File::create_new(path))
        .map_err(failed)?;
    let result = write(new.as_file_mut()).map_err(named)?;
    old.map_or(Ok(()), |old| new.as_file().set_permissions(old.permissions())).map_err(failed)?;
    new.persist(&target).map_err(|error| failed(error.error))?;
    Ok(result)
}
