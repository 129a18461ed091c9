//! What the names in a sentence stand for.

use std::cell::RefCell;
use std::sync::Arc;

use hashbrown::{HashMap, HashSet};

use super::combinators::Name;
use crate::base::diagnostic::{Diagnostic, abridged, suggestion};
use crate::base::error::{Error, Result};
use crate::base::source::Span;
use crate::logic::expression::{Expression, ExpressionKind as Kind, Variable};
use crate::logic::structure::Structure;
use crate::logic::value::Comparison;
use crate::logic::vocabulary::{TypeId, Vocabulary};

/// What the grammar's actions look names up in, and report to.
pub(super) struct Context<'a> {
    pub structure: &'a Structure,
    /// The type or predicate in each `var` declaration.
    pub declared: HashMap<&'a str, &'a str>,
    /// The variables that were seen bound to `Bool`.
    pub truth_variables: RefCell<HashSet<Arc<str>>>,
    /// The first fault in the current statement that is not one of grammar.
    pub fault: RefCell<Option<Error>>,
    pub warnings: RefCell<Vec<Diagnostic>>,
}

impl<'a> Context<'a> {
    pub fn new(structure: &'a Structure, declared: HashMap<&'a str, &'a str>) -> Self {
        let (truth_variables, fault, warnings) = Default::default();
        Self { structure, declared, truth_variables, fault, warnings }
    }

    pub fn vocabulary(&self) -> &'a Vocabulary {
        self.structure.vocabulary()
    }

    /// Notes a fault, and gives something for the grammar to go on with.
    pub fn fail(&self, error: Error) -> Expression {
        self.fault.borrow_mut().get_or_insert(error);
        Expression::leaf(Kind::Bool(true))
    }

    pub fn warn(&self, message: &str, span: Span, help: &str) {
        self.warnings.borrow_mut().push(Diagnostic::warning(message, span, help));
    }

    /// `name(arguments)`. Declared names come before built-in ones.
    pub fn application(&self, name: Name<'_>, mut arguments: Vec<Expression>) -> Expression {
        let (vocabulary, text) = (self.vocabulary(), name.text);
        let kind = if let Some(symbol) = vocabulary.find_symbol(text) {
            Kind::Apply(symbol)
        } else if let (Some(ty), 1) = (vocabulary.find_type(text), arguments.len()) {
            Kind::InType(ty)
        } else if let ("abs", 1) = (text, arguments.len()) {
            Kind::Abs
        } else if let (Some(element), 0) = (self.element(text), arguments.len()) {
            element
        } else if let (Some(element), 1) =
            (text.strip_prefix("is_").and_then(|name| self.element(name)), arguments.len())
        {
            arguments.push(Expression::leaf(element).at(name.span));
            Kind::Compare(Comparison::Equal)
        } else if self.fault.borrow().is_some() {
            Kind::And
        } else {
            let error = Error::typing(format!(
                "`{}` is not a declared predicate or function",
                abridged(text)
            ));
            return self.fail(error.at(name.span).maybe_help(suggestion(text, vocabulary.names())));
        };
        Expression::new(kind, arguments)
    }

    fn element(&self, name: &str) -> Option<Kind> {
        Some(Kind::Element(self.structure.type_of_name(name)?, name.into()))
    }

    /// Whether an expression is a formula, as far as can be told before type checking.
    pub fn is_formula(&self, expression: &Expression) -> bool {
        match expression.kind() {
            Kind::Apply(symbol) => self.vocabulary().symbol(*symbol).range() == TypeId::BOOL,
            Kind::Variable(variable) => self.truth_variables.borrow().contains(&variable.name),
            Kind::IfThenElse => self.is_formula(expression.operand(1)),
            Kind::Bool(_) | Kind::InType(_) | Kind::Not | Kind::And | Kind::Or | Kind::Implies => {
                true
            }
            Kind::Iff | Kind::Compare(_) | Kind::Forall(_) | Kind::Exists(_) => true,
            _ => false,
        }
    }

    /// The grammar takes every bare name for a variable. This makes elements of those that nothing binds.
    /// Any other name is an error, unless `free` variables are allowed.
    pub fn resolve(
        &self,
        expression: &Expression,
        scope: &mut Vec<Variable>,
        free: bool,
    ) -> Result<Expression> {
        expression.check_limits()?;
        if let Kind::Variable(Variable { name, .. }) = expression.kind()
            && !scope.iter().any(|bound| bound.name == *name)
        {
            return match self.element(name) {
                Some(element) => Ok(expression.rebuilt(element, Vec::new())),
                None if free => Ok(expression.clone()),
                None => Err(self.unknown(name, scope).at(expression.span())),
            };
        }
        if expression.operands().len() == 0 {
            return Ok(expression.clone());
        }
        let outer = scope.len();
        scope.extend_from_slice(expression.kind().bound_variables());
        let operands: Result<_> =
            expression.parts().into_iter().map(|part| self.resolve(part, scope, free)).collect();
        scope.truncate(outer);
        Ok(expression.rebuilt(expression.kind().clone(), operands?))
    }

    fn unknown(&self, name: &str, scope: &[Variable]) -> Error {
        if self.vocabulary().find_symbol(name).is_some() {
            return Error::typing(format!("`{name}` must be applied to arguments"))
                .help(format!("write `{name}(..)`, or `{name}()` if it has none"));
        }
        let elements = self.structure.named_domains().flat_map(|(_, domain)| domain.names());
        Error::typing(format!(
            "`{}` is not a bound variable or an element of a type",
            abridged(name)
        ))
        .maybe_help(suggestion(name, scope.iter().map(Variable::name).chain(elements)))
    }
}
