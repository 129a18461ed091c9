//! A borrowed set of positions on one axis.

use super::{Simd, set_bits};

/// A borrowed set of positions, in whichever form its owner holds it.
#[derive(Clone, Copy, Debug)]
pub(crate) enum View<'a> {
    /// From the first up to, but without, the second.
    Range(u32, u32),
    /// Strictly increasing.
    Sorted(&'a [u32]),
    /// `words[0]` holds the positions from `64 * first`.
    Bits { first: u32, words: &'a [u64] },
}

impl<'a> View<'a> {
    pub const EMPTY: View<'static> = View::Sorted(&[]);

    #[inline]
    pub fn len(self, simd: Simd) -> usize {
        match self {
            View::Range(start, end) => end.saturating_sub(start) as usize,
            View::Sorted(list) => list.len(),
            View::Bits { words, .. } => simd.count(words),
        }
    }

    /// About the steps that it takes to go through the set.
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
            View::Bits { first, words } => words
                .get((position / 64).wrapping_sub(first) as usize)
                .is_some_and(|word| word >> (position % 64) & 1 == 1),
        }
    }

    /// A range that holds every position.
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
        match self {
            _ if start >= end => View::EMPTY,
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
    pub(super) fn paint(self, simd: Simd, first: u32, words: &mut [u64]) {
        match self {
            View::Range(start, end) => {
                each_word(start, end, |word, mask| words[(word - first) as usize] |= mask);
            }
            View::Sorted(list) => {
                list.iter().for_each(|&at| words[(at / 64 - first) as usize] |= 1 << (at % 64));
            }
            View::Bits { first: own_first, words: own } => {
                simd.combine(&mut words[(own_first - first) as usize..], own, |a, b| a | b);
            }
        }
    }
}

/// Calls `visit` with the index of each word that `start..end` touches, and the bits that it covers.
#[inline]
pub(super) fn each_word(start: u32, end: u32, mut visit: impl FnMut(u32, u64)) {
    if start >= end {
        return;
    }
    let (first, last) = (start / 64, (end - 1) / 64);
    let (head, tail) = (u64::MAX << (start % 64), u64::MAX >> (63 - (end - 1) % 64));
    if first == last {
        return visit(first, head & tail);
    }
    visit(first, head);
    (first + 1..last).for_each(|word| visit(word, u64::MAX));
    visit(last, tail);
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
                let bit = set_bits(*word).next()?;
                *word &= *word - 1;
                Some(*next - 64 + bit)
            }
        }
    }
}
