//! Builds a mesh, then routes on it, with a radius, links, hubs and far-flung costs.

#![no_main]

use arbitrary::Arbitrary;
use bevy_weighted_path::{CostTable, DVec3, Ground, LevelRules, Link, Region, WeightedMap};
use libfuzzer_sys::fuzz_target;

/// The last is blocked.
const TERRAINS: [&str; 4] = ["a", "b", "c", "wall"];
const COSTS: [f64; 8] = [1.0, 3.0, 0.5, 1.001, 1e-6, 1e-3, 1e3, 1e6];
const RADII: [f64; 8] = [0.0, 0.0, 0.0, 1e-6, 0.01, 0.25, 0.5, 1.0];
const NUDGES: [f64; 8] = [1e-15, 1e-12, 1e-9, 1e-6, 1e-5, 1e-3, 0.1, 1e4];

/// Mostly on a small lattice, or just off it, where shapes touch.
#[derive(Arbitrary, Clone, Copy, Debug)]
struct Point([u8; 3]);

impl Point {
    fn place(self) -> DVec3 {
        let coordinate = |bits: u8| {
            f64::from(bits & 7) + if bits >= 192 { NUDGES[usize::from(bits >> 3 & 7)] } else { 0.0 }
        };
        DVec3::from(self.0.map(coordinate)) * DVec3::new(1.0, 1.0, 0.3)
    }
}

#[derive(Arbitrary, Debug)]
enum Rules {
    None,
    Usual,
    AnySlope,
    Climbing,
    Chosen { step: u8, headroom: u8 },
}

#[derive(Arbitrary, Debug)]
struct Area {
    terrain: u8,
    points: [Point; 3],
    is_line: bool,
    has_range: bool,
}

#[derive(Arbitrary, Debug)]
struct Jump {
    ends: [Point; 2],
    cost: u8,
    is_one_way: bool,
}

#[derive(Arbitrary, Debug)]
struct Input {
    rules: Rules,
    ends: [u8; 2],
    costs: [u8; 3],
    radius: u8,
    has_landmarks: bool,
    links: [Option<Jump>; 2],
    areas: [Option<Area>; 2],
    /// The byte gives the terrain and the priority.
    triangles: Vec<([Point; 3], u8)>,
}

fn pick<T: Copy>(choices: &[T], bits: u8) -> T {
    choices[usize::from(bits) % choices.len()]
}

impl Jump {
    fn link(&self) -> Link {
        let link = Link::new(self.ends[0].place(), self.ends[1].place(), pick(&COSTS, self.cost));
        if self.is_one_way { link.one_way() } else { link }
    }
}

impl Area {
    fn region(&self) -> Region {
        let (name, points) = (pick(&TERRAINS, self.terrain), self.points.map(Point::place));
        let plan = points.map(DVec3::truncate);
        let region = if self.is_line { Region::line(name, plan, 1.0) } else { Region::new(name, plan) };
        if self.has_range { region.with_height_range(points[0].z, points[0].z + points[1].z) } else { region }
    }
}

impl Input {
    fn costs(&self) -> CostTable {
        let priced = TERRAINS.into_iter().zip(self.costs);
        priced.fold(CostTable::new().blocked("wall"), |table, (name, bits)| {
            table.with(name, pick(&COSTS, bits))
        })
    }

    fn ground(&self) -> Ground {
        let vertices = self.triangles.iter().flat_map(|(corners, _)| corners.map(Point::place)).collect();
        let triangles =
            (0..self.triangles.len() as u32).map(|face| [0, 1, 2].map(|at| 3 * face + at)).collect();
        let mesh =
            Ground::mesh(vertices, triangles, self.triangles.iter().map(|&(_, bits)| pick(&TERRAINS, bits)))
                .with_priorities(self.triangles.iter().map(|&(_, bits)| i32::from(bits >> 7)));
        let ground = self.areas.iter().flatten().map(Area::region).fold(mesh, Ground::with_area);
        let usual = LevelRules::default();
        let rules = match self.rules {
            Rules::None => return ground,
            Rules::Usual => usual,
            Rules::AnySlope => usual.with_slope_limit(None),
            Rules::Climbing => usual.with_steep_terrain("b"),
            Rules::Chosen { step, headroom } => {
                usual.with_step_height(f64::from(step) / 100.0).with_headroom(f64::from(headroom) / 100.0)
            }
        };
        // Voxels take seconds over a vast triangle, which would leave no time to fuzz the search.
        let is_vast = self.triangles.iter().flat_map(|it| it.0).any(|it| it.place().max_element() > 100.0);
        ground.with_level_rules(if is_vast { rules.with_exact() } else { rules })
    }
}

fuzz_target!(|input: Input| {
    let Ok(geometry) = input.ground().build() else { return };
    let (costs, links) = (input.costs(), Vec::from_iter(input.links.iter().flatten().map(Jump::link)));
    let Ok(map) = WeightedMap::with_radius(geometry, &costs, pick(&RADII, input.radius)) else { return };
    let map = map.with_links(links.iter().copied()).expect("the links are valid");
    let map = if input.has_landmarks { map.with_landmarks() } else { map };
    // A field does not use hubs, so this checks routes by hubs against it.
    for map in [map.with_hubs(), map] {
        fuzz::check_map(&map, &costs, &links, input.ends.map(usize::from));
    }
});
