//! Model expansion, with an embedded SAT solver or with z3 or cvc5 as a child process.

mod core;
mod count;
mod models;
#[cfg(feature = "smt")]
mod process;
#[cfg(feature = "sat")]
mod sat;
#[cfg(feature = "smt")]
mod smt;

use std::path::PathBuf;

pub use count::ModelCount;
pub use models::Models;

use crate::{Grounding, NodeId, Options, Result, Value};

/// Which solver to use.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Backend {
    /// The embedded SAT solver where the grounding fits clauses, and otherwise z3 or else cvc5,
    /// as far as their features are on.
    #[default]
    Auto,
    /// The embedded SAT solver, BatSat.
    #[cfg(feature = "sat")]
    Sat,
    /// The command `z3`.
    #[cfg(feature = "smt")]
    Z3,
    /// The command `cvc5`.
    #[cfg(feature = "smt")]
    Cvc5,
}

/// Finds models of a grounding.
///
/// ```
/// # use sli_ground::*;
/// # #[cfg(feature = "sat")] {
/// let kb: KnowledgeBase = "vocabulary { p, q: () -> Bool } theory { p() | q(). }".parse()?;
/// let grounding = ground(&kb.theory, &kb.structure)?;
/// for model in Solver::new(Backend::Auto).models(&grounding)? {
///     assert!(verify(&kb.theory, &model?)?.is_none());
/// }
/// assert_eq!(Solver::new(Backend::Auto).count(&grounding)?.to_u128(), Some(3));
/// # }
/// # Ok::<(), Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Solver {
    backend: Backend,
    options: Options,
    #[cfg_attr(not(feature = "smt"), allow(dead_code))]
    program: Option<PathBuf>,
}

/// The value of each cell that is not a helper's, in the order of the cells.
type Assignment<'a> = Vec<(NodeId, Value<'a>)>;

/// A solver that has the grounding.
trait Session<'a> {
    /// Whether there is a model that is not excluded.
    fn check(&mut self) -> Result<bool>;

    /// The model that the last check found. Later checks exclude it, whatever its helpers are.
    fn take_model(&mut self) -> Result<Assignment<'a>>;
}

impl Solver {
    /// A solver with the default options.
    pub fn new(backend: Backend) -> Self {
        Self { backend, ..Self::default() }
    }

    /// The same solver under these options. A time limit covers all that one call starts.
    pub fn with_options(self, options: Options) -> Self {
        Self { options, ..self }
    }

    /// Runs this program in place of the `z3` or `cvc5` on the `PATH`. With `Auto`, it stands for z3.
    #[cfg(feature = "smt")]
    pub fn with_program(self, program: impl Into<PathBuf>) -> Self {
        Self { program: Some(program.into()), ..self }
    }

    /// The models, as complete structures that differ over the theory's vocabulary.
    /// Each is sought when it is asked for. Dropping the iterator ends any child process.
    ///
    /// # Errors
    /// If the solver is missing or cannot take the grounding, and if a limit is hit.
    pub fn models<'a>(&self, grounding: &'a Grounding) -> Result<Models<'a>> {
        Ok(Models::new(grounding, self.start(grounding, &self.options.started())?))
    }

    fn start<'a>(
        &self,
        grounding: &'a Grounding,
        options: &Options,
    ) -> Result<Box<dyn Session<'a> + 'a>> {
        match self.backend {
            #[cfg(feature = "sat")]
            Backend::Sat => sat::start(grounding, options),
            #[cfg(feature = "smt")]
            Backend::Z3 | Backend::Cvc5 => {
                smt::start(&[self.backend], self.program.as_deref(), grounding, options)
            }
            Backend::Auto => self.start_any(grounding, options),
        }
    }

    #[cfg(not(feature = "smt"))]
    fn start_any<'a>(
        &self,
        grounding: &'a Grounding,
        options: &Options,
    ) -> Result<Box<dyn Session<'a> + 'a>> {
        sat::start(grounding, options)
    }

    #[cfg(feature = "smt")]
    fn start_any<'a>(
        &self,
        grounding: &'a Grounding,
        options: &Options,
    ) -> Result<Box<dyn Session<'a> + 'a>> {
        let child = || {
            smt::start(&[Backend::Z3, Backend::Cvc5], self.program.as_deref(), grounding, options)
        };
        #[cfg(feature = "sat")]
        {
            use crate::{ErrorKind, Limit};
            match sat::start(grounding, options) {
                Err(error)
                    if matches!(
                        error.kind(),
                        ErrorKind::Unsupported
                            | ErrorKind::Overflow
                            | ErrorKind::Limit(Limit::Memory | Limit::Nodes)
                    ) =>
                {
                    child().map_err(|missing| {
                        missing.with_note(format!(
                            "the embedded solver cannot serve: {}",
                            error.diagnostics()[0].message()
                        ))
                    })
                }
                started => started,
            }
        }
        #[cfg(not(feature = "sat"))]
        child()
    }
}
