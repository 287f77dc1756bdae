//! Builds a level with voxels, in steps and at once, and routes on it with a radius.

#![no_main]

use arbitrary::Arbitrary;
use bevy_weighted_path::{CostTable, DVec2, DVec3, Geometry, Ground, LevelRules, Region, WeightedMap};
use libfuzzer_sys::fuzz_target;

/// The last is blocked.
const TERRAINS: [&str; 4] = ["a", "b", "c", "wall"];
const CELLS: [f64; 8] = [0.1, 0.1, 0.15, 0.25, 0.5, 1.0, 3.0, 1e-9];
const RADII: [f64; 8] = [0.0, 0.0, 1e-6, 0.01, 0.1, 0.3, 0.3, 1.0];
const NUDGES: [f64; 8] = [1e-12, 1e-6, 1e-3, 0.0618, 0.1, 0.37, 0.5, 9.0];
/// A tile ends near 0, so most of these put the level on several.
const OFFSETS: [f64; 4] = [0.0, -3.0, -3.0382, 5e6];

/// On a small lattice, or just off it.
#[derive(Arbitrary, Clone, Copy, Debug)]
struct Point([u8; 3]);

impl Point {
    fn place(self) -> DVec3 {
        let coordinate = |bits: u8| {
            f64::from(bits & 7) + if bits >= 128 { NUDGES[usize::from(bits >> 3 & 7)] } else { 0.0 }
        };
        DVec3::from(self.0.map(coordinate)) * DVec3::new(1.0, 1.0, 0.35)
    }
}

#[derive(Arbitrary, Debug)]
enum Shape {
    Triangle([Point; 3]),
    /// Between two opposite corners, and turned about the first.
    Block([Point; 2], u8),
}

impl Shape {
    fn triangles(&self) -> Vec<[DVec3; 3]> {
        let (first, size, turn) = match *self {
            Self::Triangle(corners) => return vec![corners.map(Point::place)],
            Self::Block([a, b], turn) => {
                (a.place(), b.place() - a.place(), DVec2::from_angle(f64::from(turn >> 4)))
            }
        };
        let corner = |bits: usize| {
            let offset = size * DVec3::from([1, 2, 4].map(|bit| f64::from(bits & bit != 0)));
            first + turn.rotate(offset.truncate()).extend(offset.z)
        };
        let quads = [[0, 2, 3, 1], [4, 5, 7, 6], [0, 1, 5, 4], [2, 6, 7, 3], [0, 4, 6, 2], [1, 3, 7, 5]];
        quads.into_iter().flat_map(|[a, b, c, d]| [[a, b, c], [a, c, d]]).map(|it| it.map(corner)).collect()
    }
}

#[derive(Arbitrary, Debug)]
struct Input {
    /// `None` leaves the choice to the default.
    cell: Option<u8>,
    step_and_headroom: Option<[u8; 2]>,
    is_climbing: bool,
    offset: u8,
    radius: u8,
    ends: [u8; 2],
    area: Option<(u8, [Point; 3])>,
    shapes: Vec<(u8, Shape)>,
}

fn pick<T: Copy, const N: usize>(values: [T; N], choice: u8) -> T {
    values[usize::from(choice) % N]
}

impl Input {
    fn ground(&self) -> Ground {
        let offset = DVec3::splat(pick(OFFSETS, self.offset));
        let pieces =
            self.shapes.iter().flat_map(|(kind, shape)| shape.triangles().into_iter().map(|it| (*kind, it)));
        let (kinds, triangles): (Vec<u8>, Vec<[DVec3; 3]>) = pieces.unzip();
        let vertices = Vec::from_iter(triangles.iter().flatten().map(|corner| corner + offset));
        let corners =
            (0..vertices.len() as u32).step_by(3).map(|first| [first, first + 1, first + 2]).collect();

        let rules =
            self.cell.into_iter().fold(LevelRules::default(), |it, cell| it.with_voxels(pick(CELLS, cell)));
        let rules = self.step_and_headroom.into_iter().fold(rules, |rules, [step, headroom]| {
            rules.with_step_height(f64::from(step) / 128.0).with_headroom(f64::from(headroom) / 64.0)
        });
        let rules = if self.is_climbing { rules.with_steep_terrain("c") } else { rules };
        let area = self.area.map(|(terrain, corners)| {
            Region::new(pick(TERRAINS, terrain), corners.map(|corner| (corner.place() + offset).truncate()))
        });
        let ground = Ground::mesh(vertices, corners, kinds.iter().map(|&kind| pick(TERRAINS, kind)));
        let ground =
            ground.with_priorities(kinds.iter().map(|&kind| i32::from(kind >> 7))).with_level_rules(rules);
        area.into_iter().fold(ground, Ground::with_area)
    }
}

fn corners(geometry: &Geometry) -> Vec<[DVec3; 3]> {
    geometry.faces().map(|face| face.corners()).collect()
}

fuzz_target!(|input: Input| {
    let mut builder = input.ground().into_builder();
    let Some(Ok(geometry)) = std::iter::repeat_with(|| builder.step()).flatten().next() else { return };
    if input.offset >= 224 {
        assert_eq!(input.ground().build().map(|at_once| corners(&at_once)), Ok(corners(&geometry)));
    }
    if geometry.level_report().is_none_or(|report| report.cell_size().is_none()) {
        return;
    }
    let costs = CostTable::new().with("a", 1.0).with("b", 3.0).with("c", 0.5).blocked("wall");
    let map =
        WeightedMap::with_radius(geometry, &costs, pick(RADII, input.radius)).expect("margins can be cut");
    fuzz::check_map(&map, &costs, &[], input.ends.map(usize::from));
});
