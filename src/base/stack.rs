//! Enough stack for recursing over a formula, whatever thread the caller is on.

/// The stack for all that does not recurse over a formula.
const BASE_BYTES: usize = 256 << 10;
/// What the most wasteful recursion needs for each nesting, with room to spare in unoptimised builds.
const NESTING_BYTES: usize = 32 << 10;

/// Runs `work` with enough stack for a recursion over a formula nested `depth` deep.
pub(crate) fn with_stack<T>(depth: usize, work: impl FnOnce() -> T) -> T {
    let size = stack_size(depth);
    stacker::maybe_grow(size, 2 * size, work)
}

/// The bytes of stack that a recursion over a formula nested `depth` deep may need.
pub(super) fn stack_size(depth: usize) -> usize {
    BASE_BYTES + depth * NESTING_BYTES
}
