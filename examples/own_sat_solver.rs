//! Plugs the crate into a third-party SAT solver, here batsat.

use batsat::{BasicSolver, Lit, SolverInterface, lbool};
use sli_ground::{ClauseSink, Cnf, KnowledgeBase, ground, verify};

/// Our variables count from 1, as in DIMACS, and batsat's from 0.
struct BatSat(BasicSolver);

impl ClauseSink for BatSat {
    fn add_clause(&mut self, literals: &[i32]) -> sli_ground::Result<()> {
        let mut clause = Vec::new();
        for &literal in literals {
            let variable = self.0.var_of_int(literal.unsigned_abs() - 1);
            clause.push(Lit::new(variable, literal > 0));
        }
        self.0.add_clause_reuse(&mut clause);
        Ok(())
    }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let kb = KnowledgeBase::read(concat!(env!("CARGO_MANIFEST_DIR"), "/examples/queens.idp"))?;
    let grounding = ground(&kb.theory, &kb.structure)?;
    let mut solver = BatSat(BasicSolver::default());
    let cnf = Cnf::encode(&grounding, &mut solver)?;
    if solver.0.solve_limited(&[]) == lbool::FALSE {
        println!("There is no model.");
        return Ok(());
    }
    // The solver may not have heard of a variable that is in no clause.
    let values = solver.0.get_model();
    let model = cnf.model(|variable| values.get(variable as usize - 1) == Some(&lbool::TRUE))?;
    assert_eq!(verify(&kb.theory, &model)?, None);
    print!("{model}");
    Ok(())
}
