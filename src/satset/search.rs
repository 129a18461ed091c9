//! Running a plan: binding one variable after another, down to rows of the last.

use super::facts::Var;
use super::machine::Machine;
use super::plan::{Branch, Level, Plan};
use super::prefetch;
use super::step::Step;
use crate::base::error::Result;
use crate::base::parallel::{Flow, GO, STOP};
use crate::base::runtime::Runtime;
use crate::bits::{Set, Union, View};

/// Takes some values of the last variable, with the others bound in the machine. There is at least one.
pub(crate) type RowVisitor<'v, 'a> =
    dyn FnMut(&mut Machine<'a>, Var, View<'_>) -> Result<Flow> + 'v;

/// One run of a plan.
struct Walk<'w, 'v, 'a> {
    /// Whether the first result is likely to end it. Blocks then start small.
    hasty: bool,
    /// For a gather: the only values of the last variable that matter. Others may be visited too.
    wanted: Option<&'w Set<'a>>,
    visit: &'w mut RowVisitor<'v, 'a>,
}

/// The work of a plan that has no outer variables, cut into tasks by the values of its first variable.
/// The cuts depend on the input alone.
pub(crate) struct Tasks<'a> {
    /// Each branch with the values that the seeds of its first level leave.
    seeded: Vec<(&'a Branch, Set<'a>)>,
    /// A branch, and a range of those values.
    tasks: Vec<(usize, u32, u32)>,
}

impl<'a> Tasks<'a> {
    /// `result_cost` is the steps that the caller spends on each tuple.
    pub fn new(plan: &'a Plan, result_cost: f64, runtime: &'a Runtime) -> Result<Self> {
        let mut machine = Machine::new(runtime);
        let (mut seeded, mut tasks) = (Vec::new(), Vec::new());
        for branch in &plan.branches {
            let (Level { var, steps }, mut values) = (&branch.levels[0], Set::default());
            values.reset(0, var.size);
            if !machine.holds(&branch.precondition)?
                || !machine.seed(&steps.seeds, *var, &mut values)?
            {
                continue;
            }
            let cost = branch.cost + branch.results * result_cost;
            let count = (cost / runtime.tuning.task_cost).clamp(1.0, 4096.0) as usize;
            let ((mut start, end), view) = (values.extent(), values.view());
            let each =
                if let View::Sorted(list) = view { list.len() } else { (end - start) as usize }
                    .div_ceil(count);
            while start < end {
                let cut = cut(view, start, each as u32, end);
                tasks.push((seeded.len(), std::mem::replace(&mut start, cut), cut));
            }
            seeded.push((branch, values));
        }
        Ok(Self { seeded, tasks })
    }

    pub fn len(&self) -> usize {
        self.tasks.len()
    }

    /// The variables of a task, in the order in which they are bound.
    pub(super) fn vars(&self, task: usize) -> impl Iterator<Item = Var> {
        self.seeded[self.tasks[task].0].0.levels.iter().map(|level| level.var)
    }

    pub fn each_row(
        &self,
        task: usize,
        machine: &mut Machine<'a>,
        hasty: bool,
        visit: &mut RowVisitor<'_, 'a>,
    ) -> Result<Flow> {
        let (branch, mut start, end) = self.tasks[task];
        let (branch, values) = &self.seeded[branch];
        let (levels, walk) = (&branch.levels[..], &mut Walk { hasty, wanted: None, visit });
        let prefetches = prefetch::pays(levels) && levels[0].steps.filters.is_empty();
        machine.with_set(|machine, set| {
            while start < end {
                let cut =
                    if prefetches { cut(values.view(), start, prefetch::GROUP, end) } else { end };
                set.copy_from(values, std::mem::replace(&mut start, cut), cut, machine.simd);
                if prefetches {
                    prefetch::prefetch(levels, set.view());
                }
                if machine.blocks(levels, set, walk)?.is_break() {
                    return Ok(STOP);
                }
            }
            Ok(GO)
        })
    }
}

/// Where a block of about `amount` values that starts at `start` ends.
fn cut(values: View<'_>, start: u32, amount: u32, end: u32) -> u32 {
    match values.within(start, end) {
        View::Sorted(list) => list.get(amount as usize).copied().unwrap_or(end),
        _ => start.saturating_add(amount).min(end),
    }
}

impl<'a> Machine<'a> {
    /// Whether the plan has a tuple.
    pub fn any(&mut self, plan: &'a Plan) -> Result<bool> {
        let mut walk = Walk { hasty: true, wanted: None, visit: &mut |_, _, _| Ok(STOP) };
        self.walk(plan, &mut walk).map(|flow| flow.is_break())
    }

    pub(super) fn each_row(
        &mut self,
        plan: &'a Plan,
        visit: &mut RowVisitor<'_, 'a>,
    ) -> Result<Flow> {
        self.walk(plan, &mut Walk { hasty: false, wanted: None, visit })
    }

    /// Calls `visit` with the variables bound to each tuple in turn.
    #[inline]
    pub fn each_tuple(
        &mut self,
        plan: &'a Plan,
        visit: &mut impl FnMut(&mut Self) -> Result<Flow>,
    ) -> Result<Flow> {
        self.each_row(plan, &mut |machine, var, row| machine.each_value(var, row, visit))
    }

    /// Calls `visit` with `var` bound to each of `values` in turn.
    #[inline]
    pub fn each_value(
        &mut self,
        var: Var,
        values: View<'_>,
        visit: &mut impl FnMut(&mut Self) -> Result<Flow>,
    ) -> Result<Flow> {
        for index in values.iter() {
            self.meter.spend(2)?;
            self.set(var, index);
            if visit(self)?.is_break() {
                return Ok(STOP);
            }
        }
        Ok(GO)
    }

    /// Adds to `union` the `wanted` values that the last variable has in some tuple, and perhaps others that it has.
    pub(super) fn gather(
        &mut self,
        plan: &'a Plan,
        wanted: &Set<'a>,
        union: &mut Union,
    ) -> Result<()> {
        let (simd, mut rows) = (self.simd, 0_usize);
        let mut add = |machine: &mut Self, _, row: View<'_>| {
            union.add(row, simd);
            rows += 1;
            machine.meter.spend(row.weight() / 8)?;
            let Some(found) = union.bits().filter(|_| rows >= 16 && rows.is_power_of_two()) else {
                return Ok(GO);
            };
            // In a dense product, a few rows often cover everything.
            machine.with_set(|_, missing| {
                missing.copy_from(wanted, 0, u32::MAX, simd);
                missing.subtract(found, simd);
                Ok(if missing.is_empty(simd) { STOP } else { GO })
            })
        };
        self.walk(plan, &mut Walk { hasty: false, wanted: Some(wanted), visit: &mut add }).map(drop)
    }

    fn walk(&mut self, plan: &'a Plan, walk: &mut Walk<'_, '_, 'a>) -> Result<Flow> {
        for branch in &plan.branches {
            if self.holds(&branch.precondition)? && self.descend(&branch.levels, walk)?.is_break() {
                return Ok(STOP);
            }
        }
        Ok(GO)
    }

    fn descend(&mut self, levels: &'a [Level], walk: &mut Walk<'_, '_, 'a>) -> Result<Flow> {
        let Level { var, steps } = &levels[0];
        let wanted = walk.wanted.filter(|_| levels.len() == 1);
        // The inner loop of a Boolean matrix product: a row goes straight into the union.
        if let (Some(wanted), [], [Step::Row(row, false)]) =
            (wanted, &steps.seeds[..], &steps.filters[..])
            && !matches!(wanted.view(), View::Sorted(_))
        {
            let row = self.row(row)?;
            return (walk.visit)(self, *var, row);
        }
        // The slot may also belong to a variable of the search around this one.
        let outer = self.get(*var);
        let flow = self.with_set(|machine, set| {
            let (start, end) = wanted.map_or((0, var.size), Set::extent);
            set.reset(start, end);
            if !machine.seed(&steps.seeds, *var, set)? {
                return Ok(GO);
            }
            if let Some(wanted) = wanted {
                set.intersect(wanted.view(), machine.simd);
            }
            machine.blocks(levels, set, walk)
        });
        self.set(*var, outer);
        flow
    }

    /// Filters the values that the seeds left, in blocks that stay in the cache.
    #[inline]
    fn blocks(
        &mut self,
        levels: &'a [Level],
        set: &mut Set<'a>,
        walk: &mut Walk<'_, '_, 'a>,
    ) -> Result<Flow> {
        let (filters, largest) = (&levels[0].steps.filters, self.runtime.tuning.block);
        let mut amount = match filters.last() {
            None => u32::MAX,
            Some(Step::Row(..) | Step::Bound(..)) if walk.hasty => largest.min(1 << 12),
            Some(_) if walk.hasty => largest.min(64),
            Some(_) => largest,
        };
        let (mut start, end) = set.extent();
        if cut(set.view(), start, amount, end) == end {
            return self.block(levels, set, walk);
        }
        self.with_set(|machine, block| {
            while start < end {
                let cut = cut(set.view(), start, amount, end);
                block.copy_from(set, std::mem::replace(&mut start, cut), cut, machine.simd);
                if machine.block(levels, block, walk)?.is_break() {
                    return Ok(STOP);
                }
                amount = largest.min(amount * 4);
            }
            Ok(GO)
        })
    }

    #[inline]
    fn block(
        &mut self,
        levels: &'a [Level],
        set: &mut Set<'a>,
        walk: &mut Walk<'_, '_, 'a>,
    ) -> Result<Flow> {
        let (Level { var, steps }, deeper) = (&levels[0], &levels[1..]);
        if !steps.filters.is_empty() {
            self.meter.spend(set.view().weight() / 256)?;
        }
        if set.is_empty(self.simd) || !self.apply_all(&steps.filters, *var, set)? {
            return Ok(GO);
        }
        if deeper.is_empty() {
            return (walk.visit)(self, *var, set.view());
        }
        self.each_value(*var, set.view(), &mut |machine| machine.descend(deeper, walk))
    }
}
