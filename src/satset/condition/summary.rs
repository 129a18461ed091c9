//! What the planner needs to know of a term or condition without looking inside.

use smallvec::SmallVec;

use super::var::{Var, slots};
use crate::logic::typed::Slots;

#[derive(Clone, Debug)]
pub(crate) struct Summary {
    /// The free variables.
    pub vars: SmallVec<[Var; 4]>,
    /// Their slots.
    pub free: Slots,
    /// The nodes, counting shared ones each time. It saturates.
    pub size: usize,
    /// Whether evaluating may overflow. It is then done last, on one tuple at a time, so that
    /// only a tuple which no guard hides can raise the error.
    pub may_overflow: bool,
    /// Whether it has a part that cannot be evaluated on a vector of tuples.
    pub is_scalar: bool,
    /// Whether it has a quantifier or aggregate.
    pub has_search: bool,
}

impl Summary {
    /// That of a node without parts.
    pub fn leaf() -> Self {
        Self {
            vars: SmallVec::new(),
            free: Slots::NONE,
            size: 1,
            may_overflow: false,
            is_scalar: false,
            has_search: false,
        }
    }

    /// That of a node with these parts.
    pub fn of(parts: &[&Summary]) -> Self {
        let mut summary = Self::leaf();
        for part in parts {
            summary.add_part(part);
        }
        summary
    }

    pub fn add_part(&mut self, part: &Summary) {
        for &var in &part.vars {
            self.add_var(var);
        }
        self.size = self.size.saturating_add(part.size);
        self.may_overflow |= part.may_overflow;
        self.is_scalar |= part.is_scalar;
        self.has_search |= part.has_search;
    }

    pub fn add_var(&mut self, var: Var) {
        if !var.is_in(self.free) {
            self.free = self.free | var.slots();
            self.vars.push(var);
        }
    }

    /// The same, for a node that cannot be evaluated on a vector of tuples.
    pub fn scalar(self) -> Self {
        Self { is_scalar: true, ..self }
    }

    /// That of a search for `vars` over this.
    pub fn binding(mut self, vars: &[Var]) -> Self {
        let free = self.free - slots(vars);
        self.vars.retain(|var| var.is_in(free));
        Self { free, is_scalar: true, has_search: true, ..self }
    }

    #[inline]
    pub fn reads(&self, var: Var) -> bool {
        var.is_in(self.free)
    }

    /// Whether `var` is its one free variable.
    pub fn reads_only(&self, var: Var) -> bool {
        self.free == var.slots()
    }

    pub fn is_closed(&self) -> bool {
        self.free.is_empty()
    }
}
