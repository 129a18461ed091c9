//! Affine combinations: the form in which sums are evaluated and comparisons are solved.

use super::node::{Affine, IntKind, IntTerm};
use super::summary::Summary;
use super::var::Var;
use crate::logic::typed::Slots;

/// A quarter of the range of `i64`. Numbers below it can be added and subtracted a few times over.
const HEADROOM: u128 = 1 << 61;

impl Affine {
    /// The sum of `factor·term`, or `None` if a factor would overflow.
    pub fn sum(parts: &[(i64, &IntTerm)]) -> Option<Self> {
        let mut sum = Self::default();
        for &(factor, term) in parts {
            sum.add(factor, term)?;
        }
        Some(sum)
    }

    /// Adds `factor·term`. It gives `None` if a factor would overflow.
    pub fn add(&mut self, factor: i64, term: &IntTerm) -> Option<()> {
        match &term.kind {
            IntKind::Constant(value) => self.add_constant(factor, i128::from(*value)),
            IntKind::Variable(var) => self.add_var(factor, *var),
            IntKind::Affine(other) => {
                for &(own, var) in &other.vars {
                    self.add_var(own.checked_mul(factor)?, var)?;
                }
                for (own, term) in &other.terms {
                    self.add(own.checked_mul(factor)?, term)?;
                }
                self.add_constant(factor, other.constant)
            }
            _ => {
                // Even times zero, a term that may overflow must be evaluated.
                if factor != 0 || term.summary.may_overflow {
                    self.terms.push((factor, term.clone()));
                }
                Some(())
            }
        }
    }

    fn add_constant(&mut self, factor: i64, value: i128) -> Option<()> {
        self.constant = self.constant.checked_add(value.checked_mul(factor.into())?)?;
        Some(())
    }

    fn add_var(&mut self, factor: i64, var: Var) -> Option<()> {
        match self.vars.iter_mut().find(|(_, other)| *other == var) {
            Some((own, _)) => *own = own.checked_add(factor)?,
            None => self.vars.push((factor, var)),
        }
        self.vars.retain(|(factor, _)| *factor != 0);
        Some(())
    }

    /// The factor of each part but the constant, with the bounds of what it multiplies.
    fn parts(&self) -> Vec<(i64, [i64; 2])> {
        let mut parts = Vec::with_capacity(self.vars.len() + self.terms.len());
        for &(factor, var) in &self.vars {
            parts.push((factor, [0, i64::from(var.size.saturating_sub(1))]));
        }
        for (factor, term) in &self.terms {
            parts.push((*factor, term.bounds));
        }
        parts
    }

    /// The least and the greatest value, if they fit.
    pub fn bounds(&self) -> Option<[i64; 2]> {
        let mut least = self.constant;
        let mut greatest = self.constant;
        for (factor, bounds) in self.parts() {
            let [low, high] = scale(factor, bounds);
            least = least.checked_add(low)?;
            greatest = greatest.checked_add(high)?;
        }
        Some([least.try_into().ok()?, greatest.try_into().ok()?])
    }

    /// Whether any of its parts can be added to and taken from each other without overflow.
    pub fn has_headroom(&self) -> bool {
        let mut total: u128 = 0;
        for (factor, bounds) in self.parts() {
            let [low, high] = scale(factor, bounds);
            total = total.saturating_add(low.unsigned_abs().max(high.unsigned_abs()));
            total = total.saturating_add(factor.unsigned_abs().into());
        }
        total < HEADROOM
    }

    pub fn summary(&self) -> Summary {
        let mut summary = Summary::leaf();
        for (_, term) in &self.terms {
            summary.add_part(&term.summary);
        }
        for &(_, var) in &self.vars {
            summary.add_var(var);
        }
        summary
    }

    /// The parts that read `var`.
    pub fn parts_with(&self, var: Var) -> Self {
        self.select(&|free| var.is_in(free))
    }

    /// The parts that do not read `var`, without the constant.
    pub fn parts_without(&self, var: Var) -> Self {
        self.select(&|free| !var.is_in(free))
    }

    fn select(&self, test: &dyn Fn(Slots) -> bool) -> Self {
        let mut selected = Self { constant: 0, ..self.clone() };
        selected.vars.retain(|(_, var)| test(var.slots()));
        selected.terms.retain(|(_, term)| test(term.summary.free));
        selected
    }

    /// Whether no part mixes `var` with another variable.
    pub fn separates(&self, var: Var) -> bool {
        self.terms.iter().all(|(_, term)| !term.summary.reads(var) || term.summary.reads_only(var))
    }
}

/// The least and the greatest of `factor` times a value within `bounds`.
fn scale(factor: i64, bounds: [i64; 2]) -> [i128; 2] {
    let a = i128::from(factor) * i128::from(bounds[0]);
    let b = i128::from(factor) * i128::from(bounds[1]);
    [a.min(b), a.max(b)]
}

#[cfg(test)]
mod tests {
    use super::*;

    fn index(slot: u8) -> IntTerm {
        IntTerm::variable(Var { slot, size: 10, ..Var::NONE })
    }

    #[test]
    fn like_parts_cancel() {
        let sum = Affine::sum(&[(3, &index(0)), (-2, &index(1)), (-3, &index(0))]).unwrap();
        assert_eq!(sum.vars.len(), 1);
        assert_eq!(sum.bounds(), Some([-18, 0]));
    }

    #[test]
    fn bounds_can_fit_without_headroom() {
        let sum = Affine::sum(&[(i64::MAX / 9, &index(0))]).unwrap();
        assert_eq!(sum.bounds(), Some([0, i64::MAX / 9 * 9]));
        assert!(!sum.has_headroom());
        assert_eq!(Affine::sum(&[(i64::MAX / 8, &index(0))]).unwrap().bounds(), None);
    }
}
