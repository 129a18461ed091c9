//! FO(·) text, to and from [`logic`](crate::logic).
//!
//! The lexer makes one token of a whole enumeration, and the tokens are cut into statements, so
//! that a fault in one does not hide the next. `chumsky` grammars read declarations and sentences,
//! and a bulk reader takes enumerations straight into tables.

mod assemble;
mod binders;
pub(crate) mod blame;
mod blocks;
mod combinators;
mod declarations;
mod encoding;
mod enumeration;
mod faults;
mod grammar;
mod idp3;
mod interpretation;
mod knowledge_base;
mod lexer;
mod meaning;
pub(crate) mod precedence;
pub(crate) mod print;
pub(crate) mod print_blocks;
mod scanner;
mod sentences;

pub use knowledge_base::KnowledgeBase;
