//! Transposing bit matrices in blocks of 64×64.
//!
//! A block is transposed by the recursive method of Warren's *Hacker's Delight*, chapter 7:
//! exchange the two off-diagonal quarters of the square, then do the same within every quarter.

use ndarray::{ArrayView2, ArrayViewMut2, Axis};

use super::simd::Simd;
use crate::base::budget::Meter;
use crate::base::error::Result;

/// Writes the transpose of `from` to `to`. Each is a matrix of rows by words.
///
/// ```text
/// for each band b of 64 rows of `from`, and each word w of a row:
///     gather word w of those rows into a block, with zeros for rows past the end
///     transpose the block
///     scatter it to word b of the rows in band w of `to`
/// ```
pub(super) fn transpose(
    simd: Simd,
    from: ArrayView2<'_, u64>,
    mut to: ArrayViewMut2<'_, u64>,
    meter: &mut Meter<'_>,
) -> Result<()> {
    debug_assert_eq!(from.nrows().div_ceil(64), to.ncols());
    debug_assert_eq!(to.nrows().div_ceil(64), from.ncols());
    for (band, rows) in from.axis_chunks_iter(Axis(0), 64).enumerate() {
        let mut column = to.column_mut(band);
        let targets = column.axis_chunks_iter_mut(Axis(0), 64);
        for (source, mut target) in rows.columns().into_iter().zip(targets) {
            meter.spend(64)?;
            let mut block = [0; 64];
            for (row, &word) in block.iter_mut().zip(source) {
                *row = word;
            }
            simd.run(
                #[inline(always)]
                || transpose_block(&mut block),
            );
            for (word, row) in target.iter_mut().zip(block) {
                *word = row;
            }
        }
    }
    Ok(())
}

#[inline(always)]
fn transpose_block(block: &mut [u64; 64]) {
    swap_quarters::<32>(block);
    swap_quarters::<16>(block);
    swap_quarters::<8>(block);
    swap_quarters::<4>(block);
    swap_quarters::<2>(block);
    swap_quarters::<1>(block);
}

/// Exchanges the top right and the bottom left quarter of every square whose side is `2 * HALF`.
/// The low bits of a word are on the left.
#[inline(always)]
fn swap_quarters<const HALF: usize>(block: &mut [u64; 64]) {
    // `HALF` ones and `HALF` zeros in turn: 0x5555.. for 1, 0x3333.. for 2, and so on.
    let left_halves = u64::MAX / ((1 << HALF) + 1);
    for squares in block.chunks_exact_mut(2 * HALF) {
        let (top, bottom) = squares.split_at_mut(HALF);
        for (top, bottom) in top.iter_mut().zip(bottom) {
            let difference = ((*top >> HALF) ^ *bottom) & left_halves;
            *top ^= difference << HALF;
            *bottom ^= difference;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_row_becomes_a_column() {
        let mut block = [0; 64];
        block[3] = 1 << 63 | 1;
        transpose_block(&mut block);
        let mut expected = [0; 64];
        expected[0] = 1 << 3;
        expected[63] = 1 << 3;
        assert_eq!(block, expected);
    }
}
