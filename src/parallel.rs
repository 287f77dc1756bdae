//! Spreads independent jobs over the cores, or does them in turn where there are no threads.

use std::num::NonZero;
use std::sync::LazyLock;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;

/// The number of cores. It is cached because on Linux the query reads several files, which takes as long as a
/// few searches.
static CORES: LazyLock<usize> = LazyLock::new(|| thread::available_parallelism().map_or(1, NonZero::get));

/// The results of `job` for `0..count`, in order. Each thread reuses one scratch value for all its jobs.
pub(crate) fn map_on_all_cores<Scratch: Default, T: Send>(
    count: usize,
    job: impl Fn(&mut Scratch, usize) -> T + Sync,
) -> Vec<T> {
    let next = AtomicUsize::new(0);
    let worker = || {
        let mut scratch = Scratch::default();
        let claim = || Some(next.fetch_add(1, Ordering::Relaxed)).filter(|&index| index < count);
        std::iter::from_fn(claim).map(|index| (index, job(&mut scratch, index))).collect::<Vec<_>>()
    };
    let threads = CORES.min(count);
    let mut results = thread::scope(|scope| {
        // If a thread cannot be started, the others take its share.
        let others: Vec<_> =
            (1..threads).filter_map(|_| thread::Builder::new().spawn_scoped(scope, worker).ok()).collect();
        let mut results = worker();
        for other in others {
            results.extend(other.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
        }
        results
    });
    results.sort_by_key(|&(index, _)| index);
    results.into_iter().map(|(_, result)| result).collect()
}
