//! Computing the tables of a component whose parameters are known.

use super::clause::Clause;
use super::component::Component;
use super::fixpoint::well_founded;
use super::program::Program;
use crate::base::error::Result;
use crate::base::parallel::{GO, STOP};
use crate::base::runtime::Runtime;
use crate::bits::{Indices, RelationBuilder};
use crate::grounder::Method;
use crate::grounder::evaluate::Evaluator;
use crate::logic::load::EntryBuilder;
use crate::logic::structure::Structure;
use crate::logic::table::Table;
use crate::logic::typed::Expr;
use crate::logic::value::Constant;
use crate::logic::vocabulary::{SymbolId, TypeId};

/// A tuple on which a defined symbol does not get exactly one value in its range, or not the one it is given.
pub(super) struct Mismatch(pub SymbolId, pub Indices);

/// A result, or why the definition has no model.
pub(super) type Outcome<T> = Result<Result<T, Mismatch>>;

/// The table of each of the component's symbols.
pub(super) fn compute(
    component: &Component,
    method: Method,
    structure: &Structure,
    scratch: &mut Structure,
    runtime: &Runtime,
) -> Outcome<Vec<Table>> {
    if component.is_recursive() {
        let program = Program::new(component, structure, scratch)?;
        return well_founded(
            &program,
            &mut *method.evaluator(&program.structure, runtime),
            runtime,
        );
    }
    let (symbol, mut evaluator) = (component.symbols[0], method.evaluator(structure, runtime));
    let (shape, head) = (structure.shape(symbol)?, component.head(symbol));
    if structure.vocabulary().symbol(symbol).range() == TypeId::BOOL {
        let mut bodies: Vec<Expr> =
            component.clauses.iter().map(|clause| clause.fires().with_tables(structure)).collect();
        let whole = Expr::or(bodies.iter().cloned());
        let is_complement = bodies.len() <= 8 && evaluator.is_mostly_true(head, &whole)?;
        if is_complement {
            bodies = vec![Expr::formula(crate::logic::typed::Op::Not, vec![whole])];
        }
        let mut tuples = RelationBuilder::new(&shape, &runtime.budget);
        bodies.iter().try_for_each(|body| evaluator.collect(head, body, &mut tuples))?;
        return Ok(Ok(vec![Table::predicate(tuples.finish()?, !is_complement)]));
    }
    let mut values = Values::new(symbol, structure, runtime)?;
    for clause in &component.clauses {
        let attached = |expr: &Expr| expr.with_tables(structure);
        let clause = Clause {
            body: attached(&clause.body),
            value: clause.value.as_ref().map(attached),
            ..clause.clone()
        };
        values.derive(&clause, &mut *evaluator, |_| Ok(()))?;
    }
    Ok(values.finish()?.and_then(|table| total(symbol, table)).map(|table| vec![table]))
}

pub(super) fn total(symbol: SymbolId, table: Table) -> Result<Table, Mismatch> {
    match table.first_unlisted() {
        Some(tuple) => Err(Mismatch(symbol, tuple)),
        None => Ok(table),
    }
}

/// The values that clauses give a function.
pub(super) struct Values<'a> {
    symbol: SymbolId,
    structure: &'a Structure,
    pub entries: EntryBuilder<'a>,
    /// The first tuple that got a value outside the range.
    stray: Option<Indices>,
}

impl<'a> Values<'a> {
    pub fn new(symbol: SymbolId, structure: &'a Structure, runtime: &'a Runtime) -> Result<Self> {
        let entries = EntryBuilder::new(
            &structure.shape(symbol)?,
            structure.vocabulary().symbol(symbol).range(),
            &runtime.budget,
        );
        Ok(Self { symbol, structure, entries, stray: None })
    }

    /// Adds what a known clause derives, and tells `noted` each tuple.
    pub fn derive(
        &mut self,
        clause: &Clause,
        evaluator: &mut dyn Evaluator,
        mut noted: impl FnMut(&[u32]) -> Result<()>,
    ) -> Result<()> {
        let value = clause.value.as_ref().expect("the clause of a function has a value");
        let range = self.structure.vocabulary().symbol(self.symbol).range();
        // Variables that the value does not use would only give it again.
        let (used, unused): (Vec<_>, Vec<_>) =
            clause.locals.iter().cloned().partition(|local| value.free.has(local.slot));
        let body = Expr::exists(&unused, clause.body.clone());
        let mut add = |tuple: &[u32], value: Constant| {
            let tuple = &tuple[..clause.head.len()];
            let fitting = match (self.structure.domain(range), value) {
                (Some(domain), _) => domain.position(value).map(|index| domain.constant(index)),
                (None, Constant::Real(real)) if range == TypeId::INT => {
                    real.to_integer().map(Constant::Int)
                }
                (None, _) => Some(value),
            };
            let Some(value) = fitting else {
                self.stray.get_or_insert_with(|| tuple.into());
                return Ok(STOP);
            };
            noted(tuple).and_then(|()| self.entries.add(tuple, value)).map(|()| GO)
        };
        evaluator.each_value(&[&clause.head[..], &used].concat(), &body, value, &mut add).map(drop)
    }

    pub fn finish(self) -> Outcome<Table> {
        let built = self.stray.map_or_else(|| self.entries.finish(None), |tuple| Ok(Err(tuple)))?;
        Ok(built.map_err(|tuple| Mismatch(self.symbol, tuple)))
    }
}
