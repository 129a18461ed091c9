//! Running numbered tasks on threads, with their results in the order of a single thread.

use std::ops::{ControlFlow, Range};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{SyncSender, sync_channel};
use std::thread;
use std::time::Instant;

use super::budget::{Budget, Meter, cancelled};
use super::error::Result;

/// How many results a thread may be ahead of the consumer. This bounds memory when streaming.
const AHEAD: usize = 16;

/// Whether to go on.
pub(crate) type Flow = ControlFlow<()>;
pub(crate) const GO: Flow = ControlFlow::Continue(());
pub(crate) const STOP: Flow = ControlFlow::Break(());

/// Takes one result.
pub(crate) type Emit<'a, T> = dyn FnMut(T) -> Result<Flow> + 'a;

enum Message<T> {
    Item(T),
    TaskEnded(Result<Flow>),
}

/// Runs `work` for each task, and gives what the tasks emit to `consume` on the calling thread.
/// Results, errors and stops take effect in task order, whatever the number of threads.
pub(crate) fn in_order<T: Send>(
    budget: &Budget,
    tasks: usize,
    work: impl Fn(usize, Meter<'_>, &mut Emit<'_, T>) -> Result<Flow> + Sync,
    consume: &mut Emit<'_, T>,
) -> Result<Flow> {
    // Most runs are over before a thread could have started.
    let started = Instant::now();
    let mut may_spawn = true;
    for task in 0..tasks {
        if may_spawn && task + 1 < tasks && started.elapsed() >= budget.tuning().solo {
            may_spawn = false;
            if let Some(result) = on_threads(budget, task..tasks, &work, consume) {
                return result;
            }
        }
        budget.poll()?;
        if work(task, budget.meter(), consume)?.is_break() {
            return Ok(STOP);
        }
    }
    Ok(GO)
}

/// Returns `None`, with nothing consumed, if threads are not wanted or not to be had.
fn on_threads<T: Send>(
    budget: &Budget,
    tasks: Range<usize>,
    work: &(impl Fn(usize, Meter<'_>, &mut Emit<'_, T>) -> Result<Flow> + Sync),
    consume: &mut Emit<'_, T>,
) -> Option<Result<Flow>> {
    let threads = Some(budget.threads().min(tasks.len())).filter(|&threads| threads > 1)?;
    let unwanted = AtomicBool::new(false);
    let serve = |first: usize, results: SyncSender<Message<T>>| {
        for task in tasks.clone().skip(first).step_by(threads) {
            let mut meter = budget.meter();
            meter.unwanted = Some(&unwanted);
            let mut emit = |item| Ok(results.send(Message::Item(item)).map_or(STOP, |()| GO));
            let outcome = budget.poll().and_then(|()| work(task, meter, &mut emit));
            let go_on = matches!(outcome, Ok(GO));
            if results.send(Message::TaskEnded(outcome)).is_err() || !go_on {
                break;
            }
        }
    };
    thread::scope(|scope| {
        let spawn = |first| {
            let (sender, receiver) = sync_channel(AHEAD);
            let builder = thread::Builder::new().stack_size(super::stack_size(budget.depth));
            builder.spawn_scoped(scope, move || serve(first, sender)).ok().map(|_| receiver)
        };
        let receivers: Option<Vec<_>> = (0..threads).map(spawn).collect();
        let result = receivers.map(|receivers| {
            for receiver in receivers.iter().cycle().take(tasks.len()) {
                loop {
                    // A thread that hangs up has panicked, and the scope passes that on.
                    match receiver.recv().map_err(|_| cancelled())? {
                        Message::Item(item) => {
                            if consume(item)?.is_break() {
                                return Ok(STOP);
                            }
                        }
                        Message::TaskEnded(Ok(GO)) => break,
                        Message::TaskEnded(outcome) => return outcome,
                    }
                }
            }
            Ok(GO)
        });
        unwanted.store(true, Ordering::Relaxed);
        result
    })
}
