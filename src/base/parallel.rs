//! Running numbered tasks on threads, with their results in the order of a single thread.
//!
//! Of `n` threads, the `i`th takes every `n`th task from `i` on, and sends what those emit down a
//! short channel of its own. The calling thread reads the channels in turn, a task at a time. So
//! nothing has to be sorted, and a thread that is ahead waits rather than fill the memory.

use std::ops::{ControlFlow, Range};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Receiver, SyncSender, sync_channel};
use std::thread;
use std::time::Instant;

use super::budget::{Meter, cancelled};
use super::error::Result;
use super::runtime::Runtime;
use super::stack::stack_size;

/// How many results a thread may be ahead of the consumer.
const AHEAD: usize = 16;

/// Whether to go on.
pub(crate) type Flow = ControlFlow<()>;
pub(crate) const GO: Flow = ControlFlow::Continue(());
pub(crate) const STOP: Flow = ControlFlow::Break(());

/// Takes one result.
pub(crate) type Emit<'a, T> = dyn FnMut(T) -> Result<Flow> + 'a;
/// Does the task with this number, and emits its results.
pub(crate) type Work<'a, T> =
    dyn Fn(usize, Meter<'_>, &mut Emit<'_, T>) -> Result<Flow> + Sync + 'a;

/// What a thread sends to the calling thread.
enum Message<T> {
    Item(T),
    /// The next message is of the thread's next task.
    TaskEnded(Result<Flow>),
}

/// Runs `work` for each task, and gives what the tasks emit to `consume` on the calling thread.
/// Results, errors and stops take effect in task order, whatever the number of threads.
pub(crate) fn in_order<T: Send>(
    runtime: &Runtime,
    tasks: usize,
    work: &Work<'_, T>,
    consume: &mut Emit<'_, T>,
) -> Result<Flow> {
    // Most work is over before a thread could have started, so the calling thread starts alone.
    let started = Instant::now();
    let mut may_spawn = true;
    for task in 0..tasks {
        let is_last = task + 1 == tasks;
        if may_spawn && !is_last && started.elapsed() >= runtime.tuning.solo {
            may_spawn = false;
            if let Some(result) = on_threads(runtime, task..tasks, work, consume) {
                return result;
            }
        }
        runtime.poll()?;
        if work(task, runtime.meter(), consume)?.is_break() {
            return Ok(STOP);
        }
    }
    Ok(GO)
}

/// Returns `None`, with nothing consumed, if threads are not wanted or not to be had.
fn on_threads<T: Send>(
    runtime: &Runtime,
    tasks: Range<usize>,
    work: &Work<'_, T>,
    consume: &mut Emit<'_, T>,
) -> Option<Result<Flow>> {
    let threads = runtime.threads().min(tasks.len());
    if threads <= 1 {
        return None;
    }
    // Set on every way out, since the scope waits for all threads. Those that are blocked on a full
    // channel wake when the receivers are dropped.
    let unwanted = &AtomicBool::new(false);
    thread::scope(|scope| {
        let mut receivers = Vec::new();
        for first in 0..threads {
            let (sender, receiver) = sync_channel(AHEAD);
            let own = tasks.clone().skip(first).step_by(threads);
            let builder = thread::Builder::new().stack_size(stack_size(runtime.stack_depth));
            let serve = move || serve(runtime, own, work, &sender, unwanted);
            if builder.spawn_scoped(scope, serve).is_err() {
                unwanted.store(true, Ordering::Relaxed);
                return None;
            }
            receivers.push(receiver);
        }
        let result = receive(&receivers, tasks.len(), consume);
        unwanted.store(true, Ordering::Relaxed);
        Some(result)
    })
}

/// Does one thread's share of the tasks, until one stops or fails or nobody listens.
fn serve<T>(
    runtime: &Runtime,
    tasks: impl Iterator<Item = usize>,
    work: &Work<'_, T>,
    results: &SyncSender<Message<T>>,
    unwanted: &AtomicBool,
) {
    let mut emit = |item| match results.send(Message::Item(item)) {
        Ok(()) => Ok(GO),
        Err(_) => Ok(STOP),
    };
    for task in tasks {
        let meter = runtime.meter().until(unwanted);
        let outcome = match runtime.poll() {
            Ok(()) => work(task, meter, &mut emit),
            Err(error) => Err(error),
        };
        let goes_on = matches!(outcome, Ok(GO));
        let is_heard = results.send(Message::TaskEnded(outcome)).is_ok();
        if !goes_on || !is_heard {
            return;
        }
    }
}

/// Gives the results of so many tasks to `consume`, in task order.
fn receive<T>(
    receivers: &[Receiver<Message<T>>],
    tasks: usize,
    consume: &mut Emit<'_, T>,
) -> Result<Flow> {
    for task in 0..tasks {
        let receiver = &receivers[task % receivers.len()];
        loop {
            // A thread that hangs up has panicked, and the scope passes that on.
            let Ok(message) = receiver.recv() else { return Err(cancelled()) };
            match message {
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
}
