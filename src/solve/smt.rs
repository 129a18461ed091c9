//! z3 and cvc5, spoken to in SMT-LIB.

use std::fmt::{Display, Write as _};
use std::io::{self, Write};
use std::path::Path;
use std::process::Command;

use super::answers::{ExpressionEnd, items};
use super::process::Process;
use super::session::Engine;
use crate::base::budget::{Budget, Claim};
use crate::base::diagnostic::abridged;
use crate::export::smt::script::SmtScript;
use crate::{Cell, Error, ErrorKind, Grounding, Options, Result, Value};

/// How many values are asked for at once.
const CELLS_PER_QUESTION: usize = 1 << 10;

/// A solver, and how to make it read commands from its input.
#[derive(Clone, Copy)]
pub(super) struct Program {
    name: &'static str,
    arguments: &'static [&'static str],
}

pub(super) const Z3: Program = Program { name: "z3", arguments: &["-in"] };
pub(super) const CVC5: Program =
    Program { name: "cvc5", arguments: &["--lang=smt2", "--incremental"] };

/// Starts the first of `programs` that is installed. `path` stands in for the first.
pub(super) fn start<'a>(
    programs: &[Program],
    path: Option<&Path>,
    grounding: &'a Grounding,
    options: &Options,
) -> Result<Box<dyn Engine<'a> + 'a>> {
    let programs = if path.is_some() { &programs[..1] } else { programs };
    let mut missing = Vec::new();
    for program in programs {
        let path = path.unwrap_or(program.name.as_ref());
        match Process::start(Command::new(path).args(program.arguments)) {
            Ok(process) => {
                return Ok(Box::new(Child::new(program.name, process, grounding, options)?));
            }
            Err(error) if error.kind() == io::ErrorKind::NotFound => {
                missing.push(format!("`{}`", path.display()));
            }
            Err(error) => {
                let message = format!("cannot run `{}`: {error}", path.display());
                return Err(Error::new(ErrorKind::Solver, message));
            }
        }
    }
    let message = format!("the solver {} was not found", missing.join(" or "));
    Err(Error::new(ErrorKind::Solver, message).help("install it, and put it on the PATH"))
}

/// Sends a script on as it is written, within the limits.
struct ScriptPipe<'a> {
    process: &'a Process,
    budget: &'a Budget,
    /// The solver may be slow to read, so all that was sent may still be here.
    claim: Claim,
    sent: usize,
    /// The limit that was hit. An `io::Error` would lose its kind.
    refusal: Option<Error>,
}

impl Write for ScriptPipe<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.sent += bytes.len();
        if let Err(error) = self.budget.poll().and_then(|()| self.claim.resize(self.sent)) {
            self.refusal = Some(error);
            return Err(io::ErrorKind::Other.into());
        }
        self.process.send(bytes);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

struct Child<'a> {
    grounding: &'a Grounding,
    script: SmtScript<'a>,
    name: &'static str,
    process: Process,
    /// Output that is not read yet.
    unread: Vec<u8>,
    /// Whether a `(check-sat)` is under way. The script ends in one.
    is_checking: bool,
    budget: Budget,
}

impl<'a> Child<'a> {
    fn new(
        name: &'static str,
        process: Process,
        grounding: &'a Grounding,
        options: &Options,
    ) -> Result<Self> {
        let budget = Budget::new(options);
        let claim = budget.claim();
        let mut pipe =
            ScriptPipe { process: &process, budget: &budget, claim, sent: 0, refusal: None };
        let written = SmtScript::write(grounding, &mut pipe);
        let script = written.map_err(|error| pipe.refusal.unwrap_or(error))?;
        Ok(Self { grounding, script, name, process, unread: Vec::new(), is_checking: true, budget })
    }

    fn failure(&self, what: impl Display) -> Error {
        Error::new(ErrorKind::Solver, format!("{} {what}", self.name))
    }

    fn strange(&self, answer: &str) -> Error {
        self.failure(format_args!("answered: {}", abridged(answer)))
    }

    fn answer(&mut self) -> Result<String> {
        let mut claim = self.budget.claim();
        let mut end = ExpressionEnd::default();
        loop {
            if let Some(length) = end.find(&self.unread) {
                let answer = String::from_utf8_lossy(&self.unread[..length]).trim().to_owned();
                self.unread.drain(..length);
                return Ok(answer);
            }
            let Some(bytes) = self.process.receive(&self.budget)? else {
                let words = self.process.last_words();
                return Err(self.failure(format_args!("ended without an answer ({words})")));
            };
            self.unread.extend(bytes);
            claim.resize(self.unread.len())?;
        }
    }

    /// Appends the values of some cells in the current model.
    fn ask(&mut self, cells: &[Cell<'a>], values: &mut Vec<Value<'a>>) -> Result<()> {
        let terms: Vec<String> =
            cells.iter().map(|&cell| self.script.term(cell).to_string()).collect();
        self.process.send(format!("(get-value ({}))\n", terms.join(" ")));
        let answer = self.answer()?;
        let pairs = items(&answer).filter(|pairs| pairs.len() == cells.len());
        for (&cell, pair) in cells.iter().zip(pairs.ok_or_else(|| self.strange(&answer))?) {
            let Some(&[_, text]) = items(pair).as_deref() else {
                return Err(self.strange(&answer));
            };
            values.push(self.script.value(cell, text).ok_or_else(|| self.unreadable(cell, text))?);
        }
        Ok(())
    }

    fn unreadable(&self, cell: Cell<'_>, text: &str) -> Error {
        let text = abridged(text);
        if cell.range().is_finite() {
            return self.failure(format_args!("gave `{cell}` a value that cannot be read: {text}"));
        }
        let message =
            format!("the value of `{cell}` in the model is irrational or too large: {text}");
        Error::new(ErrorKind::Unrepresentable, message)
    }
}

impl<'a> Engine<'a> for Child<'a> {
    fn name(&self) -> &'static str {
        self.name
    }

    fn check(&mut self) -> Result<bool> {
        if !self.is_checking {
            self.process.send("(check-sat)\n");
        }
        self.is_checking = false;
        match &*self.answer()? {
            "sat" => Ok(true),
            "unsat" => Ok(false),
            "unknown" | "timeout" => {
                Err(Error::new(ErrorKind::Undecided, format!("{} answered `unknown`", self.name)))
            }
            other => Err(self.strange(other)),
        }
    }

    fn values(&mut self) -> Result<Vec<Value<'a>>> {
        let cells: Vec<Cell<'a>> = self.grounding.cells().map(|(_, cell)| cell).collect();
        let mut values = Vec::new();
        for some in cells.chunks(CELLS_PER_QUESTION) {
            self.ask(some, &mut values)?;
        }
        Ok(values)
    }

    fn exclude(&mut self, values: &[Value<'a>]) -> Result<()> {
        let mut command = String::from("(assert (or false false");
        for ((_, cell), &value) in self.grounding.cells().zip(values) {
            if !cell.is_helper() {
                let term = self.script.term(cell);
                let literal = self.script.literal(cell, value);
                write!(command, " (distinct {term} {literal})").expect("a string takes any text");
            }
        }
        self.process.send(command + "))\n");
        Ok(())
    }
}
