//! A set of cells of one symbol, whose memory follows its size and not that of the symbol's domain.

use fixedbitset::FixedBitSet;
use hashbrown::HashSet;

use crate::bits::{Indices, rank, volume};

/// About the bits that one cell takes in a hash table.
const HASHED_BITS: u128 = 256;

pub(super) struct Seen {
    shape: Indices,
    cells: Cells,
}

enum Cells {
    Hashed(HashSet<Indices>),
    /// A bit for each tuple of the domain, once that takes no more room.
    Ranked(FixedBitSet),
}

impl Seen {
    pub fn new(shape: Indices) -> Self {
        Self { shape, cells: Cells::Hashed(HashSet::new()) }
    }

    /// Whether the cell is new.
    #[inline]
    pub fn insert(&mut self, indices: &[u32]) -> bool {
        let hashed = match &mut self.cells {
            Cells::Ranked(ranks) => return !ranks.put(rank(indices, &self.shape)),
            Cells::Hashed(hashed) => hashed,
        };
        if !hashed.insert(indices.into()) {
            return false;
        }
        let tuples = volume(&self.shape);
        if tuples <= HASHED_BITS * hashed.len() as u128 {
            let mut ranks = FixedBitSet::with_capacity(tuples as usize);
            for cell in hashed.iter() {
                ranks.insert(rank(cell, &self.shape));
            }
            self.cells = Cells::Ranked(ranks);
        }
        true
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn cells_stay_seen_when_the_set_turns_to_bits() {
        let mut seen = Seen::new([100, 10][..].into());
        for is_new in [true, false] {
            for at in 0..100 {
                assert_eq!(seen.insert(&[at, at % 10]), is_new);
            }
        }
        assert!(matches!(seen.cells, Cells::Ranked(_)));
    }
}
