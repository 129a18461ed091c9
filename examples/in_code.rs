//! Builds a theory and a structure in code, and writes the grounding as SMT-LIB.

use sli_ground::{
    Formula, Result, SmtWriter, Structure, Term, Theory, TypeId, TypeKind, Variable, Vocabulary,
    ground,
};

fn main() -> Result<()> {
    let mut vocabulary = Vocabulary::new();
    let item = vocabulary.add_type("Item", TypeKind::Names)?;
    let weight = vocabulary.add_function("weight", &[item], TypeId::INT)?;
    let needs = vocabulary.add_predicate("needs", &[item, item])?;
    let packed = vocabulary.add_predicate("packed", &[item])?;

    let (x, y) = (Variable::new("x", item), Variable::new("y", item));
    let sentences = [
        packed.holds(Term::element(item, "stove")),
        Formula::forall(
            [&x, &y],
            (packed.holds(&x) & needs.holds([&x, &y])).implies(packed.holds(&y)),
        ),
        Term::sum([&x], packed.holds(&x), weight.apply(&x)).le(10),
    ];
    let theory = Theory::new(&vocabulary, sentences)?;
    println!(
        "{}",
        theory.to_string().lines().map(|line| format!("; {line}\n")).collect::<String>()
    );

    let mut structure = Structure::new(&vocabulary);
    structure.set_elements(item, ["stove", "fuel", "tent", "poles"])?;
    structure.set_function(weight, [("stove", 3), ("fuel", 2), ("tent", 4), ("poles", 2)])?;
    structure.set_predicate(needs, [("stove", "fuel"), ("tent", "poles")])?;

    ground(&theory, &structure)?.send_to(&mut SmtWriter::new(std::io::stdout()))
}
