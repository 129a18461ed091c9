//! Checking a theory against a structure without grounding it.

use super::definitions::reduce::check_supported;
use super::limits::within_limits;
use super::undefined::WarningFinder;
use crate::base::diagnostic::Diagnostic;
use crate::base::error::Result;
use crate::base::options::Options;
use crate::base::progress::Phase;
use crate::logic::resolve::resolve_theory;
use crate::logic::structure::Structure;
use crate::logic::theory::Theory;
use crate::syntax::blame::blame;

/// The steps for finding warnings. They are what the caller asks for, so there are more than in grounding.
const WARNING_STEPS: u64 = 1 << 24;

/// Checks, without grounding, that `theory` can be ground against `structure`, and gives the warnings.
///
/// # Errors
/// If the structure is over another vocabulary, lacks a domain, or lacks an element that the theory
/// names, and on a definition that is not supported.
pub fn validate(theory: &Theory, structure: &Structure) -> Result<Vec<Diagnostic>> {
    validate_with(theory, structure, &Options::new())
}

/// [`validate`] under `options`.
///
/// # Errors
/// As [`validate`], and if time runs out or the work is cancelled.
pub fn validate_with(
    theory: &Theory,
    structure: &Structure,
    options: &Options,
) -> Result<Vec<Diagnostic>> {
    within_limits(theory, options, |runtime| {
        let sentences = resolve_theory(theory, structure)?;
        let side_runtime = runtime.for_side_work();
        let mut finder = WarningFinder::new(theory, structure, &side_runtime);
        side_runtime.budget.allow_steps(WARNING_STEPS);
        for (index, sentence) in sentences.iter().enumerate() {
            runtime.begin(index, sentences.len(), Phase::Instantiating);
            let blamed = |error| blame(error, index, theory, structure);
            runtime.poll().map_err(blamed)?;
            check_supported(sentence, structure).map_err(blamed)?;
            finder.examine(index, sentence).map_err(blamed)?;
        }
        Ok(finder.into_warnings())
    })
}
