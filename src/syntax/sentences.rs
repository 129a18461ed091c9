//! From the statements of `theory` blocks to a theory.

use std::sync::Arc;

use chumsky::Parser;

use super::assemble::File;
use super::blocks::{self, Statement};
use super::combinators::{Grammar, Tokens, run, sign};
use super::faults::Faults;
use super::grammar;
use super::lexer::{Token, span_of};
use super::meaning::Context;
use crate::base::error::{Error, Result};
use crate::base::source::{Source, Span};
use crate::base::with_stack;
use crate::logic::expression::{Expression, Variable};
use crate::logic::formula::Formula;
use crate::logic::theory::{Content, Definition, Rule, Semantics, Sentence, Theory};

pub(super) fn theory<'a>(
    files: &'a [File<'a>],
    context: &'a Context<'a>,
    faults: &mut Faults,
) -> Option<Theory> {
    let (formula, rule) =
        (grammar::expression(context).then_ignore(sign(".")), grammar::rule(context));
    let mut sentences = Vec::new();
    let mut warnings = std::mem::take(&mut faults.warnings);
    for (source, (block, statements)) in files
        .iter()
        .flat_map(|(source, file)| file.theories.iter().map(move |theory| (source, theory)))
    {
        let kept = Arc::new(source.keep(*block));
        for written in statements.iter() {
            if faults.is_full() {
                return None;
            }
            let (content, span) = match *written {
                Statement::Formula(tokens) => {
                    let parsed =
                        faults.take(statement(context, &formula, tokens), source).flatten();
                    let resolved = parsed.and_then(|formula| {
                        faults.take(resolve(context, &formula, &[], false), source)
                    });
                    (resolved.map(Content::Formula), span_of(tokens))
                }
                Statement::Definition(tokens, span) => (
                    definition(context, &rule, tokens, source, faults).map(Content::Definition),
                    span,
                ),
            };
            sentences.extend(
                content.map(|content| Sentence { content, origin: Some((kept.clone(), span)) }),
            );
        }
        warnings.extend(context.warnings.take().into_iter().map(|mut warning| {
            warning.locate(&kept);
            warning
        }));
    }
    Theory::with_warnings(context.vocabulary(), sentences, warnings)
        .map_err(|error| faults.errors.push(error))
        .ok()
}

fn definition<'a>(
    context: &Context<'_>,
    grammar: &impl Grammar<'a, Rule>,
    tokens: Tokens<'a>,
    source: &Source<'_>,
    faults: &mut Faults,
) -> Option<Definition> {
    let (semantics, tokens) = faults.take(mode(tokens, source.text()), source)?;
    let rules = blocks::sentences(tokens).filter_map(|tokens| {
        if faults.is_full() {
            return None;
        }
        let rule = faults.take(statement(context, grammar, tokens), source).flatten()?;
        let [head, body] =
            [&rule.head, &rule.body].map(|part| resolve(context, &part.0, &rule.variables, false));
        faults.take(head.and_then(|head| Ok(Rule { head, body: body?, ..rule })), source)
    });
    Some(Definition::new(rules).with_semantics(semantics))
}

/// The semantics in brackets at the start of a definition, and the tokens after it.
fn mode<'a>(tokens: Tokens<'a>, text: &str) -> Result<(Semantics, Tokens<'a>)> {
    let inside = tokens
        .iter()
        .skip(1)
        .take_while(|lexeme| matches!(lexeme.token, Token::Word(_) | Token::Sign("-")))
        .count();
    let Some((mode @ [open, _, .., close], rest)) = tokens.split_at_checked(inside + 2) else {
        return Ok((Semantics::default(), tokens));
    };
    match text[Span::range(span_of(&mode[1..=inside]))].trim() {
        _ if !(open.is("(") && close.is(")")) => Ok((Semantics::default(), tokens)),
        "well-founded" => Ok((Semantics::WellFounded, rest)),
        "completion" => Ok((Semantics::Completion, rest)),
        other => {
            Err(Error::unsupported(format_args!("the definition mode `{other}`")).at(span_of(mode)))
        }
    }
}

/// Parses one statement of a theory. A fault that an action found comes before one of grammar.
pub(super) fn statement<'a, T>(
    context: &Context<'_>,
    grammar: &impl Grammar<'a, T>,
    tokens: Tokens<'a>,
) -> Result<Option<T>> {
    let parsed = run(grammar, tokens);
    context.fault.take().map_or(parsed, Err)
}

pub(super) fn resolve(
    context: &Context<'_>,
    expression: &Expression,
    scope: &[Variable],
    free: bool,
) -> Result<Formula> {
    with_stack(expression.depth(), || context.resolve(expression, &mut scope.to_vec(), free))
        .map(Formula)
}
