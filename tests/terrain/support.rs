//! Measurements that share no code with the crate.

use std::collections::{BTreeMap, HashMap};

use bevy_weighted_path::{
    CostTable, DVec2, DVec3, Geometry, GeometryFace, Region, RouteRequest, WeightedMap,
};
use fastrand::Rng;

pub const FORD: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/assets/ford.terrain.json");

/// How many random cases a property tries. `TERRAIN_SEEDS` asks for a longer run.
pub fn seeds(usual: u64) -> impl Iterator<Item = (u64, Rng)> {
    let usual = if cfg!(core_only) { usual.div_ceil(4) } else { usual };
    let count = std::env::var("TERRAIN_SEEDS").map_or(usual, |count| count.parse().unwrap());
    (0..count).map(|seed| (seed, Rng::with_seed(seed)))
}

pub fn random_point(rng: &mut Rng) -> DVec2 {
    DVec2::new(rng.f64(), rng.f64())
}

pub fn rectangle(terrain: &str, [left, bottom]: [f64; 2], [right, top]: [f64; 2]) -> Region {
    Region::new(terrain, [[left, bottom], [right, bottom], [right, top], [left, top]])
}

/// A face's terrains, joined by `+`.
pub fn label(face: &GeometryFace) -> String {
    face.terrains().collect::<Vec<_>>().join("+")
}

pub fn areas(geometry: &Geometry) -> BTreeMap<String, f64> {
    let mut areas = BTreeMap::new();
    geometry.faces().for_each(|face| *areas.entry(label(&face)).or_default() += face.area());
    areas
}

#[track_caller]
pub fn assert_areas(geometry: &Geometry, expected: &[(&str, f64)]) {
    let found = areas(geometry);
    assert_eq!(found.len(), expected.len(), "{found:?}");
    expected.iter().for_each(|&(name, area)| assert_close(found[name], area, 1e-9, name));
}

#[track_caller]
pub fn assert_close(found: f64, expected: f64, tolerance: f64, what: &str) {
    assert!(
        (found - expected).abs() <= tolerance * expected.abs(),
        "{what}: {found}, but expected {expected}"
    );
}

/// The labels of the faces straight above or below a point.
pub fn labels_at(geometry: &Geometry, point: DVec2) -> Vec<String> {
    let covers = |face: &GeometryFace| winding(&face.corners().map(DVec3::truncate), point) != 0;
    geometry.faces().filter(covers).map(|face| label(&face)).collect()
}

pub fn sides<T: Copy>(ring: &[T]) -> impl Iterator<Item = (T, T)> {
    (0..ring.len()).map(|corner| (ring[corner], ring[(corner + 1) % ring.len()]))
}

/// The height at which a side passes `x`, if it does.
pub fn height_at((a, b): (DVec2, DVec2), x: f64) -> Option<f64> {
    ((a.x <= x) != (b.x <= x)).then(|| a.y + (b.y - a.y) * (x - a.x) / (b.x - a.x))
}

pub fn winding(ring: &[DVec2], point: DVec2) -> i32 {
    let below = sides(ring).filter(|&side| height_at(side, point.x).is_some_and(|y| y < point.y));
    below.map(|(a, b)| if a.x < b.x { 1 } else { -1 }).sum()
}

/// The length of the sides that do not pair up. A crack, a fold or a wrong winding adds to it.
pub fn open_length(geometry: &Geometry) -> f64 {
    let key = |point: DVec3| (point + 0.0).to_array().map(f64::to_bits);
    let all: Vec<_> = geometry.faces().flat_map(|face| Vec::from_iter(sides(&face.corners()))).collect();
    let mut counts = HashMap::new();
    all.iter().for_each(|&(a, b)| *counts.entry((key(a), key(b))).or_insert(0) += 1);
    let is_single = |a, b| counts.get(&(key(a), key(b))) == Some(&1);
    all.iter().filter(|&&(a, b)| !(is_single(a, b) && is_single(b, a))).map(|(a, b)| a.distance(*b)).sum()
}

pub fn cost_between(geometry: &Geometry, costs: &CostTable, from: DVec2, to: DVec2) -> Option<f64> {
    let map = WeightedMap::new(geometry.clone(), costs).unwrap();
    map.route(&RouteRequest::new(from, to)).ok().map(|route| route.cost())
}

/// A mesh, in the parts that `Ground::mesh` takes.
#[derive(Clone, Default)]
pub struct Mesh {
    pub vertices: Vec<DVec3>,
    pub triangles: Vec<[u32; 3]>,
    pub terrain: Vec<&'static str>,
}

impl Mesh {
    /// Covers the square from 0 to `cells`, with hills up to `height` and a random terrain on each triangle.
    pub fn hills(rng: &mut Rng, cells: u32, height: f64, terrains: &[&'static str]) -> Self {
        let mut mesh = Self::default();
        for (x, y) in (0..=cells).flat_map(|y| (0..=cells).map(move |x| (x, y))) {
            let here = mesh.vertices.len() as u32;
            mesh.vertices.push(DVec3::new(x.into(), y.into(), height * rng.f64()));
            if x < cells && y < cells {
                let above = here + cells + 1;
                mesh.triangles.extend([[here, here + 1, above + 1], [here, above + 1, above]]);
                mesh.terrain.extend([(); 2].map(|()| terrains[rng.usize(..terrains.len())]));
            }
        }
        mesh
    }

    /// Adds a triangle with vertices of its own.
    pub fn add(&mut self, corners: [impl Into<DVec3>; 3], terrain: &'static str) {
        let first = self.vertices.len() as u32;
        self.vertices.extend(corners.map(Into::into));
        self.triangles.push([first, first + 1, first + 2]);
        self.terrain.push(terrain);
    }

    pub fn add_quad(&mut self, [a, b, c, d]: [[f64; 3]; 4], terrain: &'static str) {
        self.add([a, b, c], terrain);
        self.add([a, c, d], terrain);
    }

    pub fn ground(&self) -> bevy_weighted_path::Ground {
        bevy_weighted_path::Ground::mesh(self.vertices.clone(), self.triangles.clone(), &self.terrain)
    }
}
