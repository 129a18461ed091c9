//! Sorting tuples that are stored by column.

use crate::base::budget::Budget;
use crate::base::error::Result;

/// How many rows are moved between two polls.
const STRIDE: usize = 1 << 16;

/// Sorts rows by the first `keys` columns, keeping the order of equal ones.
///
/// A radix sort skips the columns that are in order already, which makes transposing a sorted
/// relation cheap, and it can be interrupted. There are fewer than 2³² rows.
pub(crate) fn sort_rows(columns: &mut [Vec<u32>], keys: usize, budget: &Budget) -> Result<()> {
    let rows = columns.first().map_or(0, Vec::len);
    let mut unsorted = 0;
    while unsorted < keys && !is_sorted(&columns[unsorted..keys], rows, budget)? {
        unsorted += 1;
    }
    if unsorted == 0 {
        return Ok(());
    }
    let _claim = budget.claim_bytes(rows.saturating_mul(4 * columns.len()))?;
    let mut spare = vec![vec![0; rows]; columns.len()];
    let widest = rows.ilog2().clamp(4, 11);
    for key in (0..unsorted).rev() {
        let bits = 32 - columns[key].iter().fold(0, |all, value| all | value).leading_zeros();
        let width = bits.div_ceil(bits.div_ceil(widest).max(1)).max(1);
        for shift in (0..bits).step_by(width as usize) {
            let digit = |value: u32| (value >> shift) as usize & ((1 << width) - 1);
            let mut starts = vec![0_u32; (1 << width) + 1];
            columns[key].iter().for_each(|&value| starts[digit(value) + 1] += 1);
            (1..starts.len()).for_each(|at| starts[at] += starts[at - 1]);
            for (from, to) in columns.iter().zip(&mut spare) {
                let mut next = starts.clone();
                for (values, keys) in from.chunks(STRIDE).zip(columns[key].chunks(STRIDE)) {
                    budget.poll()?;
                    for (&value, &key) in values.iter().zip(keys) {
                        let place = &mut next[digit(key)];
                        to[*place as usize] = value;
                        *place += 1;
                    }
                }
            }
            columns.swap_with_slice(&mut spare);
        }
    }
    Ok(())
}

fn is_sorted(columns: &[Vec<u32>], rows: usize, budget: &Budget) -> Result<bool> {
    for start in (1..rows).step_by(STRIDE) {
        budget.poll()?;
        let mut range = start..rows.min(start + STRIDE);
        let in_order = match columns {
            [a, b] => range.all(|row| pair(a, b, row - 1) <= pair(a, b, row)),
            _ => range.all(|row| {
                columns.iter().find(|c| c[row - 1] != c[row]).is_none_or(|c| c[row - 1] < c[row])
            }),
        };
        if !in_order {
            return Ok(false);
        }
    }
    Ok(true)
}

/// Two columns as one number, which compares without a branch.
fn pair(a: &[u32], b: &[u32], row: usize) -> u64 {
    u64::from(a[row]) << 32 | u64::from(b[row])
}

/// Drops each row that equals the one before it.
pub(super) fn dedup_rows(columns: &mut [Vec<u32>], budget: &Budget) -> Result<()> {
    let rows = columns.first().map_or(0, Vec::len);
    let mut kept = rows.min(1);
    for row in 1..rows {
        if row % STRIDE == 0 {
            budget.poll()?;
        }
        if columns.iter().rev().any(|column| column[row] != column[kept - 1]) {
            if kept != row {
                columns.iter_mut().for_each(|column| column[kept] = column[row]);
            }
            kept += 1;
        }
    }
    columns.iter_mut().for_each(|column| column.truncate(kept));
    Ok(())
}
