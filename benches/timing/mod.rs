//! Timing a piece of work. Arguments pick the measurements that have one of them in their name.

use std::hint::black_box;
use std::time::{Duration, Instant};

/// How many samples a median is taken of.
pub const SAMPLES: usize = 11;
/// Short work is repeated until a sample takes this long, which dwarfs the clock's own time.
const SAMPLE_TIME: Duration = Duration::from_millis(50);
/// Slow work gets fewer samples: no new one starts after this long.
const SAMPLING_TIME: Duration = Duration::from_secs(3);

/// Whether this is `cargo bench`. `cargo test --all-targets` runs benchmarks too, unoptimised.
pub fn is_benchmarking() -> bool {
    std::env::args().any(|argument| argument == "--bench")
}

pub fn is_wanted(name: &str) -> bool {
    let filters: Vec<String> =
        std::env::args().skip(1).filter(|argument| !argument.starts_with('-')).collect();
    filters.is_empty() || filters.iter().any(|filter| name.contains(filter))
}

/// The median time of one call, with warm caches, or the first error.
pub fn measure<T>(mut work: impl FnMut() -> sli_ground::Result<T>) -> sli_ground::Result<Duration> {
    let mut calls = 1;
    let mut sample = |calls: u32| -> sli_ground::Result<Duration> {
        let started = Instant::now();
        for _ in 0..calls {
            black_box(work()?);
        }
        Ok(started.elapsed())
    };
    while sample(calls)? < SAMPLE_TIME {
        calls *= 2;
    }
    let started = Instant::now();
    let mut samples = Vec::new();
    while samples.len() < SAMPLES && started.elapsed() < SAMPLING_TIME {
        samples.push(sample(calls)? / calls);
    }
    Ok(median(samples))
}

pub fn median(mut samples: Vec<Duration>) -> Duration {
    samples.sort();
    samples[samples.len() / 2]
}
