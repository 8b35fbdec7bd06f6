//! Clocks.

use std::process::{Command, Stdio};
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use wait4::Wait4;

const REPEATS: usize = 5;

/// What a process took.
#[derive(Clone, Copy)]
pub struct Usage {
    pub seconds: f64,
    /// The seconds that it kept processors busy, all threads together.
    pub processor: f64,
    /// Its peak resident memory.
    pub bytes: f64,
}

/// The least time that some work takes, and its result.
pub fn best<T>(mut work: impl FnMut() -> T) -> (f64, T) {
    let mut timed = || {
        let start = Instant::now();
        let result = std::hint::black_box(work());
        (start.elapsed().as_secs_f64(), result)
    };
    let first = timed();
    (1..REPEATS).fold(first, |best, _| Some(timed()).filter(|next| next.0 < best.0).unwrap_or(best))
}

/// The least that each of two commands takes, when they run in turns.
pub fn side_by_side(mut commands: [Command; 2]) -> Result<[Usage; 2]> {
    let mut least = [Usage { seconds: f64::MAX, processor: f64::MAX, bytes: f64::MAX }; 2];
    for _ in 0..REPEATS {
        for (command, least) in commands.iter_mut().zip(&mut least) {
            let start = Instant::now();
            let ended = command
                .stdout(Stdio::null())
                .spawn()
                .with_context(|| format!("cannot start {command:?}"))?
                .wait4()?;
            ensure!(ended.status.success(), "{command:?} failed");
            least.seconds = least.seconds.min(start.elapsed().as_secs_f64());
            least.processor = least.processor.min((ended.rusage.utime + ended.rusage.stime).as_secs_f64());
            least.bytes = least.bytes.min(ended.rusage.maxrss as f64);
        }
    }
    Ok(least)
}

pub fn median(values: impl IntoIterator<Item = f64>) -> f64 {
    let mut values: Vec<f64> = values.into_iter().collect();
    values.sort_by(f64::total_cmp);
    values.get(values.len() / 2).copied().unwrap_or(f64::NAN)
}
