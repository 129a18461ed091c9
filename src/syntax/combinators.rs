//! What the grammars share: their smallest parsers, and turning their failures into errors.

use chumsky::error::{RichPattern, RichReason};
use chumsky::prelude::*;

use super::lexer::{Lexeme, Token};
use crate::base::error::Error;
use crate::base::source::Span;

pub(super) type Tokens<'a> = &'a [Lexeme<'a>];
pub(super) type Extra<'a> = extra::Err<Rich<'a, Lexeme<'a>>>;

/// A parser of tokens that gives a `T`.
pub(super) trait Grammar<'a, T>: Parser<'a, Tokens<'a>, T, Extra<'a>> + Clone + 'a {}

impl<'a, T, P: Parser<'a, Tokens<'a>, T, Extra<'a>> + Clone + 'a> Grammar<'a, T> for P {}

/// A name with its place.
#[derive(Clone, Copy, Debug)]
pub(super) struct Name<'a> {
    pub text: &'a str,
    pub span: Span,
}

fn token<'a>(token: Token<'a>) -> impl Grammar<'a, ()> {
    just(Lexeme { token, span: Span::default() }).ignored()
}

pub(super) fn sign<'a>(sign: &'static str) -> impl Grammar<'a, ()> {
    token(Token::Sign(sign))
}

pub(super) fn word<'a>(word: &'static str) -> impl Grammar<'a, ()> {
    token(Token::Word(word))
}

/// Several words, given with a space between them.
pub(super) fn phrase<'a>(words: &'static str) -> impl Grammar<'a, ()> {
    let lexemes =
        words.split(' ').map(|word| Lexeme { token: Token::Word(word), span: Span::default() });
    just(lexemes.collect::<Vec<_>>()).ignored()
}

pub(super) fn name<'a>() -> impl Grammar<'a, Name<'a>> {
    select! { Lexeme { token: Token::Word(text) | Token::Quoted(text), span } => Name { text, span } }
        .labelled("a name")
}

/// The span of an enumeration.
pub(super) fn enumeration<'a>() -> impl Grammar<'a, Span> {
    let braces = select! { Lexeme { token: Token::Enumeration, span } => span };
    phrase("constructed from").or_not().ignore_then(braces).labelled("`{`")
}

/// Parses one statement. `Ok(None)` means that the lexer has reported a fault in it.
pub(super) fn run<'a, T>(
    grammar: &impl Grammar<'a, T>,
    tokens: Tokens<'a>,
) -> Result<Option<T>, Error> {
    if tokens.iter().any(|lexeme| lexeme.token == Token::Faulty) {
        return Ok(None);
    }
    grammar.parse(tokens).into_result().map(Some).map_err(|failures| describe(&failures[0], tokens))
}

fn describe(failure: &Rich<'_, Lexeme<'_>>, tokens: Tokens<'_>) -> Error {
    let found = tokens.get(failure.span().start);
    let end = tokens.last().map_or(0, |last| last.span.end);
    let span = found.map_or(Span { start: end, end }, |lexeme| lexeme.span);
    if let RichReason::Custom(message) = failure.reason() {
        return Error::syntax(message).at(span);
    }
    let patterns = failure.expected().filter_map(|pattern| match pattern {
        RichPattern::Token(lexeme) => Some(lexeme.to_string()),
        RichPattern::Label(label) => Some(label.to_string()),
        _ => None,
    });
    let mut expected: Vec<String> = patterns.collect();
    // Keywords are tried wherever a name may stand, and would drown the signs.
    let is_keyword = |pattern: &String| {
        pattern.trim_start_matches('`').len() < pattern.len()
            && pattern[1..].starts_with(char::is_alphabetic)
    };
    if expected.len() > 4 && !expected.iter().all(is_keyword) {
        expected.retain(|pattern| {
            !is_keyword(pattern) || ["`then`", "`else`", "`in`"].contains(&&**pattern)
        });
    }
    expected.sort();
    expected.dedup();
    let found = found.map(|lexeme| format!(", found {lexeme}")).unwrap_or_default();
    Error::syntax(match expected.split_last() {
        None => format!("expected nothing more{found}"),
        Some((last, [])) => format!("expected {last}{found}"),
        Some((last, others)) => format!("expected {} or {last}{found}", others.join(", ")),
    })
    .at(span)
}
