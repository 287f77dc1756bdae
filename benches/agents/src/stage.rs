//! A headless app in which one schedule is timed, with all of its systems on the main thread.

use std::time::{Duration, Instant};

use bevy::ecs::schedule::{ScheduleLabel, SingleThreadedExecutor};
use bevy::prelude::*;
use bevy::time::TimeUpdateStrategy;
use bevy_weighted_path::prelude::*;
use cpu_time::ThreadTime;
use fastrand::Rng;

pub const FRAME: Duration = Duration::from_nanos(1_000_000_000 / 60);
pub const SIDE: f32 = 400.0;

#[derive(ScheduleLabel, Clone, Debug, PartialEq, Eq, Hash)]
pub struct Timed;

/// Milliseconds on the clock, and of those, the ones in which this thread had a core.
#[derive(Clone, Copy)]
pub struct Lap {
    pub wall: f64,
    pub cpu: f64,
}

#[derive(Deref, DerefMut)]
pub struct Stage(App);

impl Stage {
    pub fn bare() -> Self {
        let mut app = App::new();
        app.add_plugins((MinimalPlugins, AssetPlugin::default(), TransformPlugin))
            .init_asset::<Mesh>()
            .insert_resource(TimeUpdateStrategy::ManualDuration(FRAME))
            .edit_schedule(Timed, |schedule| _ = schedule.set_executor(SingleThreadedExecutor::new()));
        Self(app)
    }

    /// A square of grass with `patches` of other terrains, and its landmarks prepared.
    pub fn with_ground(plugin: WeightedPathPlugin, side: f32, patches: usize) -> Self {
        let mut stage = Self::bare();
        let costs =
            TerrainCosts::new().with("grass", 1.0).with("mud", 4.0).with("forest", 2.0).blocked("wall");
        let world = stage.add_plugins(plugin.in_schedule(Timed)).insert_resource(costs).world_mut();
        let ground = world.resource_mut::<Assets<Mesh>>().add(Plane3d::default().mesh().size(side, side));
        world.spawn((Terrain::new("grass"), Mesh3d(ground)));
        let mut random = Rng::with_seed(1);
        for terrain in ["mud", "forest", "wall"].into_iter().cycle().take(patches) {
            let area = TerrainArea::new(terrain, RegularPolygon::new(4.0 + 8.0 * random.f32(), 6));
            world.spawn((area, Transform::from_translation(anywhere(&mut random, side))));
        }
        while stage.map().is_none_or(|map| map.map().needs_landmarks()) {
            stage.frame();
        }
        stage
    }

    fn map(&self) -> Option<&Subdivision> {
        self.world().resource::<Subdivisions>().default_map().map(|map| &**map)
    }

    /// Pairs of points that are joined by a path, and at least half of the map apart.
    pub fn trips(&self, count: usize, seed: u64) -> Vec<[Vec3; 2]> {
        let (map, mut random) = (self.map().expect("the stage has ground"), Rng::with_seed(seed));
        let pairs = std::iter::repeat_with(|| [(); 2].map(|()| anywhere(&mut random, SIDE)));
        pairs
            .filter(|&[from, to]| from.distance(to) > SIDE / 2.0 && map.is_connected(from, to))
            .take(count)
            .collect()
    }

    pub fn slide(&self, from: Vec3, to: Vec3) -> Vec3 {
        self.map().and_then(|map| map.slide(from, to).ok()).unwrap_or(from)
    }

    pub fn frame(&mut self) -> Lap {
        self.update();
        time(|| self.world_mut().run_schedule(Timed))
    }

    pub fn count(&mut self, status: PathStatus) -> usize {
        let world = self.world_mut();
        world.query::<&PathStatus>().iter(world).filter(|&&own| own == status).count()
    }
}

pub fn anywhere(random: &mut Rng, side: f32) -> Vec3 {
    Vec3::new(random.f32() - 0.5, 0.0, random.f32() - 0.5) * side
}

pub fn time(job: impl FnOnce()) -> Lap {
    let (wall, cpu) = (Instant::now(), ThreadTime::now());
    job();
    Lap { wall: wall.elapsed().as_secs_f64() * 1e3, cpu: cpu.elapsed().as_secs_f64() * 1e3 }
}

/// The value that `share` of them are no more than.
pub fn quantile(values: impl IntoIterator<Item = f64>, share: f64) -> f64 {
    let mut values: Vec<_> = values.into_iter().collect();
    values.sort_by(f64::total_cmp);
    values[((values.len() - 1) as f64 * share) as usize]
}
