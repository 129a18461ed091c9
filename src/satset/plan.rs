//! From a query to the steps for each of its variables.

use super::collect::tabulate;
use super::cond::{Cond, CondKind, linked_groups};
use super::estimate::candidates;
use super::facts::{Var, slots};
use super::order::{Order, best_order};
use super::step::{Site, Steps};
use crate::base::error::Result;
use crate::base::runtime::Runtime;
use crate::logic::typed::Slots;

/// A way to find the tuples of a query, each once: the branches are disjoint.
pub(crate) struct Plan {
    pub(super) branches: Vec<Branch>,
}

pub(super) struct Branch {
    /// The conjuncts that use none of the query's variables.
    pub precondition: Cond,
    /// At least one.
    pub levels: Vec<Level>,
    pub cost: f64,
    pub results: f64,
}

/// The steps give all values of `var` that may lead to a tuple. At the last level they are exact.
pub(super) struct Level {
    pub var: Var,
    pub steps: Steps,
}

#[derive(Clone, Copy)]
pub(crate) struct Planner<'a> {
    pub runtime: &'a Runtime,
    /// False while a search is running, perhaps on several threads already.
    pub may_use_threads: bool,
}

impl<'a> Planner<'a> {
    pub fn new(runtime: &'a Runtime) -> Self {
        Self { runtime, may_use_threads: true }
    }

    pub fn nested(runtime: &'a Runtime) -> Self {
        Self { runtime, may_use_threads: false }
    }

    /// Plans a search that is run once, with no other variables in `body`.
    pub fn plan_once(self, vars: &[Var], body: &Cond) -> Result<Plan> {
        self.plan(vars, body, None, 1.0)
    }

    /// Plans a search for `vars`, and then `last`, that is expected to be run so many times.
    pub(super) fn plan(
        self,
        vars: &[Var],
        body: &Cond,
        last: Option<Var>,
        runs: f64,
    ) -> Result<Plan> {
        if vars.iter().any(|var| var.size == 0) || body.as_truth() == Some(false) {
            return Ok(Plan { branches: Vec::new() });
        }
        let mut splitter = Splitter { planner: self, vars, last, runs, fuel: 200 };
        let cases = splitter.cases(body.clarified(2))?;
        self.runtime.budget.expect_instances(cases.iter().map(|(_, order)| order.cost).sum());
        let branches = cases.iter().map(|(body, order)| self.branch(body, order, runs));
        Ok(Plan { branches: branches.collect::<Result<_>>()? })
    }

    fn branch(self, body: &Cond, order: &Order, runs: f64) -> Result<Branch> {
        let mut vars: Vec<Var> = order.levels.iter().map(|&(var, _)| var).collect();
        let (mut later, conjuncts) = (slots(&vars), body.conjuncts());
        let mut bound = body.facts.free - later;
        let is_early =
            |conjunct: &&Cond| !conjunct.facts.risky && !conjunct.facts.free.meets(later);
        let precondition = Cond::and(conjuncts.iter().filter(is_early).cloned());
        if vars.is_empty() {
            vars.push(Var::NONE);
        }
        let mut levels = Vec::new();
        for (at, &var) in vars.iter().enumerate() {
            self.runtime.poll()?;
            later = later - var.set();
            let rows = runs * order.levels.get(at).map_or(1.0, |&(_, rows)| rows);
            let candidates = if var == Var::NONE { 1.0 } else { candidates(body, bound, var) };
            let site = Site { planner: self, var, bound, rows, candidates };
            let applies = |conjunct: &&Cond| match conjunct.facts.risky {
                true => later.is_empty(),
                false => conjunct.facts.free.meets(var.set()),
            };
            let mut tests: Vec<Cond> = conjuncts.iter().filter(applies).cloned().collect();
            if !bound.is_empty()
                && self
                    .runtime
                    .tuning
                    .prepare
                    .decide(rows * candidates >= f64::from(var.size).max(1e3))
            {
                tests.extend(self.semijoins(conjuncts, var, &vars[at + 1..])?);
            }
            levels.push(Level { var, steps: site.steps(&tests)? });
            bound = bound | var.set();
        }
        Ok(Branch { precondition, levels, cost: order.cost, results: order.results })
    }

    /// Where later variables hang on `var` alone, the values of `var` that have a continuation.
    /// Without this, every path into a dead end would be followed again.
    fn semijoins(self, conjuncts: &[Cond], var: Var, later: &[Var]) -> Result<Vec<Cond>> {
        let groups = linked_groups(conjuncts, slots(later))
            .0
            .into_iter()
            .filter(|group| group.len() > 1)
            .map(Cond::and);
        let hanging = groups
            .filter(|group| !group.facts.risky && group.facts.free - slots(later) == var.set());
        hanging
            .map(|group| {
                Ok(Cond::member(tabulate(self, &[var], &Cond::exists(later, group))?, &[var]))
            })
            .collect()
    }
}

/// Splits a body on its disjunctions, where the alternatives call for different orders.
struct Splitter<'a> {
    planner: Planner<'a>,
    vars: &'a [Var],
    last: Option<Var>,
    runs: f64,
    /// How many more cases may be looked at.
    fuel: usize,
}

impl Splitter<'_> {
    fn cases(&mut self, body: Cond) -> Result<Vec<(Cond, Order)>> {
        self.planner.runtime.poll()?;
        let order = best_order(self.vars, &body, self.last);
        let forced = self.planner.runtime.tuning.prepare.forced();
        let is_wasteful = order.cost * self.runs > 1e5 && order.cost > 8.0 * order.results;
        let conjuncts = body.conjuncts();
        for (at, conjunct) in conjuncts.iter().enumerate().filter(|_| forced.unwrap_or(is_wasteful))
        {
            let CondKind::Or(alternatives) = &conjunct.kind else { continue };
            if body.facts.risky
                || alternatives.len() > self.fuel
                || body.facts.size > 2000
                || conjunct.facts.free.len() < 2
            {
                continue;
            }
            self.fuel -= alternatives.len();
            let mut cases = Vec::new();
            for (chosen, alternative) in alternatives.iter().enumerate() {
                let others = conjuncts[..at].iter().chain(&conjuncts[at + 1..]).cloned();
                let not_earlier = alternatives[..chosen].iter().map(Cond::not);
                let case =
                    Cond::and([alternative.clone()].into_iter().chain(others).chain(not_earlier));
                cases.extend(self.cases(case)?);
            }
            if forced.is_some()
                || 3.0 * cases.iter().map(|(_, order)| order.cost).sum::<f64>() < order.cost
            {
                return Ok(cases);
            }
        }
        Ok(vec![(body, order)])
    }
}

/// Whether a condition can be evaluated once `bound` and `var` have values.
pub(super) fn is_exact(cond: &Cond, bound: Slots, var: Var) -> bool {
    cond.facts.free.within(bound | var.set())
}
