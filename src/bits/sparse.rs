//! Holding a set of tuples as sorted columns.
//!
//! The tuples are distinct and in lexicographic order, so those that share a prefix lie together,
//! and their last positions are a sorted slice of the last column. With the offsets into the first
//! column, two columns are a matrix in the *compressed sparse row* format.

use std::ops::Range;

use super::shape::Indices;
use super::sort::{dedup_rows, sort_rows};
use super::view::View;
use crate::base::budget::Budget;
use crate::base::error::Result;

/// Offsets are kept only if there are about this many for each tuple, or fewer.
const OFFSETS_PER_TUPLE: usize = 4;

#[derive(Debug)]
pub(super) struct SortedColumns {
    /// One for each axis, and at least one. They are equally long.
    columns: Vec<Vec<u32>>,
    /// The tuples that start with `p` are `offsets[p]..offsets[p + 1]`. It may be empty.
    offsets: Vec<u32>,
}

impl SortedColumns {
    pub fn empty(axes: usize) -> Self {
        debug_assert!(axes > 0);
        Self { columns: vec![Vec::new(); axes], offsets: Vec::new() }
    }

    /// From tuples in any order, with repeats.
    pub fn new(shape: &[u32], mut columns: Vec<Vec<u32>>, budget: &Budget) -> Result<Self> {
        debug_assert_eq!(columns.len(), shape.len());
        sort_rows(&mut columns, shape.len(), budget)?;
        dedup_rows(&mut columns, budget)?;
        let mut offsets = Vec::new();
        if shape.len() > 1 && shape[0] as usize / OFFSETS_PER_TUPLE <= columns[0].len() {
            offsets.resize(shape[0] as usize + 1, 0);
            for &first in &columns[0] {
                offsets[first as usize + 1] += 1;
            }
            for at in 1..offsets.len() {
                offsets[at] += offsets[at - 1];
            }
        }
        Ok(Self { columns, offsets })
    }

    /// The number of tuples.
    pub fn len(&self) -> usize {
        self.columns[0].len()
    }

    pub fn columns(&self) -> &[Vec<u32>] {
        &self.columns
    }

    /// The positions that follow `prefix` in the tuples that start with it.
    #[inline(always)]
    pub fn row(&self, prefix: &[u32]) -> &[u32] {
        &self.columns[prefix.len()][self.starting_with(prefix)]
    }

    /// The tuples that start with `prefix`, which is inside the shape.
    ///
    /// ```text
    /// range = all tuples, or those that the offsets give for the first position
    /// for each further position of the prefix:
    ///     narrow the range by binary search in its column, which is sorted within the range
    /// ```
    #[inline(always)]
    pub fn starting_with(&self, prefix: &[u32]) -> Range<usize> {
        debug_assert!(prefix.len() <= self.columns.len());
        let (mut range, matched) = match prefix.first() {
            Some(&first) if !self.offsets.is_empty() => {
                let start = self.offsets[first as usize] as usize;
                let end = self.offsets[first as usize + 1] as usize;
                (start..end, 1)
            }
            _ => (0..self.columns[0].len(), 0),
        };
        for (column, &wanted) in self.columns[matched..].iter().zip(&prefix[matched..]) {
            let positions = &column[range.clone()];
            let skipped = positions.partition_point(|&position| position < wanted);
            let len = positions[skipped..].partition_point(|&position| position == wanted);
            let start = range.start + skipped;
            range = start..start + len;
        }
        range
    }

    /// Each prefix that has a tuple, with its row, in order.
    pub fn rows(&self) -> Rows<'_> {
        let (last, leading) = self.columns.split_last().expect("there is a column");
        Rows { leading, last, next: 0 }
    }
}

pub(super) struct Rows<'a> {
    /// The columns of the prefixes.
    leading: &'a [Vec<u32>],
    last: &'a [u32],
    /// The first tuple of the next row.
    next: usize,
}

impl<'a> Iterator for Rows<'a> {
    type Item = (Indices, View<'a>);

    fn next(&mut self) -> Option<Self::Item> {
        let start = self.next;
        if start == self.last.len() {
            return None;
        }
        let mut end = start + 1;
        while end < self.last.len() && self.leading.iter().all(|at| at[end] == at[start]) {
            end += 1;
        }
        self.next = end;
        let prefix = self.leading.iter().map(|column| column[start]).collect();
        Some((prefix, View::Sorted(&self.last[start..end])))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rows_are_found_with_and_without_offsets() {
        for (length, has_offsets) in [(4, true), (1000, false)] {
            let columns = vec![vec![3, 0, 3, 3], vec![7, 5, 2, 7]];
            let sorted = SortedColumns::new(&[length, 9], columns, &Budget::unlimited()).unwrap();
            assert_eq!(!sorted.offsets.is_empty(), has_offsets);
            assert_eq!(sorted.row(&[0]), [5]);
            assert!(sorted.row(&[1]).is_empty());
            assert_eq!(sorted.row(&[3]), [2, 7]);
            assert_eq!(sorted.starting_with(&[3, 7]), 2..3);
        }
    }
}
