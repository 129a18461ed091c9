//! Merging batches into one grounding.

use fixedbitset::FixedBitSet;
use hashbrown::HashSet;

use super::batch::{Batch, Content, Operator};
use super::builder::Growth;
use super::grounding::{Grounding, spread};
use super::node::{Assertion, Node, NodeId};
use super::report::Report;
use super::sink::{Outline, Sink};
use crate::base::budget::Budget;
use crate::base::error::Result;
use crate::logic::vocabulary::SymbolId;

/// Keeps the nodes that are used, and makes one node of equal cells and terms.
pub(crate) struct Collector<'a> {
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
        Grounding { report, ..self.grounding.expect("a sink is started first") }
    }

    #[inline]
    fn add(&mut self, grounding: &mut Grounding, content: Content<'_>) -> Result<NodeId> {
        if self.growth.is_due(&grounding.batch) {
            // While the table grows, it is there twice.
            let extra = 2 * grounding.shared.allocation_size() + 4 * grounding.cells.capacity();
            self.growth.check(&grounding.batch, extra, self.budget)?;
        }
        // Junctions are seldom equal, and are most of the nodes.
        if let Content::Operation(Operator::And | Operator::Or, _) = content {
            return Ok(grounding.batch.push(content));
        }
        let hash = grounding.hash(content);
        if let Some(id) = grounding.find(hash, content) {
            return Ok(id);
        }
        let id = grounding.batch.push(content);
        grounding.shared.insert_unique(spread(hash), (hash, id), |&(hash, _)| spread(hash));
        if let Content::Cell(..) = content {
            grounding.cells.push(id);
        }
        Ok(id)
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
            self.add(grounding, Content::Cell(symbol, &tuple))?;
        }
        Ok(())
    }

    fn absorb(
        &mut self,
        grounding: &mut Grounding,
        batch: &Batch,
        assertions: &[Assertion],
    ) -> Result<()> {
        let mut used = FixedBitSet::with_capacity(batch.len());
        used.extend(assertions.iter().map(|assertion| assertion.node.index()));
        for id in (0..batch.len() as u32).rev().map(NodeId) {
            if used.contains(id.index()) {
                batch.operands(id).iter().for_each(|operand| used.insert(operand.index()));
            }
        }
        let _claim =
            self.budget.claim_bytes(if batch.len() > 1 << 16 { batch.bytes() } else { 0 })?;
        let (mut moved, mut operands) = (vec![NodeId(0); batch.len()], Vec::new());
        let mut meter = self.budget.meter();
        for index in used.ones() {
            meter.spend(2)?;
            moved[index] = match batch.content(NodeId(index as u32)) {
                Content::Operation(operator, old) => {
                    operands.clear();
                    operands.extend(old.iter().map(|operand| moved[operand.index()]));
                    if let Operator::Apply(symbol) = operator {
                        self.cover(grounding, symbol, &operands)?;
                    }
                    self.add(grounding, Content::Operation(operator, &operands))?
                }
                leaf => self.add(grounding, leaf)?,
            };
        }
        let moved =
            assertions.iter().map(|old| Assertion::new(moved[old.node.index()], old.sentence()));
        grounding.batch.assertions.extend(moved);
        self.growth.check(&grounding.batch, 2 * grounding.shared.allocation_size(), self.budget)
    }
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
            (grounding, assertions) = (Grounding::new(&batch.outline), std::slice::from_ref(last));
        }
        self.absorb(&mut grounding, batch, assertions)?;
        self.grounding = Some(grounding);
        Ok(())
    }
}
