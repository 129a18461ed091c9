//! Bit tensors, sparse rows and the vector kernels under them. Nothing here knows of logic.

mod column;
mod convert;
mod index;
mod relation;
mod rows;
mod set;
mod simd;
mod sort;
mod tensor;
#[cfg(test)]
mod tests;
mod transpose;
mod union;
mod view;

pub(crate) use column::Column;
pub(crate) use index::Index;
pub(crate) use relation::{Relation, RelationBuilder};
pub(crate) use rows::RowBuffer;
pub(crate) use set::{LANES, Lanes, Set};
pub(crate) use simd::Simd;
pub(crate) use sort::sort_rows;
pub use tensor::BitTensor;
pub(crate) use union::Union;
pub(crate) use view::View;

/// A tuple of positions, one on each axis.
pub(crate) type Indices = smallvec::SmallVec<[u32; 4]>;

/// The number of tuples in a shape. It saturates, so the maximum means "at least".
pub(crate) fn volume(shape: &[u32]) -> u128 {
    shape.iter().fold(1, |product, &length| product.saturating_mul(length.into()))
}

/// Every tuple of a shape, in lexicographic order.
pub(crate) fn all_tuples(shape: &[u32]) -> impl Iterator<Item = Indices> + use<> {
    let shape = Indices::from_slice(shape);
    let first = (!shape.contains(&0)).then(|| Indices::from_elem(0, shape.len()));
    std::iter::successors(first, move |tuple| {
        let axis = (0..shape.len()).rfind(|&axis| tuple[axis] + 1 < shape[axis])?;
        let mut next = tuple.clone();
        next[axis] += 1;
        next[axis + 1..].fill(0);
        Some(next)
    })
}

/// The place of a tuple in [`all_tuples`], for a shape whose volume fits.
#[inline]
pub(crate) fn rank(tuple: &[u32], shape: &[u32]) -> usize {
    tuple.iter().zip(shape).fold(0, |rank, (&at, &length)| rank * length as usize + at as usize)
}

/// The least and the greatest value, or zeros if there are none.
pub(crate) fn extremes(values: &[i64]) -> [i64; 2] {
    let first = values.first().copied().unwrap_or(0);
    values
        .iter()
        .fold([first; 2], |[least, greatest], &value| [least.min(value), greatest.max(value)])
}

/// A word whose lowest `count` bits are set, for a count from 0 to 64.
#[inline]
fn low_bits(count: u32) -> u64 {
    u64::MAX.checked_shr(64 - count).unwrap_or(0)
}

/// The positions of the set bits of a word.
#[inline]
fn set_bits(mut word: u64) -> impl Iterator<Item = u32> {
    std::iter::from_fn(move || {
        let position = (word != 0).then(|| word.trailing_zeros())?;
        word &= word - 1;
        Some(position)
    })
}
