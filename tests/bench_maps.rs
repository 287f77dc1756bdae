//! Reference costs: of the small maps in `tests/maps`, and of the benchmark maps, which are kept outside the repository.

use std::fs;
use std::path::Path;

use bevy_weighted_path::{
    CostField, FieldRequest, MapPoint, RouteError, RouteRequest, TerrainFile, WeightedMap,
};
use serde::Deserialize;

/// Each is a folder, and how many maps it must have.
const OWN_MAPS: (&str, usize) = ("tests/maps", 3);
const BENCHMARK_MAPS: (&str, usize) = ("../shared/data/bench", 13);

#[derive(Debug, Deserialize)]
struct Query {
    from: Point,
    to: Point,
    cost: Option<f64>,
}

#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(untagged)]
enum Point {
    Flat([f64; 2]),
    Raised([f64; 3]),
}

impl From<Point> for MapPoint {
    fn from(point: Point) -> Self {
        match point {
            Point::Flat(coordinates) => coordinates.into(),
            Point::Raised(coordinates) => coordinates.into(),
        }
    }
}

fn for_each_map((folder, count): (&str, usize), check: impl Fn(&str, &WeightedMap, &[Query])) {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join(folder);
    let entries = fs::read_dir(&folder).unwrap_or_else(|error| panic!("{}: {error}", folder.display()));
    let files = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap());
    let names: Vec<_> =
        files.filter_map(|file| file.strip_suffix(".terrain.json").map(String::from)).collect();
    assert!(names.len() >= count, "only found {names:?}");
    for name in names {
        let read = |kind: &str| fs::read(folder.join(format!("{name}.{kind}.json"))).unwrap();
        let file = TerrainFile::from_slice(&read("terrain")).unwrap();
        let queries: Vec<Query> = serde_json::from_slice(&read("queries")).unwrap();
        assert!(!queries.is_empty(), "{name} has no queries");
        check(&name, &WeightedMap::new(file.ground().build().unwrap(), file.costs()).unwrap(), &queries);
    }
}

#[track_caller]
fn assert_cost(found: Result<f64, RouteError>, expected: Option<f64>, name: &str, query: &Query) {
    let is_right = match expected {
        Some(cost) => found.is_ok_and(|found| (found - cost).abs() <= 1e-6 * cost),
        None => found == Err(RouteError::Unreachable),
    };
    assert!(is_right, "{name}, {query:?}: {found:?}, not {expected:?}");
}

fn check_reference_costs(maps: (&str, usize)) {
    for_each_map(maps, |name, map, queries| {
        let requests: Vec<_> = queries.iter().map(|query| RouteRequest::new(query.from, query.to)).collect();
        let map = map.with_landmarks();
        for map in [map.with_hubs(), map] {
            for (query, answer) in queries.iter().zip(map.route_all(&requests)) {
                assert_cost(answer.map(|route| route.cost()), query.cost, name, query);
            }
        }
    });
}

/// The cost of going the way that the field points, and asking it again half way along each straight.
fn follow(field: &CostField, from: Point) -> Result<f64, RouteError> {
    let (mut at, mut paid) = (field.route(from)?.points()[0], 0.0);
    for _ in 0..10_000 {
        let route = field.route(at)?;
        let points = route.points();
        let Some(&bend) = points.get(1) else { return Ok(paid) };
        let ahead = at + field.direction(at)? * at.distance(bend);
        paid += route.segment_costs()[0] * at.distance(ahead);
        let Some(&next) = points.get(2) else { return Ok(paid) };
        at = ahead.midpoint(next);
        paid += route.segment_costs()[1] * ahead.distance(at);
    }
    panic!("{from:?} never arrives");
}

fn check_fields(maps: (&str, usize)) {
    for_each_map(maps, |name, map, queries| {
        let goal = queries[0].to;
        let field = map.field(&FieldRequest::to_goals([goal])).unwrap();
        for query in queries.iter().take(20) {
            let routed = map.route(&RouteRequest::new(query.from, goal)).ok().map(|route| route.cost());
            assert_cost(field.cost(query.from), routed, name, query);
            assert_cost(follow(&field, query.from), routed, name, query);
        }
    });
}

#[test]
fn routes_and_fields_match_the_costs_of_the_small_maps() {
    check_reference_costs(OWN_MAPS);
    check_fields(OWN_MAPS);
}

#[test]
#[ignore = "slow, and needs ../shared/data/bench"]
fn every_reference_cost_is_matched() {
    check_reference_costs(BENCHMARK_MAPS);
}

#[test]
#[ignore = "slow, and needs ../shared/data/bench"]
fn a_field_agrees_with_routes_and_leads_to_its_goal() {
    check_fields(BENCHMARK_MAPS);
}

#[test]
#[ignore = "a soak, which needs ../shared/data/bench"]
fn soak_a_million_queries_cost_the_same_with_hubs() {
    const QUERIES_PER_MAP: u64 = 100_000;
    let compared = std::cell::Cell::new(0);
    for_each_map(BENCHMARK_MAPS, |name, map, _| {
        let plain = map.with_landmarks();
        let map = plain.with_hubs();
        if !map.has_hubs() {
            return;
        }
        let point = |seed| map.random_point(seed).unwrap();
        let requests = Vec::from_iter(
            (0..QUERIES_PER_MAP).map(|seed| RouteRequest::new(point(2 * seed), point(2 * seed + 1))),
        );
        for batch in requests.chunks(1000) {
            let [expected, found] = [&plain, &map].map(|map| map.route_all(batch).into_iter());
            for ((expected, found), request) in expected.zip(found).zip(batch) {
                let [a, b] = [expected, found].map(|answer| answer.map(|route| route.cost()));
                assert!(
                    a == b || a.is_ok_and(|a| b.is_ok_and(|b| (a - b).abs() <= 1e-6 * a)),
                    "{name}: {request:?}"
                );
            }
        }
        compared.set(compared.get() + QUERIES_PER_MAP);
    });
    assert!(compared.get() >= 1_000_000, "{compared:?}");
}
