//! Following a path.

use bevy::prelude::*;
use bevy_weighted_path::prelude::*;

use crate::game::*;

/// The meadow with a band of mud right across it, from x = -4 to 4.
fn banded_meadow() -> Game {
    let mut game = Game::meadow();
    game.spawn(TerrainArea::new("mud", Rectangle::new(8.0, 50.0)));
    game.next_map();
    game
}

fn distance_to(path: &WeightedPath, point: Vec3) -> f32 {
    let segments = path.points().array_windows().map(|&[from, to]| Segment3d::new(from, to));
    segments.map(|segment| segment.closest_point(point).distance(point)).fold(f32::INFINITY, f32::min)
}

#[test]
fn it_stays_on_the_line_and_never_overshoots_at_any_frame_time() {
    for frame in [1.0 / 512.0, 0.03, 0.7, 3.0, 1000.0] {
        let mut game = banded_meadow();
        game.set_frame_time(frame);
        // Otherwise Bevy runs its idle fixed schedule thousands of times in each long frame.
        game.insert_resource(Time::<Fixed>::from_seconds(1e4));
        let (from, to) = (WEST.with_z(-9.0), EAST.with_z(14.0));
        let agent = game.spawn_agent(PathAgent::new(9.0), from, to);
        let trail = game.walk(agent);

        let path = game.path(agent).unwrap();
        assert_eq!(path.segment_costs(), [1.0, 6.0, 1.0]);
        assert!(trail.iter().all(|&point| distance_to(path, point) < 1e-5));
        assert!(trail.is_sorted_by_key(|point| point.x));
        assert_takes(&trail, frame, path.cost() / 9.0);
        game.run(5);
        assert_eq!(game.position(agent), to);
        assert_eq!(game.outcomes(agent), [PathStatus::Arrived]);
    }
}

#[test]
fn its_velocity_is_speed_over_cost() {
    let mut game = banded_meadow();
    let agent = game.spawn_agent(PathAgent::new(6.0), WEST, EAST);
    game.run(10);
    assert_at(game.velocity(agent), Vec3::X * 6.0);
    game.run_until(|game| game.position(agent).x > 0.0);
    assert_at(game.velocity(agent), Vec3::X);
    game.walk(agent);
    assert_eq!(game.velocity(agent), Vec3::ZERO);
}

#[test]
fn constant_speed_ignores_the_cost() {
    let mut game = banded_meadow();
    let agent = game.spawn_agent(PathAgent::new(5.0).with_constant_speed(), WEST, EAST);
    assert_takes(&game.walk(agent), FRAME, 24.0 / 5.0);
    assert_close(game.path(agent).unwrap().cost(), 16.0 + 8.0 * 6.0);
}

#[test]
fn at_speed_zero_or_with_time_paused_it_waits() {
    let mut game = Game::meadow();
    let agent = game.spawn_agent(PathAgent::new(0.0), WEST, EAST);
    game.run(10);
    assert_eq!((game.status(agent), game.position(agent)), (PathStatus::Moving, WEST));
    game.insert(agent, PathAgent::new(5.0));
    game.set_frame_time(0.0);
    game.run(10);
    assert_eq!((game.velocity(agent), game.position(agent)), (Vec3::ZERO, WEST));
    game.set_frame_time(FRAME);
    assert_takes(&game.walk(agent), FRAME, 24.0 / 5.0);
}

#[test]
fn it_keeps_its_height_above_a_slope() {
    let mut game = Game::stepped();
    let tilt = Transform::from_rotation(Quat::from_rotation_z(0.5_f32.atan()));
    game.spawn_plane("grass", 40.0, tilt);
    let agent = game.spawn_agent(PathAgent::new(5.0).with_height(9.0), WEST.with_y(3.0), EAST.with_y(6.0));
    let trail = game.walk(agent);
    assert!(trail.iter().all(|point| (point.y - 9.0 - point.x / 2.0).abs() < 1e-5));
    assert_takes(&trail, FRAME, 24.0_f32.hypot(12.0) / 5.0);
}

#[test]
fn it_walks_to_a_snapped_start_rather_than_jump() {
    let mut game = Game::meadow();
    let agent = game.spawn_agent(PathAgent::new(1.0), Vec3::X * 20.5, Vec3::X * 18.0);
    assert_close(longest_stride(&game.walk(agent)), FRAME);
    assert_at(game.path(agent).unwrap().points()[0], Vec3::X * 20.0);
}

#[test]
fn a_goal_underfoot_is_reached_at_once() {
    let mut game = Game::meadow();
    let agents = [PathAgent::new(5.0), PathAgent::new(5.0).velocity_only()];
    let agents = agents.map(|agent| game.spawn_agent(agent, WEST, WEST));
    game.run(3);
    assert_eq!(agents.map(|agent| game.outcomes(agent)), [[PathStatus::Arrived]; 2]);
}

#[test]
fn a_parented_agent_walks_in_world_space() {
    let mut game = Game::meadow_with("mud");
    let placed = Transform::from_xyz(3.0, 1.0, -5.0)
        .with_rotation(Quat::from_rotation_y(1.0))
        .with_scale(Vec3::splat(2.0));
    let parent = game.spawn((placed, GlobalTransform::from(placed)));
    let agent =
        game.spawn_agent(PathAgent::new(5.0), placed.compute_affine().inverse().transform_point3(WEST), EAST);
    game.insert(agent, ChildOf(parent));

    let trail = game.walk(agent);
    assert!(!enters_the_square(&trail));
    assert_takes(&trail, FRAME, ROUND_THE_SQUARE / 5.0);
    assert_at(game.position(agent), EAST);
}

#[test]
fn a_teleported_agent_searches_again() {
    let mut game = Game::meadow_with("wall");
    let agent = game.spawn_agent(PathAgent::new(5.0), EAST.with_z(15.0), EAST);
    game.run(10);
    game.transform(agent).translation = WEST;
    assert!(!enters_the_square(&game.walk(agent)));
    assert_close(game.path(agent).unwrap().cost(), ROUND_THE_SQUARE);
}

#[test]
fn velocity_only_leaves_the_transform_alone() {
    let mut game = Game::meadow();
    let agent = game.spawn_agent(PathAgent::new(5.0).velocity_only(), WEST, EAST);
    game.run(1000);
    assert_eq!((game.status(agent), game.position(agent)), (PathStatus::Moving, WEST));
    assert_at(game.velocity(agent), Vec3::X * 5.0);
}

/// Drives a body that rests at its own height and takes up `grip` of the wanted change of velocity a frame.
fn drive_round_the_mud(grip: f32) -> Vec<Vec3> {
    let mut game = Game::meadow_with("mud");
    let physics = move |mut body: Single<(&mut Transform, &AgentVelocity)>, mut velocity: Local<Vec3>| {
        *velocity = velocity.lerp(body.1.0, grip);
        body.0.translation += *velocity * FRAME;
    };
    game.add_systems(Update, physics.after(WeightedPathSystems::MoveAgents));
    let agent = game.spawn_agent(PathAgent::new(5.0).velocity_only(), WEST.with_y(0.9), EAST);
    let trail = game.walk(agent);
    assert_eq!(game.outcomes(agent), [PathStatus::Arrived]);
    trail
}

#[test]
fn a_body_that_takes_the_velocity_follows_the_path() {
    let trail = drive_round_the_mud(1.0);
    assert!(!enters_the_square(&trail));
    assert_at(trail[trail.len() - 1], EAST.with_y(0.9));
    // The arrival is seen a frame after the move that makes it.
    assert_takes(&trail[1..], FRAME, ROUND_THE_SQUARE / 5.0);
}

#[test]
fn a_body_with_inertia_arrives() {
    let trail = drive_round_the_mud(0.1);
    assert!(trail[trail.len() - 1].distance(EAST.with_y(0.9)) < 2.0 * 5.0 * FRAME);
}
