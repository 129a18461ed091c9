//! Chains of `else if`, which are flat to their author and may be of any length.
//!
//! The engine recurses over formulas, so a long chain is folded into a shallow tree:
//! `if c1 | .. | ck then (the first k cases) else (the other cases)`. That repeats each condition
//! a logarithmic number of times, and is exact because a condition is always true or false.

use super::expression::too_deep;
use super::typed::{Expr, MAX_CHECKED_DEPTH, Op};
use super::vocabulary::TypeId;
use crate::base::error::Result;
use crate::base::source::Span;

/// The most cases that stay a chain.
const MAX_CHAINED: usize = 32;

/// `if condition then outcome else ..`
pub(super) struct Case {
    pub condition: Expr,
    pub outcome: Expr,
    pub span: Span,
}

/// The cases as they were written.
pub(super) fn chained(cases: &[Case], otherwise: Expr, ty: TypeId) -> Result<Expr> {
    let mut chain = otherwise;
    for case in cases.iter().rev() {
        let parts = vec![case.condition.clone(), case.outcome.clone(), chain];
        chain = Expr::new(Op::IfThenElse, parts, ty, case.span);
        if chain.depth > MAX_CHECKED_DEPTH {
            return Err(too_deep());
        }
    }
    Ok(chain)
}

/// The cases as a tree, if that is less deep than the chain.
pub(super) fn shallowest(cases: &[Case], otherwise: Expr, ty: TypeId) -> Result<Expr> {
    let mut chain_depth = otherwise.depth;
    for case in cases.iter().rev() {
        chain_depth = 1 + chain_depth.max(case.condition.depth).max(case.outcome.depth);
    }
    match folded(cases, otherwise.clone(), ty) {
        Ok(tree) if tree.depth <= chain_depth => Ok(tree),
        _ => chained(cases, otherwise, ty),
    }
}

fn folded(cases: &[Case], otherwise: Expr, ty: TypeId) -> Result<Expr> {
    if cases.len() <= MAX_CHAINED {
        return chained(cases, otherwise, ty);
    }
    let (first, second) = cases.split_at(cases.len() / 2);
    let conditions = first.iter().map(|case| case.condition.clone()).collect();
    // Where one of the first cases applies, the last of them needs no test.
    let (last, others) = first.split_last().expect("half of a long chain is not empty");
    let parts = vec![
        Expr::formula(Op::Or, conditions),
        folded(others, last.outcome.clone(), ty)?,
        folded(second, otherwise, ty)?,
    ];
    Ok(Expr::new(Op::IfThenElse, parts, ty, cases[0].span))
}
