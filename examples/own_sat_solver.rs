//! Plugs the crate into a third-party SAT solver, here varisat.

use std::collections::HashSet;

use sli_ground::{ClauseSink, Cnf, KnowledgeBase, ground, verify};
use varisat::{ExtendFormula, Lit, Solver};

struct Varisat(Solver<'static>);

impl ClauseSink for Varisat {
    fn add_clause(&mut self, literals: &[i32]) -> sli_ground::Result<()> {
        self.0.add_clause(
            &literals.iter().map(|&literal| Lit::from_dimacs(literal as isize)).collect::<Vec<_>>(),
        );
        Ok(())
    }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let kb = KnowledgeBase::read(concat!(env!("CARGO_MANIFEST_DIR"), "/examples/queens.idp"))?;
    let grounding = ground(&kb.theory, &kb.structure)?;
    let mut solver = Varisat(Solver::new());
    let cnf = Cnf::encode(&grounding, &mut solver)?;
    if !solver.0.solve()? {
        println!("There is no model.");
        return Ok(());
    }
    let true_literals: HashSet<isize> =
        solver.0.model().into_iter().flatten().map(Lit::to_dimacs).collect();
    let model = cnf.model(|variable| true_literals.contains(&(variable as isize)))?;
    assert_eq!(verify(&kb.theory, &model)?, None);
    print!("{model}");
    Ok(())
}
