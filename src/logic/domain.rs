//! The elements of one finite type.

use std::ops::RangeInclusive;
use std::sync::Arc;

use super::names::Names;
use super::rational::Rational;
use super::value::{Constant, Value};
use super::vocabulary::{TypeId, TypeKind, check_name};
use crate::base::error::{Error, Limit, Result};

/// The most elements in a range. With room to spare, indices and their bounds fit 32 bits.
const MAX_RANGE: u64 = 1 << 31;
/// The most elements in a type that is stored element by element.
const MAX_LISTED: u64 = 1 << 26;
/// From this length on, consecutive integers among others are written as a range.
const LONG_RUN: u32 = 16;

/// The elements of a finite type, numbered from 0.
///
/// Numbers are in increasing order, names in the order given, and `false` comes before `true`.
#[derive(Clone, Debug)]
pub struct Domain {
    ty: TypeId,
    len: u32,
    elements: Elements,
}

#[derive(Clone, Debug)]
enum Elements {
    Truths,
    Range { start: i64 },
    Integers(Arc<[i64]>),
    Reals(Arc<[Rational]>),
    Names(Arc<Names>),
}

/// Some elements of a domain, as they are written.
pub(crate) enum Stretch<'a> {
    One(Value<'a>),
    /// The integers from the first to the last.
    Range(i64, i64),
}

impl Domain {
    pub(crate) const BOOL: Self = Self { ty: TypeId::BOOL, len: 2, elements: Elements::Truths };

    /// The number of elements.
    pub fn len(&self) -> usize {
        self.len as usize
    }

    /// Whether there are no elements.
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// The element with this index.
    #[inline]
    pub fn get(&self, index: u32) -> Option<Value<'_>> {
        (index < self.len).then(|| self.value(index))
    }

    /// The index of an element.
    pub fn index_of(&self, value: Value<'_>) -> Option<u32> {
        match (&self.elements, value) {
            (Elements::Truths, Value::Bool(truth)) => Some(truth.into()),
            (Elements::Names(names), Value::Name(name)) => names.find(name),
            (Elements::Reals(_), _) => self.position(Constant::Real(value.to_real()?)),
            (Elements::Range { .. } | Elements::Integers(_), _) => {
                self.integer_position(value.to_integer()?)
            }
            _ => None,
        }
    }

    /// The elements, in order.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = Value<'_>> {
        (0..self.len).map(|index| self.value(index))
    }

    /// The elements as a range, if they are one or more consecutive integers.
    pub fn as_range(&self) -> Option<RangeInclusive<i64>> {
        match self.elements {
            Elements::Range { start } => Some(start..=start + i64::from(self.len - 1)),
            _ => None,
        }
    }

    pub(crate) fn size(&self) -> u32 {
        self.len
    }

    #[inline]
    pub(crate) fn value(&self, index: u32) -> Value<'_> {
        match &self.elements {
            Elements::Truths => Value::Bool(index != 0),
            Elements::Range { start } => Value::Int(start + i64::from(index)),
            Elements::Integers(integers) => Value::Int(integers[index as usize]),
            Elements::Reals(reals) => Value::Real(reals[index as usize]),
            Elements::Names(names) => Value::Name(names.get(index)),
        }
    }

    #[inline]
    pub(crate) fn constant(&self, index: u32) -> Constant {
        match &self.elements {
            Elements::Truths => Constant::Bool(index != 0),
            Elements::Range { start } => Constant::Int(start + i64::from(index)),
            Elements::Integers(integers) => Constant::Int(integers[index as usize]),
            Elements::Reals(reals) => Constant::Real(reals[index as usize]),
            Elements::Names(_) => Constant::Element(self.ty, index),
        }
    }

    /// The index of a constant of this domain's kind.
    #[inline]
    pub(crate) fn position(&self, constant: Constant) -> Option<u32> {
        match (&self.elements, constant) {
            (Elements::Reals(reals), _) => {
                reals.binary_search(&constant.real()).ok().map(|at| at as u32)
            }
            (_, Constant::Real(real)) => self.integer_position(real.to_integer()?),
            (_, Constant::Int(integer)) => self.integer_position(integer),
            (_, Constant::Bool(truth)) => Some(truth.into()),
            (_, Constant::Element(_, index)) => Some(index),
        }
    }

    #[inline]
    fn integer_position(&self, integer: i64) -> Option<u32> {
        match &self.elements {
            Elements::Range { start } => {
                u32::try_from(integer.checked_sub(*start)?).ok().filter(|&index| index < self.len)
            }
            Elements::Integers(all) => all.binary_search(&integer).ok().map(|at| at as u32),
            _ => None,
        }
    }

    /// Appends the index of each value to `indices`, up to the first that is not an element.
    pub(crate) fn find_all<'a>(
        &self,
        values: impl Iterator<Item = &'a Value<'a>>,
        indices: &mut Vec<u32>,
    ) {
        match &self.elements {
            Elements::Names(names) => {
                let name = |value: &Value<'a>| {
                    if let Value::Name(name) = *value { Some(name) } else { None }
                };
                names.find_all(values.map_while(name), indices);
            }
            _ => indices.extend(values.map_while(|value| match *value {
                Value::Int(integer) if self.ty.kind() == TypeKind::Integers => {
                    self.integer_position(integer)
                }
                other => self.index_of(other),
            })),
        }
    }

    /// The index of the last element of the run of consecutive integers that starts at `first`.
    pub(crate) fn end_of_run(&self, first: u32) -> u32 {
        let integers = match &self.elements {
            Elements::Range { .. } => return self.len - 1,
            Elements::Integers(integers) => &integers[first as usize..],
            Elements::Truths | Elements::Reals(_) | Elements::Names(_) => return first,
        };
        // The integers increase, so past the first gap each is too far from the start.
        let mut inside = 0;
        let mut outside = integers.len();
        while outside - inside > 1 {
            let middle = inside.midpoint(outside);
            if integers[middle].abs_diff(integers[0]) == middle as u64 {
                inside = middle;
            } else {
                outside = middle;
            }
        }
        first + inside as u32
    }

    /// The elements in order, with each long run of consecutive integers as one.
    pub(crate) fn stretches(&self) -> impl Iterator<Item = Stretch<'_>> {
        let mut next = 0;
        std::iter::from_fn(move || {
            let first = next;
            let element = self.get(first)?;
            let last = self.end_of_run(first);
            if last - first < LONG_RUN {
                next += 1;
                return Some(Stretch::One(element));
            }
            next = last + 1;
            Some(Stretch::Range(self.constant(first).code(), self.constant(last).code()))
        })
    }

    /// The integers, if they are not one range.
    pub(crate) fn listed_integers(&self) -> Option<&Arc<[i64]>> {
        if let Elements::Integers(integers) = &self.elements { Some(integers) } else { None }
    }

    pub(crate) fn listed_reals(&self) -> Option<&Arc<[Rational]>> {
        if let Elements::Reals(reals) = &self.elements { Some(reals) } else { None }
    }

    /// The first and the last element.
    pub(crate) fn bounds(&self) -> Option<[Constant; 2]> {
        Some([0, self.len.checked_sub(1)?].map(|index| self.constant(index)))
    }

    pub(crate) fn names(&self) -> impl Iterator<Item = &str> {
        self.iter().map_while(|value| if let Value::Name(name) = value { Some(name) } else { None })
    }
}

/// Domains are equal if they have the same elements in the same order.
impl PartialEq for Domain {
    fn eq(&self, other: &Self) -> bool {
        match (&self.elements, &other.elements) {
            _ if self.len != other.len => false,
            (Elements::Range { start: a }, Elements::Range { start: b }) => a == b,
            (Elements::Names(a), Elements::Names(b)) => Arc::ptr_eq(a, b) || a.is_same(b),
            _ => self.iter().eq(other.iter()),
        }
    }
}

impl Eq for Domain {}

/// Collects elements in any order, with repeats.
pub(crate) struct DomainBuilder<'a> {
    ty: TypeId,
    name: &'a str,
    ranges: Vec<(i64, i64)>,
    reals: Vec<Rational>,
    names: Names,
}

impl<'a> DomainBuilder<'a> {
    pub fn new(ty: TypeId, name: &'a str) -> Self {
        Self { ty, name, ranges: Vec::new(), reals: Vec::new(), names: Names::default() }
    }

    #[inline]
    pub fn add(&mut self, value: Value<'_>) -> Result<()> {
        let count = self.ranges.len() + self.reals.len() + self.names.len();
        self.check_size(count as u128 + 1, MAX_LISTED)?;
        match (self.ty.kind(), value) {
            (TypeKind::Names, Value::Name(name)) => {
                check_name(name).map(|()| self.names.push(name))
            }
            (TypeKind::Reals, _) => {
                value.to_real().map(|real| self.reals.push(real)).ok_or_else(|| self.misfit())
            }
            (_, _) => {
                let integer = value.to_integer().ok_or_else(|| self.misfit())?;
                self.add_range(integer, integer)
            }
        }
    }

    pub fn add_range(&mut self, first: i64, last: i64) -> Result<()> {
        match (self.ty.kind(), self.ranges.last_mut()) {
            (TypeKind::Bool | TypeKind::Names, _) => return Err(self.misfit()),
            _ if first > last => {}
            (_, Some((_, end))) if end.checked_add(1) == Some(first) => *end = last,
            _ => self.ranges.push((first, last)),
        }
        Ok(())
    }

    pub fn finish(mut self) -> Result<Domain> {
        self.ranges.sort_unstable();
        self.ranges.dedup_by(|next, kept| {
            let touching = next.0 <= kept.1.saturating_add(1);
            kept.1 = if touching { kept.1.max(next.1) } else { kept.1 };
            touching
        });
        let count =
            self.ranges.iter().map(|&(first, last)| u128::from(last.abs_diff(first)) + 1).sum();
        let is_range = self.ty.kind() == TypeKind::Integers && self.ranges.len() == 1;
        self.check_size(count, if is_range { MAX_RANGE } else { MAX_LISTED })?;
        if self.ty.kind() == TypeKind::Reals {
            self.check_size(count, MAX_LISTED / 8)?;
        }
        if !is_range {
            self.check_room(count as usize)?;
        }
        let integers = self.ranges.iter().flat_map(|&(first, last)| first..=last);
        let (len, elements) = match self.ty.kind() {
            _ if is_range => (count as usize, Elements::Range { start: self.ranges[0].0 }),
            TypeKind::Integers => (count as usize, Elements::Integers(integers.collect())),
            TypeKind::Reals => {
                self.reals.extend(integers.map(Rational::from));
                self.reals.sort_unstable();
                self.reals.dedup();
                (self.reals.len(), Elements::Reals(self.reals.into()))
            }
            TypeKind::Bool | TypeKind::Names => {
                let names = self.names.index();
                (names.len(), Elements::Names(Arc::new(names)))
            }
        };
        Ok(Domain { ty: self.ty, len: len as u32, elements })
    }

    #[inline]
    fn check_size(&self, count: u128, limit: u64) -> Result<()> {
        if count <= limit.into() {
            return Ok(());
        }
        let message =
            format!("the type `{}` has {count} elements, and the limit is {limit}", self.name);
        Err(Error::limit(Limit::TypeSize, message))
    }

    /// A few bytes of text can ask for many elements, so failing to get room for them is no abort.
    fn check_room(&self, count: usize) -> Result<()> {
        let width = match self.ty.kind() {
            TypeKind::Reals => size_of::<Rational>(),
            TypeKind::Integers | TypeKind::Bool | TypeKind::Names => size_of::<i64>(),
        };
        // They are collected in a vector that doubles, and then copied.
        let mut probe = Vec::<u8>::new();
        let reserved = probe.try_reserve_exact(count.saturating_mul(3 * width));
        // Unused, the allocation would be optimised away.
        std::hint::black_box(&probe);
        if reserved.is_err() {
            let message = format!("there is no room for the {count} elements of `{}`", self.name);
            return Err(Error::limit(Limit::TypeSize, message));
        }
        Ok(())
    }

    fn misfit(&self) -> Error {
        let (kind, help) = match self.ty.kind() {
            TypeKind::Integers => ("integers", "a type holds either numbers or names"),
            TypeKind::Reals => ("reals", "a type holds either numbers or names"),
            _ => (
                "names",
                "a type of numbers is declared with `<: Int` or `<: Real`, and holds no names",
            ),
        };
        Error::structure(format!("the type `{}` holds only {kind}", self.name)).help(help)
    }
}
