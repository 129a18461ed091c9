//! Merging batches into one grounding.
//!
//! Each batch takes two passes. One, from the last node to the first, finds the nodes that an
//! assertion uses. The other copies those, operands first, and makes one node of equal ones
//! (hash-consing).

use fixedbitset::FixedBitSet;
use hashbrown::HashSet;

use super::batch::{Batch, NodeData, Operator};
use super::grounding::Grounding;
use super::growth::Growth;
use super::node::{Assertion, Node, NodeId};
use super::outline::Outline;
use super::report::Report;
use super::sink::Sink;
use crate::base::budget::Budget;
use crate::base::error::Result;
use crate::logic::vocabulary::SymbolId;

/// A batch with more nodes than this counts against the memory limit while it is copied.
const LARGE_BATCH: usize = 1 << 16;

/// Keeps the nodes that are used, and makes one node of equal cells and terms.
pub(crate) struct Collector<'a> {
    /// `None` until the sink is started.
    grounding: Option<Grounding>,
    /// The applications whose cells are there: a symbol, and its constant arguments.
    covered: HashSet<(SymbolId, Vec<Option<u32>>)>,
    growth: Growth,
    budget: &'a Budget,
}

impl<'a> Collector<'a> {
    pub fn new(budget: &'a Budget) -> Self {
        Self { grounding: None, covered: HashSet::new(), growth: Growth::new(budget), budget }
    }

    pub fn into_grounding(self, report: Report) -> Grounding {
        let mut grounding = self.grounding.expect("a sink is started first");
        grounding.report = report;
        grounding
    }

    #[inline]
    fn add(&mut self, grounding: &mut Grounding, data: NodeData<'_>) -> Result<NodeId> {
        if self.growth.is_due(&grounding.batch) {
            let extra_bytes = grounding.shared_bytes() + grounding.cell_bytes();
            self.growth.check(&grounding.batch, extra_bytes, self.budget)?;
        }
        Ok(grounding.intern(data))
    }

    /// Adds the open cells that a symbol on these arguments may stand for.
    fn cover(
        &mut self,
        grounding: &mut Grounding,
        symbol: SymbolId,
        arguments: &[NodeId],
    ) -> Result<()> {
        if grounding.structure().is_known(symbol) {
            return Ok(());
        }
        let reach = grounding.batch.reach(symbol, arguments);
        if !self.covered.insert((symbol, reach.fixed.clone())) {
            return Ok(());
        }
        self.budget.expect_nodes(reach.tuple_count() as f64)?;
        let mut meter = self.budget.meter();
        for tuple in reach.open_tuples() {
            meter.spend(4)?;
            self.add(grounding, NodeData::Cell(symbol, &tuple))?;
        }
        Ok(())
    }

    /// Copies some assertions of a batch, with the nodes that they use.
    fn absorb(
        &mut self,
        grounding: &mut Grounding,
        batch: &Batch,
        assertions: &[Assertion],
    ) -> Result<()> {
        let used = used_nodes(batch, assertions);
        let batch_bytes = if batch.len() > LARGE_BATCH { batch.bytes() } else { 0 };
        let _claim = self.budget.claim_bytes(batch_bytes)?;
        // For each node of the batch that is used, its id in the grounding.
        let mut new_ids = vec![NodeId(0); batch.len()];
        let mut operands = Vec::new();
        let mut meter = self.budget.meter();
        for index in used.ones() {
            meter.spend(2)?;
            new_ids[index] = match batch.data(NodeId(index as u32)) {
                NodeData::Operation(operator, old) => {
                    operands.clear();
                    operands.extend(old.iter().map(|operand| new_ids[operand.index()]));
                    if let Operator::Apply(symbol) = operator {
                        self.cover(grounding, symbol, &operands)?;
                    }
                    self.add(grounding, NodeData::Operation(operator, &operands))?
                }
                leaf => self.add(grounding, leaf)?,
            };
        }
        grounding.batch.assertions.reserve(assertions.len());
        for assertion in assertions {
            let node = new_ids[assertion.node.index()];
            grounding.batch.assertions.push(Assertion::new(node, assertion.sentence()));
        }
        self.growth.check(&grounding.batch, grounding.shared_bytes(), self.budget)
    }
}

/// The nodes of a batch that the assertions depend on.
fn used_nodes(batch: &Batch, assertions: &[Assertion]) -> FixedBitSet {
    let mut used = FixedBitSet::with_capacity(batch.len());
    for assertion in assertions {
        used.insert(assertion.node.index());
    }
    for index in (0..batch.len()).rev() {
        if used.contains(index) {
            for operand in batch.operands(NodeId(index as u32)) {
                used.insert(operand.index());
            }
        }
    }
    used
}

impl Sink for Collector<'_> {
    fn start(&mut self, outline: &Outline) -> Result<()> {
        self.grounding = Some(Grounding::new(outline));
        Ok(())
    }

    fn batch(&mut self, batch: &Batch) -> Result<()> {
        let mut grounding = self.grounding.take().expect("a sink is started first");
        let mut assertions = batch.assertions();
        if let [.., last] = assertions
            && let Node::Bool(false) = batch.node(last.node)
        {
            // Nothing else matters any more.
            grounding = Grounding::new(&batch.outline);
            assertions = std::slice::from_ref(last);
        }
        self.absorb(&mut grounding, batch, assertions)?;
        self.grounding = Some(grounding);
        Ok(())
    }
}
