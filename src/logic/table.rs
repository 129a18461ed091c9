//! What is known of one symbol.
//!
//! A table is over the indices of elements, not over their values. It lists some tuples with their
//! values. All other tuples have the value `rest`, or are open if there is none.

use std::sync::Arc;

use super::rational::Rational;
use super::value::Constant;
use super::vocabulary::{TypeId, TypeKind};
use crate::base::budget::Budget;
use crate::base::error::Result;
use crate::bits::{Indices, Relation, all_tuples, rank, volume};

/// The values of a symbol on the tuples that are listed, and perhaps one value for all the rest.
#[derive(Clone, Debug)]
pub(crate) struct Table {
    /// The size of the domain of each argument.
    pub shape: Indices,
    pub listed: Listed,
    pub rest: Option<Constant>,
}

#[derive(Clone, Debug)]
pub(crate) enum Listed {
    /// Two disjoint sets.
    Predicate {
        holds: Arc<Relation>,
        fails: Arc<Relation>,
    },
    Function(Mapping),
}

/// The listed values of a function.
#[derive(Clone, Debug)]
pub(crate) struct Mapping {
    pub range: TypeId,
    /// The tuple of each value. `None` lists all tuples, in order.
    pub keys: Option<Arc<Relation>>,
    /// The [code](Constant::code) of each value, unless the range is real.
    pub codes: Arc<[i64]>,
    /// Each value, if the range is real.
    pub reals: Arc<[Rational]>,
    /// The least and the greatest code.
    pub bounds: [i64; 2],
}

impl Mapping {
    pub fn len(&self) -> usize {
        self.codes.len() + self.reals.len()
    }

    #[inline]
    pub fn value(&self, position: usize) -> Constant {
        match self.range.kind() {
            TypeKind::Reals => Constant::Real(self.reals[position]),
            _ => Constant::decode(self.range, self.codes[position]),
        }
    }
}

impl Table {
    /// The predicate that is `truth` exactly on `relation`.
    pub fn predicate(relation: Arc<Relation>, truth: bool) -> Self {
        let shape = relation.shape().into();
        let none = Relation::empty(relation.shape());
        let listed = if truth {
            Listed::Predicate { holds: relation, fails: none }
        } else {
            Listed::Predicate { holds: none, fails: relation }
        };
        Self { shape, listed, rest: Some(Constant::Bool(!truth)) }
    }

    /// The value on a tuple inside the shape, or `None` if it is open.
    #[inline]
    pub fn get(&self, tuple: &[u32]) -> Option<Constant> {
        match &self.listed {
            Listed::Predicate { holds, .. } if holds.contains(tuple) => Some(Constant::Bool(true)),
            Listed::Predicate { fails, .. } if fails.len() > 0 && fails.contains(tuple) => {
                Some(Constant::Bool(false))
            }
            Listed::Predicate { .. } => self.rest,
            Listed::Function(mapping) => match &mapping.keys {
                None => Some(mapping.value(rank(tuple, &self.shape))),
                Some(keys) => match keys.position(tuple) {
                    Some(position) => Some(mapping.value(position)),
                    None => self.rest,
                },
            },
        }
    }

    pub fn listed_len(&self) -> usize {
        match &self.listed {
            Listed::Predicate { holds, fails } => holds.len() + fails.len(),
            Listed::Function(mapping) => mapping.len(),
        }
    }

    /// Whether there are tuples that are not listed.
    pub fn has_rest(&self) -> bool {
        (self.listed_len() as u128) < volume(&self.shape)
    }

    /// Whether some tuple gets its value from `rest`.
    pub fn uses_rest(&self) -> bool {
        self.rest.is_some() && self.has_rest()
    }

    /// Whether every tuple has a value.
    pub fn is_complete(&self) -> bool {
        self.rest.is_some() || !self.has_rest()
    }

    /// The listed tuples with their values. For a predicate the true ones come first.
    pub fn entries(&self) -> Box<dyn Iterator<Item = (Indices, Constant)> + Send + '_> {
        match &self.listed {
            Listed::Predicate { holds, fails } => {
                let holds = holds.tuples().map(|tuple| (tuple, Constant::Bool(true)));
                Box::new(holds.chain(fails.tuples().map(|tuple| (tuple, Constant::Bool(false)))))
            }
            Listed::Function(mapping) => {
                let values = (0..mapping.len()).map(|position| mapping.value(position));
                match &mapping.keys {
                    Some(keys) => Box::new(keys.tuples().zip(values)),
                    None => Box::new(all_tuples(&self.shape).zip(values)),
                }
            }
        }
    }

    /// The tuples that a predicate is true of, in order. A function has none.
    pub fn true_tuples(&self) -> Box<dyn Iterator<Item = Indices> + '_> {
        const TRUE: Option<Constant> = Some(Constant::Bool(true));
        match &self.listed {
            Listed::Function(_) => Box::new(std::iter::empty()),
            Listed::Predicate { .. } if self.rest == TRUE => {
                Box::new(all_tuples(&self.shape).filter(|tuple| self.get(tuple) == TRUE))
            }
            Listed::Predicate { holds, .. } => Box::new(holds.tuples()),
        }
    }

    /// The first tuple that is not listed.
    pub fn first_unlisted(&self) -> Option<Indices> {
        if !self.has_rest() {
            return None;
        }
        let listed = Self { rest: None, ..self.clone() };
        all_tuples(&self.shape).find(|tuple| listed.get(tuple).is_none())
    }

    /// A tuple to which the two tables give different values.
    pub fn conflict(&self, other: &Self, budget: &Budget) -> Result<Option<Indices>> {
        let mut meter = budget.meter();
        for (one, another) in [(self, other), (other, self)] {
            for (tuple, value) in one.entries() {
                meter.spend(4)?;
                if another.get(&tuple).is_some_and(|known| known != value) {
                    return Ok(Some(tuple));
                }
            }
        }
        if self.rest.is_some() && other.rest.is_some() && self.rest != other.rest {
            // This ends soon: only listed tuples can agree.
            for tuple in all_tuples(&self.shape) {
                meter.spend(4)?;
                if self.get(&tuple) != other.get(&tuple) {
                    return Ok(Some(tuple));
                }
            }
        }
        Ok(None)
    }
}
