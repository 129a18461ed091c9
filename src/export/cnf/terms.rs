//! Arithmetic nodes and aggregates as encoded numbers.

use super::encoder::{Encoder, Fraction, lcm, needs_smt};
use super::number::Number;
use super::sum::{WeightedSum, fitting};
use crate::{Comparison, Node, NodeId, Result, TypeId, Value};

impl Encoder<'_> {
    /// Fractions as numerators over one denominator.
    pub(super) fn align(&mut self, fractions: &[Fraction]) -> Result<(Vec<Number>, i128)> {
        let common = fractions.iter().try_fold(1, |common, fraction| lcm(common, fraction.1))?;
        let numbers = fractions
            .iter()
            .map(|Fraction(number, below)| number.times(common / below, &mut self.out));
        Ok((numbers.collect::<Result<_>>()?, common))
    }

    pub(super) fn aligned(&mut self, terms: &[NodeId]) -> Result<(Vec<Number>, i128)> {
        self.align(&terms.iter().map(|term| self.terms[term].clone()).collect::<Vec<_>>())
    }

    /// `None` for a formula or a cell.
    pub(super) fn term(&mut self, id: NodeId, node: Node<'_>) -> Result<Option<Fraction>> {
        let operands = self.grounding.operands(id);
        Ok(Some(match node {
            Node::Int(integer) => self.constant(TypeId::INT, Value::Int(integer))?,
            Node::Real(real) => self.constant(TypeId::REAL, Value::Real(real))?,
            Node::Element(_, index) => Fraction(Number::constant(index.into()), 1),
            Node::Apply(symbol, arguments) => return self.apply(id, symbol, arguments),
            Node::IfThenElse(condition, a, _) if self.terms.contains_key(&a) => {
                let (condition, (branches, below)) =
                    (self.exact(condition)?, self.aligned(&operands[1..])?);
                Fraction(
                    Number::if_then_else(condition, &branches[0], &branches[1], &mut self.out)?,
                    below,
                )
            }
            Node::Sum(_) => {
                let (numbers, below) = self.aligned(operands)?;
                Fraction(Number::sum(&numbers, &mut self.out)?, below)
            }
            Node::Product(_) => {
                operands.iter().try_fold(Fraction(Number::constant(1), 1), |product, factor| {
                    self.multiply(&product, &self.terms[factor].clone())
                })?
            }
            Node::Negate(a) => {
                Fraction(self.terms[&a].0.times(-1, &mut self.out)?, self.terms[&a].1)
            }
            Node::Abs(a) => Fraction(self.terms[&a].0.abs(&mut self.out)?, self.terms[&a].1),
            Node::Divide(a, b) if self.grounding.type_of(id) == TypeId::REAL => {
                self.multiply(&self.terms[&a].clone(), &self.inverse(b)?)?
            }
            Node::Divide(a, b) | Node::Remainder(a, b) => Fraction(
                self.terms[&a].0.divide(
                    &self.terms[&b].0,
                    matches!(node, Node::Remainder(..)),
                    &mut self.out,
                )?,
                1,
            ),
            Node::ToReal(a) => self.terms[&a].clone(),
            Node::Count(conditions) => {
                let terms = conditions
                    .iter()
                    .map(|&condition| Ok((1, self.exact(condition)?)))
                    .collect::<Result<_>>()?;
                Fraction(
                    WeightedSum { constant: 0, terms, bounds: [0, conditions.len() as i128] }
                        .into(),
                    1,
                )
            }
            Node::Min(conditions, terms) => self.extreme(Comparison::Less, conditions, terms)?,
            Node::Max(conditions, terms) => self.extreme(Comparison::Greater, conditions, terms)?,
            _ => return Ok(None),
        }))
    }

    fn multiply(&mut self, a: &Fraction, b: &Fraction) -> Result<Fraction> {
        let product = if a.0.as_constant() == Some(1) {
            b.0.clone()
        } else {
            a.0.product(&b.0, &mut self.out)?
        };
        Ok(Fraction(product, fitting(a.1.checked_mul(b.1))?))
    }

    /// One over a real, and zero for zero.
    fn inverse(&self, divisor: NodeId) -> Result<Fraction> {
        let Fraction(number, below) = &self.terms[&divisor];
        let above =
            number.as_constant().ok_or_else(|| needs_smt("dividing a real by an unknown"))?;
        Ok(Fraction(Number::constant(below * above.signum()), above.abs().max(1)))
    }

    fn extreme(
        &mut self,
        beats: Comparison,
        conditions: &[NodeId],
        terms: &[NodeId],
    ) -> Result<Fraction> {
        let (numbers, below) = self.aligned(terms)?;
        let (mut best, mut any) = (numbers[0].clone(), self.exact(conditions[0])?);
        for (&condition, number) in conditions.iter().zip(&numbers).skip(1) {
            let (condition, is_better) =
                (self.exact(condition)?, number.test(beats, &best, &mut self.out)?);
            let would_win = self.out.or(&[-any, is_better])?;
            best = Number::if_then_else(
                self.out.and(&[condition, would_win])?,
                number,
                &best,
                &mut self.out,
            )?;
            any = self.out.or(&[any, condition])?;
        }
        Ok(Fraction(best, below))
    }
}
