//! Recognising the older IDP3 language, in which nearly every statement would be a fault.

use super::lexer::{Lexeme, Token};
use crate::base::error::Error;

/// The kind of block that a token is in.
#[derive(Clone, Copy, PartialEq)]
enum Block {
    Vocabulary,
    Structure,
    Other,
}

/// Each token's position, with the block that it is in.
fn in_blocks<'a>(tokens: &'a [Lexeme<'_>]) -> impl Iterator<Item = (usize, Block)> + 'a {
    let mut depth = 0_usize;
    let mut block = Block::Other;
    tokens.iter().enumerate().map(move |(at, lexeme)| {
        match lexeme.token {
            Token::Word("vocabulary" | "LTCvocabulary") if depth == 0 => block = Block::Vocabulary,
            Token::Word("structure") if depth == 0 => block = Block::Structure,
            Token::Sign("{") => depth += 1,
            Token::Sign("}") if depth <= 1 => {
                depth = 0;
                block = Block::Other;
            }
            Token::Sign("}") => depth -= 1,
            _ => {}
        }
        (at, block)
    })
}

/// Whether a file has something that only FO(·) has.
pub(super) fn is_modern(tokens: &[Lexeme<'_>]) -> bool {
    in_blocks(tokens).any(|(at, block)| match tokens[at].token {
        Token::Sign(":=" | ":>") => true,
        Token::Sign("->") => block == Block::Vocabulary,
        _ => false,
    })
}

/// One error for the whole file, at the first thing that is written as in IDP3.
pub(super) fn find(tokens: &[Lexeme<'_>]) -> Option<Error> {
    let (at, _) = in_blocks(tokens).find(|&(at, block)| {
        let follows_name = at > 0 && tokens[at - 1].name().is_some();
        follows_name
            && matches!(
                (block, tokens[at].token),
                (Block::Vocabulary, Token::Word("isa" | "constructed") | Token::Sign("(" | "="))
                    | (Block::Structure, Token::Sign("="))
            )
    })?;
    let help = "write `type N <: Int`, `edge: N * N -> Bool`, `edge := {(1, 2)}.` and `!x in N:`; \
        docs/language.md lists the differences";
    let error = Error::syntax("this is the older IDP3 syntax, and sli-ground reads FO(·)");
    Some(error.help(help).at(tokens[at - 1].span.to(tokens[at].span)))
}
