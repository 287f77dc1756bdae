//! Runs one route search at a time, and reuses its memory from each search to the next.

use std::fmt;
use std::sync::Mutex;

use super::{Route, RouteError, RouteRequest, WeightedMap};
use crate::pool::Reusable;
use crate::subdivision::Located;
use crate::wavefront::{HubSearch, Memory, Tracer, Wave};

/// A search that can be run in steps, cancelled and reused.
///
/// Once its buffers have grown, it allocates nothing but the route. However the work is divided into steps,
/// the same map and request give the same route, bit for bit.
///
/// ```
/// use bevy_weighted_path::{CostTable, Ground, RouteRequest, Search, WeightedMap};
///
/// # let ground = Ground::grid([('.', "grass")], ["..."], 1.0);
/// # let map = WeightedMap::new(ground.build()?, &CostTable::new().with("grass", 1.0))?;
/// let mut search = Search::new();
/// search.start(&map, &RouteRequest::new([0.5, 0.5], [2.5, 0.5]));
/// let route = loop {
///     if let Some(answer) = search.step(1000) {
///         break answer?;
///     }
///     // Draw a frame here.
/// };
/// assert_eq!(route.cost(), 2.0);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Default)]
pub struct Search {
    pub(crate) memory: Memory,
    tracer: Tracer,
    by_hubs: HubSearch,
    goals: Vec<(usize, Located)>,
    is_partial: bool,
    /// The search that is due once the running one, which is greedy, has ended.
    next: Option<NextSearch>,
    /// The cost and the goal of the path that a greedy search left in `tracer`.
    greedy_path: Option<(f64, usize)>,
    /// The map being searched, or why the request was refused.
    running: Option<Result<WeightedMap, RouteError>>,
}

#[derive(Clone, Copy)]
struct NextSearch {
    start: Located,
    epsilon: f64,
    /// The work at which the greedy search gives up.
    due_at: usize,
}

impl Search {
    /// A search with nothing to do yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Begins on `request`, in place of anything that was running.
    pub fn start(&mut self, map: &WeightedMap, request: &RouteRequest) {
        self.running = Some(self.begin(map, request).map(|()| map.clone()));
    }

    /// Does about `work` more units of work, and returns the answer if the search has finished.
    ///
    /// A unit of work is one bundle of rays crossing one face. With no search running, the answer is
    /// [`RouteError::NoGoal`].
    pub fn step(&mut self, work: usize) -> Option<Result<Route, RouteError>> {
        let map = match self.running.take().unwrap_or(Err(RouteError::NoGoal)) {
            Ok(map) => map,
            Err(error) => return Some(Err(error)),
        };
        if self.advance(&map, work) {
            return Some(self.conclude(&map));
        }
        self.running = Some(Ok(map));
        None
    }

    /// The work done so far on the running search, or else on the last one.
    pub fn work(&self) -> usize {
        self.memory.work
    }

    /// Abandons the running search, and lets go of its map.
    pub fn cancel(&mut self) {
        self.running = None;
    }

    /// Answers `request` at once, in place of anything that was running.
    ///
    /// # Errors
    ///
    /// If there is no route, or the request is not valid.
    pub fn route(&mut self, map: &WeightedMap, request: &RouteRequest) -> Result<Route, RouteError> {
        self.cancel();
        self.begin(map, request)?;
        self.advance(map, usize::MAX);
        self.conclude(map)
    }

    fn begin(&mut self, map: &WeightedMap, request: &RouteRequest) -> Result<(), RouteError> {
        self.memory.work = 0;
        request.validate()?;
        let start = map.locate(request.start, request.snap_distance).ok_or(RouteError::StartOffMap)?;
        self.goals.clear();
        self.goals.extend(map.locate_each(request.goals(), request.snap_distance));

        let epsilon = request.epsilon;
        let greedy_work = map.searchable().greedy_work(epsilon).filter(|_| !map.has_hubs());
        self.next = greedy_work.map(|due_at| NextSearch { start, epsilon, due_at });
        self.greedy_path = None;
        self.is_partial = !self.begin_wave(map, start, epsilon);
        if self.is_partial && request.allows_partial {
            let nearest = request.goals().iter().enumerate().filter_map(|(index, &goal)| {
                let nearest = map.nearest_reachable(start, goal)?;
                Some((goal.distance_to(nearest.position), (index, nearest)))
            });
            let (_, nearest) = nearest.min_by(|a, b| a.0.total_cmp(&b.0)).ok_or(RouteError::GoalOffMap)?;
            self.goals.clear();
            self.goals.push(nearest);
            self.begin_wave(map, start, epsilon);
        } else if self.goals.is_empty() {
            return Err(RouteError::GoalOffMap);
        }
        Ok(())
    }

    /// Returns whether any goal can be reached.
    fn begin_wave(&mut self, map: &WeightedMap, start: Located, epsilon: f64) -> bool {
        let mut wave = Wave { map: map.searchable(), memory: &mut self.memory };
        match (&map.hubs, self.next) {
            (Some(hubs), _) => self.by_hubs.begin((hubs, &mut wave), start, &self.goals, epsilon),
            (None, Some(_)) => wave.begin_greedy(start, &self.goals),
            (None, None) => wave.begin_route(start, &self.goals, epsilon, f64::INFINITY),
        }
    }

    /// Does about `work` more units of work, and returns whether the search is over.
    fn advance(&mut self, map: &WeightedMap, work: usize) -> bool {
        let mut wave = Wave { map: map.searchable(), memory: &mut self.memory };
        if let Some(hubs) = &map.hubs {
            return self.by_hubs.advance((hubs, &mut wave), work);
        }
        let limit = wave.memory.work.saturating_add(work);
        if let Some(NextSearch { start, epsilon, due_at }) = self.next {
            if !wave.advance(work.min(due_at.saturating_sub(wave.memory.work))) && wave.memory.work < due_at {
                return false;
            }
            let goal_index = self.tracer.trace_best(wave.map, wave.memory).map(|(_, index)| index);
            self.greedy_path = wave.best_arrival().map(|arrival| arrival.cost).zip(goal_index);
            let done = wave.memory.work;
            wave.begin_route(
                start,
                &self.goals,
                epsilon,
                self.greedy_path.map_or(f64::INFINITY, |(cost, _)| cost),
            );
            (wave.memory.work, self.next) = (wave.memory.work + done, None);
        }
        wave.advance(limit.saturating_sub(wave.memory.work))
    }

    fn conclude(&mut self, map: &WeightedMap) -> Result<Route, RouteError> {
        let wave = Wave { map: map.searchable(), memory: &mut self.memory };
        if let Some(hubs) = &map.hubs {
            let found = self.by_hubs.conclude((hubs, &wave), &mut self.tracer);
            let (line, goal_index, lower_bound) = found.ok_or(RouteError::Unreachable)?;
            return Ok(Route::new(line, &map.view, lower_bound, goal_index, self.is_partial));
        }
        let (lower_bound, best) = (wave.lower_bound(), wave.best_arrival());
        let (line, goal_index) = match self.greedy_path {
            Some((cost, goal_index)) if best.is_none_or(|best| cost < best.cost) => {
                (self.tracer.line(), goal_index)
            }
            _ => self.tracer.trace_best(map.searchable(), &self.memory).ok_or(RouteError::Unreachable)?,
        };
        Ok(Route::new(line, &map.view, lower_bound, goal_index, self.is_partial))
    }
}

impl Reusable for Search {
    fn pool() -> &'static Mutex<Vec<Self>> {
        static POOL: Mutex<Vec<Search>> = Mutex::new(Vec::new());
        &POOL
    }
}

impl fmt::Debug for Search {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Search").field("running", &self.running).finish_non_exhaustive()
    }
}
