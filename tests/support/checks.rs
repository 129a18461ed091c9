//! The properties, each for one seed.

use std::collections::BTreeSet;

use sli_ground::{
    Formula, Grounder, Grounding, KnowledgeBase, Node, Options, SatSet, Sentence, Structure,
    Theory, TypeId, Variable,
};

use super::evaluate::{Evaluator, defines, satisfies};
use super::generate::{Generator, Shape};
use super::ground::{accepts, values};
use super::world::{Val, World, expansion, expansions, split};

pub fn text(theory: &Theory, structure: &Structure) -> String {
    KnowledgeBase::new(theory.clone(), structure.clone()).to_string()
}

pub fn ground(grounder: &dyn Grounder, theory: &Theory, structure: &Structure) -> Grounding {
    grounder
        .ground(theory, structure)
        .unwrap_or_else(|error| panic!("{error}\n{}", text(theory, structure)))
}

/// On tiny domains, each grounding has exactly the theory's models.
pub fn same_models(seed: u64, grounders: &[&dyn Grounder]) {
    let mut generator = Generator::new(seed, Shape::Tiny);
    let (theory, structure) = (generator.theory(), &generator.structure);
    let groundings: Vec<_> =
        grounders.iter().map(|grounder| ground(*grounder, &theory, structure)).collect();
    let mut worlds = expansions(structure).peekable();
    if worlds.peek().is_none() {
        assert!(groundings.iter().all(|grounding| grounding.truth() == Some(false)));
    }
    for world in worlds {
        let expected = satisfies(&theory, structure, &world);
        for (at, grounding) in groundings.iter().enumerate() {
            assert_eq!(
                accepts(grounding, &world),
                expected,
                "grounder {at}, {world:?}\n{}",
                text(&theory, structure)
            );
        }
    }
}

/// The tuples on which a formula holds, by Algorithm 1.
fn algorithm_1(
    formula: &Formula,
    variables: &[Variable],
    structure: &Structure,
    world: &World,
) -> BTreeSet<Vec<Val>> {
    let truths = Evaluator::new(structure, world)
        .each(variables, |evaluator| evaluator.holds(formula.expression()));
    truths.into_iter().filter(|(_, truth)| *truth).map(|(tuple, _)| tuple).collect()
}

/// On wide domains, `!xs: formula => marker(xs)` requires the marker exactly where the formula holds.
/// A whole sentence's truth would hide a missing instance; this does not.
pub fn same_instances(seed: u64, grounders: &[&dyn Grounder]) {
    let mut generator = Generator::new(seed, Shape::Wide);
    let (marker, structure) = (generator.marker, generator.structure.clone());
    let types = structure.vocabulary().symbol(marker).arguments();
    let (variables, formula) =
        generator.within(types, |generator, variables| (variables.to_vec(), generator.formula(2)));
    let sentence =
        Formula::forall(&variables, formula.clone().implies(marker.holds(variables.clone())));
    let theory = Theory::new(structure.vocabulary(), [sentence]).unwrap();
    let Some(mut world) = expansion(&structure, &mut generator.random) else { return };
    world
        .iter_mut()
        .filter(|(key, _)| key.0 == marker)
        .for_each(|(_, value)| *value = Val::Bool(false));
    let expected = algorithm_1(&formula, &variables, &structure, &world);
    for (at, grounder) in grounders.iter().enumerate() {
        let grounding = ground(*grounder, &theory, &structure);
        let values = values(&grounding, &world);
        let failing = grounding
            .assertions()
            .iter()
            .map(|assertion| assertion.node())
            .filter(|node| values[node.index()] == Some(Val::Bool(false)));
        let marked = failing
            .flat_map(|node| [&[node], grounding.operands(node)].concat())
            .filter_map(|node| match grounding.node(node) {
                Node::Cell(cell) if cell.symbol() == marker => {
                    Some(cell.arguments().map(Val::from).collect())
                }
                _ => None,
            });
        assert_eq!(
            marked.collect::<BTreeSet<_>>(),
            expected,
            "grounder {at}\n{}",
            text(&theory, &structure)
        );
        assert!(grounding.cells().all(|(_, cell)| {
            structure.value(cell.symbol(), cell.arguments().collect::<Vec<_>>()).is_none()
        }));
    }
}

/// A definition over known symbols is computed, and leaves plain true or false.
pub fn same_tables(seed: u64, grounders: &[&dyn Grounder]) {
    let mut generator = Generator::new(seed, Shape::Known);
    let Some(definition) =
        generator.definition().map(|definition| definition.with_semantics(Default::default()))
    else {
        return;
    };
    let (full, vocabulary) = (&generator.structure, generator.structure.vocabulary());
    let (world, open) = split(full);
    if !open.is_empty() {
        return;
    }
    let theory = Theory::new(vocabulary, [Sentence::from(definition)]).unwrap();
    let definition = theory.sentences()[0].definition().unwrap();
    let expected = defines(definition, full, &world);

    let is_defined = |symbol| {
        definition.rules().iter().any(|rule| {
            rule.head().display(vocabulary).to_string().starts_with(&format!(
                "{}(",
                sli_ground::Value::Name(vocabulary.symbol(symbol).name())
            ))
        })
    };
    let mut given = Structure::new(vocabulary);
    vocabulary
        .types()
        .for_each(|ty| given.set_elements(ty, full.domain(ty).unwrap().iter()).unwrap());
    for symbol in vocabulary.symbols().filter(|&symbol| !is_defined(symbol)) {
        given.add_values(symbol, full.entries(symbol)).unwrap();
        full.remaining(symbol)
            .into_iter()
            .for_each(|rest| given.set_remaining(symbol, rest).unwrap());
    }
    for (at, grounder) in grounders.iter().enumerate() {
        let (grounding, context) = (
            ground(*grounder, &theory, &given),
            format!("grounder {at}\n{}", text(&theory, &given)),
        );
        assert_eq!(grounding.truth(), Some(expected.is_some()), "{context}");
        for ((symbol, tuple), value) in expected.iter().flatten() {
            assert_eq!(
                grounding.structure().value(*symbol, tuple).map(Val::from).as_ref(),
                Some(value),
                "{context}"
            );
        }
    }
}

fn tuples(set: &SatSet) -> BTreeSet<Vec<Val>> {
    let tuples: BTreeSet<Vec<Val>> =
        set.iter().map(|tuple| tuple.into_iter().map(Val::from).collect()).collect();
    assert_eq!(
        (set.count(), set.to_tensor().unwrap().count()),
        (tuples.len() as u128, tuples.len())
    );
    assert!(tuples.iter().take(20).all(|tuple| set.contains(tuple) && !set.not().contains(tuple)));
    tuples
}

/// `SatSet` equals Algorithm 1, and so does each operation on it.
pub fn same_satisfying_set(seed: u64, options: &[Options]) {
    let mut generator = Generator::new(seed, Shape::Known);
    let structure = generator.structure.clone();
    let (world, open) = split(&structure);
    if !open.is_empty() {
        return;
    }
    let types = generator.some_types(4);
    let (variables, a, b) = generator.within(&types, |generator, variables| {
        (variables.to_vec(), generator.formula(3), generator.atom(1))
    });
    let (x, extra) = (
        &variables[generator.random.usize(..variables.len())],
        Variable::new("extra", TypeId::BOOL),
    );
    let without_x: Vec<_> = variables.iter().filter(|&variable| variable != x).cloned().collect();
    let swapped: Vec<_> = variables
        .iter()
        .map(|own| {
            if own == x {
                &variables[0]
            } else if *own == variables[0] {
                x
            } else {
                own
            }
        })
        .cloned()
        .collect();
    let place = generator.random.usize(..=variables.len());
    let wider = [&variables[..place], std::slice::from_ref(&extra), &variables[place..]].concat();

    type Operation<'a> = &'a dyn Fn(&SatSet, &SatSet) -> sli_ground::Result<SatSet>;
    let operations: [(Formula, &[Variable], Operation<'_>); 7] = [
        (!a.clone(), &variables, &|a, _| Ok(a.not())),
        (a.clone() & b.clone(), &variables, &|a, b| a.and(b)),
        (a.clone() | b.clone(), &variables, &|a, b| a.or(&b.swap_variables(x, &variables[0])?)),
        (Formula::exists([x], a.clone()), &without_x, &|a, _| a.exists(x)),
        (Formula::forall([x], a.clone()), &without_x, &|a, _| a.forall(x)),
        (a.clone(), &swapped, &|a, _| a.swap_variables(&variables[0], x)),
        (a.clone(), &wider, &|a, _| a.insert_variable(place, &extra)),
    ];
    let (formula, over, operation) = &operations[generator.random.usize(..operations.len())];
    let expected = [
        algorithm_1(&a, &variables, &structure, &world),
        algorithm_1(formula, over, &structure, &world),
    ];
    for (at, options) in options.iter().enumerate() {
        let context = || {
            format!(
                "options {at}: {} over {variables:?}\n{structure}",
                formula.display(structure.vocabulary())
            )
        };
        let [a, b] = [&a, &b].map(|formula| {
            SatSet::compute_with(formula, &variables, &structure, options)
                .unwrap_or_else(|error| panic!("{error}\n{}", context()))
        });
        let derived = operation(&a, &b).unwrap();
        assert_eq!(derived.variables(), *over);
        assert!([tuples(&a), tuples(&derived)] == expected, "{}", context());
    }
}
