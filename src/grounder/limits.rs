//! The budget and the stack for work on one theory.

use crate::base::budget::Budget;
use crate::base::error::Result;
use crate::base::options::Options;
use crate::base::with_stack;
use crate::logic::theory::Theory;

/// Runs `work` with a budget for `theory`, and enough stack.
pub(super) fn within_limits<T>(
    theory: &Theory,
    options: &Options,
    work: impl FnOnce(&Budget) -> Result<T>,
) -> Result<T> {
    // Rewriting a definition and lowering add a few levels for each that is written.
    let budget = Budget::new(options, 2 * theory.depth() + 8);
    with_stack(budget.depth, || work(&budget))
}
