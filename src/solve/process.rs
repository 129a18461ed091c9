//! Talking to a child process without ever being stuck on it.

use std::io::{self, Read, Write};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel};
use std::thread::Builder;
use std::time::Duration;

use crate::Result;
use crate::base::budget::Budget;

/// How long a wait goes on before the budget is looked at.
const PATIENCE: Duration = Duration::from_millis(10);

/// A running program. Threads move its input and output, so that a wait can be given up.
/// Dropping it ends the program.
pub(super) struct Process {
    child: Child,
    input: Sender<Vec<u8>>,
    output: Receiver<Vec<u8>>,
    errors: Receiver<Vec<u8>>,
}

fn forward(mut from: impl Read + Send + 'static, to: Sender<Vec<u8>>, most: u64) -> io::Result<()> {
    let pump = move || {
        let (mut buffer, mut total) = (vec![0; 1 << 16], 0);
        while let Ok(count @ 1..) = from.read(&mut buffer) {
            if total < most && to.send(buffer[..count].to_vec()).is_err() {
                break;
            }
            total += count as u64;
        }
    };
    Builder::new().spawn(pump).map(drop)
}

impl Process {
    pub fn start(command: &mut Command) -> io::Result<Self> {
        let mut child =
            command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn()?;
        let pipes = child.stdin.take().zip(child.stdout.take()).zip(child.stderr.take());
        let ((input, queue), (out, output), (err, errors)) =
            (channel::<Vec<u8>>(), channel(), channel());
        let process = Self { child, input, output, errors };
        let ((mut stdin, stdout), stderr) = pipes.ok_or(io::ErrorKind::BrokenPipe)?;
        Builder::new().spawn(move || queue.iter().try_for_each(|bytes| stdin.write_all(&bytes)))?;
        forward(stdout, out, u64::MAX)?;
        forward(stderr, err, 1 << 12)?;
        Ok(process)
    }

    /// If the program is gone, the next [`receive`](Self::receive) tells.
    pub fn send(&self, bytes: impl Into<Vec<u8>>) {
        let _ = self.input.send(bytes.into());
    }

    /// More output, or `None` at its end.
    pub fn receive(&self, budget: &Budget) -> Result<Option<Vec<u8>>> {
        loop {
            budget.poll()?;
            match self.output.recv_timeout(PATIENCE) {
                Ok(bytes) => return Ok(Some(bytes)),
                Err(RecvTimeoutError::Disconnected) => return Ok(None),
                Err(RecvTimeoutError::Timeout) => {}
            }
        }
    }

    /// How a program whose output has ended went, with what it said on the way.
    pub fn last_words(&mut self) -> String {
        let said: Vec<u8> =
            std::iter::from_fn(|| self.errors.recv_timeout(10 * PATIENCE).ok()).flatten().collect();
        let status = (0..10).find_map(|_| {
            std::thread::sleep(PATIENCE);
            self.child.try_wait().ok().flatten()
        });
        let status = status.map_or("it closed its output".to_owned(), |status| status.to_string());
        match String::from_utf8_lossy(&said).trim() {
            "" => status,
            said => format!("{status}: {}", crate::base::diagnostic::abridged(said)),
        }
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        #[cfg(target_os = "linux")]
        if let Ok(None) = self.child.try_wait() {
            kill_descendants(self.child.id());
        }
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

/// A solver may be a script around the real one. It gets no process group of its own, as it would
/// then outlive a caller that is interrupted from the terminal.
#[cfg(target_os = "linux")]
fn kill_descendants(parent: u32) {
    use rustix::process::{Pid, Signal, kill_process};
    let signal = |id: u32, signal| {
        i32::try_from(id).ok().and_then(Pid::from_raw).map(|pid| kill_process(pid, signal))
    };
    // Stopped, it cannot start another while its children are listed.
    signal(parent, Signal::STOP);
    let processes = std::fs::read_dir("/proc").into_iter().flatten().flatten();
    for id in processes.filter_map(|entry| entry.file_name().to_str()?.parse::<u32>().ok()) {
        let status = std::fs::read_to_string(format!("/proc/{id}/stat")).unwrap_or_default();
        let its_parent = status
            .rsplit_once(')')
            .and_then(|(_, fields)| fields.split_whitespace().nth(1)?.parse().ok());
        if its_parent == Some(parent) {
            kill_descendants(id);
            signal(id, Signal::KILL);
        }
    }
}
