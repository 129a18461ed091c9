//! Listing models: the solver's, each with every way to fill the cells that the grounding leaves free.

use super::session::Session;
use crate::bits::all_tuples;
use crate::{Domain, Grounding, NodeId, Result, Structure, SymbolId, Value};

/// Counting through this many free cells never ends, so the others can keep their first value.
const ENOUGH_FREE_CELLS: usize = 64;

/// The models of a grounding. It ends after the last model, or after an error.
///
/// An item is an error of kind [`Undecided`](crate::ErrorKind::Undecided) if the solver answers
/// `unknown`, [`Solver`](crate::ErrorKind::Solver) if it dies or gives a false model, [`Limit`](crate::ErrorKind::Limit) if it runs out of
/// time, and [`Unrepresentable`](crate::ErrorKind::Unrepresentable) if a model holds a number such as √2.
pub struct Models<'a> {
    grounding: &'a Grounding,
    /// `None` once it has ended.
    session: Option<Session<'a>>,
    /// The solver's last model, with the free cells open.
    partial: Option<Structure>,
    free: Vec<FreeCell<'a>>,
}

struct FreeCell<'a> {
    symbol: SymbolId,
    arguments: Vec<Value<'a>>,
    /// `None` for `Int` and `Real`.
    range: Option<&'a Domain>,
    /// How many of its values came before the current one.
    turn: u64,
}

impl<'a> FreeCell<'a> {
    /// `None` past the last. Numbers go 0, -1, 1, -2 and so on.
    fn value(&self) -> Option<Value<'a>> {
        let zigzag = (self.turn / 2) as i64 ^ -((self.turn % 2) as i64);
        self.range.map_or(Some(Value::Int(zigzag)), |range| range.get(self.turn.try_into().ok()?))
    }
}

/// The symbols of the theory that have open cells, each with its range.
fn open_symbols(grounding: &Grounding) -> impl Iterator<Item = (SymbolId, Option<&Domain>)> {
    let (structure, vocabulary) = (grounding.structure(), grounding.structure().vocabulary());
    let open = vocabulary
        .symbols()
        .filter(|&symbol| !structure.is_known(symbol) && !vocabulary.symbol(symbol).is_helper());
    open.map(|symbol| (symbol, structure.domain(vocabulary.symbol(symbol).range())))
}

impl<'a> Models<'a> {
    pub(super) fn new(grounding: &'a Grounding, session: Session<'a>) -> Self {
        Self { grounding, session: Some(session), partial: None, free: Vec::new() }
    }

    fn free_cells(&self) -> Result<Vec<FreeCell<'a>>> {
        let (grounding, mut free) = (self.grounding, Vec::new());
        for (symbol, range) in
            open_symbols(grounding).filter(|(_, range)| range.is_none_or(|range| range.len() > 1))
        {
            let structure = grounding.structure();
            let tuples = all_tuples(&structure.shape(symbol)?)
                .map(|tuple| structure.arguments(symbol, &tuple).collect::<Vec<_>>());
            let unused = tuples.filter(|tuple| {
                structure.value(symbol, tuple).is_none()
                    && grounding.find_cell(symbol, tuple).is_none()
            });
            free.extend(unused.take(ENOUGH_FREE_CELLS - free.len()).map(|arguments| FreeCell {
                symbol,
                arguments,
                range,
                turn: 0,
            }));
        }
        Ok(free)
    }

    /// Moves the free cells on like an odometer, and tells whether they had a next setting.
    fn turn(&mut self) -> bool {
        self.free.iter_mut().any(|cell| {
            cell.turn += 1;
            let has_value = cell.value().is_some();
            cell.turn *= u64::from(has_value);
            has_value
        })
    }

    fn advance(&mut self) -> Result<Option<Structure>> {
        if self.partial.is_some() && self.free.is_empty() {
            self.free = self.free_cells()?;
        }
        if !self.turn() {
            let Some(session) = &mut self.session else { return Ok(None) };
            if !session.has_model()? {
                return Ok(None);
            }
            self.partial = Some(partial_model(self.grounding, session.take_model()?)?);
        }
        let Some(mut model) = self.partial.clone() else { return Ok(None) };
        for cells in self
            .free
            .chunk_by(|a, b| a.symbol == b.symbol)
            .filter(|cells| cells.iter().any(|cell| cell.turn > 0))
        {
            model.add_values(
                cells[0].symbol,
                cells.iter().filter_map(|cell| Some((&cell.arguments, cell.value()?))),
            )?;
        }
        model.completed().map(Some)
    }
}

/// `values` are in the order of the cells.
fn partial_model(grounding: &Grounding, values: &[Value<'_>]) -> Result<Structure> {
    let cells: Vec<NodeId> = grounding.cells().map(|(id, _)| id).collect();
    grounding.partial_model(|id, _| Some(values[cells.binary_search(&id).ok()?]))
}

impl Iterator for Models<'_> {
    type Item = Result<Structure>;

    fn next(&mut self) -> Option<Result<Structure>> {
        self.session.as_ref()?;
        let next = self.advance().transpose();
        if !matches!(next, Some(Ok(_))) {
            self.session = None;
        }
        next
    }
}

impl std::iter::FusedIterator for Models<'_> {}
