//! A table that rows can be added to, at a cost that follows those rows.
//!
//! A [`Table`] is sorted and cannot change. New rows wait in a hash map beside it, and the two are
//! merged when the whole is read, or when the rows have become a good share of it.

use std::sync::{Arc, OnceLock};

use hashbrown::HashMap;

use super::load::{Built, EntryBuilder};
use super::table::Table;
use super::value::Constant;
use super::vocabulary::TypeId;
use crate::base::budget::Budget;
use crate::base::error::Result;
use crate::bits::{Indices, volume};

/// Rows wait while the table is this many times as long, so each is merged only a few times.
const GROWTH: usize = 2;

#[derive(Clone, Debug)]
pub(super) struct GrowingTable {
    base: Arc<Table>,
    waiting: Option<Arc<Waiting>>,
}

#[derive(Clone, Debug)]
struct Waiting {
    range: TypeId,
    /// On tuples that the base has no value for.
    rows: HashMap<Indices, Constant>,
    merged: OnceLock<Arc<Table>>,
}

impl GrowingTable {
    pub fn new(base: Arc<Table>) -> Self {
        Self { base, waiting: None }
    }

    /// All of it as one table.
    #[inline]
    pub fn whole(&self) -> &Arc<Table> {
        match &self.waiting {
            None => &self.base,
            Some(waiting) => waiting.merged.get_or_init(|| waiting.merged_with(&self.base)),
        }
    }

    pub fn get(&self, tuple: &[u32]) -> Option<Constant> {
        self.base.get(tuple).or_else(|| self.waiting.as_ref()?.rows.get(tuple).copied())
    }

    fn waiting_len(&self) -> usize {
        self.waiting.as_ref().map_or(0, |waiting| waiting.rows.len())
    }

    pub fn is_complete(&self) -> bool {
        let listed = self.base.listed_len() + self.waiting_len();
        self.base.rest.is_some() || listed as u128 == volume(&self.base.shape)
    }

    /// Takes in what `more` knows. If they disagree it changes nothing, and gives a tuple where they do.
    pub fn add(&mut self, more: &Table, range: TypeId) -> Result<Result<(), Indices>> {
        if let Some(merged) = self.waiting.as_ref().and_then(|waiting| waiting.merged.get()) {
            *self = Self::new(merged.clone());
        }
        let would_wait = self.waiting_len() + more.listed_len();
        if more.rest.is_some() || GROWTH * would_wait > self.base.listed_len() {
            let merged = merge(self.whole(), more, range)?;
            return Ok(merged.map(|table| *self = Self::new(Arc::new(table))));
        }
        let mut new_rows = Vec::new();
        for (tuple, value) in more.entries() {
            match self.get(&tuple) {
                None => new_rows.push((tuple, value)),
                Some(known) if known == value => {}
                Some(_) => return Ok(Err(tuple)),
            }
        }
        if !new_rows.is_empty() {
            let nothing = || Waiting { range, rows: HashMap::new(), merged: OnceLock::new() };
            let waiting = Arc::make_mut(self.waiting.get_or_insert_with(|| Arc::new(nothing())));
            waiting.merged.take();
            waiting.rows.extend(new_rows);
        }
        Ok(Ok(()))
    }
}

impl Waiting {
    fn merged_with(&self, base: &Table) -> Arc<Table> {
        let budget = Budget::unlimited();
        let merge = || {
            let mut entries = EntryBuilder::new(&base.shape, self.range, &budget);
            entries.add_all(base)?;
            for (tuple, &value) in &self.rows {
                entries.add(tuple, value)?;
            }
            entries.finish(None)
        };
        let built = merge().expect("there is room for a table that was held before");
        Arc::new(built.expect("the rows that wait are not in the base"))
    }
}

fn merge(known: &Table, more: &Table, range: TypeId) -> Result<Built> {
    let budget = Budget::unlimited();
    if let Some(tuple) = known.conflict(more, &budget)? {
        return Ok(Err(tuple));
    }
    let mut entries = EntryBuilder::new(&known.shape, range, &budget);
    entries.add_all(known)?;
    entries.add_all(more)?;
    entries.finish(known.rest.or(more.rest))
}
