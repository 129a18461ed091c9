//! Making nodes, and simplifying formulas as they are made.

use std::sync::{Mutex, PoisonError};

use super::batch::{Batch, Content, Operator, Run, Stored};
use super::node::{Assertion, NodeId};
use super::sink::Outline;
use crate::base::budget::{Budget, Claim};
use crate::base::error::{Error, Limit, Result};
use crate::logic::junction::Junction;
use crate::logic::value::Constant;
use crate::logic::vocabulary::SymbolId;

/// Every batch that is being built starts with these two, so that a test for them is cheap.
pub(crate) const FALSE: NodeId = NodeId(0);
pub(crate) const TRUE: NodeId = NodeId(1);

#[inline]
pub(crate) fn truth(truth: bool) -> NodeId {
    NodeId(truth.into())
}

/// Keeps offsets well within 32 bits, however much is added between two checks.
const MAX_ENTRIES: usize = 1 << 31;

/// Holds a growing arena to the limits.
pub(super) struct Growth {
    claim: Claim,
    next_check: usize,
}

impl Growth {
    pub fn new(budget: &Budget) -> Self {
        Self { claim: budget.claim(), next_check: 0 }
    }

    #[inline]
    pub fn is_due(&self, batch: &Batch) -> bool {
        batch.entries() >= self.next_check
    }

    /// `extra` is the bytes held beside the batch.
    pub fn check(&mut self, batch: &Batch, extra: usize, budget: &Budget) -> Result<()> {
        self.next_check = batch.entries() + (1 << 12);
        if batch.entries() > MAX_ENTRIES {
            return Err(Error::limit(
                Limit::Nodes,
                "the grounding is too large for ids of 32 bits",
            ));
        }
        self.claim.resize(batch.bytes() + extra)?;
        budget.poll()
    }
}

/// Batches that a sink is done with. Using them again spares the allocator, which would keep
/// handing their pages back to the system.
pub(crate) struct Spares {
    outline: Outline,
    batches: Mutex<Vec<Batch>>,
}

impl Spares {
    pub fn new(outline: &Outline) -> Self {
        Self { outline: outline.clone(), batches: Mutex::default() }
    }

    pub fn give_back(&self, batch: Batch) {
        if batch.bytes() < 1 << 20 {
            self.batches.lock().unwrap_or_else(PoisonError::into_inner).push(batch);
        }
    }

    fn take(&self) -> Batch {
        let spare = self.batches.lock().unwrap_or_else(PoisonError::into_inner).pop();
        let mut batch = spare.unwrap_or_else(|| Batch::new(&self.outline));
        batch.clear();
        batch.nodes.extend([Stored::Bool(false), Stored::Bool(true)]);
        batch
    }
}

/// What becomes of connectives and comparisons whose operands settle them.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Formulas {
    Simplified,
    /// For the unreduced grounding.
    AsWritten,
}

pub(crate) struct Builder<'a> {
    pub(super) batch: Batch,
    /// False for the unreduced grounding, which keeps its connectives and comparisons as written.
    pub(super) simplifies: bool,
    /// The operands of the junctions that are being built, innermost last.
    pending: Vec<NodeId>,
    growth: Growth,
    spares: &'a Spares,
    pub(super) budget: &'a Budget,
}

/// A state of the builder to go back to.
#[derive(Clone, Copy)]
pub(crate) struct Mark([u32; 4]);

/// A conjunction or disjunction that is being built.
pub(crate) struct OpenJunction {
    kind: Junction,
    start: usize,
    decided: bool,
    mark: Mark,
}

impl<'a> Builder<'a> {
    pub fn new(spares: &'a Spares, formulas: Formulas, budget: &'a Budget) -> Self {
        Self {
            batch: spares.take(),
            simplifies: formulas == Formulas::Simplified,
            pending: Vec::new(),
            growth: Growth::new(budget),
            spares,
            budget,
        }
    }

    #[inline]
    pub fn batch(&self) -> &Batch {
        &self.batch
    }

    /// The nodes that were made, the two constants aside.
    #[inline]
    pub fn made(&self) -> usize {
        self.batch.nodes.len() - 2
    }

    /// Hands over the batch, and starts another.
    pub fn take(&mut self) -> Result<Batch> {
        self.budget.add_nodes(self.made())?;
        self.growth = Growth::new(self.budget);
        Ok(std::mem::replace(&mut self.batch, self.spares.take()))
    }

    /// Hands over the last batch.
    pub fn into_batch(self) -> Result<Batch> {
        self.budget.add_nodes(self.made()).map(|()| self.batch)
    }

    /// Fails if the batch has grown past a limit. Loops call it once for each round.
    #[inline]
    pub fn check(&mut self) -> Result<()> {
        if !self.growth.is_due(&self.batch) {
            return Ok(());
        }
        self.budget.expect_nodes(self.made() as f64)?;
        self.growth.check(&self.batch, 8 * self.pending.capacity(), self.budget)
    }

    #[inline(always)]
    pub fn mark(&self) -> Mark {
        let batch = &self.batch;
        Mark(
            [batch.nodes.len(), batch.operands.len(), batch.indices.len(), batch.reals.len()]
                .map(|len| len as u32),
        )
    }

    /// Forgets the nodes made since `mark`.
    #[inline]
    pub fn rewind(&mut self, Mark(lengths): Mark) {
        self.batch.nodes.truncate(lengths[0] as usize);
        self.batch.operands.truncate(lengths[1] as usize);
        self.batch.indices.truncate(lengths[2] as usize);
        self.batch.reals.truncate(lengths[3] as usize);
    }

    /// Asserts a formula, or each conjunct of it.
    #[inline(always)]
    pub fn assert(&mut self, formula: NodeId, sentence: Option<usize>) {
        if !matches!(self.batch.nodes[formula.index()], Stored::Operation(Operator::And, _)) {
            return self.batch.assertions.push(Assertion::new(formula, sentence));
        }
        for at in 0..self.batch.operands(formula).len() {
            self.batch.assertions.push(Assertion::new(self.batch.operands(formula)[at], sentence));
        }
    }

    #[inline]
    pub fn constant(&mut self, constant: Constant) -> NodeId {
        match constant {
            Constant::Bool(value) => truth(value),
            other => self.batch.push(Content::Constant(other)),
        }
    }

    #[inline]
    pub(super) fn as_constant(&self, id: NodeId) -> Option<Constant> {
        if let Content::Constant(constant) = self.batch.content(id) { Some(constant) } else { None }
    }

    /// The value of a symbol on a tuple if that is known, and otherwise the cell.
    #[inline]
    pub fn value(&mut self, symbol: SymbolId, indices: &[u32]) -> NodeId {
        match self.batch.structure().table(symbol).and_then(|table| table.get(indices)) {
            Some(known) => self.constant(known),
            None => self.cell(symbol, indices.iter().copied()),
        }
    }

    #[inline(always)]
    pub fn cell(
        &mut self,
        symbol: SymbolId,
        indices: impl ExactSizeIterator<Item = u32>,
    ) -> NodeId {
        let indices = Run::appended(&mut self.batch.indices, indices);
        self.batch.store(Stored::Cell(symbol, indices))
    }

    /// The negation of a formula that is known not to simplify.
    #[inline(always)]
    pub fn not_atom(&mut self, atom: NodeId) -> NodeId {
        self.batch.push(Content::Operation(Operator::Not, &[atom]))
    }

    #[inline]
    pub(super) fn operation(&mut self, operator: Operator, operands: &[NodeId]) -> NodeId {
        debug_assert!(
            !operator.takes_only_terms() || !operands.contains(&FALSE),
            "the placeholder of an undefined term is an operand of {operator:?}"
        );
        self.batch.push(Content::Operation(operator, operands))
    }

    /// Whether two nodes are plainly the same.
    #[inline]
    pub(super) fn same(&self, a: NodeId, b: NodeId) -> bool {
        match (self.batch.content(a), self.batch.content(b)) {
            (Content::Cell(a, left), Content::Cell(b, right)) => {
                a == b && left.iter().zip(right).all(|(a, b)| a == b)
            }
            (a, b) => a == b,
        }
    }

    #[inline]
    pub fn not(&mut self, formula: NodeId) -> NodeId {
        match self.batch.nodes[formula.index()] {
            _ if !self.simplifies => self.operation(Operator::Not, &[formula]),
            Stored::Bool(value) => truth(!value),
            Stored::Operation(Operator::Not, _) => self.batch.operands(formula)[0],
            Stored::Operation(Operator::Compare(comparison), sides) => {
                self.batch.store(Stored::Operation(Operator::Compare(comparison.negated()), sides))
            }
            _ => self.operation(Operator::Not, &[formula]),
        }
    }

    /// Starts a conjunction or disjunction. Nodes made from now on may be forgotten if it comes out
    /// as a constant.
    #[inline(always)]
    pub fn open(&mut self, kind: Junction) -> OpenJunction {
        OpenJunction { kind, start: self.pending.len(), decided: false, mark: self.mark() }
    }

    /// Adds an operand, and tells whether that decides the junction.
    #[inline(always)]
    pub fn add(&mut self, junction: &mut OpenJunction, operand: NodeId) -> bool {
        match self.batch.nodes[operand.index()] {
            Stored::Bool(value) if self.simplifies => {
                junction.decided |= value == junction.kind.decisive();
            }
            Stored::Operation(operator, _) if operator == Operator::from(junction.kind) => {
                self.pending.extend_from_slice(self.batch.operands(operand))
            }
            _ => self.pending.push(operand),
        }
        junction.decided
    }

    #[inline(always)]
    pub fn close(&mut self, OpenJunction { kind, start, decided, mark }: OpenJunction) -> NodeId {
        let result = match self.pending[start..] {
            _ if decided => truth(kind.decisive()),
            [] => truth(kind.neutral()),
            [only] => only,
            ref operands => self.batch.push(Content::Operation(kind.into(), operands)),
        };
        self.pending.truncate(start);
        if result <= TRUE {
            self.rewind(mark);
        }
        result
    }

    pub fn junction(
        &mut self,
        kind: Junction,
        operands: impl IntoIterator<Item = NodeId>,
    ) -> NodeId {
        let mut junction = self.open(kind);
        operands.into_iter().any(|operand| self.add(&mut junction, operand));
        self.close(junction)
    }

    /// A conjunction that folds constants even where nothing else is simplified.
    #[inline]
    pub(super) fn both(&mut self, a: NodeId, b: NodeId) -> NodeId {
        match (a, b) {
            (TRUE, other) | (other, TRUE) => other,
            (FALSE, _) | (_, FALSE) => FALSE,
            _ => self.junction(Junction::All, [a, b]),
        }
    }

    pub(super) fn iff(&mut self, a: NodeId, b: NodeId) -> NodeId {
        match (a, b) {
            _ if !self.simplifies => self.operation(Operator::Iff, &[a, b]),
            (TRUE, other) | (other, TRUE) => other,
            (FALSE, other) | (other, FALSE) => self.not(other),
            _ if self.same(a, b) => TRUE,
            _ => self.operation(Operator::Iff, &[a, b]),
        }
    }

    pub(super) fn if_then_else(&mut self, condition: NodeId, a: NodeId, b: NodeId) -> NodeId {
        match (condition, a, b) {
            (TRUE, ..) => a,
            (FALSE, ..) => b,
            _ if self.same(a, b) => a,
            (_, TRUE, _) => self.junction(Junction::Any, [condition, b]),
            (_, _, FALSE) => self.junction(Junction::All, [condition, a]),
            (_, FALSE, other) | (_, other, TRUE) => {
                let negation = self.not(condition);
                self.junction(Junction::All.signed(a == FALSE), [negation, other])
            }
            _ => self.operation(Operator::IfThenElse, &[condition, a, b]),
        }
    }
}
