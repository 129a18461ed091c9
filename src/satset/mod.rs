//! Satisfying sets of known formulas.
//!
//! A formula is [lowered](lower) to a [condition](cond) over relations and total integer terms.
//! The [planner](plan) orders its variables, and compiles for each the [steps](step) that narrow
//! its values, given those before it. The [machine](machine) runs them, a row of bits at a time.

mod between;
mod collect;
mod cond;
mod estimate;
mod facts;
mod filter;
mod lanes;
mod linear;
mod lower;
mod machine;
mod order;
mod plan;
mod possible;
mod prefetch;
mod query;
mod real;
mod sat_set;
mod search;
mod step;
mod term;

pub(crate) use collect::is_mostly_true;
pub(crate) use cond::Cond;
pub(crate) use facts::Var;
pub(crate) use lower::{Lowered, Lowerer};
pub(crate) use machine::Machine;
pub(crate) use plan::Planner;
pub(crate) use query::Query;
pub use sat_set::SatSet;
pub(crate) use search::Tasks;
pub(crate) use term::Term;
