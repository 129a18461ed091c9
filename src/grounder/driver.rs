//! One run of a grounder, from the theory to the last batch.

use std::cell::Cell;
use std::time::Instant;

use fixedbitset::FixedBitSet;

use super::definitions::{Reduced, reduce};
use super::naive::Interpreter;
use super::output::{Output, Parcel, Tally};
use super::size::least_nodes;
use super::{Method, bitvec, undefined};
use crate::ast::builder::{FALSE, Spares};
use crate::ast::collector::Collector;
use crate::ast::grounding::Grounding;
use crate::ast::partial::Partial;
use crate::ast::report::Report;
use crate::ast::sink::{Outline, Sink};
use crate::base::budget::Budget;
use crate::base::diagnostic::{Diagnostic, abridged};
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::options::Options;
use crate::base::parallel::{Flow, GO, STOP};
use crate::base::with_stack;
use crate::bits::{all_tuples, volume};
use crate::logic::expression::Variable;
use crate::logic::resolve::resolve_theory;
use crate::logic::structure::Structure;
use crate::logic::theory::{Checked, Theory};
use crate::logic::typed::Op;
use crate::logic::value::{Comparison, Constant};
use crate::logic::vocabulary::TypeId;
use crate::satset::lower::Lowerer;

/// Runs `work` with a budget for `theory`, and enough stack.
pub(super) fn within_limits<T>(
    theory: &Theory,
    options: &Options,
    work: impl FnOnce(&Budget) -> Result<T>,
) -> Result<T> {
    // Rewriting a definition and lowering add a few levels for each that is written.
    let budget = Budget::new(options, 2 * theory.depth() + 8);
    with_stack(budget.depth, || work(&budget))
}

pub(super) fn ground(
    method: Method,
    theory: &Theory,
    structure: &Structure,
    options: &Options,
) -> Result<Grounding> {
    within_limits(theory, options, |budget| {
        let mut collector = Collector::new(budget);
        let report = run(method, theory, structure, budget, &mut collector)?;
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
    within_limits(theory, options, |budget| run(method, theory, structure, budget, sink))
}

/// Checks, without grounding, that `theory` can be ground against `structure`, and gives the warnings.
///
/// # Errors
/// If the structure is over another vocabulary, lacks a domain, or lacks an element that the theory
/// names, and on a definition that is not supported.
pub fn validate(theory: &Theory, structure: &Structure) -> Result<Vec<Diagnostic>> {
    within_limits(theory, &Options::new(), |budget| {
        let (sentences, mut warnings) =
            (resolve_theory(theory, structure)?, theory.warnings().to_vec());
        for (index, sentence) in sentences.iter().enumerate() {
            super::definitions::check(sentence, structure)
                .map_err(|error| blame(error, index, theory, structure))?;
            budget.begin(index, sentences.len(), false);
            warnings.extend(warn(
                theory,
                index,
                sentence,
                structure,
                &mut Lowerer::new(structure, budget),
            )?);
        }
        Ok(warnings)
    })
}

fn warn(
    theory: &Theory,
    index: usize,
    sentence: &Checked,
    structure: &Structure,
    lowerer: &mut Lowerer<'_>,
) -> Result<Vec<Diagnostic>> {
    let found = undefined::warnings(sentence, structure, lowerer)?;
    Ok(found.into_iter().map(|warning| theory.sentences()[index].place_warning(warning)).collect())
}

/// Names the sentence in which an error arose, with the sizes of its variables' types.
pub(super) fn blame(error: Error, index: usize, theory: &Theory, structure: &Structure) -> Error {
    if matches!(error.kind(), ErrorKind::Io(_)) {
        return error;
    }
    let (sentence, vocabulary) = (&theory.sentences()[index], theory.vocabulary());
    let rules = sentence.definition().into_iter().flat_map(|definition| definition.rules());
    let quantified = sentence
        .expressions()
        .flat_map(|part| part.descendants())
        .flat_map(|node| node.kind().bound_variables());
    let mut sizes: Vec<String> = Vec::new();
    for (variable, ty) in rules
        .flat_map(|rule| rule.variables())
        .chain(quantified)
        .filter_map(|v: &Variable| Some((v.name(), v.ty()?)))
        .take(100)
    {
        let size = format!(
            "{variable} in {} ({})",
            vocabulary.type_name(ty),
            structure.domain(ty).map_or(0, |domain| domain.len())
        );
        sizes.extend(Some(size).filter(|size| sizes.len() < 12 && !sizes.contains(size)));
    }
    let over =
        if sizes.is_empty() { String::new() } else { format!(", over {}", sizes.join(", ")) };
    let note = format!("in the sentence `{}`{over}", abridged(sentence.display(vocabulary)));
    sentence.place_error(error).in_sentence(index, Some(note))
}

fn run(
    method: Method,
    theory: &Theory,
    given: &Structure,
    budget: &Budget,
    sink: &mut dyn Sink,
) -> Result<Report> {
    let sentences = resolve_theory(theory, given)?;
    let reduces = method != Method::Unreduced;
    let start = if reduces { given.clone() } else { given.without_tables() };
    let Reduced { structure, computed, formulas, mut statistics, failure } =
        reduce(method, theory, &sentences, start, budget)?;
    let blamed = |index: usize| move |error| blame(error, index, theory, given);

    let mut consulted = FixedBitSet::with_capacity(structure.vocabulary().symbols().len());
    for (index, formula) in formulas.iter().enumerate() {
        budget.expect_nodes(least_nodes(formula, &structure, reduces)).map_err(blamed(index))?;
        let applications = formula.descendants().filter(|node| !node.known);
        consulted.extend(applications.filter_map(|node| {
            if let Op::Apply(symbol, _) = node.op { Some(symbol.index()) } else { None }
        }));
    }
    let outline = Outline::new(structure, theory.vocabulary(), computed, consulted);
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
    let mut output = Output::new(&spares, reduces, budget, &mut emit);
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
        (Lowerer::new(structure, budget), Interpreter::new(structure, budget));
    interpreter.reduces = reduces;
    let mut warnings = theory.warnings().to_vec();
    for (index, formula) in formulas.iter().enumerate() {
        let started = Instant::now();
        budget.begin(index, formulas.len(), false);
        output.sentence = Some(index);
        if flow.is_continue() {
            flow = budget
                .poll()
                .and_then(|()| match method {
                    Method::BitVec => bitvec::ground(formula, &mut lowerer, &mut output),
                    Method::Naive | Method::Unreduced => interpreter.ground(formula, &mut output),
                })
                .map_err(blamed(index))?;
            budget.expect_nodes(output.builder.made() as f64).map_err(blamed(index))?;
        }
        let known = if reduces { structure } else { given };
        warnings.extend(
            warn(theory, index, &sentences[index], known, &mut lowerer).map_err(blamed(index))?,
        );
        let (own, sent, entry) = (output.take_tally(), sent.take(), &mut statistics[index]);
        entry.instances += own.instances + sent.instances;
        entry.nodes += own.nodes + sent.nodes;
        entry.time += started.elapsed();
    }
    let _ = output.flush().map_err(|error| {
        formulas.len().checked_sub(1).map_or(error.clone(), |last| blamed(last)(error))
    })?;
    sink.finish()?;
    statistics.sort_by_key(|entry| std::cmp::Reverse(entry.time));
    Ok(Report { warnings, statistics })
}

/// Asserts every known value of the structure.
fn assert_facts(structure: &Structure, output: &mut Output<'_, '_>) -> Result<Flow> {
    let mut meter = output.budget.meter();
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
                output.budget.expect_nodes(volume(&table.shape) as f64).map_err(note)?;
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
