//! The worked examples of "Efficiently grounding FOL using bit vectors".

use rstest::rstest;
use sli_ground::{BitTensor, KnowledgeBase, SatSet, Variable};

use crate::{assertions, parse};

fn variables(kb: &KnowledgeBase, names: &str) -> Vec<Variable> {
    names
        .chars()
        .map(|name| Variable::new(&name.to_string(), kb.vocabulary.find_type("T").unwrap()))
        .collect()
}

fn set(kb: &KnowledgeBase, formula: &str, over: &str) -> SatSet {
    SatSet::compute(&kb.parse_formula(formula).unwrap(), &variables(kb, over), &kb.structure)
        .unwrap()
}

/// The bits, with a space after each row.
fn bits(tensor: &BitTensor) -> String {
    let bit = |index: &[usize]| if tensor.get(index).unwrap() { '1' } else { '0' };
    match *tensor.shape() {
        [columns] => (0..columns).map(|column| bit(&[column])).collect(),
        [rows, columns] => (0..rows)
            .map(|row| (0..columns).map(|column| bit(&[row, column])).collect())
            .collect::<Vec<String>>()
            .join(" "),
        _ => unreachable!("the paper draws vectors and matrices"),
    }
}

#[rstest]
#[case::atom("P(x, y)", "aa ba")]
#[case::negation("~Q(x, y)", "ba bb")]
#[case::conjunction("P(x, y) & ~Q(x, y)", "ba")]
fn example_1_combines_satisfying_sets(#[case] formula: &str, #[case] expected: &str) {
    let kb = parse(
        "type T := {a, b}  P, Q: T * T -> Bool",
        "",
        "P := {(a, a), (b, a)}. Q := {(a, b), (a, a)}.",
    );
    let tuples: Vec<_> =
        set(&kb, formula, "xy").iter().map(|tuple| format!("{}{}", tuple[0], tuple[1])).collect();
    assert_eq!(tuples.join(" "), expected);
}

fn section_4() -> KnowledgeBase {
    parse(
        "type T := {a, b, c}  p, q: T -> Bool  F: T * T -> Bool  f, g: T -> Int",
        "",
        "p := {b}. q := {b, c}. F := {(a, a), (b, a), (c, a), (a, b), (a, c), (b, c)}.
         f := {a -> 1, b -> 2, c -> 3}. g := {a -> 4, b -> 4, c -> 2}.",
    )
}

/// The paper draws the first variable along the columns, so its matrices have the variables reversed.
#[rstest]
#[case::example_2("p(x) | q(x)", "x", "011")]
#[case::adding_a_variable("q(x)", "yx", "011 011 011")]
#[case::swapping_variables("q(x)", "xy", "000 111 111")]
#[case::the_other_conjunct("p(y)", "xy", "010 010 010")]
#[case::combining("p(y) & q(x)", "xy", "000 010 010")]
#[case::before_quantifying("F(x, y)", "yx", "111 100 110")]
#[case::quantifying("!y in T: F(x, y)", "x", "100")]
#[case::terms_as_vectors("f(x) + g(x) = 5", "x", "101")]
fn section_4_has_these_bits(#[case] formula: &str, #[case] over: &str, #[case] expected: &str) {
    assert_eq!(bits(&set(&section_4(), formula, over).to_tensor().unwrap()), expected);
}

#[rstest]
#[case::adding_a_variable(2, "q(x)", "x", "011 011 011")]
#[case::swapping_variables(3, "q(x)", "yx", "000 111 111")]
#[case::quantifying(4, "F(x, y)", "yx", "100")]
fn the_propositions_are_operations(
    #[case] proposition: u8,
    #[case] formula: &str,
    #[case] over: &str,
    #[case] expected: &str,
) {
    let kb = section_4();
    let (set, xy) = (set(&kb, formula, over), variables(&kb, "xy"));
    let result = match proposition {
        2 => set.insert_variable(0, &xy[1]),
        3 => set.swap_variables(&xy[0], &xy[1]),
        _ => set.forall(&xy[1]),
    };
    assert_eq!(bits(&result.unwrap().to_tensor().unwrap()), expected);
}

#[rstest]
#[case::queens(
    "type N := {1..3}  queen: N -> N", "!x, y: x ~= y => queen(x) ~= queen(y).", "",
    &["queen(1) ~= queen(2)", "queen(1) ~= queen(3)", "queen(2) ~= queen(1)", "queen(2) ~= queen(3)", "queen(3) ~= queen(1)", "queen(3) ~= queen(2)"],
)]
#[case::map_colouring(
    "type Country := {USA, Canada, Mexico}  type Colour := {red, blue}  border: Country * Country -> Bool  colour: Country -> Colour",
    "!x, y: x ~= y & border(x, y) => colour(x) ~= colour(y).",
    "border := {(USA, USA), (USA, Canada), (USA, Mexico)}.",
    &["colour(USA) ~= colour(Canada)", "colour(USA) ~= colour(Mexico)"],
)]
#[case::example_3("type T := {a, b, c}  P, Q: T -> Bool", "!x: P(x) | Q(x).", "P := {b}.", &["Q(a)", "Q(c)"])]
fn sentences_ground_to(
    #[case] vocabulary: &str,
    #[case] theory: &str,
    #[case] structure: &str,
    #[case] expected: &[&str],
) {
    assert_eq!(assertions(&parse(vocabulary, theory, structure)), expected);
}
