//! Which clauses a round of a fixpoint has to look at.
//!
//! A clause can only derive something new if the round before derived an atom in its body. So each
//! clause watches its positive atoms: one on constants by its tuple, and any other by its predicate.

use hashbrown::HashMap;

use super::program::Program;
use crate::bits::{Indices, Relation};
use crate::logic::typed::{Expr, Op};

/// The position of a predicate in the program, and of one of its clauses.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct ClauseId {
    pub predicate: usize,
    pub clause: usize,
}

/// The clauses that watch one predicate.
#[derive(Clone, Default)]
struct Watchers {
    of_any_tuple: Vec<ClauseId>,
    by_tuple: HashMap<Indices, Vec<ClauseId>>,
}

pub(super) struct Watches {
    pub clauses: Vec<ClauseId>,
    /// Whether a body has a negated atom of one of the predicates.
    pub has_negation: bool,
    by_predicate: Vec<Watchers>,
}

impl Watches {
    pub fn new(program: &Program) -> Self {
        let by_predicate = vec![Watchers::default(); program.predicates.len()];
        let mut watches = Self { clauses: Vec::new(), has_negation: false, by_predicate };
        for (predicate, own) in program.predicates.iter().enumerate() {
            for (clause, content) in own.clauses.iter().enumerate() {
                watches.add(program, ClauseId { predicate, clause }, &content.body);
            }
        }
        watches
    }

    fn add(&mut self, program: &Program, id: ClauseId, body: &Expr) {
        self.clauses.push(id);
        program.map_literals(body, &mut |literal, own| {
            match own {
                Some((watched, atom, true)) => {
                    let watchers = &mut self.by_predicate[watched];
                    match constant_tuple(program, watched, atom) {
                        Some(tuple) => watchers.by_tuple.entry(tuple).or_default().push(id),
                        None => watchers.of_any_tuple.push(id),
                    }
                }
                Some((_, _, false)) => self.has_negation = true,
                None => {}
            }
            literal.clone()
        });
    }

    /// Appends the clauses that watch these new tuples of a predicate, perhaps more than once.
    pub fn wake(&self, predicate: usize, news: &Relation, woken: &mut Vec<ClauseId>) {
        let watchers = &self.by_predicate[predicate];
        woken.extend_from_slice(&watchers.of_any_tuple);
        if watchers.by_tuple.is_empty() {
            return;
        }
        for tuple in news.tuples() {
            if let Some(clauses) = watchers.by_tuple.get(&tuple) {
                woken.extend_from_slice(clauses);
            }
        }
    }
}

fn constant_tuple(program: &Program, predicate: usize, atom: &Expr) -> Option<Indices> {
    let mut tuple = Indices::new();
    for (arg, binder) in atom.args.iter().zip(&program.predicates[predicate].head) {
        let Op::Constant(constant) = arg.op else { return None };
        tuple.push(program.structure.domain(binder.ty)?.position(constant)?);
    }
    Some(tuple)
}
