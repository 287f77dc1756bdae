//! Lets one `async` function prepare hubs, or a matrix from them, either in steps or on all cores, with the same result.
//!
//! It is `async` only so that it can be paused. It waits for nothing but more work to be allowed.

use std::future::poll_fn;
use std::pin::pin;
use std::sync::atomic::AtomicIsize;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Mutex, PoisonError};
use std::task::{Context, Poll, Waker};

use crate::parallel::map_on_all_cores;
use crate::wavefront::wave::Wave;

/// About the most work that is done between two chances to pause.
pub(super) const SLICE: usize = 256;

/// Buffers that jobs take in turn, so that they last from one batch to the next.
pub(super) type Spares<Scratch> = Mutex<Vec<Box<Scratch>>>;

#[derive(Debug)]
pub(crate) struct Pace {
    /// The work that may be done before the next pause. Work that overruns leaves a debt.
    allowance: AtomicIsize,
    uses_all_cores: bool,
}

impl Pace {
    pub fn in_steps() -> Self {
        Self { allowance: AtomicIsize::new(0), uses_all_cores: false }
    }

    /// Never pauses.
    pub fn on_all_cores() -> Self {
        Self { allowance: AtomicIsize::new(0), uses_all_cores: true }
    }

    /// Runs `preparation` for about `work` more units of work, and returns its result if it ends.
    pub fn resume<F: Future + Unpin>(&self, mut preparation: F, work: usize) -> Option<F::Output> {
        if !self.uses_all_cores {
            self.allowance.store(self.allowance.load(Relaxed).saturating_add_unsigned(work.max(1)), Relaxed);
        }
        match pin!(&mut preparation).poll(&mut Context::from_waker(Waker::noop())) {
            Poll::Ready(result) => Some(result),
            Poll::Pending => None,
        }
    }

    /// Runs work that was given this pace, which must be [on all cores](Self::on_all_cores), to its end.
    pub fn complete<F: Future>(&self, work: F) -> F::Output {
        self.resume(pin!(work), 0).expect("work on all cores never pauses")
    }

    /// Counts work that has been done, and pauses if that used up the allowance.
    pub(super) async fn spend(&self, work: usize) {
        if !self.uses_all_cores {
            self.allowance.fetch_sub(work as isize, Relaxed);
            poll_fn(|_| if self.allowance.load(Relaxed) > 0 { Poll::Ready(()) } else { Poll::Pending }).await;
        }
    }

    /// Runs `wave` to its end, and returns whether that took at most about `most_work`.
    pub(super) async fn finish(&self, wave: &mut Wave<'_>, most_work: usize) -> bool {
        loop {
            let before = wave.memory.work;
            let is_over = wave.advance(SLICE);
            self.spend(1 + wave.memory.work - before).await;
            if is_over || wave.memory.work > most_work {
                return is_over;
            }
        }
    }

    /// As [`map`](Self::map), for short jobs. Each counts as one unit of work.
    pub async fn map_each<Scratch: Default + Send, T: Send>(
        &self,
        spares: &Spares<Scratch>,
        count: usize,
        job: impl Fn(&mut Scratch, usize) -> T + Sync,
    ) -> Vec<T> {
        let job = &job;
        let run = |mut scratch: Box<Scratch>, index: usize| async move {
            let result = job(&mut scratch, index);
            self.spend(1).await;
            (result, scratch)
        };
        self.map(spares, count, run).await
    }

    /// The results of `job` for `0..count`, in order. Each job is lent one of `spares`, and gives it back.
    pub(super) async fn map<Scratch: Default + Send, T: Send, F: Future<Output = (T, Box<Scratch>)>>(
        &self,
        spares: &Spares<Scratch>,
        count: usize,
        job: impl Fn(Box<Scratch>, usize) -> F + Sync,
    ) -> Vec<T> {
        let spares = || spares.lock().unwrap_or_else(PoisonError::into_inner);
        let begin = |index: usize| {
            let scratch = spares().pop();
            job(scratch.unwrap_or_default(), index)
        };
        let end = |(result, scratch): (T, Box<Scratch>)| {
            spares().push(scratch);
            result
        };
        if self.uses_all_cores {
            return map_on_all_cores(count, |(), index| end(self.complete(begin(index))));
        }
        let mut results = Vec::with_capacity(count);
        for index in 0..count {
            results.push(end(begin(index).await));
        }
        results
    }
}
