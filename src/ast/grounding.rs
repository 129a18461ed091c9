//! A whole grounding.

use std::hash::BuildHasher;

use hashbrown::{DefaultHashBuilder, HashTable};

use super::batch::{Batch, NodeData, Operator};
use super::node::{Assertion, Cell, Node, NodeId};
use super::outline::Outline;
use super::report::Report;
use super::sink::Sink;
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
    cells: Vec<NodeId>,
    /// All nodes but junctions, to be found by what they are.
    shared: HashTable<SharedNode>,
    hasher: DefaultHashBuilder,
    pub(super) report: Report,
}

/// An entry of the table of shared nodes.
#[derive(Clone, Copy, Debug)]
struct SharedNode {
    /// Half of the node's hash is kept, so that growing the table reads no node.
    hash: u32,
    id: NodeId,
}

/// A hash for the table, which uses bits at both ends, from the half that is kept.
fn spread(hash: u32) -> u64 {
    (u64::from(hash) << 32) | u64::from(hash)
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

    /// Every cell that the assertions can depend on, with those that a [`Node::Apply`] may stand
    /// for.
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
        let data = NodeData::Cell(symbol, &indices);
        self.find(self.hash(data), data)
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

    pub(super) fn new(outline: &Outline) -> Self {
        Self {
            batch: Batch::new(outline),
            cells: Vec::new(),
            shared: HashTable::new(),
            hasher: DefaultHashBuilder::default(),
            report: Report::default(),
        }
    }

    /// Adds a node, or finds the equal one that is there already.
    #[inline]
    pub(super) fn intern(&mut self, data: NodeData<'_>) -> NodeId {
        // Junctions are seldom equal, and are most of the nodes.
        if let NodeData::Operation(Operator::And | Operator::Or, _) = data {
            return self.batch.push(data);
        }
        let hash = self.hash(data);
        if let Some(id) = self.find(hash, data) {
            return id;
        }
        let id = self.batch.push(data);
        self.shared
            .insert_unique(spread(hash), SharedNode { hash, id }, |entry| spread(entry.hash));
        if let NodeData::Cell(..) = data {
            self.cells.push(id);
        }
        id
    }

    /// The bytes that the table of shared nodes may take. While it grows, it is there twice.
    pub(super) fn shared_bytes(&self) -> usize {
        2 * self.shared.allocation_size()
    }

    /// The bytes of the list of cells.
    pub(super) fn cell_bytes(&self) -> usize {
        size_of::<NodeId>() * self.cells.capacity()
    }

    #[inline]
    fn hash(&self, data: NodeData<'_>) -> u32 {
        (self.hasher.hash_one(data) >> 32) as u32
    }

    #[inline]
    fn find(&self, hash: u32, data: NodeData<'_>) -> Option<NodeId> {
        let is_it = |entry: &SharedNode| entry.hash == hash && self.batch.data(entry.id) == data;
        Some(self.shared.find(spread(hash), is_it)?.id)
    }
}
