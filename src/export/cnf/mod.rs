//! Clauses for a grounding over finite types.

mod apply;
mod choice;
mod clauses;
mod diagram;
mod dimacs;
mod encoder;
mod formulas;
mod number;
mod sum;
mod terms;

use self::encoder::{Encoder, StatedValues, Variables};
use crate::base::budget::Budget;
use crate::{Cell, Grounding, Node, NodeId, Options, Result, Structure, Value};

/// Takes clauses. As in DIMACS, variables count from 1 and a negative literal is a negation.
pub trait ClauseSink {
    /// Takes one clause, which may be empty.
    ///
    /// # Errors
    /// Any of the sink's own. It ends the encoding.
    fn add_clause(&mut self, literals: &[i32]) -> Result<()>;
}

impl ClauseSink for Vec<Vec<i32>> {
    fn add_clause(&mut self, literals: &[i32]) -> Result<()> {
        self.push(literals.to_vec());
        Ok(())
    }
}

/// What a variable of a [`Cnf`] says of a cell.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Meaning<'a> {
    /// The atom is true.
    Holds,
    /// The cell has this value.
    Equals(Value<'a>),
    /// This bit of the index of the cell's value in its [`Domain`](crate::Domain) is set. Bit 0 is the lowest.
    Bit(u32),
}

/// How a grounding was translated to clauses, for reading a SAT solver's answer.
///
/// The cells' variables come first, from 1. The rest are auxiliary, and may have several values in one model.
///
/// ```
/// # use sli_ground::*;
/// let kb: KnowledgeBase = "vocabulary { p, q: () -> Bool } theory { p() => q(). }".parse()?;
/// let grounding = ground(&kb.theory, &kb.structure)?;
/// let mut clauses = Vec::new();
/// let cnf = Cnf::encode(&grounding, &mut clauses)?;
/// assert_eq!(clauses, [[-1, 2]]);
/// let model = cnf.model(|variable| variable == 2)?;
/// assert!(verify(&kb.theory, &model)?.is_none());
/// # Ok::<(), Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Cnf<'a> {
    grounding: &'a Grounding,
    /// In the order of the cells.
    cells: Vec<(NodeId, Variables)>,
    stated: StatedValues,
    variables: usize,
    clauses: usize,
}

impl<'a> Cnf<'a> {
    /// Gives `sink` clauses that have a model exactly for the models of `grounding`.
    ///
    /// # Errors
    /// [`ErrorKind::Unsupported`](crate::ErrorKind::Unsupported) if a cell ranges over `Int` or `Real`, or a
    /// real is divided by an unknown; on overflow; if a limit is hit; and those of the sink.
    pub fn encode(grounding: &'a Grounding, sink: &mut dyn ClauseSink) -> Result<Self> {
        Self::encode_with(grounding, sink, &Options::new())
    }

    /// [`encode`](Self::encode) under `options`. The clauses count towards the memory limit.
    ///
    /// # Errors
    /// As [`encode`](Self::encode).
    pub fn encode_with(
        grounding: &'a Grounding,
        sink: &mut dyn ClauseSink,
        options: &Options,
    ) -> Result<Self> {
        let budget = Budget::new(options);
        let mut encoder = Encoder::new(grounding, sink, &budget)?;
        encoder.run()?;
        Ok(Self {
            grounding,
            variables: encoder.out.variables(),
            clauses: encoder.out.count,
            cells: encoder.cells,
            stated: encoder.stated,
        })
    }

    /// The number of variables.
    pub fn variables(&self) -> usize {
        self.variables
    }

    /// The number of clauses.
    pub fn clauses(&self) -> usize {
        self.clauses
    }

    /// Each variable that belongs to a cell, in order.
    pub fn meanings(&self) -> impl Iterator<Item = (i32, Cell<'a>, Meaning<'a>)> {
        self.grounding.cells().zip(&self.cells).flat_map(move |((_, cell), &(_, variables))| {
            (0..variables.count).map(move |offset| {
                let meaning = match self.element(cell, offset) {
                    _ if variables.is_binary => Meaning::Bit(offset),
                    Some(Value::Bool(_)) | None => Meaning::Holds,
                    Some(value) => Meaning::Equals(value),
                };
                (variables.first + offset as i32, cell, meaning)
            })
        })
    }

    /// The value of a cell when each variable is as `assignment` says.
    /// It is `None` if the node is no cell, or the assignment does not satisfy the clauses.
    pub fn value(&self, cell: NodeId, assignment: impl Fn(i32) -> bool) -> Option<Value<'a>> {
        if let Some(&value) = self.stated.get(&cell) {
            return Some(value);
        }
        let (_, variables) =
            self.cells[self.cells.binary_search_by_key(&cell, |&(id, _)| id).ok()?];
        let Node::Cell(cell) = self.grounding.node(cell) else { return None };
        let mut set =
            (0..variables.count).filter(|&offset| assignment(variables.first + offset as i32));
        let is_number = variables.is_binary || cell.range() == crate::TypeId::BOOL;
        self.element(cell, if is_number { set.map(|bit| 1 << bit).sum() } else { set.next()? })
    }

    /// The complete structure that a satisfying assignment stands for. See [`Grounding::model`].
    ///
    /// # Errors
    /// If the assignment gives a cell no value.
    pub fn model(&self, assignment: impl Fn(i32) -> bool) -> Result<Structure> {
        if let Some((_, cell)) =
            self.grounding.cells().find(|&(id, _)| self.value(id, &assignment).is_none())
        {
            return Err(crate::Error::argument(format!("the assignment gives `{cell}` no value")));
        }
        self.grounding.model(|id, _| self.value(id, &assignment))
    }

    fn element(&self, cell: Cell<'_>, index: u32) -> Option<Value<'a>> {
        self.grounding.structure().domain(cell.range())?.get(index)
    }
}
