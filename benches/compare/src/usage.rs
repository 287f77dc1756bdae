//! What this crate asks of the machine on one map: cores, allocations, landmark time, and what ε saves.

use bench_protocol::{COUNTER, timed};
use bevy_weighted_path::{RouteRequest, Search, WeightedMap};

use crate::contenders::{EPSILON, request};
use crate::course::Course;
use crate::timing::Effort;

/// A batch is timed whole, and so needs more tries than a query does to get one that is undisturbed.
const BATCH_ROUNDS: u32 = 4;

pub struct Usage {
    /// One thread's time for all the queries, over `route_all`'s.
    pub batch_speed_up: f64,
    /// Per warm query, with hubs and without, reallocations included.
    pub mean_allocations: f64,
    pub most_allocations: usize,
    /// The most that a warm query allocates and its result does not hold.
    pub most_scratch_allocations: usize,
    pub wave_seconds: f64,
    pub landmark_seconds: f64,
    /// A search's time and work with ε, over those without.
    pub epsilon_time: f64,
    pub epsilon_work: f64,
}

impl Usage {
    pub fn measure(course: &Course, effort: Effort) -> Self {
        let map = &course.map;
        let requests: Vec<_> = course.queries.iter().map(request).collect();
        let one_by_one = || requests.iter().map(|request| map.route(request)).collect::<Vec<_>>();
        // They take turns, so that a slow spell of the machine falls on both.
        let mut all_cores = f64::INFINITY;
        let one_thread = Effort { turns: BATCH_ROUNDS * effort.turns, ..effort }.least(|| {
            all_cores = all_cores.min(timed(|| map.route_all(&requests)).1);
            timed(one_by_one).1
        });

        let (mut total, mut most_allocations, mut most_scratch_allocations) = (0, 0, 0);
        requests.iter().for_each(|request| _ = course.hub_map.route(request));
        for (map, query) in course.queries.iter().flat_map(|query| [(map, query), (&course.hub_map, query)]) {
            let before = COUNTER.stats();
            let route = map.route(&request(query));
            let during = COUNTER.stats() - before;
            drop(route);
            let held = (COUNTER.stats() - before).deallocations - during.deallocations;
            let allocations = during.allocations + during.reallocations;
            total += allocations;
            most_allocations = most_allocations.max(allocations);
            most_scratch_allocations = most_scratch_allocations.max(allocations.saturating_sub(held));
        }

        let [epsilon_time, epsilon_work] = with_epsilon(map, &requests, effort);
        Self {
            epsilon_time,
            epsilon_work,
            batch_speed_up: one_thread / all_cores,
            mean_allocations: total as f64 / (2 * requests.len()) as f64,
            most_allocations,
            most_scratch_allocations,
            wave_seconds: effort.least(|| timed(|| course.plain.run_full_wave()).1),
            landmark_seconds: effort.least(|| timed(|| course.plain.with_landmarks()).1),
        }
    }

    pub fn landmark_waves(&self) -> f64 {
        self.landmark_seconds / self.wave_seconds
    }
}

/// Time and work with ε, over those without. They can differ by less than the machine's speed does from one second to
/// the next, so each query is put both ways in a row, and each way goes first in half of the passes.
fn with_epsilon(map: &WeightedMap, requests: &[RouteRequest], effort: Effort) -> [f64; 2] {
    let mut search = Search::new();
    let (mut seconds, mut work) = ([0.0; 2], [0.0; 2]);
    for exact in requests {
        let ways = [exact.clone(), exact.clone().with_epsilon(EPSILON)];
        let mut least = [f64::INFINITY; 2];
        for way in (0..effort.turns).flat_map(|_| [0, 1, 1, 0]) {
            least[way] = least[way].min(timed(|| search.route(map, &ways[way])).1);
            work[way] += search.work() as f64;
        }
        seconds = [0, 1].map(|way| seconds[way] + least[way]);
    }
    [seconds, work].map(|[exact, rough]| rough / exact)
}
