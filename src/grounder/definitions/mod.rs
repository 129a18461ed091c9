//! Taking definitions out of a theory: those over known symbols are computed, and the others
//! become formulas.

mod acyclic;
mod clause;
mod completion;
mod component;
mod compute;
mod derived;
mod fixpoint;
mod heads;
mod program;
mod watch;

use std::sync::Arc;
use std::time::Instant;

use fixedbitset::FixedBitSet;

use self::component::{Component, components};
use self::compute::{Mismatch, compute};
use super::Method;
use crate::ast::report::Statistics;
use crate::base::error::Result;
use crate::base::progress::Phase;
use crate::base::runtime::Runtime;
use crate::logic::structure::Structure;
use crate::logic::theory::{Checked, Theory};
use crate::logic::typed::{Binder, Expr};
use crate::syntax::blame::blame;

/// A theory without definitions, that has the same models but for helper symbols.
pub(super) struct Reduced {
    /// With the computed tables, and the helpers in its vocabulary.
    pub structure: Structure,
    pub computed: FixedBitSet,
    /// For each sentence a closed, normalised formula with its tables attached.
    pub formulas: Vec<Expr>,
    pub statistics: Vec<Statistics>,
    /// The first sentence that was computed and has no model.
    pub failure: Option<Failure>,
}

pub(super) struct Failure {
    pub sentence: usize,
    /// The arguments on which a defined symbol has no value, two, or another than it is given.
    pub at: Vec<(Binder, u32)>,
}

/// Fails if the sentence is a definition of a kind that is not supported.
pub(super) fn check(sentence: &Checked, structure: &Structure) -> Result<()> {
    components(sentence, structure).map(drop)
}

pub(super) fn reduce(
    method: Method,
    theory: &Theory,
    sentences: &[Checked],
    structure: Structure,
    runtime: &Runtime,
) -> Result<Reduced> {
    let given = structure.without_tables();
    let mut scratch = given.clone();
    let blamed = |index: usize| {
        let given = &given;
        move |error| blame(error, index, theory, given)
    };
    let mut parts: Vec<(usize, Component)> = Vec::new();
    for (index, sentence) in sentences.iter().enumerate() {
        let found = runtime
            .poll()
            .and_then(|()| components(sentence, &structure))
            .map_err(blamed(index))?;
        parts.extend(found.into_iter().map(|component| (index, component)));
    }
    let mut reduced = Reduced {
        computed: FixedBitSet::with_capacity(structure.vocabulary().symbols().len()),
        structure,
        formulas: Vec::new(),
        statistics: (0..sentences.len())
            .map(|sentence| Statistics { sentence, ..Statistics::default() })
            .collect(),
        failure: None,
    };
    let mut formulas: Vec<Vec<Expr>> =
        sentences
            .iter()
            .map(|sentence| {
                if let Checked::Formula(formula) = sentence {
                    vec![formula.clone()]
                } else {
                    vec![]
                }
            })
            .collect();

    let mut schedule = Schedule::new(&parts, &reduced.structure);
    let mut is_done = vec![false; parts.len()];
    while let Some(part) = schedule.next().filter(|_| method != Method::Unreduced) {
        let ((sentence, component), started) = (&parts[part], Instant::now());
        let is_equivalence = matches!(sentences[*sentence], Checked::Formula(_));
        if is_equivalence && reduced.structure.is_known(component.symbols[0]) {
            continue;
        }
        runtime.begin(*sentence, sentences.len(), Phase::Defining);
        let outcome = reduced
            .adopt(*sentence, component, method, &mut scratch, runtime)
            .map_err(blamed(*sentence))?;
        if is_equivalence {
            formulas[*sentence].clear();
        }
        is_done[part] = true;
        match outcome {
            Ok(()) => {
                formulas[*sentence].extend(
                    component
                        .is_recursive()
                        .then(|| completion::values_in_range(component, &given))
                        .flatten(),
                );
                component.symbols.iter().for_each(|&symbol| schedule.learn(symbol.index()));
            }
            Err(_)
                if reduced
                    .failure
                    .as_ref()
                    .is_some_and(|earlier| earlier.sentence <= *sentence) => {}
            Err(Mismatch(symbol, tuple)) => {
                let at = component.head(symbol).iter().cloned().zip(tuple).collect();
                reduced.failure = Some(Failure { sentence: *sentence, at });
            }
        }
        reduced.statistics[*sentence].time += started.elapsed();
    }

    for ((sentence, component), _) in parts.iter().zip(is_done).filter(|(_, is_done)| !is_done) {
        if matches!(sentences[*sentence], Checked::Definition(..)) && reduced.failure.is_none() {
            let started = Instant::now();
            runtime.begin(*sentence, sentences.len(), Phase::Defining);
            formulas[*sentence].push(
                completion::encode(
                    component,
                    method,
                    &mut reduced.structure,
                    &mut scratch,
                    runtime,
                )
                .map_err(blamed(*sentence))?,
            );
            reduced.statistics[*sentence].time += started.elapsed();
        }
    }
    for (index, parts) in formulas.into_iter().enumerate() {
        runtime.poll().map_err(blamed(index))?;
        reduced.formulas.push(Expr::and(parts).with_tables(&reduced.structure).normalised());
    }
    Ok(reduced)
}

impl Reduced {
    /// Computes a component, and takes its tables if they agree with what is known already.
    fn adopt(
        &mut self,
        sentence: usize,
        component: &Component,
        method: Method,
        scratch: &mut Structure,
        runtime: &Runtime,
    ) -> Result<Result<(), Mismatch>> {
        let tables = match compute(component, method, &self.structure, scratch, runtime)? {
            Ok(tables) => tables,
            Err(mismatch) => return Ok(Err(mismatch)),
        };
        for (&symbol, table) in component.symbols.iter().zip(tables) {
            self.statistics[sentence].instances += table.listed_len() as u64;
            if let Some(known) = self.structure.table(symbol)
                && let Some(tuple) = known.conflict(&table, &runtime.budget)?
            {
                return Ok(Err(Mismatch(symbol, tuple)));
            }
            if !self.structure.is_known(symbol) {
                self.computed.insert(symbol.index());
                self.structure.set_table(symbol, Arc::new(table));
            }
        }
        Ok(Ok(()))
    }
}

/// The order in which components come to depend on known symbols alone.
struct Schedule {
    ready: std::collections::VecDeque<usize>,
    /// For each component how many symbols it waits for, and for each symbol who waits for it.
    missing: Vec<usize>,
    waiting: Vec<Vec<usize>>,
}

impl Schedule {
    fn new(parts: &[(usize, Component)], structure: &Structure) -> Self {
        let mut waiting = vec![Vec::new(); structure.vocabulary().symbols().len()];
        let missing: Vec<usize> = parts
            .iter()
            .enumerate()
            .map(|(part, (_, component))| {
                let open =
                    component.parameters.iter().filter(|&&symbol| !structure.is_known(symbol));
                open.map(|symbol| waiting[symbol.index()].push(part)).count()
                    + usize::from(!component.has_one_model())
            })
            .collect();
        Self {
            ready: (0..parts.len()).filter(|&part| missing[part] == 0).collect(),
            missing,
            waiting,
        }
    }

    fn next(&mut self) -> Option<usize> {
        self.ready.pop_front()
    }

    fn learn(&mut self, symbol: usize) {
        for part in std::mem::take(&mut self.waiting[symbol]) {
            self.missing[part] -= 1;
            self.ready.extend((self.missing[part] == 0).then_some(part));
        }
    }
}
