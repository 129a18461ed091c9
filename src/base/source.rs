//! Source text, and turning byte offsets in it into lines and columns.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::{Arc, OnceLock};

use super::location::Location;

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

/// A file, or a part of one.
#[derive(Debug)]
pub(crate) struct Source<'a> {
    name: Arc<str>,
    text: Cow<'a, str>,
    /// The offset and the line in the file at which `text` starts, and the characters before it on that line.
    offset: usize,
    first_line: usize,
    first_column: usize,
    line_starts: OnceLock<Vec<usize>>,
    /// The characters before each [`STRIDE`] bytes, so that a column in a long line is found quickly.
    character_counts: OnceLock<Vec<usize>>,
}

/// How many characters an excerpt shows on each side of the marked place.
const CONTEXT: usize = 50;
/// Enough bytes for the characters that an excerpt looks at on one side.
const CONTEXT_BYTES: usize = 4 * (CONTEXT + 2);
const STRIDE: usize = 1 << 10;

fn count_characters(bytes: &[u8]) -> usize {
    const CONTINUATIONS: Range<u8> = 0x80..0xc0;
    bytes.iter().filter(|byte| !CONTINUATIONS.contains(byte)).count()
}

impl<'a> Source<'a> {
    pub fn new(name: &str, text: &'a str) -> Self {
        Self {
            name: name.into(),
            text: text.into(),
            offset: 0,
            first_line: 1,
            first_column: 0,
            line_starts: OnceLock::new(),
            character_counts: OnceLock::new(),
        }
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

    /// The characters before a position in `text` on its line, which starts at `line_start`.
    fn column(&self, line_start: usize, position: usize) -> usize {
        let bytes = self.text.as_bytes();
        let cut_off = if line_start == 0 { self.first_column } else { 0 };
        if position - line_start <= STRIDE {
            return cut_off + count_characters(&bytes[line_start..position]);
        }
        let counts = self.character_counts.get_or_init(|| {
            let mut counts = vec![0];
            for stride in bytes.chunks(STRIDE) {
                counts.push(counts[counts.len() - 1] + count_characters(stride));
            }
            counts
        });
        let before =
            |at: usize| counts[at / STRIDE] + count_characters(&bytes[at - at % STRIDE..at]);
        cut_off + before(position) - before(line_start)
    }

    /// A copy of the text under `span` and just around it, so that a theory need not keep the
    /// tables' text alive.
    pub fn keep(&self, span: Span) -> Source<'static> {
        let (index, first_line) = self.line(span.start as usize);
        let (_, last_line) = self.line(span.end as usize);
        let mut start = first_line.start.max((span.start as usize).saturating_sub(CONTEXT_BYTES));
        let mut end = last_line.end.min(span.end as usize + CONTEXT_BYTES);
        while !self.text.is_char_boundary(start) {
            start -= 1;
        }
        while !self.text.is_char_boundary(end) {
            end += 1;
        }
        Source {
            name: self.name.clone(),
            text: self.text[start..end].to_owned().into(),
            offset: start,
            first_line: self.first_line + index,
            first_column: self.column(first_line.start, start),
            line_starts: OnceLock::new(),
            character_counts: OnceLock::new(),
        }
    }

    pub fn locate(&self, span: Span) -> Option<Location> {
        let start = (span.start as usize).checked_sub(self.offset)?;
        self.text.get(start..)?;
        let (index, line) = self.line(start);
        let start = start.min(line.end);
        let end = (span.end as usize).saturating_sub(self.offset).clamp(start, line.end);
        let (before, rest) = (&self.text[line.start..start], &self.text[start..line.end]);

        let column = self.column(line.start, start);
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
