//! Numbers with few values: a literal for each (one-hot), and for each bound once it is needed (order).

use std::cell::OnceCell;
use std::collections::BTreeMap;
use std::rc::Rc;

use super::clauses::{Clauses, FALSE, Lit, TRUE};
use super::sum::width;
use crate::Result;

/// Up to this many values, excluding each pair is smaller than a ladder of bounds.
const MAX_PAIRWISE: usize = 8;

/// Exactly one of the literals holds.
#[derive(Clone)]
pub(super) struct Choice {
    /// Increasing, and at least one.
    pub values: Rc<[i128]>,
    pub literals: Rc<[Lit]>,
    /// For each value, that the number is at least that; and then `FALSE`.
    order: Rc<OnceCell<Vec<Lit>>>,
    /// The number less its least value, in binary.
    bits: Rc<OnceCell<Vec<Lit>>>,
}

impl Choice {
    /// The caller sees to it that exactly one literal holds.
    pub fn given(values: Rc<[i128]>, literals: Rc<[Lit]>) -> Self {
        Self { values, literals, order: Rc::default(), bits: Rc::default() }
    }

    pub fn constant(value: i128) -> Self {
        Self::given([value].into(), [TRUE].into())
    }

    /// Adds the clauses that make exactly one of the literals hold.
    pub fn among(values: Rc<[i128]>, literals: Vec<Lit>, out: &mut Clauses<'_>) -> Result<Self> {
        let choice = Self::given(values, literals.into());
        out.add(&[], &choice.literals)?;
        if choice.len() > MAX_PAIRWISE {
            choice.order(out)?;
        } else {
            for (at, &a) in choice.literals.iter().enumerate() {
                choice.literals[..at].iter().try_for_each(|&b| out.add(&[], &[-b, -a]))?;
            }
        }
        Ok(choice)
    }

    /// A new choice among values in any order, with repeats.
    pub fn fresh(mut values: Vec<i128>, out: &mut Clauses<'_>) -> Result<Self> {
        values.sort_unstable();
        values.dedup();
        let literals = if values.len() == 1 { vec![TRUE] } else { out.fresh_many(values.len())? };
        Self::among(values.into(), literals, out)
    }

    pub fn len(&self) -> usize {
        self.values.len()
    }

    pub fn cases(&self) -> impl Iterator<Item = (i128, Lit)> {
        self.values.iter().copied().zip(self.literals.iter().copied())
    }

    pub fn is(&self, value: i128) -> Lit {
        self.values.binary_search(&value).map_or(FALSE, |at| self.literals[at])
    }

    pub fn order(&self, out: &mut Clauses<'_>) -> Result<&[Lit]> {
        if let Some(order) = self.order.get() {
            return Ok(order);
        }
        let inner =
            if self.len() == 2 { vec![self.literals[1]] } else { out.fresh_many(self.len() - 1)? };
        let order: Vec<Lit> = [TRUE].into_iter().chain(inner).chain([FALSE]).collect();
        for (bounds, &literal) in
            order.windows(2).zip(self.literals.iter()).filter(|_| self.len() > 2)
        {
            out.add(&[-bounds[1]], &[bounds[0]])?;
            out.add(&[-literal], &[bounds[0]])?;
            out.add(&[-literal], &[-bounds[1]])?;
            out.add(&[literal], &[-bounds[0], bounds[1]])?;
        }
        Ok(self.order.get_or_init(|| order))
    }

    pub fn bits(&self, out: &mut Clauses<'_>) -> Result<&[Lit]> {
        if let Some(bits) = self.bits.get() {
            return Ok(bits);
        }
        let least = self.values[0];
        let bits = (0..width([least, self.values[self.len() - 1]])).map(|bit| {
            let (set, clear): (Vec<_>, Vec<_>) =
                self.cases().partition(|(value, _)| (value - least) >> bit & 1 == 1);
            let gate = out.or(&set.iter().map(|&(_, literal)| literal).collect::<Vec<_>>())?;
            clear.iter().try_for_each(|&(_, literal)| out.add(&[-literal], &[-gate])).map(|()| gate)
        });
        let bits = bits.collect::<Result<_>>()?;
        Ok(self.bits.get_or_init(|| bits))
    }

    pub fn at_least(&self, bound: i128, out: &mut Clauses<'_>) -> Result<Lit> {
        Ok(match self.values.partition_point(|&value| value < bound) {
            0 => TRUE,
            at if at == self.len() => FALSE,
            at => self.order(out)?[at],
        })
    }

    /// A function of the number. It costs no clause where it is one to one.
    pub fn map(
        &self,
        out: &mut Clauses<'_>,
        function: impl FnMut(i128) -> Result<i128>,
    ) -> Result<Self> {
        out.hold(20 * self.len())?;
        let images: Vec<i128> = self.values.iter().copied().map(function).collect::<Result<_>>()?;
        if images.is_sorted_by(|a, b| a < b) {
            return Ok(Self { values: images.into(), bits: Rc::default(), ..self.clone() });
        }
        Self::grouped(images.into_iter().zip(self.literals.iter().copied()), out)
    }

    /// From values with repeats, of whose literals exactly one holds.
    pub fn grouped(
        cases: impl IntoIterator<Item = (i128, Lit)>,
        out: &mut Clauses<'_>,
    ) -> Result<Self> {
        let mut groups = BTreeMap::<i128, Vec<Lit>>::new();
        cases
            .into_iter()
            .for_each(|(value, literal)| groups.entry(value).or_default().push(literal));
        let literals =
            groups.values().map(|group| if groups.len() == 1 { Ok(TRUE) } else { out.or(group) });
        Ok(Self::given(groups.keys().copied().collect(), literals.collect::<Result<_>>()?))
    }

    /// A function of two numbers, with a clause for each pair of values.
    pub fn combine(
        &self,
        other: &Self,
        out: &mut Clauses<'_>,
        function: impl Fn(i128, i128) -> Result<i128>,
    ) -> Result<Self> {
        match (&self.values[..], &other.values[..]) {
            (_, &[b]) => return self.map(out, |a| function(a, b)),
            (&[a], _) => return other.map(out, |b| function(a, b)),
            _ => {}
        }
        let pairs = || self.cases().flat_map(|a| other.cases().map(move |b| (a, b)));
        out.meter.spend(self.len() * other.len())?;
        let images: Vec<i128> =
            pairs().map(|((a, _), (b, _))| function(a, b)).collect::<Result<_>>()?;
        let result = Self::fresh(images.clone(), out)?;
        pairs()
            .zip(&images)
            .try_for_each(|(((_, a), (_, b)), &image)| out.add(&[-a, -b], &[result.is(image)]))?;
        // Backwards too, so that the result and one operand narrow the other.
        for (first, second, [row, column]) in
            [(self, other, [other.len(), 1]), (other, self, [1, other.len()])]
        {
            for (at, &given) in first
                .literals
                .iter()
                .enumerate()
                .filter(|_| result.len() <= 2 * (self.len() + other.len()))
            {
                let mut supports = BTreeMap::<i128, Vec<Lit>>::new();
                second.literals.iter().enumerate().for_each(|(to, &literal)| {
                    supports.entry(images[at * row + to * column]).or_default().push(literal)
                });
                result.cases().try_for_each(|(value, literal)| {
                    out.add(&[-given, -literal], supports.get(&value).map_or(&[], |all| all))
                })?;
            }
        }
        Ok(result)
    }

    /// Unless one of `unless` holds, the two are equal, or differ if `equal` is false.
    pub fn equate(
        &self,
        other: &Self,
        equal: bool,
        unless: &[Lit],
        out: &mut Clauses<'_>,
    ) -> Result<()> {
        let (few, many) = if self.len() <= other.len() { (self, other) } else { (other, self) };
        if !equal {
            return few
                .cases()
                .try_for_each(|(value, literal)| out.add(unless, &[-literal, -many.is(value)]));
        }
        few.cases()
            .try_for_each(|(value, literal)| out.add(unless, &[-literal, many.is(value)]))?;
        many.cases()
            .filter(|_| few.len() > 1)
            .try_for_each(|(value, literal)| out.add(unless, &[-literal, few.is(value)]))
    }

    /// Unless one of `unless` holds, `self + gap =< other`.
    pub fn at_most(
        &self,
        other: &Self,
        gap: i128,
        unless: &[Lit],
        out: &mut Clauses<'_>,
    ) -> Result<()> {
        // Each bound of the shorter one implies a bound of the other.
        let bounds: Vec<i128> = match self.len() <= other.len() {
            true => self.values.to_vec(),
            false => {
                other.values.iter().map(|value| value + 1 - gap).chain([self.values[0]]).collect()
            }
        };
        bounds.into_iter().try_for_each(|bound| {
            let clause = [-self.at_least(bound, out)?, other.at_least(bound + gap, out)?];
            out.add(unless, &clause)
        })
    }
}
