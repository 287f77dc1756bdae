//! What rolling hills cost in counted work, and how a height tolerance prices fields and matrices.

use fastrand::Rng;
use glam::{DVec2, DVec3};

use super::bounded::{ALWAYS, with_limits};
use crate::wavefront::Limits;
use crate::{CostTable, FieldRequest, Ground, MapPoint, RouteRequest, Search, WeightedMap};

const SIDE: u32 = 49;

pub(super) fn hills(mud: f64, tolerance: f64) -> WeightedMap {
    let plan = |index: u32| DVec2::new((index % SIDE).into(), (index / SIDE).into());
    let height = |p: DVec2| (0.2 * p.x + 0.05 * p.y).sin() + 1.5 * (0.13 * p.y - 0.04 * p.x).cos();
    let cells = (0..SIDE * (SIDE - 1)).filter(|index| index % SIDE != SIDE - 1);
    let triangles =
        Vec::from_iter(cells.flat_map(|i| [[i, i + 1, i + SIDE + 1], [i, i + SIDE + 1, i + SIDE]]));
    let is_mud = |p: DVec2| (0.21 * p.x).sin() * (0.17 * p.y).sin() > 0.2;
    let terrains =
        Vec::from_iter(triangles.iter().map(|it| if is_mud(plan(it[0])) { "mud" } else { "grass" }));
    let vertices = Vec::from_iter((0..SIDE * SIDE).map(plan).map(|p| p.extend(height(p))));
    let ground = Ground::mesh(vertices, triangles, terrains).with_height_tolerance(tolerance);
    WeightedMap::new(ground.build().unwrap(), &CostTable::new().with("grass", 1.0).with("mud", mud)).unwrap()
}

fn points(map: &WeightedMap) -> Vec<DVec3> {
    let mut rng = Rng::with_seed(1);
    (0..12).map(|_| map.random_point(rng.u64(..)).unwrap()).collect()
}

fn work(map: &WeightedMap, epsilon: f64) -> usize {
    let mut search = Search::new();
    let work = |ends: &[DVec3]| {
        search.route(map, &RouteRequest::new(ends[0], ends[1]).with_epsilon(epsilon)).unwrap();
        search.work()
    };
    points(map).windows(2).map(work).sum()
}

#[test]
fn an_epsilon_saves_most_of_the_work() {
    let map = hills(1.0, 0.0);
    let [exact, rough] = [0.0, 0.05].map(|epsilon| work(&map, epsilon));
    assert!(3 * rough < exact, "{rough} against {exact}");
}

#[test]
fn marched_landmarks_take_a_few_visits_to_each_vertex_and_steer() {
    const STEP: usize = 100;
    let map = with_limits(&hills(4.0, 0.0), ALWAYS);
    let mut builder = map.landmark_builder();
    let (steps, marched) = (0..).find_map(|steps| Some((steps, builder.step(STEP)?))).unwrap();
    assert!(steps * STEP < 32 * 8 * map.view.vertices.len(), "{steps}");
    let [plain, steered] = [&map, &marched].map(|map| work(map, 0.0));
    assert!(2 * steered < plain, "{steered} against {plain}");
}

#[test]
fn a_dense_field_turns_compact_and_its_rough_costs_are_close() {
    let map = hills(1.0, 0.0);
    let request = FieldRequest::to_goals([[3.3, 4.4]]);
    let limits = Limits { least_dense_work_if_small: 0, work_per_vertex: 10, ..Limits::DEFAULT };
    let [full, compact] = [map.clone(), with_limits(&map, limits)].map(|map| map.field(&request).unwrap());
    assert_eq!([&full, &compact].map(|field| field.wave().memory.is_compacted()), [false, true]);
    for point in points(&map) {
        let cost = full.cost(point).unwrap();
        assert!((compact.cost(point).unwrap() - cost).abs() < 1e-9);
        assert!((compact.rough_cost(point).unwrap() - cost).abs() < 0.1);
        assert_eq!(full.rough_cost(point), Some(cost));
    }
}

#[test]
fn with_a_height_tolerance_fields_and_matrices_cost_what_routes_do() {
    for (slope_cost, limits) in [(1.0, Limits::DEFAULT), (3.0, Limits::DEFAULT), (1.0, ALWAYS)] {
        let map = with_limits(&hills(2.0, 0.5).with_slope_cost(slope_cost).unwrap(), limits);
        let points = Vec::from_iter(points(&map).into_iter().map(MapPoint::from));
        let field = map.field(&FieldRequest::from_start(points[0])).unwrap();
        let row = map.cost_matrix(&points[..1], &points).unwrap().remove(0);
        for (&point, in_matrix) in points.iter().zip(row) {
            let cost = map.route(&RouteRequest::new(points[0], point)).unwrap().cost();
            assert_eq!(field.cost(point), field.route(point).map(|route| route.cost()));
            for found in [field.cost(point).unwrap(), in_matrix.unwrap()] {
                assert!((found - cost).abs() <= 1e-7 * cost, "{found} against {cost}");
            }
        }
    }
}
