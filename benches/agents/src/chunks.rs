//! The time to take up one new chunk or one dig, in a small world and a large one, and the memory of a long walk.

use std::collections::VecDeque;
use std::time::Duration;

use bevy::mesh::VertexAttributeValues;
use bevy::prelude::*;
use bevy_weighted_path::prelude::*;
use cpu_time::ProcessTime;
use fastrand::Rng;

use crate::stage::{Stage, quantile};

const CHUNK: f32 = 32.0;
const CHANGES: i32 = 15;

/// A world of hills, whose builds run in the frame so that all their work is counted.
struct World(Stage);

impl World {
    fn new(settings: PathSettings, radius: f32) -> Self {
        let mut stage = Stage::bare();
        stage.add_plugins(WeightedPathPlugin::default().without_threads().in_schedule(crate::stage::Timed));
        stage.insert_resource(TerrainCosts::new().with("grass", 1.0)).insert_resource(settings);
        stage.world_mut().spawn((PathAgent::new(1.0), AgentRadius(radius)));
        Self(stage)
    }

    /// The chunk at `place`, with a pit of `depth` that is `pit` from its middle.
    fn mesh(&mut self, place: IVec2, pit: Vec2, depth: f32) -> Mesh3d {
        let mut mesh = Plane3d::default().mesh().size(CHUNK, CHUNK).subdivisions(31).build();
        if let Some(VertexAttributeValues::Float32x3(points)) = mesh.attribute_mut(Mesh::ATTRIBUTE_POSITION) {
            for [x, y, z] in points {
                let (local, world) = (Vec2::new(*x, *z), Vec2::new(*x, *z) + place.as_vec2() * CHUNK);
                *y = 2.0 * (world.x * 0.11).sin() * (world.y * 0.13).sin()
                    - depth * (1.0 - local.distance(pit) / 4.0).max(0.0);
            }
        }
        Mesh3d(self.0.world_mut().resource_mut::<Assets<Mesh>>().add(mesh))
    }

    fn load(&mut self, place: IVec2) -> Entity {
        let (mesh, centre) =
            (self.mesh(place, Vec2::ZERO, 0.0), Vec3::new(place.x as f32, 0.0, place.y as f32) * CHUNK);
        self.0.world_mut().spawn((Terrain::new("grass"), mesh, Transform::from_translation(centre))).id()
    }

    /// Milliseconds of processor time until the map has taken up every change.
    fn settle(&mut self) -> f64 {
        let began = ProcessTime::now();
        self.0.frame();
        while !self.0.world().resource::<Subdivisions>().is_up_to_date(MapLabel::DEFAULT) {
            self.0.frame();
        }
        began.elapsed().as_secs_f64() * 1e3
    }

    /// Runs until the map has landmarks. Each change then has to carry them over, as it does in a game.
    fn prepare(&mut self) {
        self.settle();
        let is_prepared =
            |maps: &Subdivisions| maps.default_map().is_some_and(|map| map.map().has_landmarks());
        while !is_prepared(self.0.world().resource()) {
            self.0.frame();
        }
    }

    fn map_bytes(&self) -> usize {
        self.0.world().resource::<Subdivisions>().default_map().map_or(0, |map| map.map().heap_bytes())
    }
}

fn settings(change: impl FnOnce(&mut PathSettings)) -> PathSettings {
    let mut settings = PathSettings::default();
    // One step a frame, so that landmarks get no more time than the build leaves them.
    settings.frame_budget = Duration::ZERO;
    change(&mut settings);
    settings
}

/// The median times of a new chunk, of a dig anywhere in a chunk, and of one in its middle, where four zones meet.
fn change_times(settings: &PathSettings, radius: f32, side: i32) -> [f64; 3] {
    let mut world = World::new(settings.clone(), radius);
    let chunks = Vec::from_iter((0..side * side).map(|it| world.load(IVec2::new(it % side, it / side))));
    world.prepare();
    let loads = Vec::from_iter((0..CHANGES).map(|turn| {
        let chunk = world.load(IVec2::new(-1, turn % side));
        let time = world.settle();
        world.0.world_mut().despawn(chunk);
        world.settle();
        time
    }));
    let mut random = Rng::with_seed(1);
    let [anywhere, middle] = [CHUNK - 8.0, 0.0].map(|spread| {
        let digs = (0..CHANGES).map(|turn| {
            let (place, pit) =
                (IVec2::splat(turn % side), (Vec2::new(random.f32(), random.f32()) - 0.5) * spread);
            let chunk = chunks[(turn % side * (side + 1)) as usize];
            // The pit is timed as it is dug, and then filled in.
            [0.5, 0.0].map(|depth| {
                let mesh = world.mesh(place, pit, depth);
                world.0.world_mut().entity_mut(chunk).insert(mesh);
                world.settle()
            })[0]
        });
        quantile(digs, 0.5)
    });
    [quantile(loads, 0.5), anywhere, middle]
}

pub fn run() {
    let tolerant = settings(|it| it.height_tolerance = Some(0.5));
    // The walk goes first, so that the process holds no memory from the larger worlds.
    print_walk(tolerant.clone());
    println!(
        "\n| Ground | A new chunk among 4, ms | Among 100 | A dig among 4, ms | Among 100 | Where four zones meet, ms | Among 100 |\n|---|--:|--:|--:|--:|--:|--:|"
    );
    let voxels = settings(|it| it.level = LevelRules::default().with_voxels(0.25));
    let cases = [
        ("Exact", settings(|_| {}), 0.0),
        ("Exact, radius 0.4", settings(|_| {}), 0.4),
        ("Tolerance 0.5", tolerant, 0.0),
        ("Voxels of 0.25", voxels, 0.0),
    ];
    for (name, settings, radius) in cases {
        let [small, large] = [2, 10].map(|side| change_times(&settings, radius, side));
        let [load, dig, corner] =
            [0, 1, 2].map(|it| format!("{:.0} | {:.1} times", small[it], large[it] / small[it]));
        println!("| {name} | {load} | {dig} | {corner} |");
    }
}

/// Moves a window of 7 by 7 chunks east, a column at a time.
fn print_walk(settings: PathSettings) {
    let (mut world, mut loaded) = (World::new(settings, 0.0), VecDeque::new());
    print!("\nThe map's MB, and the process's resident MB, after each 140 chunks of a walk:");
    for column in 1..=160 {
        loaded.extend((0..7).map(|row| world.load(IVec2::new(column, row))));
        for chunk in loaded.drain(..loaded.len().saturating_sub(49)) {
            world.0.world_mut().despawn(chunk);
        }
        world.settle();
        if column % 20 == 0 {
            print!(
                " {:.1} ({})",
                world.map_bytes() as f64 / 1e6,
                resident_megabytes().map_or("?".into(), |it| it.to_string())
            );
        }
    }
    println!();
}

/// Known only on Linux.
fn resident_megabytes() -> Option<u64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let line = status.lines().find(|line| line.starts_with("VmRSS:"))?;
    Some(line.split_whitespace().nth(1)?.parse::<u64>().ok()? / 1024)
}
