//! One run of a grounder, from the theory to the last batch.

use std::cell::Cell;
use std::time::Instant;

use fixedbitset::FixedBitSet;

use super::definitions::{Reduced, reduce};
use super::limits::within_limits;
use super::naive::Interpreter;
use super::output::{Output, Parcel, Tally};
use super::size::least_nodes;
use super::undefined::WarningSearch;
use super::{Method, bitvec};
use crate::ast::builder::{FALSE, Formulas, Spares};
use crate::ast::collector::Collector;
use crate::ast::grounding::Grounding;
use crate::ast::partial::Partial;
use crate::ast::report::Report;
use crate::ast::sink::{Outline, Sink};
use crate::base::error::{Error, Result};
use crate::base::options::Options;
use crate::base::parallel::{Flow, GO, STOP};
use crate::base::progress::Phase;
use crate::base::runtime::Runtime;
use crate::bits::{all_tuples, volume};
use crate::logic::resolve::resolve_theory;
use crate::logic::structure::Structure;
use crate::logic::theory::Theory;
use crate::logic::typed::Op;
use crate::logic::value::{Comparison, Constant};
use crate::logic::vocabulary::TypeId;
use crate::satset::Lowerer;
use crate::syntax::blame::blame;

/// The steps for finding warnings, beyond those that each sentence earns. They take a few milliseconds.
const WARNING_STEPS: u64 = 1 << 18;

pub(super) fn ground(
    method: Method,
    theory: &Theory,
    structure: &Structure,
    options: &Options,
) -> Result<Grounding> {
    within_limits(theory, options, |runtime| {
        let mut collector = Collector::new(&runtime.budget);
        let report = run(method, theory, structure, runtime, &mut collector)?;
        Ok(collector.into_grounding(report))
    })
}

pub(super) fn stream(
    method: Method,
    theory: &Theory,
    structure: &Structure,
    options: &Options,
    sink: &mut dyn Sink,
) -> Result<Report> {
    within_limits(theory, options, |runtime| run(method, theory, structure, runtime, sink))
}

fn run(
    method: Method,
    theory: &Theory,
    given: &Structure,
    runtime: &Runtime,
    sink: &mut dyn Sink,
) -> Result<Report> {
    let sentences = resolve_theory(theory, given)?;
    let reduces = method != Method::Unreduced;
    let start = if reduces { given.clone() } else { given.without_tables() };
    let Reduced { structure, computed, formulas, mut statistics, failure } =
        reduce(method, theory, &sentences, start, runtime)?;
    let blamed = |index: usize| move |error| blame(error, index, theory, given);

    let mut consulted = FixedBitSet::with_capacity(structure.vocabulary().symbols().len());
    for formula in &formulas {
        let applications = formula.descendants().filter(|node| !node.known);
        consulted.extend(applications.filter_map(|node| {
            if let Op::Apply(symbol, _) = node.op { Some(symbol.index()) } else { None }
        }));
    }
    let outline = Outline::new(structure, Some(theory), computed, consulted);
    let structure = outline.structure();
    sink.start(&outline)?;

    let (sent, spares) = (Cell::new(Tally::default()), Spares::new(&outline));
    let mut emit = |(batch, tally): Parcel| {
        sent.set(Tally {
            instances: sent.get().instances + tally.instances,
            nodes: sent.get().nodes + tally.nodes,
        });
        if !batch.assertions().is_empty() {
            sink.batch(&batch)?;
        }
        spares.give_back(batch);
        Ok(GO)
    };
    let form = if reduces { Formulas::Simplified } else { Formulas::AsWritten };
    let mut output = Output::new(&spares, form, runtime, &mut emit);
    let mut flow = if failure.is_some() || structure.has_impossible_function() {
        output.sentence = failure.map(|failure| failure.sentence);
        output.assert(FALSE, output.builder.mark())?
    } else if reduces {
        GO
    } else {
        assert_facts(given, &mut output)?
    };
    let _ = (output.take_tally(), sent.take());

    let (mut lowerer, mut interpreter) =
        (Lowerer::new(structure, runtime), Interpreter::new(structure, runtime));
    interpreter.reduces = reduces;
    let side_runtime = runtime.for_side_work();
    side_runtime.budget.allow_steps(WARNING_STEPS);
    let known = if reduces { structure } else { given };
    let mut warnings = WarningSearch::new(theory, known, &side_runtime);
    for (index, formula) in formulas.iter().enumerate() {
        let started = Instant::now();
        let steps_before = runtime.budget.spent_steps();
        runtime.begin(index, formulas.len(), Phase::Instantiating);
        output.sentence = Some(index);
        if flow.is_continue() {
            runtime.budget.expect_nodes(least_nodes(formula, structure)).map_err(blamed(index))?;
            flow = runtime
                .poll()
                .and_then(|()| match method {
                    Method::BitVec => bitvec::ground(formula, &mut lowerer, &mut output),
                    Method::Naive | Method::Unreduced => interpreter.ground(formula, &mut output),
                })
                .map_err(blamed(index))?;
            runtime.budget.expect_nodes(output.builder.made() as f64).map_err(blamed(index))?;
        }
        let (own, sent, entry) = (output.take_tally(), sent.take(), &mut statistics[index]);
        entry.instances += own.instances + sent.instances;
        entry.nodes += own.nodes + sent.nodes;
        side_runtime
            .budget
            .allow_steps(runtime.budget.spent_steps() - steps_before + entry.instances);
        warnings.examine(index, &sentences[index]).map_err(blamed(index))?;
        entry.time += started.elapsed();
    }
    let _ = output.flush().map_err(|error| {
        formulas.len().checked_sub(1).map_or(error.clone(), |last| blamed(last)(error))
    })?;
    sink.finish()?;
    statistics.sort_by_key(|entry| std::cmp::Reverse(entry.time));
    Ok(Report { warnings: warnings.into_warnings(), statistics })
}

/// Asserts every known value of the structure.
fn assert_facts(structure: &Structure, output: &mut Output<'_, '_>) -> Result<Flow> {
    let mut meter = output.runtime.meter();
    for (symbol, table) in structure
        .vocabulary()
        .symbols()
        .filter_map(|symbol| Some((symbol, structure.table(symbol)?)))
    {
        let facts: Box<dyn Iterator<Item = _>> = match table.rest {
            Some(rest) => {
                let name = structure.vocabulary().symbol(symbol).name();
                let note = |error: Error| {
                    error.help(format!(
                        "the unreduced grounding has a fact for every tuple of `{name}`"
                    ))
                };
                output.runtime.budget.expect_nodes(volume(&table.shape) as f64).map_err(note)?;
                Box::new(
                    all_tuples(&table.shape)
                        .map(move |tuple| (tuple.clone(), table.get(&tuple).unwrap_or(rest))),
                )
            }
            None => table.entries(),
        };
        for (tuple, value) in facts {
            meter.spend(4)?;
            let (mark, builder) = (output.builder.mark(), &mut output.builder);
            let cell = builder.cell(symbol, tuple.iter().copied());
            let fact = match value {
                Constant::Bool(truth) => {
                    if truth {
                        cell
                    } else {
                        builder.not(cell)
                    }
                }
                _ => {
                    let sides = [Partial::total(cell), builder.known(Some(value))];
                    builder.combine(&Op::Compare(Comparison::Equal), TypeId::BOOL, &sides)?.value
                }
            };
            if output.assert(fact, mark)?.is_break() {
                return Ok(STOP);
            }
        }
    }
    Ok(GO)
}
