//! Choosing the order in which variables are bound.

use super::cond::Cond;
use super::estimate::{ROW_COST, row_cost, selectivity};
use super::facts::{Var, slots, tuples};
use crate::logic::typed::Slots;

/// What a variable costs extra when it is taken out of turn. The written order needs no
/// transposed index, and gives the output that the author expects.
const OUT_OF_TURN: f64 = 1.25;

/// Some variables in order, with estimates for one run.
#[derive(Clone)]
pub(super) struct Order {
    /// Each variable, and how many rows of it are computed.
    pub levels: Vec<(Var, f64)>,
    pub cost: f64,
    /// The tuples that pass.
    pub results: f64,
    bound: Slots,
}

impl Order {
    /// The steps until a first result, or until the end if there is none.
    pub fn cost_of_first(&self) -> f64 {
        ROW_COST * self.levels.len() as f64 + self.cost / self.results.max(1.0)
    }
}

/// A cheap order of `vars`, followed by `last` if there is one.
///
/// It keeps the best few orders of each length, which is all that matter for a small body.
pub(super) fn best_order(vars: &[Var], body: &Cond, last: Option<Var>) -> Order {
    let outer = body.facts.free - slots(vars) - last.map_or(Slots::NONE, Var::set);
    let given = selectivity(body, outer).max(1e-200);
    let extended = |order: &Order, var: Var, penalty: f64| {
        let (mut levels, bound) = (order.levels.clone(), order.bound | var.set());
        levels.push((var, order.results));
        let sizes: Vec<Var> = levels.iter().map(|&(var, _)| var).collect();
        let results = tuples(&sizes) * (selectivity(body, bound) / given).min(1.0);
        let cost = order.cost + order.results * row_cost(body, order.bound, var) * penalty;
        Order { levels, cost, results, bound }
    };
    let width = if vars.len().pow(2).saturating_mul(body.facts.size) > 20_000 { 1 } else { 12 };
    let mut best = vec![Order { levels: Vec::new(), cost: 0.0, results: 1.0, bound: outer }];
    for _ in vars {
        let mut longer: Vec<Order> = Vec::new();
        for order in &best {
            let unbound = vars.iter().filter(|var| !order.bound.has(var.slot));
            longer.extend(unbound.enumerate().map(|(turn, &var)| {
                extended(order, var, if turn == 0 { 1.0 } else { OUT_OF_TURN })
            }));
        }
        longer.sort_by(|a, b| {
            (a.cost + ROW_COST * a.results).total_cmp(&(b.cost + ROW_COST * b.results))
        });
        best.clear();
        for order in longer {
            if best.len() < width && best.iter().all(|kept| kept.bound != order.bound) {
                best.push(order);
            }
        }
    }
    let order = best.swap_remove(0);
    last.map_or(order.clone(), |var| extended(&order, var, 1.0))
}
