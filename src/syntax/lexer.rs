//! Cutting a file into tokens.

use std::fmt;

use super::scanner::Scanner;
use crate::base::diagnostic::abridged;
use crate::base::error::{Error, Result};
use crate::base::source::Span;
use crate::logic::theory::MAX_ERRORS;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Token<'a> {
    /// A name or a keyword: real files name symbols `type` and `min`, so the grammar decides.
    Word(&'a str),
    Quoted(&'a str),
    Number(&'a str),
    /// In its ASCII spelling.
    Sign(&'static str),
    /// A whole `{..}` after `:=`, left to the bulk reader.
    Enumeration,
    /// Something that an error was reported for.
    Faulty,
}

/// A token with its place. Only the token counts for equality, so that grammars can match on it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Lexeme<'a> {
    pub token: Token<'a>,
    pub span: Span,
}

impl PartialEq for Lexeme<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.token == other.token
    }
}

impl<'a> Lexeme<'a> {
    pub fn name(&self) -> Option<&'a str> {
        if let Token::Word(name) | Token::Quoted(name) = self.token { Some(name) } else { None }
    }

    pub fn is(&self, sign: &'static str) -> bool {
        self.token == Token::Sign(sign)
    }
}

impl fmt::Display for Lexeme<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.token {
            Token::Word(text) | Token::Number(text) | Token::Sign(text) => {
                write!(f, "`{}`", abridged(text))
            }
            Token::Quoted(name) => write!(f, "`'{}'`", abridged(name)),
            Token::Enumeration | Token::Faulty => f.write_str("`{`"),
        }
    }
}

/// The span of some tokens, of which there is at least one.
pub(super) fn span_of(tokens: &[Lexeme<'_>]) -> Span {
    tokens[0].span.to(tokens[tokens.len() - 1].span)
}

/// Longer signs come before those that they start with.
const SIGNS: [&str; 33] = [
    "(", ")", ",", "&", "|", "<=>", "<=", "<-", "<:", "<", "=>", "=<", "=", ">=", ">", "~=", "~",
    "->", "-", ":=", ":>", ":", "..", ".", "{", "}", "!", "?", "+", "*", "/", "%", "#",
];

const SPELLINGS: [(&str, &str); 22] = [
    ("∀", "!"),
    ("∃", "?"),
    ("∧", "&"),
    ("∨", "|"),
    ("¬", "~"),
    ("⇒", "=>"),
    ("⇐", "<="),
    ("⇔", "<=>"),
    ("≠", "~="),
    ("≤", "=<"),
    ("≥", ">="),
    ("→", "->"),
    ("←", "←"),
    ("⨯", "*"),
    ("×", "*"),
    ("−", "-"),
    ("≜", ":="),
    ("⊇", ":>"),
    (">>", ":>"),
    ("⊆", "<:"),
    ("∈", "∈"),
    ("…", ".."),
];

/// Adds to `errors` and goes on, so that one run reports several.
pub(super) fn lex<'a>(text: &'a str, errors: &mut Vec<Error>) -> Vec<Lexeme<'a>> {
    let mut lexer = Lexer { scanner: Scanner { text, at: 0 }, tokens: Vec::new(), depth: 0 };
    if text.starts_with("#!") {
        lexer.scanner.skip_line();
    }
    loop {
        let trivia = lexer.scanner.skip_trivia();
        let start = lexer.scanner.at;
        if trivia.is_ok() && start == text.len() {
            return lexer.tokens;
        }
        let token = trivia.and_then(|()| lexer.token()).unwrap_or_else(|error| {
            // The rest of a statement, or more of the same, would only add noise.
            let mut statement =
                lexer.tokens.iter().rev().take(100).take_while(|lexeme| !lexeme.is("."));
            if errors.len() < MAX_ERRORS && !statement.any(|lexeme| lexeme.token == Token::Faulty) {
                errors.push(error);
            }
            if lexer.scanner.at == start {
                lexer.scanner.at = lexer.scanner.here().end as usize;
            }
            Some(Token::Faulty)
        });
        lexer.tokens.extend(token.map(|token| Lexeme { token, span: lexer.scanner.since(start) }));
    }
}

struct Lexer<'a> {
    scanner: Scanner<'a>,
    tokens: Vec<Lexeme<'a>>,
    /// The braces that are open.
    depth: usize,
}

impl<'a> Lexer<'a> {
    /// `None` for a block that is skipped.
    fn token(&mut self) -> Result<Option<Token<'a>>> {
        let start = self.scanner.at;
        let previous = self.tokens.last().map(|lexeme| lexeme.token);
        if let Some(word) = self.scanner.word() {
            let starts_block = self.depth == 0 && matches!(previous, None | Some(Token::Sign("}")));
            return Ok(Some(Token::Word(match word {
                "procedure" | "display" if starts_block => {
                    return self.skip_block(start, word).map(|()| None);
                }
                "Concept" if self.scanner.byte(0) == b'[' => {
                    self.scanner.at += 1;
                    return Err(
                        Error::unsupported("the type `Concept`").at(self.scanner.since(start))
                    );
                }
                "𝔹" => "Bool",
                "ℤ" => "Int",
                "ℝ" => "Real",
                _ => word,
            })));
        }
        if let Some(name) = self.scanner.quoted() {
            return name.map(|name| Some(Token::Quoted(name)));
        }
        // A point after an operand ends a sentence, even if a digit follows.
        let after_operand =
            !matches!(previous, Some(Token::Sign(sign)) if sign != ")" && sign != "}");
        let touches = self.tokens.last().is_some_and(|last| last.span.end as usize == start);
        if !(self.scanner.byte(0) == b'.' && after_operand && touches)
            && let Some(number) = self.scanner.number()
        {
            return Ok(Some(Token::Number(number)));
        }
        let introduces =
            matches!(previous, Some(Token::Sign(":=" | ":>") | Token::Word("from" | "is")));
        if self.scanner.byte(0) == b'{' && introduces && self.depth > 0 {
            return self.skip_enumeration().map(|()| Some(Token::Enumeration));
        }
        self.sign().map(Some)
    }

    fn sign(&mut self) -> Result<Token<'a>> {
        let start = self.scanner.at;
        if self.scanner.eat("!=") {
            let error = Error::unsupported("`!=`")
                .help("inequality is `~=`, and the counting quantifier is `?=`");
            return Err(error.at(self.scanner.since(start)));
        }
        let spelt =
            SPELLINGS.iter().filter(|_| matches!(self.scanner.byte(0), b'>' | 0x80..)).copied();
        let rest = self.scanner.rest();
        let found = spelt
            .chain(SIGNS.map(|sign| (sign, sign)))
            .find(|(spelling, _)| rest.starts_with(spelling));
        let Some((spelling, sign)) = found.filter(|_| self.scanner.unsupported().is_none()) else {
            return Err(self.scanner.unexpected("a name, a number or an operator"));
        };
        self.scanner.at += spelling.len();
        match sign {
            "∈" => return Ok(Token::Word("in")),
            "{" => self.depth += 1,
            "}" => self.depth = self.depth.saturating_sub(1),
            _ => {}
        }
        Ok(Token::Sign(sign))
    }

    /// Finds the closing brace at the speed of `memchr`.
    fn skip_enumeration(&mut self) -> Result<()> {
        let (opening, scanner) = (self.scanner.here(), &mut self.scanner);
        scanner.at += 1;
        loop {
            let rest = scanner.rest().as_bytes();
            // Bounded, so that a table full of quotes is not searched again and again.
            let rest = &rest[..rest.len().min(1 << 12)];
            let special = memchr::memchr3(b'}', b'\'', b'/', rest).unwrap_or(rest.len());
            let special = memchr::memchr3(b'{', b'"', b'[', &rest[..special]).unwrap_or(special);
            scanner.at += special;
            while !scanner.text.is_char_boundary(scanner.at) {
                scanner.at += 1;
            }
            match scanner.byte(0) {
                b'}' => {
                    scanner.at += 1;
                    return Ok(());
                }
                b'{' => break,
                0 if scanner.at == scanner.text.len() => break,
                // The reader reports an open quote.
                b'\'' | b'"' => drop(scanner.quoted()),
                b'/' if !matches!(scanner.byte(1), b'/' | b'*') => scanner.at += 1,
                _ => scanner.skip_trivia()?,
            }
        }
        Err(Error::syntax("this enumeration is never closed").at(opening))
    }

    /// Skips a `display` block, or a `procedure` block, which holds Python.
    fn skip_block(&mut self, start: usize, keyword: &str) -> Result<()> {
        let (header, scanner) = (self.scanner.since(start), &mut self.scanner);
        let (is_python, mut depth) = (keyword == "procedure", 0);
        while let Some(character) = scanner.character() {
            let after_operand = scanner.text[..scanner.at]
                .trim_end_matches([' ', '\t'])
                .ends_with(|c: char| c.is_alphanumeric());
            match (character, scanner.byte(1)) {
                ('#', _) if is_python => scanner.skip_line(),
                ('/', b'/') if !(is_python && after_operand) => scanner.skip_line(),
                ('/', b'*') => scanner.skip_enclosed(2, "*/", "comment")?,
                // What follows a backslash starts no string, or each would be sought to the line's end.
                ('\\', b'"' | b'\'') => scanner.at += 2,
                ('"' | '\'', _) => skip_string(scanner, character)?,
                _ => {
                    scanner.at += character.len_utf8();
                    scanner.at = scanner.text.len() - scanner.rest().trim_start().len();
                    depth += i64::from(character == '{') - i64::from(character == '}');
                    if character == '}' && depth <= 0 {
                        return Ok(());
                    }
                }
            }
        }
        Err(Error::syntax("this block is never closed").at(header))
    }
}

/// Skips a Python string. A lone quote, as in a remark, is skipped alone.
fn skip_string(scanner: &mut Scanner<'_>, quote: char) -> Result<()> {
    let triple = quote.to_string().repeat(3);
    if scanner.rest().starts_with(&triple) {
        return scanner.skip_enclosed(3, &triple, "string");
    }
    scanner.at += 1;
    let mut characters = scanner.rest().char_indices();
    while let Some((at, character)) = characters.next().filter(|(_, character)| *character != '\n')
    {
        if character == quote {
            scanner.at += at + 1;
            break;
        } else if character == '\\' {
            characters.next();
        }
    }
    Ok(())
}
