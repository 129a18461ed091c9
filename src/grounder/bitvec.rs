//! Grounding with satisfying sets: find the tuples that matter, and fill a template for each.

use super::evaluate::{Evaluator, ValueVisitor};
use super::output::{Output, Parcel};
use super::template::{Block, Template};
use crate::ast::builder::Formulas;
use crate::base::budget::Meter;
use crate::base::error::Result;
use crate::base::parallel::{Emit, Flow, GO, STOP, in_order};
use crate::bits::{Indices, RelationBuilder};
use crate::logic::junction::Junction;
use crate::logic::typed::{Binder, Expr, Op};
use crate::satset::Lowerer;
use crate::satset::Machine;
use crate::satset::Planner;
use crate::satset::Tasks;
use crate::satset::is_mostly_true;

/// The steps for each node of a template, with the sink's share.
const NODE_COST: f64 = 2.0;

/// Asserts a closed, normalised formula.
pub(super) fn ground(
    formula: &Expr,
    lowerer: &mut Lowerer<'_>,
    output: &mut Output<'_, '_>,
) -> Result<Flow> {
    ground_block(&Block::new(Junction::All, formula), lowerer, output)
}

/// `∀` distributes over `∧`, so each conjunct can have the search that suits it.
fn ground_block(
    block: &Block,
    lowerer: &mut Lowerer<'_>,
    output: &mut Output<'_, '_>,
) -> Result<Flow> {
    let body = &block.body;
    let is_plain = |conjunct: &&Expr| {
        let has_search = |node: &Expr| {
            !node.op.binders().is_empty()
                || matches!(node.op, Op::Or) && node.args.iter().any(|arg| arg.known)
        };
        block.has_variables()
            && !conjunct.known
            && conjunct.free == body.free
            && !conjunct.descendants().any(has_search)
    };
    if !matches!(body.op, Op::And) || body.args.iter().all(|conjunct| is_plain(&conjunct)) {
        return instantiate(block, lowerer, output);
    }
    let (plain, others): (Vec<&Expr>, Vec<&Expr>) = body.args.iter().partition(is_plain);
    let plain = (!plain.is_empty()).then(|| Expr::and(plain.into_iter().cloned()));
    for conjunct in others.into_iter().cloned().chain(plain) {
        if ground_block(&block.clone().with_body(conjunct), lowerer, output)?.is_break() {
            return Ok(STOP);
        }
    }
    Ok(GO)
}

fn instantiate(
    block: &Block,
    lowerer: &mut Lowerer<'_>,
    output: &mut Output<'_, '_>,
) -> Result<Flow> {
    let (runtime, (vars, matters)) = (output.runtime, block.search(lowerer)?);
    if matters.as_truth() == Some(false) {
        return Ok(GO);
    }
    let template = Template::compile(&block.body, lowerer)?;
    let plan = Planner::new(runtime).plan_once(&vars, &matters)?;
    let tasks = Tasks::new(&plan, NODE_COST * block.body.size as f64, runtime)?;
    let run = |task: usize, meter: Meter<'_>, output: &mut Output<'_, '_>| {
        tasks.each_row(task, &mut Machine::with_meter(runtime, meter), &mut |machine, var, row| {
            machine.each_value(var, row, &mut |machine| {
                let mark = output.builder.mark();
                let instance = template.instantiate(machine, output)?;
                output.instances += 1;
                output.assert(instance.value, mark)
            })
        })
    };
    if tasks.len() <= 1 {
        return if tasks.len() == 0 { Ok(GO) } else { run(0, runtime.meter(), output) };
    }
    // Each task makes its own batches, so they are the same on any number of threads.
    if output.flush()?.is_break() {
        return Ok(STOP);
    }
    let (spares, sentence) = (output.spares, output.sentence);
    let work = |task: usize, meter: Meter<'_>, emit: &mut Emit<'_, Parcel>| {
        let mut own = Output::new(spares, Formulas::Simplified, runtime, emit);
        own.sentence = sentence;
        let flow = run(task, meter, &mut own)?;
        runtime.advance(1.0 / tasks.len() as f64);
        if flow.is_break() { Ok(STOP) } else { own.finish() }
    };
    in_order(runtime, tasks.len(), &work, &mut |parcel| output.forward(parcel))
}

impl Evaluator for Lowerer<'_> {
    fn collect(
        &mut self,
        binders: &[Binder],
        formula: &Expr,
        tuples: &mut RelationBuilder<'_>,
    ) -> Result<()> {
        Planner::new(self.runtime).collect(&self.vars(binders)?, &self.formula(formula)?, tuples)
    }

    fn each_value(
        &mut self,
        binders: &[Binder],
        formula: &Expr,
        term: &Expr,
        visit: &mut ValueVisitor<'_>,
    ) -> Result<Flow> {
        let (vars, value) = (self.vars(binders)?, self.term(term)?);
        let plan = Planner::new(self.runtime).plan_once(&vars, &self.formula(formula)?)?;
        Machine::new(self.runtime).each_tuple(&plan, &mut |machine| {
            let tuple: Indices = vars.iter().map(|&var| machine.get(var)).collect();
            machine.constant(&value, term.ty)?.map_or(Ok(GO), |value| visit(&tuple, value))
        })
    }

    fn is_mostly_true(&mut self, binders: &[Binder], formula: &Expr) -> Result<bool> {
        Ok(is_mostly_true(&self.vars(binders)?, &self.formula(formula)?))
    }
}
