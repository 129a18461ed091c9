//! Comparisons of integers, all in the form `low =< linear =< high`.

use std::sync::Arc;

use super::cond::{Cond, CondKind};
use super::facts::Facts;
use super::linear::Linear;
use super::real::Real;
use super::term::{Term, TermKind};
use crate::logic::value::Comparison;

/// The test `range[0] =< linear =< range[1]`, which can go either way.
pub(crate) struct Between {
    /// [Modest](Linear::is_modest), and without a constant.
    pub linear: Linear,
    /// Not empty, and within `bounds`.
    pub range: [i64; 2],
    /// The least and the greatest value of `linear`.
    pub bounds: [i64; 2],
}

impl Between {
    /// The negation of a test with one open side is a test with the other side open.
    pub(super) fn into_cond(self: Arc<Self>, negated: bool) -> Cond {
        let ([low, high], [least, greatest]) = (self.range, self.bounds);
        let facts = self.linear.facts();
        let range = match (negated, low == least, high == greatest) {
            (true, true, false) => [high + 1, greatest],
            (true, false, true) => [least, low - 1],
            _ => return Cond::new(CondKind::Between { test: self, negated }, facts),
        };
        let test = Arc::new(Self { linear: self.linear.clone(), range, bounds: self.bounds });
        Cond::new(CondKind::Between { test, negated: false }, facts)
    }

    /// The share of the values between the bounds that pass.
    pub fn width(&self) -> f64 {
        ((self.range[1] - self.range[0] + 1) as f64)
            / ((self.bounds[1] - self.bounds[0] + 1) as f64)
    }

    /// The same test with another linear combination, unless that is too wide.
    fn with(&self, linear: Linear, negated: bool) -> Option<Cond> {
        Cond::between(linear, self.range.map(i128::from)).map(|cond| cond.signed(!negated))
    }

    /// An equivalent condition that gives the planner more to go on, if there is one.
    pub(super) fn clarified(self: &Arc<Self>, negated: bool, splits: u32) -> Option<Cond> {
        // Long sums gain nothing from this.
        let parts = self.linear.terms.iter().enumerate().take(if self.linear.terms.len() > 8 {
            0
        } else {
            8
        });
        parts.filter(|(_, (_, term))| !term.facts.risky).find_map(|(at, (factor, term))| {
            let replaced = |by: &Term, sign: i64| {
                let mut linear = self.linear.clone();
                linear.terms.remove(at);
                linear.add(factor * sign, by)?;
                self.with(linear, negated)
            };
            if let (TermKind::Abs(inner), true) =
                (&term.kind, splits > 0 && term.facts.free.len() > 1)
            {
                // Each sign gives a linear test, which can be solved for a variable.
                let is_positive =
                    Cond::compare(Comparison::GreaterOrEqual, inner, &Term::constant(0));
                let [above, below] = [replaced(inner, 1)?, replaced(inner, -1)?]
                    .map(|side| side.clarified(splits - 1));
                return Some(Cond::if_then_else(is_positive, above, below));
            }
            let (support, usual) = term.support()?;
            let fails_outside = replaced(&Term::constant(usual), 1)?.as_truth() == Some(false);
            fails_outside.then(|| Cond::and([support, self.clone().into_cond(negated)]))
        })
    }
}

impl Cond {
    /// `None` if the combination is too wide.
    fn between(mut linear: Linear, [low, high]: [i128; 2]) -> Option<Self> {
        let constant = std::mem::take(&mut linear.constant);
        let bounds = linear.bounds().filter(|_| linear.is_modest())?;
        let low = low.saturating_sub(constant).max(bounds[0].into());
        let high = high.saturating_sub(constant).min(bounds[1].into());
        if low > high || [low, high] == bounds.map(i128::from) {
            // A risky part must still be evaluated.
            return (!linear.facts().risky).then(|| Self::truth(low <= high));
        }
        Some(
            Arc::new(Between { linear, range: [low as i64, high as i64], bounds }).into_cond(false),
        )
    }

    pub fn compare(comparison: Comparison, a: &Term, b: &Term) -> Self {
        let range = match comparison {
            Comparison::Equal | Comparison::NotEqual => [0, 0],
            Comparison::Less => [i128::MIN, -1],
            Comparison::LessOrEqual => [i128::MIN, 0],
            Comparison::Greater => [1, i128::MAX],
            Comparison::GreaterOrEqual => [0, i128::MAX],
        };
        match Linear::sum([(1, a), (-1, b)]).and_then(|difference| Self::between(difference, range))
        {
            Some(test) => test.signed(comparison != Comparison::NotEqual),
            None => Self::compare_exactly(
                comparison,
                Real::Scaled(a.clone(), 1),
                Real::Scaled(b.clone(), 1),
            ),
        }
    }

    pub fn compare_reals(comparison: Comparison, a: &Real, b: &Real) -> Self {
        match Real::align(&[a.clone(), b.clone()]) {
            Some((terms, _)) => Self::compare(comparison, &terms[0], &terms[1]),
            None => Self::compare_exactly(comparison, a.clone(), b.clone()),
        }
    }

    fn compare_exactly(comparison: Comparison, a: Real, b: Real) -> Self {
        let facts = Facts::of([a.facts(), b.facts()]);
        Self::new(CondKind::Compare(comparison, a, b), facts)
    }

    /// Whether `term` is within `low..=high`.
    pub fn within(term: &Term, [low, high]: [i64; 2]) -> Self {
        Linear::sum([(1, term)])
            .and_then(|linear| Self::between(linear, [low.into(), high.into()]))
            .unwrap_or_else(|| {
                let sides = [(Comparison::GreaterOrEqual, low), (Comparison::LessOrEqual, high)];
                Self::and(sides.map(|(comparison, bound)| {
                    Self::compare(comparison, term, &Term::constant(bound))
                }))
            })
    }

    /// The condition with its comparisons [clarified](Between::clarified), each with at most `splits` case splits.
    pub(super) fn clarified(&self, splits: u32) -> Self {
        match &self.kind {
            CondKind::Between { test, negated } => {
                test.clarified(*negated, splits).unwrap_or_else(|| self.clone())
            }
            CondKind::And(operands) | CondKind::Or(operands) => {
                let clarified: Vec<_> =
                    operands.iter().map(|operand| operand.clarified(splits)).collect();
                if clarified.iter().zip(operands).all(|(new, old)| std::ptr::eq(&**new, &**old)) {
                    return self.clone();
                }
                Self::junction(self.kind.junction(), clarified)
            }
            _ => self.clone(),
        }
    }
}
