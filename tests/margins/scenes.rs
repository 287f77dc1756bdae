//! Seeded ground, and measurements that share no code with the crate.

use std::collections::HashMap;
use std::f64::consts::TAU;

use bevy_weighted_path::{
    CostTable, DVec2, DVec3, Geometry, Ground, MapPoint, Region, RouteRequest, WeightedMap,
};
use fastrand::Rng;

/// Every scene covers the square from 0 to this.
pub const SIZE: f64 = 24.0;
pub const TERRAINS: [&str; 4] = ["grass", "mud", "water", "wall"];

/// How many random cases a property tries. `TERRAIN_SEEDS` asks for a longer run, or a range such as `7..8`.
pub fn seeds(usual: u64) -> impl Iterator<Item = (u64, Rng)> {
    let usual = if cfg!(core_only) { usual.div_ceil(4) } else { usual };
    let asked = std::env::var("TERRAIN_SEEDS").unwrap_or_else(|_| usual.to_string());
    let (first, end) = asked.split_once("..").unwrap_or(("0", &asked));
    (first.parse().unwrap()..end.parse().unwrap()).map(|seed| (seed, Rng::with_seed(seed)))
}

pub fn walker() -> CostTable {
    CostTable::new().with("grass", 1.0).with("mud", 3.0).blocked("water").blocked("wall")
}

pub fn hovercraft() -> CostTable {
    walker().with("water", 0.5)
}

pub fn rectangle(terrain: &str, [left, bottom]: [f64; 2], [right, top]: [f64; 2]) -> Region {
    Region::new(terrain, [[left, bottom], [right, bottom], [right, top], [left, top]])
}

pub fn field() -> Ground {
    Ground::regions([rectangle("grass", [0.0; 2], [SIZE; 2])])
}

pub fn point(rng: &mut Rng) -> DVec2 {
    DVec2::new(rng.f64(), rng.f64()) * SIZE
}

/// A mesh of `cells` by `cells` squares, with a corner of each wherever `place` puts it.
pub fn lattice(
    cells: u32,
    place: impl Fn(DVec2) -> DVec3,
    mut terrain: impl FnMut() -> &'static str,
) -> Ground {
    let (mut vertices, mut triangles, mut names) = (Vec::new(), Vec::new(), Vec::new());
    for (x, y) in (0..=cells).flat_map(|y| (0..=cells).map(move |x| (x, y))) {
        let (here, above) = (vertices.len() as u32, vertices.len() as u32 + cells + 1);
        vertices.push(place(DVec2::new(x.into(), y.into()) * SIZE / f64::from(cells)));
        if x < cells && y < cells {
            triangles.extend([[here, here + 1, above + 1], [here, above + 1, above]]);
            names.extend([terrain(); 2]);
        }
    }
    Ground::mesh(vertices, triangles, names)
}

/// A bare field, a flat patchwork, hills or terraces, by turns.
pub fn ground(seed: u64, rng: &mut Rng) -> Ground {
    let phase = rng.f64() * TAU;
    let mut terrain = |rarity: usize| TERRAINS.get(rng.usize(..rarity)).copied().unwrap_or("grass");
    match seed % 4 {
        0 => field(),
        1 => lattice(24, |p| p.extend(0.0), || terrain(16)),
        2 => lattice(16, |p| p.extend((p.x / 2.0 + phase).sin() + (p.y / 3.0).cos()), || terrain(40)),
        _ => lattice(24, |p| p.extend((p.x / 6.0).floor() / 2.0), || terrain(60)),
    }
}

/// Half of these lie on the lattice, so that they touch each other and run along the ground's edges.
pub fn area(rng: &mut Rng) -> Region {
    let (terrain, centre) = (TERRAINS[rng.usize(..TERRAINS.len())], point(rng));
    let area = if rng.bool() {
        let size = DVec2::new(rng.u8(1..5).into(), rng.u8(1..5).into());
        rectangle(terrain, centre.floor().into(), (centre.floor() + size).into())
    } else {
        let (corners, start) = (rng.u8(3..9), rng.f64());
        let angle = |corner: u8| TAU * (start + f64::from(corner) / f64::from(corners));
        let star = Region::new(
            terrain,
            (0..corners).map(|i| centre + DVec2::from_angle(angle(i)) * (0.5 + 3.0 * rng.f64())),
        );
        if rng.bool() {
            star
        } else {
            star.with_hole([DVec2::X, DVec2::Y, -DVec2::ONE].map(|p| centre + p / 2.0))
        }
    };
    area.with_priority(rng.i32(0..3))
}

/// The edges at which the walkable ground ends, seen from above.
pub fn walls(geometry: &Geometry, costs: &CostTable) -> Vec<[DVec2; 2]> {
    let key = |point: DVec3| (point + 0.0).to_array().map(f64::to_bits);
    let walkable = geometry.faces().filter(|face| face.terrains().all(|name| costs.cost(name).is_some()));
    let sides = walkable.map(|face| face.corners()).flat_map(|[a, b, c]| [[a, b], [b, c], [c, a]]);
    let sides: HashMap<_, _> = sides.map(|ends| (ends.map(key), ends)).collect();
    let open = sides.iter().filter(|&(&[from, to], _)| !sides.contains_key(&[to, from]));
    open.map(|(_, ends)| ends.map(DVec3::truncate)).collect()
}

pub fn distance_to(point: DVec2, [from, to]: [DVec2; 2]) -> f64 {
    let t = (point - from).dot(to - from) / from.distance_squared(to).max(f64::MIN_POSITIVE);
    point.distance(from.lerp(to, t.clamp(0.0, 1.0)))
}

/// How near a segment comes to any of `walls`.
pub fn clearance([a, b]: [DVec2; 2], walls: &[[DVec2; 2]]) -> f64 {
    let straddles = |[p, q]: [DVec2; 2], [from, to]: [DVec2; 2]| {
        let side = |point: DVec2| (to - from).normalize_or_zero().perp_dot(point - from);
        side(p).min(side(q)) < -1e-9 && side(p).max(side(q)) > 1e-9
    };
    let gap = |&[c, d]: &[DVec2; 2]| {
        let ends =
            [distance_to(a, [c, d]), distance_to(b, [c, d]), distance_to(c, [a, b]), distance_to(d, [a, b])];
        let crosses = straddles([a, b], [c, d]) && straddles([c, d], [a, b]);
        if crosses { 0.0 } else { ends.into_iter().fold(f64::INFINITY, f64::min) }
    };
    walls.iter().map(gap).fold(f64::INFINITY, f64::min)
}

pub fn cost(map: &WeightedMap, from: impl Into<MapPoint>, to: impl Into<MapPoint>) -> Option<f64> {
    map.route(&RouteRequest::new(from, to)).ok().map(|route| route.cost())
}

/// Whether an agent's centre can be at `point` without being moved.
pub fn is_free(map: &WeightedMap, point: DVec2) -> bool {
    let route = map.route(&RouteRequest::new(point, point));
    route.is_ok_and(|route| route.points()[0].truncate().distance(point) < 1e-7)
}

#[track_caller]
pub fn assert_cost(found: Option<f64>, expected: Option<f64>, tolerance: f64, what: &str) {
    let is_close = match (found, expected) {
        (Some(found), Some(expected)) => (found - expected).abs() <= tolerance * expected,
        _ => found == expected,
    };
    assert!(is_close, "{what}: {found:?}, but expected {expected:?}");
}
