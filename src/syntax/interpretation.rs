//! The grammar and the meaning of `name := ...`.

use chumsky::prelude::*;

use super::combinators::{Grammar, Name, enumeration, name, sign, word};
use super::enumeration::Reader;
use super::lexer::{Lexeme, span_of};
use crate::base::budget::Budget;
use crate::base::diagnostic::{Diagnostic, suggestion};
use crate::base::error::{Error, Result};
use crate::base::source::Span;
use crate::logic::load::TableLoader;
use crate::logic::structure::Structure;
use crate::logic::value::Constant;
use crate::logic::vocabulary::{SymbolId, TypeId};

/// The elements of a type, or what is known of a symbol.
#[derive(Clone, Copy)]
pub(super) struct Interpretation<'a> {
    pub name: Name<'a>,
    /// Whether it is written with `:>`.
    pub partial: bool,
    pub enumeration: Option<Span>,
    /// The value after `else`, or the value that stands alone.
    pub rest: Option<Span>,
}

pub(super) fn interpretation<'a>() -> impl Grammar<'a, Interpretation<'a>> {
    let piece = any().filter(|lexeme: &Lexeme<'_>| !lexeme.is("."));
    let value = piece.repeated().at_least(1).to_slice().map(span_of).labelled("a value");
    let table = enumeration().map(Some).then(word("else").ignore_then(value).or_not());
    let content = table.or(value.map(|value| (None, Some(value))));
    group((name(), sign(":=").to(false).or(sign(":>").to(true)), content))
        .then_ignore(sign("."))
        .map(|(name, partial, (enumeration, rest))| Interpretation {
            name,
            partial,
            enumeration,
            rest,
        })
        .boxed()
}

impl Interpretation<'_> {
    /// Gives the type its elements, if this is about a type.
    pub fn load_domain(&self, text: &str, structure: &mut Structure) -> Result<()> {
        let Some(ty) = structure.vocabulary().find_type(self.name.text) else { return Ok(()) };
        let (false, Some(elements), None) = (self.partial, self.enumeration, self.rest) else {
            return Err(
                Error::structure("a type is given as `Type := {elements}`").at(self.name.span)
            );
        };
        let loaded =
            structure.build_domain(ty, |builder| Reader::new(text, elements).domain(builder));
        loaded.map_err(|error| error.at(self.name.span))
    }

    /// Adds to what is known of the symbol, unless this is about a type. It may give a warning.
    pub fn load_table(&self, text: &str, structure: &mut Structure) -> Result<Option<Diagnostic>> {
        let vocabulary = structure.vocabulary();
        let name = self.name.text;
        let loaded = match vocabulary.find_symbol(name) {
            Some(symbol) => self.load_symbol(symbol, text, structure),
            None if vocabulary.find_type(name).is_some() => Ok(None),
            // IDP-Z3's user interface reads it, and it has no bearing on the models.
            None if name == "goal_symbol" => Ok(None),
            None => Err(Error::typing(format!("`{name}` is not declared"))
                .maybe_help(suggestion(name, vocabulary.names()))),
        };
        loaded.map_err(|error| error.at(self.name.span))
    }

    fn load_symbol(
        &self,
        symbol: SymbolId,
        text: &str,
        structure: &mut Structure,
    ) -> Result<Option<Diagnostic>> {
        let budget = Budget::unlimited();
        let mut loader = TableLoader::new(structure, symbol, &budget)?;
        let mut rest = None;
        if let Some(span) = self.enumeration {
            let has_values = Reader::new(text, span).table(&mut loader)?;
            if loader.symbol().range() == TypeId::BOOL && !has_values && !self.partial {
                rest = Some(Constant::Bool(false));
            }
        }
        let mut misfit = None;
        if let Some(span) = self.rest {
            let value = Reader::new(text, span).single().map_err(|error| error.at(span))?;
            rest = loader.constant(value).map_err(|error| misfit = Some((error, span))).ok();
        }
        let table = loader.finish(rest)?;

        let mut warning = None;
        if let Some((error, span)) = misfit {
            if table.has_rest() || self.enumeration.is_none() {
                return Err(error.at(span));
            }
            let help = "every tuple is listed, so nothing gets this value; remove it";
            warning = Some(Diagnostic::warning(error.diagnostics()[0].message(), span, help));
        }
        if !self.partial {
            let help = "list every tuple, add `else value`, or write `:>` to leave the others open";
            structure.check_complete(symbol, &table).map_err(|error| error.help(help))?;
        }
        structure.merge_table(symbol, table)?;
        Ok(warning)
    }
}
