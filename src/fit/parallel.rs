//! Work on all cores, with progress told on the calling thread.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use rayon::prelude::*;
use rayon::{ThreadBuilder, ThreadPool, ThreadPoolBuilder};

use super::{MatchError, Progress};

const REPORT_EVERY: Duration = Duration::from_millis(30);
/// The steps into which one item's work is counted.
const STEPS: f32 = 1000.0;

/// Is told each share of one item's work that gets done, and fails if the work is to stop.
pub type Advance<'a> = &'a dyn Fn(f32) -> Result<(), MatchError>;

/// The result of `work` on each item. The threads end with the call, as a plugin's must.
pub fn map<T: Sync, R: Send>(
    items: &[T],
    progress: Progress,
    work: impl Fn(&T, Advance) -> Result<R, MatchError> + Sync,
) -> Result<Vec<R>, MatchError> {
    let (steps, is_cancelled) = (AtomicUsize::new(0), AtomicBool::new(false));
    let advance = |share: f32| {
        steps.fetch_add((share * STEPS) as usize, Ordering::Relaxed);
        match is_cancelled.load(Ordering::Relaxed) {
            true => Err(MatchError::Cancelled),
            false => Ok(()),
        }
    };
    let run = |pool: &ThreadPool| {
        pool.in_place_scope(|scope| {
            let (sender, receiver) = mpsc::channel();
            let each = items
                .par_iter()
                .with_max_len(1)
                .map(|item| work(item, &advance));
            scope.spawn(move |_| drop(sender.send(each.collect())));
            loop {
                let done = steps.load(Ordering::Relaxed) as f32 / (STEPS * items.len() as f32);
                is_cancelled.fetch_or(progress(done).is_break(), Ordering::Relaxed);
                match receiver.recv_timeout(REPORT_EVERY) {
                    Ok(results) => return results,
                    Err(RecvTimeoutError::Timeout) => {}
                    // The work has panicked, and the scope passes that on.
                    Err(RecvTimeoutError::Disconnected) => return Err(MatchError::Cancelled),
                }
            }
        })
    };
    let without_threads = |_| items.iter().map(|item| work(item, &advance)).collect();
    (ThreadPoolBuilder::new().build_scoped(ThreadBuilder::run, run)).unwrap_or_else(without_threads)
}
