//! Source text, and turning byte offsets in it into lines and columns.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::{Arc, OnceLock};

use super::diagnostic::Location;

/// A range of bytes in one file. The default stands for "built in code".
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Span {
    pub start: u32,
    pub end: u32,
}

impl Span {
    /// The parser refuses files whose offsets do not fit.
    pub fn new(range: Range<usize>) -> Self {
        let narrow = |offset| u32::try_from(offset).unwrap_or(u32::MAX);
        Self { start: narrow(range.start), end: narrow(range.end) }
    }

    pub fn to(self, last: Span) -> Self {
        Self { start: self.start.min(last.start), end: self.end.max(last.end) }
    }

    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }
}

/// A file, or some whole lines of one.
#[derive(Debug)]
pub(crate) struct Source<'a> {
    name: Arc<str>,
    text: Cow<'a, str>,
    /// The offset and the line in the file at which `text` starts.
    offset: usize,
    first_line: usize,
    line_starts: OnceLock<Vec<usize>>,
}

/// How many characters an excerpt shows on each side of the marked place.
const CONTEXT: usize = 50;

impl<'a> Source<'a> {
    pub fn new(name: &str, text: &'a str) -> Self {
        let (name, text) = (name.into(), text.into());
        Self { name, text, offset: 0, first_line: 1, line_starts: OnceLock::new() }
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    /// The index of the line around a position in `text`, and its bytes without the line break.
    fn line(&self, position: usize) -> (usize, Range<usize>) {
        let bytes = self.text.as_bytes();
        let starts = self.line_starts.get_or_init(|| {
            let breaks = memchr::memchr2_iter(b'\n', b'\r', bytes)
                .filter(|&at| bytes[at] == b'\n' || bytes.get(at + 1) != Some(&b'\n'));
            std::iter::once(0).chain(breaks.map(|at| at + 1)).collect()
        });
        let index = starts.partition_point(|&start| start <= position) - 1;
        let end = starts.get(index + 1).copied().unwrap_or(bytes.len());
        let length = self.text[starts[index]..end].trim_end_matches(['\n', '\r']).len();
        (index, starts[index]..starts[index] + length)
    }

    /// A copy of the lines under `span`, so that a theory need not keep the tables' text alive.
    pub fn keep(&self, span: Span) -> Source<'static> {
        let (index, first) = self.line(span.start as usize);
        let (_, last) = self.line(span.end as usize);
        Source {
            name: self.name.clone(),
            text: self.text[first.start..last.end].to_owned().into(),
            offset: first.start,
            first_line: self.first_line + index,
            line_starts: OnceLock::new(),
        }
    }

    pub fn locate(&self, span: Span) -> Option<Location> {
        let start = (span.start as usize).checked_sub(self.offset)?;
        self.text.get(start..)?;
        let (index, line) = self.line(start);
        let start = start.min(line.end);
        let end = (span.end as usize).saturating_sub(self.offset).clamp(start, line.end);
        let (before, rest) = (&self.text[line.start..start], &self.text[start..line.end]);

        let column = before.chars().count();
        let marked = self.text.get(start..end)?.chars().take(CONTEXT).count();
        let cut = before.char_indices().rev().nth(CONTEXT - 1).map_or(0, |(at, _)| at);
        let mut excerpt = String::from(if cut > 0 { "..." } else { "" }) + &before[cut..];
        let mark = excerpt.chars().count();
        let mut rest = rest.chars();
        excerpt.extend(rest.by_ref().take(marked + CONTEXT));
        excerpt.extend(rest.next().map(|_| "..."));
        Some(Location {
            file: self.name.clone(),
            line: self.first_line + index,
            column: column + 1,
            excerpt: excerpt.replace(char::is_control, " "),
            mark: mark..mark + marked.max(1),
        })
    }
}
