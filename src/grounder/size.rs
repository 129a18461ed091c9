//! Seeing in advance that a sentence is too large.

use crate::logic::structure::Structure;
use crate::logic::typed::{Binder, Expr, Op, Slots};
use crate::logic::value::Comparison;

fn size(binder: &Binder, structure: &Structure) -> f64 {
    structure.domain(binder.ty).map_or(0.0, |domain| domain.len() as f64)
}

/// A number of nodes that grounding a normalised formula will make at least, unless it ends in
/// plain false. It is zero wherever known values may spare instances.
pub(super) fn least_nodes(expr: &Expr, structure: &Structure, reduces: bool) -> f64 {
    let operands = || expr.args.iter().map(|arg| least_nodes(arg, structure, reduces));
    match &expr.op {
        _ if !reduces => {
            expr.op.binders().iter().map(|binder| size(binder, structure)).product::<f64>()
                * operands().sum::<f64>().max(1.0)
        }
        _ if expr.known => 0.0,
        Op::Apply(_, Some(_)) | Op::IfThenElse => 0.0,
        Op::Apply(..) => f64::from(u8::from(
            expr.args.iter().all(|arg| matches!(arg.op, Op::Variable(_) | Op::Constant(_))),
        )),
        Op::Forall(binders) | Op::Exists(binders) | Op::Aggregate(_, binders) => {
            let used: Slots = expr
                .descendants()
                .filter(|node| matches!(node.op, Op::Apply(..)))
                .map(|node| node.free)
                .collect();
            let most = |binder: &Binder| if used.has(binder.slot) { f64::INFINITY } else { 1.0 };
            let tuples: f64 =
                binders.iter().map(|binder| size(binder, structure).min(most(binder))).product();
            // An aggregate without a condition has a node for each term.
            tuples
                * least_nodes(
                    expr.args
                        .iter()
                        .find(|arg| arg.as_truth() != Some(true))
                        .unwrap_or(&expr.args[0]),
                    structure,
                    true,
                )
        }
        Op::And | Op::Or => {
            let open: Vec<f64> = expr
                .args
                .iter()
                .zip(operands())
                .filter(|(arg, _)| !arg.known)
                .map(|(_, nodes)| nodes)
                .collect();
            let guards = expr.args.iter().filter(|arg| arg.known);
            let kept: f64 = guards
                .map(|guard| share_kept(guard, matches!(expr.op, Op::And), structure))
                .product();
            if open.contains(&0.0) { 0.0 } else { kept * open.iter().sum::<f64>() }
        }
        _ => operands().sum(),
    }
}

/// A share of the tuples on which `guard` is `truth`, for the two guards that rule out little:
/// that two variables differ, and that they increase in the order in which they are bound.
fn share_kept(guard: &Expr, truth: bool, structure: &Structure) -> f64 {
    match (&guard.op, &guard.args[..]) {
        (Op::Not, [inner]) => share_kept(inner, !truth, structure),
        (&Op::Compare(comparison), [a, b]) => {
            match (&a.op, &b.op, if truth { comparison } else { comparison.negated() }) {
                (Op::Variable(a), Op::Variable(b), comparison)
                    if a.ty == b.ty && a.slot != b.slot && size(a, structure) >= 256.0 =>
                {
                    let increasing =
                        if a.slot < b.slot { comparison } else { comparison.mirrored() };
                    match increasing {
                        Comparison::NotEqual => 0.5,
                        Comparison::Less | Comparison::LessOrEqual => 0.1,
                        _ => 0.0,
                    }
                }
                _ => 0.0,
            }
        }
        _ => 0.0,
    }
}
