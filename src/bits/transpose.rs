//! Transposing bit matrices in blocks of 64×64.

use ndarray::{ArrayView2, ArrayViewMut2, Axis};

use super::Simd;
use crate::base::budget::Meter;
use crate::base::error::Result;

/// Writes the transpose of `from` to `to`. Each is a matrix of rows by words.
pub(super) fn transpose(
    simd: Simd,
    from: ArrayView2<'_, u64>,
    mut to: ArrayViewMut2<'_, u64>,
    meter: &mut Meter<'_>,
) -> Result<()> {
    for (band, rows) in from.axis_chunks_iter(Axis(0), 64).enumerate() {
        let mut target = to.column_mut(band);
        for (words, mut target) in
            rows.columns().into_iter().zip(target.axis_chunks_iter_mut(Axis(0), 64))
        {
            meter.spend(64)?;
            let mut block = [0; 64];
            block.iter_mut().zip(words).for_each(|(row, &word)| *row = word);
            simd.run(
                #[inline(always)]
                || transpose_block(&mut block),
            );
            target.iter_mut().zip(block).for_each(|(word, row)| *word = row);
        }
    }
    Ok(())
}

/// Swaps the off-diagonal quarters of every square, from one of 64×64 down to those of 2×2.
#[inline(always)]
fn transpose_block(block: &mut [u64; 64]) {
    swap_quarters::<32>(block);
    swap_quarters::<16>(block);
    swap_quarters::<8>(block);
    swap_quarters::<4>(block);
    swap_quarters::<2>(block);
    swap_quarters::<1>(block);
}

#[inline(always)]
fn swap_quarters<const HALF: usize>(block: &mut [u64; 64]) {
    let left_halves = u64::MAX / ((1 << HALF) + 1);
    for square in block.chunks_exact_mut(2 * HALF) {
        let (top, bottom) = square.split_at_mut(HALF);
        for (top, bottom) in top.iter_mut().zip(bottom) {
            let difference = ((*top >> HALF) ^ *bottom) & left_halves;
            *top ^= difference << HALF;
            *bottom ^= difference;
        }
    }
}
