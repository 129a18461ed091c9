//! Building tables in bulk.

use std::sync::Arc;

use fixedbitset::FixedBitSet;

use super::domain::Domain;
use super::rational::Rational;
use super::structure::Structure;
use super::table::{Listed, Mapping, Table};
use super::value::{Constant, Value};
use super::vocabulary::{Symbol, SymbolId, TypeId, TypeKind};
use crate::base::budget::{Budget, Claim};
use crate::base::error::{Error, Limit, Result};
use crate::bits::{Indices, Relation, RelationBuilder, View, extremes, sort_rows, volume};

/// How many values a reader should hand over at once. They stay in the fastest cache.
pub(crate) const CHUNK: usize = 384;

/// Collects tuples with their values, in any order, with repeats.
pub(crate) struct EntryBuilder<'a> {
    shape: Indices,
    range: TypeId,
    keys: Vec<Vec<u32>>,
    codes: Vec<i64>,
    reals: Vec<Rational>,
    claim: Claim,
    budget: &'a Budget,
}

/// A table, or a tuple that was given two values.
pub(crate) type Built = Result<Table, Indices>;

impl<'a> EntryBuilder<'a> {
    pub fn new(shape: &[u32], range: TypeId, budget: &'a Budget) -> Self {
        let (keys, claim) = (vec![Vec::new(); shape.len()], budget.claim());
        Self { shape: shape.into(), range, keys, codes: vec![], reals: vec![], claim, budget }
    }

    pub fn add(&mut self, tuple: &[u32], value: Constant) -> Result<()> {
        self.keys.iter_mut().zip(tuple).for_each(|(column, &at)| column.push(at));
        self.add_value(value)
    }

    pub fn add_all(&mut self, table: &Table) -> Result<()> {
        let mut meter = self.budget.meter();
        table
            .entries()
            .try_for_each(|(tuple, value)| meter.spend(2).and_then(|()| self.add(&tuple, value)))
    }

    #[inline]
    fn add_value(&mut self, value: Constant) -> Result<()> {
        let len = self.len();
        if len.is_power_of_two() {
            u32::try_from(2 * len)
                .map_err(|_| Error::limit(Limit::Length, "a table is too long"))?;
            let width = if self.reals.is_empty() { 8 } else { 32 };
            self.claim.resize((2 * len).saturating_mul(4 * self.shape.len() + width))?;
        }
        match self.range.kind() {
            TypeKind::Reals => self.reals.push(value.real()),
            _ => self.codes.push(value.code()),
        }
        Ok(())
    }

    fn len(&self) -> usize {
        self.codes.len() + self.reals.len()
    }

    fn same_value(&self, a: u32, b: u32) -> bool {
        let (a, b) = (a as usize, b as usize);
        self.codes.get(a) == self.codes.get(b) && self.reals.get(a) == self.reals.get(b)
    }

    /// `rest` is the value of the tuples that were not added.
    pub fn finish(mut self, rest: Option<Constant>) -> Result<Built> {
        let (arity, entries) = (self.shape.len(), self.len() as u32);
        let mut columns = std::mem::take(&mut self.keys);
        columns.push((0..entries).collect());
        sort_rows(&mut columns, arity, self.budget)?;

        let (mut kept, mut meter) = (FixedBitSet::with_capacity(self.len()), self.budget.meter());
        for row in 0..self.len() {
            meter.spend(1)?;
            if row == 0
                || columns[..arity].iter().rev().any(|column| column[row - 1] != column[row])
            {
                kept.insert(row);
            } else if !self.same_value(columns[arity][row - 1], columns[arity][row]) {
                return Ok(Err(columns[..arity].iter().map(|column| column[row]).collect()));
            }
        }
        let select = |rows: &FixedBitSet, column: &Vec<u32>| {
            rows.ones().map(|row| column[row]).collect::<Vec<_>>()
        };
        if !kept.is_full() {
            columns = columns.iter().map(|column| select(&kept, column)).collect();
        }
        let order = columns.pop().unwrap_or_default();

        let listed = if self.range == TypeId::BOOL {
            let side = |code: i64| {
                let rows = (0..order.len())
                    .filter(|&row| self.codes[order[row] as usize] == code)
                    .collect();
                let mut builder = RelationBuilder::new(&self.shape, self.budget);
                match columns.iter().map(|column| select(&rows, column)).collect::<Vec<_>>() {
                    columns if arity > 0 => builder.add_columns(&columns)?,
                    _ => rows.ones().try_for_each(|_| builder.add(&[]))?,
                }
                builder.finish()
            };
            Listed::Predicate { holds: side(1)?, fails: side(0)? }
        } else {
            Listed::Function(self.mapping(columns, &order, rest)?)
        };
        Ok(Ok(Table { shape: self.shape, listed, rest }))
    }

    /// `order` gives the entry of each of the sorted `keys`.
    fn mapping(
        &mut self,
        keys: Vec<Vec<u32>>,
        order: &[u32],
        rest: Option<Constant>,
    ) -> Result<Mapping> {
        let (tuples, range) = (volume(&self.shape), self.range);
        let mut filled = Vec::new();
        let (keys, order) = match rest {
            _ if order.len() as u128 == tuples => (None, order),
            // Looking up by rank is faster, so a table that is not too empty is filled up.
            Some(rest) if tuples <= 4 * order.len() as u128 + 64 => {
                filled.resize(tuples as usize, self.len() as u32);
                self.add_value(rest)?;
                for (row, &entry) in order.iter().enumerate() {
                    let pairs = keys.iter().zip(&self.shape);
                    filled[pairs
                        .fold(0, |rank, (key, &len)| rank * len as usize + key[row] as usize)] =
                        entry;
                }
                (None, &filled[..])
            }
            _ if keys.is_empty() => (Some(Relation::empty(&[])), order),
            _ => (Some(Relation::listed(&self.shape, keys, self.budget)?), order),
        };
        fn arranged<T: Copy>(values: &[T], order: &[u32]) -> Arc<[T]> {
            let order = if values.is_empty() { &[] } else { order };
            order.iter().map(|&entry| values[entry as usize]).collect()
        }
        let (codes, reals) = (arranged(&self.codes, order), arranged(&self.reals, order));
        Ok(Mapping { range, keys, bounds: extremes(&codes), codes, reals })
    }
}

/// Turns rows of values into the table of one symbol.
pub(crate) struct TableLoader<'a> {
    structure: &'a Structure,
    id: SymbolId,
    symbol: &'a Symbol,
    domains: Vec<&'a Domain>,
    columns: Vec<Vec<u32>>,
    /// The tuples that came without a value. They are true.
    members: RelationBuilder<'a>,
    entries: EntryBuilder<'a>,
}

/// An error, with the position in the rows of the value that caused it.
pub(crate) type RowResult = Result<(), (usize, Error)>;

impl<'a> TableLoader<'a> {
    pub fn new(structure: &'a Structure, id: SymbolId, budget: &'a Budget) -> Result<Self> {
        let symbol = structure.vocabulary().checked_symbol(id)?;
        let (domains, shape) = (structure.argument_domains(id)?, structure.shape(id)?);
        if symbol.range().is_finite() {
            structure.required_domain(symbol.range())?;
        }
        Ok(Self {
            structure,
            id,
            symbol,
            columns: vec![Vec::new(); domains.len()],
            domains,
            members: RelationBuilder::new(&shape, budget),
            entries: EntryBuilder::new(&shape, symbol.range(), budget),
        })
    }

    pub fn symbol(&self) -> &'a Symbol {
        self.symbol
    }

    /// Adds tuples that a predicate with at least one argument holds of.
    pub fn add_members(&mut self, values: &[Value<'_>]) -> RowResult {
        self.look_up(values, self.domains.len())?;
        self.members.add_columns(&self.columns).map_err(|error| (0, error))
    }

    /// Adds the one tuple that a predicate without arguments can hold of.
    pub fn add_empty_tuple(&mut self) -> Result<()> {
        self.members.add(&[])
    }

    /// Adds the integers `first..=last` to a predicate with one argument.
    pub fn add_range(&mut self, first: i64, last: i64) -> Result<()> {
        if first > last {
            return Ok(());
        }
        let ty = self.symbol.arguments()[0];
        let index = |end| self.structure.index_in(ty, Value::Int(end), self.symbol.name());
        let (start, end) = (index(first)?, index(last)?);
        if ty.kind() == TypeKind::Integers && u64::from(end - start) == last.abs_diff(first) {
            return self.members.add_row(&[], View::Range(start, end + 1));
        }
        (first..=last).try_for_each(|integer| self.members.add(&[index(integer)?]))
    }

    /// Adds rows of arguments followed by a value.
    pub fn add_entries(&mut self, values: &[Value<'_>]) -> RowResult {
        let width = self.domains.len() + 1;
        self.look_up(values, width)?;
        self.entries.keys.iter_mut().zip(&self.columns).for_each(|(to, from)| to.extend(from));
        for at in (width - 1..values.len()).step_by(width) {
            let added = self.constant(values[at]).and_then(|value| self.entries.add_value(value));
            added.map_err(|error| (at, error))?;
        }
        Ok(())
    }

    #[inline]
    pub fn constant(&self, value: Value<'_>) -> Result<Constant> {
        self.structure.constant_in(self.symbol.range(), value, self.symbol.name())
    }

    fn look_up(&mut self, values: &[Value<'_>], width: usize) -> RowResult {
        let mut first_fault = None;
        for (axis, (domain, column)) in self.domains.iter().zip(&mut self.columns).enumerate() {
            column.clear();
            domain.find_all(values.iter().skip(axis).step_by(width), column);
            let at = column.len() * width + axis;
            first_fault =
                first_fault.into_iter().chain(Some(at).filter(|&at| at < values.len())).min();
        }
        first_fault.map_or(Ok(()), |at| {
            let ty = self.symbol.arguments()[at % width];
            Err((at, self.structure.outside(ty, values[at], self.symbol.name())))
        })
    }

    /// `rest` is the value of the tuples that were not added.
    pub fn finish(mut self, rest: Option<Constant>) -> Result<Table> {
        let members = Table::predicate(self.members.finish()?, true);
        if self.symbol.range() == TypeId::BOOL && self.entries.len() == 0 {
            return Ok(Table { rest, ..members });
        }
        self.entries.add_all(&members)?;
        self.entries.finish(rest)?.map_err(|tuple| self.structure.two_values(self.id, &tuple))
    }
}
