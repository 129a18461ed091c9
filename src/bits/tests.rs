//! Every operation against a plain model, on every instruction set that the machine has.

use std::collections::BTreeSet;

use ndarray::{ArrayD, Axis, Dimension};
use proptest::collection::{btree_set, vec};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::*;
use crate::base::budget::Budget;

/// The same cases on every run.
fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

/// Arrays of up to four axes, with the lengths at which words begin and end.
fn arrays() -> impl Strategy<Value = (ArrayD<bool>, ArrayD<bool>)> {
    let length = prop::sample::select(vec![0, 1, 2, 3, 63, 64, 65, 130, 600]);
    let shape = vec(length, 0..=4)
        .prop_filter("small", |s| s.iter().map(|&l| l.max(1)).product::<usize>() < 20_000);
    let density = prop::sample::select(vec![0.0, 0.01, 0.5, 0.99, 1.0]);
    (shape, density, any::<u64>()).prop_map(|(shape, density, seed)| {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut array = || ArrayD::from_shape_simple_fn(&shape[..], || random.f64() < density);
        (array(), array())
    })
}

fn packed(array: &ArrayD<bool>) -> BitTensor {
    BitTensor::from_fn(array.shape(), |index| array[index]).unwrap()
}

/// A set of positions in one of its three forms.
#[derive(Clone, Debug)]
enum Sample {
    Range(u32, u32),
    Sorted(Vec<u32>),
    Bits(u32, Vec<u64>),
}

const AXIS: u32 = 704;

impl Sample {
    fn any() -> impl Strategy<Value = Self> {
        let listed =
            |most| btree_set(0..AXIS, 0..most).prop_map(|set| Self::Sorted(Vec::from_iter(set)));
        prop_oneof![
            (0..AXIS, 0..=AXIS).prop_map(|(start, end)| Self::Range(start, end)),
            listed(10),
            listed(400),
            (0..3_u32, vec(any::<u64>(), 0..10))
                .prop_map(|(first, words)| Self::Bits(first, words)),
        ]
    }

    fn view(&self) -> View<'_> {
        match self {
            Self::Range(start, end) => View::Range(*start, *end),
            Self::Sorted(list) => View::Sorted(list),
            Self::Bits(first, words) => View::Bits { first: *first, words },
        }
    }

    fn has(&self, at: u32) -> bool {
        match self {
            Self::Range(start, end) => *start <= at && at < *end,
            Self::Sorted(list) => list.contains(&at),
            Self::Bits(first, words) => {
                (*first..).zip(words).any(|(i, w)| i == at / 64 && w >> (at % 64) & 1 == 1)
            }
        }
    }
}

proptest! {
    #![proptest_config(seeded(96))]

    #[test]
    fn boolean_operators_equal_a_plain_array((a, b) in arrays()) {
        let (x, y) = (packed(&a), packed(&b));
        let expected = [packed(&(&a & &b)), packed(&(&a | &b)), packed(&(&a ^ &b)), packed(&!&a)];
        let ones: Vec<_> = a.indexed_iter().filter(|(_, bit)| **bit).map(|(at, _)| at.slice().to_vec()).collect();
        assert!(a.indexed_iter().all(|(at, &bit)| x.get(at.slice()) == Some(bit)));
        assert_eq!(x.ones().collect::<Vec<_>>(), ones);
        Simd::for_each(|| {
            assert_eq!([(&x & &y).unwrap(), (&x | &y).unwrap(), (&x ^ &y).unwrap(), !&x], expected);
            assert_eq!(x.count(), ones.len());
        });
    }

    #[test]
    fn axis_operations_equal_a_plain_array((a, _) in arrays(), length in prop::sample::select(vec![0, 1, 2, 64, 65])) {
        let x = packed(&a);
        for axis in 0..a.ndim() {
            let all = packed(&a.fold_axis(Axis(axis), true, |all, bit| all & bit));
            let any = packed(&a.fold_axis(Axis(axis), false, |any, bit| any | bit));
            Simd::for_each(|| assert_eq!((&x.all(axis).unwrap(), &x.any(axis).unwrap()), (&all, &any)));
            for other in axis..a.ndim() {
                let mut swapped = a.clone();
                swapped.swap_axes(axis, other);
                let swapped = packed(&swapped);
                Simd::for_each(|| assert_eq!(x.swap_axes(other, axis).unwrap(), swapped));
            }
        }
        for axis in (0..=a.ndim()).filter(|_| a.len() * length < 20_000) {
            let mut shape = a.shape().to_vec();
            shape.insert(axis, length);
            let wide = a.clone().insert_axis(Axis(axis)).broadcast(shape).unwrap().to_owned();
            assert_eq!(x.broadcast(axis, length).unwrap(), packed(&wide));
        }
    }

    #[test]
    fn indexes_hold_the_projection(
        tuples in vec([0..5_u32, 0..70_u32, 0..3000_u32], 0..600),
        axes in Just(vec![0, 1, 2]).prop_shuffle(),
        kept in 1..=3_usize,
        wide: bool,
    ) {
        let (budget, axes) = (Budget::unlimited(), &axes[..kept]);
        let last = if wide { 3000 } else { 60 };
        let mut builder = RelationBuilder::new(&[5, 70, last], &budget);
        let tuples: Vec<_> = tuples.iter().map(|&[a, b, c]| [a, b, c % last]).collect();
        tuples.iter().for_each(|tuple| builder.add(tuple).unwrap());
        let relation = builder.finish().unwrap();
        let expected: BTreeSet<Indices> = tuples.iter().map(|t| axes.iter().map(|&axis| t[axis]).collect()).collect();
        for dense in [None, Some(false), Some(true)] {
            let index = relation.arrange(axes, dense, &budget).unwrap();
            assert!(index.tuples().eq(expected.iter().cloned()));
            assert!(expected.iter().all(|tuple| index.contains(tuple)));
        }
    }
}

proptest! {
    #![proptest_config(seeded(512))]

    #[test]
    fn narrowing_equals_a_plain_set(steps in vec((0..6, Sample::any(), Sample::any()), 1..5)) {
        Simd::for_each(|| {
            let (simd, mut set) = (Simd::detect(), Set::default());
            set.reset(0, AXIS);
            let mut expected: Vec<u32> = (0..AXIS).collect();
            for (operation, a, b) in &steps {
                match operation {
                    0 => set.intersect(a.view(), simd),
                    1 => set.intersect_row(a.view(), simd),
                    2 => set.subtract(a.view(), simd),
                    3 => set.retain(|at| Ok(a.view().contains(at))).unwrap(),
                    4 => set.retain_lanes(|lanes| Ok((0..lanes.len()).map(|lane| u64::from(a.view().contains(match lanes {
                        Lanes::Run { start, .. } => start + lane as u32,
                        Lanes::Picked(list) => list[lane],
                    })) << lane).sum())).unwrap(),
                    _ => {
                        let mut union = Union::default();
                        union.reset(set.extent());
                        union.add(a.view(), simd);
                        union.add(b.view(), simd);
                        set.intersect(union.finish(), simd);
                    }
                }
                expected.retain(|&at| match operation {
                    2 => !a.has(at),
                    5 => a.has(at) || b.has(at),
                    _ => a.has(at),
                });
                assert_eq!(set.view().iter().collect::<Vec<_>>(), expected);
                assert_eq!((set.view().len(simd), set.is_empty(simd)), (expected.len(), expected.is_empty()));
            }
        });
    }

    #[test]
    fn columns_compare_like_plain_integers(
        small in vec(-9..9_i64, 0..200),
        scale in prop::sample::select(vec![1, 3640, 1 << 20, 1 << 59]),
        bounds in [-12..12_i64, -12..12_i64],
        negated: bool,
    ) {
        let budget = Budget::unlimited();
        let values: Vec<i64> = small.iter().map(|value| value * scale).collect();
        let [low, high] = bounds.map(|bound| bound * scale);
        let column = Column::new(values.clone(), budget.claim());
        let all = 0..values.len() as u32;
        let passing = |negated| all.clone().filter(|&at| (low..=high).contains(&values[at as usize]) != negated).collect::<Vec<_>>();
        let mut found = column.positions([low, high], &budget).unwrap().to_vec();
        found.sort_unstable();
        assert_eq!(found, passing(false));
        Simd::for_each(|| {
            let mut set = Set::default();
            set.reset(all.start, all.end);
            column.keep_between(&mut set, [low, high], negated, Simd::detect()).unwrap();
            assert_eq!(set.view().iter().collect::<Vec<_>>(), passing(negated));
        });
    }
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
