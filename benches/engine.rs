//! Pairs of measurements whose ratio shows one property of the engine.

mod problems;

use std::hint::black_box;
use std::time::{Duration, Instant};

use criterion::{BenchmarkId, Criterion, Throughput};
use fixedbitset::FixedBitSet;
use problems::{digraph, on_sparse_graph, triangles};
use sli_ground::{
    BitTensor, BitVecGrounder, CancelToken, Grounder, KnowledgeBase, Options, Structure, ground,
};

fn tensors(criterion: &mut Criterion) {
    for bits in [1 << 14, 1 << 20, 1 << 24] {
        let mut group = criterion.benchmark_group(format!("bits-{bits}"));
        let [mut a, b] =
            [3, 5].map(|step| BitTensor::from_fn(&[bits], |at| at[0] % step == 0).unwrap());
        group.bench_function("and/tensor", |bencher| {
            bencher.iter(|| black_box(&mut a).and_assign(&b))
        });
        group.bench_function("or/tensor", |bencher| {
            bencher.iter(|| black_box(&mut a).or_assign(&b))
        });
        let [mut a, b] =
            [3, 5].map(|step| (0..bits).step_by(step).chain([bits - 1]).collect::<FixedBitSet>());
        group.bench_function("and/fixedbitset", |bencher| {
            bencher.iter(|| black_box(&mut a).intersect_with(&b))
        });
        group.bench_function("or/fixedbitset", |bencher| {
            bencher.iter(|| black_box(&mut a).union_with(&b))
        });
    }
}

fn loading(criterion: &mut Criterion) {
    let (problem, edges) =
        (triangles(100_000), digraph(100_000, 300_000, &mut fastrand::Rng::with_seed(1)));
    let vocabulary = problem.parse().vocabulary;
    let mut group = criterion.benchmark_group("loading");
    group.bench_function("text", |bencher| bencher.iter(|| problem.parse()));
    group.bench_function("iterator", |bencher| {
        bencher.iter(|| {
            let mut structure = Structure::new(&vocabulary);
            structure.set_range(vocabulary.find_type("Node").unwrap(), 1..=100_000).unwrap();
            structure.set_predicate(vocabulary.find_symbol("edge").unwrap(), &edges).unwrap();
            structure
        })
    });
}

/// The throughput is in edges, so it stays level where the cost follows the tuples.
fn sparse(criterion: &mut Criterion) {
    let sentences = [
        ("count", "n() = #{x, y: edge(x, y)}."),
        ("sum", "n() = sum{{x * y % 7 | (x, y) in edge}}."),
        ("triangles-required", "!x, y, z: edge(x, y) & edge(y, z) & edge(z, x) => tri(x, y, z)."),
        ("triangles-defined", "!x, y, z: tri(x, y, z) <=> edge(x, y) & edge(y, z) & edge(z, x)."),
    ];
    let mut group = criterion.benchmark_group("sparse");
    for (nodes, (name, sentence)) in
        [10_000, 100_000].into_iter().flat_map(|nodes| sentences.map(|sentence| (nodes, sentence)))
    {
        let kb =
            on_sparse_graph(nodes, "n: () -> Int\ntri: Node * Node * Node -> Bool", sentence, "")
                .parse();
        group.throughput(Throughput::Elements(3 * u64::from(nodes)));
        group.bench_function(BenchmarkId::new(name, nodes), |bencher| {
            bencher.iter(|| ground(&kb.theory, &kb.structure).unwrap())
        });
    }
}

fn known(size: u32, sentence: &str) -> KnowledgeBase {
    format!("vocabulary {{ type N := {{1..{size}}}  u: N -> Bool  q: N * N -> Bool }} theory {{ {sentence} }}").parse().unwrap()
}

fn threads(criterion: &mut Criterion) {
    let (kb, mut group) =
        (known(400, "!x, y, z in N: x * y * z % 1009 ~= 0."), criterion.benchmark_group("threads"));
    for threads in [1, 2] {
        let grounder = BitVecGrounder::with_options(Options::new().threads(threads));
        group.bench_function(threads.to_string(), |bencher| {
            bencher.iter(|| grounder.ground(&kb.theory, &kb.structure).unwrap())
        });
    }
}

/// The time from cancelling to the error.
fn cancelling(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("cancel");
    let cases = [
        ("join", known(30_000, "!x, y, z in N: x * y * z % 1000003 ~= 0.")),
        ("fixpoint", known(1_000_000_000, "{ u(1). !x: u(x + 1) <- u(x). }")),
        ("instances", known(30_000, "!x, y: q(x, y).")),
    ];
    for (name, kb) in cases {
        let once = || {
            let token = CancelToken::new();
            let grounder = BitVecGrounder::with_options(Options::new().cancel_with(token.clone()));
            std::thread::scope(|scope| {
                let work = scope.spawn(|| grounder.ground(&kb.theory, &kb.structure).unwrap_err());
                std::thread::sleep(Duration::from_millis(100));
                token.cancel();
                let cancelled = Instant::now();
                work.join().map(|_| cancelled.elapsed()).unwrap()
            })
        };
        // One run stands for all that are asked for, or the waits would take minutes.
        group.bench_function(name, |bencher| {
            bencher.iter_custom(|runs| once().mul_f64(runs as f64))
        });
    }
}

fn main() {
    let mut criterion = Criterion::default()
        .sample_size(10)
        .warm_up_time(Duration::from_millis(300))
        .measurement_time(Duration::from_secs(1))
        .configure_from_args();
    [tensors, loading, sparse, threads, cancelling]
        .into_iter()
        .for_each(|bench| bench(&mut criterion));
    criterion.final_summary();
}
