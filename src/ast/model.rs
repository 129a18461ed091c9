//! The way back: from a solver's values to a structure.

use std::sync::Arc;

use super::grounding::Grounding;
use super::node::{Cell, NodeId};
use crate::base::budget::Budget;
use crate::base::error::{Error, Result};
use crate::logic::load::EntryBuilder;
use crate::logic::structure::Structure;
use crate::logic::value::Value;

impl Grounding {
    /// The complete structure, over the theory's vocabulary, in which each cell has the value
    /// that `values` gives it. Known and computed tables are as they were. A free cell, and one
    /// that `values` has nothing for, gets the first element of its range, or zero.
    ///
    /// ```
    /// # use sli_ground::*;
    /// let kb: KnowledgeBase = "vocabulary { p, q: () -> Bool } theory { p(). }".parse()?;
    /// let grounding = ground(&kb.theory, &kb.structure)?;
    /// let model = grounding.model(|_, _| Some(Value::Bool(true)))?;
    /// assert_eq!(model.to_string(), "structure S:V {\n    p := true.\n    q := false.\n}\n");
    /// assert!(verify(&kb.theory, &model)?.is_none());
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// If a value is not in the range of its cell.
    pub fn model<'v>(
        &self,
        values: impl FnMut(NodeId, Cell<'_>) -> Option<Value<'v>>,
    ) -> Result<Structure> {
        self.partial_model(values)?.completed()
    }

    /// Like [`model`](Self::model), but free cells stay open. Every way to fill them is a model.
    ///
    /// # Errors
    /// If a value is not in the range of its cell.
    pub fn partial_model<'v>(
        &self,
        mut values: impl FnMut(NodeId, Cell<'_>) -> Option<Value<'v>>,
    ) -> Result<Structure> {
        let (structure, budget) = (self.structure(), Budget::unlimited());
        let vocabulary = self.outline().user_vocabulary();
        let mut tables: Vec<Option<EntryBuilder<'_>>> =
            vocabulary.symbols().map(|_| None).collect();
        for (id, cell) in
            self.cells().filter(|(_, cell)| cell.symbol().index() < vocabulary.symbols().len())
        {
            let Some(value) = values(id, cell) else { continue };
            let value = structure.constant_in(
                cell.range(),
                value,
                vocabulary.symbol(cell.symbol()).name(),
            )?;
            let table = match &mut tables[cell.symbol().index()] {
                Some(table) => table,
                empty => empty.insert(EntryBuilder::new(
                    &structure.shape(cell.symbol())?,
                    cell.range(),
                    &budget,
                )),
            };
            table.add(cell.indices(), value)?;
        }
        let mut model = structure.clone().restricted_to(vocabulary);
        for (symbol, mut table) in
            vocabulary.symbols().zip(tables).filter_map(|(symbol, table)| Some((symbol, table?)))
        {
            structure.table(symbol).map_or(Ok(()), |known| table.add_all(known))?;
            model.set_table(
                symbol,
                Arc::new(
                    table.finish(None)?.map_err(|tuple| structure.two_values(symbol, &tuple))?,
                ),
            );
        }
        Ok(model)
    }
}

impl Structure {
    /// The structure with each open cell at the first element of its range, or zero.
    pub(crate) fn completed(mut self) -> Result<Self> {
        let domains = self.without_tables();
        for symbol in domains.vocabulary().symbols() {
            let declaration = domains.vocabulary().symbol(symbol);
            match domains
                .domain(declaration.range())
                .map_or(Some(Value::Int(0)), |range| range.get(0))
            {
                Some(first) => self.set_remaining(symbol, first)?,
                None if self.shape(symbol)?.contains(&0) => self.set_function(symbol, [(); 0])?,
                None => {
                    return Err(Error::structure(format!(
                        "`{}` has an empty range, so there is no model",
                        declaration.name()
                    )));
                }
            }
        }
        Ok(self)
    }

    /// Whether some function has tuples and no value to give them.
    pub(crate) fn has_impossible_function(&self) -> bool {
        let is_empty = |ty| self.domain(ty).is_some_and(|domain| domain.is_empty());
        let symbols = self.vocabulary().symbols().map(|symbol| self.vocabulary().symbol(symbol));
        symbols.into_iter().any(|symbol| {
            is_empty(symbol.range()) && !symbol.arguments().iter().copied().any(is_empty)
        })
    }
}
