//! Collecting the errors of one run.

use super::combinators::{Grammar, Tokens, run};
use super::lexer::{Lexeme, lex};
use crate::base::diagnostic::Diagnostic;
use crate::base::error::{Error, Result};
use crate::base::source::Source;
use crate::logic::theory::MAX_ERRORS;

/// The errors and warnings so far, each with its place.
#[derive(Default)]
pub(super) struct Faults {
    pub errors: Vec<Error>,
    pub warnings: Vec<Diagnostic>,
}

impl Faults {
    pub fn add(&mut self, error: Error, source: &Source<'_>) {
        if !self.is_full() {
            self.errors.push(error.locate(source));
        }
    }

    pub fn is_full(&self) -> bool {
        self.errors.len() >= MAX_ERRORS
    }

    pub fn take<T>(&mut self, result: Result<T>, source: &Source<'_>) -> Option<T> {
        result.map_err(|error| self.add(error, source)).ok()
    }

    pub fn lex<'a>(&mut self, source: &'a Source<'_>) -> Vec<Lexeme<'a>> {
        let mut errors = Vec::new();
        let tokens = lex(source.text(), &mut errors);
        errors.into_iter().for_each(|error| self.add(error, source));
        tokens
    }

    /// Parses statements, and tells whether all of them could be.
    pub fn parse_all<'a, T>(
        &mut self,
        grammar: &impl Grammar<'a, T>,
        statements: impl Iterator<Item = (&'a Source<'a>, Tokens<'a>)>,
        parsed: &mut Vec<(&'a Source<'a>, T)>,
    ) -> bool {
        statements.fold(true, |all, (source, tokens)| {
            let statement = self.take(run(grammar, tokens), source).flatten();
            statement.map(|statement| parsed.push((source, statement))).is_some() && all
        })
    }

    /// Runs `step` on each statement, and tells whether all went well.
    pub fn each<T>(
        &mut self,
        statements: &[(&Source<'_>, T)],
        mut step: impl FnMut(&T, &Source<'_>) -> Result<()>,
    ) -> bool {
        statements.iter().fold(true, |all, (source, statement)| {
            !self.is_full() && self.take(step(statement, source), source).is_some() && all
        })
    }

    pub fn finish(self) -> Result<()> {
        Error::gather(self.errors).map_err(Error::in_file_order)
    }
}
