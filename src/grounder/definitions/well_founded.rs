//! The well-founded model of a program whose parameters are known, by the alternating fixpoint
//! (Van Gelder, *The alternating fixpoint of logic programs with negation*, 1993).
//!
//! Let `least(A)` be the least fixpoint of the rules when a negated atom counts as true exactly if
//! the atom is not in `A`. The more is in `A`, the less is derived. So from too few atoms it gives
//! too many, and from too many it gives too few:
//!
//! ```text
//! certain = {}
//! repeat
//!     possible = least(certain)
//!     certain  = least(possible)
//! until certain stays the same, or equals possible
//! ```
//!
//! Invariant: `certain` only grows, `possible` only shrinks, and the first is within the second. So
//! comparing their sizes compares the sets. In the end the atoms in `certain` are true, those
//! outside `possible` are false, and any between are undecided, so that there is no model.

use super::derived::Derived;
use super::fixpoint::least_fixpoint;
use super::function::FunctionValues;
use super::outcome::{Halt, Outcome};
use super::program::{Predicate, Program, StandsFor};
use super::watch::Watches;
use crate::base::runtime::Runtime;
use crate::grounder::evaluate::Evaluator;
use crate::logic::table::Table;

/// About the steps that it takes to copy one value of a function into its table.
const STEPS_PER_VALUE: usize = 4;

/// The table of each symbol that the program defines.
pub(super) fn well_founded(
    program: &Program,
    evaluator: &mut dyn Evaluator,
    runtime: &Runtime,
) -> Outcome<Vec<Table>> {
    let bounds = alternating_fixpoint(program, evaluator, runtime)?;
    let mut tables = Vec::new();
    for (position, predicate) in program.predicates.iter().enumerate() {
        let certain = &bounds.certain[position];
        let possible = &bounds.possible[position];
        if certain.len() < possible.len() {
            let undecided = certain.missing(possible.all(runtime)?, runtime)?;
            if let Some(tuple) = undecided.tuples().next() {
                return Err(Halt::no_model(predicate.source, tuple));
            }
        }
        tables.push(source_table(program, predicate, certain, runtime)?);
    }
    Ok(tables)
}

/// For each predicate, the tuples that are true, and those that are not false.
struct Bounds {
    certain: Vec<Derived>,
    possible: Vec<Derived>,
}

fn alternating_fixpoint(
    program: &Program,
    evaluator: &mut dyn Evaluator,
    runtime: &Runtime,
) -> Outcome<Bounds> {
    let watches = Watches::new(program);
    let mut nothing = Vec::new();
    for predicate in &program.predicates {
        // Two values in an overestimate would prove nothing, so negation needs graphs.
        debug_assert!(!watches.has_negation || predicate.stands_for != StandsFor::HavingValue);
        nothing.push(Derived::new(program, predicate, runtime)?);
    }
    let mut least = |assumed: &[Derived]| {
        least_fixpoint(program, &watches, nothing.clone(), assumed, evaluator, runtime)
    };

    let mut certain = nothing.clone();
    loop {
        let possible = least(&certain)?;
        let before = atom_count(&certain);
        // Without negation, what is assumed makes no difference.
        certain = if watches.has_negation { least(&possible)? } else { possible.clone() };
        let after = atom_count(&certain);
        debug_assert!(before <= after && after <= atom_count(&possible));
        if after == before || after == atom_count(&possible) {
            return Ok(Bounds { certain, possible });
        }
    }
}

fn atom_count(predicates: &[Derived]) -> usize {
    predicates.iter().map(Derived::len).sum()
}

/// The table of the symbol that `predicate` stands for.
fn source_table(
    program: &Program,
    predicate: &Predicate,
    derived: &Derived,
    runtime: &Runtime,
) -> Outcome<Table> {
    let tuples = derived.all(runtime)?;
    if predicate.stands_for == StandsFor::Itself {
        return Ok(Table::predicate(tuples, true));
    }
    let range = program.structure.domain(program.source_range(predicate));
    let mut values = FunctionValues::new(predicate.source, &program.structure, runtime)?;
    let mut meter = runtime.meter();
    for mut tuple in tuples.tuples() {
        meter.spend(STEPS_PER_VALUE)?;
        let value = if predicate.stands_for == StandsFor::Graph {
            let index = tuple.pop().expect("a graph has the value as its last argument");
            range.expect("a function with a graph has a finite range").constant(index)
        } else {
            derived.value(&tuple).expect("a derived tuple has its value")
        };
        values.add(&tuple, value)?;
    }
    values.into_total_table()
}
