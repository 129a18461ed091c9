//! The bulk reader: from the text of an enumeration straight into a domain or a table.

use super::scanner::{Scanner, is_word_byte};
use crate::base::error::{Error, Result};
use crate::base::source::Span;
use crate::logic::domain::DomainBuilder;
use crate::logic::load::{CHUNK, TableLoader};
use crate::logic::rational::Rational;
use crate::logic::value::Value;
use crate::logic::vocabulary::{TypeId, TypeKind};

/// Reads the values in one enumeration.
#[derive(Clone)]
pub(super) struct Reader<'a> {
    scanner: Scanner<'a>,
    /// Where the last value started.
    start: usize,
}

/// An integer as one, and anything with a point, an exponent or a denominator as a real.
pub(super) fn number(text: &str) -> Result<Value<'static>> {
    if text.contains(['.', 'e', 'E', '/']) {
        return text.parse::<Rational>().map(Value::Real);
    }
    text.parse().map(Value::Int).map_err(|_| Error::overflow())
}

impl<'a> Reader<'a> {
    pub fn new(text: &'a str, span: Span) -> Self {
        Self {
            scanner: Scanner { text: &text[..span.end as usize], at: span.start as usize },
            start: span.start as usize,
        }
    }

    /// Reads a value and the blanks after it.
    #[inline(always)]
    fn value(&mut self) -> Result<Value<'a>> {
        self.start = self.scanner.at;
        // Most values in a big table are short integers.
        let (mut integer, mut length) = (0, 0);
        while length < 18 && self.scanner.byte(length).is_ascii_digit() {
            integer = integer * 10 + i64::from(self.scanner.byte(length) - b'0');
            length += 1;
        }
        let value = if length > 0 && matches!(self.scanner.byte(length), b',' | b')' | b' ' | b'\n')
        {
            self.scanner.at += length;
            Value::Int(integer)
        } else if let Some(word) = self.scanner.word() {
            match word {
                "true" => Value::Bool(true),
                "false" => Value::Bool(false),
                _ => Value::Name(word),
            }
        } else {
            self.rare_value()?
        };
        self.scanner.skip_trivia()?;
        Ok(value)
    }

    fn rare_value(&mut self) -> Result<Value<'a>> {
        let scanner = &mut self.scanner;
        if let Some(name) = scanner.quoted() {
            return name.map(Value::Name);
        }
        let negative = scanner.eat("-") || scanner.eat("−");
        scanner.skip_trivia()?;
        let digits = scanner.at;
        scanner.number().ok_or_else(|| scanner.unexpected("a name or a number"))?;
        if scanner.byte(0) == b'/' && scanner.byte(1).is_ascii_digit() {
            scanner.at += 1;
            scanner.number();
        }
        if scanner.word().is_some() {
            let error = Error::syntax("a name cannot start with a digit").help("put it in quotes");
            return Err(error.at(scanner.since(self.start)));
        }
        let digits = &scanner.text[digits..scanner.at];
        let value = if negative { number(&format!("-{digits}")) } else { number(digits) };
        value.map_err(|error| error.at(scanner.since(self.start)))
    }

    /// Reads `sign` and the blanks after it, if it is next.
    #[inline(always)]
    fn accept(&mut self, sign: &str) -> Result<bool> {
        if !self.scanner.eat(sign) {
            return Ok(false);
        }
        self.scanner.skip_trivia().map(|()| true)
    }

    #[inline(always)]
    fn arrow(&mut self) -> Result<bool> {
        Ok(self.scanner.byte(0) != b',' && (self.accept("->")? || self.accept("→")?))
    }

    /// The span of the value that starts at `start`.
    fn span_at(&self, start: usize) -> Span {
        let rest = &self.scanner.text[start..];
        let mut scanner = Scanner { text: self.scanner.text, at: start };
        if scanner.quoted().is_none() {
            scanner.at +=
                rest.find(|c: char| c.is_whitespace() || ",(){}".contains(c)).unwrap_or(rest.len());
        }
        scanner.since(start)
    }

    /// Whether a line ends between the last value and the position.
    fn on_new_line(&self) -> bool {
        self.scanner.text[self.start..self.scanner.at].contains(['\n', '\r'])
    }

    /// Reads the end of a range that starts with `first`, if one follows.
    #[inline(always)]
    fn range(&mut self, first: Value<'_>) -> Result<Option<(i64, i64)>> {
        if self.scanner.byte(0) == b',' || !(self.accept("..")? || self.accept("…")?) {
            return Ok(None);
        }
        let start = self.start;
        match (first, self.value()?) {
            (Value::Int(first), Value::Int(last)) => Ok(Some((first, last))),
            (Value::Real(_), _) | (_, Value::Real(_)) => {
                Err(Error::unsupported("an interval of reals"))
            }
            _ => Err(Error::syntax("the ends of a range must be integers")),
        }
        .map_err(|error| error.at(self.span_at(start)))
    }

    /// Calls `entry` at the start of each entry. Entries end at a comma or a line break.
    #[inline(always)]
    fn entries(&mut self, mut entry: impl FnMut(&mut Self) -> Result<()>) -> Result<()> {
        self.accept("{")?;
        while self.scanner.byte(0) != b'}' {
            let start = self.scanner.at;
            entry(self)?;
            if self.scanner.at == start {
                return Err(self.scanner.unexpected("a tuple"));
            }
            if !self.accept(",")? && self.scanner.byte(0) != b'}' && !self.on_new_line() {
                return Err(self.scanner.unexpected("`,` or `}`"));
            }
        }
        Ok(())
    }

    /// Reads a value that stands alone.
    pub fn single(mut self) -> Result<Value<'a>> {
        let value = self.value()?;
        if self.scanner.rest().is_empty() { Ok(value) } else { Err(self.scanner.unexpected("`.`")) }
    }

    /// The kind of the type that has these elements. Faults are left for the real reading to find.
    pub fn kind(mut self) -> TypeKind {
        let mut kind = TypeKind::Names;
        let _ = self.elements(|value| {
            match value {
                Element::One(Value::Real(_)) => kind = TypeKind::Reals,
                Element::One(Value::Int(_)) | Element::Range(..) => kind = TypeKind::Integers,
                Element::One(_) => {}
            }
            if kind == TypeKind::Integers { Ok(()) } else { Err(Error::syntax("settled")) }
        });
        kind
    }

    pub fn domain(mut self, builder: &mut DomainBuilder<'_>) -> Result<()> {
        self.elements(|element| match element {
            Element::One(value) => builder.add(value),
            Element::Range(first, last) => builder.add_range(first, last),
        })
    }

    fn elements(&mut self, mut add: impl FnMut(Element<'a>) -> Result<()>) -> Result<()> {
        self.entries(|reader| {
            let bracketed = reader.accept("(")?;
            let (value, start) = (reader.value()?, reader.start);
            if reader.scanner.byte(0) == b'('
                && matches!(value, Value::Name(_))
                && !reader.on_new_line()
            {
                return Err(
                    Error::unsupported("a constructor with arguments").at(reader.span_at(start))
                );
            }
            let element =
                reader.range(value)?.map_or(Element::One(value), |(a, b)| Element::Range(a, b));
            if bracketed && !reader.accept(")")? {
                return Err(reader.scanner.unexpected("`)`"));
            }
            add(element).map_err(|error| error.at(reader.span_at(start)))
        })
    }

    /// Reads tuples, with or without values. Returns whether any had a value.
    pub fn table(mut self, loader: &mut TableLoader<'_>) -> Result<bool> {
        let symbol = loader.symbol();
        let (arity, is_predicate) = (symbol.arguments().len(), symbol.range() == TypeId::BOOL);
        let mut rows = Rows { values: Vec::new(), starts: Vec::new(), with_values: !is_predicate };
        let mut is_first = true;
        let read = self.entries(|reader| {
            while !is_first && arity > 0 && reader.plain_rows(&mut rows, arity) {
                rows.hand_to(loader, reader)?;
            }
            let (start, before) = (reader.scanner.at, rows.values.len());
            let bracketed = reader.accept("(")?;
            if bracketed {
                reader.bracketed(&mut rows)?;
            } else if arity > 0 || !reader.clone().arrow()? {
                reader.bare(&mut rows, arity)?;
                if let (1, true, Some(&first)) = (arity, is_predicate, rows.values.last())
                    && let Some((first, last)) = reader.range(first)?
                {
                    rows.truncate(before);
                    return loader
                        .add_range(first, last)
                        .map_err(|error| error.at(reader.span_at(start)));
                }
            }
            let found = rows.values.len() - before;
            // In a table that has a row to a line, a function's value is the last column.
            let last_column = !is_predicate && !bracketed && arity > 0 && found == arity;
            let has_arrow = reader.arrow()?;
            let has_value = has_arrow || last_column && reader.row_goes_on()?;
            if has_value {
                rows.push(reader.value()?, reader.start);
            }
            if std::mem::take(&mut is_first) {
                rows.with_values |= has_value;
            }
            let fault = if found != arity {
                format!("a tuple of `{}` must have length {arity}, not {found}", symbol.name())
            } else if has_value != rows.with_values {
                format!(
                    "{} tuple of `{}` must be followed by `-> value`",
                    if has_value { "every or no" } else { "every" },
                    symbol.name()
                )
            } else if !bracketed
                && !has_arrow
                && rows.values.len() - before > 1
                && reader.clone().row_goes_on()?
            {
                format!("a tuple of `{}` must be in brackets, or alone on its line", symbol.name())
            } else if arity == 0 && !has_value {
                return loader.add_empty_tuple();
            } else {
                return if rows.values.len() < CHUNK {
                    Ok(())
                } else {
                    rows.hand_to(loader, reader)
                };
            };
            rows.truncate(before);
            Err(Error::structure(fault)
                .at(reader.span_at(start).to(reader.span_at(reader.start.max(start)))))
        });
        read.and_then(|()| rows.hand_to(loader, &self)).map(|()| rows.with_values)
    }

    /// Reads rows in the form that programs write, `(1, a) -> 2, `, for as long as another row
    /// follows. It leaves all else, and every error, to the general reader. Returns whether `rows` is full.
    fn plain_rows(&mut self, rows: &mut Rows<'a>, arity: usize) -> bool {
        let mut cursor = Plain { text: self.scanner.text, at: self.scanner.at };
        while rows.values.len() < CHUNK {
            let before = rows.values.len();
            if cursor.row(rows, arity).is_none() {
                rows.truncate(before);
                return false;
            }
            self.scanner.at = cursor.at;
        }
        true
    }

    /// The rest of `(a, b)`.
    #[inline(always)]
    fn bracketed(&mut self, rows: &mut Rows<'a>) -> Result<()> {
        while !self.accept(")")? {
            rows.push(self.value()?, self.start);
            if !self.accept(",")? && self.scanner.byte(0) != b')' {
                return Err(self.scanner.unexpected("`,` or `)`"));
            }
        }
        Ok(())
    }

    /// Up to `arity` values on one line, and at least one.
    #[inline(always)]
    fn bare(&mut self, rows: &mut Rows<'a>, arity: usize) -> Result<()> {
        rows.push(self.value()?, self.start);
        for _ in 1..arity {
            if !self.row_goes_on()? {
                break;
            }
            rows.push(self.value()?, self.start);
        }
        Ok(())
    }

    /// Whether another value follows on this line. It reads the comma before it.
    fn row_goes_on(&mut self) -> Result<bool> {
        let mut ahead = self.clone();
        ahead.accept(",")?;
        let goes_on =
            ahead.scanner.byte(0) != b'}' && !ahead.on_new_line() && !ahead.clone().arrow()?;
        if goes_on {
            *self = ahead;
        }
        Ok(goes_on)
    }
}

/// A position for the fast path, which knows only ASCII words, short integers and plain blanks.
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
        (self.byte() == byte).then(|| self.at += 1)
    }

    #[inline(always)]
    fn value(&mut self, rows: &mut Rows<'a>) -> Option<()> {
        let (start, mut integer) = (self.at, 0_i64);
        while self.byte().is_ascii_digit() {
            integer = integer.wrapping_mul(10).wrapping_add((self.byte() - b'0').into());
            self.at += 1;
        }
        if self.at > start {
            return (self.at - start <= 18).then(|| rows.push(Value::Int(integer), start));
        }
        while is_word_byte(self.byte()) {
            self.at += 1;
        }
        let word =
            self.text.get(start..self.at).filter(|&word| !matches!(word, "" | "true" | "false"))?;
        rows.push(Value::Name(word), start);
        Some(())
    }

    /// A row with its comma, up to the start of the next.
    #[inline(always)]
    fn row(&mut self, rows: &mut Rows<'a>, arity: usize) -> Option<()> {
        let is_bracketed = self.take(b'(').is_some();
        self.value(rows).filter(|()| is_bracketed || arity == 1)?;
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
            self.take(b'-').and_then(|()| self.take(b'>'))?;
            self.take(b' ');
            self.value(rows)?;
        }
        self.take(b',')?;
        while matches!(self.byte(), b' ' | b'\n' | b'\r' | b'\t') {
            self.at += 1;
        }
        (self.byte() == b'(' || is_word_byte(self.byte())).then_some(())
    }
}

enum Element<'a> {
    One(Value<'a>),
    Range(i64, i64),
}

/// Rows that were read and are not looked up yet.
struct Rows<'a> {
    values: Vec<Value<'a>>,
    starts: Vec<usize>,
    with_values: bool,
}

impl<'a> Rows<'a> {
    #[inline(always)]
    fn push(&mut self, value: Value<'a>, start: usize) {
        self.values.push(value);
        self.starts.push(start);
    }

    fn truncate(&mut self, len: usize) {
        self.values.truncate(len);
        self.starts.truncate(len);
    }

    fn hand_to(&mut self, loader: &mut TableLoader<'_>, reader: &Reader<'_>) -> Result<()> {
        let loaded = match self.with_values {
            _ if self.values.is_empty() => Ok(()),
            true => loader.add_entries(&self.values),
            false => loader.add_members(&self.values),
        };
        loaded.map_err(|(at, error)| error.at(reader.span_at(self.starts[at])))?;
        self.truncate(0);
        Ok(())
    }
}
