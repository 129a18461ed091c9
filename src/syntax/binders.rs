//! The variables of a quantifier or aggregate: `x, y in T`, `(x, y) in edge`, `T x`, or just `x`.

use chumsky::prelude::*;

use super::combinators::{Grammar, Name, name, sign, word};
use super::declarations::find_type;
use super::lexer::span_of;
use super::meaning::Context;
use crate::base::error::{Error, Result};
use crate::base::source::Span;
use crate::logic::expression::{Expression, ExpressionKind as Kind, Variable};
use crate::logic::formula::Formula;
use crate::logic::vocabulary::TypeId;

/// Variables, and an atom for each tuple of them that ranges over a predicate.
#[derive(Clone, Default)]
pub(super) struct Binders {
    pub variables: Vec<Variable>,
    pub guards: Vec<Expression>,
}

impl Binders {
    /// The guards and `condition`.
    pub fn restrict(&self, condition: Option<Expression>) -> Expression {
        Formula::all(self.guards.iter().cloned().chain(condition).map(Formula)).0
    }
}

/// One variable or tuple, with the range written before or after it.
struct Item<'a> {
    before: Option<Name<'a>>,
    names: Vec<Name<'a>>,
    after: Option<Name<'a>>,
    span: Span,
}

pub(super) fn binders<'a>(context: &'a Context<'a>) -> impl Grammar<'a, Binders> {
    let variable = name().and_is(word("in").or(word("such")).not());
    let tuple =
        name().separated_by(sign(",")).at_least(1).collect().delimited_by(sign("("), sign(")"));
    let single = name().then(variable.or_not()).map(|(first, second)| match second {
        Some(variable) => (Some(first), vec![variable]),
        None => (None, vec![first]),
    });
    let item =
        single.or(tuple.map(|names| (None, names))).then(word("in").ignore_then(name()).or_not());
    item.map_with(|((before, names), after), extra| Item {
        before,
        names,
        after,
        span: span_of(extra.slice()),
    })
    .separated_by(sign(","))
    .at_least(1)
    .collect::<Vec<_>>()
    .map(move |items| {
        bind(context, &items).unwrap_or_else(|error| {
            context.fail(error);
            Binders::default()
        })
    })
    .boxed()
}

fn bind(context: &Context<'_>, items: &[Item<'_>]) -> Result<Binders> {
    // `in T` reaches back over the variables without a range, and a leading `T` reaches forward.
    let mut ranges: Vec<_> = items.iter().map(|item| item.after.or(item.before)).collect();
    for at in (1..items.len()).rev().filter(|&at| items[at].before.is_none()) {
        ranges[at - 1] = ranges[at - 1].or(ranges[at]);
    }
    for at in 1..items.len() {
        ranges[at] = ranges[at].or(ranges[at - 1].filter(|_| items[at - 1].after.is_none()));
    }
    let mut binders = Binders::default();
    for (item, range) in items.iter().zip(ranges) {
        match range {
            Some(range) => add(context, &mut binders, &item.names, range)
                .map_err(|error| error.at(item.span))?,
            None => {
                item.names.iter().try_for_each(|name| add_declared(context, &mut binders, *name))?
            }
        }
    }
    let truths = binders.variables.iter().filter(|variable| variable.ty == Some(TypeId::BOOL));
    context.truth_variables.borrow_mut().extend(truths.map(|variable| variable.name.clone()));
    Ok(binders)
}

/// A `var` declaration of `x` also covers `x1`, `x2` and so on.
fn add_declared(context: &Context<'_>, binders: &mut Binders, name: Name<'_>) -> Result<()> {
    let stem = name.text.trim_end_matches(|character: char| character.is_ascii_digit());
    match context.declared.get(name.text).or_else(|| context.declared.get(stem)) {
        Some(text) => add(context, binders, &[name], Name { text, ..name })
            .map_err(|error| error.at(name.span)),
        None => {
            binders.variables.push(Variable::inferred(name.text));
            Ok(())
        }
    }
}

fn add(
    context: &Context<'_>,
    binders: &mut Binders,
    names: &[Name<'_>],
    range: Name<'_>,
) -> Result<()> {
    let vocabulary = context.vocabulary();
    let predicate = vocabulary.find_symbol(range.text);
    let types = match predicate.map(|symbol| vocabulary.symbol(symbol)) {
        Some(symbol) if symbol.range() == TypeId::BOOL => symbol.arguments().to_vec(),
        Some(_) => {
            return Err(Error::typing(format!(
                "`{}` is a function, not a type or a predicate",
                range.text
            )));
        }
        None => vec![find_type(vocabulary, range, |_| false)?],
    };
    if types.len() != names.len() {
        let (needed, found) = (types.len(), names.len());
        return Err(Error::typing(format!(
            "`{}` holds tuples of length {needed}, not {found}",
            range.text
        )));
    }
    if !types.iter().all(|ty| ty.is_finite()) {
        return Err(Error::unsupported(format_args!(
            "quantification over the infinite type `{}`",
            range.text
        )));
    }
    binders
        .variables
        .extend(names.iter().zip(types).map(|(name, ty)| Variable::new(name.text, ty)));
    let uses = names.iter().map(|name| Variable::inferred(name.text).term().0.at(name.span));
    binders
        .guards
        .extend(predicate.map(|symbol| Expression::new(Kind::Apply(symbol), uses).at(range.span)));
    Ok(())
}
