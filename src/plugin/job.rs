//! Work that is done in steps: on the async pool, or in slices of the frame where there are no threads.

use std::ops::ControlFlow;
use std::sync::OnceLock;

use bevy::platform::cell::SyncCell;
use bevy::prelude::*;
use bevy::tasks::futures::check_ready;
use bevy::tasks::futures_lite::future::yield_now;
use bevy::tasks::{AsyncComputeTaskPool, Task, TaskPool, TaskPoolBuilder, block_on};

use super::budget::{Budget, Limit};

/// The work that is done between two checks of the clock, or of whether the job has been cancelled. It is in
/// the units of [`Search::step`](crate::Search::step), each of which takes under a microsecond.
pub(crate) const STEP: usize = 128;

/// Where the user wants background work done, and when its results may be seen.
#[derive(Resource, Clone, Copy, Debug, Default)]
pub(crate) struct Pacing {
    pub(crate) threads_disabled: bool,
    /// In lockstep mode, the ticks that a map's update takes.
    pub(crate) lockstep: Option<u32>,
    /// Whether the plugin's schedule may run several times in one of the app's frames.
    pub(crate) has_fixed_ticks: bool,
}

impl Pacing {
    /// The pool for jobs whose results are taken as soon as they are ready. Lockstep mode has none, because
    /// the tick of each result would depend on the machine.
    pub(crate) fn pool(self) -> Option<&'static AsyncComputeTaskPool> {
        self.threads().filter(|_| self.lockstep.is_none())
    }

    /// The async pool, if it is allowed and has threads. Without Bevy's `multi_threaded` feature, spawning a
    /// task runs it to its end, however often it yields.
    fn threads(self) -> Option<&'static AsyncComputeTaskPool> {
        let has_threads = bevy::tasks::cfg::multi_threaded!();
        AsyncComputeTaskPool::try_get()
            .filter(|pool| !self.threads_disabled && has_threads && pool.thread_num() > 0)
    }
}

/// The threads that prepare maps, as many as the async pool has.
///
/// One stage of a build can take seconds, and the async pool often has a single thread. There, the stage would
/// hold up every search of the last good map, and the game's own tasks too.
fn map_pool(pool: &AsyncComputeTaskPool) -> &'static TaskPool {
    static POOL: OnceLock<TaskPool> = OnceLock::new();
    let builder = || TaskPoolBuilder::new().num_threads(pool.thread_num()).thread_name("Path maps".into());
    POOL.get_or_init(|| builder().build())
}

/// Spawns a task that calls `step` until it breaks. The task yields between steps, so that other tasks can
/// run and so that dropping it stops the work.
pub(crate) fn spawn_stepped<S: Send + 'static, T: Send + 'static>(
    pool: &TaskPool,
    mut state: S,
    step: fn(S) -> ControlFlow<T, S>,
) -> Task<T> {
    pool.spawn(async move {
        loop {
            match step(state) {
                ControlFlow::Break(result) => return result,
                ControlFlow::Continue(next) => state = next,
            }
            yield_now().await;
        }
    })
}

/// Background work with a result. Dropping it cancels it.
pub(crate) struct Job<T> {
    runner: Runner<T>,
    /// In lockstep mode, the ticks until the result is due. That tick blocks until the job has finished.
    due_in: Option<u32>,
}

enum Runner<T> {
    Pooled(Task<T>),
    Sliced(SyncCell<Box<dyn FnMut() -> Option<T> + Send>>),
}

impl<T: Send + 'static> Job<T> {
    /// A job whose `step` does one [`STEP`] of work. `step` is called until it returns a result, and never
    /// after.
    pub(crate) fn in_steps(pacing: Pacing, step: impl FnMut() -> Option<T> + Send + 'static) -> Self {
        Self { runner: Runner::new(pacing.pool().map(|pool| &**pool), step), due_in: None }
    }

    /// As [`in_steps`](Self::in_steps), for work that must not take time from searches.
    pub(crate) fn behind_searches(pacing: Pacing, step: impl FnMut() -> Option<T> + Send + 'static) -> Self {
        Self { runner: Runner::new(pacing.pool().map(map_pool), step), due_in: None }
    }

    /// A job whose steps may be of any size. Lockstep mode cannot count such work, so it gives the job a
    /// fixed number of ticks.
    pub(crate) fn in_stages(pacing: Pacing, step: impl FnMut() -> Option<T> + Send + 'static) -> Self {
        Self { runner: Runner::new(pacing.threads().map(map_pool), step), due_in: pacing.lockstep }
    }

    /// Advances the job in `slot`, and returns its result if it is done. Call this once a tick. A finished
    /// job is removed from `slot`, since a finished task must not be polled again.
    pub(crate) fn take_result(slot: &mut Option<Self>, budget: &mut Budget, limit: Limit) -> Option<T> {
        let job = slot.as_mut()?;
        let result = match (&mut job.due_in, &mut job.runner) {
            (Some(ticks @ 2..), _) => {
                *ticks -= 1;
                return None;
            }
            (Some(_), Runner::Pooled(task)) => block_on(task),
            (Some(_), Runner::Sliced(step)) => std::iter::repeat_with(step.get()).flatten().next()?,
            (None, Runner::Pooled(task)) => check_ready(task)?,
            (None, Runner::Sliced(step)) => loop {
                budget.count(STEP);
                match step.get()() {
                    Some(result) => break result,
                    None if budget.is_past(limit) => return None,
                    None => {}
                }
            },
        };
        *slot = None;
        Some(result)
    }
}

impl<T: Send + 'static> Runner<T> {
    fn new(pool: Option<&TaskPool>, step: impl FnMut() -> Option<T> + Send + 'static) -> Self {
        match pool {
            Some(pool) => Self::Pooled(spawn_stepped(pool, step, |mut step| {
                step().map_or(ControlFlow::Continue(step), ControlFlow::Break)
            })),
            None => Self::Sliced(SyncCell::new(Box::new(step))),
        }
    }
}
