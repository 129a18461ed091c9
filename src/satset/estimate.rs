//! The cost model. It reads only sizes, so a plan depends on the input alone.
//!
//! A step is about the time to handle one listed value. Conditions count as independent.

use super::between::Between;
use super::cond::{Cond, CondKind};
use super::facts::{Var, slots, tuples};
use super::term::Term;
use crate::logic::typed::Slots;

/// The steps that it takes to start on a row.
pub(super) const ROW_COST: f64 = 8.0;
/// The steps for each value that is handled as a bit.
const BIT_COST: f64 = 1.0 / 128.0;

/// The share of the tuples of `bound` that pass what can be tested of `cond` with only those.
pub(super) fn selectivity(cond: &Cond, bound: Slots) -> f64 {
    let is_exact = cond.facts.free.within(bound);
    let signed = |share: f64, negated: bool| if negated { (1.0 - share).max(1e-3) } else { share };
    match &cond.kind {
        CondKind::Constant(truth) => f64::from(u8::from(*truth)),
        CondKind::And(operands) => {
            operands.iter().map(|operand| selectivity(operand, bound)).product::<f64>().max(1e-200)
        }
        CondKind::Or(operands) => {
            operands.iter().map(|operand| selectivity(operand, bound)).sum::<f64>().min(1.0)
        }
        CondKind::Atom { relation, args, negated } if is_exact || !negated => {
            let tested =
                args.iter().zip(relation.shape()).filter(|(arg, _)| arg.facts.free.within(bound));
            let room: f64 = tested.map(|(_, &length)| f64::from(length)).product();
            signed((relation.len() as f64 / room).min(1.0), *negated)
        }
        CondKind::Exists { query, negated: false } if !is_exact => {
            selectivity(&query.body, bound - slots(&query.vars))
        }
        _ if !is_exact => 1.0,
        CondKind::Exists { query, negated } => {
            let expected =
                tuples(&query.vars) * selectivity(&query.body, bound | slots(&query.vars));
            signed(-(-expected).exp_m1(), *negated)
        }
        CondKind::Between { test, negated } => signed(share(test, cond), *negated),
        _ => 0.5,
    }
}

fn share(test: &Between, cond: &Cond) -> f64 {
    // However wide the values are spread, there are no more of them than of tuples.
    let most_values = cond.facts.vars.iter().map(|var| var.size).max().unwrap_or(1);
    test.width().max(1.0 / f64::from(most_values.max(1)))
}

/// The argument of an atom that `var` is found from: the variable itself, or else a term of it alone.
pub(super) fn target_argument(args: &[Term], var: Var) -> Option<usize> {
    let plain = args.iter().position(|arg| arg.is_variable(var));
    plain.or_else(|| args.iter().position(|arg| arg.facts.free == var.set()))
}

/// The steps to list the values of `var` that `cond` allows, if it can do so without trying all.
pub(super) fn access(cond: &Cond, bound: Slots, var: Var) -> f64 {
    let after = bound | var.set();
    let listed =
        || f64::from(var.size) * selectivity(cond, after) / selectivity(cond, bound).max(1e-200);
    match &cond.kind {
        _ if cond.facts.risky || !cond.facts.free.has(var.slot) => f64::INFINITY,
        CondKind::And(operands) => {
            operands.iter().map(|operand| access(operand, bound, var)).fold(f64::INFINITY, f64::min)
        }
        CondKind::Or(operands) => {
            operands.iter().map(|operand| 1.0 + access(operand, bound, var)).sum()
        }
        CondKind::Atom { args, negated: false, .. } if target_argument(args, var).is_some() => {
            listed()
        }
        CondKind::Between { test, negated: false }
            if cond.facts.free.within(after) && test.linear.separates(var) =>
        {
            listed()
        }
        CondKind::Exists { query, negated: false } if cond.facts.free.within(after) => {
            query.gather_cost(var)
        }
        CondKind::Exists { query, negated: false } => {
            access(&query.body, bound - slots(&query.vars), var)
        }
        _ => f64::INFINITY,
    }
}

/// The steps to test `cond` on `candidates` values of `var`, when all its other variables are bound.
fn filtering(cond: &Cond, var: Var, candidates: f64) -> f64 {
    let size = cond.facts.size as f64;
    match &cond.kind {
        _ if cond.facts.risky => candidates * size * if cond.facts.searches { 100.0 } else { 1.0 },
        CondKind::Exists { query, .. } if !cond.facts.free.has(var.slot) => query.probe_cost(),
        CondKind::Exists { query, .. } => {
            query.gather_cost(var).min(candidates * query.probe_cost())
        }
        _ if !cond.facts.free.has(var.slot) => size,
        CondKind::And(operands) | CondKind::Or(operands) => {
            operands.iter().map(|operand| filtering(operand, var, candidates)).sum()
        }
        CondKind::Atom { args, .. }
            if args.iter().all(|arg| arg.is_variable(var) || !arg.facts.free.has(var.slot)) =>
        {
            candidates * BIT_COST
        }
        CondKind::Between { test, .. }
            if test.linear.terms.iter().all(|(_, term)| !term.facts.free.has(var.slot)) =>
        {
            1.0
        }
        CondKind::Between { test, .. }
            if test.linear.separates(var) && cond.facts.free != var.set() =>
        {
            candidates * 4.0 * BIT_COST
        }
        CondKind::Between { .. } if !cond.facts.scalar => candidates * size / 16.0,
        _ => candidates * size * if cond.facts.searches { 20.0 } else { 1.0 },
    }
}

/// How many values of `var` reach the costly tests, at most.
pub(super) fn candidates(body: &Cond, bound: Slots, var: Var) -> f64 {
    let rows = body.conjuncts().iter().filter(|conjunct| !conjunct.facts.searches);
    rows.map(|conjunct| access(conjunct, bound, var)).fold(f64::from(var.size), f64::min)
}

/// The steps to find the values of `var` for one tuple of `bound`.
pub(super) fn row_cost(body: &Cond, bound: Slots, var: Var) -> f64 {
    let (size, after) = (f64::from(var.size), bound | var.set());
    let listed = access(body, bound, var);
    let candidates = candidates(body, bound, var).min(listed);
    let tested = body
        .conjuncts()
        .iter()
        .filter(|c| c.facts.free.has(var.slot) && c.facts.free.within(after));
    ROW_COST
        + listed.min(size * BIT_COST)
        + tested.map(|conjunct| filtering(conjunct, var, candidates)).sum::<f64>()
}
