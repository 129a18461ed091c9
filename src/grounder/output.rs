//! Asserting instances, and handing them on in batches.

use crate::ast::batch::Batch;
use crate::ast::builder::{Builder, FALSE, Formulas, Mark, Spares, TRUE};
use crate::ast::node::NodeId;
use crate::base::error::Result;
use crate::base::parallel::{Emit, Flow, GO, STOP};
use crate::base::runtime::Runtime;

/// What was made for a sentence.
#[derive(Clone, Copy, Default)]
pub(super) struct Tally {
    pub instances: u64,
    pub nodes: u64,
}

/// A batch, with what was made since the one before.
pub(super) type Parcel = (Batch, Tally);

pub(super) struct Output<'a, 'e> {
    pub builder: Builder<'a>,
    pub spares: &'a Spares,
    pub runtime: &'a Runtime,
    pub sentence: Option<usize>,
    /// Since the last batch or the last [`take_tally`](Self::take_tally).
    pub instances: u64,
    /// The nodes in the builder that were tallied already.
    tallied: usize,
    emit: &'a mut Emit<'e, Parcel>,
}

impl<'a, 'e> Output<'a, 'e> {
    pub fn new(
        spares: &'a Spares,
        formulas: Formulas,
        runtime: &'a Runtime,
        emit: &'a mut Emit<'e, Parcel>,
    ) -> Self {
        let builder = Builder::new(spares, formulas, &runtime.budget);
        Self { builder, spares, runtime, sentence: None, instances: 0, tallied: 0, emit }
    }

    /// Asserts the formula that was built since `mark`. It stops at plain false, which settles everything.
    #[inline(always)]
    pub fn assert(&mut self, formula: NodeId, mark: Mark) -> Result<Flow> {
        if formula == TRUE {
            self.builder.rewind(mark);
            return Ok(GO);
        }
        self.builder.assert(formula, self.sentence);
        if formula == FALSE {
            return self.flush().map(|_| STOP);
        }
        if self.builder.made() < self.runtime.tuning.batch_nodes {
            return Ok(GO);
        }
        self.flush()
    }

    pub fn take_tally(&mut self) -> Tally {
        let nodes = self.builder.made() - std::mem::replace(&mut self.tallied, self.builder.made());
        Tally { instances: std::mem::take(&mut self.instances), nodes: nodes as u64 }
    }

    fn is_idle(&self) -> bool {
        self.builder.batch().assertions().is_empty() && self.instances == 0
    }

    pub fn flush(&mut self) -> Result<Flow> {
        if self.is_idle() {
            return Ok(GO);
        }
        let (tally, batch) = (self.take_tally(), self.builder.take()?);
        self.tallied = 0;
        self.forward((batch, tally))
    }

    /// Hands on what is left, even nothing, so that the batch comes back as a spare.
    pub fn finish(mut self) -> Result<Flow> {
        let tally = self.take_tally();
        (self.emit)((self.builder.into_batch()?, tally))
    }

    /// Hands on a batch that was made elsewhere. What is in the builder must be flushed first.
    pub fn forward(&mut self, parcel: Parcel) -> Result<Flow> {
        (self.emit)(parcel)
    }
}
