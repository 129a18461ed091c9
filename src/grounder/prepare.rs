//! All that is settled before the first assertion: names are looked up, the definitions over known
//! symbols are computed, and the others become formulas.

use fixedbitset::FixedBitSet;

use super::definitions::reduce::reduce;
use super::method::Method;
use crate::ast::report::Statistics;
use crate::ast::sink::Outline;
use crate::base::error::Result;
use crate::base::runtime::Runtime;
use crate::logic::resolve::resolve_theory;
use crate::logic::structure::Structure;
use crate::logic::theory::{Checked, Theory};
use crate::logic::typed::{Expr, Op};

/// A theory that is ready to be instantiated. Each list has an entry for each of its sentences.
pub(super) struct Prepared {
    /// The sentences as they were written, with their names looked up.
    pub sentences: Vec<Checked>,
    /// What is left to instantiate: closed, normalised formulas with their tables attached. That
    /// is `true` for a definition that was computed and needs no further check.
    pub formulas: Vec<Expr>,
    /// What preparing cost.
    pub statistics: Vec<Statistics>,
    pub outline: Outline,
    /// The first sentence that was computed and has no model.
    pub failed_sentence: Option<usize>,
}

impl Prepared {
    /// The structure that the formulas are instantiated in, with the computed tables and the helpers.
    pub fn structure(&self) -> &Structure {
        self.outline.structure()
    }

    /// Whether the grounding is plain `false`, so that the formulas need not be instantiated.
    pub fn has_no_model(&self) -> bool {
        self.failed_sentence.is_some() || self.structure().has_impossible_function()
    }
}

/// Prepares `theory` for grounding against `given`. It recurses over the formulas, so call it
/// [within limits](super::limits::within_limits).
pub(super) fn prepare(
    method: Method,
    theory: &Theory,
    given: &Structure,
    runtime: &Runtime,
) -> Result<Prepared> {
    let sentences = resolve_theory(theory, given)?;
    let known = if method.reduces() { given.clone() } else { given.without_tables() };
    let reduced = reduce(method, theory, &sentences, known, runtime)?;
    let consulted = consulted_symbols(&reduced.formulas, &reduced.structure);
    Ok(Prepared {
        sentences,
        formulas: reduced.formulas,
        statistics: reduced.statistics,
        outline: Outline::new(reduced.structure, Some(theory), reduced.computed, consulted),
        failed_sentence: reduced.failure.map(|failure| failure.sentence),
    })
}

/// The symbols that can be left in the grounding: the open ones, and the known ones that are
/// applied to open arguments.
fn consulted_symbols(formulas: &[Expr], structure: &Structure) -> FixedBitSet {
    let mut consulted = FixedBitSet::with_capacity(structure.vocabulary().symbols().len());
    for formula in formulas {
        for node in formula.descendants() {
            if let Op::Apply(symbol, _) = node.op
                && !node.known
            {
                consulted.insert(symbol.index());
            }
        }
    }
    consulted
}
