//! Whole commands against whichever of gringo, clingo and SLI is on the `PATH`.
//!
//! `cargo bench --features cli --bench peers` times grounding on generated problems.
//! With `-- FILE.idp...` it times finding a model of each file instead. clingo gets `FILE.lp`.

mod problems;

use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::{Command, Stdio};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::{Duration, Instant};

use problems::*;
use sli_ground::{Backend, KnowledgeBase, Options, Solver, ground, verify};

const GROUNDING_LIMIT: Duration = Duration::from_secs(30);
const SOLVING_LIMIT: Duration = Duration::from_secs(120);

#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Outcome {
    Seconds(f64),
    TimedOut,
    Failed,
    NotInstalled,
}

impl Outcome {
    fn better(self, other: Self) -> Self {
        if other < self { other } else { self }
    }

    fn show(self) -> String {
        match self {
            Outcome::Seconds(seconds) => format!("{seconds:.3}"),
            Outcome::TimedOut => "time-out".into(),
            Outcome::Failed => "failed".into(),
            Outcome::NotInstalled => "-".into(),
        }
    }
}

/// The time until the command ends, or until it writes `until` to standard error.
fn time(command: &[&str], file: &Path, until: Option<&'static str>, limit: Duration) -> Outcome {
    let started = Instant::now();
    let spawned = Command::new(command[0])
        .args(&command[1..])
        .arg(file)
        .stdout(Stdio::null())
        .stderr(Stdio::piped())
        .spawn();
    let Ok(mut child) = spawned else { return Outcome::NotInstalled };
    let errors = BufReader::new(child.stderr.take().unwrap());
    // It sends whether `until` was seen, or else `false` when the command closes the stream.
    let (sender, ended) = channel();
    std::thread::spawn(move || {
        let mut lines = errors.lines().map_while(Result::ok);
        sender.send(lines.any(|line| until.is_some_and(|until| line.contains(until))))
    });
    let ended = ended.recv_timeout(limit);
    let seconds = Outcome::Seconds(started.elapsed().as_secs_f64());
    if ended != Ok(false) {
        child.kill().unwrap();
    }
    // clingo gives its answer as an exit status.
    match (ended, child.wait().unwrap().code()) {
        (Err(RecvTimeoutError::Timeout), _) => Outcome::TimedOut,
        (Ok(true), _) | (_, Some(0 | 10 | 20 | 30)) => seconds,
        _ => Outcome::Failed,
    }
}

/// The best of three, where a run is short.
fn best(command: &[&str], file: &Path, until: Option<&'static str>) -> Outcome {
    let run = || time(command, file, until, GROUNDING_LIMIT);
    let first = run();
    if first < Outcome::Seconds(2.0) { first.better(run()).better(run()) } else { first }
}

fn grounding() {
    let folder = tempfile::tempdir().unwrap();
    let fodot = folder.path().join("problem.idp");
    let asp = folder.path().join("problem.lp");
    type Make = fn() -> Problem;
    let problems: [(&str, Make); 8] = [
        ("common-item", || common_item(500_000, false)),
        ("complete-sets", || complete_sets(500_000, true)),
        ("triangles", || triangles(300_000)),
        ("two-hop", || two_hop(2000)),
        ("windows", || windows(8000)),
        ("colouring", || colouring(50_000)),
        ("queens", || queens(120)),
        ("reach", || reach(1500)),
    ];
    println!("{:15}{:>11}{:>11}{:>11}{:>8}", "seconds", "sli-ground", "gringo", "SLI", "lead");
    for (name, make) in problems {
        let problem = make();
        std::fs::write(&fodot, problem.fodot).unwrap();
        std::fs::write(&asp, problem.asp).unwrap();
        let ours = best(&[env!("CARGO_BIN_EXE_sli-ground"), "ground"], &fodot, None);
        let gringo = best(&["gringo"], &asp, None);
        // SLI has no command that only grounds, so it is stopped when it says that it has.
        let modes = ["combined-satset-prop", "satset"].map(|mode| {
            best(
                &["sli", "expand", "--print-timings", "--interp-mode", mode],
                &fodot,
                Some("ground done"),
            )
        });
        let sli = modes[0].better(modes[1]);
        let lead = match (ours, gringo.better(sli)) {
            (Outcome::Seconds(ours), Outcome::Seconds(peer)) => format!("{:.1}", peer / ours),
            (Outcome::Seconds(ours), Outcome::TimedOut) => {
                format!(">{:.0}", GROUNDING_LIMIT.as_secs_f64() / ours)
            }
            _ => "-".into(),
        };
        println!("{name:15}{:>11}{:>11}{:>11}{lead:>8}", ours.show(), gringo.show(), sli.show());
    }
}

/// Reads, grounds and solves as the command does, and then checks the model.
fn solve(file: &Path) -> (Outcome, &'static str) {
    let started = Instant::now();
    let kb = KnowledgeBase::read(file).unwrap();
    let grounding = ground(&kb.theory, &kb.structure).unwrap();
    let solver =
        Solver::new(Backend::Auto).with_options(Options::new().deadline(started + SOLVING_LIMIT));
    let model = solver.models(&grounding).and_then(|mut models| models.next().transpose());
    let seconds = Outcome::Seconds(started.elapsed().as_secs_f64());
    match model {
        Ok(Some(model)) => {
            assert_eq!(verify(&kb.theory, &model).unwrap(), None);
            (seconds, "sat, model checked")
        }
        Ok(None) => (seconds, "unsat"),
        Err(_) if started.elapsed() >= SOLVING_LIMIT => (Outcome::TimedOut, ""),
        Err(error) => panic!("{error}"),
    }
}

fn solving(files: &[String]) {
    println!("{:24}{:>11}{:>11}{:>11}", "seconds", "sli-ground", "SLI", "clingo");
    for file in files.iter().map(Path::new) {
        let (ours, answer) = solve(file);
        let sli = time(&["sli", "expand", "--models", "1"], file, None, SOLVING_LIMIT);
        let clingo = time(&["clingo", "--quiet"], &file.with_extension("lp"), None, SOLVING_LIMIT);
        let name = file.file_stem().unwrap_or_default().to_string_lossy();
        println!("{name:24}{:>11}{:>11}{:>11}  {answer}", ours.show(), sli.show(), clingo.show());
    }
}

fn main() {
    let (flags, files): (Vec<String>, Vec<String>) =
        std::env::args().skip(1).partition(|argument| argument.starts_with('-'));
    // `cargo test --all-targets` runs this too, without the flag.
    if flags.iter().any(|flag| flag == "--bench") {
        if files.is_empty() { grounding() } else { solving(&files) }
    }
}
