//! Making arithmetic nodes and comparisons, with their known parts folded.

use smallvec::SmallVec;

use super::batch::{Content, Operator};
use super::builder::{Builder, FALSE, TRUE, truth};
use super::node::NodeId;
use crate::base::error::Result;
use crate::logic::junction::Junction;
use crate::logic::value::{Comparison, Constant, Total};
use crate::logic::vocabulary::{TypeId, TypeKind};

pub(super) type Nodes = SmallVec<[NodeId; 8]>;

/// How many levels of a term are looked at for its bounds.
const BOUNDS_DEPTH: u32 = 4;

impl Builder<'_> {
    /// Gives each operand to `visit`, or its own operands if it has the same operator.
    fn flatten(
        &self,
        operator: Operator,
        operands: &[NodeId],
        mut visit: impl FnMut(NodeId) -> Result<()>,
    ) -> Result<()> {
        operands.iter().try_for_each(|&operand| match self.batch.content(operand) {
            Content::Operation(own, inner) if own == operator => {
                inner.iter().copied().try_for_each(&mut visit)
            }
            _ => visit(operand),
        })
    }

    /// The constant, if it is not zero, comes last.
    pub(super) fn sum(&mut self, ty: TypeId, operands: &[NodeId]) -> Result<NodeId> {
        let (mut open, mut total) = (Nodes::new(), Total::default());
        self.flatten(Operator::Sum, operands, |operand| match self.as_constant(operand) {
            Some(constant) => total.add(constant),
            None => {
                open.push(operand);
                Ok(())
            }
        })?;
        let total = total.finish(ty)?;
        if open.is_empty() || !total.is_zero() {
            open.push(self.constant(total));
        }
        Ok(if let [only] = open[..] { only } else { self.operation(Operator::Sum, &open) })
    }

    /// The constant, if it is not one, comes first.
    pub(super) fn product(&mut self, ty: TypeId, operands: &[NodeId]) -> Result<NodeId> {
        let (mut open, one) = (Nodes::new(), Constant::number(ty, 1));
        let mut factor = one;
        self.flatten(Operator::Product, operands, |operand| {
            match self.as_constant(operand) {
                Some(constant) => factor = factor.times(constant)?,
                None => open.push(operand),
            }
            Ok(())
        })?;
        if open.is_empty() || factor.is_zero() {
            return Ok(self.constant(factor));
        }
        if factor != one {
            open.insert(0, self.constant(factor));
        }
        Ok(if let [only] = open[..] { only } else { self.operation(Operator::Product, &open) })
    }

    pub(super) fn unary(&mut self, operator: Operator, operand: NodeId) -> Result<NodeId> {
        let folded = match (operator, self.batch.content(operand)) {
            (Operator::Negate, Content::Constant(number)) => number.negated()?,
            (Operator::Abs, Content::Constant(number)) => number.abs()?,
            (Operator::ToReal, Content::Constant(number)) => Constant::Real(number.real()),
            (Operator::Negate, Content::Operation(Operator::Negate, inner)) => return Ok(inner[0]),
            _ => return Ok(self.operation(operator, &[operand])),
        };
        Ok(self.constant(folded))
    }

    /// The divisor is not the constant zero.
    pub(super) fn division(&mut self, operator: Operator, a: NodeId, b: NodeId) -> Result<NodeId> {
        Ok(match (self.as_constant(a), self.as_constant(b)) {
            (Some(a), Some(b)) if operator == Operator::Divide => self.constant(a.divided_by(b)?),
            (Some(a), Some(b)) => self.constant(a.remainder(b)),
            _ => self.operation(operator, &[a, b]),
        })
    }

    /// A constant ends up on the right.
    #[inline]
    pub(super) fn compare(&mut self, comparison: Comparison, a: NodeId, b: NodeId) -> NodeId {
        match (self.as_constant(a), self.as_constant(b)) {
            _ if !self.simplifies => self.operation(Operator::Compare(comparison), &[a, b]),
            (Some(a), Some(b)) => truth(comparison.holds(a.cmp(&b))),
            (None, Some(bound)) => self.compare_to(comparison, a, bound),
            (Some(bound), None) => self.compare_to(comparison.mirrored(), b, bound),
            (None, None) if self.same(a, b) => truth(comparison.holds(std::cmp::Ordering::Equal)),
            (None, None) => self.operation(Operator::Compare(comparison), &[a, b]),
        }
    }

    fn compare_to(
        &mut self,
        comparison: Comparison,
        mut term: NodeId,
        mut bound: Constant,
    ) -> NodeId {
        // `count + 3 >= 5` becomes `count >= 2`, which a solver may have a constraint for.
        if let Content::Operation(Operator::Sum, [open @ .., last]) = self.batch.content(term)
            && let Some(offset) = self.as_constant(*last)
            && let Ok(moved) =
                offset.negated().and_then(|offset| Constant::sum(bound.ty(), [bound, offset]))
        {
            let open = Nodes::from_slice(open);
            (term, bound) = (
                if let [only] = open[..] { only } else { self.operation(Operator::Sum, &open) },
                moved,
            );
        }
        if let Constant::Int(integer) = bound
            && let Some(settled) = self
                .bounds(term, BOUNDS_DEPTH)
                .and_then(|bounds| comparison.settled(bounds, [integer; 2]))
        {
            return truth(settled);
        }
        let bound = self.constant(bound);
        self.operation(Operator::Compare(comparison), &[term, bound])
    }

    /// The least and the greatest value of an integer term, where it is not arbitrary.
    fn bounds(&self, term: NodeId, depth: u32) -> Option<[i64; 2]> {
        let inner = |&operand: &NodeId| self.bounds(operand, depth.checked_sub(1)?);
        match self.batch.content(term) {
            Content::Constant(Constant::Int(integer)) => Some([integer; 2]),
            Content::Cell(symbol, _) | Content::Operation(Operator::Apply(symbol), _) => Some(
                self.batch
                    .structure()
                    .domain(self.batch.range(symbol))?
                    .bounds()?
                    .map(Constant::code),
            ),
            Content::Operation(Operator::Count, conditions) => Some([0, conditions.len() as i64]),
            Content::Operation(Operator::Sum, operands) => {
                operands.iter().try_fold([0_i64; 2], |[low, high], operand| {
                    inner(operand)
                        .and_then(|[a, b]| Some([low.checked_add(a)?, high.checked_add(b)?]))
                })
            }
            Content::Operation(Operator::Negate, [operand]) => inner(operand)
                .and_then(|[low, high]| Some([high.checked_neg()?, low.checked_neg()?])),
            Content::Operation(Operator::IfThenElse, [_, a, b]) => {
                inner(a).zip(inner(b)).map(|([a, b], [c, d])| [a.min(c), b.max(d)])
            }
            Content::Operation(Operator::Remainder, [_, divisor]) => inner(divisor)
                .and_then(|[low, high]| Some([0, (low.checked_abs()?.max(high) - 1).max(0)])),
            _ => None,
        }
    }

    /// The formula that a term of the type's kind, or a real, has its value in a finite type.
    pub(super) fn is_element(&mut self, term: NodeId, ty: TypeId) -> Result<NodeId> {
        let outline = self.batch.outline.clone();
        let domain = outline.structure().required_domain(ty)?;
        match self.batch.content(term) {
            _ if domain.is_empty() => return Ok(FALSE),
            _ if !ty.is_numeric() => return Ok(TRUE),
            Content::Constant(constant) => return Ok(truth(domain.position(constant).is_some())),
            Content::Cell(symbol, _) | Content::Operation(Operator::Apply(symbol), _)
                if self.batch.range(symbol) == ty =>
            {
                return Ok(TRUE);
            }
            _ => {}
        }
        let (own, mut first) = (self.batch.type_of(term), 0);
        let mut runs = self.open(Junction::Any);
        while first < domain.size() {
            self.check()?;
            let last = if own.kind() == TypeKind::Reals { first } else { domain.end_of_run(first) };
            let mut test = |comparison, index| {
                let element = domain.constant(index);
                self.compare_to(
                    comparison,
                    term,
                    if own == TypeId::REAL { Constant::Real(element.real()) } else { element },
                )
            };
            let sides = match first == last {
                true => [test(Comparison::Equal, first), TRUE],
                false => {
                    [test(Comparison::GreaterOrEqual, first), test(Comparison::LessOrEqual, last)]
                }
            };
            let run = self.both(sides[0], sides[1]);
            self.add(&mut runs, run);
            first = last + 1;
        }
        Ok(self.close(runs))
    }
}
