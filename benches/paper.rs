//! The paper's seven problems, and a matrix product, under each strategy and on the two plain
//! grounders. All run on one thread, and parsing is left out.

mod problems;
mod timing;

use std::time::Duration;

use problems::*;
use sli_ground::{
    BitVecGrounder, ErrorKind, Grounder, KnowledgeBase, Limit, NaiveGrounder, Options, Strategy,
    TypeId, UnreducedGrounder,
};

/// For one run. Forced tensors visit every tuple of the product of the domains.
const TIME_LIMIT: Duration = Duration::from_secs(10);

fn grounders() -> [(&'static str, Box<dyn Grounder>); 5] {
    let options = || Options::new().threads(1).time_limit(TIME_LIMIT);
    let under = |strategy| Box::new(BitVecGrounder::with_options(options().strategy(strategy)));
    [
        ("auto", under(Strategy::Auto)),
        ("tensor", under(Strategy::Tensor)),
        ("join", under(Strategy::Join)),
        ("naive", Box::new(NaiveGrounder::with_options(options()))),
        ("unreduced", Box::new(UnreducedGrounder::with_options(options()))),
    ]
}

/// The time of one grounding, or the limit that it hit.
fn outcome(grounder: &dyn Grounder, kb: &KnowledgeBase) -> String {
    match timing::measure(|| grounder.ground(&kb.theory, &kb.structure)) {
        Ok(time) => format!("{time:.1?}"),
        Err(error) => match error.kind() {
            ErrorKind::Limit(Limit::Deadline) => format!("over {TIME_LIMIT:?}"),
            ErrorKind::Limit(limit) => format!("{limit:?} limit").to_lowercase(),
            _ => panic!("{error}"),
        },
    }
}

/// The number of elements of each type, and of tuples in each known predicate.
fn sizes(kb: &KnowledgeBase) -> String {
    let mut parts = Vec::new();
    for ty in kb.vocabulary.types() {
        if let Some(domain) = kb.structure.domain(ty)
            && ty != TypeId::BOOL
        {
            parts.push(format!("{} {}", kb.vocabulary.type_name(ty), domain.len()));
        }
    }
    for id in kb.vocabulary.symbols() {
        let symbol = kb.vocabulary.symbol(id);
        if symbol.range() == TypeId::BOOL && kb.structure.is_known(id) {
            parts.push(format!("{} {}", symbol.name(), kb.structure.tuples(id).count()));
        }
    }
    parts.join(", ")
}

fn main() {
    if !timing::is_benchmarking() {
        return;
    }
    let problems = [
        ("common-item-sat", common_item(200_000, true)),
        ("common-item-unsat", common_item(200_000, false)),
        ("complete-sets-sat", complete_sets(200_000, true)),
        ("complete-sets-unsat", complete_sets(200_000, false)),
        ("triangles", triangles(80)),
        ("colouring", colouring(300)),
        ("graceful", graceful(16)),
        ("pattern-matching", pattern_matching(350, 50)),
        ("weighted-sequence", weighted_sequence(10)),
        ("two-hop", two_hop(500)),
    ];
    let grounders = grounders();
    print!("{:20}", "problem");
    for (name, _) in &grounders {
        print!("{name:>16}");
    }
    println!("  sizes");
    for (name, problem) in problems {
        if !timing::is_wanted(name) {
            continue;
        }
        let kb = problem.parse();
        print!("{name:20}");
        for (_, grounder) in &grounders {
            print!("{:>16}", outcome(grounder.as_ref(), &kb));
        }
        println!("  {}", sizes(&kb));
    }
}
