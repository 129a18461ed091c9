//! The `sli-ground` command: a thin client of the library.

mod arguments;
mod files;
mod job;
mod solve;
mod status;
mod terminal;

use std::io;
use std::path::Path;
use std::process::ExitCode;
use std::time::{Duration, Instant};

use arguments::{Command, CommandLine, Format, Input, Settings};
use clap::Parser;
use job::Job;
use sli_ground::{Cnf, Error, ErrorKind, Limit, Options, Result, SmtWriter, TextWriter};
use terminal::say;

fn main() -> ExitCode {
    let result = match CommandLine::parse().command {
        Command::Ground { input, format, output, settings } => {
            ground(&input, format, output.as_deref(), &settings).map(|()| status::DONE)
        }
        Command::Solve { input, request, settings } => solve::run(&input, &request, &settings),
        Command::Check { input, time_limit } => check(&input, time_limit).map(|()| status::DONE),
    };
    ExitCode::from(result.unwrap_or_else(|error| report(&error)))
}

/// Prints an error, and gives the exit status for it.
fn report(error: &Error) -> u8 {
    let (status, flag) = match error.kind() {
        // The reader has all that it wants.
        ErrorKind::Io(io::ErrorKind::BrokenPipe) => return status::DONE,
        ErrorKind::Limit(Limit::Cancelled) => (status::INTERRUPTED, None),
        ErrorKind::Limit(Limit::Memory) => (status::INCOMPLETE, Some("--max-memory")),
        ErrorKind::Limit(Limit::Nodes) => (status::INCOMPLETE, Some("--max-nodes")),
        ErrorKind::Limit(Limit::Instances) => (status::INCOMPLETE, Some("--max-instances")),
        ErrorKind::Limit(_) => (status::INCOMPLETE, None),
        _ => (status::FAILED, None),
    };
    say(error);
    if let Some(flag) = flag {
        say(format_args!("  = help: {flag} sets this limit"));
    }
    status
}

fn check(input: &Input, time_limit: Option<Duration>) -> Result<()> {
    let mut options = Options::new();
    if let Some(deadline) = time_limit.and_then(|limit| Instant::now().checked_add(limit)) {
        options = options.deadline(deadline);
    }
    let kb = files::read(&input.files)?;
    for warning in sli_ground::validate_with(&kb.theory, &kb.structure, &options)? {
        say(format_args!("{warning}\n"));
    }
    Ok(())
}

fn ground(input: &Input, format: Format, output: Option<&Path>, settings: &Settings) -> Result<()> {
    let job = Job::read(input, settings, output.is_some())?;
    files::write(output, &input.files, |out| match format {
        Format::Smt2 => job.stream(&mut SmtWriter::new(out), output.is_none()),
        Format::Text => job.stream(&mut TextWriter::new(out), output.is_none()),
        Format::Dimacs => Cnf::write_dimacs(&job.ground()?, out, &job.options).map(drop),
    })
}
