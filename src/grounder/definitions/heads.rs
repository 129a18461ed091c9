//! Speaking of an atom's own clauses only.
//!
//! The completion says of each atom that one of its symbol's clauses derives it. Where thousands of
//! rules each have a constant in their head, trying all of them on every atom is quadratic. So the
//! atoms are split by that argument, and each part is left with the clauses that can match it.

use std::collections::BTreeMap;

use super::clause::Clause;
use crate::logic::typed::{Binder, Expr};
use crate::logic::value::Constant;

/// The most arguments that are split on. Each makes the formula deeper.
const MAX_SPLITS: usize = 4;

/// `∀ head: statement(clauses)`, for a statement that no clause adds to where its head does not match.
pub(super) fn for_all_atoms(
    head: &[Binder],
    clauses: &[Clause],
    statement: &dyn Fn(&[&Clause]) -> Expr,
) -> Expr {
    let clauses: Vec<&Clause> = clauses.iter().collect();
    Expr::forall(head, split(&clauses, MAX_SPLITS, statement))
}

fn split(clauses: &[&Clause], splits: usize, statement: &dyn Fn(&[&Clause]) -> Expr) -> Expr {
    let arity = clauses.first().map_or(0, |clause| clause.constants.len());
    let all = (0..arity).map(|position| (position, by_constant(clauses, position)));
    let finest = all.rev().max_by_key(|(_, groups)| groups.len());
    let Some((position, groups)) = finest.filter(|(_, groups)| groups.len() > 1 && splits > 0)
    else {
        return statement(clauses);
    };
    let argument = Expr::variable(&clauses[0].head[position]);
    let mut general = clauses.to_vec();
    general.retain(|clause| clause.constants[position].is_none());

    let mut parts = Vec::new();
    let mut is_listed = Vec::new();
    for (constant, mut group) in groups {
        let matches = Expr::equal(argument.clone(), Expr::constant(constant));
        group.extend_from_slice(&general);
        parts.push(matches.implies(split(&group, splits - 1, statement)));
        is_listed.push(matches);
    }
    is_listed.push(split(&general, splits - 1, statement));
    parts.push(Expr::or(is_listed));
    Expr::and(parts)
}

fn by_constant<'a>(clauses: &[&'a Clause], position: usize) -> BTreeMap<Constant, Vec<&'a Clause>> {
    let mut groups = BTreeMap::<Constant, Vec<&Clause>>::new();
    for &clause in clauses {
        if let Some(constant) = clause.constants[position] {
            groups.entry(constant).or_default().push(clause);
        }
    }
    groups
}
