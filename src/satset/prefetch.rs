//! Fetching rows of large indexes before they are needed.
//!
//! A join on a large sparse relation mostly waits for memory, one row at a time. Going ahead
//! breadth-first for a few dozen values lets those waits overlap.

use std::hint::black_box;

use super::plan::Level;
use super::step::Step;
use crate::bits::{Index, View};

/// How many values of the first variable are prepared for at once.
pub(super) const GROUP: u32 = 32;
/// The tuples from which an index no longer fits the nearer caches.
const FAR: usize = 1 << 17;
/// How many values of a row are followed. A longer row pays for its own wait.
const FOLLOWED: usize = 8;

/// The large indexes that the level at `at` reads by one earlier variable, with that variable's level.
fn far_rows(levels: &[Level], at: usize) -> impl Iterator<Item = (usize, &Index)> {
    levels[at].steps.seeds.iter().filter_map(move |seed| {
        let Step::Row(row, false) = seed else { return None };
        let [key] = &row.prefix[..] else { return None };
        let from = levels[..at].iter().position(|level| key.is_variable(level.var))?;
        (row.index.len() >= FAR).then_some((from, &*row.index))
    })
}

/// Whether a row is read by a later variable. The first goes up in order, which the hardware foresees.
pub(super) fn pays(levels: &[Level]) -> bool {
    (2..levels.len()).any(|at| far_rows(levels, at).any(|(from, _)| from > 0))
}

/// Touches the rows that the search will probably read for these values of its first variable.
pub(super) fn prefetch(levels: &[Level], first: View<'_>) {
    let mut values: Vec<Vec<u32>> = vec![first.iter().take(GROUP as usize).collect()];
    for at in 1..levels.len() {
        let mut next = Vec::new();
        for (from, index) in far_rows(levels, at) {
            let rows: Vec<View<'_>> =
                values[from].iter().map(|&value| index.row(&[value])).collect();
            black_box(rows.iter().fold(0, |all, row| all ^ row.extent().0));
            if next.is_empty() && at + 1 < levels.len() {
                rows.iter().for_each(|row| next.extend(row.iter().take(FOLLOWED)));
            }
        }
        values.push(next);
    }
}
