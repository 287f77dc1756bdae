//! Hubs change no cost, however they are prepared and whatever is asked of them.

use fastrand::Rng;

use super::bounded::{varied, with_limits};
use super::maps::{Sample, extreme_sample};
use super::requests::{costs, grid};
use super::{Query, SNAP, cost_of, for_each_map, for_each_map_of, pricing};
use crate::wavefront::Limits;
use crate::{CostTable, DVec3, Ground, LevelRules, Link, MapPoint, Route, RouteRequest, Search, WeightedMap};

/// These maps are too small for hubs to save work, so they are made to have them anyway.
fn forced(map: &WeightedMap) -> WeightedMap {
    with_limits(map, Limits { hubs_must_save_work: false, ..Limits::DEFAULT })
}

/// Checks the sample, with links or a slope cost for some seeds, without hubs and with.
fn for_each_pair(sample: fn(u64) -> (Sample, Rng), check: impl Fn(&Sample, [&WeightedMap; 2], &[Query])) {
    let [with_hubs, all] = [0, 0].map(std::cell::Cell::new);
    for_each_map_of(sample, |sample, queries| {
        let plain = varied(sample, queries[0].seed);
        let map = prepared_in_steps(&forced(&plain), usize::MAX);
        all.set(all.get() + 1);
        if map.has_hubs() {
            with_hubs.set(with_hubs.get() + 1);
            check(sample, [&plain, &map], queries);
        }
    });
    assert!(with_hubs.get() * 10 > all.get() * 9, "{with_hubs:?} of {all:?}");
}

fn prepared_in_steps(map: &WeightedMap, work: usize) -> WeightedMap {
    let mut builder = map.hub_builder();
    std::iter::repeat_with(|| builder.step(work)).flatten().next().unwrap()
}

/// The cost of a route's line on level ground or at a slope cost of 1, found with none of the search's code.
fn price(sample: &Sample, route: &Route) -> f64 {
    let price = |(segment, ends): (usize, &[DVec3])| {
        let link = route.links().iter().find(|link| link.segment() == segment);
        link.map_or_else(|| pricing::price(sample, ends), |link| link.cost())
    };
    route.points().windows(2).enumerate().map(price).sum()
}

fn tiles(seed: u64, side: usize) -> Ground {
    let mut rng = Rng::with_seed(seed);
    let row = |_| String::from_iter((0..side).map(|_| ['.', '.', '.', '~', '#'][rng.usize(..5)]));
    Ground::grid([('.', "grass"), ('~', "mud"), ('#', "wall")], Vec::from_iter((0..side).map(row)), 1.0)
}

fn tile_map(seed: u64, side: usize) -> WeightedMap {
    WeightedMap::new(tiles(seed, side).build().unwrap(), &costs()).unwrap()
}

#[track_caller]
fn assert_same_costs([plain, map]: [&WeightedMap; 2], requests: impl Iterator<Item = RouteRequest>) {
    assert!(map.has_hubs());
    for request in requests {
        let [a, b] = [plain, map].map(|map| cost_of(&map.route(&request)));
        assert!(super::is_at_most(a, b) && super::is_at_most(b, a), "{a} against {b} for {request:?}");
    }
}

fn random_requests(map: &WeightedMap, count: u64) -> impl Iterator<Item = RouteRequest> {
    (0..count).map(|seed| {
        let [from, to] = [0, 1].map(|end| map.random_point(2 * seed + end).unwrap());
        RouteRequest::new(from, to)
    })
}

#[test]
fn hubs_change_no_cost_and_the_line_costs_what_is_reported() {
    for_each_pair(super::sample, |sample, [plain, map], queries| {
        for query in queries {
            let answer = map.route(&query.request);
            query.assert_equal(cost_of(&answer), cost_of(&plain.route(&query.request)));
            let Ok(route) = answer else { continue };
            query.assert_equal(route.cost(), route.lower_bound());
            assert!(route.points()[0].distance(query.from.position) < SNAP, "{query:?}");
            assert!(route.points().last().unwrap().distance(query.to.position) < SNAP, "{query:?}");
            if map.slope_cost() == 1.0 {
                query.assert_equal(route.cost(), price(sample, &route));
            }
        }
    });
}

#[test]
fn hubs_change_no_cost_where_costs_are_far_apart() {
    for_each_pair(extreme_sample, |_, maps, queries| {
        for query in queries {
            let [a, b] = maps.map(|map| cost_of(&map.route(&query.request)));
            query.assert_equal(a, b);
        }
    });
}

#[test]
fn hubs_change_no_cost_between_the_corners_and_middles_of_tiles() {
    for seed in 0..12 {
        let (plain, mut rng) = (tile_map(seed, 14), Rng::with_seed(seed));
        let mut point = || plain.nearest([(); 2].map(|()| f64::from(rng.u8(..=28)) / 2.0)).unwrap();
        let requests = (0..150).map(|_| RouteRequest::new(point(), point()));
        assert_same_costs([&plain, &forced(&plain).with_hubs()], requests);
    }
}

#[test]
fn hubs_change_no_cost_on_needles() {
    for seed in 0..40 {
        let mut rng = Rng::with_seed(seed);
        // Every other column of cells is very thin.
        let width = [1e-3, 1e-5, 1e-7][seed as usize % 3];
        let x = |column: u32| f64::from(column / 2) + width * f64::from(column % 2);
        let vertices = (0..10 * 6).map(|at| DVec3::new(x(at % 10), f64::from(at / 10), 0.0)).collect();
        let cells = (0..10 * 5).filter(|at| at % 10 < 9);
        let triangles = Vec::from_iter(cells.flat_map(|at| [[at, at + 1, at + 11], [at, at + 11, at + 10]]));
        let names =
            Vec::from_iter(triangles.iter().map(|_| ["grass", "mud", "grass", "wall"][rng.usize(..4)]));
        let geometry = Ground::mesh(vertices, triangles, names).build().unwrap();
        let plain = WeightedMap::new(geometry, &costs()).unwrap();
        assert_same_costs([&plain, &forced(&plain).with_hubs()], random_requests(&plain, 40));
    }
}

#[test]
fn hubs_change_no_cost_where_links_share_their_ends() {
    for_each_map(|sample, queries| {
        let [a, b, c] = [0, 1, 2].map(|index| queries[index].from.position);
        let links = [(a, a), (a, b), (b, c), (c, c)].map(|(from, to)| Link::new(from, to, 1.0).one_way());
        let plain = sample.map.with_links(links).unwrap();
        let map = prepared_in_steps(&forced(&plain), usize::MAX);
        for query in queries {
            query.assert_equal(cost_of(&map.route(&query.request)), cost_of(&plain.route(&query.request)));
        }
    });
}

#[test]
fn hubs_change_no_cost_with_a_radius() {
    let plain = WeightedMap::with_radius(tiles(1, 20).build().unwrap(), &costs(), 0.2).unwrap();
    assert_same_costs([&plain, &plain.with_hubs()], random_requests(&plain, 200));
}

#[test]
fn hubs_change_no_draped_cost_of_a_route_or_a_matrix_with_a_height_tolerance() {
    for (seed, tolerance) in [0.05, 0.2, 0.5].into_iter().enumerate() {
        let plain = super::hills::hills(2.5, tolerance).with_slope_cost(1.0 + seed as f64).unwrap();
        let points = Vec::from_iter((0..14).map(|it| plain.random_point(it + 20 * seed as u64).unwrap()));
        let links = [Link::new(points[0], points[1], 2.0).one_way(), Link::new(points[2], points[3], 9.0)];
        let plain = plain.with_links(links.into_iter().take(seed)).unwrap();
        let map = forced(&plain).with_hubs();
        assert_same_costs([&plain, &map], random_requests(&plain, 30));

        let points = Vec::from_iter(points.into_iter().map(MapPoint::from).chain([[1e3, 1e3].into()]));
        assert!(map.favours_hubs(points.len(), points.len()));
        let [expected, rows] = [&plain, &map].map(|map| map.cost_matrix(&points, &points).unwrap().concat());
        for costs in expected.into_iter().zip(rows) {
            let [a, b] = [costs.0, costs.1].map(|cost| cost.unwrap_or(f64::INFINITY));
            assert!(super::is_at_most(a, b) && super::is_at_most(b, a), "{a} against {b}");
        }
    }
}

#[test]
fn hubs_change_no_cost_on_ground_that_voxels_found() {
    // Loose slabs at heights that are within a step of each other, with holes between.
    let mut rng = Rng::with_seed(4);
    let slabs = (0..64).filter_map(|at| {
        let corner = DVec3::new(f64::from(at % 8) * 2.0, f64::from(at / 8) * 2.0, 0.25 * rng.f64());
        let corners =
            [[0.0, 0.0], [2.0, 0.0], [2.0, 2.0], [0.0, 2.0]].map(|[x, y]| corner + DVec3::new(x, y, 0.0));
        let terrain = ["grass", "grass", "grass", "mud", "wall"][rng.usize(..5)];
        (terrain != "wall").then_some((corners, [terrain; 2]))
    });
    let (corners, names): (Vec<_>, Vec<_>) = slabs.unzip();
    let triangles = (0..corners.len() as u32)
        .flat_map(|slab| [[0, 1, 2], [0, 2, 3]].map(|it| it.map(|it| 4 * slab + it)));
    let ground = Ground::mesh(corners.concat(), triangles.collect(), names.concat());
    let geometry = ground.with_level_rules(LevelRules::default().with_voxels(0.2)).build().unwrap();
    let plain = WeightedMap::with_radius(geometry, &costs(), 0.3).unwrap();
    let map = forced(&plain).with_hubs();
    assert!(map.has_hubs());
    for request in random_requests(&plain, 100) {
        // Paths that tie on the searched faces may pass over different steps, so only the bounds must agree.
        let [a, b] =
            [&plain, &map].map(|map| map.route(&request).map_or(f64::INFINITY, |it| it.lower_bound()));
        assert!(super::is_at_most(a, b) && super::is_at_most(b, a), "{a} against {b} for {request:?}");
    }
}

#[test]
fn hubs_serve_many_goals_partial_paths_and_epsilon() {
    for_each_pair(super::sample, |_, [plain, map], queries| {
        let (query, goals) = (&queries[0], queries[..4].iter().map(|query| query.to.position));
        let request = RouteRequest::to_cheapest(query.from.position, goals);
        let answer = map.route(&request);
        query.assert_equal(cost_of(&answer), cost_of(&plain.route(&request)));
        if let Ok(route) = answer {
            assert!(request.goals()[route.goal_index()].distance_to(*route.points().last().unwrap()) < SNAP);
        }
        for (query, epsilon) in queries.iter().zip([0.0, 0.01, 0.2, 10.0]) {
            let request = query.request.clone().with_partial(true);
            let least = plain.route(&request).unwrap();
            let route = map.route(&request.with_epsilon(epsilon)).unwrap();
            assert_eq!(route.is_partial(), least.is_partial());
            query.assert_at_most(route.lower_bound(), least.cost());
            query.assert_at_most(least.cost(), route.cost());
            query.assert_at_most(route.cost(), (1.0 + epsilon) * route.lower_bound());
        }
    });
}

#[test]
fn a_matrix_by_hubs_agrees_with_one_by_waves() {
    for_each_pair(super::sample, |_, [plain, map], queries| {
        let ends = queries[..3].iter().flat_map(|query| [query.from, query.to]);
        let points =
            Vec::from_iter(ends.map(|spot| spot.position.into()).chain([MapPoint::from([1e3, 1e3])]));
        let expected = plain.cost_matrix(&points, &points).unwrap();
        let square = map.cost_matrix(&points, &points).unwrap();
        let stepped = std::iter::repeat_with(map.hub_matrix_steps(points.clone(), None)).flatten().next();
        assert_eq!(stepped.as_ref(), Some(&square));
        for rows in [square, map.cost_matrix(&points[..2], &points).unwrap()] {
            for (cost, expected) in rows.concat().into_iter().zip(expected.concat()) {
                queries[0].assert_equal(cost.unwrap_or(f64::INFINITY), expected.unwrap_or(f64::INFINITY));
            }
        }
    });
}

#[test]
fn hubs_and_their_searches_are_the_same_in_steps_bit_for_bit() {
    for_each_map(|sample, queries| {
        if queries[0].seed % 6 != 0 {
            return;
        }
        let plain = forced(&varied(sample, queries[0].seed));
        let (map, mut search) = (plain.with_hubs(), Search::new());
        assert!(format!("{:?}", map.hubs) == format!("{:?}", prepared_in_steps(&plain, 7).hubs));
        for (work, query) in queries.iter().enumerate() {
            search.start(&map, &queries[0].request);
            search.step(3);
            search.cancel();
            search.start(&map, &query.request);
            let answer = std::iter::repeat_with(|| search.step(work)).flatten().next().unwrap();
            assert_eq!(answer, map.route(&query.request), "seed {}", query.seed);
        }
    });
}

#[test]
fn hubs_save_work_and_any_change_drops_them() {
    let plain = tile_map(2, 40).with_landmarks();
    let (map, mut search) = (plain.with_hubs(), Search::new());
    let [without, with] = [&plain, &map].map(|map| {
        let work = |request| {
            search.route(map, &request).ok();
            search.work()
        };
        random_requests(&plain, 50).map(work).sum::<usize>()
    });
    assert!(2 * with < without, "{with} against {without}");
    assert!(map.heap_bytes() > plain.heap_bytes());

    let [from, to] = [1, 2].map(|seed| map.random_point(seed).unwrap());
    let linked = map.with_links([Link::new(from, to, 0.5)]).unwrap();
    assert!(linked.has_landmarks() && !linked.has_hubs());
    assert!(!map.with_slope_cost(2.0).unwrap().has_hubs());
    assert!(!tile_map(2, 40).with_landmarks_of(&map).has_hubs());
}

#[test]
fn hubs_keep_within_their_memory_limit() {
    let plain = tile_map(3, 24).with_landmarks();
    let bytes = plain.with_hubs().hub_bytes();
    for (limit, fits) in [(bytes, true), (bytes - 1, false), (100, false), (0, false)] {
        let map = plain.hub_builder().with_memory_limit(limit).step(usize::MAX).unwrap();
        assert_eq!(map.has_hubs(), fits, "{limit}");
    }
}

#[test]
fn smooth_hills_do_without_hubs_after_less_work_than_their_landmarks_took() {
    const SIDE: u32 = 40;
    let place = |at: u32| {
        let [x, y] = [at % SIDE, at / SIDE].map(f64::from);
        DVec3::new(x, y, (0.3 * x).sin() * (0.23 * y).cos())
    };
    let cells = (0..SIDE * (SIDE - 1)).filter(|at| at % SIDE < SIDE - 1);
    let triangles =
        Vec::from_iter(cells.flat_map(|at| [[at, at + 1, at + SIDE], [at + 1, at + SIDE + 1, at + SIDE]]));
    let names = vec!["grass"; triangles.len()];
    let geometry = Ground::mesh((0..SIDE * SIDE).map(place).collect(), triangles, names).build().unwrap();
    let plain = WeightedMap::new(geometry, &CostTable::new().with("grass", 1.0)).unwrap();

    let mut landmarks = plain.landmark_builder();
    let (landmark_steps, map) = (0..).find_map(|steps| Some((steps, landmarks.step(1000)?))).unwrap();
    let mut hubs = map.hub_builder();
    let (hub_steps, map) = (0..).find_map(|steps| Some((steps, hubs.step(1000)?))).unwrap();
    assert!(!map.has_hubs() && 4 * hub_steps < landmark_steps, "{hub_steps} against {landmark_steps}");
}

#[test]
fn a_map_with_no_pivots_or_no_ground_can_be_prepared() {
    let open = forced(&grid(&["...", "..."], &costs())).with_hubs();
    assert_eq!(open.route(&RouteRequest::new([0.5, 1.0], [2.5, 1.0])).unwrap().cost(), 2.0);
    assert!(!forced(&grid(&["##"], &costs())).with_hubs().has_hubs());
}
