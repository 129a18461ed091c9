//! Fetching rows of large indexes before they are needed.
//!
//! A join on a large sparse relation mostly waits for memory, one row at a time. Going ahead
//! breadth-first for a few dozen values lets those waits overlap.

use std::hint::black_box;

use crate::bits::{Index, View};
use crate::satset::plan::{Stage, Step};

/// How many values of the first variable are prepared for at once.
pub(super) const GROUP: u32 = 32;
/// The tuples from which an index no longer fits the nearer caches.
const FAR: usize = 1 << 17;
/// How many values of a row are followed. A longer row pays for its own wait.
const FOLLOWED: usize = 8;

/// A large index whose rows are picked by one earlier variable.
struct FarIndex<'p> {
    index: &'p Index,
    /// The stage of that variable.
    key_stage: usize,
}

/// The large index that a step reads, if it does. `earlier` are the stages before the step's own.
fn far_index<'p>(step: &'p Step, earlier: &[Stage]) -> Option<FarIndex<'p>> {
    let Step::InRow { row, negated: false } = step else { return None };
    let [key] = &row.prefix[..] else { return None };
    if row.index.len() < FAR {
        return None;
    }
    let key_stage = earlier.iter().position(|stage| key.is_variable(stage.var))?;
    Some(FarIndex { index: &row.index, key_stage })
}

/// Whether a far row is picked by a later variable. The first goes up in order, which the hardware foresees.
pub(super) fn pays(stages: &[Stage]) -> bool {
    // Most values that the seeds leave may not get past a filter.
    if !stages[0].steps.filters.is_empty() {
        return false;
    }
    for (at, stage) in stages.iter().enumerate() {
        for seed in &stage.steps.seeds {
            if far_index(seed, &stages[..at]).is_some_and(|far| far.key_stage > 0) {
                return true;
            }
        }
    }
    false
}

/// Touches the rows that the search will probably read for these values of its first variable.
pub(super) fn prefetch(stages: &[Stage], first: View<'_>) {
    // For each stage so far, some values that its variable will have.
    let mut values: Vec<Vec<u32>> = vec![first.iter().take(GROUP as usize).collect()];
    for (at, stage) in stages.iter().enumerate().skip(1) {
        let mut next = Vec::new();
        for seed in &stage.steps.seeds {
            let Some(far) = far_index(seed, &stages[..at]) else { continue };
            // One loop finds the rows and another reads them, so that no load waits for the last.
            let keys = &values[far.key_stage];
            let rows: Vec<View<'_>> = keys.iter().map(|&key| far.index.row(&[key])).collect();
            let mut touched = 0;
            for row in &rows {
                touched ^= row.extent().0;
            }
            black_box(touched);
            if next.is_empty() && at + 1 < stages.len() {
                for row in &rows {
                    next.extend(row.iter().take(FOLLOWED));
                }
            }
        }
        values.push(next);
    }
}
