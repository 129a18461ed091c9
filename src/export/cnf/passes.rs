//! The order of the encoding: the cells, then the terms, then the assertions.
//!
//! Operands come before the nodes that use them, so each term finds its operands encoded. Formulas
//! are encoded only when a term or an assertion asks for them. Nothing recurses on the nodes.

use super::cells::{CellEncoding, CellVariables};
use super::choice::Choice;
use super::clauses::ClauseSink;
use super::encoder::{Encoder, FormulaLiteral};
use super::fraction::Fraction;
use super::number::Number;
use super::sum::WeightedSum;
use crate::base::budget::Budget;
use crate::{Cell, Grounding, Node, NodeId, Result};

/// About what an encoded term takes, apart from its values.
const FRACTION_BYTES: usize = 128;

/// Gives `sink` all the clauses. An error names the sentence that it arose from.
pub(super) fn encode<'a>(
    grounding: &'a Grounding,
    sink: &'a mut dyn ClauseSink,
    budget: &'a Budget,
) -> Result<Encoder<'a>> {
    let mut encoder = Encoder::new(grounding, sink, budget);
    // All cells get their variables before any clause takes an auxiliary one.
    for (id, cell) in grounding.cells() {
        encoder.reserve_cell(id, cell).map_err(|error| grounding.blame_node(error, id))?;
    }
    for (position, (id, cell)) in grounding.cells().enumerate() {
        let (_, variables) = encoder.cells[position];
        encoder.add_cell(id, cell, variables).map_err(|error| grounding.blame_node(error, id))?;
    }
    for (id, node) in grounding.nodes() {
        encoder.add_node(id, node).map_err(|error| grounding.blame_node(error, id))?;
    }
    for &assertion in grounding.assertions() {
        encoder.assert(assertion.node()).map_err(|error| grounding.blame(error, assertion))?;
    }
    Ok(encoder)
}

impl Encoder<'_> {
    fn reserve_cell(&mut self, id: NodeId, cell: Cell<'_>) -> Result<()> {
        let variables = if self.stated.contains_key(&id) {
            CellVariables::STATED
        } else {
            CellVariables::reserve(cell, self.grounding, &mut self.out)?
        };
        self.cells.push((id, variables));
        Ok(())
    }

    /// Makes a cell a formula or a term, with the clauses that keep it in its range.
    fn add_cell(&mut self, id: NodeId, cell: Cell<'_>, variables: CellVariables) -> Result<()> {
        let term = match variables.encoding {
            CellEncoding::Atom => {
                self.formulas[id.index()] = FormulaLiteral::equivalent(variables.first);
                return Ok(());
            }
            CellEncoding::Stated => self.constant(cell.range(), self.stated[&id])?,
            CellEncoding::Binary => {
                let range = self.domain(cell.range()).as_range().expect("only a range gets bits");
                let bounds = [i128::from(*range.start()), i128::from(*range.end())];
                let sum = WeightedSum::over_bits(variables.to_vec(), bounds, &mut self.out)?;
                Fraction::integer(sum.into())
            }
            CellEncoding::OneHot => {
                let range = self.scaled_domain(cell.range())?;
                let choice = Choice::among(range.numerators, variables.to_vec(), &mut self.out)?;
                Fraction::new(Number::Choice(choice), range.denominator)
            }
        };
        self.terms.insert(id, term);
        Ok(())
    }

    fn add_node(&mut self, id: NodeId, node: Node<'_>) -> Result<()> {
        self.out.meter.spend(1)?;
        if let Some(term) = self.encode_term(id, node)? {
            self.out.hold(FRACTION_BYTES)?;
            self.terms.insert(id, term);
        }
        self.define_pending()
    }
}
