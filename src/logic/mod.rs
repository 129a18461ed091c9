//! Vocabularies, structures, formulas and theories, and the type checker between them.

mod annotate;
mod cases;
pub(crate) mod check;
pub(crate) mod domain;
pub(crate) mod expression;
mod fill;
pub(crate) mod formula;
mod growing;
pub(crate) mod junction;
pub(crate) mod load;
mod names;
pub(crate) mod rational;
pub(crate) mod resolve;
pub(crate) mod spelling;
pub(crate) mod structure;
pub(crate) mod table;
pub(crate) mod term;
pub(crate) mod theory;
pub(crate) mod tuple;
pub(crate) mod typed;
mod universe;
pub(crate) mod value;
pub(crate) mod vocabulary;
