//! Building formulas in code.

use std::ops::{BitAnd, BitOr, Not};

use super::expression::{Expression, ExpressionKind as Kind, Variable};
use super::term::{Arguments, Term};
use super::value::Comparison;
use super::vocabulary::SymbolId;

/// A first-order formula. Combine formulas with `&`, `|`, `!` and the methods here.
///
/// Building never fails: [`Theory::new`](crate::Theory::new) checks types and limits.
/// Cloning is cheap.
///
/// ```
/// # use sli_ground::{Formula, TypeKind, Variable, Vocabulary};
/// # let mut vocabulary = Vocabulary::new();
/// # let node = vocabulary.add_type("Node", TypeKind::Integers)?;
/// # let edge = vocabulary.add_predicate("edge", &[node, node])?;
/// let (x, y) = (Variable::new("x", node), Variable::new("y", node));
/// let acyclic = Formula::forall([&x, &y], edge.holds([&x, &y]).implies(x.term().lt(&y)));
/// assert_eq!(acyclic.display(&vocabulary).to_string(), "!x, y in Node: edge(x, y) => x < y");
/// # Ok::<(), sli_ground::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Formula(pub(crate) Expression);

pub(super) fn listed<'a>(variables: impl IntoIterator<Item = &'a Variable>) -> Vec<Variable> {
    variables.into_iter().cloned().collect()
}

impl Formula {
    /// The conjunction of any number of formulas.
    pub fn all(formulas: impl IntoIterator<Item = Formula>) -> Self {
        formulas.into_iter().reduce(BitAnd::bitand).unwrap_or_else(|| true.into())
    }

    /// The disjunction of any number of formulas.
    pub fn any(formulas: impl IntoIterator<Item = Formula>) -> Self {
        formulas.into_iter().reduce(BitOr::bitor).unwrap_or_else(|| false.into())
    }

    /// `!variables: body`. Without variables it is the body.
    pub fn forall<'a>(variables: impl IntoIterator<Item = &'a Variable>, body: Formula) -> Self {
        body.quantified(Kind::Forall(listed(variables)))
    }

    /// `?variables: body`. Without variables it is the body.
    pub fn exists<'a>(variables: impl IntoIterator<Item = &'a Variable>, body: Formula) -> Self {
        body.quantified(Kind::Exists(listed(variables)))
    }

    /// `!(variables) in predicate: body`: the body holds for all tuples of the predicate.
    pub fn forall_in<'a>(
        variables: impl IntoIterator<Item = &'a Variable>,
        predicate: SymbolId,
        body: Formula,
    ) -> Self {
        let variables: Vec<_> = variables.into_iter().collect();
        Self::forall(variables.clone(), predicate.holds(variables).implies(body))
    }

    /// `?(variables) in predicate: body`: the body holds for some tuple of the predicate.
    pub fn exists_in<'a>(
        variables: impl IntoIterator<Item = &'a Variable>,
        predicate: SymbolId,
        body: Formula,
    ) -> Self {
        let variables: Vec<_> = variables.into_iter().collect();
        Self::exists(variables.clone(), predicate.holds(variables) & body)
    }

    /// A counting quantifier, such as `?>=2 variables: body`.
    pub fn exists_counted<'a>(
        comparison: Comparison,
        count: i64,
        variables: impl IntoIterator<Item = &'a Variable>,
        body: Formula,
    ) -> Self {
        Term::count(variables, body).compare(comparison, count)
    }

    /// `if condition then consequent else alternative`.
    pub fn if_then_else(condition: Formula, consequent: Formula, alternative: Formula) -> Self {
        Self(Term::if_then_else(condition, consequent, alternative).0)
    }

    /// `self => consequent`.
    pub fn implies(self, consequent: Formula) -> Self {
        Self(Expression::new(Kind::Implies, [self.0, consequent.0]))
    }

    /// `self <=> other`.
    pub fn iff(self, other: Formula) -> Self {
        Self(Expression::new(Kind::Iff, [self.0, other.0]))
    }

    /// Its syntax tree.
    pub fn expression(&self) -> &Expression {
        &self.0
    }

    fn quantified(self, kind: Kind) -> Self {
        if kind.bound_variables().is_empty() { self } else { Self(Expression::new(kind, [self.0])) }
    }
}

impl SymbolId {
    /// The atom of this predicate on these arguments.
    pub fn holds(self, arguments: impl Arguments) -> Formula {
        Formula(self.apply(arguments).0)
    }
}

impl From<bool> for Formula {
    fn from(truth: bool) -> Self {
        Self(Expression::leaf(Kind::Bool(truth)))
    }
}

impl BitAnd for Formula {
    type Output = Self;

    fn bitand(self, other: Self) -> Self {
        Self(Expression::chain(Kind::And, self.0, other.0))
    }
}

impl BitOr for Formula {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(Expression::chain(Kind::Or, self.0, other.0))
    }
}

impl Not for Formula {
    type Output = Self;

    fn not(self) -> Self {
        Self(Expression::new(Kind::Not, [self.0]))
    }
}
