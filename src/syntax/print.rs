//! Printing names, values, formulas and terms, so that the parser reads them back.

use std::fmt::{self, Display, Formatter};

use super::precedence::Level;
use super::scanner::{continues_word, starts_word};
use crate::base::with_stack;
use crate::logic::expression::{Aggregate, Expression, ExpressionKind as Kind, Variable};
use crate::logic::formula::Formula;
use crate::logic::rational::Rational;
use crate::logic::term::Term;
use crate::logic::value::{Comparison, Value};
use crate::logic::vocabulary::{TypeId, Vocabulary};

/// Words that the grammar would not always take for a name.
fn is_keyword(word: &str) -> bool {
    matches!(
        word,
        "true"
            | "false"
            | "if"
            | "then"
            | "else"
            | "not"
            | "and"
            | "or"
            | "in"
            | "is"
            | "for"
            | "there"
            | "the"
            | "such"
            | "lambda"
            | "type"
            | "var"
            | "import"
            | "constructed"
            | "from"
            | "𝔹"
            | "ℤ"
            | "ℝ"
    )
}

/// The quote that a name needs, or nothing.
#[inline]
pub(crate) fn quote_for(name: &str) -> &'static str {
    match name.starts_with(starts_word) && name.chars().all(continues_word) && !is_keyword(name) {
        true => "",
        false if name.contains('\'') => "\"",
        false => "'",
    }
}

/// Displays what a closure writes.
pub(crate) fn displayed(write: impl Fn(&mut Formatter<'_>) -> fmt::Result) -> impl Display {
    struct Displayed<F>(F);
    impl<F: Fn(&mut Formatter<'_>) -> fmt::Result> Display for Displayed<F> {
        fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
            self.0(f)
        }
    }
    Displayed(write)
}

pub(crate) fn name(name: &str) -> impl Display {
    displayed(move |f| write!(f, "{0}{name}{0}", quote_for(name)))
}

/// Writes items with a separator between them.
pub(crate) fn join(
    f: &mut Formatter<'_>,
    items: impl IntoIterator<Item: Display>,
    separator: &str,
) -> fmt::Result {
    let mut separators = std::iter::once("").chain(std::iter::repeat(separator));
    items
        .into_iter()
        .try_for_each(|item| write!(f, "{}{item}", separators.next().unwrap_or_default()))
}

/// A real as a term that needs no brackets around it.
pub(crate) fn real_literal(real: Rational) -> String {
    real.decimal().unwrap_or_else(|| format!("({}.0 / {}.0)", real.numerator(), real.denominator()))
}

impl Display for Value<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Value::Bool(truth) => truth.fmt(f),
            Value::Int(integer) => integer.fmt(f),
            Value::Real(real) => real.fmt(f),
            Value::Name(text) => f.pad(&name(text).to_string()),
        }
    }
}

/// As in FO(·).
impl Display for Comparison {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.write_str(comparison_sign(*self))
    }
}

pub(crate) fn comparison_sign(comparison: Comparison) -> &'static str {
    match comparison {
        Comparison::Equal => "=",
        Comparison::NotEqual => "~=",
        Comparison::Less => "<",
        Comparison::LessOrEqual => "=<",
        Comparison::Greater => ">",
        Comparison::GreaterOrEqual => ">=",
    }
}

impl Formula {
    /// The formula as FO(·) text.
    pub fn display<'a>(&'a self, vocabulary: &'a Vocabulary) -> impl Display {
        Printer(vocabulary).whole(&self.0)
    }
}

impl Term {
    /// The term as FO(·) text.
    pub fn display<'a>(&'a self, vocabulary: &'a Vocabulary) -> impl Display {
        Printer(vocabulary).whole(&self.0)
    }
}

fn level(expression: &Expression) -> Level {
    match expression.kind() {
        Kind::Forall(_) | Kind::Exists(_) | Kind::IfThenElse => Level::Quantifier,
        Kind::Iff => Level::Iff,
        Kind::Implies => Level::Implies,
        Kind::Or => Level::Or,
        Kind::And => Level::And,
        Kind::Compare(_) => Level::Compare,
        Kind::Sum => Level::Sum,
        Kind::Product | Kind::Divide | Kind::Remainder => Level::Product,
        Kind::Not | Kind::Negate => Level::Unary,
        _ => Level::Operand,
    }
}

#[derive(Clone, Copy)]
pub(super) struct Printer<'a>(pub &'a Vocabulary);

impl<'a> Printer<'a> {
    fn whole(self, expression: &'a Expression) -> impl Display {
        displayed(move |f| match expression.check_limits() {
            Ok(()) => with_stack(expression.depth(), || self.write(f, expression)),
            Err(_) => f.write_str("<past a limit>"),
        })
    }

    /// In brackets if it binds looser than `least`.
    fn at(self, least: Level, expression: &'a Expression) -> impl Display {
        displayed(move |f| {
            let (open, close) = if level(expression) < least { ("(", ")") } else { ("", "") };
            f.write_str(open)?;
            self.write(f, expression)?;
            f.write_str(close)
        })
    }

    pub fn ty(self, ty: TypeId) -> impl Display {
        name(if self.0.check_type(ty).is_ok() { self.0.type_name(ty) } else { "<unknown>" })
    }

    /// Consecutive variables of one type share it. Any without a type must come last.
    pub fn variables(self, variables: &'a [Variable]) -> impl Display {
        displayed(move |f| {
            let (typed, inferred): (Vec<_>, Vec<_>) =
                variables.iter().partition(|variable| variable.ty.is_some());
            let groups =
                typed.chunk_by(|a, b| a.ty == b.ty).chain(inferred.chunks(1)).map(|group| {
                    displayed(move |f| {
                        join(f, group.iter().map(|variable| name(&variable.name)), ", ")?;
                        group[0].ty.map_or(Ok(()), |ty| write!(f, " in {}", self.ty(ty)))
                    })
                });
            join(f, groups, ", ")
        })
    }

    fn write(self, f: &mut Formatter<'_>, expression: &'a Expression) -> fmt::Result {
        let operand = |index, least| self.at(least, expression.operand(index));
        let operands = |least| expression.operands().map(move |operand| self.at(least, operand));
        let free = Level::Quantifier;
        match expression.kind() {
            Kind::Bool(truth) => write!(f, "{truth}"),
            Kind::Int(integer) => write!(f, "{integer}"),
            Kind::Real(real) => f.write_str(&real_literal(*real)),
            Kind::Element(_, text) | Kind::Variable(Variable { name: text, .. }) => {
                name(text).fmt(f)
            }
            Kind::Apply(symbol) => {
                write!(
                    f,
                    "{}(",
                    name(
                        self.0.checked_symbol(*symbol).map_or("<unknown>", |symbol| symbol.name())
                    )
                )?;
                join(f, operands(free), ", ")?;
                f.write_str(")")
            }
            Kind::InType(ty) => write!(f, "{}({})", self.ty(*ty), operand(0, free)),
            Kind::Not => write!(f, "~{}", operand(0, Level::Unary)),
            Kind::Negate => write!(f, "-{}", operand(0, Level::Unary)),
            Kind::And => join(f, operands(Level::Compare), " & "),
            Kind::Or => join(f, operands(Level::And), " | "),
            Kind::Implies => join(f, operands(Level::Or), " => "),
            Kind::Iff => join(f, operands(Level::Or), " <=> "),
            Kind::Compare(comparison) => join(f, operands(Level::Sum), &format!(" {comparison} ")),
            Kind::IfThenElse => {
                let parts = expression.parts();
                for case in parts.chunks_exact(2) {
                    let condition = self.at(free, case[0]);
                    write!(f, "if {condition} then {} else ", self.at(Level::ImpliedBy, case[1]))?;
                }
                self.at(Level::Sum, parts[parts.len() - 1]).fmt(f)
            }
            Kind::Sum => {
                operand(0, Level::Product).fmt(f)?;
                expression.operands().skip(1).try_for_each(|summand| match *summand.kind() {
                    Kind::Negate => write!(f, " - {}", self.at(Level::Product, summand.operand(0))),
                    Kind::Int(integer) if integer < 0 && integer != i64::MIN => {
                        write!(f, " - {}", -integer)
                    }
                    _ => write!(f, " + {}", self.at(Level::Product, summand)),
                })
            }
            Kind::Product => join(f, operands(Level::Unary), " * "),
            Kind::Divide => join(f, operands(Level::Unary), " / "),
            Kind::Remainder => join(f, operands(Level::Unary), " % "),
            Kind::Abs if self.0.is_taken("abs") => {
                write!(f, "(if {0} < 0 then -{0} else {0})", operand(0, Level::Unary))
            }
            Kind::Abs => write!(f, "abs({})", operand(0, free)),
            Kind::Forall(variables) => {
                write!(f, "!{}: {}", self.variables(variables), operand(0, free))
            }
            Kind::Exists(variables) => {
                write!(f, "?{}: {}", self.variables(variables), operand(0, free))
            }
            Kind::Aggregate(aggregate, variables) => {
                let term = operand(1, Level::Sum);
                match aggregate {
                    Aggregate::Count => f.write_str("#{"),
                    Aggregate::Sum => write!(f, "sum{{{{{term} | "),
                    Aggregate::Min => write!(f, "min{{{term} | "),
                    Aggregate::Max => write!(f, "max{{{term} | "),
                }?;
                self.variables(variables).fmt(f)?;
                if *expression.operand(0).kind() != Kind::Bool(true) {
                    write!(f, ": {}", operand(0, free))?;
                }
                f.write_str(if *aggregate == Aggregate::Sum { "}}" } else { "}" })
            }
        }
    }
}
