//! Theories: sentences that have passed the type checker.
//!
//! A theory keeps each sentence twice, at the same index: as it was written, for printing and for
//! messages, and in its checked form, for the engine.

use std::sync::Arc;

use super::annotate::Annotator;
use super::check::{CheckedRule, Checker};
use super::expression::ExpressionKind;
use super::formula::Formula;
pub(crate) use super::sentence::Content;
pub use super::sentence::{Definition, Rule, Semantics, Sentence};
use super::typed::Expr;
use super::vocabulary::Vocabulary;
use crate::base::diagnostic::Diagnostic;
use crate::base::error::{Error, Result};
use crate::base::with_stack;

/// The most errors that one call reports.
pub(crate) const MAX_ERRORS: usize = 20;
/// The levels of stack that the checker needs for a chain of `else if`.
pub(crate) const CHAIN_DEPTH: usize = 32;

/// A well-typed sentence.
#[derive(Clone, Debug)]
pub(crate) enum Checked {
    Formula(Expr),
    Definition(Vec<CheckedRule>, Semantics),
}

impl Checked {
    /// The depth of its deepest formula or term.
    fn depth(&self) -> usize {
        let rules = match self {
            Self::Formula(formula) => return formula.depth,
            Self::Definition(rules, _) => rules,
        };
        let mut depth = 0;
        for rule in rules {
            depth = depth.max(rule.head.depth).max(rule.body.depth);
            if let Some(value) = &rule.value {
                depth = depth.max(value.depth);
            }
        }
        depth
    }
}

/// Well-typed sentences over a vocabulary. It is checked once, and grounds against many structures.
///
/// Cloning is cheap. It displays as a `theory` block.
#[derive(Clone, Debug)]
pub struct Theory(Arc<TheoryData>);

#[derive(Debug)]
struct TheoryData {
    vocabulary: Vocabulary,
    sentences: Vec<Sentence>,
    /// One for each sentence.
    checked: Vec<Checked>,
    warnings: Vec<Diagnostic>,
    /// The depth of the deepest sentence, written or checked. It sizes the stack.
    depth: usize,
}

impl Theory {
    /// Checks the sentences, and infers the types of their variables.
    ///
    /// # Errors
    /// With a diagnostic for each sentence or rule that is ill-typed, has a free variable, or is
    /// past a limit.
    pub fn new(
        vocabulary: &Vocabulary,
        sentences: impl IntoIterator<Item: Into<Sentence>>,
    ) -> Result<Self> {
        Self::with_warnings(vocabulary, sentences.into_iter().map(Into::into).collect(), Vec::new())
    }

    /// Like [`new`](Self::new), with the warnings of the parser.
    pub(crate) fn with_warnings(
        vocabulary: &Vocabulary,
        mut sentences: Vec<Sentence>,
        mut warnings: Vec<Diagnostic>,
    ) -> Result<Self> {
        let mut depth = 0;
        for sentence in &sentences {
            for expression in sentence.expressions() {
                depth = depth.max(expression.depth());
            }
        }
        let checked = with_stack(depth + CHAIN_DEPTH, || {
            check_sentences(vocabulary, &mut sentences, &mut warnings)
        })?;
        debug_assert_eq!(checked.len(), sentences.len());
        for sentence in &checked {
            depth = depth.max(sentence.depth());
        }
        let vocabulary = vocabulary.clone();
        Ok(Self(Arc::new(TheoryData { vocabulary, sentences, checked, warnings, depth })))
    }

    /// The vocabulary.
    pub fn vocabulary(&self) -> &Vocabulary {
        &self.0.vocabulary
    }

    /// The sentences, in order, with the type of each variable filled in where it is bound.
    pub fn sentences(&self) -> &[Sentence] {
        &self.0.sentences
    }

    /// What parsing and type checking warn of.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.0.warnings
    }

    pub(crate) fn checked(&self) -> &[Checked] {
        &self.0.checked
    }

    pub(crate) fn depth(&self) -> usize {
        self.0.depth
    }
}

/// Theories are equal if they have the same vocabulary and sentences.
impl PartialEq for Theory {
    fn eq(&self, other: &Self) -> bool {
        self.vocabulary() == other.vocabulary() && self.sentences() == other.sentences()
    }
}

impl Eq for Theory {}

/// Checks all sentences, also after an error, and writes the inferred types into them.
fn check_sentences(
    vocabulary: &Vocabulary,
    sentences: &mut [Sentence],
    warnings: &mut Vec<Diagnostic>,
) -> Result<Vec<Checked>> {
    let mut checker = Checker::new(vocabulary);
    let mut checked = Vec::new();
    let mut errors = Vec::new();
    for (index, sentence) in sentences.iter_mut().enumerate() {
        let outcome = match &mut sentence.content {
            Content::Formula(formula) => {
                check_formula(&mut checker, formula).map_err(|error| vec![error])
            }
            Content::Definition(definition) => check_definition(&mut checker, definition),
        };
        for warning in checker.take_warnings() {
            warnings.push(sentence.place_warning(warning));
        }
        match outcome {
            Ok(well_typed) => checked.push(well_typed),
            Err(own_errors) => {
                for error in own_errors.into_iter().take(MAX_ERRORS - errors.len()) {
                    errors.push(error_in_sentence(error, sentence, index));
                }
            }
        }
    }
    Error::gather(errors)?;
    Ok(checked)
}

/// A sentence that was built in code has no place in a text, so a note gives its index.
fn error_in_sentence(error: Error, sentence: &Sentence, index: usize) -> Error {
    let note = match sentence.origin {
        Some(_) => None,
        None => Some(format!("in the sentence at index {index}")),
    };
    sentence.place_error(error).in_sentence(index, note)
}

fn check_formula(checker: &mut Checker<'_>, formula: &mut Formula) -> Result<Checked> {
    let (_, checked) = checker.open_formula(&[], &formula.0)?;
    formula.0 = Annotator::new(checker.bound_variables()).annotated(&formula.0);
    Ok(Checked::Formula(checked))
}

/// Fails with one error for each rule that is ill-typed.
fn check_definition(
    checker: &mut Checker<'_>,
    definition: &mut Definition,
) -> Result<Checked, Vec<Error>> {
    for rule in &definition.rules {
        let (application, _) = rule.application_and_value();
        if let ExpressionKind::Apply(symbol) = application.kind() {
            checker.defined.insert(*symbol);
        }
    }
    let mut rules = Vec::new();
    let mut errors = Vec::new();
    for rule in &mut definition.rules {
        match check_rule(checker, rule) {
            Ok(checked) => rules.push(checked),
            Err(error) => errors.push(error),
        }
    }
    // A new set, as clearing a large one would cost its size again for each later definition.
    checker.defined = Default::default();
    if !errors.is_empty() {
        return Err(errors);
    }
    Ok(Checked::Definition(rules, definition.semantics))
}

fn check_rule(checker: &mut Checker<'_>, rule: &mut Rule) -> Result<CheckedRule> {
    let checked = checker.rule(rule)?;
    let mut annotator = Annotator::new(checker.bound_variables());
    rule.variables = annotator.take(rule.variables.len()).to_vec();
    rule.head.0 = annotator.annotated(&rule.head.0);
    rule.body.0 = annotator.annotated(&rule.body.0);
    Ok(checked)
}
