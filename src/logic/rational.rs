//! Exact rational numbers.

use std::cmp::Ordering;
use std::fmt;
use std::str::FromStr;

use num_rational::Ratio;
use num_traits::{CheckedAdd, CheckedMul};

use crate::base::diagnostic::abridged;
use crate::base::error::{Error, Result};

/// An exact rational number, in lowest terms, with a numerator and a denominator of 128 bits.
///
/// It parses from and displays as `2.5`, or as `1/3` where the decimals do not end.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Rational {
    /// Never `i128::MIN`, so that it can be negated.
    numerator: i128,
    denominator: i128,
}

impl Rational {
    /// `numerator / denominator`.
    ///
    /// # Errors
    /// If the denominator is zero or either part is `i128::MIN`.
    pub fn new(numerator: i128, denominator: i128) -> Result<Self> {
        if denominator == 0 {
            return Err(Error::argument("the denominator is zero"));
        }
        let negatable = numerator != i128::MIN && denominator != i128::MIN;
        Self::checked(negatable.then(|| Ratio::new(numerator, denominator)))
    }

    /// The numerator, which carries the sign.
    pub fn numerator(self) -> i128 {
        self.numerator
    }

    /// The denominator, which is positive.
    pub fn denominator(self) -> i128 {
        self.denominator
    }

    fn checked(ratio: Option<Ratio<i128>>) -> Result<Self> {
        match ratio.map(Ratio::into_raw) {
            None | Some((i128::MIN, _)) => Err(Error::overflow()),
            Some((numerator, denominator)) => Ok(Self { numerator, denominator }),
        }
    }

    fn ratio(self) -> Ratio<i128> {
        Ratio::new_raw(self.numerator, self.denominator)
    }

    pub(crate) fn to_integer(self) -> Option<i64> {
        i64::try_from(self.numerator).ok().filter(|_| self.denominator == 1)
    }

    pub(crate) fn is_zero(self) -> bool {
        self.numerator == 0
    }

    pub(crate) fn negated(self) -> Self {
        Self { numerator: -self.numerator, ..self }
    }

    pub(crate) fn abs(self) -> Self {
        Self { numerator: self.numerator.abs(), ..self }
    }

    pub(crate) fn plus(self, other: Self) -> Result<Self> {
        Self::checked(self.ratio().checked_add(&other.ratio()))
    }

    pub(crate) fn times(self, other: Self) -> Result<Self> {
        Self::checked(self.ratio().checked_mul(&other.ratio()))
    }

    pub(crate) fn divided_by(self, other: Self) -> Result<Self> {
        self.times(Self::new(other.denominator, other.numerator)?)
    }

    /// The number with a decimal point, if its decimals end and fit.
    pub(crate) fn decimal(self) -> Option<String> {
        let places = (1..=38).find(|&places| 10_i128.pow(places) % self.denominator == 0)?;
        let unit = 10_i128.pow(places);
        let digits = self.numerator.abs().checked_mul(unit / self.denominator)?;
        let (sign, width) = (if self.numerator < 0 { "-" } else { "" }, places as usize);
        Some(format!("{sign}{}.{:0width$}", digits / unit, digits % unit))
    }
}

impl From<i64> for Rational {
    fn from(integer: i64) -> Self {
        Self { numerator: integer.into(), denominator: 1 }
    }
}

impl Ord for Rational {
    fn cmp(&self, other: &Self) -> Ordering {
        let left = self.numerator.checked_mul(other.denominator);
        match left.zip(other.numerator.checked_mul(self.denominator)) {
            Some((left, right)) => left.cmp(&right),
            None => self.ratio().cmp(&other.ratio()),
        }
    }
}

impl PartialOrd for Rational {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl FromStr for Rational {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let malformed = || Error::syntax(format!("`{}` is not a number", abridged(text)));
        let number = |part: &str| {
            let (mantissa, exponent) = part.split_once(['e', 'E']).unwrap_or((part, "0"));
            let (whole, decimals) = mantissa.split_once('.').unwrap_or((mantissa, ""));
            let unsigned = whole.strip_prefix('-').unwrap_or(whole);
            let mut digits = unsigned.bytes().chain(decimals.bytes()).peekable();
            if digits.peek().is_none() || !digits.all(|byte| byte.is_ascii_digit()) {
                return Err(malformed());
            }
            let decimals = decimals.trim_end_matches('0');
            let exponent = exponent.parse::<i32>().map_err(|_| malformed())?;
            let exponent = i64::from(exponent) - decimals.len() as i64;
            let power = u32::try_from(exponent.abs()).ok().and_then(|e| 10_i128.checked_pow(e));
            let power = Self::new(power.ok_or_else(Error::overflow)?, 1)?;
            let digits = format!("0{unsigned}{decimals}").parse().map_err(|_| Error::overflow())?;
            let digits = Self::new(digits, if whole.starts_with('-') { -1 } else { 1 })?;
            if exponent < 0 { digits.divided_by(power) } else { digits.times(power) }
        };
        let (above, below) = text.split_once('/').unwrap_or((text, "1"));
        number(above.trim())?.divided_by(number(below.trim())?)
    }
}

impl fmt::Display for Rational {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.decimal() {
            Some(decimal) => f.write_str(&decimal),
            None => write!(f, "{}/{}", self.numerator, self.denominator),
        }
    }
}
