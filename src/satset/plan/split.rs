//! Splitting a guard on its disjunctions, where the alternatives call for different orders.
//!
//! In `(p(x, y) | q(y, z)) & r(x, z)`, no one order can use the indexes of both `p` and `q`. As the
//! two branches `p & r` and `q & ~p & r`, each can. Every branch excludes the alternatives before
//! its own, so no tuple is found twice.

use super::costs;
use super::dense::{self, Dense};
use super::order::{Order, best_order};
use super::request::Request;
use crate::base::error::Result;
use crate::base::options::Strategy;
use crate::base::runtime::Runtime;
use crate::logic::junction::Junction;
use crate::satset::condition::{Cond, CondKind};

/// A part of a guard, with the way to find its tuples.
pub(super) struct Case {
    /// With its own cases spelt out.
    pub guard: Cond,
    pub method: Method,
}

pub(super) enum Method {
    Join(Order),
    Tensors(Box<Dense>),
}

impl Method {
    pub fn order(&self) -> &Order {
        match self {
            Self::Join(order) => order,
            Self::Tensors(dense) => &dense.order,
        }
    }

    pub fn cost(&self) -> f64 {
        match self {
            Self::Join(order) => order.cost,
            Self::Tensors(dense) => dense.cost,
        }
    }
}

pub(super) fn total_cost(cases: &[Case]) -> f64 {
    cases.iter().map(|case| case.method.cost()).sum()
}

/// Disjoint cases that together make up `guard`.
pub(super) fn cases(request: Request<'_>, guard: &Cond, runtime: &Runtime) -> Result<Vec<Case>> {
    Splitter { request, runtime, cases_left: costs::MAX_CASES }.cases(guard, guard.with_cases())
}

struct Splitter<'s> {
    request: Request<'s>,
    runtime: &'s Runtime,
    /// How many more cases may be looked at.
    cases_left: usize,
}

impl Splitter<'_> {
    /// `spelt_out` is `guard` with its cases spelt out.
    fn cases(&mut self, guard: &Cond, spelt_out: Cond) -> Result<Vec<Case>> {
        self.runtime.poll()?;
        let order = best_order(self.request.vars, &spelt_out, self.request.gathered);
        let method = match dense::choose(self.request, guard, &order, self.runtime) {
            Some(dense) => Method::Tensors(Box::new(dense)),
            None => Method::Join(order),
        };
        let whole = Case { guard: spelt_out, method };
        if self.may_gain(&whole) {
            for at in 0..whole.guard.conjuncts().len() {
                let Some(cases) = self.split_at(&whole.guard, at)? else { continue };
                let gains = costs::SPLIT_GAIN * total_cost(&cases) < whole.method.cost();
                if self.runtime.tuning.prepare.decide(gains) {
                    return Ok(cases);
                }
            }
        }
        Ok(vec![whole])
    }

    fn may_gain(&self, case: &Case) -> bool {
        let summary = &case.guard.summary;
        if self.runtime.strategy == Strategy::Tensor
            || summary.may_overflow
            || summary.size > costs::MAX_SPLIT_SIZE
        {
            return false;
        }
        let cost = case.method.cost();
        let is_long = cost * self.request.runs > costs::SPLIT_FROM;
        let is_wasteful = cost > costs::SPLIT_FROM_WASTE * case.method.order().results;
        self.runtime.tuning.prepare.decide(is_long && is_wasteful)
    }

    /// The cases for the conjunct numbered `at`, if it is a disjunction that is worth a try.
    fn split_at(&mut self, guard: &Cond, at: usize) -> Result<Option<Vec<Case>>> {
        let conjuncts = guard.conjuncts();
        let CondKind::Junction(Junction::Any, alternatives) = &conjuncts[at].kind else {
            return Ok(None);
        };
        // On one variable, a union of rows does as well.
        if conjuncts[at].summary.free.len() < 2 || alternatives.len() > self.cases_left {
            return Ok(None);
        }
        self.cases_left -= alternatives.len();
        let mut cases = Vec::new();
        for (chosen, alternative) in alternatives.iter().enumerate() {
            let mut parts = vec![alternative.clone()];
            parts.extend_from_slice(&conjuncts[..at]);
            parts.extend_from_slice(&conjuncts[at + 1..]);
            for earlier in &alternatives[..chosen] {
                parts.push(earlier.not());
            }
            let case = Cond::and(parts);
            cases.extend(self.cases(&case, case.clone())?);
        }
        Ok(Some(cases))
    }
}
