//! z3 and cvc5, spoken to in SMT-LIB.

use std::fmt::Write;
use std::io;
use std::path::Path;
use std::process::Command;

use hashbrown::HashMap;

use super::process::Process;
use super::{Assignment, Backend, Session};
use crate::base::budget::Budget;
use crate::base::diagnostic::abridged;
use crate::export::smt::names::Names;
use crate::{
    Cell, Error, ErrorKind, Grounding, Options, Rational, Result, SmtWriter, TypeId, TypeKind,
    Value,
};

struct Child<'a> {
    grounding: &'a Grounding,
    name: &'static str,
    process: Process,
    /// Output that is not read yet.
    unread: Vec<u8>,
    /// Whether a `(check-sat)` is under way. The script ends in one.
    is_checking: bool,
    /// The elements of datatypes by their spelling.
    constructors: HashMap<String, Value<'a>>,
    budget: Budget,
}

/// Starts the first of `backends` that is installed.
pub(super) fn start<'a>(
    backends: &[Backend],
    program: Option<&Path>,
    grounding: &'a Grounding,
    options: &Options,
) -> Result<Box<dyn Session<'a> + 'a>> {
    let mut tried = Vec::new();
    for backend in backends.iter().take(if program.is_some() { 1 } else { backends.len() }) {
        let (name, arguments): (_, &[&str]) = match backend {
            Backend::Cvc5 => ("cvc5", &["--lang=smt2", "--incremental"]),
            _ => ("z3", &["-in"]),
        };
        let program = program.unwrap_or(name.as_ref());
        match Process::start(Command::new(program).args(arguments)) {
            Ok(process) => {
                return Child::new(name, process, grounding, options)
                    .map(|child| Box::new(child) as _);
            }
            Err(error) if error.kind() == io::ErrorKind::NotFound => {
                tried.push(format!("`{}`", program.display()))
            }
            Err(error) => {
                return Err(Error::new(
                    ErrorKind::Solver,
                    format!("cannot run `{}`: {error}", program.display()),
                ));
            }
        }
    }
    Err(Error::new(ErrorKind::Solver, format!("the solver {} was not found", tried.join(" or ")))
        .help("install it, and put it on the PATH"))
}

/// The length of the first whole S-expression in `text`, with the blanks before it.
fn expression_length(text: &[u8]) -> Option<usize> {
    let (mut depth, mut in_string, mut has_begun) = (0_usize, false, false);
    text.iter().position(|&byte| {
        match byte {
            b'"' => in_string = !in_string,
            b'(' if !in_string => depth += 1,
            b')' if !in_string => depth = depth.saturating_sub(1),
            _ => {}
        }
        has_begun |= !byte.is_ascii_whitespace();
        has_begun && depth == 0 && byte.is_ascii_whitespace() && !in_string
    })
}

/// The brackets and atoms of an answer.
struct Tokens<'t>(&'t str);

impl<'t> Tokens<'t> {
    fn next(&mut self) -> Option<&'t str> {
        let text = self.0.trim_start();
        let length =
            text.find(|c: char| c.is_whitespace() || "()".contains(c)).unwrap_or(text.len()).max(1);
        let (token, rest) = text.split_at_checked(length)?;
        self.0 = rest;
        Some(token.trim_matches('|'))
    }

    /// One whole expression, as its atoms.
    fn atoms(&mut self) -> Option<Vec<&'t str>> {
        let (mut atoms, mut depth) = (Vec::new(), 0);
        loop {
            match self.next()? {
                "(" => depth += 1,
                ")" => depth -= 1,
                atom => atoms.push(atom),
            }
            if depth <= 0 {
                return (depth == 0).then_some(atoms);
            }
        }
    }
}

/// Any nesting of `-` and `/` over numerals.
fn number(atoms: &[&str]) -> Option<Rational> {
    let is_negative = atoms.iter().filter(|&&atom| atom == "-").count() % 2 == 1;
    let numerals: Vec<&str> =
        atoms.iter().copied().filter(|&atom| atom != "-" && atom != "/").collect();
    let magnitude: Rational = numerals.join("/").parse().ok()?;
    Some(if is_negative { magnitude.negated() } else { magnitude })
}

impl<'a> Child<'a> {
    fn new(
        name: &'static str,
        process: Process,
        grounding: &'a Grounding,
        options: &Options,
    ) -> Result<Self> {
        let (structure, mut script) = (grounding.structure(), SmtWriter::new(Vec::new()));
        grounding.send_to(&mut script)?;
        process.send(script.into_inner());
        let datatypes =
            structure.vocabulary().types().filter(|&ty| Names(structure).is_datatype(ty));
        let elements = datatypes.flat_map(|ty| {
            structure
                .domain(ty)
                .into_iter()
                .flat_map(|domain| domain.iter())
                .map(move |element| (ty, element))
        });
        let constructors = elements
            .map(|(ty, element)| (Names(structure).value(ty, element).to_string(), element))
            .collect();
        Ok(Self {
            grounding,
            name,
            process,
            unread: Vec::new(),
            is_checking: true,
            constructors,
            budget: Budget::new(options, 0),
        })
    }

    fn failure(&self, what: impl std::fmt::Display) -> Error {
        Error::new(ErrorKind::Solver, format!("{} {what}", self.name))
    }

    fn answer(&mut self) -> Result<String> {
        let mut claim = self.budget.claim();
        loop {
            // An answer ends with its line, so a long one is not searched again for each piece of it.
            if let Some(length) =
                self.unread.ends_with(b"\n").then(|| expression_length(&self.unread)).flatten()
            {
                return Ok(String::from_utf8_lossy(self.unread.drain(..length).as_slice())
                    .trim()
                    .to_owned());
            }
            let Some(bytes) = self.process.receive(&self.budget)? else {
                let words = self.process.last_words();
                return Err(self.failure(format_args!("ended without an answer ({words})")));
            };
            self.unread.extend(bytes);
            claim.resize(self.unread.len())?;
        }
    }

    fn value(&self, cell: Cell<'_>, atoms: &[&str]) -> Result<Value<'a>> {
        let (structure, range) = (self.grounding.structure(), cell.range());
        let value = match (range.kind(), atoms) {
            (TypeKind::Bool, [truth]) => truth.parse().ok().map(Value::Bool),
            (TypeKind::Names, [.., name] | ["as", name, _])
                if self.constructors.contains_key(*name) =>
            {
                Some(self.constructors[*name])
            }
            (TypeKind::Names, _) => number(atoms).and_then(|index| {
                structure.domain(range)?.get(index.to_integer()?.try_into().ok()?)
            }),
            (TypeKind::Integers, _) => number(atoms).and_then(Rational::to_integer).map(Value::Int),
            _ => number(atoms).map(Value::Real),
        };
        let text = || abridged(atoms.join(" "));
        value.ok_or_else(|| match range {
            TypeId::INT | TypeId::REAL => Error::new(
                ErrorKind::Unrepresentable,
                format!(
                    "the value of `{cell}` in the model is irrational or too large: {}",
                    text()
                ),
            ),
            _ => {
                self.failure(format_args!("gave `{cell}` a value that cannot be read: {}", text()))
            }
        })
    }
}

impl<'a> Session<'a> for Child<'a> {
    fn check(&mut self) -> Result<bool> {
        if !std::mem::take(&mut self.is_checking) {
            self.process.send("(check-sat)\n");
        }
        match &*self.answer()? {
            "sat" => Ok(true),
            "unsat" => Ok(false),
            "unknown" | "timeout" => {
                Err(Error::new(ErrorKind::Undecided, format!("{} answered `unknown`", self.name)))
            }
            other => Err(self.failure(format_args!("answered: {}", abridged(other)))),
        }
    }

    fn take_model(&mut self) -> Result<Assignment<'a>> {
        let names = Names(self.grounding.structure());
        let cells: Vec<_> = self.grounding.cells().filter(|(_, cell)| !cell.is_helper()).collect();
        let spelt = |cell: Cell<'a>| names.application(cell.symbol(), cell.arguments().collect());
        let (mut assignment, mut differs) = (Vec::new(), String::from("(assert (or false false"));
        for cells in cells.chunks(1 << 10) {
            self.process.send(format!(
                "(get-value ({}))\n",
                cells
                    .iter()
                    .map(|&(_, cell)| spelt(cell).to_string())
                    .collect::<Vec<_>>()
                    .join(" ")
            ));
            let answer = self.answer()?;
            let mut tokens = Tokens(&answer);
            tokens.next();
            for &(id, cell) in cells {
                let mut pair = || {
                    tokens.next().filter(|&open| open == "(").and(tokens.atoms())?;
                    tokens.atoms().filter(|_| tokens.next() == Some(")"))
                };
                let atoms = pair()
                    .ok_or_else(|| self.failure(format_args!("answered: {}", abridged(&answer))))?;
                let value = self.value(cell, &atoms)?;
                write!(differs, " (distinct {} {})", spelt(cell), names.value(cell.range(), value))
                    .expect("a string takes any text");
                assignment.push((id, value));
            }
        }
        self.process.send(differs + "))\n");
        Ok(assignment)
    }
}
