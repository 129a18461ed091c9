//! From the statements of all files to a knowledge base, stage by stage.

use hashbrown::{HashMap, HashSet};

use super::KnowledgeBase;
use super::blocks::Statements;
use super::combinators::{Name, Tokens};
use super::declarations::{Declaration, declaration, declare_symbols, find_type, kind_under};
use super::enumeration::Reader;
use super::faults::Faults;
use super::interpretation::{Interpretation, interpretation};
use super::meaning::Context;
use super::sentences::theory;
use crate::base::diagnostic::suggestion;
use crate::base::error::Error;
use crate::base::source::Source;
use crate::logic::structure::Structure;
use crate::logic::vocabulary::{TypeKind, Vocabulary};

pub(super) type File<'a> = (&'a Source<'a>, Statements<'a>);

/// Stops after a stage whose faults would cause others in the next.
pub(super) fn load<'a>(files: &'a [File<'a>], faults: &mut Faults) -> Option<KnowledgeBase> {
    let statements = |select: fn(&'a Statements<'a>) -> &'a Vec<Tokens<'a>>| {
        files.iter().flat_map(move |(source, file)| {
            select(file).iter().map(move |&tokens| (*source, tokens))
        })
    };
    let (mut declarations, mut interpretations) = (Vec::new(), Vec::new());
    let declared =
        faults.parse_all(&declaration(), statements(|file| &file.declarations), &mut declarations);
    for (source, declaration) in &declarations {
        if let Declaration::Type { name, elements: enumeration @ Some(_), .. } = *declaration {
            interpretations
                .push((*source, Interpretation { name, partial: false, enumeration, rest: None }));
        }
    }
    faults.parse_all(
        &interpretation(),
        statements(|file| &file.interpretations),
        &mut interpretations,
    );
    check_vocabulary_names(files, &declarations, faults)?;
    let vocabulary = vocabulary(&declarations, &interpretations, faults).filter(|_| declared)?;

    let mut structure = Structure::new(&vocabulary);
    faults
        .each(&interpretations, |given, source| given.load_domain(source.text(), &mut structure))
        .then_some(())?;
    let mut warnings = Vec::new();
    faults.each(&interpretations, |given, source| {
        if let Some(mut warning) = given.load_table(source.text(), &mut structure)? {
            warning.locate(source);
            warnings.push(warning);
        }
        Ok(())
    });
    faults.warnings = warnings;

    let variables = declarations.iter().flat_map(|(_, declaration)| match declaration {
        Declaration::Variables { names, range } => {
            names.iter().map(|name| (name.text, range.text)).collect()
        }
        _ => Vec::new(),
    });
    let theory = theory(files, &Context::new(&structure, variables.collect()), faults)?;
    Some(KnowledgeBase { vocabulary, theory, structure })
}

fn check_vocabulary_names(
    files: &[File<'_>],
    declarations: &[(&Source<'_>, Declaration<'_>)],
    faults: &mut Faults,
) -> Option<()> {
    let names: Vec<&str> =
        files.iter().flat_map(|(_, file)| file.vocabularies.iter().copied()).collect();
    let declared: HashSet<&str> = names.iter().copied().collect();
    let check = |Name { text, span }: Name<'_>| match declared.contains(text) {
        true => Ok(()),
        false => Err(Error::typing(format!("there is no vocabulary `{text}`"))
            .at(span)
            .maybe_help(suggestion(text, names.iter().copied()))),
    };
    for (source, file) in files {
        for reference in &file.references {
            if faults.is_full() {
                return None;
            }
            faults.take(check(Name { text: reference.name()?, span: reference.span }), source);
        }
    }
    faults.each(declarations, |declaration, _| {
        if let Declaration::Import(name) = declaration { check(*name) } else { Ok(()) }
    });
    (!names.is_empty()).then_some(())
}

/// Types come first, so a signature may use one that is declared further on.
fn vocabulary(
    declarations: &[(&Source<'_>, Declaration<'_>)],
    interpretations: &[(&Source<'_>, Interpretation<'_>)],
    faults: &mut Faults,
) -> Option<Vocabulary> {
    let enumerations = interpretations.iter().rev().filter_map(|(source, given)| {
        Some((given.name.text, Reader::new(source.text(), given.enumeration?)))
    });
    let enumerations: HashMap<_, _> = enumerations.collect();
    let symbols: HashSet<&str> = declarations
        .iter()
        .flat_map(|(_, declaration)| {
            if let Declaration::Symbols { names, .. } = declaration { &names[..] } else { &[] }
        })
        .map(|name| name.text)
        .collect();

    let mut vocabulary = Vocabulary::new();
    let types = faults.each(declarations, |declaration, _| {
        let Declaration::Type { name, supertype, .. } = *declaration else { return Ok(()) };
        let listed = || {
            Ok(enumerations.get(name.text).map_or(TypeKind::Names, |reader| reader.clone().kind()))
        };
        let kind = supertype.map_or_else(listed, kind_under)?;
        vocabulary.add_type(name.text, kind).map(drop).map_err(|error| error.at(name.span))
    });
    let complete = types
        && faults.each(declarations, |declaration, source| match declaration {
            Declaration::Variables { range, .. } if !symbols.contains(range.text) => {
                find_type(&vocabulary, *range, |_| false).map(drop)
            }
            _ => declare_symbols(&mut vocabulary, declaration, source.text(), |name| {
                symbols.contains(name)
            }),
        });
    complete.then_some(vocabulary)
}
