//! Finding which sentences contradict each other.
//!
//! It starts from all sentences, and drops any chunk of them without which the rest still have no
//! model. The chunks halve down to single sentences, so a small core takes few calls of the solver.

use super::solver::Solver;
use crate::{BitVecGrounder, Error, ErrorKind, Grounder, Limit, Limits, Result, Structure, Theory};

impl Solver {
    /// The indices of sentences that have no model together with `structure`, or `None` if the theory has one.
    ///
    /// None of them can be left out, unless the solver cannot decide the theory without it. Sets of
    /// sentences are ground afresh, so a definition that only fed the others is named too.
    ///
    /// # Errors
    /// Those of grounding and solving the whole theory, and if time runs out.
    pub fn unsat_core(&self, theory: &Theory, structure: &Structure) -> Result<Option<Vec<usize>>> {
        let limits = self.start_limits();
        let mut core: Vec<usize> = (0..theory.sentences().len()).collect();
        if self.part_has_model(theory, &core, structure, &limits)? {
            return Ok(None);
        }
        let mut chunk = core.len();
        loop {
            let mut start = 0;
            while start < core.len() {
                let mut rest = core.clone();
                rest.drain(start..core.len().min(start + chunk));
                match self.part_has_model(theory, &rest, structure, &limits) {
                    Ok(false) => core = rest,
                    Err(error) if ends_all_work(&error) => return Err(error),
                    // Where the rest cannot be decided, the chunk stays too.
                    Ok(true) | Err(_) => start += chunk,
                }
            }
            if chunk <= 1 {
                return Ok(Some(core));
            }
            chunk = chunk.div_ceil(2);
        }
    }

    /// Whether the sentences at `indices` have a model.
    fn part_has_model(
        &self,
        theory: &Theory,
        indices: &[usize],
        structure: &Structure,
        limits: &Limits,
    ) -> Result<bool> {
        let sentences = indices.iter().map(|&index| theory.sentences()[index].clone());
        let part = Theory::new(theory.vocabulary(), sentences)?;
        let grounder = BitVecGrounder::with_options(limits.options().clone());
        let grounding = grounder.ground(&part, structure)?;
        match grounding.truth() {
            Some(truth) => Ok(truth),
            None => self.start(&grounding, limits)?.has_model(),
        }
    }
}

fn ends_all_work(error: &Error) -> bool {
    matches!(error.kind(), ErrorKind::Limit(Limit::Deadline | Limit::Cancelled))
}
