//! The embedded SAT solver.

use std::cell::{Cell, RefCell};

use batsat::{Callbacks, ClauseKind, Lit, SolverInterface, SolverOpts, lbool};
use hashbrown::HashSet;

use super::session::Engine;
use crate::base::budget::{Budget, Claim};
use crate::{ClauseSink, Cnf, Error, ErrorKind, Grounding, Meaning, Options, Result, Value};

/// The decisions between two looks at the limits. A decision can take less time than reading the clock.
const DECISIONS_PER_POLL: u32 = 16;

/// About what the solver takes for a clause, with its two watches.
fn clause_bytes(literals: usize) -> usize {
    32 + 4 * literals
}

/// Counts the solver's clauses, and stops its search at a limit.
struct Watch {
    budget: Budget,
    bytes: usize,
    claim: RefCell<Claim>,
    decisions: Cell<u32>,
    /// Once set it stays, for the solver asks again on its way out.
    is_stopped: Cell<bool>,
}

impl Watch {
    fn check_limits(&self) -> Result<()> {
        self.claim.borrow_mut().resize(self.bytes)?;
        self.budget.poll()
    }
}

impl Callbacks for Watch {
    fn on_new_clause(&mut self, literals: &[Lit], _: ClauseKind) {
        self.bytes += clause_bytes(literals.len());
    }

    fn on_delete_clause(&mut self, literals: &[Lit]) {
        self.bytes = self.bytes.saturating_sub(clause_bytes(literals.len()));
    }

    fn stop(&self) -> bool {
        self.decisions.set(self.decisions.get().wrapping_add(1));
        if self.decisions.get().is_multiple_of(DECISIONS_PER_POLL) && self.check_limits().is_err() {
            self.is_stopped.set(true);
        }
        self.is_stopped.get()
    }
}

/// The solver, as something that takes clauses.
struct BatSat {
    solver: batsat::Solver<Watch>,
    clause: Vec<Lit>,
    /// A symmetric relation gives each short clause twice, and the solver would watch both.
    pairs: HashSet<[i32; 2]>,
}

impl BatSat {
    fn literal(&mut self, literal: i32) -> Lit {
        Lit::new(self.solver.var_of_int(literal.unsigned_abs() - 1), literal > 0)
    }

    fn is_true(&self, variable: i32) -> bool {
        self.solver.get_model()[variable as usize - 1] == lbool::TRUE
    }
}

impl ClauseSink for BatSat {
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
        self.solver.cb_mut().bytes += clause_bytes(literals.len());
        self.solver.add_clause_reuse(&mut self.clause);
        Ok(())
    }
}

struct Embedded<'a> {
    grounding: &'a Grounding,
    cnf: Cnf<'a>,
    batsat: BatSat,
}

pub(super) fn start<'a>(
    grounding: &'a Grounding,
    options: &Options,
) -> Result<Box<dyn Engine<'a> + 'a>> {
    let budget = Budget::new(options);
    let watch = Watch {
        bytes: 0,
        claim: RefCell::new(budget.claim()),
        decisions: Cell::new(0),
        is_stopped: Cell::new(false),
        budget,
    };
    let solver = batsat::Solver::new(SolverOpts::default(), watch);
    let mut batsat = BatSat { solver, clause: Vec::new(), pairs: HashSet::new() };
    let cnf = Cnf::encode_with(grounding, &mut batsat, options)?;
    batsat.pairs = HashSet::new();
    // A variable that is in no clause still needs a value.
    if cnf.variables() > 0 {
        batsat.literal(cnf.variables() as i32);
    }
    Ok(Box::new(Embedded { grounding, cnf, batsat }))
}

impl<'a> Engine<'a> for Embedded<'a> {
    fn name(&self) -> &'static str {
        "the embedded solver"
    }

    fn check(&mut self) -> Result<bool> {
        let solver = &mut self.batsat.solver;
        solver.cb().check_limits()?;
        let answer = solver.solve_limited(&[]);
        if answer != lbool::UNDEF {
            return Ok(answer == lbool::TRUE);
        }
        solver.cb().check_limits()?;
        Err(Error::new(ErrorKind::Undecided, "the embedded solver gave up"))
    }

    fn values(&mut self) -> Result<Vec<Value<'a>>> {
        let mut values = Vec::new();
        for (id, cell) in self.grounding.cells() {
            let Some(value) = self.cnf.value(id, |variable| self.batsat.is_true(variable)) else {
                let message = format!("the embedded solver gave `{cell}` no value");
                return Err(Error::new(ErrorKind::Solver, message));
            };
            values.push(value);
        }
        Ok(values)
    }

    fn exclude(&mut self, _: &[Value<'a>]) -> Result<()> {
        let mut some_differs = Vec::new();
        for (variable, cell, meaning) in self.cnf.meanings() {
            if cell.is_helper() {
                continue;
            }
            if self.batsat.is_true(variable) {
                some_differs.push(-variable);
            } else if !matches!(meaning, Meaning::Equals(_)) {
                some_differs.push(variable);
            }
        }
        self.batsat.add_clause(&some_differs)
    }
}
