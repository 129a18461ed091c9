//! The vector kernels. Each is written once and compiled for every instruction set.
//!
//! `fearless_simd` finds the best instruction set at run time, and `dispatch!` calls a copy of the
//! kernel that was compiled for it. Most kernels are plain loops that the compiler vectorises. That
//! works only for code that is inlined into the copy, hence the `#[inline(always)]` on closures.

use fearless_simd::prelude::*;
use fearless_simd::{Level as InstructionSet, dispatch, i16x32, i32x16, i64x8};

/// Fewer words than this are scanned quicker than a kernel is dispatched.
const MIN_VECTOR_WORDS: usize = 8;
/// The words that are scanned between two tests for an early exit.
const SCAN_WORDS: usize = 32;

/// An instruction set that this machine has.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Simd(InstructionSet);

#[cfg(test)]
thread_local! {
    /// What [`Simd::detect`] gives on this thread during [`Simd::for_each`].
    static FORCED: std::cell::Cell<Option<Simd>> = const { std::cell::Cell::new(None) };
}

impl Simd {
    /// The best one.
    #[inline]
    pub fn detect() -> Self {
        #[cfg(test)]
        if let Some(forced) = FORCED.get() {
            return forced;
        }
        Self(InstructionSet::new())
    }

    /// Runs `test` once for every instruction set that the machine has.
    #[cfg(test)]
    pub fn for_each(mut test: impl FnMut()) {
        let best = InstructionSet::new();
        #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
        let older = [
            best.as_sse2().map(InstructionSet::Sse2),
            best.as_sse4_2().map(InstructionSet::Sse4_2),
            best.as_avx2().map(InstructionSet::Avx2),
        ];
        #[cfg(not(any(target_arch = "x86", target_arch = "x86_64")))]
        let older: [Option<InstructionSet>; 0] = [];
        for set in older.into_iter().flatten().chain([InstructionSet::fallback(), best]) {
            FORCED.set(Some(Self(set)));
            test();
        }
        FORCED.set(None);
    }

    pub fn name(self) -> &'static str {
        match self.0 {
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            InstructionSet::Avx512(_) => "AVX-512",
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            InstructionSet::Avx2(_) => "AVX2",
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            InstructionSet::Sse4_2(_) => "SSE4.2",
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            InstructionSet::Sse2(_) => "SSE2",
            #[cfg(target_arch = "aarch64")]
            InstructionSet::Neon(_) => "NEON",
            _ => "portable",
        }
    }

    /// Runs a plain loop, which the compiler vectorises for this instruction set.
    /// The closure must be `#[inline(always)]`.
    #[inline]
    pub fn run<T>(self, kernel: impl FnOnce() -> T) -> T {
        dispatch!(self.0, _simd => kernel())
    }

    /// Combines `other` into `words`, word by word, as far as the shorter goes.
    #[inline]
    pub fn combine(self, words: &mut [u64], other: &[u64], operator: impl Fn(u64, u64) -> u64) {
        self.run(
            #[inline(always)]
            || {
                for (word, &other) in words.iter_mut().zip(other) {
                    *word = operator(*word, other);
                }
            },
        );
    }

    /// The number of set bits.
    pub fn count(self, words: &[u64]) -> usize {
        self.run(
            #[inline(always)]
            || words.iter().map(|word| word.count_ones() as usize).sum(),
        )
    }

    /// Whether any bit is set. It stops soon after the first.
    #[inline]
    pub fn any(self, words: &[u64]) -> bool {
        if words.len() < MIN_VECTOR_WORDS {
            return words.iter().any(|&word| word != 0);
        }
        self.run(
            #[inline(always)]
            || {
                for chunk in words.chunks(SCAN_WORDS) {
                    let mut union = 0;
                    for word in chunk {
                        union |= word;
                    }
                    if union != 0 {
                        return true;
                    }
                }
                false
            },
        )
    }

    /// The bits of the 64 values that are in `low..=high`, or outside if `negated`.
    pub fn between(self, values: &[i64; 64], range: [i64; 2], negated: bool) -> u64 {
        let mut word = [u64::MAX];
        i64::keep_between(self, &mut word, values, range, negated);
        word[0]
    }
}

/// An integer type that values are compared in. The narrower, the more at once.
pub(super) trait Lane: Copy {
    /// Clears the bit of each value that is outside `low..=high`, or inside if `negated`.
    /// There are at least 64 values for each word.
    ///
    /// ```text
    /// for each word:
    ///     for each vector of its 64 values:
    ///         compare all lanes with both bounds, and append a bit for each to `outside`
    ///     word &= !outside, or `outside` itself if negated
    /// ```
    fn keep_between(
        simd: Simd,
        words: &mut [u64],
        values: &[Self],
        range: [Self; 2],
        negated: bool,
    );
}

macro_rules! lane {
    ($integer:ty, $vector:ident, $width:literal) => {
        impl Lane for $integer {
            fn keep_between(
                simd: Simd,
                words: &mut [u64],
                values: &[Self],
                [low, high]: [Self; 2],
                negated: bool,
            ) {
                debug_assert!(values.len() >= 64 * words.len());
                let flip = if negated { 0 } else { u64::MAX };
                dispatch!(simd.0, simd => {
                    for (word, values) in words.iter_mut().zip(values.chunks_exact(64)) {
                        let mut outside = 0;
                        for (index, part) in values.chunks_exact($width).enumerate() {
                            let vector = $vector::from_slice(simd, part);
                            let mask = vector.simd_lt(low) | vector.simd_gt(high);
                            outside |= mask.to_bitmask() << (index * $width);
                        }
                        *word &= outside ^ flip;
                    }
                })
            }
        }
    };
}

lane!(i16, i16x32, 32);
lane!(i32, i32x16, 16);
lane!(i64, i64x8, 8);
