//! What a grounder has to say besides its result.

use std::time::Duration;

use crate::base::diagnostic::Diagnostic;
use crate::bits::Simd;

/// The warnings and statistics of one grounding.
#[derive(Clone, Debug, Default)]
pub struct Report {
    pub(crate) warnings: Vec<Diagnostic>,
    pub(crate) statistics: Vec<Statistics>,
}

/// What one sentence cost.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Statistics {
    /// Its index in [`Theory::sentences`](crate::Theory::sentences).
    pub sentence: usize,
    /// The wall time, with that of computing what it defines and that spent in the sink.
    pub time: Duration,
    /// The tuples that its quantifiers were instantiated for, and those computed for it.
    pub instances: u64,
    /// The nodes made for it, before any are shared.
    pub nodes: u64,
}

impl Report {
    /// The [theory's warnings](crate::Theory::warnings), and those about terms that known values
    /// make undefined.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// One entry for each sentence, the one that took longest first.
    pub fn statistics(&self) -> &[Statistics] {
        &self.statistics
    }

    /// The instruction set of the vector kernels on this machine, such as `AVX2`, `NEON` or
    /// `portable`.
    pub fn instruction_set(&self) -> &'static str {
        Simd::detect().name()
    }
}
