//! Errors and warnings as data, and their rendering.

use std::fmt;

use super::location::Location;
use super::source::{Source, Span};

/// Whether a [`Diagnostic`] stopped the work.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Severity {
    /// There is no result.
    Error,
    /// There is a result, but the input may not mean what its author thinks.
    Warning,
}

/// One error or warning. It displays in the style of `rustc`, with an excerpt of the source.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    severity: Severity,
    message: String,
    pub(super) span: Span,
    pub(super) location: Option<Location>,
    pub(super) note: Option<String>,
    pub(super) help: Option<String>,
}

impl Diagnostic {
    pub(super) fn new(severity: Severity, message: String) -> Self {
        Self { severity, message, span: Span::default(), location: None, note: None, help: None }
    }

    pub(crate) fn warning(message: impl Into<String>, span: Span, help: &str) -> Self {
        Self { span, help: Some(help.into()), ..Self::new(Severity::Warning, message.into()) }
    }

    /// Works out the line and column, unless that was done before.
    pub(crate) fn locate(&mut self, source: &Source<'_>) {
        if self.location.is_none() && self.span != Span::default() {
            self.location = source.locate(self.span);
        }
    }

    /// Error or warning.
    pub fn severity(&self) -> Severity {
        self.severity
    }

    /// The cause, in one line.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// The place, if the cause lies in parsed text.
    pub fn location(&self) -> Option<&Location> {
        self.location.as_ref()
    }

    /// The circumstances, such as the sentence that was being ground and its domain sizes.
    pub fn note(&self) -> Option<&str> {
        self.note.as_deref()
    }

    /// What to do about it.
    pub fn help(&self) -> Option<&str> {
        self.help.as_deref()
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let label = match self.severity {
            Severity::Error => "error",
            Severity::Warning => "warning",
        };
        write!(f, "{label}: {}", self.message)?;
        let width = self.location.as_ref().map_or(1, |place| place.line.to_string().len());
        let margin = " ".repeat(width);
        if let Some(place) = &self.location {
            let (indent, carets) = (" ".repeat(place.mark.start), "^".repeat(place.mark.len()));
            write!(f, "\n{margin}--> {place}\n{margin} |\n{} | {}", place.line, place.excerpt)?;
            write!(f, "\n{margin} | {indent}{carets}")?;
        }
        for (label, text) in [("note", &self.note), ("help", &self.help)] {
            if let Some(text) = text {
                write!(f, "\n{margin} = {label}: {text}")?;
            }
        }
        Ok(())
    }
}

/// The start of a text that may be too long for a message. The rest is never written.
pub(crate) fn abridged(text: impl fmt::Display) -> String {
    struct Start(String);
    impl fmt::Write for Start {
        fn write_str(&mut self, text: &str) -> fmt::Result {
            text.chars().try_for_each(|character| {
                (self.0.len() < 120).then(|| self.0.push(character)).ok_or(fmt::Error)
            })
        }
    }
    let mut start = Start(String::new());
    let is_cut = fmt::write(&mut start, format_args!("{text}")).is_err();
    start.0 + if is_cut { "..." } else { "" }
}

/// "did you mean", if one of the candidates is a likely spelling of `name`.
pub(crate) fn suggestion<'a>(
    name: &str,
    candidates: impl IntoIterator<Item = &'a str>,
) -> Option<String> {
    // Bounds the time that a message can take on a type with millions of names.
    const SEARCHED: usize = 50_000;
    // Comparing two names takes time in the product of their lengths.
    const LETTER_PAIRS: usize = 10_000_000;
    let compared = LETTER_PAIRS / name.len().saturating_pow(2).max(1);
    let tolerance = (name.chars().count() / 3).max(1);
    let lower = name.to_lowercase();
    let (_, closest) = candidates
        .into_iter()
        .take(if name.len() > 100 { 0 } else { SEARCHED })
        .filter(|other| *other != name && other.len().abs_diff(name.len()) <= tolerance)
        .take(compared)
        .map(|other| (strsim::osa_distance(&lower, &other.to_lowercase()), other))
        .filter(|&(distance, _)| distance <= tolerance && distance < name.chars().count())
        .min_by_key(|&(distance, _)| distance)?;
    Some(format!("did you mean `{closest}`?"))
}
