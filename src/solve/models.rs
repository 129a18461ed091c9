//! Listing models: the solver's, each with every way to fill the cells that the grounding leaves free.

use super::free::Filling;
use super::session::Session;
use crate::{Grounding, NodeId, Result, Structure, Value};

/// The models of a grounding. It ends after the last model, or after an error.
///
/// An item is an error of kind [`Undecided`](crate::ErrorKind::Undecided) if the solver answers
/// `unknown`, [`Solver`](crate::ErrorKind::Solver) if it dies or gives a false model,
/// [`Limit`](crate::ErrorKind::Limit) if it runs out of time, and
/// [`Unrepresentable`](crate::ErrorKind::Unrepresentable) if a model holds a number such as √2.
pub struct Models<'a> {
    grounding: &'a Grounding,
    /// `None` once it has ended.
    session: Option<Session<'a>>,
    /// The solver's last model, with the free cells open.
    partial: Option<Structure>,
    /// `None` until a second model is asked for, as finding the free cells takes time.
    filling: Option<Filling<'a>>,
}

impl<'a> Models<'a> {
    pub(super) fn new(grounding: &'a Grounding, session: Session<'a>) -> Self {
        Self { grounding, session: Some(session), partial: None, filling: None }
    }

    fn next_model(&mut self) -> Result<Option<Structure>> {
        let Some(session) = &mut self.session else { return Ok(None) };
        let mut model = if let Some(partial) = &self.partial
            && self.filling.get_or_insert_with(|| Filling::first(self.grounding)).advance()
        {
            partial.clone()
        } else if session.has_model()? {
            let partial = partial_model(self.grounding, session.take_model()?)?;
            self.partial = Some(partial.clone());
            partial
        } else {
            return Ok(None);
        };
        match &self.filling {
            Some(filling) => filling.complete(self.grounding, &mut model)?,
            None => Filling::default().complete(self.grounding, &mut model)?,
        }
        Ok(Some(model))
    }
}

/// `values` are in the order of the cells.
fn partial_model(grounding: &Grounding, values: &[Value<'_>]) -> Result<Structure> {
    let cells: Vec<NodeId> = grounding.cells().map(|(id, _)| id).collect();
    grounding.partial_model(|id, _| {
        let position = cells.binary_search(&id).ok()?;
        Some(values[position])
    })
}

impl Iterator for Models<'_> {
    type Item = Result<Structure>;

    fn next(&mut self) -> Option<Result<Structure>> {
        let next = self.next_model().transpose();
        if !matches!(next, Some(Ok(_))) {
            self.session = None;
        }
        next
    }
}

impl std::iter::FusedIterator for Models<'_> {}
