//! Uses satisfying sets as a query engine.

use sli_ground::{KnowledgeBase, Result, SatSet, Variable};

fn main() -> Result<()> {
    let kb =
        KnowledgeBase::read(concat!(env!("CARGO_MANIFEST_DIR"), "/examples/map_colouring.idp"))?;
    let (x, y) = (Variable::inferred("x"), Variable::inferred("y"));
    let query = |text| SatSet::compute(&kb.parse_formula(text)?, [&x, &y], &kb.structure);

    let neighbours = query("border(x, y) | border(y, x)")?;
    let near = neighbours.or(&query("x = y | border(x, y)")?)?;
    for pair in near.not().iter() {
        println!("{} does not touch {}", pair[0], pair[1]);
    }
    for country in near.forall(&y)?.iter() {
        println!("{} touches all others", country[0]);
    }
    Ok(())
}
