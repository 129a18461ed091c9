//! Numbers as weighted sums of literals, and bounds on them through the encodings of `rustsat`.

use std::collections::{BTreeMap, VecDeque};

use num_integer::Integer;
use rustsat::encodings::card::{BoundLower as _, BoundUpper as _, Totalizer};
use rustsat::encodings::pb::{BinaryAdder, BoundUpper, GeneralizedTotalizer};
use rustsat::instances::{BasicVarManager, Cnf, ManageVars};
use rustsat::types::{Lit as Literal, Var};

use super::clauses::{Clauses, FALSE, Lit, Lits, TRUE};
use crate::{Error, Limit, Result};

/// Above this estimate of its clauses, an encoding that counts in unary gives way to an adder.
const MAX_UNARY: f64 = 2e6;

/// The largest magnitude of a value or weight. Two of them multiply without overflow.
const MAX_MAGNITUDE: i128 = i64::MAX as i128 + 1;

pub(super) fn fitting(value: Option<i128>) -> Result<i128> {
    value
        .filter(|value| (-MAX_MAGNITUDE..=MAX_MAGNITUDE).contains(value))
        .ok_or_else(Error::overflow)
}

/// `constant + Σ weight·literal`.
#[derive(Clone, Default)]
pub(super) struct Linear {
    pub constant: i128,
    pub terms: Vec<(i128, Lit)>,
    /// The least and the greatest value, which may be tighter than the weights say.
    pub bounds: [i128; 2],
}

impl Linear {
    /// `least` plus a number in binary, which the caller keeps from going past `greatest`.
    pub fn binary(bits: &[Lit], [least, greatest]: [i128; 2]) -> Self {
        Self {
            constant: least,
            terms: (0..).map(|bit| 1 << bit).zip(bits.iter().copied()).collect(),
            bounds: [least, greatest],
        }
    }

    /// The bits that a number within these bounds needs.
    pub fn width([least, greatest]: [i128; 2]) -> usize {
        (128 - (greatest - least).leading_zeros()) as usize
    }

    /// A new number in binary. `bits` are [so many](Self::width) new variables.
    pub fn bounded(bits: &[Lit], bounds: [i128; 2], out: &mut Clauses<'_>) -> Result<Self> {
        let most = bounds[1] - bounds[0];
        for bit in (0..bits.len()).filter(|bit| most >> bit & 1 == 0) {
            let higher: Vec<Lit> = (bit + 1..bits.len())
                .filter(|above| most >> above & 1 == 1)
                .map(|above| -bits[above])
                .collect();
            out.add(&higher, &[-bits[bit]])?;
        }
        Ok(Self::binary(bits, bounds))
    }

    pub fn fresh(bounds: [i128; 2], out: &mut Clauses<'_>) -> Result<Self> {
        let bits = out.fresh_many(Self::width(bounds))?;
        Self::bounded(&bits, bounds, out)
    }

    pub fn is_binary(&self) -> bool {
        self.terms.len() < 100
            && self.terms.iter().enumerate().all(|(bit, &(weight, _))| weight == 1 << bit)
    }

    /// The same number with each variable once, and all weights positive.
    fn normalised(&self) -> Self {
        let (mut constant, mut weights) = (self.constant, BTreeMap::<Lit, i128>::new());
        for &(weight, literal) in &self.terms {
            // A negation is one less its variable.
            constant += if literal < 0 { weight } else { 0 };
            *weights.entry(literal.abs()).or_default() += weight * i128::from(literal.signum());
        }
        constant += weights.remove(&TRUE).unwrap_or(0);
        constant += weights.values().filter(|&&weight| weight < 0).sum::<i128>();
        let used = weights.into_iter().filter(|&(_, weight)| weight != 0);
        Self {
            constant,
            terms: used
                .map(|(variable, weight)| (weight.abs(), variable * weight.signum() as Lit))
                .collect(),
            ..*self
        }
    }

    fn total_weight(&self) -> i128 {
        self.terms.iter().map(|&(weight, _)| weight).sum()
    }

    /// The same number in binary. The encodings of `rustsat` bound a sum, but do not give its bits.
    pub fn to_binary(&self, out: &mut Clauses<'_>) -> Result<Self> {
        if self.is_binary() {
            return Ok(self.clone());
        }
        let (sum, mut carries, mut terms) = (self.normalised(), VecDeque::new(), Vec::new());
        for bit in 0..Self::width([0, sum.total_weight()]) {
            let mut column = std::mem::take(&mut carries);
            column.extend(
                sum.terms
                    .iter()
                    .filter(|(weight, _)| weight >> bit & 1 == 1)
                    .map(|&(_, literal)| literal),
            );
            while column.len() > 1 {
                let (digit, carry) =
                    out.full_adder([(); 3].map(|()| column.pop_front().unwrap_or(FALSE)))?;
                column.push_back(digit);
                carries.push_back(carry);
            }
            terms.push((1 << bit, column.pop_front().unwrap_or(FALSE)));
        }
        Ok(Self { terms, ..sum })
    }

    /// Adds `factor` times another number.
    pub fn add(&mut self, factor: i128, other: &Self) -> Result<()> {
        let scaled = |value: i128| {
            value
                .checked_mul(factor)
                .filter(|value| value.abs() < 1 << 100)
                .ok_or_else(Error::overflow)
        };
        self.constant += scaled(other.constant)?;
        other.terms.iter().try_for_each(|&(weight, literal)| {
            scaled(weight).map(|weight| self.terms.push((weight, literal)))
        })?;
        let [a, b] = [scaled(other.bounds[0])?, scaled(other.bounds[1])?];
        self.bounds = [self.bounds[0] + a.min(b), self.bounds[1] + a.max(b)];
        Ok(())
    }

    /// Unless one of `unless` holds, the two are equal.
    pub fn equate(&self, other: &Self, unless: &[Lit], out: &mut Clauses<'_>) -> Result<()> {
        if let Some(mut pairs) = self.aligned_bits(other) {
            return pairs.try_for_each(|(a, b)| out.equate(unless, a, b));
        }
        let mut difference = self.clone();
        difference.add(-1, other)?;
        let difference = difference.normalised();
        let (wanted, total) = (-difference.constant, difference.total_weight());
        let counts = total == difference.terms.len() as i128;
        if counts || !(0..=total).contains(&wanted) {
            return self
                .at_most(other, 0, unless, out)
                .and_then(|()| other.at_most(self, 0, unless, out));
        }
        // Unlike two bounds, fixed bits let the known operands settle the last one.
        let binary = difference.to_binary(out)?;
        binary.terms.iter().try_for_each(|&(weight, bit)| {
            out.add(unless, &[if wanted & weight == 0 { -bit } else { bit }])
        })
    }

    /// The bits side by side, highest first, if both are in binary from the same least value.
    fn aligned_bits<'a>(
        &'a self,
        other: &'a Self,
    ) -> Option<impl Iterator<Item = (Lit, Lit)> + 'a> {
        let bit =
            |number: &Self, at: usize| number.terms.get(at).map_or(FALSE, |&(_, literal)| literal);
        let pairs = (0..self.terms.len().max(other.terms.len()))
            .rev()
            .map(move |at| (bit(self, at), bit(other, at)));
        (self.constant == other.constant && self.is_binary() && other.is_binary()).then_some(pairs)
    }

    /// Unless one of `unless` holds, `self + gap =< other`, for a gap of 0 or 1.
    pub fn at_most(
        &self,
        other: &Self,
        gap: i128,
        unless: &[Lit],
        out: &mut Clauses<'_>,
    ) -> Result<()> {
        if let Some(pairs) = self.aligned_bits(other) {
            // As long as the bits are equal, the next pair must not be the wrong way round.
            let mut settled = Lits::from_slice(unless);
            for (a, b) in pairs {
                let still_equal = out.fresh()?;
                [[-a, b], [-a, still_equal], [b, still_equal]]
                    .iter()
                    .try_for_each(|clause| out.add(&settled, clause))?;
                settled = [-still_equal][..].into();
            }
            return out.add(&settled, &[if gap == 0 { TRUE } else { FALSE }]);
        }
        let mut difference = self.clone();
        difference.add(-1, other)?;
        match difference.bounds.map(|bound| bound + gap <= 0) {
            [_, true] => Ok(()),
            [false, _] => out.add(unless, &[]),
            _ => {
                let Self { constant, terms, .. } = difference.normalised();
                bound(terms, -gap - constant, unless, out)
            }
        }
    }
}

/// Unless one of `unless` holds, `Σ weight·literal =< most`. The weights are positive.
fn bound(terms: Vec<(i128, Lit)>, most: i128, unless: &[Lit], out: &mut Clauses<'_>) -> Result<()> {
    if most < 0 {
        return out.add(unless, &[]);
    }
    let (heavy, terms): (Vec<_>, Vec<_>) =
        terms.into_iter().partition(|&(weight, _)| weight > most);
    heavy.iter().try_for_each(|&(_, literal)| out.add(unless, &[-literal]))?;
    let total: i128 = terms.iter().map(|&(weight, _)| weight).sum();
    if total <= most {
        return Ok(());
    }
    if terms.iter().all(|&(weight, _)| total - weight <= most) {
        return out.add(unless, &terms.iter().map(|&(_, literal)| -literal).collect::<Vec<_>>());
    }
    let unit = terms.iter().fold(0, |unit: i128, (weight, _)| unit.gcd(weight));
    let narrow = |value: i128| {
        isize::try_from(value / unit).map(isize::unsigned_abs).map_err(|_| Error::overflow())
    };
    let weights: Vec<usize> =
        terms.iter().map(|&(weight, _)| narrow(weight)).collect::<Result<_>>()?;
    let (total, most) = (narrow(total)?, narrow(most)?);
    out.hold(200 * terms.len())?;
    let (clauses, variables, required) = encode(&weights, total, most)
        .ok_or_else(|| Error::limit(Limit::Memory, "there is no room to encode a sum"))?;

    // The encoding numbers its inputs from 0, and its own variables after them.
    let first = out.reserve(variables - terms.len())?;
    let own = |literal: &Literal| {
        let at = literal.var().idx();
        terms.get(at).map_or_else(|| first + (at - terms.len()) as Lit, |&(_, input)| input)
            * if literal.is_pos() { 1 } else { -1 }
    };
    clauses
        .iter()
        .try_for_each(|clause| out.add(&[], &clause.iter().map(own).collect::<Lits>()))?;
    required.iter().try_for_each(|literal| out.add(unless, &[own(literal)]))
}

/// Clauses that any inputs can satisfy, the number of variables in them, and literals that hold only if the bound does.
fn encode(weights: &[usize], total: usize, most: usize) -> Option<(Cnf, usize, Vec<Literal>)> {
    let inputs = (0..weights.len() as u32).map(Literal::positive);
    let (mut clauses, mut variables) =
        (Cnf::new(), BasicVarManager::from_next_free(Var::new(weights.len() as u32)));
    let (count, least) = (weights.len() as f64, total - most);
    let counts = total == weights.len() && count * (most.min(least) + 1) as f64 <= MAX_UNARY;
    // Counting the side with fewer true literals keeps the totalizer small.
    let required = if counts && most <= least {
        let mut counter: Totalizer = inputs.collect();
        counter.encode_ub(most..=most, &mut clauses, &mut variables).ok()?;
        counter.enforce_ub(most).ok()
    } else if counts {
        let mut counter: Totalizer = inputs.map(|input| !input).collect();
        counter.encode_lb(least..=least, &mut clauses, &mut variables).ok()?;
        counter.enforce_lb(least).ok()
    } else if count * (most as f64).powi(2) <= MAX_UNARY {
        upper(
            GeneralizedTotalizer::from_iter(inputs.zip(weights.iter().copied())),
            most,
            &mut clauses,
            &mut variables,
        )
    } else {
        upper(
            BinaryAdder::from_iter(inputs.zip(weights.iter().copied())),
            most,
            &mut clauses,
            &mut variables,
        )
    };
    Some((clauses, variables.n_used() as usize, required?))
}

fn upper(
    mut encoding: impl BoundUpper,
    most: usize,
    clauses: &mut Cnf,
    variables: &mut BasicVarManager,
) -> Option<Vec<Literal>> {
    encoding.encode_ub(most..=most, clauses, variables).ok()?;
    encoding.enforce_ub(most).ok()
}
