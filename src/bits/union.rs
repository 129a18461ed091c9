//! Collecting many sets of positions into one.

use super::simd::Simd;
use super::view::View;

/// Fewer positions than this are listed, however narrow the range.
const SHORT_LIST: usize = 8;
/// Clearing and reading so many words costs as much as listing and sorting one position.
const WORDS_PER_POSITION: usize = 4;

/// The union of sets within one range. It lists positions until bits are cheaper.
#[derive(Default)]
pub(crate) struct Union {
    start: u32,
    end: u32,
    /// In any order, with repeats. Unused once there are `words`.
    list: Vec<u32>,
    /// Empty, or all the words that `start..end` touches.
    words: Vec<u64>,
}

impl Union {
    /// Becomes empty. Positions outside `start..end` may be dropped from what is added.
    #[inline]
    pub fn reset(&mut self, (start, end): (u32, u32)) {
        self.start = start;
        self.end = end;
        self.list.clear();
        self.words.clear();
    }

    #[inline(always)]
    pub fn add(&mut self, set: View<'_>, simd: Simd) {
        let set = set.within(self.start, self.end);
        if set.weight() == 0 {
            return;
        }
        if let View::Range(start, end) = set
            && self.words.is_empty()
            && self.list.len() + set.weight() < SHORT_LIST
        {
            for position in start..end {
                self.list.push(position);
            }
            return;
        }
        self.add_many(set, simd);
    }

    fn add_many(&mut self, set: View<'_>, simd: Simd) {
        let first = self.start / 64;
        if self.words.is_empty() {
            let width = (self.end.div_ceil(64) - first) as usize;
            let cost_of_bits = width / WORDS_PER_POSITION;
            let stays_short = self.list.len() + set.weight() < SHORT_LIST + cost_of_bits;
            // The weight of bits counts words, and each may hold 64 positions.
            let has_many_words = matches!(set, View::Bits { .. }) && set.weight() >= cost_of_bits;
            if stays_short && !has_many_words {
                self.list.extend(set.iter());
                return;
            }
            self.words.resize(width, 0);
            for &position in &self.list {
                self.words[(position / 64 - first) as usize] |= 1 << (position % 64);
            }
        }
        set.insert_into(simd, first, &mut self.words);
    }

    /// The union so far, if it is held as bits.
    #[inline]
    pub fn bits(&self) -> Option<View<'_>> {
        if self.words.is_empty() {
            return None;
        }
        Some(View::Bits { first: self.start / 64, words: &self.words })
    }

    /// The union of all that was added.
    #[inline]
    pub fn finish(&mut self) -> View<'_> {
        if self.words.is_empty() {
            self.list.sort_unstable();
            self.list.dedup();
        }
        self.bits().unwrap_or(View::Sorted(&self.list))
    }
}
