//! Writing many small pieces at the speed of memory.

use std::fmt;
use std::io::Write;

use crate::base::error::Result;
use crate::{Structure, TypeId};

/// How much is collected before it is written. It stays in the cache, and fills a pipe.
const CAPACITY: usize = 1 << 16;
/// The largest type whose spellings are kept.
const MAX_SPELT: usize = 1 << 16;

/// Up to 15 bytes, and their number. Copying all 16 takes one instruction.
#[derive(Clone, Copy, Default)]
struct Short([u8; 16]);

/// A piece of text that is written often.
#[derive(Clone)]
pub(super) enum Piece {
    Short([u8; 16]),
    Long(Box<[u8]>),
}

impl Short {
    fn new(text: &[u8]) -> Option<Self> {
        let mut bytes = [0; 16];
        bytes[..15].get_mut(..text.len())?.copy_from_slice(text);
        bytes[15] = text.len() as u8;
        Some(Self(bytes))
    }
}

impl Piece {
    pub fn new(text: &str) -> Self {
        Short::new(text.as_bytes())
            .map_or_else(|| Self::Long(text.as_bytes().into()), |short| Self::Short(short.0))
    }
}

pub(super) struct Buffer<W> {
    out: W,
    bytes: Vec<u8>,
    /// For each type, how its elements were spelt. An empty spelling is not known yet.
    spellings: Vec<Vec<Short>>,
}

impl<W: Write> Buffer<W> {
    pub fn new(out: W) -> Self {
        Self { out, bytes: Vec::with_capacity(2 * CAPACITY), spellings: Vec::new() }
    }

    #[inline(always)]
    pub fn text(&mut self, text: &str) {
        self.bytes.extend_from_slice(text.as_bytes());
    }

    #[inline(always)]
    fn short(&mut self, bytes: &[u8; 16]) {
        let len = self.bytes.len() + usize::from(bytes[15]);
        self.bytes.extend_from_slice(bytes);
        self.bytes.truncate(len);
    }

    #[inline(always)]
    pub fn piece(&mut self, piece: &Piece) {
        match piece {
            Piece::Short(bytes) => self.short(bytes),
            Piece::Long(bytes) => self.bytes.extend_from_slice(bytes),
        }
    }

    #[inline]
    pub fn integer(&mut self, integer: impl itoa::Integer) {
        self.text(itoa::Buffer::new().format(integer));
    }

    /// Writes an element as `spell` does, which it calls only once for each of a small type.
    #[inline(always)]
    pub fn element(
        &mut self,
        structure: &Structure,
        ty: TypeId,
        index: u32,
        spell: impl FnOnce(&mut Self),
    ) {
        match self.spellings.get(ty.index()).and_then(|known| known.get(index as usize)) {
            Some(&Short(bytes)) if bytes[15] > 0 => self.short(&bytes),
            _ => self.learn(structure, ty, index, spell),
        }
    }

    #[inline(never)]
    fn learn(
        &mut self,
        structure: &Structure,
        ty: TypeId,
        index: u32,
        spell: impl FnOnce(&mut Self),
    ) {
        let start = self.bytes.len();
        spell(self);
        let size = structure.domain(ty).map_or(0, |domain| domain.len());
        if let Some(short) = (size <= MAX_SPELT).then(|| Short::new(&self.bytes[start..])).flatten()
        {
            self.spellings.resize_with(self.spellings.len().max(ty.index() + 1), Vec::new);
            self.spellings[ty.index()].resize(size, Short::default());
            self.spellings[ty.index()][index as usize] = short;
        }
    }

    /// For `write!`, on text that is short or seldom written.
    pub fn write_fmt(&mut self, text: fmt::Arguments<'_>) {
        self.bytes.write_fmt(text).expect("a vector takes any bytes");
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
        if self.bytes.len() < CAPACITY { Ok(()) } else { self.write_out() }
    }

    fn write_out(&mut self) -> Result<()> {
        self.out.write_all(&self.bytes)?;
        self.bytes.clear();
        Ok(())
    }

    pub fn flush(&mut self) -> Result<()> {
        self.write_out()?;
        Ok(self.out.flush()?)
    }

    pub fn into_inner(self) -> W {
        self.out
    }
}

/// Takes one step of a recursion over nodes, which another grounder may have nested without limit.
#[inline(always)]
pub(super) fn deeper<T>(depth: u32, step: impl FnOnce(u32) -> T) -> T {
    if depth % 32 == 31 { crate::base::with_stack(16, || step(depth + 1)) } else { step(depth + 1) }
}
