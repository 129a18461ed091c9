//! Making a failing knowledge base small.
//!
//! It edits the text and lets the parser refuse what makes no sense. So it shrinks formulas, tables,
//! types and vocabularies alike, and needs no change when the language grows.

/// Bounds the time that one failure takes.
const MAX_ATTEMPTS: usize = 60_000;
/// Runs of tokens up to this length are tried at every place, and longer ones at some.
const SHORT_RUN: usize = 8;
/// What may take the place of a run of tokens.
const STAND_INS: [&str; 4] = ["", "true ", "0 ", "1 "];

/// A text for which `fails` still holds, and from which no simple edit leads to a shorter such one.
pub fn shrink(text: &str, fails: &mut dyn FnMut(&str) -> bool) -> String {
    let mut shrinker = Shrinker { best: text.to_owned(), fails, attempts: 0 };
    loop {
        let before = shrinker.best.len();
        shrinker.drop_lines();
        let mut length = tokens(&shrinker.best).len() / 2;
        while length > 0 {
            shrinker.replace_runs(length);
            length = if length > SHORT_RUN { SHORT_RUN.max(length / 2) } else { length - 1 };
        }
        shrinker.drop_brackets();
        if shrinker.best.len() == before {
            return shrinker.best;
        }
    }
}

struct Shrinker<'a> {
    best: String,
    fails: &'a mut dyn FnMut(&str) -> bool,
    attempts: usize,
}

impl Shrinker<'_> {
    /// Keeps the candidate if it is shorter and fails too.
    fn adopt(&mut self, candidate: String) -> bool {
        if candidate.len() >= self.best.len() || self.attempts == MAX_ATTEMPTS {
            return false;
        }
        self.attempts += 1;
        let is_better = (self.fails)(&candidate);
        if is_better {
            self.best = candidate;
        }
        is_better
    }

    /// Drops each line, and each declaration together with its table.
    fn drop_lines(&mut self) {
        let lines: Vec<String> = self.best.lines().map(str::to_owned).collect();
        for line in lines {
            let table = format!("{} :", line.split(':').next().unwrap_or_default());
            let is_gone = |other: &str| other.trim_end() == line || other.starts_with(&table);
            let others = self.best.split_inclusive('\n').filter(|other| !is_gone(other));
            self.adopt(others.collect());
        }
    }

    /// Replaces runs of about `length` tokens in which the brackets match.
    fn replace_runs(&mut self, length: usize) {
        let slack = if length > SHORT_RUN { SHORT_RUN } else { 1 };
        let mut tokens = tokens(&self.best);
        let mut start = 0;
        while start < tokens.len() && self.attempts < MAX_ATTEMPTS {
            if (length..length + slack).any(|length| self.replace_run(&tokens, start, length)) {
                tokens = self::tokens(&self.best);
            } else {
                start += (length / SHORT_RUN).max(1);
            }
        }
    }

    fn replace_run(&mut self, tokens: &[String], start: usize, length: usize) -> bool {
        let Some(end) = balanced_end(tokens, start, length) else { return false };
        let before = tokens[..start].concat();
        let after = tokens[end..].concat();
        STAND_INS.iter().any(|stand_in| self.adopt(format!("{before}{stand_in}{after}")))
    }

    /// Unwraps `(t)` and `f(t)`.
    fn drop_brackets(&mut self) {
        let mut tokens = tokens(&self.best);
        let mut open = 1;
        while open < tokens.len() {
            if tokens[open].starts_with('(')
                && let Some(end) = balanced_end(&tokens, open, 1)
            {
                let rest = tokens[open + 1..end - 1].concat() + " " + &tokens[end..].concat();
                if [open - 1, open].iter().any(|&kept| self.adopt(tokens[..kept].concat() + &rest))
                {
                    tokens = self::tokens(&self.best);
                    continue;
                }
            }
            open += 1;
        }
    }
}

/// The end of the shortest run of at least `length` tokens from `start` in which the brackets match.
fn balanced_end(tokens: &[String], start: usize, length: usize) -> Option<usize> {
    let mut depth = 0_usize;
    for (at, token) in tokens.iter().enumerate().skip(start) {
        if token.starts_with(['(', '{']) {
            depth += 1;
        } else if token.starts_with([')', '}']) {
            depth = depth.checked_sub(1)?;
        }
        if depth == 0 && at + 1 >= start + length {
            return Some(at + 1);
        }
    }
    None
}

/// Words, quoted names, operators and single signs, each with the blanks after it.
fn tokens(text: &str) -> Vec<String> {
    let is_operator = |character: char| "<=>~".contains(character);
    let mut tokens: Vec<String> = Vec::new();
    let mut quote = None;
    let mut previous = ' ';
    for character in text.chars() {
        let goes_on = quote.is_some()
            || character.is_whitespace()
            || character.is_alphanumeric() && previous.is_alphanumeric()
            || is_operator(character) && is_operator(previous);
        match tokens.last_mut() {
            Some(last) if goes_on => last.push(character),
            _ => tokens.push(character.into()),
        }
        if quote == Some(character) {
            quote = None;
        } else if quote.is_none() && (character == '\'' || character == '"') {
            quote = Some(character);
        }
        previous = character;
    }
    tokens
}
