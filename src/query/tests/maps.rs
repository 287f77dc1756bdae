//! Seeded random maps. They are also kept as plain triangles, so that the reference implementations share no
//! code with the search.

use fastrand::Rng;
use glam::{DVec2, DVec3};
use spade::{DelaunayTriangulation, Point2, Triangulation};

use crate::{CostTable, Ground, WeightedMap};

pub struct Sample {
    pub vertices: Vec<DVec3>,
    /// The walkable triangles, with their weights.
    pub triangles: Vec<([u32; 3], f64)>,
    pub map: WeightedMap,
}

/// A point, and one triangle that holds it.
#[derive(Clone, Copy, Debug)]
pub struct Spot {
    pub triangle: usize,
    pub shares: [f64; 3],
    pub position: DVec3,
}

const NAMES: [&str; 5] = ["a", "b", "c", "d", "wall"];

/// Each seed gives another kind of map. Those on an integer lattice are full of ties.
pub fn sample(seed: u64) -> (Sample, Rng) {
    let mut rng = Rng::with_seed(seed);
    let weights = match rng.usize(..5) {
        0 => [1.0, 2.0, 3.0, 4.0],
        1 => [1.0, 2f64.sqrt(), 2.0, 1.25],
        2 => [1.0; 4],
        3 => [0.01, 1.0, 1.001, 300.0],
        _ => std::array::from_fn(|_| 0.5 + 5.0 * rng.f64()),
    };
    priced_sample(seed, rng, weights)
}

/// The same kinds of map, with costs from a millionth to a million.
pub fn extreme_sample(seed: u64) -> (Sample, Rng) {
    let mut rng = Rng::with_seed(seed);
    let mut weights = [1e-6, 1e6, 10f64.powi(rng.i32(-6..=6)), 10f64.powf(12.0 * rng.f64() - 6.0)];
    rng.shuffle(&mut weights[..2]);
    priced_sample(seed, rng, weights)
}

fn priced_sample(seed: u64, mut rng: Rng, weights: [f64; 4]) -> (Sample, Rng) {
    let costs =
        NAMES.iter().zip(weights).fold(CostTable::new().blocked("wall"), |all, (&name, w)| all.with(name, w));
    let (vertices, triangles) = match seed % 6 {
        0 => scatter(&mut rng, |rng| DVec3::new(10.0 * rng.f64(), 10.0 * rng.f64(), 0.0)),
        1 => scatter(&mut rng, |rng| DVec3::new(rng.u8(..8).into(), rng.u8(..8).into(), 0.0)),
        2 => scatter(&mut rng, |rng| DVec3::new(10.0 * rng.f64(), 10.0 * rng.f64(), 2.0 * rng.f64())),
        3 => scatter(&mut rng, |rng| {
            DVec3::new(rng.u8(..8).into(), rng.u8(..8).into(), (rng.u8(..5) / 4).into())
        }),
        4 => planet(&mut rng),
        _ => return (tiles(&mut rng, &costs), rng),
    };
    let terrains = patches(&mut rng, triangles.len());
    let ground = Ground::mesh(vertices.clone(), triangles.clone(), terrains.iter().map(|&t| NAMES[t]));
    (Sample::new(ground, &costs, vertices, triangles, &terrains), rng)
}

/// Random terrains in runs, so that there are large regions as well as small ones. The first terrain is
/// always walkable.
fn patches(rng: &mut Rng, count: usize) -> Vec<usize> {
    let (change, kinds) = ([0.15, 0.5, 1.0][rng.usize(..3)], rng.usize(2..=4));
    let mut terrain = 0;
    let mut next = |index| {
        if index > 0 && rng.f64() < change {
            terrain = if rng.f64() < 0.15 { 4 } else { rng.usize(..kinds) };
        }
        terrain
    };
    (0..count).map(&mut next).collect()
}

fn scatter(rng: &mut Rng, point: impl Fn(&mut Rng) -> DVec3) -> (Vec<DVec3>, Vec<[u32; 3]>) {
    let mut delaunay = DelaunayTriangulation::<Point2<f64>>::new();
    let mut vertices = Vec::new();
    for _ in 0..rng.usize(12..45) {
        let p = point(rng);
        if delaunay.insert(Point2::new(p.x, p.y)).unwrap().index() == vertices.len() {
            vertices.push(p);
        }
    }
    (vertices, delaunay.inner_faces().map(|face| face.vertices().map(|v| v.index() as u32)).collect())
}

fn planet(rng: &mut Rng) -> (Vec<DVec3>, Vec<[u32; 3]>) {
    let (rings, around, roughness) = (rng.u32(2..6), rng.u32(4..8), [0.0, 0.3][rng.usize(..2)]);
    let mut vertices = vec![DVec3::Z, DVec3::NEG_Z];
    let mut triangles = Vec::new();
    let at = |ring: u32, step: u32| 2 + ring * around + step % around;
    for (ring, step) in (0..rings).flat_map(|ring| (0..around).map(move |step| (ring, step))) {
        let down = DVec2::from_angle(std::f64::consts::PI * f64::from(ring + 1) / f64::from(rings + 1));
        let round = DVec2::from_angle(std::f64::consts::TAU * f64::from(step) / f64::from(around));
        vertices.push((round * down.y).extend(down.x) * (1.0 + roughness * rng.f64()));
        let (here, next) = (at(ring, step), at(ring, step + 1));
        if ring == 0 {
            triangles.push([0, here, next]);
        }
        if ring + 1 == rings {
            triangles.push([1, next, here]);
        } else {
            triangles.extend([
                [here, at(ring + 1, step), next],
                [next, at(ring + 1, step), at(ring + 1, step + 1)],
            ]);
        }
    }
    (vertices, triangles)
}

fn tiles(rng: &mut Rng, costs: &CostTable) -> Sample {
    let size = rng.u32(3..9);
    let cells = patches(rng, (size * size) as usize);
    let letter = |terrain: usize| NAMES[terrain].chars().next().unwrap();
    let rows = cells.chunks(size as usize).map(|row| row.iter().map(|&t| letter(t)).collect::<String>());
    let ground = Ground::grid((0..NAMES.len()).map(|t| (letter(t), NAMES[t])), rows, 1.0);
    let corners =
        (0..(size + 1).pow(2)).map(|i| DVec3::new((i % (size + 1)).into(), (i / (size + 1)).into(), 0.0));
    let triangles = (0..size * size).flat_map(|cell| {
        let low = cell + cell / size;
        [[low, low + 1, low + size + 2], [low, low + size + 2, low + size + 1]]
    });
    let terrains: Vec<_> = cells.iter().flat_map(|&terrain| [terrain; 2]).collect();
    Sample::new(ground, costs, corners.collect(), triangles.collect(), &terrains)
}

impl Sample {
    fn new(
        ground: Ground,
        costs: &CostTable,
        vertices: Vec<DVec3>,
        all: Vec<[u32; 3]>,
        terrains: &[usize],
    ) -> Self {
        let triangles =
            all.into_iter().zip(terrains).filter_map(|(t, &name)| Some((t, costs.cost(NAMES[name])?)));
        Self {
            vertices,
            triangles: triangles.collect(),
            map: WeightedMap::new(ground.build().unwrap(), costs).unwrap(),
        }
    }

    pub fn corners(&self, triangle: usize) -> [DVec3; 3] {
        self.triangles[triangle].0.map(|vertex| self.vertices[vertex as usize])
    }

    /// A random walkable point, which is often on a vertex, on an edge, or very near an edge.
    pub fn spot(&self, rng: &mut Rng) -> Spot {
        let triangle = rng.usize(..self.triangles.len());
        let mut shares = match rng.usize(..8) {
            0 => [1.0, 0.0, 0.0],
            1 => [1.0, 1.0, 0.0],
            2 => [rng.f64(), rng.f64(), 0.0],
            3 => [rng.f64(), rng.f64(), 10f64.powi(-rng.i32(3..14))],
            4 => [2.0, 1.0, 1.0],
            _ => [rng.f64(), rng.f64(), rng.f64()],
        };
        rng.shuffle(&mut shares);
        let shares = shares.map(|share| share / shares.iter().sum::<f64>());
        let position = self.corners(triangle).iter().zip(shares).map(|(&corner, share)| corner * share).sum();
        Spot { triangle, shares, position }
    }
}
