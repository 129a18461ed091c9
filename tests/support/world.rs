//! Values and complete interpretations, as plainly as can be.

use std::collections::BTreeMap;

use num_rational::Ratio;
use sli_ground::{Structure, SymbolId, TypeId, Value};

pub type Number = Ratio<i128>;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Val {
    Bool(bool),
    Number(Number),
    Name(String),
}

impl Val {
    pub fn integer(integer: impl Into<i128>) -> Self {
        Val::Number(Number::from_integer(integer.into()))
    }

    pub fn number(&self) -> Number {
        let Val::Number(number) = self else { panic!("{self:?} is no number") };
        *number
    }

    pub fn value(&self) -> Value<'_> {
        match self {
            Val::Bool(truth) => Value::Bool(*truth),
            Val::Number(number) => {
                Value::Real(sli_ground::Rational::new(*number.numer(), *number.denom()).unwrap())
            }
            Val::Name(name) => Value::Name(name),
        }
    }
}

impl From<Value<'_>> for Val {
    fn from(value: Value<'_>) -> Self {
        match value {
            Value::Bool(truth) => Val::Bool(truth),
            Value::Int(integer) => Val::integer(integer),
            Value::Real(real) => Val::Number(Number::new(real.numerator(), real.denominator())),
            Value::Name(name) => Val::Name(name.to_owned()),
            #[allow(unreachable_patterns, reason = "the crate's own tests see every variant")]
            _ => unreachable!("there are no other values"),
        }
    }
}

impl sli_ground::Tuple for Val {
    fn append_to<'a>(&'a self, values: &mut Vec<Value<'a>>) {
        values.push(self.value());
    }
}

/// A symbol on a tuple.
pub type Key = (SymbolId, Vec<Val>);
/// A value for every symbol on every tuple.
pub type World = BTreeMap<Key, Val>;

pub fn elements(structure: &Structure, ty: TypeId) -> Vec<Val> {
    structure.domain(ty).unwrap().iter().map(Val::from).collect()
}

/// Every way to pick one item from each list.
pub fn product<T: Clone>(lists: impl IntoIterator<Item = Vec<T>>) -> Vec<Vec<T>> {
    lists.into_iter().fold(vec![vec![]], |tuples, list| {
        tuples
            .iter()
            .flat_map(|tuple| {
                list.iter().map(move |item| [&tuple[..], std::slice::from_ref(item)].concat())
            })
            .collect()
    })
}

pub fn keys(structure: &Structure, symbol: SymbolId) -> Vec<Key> {
    let types = structure.vocabulary().symbol(symbol).arguments();
    product(types.iter().map(|&ty| elements(structure, ty)))
        .into_iter()
        .map(|tuple| (symbol, tuple))
        .collect()
}

/// The values that a structure knows, and the keys that it leaves open.
pub fn split(structure: &Structure) -> (World, Vec<Key>) {
    let (mut known, mut open) = (World::new(), Vec::new());
    for key in structure.vocabulary().symbols().flat_map(|symbol| keys(structure, symbol)) {
        match structure.value(key.0, &key.1) {
            Some(value) => drop(known.insert(key, value.into())),
            None => open.push(key),
        }
    }
    (known, open)
}

/// The values that are tried for a symbol: all, or some numbers.
pub fn range(structure: &Structure, symbol: SymbolId) -> Vec<Val> {
    match structure.vocabulary().symbol(symbol).range() {
        TypeId::INT => (-2..4).map(Val::integer).collect(),
        TypeId::REAL => {
            [(-3, 2), (0, 1), (1, 3), (2, 1)].map(|(a, b)| Val::Number(Number::new(a, b))).into()
        }
        finite => elements(structure, finite),
    }
}

/// Every way to give the open keys values from their [`range`].
pub fn expansions(structure: &Structure) -> impl Iterator<Item = World> {
    let (known, open) = split(structure);
    product(open.iter().map(|key| range(structure, key.0))).into_iter().map(move |values| {
        known.clone().into_iter().chain(open.iter().cloned().zip(values)).collect()
    })
}

/// A random way, if there is one.
pub fn expansion(structure: &Structure, random: &mut fastrand::Rng) -> Option<World> {
    let (mut world, open) = split(structure);
    for key in open {
        let value = random.choice(range(structure, key.0))?;
        world.insert(key, value);
    }
    Some(world)
}

/// The same domains, with the world's values.
pub fn as_structure(world: &World, structure: &Structure) -> Structure {
    let mut complete = structure.clone();
    for symbol in structure.vocabulary().symbols() {
        let rows = world
            .iter()
            .filter(|(key, _)| key.0 == symbol)
            .map(|((_, tuple), value)| (tuple, value));
        complete.set_function(symbol, rows).unwrap();
    }
    complete
}
