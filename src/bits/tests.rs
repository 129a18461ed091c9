//! Every operation against a plain model, on every instruction set that the machine has.

use std::collections::BTreeSet;
use std::panic::catch_unwind;

use fastrand::Rng;
use ndarray::{ArrayD, Axis, Dimension};

use super::*;
use crate::base::budget::Budget;
use crate::base::tuning::Choice;

/// The most bits in a random array.
const MAX_BITS: usize = 20_000;
/// The length of the axis that random sets lie on.
const AXIS: u32 = 704;

/// Runs `check` with each seed below `cases`, and names the one that fails.
fn for_each_seed(cases: u64, check: fn(&mut Rng)) {
    for seed in 0..cases {
        let outcome = catch_unwind(|| check(&mut Rng::with_seed(seed)));
        assert!(outcome.is_ok(), "with seed {seed}");
    }
}

fn one_of<T: Copy>(choices: &[T], random: &mut Rng) -> T {
    choices[random.usize(..choices.len())]
}

/// Up to four axes, with the lengths at which words begin and end.
fn random_shape(random: &mut Rng) -> Vec<usize> {
    loop {
        let mut shape = Vec::new();
        for _ in 0..random.usize(0..=4) {
            shape.push(one_of(&[0, 1, 2, 3, 63, 64, 65, 130, 600], random));
        }
        if shape.iter().map(|&length| length.max(1)).product::<usize>() < MAX_BITS {
            return shape;
        }
    }
}

fn random_array(shape: &[usize], random: &mut Rng) -> ArrayD<bool> {
    let density = one_of(&[0.0, 0.01, 0.5, 0.99, 1.0], random);
    ArrayD::from_shape_simple_fn(shape, || random.f64() < density)
}

/// The conversion has tests of its own, against `get`.
fn packed(array: &ArrayD<bool>) -> BitTensor {
    BitTensor::from_array(array).unwrap()
}

#[test]
fn boolean_operators_equal_a_plain_array() {
    for_each_seed(96, |random| {
        let shape = random_shape(random);
        let a = random_array(&shape, random);
        let b = random_array(&shape, random);
        let (x, y) = (packed(&a), packed(&b));
        let mut ones = Vec::new();
        for (index, &bit) in a.indexed_iter() {
            assert_eq!(x.get(index.slice()), Some(bit));
            if bit {
                ones.push(index.slice().to_vec());
            }
        }
        assert_eq!(x.ones().collect::<Vec<_>>(), ones);
        let expected = [&a & &b, &a | &b, &a ^ &b, !&a].map(|array| packed(&array));
        Simd::for_each(|| {
            assert_eq!([(&x & &y).unwrap(), (&x | &y).unwrap(), (&x ^ &y).unwrap(), !&x], expected);
            assert_eq!(x.count(), ones.len());
        });
    });
}

#[test]
fn axis_operations_equal_a_plain_array() {
    for_each_seed(96, |random| {
        let array = random_array(&random_shape(random), random);
        let tensor = packed(&array);
        for axis in 0..array.ndim() {
            let all = packed(&array.fold_axis(Axis(axis), true, |all, bit| all & bit));
            let any = packed(&array.fold_axis(Axis(axis), false, |any, bit| any | bit));
            Simd::for_each(|| {
                assert_eq!(tensor.all(axis).unwrap(), all);
                assert_eq!(tensor.any(axis).unwrap(), any);
            });
            for other in axis..array.ndim() {
                let mut swapped = array.clone();
                swapped.swap_axes(axis, other);
                // Not `packed`, which uses `swap_axes` on such a layout.
                let swapped = BitTensor::from_fn(swapped.shape(), |at| swapped[at]).unwrap();
                Simd::for_each(|| assert_eq!(tensor.swap_axes(other, axis).unwrap(), swapped));
            }
        }
        let length = one_of(&[0, 1, 2, 64, 65], random);
        if array.len() * length >= MAX_BITS {
            return;
        }
        for axis in 0..=array.ndim() {
            let mut shape = array.shape().to_vec();
            shape.insert(axis, length);
            let wide = array.clone().insert_axis(Axis(axis)).broadcast(shape).unwrap().to_owned();
            assert_eq!(tensor.broadcast(axis, length).unwrap(), packed(&wide));
        }
    });
}

#[test]
fn misuse_of_a_tensor_is_an_error() {
    let mut tensor = BitTensor::filled(&[2, 3], true).unwrap();
    assert!((&tensor & &tensor.swap_axes(0, 1).unwrap()).is_err());
    assert!(tensor.all(2).is_err() && tensor.swap_axes(0, 2).is_err());
    assert!(tensor.broadcast(3, 1).is_err() && tensor.set(&[2, 0], true).is_err());
    assert_eq!(tensor.get(&[0]), None);
    assert!(BitTensor::filled(&[usize::MAX, usize::MAX], false).is_err());
}

#[test]
fn indexes_hold_the_projection() {
    for_each_seed(96, |random| {
        let budget = Budget::unlimited();
        let shape = [5, 70, one_of(&[60, 3000], random)];
        let mut axes = vec![0, 1, 2];
        random.shuffle(&mut axes);
        axes.truncate(random.usize(1..=3));

        let mut builder = RelationBuilder::new(&shape, &budget);
        let mut expected = BTreeSet::<Indices>::new();
        for _ in 0..random.usize(0..600) {
            let tuple = shape.map(|length| random.u32(..length));
            builder.add(&tuple).unwrap();
            expected.insert(axes.iter().map(|&axis| tuple[axis]).collect());
        }
        let relation = builder.finish().unwrap();
        for dense in [Choice::ByCost, Choice::Never, Choice::Always] {
            let index = relation.arrange(&axes, dense, &budget).unwrap();
            assert!(index.tuples().eq(expected.iter().cloned()));
            assert!(expected.iter().all(|tuple| index.contains(tuple)));
        }
    });
}

/// A set of positions in one of its three forms.
enum Sample {
    Range(u32, u32),
    Sorted(Vec<u32>),
    Bits { first: u32, words: Vec<u64> },
}

impl Sample {
    fn random(random: &mut Rng) -> Self {
        match random.u8(..4) {
            0 => Self::Range(random.u32(..AXIS), random.u32(..=AXIS)),
            1 => {
                let words = (0..random.usize(..10)).map(|_| random.u64(..)).collect();
                Self::Bits { first: random.u32(..3), words }
            }
            _ => {
                let most = one_of(&[10, 600], random);
                let set: BTreeSet<u32> =
                    (0..random.usize(..most)).map(|_| random.u32(..AXIS)).collect();
                Self::Sorted(set.into_iter().collect())
            }
        }
    }

    fn view(&self) -> View<'_> {
        match self {
            Self::Range(start, end) => View::Range(*start, *end),
            Self::Sorted(list) => View::Sorted(list),
            Self::Bits { first, words } => View::Bits { first: *first, words },
        }
    }

    fn has(&self, at: u32) -> bool {
        match self {
            Self::Range(start, end) => *start <= at && at < *end,
            Self::Sorted(list) => list.contains(&at),
            Self::Bits { first, words } => {
                (*first..).zip(words).any(|(i, word)| i == at / 64 && word >> (at % 64) & 1 == 1)
            }
        }
    }
}

/// One way to narrow a set.
enum Narrowing {
    Intersect(Sample),
    IntersectRow(Sample),
    Subtract(Sample),
    Retain(Sample),
    RetainLanes(Sample),
    IntersectUnion(Sample, Sample),
}

impl Narrowing {
    fn random(random: &mut Rng) -> Self {
        let sample = Sample::random(random);
        match random.u8(..6) {
            0 => Self::Intersect(sample),
            1 => Self::IntersectRow(sample),
            2 => Self::Subtract(sample),
            3 => Self::Retain(sample),
            4 => Self::RetainLanes(sample),
            _ => Self::IntersectUnion(sample, Sample::random(random)),
        }
    }

    fn apply<'a>(&'a self, set: &mut Set<'a>, simd: Simd) {
        match self {
            Self::Intersect(sample) => set.intersect(sample.view(), simd),
            Self::IntersectRow(sample) => set.intersect_row(sample.view(), simd),
            Self::Subtract(sample) => set.subtract(sample.view(), simd),
            Self::Retain(sample) => set.retain(|at| Ok(sample.view().contains(at))).unwrap(),
            Self::RetainLanes(sample) => {
                set.retain_lanes(|lanes| Ok(lanes_in(sample.view(), lanes))).unwrap();
            }
            Self::IntersectUnion(a, b) => {
                let mut union = Union::default();
                union.reset(set.extent());
                union.add(a.view(), simd);
                union.add(b.view(), simd);
                set.intersect(union.finish(), simd);
            }
        }
    }

    fn keeps(&self, at: u32) -> bool {
        match self {
            Self::Intersect(sample)
            | Self::IntersectRow(sample)
            | Self::Retain(sample)
            | Self::RetainLanes(sample) => sample.has(at),
            Self::Subtract(sample) => !sample.has(at),
            Self::IntersectUnion(a, b) => a.has(at) || b.has(at),
        }
    }
}

/// A bit for each lane whose position is in `view`.
fn lanes_in(view: View<'_>, lanes: Lanes<'_>) -> u64 {
    let mut word = 0;
    for lane in 0..lanes.len() {
        let position = match lanes {
            Lanes::Consecutive { start, .. } => start + lane as u32,
            Lanes::Picked(list) => list[lane],
        };
        word |= u64::from(view.contains(position)) << lane;
    }
    word
}

#[test]
fn narrowing_equals_a_plain_set() {
    for_each_seed(512, |random| {
        let steps: Vec<_> = (0..random.usize(1..5)).map(|_| Narrowing::random(random)).collect();
        let mut remaining: Vec<u32> = (0..AXIS).collect();
        let mut after_each_step = Vec::new();
        for step in &steps {
            remaining.retain(|&at| step.keeps(at));
            after_each_step.push(remaining.clone());
        }
        Simd::for_each(|| {
            let simd = Simd::detect();
            let mut set = Set::default();
            set.reset(0, AXIS);
            for (step, expected) in steps.iter().zip(&after_each_step) {
                step.apply(&mut set, simd);
                assert_eq!(&set.view().iter().collect::<Vec<_>>(), expected);
                assert_eq!(set.view().len(simd), expected.len());
                assert_eq!(set.is_empty(simd), expected.is_empty());
            }
        });
    });
}

#[test]
fn columns_compare_like_plain_integers() {
    for_each_seed(512, |random| {
        let budget = Budget::unlimited();
        // The values fill each width of lane, and the bounds may lie outside it.
        let scale = one_of(&[1, 3640, 1 << 20, 1 << 59], random);
        let len = random.u32(..200);
        let values: Vec<i64> = (0..len).map(|_| random.i64(-9..9) * scale).collect();
        let low = random.i64(-12..12) * scale;
        let high = random.i64(-12..12) * scale;
        let (inside, outside): (Vec<u32>, Vec<u32>) =
            (0..len).partition(|&at| (low..=high).contains(&values[at as usize]));

        let column = Column::new(values, budget.claim());
        let mut found = column.positions([low, high], &budget).unwrap().to_vec();
        found.sort_unstable();
        assert_eq!(found, inside);
        Simd::for_each(|| {
            for (negated, expected) in [(false, &inside), (true, &outside)] {
                let mut set = Set::default();
                set.reset(0, len);
                column.keep_between(&mut set, [low, high], negated, Simd::detect()).unwrap();
                assert_eq!(&set.view().iter().collect::<Vec<_>>(), expected);
            }
        });
    });
}
