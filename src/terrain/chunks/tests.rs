//! Worlds that change chunk by chunk, against the same worlds built from nothing.

use std::collections::BTreeMap;
use std::sync::Arc;

use fastrand::Rng;
use glam::{DVec2, DVec3, IVec2};

use super::{Chunk, ChunkedGround, WorldSettings};
use crate::{CostTable, EditableGround, Ground, LevelRules, Region, RouteRequest, WeightedMap};

const SIDE: f64 = 12.0;
const WELD: f64 = 2e-5;

fn hill(point: DVec2) -> f64 {
    (point.x * 0.21).sin() * (point.y * 0.17).cos() * 1.5
}

fn terrain(place: IVec2, cells: u32, height: impl Fn(DVec2) -> f64) -> Arc<Chunk> {
    let point = |number: u32| {
        let cell = DVec2::new((number % (cells + 1)).into(), (number / (cells + 1)).into());
        let point = (place.as_dvec2() + cell / f64::from(cells)) * SIDE;
        point.extend(height(point))
    };
    let firsts = (0..cells * cells).map(|cell| cell + cell / cells);
    let triangles =
        Vec::from_iter(firsts.flat_map(|a| [[a, a + 1, a + cells + 2], [a, a + cells + 2, a + cells + 1]]));
    let names = Vec::from_iter(triangles.iter().map(|it| {
        if (point(it[0]).x * 0.4).sin() + (point(it[0]).y * 0.3).sin() > 1.2 { "mud" } else { "grass" }
    }));
    let ground = Ground::mesh((0..(cells + 1).pow(2)).map(point).collect(), triangles, names);
    Arc::new(Chunk::new(&ground.with_weld_distance(WELD)).unwrap())
}

/// A turned box, sunk into the hills.
fn block(centre: DVec2, half: DVec2, angle: f64, height: f64) -> Arc<Chunk> {
    let corner = |number: u32| {
        let sign = DVec2::new([-1.0, 1.0][number as usize & 1], [-1.0, 1.0][number as usize >> 1 & 1]);
        (centre + DVec2::from_angle(angle).rotate(sign * half))
            .extend(hill(centre) + [-2.0, height][number as usize >> 2])
    };
    let quads = [[0, 2, 3, 1], [4, 5, 7, 6], [0, 1, 5, 4], [2, 6, 7, 3], [0, 4, 6, 2], [1, 3, 7, 5]];
    let triangles = quads.into_iter().flat_map(|[a, b, c, d]| [[a, b, c], [a, c, d]]).collect();
    let ground = Ground::mesh((0..8).map(corner).collect(), triangles, ["stone"; 12]);
    Arc::new(Chunk::new(&ground.with_weld_distance(WELD)).unwrap())
}

fn costs() -> CostTable {
    CostTable::new().with("grass", 1.0).with("mud", 3.0).with("stone", 0.8).blocked("wall")
}

struct World {
    settings: WorldSettings,
    radius: f64,
    chunks: BTreeMap<u64, Arc<Chunk>>,
    areas: BTreeMap<u64, Region>,
    chunked: ChunkedGround,
    editable: Option<EditableGround>,
    map: Option<WeightedMap>,
}

impl World {
    fn new(rules: LevelRules, height_tolerance: f64, radius: f64) -> Self {
        let settings =
            WorldSettings { has_height: true, level_rules: Some(rules), height_tolerance, choice: None };
        let (chunks, areas, chunked) = Default::default();
        Self { settings, radius, chunks, areas, chunked, editable: None, map: None }
    }

    fn with_hills(mut self, side: i32) -> Self {
        (0..side * side).for_each(|it| self.load(IVec2::new(it % side - 1, it / side - 1), 12, hill));
        self
    }

    fn id(place: IVec2) -> u64 {
        (1000 * (place.x + 10) + place.y + 10) as u64
    }

    fn load(&mut self, place: IVec2, cells: u32, height: impl Fn(DVec2) -> f64) {
        self.chunks.insert(Self::id(place), terrain(place, cells, height));
    }

    fn update(&mut self) -> WeightedMap {
        self.chunked.set_chunks(self.chunks.clone());
        let mut update = self.chunked.update(self.settings.clone()).expect("it is large enough for zones");
        let zoned =
            std::iter::repeat_with(|| update.step(&mut self.chunked)).flatten().next().unwrap().unwrap();
        let editable = self.editable.get_or_insert_with(|| EditableGround::new(zoned.summary.clone()));
        editable.set_zones(zoned);
        self.areas.iter().for_each(|(&id, area)| editable.set_area(id, area.clone()).unwrap());
        let snapshot = editable.build().unwrap();
        let map = match &self.map {
            Some(old) => old.updated(&snapshot).unwrap().with_landmarks_of(old),
            None => WeightedMap::from_snapshot(&snapshot, &costs(), self.radius).unwrap(),
        };
        self.map.insert(map).clone()
    }

    fn zoned_from_nothing(&self) -> WeightedMap {
        let empty = Self::new(LevelRules::default(), 0.0, self.radius);
        Self {
            settings: self.settings.clone(),
            chunks: self.chunks.clone(),
            areas: self.areas.clone(),
            ..empty
        }
        .update()
    }

    /// With no zones and no height tolerance.
    fn whole(&self) -> WeightedMap {
        let ground = self.chunked.whole(&WorldSettings { height_tolerance: 0.0, ..self.settings.clone() });
        let geometry = self.areas.values().cloned().fold(ground, Ground::with_area).build().unwrap();
        WeightedMap::with_radius(geometry, &costs(), self.radius).unwrap()
    }

    fn change(&mut self, rng: &mut Rng, has_blocks: bool) {
        let place = IVec2::new(rng.i32(-1..3), rng.i32(-1..3));
        let centre = (place.as_dvec2() + 0.25 + DVec2::new(rng.f64(), rng.f64()) / 2.0) * SIDE;
        match rng.u8(0..if has_blocks { 7 } else { 5 }) {
            0 => drop(self.chunks.remove(&Self::id(place))),
            1 => self.load(place, [3, 6, 12][rng.usize(..3)], hill),
            2 | 3 => {
                self.load(place, 12, |point| hill(point) - 0.3 * (2.5 - point.distance(centre)).max(0.0))
            }
            4 => {
                let name = ["wall", "mud"][rng.usize(..2)];
                let line = [centre, centre + DVec2::from_angle(rng.f64() * 7.0) * 9.0];
                self.areas.insert(rng.u64(..3), Region::line(name, line, 1.0));
            }
            _ => {
                let block =
                    block(centre + 4.0, DVec2::new(4.0, 1.0), rng.f64() * 7.0, [0.2, 3.0][rng.usize(..2)]);
                self.chunks.insert(rng.u64(..4), block);
            }
        }
    }
}

/// The cost on `map` over that on `reference`, for seeded pairs of points. Both must connect the same pairs.
fn ratios(map: &WeightedMap, reference: &WeightedMap, rng: &mut Rng) -> Vec<f64> {
    let mut point = || reference.random_point(rng.u64(..)).unwrap();
    let requests = Vec::from_iter((0..6).map(|_| RouteRequest::new(point(), point())));
    let ratio = |request| match (map.route(request), reference.route(request)) {
        (Ok(ours), Ok(theirs)) => Some(ours.cost() / theirs.cost()),
        (ours, theirs) => {
            assert_eq!(ours.err(), theirs.err(), "{request:?}");
            None
        }
    };
    requests.iter().filter_map(ratio).collect()
}

fn assert_within(ratios: Vec<f64>, [least, most]: [f64; 2], case: &str) {
    assert!(ratios.iter().all(|ratio| (1.0 - least..=1.0 + most).contains(ratio)), "{case}: {ratios:?}");
}

fn seeds(usual: u64) -> std::ops::Range<u64> {
    let usual = if cfg!(core_only) { usual.div_ceil(2) } else { usual };
    0..std::env::var("TERRAIN_SEEDS").map_or(usual, |count| count.parse().unwrap())
}

fn border_length(map: &WeightedMap) -> f64 {
    map.borders().map(|[from, to]| (to - from).truncate().length()).sum()
}

#[test]
fn loads_unloads_and_digs_give_the_costs_of_one_mesh_built_from_nothing() {
    for seed in seeds(4) {
        let (mut rng, radius) = (Rng::with_seed(seed), [0.0, 0.4][seed as usize % 2]);
        let mut world = World::new(LevelRules::default().with_exact(), 0.0, radius).with_hills(3);
        for round in 0..3 {
            let (map, case) = (world.update(), format!("seed {seed}, round {round}"));
            assert_within(ratios(&map, &world.zoned_from_nothing(), &mut rng), [1e-7; 2], &case);
            let whole = world.whole();
            assert_within(
                ratios(&map, &whole, &mut rng),
                [if radius == 0.0 { 1e-6 } else { 1e-3 }; 2],
                &case,
            );
            assert!(radius > 0.0 || (border_length(&map) - border_length(&whole)).abs() < 0.01, "{case}");
            (0..3).for_each(|_| world.change(&mut rng, seed % 4 >= 2));
        }
    }
}

#[test]
fn zones_with_a_height_tolerance_join_and_stay_near_the_optimum() {
    for seed in seeds(2) {
        let mut rng = Rng::with_seed(seed);
        let mut world = World::new(LevelRules::default().with_exact(), 0.1, 0.0).with_hills(3);
        for round in 0..3 {
            let (map, whole, case) = (world.update(), world.whole(), format!("seed {seed}, round {round}"));
            assert!(map.geometry().faces().len() < whole.geometry().faces().len(), "{case}");
            assert!((border_length(&map) - border_length(&whole)).abs() < 0.01, "{case}");
            assert_within(ratios(&map, &world.zoned_from_nothing(), &mut rng), [1e-7; 2], &case);
            assert_within(ratios(&map, &whole, &mut rng), [1e-6, 5e-3], &case);
            (0..2).for_each(|_| world.change(&mut rng, seed % 2 == 1));
        }
    }
}

#[test]
fn zones_of_a_heightfield_keep_its_grid_and_lay_paths_on_it_round_a_missing_chunk() {
    let mut world = World::new(LevelRules::default(), 0.1, 0.0).with_hills(3);
    world.chunks.remove(&World::id(IVec2::ZERO));
    let (map, whole) = (world.update(), world.whole());
    let details = world.chunked.zones.values().filter_map(|zone| zone.geometry.as_ref()?.detail.as_ref());
    let bytes = details.map(|detail| detail.heap_bytes()).sum::<usize>();
    // As triangles, the surface would take 36 bytes a face.
    assert!((1..20 * whole.geometry().faces().len()).contains(&bytes), "{bytes}");
    for seed in 0..40 {
        let [from, to] = [0, 1].map(|end| whole.random_point(2 * seed + end).unwrap());
        for &[from, to] in map.route(&RouteRequest::new(from, to)).unwrap().points().array_windows() {
            for point in [from, from.lerp(to, 0.4)] {
                assert!(whole.nearest(point).unwrap().distance(point) < 1e-6, "{point}");
            }
        }
    }
}

#[test]
fn zones_of_voxels_join_and_give_the_costs_of_zones_built_from_nothing() {
    for seed in seeds(1) {
        let mut rng = Rng::with_seed(seed);
        let mut world = World::new(LevelRules::default().with_voxels(0.2), 0.0, 0.0).with_hills(3);
        assert_eq!(world.update().part_count(), 1);
        assert_within(ratios(&world.update(), &world.whole(), &mut rng), [0.03; 2], "whole");
        assert_within(
            vec![border_length(&world.update()) / border_length(&world.whole())],
            [0.03; 2],
            "borders",
        );
        (0..4).for_each(|_| world.change(&mut rng, true));
        assert_within(ratios(&world.update(), &world.zoned_from_nothing(), &mut rng), [1e-7; 2], "changed");
    }
}

#[test]
fn a_dig_leaves_the_far_zones_as_they_were() {
    let mut world = World::new(LevelRules::default(), 0.0, 0.0).with_hills(6);
    let zones =
        |world: &World| Vec::from_iter(world.chunked.zones.values().filter_map(|it| it.geometry.clone()));
    world.update();
    assert!(world.chunked.is_mostly_heightfields());
    let before = zones(&world);
    world.load(IVec2::ONE, 12, |point| {
        hill(point) - 0.3 * (2.0 - point.distance(DVec2::splat(18.0))).max(0.0)
    });
    world.update();
    let new = zones(&world).iter().filter(|zone| !before.iter().any(|old| Arc::ptr_eq(old, zone))).count();
    assert!(before.len() > 20 && (1..=4).contains(&new), "{new} of {}", before.len());
}

#[test]
fn a_dig_keeps_the_tiles_of_its_zones_that_it_does_not_touch() {
    let mut world = World::new(LevelRules::default(), 0.0, 0.0).with_hills(3);
    world.update();
    let before = world.editable.as_mut().unwrap().build().unwrap();
    world.load(IVec2::ZERO, 12, |point| {
        hill(point) - 0.3 * (1.5 - point.distance(DVec2::splat(5.0))).max(0.0)
    });
    let dug = world.update();
    let after = world.editable.as_mut().unwrap().build().unwrap();
    let kept = after.mesh().tiles_kept_from(before.mesh()).unwrap();
    assert_eq!(kept.iter().filter(|&&is_kept| !is_kept).count(), 1, "of {}", kept.len());
    let bottom = DVec2::splat(5.0).extend(hill(DVec2::splat(5.0)) - 0.45);
    assert!(dug.nearest(bottom).unwrap().distance(bottom) < 1e-9);
}

#[test]
fn ground_that_is_raised_and_lowered_again_parts_from_its_neighbours_and_joins_them() {
    for radius in [0.0, 0.4] {
        let (mut world, mut rng) =
            (World::new(LevelRules::default(), 0.0, radius).with_hills(3), Rng::with_seed(1));
        for (lift, parts) in [(0.0, 1), (5.0, 2), (9.0, 2), (0.0, 1)] {
            world.load(IVec2::ZERO, 12, |point| hill(point) + lift);
            let (map, fresh) = (world.update(), world.zoned_from_nothing());
            assert_eq!(map.part_count(), parts);
            assert!((border_length(&map) - border_length(&fresh)).abs() < 1e-6, "lifted by {lift}");
            assert_within(ratios(&map, &fresh, &mut rng), [1e-7; 2], "lifted");
        }
    }
}

#[test]
fn a_crack_deeper_than_a_step_between_chunks_of_different_detail_is_closed() {
    let ridge = |point: DVec2| 2.0 * (point.y * std::f64::consts::PI / 6.0).sin().powi(2) / 2.5;
    let mut world = World::new(LevelRules::default(), 0.0, 0.0);
    (0..4).for_each(|x| world.load(IVec2::new(x, 0), if x == 1 { 2 } else { 24 }, ridge));
    let walk = world.update().walk(DVec3::new(11.0, 3.0, 0.8), [13.0, 3.0]).unwrap();
    assert!(!walk.is_blocked() && walk.cost() < 2.05, "{walk:?}");
}

#[test]
fn memory_goes_back_down_when_chunks_unload() {
    let mut world = World::new(LevelRules::default(), 0.0, 0.0).with_hills(7);
    let full = world.update().heap_bytes();
    world.chunks.retain(|&id, _| id < World::id(IVec2::ZERO) - 1);
    assert!(4 * world.update().heap_bytes() < full);
}
