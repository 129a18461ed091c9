//! The embedded SAT solver.

use std::cell::Cell;

use batsat::{Callbacks, ClauseKind, Lit, SolverInterface, SolverOpts, lbool};
use hashbrown::HashSet;

use super::session::{AnyEngine, Engine};
use crate::{ClauseSink, Cnf, Error, ErrorKind, Grounding, Limits, Meaning, Result, Value};

/// The decisions between two looks at the limits. A decision can take less time than reading the clock.
const DECISIONS_PER_POLL: u32 = 16;
/// About what the solver takes for a clause and its two watches, apart from the literals.
const CLAUSE_BYTES: usize = 32;

fn clause_bytes(literals: usize) -> usize {
    CLAUSE_BYTES + size_of::<Lit>() * literals
}

/// Counts the solver's clauses, and stops its search at a limit.
struct Monitor {
    limits: Limits,
    /// About what the clauses take, learnt ones included.
    bytes: usize,
    decisions: Cell<u32>,
    /// Once set it stays, for the solver asks again on its way out.
    is_stopped: Cell<bool>,
}

impl Monitor {
    fn check_limits(&self) -> Result<()> {
        self.limits.check_memory(self.bytes)?;
        self.limits.check()
    }
}

impl Callbacks for Monitor {
    fn on_new_clause(&mut self, literals: &[Lit], _: ClauseKind) {
        self.bytes += clause_bytes(literals.len());
    }

    fn on_delete_clause(&mut self, literals: &[Lit]) {
        self.bytes = self.bytes.saturating_sub(clause_bytes(literals.len()));
    }

    fn stop(&self) -> bool {
        let decisions = self.decisions.get().wrapping_add(1);
        self.decisions.set(decisions);
        if decisions.is_multiple_of(DECISIONS_PER_POLL) && self.check_limits().is_err() {
            self.is_stopped.set(true);
        }
        self.is_stopped.get()
    }
}

/// The solver, as something that takes clauses.
struct BatSat {
    solver: batsat::Solver<Monitor>,
    /// The clause that is being added.
    clause: Vec<Lit>,
    /// A symmetric relation gives each short clause twice, and the solver would watch both.
    pairs: HashSet<[i32; 2]>,
}

impl BatSat {
    /// The solver's form of a literal. It makes the variable, and all before it, if they are new.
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

pub(super) fn start<'a>(grounding: &'a Grounding, limits: &Limits) -> Result<AnyEngine<'a>> {
    let monitor = Monitor {
        limits: limits.clone(),
        bytes: 0,
        decisions: Cell::new(0),
        is_stopped: Cell::new(false),
    };
    let solver = batsat::Solver::new(SolverOpts::default(), monitor);
    let mut batsat = BatSat { solver, clause: Vec::new(), pairs: HashSet::new() };
    let cnf = Cnf::encode_with(grounding, &mut batsat, limits.options())?;
    // Only the encoding repeats clauses, so the memory can go back.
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
                // A cell with a variable for each value differs only if its true one turns false.
                some_differs.push(variable);
            }
        }
        self.batsat.add_clause(&some_differs)
    }
}
