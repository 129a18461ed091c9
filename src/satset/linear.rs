//! Linear combinations: the form in which sums are evaluated and comparisons are solved.

use smallvec::SmallVec;

use super::facts::{Facts, Var};
use super::term::{Term, TermKind};
use crate::logic::typed::Slots;

/// `constant + Σ factor·index + Σ factor·term`.
///
/// It is evaluated with wrapping arithmetic, which is exact whenever the result fits.
#[derive(Clone, Default)]
pub(crate) struct Linear {
    pub constant: i128,
    pub vars: SmallVec<[(i64, Var); 2]>,
    pub terms: Vec<(i64, Term)>,
}

impl Linear {
    /// `None` if a factor would overflow.
    pub fn sum<'a>(parts: impl IntoIterator<Item = (i64, &'a Term)>) -> Option<Self> {
        let mut sum = Self::default();
        parts.into_iter().try_for_each(|(factor, term)| sum.add(factor, term))?;
        Some(sum)
    }

    pub fn add(&mut self, factor: i64, term: &Term) -> Option<()> {
        match &term.kind {
            TermKind::Constant(value) => self.add_constant(factor, (*value).into()),
            TermKind::Variable(var) => self.add_var(factor, *var),
            TermKind::Linear(other) => {
                other
                    .vars
                    .iter()
                    .try_for_each(|&(own, var)| self.add_var(own.checked_mul(factor)?, var))?;
                other
                    .terms
                    .iter()
                    .try_for_each(|(own, term)| self.add(own.checked_mul(factor)?, term))?;
                self.add_constant(factor, other.constant)
            }
            // Even times zero, a risky term must be evaluated.
            _ if factor == 0 && !term.facts.risky => Some(()),
            _ => {
                self.terms.push((factor, term.clone()));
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

    /// The least and the greatest value of each part but the constant.
    fn part_bounds(&self) -> impl Iterator<Item = [i128; 2]> {
        let vars = self
            .vars
            .iter()
            .map(|&(factor, var)| (factor, [0, i64::from(var.size.saturating_sub(1))]));
        vars.chain(self.terms.iter().map(|(factor, term)| (*factor, term.bounds))).map(
            |(factor, bounds)| {
                let [a, b] = bounds.map(|bound| i128::from(factor) * i128::from(bound));
                [a.min(b), a.max(b)]
            },
        )
    }

    /// The least and the greatest value, if they fit.
    pub fn bounds(&self) -> Option<[i64; 2]> {
        let add = |[low, high]: [i128; 2], [a, b]: [i128; 2]| {
            Some([low.checked_add(a)?, high.checked_add(b)?])
        };
        let [low, high] = self.part_bounds().try_fold([self.constant; 2], add)?;
        Some([low.try_into().ok()?, high.try_into().ok()?])
    }

    /// Whether any of its parts can be added to and taken from each other without overflow.
    pub fn is_modest(&self) -> bool {
        let magnitudes =
            self.part_bounds().map(|[low, high]| low.unsigned_abs().max(high.unsigned_abs()));
        let factors =
            self.vars.iter().map(|part| part.0).chain(self.terms.iter().map(|part| part.0));
        magnitudes
            .chain(factors.map(|factor| factor.unsigned_abs().into()))
            .fold(0, u128::saturating_add)
            < 1 << 61
    }

    pub fn facts(&self) -> Facts {
        let mut facts = Facts::of(self.terms.iter().map(|(_, term)| &term.facts));
        self.vars.iter().for_each(|&(_, var)| facts.add(var));
        facts
    }

    /// The parts whose free variables pass `test`, without the constant.
    pub fn select(&self, test: impl Fn(Slots) -> bool) -> Self {
        Self {
            constant: 0,
            vars: self.vars.iter().filter(|(_, var)| test(var.set())).copied().collect(),
            terms: self.terms.iter().filter(|(_, term)| test(term.facts.free)).cloned().collect(),
        }
    }

    /// Whether no part mixes `var` with another variable.
    pub fn separates(&self, var: Var) -> bool {
        self.terms
            .iter()
            .all(|(_, term)| !term.facts.free.has(var.slot) || term.facts.free == var.set())
    }
}
