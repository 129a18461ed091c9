//! A borrowed set of positions on one axis.

use super::simd::Simd;
use super::word::{each_word, take_lowest_bit};

/// A borrowed set of positions, in whichever form its owner holds it.
#[derive(Clone, Copy, Debug)]
pub(crate) enum View<'a> {
    /// From the first up to, but without, the second. It is empty unless the first is less.
    Range(u32, u32),
    /// Strictly increasing.
    Sorted(&'a [u32]),
    /// `words[0]` holds the positions from `64 * first`.
    Bits { first: u32, words: &'a [u64] },
}

impl<'a> View<'a> {
    pub const EMPTY: View<'static> = View::Sorted(&[]);

    /// The number of positions.
    #[inline]
    pub fn len(self, simd: Simd) -> usize {
        match self {
            View::Range(start, end) => end.saturating_sub(start) as usize,
            View::Sorted(list) => list.len(),
            View::Bits { words, .. } => simd.count(words),
        }
    }

    /// About the steps that it takes to go through the set. If there are none, it is empty.
    #[inline]
    pub fn weight(self) -> usize {
        match self {
            View::Range(start, end) => end.saturating_sub(start) as usize,
            View::Sorted(list) => list.len(),
            View::Bits { words, .. } => words.len(),
        }
    }

    #[inline]
    pub fn contains(self, position: u32) -> bool {
        match self {
            View::Range(start, end) => (start..end).contains(&position),
            View::Sorted(list) => list.binary_search(&position).is_ok(),
            View::Bits { first, words } => {
                // A position before the first word wraps around to an index past the last.
                let index = (position / 64).wrapping_sub(first) as usize;
                words.get(index).is_some_and(|word| word >> (position % 64) & 1 == 1)
            }
        }
    }

    /// The start and the end of a range that holds every position.
    #[inline]
    pub fn extent(self) -> (u32, u32) {
        match self {
            View::Range(start, end) => (start, end),
            View::Sorted([]) => (0, 0),
            View::Sorted(list) => (list[0], list[list.len() - 1] + 1),
            View::Bits { first, words } => (first * 64, (first + words.len() as u32) * 64),
        }
    }

    /// The part within `start..end`. Bits are cut at whole words only.
    #[inline(always)]
    pub fn within(self, start: u32, end: u32) -> Self {
        if start >= end {
            return View::EMPTY;
        }
        match self {
            View::Range(own_start, own_end) => View::Range(own_start.max(start), own_end.min(end)),
            View::Sorted(mut list) => {
                if list.first().is_some_and(|&first| first < start) {
                    list = &list[list.partition_point(|&position| position < start)..];
                }
                if list.last().is_some_and(|&last| last >= end) {
                    list = &list[..list.partition_point(|&position| position < end)];
                }
                View::Sorted(list)
            }
            View::Bits { first, words } => {
                let from = (start / 64).max(first);
                let to = end.div_ceil(64).min(first + words.len() as u32);
                if from >= to {
                    return View::EMPTY;
                }
                let words = &words[(from - first) as usize..(to - first) as usize];
                View::Bits { first: from, words }
            }
        }
    }

    #[inline(always)]
    pub fn iter(self) -> Positions<'a> {
        match self {
            View::Range(start, end) => Positions::Range(start..end),
            View::Sorted(list) => Positions::Sorted(list.iter()),
            View::Bits { first, words } => {
                Positions::Bits { next: first * 64, word: 0, words: words.iter() }
            }
        }
    }

    /// Sets the bits of these positions in `words`, which start at `64 * first` and hold them all.
    #[inline]
    pub(super) fn insert_into(self, simd: Simd, first: u32, words: &mut [u64]) {
        match self {
            View::Range(start, end) => {
                each_word(start, end, |word, mask| words[(word - first) as usize] |= mask);
            }
            View::Sorted(list) => {
                for &position in list {
                    words[(position / 64 - first) as usize] |= 1 << (position % 64);
                }
            }
            View::Bits { first: own_first, words: own } => {
                let words = &mut words[(own_first - first) as usize..];
                debug_assert!(own.len() <= words.len());
                simd.combine(words, own, |a, b| a | b);
            }
        }
    }
}

/// The positions in a [`View`], in increasing order.
pub(crate) enum Positions<'a> {
    Range(std::ops::Range<u32>),
    Sorted(std::slice::Iter<'a, u32>),
    /// `word` is what is left of the 64 positions before `next`.
    Bits {
        next: u32,
        word: u64,
        words: std::slice::Iter<'a, u64>,
    },
}

impl Iterator for Positions<'_> {
    type Item = u32;

    #[inline]
    fn next(&mut self) -> Option<u32> {
        match self {
            Positions::Range(range) => range.next(),
            Positions::Sorted(list) => list.next().copied(),
            Positions::Bits { next, word, words } => {
                while *word == 0 {
                    *word = *words.next()?;
                    *next += 64;
                }
                Some(*next - 64 + take_lowest_bit(word))
            }
        }
    }
}
