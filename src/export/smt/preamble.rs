//! What goes before a batch's assertions: definitions of shared nodes, and the ranges of new cells.

use std::io::Write;

use super::SmtWriter;
use super::names::Names;
use crate::{Assertion, Batch, Node, NodeId, Result, SymbolId, TypeId};

/// The most cells that are listed for one application. Beyond it, only its own value is restricted.
const MAX_REACHED: u128 = 1 << 16;

impl<W: Write> SmtWriter<W> {
    /// The nodes that need something written before the assertions, operands first.
    pub(super) fn survey(&mut self, batch: &Batch, assertions: &[Assertion]) -> Vec<NodeId> {
        self.definitions.clear();
        self.uses.clear();
        self.uses.resize(batch.nodes().len(), 0);
        let (uses, mut special) = (&mut self.uses[..], Vec::new());
        assertions.iter().for_each(|assertion| uses[assertion.node().index()] = 1);
        for (id, node) in batch.nodes().rev() {
            let count = uses[id.index()];
            let mut visit = |operands: &[NodeId], times: u8| {
                operands.iter().for_each(|operand| {
                    uses[operand.index()] = uses[operand.index()].saturating_add(times)
                });
                count > 1
                    && (operands.len() > 2
                        || operands.iter().any(|&operand| !batch.operands(operand).is_empty()))
            };
            let is_special = match node {
                // A cell that nothing uses directly may be one that an application stands for.
                Node::Cell(cell) => self.symbols[cell.symbol().index()]
                    .restricted
                    .as_mut()
                    .is_some_and(|seen| seen.insert(cell.indices())),
                _ if count == 0 => false,
                Node::Not(operand) => visit(&[operand], 1),
                Node::And(operands) | Node::Or(operands) => visit(operands, 1),
                Node::Compare(_, a, b) => visit(&[a, b], 1),
                Node::Element(ty, _) => !self.sorts.contains(&ty),
                Node::Apply(symbol, arguments) => {
                    visit(arguments, 1) | self.symbols[symbol.index()].restricted.is_some()
                }
                // These write their operands more than once.
                Node::Min(..) | Node::Max(..) => visit(batch.operands(id), 2) | true,
                Node::Abs(operand) if batch.type_of(id) == TypeId::REAL => visit(&[operand], 2),
                _ => visit(batch.operands(id), 1),
            };
            if is_special {
                special.push(id);
            }
        }
        special.reverse();
        special
    }

    pub(super) fn prepare(&mut self, batch: &Batch, id: NodeId) -> Result<()> {
        let node = batch.node(id);
        match node {
            Node::Element(ty, _) => return self.declare_sort(batch.structure(), ty),
            Node::Cell(cell) => return self.restrict(batch, cell.symbol(), id),
            Node::Min(conditions, terms) => self.define_extreme(batch, "<", conditions, terms)?,
            Node::Max(conditions, terms) => self.define_extreme(batch, ">", conditions, terms)?,
            _ => {
                self.begin_definition(batch, batch.type_of(id));
                self.around(batch, &[id], [""], ")\n", 0)?;
            }
        }
        self.definitions.resize(self.uses.len(), 0);
        self.definitions[id.index()] = self.defined;
        match node {
            Node::Apply(symbol, arguments) if self.symbols[symbol.index()].restricted.is_some() => {
                self.restrict_reached(batch, symbol, arguments)?;
                self.restrict(batch, symbol, id)
            }
            _ => Ok(()),
        }
    }

    /// Asserts that an application of `symbol` is in its range.
    fn restrict(&mut self, batch: &Batch, symbol: SymbolId, application: NodeId) -> Result<()> {
        self.out.text("(assert");
        self.out.piece(&self.symbols[symbol.index()].range_test);
        self.around(batch, &[application], [""], "))\n", 0)
    }

    /// Asserts that each cell that an application may stand for is in its range. A streamed batch
    /// has no nodes for them.
    fn restrict_reached(
        &mut self,
        batch: &Batch,
        symbol: SymbolId,
        arguments: &[NodeId],
    ) -> Result<()> {
        let reach = batch.reach(symbol, arguments);
        if reach.tuple_count() > MAX_REACHED || !self.covered.insert((symbol, reach.fixed.clone()))
        {
            return Ok(());
        }
        let structure = batch.structure();
        let declared = &mut self.symbols[symbol.index()];
        let Some(seen) = &mut declared.restricted else { return Ok(()) };
        for tuple in reach.open_tuples() {
            if seen.insert(&tuple) {
                let arguments = structure.arguments(symbol, &tuple).collect();
                self.out.text("(assert");
                self.out.piece(&declared.range_test);
                writeln!(self.out, " {}))", Names(structure).application(symbol, arguments));
                self.out.spill()?;
            }
        }
        Ok(())
    }

    /// Starts a definition, and gives its number.
    fn begin_definition(&mut self, batch: &Batch, ty: TypeId) -> u64 {
        self.defined += 1;
        write!(self.out, "(define-fun $${} () {}", self.defined, Names(batch.structure()).sort(ty));
        self.defined
    }

    /// Defines, term by term, whether there is a best so far and what it is.
    fn define_extreme(
        &mut self,
        batch: &Batch,
        beats: &str,
        conditions: &[NodeId],
        terms: &[NodeId],
    ) -> Result<()> {
        let ty = batch.type_of(terms[0]);
        let mut any = self.begin_definition(batch, TypeId::BOOL);
        self.around(batch, &conditions[..1], [""], ")\n", 0)?;
        let mut best = self.begin_definition(batch, ty);
        self.around(batch, &terms[..1], [""], ")\n", 0)?;
        for (&condition, &term) in conditions.iter().zip(terms).skip(1) {
            let (wins, otherwise) =
                (format!(" (or (not $${any}) ({beats}"), format!(" $${best})))"));
            let (or_earlier, or_best) = (format!(" $${any}))\n"), format!(" $${best}))\n"));
            any = self.begin_definition(batch, TypeId::BOOL);
            self.around(batch, &[condition], [" (or"], &or_earlier, 0)?;
            best = self.begin_definition(batch, ty);
            self.around(
                batch,
                &[condition, term, term],
                [" (ite (and", &wins, &otherwise],
                &or_best,
                0,
            )?;
        }
        Ok(())
    }
}
