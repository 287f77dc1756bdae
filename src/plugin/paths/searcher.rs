//! Runs searches in steps, on a few workers that each keep their memory.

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

/// What a step counts for at least, since locating the ends and tracing back are not counted.
const LEAST_STEP: usize = 16;
/// The work that a task does before it yields.
const TURN: usize = 2_000;
/// More workers than threads, so that short searches get past a long one; but few, for each holds memory.
const WORKERS_PER_THREAD: usize = 4;
/// The pool is given at least this many orders ahead.
const LEAST_BACKLOG: usize = 64;

struct Order {
    entity: Entity,
    map: Arc<Subdivision>,
    request: RouteRequest,
    /// A field that may have the answer, and where to look in it.
    shortcut: Option<(CostField, DVec3)>,
    answer: OnceLock<Result<Route, RouteError>>,
}

/// The only claim on a search. Dropping it cancels the search, so its answer can reach nobody.
pub(super) struct Ticket(Arc<Order>);

impl Ticket {
    pub(super) fn answer(&self) -> Option<&Result<Route, RouteError>> {
        self.0.answer.get()
    }

    pub(super) fn map(&self) -> &Subdivision {
        &self.0.map
    }
}

#[derive(Default)]
struct QueueState {
    /// The orders that no worker has taken.
    waiting: BTreeMap<Rank, Weak<Order>>,
    answered: VecDeque<Entity>,
    /// How many orders were taken since the frame began.
    taken: usize,
}

#[derive(Clone, Default)]
struct SharedQueue(Arc<Mutex<QueueState>>);

impl SharedQueue {
    fn lock(&self) -> MutexGuard<'_, QueueState> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn next_wanted(&self) -> Option<Arc<Order>> {
        let mut state = self.lock();
        let order = std::iter::from_fn(|| state.waiting.pop_last()).find_map(|(_, order)| order.upgrade())?;
        state.taken += 1;
        Some(order)
    }
}

struct Worker {
    queue: SharedQueue,
    search: SyncCell<Search>,
    order: Weak<Order>,
}

impl Worker {
    fn is_busy(&self) -> bool {
        self.order.strong_count() > 0
    }

    /// Takes a step of its search, or of the next in the queue. Gives the work done, if there was any to do.
    fn step(&mut self) -> Option<usize> {
        let order = match self.order.upgrade() {
            Some(order) => order,
            None => {
                self.search.get().cancel();
                let order = self.queue.next_wanted()?;
                if let Some(route) = order.shortcut.as_ref().and_then(|(field, from)| field.route(*from).ok())
                {
                    self.deliver(&order, Ok(route));
                    return Some(LEAST_STEP);
                }
                self.search.get().start(order.map.map(), &order.request);
                self.order = Arc::downgrade(&order);
                order
            }
        };
        let work_before = self.search.get().work();
        if let Some(answer) = self.search.get().step(STEP) {
            self.deliver(&order, answer);
        }
        Some((self.search.get().work() - work_before).max(LEAST_STEP))
    }

    fn deliver(&mut self, order: &Order, answer: Result<Route, RouteError>) {
        order.answer.get_or_init(|| answer);
        self.queue.lock().answered.push_back(order.entity);
        self.order = Weak::new();
    }

    fn take_turn(mut self) -> ControlFlow<Self, Self> {
        let mut done = 0;
        while done < TURN {
            let Some(work) = self.step() else { return ControlFlow::Break(self) };
            done += work;
        }
        ControlFlow::Continue(self)
    }
}

#[derive(Resource, Default)]
pub(super) struct Searcher {
    queue: SharedQueue,
    /// The workers that are not on the pool.
    at_home: VecDeque<Worker>,
    /// Each gives its worker back when the queue is empty.
    tasks: Vec<Task<Worker>>,
    /// How many orders may wait. The rest stay in the queues, where they do not go out of date.
    backlog: usize,
    most_workers: usize,
}

impl Searcher {
    pub(super) fn begin_frame(&mut self, pool: Option<&AsyncComputeTaskPool>) {
        self.tasks
            .retain_mut(|task| check_ready(task).map(|worker| self.at_home.push_back(worker)).is_none());
        let taken = std::mem::take(&mut self.queue.lock().taken);
        // Twice what the pool got through in the last frame keeps it busy through this one.
        self.backlog = pool.map_or(1, |_| LEAST_BACKLOG.max(2 * taken));
        self.most_workers = WORKERS_PER_THREAD * pool.map_or(1, |pool| pool.thread_num());
    }

    pub(super) fn has_room_for(&self, rank: Rank) -> bool {
        let waiting = &self.queue.lock().waiting;
        waiting.len() < self.backlog || waiting.first_key_value().is_some_and(|(last, _)| rank > *last)
    }

    pub(super) fn order(
        &mut self,
        entity: Entity,
        rank: Rank,
        map: &Arc<Subdivision>,
        request: RouteRequest,
        shortcut: Option<(CostField, DVec3)>,
    ) -> Ticket {
        let order = Arc::new(Order { entity, map: map.clone(), request, shortcut, answer: OnceLock::new() });
        self.queue.lock().waiting.insert(rank, Arc::downgrade(&order));
        if self.at_home.len() + self.tasks.len() < self.most_workers {
            let search = SyncCell::new(Search::new());
            self.at_home.push_back(Worker { queue: self.queue.clone(), search, order: Weak::new() });
        }
        Ticket(order)
    }

    pub(super) fn next_answered(&mut self) -> Option<Entity> {
        self.queue.lock().answered.pop_front()
    }

    /// Gives the next worker at home a step. Gives the work done, if there was any to do.
    pub(super) fn step(&mut self) -> Option<usize> {
        (0..self.at_home.len()).find_map(|_| {
            self.at_home.rotate_left(1);
            self.at_home.back_mut()?.step()
        })
    }

    /// Hands what is left to the pool.
    pub(super) fn end_frame(&mut self, pool: Option<&AsyncComputeTaskPool>) {
        let Some(pool) = pool else { return };
        let has_backlog = !self.queue.lock().waiting.is_empty();
        for _ in 0..self.at_home.len() {
            match self.at_home.pop_front() {
                Some(worker) if has_backlog || worker.is_busy() => {
                    self.tasks.push(spawn_stepped(pool, worker, Worker::take_turn));
                }
                idle => self.at_home.extend(idle),
            }
        }
    }
}
