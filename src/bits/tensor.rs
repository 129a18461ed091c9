//! An n-dimensional array of bits.
//!
//! The last axis is packed into words, and each row starts a new word. So a Boolean operator, and
//! anything along another axis, handles whole words and never shifts. The bits past the end of a
//! row, its *padding*, are always zero: counting and equality rely on that, and an operation that
//! may set them clears them again.

use std::ops::{BitAnd, BitOr, BitXor, Not};

use ndarray::{ArrayD, Axis, Dimension, IxDyn};

use super::simd::Simd;
use super::transpose::transpose;
use super::word::{low_bits, set_bits};
use crate::base::budget::Budget;
use crate::base::error::{Error, Limit, Result};

/// An n-dimensional array of bits, with the last axis packed 64 to a word.
///
/// `&a & &b`, `&a | &b` and `&a ^ &b` give a `Result`, which is an error if the shapes differ.
///
/// ```
/// # use sli_ground::BitTensor;
/// let less = BitTensor::from_fn(&[3, 3], |at| at[0] < at[1])?;
/// let different = (&less | &less.swap_axes(0, 1)?)?;
/// assert_eq!(different.count(), 6);
/// assert_eq!(less.any(1)?.ones().collect::<Vec<_>>(), [[0], [1]]);
/// # Ok::<(), sli_ground::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct BitTensor {
    shape: Vec<usize>,
    /// In standard layout, with the last axis counted in words.
    /// Without axes there is one row of one bit.
    words: ArrayD<u64>,
}

/// Where a bit is in the words of a tensor.
#[derive(Clone, Copy)]
struct Offset {
    word: usize,
    bit: usize,
}

impl Offset {
    /// Of `position` in the `row`th of rows that are `length` bits long.
    #[inline]
    fn new(row: usize, position: usize, length: usize) -> Self {
        Self { word: row * length.div_ceil(64) + position / 64, bit: position % 64 }
    }
}

/// How the bits along an axis become one.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Reduction {
    All,
    Any,
}

impl BitTensor {
    /// A tensor with every bit equal to `bit`.
    ///
    /// # Errors
    /// [`Limit::Memory`] if there is no room for it.
    pub fn filled(shape: &[usize], bit: bool) -> Result<Self> {
        let too_large =
            || Error::limit(Limit::Memory, format!("no room for a tensor of shape {shape:?}"));
        let mut lengths = if shape.is_empty() { vec![1] } else { shape.to_vec() };
        let packed = lengths.len() - 1;
        lengths[packed] = lengths[packed].div_ceil(64);
        let mut count: usize = 1;
        for &length in &lengths {
            count = count.checked_mul(length).ok_or_else(too_large)?;
        }
        let mut words = Vec::new();
        words.try_reserve_exact(count).map_err(|_| too_large())?;
        words.resize(count, if bit { u64::MAX } else { 0 });
        let words = ArrayD::from_shape_vec(IxDyn(&lengths), words).map_err(|_| too_large())?;
        let mut tensor = Self { shape: shape.to_vec(), words };
        if bit {
            tensor.clear_padding();
        }
        Ok(tensor)
    }

    /// A tensor whose bit at each index is `bit(index)`.
    ///
    /// # Errors
    /// [`Limit::Memory`] if there is no room for it.
    pub fn from_fn(shape: &[usize], mut bit: impl FnMut(&[usize]) -> bool) -> Result<Self> {
        let mut tensor = Self::filled(shape, false)?;
        for index in ndarray::indices(shape) {
            tensor.set(index.slice(), bit(index.slice()))?;
        }
        Ok(tensor)
    }

    /// The length of each axis.
    pub fn shape(&self) -> &[usize] {
        &self.shape
    }

    /// The bit at `index`, or `None` if that is outside the tensor.
    pub fn get(&self, index: &[usize]) -> Option<bool> {
        let offset = self.offset(index)?;
        Some(self.words()[offset.word] >> offset.bit & 1 == 1)
    }

    /// Sets the bit at `index`.
    ///
    /// # Errors
    /// If `index` is outside the tensor.
    pub fn set(&mut self, index: &[usize], bit: bool) -> Result<()> {
        let Some(offset) = self.offset(index) else {
            let shape = &self.shape;
            return Err(Error::argument(format!("index {index:?} is outside the shape {shape:?}")));
        };
        let word = &mut self.words_mut()[offset.word];
        *word &= !(1 << offset.bit);
        *word |= u64::from(bit) << offset.bit;
        Ok(())
    }

    /// The number of set bits.
    pub fn count(&self) -> usize {
        Simd::detect().count(self.words())
    }

    /// The indices of the set bits, in lexicographic order.
    pub fn ones(&self) -> impl Iterator<Item = Vec<usize>> {
        self.words().iter().enumerate().flat_map(move |(word, &bits)| {
            set_bits(bits).map(move |bit| self.index_at(Offset { word, bit: bit as usize }))
        })
    }

    /// `self &= other`, without allocating.
    ///
    /// # Errors
    /// If the shapes differ.
    pub fn and_assign(&mut self, other: &Self) -> Result<()> {
        self.combine(other, |a, b| a & b)
    }

    /// `self |= other`, without allocating.
    ///
    /// # Errors
    /// If the shapes differ.
    pub fn or_assign(&mut self, other: &Self) -> Result<()> {
        self.combine(other, |a, b| a | b)
    }

    /// `self ^= other`, without allocating.
    ///
    /// # Errors
    /// If the shapes differ.
    pub fn xor_assign(&mut self, other: &Self) -> Result<()> {
        self.combine(other, |a, b| a ^ b)
    }

    /// The tensor with axes `a` and `b` exchanged.
    ///
    /// # Errors
    /// If there is no such axis, or no room for the result.
    pub fn swap_axes(&self, a: usize, b: usize) -> Result<Self> {
        self.swap_axes_within(a, b, &Budget::unlimited())
    }

    /// [`swap_axes`](Self::swap_axes) for work that can be stopped.
    pub(super) fn swap_axes_within(&self, a: usize, b: usize, budget: &Budget) -> Result<Self> {
        let first = a.min(b);
        let second = a.max(b);
        self.check_axis(second, self.shape.len())?;
        let mut shape = self.shape.clone();
        shape.swap(first, second);
        let mut swapped = Self::filled(&shape, false)?;
        let packed = shape.len() - 1;
        if first == second || second < packed {
            // Rows stay whole.
            let mut from = self.words.view();
            from.swap_axes(first, second);
            swapped.words.assign(&from);
        } else if !self.words.is_empty() {
            self.transpose_into(&mut swapped, first, budget)?;
        }
        Ok(swapped)
    }

    /// Writes the bits to `swapped`, in which `axis` and the packed axis are exchanged.
    fn transpose_into(&self, swapped: &mut Self, axis: usize, budget: &Budget) -> Result<()> {
        // With `axis` next to the packed one, each choice of the axes before it leaves a matrix.
        let row_axis = self.shape.len() - 2;
        let mut from = self.words.view();
        let mut to = swapped.words.view_mut();
        from.swap_axes(axis, row_axis);
        to.swap_axes(axis, row_axis);
        let simd = Simd::detect();
        let mut meter = budget.meter();
        for outer in ndarray::indices(&from.shape()[..row_axis]) {
            let mut source = from.view();
            let mut target = to.view_mut();
            for &position in outer.slice() {
                source.index_axis_inplace(Axis(0), position);
                target.index_axis_inplace(Axis(0), position);
            }
            let source = source.into_dimensionality().expect("two axes are left");
            let target = target.into_dimensionality().expect("two axes are left");
            transpose(simd, source, target, &mut meter)?;
        }
        Ok(())
    }

    /// The tensor with a new axis at position `axis`, along which the bits repeat `length` times.
    ///
    /// # Errors
    /// If `axis` is greater than the number of axes, or there is no room for the result.
    pub fn broadcast(&self, axis: usize, length: usize) -> Result<Self> {
        self.check_axis(axis, self.shape.len() + 1)?;
        let mut shape = self.shape.clone();
        shape.insert(axis, length);
        let mut wide = Self::filled(&shape, false)?;
        if axis < self.shape.len() {
            wide.words.assign(&self.words.view().insert_axis(Axis(axis)));
        } else {
            // The new axis is the packed one, so each bit becomes a row.
            for (rank, row) in wide.rows_mut().enumerate() {
                let offset = self.offset_of_rank(rank);
                let bit = self.words()[offset.word] >> offset.bit & 1;
                row.fill(if bit == 1 { u64::MAX } else { 0 });
            }
            wide.clear_padding();
        }
        Ok(wide)
    }

    /// The tensor without `axis`, with a bit set where all bits along that axis are.
    ///
    /// # Errors
    /// If there is no such axis, or no room for the result.
    pub fn all(&self, axis: usize) -> Result<Self> {
        self.reduce(axis, Reduction::All)
    }

    /// The tensor without `axis`, with a bit set where any bit along that axis is.
    ///
    /// # Errors
    /// If there is no such axis, or no room for the result.
    pub fn any(&self, axis: usize) -> Result<Self> {
        self.reduce(axis, Reduction::Any)
    }

    fn reduce(&self, axis: usize, reduction: Reduction) -> Result<Self> {
        self.check_axis(axis, self.shape.len())?;
        let mut shape = self.shape.clone();
        shape.remove(axis);
        // It starts as the result for an empty axis.
        let mut reduced = Self::filled(&shape, reduction == Reduction::All)?;
        if self.words.is_empty() {
            return Ok(reduced);
        }
        if axis == shape.len() {
            self.reduce_rows(reduction, &mut reduced);
        } else {
            self.reduce_slices(axis, reduction, &mut reduced);
        }
        Ok(reduced)
    }

    /// Reduces the packed axis: each row becomes a bit.
    fn reduce_rows(&self, reduction: Reduction, reduced: &mut Self) {
        let simd = Simd::detect();
        let length = self.row_bits();
        let reduced_length = reduced.row_bits();
        let words = reduced.words_mut();
        for (rank, row) in self.rows().enumerate() {
            let differs_from_empty = match reduction {
                Reduction::All => simd.count(row) < length,
                Reduction::Any => simd.any(row),
            };
            let offset = Offset::new(rank / reduced_length, rank % reduced_length, reduced_length);
            words[offset.word] ^= u64::from(differs_from_empty) << offset.bit;
        }
    }

    /// Reduces an axis that is not packed. A *slice* is the words of all later axes.
    ///
    /// ```text
    /// for each choice of the earlier axes, which is one slice of the result:
    ///     for each position on the axis:
    ///         combine its slice into that of the result, word by word
    /// ```
    fn reduce_slices(&self, axis: usize, reduction: Reduction, reduced: &mut Self) {
        debug_assert!(!self.words.is_empty());
        let simd = Simd::detect();
        let slice_words: usize = self.words.shape()[axis + 1..].iter().product();
        let groups = self.words().chunks_exact(slice_words * self.shape[axis]);
        for (to, group) in reduced.words_mut().chunks_exact_mut(slice_words).zip(groups) {
            for from in group.chunks_exact(slice_words) {
                match reduction {
                    Reduction::All => simd.combine(to, from, |a, b| a & b),
                    Reduction::Any => simd.combine(to, from, |a, b| a | b),
                }
            }
        }
    }

    /// All rows, one after another, each with its padding.
    #[inline]
    pub(crate) fn words(&self) -> &[u64] {
        self.words.as_slice().expect("the layout is standard")
    }

    /// The caller leaves the padding zero, or [clears](Self::clear_padding) it.
    pub(crate) fn words_mut(&mut self) -> &mut [u64] {
        self.words.as_slice_mut().expect("the layout is standard")
    }

    pub(super) fn row_bits(&self) -> usize {
        self.shape.last().copied().unwrap_or(1)
    }

    pub(super) fn row_words(&self) -> usize {
        self.row_bits().div_ceil(64)
    }

    /// The words of each row. There are none if the last axis is empty.
    pub(super) fn rows(&self) -> impl Iterator<Item = &[u64]> {
        self.words().chunks_exact(self.row_words().max(1))
    }

    pub(super) fn rows_mut(&mut self) -> impl Iterator<Item = &mut [u64]> {
        let width = self.row_words().max(1);
        self.words_mut().chunks_exact_mut(width)
    }

    /// Where the bit at `index` is, if that is inside the tensor.
    fn offset(&self, index: &[usize]) -> Option<Offset> {
        if index.len() != self.shape.len() {
            return None;
        }
        if index.iter().zip(&self.shape).any(|(position, length)| position >= length) {
            return None;
        }
        let (&last, prefix) = index.split_last().unwrap_or((&0, &[]));
        let mut row = 0;
        for (position, length) in prefix.iter().zip(&self.shape) {
            row = row * length + position;
        }
        Some(Offset::new(row, last, self.row_bits()))
    }

    /// Where the bit is that has `rank` indices before it in row-major order.
    fn offset_of_rank(&self, rank: usize) -> Offset {
        let length = self.row_bits();
        Offset::new(rank / length, rank % length, length)
    }

    /// The inverse of [`offset`](Self::offset).
    fn index_at(&self, offset: Offset) -> Vec<usize> {
        let mut index = vec![0; self.shape.len()];
        let Some((last, prefix)) = index.split_last_mut() else { return index };
        *last = offset.word % self.row_words() * 64 + offset.bit;
        let mut row = offset.word / self.row_words();
        for axis in (0..prefix.len()).rev() {
            prefix[axis] = row % self.shape[axis];
            row /= self.shape[axis];
        }
        index
    }

    pub(super) fn clear_padding(&mut self) {
        let used = (self.row_bits() % 64) as u32;
        if used == 0 {
            return;
        }
        for row in self.rows_mut() {
            row[row.len() - 1] &= low_bits(used);
        }
    }

    fn check_axis(&self, axis: usize, axes: usize) -> Result<()> {
        if axis < axes {
            return Ok(());
        }
        Err(Error::argument(format!("the shape {:?} has no axis {axis}", self.shape)))
    }

    /// `operator` keeps the padding zero.
    fn combine(&mut self, other: &Self, operator: impl Fn(u64, u64) -> u64) -> Result<()> {
        debug_assert_eq!(operator(0, 0), 0);
        if self.shape != other.shape {
            let message = format!("the shapes {:?} and {:?} differ", self.shape, other.shape);
            return Err(Error::argument(message));
        }
        Simd::detect().combine(self.words_mut(), other.words(), operator);
        Ok(())
    }
}

macro_rules! operator {
    ($name:ident, $method:ident, $assign:ident) => {
        impl $name for &BitTensor {
            type Output = Result<BitTensor>;

            fn $method(self, other: Self) -> Result<BitTensor> {
                let mut result = self.clone();
                result.$assign(other)?;
                Ok(result)
            }
        }
    };
}

operator!(BitAnd, bitand, and_assign);
operator!(BitOr, bitor, or_assign);
operator!(BitXor, bitxor, xor_assign);

impl Not for &BitTensor {
    type Output = BitTensor;

    fn not(self) -> BitTensor {
        let mut result = self.clone();
        Simd::detect().combine(result.words_mut(), self.words(), |_, word| !word);
        result.clear_padding();
        result
    }
}
