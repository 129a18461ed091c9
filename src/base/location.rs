//! Places in files, as a reader wants them.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

/// A place in a parsed file. It displays as `file:line:column`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Location {
    pub(super) file: Arc<str>,
    pub(super) line: usize,
    pub(super) column: usize,
    pub(super) excerpt: String,
    pub(super) mark: Range<usize>,
}

impl Location {
    /// The name that the file was parsed under.
    pub fn file(&self) -> &str {
        &self.file
    }

    /// The line, counted from 1.
    pub fn line(&self) -> usize {
        self.line
    }

    /// The column in characters, counted from 1.
    pub fn column(&self) -> usize {
        self.column
    }

    /// A short piece of the line around the place.
    pub fn excerpt(&self) -> &str {
        &self.excerpt
    }

    /// The characters of the [excerpt](Self::excerpt) that make up the place.
    pub fn mark(&self) -> Range<usize> {
        self.mark.clone()
    }
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}:{}", self.file, self.line, self.column)
    }
}
