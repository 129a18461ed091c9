//! What every layer needs: errors, places in the source, limits and threads.

pub(crate) mod budget;
pub(crate) mod diagnostic;
pub(crate) mod error;
pub(crate) mod options;
pub(crate) mod parallel;
pub(crate) mod source;

/// Runs `work` with enough stack for a recursion over a formula nested `depth` deep.
pub(crate) fn with_stack<T>(depth: usize, work: impl FnOnce() -> T) -> T {
    let size = stack_size(depth);
    stacker::maybe_grow(size, 2 * size, work)
}

/// The stack that the most wasteful recursion needs, with room to spare in unoptimised builds.
pub(crate) fn stack_size(depth: usize) -> usize {
    (256 << 10) + depth * (32 << 10)
}
