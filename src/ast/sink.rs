//! Taking a grounding piece by piece.

use std::sync::Arc;

use fixedbitset::FixedBitSet;

use super::batch::Batch;
use crate::base::error::Result;
use crate::logic::structure::Structure;
use crate::logic::theory::Theory;
use crate::logic::vocabulary::{SymbolId, Vocabulary};

/// Takes a grounding as it is made, so that it never has to be in memory whole.
/// All calls come from the thread that called [`Grounder::stream`](crate::Grounder::stream).
/// An error ends the grounding.
///
/// ```
/// # use sli_ground::*;
/// struct Counter(usize);
///
/// impl Sink for Counter {
///     fn batch(&mut self, batch: &Batch) -> Result<()> {
///         self.0 += batch.assertions().len();
///         Ok(())
///     }
/// }
///
/// let kb: KnowledgeBase = "vocabulary { type N := {1..9}  p: N -> Bool } theory { !x: p(x). }".parse()?;
/// let mut counter = Counter(0);
/// BitVecGrounder::new().stream(&kb.theory, &kb.structure, &mut counter)?;
/// assert_eq!(counter.0, 9);
/// # Ok::<(), Error>(())
/// ```
pub trait Sink {
    /// Called once, before any batch.
    ///
    /// # Errors
    /// Any of the sink's own.
    fn start(&mut self, outline: &Outline) -> Result<()> {
        let _ = outline;
        Ok(())
    }

    /// Takes the next assertions. None follow one that is plain `false`.
    ///
    /// # Errors
    /// Any of the sink's own.
    fn batch(&mut self, batch: &Batch) -> Result<()>;

    /// Called once, after the last batch, unless there was an error.
    ///
    /// # Errors
    /// Any of the sink's own.
    fn finish(&mut self) -> Result<()> {
        Ok(())
    }
}

/// What is settled about a grounding before its first assertion. Cloning is cheap.
#[derive(Clone, Debug)]
pub struct Outline(Arc<Settled>);

#[derive(Debug)]
struct Settled {
    structure: Structure,
    /// `None` for a grounding from a [`GroundingBuilder`](crate::GroundingBuilder).
    theory: Option<Theory>,
    computed: FixedBitSet,
    consulted: FixedBitSet,
}

impl Outline {
    /// `consulted` are the known symbols that may be applied to open arguments.
    pub(crate) fn new(
        structure: Structure,
        theory: Option<&Theory>,
        computed: FixedBitSet,
        consulted: FixedBitSet,
    ) -> Self {
        Self(Arc::new(Settled { structure, theory: theory.cloned(), computed, consulted }))
    }

    /// The domains and tables that were given, and the tables that were computed.
    /// Its vocabulary is the theory's, followed by any helpers, so the theory's ids are valid in it.
    #[inline]
    pub fn structure(&self) -> &Structure {
        &self.0.structure
    }

    /// Whether the grounder worked out the table of this symbol.
    pub fn is_computed(&self, symbol: SymbolId) -> bool {
        self.0.computed.contains(symbol.index())
    }

    /// Whether nodes may use this symbol: it is not wholly known, or is applied to open arguments.
    pub fn may_mention(&self, symbol: SymbolId) -> bool {
        self.0.consulted.contains(symbol.index()) || !self.structure().is_known(symbol)
    }

    /// The vocabulary without the helpers that the grounder added.
    pub(crate) fn user_vocabulary(&self) -> &Vocabulary {
        self.0.theory.as_ref().map_or(self.structure().vocabulary(), Theory::vocabulary)
    }

    /// Whether the two are clones of one outline.
    pub(crate) fn is_same(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }

    /// Names the sentence at `index` in an error that arose from it.
    #[cfg(feature = "cnf")]
    pub(crate) fn blame(&self, error: crate::Error, index: usize) -> crate::Error {
        match &self.0.theory {
            Some(theory) => crate::syntax::blame::blame(error, index, theory, self.structure()),
            None => error.in_sentence(index, Some(format!("in the sentence at index {index}"))),
        }
    }
}
