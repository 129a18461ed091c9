//! Reading the elements of a type.

use super::reader::Reader;
use crate::base::error::{Error, Result};
use crate::logic::domain::DomainBuilder;
use crate::logic::value::Value;
use crate::logic::vocabulary::TypeKind;

/// One entry in the enumeration of a type.
enum Entry<'a> {
    One(Value<'a>),
    Range { first: i64, last: i64 },
}

pub fn read_domain(mut reader: Reader<'_>, builder: &mut DomainBuilder<'_>) -> Result<()> {
    reader.entries(|reader| {
        let (entry, start) = entry(reader)?;
        let added = match entry {
            Entry::One(value) => builder.add(value),
            Entry::Range { first, last } => builder.add_range(first, last),
        };
        added.map_err(|error| error.at(reader.span_at(start)))
    })
}

/// The kind of the type that has these elements. Faults are left for the real reading to find.
pub fn type_kind(mut reader: Reader<'_>) -> TypeKind {
    let mut kind = TypeKind::Names;
    let _ = reader.entries(|reader| {
        match entry(reader)?.0 {
            Entry::One(Value::Real(_)) => kind = TypeKind::Reals,
            Entry::One(Value::Int(_)) | Entry::Range { .. } => kind = TypeKind::Integers,
            Entry::One(Value::Bool(_) | Value::Name(_)) => {}
        }
        // Only integers may yet turn out to be among reals. An error ends the reading.
        if kind == TypeKind::Integers { Ok(()) } else { Err(Error::syntax("settled")) }
    });
    kind
}

/// An entry, perhaps in brackets, and the position of its first value.
#[inline]
fn entry<'a>(reader: &mut Reader<'a>) -> Result<(Entry<'a>, usize)> {
    let is_bracketed = reader.accept("(")?;
    let value = reader.value()?;
    let start = reader.value_start;
    if reader.scanner.byte(0) == b'(' && matches!(value, Value::Name(_)) && !reader.on_new_line() {
        return Err(Error::unsupported("a constructor with arguments").at(reader.span_at(start)));
    }
    let entry = match reader.range(value)? {
        Some((first, last)) => Entry::Range { first, last },
        None => Entry::One(value),
    };
    if is_bracketed && !reader.accept(")")? {
        return Err(reader.scanner.unexpected("`)`"));
    }
    Ok((entry, start))
}
