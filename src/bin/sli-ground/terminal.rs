//! What goes to standard error: diagnostics, statistics and the progress bar.

use std::fmt::Display;
use std::io::{self, IsTerminal, Write};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};
use sli_ground::{Options, Report, Theory};

/// How long grounding runs before a bar appears.
const QUIET: Duration = Duration::from_secs(1);
/// The most sentences that `--stats` lists.
const LISTED: usize = 50;

/// Unlike `eprintln!`, it does not panic if standard error is closed.
pub fn say(message: impl Display) {
    let _ = io::stderr().write_all(format!("{message}\n").as_bytes());
}

/// A progress bar, which is wiped when dropped.
pub struct Bar(Option<ProgressBar>);

impl Bar {
    /// The bar shows on a terminal, unless the output is scrolling by there.
    pub fn attach(options: Options, writes_to_stdout: bool) -> (Self, Options) {
        if !io::stderr().is_terminal() || writes_to_stdout && io::stdout().is_terminal() {
            return (Self(None), options);
        }
        let style = ProgressStyle::with_template("grounding {wide_bar} {msg} {elapsed}")
            .expect("the template is valid");
        let bar = ProgressBar::new(1000).with_style(style);
        let shown = bar.clone();
        let options = options.on_progress(move |progress| {
            if shown.elapsed() >= QUIET {
                shown.set_message(format!(
                    "sentence {} of {}, {} nodes",
                    progress.sentence + 1,
                    progress.sentences,
                    progress.nodes
                ));
                shown.set_position((progress.fraction * 1000.0) as u64);
            }
        });
        (Self(Some(bar)), options)
    }
}

impl Drop for Bar {
    fn drop(&mut self) {
        self.0.iter().filter(|bar| bar.elapsed() >= QUIET).for_each(ProgressBar::finish_and_clear);
    }
}

pub fn statistics(report: &Report, theory: &Theory, reading: Duration) {
    let all = report.statistics();
    say(format_args!("instruction set: {}", report.instruction_set()));
    say(format_args!("reading: {:.3} s", reading.as_secs_f64()));
    let (time, nodes): (Duration, u64) =
        (all.iter().map(|each| each.time).sum(), all.iter().map(|each| each.nodes).sum());
    say(format_args!("grounding: {:.3} s, {nodes} nodes", time.as_secs_f64()));
    say(format_args!("{:>10} {:>12} {:>12}  sentence", "time (s)", "instances", "nodes"));
    for each in all.iter().take(LISTED) {
        let sentence = &theory.sentences()[each.sentence];
        let place = sentence.location().map_or(String::new(), |place| format!("{place}: "));
        let text = sentence.display(theory.vocabulary()).to_string();
        let cut = if text.chars().count() > 60 { "..." } else { "" };
        say(format_args!(
            "{:>10.3} {:>12} {:>12}  {place}{text:.60}{cut}",
            each.time.as_secs_f64(),
            each.instances,
            each.nodes
        ));
    }
    if all.len() > LISTED {
        say(format_args!("and {} cheaper sentences", all.len() - LISTED));
    }
}
