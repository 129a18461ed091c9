//! Source text, and turning byte offsets in it into lines and columns.
//!
//! The parser keeps only byte offsets, which cost nothing. Lines are found when the first place is
//! asked for. A file may be one line of many megabytes with a warning on each sentence, so no
//! question about a place reads more than a bounded piece of its line.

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

    /// The least span that covers both.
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
    /// The offset in the file at which `text` starts.
    offset: usize,
    /// The line on which `text` starts, counted from 1.
    first_line: usize,
    /// The characters before `text` on that line.
    first_column: usize,
    /// The position in `text` of each line.
    line_starts: OnceLock<Vec<usize>>,
    /// The characters before each [`STRIDE`] bytes, so that a column in a long line is found quickly.
    character_counts: OnceLock<Vec<usize>>,
}

/// How many characters an excerpt shows on each side of the marked place.
const CONTEXT: usize = 50;
/// Enough bytes for the characters that an excerpt looks at on one side.
const CONTEXT_BYTES: usize = MAX_CHARACTER_BYTES * (CONTEXT + 2);
/// The most bytes that a character takes in UTF-8.
const MAX_CHARACTER_BYTES: usize = 4;
/// The bytes between two stored counts of characters.
const STRIDE: usize = 1 << 10;

/// One line of a [`Source`].
struct Line {
    /// The lines before it in the source's text.
    index: usize,
    /// Its bytes in that text, without the line break.
    bytes: Range<usize>,
}

/// The characters that start in `bytes`, which may be cut anywhere.
fn count_characters(bytes: &[u8]) -> usize {
    /// The bytes of UTF-8 that do not start a character.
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

    /// The line around a position in `text`.
    fn line(&self, position: usize) -> Line {
        let starts = self.line_starts.get_or_init(|| line_starts(self.text.as_bytes()));
        let index = starts.partition_point(|&start| start <= position) - 1;
        let start = starts[index];
        let next = starts.get(index + 1).copied().unwrap_or(self.text.len());
        let length = self.text[start..next].trim_end_matches(['\n', '\r']).len();
        Line { index, bytes: start..start + length }
    }

    /// The characters before a position in `text` on its line, which starts at `line_start`.
    fn column(&self, line_start: usize, position: usize) -> usize {
        debug_assert!(line_start <= position);
        let cut_off = if line_start == 0 { self.first_column } else { 0 };
        if position - line_start <= STRIDE {
            return cut_off + count_characters(&self.text.as_bytes()[line_start..position]);
        }
        cut_off + self.characters_before(position) - self.characters_before(line_start)
    }

    /// The characters before a position in `text`.
    fn characters_before(&self, position: usize) -> usize {
        let bytes = self.text.as_bytes();
        let counts = self.character_counts.get_or_init(|| character_counts(bytes));
        let stride = position / STRIDE;
        counts[stride] + count_characters(&bytes[stride * STRIDE..position])
    }

    /// A copy of the text under `span` and just around it, so that a theory need not keep the
    /// tables' text alive. This source is a whole file.
    pub fn keep(&self, span: Span) -> Source<'static> {
        debug_assert_eq!(self.offset, 0);
        let kept = span.range();
        let first = self.line(kept.start);
        let last = self.line(kept.end);
        let mut start = first.bytes.start.max(kept.start.saturating_sub(CONTEXT_BYTES));
        let mut end = last.bytes.end.min(kept.end + CONTEXT_BYTES);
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
            first_line: self.first_line + first.index,
            first_column: self.column(first.bytes.start, start),
            line_starts: OnceLock::new(),
            character_counts: OnceLock::new(),
        }
    }

    /// The place of `span`, as far as it is on its first line, if it starts in this source.
    pub fn locate(&self, span: Span) -> Option<Location> {
        let start = (span.start as usize).checked_sub(self.offset)?;
        if !self.text.is_char_boundary(start) {
            return None;
        }
        let line = self.line(start);
        let start = start.min(line.bytes.end);
        let end = (span.end as usize).saturating_sub(self.offset).clamp(start, line.bytes.end);
        let marked = self.text.get(start..end)?.chars().take(CONTEXT).count();

        let mut excerpt = String::new();
        push_last_characters(&mut excerpt, &self.text[line.bytes.start..start], CONTEXT);
        let mark = excerpt.chars().count();
        push_first_characters(&mut excerpt, &self.text[start..line.bytes.end], marked + CONTEXT);
        Some(Location {
            file: self.name.clone(),
            line: self.first_line + line.index,
            column: self.column(line.bytes.start, start) + 1,
            excerpt: excerpt.replace(char::is_control, " "),
            mark: mark..mark + marked.max(1),
        })
    }
}

/// Where each line starts. A line ends with `\n`, `\r\n` or `\r`.
fn line_starts(bytes: &[u8]) -> Vec<usize> {
    let mut starts = vec![0];
    for at in memchr::memchr2_iter(b'\n', b'\r', bytes) {
        if !bytes[at..].starts_with(b"\r\n") {
            starts.push(at + 1);
        }
    }
    starts
}

/// The characters before each multiple of [`STRIDE`].
fn character_counts(bytes: &[u8]) -> Vec<usize> {
    let mut counts = vec![0];
    let mut total = 0;
    for stride in bytes.chunks(STRIDE) {
        total += count_characters(stride);
        counts.push(total);
    }
    counts
}

/// Appends the last `count` characters of `text`, after dots if there are more.
fn push_last_characters(excerpt: &mut String, text: &str, count: usize) {
    let cut = text.char_indices().nth_back(count - 1).map_or(0, |(at, _)| at);
    if cut > 0 {
        excerpt.push_str("...");
    }
    excerpt.push_str(&text[cut..]);
}

/// Appends the first `count` characters of `text`, and dots if there are more.
fn push_first_characters(excerpt: &mut String, text: &str, count: usize) {
    let cut = text.char_indices().nth(count).map_or(text.len(), |(at, _)| at);
    excerpt.push_str(&text[..cut]);
    if cut < text.len() {
        excerpt.push_str("...");
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn span_of(text: &str, part: &str) -> Span {
        let start = text.find(part).unwrap();
        Span::new(start..start + part.len())
    }

    #[test]
    fn every_kind_of_line_break_counts_once() {
        let text = "a\nb\r\nc\r∀ x";
        let place = Source::new("file", text).locate(span_of(text, "x")).unwrap();
        assert_eq!(place.to_string(), "file:4:3");
        assert_eq!((place.excerpt(), place.mark()), ("∀ x", 2..3));
    }

    #[test]
    fn a_kept_part_of_a_long_line_gives_the_same_place() {
        let text = format!("\n{}here{}", "∀".repeat(2000), "∃".repeat(2000));
        let span = span_of(&text, "here");
        let source = Source::new("file", &text);
        let place = source.locate(span).unwrap();
        assert_eq!(place.to_string(), "file:2:2001");
        assert_eq!(place.excerpt(), format!("...{}here{}...", "∀".repeat(50), "∃".repeat(50)));
        assert_eq!(place.mark(), 53..57);
        assert_eq!(source.keep(span).locate(span), Some(place));
    }
}
