//! The paper's seven problems, and a matrix product, on the three grounders. Parsing is left out.

mod problems;

use std::time::Duration;

use criterion::{Criterion, SamplingMode};
use problems::*;
use sli_ground::{BitVecGrounder, Grounder, NaiveGrounder, Options, UnreducedGrounder};

fn main() {
    let mut criterion = Criterion::default()
        .sample_size(10)
        .warm_up_time(Duration::from_millis(300))
        .measurement_time(Duration::from_secs(1))
        .configure_from_args();
    // One thread, as the other two have.
    let bitvec = BitVecGrounder::with_options(Options::new().threads(1));
    let grounders: [(&str, &dyn Grounder); 3] = [
        ("bitvec", &bitvec),
        ("naive", &NaiveGrounder::new()),
        ("unreduced", &UnreducedGrounder::new()),
    ];
    let problems = [
        ("common-item-sat", common_item(200_000, true), 3),
        ("common-item-unsat", common_item(200_000, false), 3),
        ("complete-sets-sat", complete_sets(200_000, true), 3),
        ("complete-sets-unsat", complete_sets(200_000, false), 3),
        ("triangles", triangles(80), 3),
        ("colouring", colouring(300), 3),
        ("graceful", graceful(16), 3),
        ("pattern-matching", pattern_matching(350, 50), 3),
        ("weighted-sequence", weighted_sequence(10), 3),
        // Unreduced, this one has 125 million conjunctions, which is past the memory limit.
        ("two-hop", two_hop(500), 2),
    ];
    for (name, problem, methods) in problems {
        let (kb, mut group) = (problem.parse(), criterion.benchmark_group(name));
        group.sampling_mode(SamplingMode::Flat);
        for (method, grounder) in &grounders[..methods] {
            group.bench_function(*method, |bencher| {
                bencher.iter(|| grounder.ground(&kb.theory, &kb.structure).unwrap())
            });
        }
    }
    criterion.final_summary();
}
