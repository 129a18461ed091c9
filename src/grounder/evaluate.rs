//! What computing a definition needs of a grounder.
//!
//! `bitvec` and `naive` each implement it, so each grounder computes definitions with its own
//! evaluation code.

use crate::base::error::Result;
use crate::base::parallel::Flow;
use crate::bits::RelationBuilder;
use crate::logic::typed::{Binder, Expr};
use crate::logic::value::Constant;

/// Takes a tuple and a term's value on it.
pub(super) type ValueVisitor<'a> = dyn FnMut(&[u32], Constant) -> Result<Flow> + 'a;

/// Evaluates known formulas whose free variables are among `binders`.
pub(super) trait Evaluator {
    /// Adds the satisfying set to `tuples`.
    fn collect(
        &mut self,
        binders: &[Binder],
        formula: &Expr,
        tuples: &mut RelationBuilder<'_>,
    ) -> Result<()>;

    /// Visits each tuple of the satisfying set on which `term` is defined, with its value.
    fn each_value(
        &mut self,
        binders: &[Binder],
        formula: &Expr,
        term: &Expr,
        visit: &mut ValueVisitor<'_>,
    ) -> Result<Flow>;

    /// Whether the complement of the satisfying set is far cheaper to hold.
    fn is_mostly_true(&mut self, _: &[Binder], _: &Expr) -> Result<bool> {
        Ok(false)
    }
}
