//! The flat arena that holds nodes.

use super::node::{Assertion, Cell, Node, NodeId};
use super::sink::Outline;
use crate::logic::junction::Junction;
use crate::logic::rational::Rational;
use crate::logic::structure::Structure;
use crate::logic::value::{Comparison, Constant};
use crate::logic::vocabulary::{SymbolId, TypeId};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Operator {
    Apply(SymbolId),
    Not,
    And,
    Or,
    Iff,
    IfThenElse,
    Compare(Comparison),
    Sum,
    Product,
    Negate,
    Abs,
    Divide,
    Remainder,
    ToReal,
    Count,
    /// The conditions come first, and then the terms.
    Min,
    Max,
}

impl From<Junction> for Operator {
    #[inline(always)]
    fn from(junction: Junction) -> Self {
        match junction {
            Junction::All => Self::And,
            Junction::Any => Self::Or,
        }
    }
}

impl Operator {
    /// Whether none of its operands is a formula.
    pub fn takes_only_terms(self) -> bool {
        use Operator::*;
        matches!(self, Compare(_) | Sum | Product | Negate | Abs | Divide | Remainder | ToReal)
    }

    /// Whether its result has the type of its last operand.
    pub fn passes_type_on(self) -> bool {
        use Operator::*;
        matches!(self, IfThenElse | Sum | Product | Negate | Abs | Divide | Min | Max)
    }
}

/// A run in one of the side tables.
#[derive(Clone, Copy, Debug)]
pub(super) struct Run {
    start: u32,
    len: u32,
}

impl Run {
    #[inline(always)]
    fn of<T>(self, table: &[T]) -> &[T] {
        table.get(self.start as usize..self.start as usize + self.len as usize).unwrap_or_default()
    }

    /// The builders refuse an arena whose offsets do not fit.
    #[inline(always)]
    pub fn appended<T>(table: &mut Vec<T>, items: impl ExactSizeIterator<Item = T>) -> Self {
        let run = Self { start: table.len() as u32, len: items.len() as u32 };
        // Runs are short, and a loop beats a call to `memcpy`.
        items.for_each(|item| table.push(item));
        run
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Stored {
    Bool(bool),
    Int(i64),
    Real(u32),
    Element(TypeId, u32),
    Cell(SymbolId, Run),
    Operation(Operator, Run),
}

/// A node by value, for comparing, hashing and copying.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Content<'a> {
    Constant(Constant),
    Cell(SymbolId, &'a [u32]),
    Operation(Operator, &'a [NodeId]),
}

/// Some assertions with their nodes, as a [`Sink`](crate::Sink) gets them.
///
/// Ids count from 0 in each batch. Unlike in a [`Grounding`](crate::Grounding), one cell may be
/// several nodes, and there may be nodes that no assertion uses.
#[derive(Clone, Debug)]
pub struct Batch {
    pub(super) outline: Outline,
    pub(super) nodes: Vec<Stored>,
    pub(super) operands: Vec<NodeId>,
    pub(super) indices: Vec<u32>,
    pub(super) reals: Vec<Rational>,
    pub(super) assertions: Vec<Assertion>,
}

impl Batch {
    /// The vocabulary, the domains and what is known.
    #[inline]
    pub fn structure(&self) -> &Structure {
        self.outline.structure()
    }

    /// The formulas that must hold.
    #[inline]
    pub fn assertions(&self) -> &[Assertion] {
        &self.assertions
    }

    /// All nodes, operands before the nodes that use them.
    #[inline]
    pub fn nodes(&self) -> impl ExactSizeIterator<Item = (NodeId, Node<'_>)> + DoubleEndedIterator {
        (0..self.nodes.len() as u32).map(|index| (NodeId(index), self.node(NodeId(index))))
    }

    /// The node with this id.
    ///
    /// # Panics
    /// May panic on an id from elsewhere.
    #[inline(always)]
    pub fn node(&self, id: NodeId) -> Node<'_> {
        let (operator, all) = match self.nodes[id.index()] {
            Stored::Bool(truth) => return Node::Bool(truth),
            Stored::Int(integer) => return Node::Int(integer),
            Stored::Real(at) => {
                return Node::Real(self.reals.get(at as usize).copied().unwrap_or(0.into()));
            }
            Stored::Element(ty, index) => return Node::Element(ty, index),
            Stored::Cell(symbol, run) => {
                return Node::Cell(Cell {
                    structure: self.structure(),
                    symbol,
                    indices: run.of(&self.indices),
                });
            }
            Stored::Operation(operator, run) => (operator, run.of(&self.operands)),
        };
        // With no arm that can panic, a caller that asks for one kind compiles to one test.
        let at = |index: usize| all.get(index).copied().unwrap_or(id);
        match operator {
            Operator::Apply(symbol) => Node::Apply(symbol, all),
            Operator::Not => Node::Not(at(0)),
            Operator::And => Node::And(all),
            Operator::Or => Node::Or(all),
            Operator::Iff => Node::Iff(at(0), at(1)),
            Operator::IfThenElse => Node::IfThenElse(at(0), at(1), at(2)),
            Operator::Compare(comparison) => Node::Compare(comparison, at(0), at(1)),
            Operator::Sum => Node::Sum(all),
            Operator::Product => Node::Product(all),
            Operator::Negate => Node::Negate(at(0)),
            Operator::Abs => Node::Abs(at(0)),
            Operator::Divide => Node::Divide(at(0), at(1)),
            Operator::Remainder => Node::Remainder(at(0), at(1)),
            Operator::ToReal => Node::ToReal(at(0)),
            Operator::Count => Node::Count(all),
            Operator::Min => Node::Min(&all[..all.len() / 2], &all[all.len() / 2..]),
            Operator::Max => Node::Max(&all[..all.len() / 2], &all[all.len() / 2..]),
        }
    }

    /// The operands of a node, whatever its kind, in the order in which [`Node`] lists them.
    ///
    /// # Panics
    /// May panic on an id from elsewhere.
    #[inline]
    pub fn operands(&self, id: NodeId) -> &[NodeId] {
        if let Stored::Operation(_, run) = self.nodes[id.index()] {
            run.of(&self.operands)
        } else {
            &[]
        }
    }

    /// `Bool` for a formula, `Int` or `Real` for any number, and otherwise an enumerated type.
    ///
    /// # Panics
    /// May panic on an id from elsewhere.
    pub fn type_of(&self, mut id: NodeId) -> TypeId {
        while let Content::Operation(operator, [.., last]) = self.content(id)
            && operator.passes_type_on()
        {
            id = *last;
        }
        match self.content(id) {
            Content::Constant(constant) => constant.ty(),
            Content::Cell(symbol, _) | Content::Operation(Operator::Apply(symbol), _) => {
                self.range(symbol).widened()
            }
            Content::Operation(Operator::Count | Operator::Remainder, _) => TypeId::INT,
            Content::Operation(Operator::ToReal, _) => TypeId::REAL,
            Content::Operation(..) => TypeId::BOOL,
        }
    }
}

impl Batch {
    pub(super) fn new(outline: &Outline) -> Self {
        let (nodes, operands, indices, reals, assertions) = Default::default();
        Self { outline: outline.clone(), nodes, operands, indices, reals, assertions }
    }

    pub(super) fn clear(&mut self) {
        self.nodes.clear();
        self.operands.clear();
        self.indices.clear();
        self.reals.clear();
        self.assertions.clear();
    }

    pub(crate) fn outline(&self) -> &Outline {
        &self.outline
    }

    pub(crate) fn len(&self) -> usize {
        self.nodes.len()
    }

    #[inline]
    pub(super) fn range(&self, symbol: SymbolId) -> TypeId {
        self.structure().vocabulary().symbol(symbol).range()
    }

    #[inline(always)]
    pub(super) fn content(&self, id: NodeId) -> Content<'_> {
        match self.nodes[id.index()] {
            Stored::Bool(truth) => Content::Constant(Constant::Bool(truth)),
            Stored::Int(integer) => Content::Constant(Constant::Int(integer)),
            Stored::Real(at) => Content::Constant(Constant::Real(self.reals[at as usize])),
            Stored::Element(ty, index) => Content::Constant(Constant::Element(ty, index)),
            Stored::Cell(symbol, run) => Content::Cell(symbol, run.of(&self.indices)),
            Stored::Operation(operator, run) => {
                Content::Operation(operator, run.of(&self.operands))
            }
        }
    }

    #[inline(always)]
    pub(super) fn push(&mut self, content: Content<'_>) -> NodeId {
        let stored = match content {
            Content::Constant(Constant::Bool(truth)) => Stored::Bool(truth),
            Content::Constant(Constant::Int(integer)) => Stored::Int(integer),
            Content::Constant(Constant::Real(real)) => {
                Stored::Real(Run::appended(&mut self.reals, [real].into_iter()).start)
            }
            Content::Constant(Constant::Element(ty, index)) => Stored::Element(ty, index),
            Content::Cell(symbol, indices) => {
                Stored::Cell(symbol, Run::appended(&mut self.indices, indices.iter().copied()))
            }
            Content::Operation(operator, operands) => Stored::Operation(
                operator,
                Run::appended(&mut self.operands, operands.iter().copied()),
            ),
        };
        self.store(stored)
    }

    #[inline(always)]
    pub(super) fn store(&mut self, stored: Stored) -> NodeId {
        let id = NodeId(self.nodes.len() as u32);
        self.nodes.push(stored);
        id
    }

    /// The entries in all tables. Offsets fit as long as this is well below 2³².
    #[inline]
    pub(super) fn entries(&self) -> usize {
        self.nodes.len() + self.operands.len() + self.indices.len() + self.assertions.len()
    }

    /// The bytes that it has allocated.
    pub(super) fn bytes(&self) -> usize {
        fn of<T>(table: &Vec<T>) -> usize {
            table.capacity() * size_of::<T>()
        }
        of(&self.nodes)
            + of(&self.operands)
            + of(&self.indices)
            + of(&self.reals)
            + of(&self.assertions)
    }
}
