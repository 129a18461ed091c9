//! One knowledge base, with the options to work on it.

use std::time::{Duration, Instant};

use sli_ground::{CancelToken, Grounding, KnowledgeBase, Options, Report, Result, Sink};

use crate::arguments::{Input, Settings};
use crate::files;
use crate::status::INTERRUPTED;
use crate::terminal::{self, Bar, say};

/// A knowledge base that was read, and how to work on it.
pub struct Job<'a> {
    pub kb: KnowledgeBase,
    settings: &'a Settings,
    pub options: Options,
    reading: Duration,
}

impl<'a> Job<'a> {
    /// With `cleans_up`, an interrupt cancels the work, so that no process or half a file is left.
    pub fn read(input: &Input, settings: &'a Settings, cleans_up: bool) -> Result<Self> {
        let (started, token) = (Instant::now(), CancelToken::new());
        let kb = files::read(&input.files)?;
        let deadline = settings.time_limit.and_then(|limit| started.checked_add(limit));
        let options = deadline
            .into_iter()
            .fold(settings.options().cancel_with(token.clone()), Options::deadline);
        if cleans_up {
            // Without a handler an interrupt still ends the program, so failing to set one is no error.
            let _ = ctrlc::set_handler(move || {
                token.cancel();
                std::thread::sleep(Duration::from_secs(2));
                std::process::exit(INTERRUPTED.into());
            });
        }
        Ok(Self { kb, settings, options, reading: started.elapsed() })
    }

    fn report(&self, report: &Report) {
        report.warnings().iter().for_each(|warning| say(format_args!("{warning}\n")));
        if self.settings.stats {
            terminal::statistics(report, &self.kb.theory, self.reading);
        }
    }

    pub fn ground(&self) -> Result<Grounding> {
        let (bar, options) = Bar::attach(self.options.clone(), false);
        let grounding =
            self.settings.grounder(options).ground(&self.kb.theory, &self.kb.structure)?;
        drop(bar);
        self.report(grounding.report());
        Ok(grounding)
    }

    pub fn stream(&self, sink: &mut dyn Sink, to_stdout: bool) -> Result<()> {
        let (bar, options) = Bar::attach(self.options.clone(), to_stdout);
        let report =
            self.settings.grounder(options).stream(&self.kb.theory, &self.kb.structure, sink)?;
        drop(bar);
        self.report(&report);
        Ok(())
    }
}
