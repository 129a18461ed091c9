//! Cutting tokens into blocks, and blocks into statements.

use super::lexer::{Lexeme, Token, span_of};
use crate::base::diagnostic::suggestion;
use crate::base::error::{Error, Result};
use crate::base::source::Span;

type Tokens<'a> = &'a [Lexeme<'a>];

const KEYWORDS: [&str; 5] = ["vocabulary", "theory", "structure", "procedure", "display"];

/// The statements of one file. Each has at least one token.
#[derive(Default)]
pub(super) struct Statements<'a> {
    pub vocabularies: Vec<&'a str>,
    /// The vocabulary names in block headers.
    pub references: Vec<Lexeme<'a>>,
    pub declarations: Vec<Tokens<'a>>,
    pub interpretations: Vec<Tokens<'a>>,
    /// The span of each theory block, and its sentences.
    pub theories: Vec<(Span, Vec<Statement<'a>>)>,
}

pub(super) enum Statement<'a> {
    Formula(Tokens<'a>),
    /// What stands between the braces, and the span with them.
    Definition(Tokens<'a>, Span),
}

pub(super) fn split(mut tokens: Tokens<'_>) -> Result<Statements<'_>> {
    let mut statements = Statements::default();
    while let Some(keyword) = tokens.first() {
        let Token::Word(kind @ ("vocabulary" | "theory" | "structure")) = keyword.token else {
            let error = Error::syntax(format!(
                "expected `vocabulary`, `theory` or `structure`, found {keyword}"
            ));
            return Err(error
                .at(keyword.span)
                .maybe_help(keyword.name().and_then(|word| suggestion(word, KEYWORDS))));
        };
        let named = usize::from(tokens.get(1).is_some_and(|token| token.name().is_some()));
        let mut open = 1 + named;
        if kind == "vocabulary" {
            statements
                .vocabularies
                .push(tokens[named].name().filter(|_| named == 1).unwrap_or("V"));
        } else if let [colon, vocabulary, ..] = &tokens[open..]
            && colon.is(":")
            && vocabulary.name().is_some()
        {
            statements.references.push(*vocabulary);
            open += 2;
        }
        if !tokens.get(open).is_some_and(|token| token.is("{")) {
            let place = tokens.get(open).unwrap_or(&tokens[open - 1]);
            return Err(Error::syntax(format!("expected `{{` to open the {kind}")).at(place.span));
        }
        let (body, rest) = braced(&tokens[open..], kind)?;
        match kind {
            "vocabulary" => statements.declarations.extend(declarations(body)),
            "structure" => statements.interpretations.extend(sentences(body)),
            _ => {
                let theory = theory(body, &mut statements.interpretations)?;
                statements.theories.push((span_of(&tokens[..tokens.len() - rest.len()]), theory));
            }
        }
        tokens = rest;
    }
    Ok(statements)
}

/// What stands between the first token, a brace, and its partner, and what comes after.
fn braced<'a>(tokens: Tokens<'a>, what: &str) -> Result<(Tokens<'a>, Tokens<'a>)> {
    let mut depth = 0;
    let close = tokens.iter().position(|token| {
        depth += i64::from(token.is("{")) - i64::from(token.is("}"));
        depth == 0
    });
    let close = close
        .ok_or_else(|| Error::syntax(format!("this {what} is never closed")).at(tokens[0].span))?;
    Ok((&tokens[1..close], &tokens[close + 1..]))
}

/// Each piece ends in a full stop, except perhaps the last.
pub(super) fn sentences(tokens: Tokens<'_>) -> impl Iterator<Item = Tokens<'_>> {
    tokens.split_inclusive(|token| token.is("."))
}

fn theory<'a>(
    mut tokens: Tokens<'a>,
    interpretations: &mut Vec<Tokens<'a>>,
) -> Result<Vec<Statement<'a>>> {
    let mut statements = Vec::new();
    while let Some(first) = tokens.first() {
        if first.is("{") {
            let (rules, rest) = braced(tokens, "definition")?;
            statements.push(Statement::Definition(rules, span_of(&tokens[..rules.len() + 2])));
            tokens = &rest[usize::from(rest.first().is_some_and(|token| token.is(".")))..];
            continue;
        }
        let sentence = sentences(tokens).next().unwrap_or(tokens);
        match sentence {
            [name, sign, ..] if name.name().is_some() && (sign.is(":=") || sign.is(":>")) => {
                interpretations.push(sentence);
            }
            _ => statements.push(Statement::Formula(sentence)),
        }
        tokens = &tokens[sentence.len()..];
    }
    Ok(statements)
}

/// Nothing ends a declaration, so one starts at each name that cannot continue the one before.
fn declarations(tokens: Tokens<'_>) -> Vec<Tokens<'_>> {
    let (mut all, mut start, mut depth) = (Vec::new(), 0, 0);
    for (at, pair) in (1..).zip(tokens.windows(2)) {
        depth += i64::from(pair[0].is("(")) - i64::from(pair[0].is(")"));
        let continues = matches!(
            (tokens[start].token, at - start, pair[0].token, pair[1].token),
            (Token::Word("type" | "var" | "import"), 1, _, _)
                | (Token::Word("var"), _, Token::Word("in"), _)
                | (Token::Word("var"), _, _, Token::Word("in"))
                | (Token::Word("type"), 2, _, Token::Word("is"))
                | (Token::Word("type"), 3 | 4, Token::Word("is" | "constructed"), _)
        );
        let after_end = pair[0].name().is_some()
            || pair[0].token == Token::Enumeration
            || pair[0].is(")")
            || pair[0].is(".");
        if after_end && pair[1].name().is_some() && depth <= 0 && !continues {
            all.push(&tokens[start..at]);
            start = at;
        }
    }
    all.extend(Some(&tokens[start..]).filter(|last| !last.is_empty()));
    all
}
