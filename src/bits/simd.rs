//! The vector kernels. Each is written once and compiled for every instruction set.

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, i16x32, i32x16, i64x8};

/// An instruction set that this machine has.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Simd(Level);

#[cfg(test)]
thread_local! {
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
        Self(Level::new())
    }

    /// Runs `test` once for every instruction set that the machine has.
    #[cfg(test)]
    pub fn for_each(mut test: impl FnMut()) {
        let best = Level::new();
        #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
        let older = [
            best.as_sse2().map(Level::Sse2),
            best.as_sse4_2().map(Level::Sse4_2),
            best.as_avx2().map(Level::Avx2),
        ];
        #[cfg(not(any(target_arch = "x86", target_arch = "x86_64")))]
        let older: [Option<Level>; 0] = [];
        for level in older.into_iter().flatten().chain([Level::fallback(), best]) {
            FORCED.set(Some(Self(level)));
            test();
        }
        FORCED.set(None);
    }

    pub fn name(self) -> &'static str {
        match self.0 {
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            Level::Avx512(_) => "AVX-512",
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            Level::Avx2(_) => "AVX2",
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            Level::Sse4_2(_) => "SSE4.2",
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            Level::Sse2(_) => "SSE2",
            #[cfg(target_arch = "aarch64")]
            Level::Neon(_) => "NEON",
            _ => "portable",
        }
    }

    /// Runs a plain loop, which the compiler vectorises for this instruction set.
    /// The closure must be `#[inline(always)]`.
    #[inline]
    pub fn run<T>(self, kernel: impl FnOnce() -> T) -> T {
        dispatch!(self.0, _simd => kernel())
    }

    /// Combines `other` into `words`, word by word.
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

    pub fn count(self, words: &[u64]) -> usize {
        self.run(
            #[inline(always)]
            || words.iter().map(|word| word.count_ones() as usize).sum(),
        )
    }

    /// Whether any bit is set. It stops soon after the first.
    #[inline]
    pub fn any(self, words: &[u64]) -> bool {
        if words.len() < 8 {
            return words.iter().any(|&word| word != 0);
        }
        self.run(
            #[inline(always)]
            || words.chunks(32).any(|chunk| chunk.iter().fold(0, |all, word| all | word) != 0),
        )
    }
}

/// An integer type that values are compared in. The narrower, the more at once.
pub(crate) trait Lane: Copy {
    /// Clears the bit of each value that is outside `low..=high`, or inside if `negated`.
    /// There are 64 values for each word.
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

impl Simd {
    /// The bits of the 64 values that are in `low..=high`, or outside if `negated`.
    pub fn between(self, values: &[i64; 64], range: [i64; 2], negated: bool) -> u64 {
        let mut word = [u64::MAX];
        i64::keep_between(self, &mut word, values, range, negated);
        word[0]
    }
}
