//! Known terms with integer values.
//!
//! Elements and truth values are integers here too. Every term is total: where the source term is
//! undefined it has some value within its bounds, and a condition beside it says so.

use std::ops::Deref;
use std::sync::{Arc, OnceLock};

use super::cond::{Cond, CondKind};
use super::facts::{Facts, Var, slots, tuples};
use super::linear::Linear;
use super::query::Query;
use super::real::Real;
use crate::bits::{Column, Relation};
use crate::logic::domain::Domain;
use crate::logic::expression::Aggregate;

/// No count gets this far in any time that matters, so one that does is called an overflow.
pub(super) const MAX_COUNT: i64 = 1 << 59;

#[derive(Clone)]
pub(crate) struct Term(Arc<TermNode>);

pub(crate) struct TermNode {
    pub kind: TermKind,
    pub facts: Facts,
    /// The least and the greatest value.
    pub bounds: [i64; 2],
    /// Its values, if it has one variable and they were needed.
    pub column: OnceLock<Column>,
}

pub(crate) enum TermKind {
    Constant(i64),
    Variable(Var),
    Linear(Linear),
    /// A sum that may overflow.
    Sum(Vec<Term>),
    Product(Vec<Term>),
    /// Zero for a zero divisor, as is the remainder.
    Divide(Term, Term),
    Remainder(Term, Term),
    Abs(Term),
    /// The term, forced within this node's bounds.
    Clamp(Term),
    /// `values[index]`, or `rest` if there is none.
    Pick {
        values: Arc<[i64]>,
        index: Term,
        rest: i64,
    },
    /// The position of the arguments among the keys, or -1.
    Position {
        keys: Arc<Relation>,
        args: Vec<Term>,
    },
    /// The index of a number in a domain, or -1.
    Search(Domain, Real),
    IfThenElse(Cond, Term, Term),
    /// Over no tuples, the least and the greatest are this node's lower bound.
    Aggregate(Aggregate, Arc<Query>, Term),
}

impl Deref for Term {
    type Target = TermNode;

    fn deref(&self) -> &TermNode {
        &self.0
    }
}

fn hull([a, b]: [i64; 2], [c, d]: [i64; 2]) -> [i64; 2] {
    [a.min(c), b.max(d)]
}

fn product_bounds(a: [i64; 2], b: [i64; 2]) -> Option<[i64; 2]> {
    let corners = [
        a[0].checked_mul(b[0])?,
        a[0].checked_mul(b[1])?,
        a[1].checked_mul(b[0])?,
        a[1].checked_mul(b[1])?,
    ];
    Some(crate::bits::extremes(&corners))
}

impl Term {
    /// Without bounds it may overflow.
    fn new(kind: TermKind, mut facts: Facts, bounds: Option<[i64; 2]>) -> Self {
        facts.risky |= bounds.is_none();
        facts.scalar |= facts.risky;
        let bounds = bounds.unwrap_or([i64::MIN, i64::MAX]);
        Self(Arc::new(TermNode { kind, facts, bounds, column: OnceLock::new() }))
    }

    fn facts_of<'a>(parts: impl IntoIterator<Item = &'a Term>) -> Facts {
        Facts::of(parts.into_iter().map(|part| &part.facts))
    }

    pub fn constant(value: i64) -> Self {
        Self::new(TermKind::Constant(value), Facts::of([]), Some([value; 2]))
    }

    pub fn variable(var: Var) -> Self {
        let mut facts = Facts::of([]);
        facts.add(var);
        Self::new(TermKind::Variable(var), facts, Some([0, var.size.saturating_sub(1).into()]))
    }

    pub fn as_constant(&self) -> Option<i64> {
        if let TermKind::Constant(value) = self.kind { Some(value) } else { None }
    }

    pub fn as_variable(&self) -> Option<Var> {
        if let TermKind::Variable(var) = self.kind { Some(var) } else { None }
    }

    pub fn is_variable(&self, var: Var) -> bool {
        self.as_variable() == Some(var)
    }

    /// `None` if it may overflow.
    pub fn linear(linear: Linear) -> Option<Self> {
        let bounds = linear.bounds()?;
        Some(match (linear.constant, &linear.vars[..], &linear.terms[..]) {
            (_, [], []) => Self::constant(bounds[0]),
            (0, [(1, var)], []) => Self::variable(*var),
            (0, [], [(1, term)]) => term.clone(),
            _ => {
                let facts = linear.facts();
                Self::new(TermKind::Linear(linear), facts, Some(bounds))
            }
        })
    }

    pub fn sum(terms: Vec<Term>) -> Self {
        Linear::sum(terms.iter().map(|term| (1, term))).and_then(Self::linear).unwrap_or_else(
            || {
                let facts = Self::facts_of(&terms);
                Self::new(TermKind::Sum(terms), facts, None)
            },
        )
    }

    /// Each partial product, from the left, has to fit.
    pub fn product(terms: Vec<Term>) -> Self {
        let bounds =
            terms.iter().try_fold([1, 1], |bounds, term| product_bounds(bounds, term.bounds));
        let mut others = terms.iter().filter(|term| term.as_constant().is_none());
        if let (Some(_), other, None) = (bounds, others.next(), others.next())
            && let Some(factor) =
                terms.iter().filter_map(Term::as_constant).try_fold(1, i64::checked_mul)
            && let Some(scaled) =
                Linear::sum([(factor, other.unwrap_or(&Self::constant(1)))]).and_then(Self::linear)
        {
            return scaled;
        }
        let facts = Self::facts_of(&terms);
        Self::new(TermKind::Product(terms), facts, bounds)
    }

    pub fn times(&self, factor: i64) -> Self {
        Self::product(vec![self.clone(), Self::constant(factor)])
    }

    /// The greatest absolute value, if that fits.
    fn magnitude(&self) -> Option<i64> {
        Some(self.bounds[0].checked_abs()?.max(self.bounds[1].checked_abs()?))
    }

    pub fn divide(a: Term, b: Term) -> Self {
        let bounds = match b.as_constant() {
            Some(divisor) if divisor > 0 => Some(a.bounds.map(|bound| bound.div_euclid(divisor))),
            _ => a.magnitude().map(|most| [-most, most]),
        };
        let facts = Self::facts_of([&a, &b]);
        Self::new(TermKind::Divide(a, b), facts, bounds)
    }

    pub fn remainder(a: Term, b: Term) -> Self {
        let (facts, most) =
            (Self::facts_of([&a, &b]), b.magnitude().map_or(i64::MAX, |most| (most - 1).max(0)));
        Self::new(TermKind::Remainder(a, b), facts, Some([0, most]))
    }

    pub fn abs(self) -> Self {
        if self.bounds[0] >= 0 {
            return self;
        }
        let (facts, bounds) = (Self::facts_of([&self]), self.magnitude().map(|most| [0, most]));
        Self::new(TermKind::Abs(self), facts, bounds)
    }

    pub fn clamp(self, [low, high]: [i64; 2]) -> Self {
        let bounds = self.bounds.map(|bound| bound.clamp(low, high));
        if bounds == self.bounds {
            return self;
        }
        let facts = Self::facts_of([&self]);
        Self::new(TermKind::Clamp(self), facts, Some(bounds))
    }

    /// `bounds` are those of the values.
    pub fn pick(values: Arc<[i64]>, bounds: [i64; 2], index: Term, rest: Option<i64>) -> Self {
        let (facts, rest) = (Self::facts_of([&index]), rest.unwrap_or(bounds[0]));
        Self::new(TermKind::Pick { values, index, rest }, facts, Some(hull(bounds, [rest; 2])))
    }

    pub fn position(keys: Arc<Relation>, args: Vec<Term>) -> Self {
        let (facts, bounds) =
            (Facts { scalar: true, ..Self::facts_of(&args) }, [-1, keys.len() as i64 - 1]);
        Self::new(TermKind::Position { keys, args }, facts, Some(bounds))
    }

    pub fn search(domain: &Domain, number: Real) -> Self {
        let facts = Facts { scalar: true, ..Facts::of([number.facts()]) };
        Self::new(
            TermKind::Search(domain.clone(), number),
            facts,
            Some([-1, i64::from(domain.size()) - 1]),
        )
    }

    pub fn if_then_else(condition: Cond, a: Term, b: Term) -> Self {
        if let Some(truth) = condition.as_truth() {
            return if truth { a } else { b };
        }
        let (facts, bounds) =
            (Facts::of([&condition.facts, &a.facts, &b.facts]), hull(a.bounds, b.bounds));
        Self::new(
            TermKind::IfThenElse(condition, a, b),
            Facts { scalar: true, ..facts },
            Some(bounds),
        )
    }

    pub fn aggregate(
        aggregate: Aggregate,
        vars: Vec<Var>,
        mut condition: Cond,
        term: Term,
    ) -> Self {
        if let (Aggregate::Sum, Some((listed, 0))) = (aggregate, term.support()) {
            condition = Cond::and([condition, listed]);
        }
        // An atom on all the variables has at least as many tuples.
        let covering = condition.conjuncts().iter().filter_map(|conjunct| match &conjunct.kind {
            CondKind::Atom { relation, args, negated: false } => vars
                .iter()
                .all(|&var| args.iter().any(|arg| arg.is_variable(var)))
                .then_some(relation.len() as i64),
            _ => None,
        });
        let count = covering.fold(((tuples(&vars) * 1.000_001) as i64).min(MAX_COUNT), i64::min);
        let bounds = match aggregate {
            Aggregate::Count | Aggregate::Sum => product_bounds([0, count], term.bounds),
            Aggregate::Min | Aggregate::Max => Some(term.bounds),
        };
        let facts = Facts::of([&condition.facts, &term.facts]).binding(&vars);
        Self::new(TermKind::Aggregate(aggregate, Query::new(vars, condition), term), facts, bounds)
    }

    /// A condition that is likely to be rare, and the one value that the term has outside it.
    pub(super) fn support(&self) -> Option<(Cond, i64)> {
        match &self.kind {
            _ if self.facts.risky => None,
            TermKind::Pick { index, rest, .. } => match &index.kind {
                TermKind::Position { keys, args } => {
                    Some((Cond::atom(keys.clone(), args.clone()), *rest))
                }
                _ => None,
            },
            TermKind::IfThenElse(condition, _, other) => {
                Some((condition.clone(), other.as_constant()?))
            }
            TermKind::Aggregate(Aggregate::Count | Aggregate::Sum, query, _) => {
                let outer = query.body.facts.free - slots(&query.vars);
                (outer.len() > 1).then(|| (Cond::exists(&query.vars, query.body.clone()), 0))
            }
            _ => None,
        }
    }
}
