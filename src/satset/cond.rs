//! Known formulas, with negation pushed to the leaves and quantifiers pushed inward.

use std::ops::Deref;
use std::sync::{Arc, OnceLock};

use super::between::Between;
use super::facts::{Facts, Var, slots};
use super::query::Query;
use super::real::Real;
use super::term::Term;
use crate::bits::{Relation, volume};
use crate::logic::junction::Junction;
use crate::logic::typed::Slots;
use crate::logic::value::Comparison;

#[derive(Clone)]
pub(crate) struct Cond(Arc<CondNode>);

pub(crate) struct CondNode {
    pub kind: CondKind,
    pub facts: Facts,
    /// Its satisfying set over `facts.vars`, if that was needed.
    pub table: OnceLock<Arc<Relation>>,
}

pub(crate) enum CondKind {
    Constant(bool),
    /// The arguments are indices within the relation's shape.
    Atom {
        relation: Arc<Relation>,
        args: Vec<Term>,
        negated: bool,
    },
    Between {
        test: Arc<Between>,
        negated: bool,
    },
    /// A comparison of numbers too wide for `Between`.
    Compare(Comparison, Real, Real),
    /// In both, the risky operands come last.
    And(Vec<Cond>),
    Or(Vec<Cond>),
    Xor(Cond, Cond),
    Exists {
        query: Arc<Query>,
        negated: bool,
    },
}

impl CondKind {
    /// For `∧` or `∨`.
    pub fn junction(&self) -> Junction {
        debug_assert!(matches!(self, Self::And(_) | Self::Or(_)));
        if matches!(self, Self::And(_)) { Junction::All } else { Junction::Any }
    }
}

impl Deref for Cond {
    type Target = CondNode;

    fn deref(&self) -> &CondNode {
        &self.0
    }
}

impl Cond {
    pub(super) fn new(kind: CondKind, facts: Facts) -> Self {
        Self(Arc::new(CondNode { kind, facts, table: OnceLock::new() }))
    }

    pub fn truth(truth: bool) -> Self {
        Self::new(CondKind::Constant(truth), Facts::of([]))
    }

    #[inline]
    pub fn as_truth(&self) -> Option<bool> {
        if let CondKind::Constant(truth) = self.kind { Some(truth) } else { None }
    }

    pub fn atom(relation: Arc<Relation>, args: Vec<Term>) -> Self {
        let facts = Facts::of(args.iter().map(|arg| &arg.facts));
        match relation.len() {
            len if !facts.risky && (len == 0 || len as u128 == volume(relation.shape())) => {
                Self::truth(len > 0)
            }
            _ if relation.shape().contains(&0) => Self::truth(false),
            _ => Self::new(CondKind::Atom { relation, args, negated: false }, facts),
        }
    }

    /// The atom of a relation on these variables.
    pub fn member(relation: Arc<Relation>, vars: &[Var]) -> Self {
        Self::atom(relation, vars.iter().map(|&var| Term::variable(var)).collect())
    }

    pub fn and(operands: impl IntoIterator<Item = Cond>) -> Self {
        Self::junction(Junction::All, operands)
    }

    pub fn or(operands: impl IntoIterator<Item = Cond>) -> Self {
        Self::junction(Junction::Any, operands)
    }

    pub fn junction(junction: Junction, operands: impl IntoIterator<Item = Cond>) -> Self {
        Self::flat_junction(junction, &mut operands.into_iter())
    }

    fn flat_junction(junction: Junction, operands: &mut dyn Iterator<Item = Cond>) -> Self {
        let mut flat = Vec::new();
        for operand in operands {
            match (&operand.kind, junction) {
                (CondKind::Constant(truth), _) if *truth == junction.neutral() => {}
                (CondKind::Constant(_), _) => return operand,
                (CondKind::And(inner), Junction::All) | (CondKind::Or(inner), Junction::Any) => {
                    flat.extend_from_slice(inner);
                }
                _ => flat.push(operand),
            }
        }
        if flat.len() <= 1 {
            return flat.pop().unwrap_or_else(|| Self::truth(junction.neutral()));
        }
        flat.sort_by_key(|operand| operand.facts.risky);
        let facts = Facts::of(flat.iter().map(|operand| &operand.facts));
        match junction {
            Junction::All => Self::new(CondKind::And(flat), facts),
            Junction::Any => Self::new(CondKind::Or(flat), facts),
        }
    }

    pub fn iff(a: Cond, b: Cond) -> Self {
        // Spelt out, the planner can see the sparse sides; but that doubles the size each time.
        if a.facts.size + b.facts.size <= 64 || a.as_truth().or(b.as_truth()).is_some() {
            return Self::if_then_else(a, b.clone(), b.not());
        }
        let facts = Facts::of([&a.facts, &b.facts]);
        Self::new(CondKind::Xor(a.not(), b), facts)
    }

    pub fn if_then_else(condition: Cond, a: Cond, b: Cond) -> Self {
        if a.as_truth() == Some(true) && b.as_truth() == Some(true) {
            return a;
        }
        let otherwise = Self::and([condition.not(), b]);
        Self::or([Self::and([condition, a]), otherwise])
    }

    pub fn not(&self) -> Self {
        let kind = match &self.kind {
            CondKind::Constant(truth) => CondKind::Constant(!truth),
            CondKind::Atom { relation, args, negated } => {
                CondKind::Atom { relation: relation.clone(), args: args.clone(), negated: !negated }
            }
            CondKind::Between { test, negated } => return test.clone().into_cond(!negated),
            CondKind::Compare(comparison, a, b) => {
                CondKind::Compare(comparison.negated(), a.clone(), b.clone())
            }
            CondKind::And(operands) => CondKind::Or(operands.iter().map(Self::not).collect()),
            CondKind::Or(operands) => CondKind::And(operands.iter().map(Self::not).collect()),
            CondKind::Xor(a, b) => CondKind::Xor(a.not(), b.clone()),
            CondKind::Exists { query, negated } => {
                CondKind::Exists { query: query.clone(), negated: !negated }
            }
        };
        Self::new(kind, self.facts.clone())
    }

    /// The condition, or its negation if `truth` is false.
    pub fn signed(self, truth: bool) -> Self {
        if truth { self } else { self.not() }
    }

    pub fn conjuncts(&self) -> &[Cond] {
        match &self.kind {
            CondKind::And(operands) => operands,
            CondKind::Constant(true) => &[],
            _ => std::slice::from_ref(self),
        }
    }

    pub fn forall(vars: &[Var], body: Cond) -> Self {
        Self::exists(vars, body.not()).not()
    }

    /// `∃ vars: body`, with each variable over as little of the body as can be.
    pub fn exists(vars: &[Var], body: Cond) -> Self {
        if vars.iter().any(|var| var.size == 0) {
            return Self::truth(false);
        }
        let vars: Vec<Var> =
            vars.iter().copied().filter(|var| body.facts.free.has(var.slot)).collect();
        match &body.kind {
            _ if vars.is_empty() => body,
            // Moving anything could part a risky operand from its guard.
            _ if body.facts.risky => Self::search(vars, body),
            CondKind::Or(operands) => {
                Self::or(operands.iter().map(|operand| Self::exists(&vars, operand.clone())))
            }
            _ => {
                let (groups, outside) = linked_groups(body.conjuncts(), slots(&vars));
                let searches =
                    groups.into_iter().map(|group| Self::eliminate(&vars, Self::and(group)));
                Self::and(outside.into_iter().chain(searches))
            }
        }
    }

    /// Nests a variable that meets only some of the others, as in a path. The inner search then
    /// has few free variables, and its answers can be kept.
    fn eliminate(vars: &[Var], body: Cond) -> Self {
        let mut vars: Vec<Var> =
            vars.iter().copied().filter(|var| body.facts.free.has(var.slot)).collect();
        if let CondKind::Or(_) = body.kind {
            return Self::exists(&vars, body);
        }
        let with = |var: Var| {
            body.conjuncts().iter().filter(move |conjunct| conjunct.facts.free.has(var.slot))
        };
        let reach = |var: Var| with(var).map(|conjunct| conjunct.facts.free).collect::<Slots>();
        let local = (0..vars.len())
            .rev()
            .filter(|&at| vars.len() > 1 && reach(vars[at]) != body.facts.free);
        let Some(at) = local.min_by_key(|&at| reach(vars[at]).len()) else {
            return Self::search(vars, body);
        };
        let var = vars.remove(at);
        let inner = Self::exists(&[var], Self::and(with(var).cloned()));
        let others = body.conjuncts().iter().filter(|conjunct| !conjunct.facts.free.has(var.slot));
        Self::exists(&vars, Self::and(others.cloned().chain([inner])))
    }

    pub(super) fn search(vars: Vec<Var>, body: Cond) -> Self {
        let facts = Facts::of([&body.facts]).binding(&vars);
        Self::new(CondKind::Exists { query: Query::new(vars, body), negated: false }, facts)
    }
}

/// The conjuncts that use some of `links`, grouped where they share one; and those that use none.
pub(super) fn linked_groups(conjuncts: &[Cond], links: Slots) -> (Vec<Vec<Cond>>, Vec<Cond>) {
    let mut reaches: Vec<Slots> = Vec::new();
    for used in
        conjuncts.iter().map(|conjunct| conjunct.facts.free & links).filter(|used| !used.is_empty())
    {
        let merged = reaches.extract_if(.., |reach| reach.meets(used)).chain([used]).collect();
        reaches.push(merged);
    }
    let select = |test: &dyn Fn(Slots) -> bool| {
        conjuncts.iter().filter(|c| test(c.facts.free)).cloned().collect()
    };
    (
        reaches.iter().map(|&reach| select(&|free| free.meets(reach))).collect(),
        select(&|free| !free.meets(links)),
    )
}
