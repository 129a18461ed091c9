//! A condition with the variables to search for, and what was worked out about it.

use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use super::cond::Cond;
use super::facts::{Var, slots, tuples};
use super::order::best_order;
use super::plan::{Plan, Planner};
use crate::base::error::Result;
use crate::base::runtime::Runtime;
use crate::bits::Relation;

/// The tuples of `vars` that satisfy `body`, given the values of its other variables.
pub(crate) struct Query {
    pub vars: Vec<Var>,
    pub body: Cond,
    plan: OnceLock<Plan>,
    /// The values of the other variables for which there is a tuple, if that was needed.
    pub table: OnceLock<Arc<Relation>>,
    /// Kept, or estimating nested searches would take exponential time.
    costs: Mutex<Vec<(Option<Var>, f64)>>,
}

/// `OnceLock::get_or_init` for work that can fail. Threads that race each do the work.
#[inline]
pub(super) fn cached<T>(cell: &OnceLock<T>, make: impl FnOnce() -> Result<T>) -> Result<&T> {
    match cell.get() {
        Some(value) => Ok(value),
        None => make().map(|value| cell.get_or_init(|| value)),
    }
}

impl Query {
    pub fn new(vars: Vec<Var>, body: Cond) -> Arc<Self> {
        let (plan, table, costs) = Default::default();
        Arc::new(Self { vars, body, plan, table, costs })
    }

    /// The plan for running it inside another search.
    #[inline]
    pub fn plan(&self, runtime: &Runtime) -> Result<&Plan> {
        cached(&self.plan, || {
            let own = slots(&self.vars);
            let outer: Vec<Var> =
                self.body.facts.vars.iter().copied().filter(|var| !own.has(var.slot)).collect();
            Planner::nested(runtime).plan(&self.vars, &self.body, None, tuples(&outer).min(1e4))
        })
    }

    /// The estimated steps to tell whether there is a tuple.
    pub(super) fn probe_cost(&self) -> f64 {
        self.cost(None)
    }

    /// The estimated steps to find all values of `target` for which there is a tuple.
    pub(super) fn gather_cost(&self, target: Var) -> f64 {
        self.cost(Some(target))
    }

    fn cost(&self, target: Option<Var>) -> f64 {
        let lock = || self.costs.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(&(_, cost)) = lock().iter().find(|(other, _)| *other == target) {
            return cost;
        }
        let order = best_order(&self.vars, &self.body.clarified(2), target);
        let cost = if target.is_some() { order.cost } else { order.cost_of_first() };
        lock().push((target, cost));
        cost
    }
}
