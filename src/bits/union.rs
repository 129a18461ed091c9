//! Collecting many sets of positions into one.

use super::{Simd, View};

/// The union of sets within one range. It lists positions until bits are cheaper.
#[derive(Default)]
pub(crate) struct Union {
    start: u32,
    end: u32,
    /// In any order, with repeats. Unused once there are `words`.
    list: Vec<u32>,
    words: Vec<u64>,
}

impl Union {
    /// Becomes empty. Positions outside `start..end` may be dropped from what is added.
    #[inline]
    pub fn reset(&mut self, (start, end): (u32, u32)) {
        (self.start, self.end) = (start, end);
        self.list.clear();
        self.words.clear();
    }

    #[inline(always)]
    pub fn add(&mut self, set: View<'_>, simd: Simd) {
        let set = set.within(self.start, self.end);
        if set.weight() == 0 {
            return;
        }
        if let (View::Range(start, end), true) =
            (set, self.words.is_empty() && self.list.len() + set.weight() < 8)
        {
            return (start..end).for_each(|position| self.list.push(position));
        }
        self.add_many(set, simd);
    }

    fn add_many(&mut self, set: View<'_>, simd: Simd) {
        let first = self.start / 64;
        if self.words.is_empty() {
            let width = (self.end.div_ceil(64) - first) as usize;
            if self.list.len() + set.weight() < 8 + width / 4
                && !matches!(set, View::Bits { words, .. } if words.len() >= width / 4)
            {
                return self.list.extend(set.iter());
            }
            self.words.resize(width, 0);
            View::Sorted(&self.list).paint(simd, first, &mut self.words);
        }
        set.paint(simd, first, &mut self.words);
    }

    /// The union so far, if it is held as bits.
    #[inline]
    pub fn bits(&self) -> Option<View<'_>> {
        (!self.words.is_empty())
            .then_some(View::Bits { first: self.start / 64, words: &self.words })
    }

    #[inline]
    pub fn finish(&mut self) -> View<'_> {
        if self.words.is_empty() {
            self.list.sort_unstable();
            self.list.dedup();
        }
        self.bits().unwrap_or(View::Sorted(&self.list))
    }
}
