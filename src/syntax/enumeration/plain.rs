//! The fast path for rows in the form that programs write, `(1, a) -> 2, `.
//!
//! It knows only ASCII words, short integers and plain blanks. A row counts once its comma and the
//! start of another row are seen, so the general reader always has a row to go on with.

use super::reader::MAX_SHORT_DIGITS;
use super::rows::Rows;
use crate::logic::value::Value;
use crate::syntax::scanner::{Scanner, is_word_byte};

/// Reads plain rows until `rows` is full, and tells whether it came so far.
pub(super) fn fill<'a>(scanner: &mut Scanner<'a>, rows: &mut Rows<'a>, arity: usize) -> bool {
    let mut cursor = Plain { text: scanner.text, at: scanner.at };
    while !rows.is_full() {
        let before = rows.values.len();
        if cursor.row(rows, arity).is_none() {
            rows.truncate(before);
            return false;
        }
        scanner.at = cursor.at;
    }
    true
}

/// A position within a row. Each method gives `None` if the text is not plain.
struct Plain<'a> {
    text: &'a str,
    at: usize,
}

impl<'a> Plain<'a> {
    #[inline(always)]
    fn byte(&self) -> u8 {
        self.text.as_bytes().get(self.at).copied().unwrap_or(0)
    }

    #[inline(always)]
    fn take(&mut self, byte: u8) -> Option<()> {
        if self.byte() != byte {
            return None;
        }
        self.at += 1;
        Some(())
    }

    #[inline(always)]
    fn value(&mut self, rows: &mut Rows<'a>) -> Option<()> {
        let start = self.at;
        let mut integer = 0_i64;
        while self.byte().is_ascii_digit() {
            integer = integer.wrapping_mul(10).wrapping_add((self.byte() - b'0').into());
            self.at += 1;
        }
        if self.at > start {
            if self.at - start > MAX_SHORT_DIGITS {
                return None;
            }
            rows.push(Value::Int(integer), start);
            return Some(());
        }
        while is_word_byte(self.byte()) {
            self.at += 1;
        }
        let word = self.text.get(start..self.at)?;
        if matches!(word, "" | "true" | "false") {
            return None;
        }
        rows.push(Value::Name(word), start);
        Some(())
    }

    /// A row with its comma, up to the start of the next.
    #[inline(always)]
    fn row(&mut self, rows: &mut Rows<'a>, arity: usize) -> Option<()> {
        let is_bracketed = self.take(b'(').is_some();
        if !is_bracketed && arity != 1 {
            return None;
        }
        self.value(rows)?;
        for _ in 1..arity {
            self.take(b',')?;
            self.take(b' ');
            self.value(rows)?;
        }
        if is_bracketed {
            self.take(b')')?;
        }
        if rows.with_values {
            self.take(b' ');
            self.take(b'-')?;
            self.take(b'>')?;
            self.take(b' ');
            self.value(rows)?;
        }
        self.take(b',')?;
        while matches!(self.byte(), b' ' | b'\n' | b'\r' | b'\t') {
            self.at += 1;
        }
        if self.byte() == b'(' || is_word_byte(self.byte()) { Some(()) } else { None }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The values that the fast path takes, and the text that it leaves.
    fn read(text: &str, arity: usize, with_values: bool) -> (Vec<Value<'_>>, &str) {
        let mut scanner = Scanner { text, at: 0 };
        let mut rows = Rows::new(with_values);
        assert!(!fill(&mut scanner, &mut rows, arity));
        (rows.values, scanner.rest())
    }

    #[test]
    fn leaves_the_last_row() {
        let first = vec![Value::Int(1), Value::Name("a"), Value::Int(2)];
        assert_eq!(read("(1, a) -> 2,\n (3, b) -> 4}", 2, true), (first, "(3, b) -> 4}"));
    }

    #[test]
    fn stops_before_what_is_not_plain() {
        for rest in ["1234567890123456789, 1}", "true, 1}", "2.5, 1}", "2x, 1}", "aé, 1}"] {
            assert_eq!(read(&format!("7, {rest}"), 1, false), (vec![Value::Int(7)], rest));
        }
    }
}
