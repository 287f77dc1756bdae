//! The state of a search, and its main loop.

use super::bend::{Bends, ChainBuffer, Crossing, CrossingId, Via};
use super::direct::Pivot;
use super::estimate::Estimator;
use super::field::FieldRecord;
use super::greedy::INFLATION;
use super::labels::{Arrival, Labels, State};
use super::landmarks::Landmarks;
use super::limits::Limits;
use super::links::{OffMeshLinks, ReachableParts, SearchDirection};
use super::queue::{Event, Queue};
use super::targets::{BestArrival, Entrances, Goal, GoalCosts};
use super::{greater, lesser};
use crate::subdivision::{HalfEdgeId, Located, VertexId, View};

/// A path must be cheaper by this factor to be worth expanding a vertex again.
pub(super) const IMPROVEMENT: f64 = 1.0 - 1e-13;
/// A path's cost is extreme if it is this many times the cost of crossing the whole map on its cheapest
/// ground. Only then is a face checked for being negligible beside the path's cost.
const EXTREME_COST_RATIO: f64 = 1e4;

/// A look-up goes this far past its guide's cutoff, so that rounding cannot lose a path that ends just there.
const LOOK_UP_MARGIN: f64 = 1.0 + 1e-6;

/// Which rules may discard paths. Tests turn each off, to show that it loses nothing.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Pruning {
    pub by_edge_ends: bool,
    pub by_far_corner: bool,
    pub by_shadow: bool,
    pub by_estimate: bool,
    /// Bundles are checked for loops only after this much work for each face of the map.
    pub work_before_loop_checks: usize,
}

impl Pruning {
    pub const ALL: Self = Self {
        by_edge_ends: true,
        by_far_corner: true,
        by_shadow: true,
        by_estimate: true,
        work_before_loop_checks: 16,
    };
}

impl Default for Pruning {
    fn default() -> Self {
        Self::ALL
    }
}

/// What a wave is for, which decides what it keeps and when it stops.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) enum Purpose {
    /// The cost of every vertex.
    #[default]
    Flood,
    /// A path to the cheapest goal.
    Route { epsilon: f64 },
    /// Any good path to a goal, soon.
    Greedy,
    /// The cost of each goal.
    EveryGoal,
    /// The bundles in every face.
    Field,
}

/// All that a search keeps between steps. Its buffers serve one search after another.
#[derive(Debug, Default)]
pub(crate) struct Memory {
    pub(super) labels: Labels,
    pub(super) queue: Queue,
    pub(super) bends: Bends,
    pub(super) steps: ChainBuffer,
    pub(super) crossings: Vec<Crossing>,
    pub(super) entrances: Entrances,
    /// The points where the wave began, each with the caller's index for it.
    pub(super) origins: Vec<(usize, Located)>,
    /// Sorted by face.
    pub(super) goals: Vec<Goal>,
    pub(super) estimator: Estimator,
    pub(super) purpose: Purpose,
    pub(super) flow: SearchDirection,
    pub(super) best: Option<(BestArrival, Goal)>,
    pub(super) goal_costs: GoalCosts,
    pub(super) record: FieldRecord,
    reach: ReachableParts,
    /// The key of the event being processed. Unless the search is greedy, it is a lower bound for every
    /// event that this one creates.
    pub(super) current_key: f64,
    /// A key this high cannot improve on the best path by enough to matter.
    pub(super) cutoff: f64,
    /// The least key that was dropped for reaching the cutoff.
    least_dropped: f64,
    /// Above this cost, rays may be dropped in negligible faces and replaced by paths through the corners.
    /// Every vertex reached at such a cost therefore records its path and is queued.
    pub(super) extreme_cost: f64,
    /// Beyond this much work, bundles are checked for loops.
    pub(super) loop_check_after: usize,
    /// At this much work, the wave is next checked for being dense.
    pub(super) next_check: usize,
    pub(super) is_compacted: bool,
    /// Whether the wave is too dense to be worth finishing for a landmark.
    pub(super) is_hopeless: bool,
    /// The least estimate at any vertex expanded so far by a greedy search.
    pub(super) nearest_estimate: f64,
    /// Whether the wave follows only direct paths.
    pub(super) stops_at_pivots: bool,
    /// The pivots that such a wave has reached, with their costs.
    pub(super) pivots: Vec<(Pivot, f64)>,
    /// Faces crossed and vertices expanded.
    pub(crate) work: usize,
    #[cfg(test)]
    pub(crate) pruning: Pruning,
}

/// The parts of a map that a search reads.
#[derive(Clone, Copy)]
pub(crate) struct Map<'a> {
    pub view: &'a View,
    pub links: &'a OffMeshLinks,
    pub landmarks: Option<&'a Landmarks>,
    /// A finished wave that ran from this search's goals. Its costs are the best of all estimates.
    pub guide: Option<&'a Memory>,
    #[cfg(test)]
    pub limits: Limits,
}

impl Map<'_> {
    #[cfg_attr(not(test), allow(clippy::unused_self, reason = "only tests change the limits"))]
    pub(super) fn limits(&self) -> Limits {
        #[cfg(test)]
        return self.limits;
        #[cfg(not(test))]
        Limits::DEFAULT
    }
}

/// A search's memory, together with the map that it runs on.
pub(crate) struct Wave<'a> {
    pub map: Map<'a>,
    pub memory: &'a mut Memory,
}

impl Wave<'_> {
    pub(super) fn clear(&mut self, purpose: Purpose, flow: SearchDirection) {
        self.memory.loop_check_after =
            self.pruning().work_before_loop_checks.saturating_mul(self.map.view.faces.len());
        let memory = &mut *self.memory;
        memory.labels.clear(self.map.view.vertices.len());
        memory.entrances.clear(self.map.links.directed_count());
        memory.queue.clear();
        memory.bends.clear();
        memory.crossings.clear();
        memory.origins.clear();
        memory.goals.clear();
        memory.record.clear();
        memory.pivots.clear();
        memory.stops_at_pivots = false;
        memory.estimator = Estimator::default();
        memory.extreme_cost = EXTREME_COST_RATIO * self.map.view.least_weight * self.map.view.diagonal();
        (memory.current_key, memory.cutoff, memory.least_dropped) = (0.0, f64::INFINITY, f64::INFINITY);
        (memory.purpose, memory.flow, memory.best, memory.work) = (purpose, flow, None, 0);
        let is_route = matches!(purpose, Purpose::Route { .. } | Purpose::Greedy);
        memory.next_check = if is_route { usize::MAX } else { self.map.limits().first_check(self.map.view) };
        (memory.is_compacted, memory.is_hopeless, memory.nearest_estimate) = (false, false, f64::INFINITY);
    }

    /// Begins a wave from `sources` that has no goal, and so reaches every vertex that it can.
    pub fn begin_flood(&mut self, sources: impl IntoIterator<Item = VertexId>) {
        self.clear(Purpose::Flood, SearchDirection::BothWays);
        sources.into_iter().for_each(|vertex| self.seed(vertex, 0.0, Via::Origin(0)));
    }

    /// Begins a search for the cheapest of the numbered `goals`, and says whether any can be reached.
    ///
    /// `known_cost` is that of a path that the caller already has, or infinite.
    pub fn begin_route(
        &mut self,
        start: Located,
        goals: &[(usize, Located)],
        epsilon: f64,
        known_cost: f64,
    ) -> bool {
        self.begin_between(start, goals, Purpose::Route { epsilon }, known_cost / (1.0 + epsilon))
    }

    /// Begins a search for any good path to one of the numbered `goals`, and says whether any can be reached.
    pub fn begin_greedy(&mut self, start: Located, goals: &[(usize, Located)]) -> bool {
        self.begin_between(start, goals, Purpose::Greedy, f64::INFINITY)
    }

    fn begin_between(
        &mut self,
        start: Located,
        goals: &[(usize, Located)],
        purpose: Purpose,
        cutoff: f64,
    ) -> bool {
        match *goals {
            [(index, goal)] if self.is_quicker_backward(start, goal) => {
                self.clear(purpose, SearchDirection::FromGoal);
                self.memory.cutoff = cutoff;
                self.start_toward((index, goal), &[(index, start)]);
            }
            _ => {
                self.clear(purpose, SearchDirection::FromStart);
                self.memory.cutoff = cutoff;
                self.start_toward((0, start), goals);
            }
        }
        !self.memory.goals.is_empty()
    }

    /// Begins a search from `point` back to the origins of the map's guide, for a path within its cutoff.
    pub fn begin_look_up(&mut self, point: Located) {
        let guide = self.map.guide.expect("a look-up has a guide");
        let flow = match guide.flow {
            SearchDirection::FromGoal => SearchDirection::FromStart,
            _ => SearchDirection::FromGoal,
        };
        self.clear(Purpose::Route { epsilon: 0.0 }, flow);
        self.memory.cutoff = guide.cutoff * LOOK_UP_MARGIN;
        self.start_toward((0, point), &guide.origins);
    }

    fn is_quicker_backward(&self, start: Located, goal: Located) -> bool {
        self.map.landmarks.is_some_and(|landmarks| landmarks.favour_backward(self.map.view, start, goal))
    }

    /// Begins a search for the cost of each of `goals`, which are numbered below `count`.
    pub fn begin_every_goal(&mut self, start: Located, goals: &[(usize, Located)], count: usize) {
        self.clear(Purpose::EveryGoal, SearchDirection::FromStart);
        self.memory.goal_costs.arrivals.clear();
        self.memory.goal_costs.arrivals.resize(count, None);
        self.start_toward((0, start), goals);
    }

    /// Begins a wave from the numbered `origins` that records its bundles and stops at a cost of `budget`.
    pub fn begin_field(&mut self, origins: &[(usize, Located)], flow: SearchDirection, budget: f64) {
        self.clear(Purpose::Field, flow);
        self.memory.cutoff = budget.next_up();
        origins.iter().for_each(|&origin| self.add_origin(origin));
    }

    /// Keeps every bundle of the wave that has just begun, however dense it is.
    pub fn never_compact(&mut self) {
        self.memory.next_check = usize::MAX;
    }

    pub(super) fn add_origin(&mut self, origin: (usize, Located)) {
        let via = Via::Origin(self.memory.origins.len() as u32);
        self.memory.origins.push(origin);
        self.emit_all_round(origin.1.location, 0.0, via);
    }

    /// Steers the wave toward `end`, without making that a goal. It must have no origins yet.
    pub(super) fn steer_toward(&mut self, end: Located) {
        let goals = &mut self.memory.goals;
        self.map.view.for_each_touching(end.location, |point| {
            goals.push(Goal { point, position: end.position, index: 0 });
        });
        self.memory.estimator = Estimator::new(self.map, goals.iter().map(|goal| goal.point), 1.0);
        goals.clear();
    }

    /// After [`Self::start_toward`], whether there is any path to `end`.
    pub(super) fn leads_to(&mut self, end: Located) -> bool {
        let (Map { view, links, .. }, Memory { reach, flow, .. }) = (self.map, &mut *self.memory);
        let mut leads = false;
        view.for_each_touching(end.location, |point| {
            leads |= reach.leads_to(view, links, *flow, view.part_of(point.face));
        });
        leads
    }

    pub(super) fn start_toward(&mut self, origin: (usize, Located), goals: &[(usize, Located)]) {
        let (Map { view, links, .. }, pruning) = (self.map, self.pruning());
        let Memory { goals: points, estimator, reach, flow, goal_costs, purpose, .. } = &mut *self.memory;
        reach.clear(view);
        reach.add(view, origin.1.location);
        goal_costs.missing = 0;
        for &(index, goal) in goals {
            let before = points.len();
            view.for_each_touching(goal.location, |point| {
                if reach.leads_to(view, links, *flow, view.part_of(point.face)) {
                    points.push(Goal { point, position: goal.position, index });
                }
            });
            goal_costs.missing += usize::from(points.len() > before);
        }
        if points.is_empty() {
            return;
        }
        points.sort_unstable_by_key(|goal| (goal.point.face, goal.index));
        if pruning.by_estimate && *purpose != Purpose::EveryGoal {
            let inflation = if *purpose == Purpose::Greedy { INFLATION } else { 1.0 };
            *estimator = Estimator::new(self.map, points.iter().map(|goal| goal.point), inflation);
        }
        for i in 0..self.memory.goals.len() {
            for side in &view.face(self.memory.goals[i].point.face).sides {
                self.ensure_label(side.origin);
                self.memory.labels[side.origin].near_target = true;
            }
        }
        self.add_origin(origin);
    }

    /// Does about `work` more units of work, and returns whether the search is over.
    ///
    /// It stops only between events, so the result does not depend on how the work is divided among calls.
    pub fn advance(&mut self, work: usize) -> bool {
        let limit = self.memory.work.saturating_add(work.max(1));
        let mut pause = limit.min(self.memory.next_check);
        loop {
            self.memory.current_key = self.memory.queue.least_key();
            if self.memory.current_key >= self.memory.cutoff {
                return true;
            }
            if self.memory.work >= pause {
                if self.memory.work >= limit {
                    return false;
                }
                self.check_density();
                pause = limit.min(self.memory.next_check);
            }
            match self.memory.queue.pop() {
                Some(Event::Bundle { slot }) => self.follow(slot),
                Some(Event::Vertex(vertex)) => self.expand(vertex),
                Some(Event::Link(directed_link)) => self.cross_link(directed_link),
                None => return true,
            }
        }
    }

    /// No path to a goal is cheaper than this.
    pub fn lower_bound(&self) -> f64 {
        let best = self.memory.best.map_or(f64::INFINITY, |(best, _)| best.cost);
        best.min(self.memory.least_dropped).min(self.memory.queue.least_key())
    }

    /// The best path that a search for a route has found.
    pub fn best_arrival(&self) -> Option<BestArrival> {
        self.memory.best.map(|(best, _)| best)
    }

    /// After [`Self::begin_every_goal`], the best path to each goal that has one.
    pub fn goal_arrivals(&self) -> &[Option<BestArrival>] {
        &self.memory.goal_costs.arrivals
    }

    /// The cost of the best path found to `vertex`; infinite if there is none.
    pub fn cost_at(&self, vertex: VertexId) -> f64 {
        self.memory.labels.cost(vertex)
    }

    #[inline(always)]
    pub(super) fn pruning(&self) -> Pruning {
        #[cfg(test)]
        return self.memory.pruning;
        #[cfg(not(test))]
        Pruning::ALL
    }

    /// Gives `vertex` a label if it has none yet.
    #[inline(always)]
    pub(super) fn ensure_label(&mut self, vertex: VertexId) {
        if !self.memory.labels.is_known(vertex) {
            self.create_label(vertex);
        }
    }

    #[inline(never)]
    fn create_label(&mut self, vertex: VertexId) {
        let remaining = self.memory.estimator.remaining(self.map, vertex);
        let known = self.map.view.vertex(vertex);
        let can_bend_paths = known.can_bend_paths || self.is_greedy() || !self.pruning().by_shadow;
        self.memory.labels.create_label(
            vertex,
            remaining,
            can_bend_paths,
            self.map.links.is_near_entry(vertex),
        );
        self.memory.labels[vertex].on_needle = known.on_needle;
    }

    pub(super) fn seed(&mut self, vertex: VertexId, cost: f64, via: Via) {
        self.ensure_label(vertex);
        self.memory.labels[vertex].can_bend_paths = true;
        self.relax(vertex, cost, || Arrival::Source(via));
    }

    /// Records a path to `vertex` if it is cheaper than the best so far. The vertex must already have a
    /// label.
    #[inline(always)]
    pub(super) fn relax(&mut self, vertex: VertexId, cost: f64, arrival: impl FnOnce() -> Arrival) {
        let label = &mut self.memory.labels[vertex];
        if cost < label.cost * IMPROVEMENT {
            label.cost = cost;
            if label.can_bend_paths || cost > self.memory.extreme_cost {
                label.state = State::Waiting;
                let key = cost + self.memory.estimator.at_vertex(&label.remaining);
                self.memory.labels.set_arrival(vertex, arrival());
                if let Some(key) = self.admit(key) {
                    self.memory.queue.push_vertex(key, vertex);
                }
            }
        }
    }

    /// The key with which to queue an event whose lower bound is `key`, or `None` if that reaches the cutoff.
    #[inline(always)]
    pub(super) fn admit(&mut self, key: f64) -> Option<f64> {
        // Inflated keys fall toward the goal, which is what draws the search there.
        let key = greater(key, if self.is_greedy() { 0.0 } else { self.memory.current_key });
        if key < self.memory.cutoff {
            return Some(key);
        }
        self.memory.least_dropped = lesser(self.memory.least_dropped, key);
        None
    }

    #[inline(always)]
    pub(super) fn add_crossing(&mut self, edge: HalfEdgeId, previous: CrossingId) -> CrossingId {
        self.memory.crossings.push(Crossing { edge, previous });
        CrossingId::new(self.memory.crossings.len() - 1)
    }
}
