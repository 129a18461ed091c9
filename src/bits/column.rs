//! One integer for each position on an axis, for comparing many at once and for looking up by value.

use std::sync::OnceLock;

use super::simd::Lane;
use super::{LANES, Set, Simd, View, extremes, sort_rows};
use crate::base::budget::{Budget, Claim};
use crate::base::error::Result;

/// The values of a term at every position of its one variable.
pub(crate) struct Column {
    len: u32,
    least: i64,
    greatest: i64,
    /// Padded to whole vectors.
    values: Values,
    by_value: OnceLock<ByValue>,
    _claim: Claim,
}

enum Values {
    Short(Vec<i16>),
    Medium(Vec<i32>),
    Long(Vec<i64>),
}

/// The positions sorted by value and then by position, and the value of each.
struct ByValue {
    positions: Vec<u32>,
    values: Vec<i64>,
    _claim: Claim,
}

impl Column {
    /// `claim` covers `values`.
    pub fn new(mut values: Vec<i64>, claim: Claim) -> Self {
        fn narrow<T: TryFrom<i64>>(values: &[i64]) -> Option<Vec<T>> {
            values.iter().map(|&value| T::try_from(value).ok()).collect()
        }
        let len = values.len() as u32;
        let [least, greatest] = extremes(&values);
        values.resize(values.len().next_multiple_of(LANES), least);
        let narrowed = narrow(&values).map(Values::Short);
        let narrowed = narrowed.or_else(|| narrow(&values).map(Values::Medium));
        let values = narrowed.unwrap_or(Values::Long(values));
        Self { len, least, greatest, values, by_value: OnceLock::new(), _claim: claim }
    }

    #[inline]
    pub fn get(&self, position: u32) -> i64 {
        match &self.values {
            Values::Short(values) => values[position as usize].into(),
            Values::Medium(values) => values[position as usize].into(),
            Values::Long(values) => values[position as usize],
        }
    }

    /// The least and the greatest of this column less `other`, position by position.
    pub fn offsets_from(&self, other: &Column) -> [i64; 2] {
        let differences = (0..self.len).map(|at| self.get(at).saturating_sub(other.get(at)));
        differences.fold([i64::MAX, i64::MIN], |[low, high], gap| [low.min(gap), high.max(gap)])
    }

    /// Keeps the positions whose value is in `low..=high`, or outside if `negated`.
    pub fn keep_between(
        &self,
        set: &mut Set<'_>,
        [low, high]: [i64; 2],
        negated: bool,
        simd: Simd,
    ) -> Result<()> {
        // Clamped, the bounds fit the lanes.
        let (low, high) = (low.max(self.least), high.min(self.greatest));
        if low > high {
            if !negated {
                set.clear();
            }
            return Ok(());
        }
        if let View::Sorted(_) = set.view() {
            return set.retain(|at| Ok((low..=high).contains(&self.get(at)) != negated));
        }
        let (first, words) = set.bits();
        let start = first as usize * LANES;
        match &self.values {
            Values::Short(values) => {
                i16::keep_between(
                    simd,
                    words,
                    &values[start..],
                    [low as i16, high as i16],
                    negated,
                );
            }
            Values::Medium(values) => {
                i32::keep_between(
                    simd,
                    words,
                    &values[start..],
                    [low as i32, high as i32],
                    negated,
                );
            }
            Values::Long(values) => {
                i64::keep_between(simd, words, &values[start..], [low, high], negated);
            }
        }
        Ok(())
    }

    /// The positions whose value is in `low..=high`. They are sorted if `low == high`.
    pub fn positions(&self, [low, high]: [i64; 2], budget: &Budget) -> Result<&[u32]> {
        let sorted = match self.by_value.get() {
            Some(sorted) => sorted,
            None => {
                let sorted = self.sort(budget)?;
                self.by_value.get_or_init(|| sorted)
            }
        };
        let start = sorted.values.partition_point(|&value| value < low);
        let rest = &sorted.values[start..];
        // Most runs are short, so the end is sought by doubling.
        let mut reach = 4;
        while rest.get(reach).is_some_and(|&value| value <= high) {
            reach *= 4;
        }
        let len = rest[..reach.min(rest.len())].partition_point(|&value| value <= high);
        Ok(&sorted.positions[start..start + len])
    }

    fn sort(&self, budget: &Budget) -> Result<ByValue> {
        let claim = budget.claim_bytes(self.len as usize * 12)?;
        let half = |shift: u32| {
            (0..self.len).map(|at| (self.get(at).abs_diff(self.least) >> shift) as u32).collect()
        };
        let mut columns = [half(32), half(0), (0..self.len).collect()];
        sort_rows(&mut columns, 2, budget)?;
        let [_, _, positions] = columns;
        let values = positions.iter().map(|&at| self.get(at)).collect();
        Ok(ByValue { positions, values, _claim: claim })
    }
}
