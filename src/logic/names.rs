//! The names of one enumerated type, numbered in order.

use std::borrow::Cow;
use std::hash::BuildHasher;

use hashbrown::{DefaultHashBuilder, HashMap};

use super::spelling::canonical;

/// How many names are looked up side by side, so that their cache misses overlap.
const GROUP: usize = 32;
/// The top byte of the key of a long name. No UTF-8 text holds it.
const LONG: u64 = 0xff << 56;

/// Distinct names in one buffer, with a table from name to number.
///
/// Reading big enumerations is mostly waiting for this table. Unlike a general hash map it costs
/// one cache miss a name, as a short name is its own key, and it takes many names at once.
#[derive(Clone, Debug, Default)]
pub(super) struct Names {
    /// Their canonical spellings.
    text: String,
    ends: Vec<usize>,
    /// The few that were given in another spelling.
    respelt: HashMap<u32, Box<str>>,
    /// Open addressing, at most two thirds full. A key of 0 marks a free slot.
    slots: Vec<Slot>,
    hasher: DefaultHashBuilder,
}

#[derive(Clone, Copy, Debug, Default)]
#[repr(C, packed(4))]
struct Slot {
    key: u64,
    index: u32,
}

impl Names {
    pub fn len(&self) -> usize {
        self.ends.len()
    }

    /// A name as it was given.
    #[inline]
    pub fn get(&self, index: u32) -> &str {
        if !self.respelt.is_empty()
            && let Some(given) = self.respelt.get(&index)
        {
            return given;
        }
        self.canonical(index)
    }

    /// Whether the two have the same names in the same order, however they were spelt.
    pub fn is_same(&self, other: &Self) -> bool {
        self.ends == other.ends && self.text == other.text
    }

    #[inline]
    fn canonical(&self, index: u32) -> &str {
        let start = index.checked_sub(1).map_or(0, |previous| self.ends[previous as usize]);
        &self.text[start..self.ends[index as usize]]
    }

    /// Appends a name, which is not empty and holds no NUL. [`index`](Self::index) makes it findable.
    #[inline]
    pub fn push(&mut self, name: &str) {
        let spelling = canonical(name);
        if let Cow::Owned(_) = spelling {
            self.respelt.insert(self.len() as u32, name.into());
        }
        self.text.push_str(&spelling);
        self.ends.push(self.text.len());
    }

    /// Builds the table, and drops each name that came before.
    pub fn index(mut self) -> Self {
        let count = self.len() as u32;
        let mut slots = vec![Slot::default(); self.len() + self.len() / 2 + 1];
        let mut repeated = Vec::new();
        for start in (0..count).step_by(GROUP) {
            let group = start..count.min(start.saturating_add(GROUP as u32));
            let homes = self.touch(&slots, group.clone().map(|index| self.canonical(index)));
            for (index, (key, home)) in group.zip(homes) {
                match self.probe(&slots, self.canonical(index), key, home) {
                    Ok(_) => repeated.push(index),
                    Err(free) => slots[free] = Slot { key, index },
                }
            }
        }
        if repeated.is_empty() {
            self.slots = slots;
            return self;
        }
        let mut distinct = Self::default();
        let firsts = (0..count).filter(|index| repeated.binary_search(index).is_err());
        firsts.for_each(|index| distinct.push(self.get(index)));
        distinct.index()
    }

    pub fn find(&self, name: &str) -> Option<u32> {
        let name = canonical(name);
        let (key, home) = self.locate(&self.slots, &name);
        self.probe(&self.slots, &name, key, home).ok()
    }

    /// Appends the number of each name to `indices`, up to the first that is not there.
    pub fn find_all<'a>(&self, mut names: impl Iterator<Item = &'a str>, indices: &mut Vec<u32>) {
        let mut group = [""; GROUP];
        loop {
            let count = group.iter_mut().zip(&mut names).map(|(to, name)| *to = name).count();
            let homes = self.touch(&self.slots, group[..count].iter().copied());
            for (name, (key, home)) in group[..count].iter().zip(homes) {
                // Only a name that is not found can be in another spelling.
                let found = self.probe(&self.slots, name, key, home).ok();
                let Some(index) = found.or_else(|| self.find(name)) else { return };
                indices.push(index);
            }
            if count < GROUP {
                return;
            }
        }
    }

    /// Locates a group of names and pulls their slots into the cache.
    #[inline]
    fn touch<'a>(
        &self,
        slots: &[Slot],
        names: impl Iterator<Item = &'a str>,
    ) -> [(u64, usize); GROUP] {
        let mut homes = [(0, 0); GROUP];
        homes.iter_mut().zip(names).for_each(|(home, name)| *home = self.locate(slots, name));
        std::hint::black_box(homes.iter().fold(0, |any, &(_, home)| any | slots[home].key));
        homes
    }

    /// The key of a name and the slot at which its search starts.
    #[inline]
    fn locate(&self, slots: &[Slot], name: &str) -> (u64, usize) {
        let bytes = name.as_bytes();
        // Pieces that overlap cover any length without a loop.
        let last = |width: usize| 8 * (bytes.len() - width);
        let key = match (bytes, bytes.first_chunk().zip(bytes.last_chunk())) {
            ([.., 1..=255], Some((&low, &high))) if bytes.len() <= 8 => {
                u64::from(u32::from_le_bytes(low)) | u64::from(u32::from_le_bytes(high)) << last(4)
            }
            (&[first, .., end @ 1..=255] | &[first @ end @ 1..=255], None) => {
                u64::from(first)
                    | u64::from(bytes[bytes.len() / 2]) << (8 * (bytes.len() / 2))
                    | u64::from(end) << last(1)
            }
            _ => self.hasher.hash_one(name) | LONG,
        };
        let spread = self.hasher.hash_one(key).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        (key, ((u128::from(spread) * slots.len() as u128) >> 64) as usize)
    }

    /// The number of a name, or the free slot where it would go.
    #[inline]
    fn probe(&self, slots: &[Slot], name: &str, key: u64, mut at: usize) -> Result<u32, usize> {
        loop {
            let Slot { key: found, index } = slots[at];
            if found == key && (key < LONG || self.canonical(index) == name) {
                return Ok(index);
            }
            if found == 0 {
                return Err(at);
            }
            at = if at + 1 == slots.len() { 0 } else { at + 1 };
        }
    }
}
