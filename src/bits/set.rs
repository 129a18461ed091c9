//! A set of positions on one axis that is narrowed step by step.

use std::mem::take;

use super::view::each_word;
use super::{Simd, View, low_bits, set_bits};
use crate::base::error::Result;

/// How many positions a vector of values covers.
pub(crate) const LANES: usize = 64;

/// The positions that one vector of values is for.
#[derive(Clone, Copy)]
pub(crate) enum Lanes<'a> {
    /// So many consecutive positions.
    Run {
        start: u32,
        len: usize,
    },
    Picked(&'a [u32]),
}

impl Lanes<'_> {
    pub fn len(self) -> usize {
        match self {
            Lanes::Run { len, .. } => len,
            Lanes::Picked(list) => list.len(),
        }
    }
}

#[derive(Clone, Copy, Default)]
enum Form<'a> {
    #[default]
    Range,
    /// A row of an index, not copied until something is taken out.
    Borrowed(&'a [u32]),
    List,
    /// `words` covers exactly the words that `start..end` touches.
    Bits,
}

/// A set of positions that takes the cheapest form: a range, a sorted list or bits.
/// It keeps its buffers, so a set that is used again does not allocate.
#[derive(Default)]
pub(crate) struct Set<'a> {
    form: Form<'a>,
    /// The positions of a range, and the bounds of bits.
    start: u32,
    end: u32,
    list: Vec<u32>,
    words: Vec<u64>,
}

impl<'a> Set<'a> {
    #[inline]
    pub fn view(&self) -> View<'_> {
        match self.form {
            Form::Range => View::Range(self.start, self.end),
            Form::Borrowed(list) => View::Sorted(list),
            Form::List => View::Sorted(&self.list),
            Form::Bits => View::Bits { first: self.start / 64, words: &self.words },
        }
    }

    /// The tightest range that is known to hold every position.
    #[inline]
    pub fn extent(&self) -> (u32, u32) {
        match self.form {
            Form::Range | Form::Bits => (self.start, self.end),
            _ => self.view().extent(),
        }
    }

    #[inline]
    pub fn is_empty(&self, simd: Simd) -> bool {
        match self.form {
            Form::Bits => !simd.any(&self.words),
            _ => self.view().weight() == 0,
        }
    }

    #[inline]
    pub fn reset(&mut self, start: u32, end: u32) {
        (self.form, self.start, self.end) = (Form::Range, start, end.max(start));
    }

    #[inline]
    pub fn clear(&mut self) {
        self.reset(0, 0);
    }

    /// Becomes the part of `other` within `start..end`.
    #[inline]
    pub fn copy_from(&mut self, other: &Set<'a>, start: u32, end: u32, simd: Simd) {
        let (own_start, own_end) = other.extent();
        self.reset(start.max(own_start), end.min(own_end));
        match other.form {
            Form::Range => {}
            Form::Borrowed(list) => self.intersect_row(View::Sorted(list), simd),
            _ => self.intersect(other.view(), simd),
        }
    }

    /// Keeps the positions within `start..end`.
    #[inline]
    pub fn clip(&mut self, start: u32, end: u32) {
        match self.form {
            Form::Range => self.reset(self.start.max(start), self.end.min(end)),
            Form::Borrowed(list) => {
                self.reset(start, end);
                self.borrow(list);
            }
            Form::List => self.list.retain(|position| (start..end).contains(position)),
            Form::Bits => {
                let (start, end) = (self.start.max(start), self.end.min(end));
                if start >= end {
                    return self.clear();
                }
                self.words.truncate((end.div_ceil(64) - self.start / 64) as usize);
                self.words.drain(..(start / 64 - self.start / 64) as usize);
                self.adopt_words(start, end);
            }
        }
    }

    /// Like [`intersect`](Self::intersect), but free for a range and a sorted row.
    #[inline]
    pub fn intersect_row(&mut self, row: View<'a>, simd: Simd) {
        match (self.form, row) {
            (Form::Range, View::Sorted(list)) => self.borrow(list),
            _ => self.intersect(row, simd),
        }
    }

    /// Takes time in proportion to the smaller side.
    pub fn intersect(&mut self, other: View<'_>, simd: Simd) {
        match (self.form, other) {
            (_, View::Range(start, end)) => self.clip(start, end),
            (Form::Range | Form::Bits, _) => match other.within(self.start, self.end) {
                View::Bits { first, words } => {
                    let (start, end) = View::Bits { first, words }.extent();
                    self.clip(start, end);
                    if let Form::Bits = self.form {
                        simd.combine(&mut self.words, words, |a, b| a & b);
                    } else if self.start < self.end {
                        self.words.clear();
                        self.words.extend_from_slice(words);
                        self.adopt_words(self.start, self.end);
                    }
                }
                listed => self.pick(listed),
            },
            (_, View::Sorted(list)) if list.len() < self.view().weight() / 8 => {
                let mut kept = Vec::with_capacity(list.len());
                kept.extend(list.iter().filter(|&&position| self.view().contains(position)));
                self.list.clear();
                self.list.append(&mut kept);
                self.form = Form::List;
            }
            _ => self.sift(other, true),
        }
    }

    pub fn subtract(&mut self, other: View<'_>, simd: Simd) {
        let (start, end) = self.extent();
        let other = other.within(start, end);
        match (self.form, other) {
            _ if other.weight() == 0 => {}
            (_, View::Range(from, to)) if from == start => self.clip(to, end),
            (_, View::Range(from, to)) if to == end => self.clip(start, from),
            (Form::Borrowed(_) | Form::List, _) => self.sift(other, false),
            _ => {
                let (first, words) = self.bits();
                let mut clear = |word: u32, mask: u64| words[(word - first) as usize] &= !mask;
                match other {
                    View::Range(from, to) => each_word(from, to, clear),
                    View::Sorted(list) => list.iter().for_each(|at| clear(at / 64, 1 << (at % 64))),
                    View::Bits { first: from, words: other } => {
                        simd.combine(&mut words[(from - first) as usize..], other, |a, b| a & !b);
                    }
                }
            }
        }
    }

    /// Keeps the positions that pass `test`, trying them in increasing order.
    #[inline]
    pub fn retain(&mut self, mut test: impl FnMut(u32) -> Result<bool>) -> Result<()> {
        if let Form::Range | Form::Bits = self.form {
            let (first, words) = self.bits();
            for (index, word) in (first..).zip(words) {
                for bit in set_bits(*word) {
                    *word ^= u64::from(!test(index * 64 + bit)?) << bit;
                }
            }
            return Ok(());
        }
        let list = self.owned_list();
        let mut kept = 0;
        for at in 0..list.len() {
            list[kept] = list[at];
            kept += usize::from(test(list[at])?);
        }
        list.truncate(kept);
        Ok(())
    }

    /// Keeps the positions whose bit is set in what `test` gives for their lanes.
    /// A run may hold positions that are not in the set, but none past its end.
    #[inline]
    pub fn retain_lanes(&mut self, mut test: impl FnMut(Lanes<'_>) -> Result<u64>) -> Result<()> {
        if let Form::Range | Form::Bits = self.form {
            let end = self.end;
            let (first, words) = self.bits();
            for (index, word) in (first..).zip(words).filter(|(_, word)| **word != 0) {
                let len = LANES.min((end - index * 64) as usize);
                *word &= test(Lanes::Run { start: index * 64, len })?;
            }
            return Ok(());
        }
        let list = self.owned_list();
        let mut kept = 0;
        for from in (0..list.len()).step_by(LANES) {
            let lanes = &list[from..list.len().min(from + LANES)];
            for bit in set_bits(test(Lanes::Picked(lanes))? & low_bits(lanes.len() as u32)) {
                list[kept] = list[from + bit as usize];
                kept += 1;
            }
        }
        list.truncate(kept);
        Ok(())
    }

    /// Turns a range into bits, and gives the index of the first word and the words.
    #[inline]
    pub(super) fn bits(&mut self) -> (u32, &mut [u64]) {
        if let Form::Range = self.form {
            self.words.clear();
            if self.start == self.end {
                return (0, &mut []);
            }
            self.words.resize((self.end.div_ceil(64) - self.start / 64) as usize, u64::MAX);
            self.adopt_words(self.start, self.end);
        }
        (self.start / 64, &mut self.words)
    }

    /// Takes `words` as the set, less any bits outside `start..end`, which is not empty.
    #[inline]
    fn adopt_words(&mut self, start: u32, end: u32) {
        let last = self.words.len() - 1;
        self.words[0] &= u64::MAX << (start % 64);
        self.words[last] &= low_bits((end - 1) % 64 + 1);
        (self.form, self.start, self.end) = (Form::Bits, start, end);
    }

    /// Narrows a range to the part of `list` in it.
    #[inline]
    fn borrow(&mut self, list: &'a [u32]) {
        if let View::Sorted(list) = View::Sorted(list).within(self.start, self.end) {
            self.form = Form::Borrowed(list);
        }
    }

    /// Becomes the list of those `candidates` that are in this range or these bits.
    fn pick(&mut self, candidates: View<'_>) {
        let mut list = take(&mut self.list);
        list.clear();
        match (self.view(), candidates) {
            (View::Range(..), View::Sorted(all)) => list.extend_from_slice(all),
            (own, _) => list.extend(candidates.iter().filter(|&at| own.contains(at))),
        }
        (self.form, self.list) = (Form::List, list);
    }

    #[inline]
    fn owned_list(&mut self) -> &mut Vec<u32> {
        if let Form::Borrowed(list) = std::mem::replace(&mut self.form, Form::List) {
            self.list.clear();
            self.list.extend_from_slice(list);
        }
        &mut self.list
    }

    /// Keeps the listed positions whose membership of `other` is `wanted`.
    fn sift(&mut self, other: View<'_>, wanted: bool) {
        let list = self.owned_list();
        let mut kept = 0;
        match other {
            // Lists of like length are merged, which beats a search for each.
            View::Sorted(other) if other.len() > 8 && other.len() < 8 * list.len() => {
                let (mut at, mut other_at) = (0, 0);
                while let (Some(&own), Some(&theirs)) = (list.get(at), other.get(other_at)) {
                    list[kept] = own;
                    kept += usize::from(if wanted { own == theirs } else { own < theirs });
                    at += usize::from(own <= theirs);
                    other_at += usize::from(theirs <= own);
                }
                if !wanted {
                    list.copy_within(at.., kept);
                    kept += list.len() - at;
                }
            }
            _ => {
                for at in 0..list.len() {
                    list[kept] = list[at];
                    kept += usize::from(other.contains(list[at]) == wanted);
                }
            }
        }
        list.truncate(kept);
    }
}
