//! The map comes from Avian's colliders. An agent's velocity drives a body, which goes round crates wherever they
//! tumble, and finds its way again after a kick.
//!
//! `cargo run --manifest-path examples/physics/Cargo.toml --target-dir target`

#[path = "../../common/mod.rs"]
mod common;

use avian3d::prelude::*;
use bevy::prelude::*;
use bevy_egui::{EguiContexts, EguiPrimaryContextPass};
use bevy_weighted_path::prelude::*;
use common::model::{Model, Workshop};
use common::pointer::Mouse;
use common::stage::{self, Flag};
use common::{land, on_ground, props};

const YARD: Vec2 = Vec2::new(56.0, 36.0);
const RADIUS: f32 = 0.9;
/// The share of the gap to the wanted velocity that is closed in a second.
const GRIP: f32 = 14.0;

fn main() -> AppExit {
    // Avian steps in `FixedPostUpdate`, so the velocity is worked out just before.
    let paths = WeightedPathPlugin::default().in_schedule(FixedUpdate).with_snap_distance(3.0);
    common::windowed("physics")
        .add_plugins((paths, WeightedPathGizmosPlugin, PhysicsPlugins::default(), land::plugin))
        .insert_resource(
            TerrainCosts::new().with("road", 0.6).with("grass", 1.0).with("swamp", 4.0).blocked("stone"),
        )
        .add_systems(Startup, (spawn_yard, spawn_walker))
        .add_systems(FixedUpdate, drive.after(WeightedPathSystems::MoveAgents))
        .add_systems(Update, (send, kick))
        .add_systems(EguiPrimaryContextPass, show_panel)
        .run()
}

fn spawn_walker(mut commands: Commands, mut workshop: Workshop) {
    let goal = on_ground((22.0, 11.0));
    commands.spawn((Flag, Transform::from_translation(goal), workshop.finish(&props::flag())));
    commands.spawn((
        // The plugin leaves the position alone. The margin is a little wider than the body.
        PathAgent::new(5.0).velocity_only().with_stop_distance(0.3),
        (AgentRadius(RADIUS + 0.2), PathGoal::Point(goal)),
        (
            RigidBody::Dynamic,
            LockedAxes::ROTATION_LOCKED,
            Friction::ZERO.with_combine_rule(CoefficientCombine::Min),
        ),
        Collider::capsule_endpoints(RADIUS, Vec3::Y * RADIUS, Vec3::Y * 2.4),
        (Transform::from_translation(on_ground((-24.0, 10.0))), TranslationInterpolation),
        workshop.finish(&props::figure(Color::srgb_u8(230, 60, 60))),
    ));
}

/// Steers the body's velocity to the agent's, and leaves falling to gravity.
fn drive(mut bodies: Query<(&AgentVelocity, &mut LinearVelocity)>, time: Res<Time>) {
    for (wanted, mut velocity) in &mut bodies {
        let wanted = wanted.with_y(velocity.y);
        velocity.0.smooth_nudge(&wanted, GRIP, time.delta_secs());
    }
}

fn spawn_yard(mut commands: Commands, mut workshop: Workshop) {
    commands.spawn(stage::camera(YARD + 5.0, Vec3::new(4.0, 70.0, 56.0)));
    commands.spawn(stage::sun(true));
    commands.spawn((
        (TerrainCollider::ground("grass"), RigidBody::Static, Collider::cuboid(YARD.x, 2.0, YARD.y)),
        Transform::from_xyz(0.0, -1.0, 0.0),
    ));
    let road = [(-30.0, -6.0), (-8.0, -9.0), (10.0, -8.0), (20.0, 0.0), (22.0, 20.0)].map(Vec2::from);
    commands.spawn(TerrainArea::new("road", AreaShape::line(road, 3.5)).with_priority(1));
    commands.spawn((
        TerrainArea::new("swamp", Ellipse::new(10.0, 8.0)),
        Transform::from_translation(on_ground((3.0, 6.0))),
    ));

    let (east, north) = (YARD.x / 2.0, YARD.y / 2.0);
    let fence = [(-east, -north), (east, -north), (east, north), (-east, north), (-east, -north)];
    let inner = [[(-14.0, 18.0), (-14.0, -1.0)], [(4.0, -18.0), (4.0, -12.0)]];
    for ends in fence.array_windows().copied().chain(inner) {
        let [from, to] = ends.map(on_ground);
        let size = Vec2::new(from.distance(to) + 1.0, 1.0);
        commands.spawn((
            TerrainCollider::area("stone").with_priority(2),
            (RigidBody::Static, Collider::cuboid(size.x, 8.0, size.y)),
            Transform::from_translation(from.midpoint(to)).looking_to((to - from).cross(Vec3::Y), Vec3::Y),
            workshop.finish(&props::wall(size)),
        ));
    }
    let looks = workshop.finish(Model::default().add(
        Cuboid::from_length(1.3),
        Vec3::ZERO,
        Color::srgb_u8(196, 130, 60),
    ));
    for centre in [(-4.0, -8.0), (17.0, -2.0), (21.0, 6.0)].map(on_ground) {
        for offset in [
            Vec3::new(-0.7, 0.65, -0.7),
            Vec3::new(0.7, 0.65, 0.0),
            Vec3::new(-0.7, 0.65, 0.7),
            Vec3::Y * 2.0,
        ] {
            let body = (RigidBody::Dynamic, Collider::cuboid(1.3, 1.3, 1.3), ColliderDensity(0.2));
            let obstacle = TerrainCollider::area("stone").with_priority(2);
            commands.spawn((body, obstacle, Transform::from_translation(centre + offset), looks.clone()));
        }
    }
}

fn send(
    mouse: Mouse,
    maps: Res<Subdivisions>,
    mut flag: Single<&mut Transform, With<Flag>>,
    mut goal: Single<&mut PathGoal>,
) {
    if let Some(point) = mouse.clicked_on_map(&maps) {
        (flag.translation, **goal) = (point, PathGoal::Point(point));
    }
}

fn kick(keys: Res<ButtonInput<KeyCode>>, mut velocity: Single<&mut LinearVelocity, With<PathAgent>>) {
    if keys.just_pressed(KeyCode::Space) {
        velocity.0 +=
            Quat::from_rotation_y(fastrand::f32() * std::f32::consts::TAU) * Vec3::new(50.0, 4.0, 0.0);
    }
}

fn show_panel(mut contexts: EguiContexts, walker: Single<(&PathStatus, &LinearVelocity)>) -> Result {
    let help = "Click to send the walker. Press Space to kick it off its path, and into the crates. The paths go round them wherever they land.";
    common::panel(&mut contexts, "Physics", help, |ui| {
        ui.label(format!("{:?}, at {:.1} m/s", walker.0, walker.1.xz().length()));
    })
}
