//! Running a property on many random knowledge bases.
//!
//! A property fails by panicking, and the knowledge base is then shrunk. It may skip a case that it
//! cannot judge, but not many: a property that skips everything shows nothing.

use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind};

use sli_ground::KnowledgeBase;

use super::shrink::shrink;

/// The most cases when `SLI_CASES` is not set, since a plain `cargo test` is unoptimised.
const QUICK_CASES: u64 = 20;

/// Why a case cannot be judged.
#[derive(Debug)]
pub struct Skip(pub &'static str);

pub type Verdict = Result<(), Skip>;

pub struct Property<'a> {
    /// The cases under `SLI_CASES=full`. A number there overrules it, and `SLI_SEED` gives others.
    pub cases: u64,
    /// The greatest share of the cases that may be skipped.
    pub may_skip: f64,
    pub generate: &'a dyn Fn(u64) -> KnowledgeBase,
    /// It gets the seed too, for choices of its own.
    pub check: &'a dyn Fn(&KnowledgeBase, u64) -> Verdict,
}

fn setting(name: &str) -> Option<u64> {
    Some(std::env::var(name).ok()?.parse().expect("the setting is a number"))
}

impl Property<'_> {
    pub fn run(&self) {
        let (cases, may_skip) = match std::env::var("SLI_CASES").as_deref() {
            Ok("full") => (self.cases, self.may_skip),
            Ok(number) => (number.parse().expect("SLI_CASES is a number or `full`"), self.may_skip),
            Err(_) if self.cases <= QUICK_CASES => (self.cases, self.may_skip),
            // The share of so few cases varies too much for the usual bound.
            Err(_) => (QUICK_CASES, self.may_skip.max(0.5)),
        };
        let first = setting("SLI_SEED").unwrap_or(0);
        let mut skipped = BTreeMap::<&str, u64>::new();
        for seed in first..first + cases {
            let kb = (self.generate)(seed);
            match self.attempt(&kb, seed) {
                Ok(Ok(())) => {}
                Ok(Err(Skip(reason))) => *skipped.entry(reason).or_default() += 1,
                Err(message) => self.fail(&kb, seed, &message),
            }
        }
        println!("{cases} cases, of which skipped: {skipped:?}");
        let share = skipped.values().sum::<u64>() as f64 / cases as f64;
        assert!(share <= may_skip, "too many of {cases} cases are skipped: {skipped:?}");
    }

    /// The verdict, or the message of the panic.
    fn attempt(&self, kb: &KnowledgeBase, seed: u64) -> Result<Verdict, String> {
        catch_unwind(AssertUnwindSafe(|| (self.check)(kb, seed))).map_err(|payload| {
            let literal = payload.downcast_ref::<&str>().map(|text| text.to_string());
            literal.or_else(|| payload.downcast_ref::<String>().cloned()).unwrap_or_default()
        })
    }

    fn fail(&self, kb: &KnowledgeBase, seed: u64, message: &str) -> ! {
        let mut last_message = message.to_owned();
        let smallest = shrink(&kb.to_string(), &mut |text| {
            let Ok(smaller) = text.parse() else { return false };
            match self.attempt(&smaller, seed) {
                Err(other) if gist(&other) == gist(message) => {
                    last_message = other;
                    true
                }
                _ => false,
            }
        });
        panic!("with SLI_SEED={seed}: {last_message}\n{smallest}");
    }
}

/// The start of a message without its numbers. Shrinking must not slip to another fault.
fn gist(message: &str) -> String {
    let start = message.split([':', '\n']).next().unwrap_or_default();
    start.replace(|character: char| character.is_ascii_digit(), "")
}
