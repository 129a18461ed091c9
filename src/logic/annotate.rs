//! Writing the types that the checker found into the formula that it checked.

use super::expression::{Expression, ExpressionKind as Kind, Variable};

/// `expression` with the types of its variables written where they are bound, and only there.
/// It takes from `bound` each variable that it binds, in the order in which they are written.
pub(super) fn annotated(
    expression: &Expression,
    bound: &mut impl Iterator<Item = Variable>,
) -> Expression {
    if expression.descendants().any(needs_change) {
        return rewritten(expression, bound);
    }
    let count = expression.descendants().map(|node| node.kind().bound_variables().len()).sum();
    bound.take(count).for_each(drop);
    expression.clone()
}

fn needs_change(node: &Expression) -> bool {
    match node.kind() {
        Kind::Variable(variable) => variable.ty.is_some(),
        other => other.bound_variables().iter().any(|variable| variable.ty.is_none()),
    }
}

fn rewritten(node: &Expression, bound: &mut impl Iterator<Item = Variable>) -> Expression {
    let own: Vec<Variable> = bound.take(node.kind().bound_variables().len()).collect();
    let kind = match node.kind() {
        Kind::Forall(_) => Kind::Forall(own),
        Kind::Exists(_) => Kind::Exists(own),
        Kind::Aggregate(aggregate, _) => Kind::Aggregate(*aggregate, own),
        Kind::Variable(variable) => Kind::Variable(Variable { ty: None, ..variable.clone() }),
        other => other.clone(),
    };
    let parts = node.parts().into_iter().map(|part| rewritten(part, bound)).collect();
    node.rebuilt(kind, parts)
}
