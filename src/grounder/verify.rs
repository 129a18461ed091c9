//! Checking that a structure satisfies a theory.

use std::fmt;

use super::Method;
use super::definitions::reduce;
use super::limits::within_limits;
use crate::base::diagnostic::abridged;
use crate::base::error::{Error, Result};
use crate::base::options::Options;
use crate::base::progress::Phase;
use crate::logic::expression::Variable;
use crate::logic::resolve::resolve_theory;
use crate::logic::structure::Structure;
use crate::logic::theory::Theory;
use crate::logic::typed::{Binder, Expr, Op};
use crate::logic::value::Value;
use crate::satset::Cond;
use crate::satset::Lowerer;
use crate::satset::Planner;
use crate::syntax::blame::blame;

/// A sentence that a structure does not satisfy. It displays as the sentence with its variables' values.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Violation<'a> {
    sentence: usize,
    text: String,
    values: Vec<(Variable, Value<'a>)>,
}

impl<'a> Violation<'a> {
    /// The index of the sentence in [`Theory::sentences`].
    pub fn sentence(&self) -> usize {
        self.sentence
    }

    /// Values of its outer universal variables for which it fails. For a definition, they are
    /// the arguments on which a defined symbol has the wrong value, or none.
    pub fn values(&self) -> &[(Variable, Value<'a>)] {
        &self.values
    }
}

impl fmt::Display for Violation<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "`{}` fails", self.text)?;
        self.values.iter().enumerate().try_for_each(|(at, (variable, value))| {
            write!(f, "{} {} = {value}", if at == 0 { " for" } else { "," }, variable.name())
        })
    }
}

/// The first sentence of `theory` that a complete `structure` does not satisfy, or `None` if it is a model.
/// The structure may have the vocabulary of a grounding of `theory`, whose helpers do not count.
///
/// ```
/// # use sli_ground::{KnowledgeBase, verify};
/// let kb: KnowledgeBase = "
///     vocabulary { type N := {1..3}  p: N -> Bool }
///     theory { !x in N: p(x). }
///     structure { p := {1, 3}. }
/// ".parse()?;
/// let violation = verify(&kb.theory, &kb.structure)?.unwrap();
/// assert_eq!(violation.to_string(), "`!x in N: p(x).` fails for x = 2");
/// # Ok::<(), sli_ground::Error>(())
/// ```
///
/// # Errors
/// If a symbol is not wholly known, and as [`Grounder::ground`](crate::Grounder::ground).
pub fn verify<'a>(theory: &Theory, structure: &'a Structure) -> Result<Option<Violation<'a>>> {
    verify_with(theory, structure, &Options::new())
}

/// [`verify`] under `options`.
///
/// # Errors
/// As [`verify`].
pub fn verify_with<'a>(
    theory: &Theory,
    model: &'a Structure,
    options: &Options,
) -> Result<Option<Violation<'a>>> {
    let mut structure = model.clone();
    if model.vocabulary().adds_only_helpers_to(theory.vocabulary()) {
        structure = structure.restricted_to(theory.vocabulary());
    }
    let structure = &structure;
    within_limits(theory, options, |runtime| {
        let (sentences, vocabulary) = (resolve_theory(theory, structure)?, theory.vocabulary());
        for symbol in vocabulary.symbols().filter(|&symbol| !structure.is_known(symbol)) {
            if !structure.shape(symbol)?.contains(&0) {
                return Err(Error::structure(format!(
                    "the structure is not complete: `{}` is not wholly known",
                    vocabulary.symbol(symbol).name()
                )));
            }
        }
        let reduced =
            reduce(Method::BitVec, theory, &sentences, structure.clone().completed()?, runtime)?;
        let mut lowerer = Lowerer::new(structure, runtime);
        for (index, formula) in reduced.formulas.iter().enumerate() {
            runtime.begin(index, sentences.len(), Phase::Instantiating);
            runtime.poll().map_err(|error| blame(error, index, theory, structure))?;
            let witness = match reduced.failure.as_ref().filter(|failure| failure.sentence == index)
            {
                Some(failure) => Some(failure.at.clone()),
                None => witness(formula, &[], &[], &mut lowerer)
                    .map_err(|error| blame(error, index, theory, structure))?,
            };
            if let Some(witness) = witness {
                let values = witness
                    .into_iter()
                    .map(|(binder, at)| (binder.variable(), model.element(binder.ty, at)))
                    .collect();
                return Ok(Some(Violation {
                    sentence: index,
                    text: abridged(theory.sentences()[index].display(vocabulary)),
                    values,
                }));
            }
        }
        Ok(None)
    })
}

/// Values of `binders`, and of the universal variables further in, for which `formula` and all `others` fail.
fn witness(
    formula: &Expr,
    binders: &[Binder],
    others: &[Expr],
    lowerer: &mut Lowerer<'_>,
) -> Result<Option<Vec<(Binder, u32)>>> {
    let is_universal = |arg: &Expr| matches!(arg.op, Op::Forall(_));
    match (&formula.op, formula.args.iter().rposition(is_universal)) {
        (Op::Forall(inner), _) => {
            witness(&formula.args[0], &[binders, inner].concat(), others, lowerer)
        }
        (Op::And, Some(_)) => formula
            .args
            .iter()
            .find_map(|conjunct| witness(conjunct, binders, others, lowerer).transpose())
            .transpose(),
        (Op::Or, Some(at)) => witness(
            &formula.args[at],
            binders,
            &[others, &formula.args[..at], &formula.args[at + 1..]].concat(),
            lowerer,
        ),
        _ => {
            let failing =
                others.iter().chain([formula]).map(|part| Ok(lowerer.formula(part)?.not()));
            let failing = Cond::and(failing.collect::<Result<Vec<_>>>()?);
            let tuple = Planner::new(lowerer.runtime).first(&lowerer.vars(binders)?, &failing)?;
            Ok(tuple.map(|tuple| binders.iter().cloned().zip(tuple).collect()))
        }
    }
}
