//! Satisfying sets of known formulas.
//!
//! A formula is [lowered](lower) to a [condition](cond) over relations and total integer terms.
//! The [planner](plan) orders its variables, and compiles for each the [steps](step) that narrow
//! its values, given those before it. The [machine](machine) runs them, a row of bits at a time.

mod between;
pub(crate) mod collect;
pub(crate) mod cond;
mod estimate;
mod facts;
mod filter;
mod lanes;
mod linear;
pub(crate) mod lower;
pub(crate) mod machine;
mod order;
pub(crate) mod plan;
mod possible;
mod prefetch;
pub(crate) mod query;
pub(crate) mod real;
mod sat_set;
pub(crate) mod search;
mod step;
pub(crate) mod term;

pub(crate) use facts::Var;
pub use sat_set::SatSet;
