//! The `sli-ground` command: a thin client of the library.

mod arguments;
mod files;
mod terminal;

use std::io::{self, BufWriter, Write};
use std::path::Path;
use std::process::ExitCode;
use std::time::{Duration, Instant};

use arguments::{Command, CommandLine, Format, Input, Request, Settings};
use clap::Parser;
use sli_ground::{
    CancelToken, Cnf, Error, ErrorKind, Grounding, KnowledgeBase, Limit, Options, Report, Result,
    SmtWriter, Solver, TextWriter,
};
use terminal::{Bar, say};

/// What shells report for a program that was interrupted.
const INTERRUPTED: u8 = 130;

fn main() -> ExitCode {
    let result = match CommandLine::parse().command {
        Command::Ground { input, format, output, settings } => {
            ground(&input, format, output.as_deref(), &settings)
        }
        Command::Solve { input, request, settings } => solve(&input, &request, &settings),
        Command::Check { input } => check(&input),
    };
    let Err(error) = result else { return ExitCode::SUCCESS };
    let (status, help) = match error.kind() {
        // The reader has all that it wants.
        ErrorKind::Io(io::ErrorKind::BrokenPipe) => return ExitCode::SUCCESS,
        ErrorKind::Limit(Limit::Cancelled) => (INTERRUPTED, None),
        ErrorKind::Limit(Limit::Memory) => (3, Some("--max-memory")),
        ErrorKind::Limit(Limit::Nodes) => (3, Some("--max-nodes")),
        ErrorKind::Limit(Limit::Instances) => (3, Some("--max-instances")),
        ErrorKind::Limit(_) => (3, None),
        _ => (1, None),
    };
    say(&error);
    help.into_iter().for_each(|flag| say(format_args!("  = help: {flag} sets this limit")));
    ExitCode::from(status)
}

fn check(input: &Input) -> Result<()> {
    let kb = files::read(&input.files)?;
    sli_ground::validate(&kb.theory, &kb.structure)?
        .iter()
        .for_each(|warning| say(format_args!("{warning}\n")));
    Ok(())
}

/// A knowledge base that was read, and how to work on it.
struct Job<'a> {
    kb: KnowledgeBase,
    settings: &'a Settings,
    options: Options,
    reading: Duration,
}

impl<'a> Job<'a> {
    /// With `cleans_up`, an interrupt cancels the work, so that no process or half a file is left.
    fn read(input: &Input, settings: &'a Settings, cleans_up: bool) -> Result<Self> {
        let (started, token) = (Instant::now(), CancelToken::new());
        let kb = files::read(&input.files)?;
        let deadline = settings.time_limit.and_then(|limit| started.checked_add(limit));
        let options = deadline
            .into_iter()
            .fold(settings.options().cancel_with(token.clone()), Options::deadline);
        if cleans_up {
            // Without a handler an interrupt still ends the program, so failing to set one is no error.
            let _ = ctrlc::set_handler(move || {
                token.cancel();
                std::thread::sleep(Duration::from_secs(2));
                std::process::exit(INTERRUPTED.into());
            });
        }
        Ok(Self { kb, settings, options, reading: started.elapsed() })
    }

    fn report(&self, report: &Report) {
        report.warnings().iter().for_each(|warning| say(format_args!("{warning}\n")));
        if self.settings.stats {
            terminal::statistics(report, &self.kb.theory, self.reading);
        }
    }

    fn ground(&self) -> Result<Grounding> {
        let (bar, options) = Bar::attach(self.options.clone(), false);
        let grounding =
            self.settings.grounder(options).ground(&self.kb.theory, &self.kb.structure)?;
        drop(bar);
        self.report(grounding.report());
        Ok(grounding)
    }

    fn stream(&self, sink: &mut dyn sli_ground::Sink, to_stdout: bool) -> Result<()> {
        let (bar, options) = Bar::attach(self.options.clone(), to_stdout);
        let report =
            self.settings.grounder(options).stream(&self.kb.theory, &self.kb.structure, sink)?;
        drop(bar);
        self.report(&report);
        Ok(())
    }
}

fn ground(input: &Input, format: Format, output: Option<&Path>, settings: &Settings) -> Result<()> {
    let job = Job::read(input, settings, output.is_some())?;
    files::write(output, &input.files, |out| match format {
        Format::Smt2 => job.stream(&mut SmtWriter::new(out), output.is_none()),
        Format::Text => job.stream(&mut TextWriter::new(out), output.is_none()),
        Format::Dimacs => Cnf::write_dimacs(&job.ground()?, out, &job.options).map(drop),
    })
}

fn solve(input: &Input, request: &Request, settings: &Settings) -> Result<()> {
    let (job, mut out) = (Job::read(input, settings, true)?, BufWriter::new(io::stdout().lock()));
    let solver = Solver::new(request.solver.into()).with_options(job.options.clone());
    let mut has_verdict = false;
    let result = job.ground().and_then(|grounding| {
        if request.count {
            return Ok(writeln!(out, "{}", solver.count(&grounding)?)?);
        }
        for model in solver.models(&grounding)?.take(if request.models == 0 {
            usize::MAX
        } else {
            request.models
        }) {
            let exists =
                model.as_ref().err().is_none_or(|error| error.kind() == ErrorKind::Unrepresentable);
            if exists && !std::mem::replace(&mut has_verdict, true) {
                writeln!(out, "sat")?;
            }
            write!(out, "{}", model?)?;
            out.flush()?;
        }
        if !std::mem::replace(&mut has_verdict, true) {
            writeln!(out, "unsat").and_then(|()| out.flush())?;
            if request.core {
                print_core(&solver, &job.kb, &mut out)?;
            }
        }
        Ok(())
    });
    let kind = result.as_ref().err().map(Error::kind);
    if !has_verdict
        && matches!(kind, Some(ErrorKind::Undecided | ErrorKind::Limit(Limit::Deadline)))
    {
        writeln!(out, "unknown")?;
    }
    out.flush()?;
    match result {
        // The verdict stands: there is just no more to show.
        Err(error)
            if error.kind() == ErrorKind::Undecided
                || has_verdict && error.kind() == ErrorKind::Unrepresentable =>
        {
            say(format_args!("warning: {}", error.diagnostics()[0].message()));
            Ok(())
        }
        other => other,
    }
}

fn print_core(solver: &Solver, kb: &KnowledgeBase, out: &mut impl Write) -> Result<()> {
    for index in solver.unsat_core(&kb.theory, &kb.structure)?.unwrap_or_default() {
        let sentence = &kb.theory.sentences()[index];
        let place = sentence.location().map_or(String::new(), |place| format!("{place}: "));
        writeln!(out, "{place}{}", sentence.display(&kb.vocabulary))?;
    }
    Ok(())
}
