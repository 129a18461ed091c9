//! Sentences, definitions and theories.

use std::sync::Arc;

use super::annotate::annotated;
use super::check::{CheckedRule, Checker};
use super::expression::{Expression, ExpressionKind, Variable};
use super::formula::{Formula, listed};
use super::typed::Expr;
use super::value::Comparison;
use super::vocabulary::Vocabulary;
use crate::base::diagnostic::Diagnostic;
use crate::base::error::{Error, Result};
use crate::base::location::Location;
use crate::base::source::{Source, Span};
use crate::base::with_stack;

/// The most errors that one run reports.
pub(crate) const MAX_ERRORS: usize = 20;
/// The levels of stack that the checker needs for a chain of `else if`.
pub(crate) const CHAIN_DEPTH: usize = 32;

/// One rule of a [`Definition`]: `!variables: head <- body`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Rule {
    pub(crate) variables: Vec<Variable>,
    pub(crate) head: Formula,
    pub(crate) body: Formula,
}

impl Rule {
    /// A rule whose head is `p.holds(..)` or `f.apply(..).eq(term)`. For a fact the body is `true.into()`.
    pub fn new<'a>(
        variables: impl IntoIterator<Item = &'a Variable>,
        head: Formula,
        body: Formula,
    ) -> Self {
        Self { variables: listed(variables), head, body }
    }

    /// The variables that the rule holds for.
    pub fn variables(&self) -> &[Variable] {
        &self.variables
    }

    /// What the rule derives.
    pub fn head(&self) -> &Formula {
        &self.head
    }

    /// When it does so.
    pub fn body(&self) -> &Formula {
        &self.body
    }

    /// The two sides of a head with `=`, or the whole head.
    pub(crate) fn application_and_value(&self) -> (&Expression, Option<&Expression>) {
        let head = &self.head.0;
        match head.kind() {
            ExpressionKind::Compare(Comparison::Equal) => (head.operand(0), Some(head.operand(1))),
            _ => (head, None),
        }
    }
}

/// How the rules of a [`Definition`] are read.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Semantics {
    /// An atom is true if it can be derived. The well-founded model must be total.
    #[default]
    WellFounded,
    /// An atom is true exactly if the body of one of its rules is, even if that is circular.
    Completion,
}

/// Rules that together define the symbols in their heads.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Definition {
    pub(crate) rules: Vec<Rule>,
    pub(crate) semantics: Semantics,
}

impl Definition {
    /// A definition under the well-founded semantics.
    pub fn new(rules: impl IntoIterator<Item = Rule>) -> Self {
        Self { rules: rules.into_iter().collect(), semantics: Semantics::default() }
    }

    /// The same rules under other semantics.
    pub fn with_semantics(self, semantics: Semantics) -> Self {
        Self { semantics, ..self }
    }

    /// Its rules.
    pub fn rules(&self) -> &[Rule] {
        &self.rules
    }

    /// How they are read.
    pub fn semantics(&self) -> Semantics {
        self.semantics
    }
}

/// One statement of a [`Theory`]. A closed [`Formula`] and a [`Definition`] convert into it.
#[derive(Clone, Debug)]
pub struct Sentence {
    pub(crate) content: Content,
    /// The text that the spans in the content refer to, and the span of the whole.
    pub(crate) origin: Option<(Arc<Source<'static>>, Span)>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Content {
    Formula(Formula),
    Definition(Definition),
}

impl Sentence {
    /// The formula, if it is one.
    pub fn formula(&self) -> Option<&Formula> {
        if let Content::Formula(formula) = &self.content { Some(formula) } else { None }
    }

    /// The definition, if it is one.
    pub fn definition(&self) -> Option<&Definition> {
        if let Content::Definition(definition) = &self.content { Some(definition) } else { None }
    }

    /// Where it was written, if it was parsed.
    pub fn location(&self) -> Option<Location> {
        self.origin.as_ref().and_then(|(source, span)| source.locate(*span))
    }

    /// Gives an error about this sentence its place.
    pub(crate) fn place_error(&self, error: Error) -> Error {
        match &self.origin {
            Some((source, span)) => error.at(*span).locate(source),
            None => error,
        }
    }

    pub(crate) fn place_warning(&self, mut warning: Diagnostic) -> Diagnostic {
        self.origin.iter().for_each(|(source, _)| warning.locate(source));
        warning
    }

    /// Its formula, or the head and body of each rule.
    pub(crate) fn expressions(&self) -> impl Iterator<Item = &Expression> {
        let rules = self.definition().into_iter().flat_map(Definition::rules);
        let parts = rules.flat_map(|rule| [&rule.head, &rule.body]);
        self.formula().into_iter().chain(parts).map(Formula::expression)
    }
}

impl From<Formula> for Sentence {
    fn from(formula: Formula) -> Self {
        Self { content: Content::Formula(formula), origin: None }
    }
}

impl From<Definition> for Sentence {
    fn from(definition: Definition) -> Self {
        Self { content: Content::Definition(definition), origin: None }
    }
}

/// Sentences are equal if they say the same, wherever they were written.
impl PartialEq for Sentence {
    fn eq(&self, other: &Self) -> bool {
        self.content == other.content
    }
}

impl Eq for Sentence {}

/// A well-typed sentence.
#[derive(Clone, Debug)]
pub(crate) enum Checked {
    Formula(Expr),
    Definition(Vec<CheckedRule>, Semantics),
}

impl Checked {
    fn depth(&self) -> usize {
        match self {
            Self::Formula(formula) => formula.depth,
            Self::Definition(rules, _) => {
                let parts = rules
                    .iter()
                    .flat_map(|rule| [&rule.head, &rule.body].into_iter().chain(&rule.value));
                parts.map(|part| part.depth).max().unwrap_or(0)
            }
        }
    }

    /// The same sentence with each of its formulas and terms replaced.
    pub fn try_map(&self, mut change: impl FnMut(&Expr) -> Result<Expr>) -> Result<Self> {
        let (rules, semantics) = match self {
            Self::Formula(formula) => return change(formula).map(Self::Formula),
            Self::Definition(rules, semantics) => (rules, *semantics),
        };
        let rules = rules.iter().map(|rule| {
            let (head, value) =
                (change(&rule.head)?, rule.value.as_ref().map(&mut change).transpose()?);
            Ok(CheckedRule { head, value, body: change(&rule.body)?, ..rule.clone() })
        });
        Ok(Self::Definition(rules.collect::<Result<_>>()?, semantics))
    }
}

/// Well-typed sentences over a vocabulary. It is checked once, and grounds against many structures.
///
/// Cloning is cheap. It displays as a `theory` block.
#[derive(Clone, Debug)]
pub struct Theory(Arc<Inner>);

#[derive(Debug)]
struct Inner {
    vocabulary: Vocabulary,
    sentences: Vec<Sentence>,
    checked: Vec<Checked>,
    warnings: Vec<Diagnostic>,
    depth: usize,
}

impl Theory {
    /// Checks the sentences, and infers the types of their variables.
    ///
    /// # Errors
    /// With a diagnostic for each sentence or rule that is ill-typed, has a free variable, or is past a limit.
    pub fn new(
        vocabulary: &Vocabulary,
        sentences: impl IntoIterator<Item: Into<Sentence>>,
    ) -> Result<Self> {
        Self::with_warnings(vocabulary, sentences.into_iter().map(Into::into).collect(), Vec::new())
    }

    pub(crate) fn with_warnings(
        vocabulary: &Vocabulary,
        mut sentences: Vec<Sentence>,
        mut warnings: Vec<Diagnostic>,
    ) -> Result<Self> {
        let depth = sentences
            .iter()
            .flat_map(Sentence::expressions)
            .map(Expression::depth)
            .max()
            .unwrap_or(0);
        let (mut checker, mut checked, mut errors) =
            (Checker::new(vocabulary), Vec::new(), Vec::new());
        with_stack(depth + CHAIN_DEPTH, || {
            for (index, sentence) in sentences.iter_mut().enumerate() {
                let mut faults = Vec::new();
                checked.extend(check(&mut checker, &mut sentence.content, &mut faults));
                warnings.extend(
                    checker.warnings.drain(..).map(|warning| sentence.place_warning(warning)),
                );
                let note = || {
                    sentence.origin.is_none().then(|| format!("in the sentence at index {index}"))
                };
                let faults = faults.into_iter().take(MAX_ERRORS - errors.len());
                errors.extend(
                    faults.map(|error| sentence.place_error(error).in_sentence(index, note())),
                );
            }
        });
        Error::gather(errors)?;
        let depth = checked.iter().map(Checked::depth).fold(depth, usize::max);
        Ok(Self(Arc::new(Inner {
            vocabulary: vocabulary.clone(),
            sentences,
            checked,
            warnings,
            depth,
        })))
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

/// Also writes the inferred types into `content`.
fn check(
    checker: &mut Checker<'_>,
    content: &mut Content,
    faults: &mut Vec<Error>,
) -> Option<Checked> {
    match content {
        Content::Formula(formula) => {
            let (_, checked) =
                checker.open_formula(&[], &formula.0).map_err(|error| faults.push(error)).ok()?;
            formula.0 = annotated(&formula.0, &mut checker.bound.drain(..));
            Some(Checked::Formula(checked))
        }
        Content::Definition(definition) => {
            for rule in &definition.rules {
                if let ExpressionKind::Apply(symbol) = rule.application_and_value().0.kind() {
                    checker.defined.insert(*symbol);
                }
            }
            let mut rules = Vec::new();
            for rule in &mut definition.rules {
                match checker.rule(rule) {
                    Ok(checked) => {
                        let mut bound = checker.bound.drain(..);
                        rule.variables = bound.by_ref().take(rule.variables.len()).collect();
                        rule.head.0 = annotated(&rule.head.0, &mut bound);
                        rule.body.0 = annotated(&rule.body.0, &mut bound);
                        rules.push(checked);
                    }
                    Err(error) => faults.push(error),
                }
            }
            checker.defined = Default::default();
            Some(Checked::Definition(rules, definition.semantics))
        }
    }
}
