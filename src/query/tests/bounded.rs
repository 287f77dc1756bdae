//! The methods that keep dense ground affordable, forced on small maps and checked against plain routes.

use glam::DVec3;

use super::links::random_links;
use super::maps::{Sample, extreme_sample};
use super::{Query, cost_of, for_each_map, for_each_map_of, pricing};
use crate::wavefront::Limits;
use crate::{FieldRequest, MapPoint, RouteError, RouteRequest, WeightedMap};

/// Every wave is dense from the start and is compacted often, and every uneven map counts as hills.
pub const ALWAYS: Limits = Limits {
    work_per_vertex: 0,
    least_dense_work: 0,
    least_dense_work_if_small: 0,
    compaction_interval: 0,
    hopeless_work_per_vertex: 0,
    least_greedy_vertices: 0,
    least_greedy_openness: 0.0,
    ..Limits::DEFAULT
};

pub fn with_limits(map: &WeightedMap, limits: Limits) -> WeightedMap {
    let map = WeightedMap { derived: Default::default(), ..map.clone() };
    map.derived.limits.set(limits).unwrap();
    map
}

/// The sample's map; for some seeds with links, and for some with a slope cost.
pub fn varied(sample: &Sample, seed: u64) -> WeightedMap {
    let links = if seed % 5 < 2 { random_links(sample, seed) } else { Vec::new() };
    let map = if seed % 7 < 2 { sample.map.with_slope_cost(3.0).unwrap() } else { sample.map.clone() };
    map.with_links(links).unwrap()
}

#[test]
fn marched_landmarks_change_no_cost() {
    let check = |sample: &Sample, queries: &[Query]| {
        let seed = queries[0].seed;
        let plain = varied(sample, seed);
        let repairs_per_vertex = if seed % 11 < 3 { 0 } else { ALWAYS.repairs_per_vertex };
        let marched = with_limits(&plain, Limits { repairs_per_vertex, ..ALWAYS }).with_landmarks();
        for query in queries {
            query
                .assert_equal(cost_of(&marched.route(&query.request)), cost_of(&plain.route(&query.request)));
        }
    };
    for_each_map(check);
    for_each_map_of(extreme_sample, check);
}

#[test]
fn stepped_landmarks_are_the_same_whichever_waves_are_dense() {
    for_each_map(|sample, queries| {
        let seed = queries[0].seed;
        if seed % 5 != 0 {
            return;
        }
        let least_dense_work_if_small = sample.triangles.len() * (1 + seed as usize % 4);
        let (landmark_work_per_vertex, hopeless_work_per_vertex) = (40, seed as usize % 9);
        let limits = Limits {
            least_dense_work_if_small,
            landmark_work_per_vertex,
            hopeless_work_per_vertex,
            ..ALWAYS
        };
        let map = with_limits(&varied(sample, seed), limits);
        let mut builder = map.landmark_builder();
        let stepped = std::iter::repeat_with(|| builder.step(7)).flatten().next().unwrap();
        let [stepped, whole] = [stepped, map.with_landmarks()].map(|map| format!("{:?}", map.landmarks));
        assert!(stepped == whole, "seed {seed}");
    });
}

#[test]
fn a_compact_field_agrees_with_routes_either_way() {
    for_each_map(|sample, queries| {
        let plain = varied(sample, queries[0].seed);
        let map = with_limits(&plain, ALWAYS);
        let goals = [queries[0].to.position, queries[1].to.position];
        let inward = map.field(&FieldRequest::to_goals(goals)).unwrap();
        let mut builder = map.field_builder(&FieldRequest::from_start(goals[0])).unwrap();
        while !builder.step(5) {}
        let outward = builder.finish();
        for query in queries {
            let point = query.from.position;
            for (field, request) in [
                (&inward, RouteRequest::to_cheapest(point, goals)),
                (&outward, RouteRequest::new(goals[0], point)),
            ] {
                let (expected, answer) = (cost_of(&plain.route(&request)), field.route(point));
                query.assert_equal(field.cost(point).unwrap_or(f64::INFINITY), expected);
                query.assert_equal(cost_of(&answer), expected);
                let Ok(route) = answer else { continue };
                let goal = request.goals()[route.goal_index()];
                assert!(request.start.distance_to(route.points()[0]) < super::SNAP);
                assert!(goal.distance_to(*route.points().last().unwrap()) < super::SNAP);
                let first = route.points().get(1).map_or(DVec3::ZERO, |&next| next - route.points()[0]);
                assert_eq!(field.direction(point), Ok(first.normalize_or_zero()));
            }
        }
    });
}

#[test]
fn a_compact_field_has_the_same_budget_ranges_and_trace() {
    for_each_map(|sample, queries| {
        let (seed, plain) = (queries[0].seed, varied(sample, queries[0].seed));
        let start = FieldRequest::from_start(queries[0].from.position);
        let whole = plain.field(&start).unwrap();
        let budget =
            queries.iter().filter_map(|query| whole.cost(query.to.position).ok()).fold(0.0, f64::max);
        let request = if seed % 5 == 1 { start } else { start.with_budget(budget) };
        let [full, compact] =
            [plain.clone(), with_limits(&plain, ALWAYS)].map(|map| map.field(&request).unwrap());
        for query in queries {
            for point in [query.from.position, query.to.position] {
                match [&full, &compact].map(|field| field.cost(point)) {
                    [Ok(a), Ok(b)] => query.assert_equal(a, b),
                    [a, b] => assert_eq!(a, b, "seed {seed}"),
                }
            }
        }
        // A wave that stops at the budget gives a slightly different outline from one that goes on.
        let near = plain.range(queries[0].from.position, 0.5 * budget);
        for (expected, budget) in [(near, 0.5 * budget), (full.range(f64::INFINITY), f64::INFINITY)] {
            let [a, b] = [expected, compact.range(budget)].map(|range| range.unwrap().area());
            assert!((a - b).abs() <= 1e-5 * a + 1e-9, "seed {seed}: {a} against {b}");
        }
        assert!(full.trace() == compact.trace(), "seed {seed}");
        assert_eq!(compact.cost([1e3, 1e3]), Err(RouteError::GoalOffMap));
    });
}

#[test]
fn a_compacted_matrix_agrees_with_routes() {
    for_each_map(|sample, queries| {
        let map = with_limits(&varied(sample, queries[0].seed), ALWAYS);
        let (from, goals) =
            (queries[0].from.position, queries.iter().map(|it| MapPoint::from(it.to.position)));
        let row = map.cost_matrix(&[from.into()], &Vec::from_iter(goals)).unwrap().remove(0);
        for (query, cost) in queries.iter().zip(row) {
            let expected = cost_of(&map.route(&RouteRequest::new(from, query.to.position)));
            query.assert_equal(cost.unwrap_or(f64::INFINITY), expected);
        }
    });
}

#[test]
fn a_greedy_first_path_keeps_the_promise_of_epsilon() {
    for_each_map(|sample, queries| {
        let plain = varied(sample, queries[0].seed);
        if plain.view.is_flat() {
            return;
        }
        let maps = [with_limits(&plain, ALWAYS), with_limits(&plain.with_landmarks(), ALWAYS)];
        for (i, query) in queries.iter().enumerate() {
            let (epsilon, least) = ([0.01, 0.05, 0.1, 10.0][i / 2], cost_of(&plain.route(&query.request)));
            let answer = maps[i % 2].route(&query.request.clone().with_epsilon(epsilon));
            assert_eq!(answer.is_ok(), least.is_finite(), "seed {}", query.seed);
            let Ok(route) = answer else { continue };
            query.assert_at_most(route.lower_bound(), least);
            query.assert_at_most(least, route.cost());
            query.assert_at_most(route.cost(), (1.0 + epsilon) * route.lower_bound());
            if route.links().is_empty() && plain.slope_cost() == 1.0 {
                query.assert_equal(route.cost(), pricing::price(sample, route.points()));
            }
        }
    });
}
