//! The properties under each choice that the engine can make. On inputs this small, the cost model
//! would hardly ever take the paths that matter on large ones.

use std::time::Duration;

use crate::base::tuning::{Choice, Tuning};
use crate::bits::Simd;
use crate::support::generate::{Shape, knowledge_base};
use crate::support::property::{Property, Verdict};
use crate::support::{checks, sets};
use crate::{BitVecGrounder, Grounder, KnowledgeBase, NaiveGrounder, Options, SmtWriter};

const CASES: u64 = 200;

fn tuned(threads: usize, tuning: Tuning) -> Options {
    Options { tuning, ..Options::new().threads(threads) }
}

/// Many tasks and batches, on threads from the start.
fn scattered() -> Tuning {
    Tuning { task_cost: 30.0, batch_nodes: 3, solo: Duration::ZERO, ..Tuning::default() }
}

fn strategies(seed: u64) -> Vec<Options> {
    let (usual, mut random) = (Tuning::default(), fastrand::Rng::with_seed(seed));
    let mut either = || random.choice([Choice::ByCost, Choice::Never, Choice::Always]).unwrap();
    vec![
        tuned(
            1,
            Tuning {
                dense: Choice::Always,
                gather: Choice::Always,
                prepare: Choice::Never,
                ..usual
            },
        ),
        tuned(
            1,
            Tuning {
                dense: Choice::Never,
                gather: Choice::Always,
                prepare: Choice::Always,
                ..usual
            },
        ),
        tuned(1, Tuning { gather: Choice::Never, prepare: Choice::Always, block: 3, ..usual }),
        tuned(
            1,
            Tuning { dense: either(), gather: either(), prepare: either(), block: 40, ..usual },
        ),
        tuned(3, scattered()),
    ]
}

/// Runs a check on the naive grounder and on every strategy.
fn on_all(seed: u64, check: impl Fn(&[&dyn Grounder]) -> Verdict) -> Verdict {
    let forced: Vec<_> = strategies(seed).into_iter().map(BitVecGrounder::with_options).collect();
    let naive = NaiveGrounder::new();
    let mut grounders: Vec<&dyn Grounder> = vec![&naive];
    for grounder in &forced {
        grounders.push(grounder);
    }
    check(&grounders)
}

#[test]
fn every_strategy_has_the_same_models() {
    Property {
        cases: CASES,
        may_skip: 0.05,
        generate: &|seed| knowledge_base(seed, Shape::Tiny),
        check: &|kb, seed| on_all(seed, |grounders| checks::same_models(kb, grounders)),
    }
    .run();
}

#[test]
fn every_strategy_finds_the_same_instances() {
    Property {
        cases: CASES,
        may_skip: 0.2,
        generate: &checks::marking,
        check: &|kb, seed| on_all(seed, |grounders| checks::same_instances(kb, seed, grounders)),
    }
    .run();
}

#[test]
fn every_strategy_computes_the_same_tables() {
    Property {
        cases: CASES,
        may_skip: 0.2,
        generate: &checks::known_definition,
        check: &|kb, seed| on_all(seed, |grounders| checks::same_tables(kb, grounders)),
    }
    .run();
}

#[test]
fn every_strategy_finds_the_same_satisfying_set() {
    Property {
        cases: CASES,
        may_skip: 0.2,
        generate: &sets::two_formulas,
        check: &|kb, seed| sets::same_satisfying_set(kb, seed, &strategies(seed)),
    }
    .run();
}

fn same_bytes(kb: &KnowledgeBase) -> Verdict {
    let bytes = |threads| {
        let mut writer = SmtWriter::new(Vec::new());
        let grounder = BitVecGrounder::with_options(tuned(threads, scattered()));
        grounder.stream(&kb.theory, &kb.structure, &mut writer).map(|_| writer.into_inner())
    };
    let expected = checks::unless_overflow(bytes(1), kb)?;
    for threads in [2, 5] {
        assert!(bytes(threads).unwrap() == expected, "{threads} threads give other bytes");
    }
    Simd::for_each(|| assert!(bytes(1).unwrap() == expected, "a kernel gives other bytes"));
    Ok(())
}

#[test]
fn the_bytes_are_the_same_on_any_threads_and_instruction_set() {
    Property {
        cases: CASES,
        may_skip: 0.1,
        generate: &|seed| knowledge_base(seed, Shape::Wide),
        check: &|kb, _| same_bytes(kb),
    }
    .run();
}
