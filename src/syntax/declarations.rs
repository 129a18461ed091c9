//! The grammar and the meaning of a `vocabulary` block.

use hashbrown::HashSet;

use super::cursor::Cursor;
use super::token::{Name, Token};
use crate::base::diagnostic::suggestion;
use crate::base::error::{Error, Result};
use crate::base::source::Span;
use crate::logic::vocabulary::{
    LEVEL_FUNCTION_PREFIX, LEVEL_TYPE_PREFIX, TypeId, TypeKind, Vocabulary,
};

pub(super) enum Declaration<'a> {
    Type {
        name: Name<'a>,
        elements: Option<Span>,
        supertype: Option<Name<'a>>,
    },
    Symbols(Symbols<'a>),
    /// `var x in T`
    Variables {
        names: Vec<Name<'a>>,
        range: Name<'a>,
    },
    /// All vocabularies are merged, so it only has to name one.
    Import(Name<'a>),
}

/// `f, g: A * B -> C`
pub(super) struct Symbols<'a> {
    pub names: Vec<Name<'a>>,
    arguments: Vec<Name<'a>>,
    range: Name<'a>,
    /// A `(domain: ..)` clause.
    restriction: Option<Span>,
}

pub(super) fn declaration<'a>(cursor: &mut Cursor<'a>) -> Option<Declaration<'a>> {
    let start = cursor.at;
    // A symbol may be called `type`, `var` or `import`, so symbols are tried whatever came first.
    for alternative in [type_declaration, variables, import, symbols] {
        cursor.at = start;
        if let Some(declaration) = alternative(cursor) {
            cursor.accept_sign(".");
            return Some(declaration);
        }
    }
    None
}

/// `type T := {..}`, with any `<: Int` before or after the elements.
fn type_declaration<'a>(cursor: &mut Cursor<'a>) -> Option<Declaration<'a>> {
    let name = cursor.name_after(Token::Word("type"))?;
    let supertype_before = cursor.name_after(Token::Sign("<:"));
    let has_elements = cursor.accept_sign(":=") || cursor.accept_word("is");
    let elements = if has_elements { Some(cursor.enumeration()?) } else { None };
    let supertype_after = cursor.name_after(Token::Sign("<:"));
    Some(Declaration::Type { name, elements, supertype: supertype_before.or(supertype_after) })
}

fn variables<'a>(cursor: &mut Cursor<'a>) -> Option<Declaration<'a>> {
    cursor.require_word("var")?;
    let names = cursor.names(",")?;
    let range = cursor.name_after(Token::Word("in"))?;
    Some(Declaration::Variables { names, range })
}

fn import<'a>(cursor: &mut Cursor<'a>) -> Option<Declaration<'a>> {
    cursor.name_after(Token::Word("import")).map(Declaration::Import)
}

fn symbols<'a>(cursor: &mut Cursor<'a>) -> Option<Declaration<'a>> {
    let names = cursor.names(",")?;
    cursor.require_sign(":")?;
    let is_bracketed = cursor.accept_sign("(");
    let arguments = cursor.names("*").unwrap_or_default();
    if is_bracketed {
        cursor.require_sign(")")?;
    }
    cursor.require_sign("->")?;
    let range = cursor.name()?;
    let mut restriction = None;
    let after_range = cursor.at;
    if cursor.accept_sign("(") {
        cursor.skip_rest();
        restriction = Some(cursor.since(after_range));
    }
    Some(Declaration::Symbols(Symbols { names, arguments, range, restriction }))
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

pub(super) fn find_type(vocabulary: &Vocabulary, name: Name<'_>) -> Result<TypeId> {
    find_signature_type(vocabulary, name, &HashSet::new())
}

/// The type with this name in a signature. `all_symbols` also has those that are yet to be added.
fn find_signature_type(
    vocabulary: &Vocabulary,
    Name { text, span }: Name<'_>,
    all_symbols: &HashSet<&str>,
) -> Result<TypeId> {
    if let Some(ty) = vocabulary.find_type(text) {
        return Ok(ty);
    }
    let error = if matches!(text, "Date" | "Concept") {
        Error::unsupported(format!("the type `{text}`"))
    } else if all_symbols.contains(text) {
        Error::unsupported(format!("the predicate `{text}` in a signature (a partial function)"))
    } else {
        Error::typing(format!("the type `{text}` is not declared"))
            .maybe_help(suggestion(text, vocabulary.names().rev()))
    };
    Err(error.at(span))
}

impl Symbols<'_> {
    /// Adds them to the vocabulary. `text` is the file that they stand in.
    pub fn declare(
        &self,
        vocabulary: &mut Vocabulary,
        text: &str,
        all_symbols: &HashSet<&str>,
    ) -> Result<()> {
        if let Some(span) = self.restriction {
            return Err(Error::unsupported("a partial function").at(span));
        }
        let mut types = Vec::with_capacity(self.arguments.len());
        let mut first_infinite = None;
        for &argument in &self.arguments {
            let ty = find_signature_type(vocabulary, argument, all_symbols)?;
            if !ty.is_finite() && first_infinite.is_none() {
                first_infinite = Some(argument.span);
            }
            types.push(ty);
        }
        let range = find_signature_type(vocabulary, self.range, all_symbols)?;
        for &name in &self.names {
            let added = if is_helper(name, vocabulary.type_name(range), text) {
                vocabulary.add_helper(name.text, &types, range)
            } else {
                vocabulary.add_function(name.text, &types, range)
            };
            added.map_err(|error| error.at(first_infinite.unwrap_or(name.span)))?;
        }
        Ok(())
    }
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
