//! Writing nodes as terms. Each starts with a space, which saves a write for every operand.

use std::io::Write;
use std::iter::repeat;

use super::names::Names;
use super::{Declared, SmtWriter};
use crate::export::buffer::{Buffer, needs_stack, with_more_stack};
use crate::{Batch, Cell, Comparison, Node, NodeId, Result, Structure, TypeId, Value};

/// The most literals that are written without emptying the buffer.
const MAX_CLAUSE: usize = 256;

#[inline(always)]
fn element<W: Write>(out: &mut Buffer<W>, structure: &Structure, ty: TypeId, index: u32) {
    out.element(structure, ty, index, |out| {
        out.text(" ");
        match structure.domain(ty).and_then(|domain| domain.get(index)) {
            Some(Value::Int(integer @ 0..)) => out.integer(integer),
            Some(Value::Name(_)) if !Names(structure).is_datatype(ty) => out.integer(index),
            value => value
                .into_iter()
                .for_each(|value| write!(out, "{}", Names(structure).value(ty, value))),
        }
    });
}

impl<W: Write> SmtWriter<W> {
    /// Most nodes are literals, so they are written without a call.
    #[inline(always)]
    pub(super) fn node(&mut self, batch: &Batch, id: NodeId, depth: u32) -> Result<()> {
        if self.literal(batch, id) { Ok(()) } else { self.compound(batch, id, depth) }
    }

    /// Asserts a short disjunction of literals. For anything else it writes nothing and returns false.
    #[inline(always)]
    pub(super) fn clause(&mut self, batch: &Batch, id: NodeId) -> bool {
        let Node::Or(operands) = batch.node(id) else { return false };
        let start = self.out.mark();
        self.out.text("(assert (or");
        let is_clause = operands.len() <= MAX_CLAUSE
            && operands.iter().all(|&operand| self.literal(batch, operand));
        if is_clause {
            self.out.text("))\n")
        } else {
            self.out.rewind(start)
        }
        is_clause
    }

    /// Writes a cell or its negation, or returns false.
    #[inline(always)]
    fn literal(&mut self, batch: &Batch, id: NodeId) -> bool {
        let (atom, sign) = if let Node::Not(atom) = batch.node(id) { (atom, 1) } else { (id, 0) };
        let Node::Cell(cell) = batch.node(atom) else { return false };
        let Declared { openings, closings, arguments, .. } = &self.symbols[cell.symbol().index()];
        if !self.out.spelt(&openings[sign], arguments, cell.indices(), closings[sign]) {
            self.cell(batch, cell, sign);
        }
        true
    }

    #[inline(never)]
    fn cell(&mut self, batch: &Batch, cell: Cell<'_>, sign: usize) {
        let symbol = &self.symbols[cell.symbol().index()];
        self.out.piece(&symbol.openings[sign]);
        for (&ty, &index) in symbol.arguments.iter().zip(cell.indices()) {
            element(&mut self.out, batch.structure(), ty, index);
        }
        self.out.short(symbol.closings[sign]);
    }

    fn compound(&mut self, batch: &Batch, id: NodeId, depth: u32) -> Result<()> {
        if let Some(&number @ 1..) = self.definitions.get(id.index()) {
            self.out.text(" $$");
            self.out.integer(number);
            return Ok(());
        }
        if needs_stack(depth) {
            return with_more_stack(|| self.compound(batch, id, depth + 1));
        }
        match batch.node(id) {
            Node::Or(_) => self.out.text(" (or"),
            Node::Compare(Comparison::NotEqual, ..) => self.out.text(" (distinct"),
            _ if self.rarer(batch, id, depth + 1)? => return Ok(()),
            _ => {}
        }
        for &operand in batch.operands(id) {
            self.node(batch, operand, depth + 1)?;
            self.out.spill()?;
        }
        self.out.text(")");
        Ok(())
    }

    /// Writes the whole node and returns true, or writes what comes before its operands.
    #[inline(never)]
    fn rarer(&mut self, batch: &Batch, id: NodeId, depth: u32) -> Result<bool> {
        let (out, names) = (&mut self.out, Names(batch.structure()));
        let is_real = || batch.type_of(id) == TypeId::REAL;
        let mut constant = |ty, value| write!(out, " {}", names.value(ty, value));
        match batch.node(id) {
            Node::Bool(truth) => constant(TypeId::BOOL, Value::Bool(truth)),
            Node::Int(integer @ 0..) => {
                out.text(" ");
                out.integer(integer);
            }
            Node::Int(integer) => constant(TypeId::INT, Value::Int(integer)),
            Node::Real(real) => constant(TypeId::REAL, Value::Real(real)),
            Node::Element(ty, index) => element(out, batch.structure(), ty, index),
            Node::Apply(symbol, _) => out.piece(&self.symbols[symbol.index()].openings[0]),
            Node::Not(_) => out.text(" (not"),
            Node::And(_) => out.text(" (and"),
            Node::Iff(..) | Node::Compare(Comparison::Equal, ..) => out.text(" (="),
            Node::Compare(Comparison::Less, ..) => out.text(" (<"),
            Node::Compare(Comparison::LessOrEqual, ..) => out.text(" (<="),
            Node::Compare(Comparison::Greater, ..) => out.text(" (>"),
            Node::Compare(Comparison::GreaterOrEqual, ..) => out.text(" (>="),
            Node::IfThenElse(..) => out.text(" (ite"),
            Node::Sum(_) => out.text(" (+"),
            Node::Product(_) => out.text(" (*"),
            Node::Negate(_) => out.text(" (-"),
            Node::Abs(operand) if is_real() => {
                return self
                    .around(batch, &[operand; 3], [" (ite (<", " 0.0) (-", ")"], ")", depth)
                    .map(|()| true);
            }
            Node::Abs(_) => out.text(" (abs"),
            Node::Divide(..) => out.text(if is_real() { " (/" } else { " (div" }),
            Node::Remainder(..) => out.text(" (mod"),
            Node::ToReal(_) => out.text(" (to_real"),
            Node::Count(conditions) => {
                let before = [" (+ 0 (ite"].into_iter().chain(repeat(" 1 0) (ite"));
                return self.around(batch, conditions, before, " 1 0))", depth).map(|()| true);
            }
            _ => unreachable!("it is written or defined elsewhere"),
        }
        Ok(batch.operands(id).is_empty())
    }

    /// Writes each node after its text, and then `end`.
    #[inline(never)]
    pub(super) fn around<'t>(
        &mut self,
        batch: &Batch,
        nodes: &[NodeId],
        before: impl IntoIterator<Item = &'t str>,
        end: &str,
        depth: u32,
    ) -> Result<()> {
        for (&node, text) in nodes.iter().zip(before) {
            self.out.text(text);
            self.node(batch, node, depth)?;
            self.out.spill()?;
        }
        self.out.text(end);
        Ok(())
    }
}
