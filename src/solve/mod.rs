//! Model expansion, with an embedded SAT solver or with z3 or cvc5 as a child process.

#[cfg(feature = "smt")]
mod answers;
mod audit;
mod core;
mod count;
mod exact;
mod models;
#[cfg(feature = "smt")]
mod process;
#[cfg(feature = "sat")]
mod sat;
mod session;
#[cfg(feature = "smt")]
mod smt;
mod solver;

pub use count::ModelCount;
pub use models::Models;
pub use solver::{Backend, Solver};
