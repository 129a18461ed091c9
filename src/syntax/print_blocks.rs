//! Printing vocabularies, theories and structures as blocks.

use std::fmt::{self, Display, Formatter};

use super::KnowledgeBase;
use super::declarations::HELPER_MARK;
use super::print::{Printer, displayed, join, name};
use crate::logic::domain::{Domain, Stretch};
use crate::logic::expression::ExpressionKind;
use crate::logic::structure::Structure;
use crate::logic::theory::{Content, Rule, Semantics, Sentence, Theory};
use crate::logic::value::Value;
use crate::logic::vocabulary::{SymbolId, TypeId, TypeKind, Vocabulary};

impl Display for Stretch<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Stretch::One(element) => element.fmt(f),
            Stretch::Range(first, last) => write!(f, "{first}..{last}"),
        }
    }
}

fn elements(domain: &Domain) -> impl Display {
    displayed(move |f| {
        f.write_str("{")?;
        match domain.as_range() {
            Some(range) => write!(f, "{}..{}", range.start(), range.end()),
            None => join(f, domain.stretches(), ", "),
        }?;
        f.write_str("}")
    })
}

/// A `vocabulary` block with the elements of the types, and the symbols that are `shown`.
pub(crate) fn vocabulary_block(
    structure: &Structure,
    shown: impl Fn(SymbolId) -> bool,
) -> impl Display {
    displayed(move |f| {
        let (vocabulary, printer) = (structure.vocabulary(), Printer(structure.vocabulary()));
        f.write_str("vocabulary V {\n")?;
        for ty in vocabulary.types() {
            write!(f, "    type {}", printer.ty(ty))?;
            structure.domain(ty).map_or(Ok(()), |domain| write!(f, " := {}", elements(domain)))?;
            let evident = ty.kind() == TypeKind::Names
                || structure.domain(ty).is_some_and(|domain| !domain.is_empty());
            if evident { writeln!(f) } else { writeln!(f, " <: {}", printer.ty(ty.widened())) }?;
        }
        for symbol in vocabulary
            .symbols()
            .filter(|&symbol| shown(symbol))
            .map(|symbol| vocabulary.symbol(symbol))
        {
            let annotation = if symbol.is_helper() { HELPER_MARK } else { "" };
            let none = if symbol.arguments().is_empty() { "()" } else { "" };
            write!(f, "    {annotation}{}: {none}", name(symbol.name()))?;
            join(f, symbol.arguments().iter().map(|&ty| printer.ty(ty)), " * ")?;
            writeln!(f, " -> {}", printer.ty(symbol.range()))?;
        }
        f.write_str("}\n")
    })
}

/// A `structure` block with the tables of the symbols that are `shown`, and perhaps the types.
pub(crate) fn structure_block(
    structure: &Structure,
    types: bool,
    shown: impl Fn(SymbolId) -> bool,
) -> impl Display {
    displayed(move |f| {
        let vocabulary = structure.vocabulary();
        f.write_str("structure S:V {\n")?;
        for (ty, domain) in
            vocabulary.types().filter(|_| types).filter_map(|ty| Some((ty, structure.domain(ty)?)))
        {
            writeln!(f, "    {} := {}.", name(vocabulary.type_name(ty)), elements(domain))?;
        }
        for symbol in vocabulary
            .symbols()
            .filter(|&symbol| shown(symbol) && structure.table(symbol).is_some())
        {
            table(f, structure, symbol)?;
        }
        f.write_str("}\n")
    })
}

fn table(f: &mut Formatter<'_>, structure: &Structure, id: SymbolId) -> fmt::Result {
    let (symbol, rest) = (structure.vocabulary().symbol(id), structure.remaining(id));
    let is_known = structure.is_known(id);
    write!(f, "    {} {} ", name(symbol.name()), if is_known { ":=" } else { ":>" })?;
    if let Some(value) = structure.value(id, ()) {
        return writeln!(f, "{value}.");
    }
    let as_set = symbol.range() == TypeId::BOOL && is_known && rest != Some(Value::Bool(true));
    let entries = structure.entries(id).filter(|(_, value)| !as_set || *value == Value::Bool(true));
    let rows = entries.map(|(arguments, value)| {
        displayed(move |f| {
            let (open, close) = if arguments.len() == 1 { ("", "") } else { ("(", ")") };
            f.write_str(open)?;
            join(f, &arguments, ", ")?;
            if as_set { f.write_str(close) } else { write!(f, "{close} -> {value}") }
        })
    });
    f.write_str("{")?;
    join(f, rows, ", ")?;
    rest.filter(|_| !as_set)
        .map_or(Ok("}.".to_owned()), |rest| Ok(format!("}} else {rest}.")))
        .and_then(|end| writeln!(f, "{end}"))
}

fn rule<'a>(rule: &'a Rule, vocabulary: &'a Vocabulary) -> impl Display {
    displayed(move |f| {
        if !rule.variables.is_empty() {
            write!(f, "!{}: ", Printer(vocabulary).variables(&rule.variables))?;
        }
        rule.head.display(vocabulary).fmt(f)?;
        match rule.body.0.kind() {
            ExpressionKind::Bool(true) => f.write_str("."),
            _ => write!(f, " <- {}.", rule.body.display(vocabulary)),
        }
    })
}

impl Sentence {
    /// The sentence as FO(·) text, on one line.
    pub fn display<'a>(&'a self, vocabulary: &'a Vocabulary) -> impl Display {
        displayed(move |f| match &self.content {
            Content::Formula(formula) => write!(f, "{}.", formula.display(vocabulary)),
            Content::Definition(definition) => {
                f.write_str(if definition.semantics == Semantics::Completion {
                    "{ (completion) "
                } else {
                    "{ "
                })?;
                join(f, definition.rules.iter().map(|each| rule(each, vocabulary)), " ")?;
                f.write_str(" }")
            }
        })
    }
}

impl Display for Vocabulary {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        vocabulary_block(&Structure::new(self), |_| true).fmt(f)
    }
}

impl Display for Structure {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        structure_block(self, true, |_| true).fmt(f)
    }
}

impl Display for Theory {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.write_str("theory T:V {\n")?;
        self.sentences()
            .iter()
            .try_for_each(|sentence| writeln!(f, "    {}", sentence.display(self.vocabulary())))?;
        f.write_str("}\n")
    }
}

impl Display for KnowledgeBase {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let vocabulary = vocabulary_block(&self.structure, |_| true);
        write!(
            f,
            "{vocabulary}{}{}",
            self.theory,
            structure_block(&self.structure, false, |_| true)
        )
    }
}
