//! Seeded properties of the search, on random meshes, tile maps and surfaces.
//!
//! Set `SEEDS=first..last` to try other maps than the usual ones.

mod bounded;
mod extreme_costs;
mod fields;
mod hills;
mod hubs;
mod links;
mod maps;
mod pricing;
mod probes;
mod requests;
mod steiner;

use fastrand::Rng;
use maps::{Sample, Spot, sample};

use crate::wavefront::Pruning;
use crate::{Route, RouteError, RouteRequest, Search};

const SEEDS_THAT_FOUND_FAULTS: [u64; 7] = [1119, 1577, 1729, 3938, 4127, 4133, 4301];
const QUERIES_PER_MAP: usize = 8;
const TOLERANCE: f64 = 1e-7;
/// How far snapping may move an end. An end within a billionth of a face's size of an edge is moved onto the
/// edge, and faces here are up to 14 across.
const SNAP: f64 = 2e-8;

#[derive(Debug)]
struct Query {
    seed: u64,
    from: Spot,
    to: Spot,
    request: RouteRequest,
    answer: Result<Route, RouteError>,
}

impl Query {
    fn cost(&self) -> f64 {
        cost_of(&self.answer)
    }

    #[track_caller]
    fn assert_at_most(&self, lesser: f64, greater: f64) {
        assert!(is_at_most(lesser, greater), "{lesser} is above {greater} in {self:?}");
    }

    #[track_caller]
    fn assert_same_cost(&self, other: &Result<Route, RouteError>) {
        let (own, cost) = (self.cost(), cost_of(other));
        assert!(is_at_most(own, cost) && is_at_most(cost, own), "{self:?}\nagainst {other:?}");
    }

    #[track_caller]
    fn assert_equal(&self, a: f64, b: f64) {
        self.assert_at_most(a, b);
        self.assert_at_most(b, a);
    }
}

fn is_at_most(lesser: f64, greater: f64) -> bool {
    lesser <= greater * (1.0 + TOLERANCE) + 1e-8
}

fn cost_of(answer: &Result<Route, RouteError>) -> f64 {
    match answer {
        Ok(route) => route.cost(),
        Err(RouteError::Unreachable) => f64::INFINITY,
        Err(error) => panic!("{error}"),
    }
}

fn for_each_map(check: impl Fn(&Sample, &[Query])) {
    for_each_map_of(sample, check);
}

fn for_each_map_of(sample: fn(u64) -> (Sample, Rng), check: impl Fn(&Sample, &[Query])) {
    let usual = if cfg!(core_only) { "0..150" } else { "0..600" };
    let seeds = std::env::var("SEEDS").unwrap_or_else(|_| usual.into());
    let (first, last) = seeds.split_once("..").unwrap();
    for seed in (first.parse().unwrap()..last.parse().unwrap()).chain(SEEDS_THAT_FOUND_FAULTS) {
        let (sample, mut rng) = sample(seed);
        let queries = [(); QUERIES_PER_MAP].map(|()| {
            let (from, to) = (sample.spot(&mut rng), sample.spot(&mut rng));
            let request = RouteRequest::new(from.position, to.position);
            Query { seed, from, to, answer: sample.map.route(&request), request }
        });
        check(&sample, &queries);
    }
}

#[test]
fn never_above_a_dense_steiner_graph() {
    for_each_map(|sample, queries| {
        let steiner = steiner::Steiner::new(sample);
        for query in queries {
            let cost = steiner.cost(query.from, query.to);
            query.assert_at_most(query.cost(), cost.unwrap_or(f64::INFINITY));
            // An end on a pinch (a vertex where walkable faces meet only at a point) belongs to both sides,
            // but the graph puts it on only one.
            let on_vertex = [query.from, query.to].iter().any(|spot| spot.shares.contains(&1.0));
            assert!(on_vertex || cost.is_some() == query.answer.is_ok(), "seed {}", query.seed);
        }
    });
}

#[test]
fn pruned_equals_unpruned() {
    let all = Pruning::ALL;
    let variants = [
        Pruning { by_edge_ends: false, ..all },
        Pruning { by_far_corner: false, ..all },
        Pruning { by_shadow: false, ..all },
        Pruning { by_estimate: false, ..all },
        Pruning { work_before_loop_checks: 0, ..all },
    ];
    for_each_map(|sample, queries| {
        let mut search = Search::new();
        for pruning in variants {
            search.memory.pruning = pruning;
            for query in queries {
                query.assert_same_cost(&search.route(&sample.map, &query.request));
            }
        }
    });
}

#[test]
fn pruned_equals_no_pruning_at_all() {
    // With no pruning the bundles multiply without bound, so only short searches can be finished.
    const WORK: usize = 20_000;
    let [finished, tried] = [0, 0].map(std::cell::Cell::new);
    for_each_map(|sample, queries| {
        let mut search = Search::new();
        search.memory.pruning = Pruning {
            by_edge_ends: false,
            by_far_corner: false,
            by_shadow: false,
            by_estimate: false,
            work_before_loop_checks: usize::MAX,
        };
        for query in &queries[..2] {
            search.start(&sample.map, &query.request);
            tried.set(tried.get() + 1);
            if let Some(answer) = search.step(WORK) {
                query.assert_same_cost(&answer);
                finished.set(finished.get() + 1);
            }
        }
    });
    assert!(finished.get() * 10 > tried.get() * 9, "{finished:?} of {tried:?}");
}

#[test]
fn with_landmarks_equals_without() {
    for_each_map(|sample, queries| {
        let map = sample.map.with_landmarks();
        for query in queries {
            query.assert_same_cost(&map.route(&query.request));
        }
    });
}

#[test]
fn there_equals_back() {
    for_each_map(|sample, queries| {
        for query in queries {
            let back = sample.map.route(&RouteRequest::new(query.to.position, query.from.position));
            query.assert_same_cost(&back);
        }
    });
}

#[test]
fn stepped_equals_unstepped_bit_for_bit() {
    for_each_map(|sample, queries| {
        let mut search = Search::new();
        for (work, query) in queries.iter().enumerate() {
            // A search abandoned half way must leave nothing behind.
            search.start(&sample.map, &queries[0].request);
            search.step(3);
            search.start(&sample.map, &query.request);
            let answer = std::iter::repeat_with(|| search.step(work)).flatten().next().unwrap();
            assert_eq!(answer, query.answer, "seed {}", query.seed);
        }
    });
}

#[test]
fn the_line_costs_what_is_reported() {
    for_each_map(|sample, queries| {
        for query in queries {
            let Ok(route) = &query.answer else { continue };
            query.assert_equal(route.cost(), pricing::price(sample, route.points()));
            query.assert_equal(route.cost(), route.lower_bound());
            assert!(route.points()[0].distance(query.from.position) < SNAP);
            assert!(route.points().last().unwrap().distance(query.to.position) < SNAP);
            assert_eq!(route.segment_costs().len() + 1, route.points().len());
        }
    });
}

#[test]
fn epsilon_keeps_its_promise() {
    for_each_map(|sample, queries| {
        let maps = [sample.map.clone(), sample.map.with_landmarks()];
        for (i, query) in queries.iter().enumerate() {
            let epsilon = [0.01, 0.1, 0.5, 10.0][i / 2];
            let answer = maps[i % 2].route(&query.request.clone().with_epsilon(epsilon));
            assert_eq!(answer.is_ok(), query.answer.is_ok(), "seed {}", query.seed);
            let Ok(route) = answer else { continue };
            query.assert_at_most(route.lower_bound(), query.cost());
            query.assert_at_most(route.cost(), (1.0 + epsilon) * route.lower_bound());
            query.assert_equal(route.cost(), pricing::price(sample, route.points()));
        }
    });
}

#[test]
fn epsilon_never_adds_work() {
    for_each_map(|sample, queries| {
        let (map, mut search) = (sample.map.with_landmarks(), Search::new());
        for query in queries {
            let [exact, rough] = [0.0, 0.01].map(|epsilon| {
                search.route(&map, &query.request.clone().with_epsilon(epsilon)).ok();
                search.work()
            });
            assert!(rough <= exact, "seed {}", query.seed);
        }
    });
}

#[test]
fn the_cheapest_of_several_goals_is_the_least_of_their_routes() {
    for_each_map(|sample, queries| {
        let (start, goals) = (queries[0].from.position, queries[..3].iter().map(|query| query.to.position));
        let costs: Vec<_> =
            goals.clone().map(|goal| cost_of(&sample.map.route(&RouteRequest::new(start, goal)))).collect();
        let answer = sample.map.with_landmarks().route(&RouteRequest::to_cheapest(start, goals));
        queries[0].assert_equal(cost_of(&answer), costs.iter().copied().fold(f64::INFINITY, f64::min));
        if let Ok(route) = answer {
            queries[0].assert_equal(route.cost(), costs[route.goal_index()]);
        }
    });
}
