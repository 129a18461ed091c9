//! The runtime and the stack for work on one theory.

use crate::base::error::Result;
use crate::base::options::Options;
use crate::base::runtime::Runtime;
use crate::base::with_stack;
use crate::logic::theory::Theory;

/// Runs `work` with a runtime for `theory`, and enough stack.
pub(super) fn within_limits<T>(
    theory: &Theory,
    options: &Options,
    work: impl FnOnce(&Runtime) -> Result<T>,
) -> Result<T> {
    // Rewriting a definition and lowering add a few levels for each that is written.
    let runtime = Runtime::new(options, 2 * theory.depth() + 8);
    with_stack(runtime.stack_depth, || work(&runtime))
}
