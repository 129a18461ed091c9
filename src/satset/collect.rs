//! Whole searches, spread over threads: collecting a satisfying set, or finding its first tuple.

use std::sync::Arc;

use super::cond::Cond;
use super::facts::Var;
use super::machine::Machine;
use super::plan::Planner;
use super::search::Tasks;
use crate::base::budget::Meter;
use crate::base::error::Result;
use crate::base::parallel::{Emit, Flow, GO, STOP, in_order};
use crate::bits::{Indices, Relation, RelationBuilder, RowBuffer};

impl Planner<'_> {
    fn run<T: Send>(
        self,
        tasks: usize,
        work: impl Fn(usize, Meter<'_>, &mut Emit<'_, T>) -> Result<Flow> + Sync,
        consume: &mut Emit<'_, T>,
    ) -> Result<()> {
        if self.may_use_threads {
            return in_order(self.runtime, tasks, &work, consume).map(drop);
        }
        for task in 0..tasks {
            self.runtime.poll()?;
            if work(task, self.runtime.meter(), consume)?.is_break() {
                break;
            }
        }
        Ok(())
    }

    /// A tuple of `vars` that satisfies `cond`, which has no other variables. It is always the same one.
    pub fn first(self, vars: &[Var], cond: &Cond) -> Result<Option<Indices>> {
        let plan = self.plan_once(vars, cond)?;
        let tasks = Tasks::new(&plan, 0.0, self.runtime)?;
        let mut found = None;
        let work = |task, meter: Meter<'_>, emit: &mut Emit<'_, Indices>| {
            tasks.each_row(
                task,
                &mut Machine::with_meter(self.runtime, meter),
                true,
                &mut |machine, last, row| {
                    machine.each_value(last, row, &mut |machine| {
                        emit(vars.iter().map(|&var| machine.get(var)).collect()).map(|_| STOP)
                    })
                },
            )
        };
        self.run(tasks.len(), work, &mut |tuple| {
            found = Some(tuple);
            Ok(STOP)
        })?;
        Ok(found)
    }

    /// Adds the tuples of `vars` that satisfy `cond`, which has no other variables.
    pub fn collect(
        self,
        vars: &[Var],
        cond: &Cond,
        builder: &mut RelationBuilder<'_>,
    ) -> Result<()> {
        let plan = self.plan_once(vars, cond)?;
        let tasks = Tasks::new(&plan, 0.0, self.runtime)?;
        // Rows arrive in the plan's order of variables. Each other order gets a relation of its own.
        let mut others: Vec<(Vec<Var>, RelationBuilder<'_>)> = Vec::new();
        let work = |task, meter: Meter<'_>, emit: &mut Emit<'_, (usize, RowBuffer)>| {
            let mut rows = RowBuffer::default();
            let flow = tasks.each_row(
                task,
                &mut Machine::with_meter(self.runtime, meter),
                false,
                &mut |machine, last, row| {
                    rows.push(
                        tasks.vars(task).take_while(|&var| var != last).map(|var| machine.get(var)),
                        row,
                    );
                    if rows.is_full() { emit((task, std::mem::take(&mut rows))) } else { Ok(GO) }
                },
            )?;
            if flow.is_break() { Ok(STOP) } else { emit((task, rows)) }
        };
        self.run(tasks.len(), work, &mut |(task, rows)| {
            let order: Vec<Var> = tasks.vars(task).take(vars.len()).collect();
            if order != vars && others.last().is_none_or(|(last, _)| *last != order) {
                others.push((
                    order.clone(),
                    RelationBuilder::new(&shape(&order), &self.runtime.budget),
                ));
            }
            let target = others.last_mut().filter(|_| order != vars);
            let prefix_len = vars.len().saturating_sub(1);
            match target {
                Some((_, other)) => rows.add_to(other, prefix_len, &self.runtime.budget),
                None => rows.add_to(builder, prefix_len, &self.runtime.budget),
            }
            .map(|()| GO)
        })?;
        others.into_iter().try_for_each(|(order, other)| {
            let axes: Vec<usize> =
                vars.iter().filter_map(|var| order.iter().position(|other| other == var)).collect();
            builder.add_all(&*other.finish()?.index(
                &axes,
                self.runtime.tuning.dense,
                &self.runtime.budget,
            )?)
        })
    }
}

pub(super) fn shape(vars: &[Var]) -> Indices {
    vars.iter().map(|var| var.size).collect()
}

/// The satisfying set of `cond` over `vars`.
pub(super) fn tabulate(planner: Planner<'_>, vars: &[Var], cond: &Cond) -> Result<Arc<Relation>> {
    let mut builder = RelationBuilder::new(&shape(vars), &planner.runtime.budget);
    planner.collect(vars, cond, &mut builder)?;
    builder.finish()
}

/// Whether the tuples of `vars` that fail `cond` are so much fewer that they should be stored instead.
pub(crate) fn is_mostly_true(vars: &[Var], cond: &Cond) -> bool {
    let share =
        |cond: &Cond| super::estimate::selectivity(&cond.clarified(2), super::facts::slots(vars));
    super::facts::tuples(vars) > 1e6 && share(&cond.not()) < 0.01 * share(cond)
}
