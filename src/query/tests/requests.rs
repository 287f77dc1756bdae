//! Ends, snapping, refusals and extremes, on maps whose answers are known.

use glam::{DVec2, DVec3};

use super::maps::sample;
use crate::{CostTable, Ground, Region, RouteError, RouteRequest, Search, WeightedMap};

pub fn costs() -> CostTable {
    CostTable::new().with("grass", 1.0).with("mud", 4.0).blocked("wall")
}

pub fn grid(rows: &[&str], costs: &CostTable) -> WeightedMap {
    let ground = Ground::grid([('.', "grass"), ('~', "mud"), ('#', "wall")], rows.iter().copied(), 1.0);
    WeightedMap::new(ground.build().unwrap(), costs).unwrap()
}

#[track_caller]
fn assert_cost(map: &WeightedMap, request: &RouteRequest, expected: f64) {
    for map in [map.clone(), map.with_landmarks()] {
        let cost = map.route(request).unwrap().cost();
        assert!((cost - expected).abs() <= 1e-9 * expected, "{cost} should be {expected}");
    }
}

#[test]
fn a_goal_in_another_part_takes_no_work() {
    let mut search = Search::new();
    let answer = search.route(&grid(&[".~.#.."], &costs()), &RouteRequest::new([0.5, 0.5], [5.5, 0.5]));
    assert_eq!((answer, search.work()), (Err(RouteError::Unreachable), 0));
}

#[test]
fn bad_requests_are_named() {
    let map = grid(&["...."], &costs());
    let good = RouteRequest::new([0.5, 0.5], [3.5, 0.5]);
    for (request, error) in [
        (RouteRequest::new([f64::NAN, 0.5], [1.0, 0.5]), RouteError::NotFinite),
        (RouteRequest::new([0.5, 0.5], [1.0, 0.5, f64::INFINITY]), RouteError::NotFinite),
        (RouteRequest::new([f64::MAX, 0.5], [1.0, 0.5]), RouteError::StartOffMap),
        (RouteRequest::new([0.5, 0.5], [1.0, 9.0]), RouteError::GoalOffMap),
        (RouteRequest::to_cheapest([0.5, 0.5], [[0.0; 2]; 0]), RouteError::NoGoal),
        (good.clone().with_epsilon(-1.0), RouteError::InvalidEpsilon),
        (good.clone().with_epsilon(f64::NAN), RouteError::InvalidEpsilon),
        (good.with_snap_distance(f64::NAN), RouteError::InvalidSnapDistance),
    ] {
        assert_eq!(map.route(&request), Err(error), "{request:?}");
    }
}

#[test]
fn a_map_with_nothing_walkable_has_no_routes() {
    let map = grid(&["##"], &costs()).with_landmarks();
    let request = RouteRequest::new([0.5, 0.5], [1.5, 0.5]).with_snap_distance(f64::INFINITY);
    assert_eq!((map.part_count(), map.route(&request)), (0, Err(RouteError::StartOffMap)));
}

#[test]
fn ends_snap_as_far_as_asked() {
    let map = grid(&["##.."], &costs());
    let request = RouteRequest::new([0.5, 0.5], [3.5, 0.5]);
    assert_eq!(map.route(&request.clone().with_snap_distance(1.4)), Err(RouteError::StartOffMap));
    let route = map.route(&request.with_snap_distance(1.6)).unwrap();
    assert_eq!(route.points(), [DVec3::new(2.0, 0.5, 0.0), DVec3::new(3.5, 0.5, 0.0)]);
}

#[test]
fn a_point_is_on_the_floor_under_it_or_with_no_height_on_the_top_one() {
    let floor = |z| [DVec3::new(0.0, 0.0, z), DVec3::new(90.0, 0.0, z), DVec3::new(0.0, 90.0, z)];
    let ground =
        Ground::mesh([floor(0.0), floor(3.0)].concat(), vec![[0, 1, 2], [3, 4, 5]], ["grass", "mud"]);
    let map = WeightedMap::new(ground.build().unwrap(), &costs()).unwrap();
    assert_cost(&map, &RouteRequest::new([1.0, 1.0, 2.5], [3.0, 1.0, -5.0]), 2.0);
    assert_cost(&map, &RouteRequest::new([1.0, 1.0, 3.5], [3.0, 1.0]), 8.0);
}

#[test]
fn a_cancelled_search_has_no_answer() {
    let mut search = Search::new();
    search.start(&grid(&["..~.."], &costs()), &RouteRequest::new([0.5, 0.5], [4.5, 0.5]));
    search.cancel();
    assert_eq!(search.step(100), Some(Err(RouteError::NoGoal)));
}

#[test]
fn stepped_landmarks_and_batches_give_the_same_routes() {
    for seed in 0..12 {
        let (sample, mut rng) = sample(seed);
        let mut builder = sample.map.landmark_builder();
        let stepped = std::iter::repeat_with(|| builder.step(7)).flatten().next().unwrap();
        assert!(stepped.has_landmarks());
        let requests = [(); 20]
            .map(|()| RouteRequest::new(sample.spot(&mut rng).position, sample.spot(&mut rng).position));
        assert_eq!(
            sample.map.with_landmarks().route_all(&requests),
            requests.map(|request| stepped.route(&request))
        );
    }
}

#[test]
pub fn costs_may_span_twelve_orders_of_magnitude() {
    let map = grid(&["..~..", "..~..", "..~.."], &CostTable::new().with("grass", 1e-6).with("mud", 1e6));
    assert_cost(&map, &RouteRequest::new([0.5, 0.5], [4.5, 2.5]), 1e6 + 1e-6 * 13f64.sqrt());
    assert_cost(&map, &RouteRequest::new([0.5, 0.5], [1.5, 2.5]), 1e-6 * 5f64.sqrt());
}

#[test]
fn a_ray_may_refract_thousands_of_times() {
    let row = ".~".repeat(1500);
    let map = grid(&[&row], &costs());
    let route = map.route(&RouteRequest::new([0.0, 0.5], [3000.0, 0.5])).unwrap();
    assert!((route.cost() - 7500.0).abs() < 1e-6, "{}", route.cost());
}

#[test]
fn a_vertex_may_have_thousands_of_faces() {
    let count = 2000;
    let rim =
        (0..count).map(|i| 10.0 * DVec2::from_angle(std::f64::consts::TAU * f64::from(i) / f64::from(count)));
    let triangles = (0..count).map(|i| [count, i, (i + 1) % count]).collect();
    let terrains = (0..count).map(|i| ["grass", "mud"][i as usize % 2]);
    let ground = Ground::flat_mesh(rim.chain([DVec2::ZERO]).collect(), triangles, terrains);
    let map = WeightedMap::new(ground.build().unwrap(), &costs()).unwrap();
    let route = map.route(&RouteRequest::new([5.0, 0.0], [-5.0, 0.0])).unwrap();
    assert!((route.cost() - 10.0).abs() < 1e-9, "{}", route.cost());
}

#[test]
fn a_short_route_far_from_the_origin_is_still_exact() {
    let square =
        |x: f64| [[x, 0.0], [x + 10.0, 0.0], [x + 10.0, 20.0], [x, 20.0]].map(|p| DVec2::from(p) + 1e6);
    let ground = Ground::regions([Region::new("grass", square(0.0)), Region::new("mud", square(10.0))]);
    let map =
        WeightedMap::new(ground.build().unwrap(), &CostTable::new().with("grass", 3.0).with("mud", 4.0))
            .unwrap();
    assert_cost(&map, &RouteRequest::new([1e6 + 7.0, 1e6 + 6.0], [1e6 + 14.0, 1e6 + 13.0]), 35.0);
}
