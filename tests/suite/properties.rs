//! Random theories against the evaluator in `support`.

use proptest::prelude::*;
use sli_ground::{
    BitVecGrounder, Grounder, KnowledgeBase, NaiveGrounder, Options, TextWriter, UnreducedGrounder,
    ground, verify,
};

use crate::support::evaluate::satisfies;
use crate::support::generate::{Generator, Shape};
use crate::support::ground::accepts;
use crate::support::world::{World, as_structure, expansions, split};
use crate::support::{checks, seeded};

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn each_grounding_has_the_models_of_the_theory(seed: u64) {
        checks::same_models(seed, &[&BitVecGrounder::new(), &NaiveGrounder::new(), &UnreducedGrounder::new()]);
    }

    #[test]
    fn each_grounding_has_the_instances_that_matter(seed: u64) {
        checks::same_instances(seed, &[&BitVecGrounder::new(), &NaiveGrounder::new()]);
    }

    #[test]
    fn known_definitions_are_computed(seed: u64) {
        checks::same_tables(seed, &[&BitVecGrounder::new(), &NaiveGrounder::new()]);
    }

    #[test]
    fn satisfying_sets_equal_algorithm_1(seed: u64) {
        checks::same_satisfying_set(seed, &[Options::new()]);
    }

    #[test]
    fn a_known_theory_is_plain_true_or_false(seed: u64) {
        let mut generator = Generator::new(seed, Shape::Known);
        let (theory, structure) = (generator.theory(), &generator.structure);
        let (world, open) = split(structure);
        let expected = open.is_empty() && satisfies(&theory, structure, &world);
        for grounder in [&BitVecGrounder::new() as &dyn Grounder, &NaiveGrounder::new()] {
            assert_eq!(checks::ground(grounder, &theory, structure).truth(), Some(expected), "{}", checks::text(&theory, structure));
        }
    }

    #[test]
    fn verify_accepts_exactly_the_models(seed: u64) {
        let mut generator = Generator::new(seed, Shape::Tiny);
        let (theory, structure) = (generator.theory(), &generator.structure);
        for world in expansions(structure).step_by(7) {
            let complete = as_structure(&world, structure);
            assert_eq!(verify(&theory, &complete).unwrap().is_none(), satisfies(&theory, structure, &world), "{}", checks::text(&theory, &complete));
        }
    }

    #[test]
    fn printing_and_parsing_round_trip(seed: u64, shape in prop::sample::select(vec![Shape::Tiny, Shape::Wide])) {
        let mut generator = Generator::new(seed, shape);
        let kb = KnowledgeBase::new(generator.theory(), generator.structure);
        let text = kb.to_string();
        let parsed: KnowledgeBase = text.parse().unwrap_or_else(|error| panic!("{error}\n{text}"));
        assert!(parsed == kb, "{text}\n{parsed}");
    }

    #[test]
    fn the_text_output_parses_and_has_the_same_models(seed: u64, unreduced: bool) {
        let mut generator = Generator::new(seed, Shape::Tiny);
        let (theory, structure) = (generator.theory(), &generator.structure);
        let grounder: &dyn Grounder = if unreduced { &UnreducedGrounder::new() } else { &BitVecGrounder::new() };
        let mut writer = TextWriter::new(Vec::new());
        grounder.stream(&theory, structure, &mut writer).unwrap();
        let text = String::from_utf8(writer.into_inner()).unwrap();
        let parsed: KnowledgeBase = text.parse().unwrap_or_else(|error| panic!("{error}\n{text}"));
        let (first, again) = (checks::ground(grounder, &theory, structure), ground(&parsed.theory, &parsed.structure).unwrap());
        // Helpers are ordinary symbols in the text, and the tests of the solvers cover them.
        let has_helpers = first.cells().any(|(_, cell)| cell.is_helper());
        for world in expansions(structure).filter(|_| !has_helpers) {
            let renamed = |((symbol, tuple), value): (&(_, Vec<_>), &_)| {
                Some(((parsed.vocabulary.find_symbol(structure.vocabulary().symbol(*symbol).name())?, tuple.clone()), Clone::clone(value)))
            };
            let renamed: World = world.iter().filter_map(renamed).collect();
            assert_eq!(accepts(&again, &renamed), accepts(&first, &world), "{}\n{text}", checks::text(&theory, structure));
        }
    }
}
