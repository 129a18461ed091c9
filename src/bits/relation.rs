//! A set of tuples with the indexes that queries have asked of it, and its builder.

use std::sync::{Arc, Mutex, PoisonError};

use super::index::{claim_dense, empty_tensor, paint_columns, paint_row, suits_dense};
use super::{BitTensor, Index, Indices, Set, Simd, View};
use crate::base::budget::{Budget, Claim};
use crate::base::error::{Error, Limit, Result};
use crate::base::tuning::Choice;

/// An immutable set of tuples, dense or sparse by its density.
#[derive(Debug)]
pub(crate) struct Relation {
    base: Arc<Index>,
    /// Kept, so that grounding against the same table again costs less.
    arrangements: Mutex<Vec<Arrangement>>,
}

#[derive(Debug)]
struct Arrangement {
    axes: Vec<usize>,
    dense: Option<bool>,
    index: Arc<Index>,
}

impl Relation {
    fn new(base: Arc<Index>) -> Arc<Self> {
        Arc::new(Self { base, arrangements: Mutex::default() })
    }

    pub fn empty(shape: &[u32]) -> Arc<Self> {
        Self::new(Arc::new(Index::empty(shape)))
    }

    pub fn from_tensor(tensor: BitTensor, budget: &Budget) -> Result<Arc<Self>> {
        let claim = budget.claim_bytes(tensor.words().len() * 8)?;
        Ok(Self::new(Arc::new(Index::from_tensor(tensor, claim))))
    }

    /// A sparse relation, so that its tuples have a [position](Index::position).
    pub fn listed(shape: &[u32], columns: Vec<Vec<u32>>, budget: &Budget) -> Result<Arc<Self>> {
        Ok(Self::new(Arc::new(Index::from_columns(shape, columns, Some(false), budget)?)))
    }

    /// The projection on `axes`, in that order. There is at least one, and none twice.
    pub fn index(&self, axes: &[usize], dense: Choice, budget: &Budget) -> Result<Arc<Index>> {
        let dense = dense.forced();
        let whole = axes.iter().copied().eq(0..self.shape().len());
        if whole && dense.is_none_or(|dense| dense == self.tensor().is_some()) {
            return Ok(self.base.clone());
        }
        let lock = || self.arrangements.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(known) = lock().iter().find(|known| known.axes == axes && known.dense == dense)
        {
            return Ok(known.index.clone());
        }
        // Built unlocked, so that another run on this table can still be cancelled meanwhile.
        let index = Arc::new(self.base.arrange(axes, dense, budget)?);
        lock().push(Arrangement { axes: axes.to_vec(), dense, index: index.clone() });
        Ok(index)
    }

    /// The tuples that are in none of `others`, which have the same shape.
    pub fn without(self: Arc<Self>, others: &[Arc<Self>], budget: &Budget) -> Result<Arc<Self>> {
        if others.is_empty() || self.len() == 0 {
            return Ok(self);
        }
        let (mut rest, mut set) = (RelationBuilder::new(self.shape(), budget), Set::default());
        let (simd, mut meter) = (Simd::detect(), budget.meter());
        for (prefix, row) in self.rows() {
            meter.spend((4 + row.weight()) * others.len())?;
            set.reset(0, self.shape().last().copied().unwrap_or(1));
            set.intersect_row(row, simd);
            others.iter().for_each(|other| set.subtract(other.row(&prefix), simd));
            rest.add_row(&prefix, set.view())?;
        }
        rest.finish()
    }

    /// The projection on `axes` as a relation of its own.
    pub fn arranged(&self, axes: &[usize], dense: Choice, budget: &Budget) -> Result<Arc<Self>> {
        self.index(axes, dense, budget).map(Self::new)
    }
}

impl std::ops::Deref for Relation {
    type Target = Index;

    fn deref(&self) -> &Index {
        &self.base
    }
}

/// Collects tuples in any order, with repeats. It lists them until bits are cheaper.
pub(crate) struct RelationBuilder<'a> {
    shape: Indices,
    /// Unused once there is a tensor.
    columns: Vec<Vec<u32>>,
    tensor: Option<BitTensor>,
    claim: Claim,
    budget: &'a Budget,
    simd: Simd,
}

impl<'a> RelationBuilder<'a> {
    pub fn new(shape: &[u32], budget: &'a Budget) -> Self {
        Self {
            shape: shape.into(),
            columns: vec![Vec::new(); shape.len()],
            tensor: None,
            claim: budget.claim(),
            budget,
            simd: Simd::detect(),
        }
    }

    pub fn add(&mut self, tuple: &[u32]) -> Result<()> {
        let (last, prefix) = tuple.split_last().unwrap_or((&0, &[]));
        self.add_row(prefix, View::Range(*last, last + 1))
    }

    pub fn add_row(&mut self, prefix: &[u32], row: View<'_>) -> Result<()> {
        if self.tensor.is_none() {
            self.make_room(row.len(self.simd))?;
        }
        if let Some(tensor) = &mut self.tensor {
            paint_row(tensor, &self.shape, prefix, row, self.simd);
        } else if let Some((last, outer)) = self.columns.split_last_mut() {
            last.extend(row.iter());
            outer.iter_mut().zip(prefix).for_each(|(column, &at)| column.resize(last.len(), at));
        }
        Ok(())
    }

    /// Adds tuples that are given by column. There is at least one column.
    pub fn add_columns(&mut self, columns: &[Vec<u32>]) -> Result<()> {
        if self.tensor.is_none() {
            self.make_room(columns[0].len())?;
        }
        if let Some(tensor) = &mut self.tensor {
            return paint_columns(tensor, &self.shape, columns, self.budget);
        }
        self.columns.iter_mut().zip(columns).for_each(|(to, from)| to.extend_from_slice(from));
        Ok(())
    }

    pub fn add_all(&mut self, other: &Index) -> Result<()> {
        let mut meter = self.budget.meter();
        other.rows().try_for_each(|(prefix, row)| {
            meter.spend(4 + row.weight())?;
            self.add_row(&prefix, row)
        })
    }

    fn make_room(&mut self, more: usize) -> Result<()> {
        let (len, capacity) = self.columns.first().map_or((0, 0), |c| (c.len(), c.capacity()));
        let needed = len.saturating_add(more);
        if suits_dense(&self.shape, needed) {
            let claim = claim_dense(&self.shape, self.budget)?;
            let mut tensor = empty_tensor(&self.shape)?;
            paint_columns(&mut tensor, &self.shape, &self.columns, self.budget)?;
            (self.tensor, self.columns, self.claim) = (Some(tensor), Vec::new(), claim);
        } else if needed > capacity {
            let no_room = || Error::limit(Limit::Memory, format!("no room for {needed} tuples"));
            u32::try_from(needed).map_err(|_| no_room())?;
            let capacity = needed.max(capacity.saturating_mul(2)).min(u32::MAX as usize);
            self.claim.resize(capacity.saturating_mul(4 * self.shape.len()))?;
            for column in &mut self.columns {
                column.try_reserve_exact(capacity - len).map_err(|_| no_room())?;
            }
        }
        Ok(())
    }

    pub fn finish(mut self) -> Result<Arc<Relation>> {
        if self.tensor.is_none() {
            self.make_room(0)?;
        }
        let index = match self.tensor {
            Some(tensor) => Index::from_tensor(tensor, self.claim),
            None => {
                drop(self.claim);
                Index::from_columns(&self.shape, self.columns, None, self.budget)?
            }
        };
        Ok(Relation::new(Arc::new(index)))
    }
}
