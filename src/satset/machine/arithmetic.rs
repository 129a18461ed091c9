//! The total operations that scalars and vectors share.

use crate::base::error::{Error, Result};

/// The value, or the error of an overflow.
#[inline]
pub(super) fn fitting(value: Option<i64>) -> Result<i64> {
    value.ok_or_else(Error::overflow)
}

/// Zero for a zero divisor, and `None` on overflow.
#[inline]
pub(super) fn quotient(a: i64, b: i64) -> Option<i64> {
    if b == 0 { Some(0) } else { a.checked_div_euclid(b) }
}

/// Zero for a zero divisor.
#[inline]
pub(super) fn remainder(a: i64, b: i64) -> i64 {
    a.checked_rem_euclid(b).unwrap_or(0)
}

/// `values[index]`, or `rest` if there is none.
#[inline]
pub(super) fn picked<T: Copy>(values: &[T], index: i64, rest: T) -> T {
    match usize::try_from(index) {
        Ok(index) if index < values.len() => values[index],
        _ => rest,
    }
}
