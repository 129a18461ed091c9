//! What the planner needs to know of a term or condition without looking inside.

use smallvec::SmallVec;

use crate::logic::typed::{Slot, Slots};

/// A variable that takes the indices `0..size`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Var {
    pub slot: Slot,
    pub size: u32,
}

impl Var {
    /// Stands in where a query has no variables, so that it has one row too. No formula uses its slot.
    pub const NONE: Self = Self { slot: Slot::MAX, size: 1 };

    pub fn set(self) -> Slots {
        if self == Self::NONE { Slots::NONE } else { Slots::of(self.slot) }
    }
}

pub(super) fn slots(vars: &[Var]) -> Slots {
    vars.iter().map(|var| var.set()).collect()
}

/// The number of tuples of values.
pub(super) fn tuples(vars: &[Var]) -> f64 {
    vars.iter().map(|var| f64::from(var.size)).product::<f64>().min(1e300)
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Facts {
    /// The free variables, as a list and as a set.
    pub vars: SmallVec<[Var; 4]>,
    pub free: Slots,
    /// The nodes, counting shared ones each time. It saturates.
    pub size: usize,
    /// Whether evaluating may overflow. It is then done last, on one tuple at a time, so that
    /// only a tuple which no guard hides can raise the error.
    pub risky: bool,
    /// Whether it has a part that cannot be evaluated on lanes.
    pub scalar: bool,
    /// Whether it has a quantifier or aggregate.
    pub searches: bool,
}

impl Facts {
    /// Those of a node with these parts.
    pub fn of<'a>(parts: impl IntoIterator<Item = &'a Facts>) -> Self {
        let mut all = Self { size: 1, ..Self::default() };
        for part in parts {
            part.vars.iter().for_each(|&var| all.add(var));
            all.size = all.size.saturating_add(part.size);
            all.risky |= part.risky;
            all.scalar |= part.scalar;
            all.searches |= part.searches;
        }
        all
    }

    pub fn add(&mut self, var: Var) {
        if !self.free.has(var.slot) {
            self.free = self.free | var.set();
            self.vars.push(var);
        }
    }

    /// Those of a search for `vars` over this.
    pub fn binding(mut self, vars: &[Var]) -> Self {
        let free = self.free - slots(vars);
        self.vars.retain(|var| free.has(var.slot));
        Self { free, scalar: true, searches: true, ..self }
    }
}
