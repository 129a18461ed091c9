//! Known terms with real values.
//!
//! Where it fits, a real term is an integer term over one denominator. Comparisons of such terms
//! are comparisons of integers, and get the same lanes, ranges and joins.

use std::sync::Arc;

use num_integer::Integer;

use super::cond::Cond;
use super::facts::{Facts, Var};
use super::query::Query;
use super::term::Term;
use crate::logic::expression::Aggregate;
use crate::logic::rational::Rational;

#[derive(Clone)]
pub(crate) enum Real {
    /// The term divided by a positive number.
    Scaled(Term, i64),
    Exact(Arc<(RealKind, Facts)>),
}

pub(crate) enum RealKind {
    /// `values[index]`, or `rest` if there is none.
    Pick {
        values: Arc<[Rational]>,
        index: Term,
        rest: Rational,
    },
    Sum(Vec<Real>),
    Product(Vec<Real>),
    /// Zero for a zero divisor.
    Divide(Real, Real),
    Abs(Real),
    IfThenElse(Cond, Real, Real),
    Aggregate(Aggregate, Arc<Query>, Real),
}

/// A table of reals as integers over one denominator.
#[derive(Clone)]
pub(super) struct ScaledTable {
    /// The value for all other indices comes last.
    numerators: Arc<[i64]>,
    bounds: [i64; 2],
    denominator: i64,
}

fn common_multiple(denominators: impl IntoIterator<Item = i128>) -> Option<i64> {
    denominators.into_iter().try_fold(1, |all: i64, next| {
        let next = i64::try_from(next).ok()?;
        (all / all.gcd(&next)).checked_mul(next)
    })
}

impl ScaledTable {
    pub fn new(values: &[Rational], rest: Rational) -> Option<Self> {
        let all = || values.iter().chain([&rest]);
        let denominator = common_multiple(all().map(|value| value.denominator()))?;
        let numerators = all().map(|value| value.times(denominator.into()).ok()?.to_integer());
        let numerators: Arc<[i64]> = numerators.collect::<Option<_>>()?;
        Some(Self { bounds: crate::bits::extremes(&numerators), numerators, denominator })
    }

    pub fn pick(self, index: Term) -> Real {
        let rest = self.numerators.last().copied();
        Real::Scaled(Term::pick(self.numerators, self.bounds, index, rest), self.denominator)
    }
}

impl Real {
    pub fn facts(&self) -> &Facts {
        match self {
            Real::Scaled(term, _) => &term.facts,
            Real::Exact(node) => &node.1,
        }
    }

    fn exact(kind: RealKind, facts: Facts) -> Self {
        Real::Exact(Arc::new((kind, Facts { risky: true, scalar: true, ..facts })))
    }

    fn facts_of(parts: &[Real]) -> Facts {
        Facts::of(parts.iter().map(Real::facts))
    }

    /// `term / denominator`, unless scaling brought a risk that exact arithmetic does not have.
    fn scaled(term: Term, denominator: i64) -> Option<Self> {
        (!term.facts.risky).then_some(Real::Scaled(term, denominator))
    }

    fn parts(&self) -> Option<(&Term, i64)> {
        if let Real::Scaled(term, denominator) = self { Some((term, *denominator)) } else { None }
    }

    /// The numerators over a common denominator, and that denominator.
    pub fn align(reals: &[Real]) -> Option<(Vec<Term>, i64)> {
        let parts: Vec<_> = reals.iter().map(Real::parts).collect::<Option<_>>()?;
        let common = common_multiple(parts.iter().map(|&(_, denominator)| denominator.into()))?;
        let terms: Vec<_> =
            parts.iter().map(|(term, denominator)| term.times(common / denominator)).collect();
        terms.iter().all(|term| !term.facts.risky).then_some((terms, common))
    }

    pub fn constant(value: Rational) -> Self {
        match (value.numerator().try_into(), value.denominator().try_into()) {
            (Ok(numerator), Ok(denominator)) => {
                Real::Scaled(Term::constant(numerator), denominator)
            }
            _ => Self::pick(Arc::new([]), Term::constant(0), value),
        }
    }

    pub fn pick(values: Arc<[Rational]>, index: Term, rest: Rational) -> Self {
        let facts = Facts::of([&index.facts]);
        let is_risky = facts.risky;
        Real::Exact(Arc::new((
            RealKind::Pick { values, index, rest },
            Facts { risky: is_risky, scalar: true, ..facts },
        )))
    }

    pub fn sum(reals: Vec<Real>) -> Self {
        let facts = Self::facts_of(&reals);
        let scaled = Self::align(&reals)
            .and_then(|(terms, denominator)| Self::scaled(Term::sum(terms), denominator));
        scaled.unwrap_or_else(|| Self::exact(RealKind::Sum(reals), facts))
    }

    pub fn product(reals: Vec<Real>) -> Self {
        let facts = Self::facts_of(&reals);
        let scaled = || {
            let denominator =
                reals.iter().try_fold(1, |all: i64, real| all.checked_mul(real.parts()?.1))?;
            Self::scaled(
                Term::product(
                    reals.iter().filter_map(Real::parts).map(|part| part.0.clone()).collect(),
                ),
                denominator,
            )
        };
        scaled().unwrap_or_else(|| Self::exact(RealKind::Product(reals), facts))
    }

    pub fn divide(a: Real, b: Real) -> Self {
        let inverse = b
            .parts()
            .and_then(|(term, below)| Rational::new(below.into(), term.as_constant()?.into()).ok());
        if let Some(inverse) = inverse {
            return Self::product(vec![a, Self::constant(inverse)]);
        }
        let facts = Facts::of([a.facts(), b.facts()]);
        Self::exact(RealKind::Divide(a, b), facts)
    }

    pub fn abs(self) -> Self {
        let facts = Facts::of([self.facts()]);
        let scaled = self
            .parts()
            .and_then(|(term, denominator)| Self::scaled(term.clone().abs(), denominator));
        scaled.unwrap_or_else(|| Self::exact(RealKind::Abs(self), facts))
    }

    pub fn if_then_else(condition: Cond, a: Real, b: Real) -> Self {
        if let Some((terms, denominator)) = Self::align(&[a.clone(), b.clone()]) {
            return Real::Scaled(
                Term::if_then_else(condition, terms[0].clone(), terms[1].clone()),
                denominator,
            );
        }
        let facts = Facts::of([&condition.facts, a.facts(), b.facts()]);
        Self::exact(RealKind::IfThenElse(condition, a, b), facts)
    }

    pub fn aggregate(aggregate: Aggregate, vars: Vec<Var>, condition: Cond, real: Real) -> Self {
        let scaled = real.parts().and_then(|(term, denominator)| {
            Self::scaled(
                Term::aggregate(aggregate, vars.clone(), condition.clone(), term.clone()),
                denominator,
            )
        });
        scaled.unwrap_or_else(|| {
            let facts = Facts::of([&condition.facts, real.facts()]).binding(&vars);
            Self::exact(RealKind::Aggregate(aggregate, Query::new(vars, condition), real), facts)
        })
    }
}
