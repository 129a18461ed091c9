//! Clauses for a grounding over finite types.
//!
//! From the bottom up:
//!
//! | file | job |
//! |---|---|
//! | `clauses` | variables, clauses and gates, within the budget |
//! | `choice`, `sum`, `diagram` | the two encodings of an integer, and bounds on sums |
//! | `number`, `fraction` | arithmetic that picks between those encodings |
//! | `cells`, `encoder` | the variables of the cells, and what is known of each node |
//! | `formulas`, `apply`, `terms` | each kind of node |
//! | `passes` | the order in which the nodes are encoded |
//! | `encoding`, `dimacs` | the public result, and its file format |
//!
//! Many functions take literals named `unless`. They are added to each clause that states the
//! constraint, so it is in force only where all of them are false.

mod apply;
mod cells;
mod choice;
mod clauses;
mod diagram;
mod dimacs;
mod encoder;
mod encoding;
mod formulas;
mod fraction;
mod number;
mod passes;
mod sum;
mod terms;

pub use clauses::ClauseSink;
pub use encoding::{Cnf, Meaning};
