//! An n-dimensional array of bits.

use std::ops::{BitAnd, BitOr, BitXor, Not};

use ndarray::{ArrayD, Axis, IxDyn};

use super::transpose::transpose;
use super::{Simd, low_bits, set_bits};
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
    /// In standard layout. Bits past the end of a row are zero. Without axes there is one row of one bit.
    words: ArrayD<u64>,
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
        let count = lengths.iter().try_fold(1, |count: usize, &length| count.checked_mul(length));
        let count = count.ok_or_else(too_large)?;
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
            let index = ndarray::Dimension::slice(&index);
            tensor.set(index, bit(index))?;
        }
        Ok(tensor)
    }

    /// The length of each axis.
    pub fn shape(&self) -> &[usize] {
        &self.shape
    }

    /// The bit at `index`, or `None` if that is outside the tensor.
    pub fn get(&self, index: &[usize]) -> Option<bool> {
        self.position(index).map(|(word, bit)| self.words()[word] >> bit & 1 == 1)
    }

    /// Sets the bit at `index`.
    ///
    /// # Errors
    /// If `index` is outside the tensor.
    pub fn set(&mut self, index: &[usize], bit: bool) -> Result<()> {
        let (word, shift) = self.position(index).ok_or_else(|| {
            Error::argument(format!("index {index:?} is outside the shape {:?}", self.shape))
        })?;
        let word = &mut self.words_mut()[word];
        *word = *word & !(1 << shift) | u64::from(bit) << shift;
        Ok(())
    }

    /// The number of set bits.
    pub fn count(&self) -> usize {
        Simd::detect().count(self.words())
    }

    /// The indices of the set bits, in lexicographic order.
    pub fn ones(&self) -> impl Iterator<Item = Vec<usize>> {
        self.rows().enumerate().flat_map(move |(row, words)| {
            let columns = words.iter().enumerate().flat_map(|(index, &word)| {
                set_bits(word).map(move |bit| index * 64 + bit as usize)
            });
            columns.map(move |column| {
                let (mut index, mut rest) = (vec![column; self.shape.len()], row);
                for (at, length) in index.iter_mut().zip(&self.shape).rev().skip(1) {
                    (*at, rest) = (rest % length, rest / length);
                }
                index
            })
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

    pub(super) fn swap_axes_within(&self, a: usize, b: usize, budget: &Budget) -> Result<Self> {
        let (a, b) = (a.min(b), a.max(b));
        self.check_axis(b, self.shape.len())?;
        let mut shape = self.shape.clone();
        shape.swap(a, b);
        let mut swapped = Self::filled(&shape, false)?;
        let (mut from, mut to) = (self.words.view(), swapped.words.view_mut());
        let packed = shape.len() - 1;
        if a == b || b < packed {
            from.swap_axes(a, b);
            to.assign(&from);
        } else if !from.is_empty() {
            // One matrix for each choice of the other axes.
            from.swap_axes(a, packed - 1);
            to.swap_axes(a, packed - 1);
            let (simd, mut meter) = (Simd::detect(), budget.meter());
            for outer in ndarray::indices(&from.shape()[..packed - 1]) {
                let (mut from, mut to) = (from.view(), to.view_mut());
                for &at in ndarray::Dimension::slice(&outer) {
                    from.index_axis_inplace(Axis(0), at);
                    to.index_axis_inplace(Axis(0), at);
                }
                let (from, to) = (from.into_dimensionality(), to.into_dimensionality());
                let matrices = from.ok().zip(to.ok()).expect("two axes are left");
                transpose(simd, matrices.0, matrices.1, &mut meter)?;
            }
        }
        Ok(swapped)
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
            let (width, per_row) = (wide.row_words().max(1), self.row_bits());
            for (at, row) in wide.words_mut().chunks_exact_mut(width).enumerate() {
                let (from, bit) = (at / per_row, at % per_row);
                let word = self.words()[from * self.row_words() + bit / 64];
                row.fill((word >> (bit % 64) & 1).wrapping_neg());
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
        self.reduce(axis, true, |a, b| a & b)
    }

    /// The tensor without `axis`, with a bit set where any bit along that axis is.
    ///
    /// # Errors
    /// If there is no such axis, or no room for the result.
    pub fn any(&self, axis: usize) -> Result<Self> {
        self.reduce(axis, false, |a, b| a | b)
    }

    fn reduce(&self, axis: usize, all: bool, fold: impl Fn(u64, u64) -> u64) -> Result<Self> {
        self.check_axis(axis, self.shape.len())?;
        let mut shape = self.shape.clone();
        let length = shape.remove(axis);
        let mut reduced = Self::filled(&shape, all)?;
        let simd = Simd::detect();
        if axis == shape.len() {
            let (width, per_row) = (reduced.row_words(), reduced.row_bits());
            let words = reduced.words_mut();
            for (at, row) in self.rows().enumerate() {
                let flips = if all { simd.count(row) < length } else { simd.any(row) };
                let (to, bit) = (at / per_row, at % per_row);
                words[to * width + bit / 64] ^= u64::from(flips) << (bit % 64);
            }
        } else if !self.words.is_empty() {
            let slab: usize = self.words.shape()[axis + 1..].iter().product();
            let stacks = self.words().chunks_exact(slab * length);
            for (to, stack) in reduced.words_mut().chunks_exact_mut(slab).zip(stacks) {
                stack.chunks_exact(slab).for_each(|from| simd.combine(to, from, &fold));
            }
        }
        Ok(reduced)
    }

    #[inline]
    pub(crate) fn words(&self) -> &[u64] {
        self.words.as_slice().expect("the layout is standard")
    }

    pub(crate) fn words_mut(&mut self) -> &mut [u64] {
        self.words.as_slice_mut().expect("the layout is standard")
    }

    pub(super) fn row_bits(&self) -> usize {
        self.shape.last().copied().unwrap_or(1)
    }

    pub(super) fn row_words(&self) -> usize {
        self.row_bits().div_ceil(64)
    }

    pub(super) fn rows(&self) -> impl Iterator<Item = &[u64]> {
        self.words().chunks_exact(self.row_words().max(1))
    }

    pub(super) fn rows_mut(&mut self) -> impl Iterator<Item = &mut [u64]> {
        let width = self.row_words().max(1);
        self.words_mut().chunks_exact_mut(width)
    }

    /// The word and the bit in it.
    fn position(&self, index: &[usize]) -> Option<(usize, usize)> {
        let pairs = || index.iter().zip(&self.shape);
        if index.len() != self.shape.len() || pairs().any(|(at, length)| at >= length) {
            return None;
        }
        let outer = pairs().take(index.len().saturating_sub(1));
        let row = outer.fold(0, |row, (at, length)| row * length + at);
        let bit = index.last().copied().unwrap_or(0);
        Some((row * self.row_words() + bit / 64, bit % 64))
    }

    pub(super) fn clear_padding(&mut self) {
        let (width, used) = (self.row_words(), self.row_bits() % 64);
        if used != 0 {
            let last_words = self.words_mut().iter_mut().skip(width - 1).step_by(width);
            last_words.for_each(|word| *word &= low_bits(used as u32));
        }
    }

    fn check_axis(&self, axis: usize, axes: usize) -> Result<()> {
        if axis < axes {
            return Ok(());
        }
        Err(Error::argument(format!("the shape {:?} has no axis {axis}", self.shape)))
    }

    fn combine(&mut self, other: &Self, operator: impl Fn(u64, u64) -> u64) -> Result<()> {
        if self.shape != other.shape {
            let (own, other) = (&self.shape, &other.shape);
            return Err(Error::argument(format!("the shapes {own:?} and {other:?} differ")));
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
