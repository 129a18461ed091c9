//! Solves a sudoku with the embedded SAT solver, and prints the grid.

use sli_ground::{Backend, KnowledgeBase, Result, Solver, ground};

const RULES: &str = "
vocabulary {
    type Line := {0..8}
    type Digit := {1..9}
    digit: Line * Line -> Digit
}
theory {
    !r, c, s, d in Line: (r < s | r = s & c < d) & (r = s | c = d | r / 3 = s / 3 & c / 3 = d / 3)
        => digit(r, c) ~= digit(s, d).
}";

const PUZZLE: [&str; 9] = [
    "......576",
    "81..6.2.4",
    ".........",
    "..8..3.42",
    "...9.....",
    "..5..17..",
    "92..76...",
    "6.......1",
    "...2...8.",
];

fn main() -> Result<()> {
    let mut kb: KnowledgeBase = RULES.parse()?;
    let digit = kb.vocabulary.find_symbol("digit").expect("the rules declare it");
    let givens = PUZZLE.iter().enumerate().flat_map(|(row, line)| {
        line.chars()
            .enumerate()
            .filter_map(move |(column, given)| Some((row, column, given.to_digit(10)?)))
    });
    kb.structure.add_values(digit, givens)?;

    let grounding = ground(&kb.theory, &kb.structure)?;
    let Some(model) = Solver::new(Backend::Sat).models(&grounding)?.next().transpose()? else {
        println!("The puzzle has no solution.");
        return Ok(());
    };
    for row in 0..9 {
        let digits: Vec<String> = (0..9)
            .filter_map(|column| model.value(digit, (row, column)))
            .map(|value| value.to_string())
            .collect();
        println!("{}", digits.chunks(3).map(|part| part.join(" ")).collect::<Vec<_>>().join(" | "));
        if row == 2 || row == 5 {
            println!("------+-------+------");
        }
    }
    Ok(())
}
