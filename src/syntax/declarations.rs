//! The grammar and the meaning of a `vocabulary` block.

use chumsky::prelude::*;

use super::combinators::{Grammar, Name, enumeration, name, sign, word};
use super::lexer::span_of;
use crate::base::diagnostic::suggestion;
use crate::base::error::{Error, Result};
use crate::base::source::Span;
use crate::logic::vocabulary::{
    LEVEL_FUNCTION_PREFIX, LEVEL_TYPE_PREFIX, TypeId, TypeKind, Vocabulary,
};

#[derive(Clone)]
pub(super) enum Declaration<'a> {
    Type {
        name: Name<'a>,
        elements: Option<Span>,
        supertype: Option<Name<'a>>,
    },
    /// `restriction` is a `(domain: ..)` clause.
    Symbols {
        names: Vec<Name<'a>>,
        arguments: Vec<Name<'a>>,
        range: Name<'a>,
        restriction: Option<Span>,
    },
    /// `var x in T`
    Variables {
        names: Vec<Name<'a>>,
        range: Name<'a>,
    },
    /// All vocabularies are merged, so it only has to name one.
    Import(Name<'a>),
}

pub(super) fn declaration<'a>() -> impl Grammar<'a, Declaration<'a>> {
    let names = name().separated_by(sign(",")).at_least(1).collect::<Vec<_>>();
    let supertype = sign("<:").ignore_then(name()).or_not();
    let elements = sign(":=").or(word("is")).ignore_then(enumeration()).or_not();
    let ty = word("type").ignore_then(group((name(), supertype.clone(), elements, supertype))).map(
        |(name, before, elements, after)| Declaration::Type {
            name,
            elements,
            supertype: before.or(after),
        },
    );
    let variables = word("var")
        .ignore_then(names.clone().then_ignore(word("in")).then(name()))
        .map(|(names, range)| Declaration::Variables { names, range });
    let import = word("import").ignore_then(name()).map(Declaration::Import);

    let product = name().separated_by(sign("*")).collect::<Vec<_>>();
    let arguments = product.clone().delimited_by(sign("("), sign(")")).or(product);
    let restriction = sign("(").then(any().repeated()).to_slice().map(span_of).or_not();
    let symbols = group((
        names.then_ignore(sign(":")),
        arguments.then_ignore(sign("->")),
        name(),
        restriction,
    ))
    .map(|(names, arguments, range, restriction)| Declaration::Symbols {
        names,
        arguments,
        range,
        restriction,
    });

    choice((ty, variables, import, symbols)).then_ignore(sign(".").or_not()).boxed()
}

/// The kind of a type that is declared with `<: supertype`.
pub(super) fn kind_under(supertype: Name<'_>) -> Result<TypeKind> {
    match supertype.text {
        "Int" => Ok(TypeKind::Integers),
        "Real" => Ok(TypeKind::Reals),
        "Date" => Err(Error::unsupported("the type `Date`").at(supertype.span)),
        other => Err(Error::unsupported(format_args!("a subtype of `{other}`")).at(supertype.span)),
    }
}

/// The type with this name in a signature. `is_symbol` tells the symbols that are yet to be added.
pub(super) fn find_type(
    vocabulary: &Vocabulary,
    name: Name<'_>,
    is_symbol: impl Fn(&str) -> bool,
) -> Result<TypeId> {
    let Name { text, span } = name;
    vocabulary.find_type(text).ok_or_else(|| {
        match text {
            "Date" | "Concept" => Error::unsupported(format_args!("the type `{text}`")),
            _ if is_symbol(text) => Error::unsupported(format_args!(
                "the predicate `{text}` in a signature (a partial function)"
            )),
            _ => Error::typing(format!("the type `{text}` is not declared"))
                .maybe_help(suggestion(text, vocabulary.names().rev())),
        }
        .at(span)
    })
}

/// Adds the symbols of one declaration.
pub(super) fn declare_symbols(
    vocabulary: &mut Vocabulary,
    declaration: &Declaration<'_>,
    text: &str,
    is_symbol: impl Fn(&str) -> bool,
) -> Result<()> {
    let Declaration::Symbols { names, arguments, range, restriction } = declaration else {
        return Ok(());
    };
    if let Some(span) = restriction {
        return Err(Error::unsupported("a partial function").at(*span));
    }
    let types = arguments
        .iter()
        .map(|&name| find_type(vocabulary, name, &is_symbol))
        .collect::<Result<Vec<_>>>()?;
    let range = find_type(vocabulary, *range, &is_symbol)?;
    let infinite =
        types.iter().zip(arguments).find(|(ty, _)| !ty.is_finite()).map(|(_, name)| name.span);
    for name in names {
        let added = if is_helper(*name, vocabulary.type_name(range), text) {
            vocabulary.add_helper(name.text, &types, range)
        } else {
            vocabulary.add_function(name.text, &types, range)
        };
        added.map_err(|error| error.at(infinite.unwrap_or(name.span)))?;
    }
    Ok(())
}

/// What is printed before the declaration of a helper.
pub(super) const HELPER_MARK: &str = "[helper] ";

/// Whether a symbol is declared as a grounder prints its helpers. The mark alone does not tell, as
/// an author may use it as an annotation, which means nothing.
fn is_helper(name: Name<'_>, range: &str, text: &str) -> bool {
    text[..name.span.start as usize].ends_with(HELPER_MARK)
        && name.text.starts_with(LEVEL_FUNCTION_PREFIX)
        && range.starts_with(LEVEL_TYPE_PREFIX)
}
