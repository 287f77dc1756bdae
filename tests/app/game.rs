//! A headless app with a clock that only the test moves.

use std::sync::{Arc, Mutex, Once};
use std::time::{Duration, Instant};

use bevy::asset::RenderAssetUsages;
use bevy::ecs::component::Mutable;
use bevy::log::tracing::field::Field;
use bevy::log::tracing::{Event, Subscriber, subscriber};
use bevy::log::tracing_subscriber::layer::{Context, SubscriberExt};
use bevy::log::tracing_subscriber::{Layer, Registry};
use bevy::mesh::PrimitiveTopology;
use bevy::prelude::*;
use bevy::time::TimeUpdateStrategy;
use bevy_weighted_path::prelude::*;

pub const FRAME: f32 = 1.0 / 64.0;
pub const WEST: Vec3 = Vec3::new(-12.0, 0.0, 0.0);
pub const EAST: Vec3 = Vec3::new(12.0, 0.0, 0.0);
/// From `WEST` to `EAST` round an 8 by 8 square between them: 2 √(8² + 4²) + 8.
pub const ROUND_THE_SQUARE: f32 = 25.888_544;

/// Turns a hang into a failure. No test comes near it.
const PATIENCE: Duration = Duration::from_secs(60);

/// Every `PathArrived` and `PathFailed` so far.
#[derive(Resource, Default)]
struct Outcomes(Vec<(Entity, PathStatus)>);

#[derive(Deref, DerefMut)]
pub struct Game(App);

impl Game {
    /// An empty world in which grass costs 1, mud 6 and road 0.5, and a wall is blocked.
    pub fn new(plugin: WeightedPathPlugin) -> Self {
        Self::with_assets_in("tests/app/assets", plugin)
    }

    pub fn with_assets_in(folder: &str, plugin: WeightedPathPlugin) -> Self {
        capture_logs();
        let mut app = App::new();
        app.add_plugins((
            MinimalPlugins,
            AssetPlugin { file_path: folder.into(), ..default() },
            TransformPlugin,
        ))
        .init_asset::<Mesh>()
        .add_plugins(plugin)
        .insert_resource(
            TerrainCosts::new().with("grass", 1.0).with("mud", 6.0).with("road", 0.5).blocked("wall"),
        )
        .init_resource::<Outcomes>()
        .add_observer(|arrival: On<PathArrived>, mut outcomes: ResMut<Outcomes>| {
            let status = if arrival.is_partial { PathStatus::ArrivedNearby } else { PathStatus::Arrived };
            outcomes.0.push((arrival.entity, status));
        })
        .add_observer(|failure: On<PathFailed>, mut outcomes: ResMut<Outcomes>| {
            outcomes.0.push((failure.entity, failure.status));
        });
        app.world_mut().resource_mut::<Time<Virtual>>().set_max_delta(Duration::MAX);
        let mut game = Self(app);
        game.set_frame_time(FRAME);
        game
    }

    /// A game with no threads, in which every run takes the same frames.
    pub fn stepped() -> Self {
        Self::new(stepped_plugin())
    }

    /// A stepped game on 40 by 40 of grass, with the map built.
    pub fn meadow() -> Self {
        let mut game = Self::stepped();
        game.spawn_plane("grass", 40.0, Transform::default());
        game.next_map();
        game
    }

    /// The meadow, with an 8 by 8 square of `terrain` in the middle.
    pub fn meadow_with(terrain: &str) -> Self {
        let mut game = Self::meadow();
        game.spawn_square(terrain);
        game.next_map();
        game
    }

    /// Ground with a random terrain on every triangle, which is the hardest kind to search.
    pub fn speckled(plugin: WeightedPathPlugin) -> Self {
        let mut game = Self::new(plugin);
        let mesh = Plane3d::default().mesh().size(100.0, 100.0).subdivisions(69);
        let mut random = fastrand::Rng::with_seed(1);
        let names = (0..2 * 70 * 70).map(|_| ["grass", "grass", "mud", "road"][random.usize(..4)]);
        game.spawn_ground(Terrain::per_triangle(names), mesh, Transform::default());
        game.next_map();
        game
    }

    pub fn set_frame_time(&mut self, seconds: f32) {
        self.insert_resource(TimeUpdateStrategy::ManualDuration(Duration::from_secs_f32(seconds)));
    }

    pub fn spawn(&mut self, bundle: impl Bundle) -> Entity {
        self.world_mut().spawn(bundle).id()
    }

    pub fn insert(&mut self, entity: Entity, bundle: impl Bundle) {
        self.world_mut().entity_mut(entity).insert(bundle);
    }

    pub fn remove<B: Bundle>(&mut self, entity: Entity) {
        self.world_mut().entity_mut(entity).remove::<B>();
    }

    pub fn add_mesh(&mut self, mesh: impl Into<Mesh>) -> Handle<Mesh> {
        self.world_mut().resource_mut::<Assets<Mesh>>().add(mesh)
    }

    pub fn spawn_ground(&mut self, terrain: Terrain, mesh: impl Into<Mesh>, transform: Transform) -> Entity {
        let mesh = self.add_mesh(mesh);
        self.spawn((terrain, Mesh3d(mesh), transform))
    }

    pub fn spawn_plane(&mut self, terrain: &str, side: f32, transform: Transform) -> Entity {
        self.spawn_ground(Terrain::new(terrain), Plane3d::default().mesh().size(side, side), transform)
    }

    pub fn spawn_square(&mut self, terrain: &str) -> Entity {
        self.spawn(TerrainArea::new(terrain, Rectangle::new(8.0, 8.0)))
    }

    /// A rectangle of `terrain`, from one (x, z) to another.
    pub fn spawn_block(&mut self, terrain: &str, low: [f32; 2], high: [f32; 2]) -> Entity {
        let block = Rect::from_corners(low.into(), high.into());
        let place = Transform::from_xyz(block.center().x, 0.0, block.center().y);
        self.spawn((TerrainArea::new(terrain, Rectangle::from_size(block.size())), place))
    }

    /// An entity that asks for a path and does not follow it.
    pub fn spawn_seeker(&mut self, from: Vec3, goal: PathGoal) -> Entity {
        self.spawn((goal, Transform::from_translation(from)))
    }

    pub fn spawn_agent(&mut self, agent: PathAgent, from: Vec3, to: Vec3) -> Entity {
        self.spawn((agent, PathGoal::Point(to), Transform::from_translation(from)))
    }

    pub fn get_mut<C: Component<Mutability = Mutable>>(&mut self, entity: Entity) -> Mut<'_, C> {
        self.world_mut().get_mut(entity).unwrap()
    }

    pub fn costs(&mut self) -> Mut<'_, TerrainCosts> {
        self.world_mut().resource_mut()
    }

    pub fn settings(&mut self) -> Mut<'_, PathSettings> {
        self.world_mut().resource_mut()
    }

    pub fn run(&mut self, frames: usize) {
        (0..frames).for_each(|_| self.update());
    }

    /// Runs at least one frame, and then until `is_done`.
    #[track_caller]
    pub fn run_until(&mut self, mut is_done: impl FnMut(&mut Self) -> bool) {
        let start = Instant::now();
        self.update();
        while !is_done(self) {
            assert!(start.elapsed() < PATIENCE, "it never happened; the maps are {:?}", self.maps());
            std::thread::yield_now();
            self.update();
        }
    }

    /// Runs until the entity's goal has an answer, and gives its status.
    #[track_caller]
    pub fn answer(&mut self, entity: Entity) -> PathStatus {
        self.run_until(|game| {
            !matches!(game.status(entity), PathStatus::WaitingForMap | PathStatus::Searching)
        });
        self.status(entity)
    }

    /// Runs until the agent arrives, and gives its position before and after each frame that it walked.
    #[track_caller]
    pub fn walk(&mut self, agent: Entity) -> Vec<Vec3> {
        let mut trail = vec![self.position(agent)];
        self.run_until(|game| {
            let status = game.status(agent);
            assert!(!status.is_failure(), "{status:?}");
            if !matches!(status, PathStatus::WaitingForMap | PathStatus::Searching) {
                trail.push(game.position(agent));
            }
            matches!(status, PathStatus::Arrived | PathStatus::ArrivedNearby)
        });
        trail
    }

    /// Runs until the default map has a new revision.
    #[track_caller]
    pub fn next_map(&mut self) -> Arc<Subdivision> {
        let revision = |game: &Self| game.maps().default_map().map(|map| map.revision());
        let old = revision(self);
        self.run_until(|game| revision(game) > old);
        self.map()
    }

    /// Runs until the default map has an error.
    #[track_caller]
    pub fn next_error(&mut self) -> MapError {
        self.run_until(|game| game.maps().error(MapLabel::DEFAULT).is_some());
        self.maps().error(MapLabel::DEFAULT).unwrap().clone()
    }

    pub fn maps(&self) -> &Subdivisions {
        self.world().resource()
    }

    pub fn map(&self) -> Arc<Subdivision> {
        self.maps().default_map().unwrap().clone()
    }

    pub fn status(&self, entity: Entity) -> PathStatus {
        *self.world().get(entity).unwrap()
    }

    pub fn path(&self, entity: Entity) -> Option<&WeightedPath> {
        self.world().get(entity)
    }

    pub fn velocity(&self, entity: Entity) -> Vec3 {
        self.world().get::<AgentVelocity>(entity).unwrap().0
    }

    pub fn transform(&mut self, entity: Entity) -> Mut<'_, Transform> {
        self.world_mut().get_mut(entity).unwrap()
    }

    /// The entity's place in the world, as Bevy works it out.
    pub fn position(&self, entity: Entity) -> Vec3 {
        let entity = self.world().entity(entity);
        let local = entity.get::<Transform>().unwrap().translation;
        let parent = entity
            .get::<ChildOf>()
            .and_then(|child_of| self.world().get::<GlobalTransform>(child_of.parent()));
        parent.map_or(local, |parent| parent.transform_point(local))
    }

    /// The events that the entity has had: `Arrived`, or the status of a failure.
    pub fn outcomes(&self, entity: Entity) -> Vec<PathStatus> {
        let outcomes = &self.world().resource::<Outcomes>().0;
        outcomes.iter().filter(|(subject, _)| *subject == entity).map(|&(_, status)| status).collect()
    }
}

pub fn stepped_plugin() -> WeightedPathPlugin {
    WeightedPathPlugin::default().without_threads().with_lockstep(1)
}

/// A triangle list with no indices.
pub fn triangle_list(corners: &[[f32; 3]]) -> Mesh {
    Mesh::new(PrimitiveTopology::TriangleList, RenderAssetUsages::default())
        .with_inserted_attribute(Mesh::ATTRIBUTE_POSITION, corners.to_vec())
}

/// Allows for `f32` rounding, and no more.
#[track_caller]
pub fn assert_close(actual: f32, expected: f32) {
    assert!((actual - expected).abs() <= 2e-6 * expected.abs().max(1.0), "{actual} is not {expected}");
}

#[track_caller]
pub fn assert_at(actual: Vec3, expected: Vec3) {
    assert!(actual.distance(expected) <= 2e-6 * expected.length().max(10.0), "{actual} is not {expected}");
}

#[track_caller]
pub fn assert_costs(map: &Subdivision, from: Vec3, to: Vec3, expected: f32) {
    assert_close(map.route(from, to).unwrap().cost(), expected);
}

/// Asserts that a trail ends in the frame in which `seconds` run out.
#[track_caller]
pub fn assert_takes(trail: &[Vec3], frame: f32, seconds: f32) {
    let (frames, expected) = ((trail.len() - 1) as f32, seconds / frame);
    assert!((expected - 1e-3..expected + 1.001).contains(&frames), "{frames} frames, not {expected}");
}

pub fn longest_stride(trail: &[Vec3]) -> f32 {
    trail.array_windows().map(|&[from, to]| from.distance(to)).fold(0.0, f32::max)
}

pub fn enters_the_square(trail: &[Vec3]) -> bool {
    trail.iter().any(|point| point.xz().abs().max_element() < 4.0 - 1e-5)
}

static LOG: Mutex<Vec<String>> = Mutex::new(Vec::new());

/// How many of the lines that any test has logged contain `text`.
pub fn times_logged(text: &str) -> usize {
    LOG.lock().unwrap().iter().filter(|line| line.contains(text)).count()
}

fn capture_logs() {
    struct Capture;

    impl<S: Subscriber> Layer<S> for Capture {
        fn on_event(&self, event: &Event, _: Context<S>) {
            event.record(&mut |_: &Field, value: &dyn std::fmt::Debug| {
                LOG.lock().unwrap().push(format!("{value:?}"))
            });
        }
    }

    static START: Once = Once::new();
    START.call_once(|| subscriber::set_global_default(Registry::default().with(Capture)).unwrap());
}
