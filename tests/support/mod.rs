//! Random knowledge bases, and an evaluator to judge the grounders by. It uses the public API alone.

// The unit tests, the suite and the fuzz targets each use a part.
#![allow(dead_code)]

pub mod checks;
pub mod evaluate;
pub mod fuzz;
pub mod generate;
pub mod ground;
pub mod world;

use proptest::test_runner::{Config, RngSeed};

/// The same cases on every run. `PROPTEST_CASES` and `PROPTEST_RNG_SEED` give more and others.
pub fn seeded(cases: u32) -> Config {
    let given = Config::default();
    Config {
        cases: if std::env::var_os("PROPTEST_CASES").is_some() { given.cases } else { cases },
        rng_seed: if given.rng_seed == RngSeed::Random {
            RngSeed::Fixed(1)
        } else {
            given.rng_seed
        },
        failure_persistence: None,
        max_shrink_iters: 32,
        ..given
    }
}
