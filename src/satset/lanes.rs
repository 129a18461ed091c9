//! Evaluating a term for many values of one variable at once.

use super::facts::Var;
use super::machine::{Machine, fitting, picked, quotient, remainder};
use super::query::{Query, cached};
use super::term::{MAX_COUNT, Term, TermKind};
use crate::base::error::Result;
use crate::base::parallel::GO;
use crate::bits::{Column, LANES, Lanes, View};
use crate::logic::expression::Aggregate;

/// Lanes past the number asked for hold anything.
pub(super) type Vector = [i64; LANES];

impl<'a> Machine<'a> {
    /// Writes the values of `term` to `out`. It changes the index of `var`.
    pub(super) fn vector(
        &mut self,
        term: &'a Term,
        var: Var,
        lanes: Lanes<'_>,
        out: &mut Vector,
    ) -> Result<()> {
        self.meter.spend(4)?;
        match &term.kind {
            _ if !term.facts.free.meets(var.set()) => out.fill(self.integer(term)?),
            TermKind::Variable(_) => self.spread(lanes, out, |index| index),
            TermKind::Linear(linear) if !term.facts.risky => {
                let (mut factor, mut offset) = (0, linear.constant as i64);
                for &(own, other) in &linear.vars {
                    match other == var {
                        true => factor = own,
                        false => {
                            offset = offset.wrapping_add(own.wrapping_mul(self.get(other).into()))
                        }
                    }
                }
                self.spread(lanes, out, |index| offset.wrapping_add(factor.wrapping_mul(index)));
                for (factor, part) in &linear.terms {
                    self.merge(part, var, lanes, out, |sum, value| {
                        sum.wrapping_add(factor.wrapping_mul(value))
                    })?;
                }
            }
            _ if term.facts.risky => self.lane_by_lane(term, var, lanes, out)?,
            TermKind::Product(parts) => {
                out.fill(1);
                parts
                    .iter()
                    .try_for_each(|part| self.merge(part, var, lanes, out, i64::wrapping_mul))?;
            }
            TermKind::Divide(a, b) => {
                self.vector(a, var, lanes, out)?;
                self.merge(b, var, lanes, out, |a, b| quotient(a, b).unwrap_or(0))?;
            }
            TermKind::Remainder(a, b) => {
                self.vector(a, var, lanes, out)?;
                self.merge(b, var, lanes, out, remainder)?;
            }
            TermKind::Abs(a) => self.map(a, var, lanes, out, i64::wrapping_abs)?,
            TermKind::Clamp(a) => {
                self.map(a, var, lanes, out, |value| value.max(term.bounds[0]).min(term.bounds[1]))?
            }
            TermKind::Pick { values, index, rest } => match lanes {
                Lanes::Run { start, len }
                    if index.is_variable(var) && start as usize + len <= values.len() =>
                {
                    out[..len].copy_from_slice(&values[start as usize..][..len]);
                }
                _ => self.map(index, var, lanes, out, |index| picked(values, index, *rest))?,
            },
            _ => self.lane_by_lane(term, var, lanes, out)?,
        }
        Ok(())
    }

    fn lane_by_lane(
        &mut self,
        term: &'a Term,
        var: Var,
        lanes: Lanes<'_>,
        out: &mut Vector,
    ) -> Result<()> {
        self.spread(lanes, out, |index| index);
        for value in &mut out[..lanes.len()] {
            self.set(var, *value as u32);
            *value = self.integer(term)?;
        }
        Ok(())
    }

    /// Writes a function of each lane's index.
    #[inline]
    fn spread(&self, lanes: Lanes<'_>, out: &mut Vector, function: impl Fn(i64) -> i64) {
        self.simd.run(
            #[inline(always)]
            || match lanes {
                Lanes::Run { start, .. } => {
                    (0..LANES).for_each(|lane| out[lane] = function(i64::from(start) + lane as i64))
                }
                Lanes::Picked(list) => out
                    .iter_mut()
                    .zip(list)
                    .for_each(|(value, &index)| *value = function(index.into())),
            },
        );
    }

    #[inline]
    fn map(
        &mut self,
        term: &'a Term,
        var: Var,
        lanes: Lanes<'_>,
        out: &mut Vector,
        function: impl Fn(i64) -> i64,
    ) -> Result<()> {
        self.vector(term, var, lanes, out)?;
        self.simd.run(
            #[inline(always)]
            || out[..lanes.len()].iter_mut().for_each(|value| *value = function(*value)),
        );
        Ok(())
    }

    /// Combines the values of `term` into `out`.
    #[inline]
    fn merge(
        &mut self,
        term: &'a Term,
        var: Var,
        lanes: Lanes<'_>,
        out: &mut Vector,
        function: impl Fn(i64, i64) -> i64,
    ) -> Result<()> {
        let mut other = [0; LANES];
        self.vector(term, var, lanes, &mut other)?;
        self.simd.run(
            #[inline(always)]
            || {
                out[..lanes.len()]
                    .iter_mut()
                    .zip(&other)
                    .for_each(|(value, &other)| *value = function(*value, other))
            },
        );
        Ok(())
    }

    /// Calls `visit` with the values of `term` on `values` of `var`, some at a time.
    fn each_vector(
        &mut self,
        term: &'a Term,
        var: Var,
        values: View<'_>,
        mut visit: impl FnMut(&[i64]),
    ) -> Result<()> {
        let (mut positions, mut list, mut out) = (values.iter(), [0; LANES], [0; LANES]);
        let mut run = if let View::Range(start, end) = values {
            Some((start..end).step_by(LANES))
        } else {
            None
        };
        loop {
            let lanes = match &mut run {
                Some(starts) => match starts.next() {
                    Some(start) => {
                        Lanes::Run { start, len: LANES.min((values.extent().1 - start) as usize) }
                    }
                    None => return Ok(()),
                },
                None => match list
                    .iter_mut()
                    .zip(&mut positions)
                    .map(|(to, position)| *to = position)
                    .count()
                {
                    0 => return Ok(()),
                    len => Lanes::Picked(&list[..len]),
                },
            };
            self.vector(term, var, lanes, &mut out)?;
            visit(&out[..lanes.len()]);
        }
    }

    /// The values of a term whose only variable is `var`.
    #[inline]
    pub(super) fn column(&mut self, term: &'a Term, var: Var) -> Result<&'a Column> {
        cached(&term.column, || {
            let claim = self.runtime.budget.claim_bytes(8 * var.size as usize)?;
            let mut values = Vec::with_capacity((var.size as usize).next_multiple_of(LANES));
            self.each_vector(term, var, View::Range(0, var.size), |vector| {
                values.extend_from_slice(vector)
            })?;
            Ok(Column::new(values, claim))
        })
    }

    /// `None` for the least or the greatest of nothing.
    pub(super) fn aggregate(
        &mut self,
        aggregate: Aggregate,
        query: &'a Query,
        term: &'a Term,
    ) -> Result<Option<i64>> {
        let (mut sum, mut count, mut extremes) = (0_i128, 0_i128, None::<[i64; 2]>);
        let _ = self.each_row(query.plan(self.runtime)?, &mut |machine, var, row| {
            let len = row.len(machine.simd) as i128;
            count += len;
            let mut include = |values: &[i64], times: i128| match aggregate {
                Aggregate::Count | Aggregate::Sum => {
                    sum += times * values.iter().map(|&value| i128::from(value)).sum::<i128>()
                }
                Aggregate::Min | Aggregate::Max => {
                    let [least, greatest] = crate::bits::extremes(values);
                    extremes = Some(extremes.map_or([least, greatest], |[low, high]| {
                        [low.min(least), high.max(greatest)]
                    }));
                }
            };
            match term.facts.free.meets(var.set()) {
                true => machine.each_vector(term, var, row, |values| include(values, 1))?,
                false => include(&[machine.integer(term)?], len),
            }
            fitting((count <= MAX_COUNT.into()).then_some(0)).map(|_| GO)
        })?;
        Ok(match aggregate {
            Aggregate::Count | Aggregate::Sum => Some(fitting(sum.try_into().ok())?),
            Aggregate::Min => extremes.map(|[least, _]| least),
            Aggregate::Max => extremes.map(|[_, greatest]| greatest),
        })
    }
}
