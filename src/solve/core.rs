//! Finding which sentences contradict each other.

use super::solver::Solver;
use crate::{BitVecGrounder, ErrorKind, Grounder, Limit, Result, Structure, Theory};

impl Solver {
    /// The indices of sentences that have no model together with `structure`, or `None` if the theory has one.
    ///
    /// None of them can be left out, unless the solver cannot decide the theory without it. Sets of
    /// sentences are ground afresh, so a definition that only fed the others is named too.
    ///
    /// # Errors
    /// Those of grounding and solving the whole theory, and if time runs out.
    pub fn unsat_core(&self, theory: &Theory, structure: &Structure) -> Result<Option<Vec<usize>>> {
        let options = self.options.started();
        let has_model = |sentences: &[usize]| {
            let part = Theory::new(
                theory.vocabulary(),
                sentences.iter().map(|&at| theory.sentences()[at].clone()),
            )?;
            let grounding =
                BitVecGrounder::with_options(options.clone()).ground(&part, structure)?;
            grounding.truth().map_or_else(|| self.start(&grounding, &options)?.has_model(), Ok)
        };
        let mut core: Vec<usize> = (0..theory.sentences().len()).collect();
        if has_model(&core)? {
            return Ok(None);
        }
        // Leaving out ever smaller runs takes few solver calls when the core is small.
        let mut run = core.len();
        while run > 0 {
            let mut start = 0;
            while start < core.len() {
                let rest = [&core[..start], &core[core.len().min(start + run)..]].concat();
                match has_model(&rest) {
                    Ok(false) => core = rest,
                    Err(error)
                        if matches!(
                            error.kind(),
                            ErrorKind::Limit(Limit::Deadline | Limit::Cancelled)
                        ) =>
                    {
                        return Err(error);
                    }
                    Ok(true) | Err(_) => start += run,
                }
            }
            run = if run == 1 { 0 } else { run.div_ceil(2) };
        }
        Ok(Some(core))
    }
}
