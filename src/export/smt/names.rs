//! How symbols, sorts and values are spelt in SMT-LIB.
//!
//! Every name gets a `$` in front, as no list of what solvers reserve is complete, and quoting
//! does not help: `|abs|` is `abs`. Other bytes than letters, digits and `_` are written `%XX`.

use std::fmt::{self, Display};

use crate::logic::domain::Stretch;
use crate::syntax::print::displayed;
use crate::{Structure, SymbolId, TypeId, TypeKind, Value};

/// The largest enumerated type that becomes a datatype. Solvers slow down on many more constructors.
const MAX_DATATYPE: usize = 1000;

fn escaped(name: &str) -> impl Display {
    displayed(move |f| {
        name.bytes().try_for_each(|byte| match byte.is_ascii_alphanumeric() || byte == b'_' {
            true => fmt::Write::write_char(f, byte.into()),
            false => write!(f, "%{byte:02X}"),
        })
    })
}

/// The spellings for one structure.
#[derive(Clone, Copy)]
pub(crate) struct Names<'a>(pub &'a Structure);

impl<'a> Names<'a> {
    /// Whether the type has a sort of its own. The elements of other enumerated types are their indices.
    pub fn is_datatype(self, ty: TypeId) -> bool {
        ty.kind() == TypeKind::Names
            && self.0.domain(ty).is_some_and(|domain| (1..=MAX_DATATYPE).contains(&domain.len()))
    }

    pub fn symbol(self, symbol: SymbolId) -> impl Display {
        displayed(move |f| write!(f, "${}", escaped(self.0.vocabulary().symbol(symbol).name())))
    }

    pub fn sort(self, ty: TypeId) -> impl Display {
        displayed(move |f| match ty.kind() {
            _ if self.is_datatype(ty) => {
                write!(f, "${}", escaped(self.0.vocabulary().type_name(ty)))
            }
            TypeKind::Bool => f.write_str("Bool"),
            TypeKind::Reals => f.write_str("Real"),
            TypeKind::Integers | TypeKind::Names => f.write_str("Int"),
        })
    }

    /// A value of type `ty`.
    pub fn value(self, ty: TypeId, value: Value<'a>) -> impl Display {
        displayed(move |f| match value {
            Value::Bool(truth) => truth.fmt(f),
            Value::Int(integer) if integer < 0 => write!(f, "(- {})", integer.unsigned_abs()),
            Value::Int(integer) => integer.fmt(f),
            Value::Real(real) => {
                let (open, close) = if real.numerator() < 0 { ("(- ", ")") } else { ("", "") };
                match (real.numerator().unsigned_abs(), real.denominator()) {
                    (whole, 1) => write!(f, "{open}{whole}.0{close}"),
                    (above, below) => write!(f, "{open}(/ {above}.0 {below}.0){close}"),
                }
            }
            Value::Name(name) if self.is_datatype(ty) => {
                write!(f, "{}.{}", self.sort(ty), escaped(name))
            }
            Value::Name(_) => {
                self.0.domain(ty).and_then(|domain| domain.index_of(value)).unwrap_or(0).fmt(f)
            }
        })
    }

    /// A symbol on constant arguments.
    pub fn application(self, symbol: SymbolId, arguments: Vec<Value<'a>>) -> impl Display {
        displayed(move |f| {
            if arguments.is_empty() {
                return self.symbol(symbol).fmt(f);
            }
            write!(f, "({}{})", self.symbol(symbol), self.arguments(symbol, &arguments))
        })
    }

    /// The name of a constant that stands for a symbol on these arguments.
    #[cfg(feature = "smt")]
    pub fn constant(self, symbol: SymbolId, arguments: Vec<Value<'a>>) -> impl Display {
        displayed(move |f| {
            write!(f, "|{}{}|", self.symbol(symbol), self.arguments(symbol, &arguments))
        })
    }

    /// Each argument after a space.
    fn arguments(self, symbol: SymbolId, arguments: &[Value<'a>]) -> impl Display {
        displayed(move |f| {
            let types = self.0.vocabulary().symbol(symbol).arguments();
            for (&ty, &value) in types.iter().zip(arguments) {
                write!(f, " {}", self.value(ty, value))?;
            }
            Ok(())
        })
    }

    /// That the term `x` is in a finite type, unless its sort sees to that.
    pub fn restriction(self, ty: TypeId) -> Option<impl Display> {
        let domain = self.0.domain(ty).filter(|_| ty != TypeId::BOOL && !self.is_datatype(ty))?;
        let between = move |low: Value<'a>, high: Value<'a>| {
            let low = self.value(ty, low);
            let high = self.value(ty, high);
            displayed(move |f| write!(f, "(and (<= {low} x) (<= x {high}))"))
        };
        Some(displayed(move |f| {
            if ty.kind() == TypeKind::Names {
                return between(Value::Int(0), Value::Int(domain.len() as i64 - 1)).fmt(f);
            }
            if let Some(range) = domain.as_range() {
                return between(Value::Int(*range.start()), Value::Int(*range.end())).fmt(f);
            }
            f.write_str("(or false false")?;
            for stretch in domain.stretches() {
                match stretch {
                    Stretch::One(element) => write!(f, " (= x {})", self.value(ty, element))?,
                    Stretch::Range(first, last) => {
                        write!(f, " {}", between(Value::Int(first), Value::Int(last)))?
                    }
                }
            }
            f.write_str(")")
        }))
    }
}
