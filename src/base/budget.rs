//! Holding running work to its [`Options`].

use std::sync::atomic::{AtomicBool, AtomicI64, AtomicU64, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use super::error::{Error, Limit, Result};
use super::options::{Options, Progress, Tuning};

/// The steps between two looks at the clock. A step takes from one to some tens of nanoseconds.
const POLL_INTERVAL: i64 = 1 << 13;
/// The steps that a search beyond `max_instances` gets to find an early answer.
const TRIAL_STEPS: i64 = 1 << 25;
const PROGRESS_INTERVAL: Duration = Duration::from_millis(50);

/// The limits of one run and what it has used of them, shared by its threads.
pub(crate) struct Budget {
    options: Options,
    memory: Arc<AtomicUsize>,
    nodes: AtomicU64,
    /// The steps left to the current sentence; all but unlimited unless it is on trial.
    steps: AtomicI64,
    /// The steps that were spent, as far as the meters have told.
    spent: AtomicU64,
    progress: Mutex<(Progress, Instant)>,
    /// The nesting depth that the stacks of new threads must allow for.
    pub depth: usize,
}

impl Budget {
    pub fn new(options: &Options, depth: usize) -> Self {
        let progress = Progress { sentence: 0, sentences: 0, fraction: 0.0, nodes: 0 };
        Self {
            options: options.started(),
            memory: Arc::default(),
            nodes: AtomicU64::new(0),
            steps: AtomicI64::new(i64::MAX),
            spent: AtomicU64::new(0),
            progress: Mutex::new((progress, Instant::now())),
            depth,
        }
    }

    /// For work on the caller's own data, which the limits do not cover.
    pub fn unlimited() -> Self {
        Self::new(&Options::new().max_memory(usize::MAX), 0)
    }

    /// For work on the side, which gets only the steps that it is [allowed](Self::allow_steps).
    /// It runs on one thread, so that it always gets equally far.
    pub fn for_side_work(&self) -> Self {
        let options = Options { threads: 1, progress: None, ..self.options.clone() };
        Self {
            memory: self.memory.clone(),
            steps: AtomicI64::new(0),
            ..Self::new(&options, self.depth)
        }
    }

    pub fn spent_steps(&self) -> u64 {
        self.spent.load(Relaxed)
    }

    pub fn has_steps(&self) -> bool {
        self.steps.load(Relaxed) >= 0
    }

    /// Adds to the steps that are left.
    pub fn allow_steps(&self, steps: u64) {
        let left = self.steps.load(Relaxed).max(0);
        self.steps.store(left.saturating_add_unsigned(steps), Relaxed);
    }

    pub fn tuning(&self) -> &Tuning {
        &self.options.tuning
    }

    pub fn threads(&self) -> usize {
        match self.options.threads {
            _ if !cfg!(feature = "threads") => 1,
            0 => std::thread::available_parallelism().map_or(1, usize::from),
            threads => threads,
        }
    }

    /// Fails if the work must stop.
    pub fn poll(&self) -> Result<()> {
        if self.options.cancel.is_cancelled() {
            return Err(cancelled());
        }
        if self.options.deadline.is_some_and(|deadline| Instant::now() >= deadline) {
            return Err(Error::limit(Limit::Deadline, "the time limit was reached"));
        }
        self.report(false, |_| {});
        Ok(())
    }

    /// Starts on a sentence, or on computing what it defines.
    pub fn begin(&self, sentence: usize, sentences: usize, is_definition: bool) {
        self.steps.store(i64::MAX, Relaxed);
        let done = if is_definition { 0.0 } else { sentence as f64 / sentences as f64 };
        self.report(true, |at| {
            *at = Progress { sentence, sentences, fraction: at.fraction.max(done), nodes: 0 }
        });
    }

    /// Notes that `share` of the current sentence was done.
    pub fn advance(&self, share: f64) {
        self.report(false, |at| {
            let sentences = at.sentences.max(1) as f64;
            at.fraction =
                (at.fraction + share / sentences).min((at.sentence + 1) as f64 / sentences);
        });
    }

    fn report(&self, always: bool, update: impl FnOnce(&mut Progress)) {
        let Some(callback) = &self.options.progress else { return };
        let mut state = self.progress.lock().unwrap_or_else(PoisonError::into_inner);
        update(&mut state.0);
        if state.0.sentences > 0 && (always || state.1.elapsed() >= PROGRESS_INTERVAL) {
            state.1 = Instant::now();
            callback(Progress { nodes: self.nodes.load(Relaxed), ..state.0 });
        }
    }

    /// Puts the current sentence on trial if a search in it is expected to be hopelessly long.
    pub fn expect_instances(&self, instances: f64) {
        if instances > self.options.max_instances as f64 {
            self.steps.fetch_min(TRIAL_STEPS, Relaxed);
        }
    }

    /// Fails if `nodes` more would be too many.
    pub fn expect_nodes(&self, nodes: f64) -> Result<()> {
        let limit = self.options.max_nodes;
        if self.nodes.load(Relaxed) as f64 + nodes > limit as f64 {
            let message = format!("the grounding needs more than the limit of {limit} nodes");
            return Err(Error::limit(Limit::Nodes, message));
        }
        Ok(())
    }

    pub fn add_nodes(&self, nodes: usize) -> Result<()> {
        self.expect_nodes(nodes as f64)?;
        self.nodes.fetch_add(nodes as u64, Relaxed);
        Ok(())
    }

    /// An empty claim on the working memory.
    pub fn claim(&self) -> Claim {
        Claim { used: self.memory.clone(), limit: self.options.max_memory, bytes: 0 }
    }

    pub fn claim_bytes(&self, bytes: usize) -> Result<Claim> {
        let mut claim = self.claim();
        claim.resize(bytes)?;
        Ok(claim)
    }

    pub fn meter(&self) -> Meter<'_> {
        Meter { budget: self, until_poll: POLL_INTERVAL, unwanted: None }
    }
}

pub(crate) fn cancelled() -> Error {
    Error::limit(Limit::Cancelled, "the work was cancelled")
}

/// A share of the working memory, given back when dropped.
#[derive(Debug)]
pub(crate) struct Claim {
    used: Arc<AtomicUsize>,
    limit: usize,
    bytes: usize,
}

impl Claim {
    pub fn resize(&mut self, bytes: usize) -> Result<()> {
        let own = self.bytes;
        let within = |used: usize| {
            (used - own).checked_add(bytes).filter(|&total| total <= self.limit || bytes <= own)
        };
        if bytes != own && self.used.fetch_update(Relaxed, Relaxed, within).is_err() {
            let limit = self.limit as f64 / f64::from(1 << 20);
            let message = format!("the work needs more than the limit of {limit} MiB of memory");
            return Err(Error::limit(Limit::Memory, message));
        }
        self.bytes = bytes;
        Ok(())
    }
}

impl Drop for Claim {
    fn drop(&mut self) {
        self.used.fetch_sub(self.bytes, Relaxed);
    }
}

/// Counts one thread's steps, and polls the budget every so many.
pub(crate) struct Meter<'a> {
    pub budget: &'a Budget,
    until_poll: i64,
    /// Set when nobody waits for this thread's results any more.
    pub unwanted: Option<&'a AtomicBool>,
}

impl Meter<'_> {
    #[inline]
    pub fn spend(&mut self, steps: usize) -> Result<()> {
        self.until_poll -= steps as i64;
        if self.until_poll < 0 { self.poll() } else { Ok(()) }
    }

    #[cold]
    fn poll(&mut self) -> Result<()> {
        let spent = POLL_INTERVAL - std::mem::replace(&mut self.until_poll, POLL_INTERVAL);
        if self.unwanted.is_some_and(|flag| flag.load(Relaxed)) {
            return Err(cancelled());
        }
        self.budget.spent.fetch_add(spent as u64, Relaxed);
        if self.budget.steps.fetch_sub(spent, Relaxed) < 0 {
            let limit = self.budget.options.max_instances;
            let message = format!("a search needs more than the limit of {limit} instances");
            return Err(Error::limit(Limit::Instances, message));
        }
        self.budget.poll()
    }
}
