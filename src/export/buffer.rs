//! Writing many small pieces at the speed of memory.

use std::fmt;
use std::io::Write;

use crate::base::error::Result;
use crate::{Structure, TypeId};

/// How much is collected before it is written. It stays in the cache, and fills a pipe.
const CAPACITY: usize = 1 << 16;
/// The largest type whose spellings are kept.
const MAX_SPELT: usize = 1 << 13;
/// The most spellings that are kept for all types together.
const MAX_SPELLINGS: usize = 1 << 18;

/// Up to 15 bytes, and their number. Copying all 16 takes one instruction.
#[derive(Clone, Copy, Default)]
pub(super) struct Short([u8; 16]);

impl Short {
    pub const fn new(text: &[u8]) -> Option<Self> {
        let mut bytes = [0; 16];
        if text.len() >= bytes.len() {
            return None;
        }
        bytes.split_at_mut(text.len()).0.copy_from_slice(text);
        bytes[15] = text.len() as u8;
        Some(Self(bytes))
    }
}

/// A piece of text that is written often.
pub(super) enum Piece {
    Short(Short),
    Long(Box<str>),
}

impl Piece {
    pub fn new(text: &str) -> Self {
        Short::new(text.as_bytes()).map_or_else(|| Self::Long(text.into()), Self::Short)
    }
}

pub(super) struct Buffer<W> {
    out: W,
    /// Only the first `len` count. Keeping the rest there lets a short piece be copied whole.
    bytes: Vec<u8>,
    len: usize,
    /// For each type, how its elements were spelt. An empty spelling is not known yet.
    spellings: Vec<Vec<Short>>,
    /// Their number.
    spelt: usize,
}

impl<W: Write> Buffer<W> {
    pub fn new(out: W) -> Self {
        Self { out, bytes: Vec::new(), len: 0, spellings: Vec::new(), spelt: 0 }
    }

    /// For going on with other types.
    pub fn forget_spellings(&mut self) {
        self.spellings.clear();
        self.spelt = 0;
    }

    /// The next `count` bytes.
    #[inline(always)]
    fn room(&mut self, count: usize) -> &mut [u8] {
        if self.bytes.len() < self.len + count {
            self.grow(count);
        }
        &mut self.bytes[self.len..self.len + count]
    }

    #[cold]
    fn grow(&mut self, count: usize) {
        self.bytes.resize(2 * (self.len + count), 0);
    }

    #[inline(always)]
    pub fn text(&mut self, text: &str) {
        self.room(text.len()).copy_from_slice(text.as_bytes());
        self.len += text.len();
    }

    #[inline(always)]
    pub fn short(&mut self, Short(bytes): Short) {
        self.room(16).copy_from_slice(&bytes);
        self.len += usize::from(bytes[15]);
    }

    #[inline(always)]
    pub fn piece(&mut self, piece: &Piece) {
        match piece {
            Piece::Short(short) => self.short(*short),
            Piece::Long(text) => self.text(text),
        }
    }

    #[inline]
    pub fn integer(&mut self, integer: impl itoa::Integer) {
        self.text(itoa::Buffer::new().format(integer));
    }

    /// Writes a piece, elements that were spelt before, and an ending, with one check for room.
    /// It writes nothing and returns false if any of them is not at hand.
    #[inline(always)]
    pub fn spelt(
        &mut self,
        opening: &Piece,
        types: &[TypeId],
        indices: &[u32],
        ending: Short,
    ) -> bool {
        const MOST: usize = 6;
        let (&Piece::Short(opening), 0..=MOST) = (opening, indices.len()) else { return false };
        self.room(256 + 16);
        let Some(window) = self.bytes[self.len..].first_chunk_mut::<{ 256 + 16 }>() else {
            return false;
        };
        // A position of eight bits is always within the window.
        let mut at = 0_u8;
        let mut put = |Short(bytes): &Short| {
            window[usize::from(at)..][..16].copy_from_slice(bytes);
            at = at.wrapping_add(bytes[15]);
        };
        put(&opening);
        for (ty, &index) in types.iter().zip(indices) {
            match self.spellings.get(ty.index()).and_then(|known| known.get(index as usize)) {
                Some(short) if short.0[15] > 0 => put(short),
                _ => return false,
            }
        }
        put(&ending);
        self.len += usize::from(at);
        true
    }

    /// Writes an element as `spell` does, which it calls only once for each of a small type.
    #[inline]
    pub fn element(
        &mut self,
        structure: &Structure,
        ty: TypeId,
        index: u32,
        spell: impl FnOnce(&mut Self),
    ) {
        let known = self.spellings.get(ty.index()).and_then(|known| known.get(index as usize));
        if let Some(&short) = known.filter(|short| short.0[15] > 0) {
            return self.short(short);
        }
        let start = self.len;
        spell(self);
        let size = structure.domain(ty).map_or(0, |domain| domain.len());
        if size <= MAX_SPELT {
            self.keep_spelling(ty, size, index, start);
        }
    }

    /// Keeps what was written from `start` on as the spelling of an element, if there is room.
    fn keep_spelling(&mut self, ty: TypeId, size: usize, index: u32, start: usize) {
        let Some(short) = Short::new(&self.bytes[start..self.len]) else { return };
        if self.spellings.len() <= ty.index() {
            self.spellings.resize_with(ty.index() + 1, Vec::new);
        }
        let known = &mut self.spellings[ty.index()];
        if known.is_empty() {
            if self.spelt + size > MAX_SPELLINGS {
                return;
            }
            self.spelt += size;
            known.resize(size, Short::default());
        }
        known[index as usize] = short;
    }

    /// A place to [`rewind`](Self::rewind) to, until the next [`spill`](Self::spill).
    #[inline(always)]
    pub fn mark(&self) -> usize {
        self.len
    }

    #[inline(always)]
    pub fn rewind(&mut self, mark: usize) {
        self.len = mark;
    }

    /// For `write!`, on text that is short or seldom written.
    pub fn write_fmt(&mut self, text: fmt::Arguments<'_>) {
        struct Adapter<'a, W>(&'a mut Buffer<W>);
        impl<W: Write> fmt::Write for Adapter<'_, W> {
            fn write_str(&mut self, text: &str) -> fmt::Result {
                self.0.text(text);
                Ok(())
            }
        }
        fmt::write(&mut Adapter(self), text).expect("the buffer takes any text");
    }

    /// Writes text that may be long, without holding it whole.
    pub fn stream(&mut self, text: impl fmt::Display) -> Result<()> {
        self.write_out()?;
        let mut out = std::io::BufWriter::with_capacity(CAPACITY, &mut self.out);
        write!(out, "{text}")?;
        Ok(out.flush()?)
    }

    /// Writes what was collected, if that is enough.
    #[inline(always)]
    pub fn spill(&mut self) -> Result<()> {
        if self.len < CAPACITY { Ok(()) } else { self.write_out() }
    }

    fn write_out(&mut self) -> Result<()> {
        Ok(self.out.write_all(&self.bytes[..std::mem::take(&mut self.len)])?)
    }

    pub fn flush(&mut self) -> Result<()> {
        self.write_out()?;
        Ok(self.out.flush()?)
    }

    pub fn into_inner(self) -> W {
        self.out
    }
}

/// Whether a recursion over nodes should see to its stack here. Another grounder may nest them without limit.
#[inline(always)]
pub(super) fn needs_stack(depth: u32) -> bool {
    depth % 32 == 31
}

#[cold]
pub(super) fn with_more_stack<T>(work: impl FnOnce() -> T) -> T {
    crate::base::with_stack(16, work)
}
