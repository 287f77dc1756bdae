//! The height tolerance and the slope cost, against the exact search on the same ground.

use bevy_weighted_path::{
    CostError, CostTable, DVec2, DVec3, FieldRequest, Ground, LevelRules, Link, Region, Route, RouteRequest,
    TerrainError, WeightedMap,
};
use fastrand::Rng;

#[derive(Clone)]
struct Hills {
    vertices: Vec<DVec3>,
    triangles: Vec<[u32; 3]>,
    names: Vec<&'static str>,
}

impl Hills {
    /// A grid of `side` cells, whose vertices `place` puts in the world.
    fn grid(side: [u32; 2], mut place: impl FnMut(DVec2) -> DVec3) -> Self {
        let (row, cell) = (side[0] + 1, |number: u32| {
            DVec2::new((number % (side[0] + 1)).into(), (number / (side[0] + 1)).into())
        });
        let firsts = (0..side[0] * side[1]).map(|it| it + it / side[0]);
        let triangles =
            Vec::from_iter(firsts.flat_map(|a| [[a, a + 1, a + row + 1], [a, a + row + 1, a + row]]));
        let name =
            |corners: &[u32; 3]| match (cell(corners[0]).x * 0.3).sin() + (cell(corners[0]).y * 0.25).cos() {
                1.7.. => "rock",
                ..-1.0 => "mud",
                _ => "grass",
            };
        let vertices = (0..row * (side[1] + 1)).map(|number| place(cell(number))).collect();
        Self { vertices, names: triangles.iter().map(name).collect(), triangles }
    }

    /// Every third one is irregular and turned, and every other one is wound downwards.
    fn seeded(seed: u64) -> Self {
        let mut rng = Rng::with_seed(seed);
        let (phase, is_irregular) = (DVec2::new(rng.f64(), rng.f64()) * 7.0, seed % 3 == 2);
        let mut hills = Self::grid([28, 28], |cell| {
            let jittered =
                DVec2::from_angle(0.4).rotate(cell + DVec2::new(rng.f64(), rng.f64()) * 0.3) + 300.0;
            let height = 1.5 * (cell.x * 0.2 + phase.x).sin() * (cell.y * 0.17 + phase.y).sin();
            if is_irregular { jittered } else { cell }.extend(height)
        });
        hills.triangles.iter_mut().filter(|_| seed % 2 == 1).for_each(|corners| corners.swap(1, 2));
        hills
    }

    fn ground(&self) -> Ground {
        Ground::mesh(self.vertices.clone(), self.triangles.clone(), &self.names)
    }

    /// The distance in height from a point to the nearest triangle over or under it, and that triangle's cost.
    fn under(&self, point: DVec3) -> impl Iterator<Item = (f64, Option<f64>)> {
        let costs = costs();
        self.triangles.iter().zip(&self.names).filter_map(move |(corners, name)| {
            let [a, b, c] = corners.map(|corner| self.vertices[corner as usize] - point);
            let areas = DVec3::new(b.cross(c).z, c.cross(a).z, a.cross(b).z);
            let shares = areas / areas.element_sum();
            (shares.min_element() > -1e-7)
                .then(|| (shares.dot(DVec3::new(a.z, b.z, c.z)).abs(), costs.cost(name)))
        })
    }

    /// Checks that a route lies on the triangles, and returns its cost there.
    fn price(&self, route: &Route, slope_cost: f64) -> f64 {
        let segments = route.points().array_windows().enumerate();
        let prices = segments.map(|(segment, &[from, to])| {
            if let Some(link) = route.links().iter().find(|link| link.segment() == segment) {
                return link.cost();
            }
            let on_ground =
                |share| self.under(from.lerp(to, share)).filter(|it| it.0 < 1e-6).filter_map(|it| it.1);
            let [_, cost, _] = [0.0, 0.5, 0.9].map(|share| {
                on_ground(share)
                    .reduce(f64::min)
                    .unwrap_or_else(|| panic!("{from} to {to} is off the ground"))
            });
            cost * ((to - from) * DVec3::new(1.0, 1.0, slope_cost)).length()
        });
        prices.sum()
    }
}

fn costs() -> CostTable {
    CostTable::new().with("grass", 1.0).with("mud", 2.5).blocked("rock")
}

fn map(ground: Ground, radius: f64) -> WeightedMap {
    WeightedMap::with_radius(ground.build().unwrap(), &costs(), radius).unwrap()
}

fn pairs(map: &WeightedMap, count: u64) -> impl Iterator<Item = [DVec3; 2]> {
    (0..count).map(|pair| [0, 1].map(|end| map.random_point(2 * pair + end).unwrap()))
}

fn compare(hills: &Hills, exact: &WeightedMap, simple: &WeightedMap, most_excess: f64) {
    assert!(3 * simple.geometry().faces().len() < 2 * exact.geometry().faces().len());
    for [from, to] in pairs(exact, 8) {
        let request = RouteRequest::new(from, to);
        let (Ok(best), route) = (exact.route(&request), simple.route(&request)) else {
            assert!(simple.route(&request).is_err());
            continue;
        };
        let route = route.unwrap();
        assert!(
            route.points()[0].distance(from) < 1e-6 && route.points().last().unwrap().distance(to) < 1e-6
        );
        assert!((hills.price(&route, simple.slope_cost()) / route.cost() - 1.0).abs() < 1e-6, "{request:?}");
        assert!(route.lower_bound() <= best.cost(), "{request:?}");
        assert!(
            (1.0 - 1e-6..1.0 + most_excess).contains(&(route.cost() / best.cost())),
            "{} for {}",
            route.cost(),
            best.cost()
        );
    }
}

#[test]
fn with_a_tolerance_lines_lie_on_the_true_ground_and_cost_what_they_say() {
    for seed in 0..6 {
        let (hills, radius) = (Hills::seeded(seed), [0.0, 0.0, 0.0, 0.3][seed as usize % 4]);
        let link = Link::new(hills.vertices[100].truncate() + 0.3, hills.vertices[700].truncate() + 0.3, 9.0);
        let [exact, simple] =
            [0.0, 0.2].map(|height| map(hills.ground().with_height_tolerance(height), radius));
        let [exact, simple] = [exact, simple].map(|map| map.with_links([link]).unwrap());
        compare(&hills, &exact, &simple, 0.005);
        let [exact, simple] = [exact, simple].map(|map| map.with_slope_cost(3.0).unwrap());
        compare(&hills, &exact, &simple, 0.05);
    }
}

#[test]
fn the_simple_surface_is_within_the_tolerance_even_across_a_ridge_between_two_vertices() {
    let mut rng = Rng::with_seed(5);
    let hills = Hills::grid([20, 20], |cell| {
        (cell * DVec2::new(1.0, 3.0)).extend(if rng.u8(..12) == 0 { 0.7 } else { 0.0 })
    });
    let geometry = hills.ground().with_height_tolerance(0.1).build().unwrap();
    for [a, b, c] in geometry.faces().map(|face| face.corners()) {
        for point in [a.midpoint(b), b.lerp(c, 0.3), (a + b + c) / 3.0] {
            assert!(hills.under(point).all(|(gap, _)| gap <= 0.1 + 1e-6), "{point}");
        }
    }
}

#[test]
fn a_spiral_ramp_is_draped_on_the_right_turn_however_large_the_tolerance() {
    let mut hills = Hills::grid([6, 150], |cell| {
        (DVec2::from_angle(cell.y * 0.1) * (10.0 + cell.x))
            .extend(cell.y * 0.02 + 0.1 * (cell.x + cell.y).sin())
    });
    hills.names.fill("grass");
    compare(&hills, &map(hills.ground(), 0.0), &map(hills.ground().with_height_tolerance(3.0), 0.0), 0.01);
}

#[test]
fn a_tolerance_keeps_steps_and_areas_and_serves_fields_ranges_and_walks() {
    let mut hills = Hills::seeded(0);
    hills.names.fill("grass");
    let mut terrace = hills.clone();
    terrace.vertices.iter_mut().for_each(|vertex| *vertex += DVec3::X * 28.0);
    let rise = |vertex: &DVec3| hills.vertices[28 + 29 * vertex.y as usize].z + 0.25;
    terrace
        .vertices
        .iter_mut()
        .for_each(|vertex| vertex.z = rise(vertex) + 0.2 * (0.3 * (vertex.x - 28.0)).sin());
    hills.triangles.extend(terrace.triangles.iter().map(|corners| corners.map(|it| it + 29 * 29)));
    hills.vertices.extend(terrace.vertices);
    hills.names.extend(terrace.names);
    let pond = Region::new("rock", [[10.2, 3.0], [14.0, 4.0], [12.0, 24.5]]);
    let ground = hills.ground().with_level_rules(LevelRules::default()).with_area(pond);
    let (exact, simple) = (map(ground.clone(), 0.0), map(ground.with_height_tolerance(0.5), 0.0));
    let (from, to) = ([2.0, 14.0], [50.0, 12.0]);
    let [best, route] = [&exact, &simple].map(|map| map.route(&RouteRequest::new(from, to)).unwrap());
    assert!((1.0 - 1e-9..1.005).contains(&(route.cost() / best.cost())));
    assert!(route.points().array_windows().any(|[a, b]| (b - a).abs_diff_eq(DVec3::Z * 0.25, 1e-6)));
    let field = simple.field(&FieldRequest::to_goals([to])).unwrap();
    assert!((field.route(from).unwrap().cost() / route.cost() - 1.0).abs() < 1e-6);
    let [walk, same] = [&exact, &simple].map(|map| map.walk([20.0, 5.0], [40.0, 9.0]).unwrap());
    assert!((walk.cost() - same.cost()).abs() < 1e-6 && walk.end().distance(same.end()) < 1e-6);
    let range = simple.range(from, 9.0).unwrap();
    assert!(range.polygons()[0].outline().iter().all(|&point| hills.under(point).any(|(gap, _)| gap < 1e-6)));
}

#[test]
fn a_slope_cost_gives_the_costs_of_the_mesh_stretched_in_height() {
    for (seed, slope_cost) in [(0, 4.0), (1, 0.25), (2, 9.0), (3, 2.0)] {
        let hills = Hills::seeded(seed);
        let mut stretched = hills.clone();
        stretched.vertices.iter_mut().for_each(|vertex| vertex.z *= slope_cost);
        let (plain, stretched) = (map(hills.ground(), 0.0).with_landmarks(), map(stretched.ground(), 0.0));
        let sloped = plain.with_slope_cost(slope_cost).unwrap();
        let maps = [sloped.with_landmarks(), sloped.with_landmarks_of(&plain), sloped];
        for [from, to] in pairs(&plain, 6).map(|ends| ends.map(DVec3::truncate)) {
            let request = RouteRequest::new(from, to);
            let cost = stretched.route(&request).unwrap().cost();
            for route in maps.iter().map(|map| map.route(&request).unwrap()) {
                assert!([route.cost(), route.lower_bound()].iter().all(|it| (it / cost - 1.0).abs() < 1e-7));
                assert!((hills.price(&route, slope_cost) / cost - 1.0).abs() < 1e-6);
            }
            let [walk, same] = [&maps[2], &stretched].map(|map| map.walk(from, to).unwrap().cost());
            assert!((walk - same).abs() < 1e-6 * walk);
        }
    }
}

#[test]
fn only_dense_hills_with_no_tolerance_are_advised_one() {
    let hills = Hills::grid([120, 120], |cell| cell.extend((cell.x * 0.1).sin() * (cell.y * 0.1).sin()));
    let advice = |ground: Ground| ground.build().unwrap().suggested_height_tolerance();
    assert_eq!(advice(hills.ground()), Some(0.3));
    assert_eq!(advice(hills.ground().with_height_tolerance(0.3)), None);
    assert_eq!(advice(Hills::seeded(0).ground()), None);
}

#[test]
fn bad_settings_are_refused() {
    let hills = Hills::seeded(0);
    for bad in [-1.0, f64::INFINITY, f64::NAN] {
        let built = hills.ground().with_height_tolerance(bad).build();
        assert!(matches!(built, Err(TerrainError::InvalidHeightTolerance(_))));
        assert!(matches!(map(hills.ground(), 0.0).with_slope_cost(bad), Err(CostError::InvalidSlopeCost(_))));
    }
}
