//! One solver at work on one grounding. No model leaves here unchecked.

use super::audit::audit;
use crate::{Error, ErrorKind, Grounding, Limits, Result, Value};

/// A solver that has the grounding.
pub(super) trait Engine<'a> {
    /// What messages call it.
    fn name(&self) -> &'static str;

    /// Whether there is a model that is not excluded.
    fn check(&mut self) -> Result<bool>;

    /// The value of each cell, in their order, in the model that the last check found.
    fn values(&mut self) -> Result<Vec<Value<'a>>>;

    /// Makes later checks exclude that model, whatever its helpers are.
    fn exclude(&mut self, values: &[Value<'a>]) -> Result<()>;
}

pub(super) type AnyEngine<'a> = Box<dyn Engine<'a> + 'a>;

pub(super) struct Session<'a> {
    grounding: &'a Grounding,
    engine: AnyEngine<'a>,
    /// The model that was found last. It is excluded only once another is asked for.
    last: Option<Vec<Value<'a>>>,
    limits: Limits,
}

impl<'a> Session<'a> {
    pub fn new(grounding: &'a Grounding, engine: AnyEngine<'a>, limits: &Limits) -> Self {
        Self { grounding, engine, last: None, limits: limits.clone() }
    }

    /// Whether there is a model that was not taken before.
    pub fn has_model(&mut self) -> Result<bool> {
        if let Some(last) = self.last.take() {
            self.engine.exclude(&last)?;
        }
        self.engine.check()
    }

    /// The value of each cell, in their order, in the model that was just found.
    pub fn take_model(&mut self) -> Result<&[Value<'a>]> {
        let values = self.engine.values()?;
        if let Some(fault) = audit(self.grounding, &values, &self.limits)? {
            let message = format!("{} gave a false model: {fault}", self.engine.name());
            return Err(Error::new(ErrorKind::Solver, message));
        }
        Ok(self.last.insert(values))
    }
}
