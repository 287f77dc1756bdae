//! Runs searches in steps, on a few workers that each reuse their memory from one search to the next.

use std::collections::{BTreeMap, VecDeque};
use std::ops::ControlFlow;
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError, Weak};

use bevy::platform::cell::SyncCell;
use bevy::prelude::*;
use bevy::tasks::futures::check_ready;
use bevy::tasks::{AsyncComputeTaskPool, Task};

use super::queues::Rank;
use crate::plugin::Subdivision;
use crate::plugin::job::{STEP, spawn_stepped};
use crate::{CostField, DVec3, Route, RouteError, RouteRequest, Search};

/// The least work that a step is charged, since a search does not count locating its ends or tracing its path
/// back.
const LEAST_STEP: usize = 16;
/// The work that a task does before it yields.
const WORK_PER_YIELD: usize = 2_000;
/// There are more workers than threads, so that a long search does not hold up short ones. The number is
/// small because each worker holds a search's memory.
const WORKERS_PER_THREAD: usize = 4;
/// With a thread pool, at least this many jobs may wait for a worker.
const LEAST_BACKLOG: usize = 64;

struct SearchJob {
    entity: Entity,
    map: Arc<Subdivision>,
    request: RouteRequest,
    /// A field that may already hold the route, and the start point to look up in it.
    shortcut: Option<(CostField, DVec3)>,
    answer: OnceLock<Result<Route, RouteError>>,
}

/// The owning handle to a search. Dropping it cancels the search, so a stale answer is never delivered.
pub(super) struct SearchHandle(Arc<SearchJob>);

impl SearchHandle {
    pub(super) fn answer(&self) -> Option<&Result<Route, RouteError>> {
        self.0.answer.get()
    }

    pub(super) fn goal(&self, index: usize) -> DVec3 {
        let goal = self.0.request.goals()[index];
        goal.plan().extend(goal.height().unwrap_or(0.0))
    }

    pub(super) fn map(&self) -> &Subdivision {
        &self.0.map
    }
}

#[derive(Default)]
struct QueueState {
    /// The jobs that no worker has taken.
    waiting: BTreeMap<Rank, Weak<SearchJob>>,
    answered: VecDeque<Entity>,
    /// How many jobs workers have taken since the frame began.
    taken: usize,
}

#[derive(Clone, Default)]
struct SharedQueue(Arc<Mutex<QueueState>>);

impl SharedQueue {
    fn lock(&self) -> MutexGuard<'_, QueueState> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn next_wanted(&self) -> Option<Arc<SearchJob>> {
        let mut state = self.lock();
        let job = std::iter::from_fn(|| state.waiting.pop_last()).find_map(|(_, job)| job.upgrade())?;
        state.taken += 1;
        Some(job)
    }
}

struct Worker {
    queue: SharedQueue,
    search: SyncCell<Search>,
    job: Weak<SearchJob>,
}

impl Worker {
    fn is_busy(&self) -> bool {
        self.job.strong_count() > 0
    }

    /// Does one step of the worker's search, first taking the next job if it has none. Returns the work done,
    /// or `None` if there was nothing to do.
    fn step(&mut self) -> Option<usize> {
        let job = match self.job.upgrade() {
            Some(job) => job,
            None => {
                self.search.get().cancel();
                let job = self.queue.next_wanted()?;
                if let Some(route) = job.shortcut.as_ref().and_then(|(field, from)| field.route(*from).ok()) {
                    self.deliver(&job, Ok(route));
                    return Some(LEAST_STEP);
                }
                self.search.get().start(job.map.map(), &job.request);
                self.job = Arc::downgrade(&job);
                job
            }
        };
        let work_before = self.search.get().work();
        if let Some(answer) = self.search.get().step(STEP) {
            self.deliver(&job, answer);
        }
        let work = (self.search.get().work() - work_before).max(LEAST_STEP);
        job.map.search_work.count_planned(work);
        Some(work)
    }

    fn deliver(&mut self, job: &SearchJob, answer: Result<Route, RouteError>) {
        job.answer.get_or_init(|| answer);
        self.queue.lock().answered.push_back(job.entity);
        self.job = Weak::new();
    }

    fn take_turn(mut self) -> ControlFlow<Self, Self> {
        let mut done = 0;
        while done < WORK_PER_YIELD {
            let Some(work) = self.step() else { return ControlFlow::Break(self) };
            done += work;
        }
        ControlFlow::Continue(self)
    }
}

#[derive(Resource, Default)]
pub(super) struct Searcher {
    queue: SharedQueue,
    /// The workers that are not on the pool, which the main thread can step.
    local_workers: VecDeque<Worker>,
    /// The workers that are on the pool. Each task returns its worker when the queue is empty.
    tasks: Vec<Task<Worker>>,
    /// How many jobs may wait for a worker. Other requests stay in `WorkQueues`, where they hold no position
    /// or map that could go out of date.
    backlog: usize,
    most_workers: usize,
}

impl Searcher {
    pub(super) fn begin_frame(&mut self, pool: Option<&AsyncComputeTaskPool>) {
        self.tasks.retain_mut(|task| {
            check_ready(task).map(|worker| self.local_workers.push_back(worker)).is_none()
        });
        let taken = std::mem::take(&mut self.queue.lock().taken);
        // Twice what the pool got through in the last frame keeps it busy through this one.
        self.backlog = pool.map_or(1, |_| LEAST_BACKLOG.max(2 * taken));
        self.most_workers = WORKERS_PER_THREAD * pool.map_or(1, |pool| pool.thread_num());
    }

    pub(super) fn has_room_for(&self, rank: Rank) -> bool {
        let waiting = &self.queue.lock().waiting;
        waiting.len() < self.backlog || waiting.first_key_value().is_some_and(|(last, _)| rank > *last)
    }

    pub(super) fn submit(
        &mut self,
        entity: Entity,
        rank: Rank,
        map: &Arc<Subdivision>,
        request: RouteRequest,
        shortcut: Option<(CostField, DVec3)>,
    ) -> SearchHandle {
        let job =
            Arc::new(SearchJob { entity, map: map.clone(), request, shortcut, answer: OnceLock::new() });
        self.queue.lock().waiting.insert(rank, Arc::downgrade(&job));
        if self.local_workers.len() + self.tasks.len() < self.most_workers {
            let search = SyncCell::new(Search::new());
            self.local_workers.push_back(Worker { queue: self.queue.clone(), search, job: Weak::new() });
        }
        SearchHandle(job)
    }

    pub(super) fn next_answered(&mut self) -> Option<Entity> {
        self.queue.lock().answered.pop_front()
    }

    /// Steps the next local worker that has work. Returns the work done, or `None` if there was nothing to
    /// do.
    pub(super) fn step(&mut self) -> Option<usize> {
        (0..self.local_workers.len()).find_map(|_| {
            self.local_workers.rotate_left(1);
            self.local_workers.back_mut()?.step()
        })
    }

    /// Moves the workers to the pool if they still have work to do.
    pub(super) fn end_frame(&mut self, pool: Option<&AsyncComputeTaskPool>) {
        let Some(pool) = pool else { return };
        let has_backlog = !self.queue.lock().waiting.is_empty();
        for _ in 0..self.local_workers.len() {
            match self.local_workers.pop_front() {
                Some(worker) if has_backlog || worker.is_busy() => {
                    self.tasks.push(spawn_stepped(pool, worker, Worker::take_turn));
                }
                idle => self.local_workers.extend(idle),
            }
        }
    }
}
