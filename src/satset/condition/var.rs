//! The engine's variables.

use crate::base::plan_log::NameId;
use crate::bits::Indices;
use crate::logic::typed::{Slot, Slots};

/// Estimates stop growing here, so that they can still be added and divided.
pub(in crate::satset) const MAX_TUPLES: f64 = 1e300;

/// A variable that takes the indices `0..size`.
///
/// Variables of different quantifiers can share a slot, but never where both are free.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Var {
    pub slot: Slot,
    pub size: u32,
    /// Only for showing plans.
    pub name: NameId,
}

impl Var {
    /// Stands in where there is no variable to bind, so that there is one row too.
    /// No formula uses its slot.
    pub const NONE: Self = Self { slot: Slot::MAX, size: 1, name: NameId::NONE };

    /// The set that holds only its slot.
    #[inline]
    pub fn slots(self) -> Slots {
        if self.slot == Self::NONE.slot { Slots::NONE } else { Slots::of(self.slot) }
    }

    #[inline]
    pub fn is_in(self, slots: Slots) -> bool {
        slots.meets(self.slots())
    }
}

impl PartialEq for Var {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        self.slot == other.slot && self.size == other.size
    }
}

pub(in crate::satset) fn slots(vars: &[Var]) -> Slots {
    let mut all = Slots::NONE;
    for var in vars {
        all = all | var.slots();
    }
    all
}

/// The number of tuples of values.
pub(in crate::satset) fn tuples(vars: &[Var]) -> f64 {
    let mut count = 1.0;
    for var in vars {
        count = f64::min(count * f64::from(var.size), MAX_TUPLES);
    }
    count
}

/// The shape of a relation on these variables.
pub(in crate::satset) fn shape_of(vars: &[Var]) -> Indices {
    vars.iter().map(|var| var.size).collect()
}
