//! The state of one thread's evaluation, and evaluating on one tuple.

use super::cond::{Cond, CondKind};
use super::facts::Var;
use super::linear::Linear;
use super::query::Query;
use super::real::{Real, RealKind};
use super::term::{Term, TermKind};
use crate::base::budget::Meter;
use crate::base::error::{Error, Result};
use crate::base::parallel::GO;
use crate::base::runtime::Runtime;
use crate::bits::{Indices, Set, Simd, Union};
use crate::logic::expression::Aggregate;
use crate::logic::rational::Rational;
use crate::logic::typed::Slot;
use crate::logic::value::Constant;

/// Evaluates terms, conditions and plans that live for `'a`.
pub(crate) struct Machine<'a> {
    /// The index that each variable has. Every `Slot` fits, so reading needs no check.
    indices: [u32; Slot::MAX as usize + 1],
    pub runtime: &'a Runtime,
    pub meter: Meter<'a>,
    pub(super) simd: Simd,
    /// Buffers that are free, so that a row costs no allocation.
    #[allow(
        clippy::vec_box,
        reason = "a set is large, and is taken out and put back for each row"
    )]
    pub(super) sets: Vec<Box<Set<'a>>>,
    pub(super) unions: Vec<Union>,
}

pub(super) fn fitting(value: Option<i64>) -> Result<i64> {
    value.ok_or_else(Error::overflow)
}

/// Zero for a zero divisor.
#[inline]
pub(super) fn quotient(a: i64, b: i64) -> Option<i64> {
    if b == 0 { Some(0) } else { a.checked_div_euclid(b) }
}

#[inline]
pub(super) fn remainder(a: i64, b: i64) -> i64 {
    a.checked_rem_euclid(b).unwrap_or(0)
}

#[inline]
pub(super) fn picked<T: Copy>(values: &[T], index: i64, rest: T) -> T {
    usize::try_from(index).ok().and_then(|index| values.get(index)).copied().unwrap_or(rest)
}

impl<'a> Machine<'a> {
    pub fn new(runtime: &'a Runtime) -> Self {
        Self::with_meter(runtime, runtime.meter())
    }

    pub fn with_meter(runtime: &'a Runtime, meter: Meter<'a>) -> Self {
        Self {
            indices: [0; _],
            runtime,
            meter,
            simd: Simd::detect(),
            sets: Vec::new(),
            unions: Vec::new(),
        }
    }

    #[inline]
    pub fn get(&self, var: Var) -> u32 {
        self.indices[usize::from(var.slot)]
    }

    #[inline]
    pub fn set(&mut self, var: Var, index: u32) {
        self.indices[usize::from(var.slot)] = index;
    }

    #[inline]
    pub fn holds(&mut self, cond: &'a Cond) -> Result<bool> {
        cond.as_truth().map_or_else(|| self.test(cond), Ok)
    }

    fn test(&mut self, cond: &'a Cond) -> Result<bool> {
        self.meter.spend(1)?;
        Ok(match &cond.kind {
            CondKind::Constant(truth) => *truth,
            CondKind::Atom { relation, args, negated } => {
                relation.contains(&self.indices_of(args)?) != *negated
            }
            CondKind::Between { test, negated } => {
                (test.range[0]..=test.range[1]).contains(&self.linear(&test.linear)?) != *negated
            }
            CondKind::Compare(comparison, a, b) => {
                comparison.holds(self.real(a)?.cmp(&self.real(b)?))
            }
            CondKind::And(operands) | CondKind::Or(operands) => {
                let decisive = matches!(cond.kind, CondKind::Or(_));
                for operand in operands {
                    if self.test(operand)? == decisive {
                        return Ok(decisive);
                    }
                }
                !decisive
            }
            CondKind::Xor(a, b) => self.test(a)? != self.test(b)?,
            CondKind::Exists { query, negated } => self.any(query.plan(self.runtime)?)? != *negated,
        })
    }

    /// The values of terms that are indices.
    #[inline]
    pub fn indices_of(&mut self, terms: &'a [Term]) -> Result<Indices> {
        let mut indices = Indices::new();
        for term in terms {
            indices.push(self.integer(term)? as u32);
        }
        Ok(indices)
    }

    #[inline]
    pub fn integer(&mut self, term: &'a Term) -> Result<i64> {
        match term.kind {
            TermKind::Variable(var) => Ok(self.get(var).into()),
            _ => self.compound(term),
        }
    }

    #[inline(always)]
    pub(super) fn linear(&mut self, linear: &'a Linear) -> Result<i64> {
        let mut sum = linear.constant as i64;
        for &(factor, var) in &linear.vars {
            sum = sum.wrapping_add(factor.wrapping_mul(self.get(var).into()));
        }
        for (factor, term) in &linear.terms {
            sum = sum.wrapping_add(factor.wrapping_mul(self.compound(term)?));
        }
        Ok(sum)
    }

    fn compound(&mut self, term: &'a Term) -> Result<i64> {
        self.meter.spend(1)?;
        match &term.kind {
            TermKind::Constant(value) => Ok(*value),
            TermKind::Variable(var) => Ok(self.get(*var).into()),
            TermKind::Linear(linear) => self.linear(linear),
            TermKind::Sum(terms) => {
                let sum = terms.iter().try_fold(0, |sum, term| {
                    self.integer(term).map(|value| sum + i128::from(value))
                });
                fitting(sum?.try_into().ok())
            }
            TermKind::Product(terms) => terms
                .iter()
                .try_fold(1, |all: i64, term| fitting(all.checked_mul(self.integer(term)?))),
            TermKind::Divide(a, b) => fitting(quotient(self.integer(a)?, self.integer(b)?)),
            TermKind::Remainder(a, b) => Ok(remainder(self.integer(a)?, self.integer(b)?)),
            TermKind::Abs(a) => fitting(self.integer(a)?.checked_abs()),
            TermKind::Clamp(a) => Ok(self.integer(a)?.clamp(term.bounds[0], term.bounds[1])),
            TermKind::Pick { values, index, rest } => {
                Ok(picked(values, self.integer(index)?, *rest))
            }
            TermKind::Position { keys, args } => {
                Ok(keys.position(&self.indices_of(args)?).map_or(-1, |at| at as i64))
            }
            TermKind::Search(domain, number) => {
                Ok(domain.position(Constant::Real(self.real(number)?)).map_or(-1, i64::from))
            }
            TermKind::IfThenElse(condition, a, b) => {
                let branch = if self.test(condition)? { a } else { b };
                self.integer(branch)
            }
            TermKind::Aggregate(aggregate, query, inner) => {
                Ok(self.aggregate(*aggregate, query, inner)?.unwrap_or(term.bounds[0]))
            }
        }
    }

    pub fn real(&mut self, real: &'a Real) -> Result<Rational> {
        let node = match real {
            Real::Scaled(term, 1) => return self.integer(term).map(Rational::from),
            Real::Scaled(term, denominator) => {
                return Rational::new(self.integer(term)?.into(), (*denominator).into());
            }
            Real::Exact(node) => &node.0,
        };
        self.meter.spend(8)?;
        match node {
            RealKind::Pick { values, index, rest } => {
                Ok(picked(values, self.integer(index)?, *rest))
            }
            RealKind::Sum(reals) => {
                reals.iter().try_fold(0.into(), |sum: Rational, real| sum.plus(self.real(real)?))
            }
            RealKind::Product(reals) => {
                reals.iter().try_fold(1.into(), |all: Rational, real| all.times(self.real(real)?))
            }
            RealKind::Divide(a, b) => match (self.real(a)?, self.real(b)?) {
                (_, zero) if zero.is_zero() => Ok(zero),
                (a, b) => a.divided_by(b),
            },
            RealKind::Abs(a) => Ok(self.real(a)?.abs()),
            RealKind::IfThenElse(condition, a, b) => {
                let branch = if self.test(condition)? { a } else { b };
                self.real(branch)
            }
            RealKind::Aggregate(aggregate, query, inner) => {
                self.real_aggregate(*aggregate, query, inner)
            }
        }
    }

    fn real_aggregate(
        &mut self,
        aggregate: Aggregate,
        query: &'a Query,
        inner: &'a Real,
    ) -> Result<Rational> {
        let mut result: Option<Rational> = None;
        let _ = self.each_tuple(query.plan(self.runtime)?, &mut |machine| {
            let value = machine.real(inner)?;
            result = Some(match (aggregate, result) {
                (_, None) => value,
                (Aggregate::Min, Some(least)) => least.min(value),
                (Aggregate::Max, Some(greatest)) => greatest.max(value),
                (Aggregate::Count | Aggregate::Sum, Some(sum)) => sum.plus(value)?,
            });
            Ok(GO)
        })?;
        Ok(result.unwrap_or(0.into()))
    }
}
