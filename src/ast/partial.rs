//! The meaning of each operator on ground operands, which may be undefined.
//!
//! Nodes are total. A term comes with a formula for where it is defined, and the nearest atom or
//! comparison around it takes that formula in.

use super::batch::Operator;
use super::builder::{Builder, FALSE, TRUE};
use super::node::NodeId;
use super::numbers::Nodes;
use crate::base::error::Result;
use crate::bits::Indices;
use crate::logic::expression::Aggregate;
use crate::logic::junction::Junction;
use crate::logic::typed::Op;
use crate::logic::value::{Comparison, Constant, Total};
use crate::logic::vocabulary::{SymbolId, TypeId};

/// A term and where it is defined. A formula always is.
///
/// Where `defined` is plain false, `value` is only a placeholder and must not become an operand.
#[derive(Clone, Copy)]
pub(crate) struct Partial {
    pub value: NodeId,
    pub defined: NodeId,
}

impl Partial {
    /// Its value is false, which is what an atom on an undefined argument is.
    pub const UNDEFINED: Self = Self { value: FALSE, defined: FALSE };

    #[inline]
    pub fn total(value: NodeId) -> Self {
        Self { value, defined: TRUE }
    }

    /// The result of an operation of type `ty` on an undefined operand.
    #[inline]
    pub fn undefined(ty: TypeId) -> Self {
        if ty == TypeId::BOOL { Self::total(FALSE) } else { Self::UNDEFINED }
    }
}

/// An aggregate that is being built.
pub(crate) struct Gathering {
    aggregate: Aggregate,
    ty: TypeId,
    /// The part that is certainly in: a sum, or an extreme.
    total: Total,
    extreme: Option<Constant>,
    conditions: Vec<NodeId>,
    terms: Vec<NodeId>,
    /// For each tuple that may have an undefined term: that it is out, or its term defined.
    requirements: Vec<NodeId>,
}

impl Gathering {
    pub fn new(aggregate: Aggregate, ty: TypeId) -> Self {
        let (total, extreme, conditions, terms, requirements) = Default::default();
        Self { aggregate, ty, total, extreme, conditions, terms, requirements }
    }
}

impl Builder<'_> {
    #[inline]
    pub fn known(&mut self, constant: Option<Constant>) -> Partial {
        constant.map_or(Partial::UNDEFINED, |constant| Partial::total(self.constant(constant)))
    }

    /// Any operator but a junction, `if`, a quantifier or an aggregate. The result has type `ty`.
    #[inline]
    pub fn combine(&mut self, op: &Op, ty: TypeId, operands: &[Partial]) -> Result<Partial> {
        if let (
            &Op::Compare(comparison),
            &[Partial { value: a, defined: TRUE }, Partial { value: b, defined: TRUE }],
        ) = (op, operands)
        {
            return Ok(Partial::total(self.compare(comparison, a, b)));
        }
        self.combine_partial(op, ty, operands)
    }

    fn combine_partial(&mut self, op: &Op, ty: TypeId, operands: &[Partial]) -> Result<Partial> {
        let (mut values, mut defined) = (Nodes::new(), self.open(Junction::All));
        for operand in operands {
            values.push(operand.value);
            if operand.defined == FALSE
                || operand.defined != TRUE && self.add(&mut defined, operand.defined)
            {
                self.close(defined);
                return Ok(Partial::undefined(ty));
            }
        }
        let defined = self.close(defined);
        let result = match *op {
            Op::Not => Partial::total(self.not(values[0])),
            Op::Iff => Partial::total(self.iff(values[0], values[1])),
            Op::Compare(comparison) => {
                Partial::total(self.compare(comparison, values[0], values[1]))
            }
            Op::InType(ty) => {
                Partial::total(if ty.is_finite() { self.is_element(values[0], ty)? } else { TRUE })
            }
            Op::Apply(symbol, _) => self.apply(symbol, &values)?,
            Op::Sum => Partial::total(self.sum(ty, &values)?),
            Op::Product => Partial::total(self.product(ty, &values)?),
            Op::Negate => Partial::total(self.unary(Operator::Negate, values[0])?),
            Op::Abs => Partial::total(self.unary(Operator::Abs, values[0])?),
            Op::ToReal => Partial::total(self.unary(Operator::ToReal, values[0])?),
            Op::Divide => self.divide(Operator::Divide, ty, values[0], values[1])?,
            Op::Remainder => self.divide(Operator::Remainder, ty, values[0], values[1])?,
            _ => unreachable!("the grounder handles this operator"),
        };
        if result.defined == FALSE {
            return Ok(Partial::undefined(ty));
        }
        let defined = self.both(defined, result.defined);
        Ok(match ty {
            TypeId::BOOL => Partial::total(self.both(defined, result.value)),
            _ => Partial { defined, ..result },
        })
    }

    fn divide(&mut self, operator: Operator, ty: TypeId, a: NodeId, b: NodeId) -> Result<Partial> {
        let defined = match self.as_constant(b) {
            Some(divisor) if divisor.is_zero() => return Ok(Partial::UNDEFINED),
            Some(_) => TRUE,
            None => {
                let zero = self.constant(Constant::number(ty, 0));
                self.compare(Comparison::NotEqual, b, zero)
            }
        };
        if defined == FALSE {
            return Ok(Partial::UNDEFINED);
        }
        Ok(Partial { value: self.division(operator, a, b)?, defined })
    }

    fn apply(&mut self, symbol: SymbolId, arguments: &[NodeId]) -> Result<Partial> {
        let type_at = |builder: &Self, at: usize| {
            builder.batch.structure().vocabulary().symbol(symbol).arguments()[at]
        };
        let (mut indices, mut defined) = (Indices::new(), TRUE);
        for (at, &argument) in arguments.iter().enumerate() {
            let ty = type_at(self, at);
            let Some(constant) = self.as_constant(argument) else {
                let is_element = self.is_element(argument, ty)?;
                defined = self.both(is_element, defined);
                continue;
            };
            match self.batch.structure().required_domain(ty)?.position(constant) {
                Some(index) => indices.push(index),
                None => return Ok(Partial::UNDEFINED),
            }
        }
        Ok(match defined {
            FALSE => Partial::UNDEFINED,
            _ if indices.len() == arguments.len() => Partial::total(self.value(symbol, &indices)),
            _ => Partial { value: self.operation(Operator::Apply(symbol), arguments), defined },
        })
    }

    /// `if` with a condition that is not a constant.
    pub fn choose(&mut self, condition: NodeId, a: Partial, b: Partial) -> Partial {
        let value = match (a.defined, b.defined) {
            (FALSE, FALSE) => return Partial::UNDEFINED,
            (FALSE, _) => b.value,
            (_, FALSE) => a.value,
            _ => self.if_then_else(condition, a.value, b.value),
        };
        Partial { value, defined: self.if_then_else(condition, a.defined, b.defined) }
    }

    /// Adds one tuple to an aggregate. Its condition is not plain false.
    pub fn gather(
        &mut self,
        gathering: &mut Gathering,
        condition: NodeId,
        term: Partial,
    ) -> Result<()> {
        if term.defined != TRUE {
            let requirement = self.if_then_else(condition, term.defined, TRUE);
            gathering.requirements.push(requirement);
        }
        match (gathering.aggregate, condition, self.as_constant(term.value)) {
            _ if term.defined == FALSE => {}
            (Aggregate::Count | Aggregate::Sum, TRUE, Some(constant)) => {
                gathering.total.add(constant)?
            }
            (Aggregate::Sum, _, Some(constant)) if constant.is_zero() => {}
            (Aggregate::Min, TRUE, Some(constant)) => {
                gathering.extreme =
                    Some(gathering.extreme.map_or(constant, |least| least.min(constant)))
            }
            (Aggregate::Max, TRUE, Some(constant)) => {
                gathering.extreme = gathering.extreme.max(Some(constant))
            }
            _ => {
                gathering.conditions.push(condition);
                gathering.terms.push(term.value);
            }
        }
        self.check()
    }

    pub fn finish(&mut self, gathering: Gathering) -> Result<Partial> {
        let Gathering { aggregate, ty, total, extreme, mut conditions, mut terms, requirements } =
            gathering;
        if requirements.contains(&FALSE) {
            return Ok(Partial::UNDEFINED);
        }
        let defined = self.junction(Junction::All, requirements);
        let operator = match aggregate {
            Aggregate::Min => Operator::Min,
            Aggregate::Max => Operator::Max,
            Aggregate::Count | Aggregate::Sum => {
                let mut parts = Vec::new();
                if aggregate == Aggregate::Sum {
                    let zero = self.constant(Constant::number(ty, 0));
                    parts.extend(
                        conditions
                            .iter()
                            .zip(terms)
                            .map(|(&condition, term)| self.if_then_else(condition, term, zero)),
                    );
                } else if !conditions.is_empty() {
                    parts.push(self.operation(Operator::Count, &conditions));
                }
                parts.push(self.constant(total.finish(ty)?));
                return Ok(Partial { value: self.sum(ty, &parts)?, defined });
            }
        };
        if let Some(extreme) = extreme {
            let can_beat = |term: NodeId| {
                self.as_constant(term).is_none_or(|other| {
                    other != extreme && (other < extreme) == (operator == Operator::Min)
                })
            };
            (conditions, terms) =
                conditions.into_iter().zip(terms).filter(|&(_, term)| can_beat(term)).unzip();
            conditions.push(TRUE);
            terms.push(self.constant(extreme));
        }
        let value = match terms[..] {
            [] => return Ok(Partial::UNDEFINED),
            [only] => only,
            _ => self.operation(operator, &[&conditions[..], &terms].concat()),
        };
        let some = self.junction(Junction::Any, conditions);
        Ok(Partial { value, defined: self.both(defined, some) })
    }
}
