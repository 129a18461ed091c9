//! The properties under each choice that the engine can make. On inputs this small, the cost model
//! would hardly ever take the paths that matter on large ones.

use std::time::Duration;

use proptest::prelude::*;

use crate::base::options::Tuning;
use crate::bits::Simd;
use crate::support::generate::{Generator, Shape};
use crate::support::{checks, seeded};
use crate::{BitVecGrounder, Grounder, NaiveGrounder, Options, SmtWriter};

fn tuned(threads: usize, tuning: Tuning) -> Options {
    Options { tuning, ..Options::new().threads(threads) }
}

/// Many tasks and batches, on threads from the start.
fn scattered() -> Tuning {
    Tuning { task_cost: 30.0, batch_nodes: 3, solo: Duration::ZERO, ..Tuning::default() }
}

fn strategies(seed: u64) -> Vec<Options> {
    let (usual, mut random) = (Tuning::default(), fastrand::Rng::with_seed(seed));
    let mut either = || random.choice([None, Some(false), Some(true)]).unwrap();
    vec![
        tuned(1, Tuning { dense: Some(true), gather: Some(true), prepare: Some(false), ..usual }),
        tuned(1, Tuning { dense: Some(false), gather: Some(true), prepare: Some(true), ..usual }),
        tuned(1, Tuning { gather: Some(false), prepare: Some(true), block: 3, ..usual }),
        tuned(
            1,
            Tuning { dense: either(), gather: either(), prepare: either(), block: 40, ..usual },
        ),
        tuned(3, scattered()),
    ]
}

/// Runs a property on the naive grounder and on every strategy.
fn on_all(seed: u64, property: fn(u64, &[&dyn Grounder])) {
    let forced: Vec<_> = strategies(seed).into_iter().map(BitVecGrounder::with_options).collect();
    let naive = NaiveGrounder::new();
    property(
        seed,
        &forced
            .iter()
            .map(|grounder| grounder as &dyn Grounder)
            .chain([&naive as _])
            .collect::<Vec<_>>(),
    );
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn every_strategy_has_the_same_models(seed: u64) {
        on_all(seed, checks::same_models);
    }

    #[test]
    fn every_strategy_finds_the_same_instances(seed: u64) {
        on_all(seed, checks::same_instances);
    }

    #[test]
    fn every_strategy_computes_the_same_tables(seed: u64) {
        on_all(seed, checks::same_tables);
    }

    #[test]
    fn every_strategy_finds_the_same_satisfying_set(seed: u64) {
        checks::same_satisfying_set(seed, &strategies(seed));
    }

    #[test]
    fn the_bytes_are_the_same_on_any_threads_and_instruction_set(seed: u64) {
        let mut generator = Generator::new(seed, Shape::Wide);
        let (theory, structure) = (generator.theory(), &generator.structure);
        let bytes = |threads| {
            let mut writer = SmtWriter::new(Vec::new());
            BitVecGrounder::with_options(tuned(threads, scattered())).stream(&theory, structure, &mut writer).unwrap();
            writer.into_inner()
        };
        let expected = bytes(1);
        assert!(bytes(2) == expected && bytes(5) == expected);
        Simd::for_each(|| assert!(bytes(1) == expected));
    }
}
