//! The embedded SAT solver.

use std::cell::Cell;

use batsat::{Callbacks, Lit, SolverInterface, SolverOpts, lbool};
use hashbrown::HashSet;

use super::{Assignment, Session};
use crate::base::budget::Budget;
use crate::{ClauseSink, Cnf, Error, ErrorKind, Grounding, Meaning, Options, Result};

/// Stops the search when the budget says so.
struct Watch {
    budget: Budget,
    calls: Cell<u32>,
    /// Once set it stays, for the solver asks again on its way out.
    is_stopped: Cell<bool>,
}

impl Callbacks for Watch {
    fn stop(&self) -> bool {
        // It is asked at every decision, which can take less time than reading the clock.
        self.calls.set(self.calls.get().wrapping_add(1));
        self.is_stopped.set(
            self.is_stopped.get()
                || self.calls.get().is_multiple_of(16) && self.budget.poll().is_err(),
        );
        self.is_stopped.get()
    }
}

struct Engine {
    solver: batsat::Solver<Watch>,
    clause: Vec<Lit>,
    /// A symmetric relation gives each short clause twice, and the solver would watch both.
    pairs: HashSet<[i32; 2]>,
}

impl Engine {
    fn literal(&mut self, literal: i32) -> Lit {
        Lit::new(self.solver.var_of_int(literal.unsigned_abs() - 1), literal > 0)
    }
}

impl ClauseSink for Engine {
    fn add_clause(&mut self, literals: &[i32]) -> Result<()> {
        if let [a, b] = *literals
            && !self.pairs.insert([a.min(b), a.max(b)])
        {
            return Ok(());
        }
        self.clause.clear();
        for &literal in literals {
            let literal = self.literal(literal);
            self.clause.push(literal);
        }
        self.solver.add_clause_reuse(&mut self.clause);
        Ok(())
    }
}

struct Embedded<'a> {
    grounding: &'a Grounding,
    cnf: Cnf<'a>,
    engine: Engine,
}

pub(super) fn start<'a>(
    grounding: &'a Grounding,
    options: &Options,
) -> Result<Box<dyn Session<'a> + 'a>> {
    let watch = Watch {
        budget: Budget::new(options, 0),
        calls: Cell::new(0),
        is_stopped: Cell::new(false),
    };
    let solver = batsat::Solver::new(SolverOpts::default(), watch);
    let mut engine = Engine { solver, clause: Vec::new(), pairs: HashSet::new() };
    let cnf = Cnf::encode_with(grounding, &mut engine, options)?;
    engine.pairs = HashSet::new();
    // A variable that is in no clause still needs a value.
    if cnf.variables() > 0 {
        engine.literal(cnf.variables() as i32);
    }
    Ok(Box::new(Embedded { grounding, cnf, engine }))
}

impl<'a> Session<'a> for Embedded<'a> {
    fn check(&mut self) -> Result<bool> {
        self.engine.solver.cb().budget.poll()?;
        let answer = self.engine.solver.solve_limited(&[]);
        if answer != lbool::UNDEF {
            return Ok(answer == lbool::TRUE);
        }
        self.engine.solver.cb().budget.poll()?;
        Err(Error::new(ErrorKind::Undecided, "the embedded solver gave up"))
    }

    fn take_model(&mut self) -> Result<Assignment<'a>> {
        let model = self.engine.solver.get_model();
        let is_true = |variable: i32| model[variable as usize - 1] == lbool::TRUE;
        let own = self.grounding.cells().filter(|(_, cell)| !cell.is_helper());
        let assignment =
            own.filter_map(|(id, _)| Some((id, self.cnf.value(id, is_true)?))).collect();
        let telling = self.cnf.meanings().filter(|(variable, cell, meaning)| {
            !cell.is_helper() && (is_true(*variable) || !matches!(meaning, Meaning::Equals(_)))
        });
        let differs: Vec<i32> = telling
            .map(|(variable, ..)| if is_true(variable) { -variable } else { variable })
            .collect();
        self.engine.add_clause(&differs).map(|()| assignment)
    }
}
