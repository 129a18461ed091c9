//! A whole grounding.

use std::hash::BuildHasher;

use hashbrown::{DefaultHashBuilder, HashTable};

use super::batch::{Batch, Content};
use super::node::{Assertion, Cell, Node, NodeId};
use super::report::Report;
use super::sink::{Outline, Sink};
use crate::base::error::Result;
use crate::bits::Indices;
use crate::logic::structure::Structure;
use crate::logic::tuple::{Tuple, values_of};
use crate::logic::vocabulary::{SymbolId, TypeId};

/// A quantifier-free formula: the conjunction of its [assertions](Self::assertions).
///
/// Its models, with each [cell](Self::cells) in its range, the [structure](Self::structure)'s tables
/// as they are and everything else free, are exactly the model expansions.
///
/// It is a flat arena in which operands come first, so a translator is one loop over
/// [`nodes`](Self::nodes) with one `match`. Each cell is one node, and so is each term.
#[derive(Clone, Debug)]
pub struct Grounding {
    pub(super) batch: Batch,
    /// In increasing order.
    pub(super) cells: Vec<NodeId>,
    /// The nodes that are shared, each with part of its hash, so that growing reads no node.
    pub(super) shared: HashTable<(u32, NodeId)>,
    pub(super) hasher: DefaultHashBuilder,
    pub(super) report: Report,
}

/// A hash for the table from the part that is kept.
pub(super) fn spread(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}

impl Grounding {
    /// The vocabulary with any helpers, the domains, and the tables that were given or computed.
    pub fn structure(&self) -> &Structure {
        self.batch.structure()
    }

    /// Which symbols were computed, and which may be mentioned.
    pub fn outline(&self) -> &Outline {
        &self.batch.outline
    }

    /// The warnings and statistics.
    pub fn report(&self) -> &Report {
        &self.report
    }

    /// The formulas that must hold, in the order of their sentences.
    pub fn assertions(&self) -> &[Assertion] {
        self.batch.assertions()
    }

    /// `Some(true)` if there are no assertions, and `Some(false)` if the only one is plain false.
    pub fn truth(&self) -> Option<bool> {
        match self.assertions() {
            [] => Some(true),
            [only] if matches!(self.node(only.node()), Node::Bool(false)) => Some(false),
            _ => None,
        }
    }

    /// All nodes, operands before the nodes that use them.
    pub fn nodes(&self) -> impl ExactSizeIterator<Item = (NodeId, Node<'_>)> + DoubleEndedIterator {
        self.batch.nodes()
    }

    /// The node with this id.
    ///
    /// # Panics
    /// May panic on an id from elsewhere.
    #[inline]
    pub fn node(&self, id: NodeId) -> Node<'_> {
        self.batch.node(id)
    }

    /// See [`Batch::operands`].
    pub fn operands(&self, id: NodeId) -> &[NodeId] {
        self.batch.operands(id)
    }

    /// See [`Batch::type_of`].
    pub fn type_of(&self, id: NodeId) -> TypeId {
        self.batch.type_of(id)
    }

    /// Every cell that the assertions can depend on, with those that a [`Node::Apply`] may stand for.
    pub fn cells(&self) -> impl ExactSizeIterator<Item = (NodeId, Cell<'_>)> {
        self.cells.iter().map(|&id| match self.node(id) {
            Node::Cell(cell) => (id, cell),
            _ => unreachable!("only cells are listed"),
        })
    }

    /// The node of a symbol on these arguments, if that is one of the [cells](Self::cells).
    /// It comes before every [`Node::Apply`] that may stand for it.
    pub fn find_cell(&self, symbol: SymbolId, arguments: impl Tuple) -> Option<NodeId> {
        let indices: Indices = self.structure().indices(symbol, &values_of(&arguments))?;
        let content = Content::Cell(symbol, &indices);
        self.find(self.hash(content), content)
    }

    /// Gives the grounding to a sink, as one batch.
    ///
    /// # Errors
    /// Those of the sink.
    pub fn send_to(&self, sink: &mut dyn Sink) -> Result<()> {
        sink.start(self.outline())?;
        sink.batch(&self.batch)?;
        sink.finish()
    }

    #[cfg(feature = "smt")]
    pub(crate) fn batch(&self) -> &Batch {
        &self.batch
    }

    /// Names the sentence of an assertion in an error that arose from it.
    #[cfg(feature = "cnf")]
    pub(crate) fn blame(&self, error: crate::Error, assertion: Assertion) -> crate::Error {
        match assertion.sentence() {
            Some(index) => self.outline().blame(error, index),
            None => error,
        }
    }

    /// Names the first sentence that depends on a node in an error that arose from it.
    #[cfg(feature = "cnf")]
    pub(crate) fn blame_node(&self, error: crate::Error, culprit: NodeId) -> crate::Error {
        let symbol = match self.node(culprit) {
            Node::Cell(cell) => Some(cell.symbol()),
            _ => None,
        };
        let mut depends = vec![false; self.nodes().len()];
        for (id, node) in self.nodes().skip(culprit.index()) {
            let may_stand_for_it = matches!(node, Node::Apply(own, _) if Some(own) == symbol);
            depends[id.index()] = id == culprit
                || may_stand_for_it
                || self.operands(id).iter().any(|operand| depends[operand.index()]);
        }
        let mut assertions = self.assertions().iter().filter(|each| each.sentence().is_some());
        match assertions.find(|assertion| depends[assertion.node().index()]) {
            Some(&assertion) => self.blame(error, assertion),
            None => error,
        }
    }

    pub(super) fn new(outline: &Outline) -> Self {
        let (cells, shared, hasher, report) = Default::default();
        Self { batch: Batch::new(outline), cells, shared, hasher, report }
    }

    #[inline]
    pub(super) fn hash(&self, content: Content<'_>) -> u32 {
        (self.hasher.hash_one(content) >> 32) as u32
    }

    #[inline]
    pub(super) fn find(&self, hash: u32, content: Content<'_>) -> Option<NodeId> {
        self.shared
            .find(spread(hash), |&(own, id)| own == hash && self.batch.content(id) == content)
            .map(|&(_, id)| id)
    }
}
