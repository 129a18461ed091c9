//! A set of tuples, arranged to give the last position of those that share a prefix.

use std::ops::Range;

use super::sort::{dedup_rows, sort_rows};
use super::{BitTensor, Indices, Simd, View, all_tuples, rank, volume};
use crate::base::budget::{Budget, Claim};
use crate::base::error::Result;

/// A set of tuples as rows: one set of last positions for each prefix.
/// A shape without axes has one row, which holds 0 or nothing.
#[derive(Debug)]
pub(crate) struct Index {
    shape: Indices,
    len: usize,
    storage: Storage,
    _claim: Option<Claim>,
}

#[derive(Debug)]
enum Storage {
    Dense(BitTensor),
    Sparse {
        /// The tuples, sorted and distinct.
        columns: Vec<Vec<u32>>,
        /// Where each value of the first column starts. Empty if that would outweigh the tuples.
        starts: Vec<u32>,
    },
}

/// The words that a tensor of this shape takes, saturating.
pub(super) fn dense_words(shape: &[u32]) -> u128 {
    let Some((last, outer)) = shape.split_last() else { return 1 };
    volume(outer).saturating_mul(last.div_ceil(64).into())
}

/// Whether bits suit `len` tuples: they may take eight times the room of one listed column.
pub(super) fn suits_dense(shape: &[u32], len: usize) -> bool {
    shape.is_empty() || dense_words(shape) <= 4 * len as u128 + 16
}

pub(super) fn claim_dense(shape: &[u32], budget: &Budget) -> Result<Claim> {
    budget.claim_bytes(usize::try_from(dense_words(shape).saturating_mul(8)).unwrap_or(usize::MAX))
}

pub(super) fn empty_tensor(shape: &[u32]) -> Result<BitTensor> {
    BitTensor::filled(&shape.iter().map(|&length| length as usize).collect::<Vec<_>>(), false)
}

/// Sets the bits of the tuples in `columns`.
pub(super) fn paint_columns(
    tensor: &mut BitTensor,
    shape: &[u32],
    columns: &[Vec<u32>],
    budget: &Budget,
) -> Result<()> {
    let Some((last, outer)) = columns.split_last() else { return Ok(()) };
    let width = shape[outer.len()].div_ceil(64) as usize;
    let (words, mut meter) = (tensor.words_mut(), budget.meter());
    for (tuple, &at) in last.iter().enumerate() {
        meter.spend(1)?;
        let prefix = outer.iter().zip(shape);
        let row = prefix.fold(0, |row, (column, &len)| row * len as usize + column[tuple] as usize);
        words[row * width + at as usize / 64] |= 1 << (at % 64);
    }
    Ok(())
}

impl Index {
    pub(super) fn empty(shape: &[u32]) -> Self {
        let storage = match shape.len() {
            0 => Storage::Dense(empty_tensor(shape).expect("there is room for one bit")),
            arity => Storage::Sparse { columns: vec![Vec::new(); arity], starts: Vec::new() },
        };
        Self { shape: shape.into(), len: 0, storage, _claim: None }
    }

    pub(super) fn from_tensor(tensor: BitTensor, claim: Claim) -> Self {
        let shape = tensor.shape().iter().map(|&length| length as u32).collect();
        Self { shape, len: tensor.count(), storage: Storage::Dense(tensor), _claim: Some(claim) }
    }

    /// From tuples in any order, with repeats. `dense` overrules the choice by density.
    pub(super) fn from_columns(
        shape: &[u32],
        mut columns: Vec<Vec<u32>>,
        dense: Option<bool>,
        budget: &Budget,
    ) -> Result<Self> {
        if dense.unwrap_or_else(|| suits_dense(shape, columns[0].len())) {
            let claim = claim_dense(shape, budget)?;
            let mut tensor = empty_tensor(shape)?;
            paint_columns(&mut tensor, shape, &columns, budget)?;
            return Ok(Self::from_tensor(tensor, claim));
        }
        let claim = budget.claim_bytes(columns[0].len().saturating_mul(4 * shape.len() + 4))?;
        sort_rows(&mut columns, shape.len(), budget)?;
        dedup_rows(&mut columns, budget)?;
        let len = columns[0].len();
        let mut starts = Vec::new();
        if shape.len() > 1 && shape[0] as usize / 4 <= len {
            starts.resize(shape[0] as usize + 1, 0);
            columns[0].iter().for_each(|&first| starts[first as usize + 1] += 1);
            (1..starts.len()).for_each(|at| starts[at] += starts[at - 1]);
        }
        let storage = Storage::Sparse { columns, starts };
        Ok(Self { shape: shape.into(), len, storage, _claim: Some(claim) })
    }

    pub fn shape(&self) -> &[u32] {
        &self.shape
    }

    pub fn len(&self) -> usize {
        self.len
    }

    pub fn tensor(&self) -> Option<&BitTensor> {
        match &self.storage {
            Storage::Dense(tensor) => Some(tensor),
            Storage::Sparse { .. } => None,
        }
    }

    pub fn to_tensor(&self, budget: &Budget) -> Result<BitTensor> {
        let _claim = claim_dense(&self.shape, budget)?;
        match &self.storage {
            Storage::Dense(tensor) => Ok(tensor.clone()),
            Storage::Sparse { columns, .. } => {
                let mut tensor = empty_tensor(&self.shape)?;
                paint_columns(&mut tensor, &self.shape, columns, budget).map(|()| tensor)
            }
        }
    }

    /// The last positions of the tuples that start with `prefix`, which is inside the shape.
    #[inline(always)]
    pub fn row(&self, prefix: &[u32]) -> View<'_> {
        match &self.storage {
            Storage::Dense(tensor) => {
                let width = self.shape.last().map_or(1, |last| last.div_ceil(64) as usize);
                let start = rank(prefix, &self.shape) * width;
                View::Bits { first: 0, words: &tensor.words()[start..start + width] }
            }
            Storage::Sparse { columns, starts } => {
                View::Sorted(&columns[prefix.len()][matching(columns, starts, prefix)])
            }
        }
    }

    #[inline]
    pub fn contains(&self, tuple: &[u32]) -> bool {
        match tuple.split_last() {
            Some((&last, prefix)) => self.row(prefix).contains(last),
            None => self.len > 0,
        }
    }

    /// How many tuples come before this one, if it is in the index and the index is sparse.
    #[inline]
    pub fn position(&self, tuple: &[u32]) -> Option<usize> {
        let Storage::Sparse { columns, starts } = &self.storage else { return None };
        matching(columns, starts, tuple).next()
    }

    /// Each prefix with its row, in order. Empty rows may be among them.
    pub fn rows(&self) -> Box<dyn Iterator<Item = (Indices, View<'_>)> + Send + '_> {
        let outer = &self.shape[..self.shape.len().saturating_sub(1)];
        let Storage::Sparse { columns, .. } = &self.storage else {
            let prefixes = all_tuples(outer).take(if self.len == 0 { 0 } else { usize::MAX });
            return Box::new(prefixes.map(|prefix| (prefix.clone(), self.row(&prefix))));
        };
        let (leading, last) = (&columns[..outer.len()], &columns[outer.len()]);
        let mut start = 0;
        Box::new(std::iter::from_fn(move || {
            let first = Some(start).filter(|&start| start < self.len)?;
            let differs = |&row: &usize| leading.iter().any(|column| column[row] != column[first]);
            start = (first..self.len).find(differs).unwrap_or(self.len);
            let prefix = leading.iter().map(|column| column[first]).collect();
            Some((prefix, View::Sorted(&last[first..start])))
        }))
    }

    /// The tuples, in lexicographic order.
    pub fn tuples(&self) -> impl Iterator<Item = Indices> + Send {
        self.rows().flat_map(move |(prefix, row)| {
            row.iter().map(move |last| {
                prefix.iter().copied().chain([last]).take(self.shape.len()).collect()
            })
        })
    }

    /// The projection on `axes`, in that order. There is at least one, and none twice.
    pub(super) fn arrange(
        &self,
        axes: &[usize],
        dense: Option<bool>,
        budget: &Budget,
    ) -> Result<Self> {
        let shape: Indices = axes.iter().map(|&axis| self.shape[axis]).collect();
        let mut scratch = budget.claim();
        let mut listed = |count: usize| scratch.resize(self.len.saturating_mul(4 * count));
        let columns = match &self.storage {
            Storage::Dense(tensor) if dense.unwrap_or_else(|| suits_dense(&shape, self.len)) => {
                let _copy = claim_dense(&self.shape, budget)?;
                let claim = claim_dense(&shape, budget)?;
                return Ok(Self::from_tensor(arrange_tensor(tensor, axes, budget)?, claim));
            }
            Storage::Dense(_) => {
                listed(axes.len())?;
                let mut columns = vec![Vec::with_capacity(self.len); axes.len()];
                let mut meter = budget.meter();
                for tuple in self.tuples() {
                    meter.spend(1)?;
                    columns.iter_mut().zip(axes).for_each(|(to, &axis)| to.push(tuple[axis]));
                }
                columns
            }
            Storage::Sparse { columns, .. } => {
                listed(axes.len())?;
                axes.iter().map(|&axis| columns[axis].clone()).collect()
            }
        };
        drop(scratch);
        Self::from_columns(&shape, columns, dense, budget)
    }
}

fn arrange_tensor(tensor: &BitTensor, axes: &[usize], budget: &Budget) -> Result<BitTensor> {
    let mut tensor = std::borrow::Cow::Borrowed(tensor);
    let mut present: Vec<usize> = (0..tensor.shape().len()).collect();
    while let Some(unused) = present.iter().position(|axis| !axes.contains(axis)) {
        budget.poll()?;
        tensor = std::borrow::Cow::Owned(tensor.any(unused)?);
        present.remove(unused);
    }
    for (to, axis) in axes.iter().enumerate().rev() {
        if let Some(from) = present[..to].iter().position(|other| other == axis) {
            tensor = std::borrow::Cow::Owned(tensor.swap_axes_within(from, to, budget)?);
            present.swap(from, to);
        }
    }
    Ok(tensor.into_owned())
}

/// The tuples that start with `prefix`.
#[inline(always)]
fn matching(columns: &[Vec<u32>], starts: &[u32], prefix: &[u32]) -> Range<usize> {
    let (mut range, done) = match prefix.first() {
        Some(&first) if !starts.is_empty() => {
            (starts[first as usize] as usize..starts[first as usize + 1] as usize, 1)
        }
        _ => (0..columns[0].len(), 0),
    };
    for (column, &value) in columns[done..].iter().zip(&prefix[done..]) {
        let values = &column[range.clone()];
        let start = values.partition_point(|&other| other < value);
        let len = values[start..].partition_point(|&other| other == value);
        range = range.start + start..range.start + start + len;
    }
    range
}

/// Sets the bits of one row of a tensor of this shape.
pub(super) fn paint_row(
    tensor: &mut BitTensor,
    shape: &[u32],
    prefix: &[u32],
    row: View<'_>,
    simd: Simd,
) {
    let length = shape.last().copied().unwrap_or(1);
    let width = length.div_ceil(64) as usize;
    let start = rank(prefix, shape) * width;
    row.within(0, length).paint(simd, 0, &mut tensor.words_mut()[start..start + width]);
}
