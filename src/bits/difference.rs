//! The difference of relations, a row at a time.

use std::sync::Arc;

use super::builder::{RelationBuilder, STEPS_PER_ROW};
use super::relation::Relation;
use super::set::Set;
use super::shape::row_length;
use super::simd::Simd;
use crate::base::budget::Budget;
use crate::base::error::Result;

impl Relation {
    /// The tuples that are in none of `others`, which have the same shape.
    pub fn without(self: Arc<Self>, others: &[Arc<Self>], budget: &Budget) -> Result<Arc<Self>> {
        debug_assert!(others.iter().all(|other| other.shape() == self.shape()));
        if others.is_empty() || self.len() == 0 {
            return Ok(self);
        }
        let simd = Simd::detect();
        let mut meter = budget.meter();
        let mut difference = RelationBuilder::new(self.shape(), budget);
        let mut remaining = Set::default();
        for (prefix, row) in self.rows() {
            meter.spend((STEPS_PER_ROW + row.weight()) * others.len())?;
            remaining.reset(0, row_length(self.shape()));
            remaining.intersect_row(row, simd);
            for other in others {
                remaining.subtract(other.row(&prefix), simd);
            }
            difference.add_row(&prefix, remaining.view())?;
        }
        difference.finish()
    }
}
