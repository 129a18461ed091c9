//! Arithmetic and comparisons on encoded integers.

use std::collections::BTreeSet;
use std::rc::Rc;

use super::choice::Choice;
use super::clauses::{Clauses, FALSE, Lit, Lits, TRUE, extended, negations};
use super::sum::{Binary, WeightedSum, fitting};
use crate::{Comparison, Result};

/// The most pairs of values for which an operation gets a clause each.
const MAX_PAIRS: usize = 1 << 14;
/// The most values that a number may have and still get a literal for each.
pub(super) const MAX_CHOICES: usize = 1024;
/// The most values that enter a sum as one term for each step up. Beyond it, bits make fewer terms.
const MAX_STEPS: usize = 8;
/// The size of one term of a sum.
const TERM_BYTES: usize = size_of::<(i128, Lit)>();

#[derive(Clone)]
pub(super) enum Number {
    Choice(Choice),
    Sum(Rc<WeightedSum>),
}

impl From<WeightedSum> for Number {
    fn from(sum: WeightedSum) -> Self {
        Number::Sum(Rc::new(sum))
    }
}

fn hull(values: impl IntoIterator<Item = i128>) -> [i128; 2] {
    values
        .into_iter()
        .fold([i128::MAX, i128::MIN], |[low, high], value| [low.min(value), high.max(value)])
}

impl Number {
    pub fn constant(value: i128) -> Self {
        Number::Choice(Choice::constant(value))
    }

    /// One where the literal holds, and otherwise zero.
    pub fn indicator(literal: Lit) -> Self {
        Number::Choice(Choice::given([0, 1].into(), [-literal, literal].into()))
    }

    pub fn as_constant(&self) -> Option<i128> {
        Some(self.bounds()).filter(|[least, greatest]| least == greatest).map(|[least, _]| least)
    }

    fn bounds(&self) -> [i128; 2] {
        match self {
            Number::Choice(choice) => [choice.values[0], choice.values[choice.len() - 1]],
            Number::Sum(sum) => sum.bounds,
        }
    }

    fn to_sum(&self, out: &mut Clauses<'_>) -> Result<Rc<WeightedSum>> {
        let choice = match self {
            Number::Choice(choice) => choice,
            Number::Sum(sum) => return Ok(sum.clone()),
        };
        if choice.len() > MAX_STEPS {
            let [least, greatest] = self.bounds();
            let binary = Binary { least, bits: choice.bits(out)?.to_vec() };
            return Ok(Rc::new(binary.to_sum(greatest)));
        }
        let steps = choice.values.windows(2).map(|pair| pair[1] - pair[0]);
        let terms = steps.zip(choice.order(out)?[1..].iter().copied()).collect();
        Ok(Rc::new(WeightedSum { constant: choice.values[0], terms, bounds: self.bounds() }))
    }

    /// A literal for each of `values` that the number can have. The values are distinct.
    pub fn cases(
        &self,
        values: impl Iterator<Item = i128>,
        out: &mut Clauses<'_>,
    ) -> Result<Vec<(i128, Lit)>> {
        let [least, greatest] = self.bounds();
        let mut cases = Vec::new();
        match self {
            Number::Choice(choice) => {
                for value in values {
                    out.meter.spend(1)?;
                    cases.push((value, choice.is(value)));
                }
            }
            Number::Sum(sum) => {
                let binary = sum.to_binary(out)?;
                for value in values {
                    out.meter.spend(1)?;
                    if (least..=greatest).contains(&value)
                        && let Some(spelling) = binary.spelling(value)
                    {
                        cases.push((value, out.and(&spelling)?));
                    }
                }
            }
        }
        cases.retain(|&(_, literal)| literal != FALSE);
        Ok(cases)
    }

    /// The [cases](Self::cases) for all values from `low` to `high`.
    pub fn cases_within(
        &self,
        [low, high]: [i128; 2],
        out: &mut Clauses<'_>,
    ) -> Result<Vec<(i128, Lit)>> {
        match self {
            Number::Choice(choice) => {
                let values = choice.values.iter().copied();
                self.cases(values.filter(|value| (low..=high).contains(value)), out)
            }
            Number::Sum(sum) => self.cases(low.max(sum.bounds[0])..=high.min(sum.bounds[1]), out),
        }
    }

    /// A literal that is true exactly if the number has the value of none of its `cases`.
    pub fn is_none_of(&self, cases: &[(i128, Lit)], out: &mut Clauses<'_>) -> Result<Lit> {
        if matches!(self, Number::Choice(choice) if choice.len() == cases.len()) {
            return Ok(FALSE);
        }
        let literals: Vec<Lit> = cases.iter().map(|&(_, literal)| literal).collect();
        Ok(-out.or(&literals)?)
    }

    /// Both as choices, if there are at most `most` pairs of values or one is a constant.
    fn pair<'a>(&'a self, other: &'a Self, most: usize) -> Option<(&'a Choice, &'a Choice)> {
        let (Number::Choice(a), Number::Choice(b)) = (self, other) else { return None };
        (a.len().min(b.len()) == 1 || a.len().saturating_mul(b.len()) <= most).then_some((a, b))
    }

    pub fn times(&self, factor: i128, out: &mut Clauses<'_>) -> Result<Self> {
        if factor == 1 { Ok(self.clone()) } else { self.product(&Self::constant(factor), out) }
    }

    pub fn sum(numbers: &[Self], out: &mut Clauses<'_>) -> Result<Self> {
        let open: Vec<&Self> =
            numbers.iter().filter(|number| number.as_constant().is_none()).collect();
        let (offset, zero) =
            (numbers.iter().filter_map(Self::as_constant).sum::<i128>(), Self::constant(0));
        let [a, b] = [0, 1].map(|at| open.get(at).copied().unwrap_or(&zero));
        if let Some((a, b)) = a.pair(b, MAX_PAIRS / 4).filter(|_| open.len() <= 2) {
            return a.combine(b, out, |a, b| fitting(Some(a + b + offset))).map(Number::Choice);
        }
        let mut sum = WeightedSum::default();
        for number in numbers {
            let part = number.to_sum(out)?;
            out.hold(TERM_BYTES * part.terms.len())?;
            sum.add(1, &part)?;
        }
        for bound in sum.bounds {
            fitting(Some(bound))?;
        }
        Ok(sum.into())
    }

    pub fn product(&self, other: &Self, out: &mut Clauses<'_>) -> Result<Self> {
        if let Some((a, b)) = self.pair(other, MAX_PAIRS) {
            return a.combine(b, out, |a, b| fitting(a.checked_mul(b))).map(Number::Choice);
        }
        let corners = self
            .bounds()
            .into_iter()
            .flat_map(|a| other.bounds().map(|b| fitting(a.checked_mul(b))));
        let (bounds, mut product) =
            (hull(corners.collect::<Result<Vec<_>>>()?), WeightedSum::default());
        match (self.as_constant(), other.as_constant()) {
            (Some(factor), _) => product.add(factor, &*other.to_sum(out)?)?,
            (_, Some(factor)) => product.add(factor, &*self.to_sum(out)?)?,
            // Long multiplication.
            (None, None) => {
                let a = self.to_sum(out)?.to_binary(out)?;
                let b = other.to_sum(out)?.to_binary(out)?.to_sum(other.bounds()[1]);
                product.add(a.least, &b)?;
                for (place, &bit) in a.bits.iter().enumerate() {
                    let mut row = WeightedSum::default();
                    for &(weight, literal) in &b.terms {
                        row.terms.push((weight, out.and(&[bit, literal])?));
                    }
                    row.terms.push((b.constant, bit));
                    product.add(1 << place, &row)?;
                }
            }
        }
        out.hold(TERM_BYTES * product.terms.len())?;
        Ok(WeightedSum { bounds, ..product }.into())
    }

    /// The Euclidean quotient, or the remainder. Either is arbitrary for a zero divisor.
    pub fn divide(
        &self,
        divisor: &Self,
        wants_remainder: bool,
        out: &mut Clauses<'_>,
    ) -> Result<Self> {
        if let Some((a, b)) = self.pair(divisor, MAX_PAIRS) {
            let result = |a: i128, b: i128| {
                if wants_remainder { a.checked_rem_euclid(b) } else { a.checked_div_euclid(b) }
            };
            return a.combine(b, out, |a, b| Ok(result(a, b).unwrap_or(0))).map(Number::Choice);
        }
        let magnitude =
            |number: &Self| number.bounds().map(i128::abs).into_iter().max().unwrap_or(0);
        let quotients = match divisor.as_constant().filter(|&constant| constant != 0) {
            Some(constant) => hull(self.bounds().map(|bound| bound.div_euclid(constant))),
            None => [-magnitude(self), magnitude(self)],
        };
        let quotient = Self::from(WeightedSum::fresh(quotients, out)?);
        let remainder = Self::from(WeightedSum::fresh([0, (magnitude(divisor) - 1).max(0)], out)?);
        let is_zero = [divisor.test(Comparison::Equal, &Self::constant(0), out)?];
        let rebuilt = Self::sum(&[quotient.product(divisor, out)?, remainder.clone()], out)?;
        self.compare(Comparison::Equal, &rebuilt, &is_zero, out)?;
        remainder.compare(Comparison::Less, &divisor.abs(out)?, &is_zero, out)?;
        Ok(if wants_remainder { remainder } else { quotient })
    }

    pub fn abs(&self, out: &mut Clauses<'_>) -> Result<Self> {
        match self {
            _ if self.bounds()[0] >= 0 => Ok(self.clone()),
            Number::Choice(choice) => choice.map(out, |value| Ok(value.abs())).map(Number::Choice),
            Number::Sum(_) => {
                let is_negative = self.test(Comparison::Less, &Self::constant(0), out)?;
                Self::if_then_else(is_negative, &self.times(-1, out)?, self, out)
            }
        }
    }

    pub fn if_then_else(condition: Lit, a: &Self, b: &Self, out: &mut Clauses<'_>) -> Result<Self> {
        Self::select(
            &[([condition][..].into(), a.clone()), ([-condition][..].into(), b.clone())],
            out,
        )
    }

    /// The number of the one case whose literals all hold.
    pub fn select(cases: &[(Lits, Self)], out: &mut Clauses<'_>) -> Result<Self> {
        let constant = |(condition, number): &(Lits, Self)| {
            Some((number.as_constant()?, *condition.first().filter(|_| condition.len() == 1)?))
        };
        if let Some(constants) = cases.iter().map(constant).collect::<Option<Vec<_>>>() {
            return Choice::grouped(constants, out).map(Number::Choice);
        }
        let result = match Self::few_values(cases, out)? {
            Some(values) => Number::Choice(Choice::fresh(values, out)?),
            None => {
                let bounds = hull(cases.iter().flat_map(|(_, number)| number.bounds()));
                WeightedSum::fresh(bounds, out)?.into()
            }
        };
        cases.iter().try_for_each(|(condition, number)| {
            result.compare(Comparison::Equal, number, &negations(condition), out)
        })?;
        Ok(result)
    }

    /// The values that the cases can have, if they are few enough for a literal each.
    fn few_values(cases: &[(Lits, Self)], out: &mut Clauses<'_>) -> Result<Option<Vec<i128>>> {
        let mut values = BTreeSet::new();
        for (_, number) in cases {
            let Number::Choice(choice) = number else { return Ok(None) };
            out.meter.spend(choice.len())?;
            values.extend(choice.values.iter().copied());
            if values.len() > MAX_CHOICES.max(cases.len()) {
                return Ok(None);
            }
        }
        Ok(Some(values.into_iter().collect()))
    }

    /// A literal that is true exactly if the comparison is.
    pub fn test(&self, comparison: Comparison, other: &Self, out: &mut Clauses<'_>) -> Result<Lit> {
        if let Some(literal) = self.existing_test(comparison, other, out)? {
            return Ok(literal);
        }
        let literal = out.fresh()?;
        self.compare(comparison, other, &[-literal], out)?;
        self.compare(comparison.negated(), other, &[literal], out).map(|()| literal)
    }

    /// The literal for a comparison, where the encoding has one.
    pub fn existing_test(
        &self,
        comparison: Comparison,
        other: &Self,
        out: &mut Clauses<'_>,
    ) -> Result<Option<Lit>> {
        if let Some(truth) = comparison.settled(self.bounds(), other.bounds()) {
            return Ok(Some(if truth { TRUE } else { FALSE }));
        }
        let (Number::Choice(choice), Some(bound)) = (self, other.as_constant()) else {
            return Ok(None);
        };
        Ok(Some(match comparison {
            Comparison::Equal => choice.is(bound),
            Comparison::NotEqual => -choice.is(bound),
            Comparison::Less => -choice.at_least(bound, out)?,
            Comparison::LessOrEqual => -choice.at_least(bound + 1, out)?,
            Comparison::Greater => choice.at_least(bound + 1, out)?,
            Comparison::GreaterOrEqual => choice.at_least(bound, out)?,
        }))
    }

    /// Unless one of `unless` holds, the comparison does.
    pub fn compare(
        &self,
        comparison: Comparison,
        other: &Self,
        unless: &[Lit],
        out: &mut Clauses<'_>,
    ) -> Result<()> {
        if let Some(literal) = self.existing_test(comparison, other, out)? {
            return out.add(unless, &[literal]);
        }
        let gap = i128::from(comparison == Comparison::Less);
        match (comparison, self.pair(other, usize::MAX)) {
            (Comparison::Greater | Comparison::GreaterOrEqual, _) => {
                other.compare(comparison.mirrored(), self, unless, out)
            }
            (Comparison::Equal | Comparison::NotEqual, Some((a, b))) => {
                a.equate(b, comparison == Comparison::Equal, unless, out)
            }
            (_, Some((a, b))) => a.at_most(b, gap, unless, out),
            (Comparison::Equal, None) => {
                self.to_sum(out)?.equate(&*other.to_sum(out)?, unless, out)
            }
            (Comparison::NotEqual, None) => {
                let is_less = out.fresh()?;
                self.compare(Comparison::Less, other, &extended(unless, -is_less), out)?;
                other.compare(Comparison::Less, self, &extended(unless, is_less), out)
            }
            (_, None) => self.to_sum(out)?.at_most(&*other.to_sum(out)?, gap, unless, out),
        }
    }
}
