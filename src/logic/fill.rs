//! Giving a structure its domains and tables.

use std::ops::RangeInclusive;
use std::sync::Arc;

use super::domain::DomainBuilder;
use super::load::{CHUNK, RowResult, TableLoader};
use super::structure::Structure;
use super::table::Table;
use super::tuple::Tuple;
use super::value::{Constant, Value};
use super::vocabulary::{SymbolId, TypeId, TypeKind};
use crate::base::budget::Budget;
use crate::base::error::{Error, Result};

impl Structure {
    /// Gives a type of numbers the integers in `range`.
    ///
    /// # Errors
    /// If the type holds names, has other elements already, or would be too large.
    pub fn set_range(&mut self, ty: TypeId, range: RangeInclusive<i64>) -> Result<()> {
        self.build_domain(ty, |builder| builder.add_range(*range.start(), *range.end()))
    }

    /// Gives a type its elements. Repeats count once.
    ///
    /// # Errors
    /// If an element is of the wrong kind or a name in another type, or the type has other elements already.
    pub fn set_elements(
        &mut self,
        ty: TypeId,
        elements: impl IntoIterator<Item: Tuple>,
    ) -> Result<()> {
        self.build_domain(ty, |builder| {
            in_chunks(elements, 1, "an element", |values| {
                values.iter().try_for_each(|&value| builder.add(value))
            })
        })
    }

    /// Makes a predicate true of exactly these tuples. It replaces what was known of the predicate.
    ///
    /// # Errors
    /// If the symbol is not a predicate, a domain is missing, or a tuple does not fit.
    pub fn set_predicate(
        &mut self,
        predicate: SymbolId,
        tuples: impl IntoIterator<Item: Tuple>,
    ) -> Result<()> {
        let budget = Budget::unlimited();
        let mut loader = TableLoader::new(self, predicate, &budget)?;
        let symbol = loader.symbol();
        if symbol.range() != TypeId::BOOL {
            return Err(Error::structure(format!(
                "`{}` is a function, not a predicate",
                symbol.name()
            )));
        }
        let (arity, what) = (symbol.arguments().len(), format!("a tuple of `{}`", symbol.name()));
        in_chunks(tuples, arity, &what, |values| match arity {
            0 => loader.add_empty_tuple(),
            _ => unplaced(loader.add_members(values)),
        })?;
        let table = loader.finish(Some(Constant::Bool(false)))?;
        self.set_table(predicate, Arc::new(table));
        Ok(())
    }

    /// Gives a function all its values, as rows of arguments followed by a value.
    /// It replaces what was known of the function.
    ///
    /// # Errors
    /// If a domain is missing, a row does not fit, or a tuple has no value or two.
    pub fn set_function(
        &mut self,
        function: SymbolId,
        rows: impl IntoIterator<Item: Tuple>,
    ) -> Result<()> {
        let table = self.load_rows(function, rows)?;
        self.check_complete(function, &table)?;
        self.set_table(function, Arc::new(table));
        Ok(())
    }

    /// Adds to what is known of a function or predicate, as rows of arguments followed by a value.
    /// The other tuples stay as they were. The time follows the rows that are added.
    ///
    /// # Errors
    /// If a domain is missing, a row does not fit, or a tuple would have two values.
    pub fn add_values(
        &mut self,
        symbol: SymbolId,
        rows: impl IntoIterator<Item: Tuple>,
    ) -> Result<()> {
        let table = self.load_rows(symbol, rows)?;
        self.merge_table(symbol, table)
    }

    /// Gives `value` to every tuple of a symbol that has none yet, like `else` in a table.
    ///
    /// # Errors
    /// If a domain is missing, or the value is not in the symbol's range.
    pub fn set_remaining<'a>(
        &mut self,
        symbol: SymbolId,
        value: impl Into<Value<'a>>,
    ) -> Result<()> {
        let budget = Budget::unlimited();
        let loader = TableLoader::new(self, symbol, &budget)?;
        let rest = Some(loader.constant(value.into())?);
        let table = match self.table(symbol) {
            Some(known) if known.is_complete() => return Ok(()),
            Some(known) => Table { rest, ..Table::clone(known) },
            None => loader.finish(rest)?,
        };
        self.set_table(symbol, Arc::new(table));
        Ok(())
    }

    pub(crate) fn build_domain(
        &mut self,
        ty: TypeId,
        fill: impl FnOnce(&mut DomainBuilder<'_>) -> Result<()>,
    ) -> Result<()> {
        self.vocabulary().check_type(ty)?;
        let name = self.vocabulary().type_name(ty);
        if !ty.is_finite() || ty == TypeId::BOOL {
            return Err(Error::structure(format!("the elements of `{name}` are built in")));
        }
        let mut builder = DomainBuilder::new(ty, name);
        fill(&mut builder)?;
        let domain = builder.finish()?;
        if let Some(earlier) = self.domain(ty) {
            let same_names =
                || domain.names().all(|name| earlier.index_of(Value::Name(name)).is_some());
            if *earlier == domain
                || ty.kind() == TypeKind::Names && earlier.len() == domain.len() && same_names()
            {
                return Ok(());
            }
            return Err(Error::structure(format!("the type `{name}` has other elements already")));
        }
        self.set_domain(ty, domain)
    }

    pub(crate) fn two_values(&self, symbol: SymbolId, tuple: &[u32]) -> Error {
        Error::structure(format!(
            "`{}` is given two different values",
            self.describe(symbol, tuple)
        ))
    }

    pub(crate) fn check_complete(&self, symbol: SymbolId, table: &Table) -> Result<()> {
        match table.rest.is_none().then(|| table.first_unlisted()).flatten() {
            Some(tuple) => Err(Error::structure(format!(
                "`{}` is given no value",
                self.describe(symbol, &tuple)
            ))),
            None => Ok(()),
        }
    }

    fn load_rows(&self, symbol: SymbolId, rows: impl IntoIterator<Item: Tuple>) -> Result<Table> {
        let budget = Budget::unlimited();
        let mut loader = TableLoader::new(self, symbol, &budget)?;
        let width = loader.symbol().arguments().len() + 1;
        let what = format!("a row of `{}`, with its value,", loader.symbol().name());
        in_chunks(rows, width, &what, |values| unplaced(loader.add_entries(values)))?;
        loader.finish(None)
    }
}

fn unplaced(result: RowResult) -> Result<()> {
    result.map_err(|(_, error)| error)
}

/// Hands rows of `width` values to `load`, some hundreds at a time.
fn in_chunks(
    rows: impl IntoIterator<Item: Tuple>,
    width: usize,
    what: &str,
    mut load: impl FnMut(&[Value<'_>]) -> Result<()>,
) -> Result<()> {
    let (mut rows, mut chunk) = (rows.into_iter().fuse(), Vec::new());
    loop {
        chunk.clear();
        chunk.extend(rows.by_ref().take(CHUNK.div_ceil(width.max(1))));
        if chunk.is_empty() {
            return Ok(());
        }
        let mut values = Vec::with_capacity(chunk.len() * width);
        for row in &chunk {
            let before = values.len();
            row.append_to(&mut values);
            if values.len() - before != width {
                let found = values.len() - before;
                return Err(Error::structure(format!(
                    "{what} must have length {width}, not {found}"
                )));
            }
        }
        load(&values)?;
    }
}
