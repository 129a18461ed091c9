//! Checking a solver's model against the grounding, with code that shares nothing with an encoding.
//!
//! It is one pass over the nodes. Where a value is arbitrary it is carried along as such, so only
//! an assertion that fails whatever that value is counts as false.

use std::cmp::Ordering;

use super::exact::Exact;
use crate::base::budget::{Budget, Meter};
use crate::{Error, ErrorKind, Grounding, Node, NodeId, Result, SymbolId, TypeId, Value};

/// The value of a node.
#[derive(Clone, Debug, PartialEq, Eq)]
enum Outcome<'a> {
    Truth(bool),
    Number(Exact),
    Name(&'a str),
    Arbitrary,
}

impl<'a> From<Value<'a>> for Outcome<'a> {
    fn from(value: Value<'a>) -> Self {
        match value {
            Value::Bool(truth) => Self::Truth(truth),
            Value::Int(integer) => Self::Number(Exact::Small(integer)),
            Value::Real(real) => Self::Number(real.into()),
            Value::Name(name) => Self::Name(name),
        }
    }
}

/// Why `values`, one for each cell in order, are no model of the grounding, if they are not.
pub(super) fn audit<'a>(
    grounding: &'a Grounding,
    values: &[Value<'a>],
    budget: &Budget,
) -> Result<Option<String>> {
    let outcomes = vec![Outcome::Arbitrary; grounding.nodes().len()];
    let mut audit = Audit { grounding, outcomes, meter: budget.meter() };
    for ((id, cell), &value) in grounding.cells().zip(values) {
        let range = grounding.structure().domain(cell.range());
        if range.is_some_and(|range| range.index_of(value).is_none()) {
            return Ok(Some(format!("`{cell}` is {value}, which is outside its range")));
        }
        audit.outcomes[id.index()] = value.into();
    }
    for (id, node) in grounding.nodes() {
        audit.meter.spend(1 + grounding.operands(id).len())?;
        audit.outcomes[id.index()] = audit.evaluate(id, node)?.unwrap_or(Outcome::Arbitrary);
    }
    for assertion in grounding.assertions() {
        if audit.truth(assertion.node()) == Some(false) {
            return Ok(Some(match assertion.sentence() {
                Some(index) => format!("it breaks the sentence at index {index}"),
                None => "it breaks a fact of the structure".to_owned(),
            }));
        }
    }
    Ok(None)
}

/// In its methods, `None` stands for an arbitrary value.
struct Audit<'a, 'b> {
    grounding: &'a Grounding,
    outcomes: Vec<Outcome<'a>>,
    meter: Meter<'b>,
}

impl<'a> Audit<'a, '_> {
    fn evaluate(&mut self, id: NodeId, node: Node<'a>) -> Result<Option<Outcome<'a>>> {
        let structure = self.grounding.structure();
        let truth = match node {
            Node::Bool(truth) => Some(truth),
            Node::Not(a) => self.truth(a).map(|truth| !truth),
            Node::And(operands) => self.some_is(false, operands).map(|fails| !fails),
            Node::Or(operands) => self.some_is(true, operands),
            Node::Iff(a, b) => self.truth(a).zip(self.truth(b)).map(|(a, b)| a == b),
            Node::Compare(comparison, a, b) => {
                self.order(a, b).map(|order| comparison.holds(order))
            }
            Node::Cell(_) => return Ok(Some(self.outcomes[id.index()].clone())),
            Node::Element(ty, index) => {
                return Ok(structure.domain(ty).and_then(|all| all.get(index)).map(Outcome::from));
            }
            Node::Apply(symbol, arguments) => return Ok(self.apply(symbol, arguments)),
            Node::IfThenElse(condition, a, b) => {
                let taken = self.truth(condition).map(|holds| if holds { a } else { b });
                return Ok(taken.map(|branch| self.outcomes[branch.index()].clone()));
            }
            _ => return Ok(self.arithmetic(id, node)?.map(Outcome::Number)),
        };
        Ok(truth.map(Outcome::Truth))
    }

    fn arithmetic(&mut self, id: NodeId, node: Node<'a>) -> Result<Option<Exact>> {
        Ok(match node {
            Node::Int(integer) => Some(Exact::Small(integer)),
            Node::Real(real) => Some(real.into()),
            Node::Sum(operands) => self.fold(Exact::ZERO, operands, Exact::plus)?,
            Node::Product(operands) => self.fold(Exact::Small(1), operands, Exact::times)?,
            Node::Negate(a) => self.number(a).map(Exact::negated),
            Node::Abs(a) => self.number(a).map(Exact::abs),
            Node::ToReal(a) => self.number(a).cloned(),
            Node::Divide(a, b) if self.grounding.type_of(id) == TypeId::REAL => {
                self.divide(a, b, Exact::over)
            }
            Node::Divide(a, b) => self.divide(a, b, Exact::quotient),
            Node::Remainder(a, b) => self.divide(a, b, Exact::remainder),
            Node::Count(conditions) => self.count(conditions),
            Node::Min(conditions, terms) => self.extreme(Ordering::Less, conditions, terms),
            Node::Max(conditions, terms) => self.extreme(Ordering::Greater, conditions, terms),
            _ => {
                let message = format!("a model cannot be checked against the node {node:?}");
                return Err(Error::new(ErrorKind::Unsupported, message));
            }
        })
    }

    fn truth(&self, formula: NodeId) -> Option<bool> {
        match self.outcomes[formula.index()] {
            Outcome::Truth(truth) => Some(truth),
            _ => None,
        }
    }

    fn number(&self, term: NodeId) -> Option<&Exact> {
        match &self.outcomes[term.index()] {
            Outcome::Number(number) => Some(number),
            _ => None,
        }
    }

    /// Whether one of the formulas has the truth `wanted`.
    fn some_is(&self, wanted: bool, formulas: &[NodeId]) -> Option<bool> {
        let mut answer = Some(false);
        for &formula in formulas {
            match self.truth(formula) {
                Some(truth) if truth == wanted => return Some(true),
                Some(_) => {}
                None => answer = None,
            }
        }
        answer
    }

    fn order(&self, a: NodeId, b: NodeId) -> Option<Ordering> {
        match (&self.outcomes[a.index()], &self.outcomes[b.index()]) {
            (Outcome::Number(a), Outcome::Number(b)) => Some(a.compare(b)),
            (Outcome::Name(a), Outcome::Name(b)) => Some(a.cmp(b)),
            _ => None,
        }
    }

    fn apply(&self, symbol: SymbolId, arguments: &[NodeId]) -> Option<Outcome<'a>> {
        let mut tuple = Vec::new();
        for argument in arguments {
            tuple.push(match &self.outcomes[argument.index()] {
                Outcome::Truth(truth) => Value::Bool(*truth),
                Outcome::Number(number) => number.to_value()?,
                Outcome::Name(name) => Value::Name(name),
                Outcome::Arbitrary => return None,
            });
        }
        if let Some(known) = self.grounding.structure().value(symbol, &tuple) {
            return Some(known.into());
        }
        let cell = self.grounding.find_cell(symbol, &tuple)?;
        Some(self.outcomes[cell.index()].clone())
    }

    fn fold(
        &mut self,
        mut result: Exact,
        operands: &[NodeId],
        combine: fn(&Exact, &Exact) -> Exact,
    ) -> Result<Option<Exact>> {
        for &operand in operands {
            self.meter.spend(result.cost())?;
            let Some(number) = self.number(operand) else { return Ok(None) };
            result = combine(&result, number);
        }
        Ok(Some(result))
    }

    fn divide(&self, a: NodeId, b: NodeId, divide: fn(&Exact, &Exact) -> Exact) -> Option<Exact> {
        let divisor = self.number(b).filter(|&divisor| *divisor != Exact::ZERO)?;
        Some(divide(self.number(a)?, divisor))
    }

    fn count(&self, conditions: &[NodeId]) -> Option<Exact> {
        let mut count = 0;
        for &condition in conditions {
            count += i64::from(self.truth(condition)?);
        }
        Some(Exact::Small(count))
    }

    fn extreme(&self, beats: Ordering, conditions: &[NodeId], terms: &[NodeId]) -> Option<Exact> {
        let mut best: Option<&Exact> = None;
        for (&condition, &term) in conditions.iter().zip(terms) {
            if self.truth(condition)? {
                let number = self.number(term)?;
                if best.is_none_or(|best| number.compare(best) == beats) {
                    best = Some(number);
                }
            }
        }
        best.cloned()
    }
}
