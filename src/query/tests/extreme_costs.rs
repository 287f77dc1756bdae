//! Costs from a millionth to a million on one map.

use std::iter::once;

use fastrand::Rng;
use glam::DVec3;

use super::maps::extreme_sample;
use super::steiner::Steiner;
use super::{cost_of, for_each_map_of};
use crate::{CostTable, FieldRequest, Ground, Region, RouteRequest, Search, WeightedMap};

const CHEAP: f64 = 1e-6;
const DEAR: f64 = 1e6;

/// The cost between two points from each kind of query. The first five are the costs of traced routes, and
/// the last is read directly from a field.
fn costs_between(map: &WeightedMap, with_landmarks: &WeightedMap, [from, to]: [DVec3; 2]) -> [f64; 6] {
    let field = map.field(&FieldRequest::to_goals([to])).unwrap();
    [
        cost_of(&map.route(&RouteRequest::new(from, to))),
        cost_of(&map.route(&RouteRequest::new(to, from))),
        cost_of(&with_landmarks.route(&RouteRequest::new(from, to))),
        cost_of(&with_landmarks.route(&RouteRequest::new(to, from))),
        cost_of(&field.route(from)),
        field.cost(from).unwrap_or(f64::INFINITY),
    ]
}

#[track_caller]
fn assert_cost(map: &WeightedMap, ends: [[f64; 2]; 2], expected: f64) {
    let found = costs_between(map, &map.with_landmarks(), ends.map(|[x, y]| [x, y, 0.0].into()));
    assert!(found.iter().all(|cost| (cost - expected).abs() <= 1e-9 * expected), "{found:?}, not {expected}");
}

/// Bands 20 wide and 1 high, from y = 0 up.
fn bands(weights: &[f64]) -> WeightedMap {
    let costs = weights.iter().fold(CostTable::new(), |all, &weight| all.with(weight.to_string(), weight));
    let band = |(weight, y): (&f64, u8)| {
        let (low, high) = (f64::from(y), f64::from(y + 1));
        Region::new(weight.to_string(), [[0.0, low], [20.0, low], [20.0, high], [0.0, high]])
    };
    WeightedMap::new(Ground::regions(weights.iter().zip(0..).map(band)).build().unwrap(), &costs).unwrap()
}

#[test]
fn a_path_through_bands_obeys_snells_law() {
    for weights in [
        [CHEAP, 1e-3, 1.0, 1e3, DEAR],
        [DEAR, CHEAP, DEAR, 2.0 * CHEAP, 1.0],
        [CHEAP, DEAR, CHEAP, DEAR, CHEAP],
    ] {
        for sine in [0.0, 0.3, 0.95] {
            // Cost times the sine of the angle from the normal is the same in every band.
            let along = CHEAP * sine;
            let across = weights.map(|weight| (weight * weight - along * along).sqrt());
            let run: f64 = across.iter().map(|across| along / across).sum();
            assert_cost(
                &bands(&weights),
                [[1.0, 0.0], [1.0 + run, 5.0]],
                along * run + across.iter().sum::<f64>(),
            );
        }
    }
}

#[test]
fn a_path_joins_a_far_cheaper_road_at_the_critical_angle() {
    for (road, verge) in [(CHEAP, DEAR), (CHEAP, 1.0), (1.0, DEAR), (CHEAP, 2.0 * CHEAP)] {
        for depth in [0.5, 1e-6] {
            let y = 2.0 + depth;
            let expected = 17.0 * road + 2.0 * (y - 2.0) * (verge * verge - road * road).sqrt();
            assert_cost(&bands(&[DEAR, road, verge]), [[1.0, y], [18.0, y]], expected);
        }
    }
}

#[test]
fn a_cheap_path_pays_nothing_for_the_dear_ground_that_it_touches() {
    let costs = CostTable::new().with("ice", CHEAP).with("tar", DEAR);
    let ground = Ground::grid([('.', "ice"), ('#', "tar")], [".#...", ".#.#.", "...#."], 1.0);
    let map = WeightedMap::new(ground.build().unwrap(), &costs).unwrap();
    let length = 2.0 * 0.5f64.hypot(1.5) + 2.0 + 2f64.sqrt();
    assert_cost(&map, [[0.5, 0.5], [4.5, 2.5]], CHEAP * length);
}

#[test]
fn every_way_of_asking_agrees_and_is_never_above_a_steiner_graph() {
    for_each_map_of(extreme_sample, |sample, queries| {
        let (with_landmarks, steiner) = (sample.map.with_landmarks(), Steiner::new(sample));
        for query in queries {
            query.assert_at_most(query.cost(), steiner.cost(query.from, query.to).unwrap_or(f64::INFINITY));
            for cost in costs_between(&sample.map, &with_landmarks, [query.from.position, query.to.position])
            {
                query.assert_equal(cost, query.cost());
            }
        }
    });
}

#[test]
fn cheap_ground_beyond_dear_ground_takes_no_more_work_than_usual() {
    const SIZE: usize = 60;
    const WORK_PER_FACE: usize = 8;
    let mut rng = Rng::with_seed(1);
    let row = |_| String::from_iter(once('#').chain((1..SIZE).map(|_| rng.char('a'..='c'))));
    let legend = [('#', "tar"), ('a', "a"), ('b', "b"), ('c', "c")];
    let geometry = Ground::grid(legend, (0..SIZE).map(row), 1.0).build().unwrap();
    let cheap = CostTable::new().with("a", CHEAP).with("b", 2.0 * CHEAP).with("c", 3.0 * CHEAP);
    let goal = [59.5, 50.5];
    for tar in [1.0, 1e3, 1e4, 2e4, 1e5, DEAR, 1e8] {
        let map = WeightedMap::new(geometry.clone(), &cheap.clone().with("tar", tar)).unwrap();
        let mut search = Search::new();
        search.start(&map, &RouteRequest::new([0.5, 3.5], goal));
        let cost = cost_of(&search.step(WORK_PER_FACE * geometry.faces().len()).expect("it has finished"));
        // The way out of the tar is all but straight.
        let expected = 0.5 * tar + cost_of(&map.route(&RouteRequest::new([1.0, 3.5], goal)));
        assert!((cost - expected).abs() <= 1e-8 * expected, "{cost}, not {expected}");
    }
}
