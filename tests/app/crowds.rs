//! Local avoidance.

use std::f32::consts::TAU;

use bevy::prelude::*;
use bevy_weighted_path::prelude::*;

use crate::game::*;

const RADIUS: f32 = 0.5;

pub fn at(x: f32, z: f32) -> Vec3 {
    Vec3::new(x, 0.0, z)
}

pub fn walker() -> PathAgent {
    PathAgent::new(4.0).with_avoidance()
}

pub fn spawn_crowd(
    game: &mut Game,
    agent: PathAgent,
    trips: impl IntoIterator<Item = (Vec3, Vec3)>,
) -> Vec<Entity> {
    let bundle =
        |(from, to)| (agent, AgentRadius(RADIUS), PathGoal::Point(to), Transform::from_translation(from));
    trips.into_iter().map(|trip| game.spawn(bundle(trip))).collect()
}

/// `rows` by `columns` places, 1.2 apart, round `centre`.
pub fn formation(centre: Vec3, columns: u8, rows: u8) -> impl Iterator<Item = Vec3> {
    let offset = |index: u8, count: u8| 1.2 * (f32::from(index) - f32::from(count - 1) / 2.0);
    (0..columns).flat_map(move |x| (0..rows).map(move |z| centre + at(offset(x, columns), offset(z, rows))))
}

/// The meadow with a wall from x = -`half_length` to `half_length`, and a way through it that is `width` wide.
pub fn corridor(half_length: f32, width: f32) -> Game {
    let mut game = Game::meadow();
    for side in [1.0, -1.0] {
        game.spawn_block("wall", [-half_length, side * width / 2.0], [half_length, side * 21.0]);
    }
    game.next_map();
    game
}

fn least_gap(game: &mut Game, agents: &[Entity]) -> f32 {
    let discs: Vec<_> = agents
        .iter()
        .map(|&agent| (game.position(agent), game.world().get::<AgentRadius>(agent).unwrap().0))
        .collect();
    let pairs = discs.iter().enumerate().flat_map(|(index, a)| discs[..index].iter().map(move |b| (a, b)));
    pairs.map(|(a, b)| a.0.distance(b.0) - a.1 - b.1).fold(f32::INFINITY, f32::min)
}

/// Runs until all have arrived, with no overlap and no step off the ground, and gives every position passed.
#[track_caller]
pub fn assert_all_arrive(game: &mut Game, agents: &[Entity], seconds: f32) -> Vec<Vec3> {
    let mut passed = Vec::new();
    let is_done = |game: &Game, agent| matches!(game.status(agent), PathStatus::Arrived | PathStatus::Idle);
    for _ in 0..(seconds / FRAME) as usize {
        game.update();
        let gap = least_gap(game, agents);
        assert!(gap > -1e-3, "an overlap of {gap}");
        for &agent in agents {
            let position = game.position(agent);
            let ground = game.maps().for_agent(agent).and_then(|map| map.nearest(position));
            assert!(
                ground.is_none_or(|ground| ground.distance(position) < 1e-4),
                "{position} is off the ground"
            );
            passed.push(position);
        }
        if agents.iter().all(|&agent| is_done(game, agent)) {
            return passed;
        }
    }
    let late: Vec<_> =
        agents.iter().filter(|&&agent| !is_done(game, agent)).map(|&agent| game.position(agent)).collect();
    panic!("after {seconds} s, some are still at {late:?}");
}

#[test]
fn alone_an_agent_keeps_to_its_path_and_its_time() {
    let mut game = Game::meadow_with("mud");
    let agent = spawn_crowd(&mut game, walker(), [(WEST, EAST)])[0];
    let trail = game.walk(agent);
    assert!(!enters_the_square(&trail));
    assert_takes(&trail[1..], FRAME, ROUND_THE_SQUARE / 4.0);
}

#[test]
fn a_ring_of_agents_swap_places() {
    for agent in [walker(), walker().with_acceleration(16.0)] {
        let mut game = Game::meadow();
        let ring = (0..32_u8).map(|index| Quat::from_rotation_y(f32::from(index) / 32.0 * TAU) * EAST);
        let agents = spawn_crowd(&mut game, agent, ring.clone().map(|from| (from, -from)));
        let passed = assert_all_arrive(&mut game, &agents, 18.0);
        // Each reaches its own place, though it may then step aside for a latecomer.
        for (index, from) in ring.enumerate() {
            assert!(passed[index..].iter().step_by(agents.len()).any(|point| point.distance(-from) < 0.01));
        }
    }
}

#[test]
fn two_pass_in_a_corridor_and_one_backs_out_of_a_narrower_one() {
    for (width, seconds) in [(2.2, 7.5), (1.4, 20.0)] {
        let mut game = corridor(5.0, width);
        let agents = spawn_crowd(&mut game, walker(), [(WEST, EAST), (EAST, WEST)]);
        assert_all_arrive(&mut game, &agents, seconds);
    }
}

#[test]
fn two_crowds_pass_in_a_corridor() {
    for width in [3.0, 5.0] {
        let mut game = corridor(5.0, width);
        let starts = formation(WEST, 4, 4).chain(formation(EAST, 4, 4));
        let agents = spawn_crowd(&mut game, walker(), starts.map(|from| (from, from.with_x(-from.x))));
        assert_all_arrive(&mut game, &agents, 40.0);
    }
}

#[test]
fn a_crowd_goes_through_a_door_and_settles_round_its_goal_without_jitter() {
    let mut game = corridor(0.5, 2.0);
    let agents = spawn_crowd(&mut game, walker(), formation(WEST, 7, 7).map(|from| (from, EAST)));
    assert_all_arrive(&mut game, &agents, 35.0);
    game.run(32);
    let places = |game: &Game| agents.iter().map(|&agent| game.position(agent)).collect::<Vec<_>>();
    let settled = places(&game);
    game.run(100);
    assert_eq!(places(&game), settled);
    // Packed as tightly as can be, they would reach to 3.2.
    let furthest = settled.iter().map(|place| place.distance(EAST)).fold(0.0, f32::max);
    assert!(furthest < 6.0, "{furthest}");
    assert!(agents.iter().all(|&agent| game.outcomes(agent) == [PathStatus::Arrived]));
}

#[test]
fn an_agent_passes_on_the_side_that_has_no_mud() {
    for side in [1.0, -1.0] {
        let mut game = Game::meadow();
        game.spawn_block("mud", [-20.0, side * 0.1], [20.0, side * 9.0]);
        let mut agents = spawn_crowd(&mut game, walker(), [(WEST, EAST)]);
        agents.push(game.spawn((walker(), AgentRadius(RADIUS))));
        let passed = assert_all_arrive(&mut game, &agents, 7.0);
        assert!(passed.iter().all(|point| point.z * side <= 0.1));
        assert_eq!(game.position(agents[1]), Vec3::ZERO);
    }
}

#[test]
fn an_idle_agent_in_a_doorway_gives_way_and_a_paused_one_does_not() {
    let mut game = corridor(0.5, 1.6);
    let mut agents = spawn_crowd(&mut game, walker(), [(WEST, EAST)]);
    agents.push(game.spawn((walker(), AgentRadius(RADIUS))));
    game.get_mut::<PathAgent>(agents[1]).paused = true;
    game.run(400);
    assert!(game.position(agents[0]).x < 0.0 && game.position(agents[1]) == Vec3::ZERO);
    game.get_mut::<PathAgent>(agents[1]).paused = false;
    assert_all_arrive(&mut game, &agents, 6.0);
}

#[test]
fn agents_that_are_spawned_on_one_spot_spread_out() {
    for spot in [Vec3::ZERO, at(19.5, 19.5)] {
        let mut game = Game::meadow();
        let agents: Vec<_> = (0..20)
            .map(|_| game.spawn((walker(), AgentRadius(RADIUS), Transform::from_translation(spot))))
            .collect();
        game.run(400);
        let gap = least_gap(&mut game, &agents);
        assert!(gap > -1e-3, "an overlap of {gap} at {spot}");
    }
}

#[test]
fn sizes_and_speeds_mix_among_obstacles_at_any_frame_time() {
    for (seed, frame) in [(1, FRAME), (2, FRAME), (3, 0.05), (4, 0.25)] {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut game = Game::meadow();
        game.set_frame_time(frame);
        for (index, centre) in formation(Vec3::ZERO, 2, 5).enumerate() {
            let area = TerrainArea::new(
                ["wall", "mud", "road"][index % 3],
                RegularPolygon::new(1.0 + random.f32(), 5),
            );
            game.spawn((area, Transform::from_translation(centre * 6.0)));
        }
        let starts: Vec<_> =
            formation(WEST / 2.0, 3, 8).chain(formation(EAST / 2.0, 3, 8)).map(|place| place * 2.2).collect();
        let mut goals = starts.clone();
        random.shuffle(&mut goals);
        let agents = spawn_crowd(&mut game, walker(), starts.into_iter().zip(goals));
        for &agent in &agents {
            game.insert(agent, AgentRadius([0.3, 0.5, 1.0][random.usize(..3)]));
            game.get_mut::<PathAgent>(agent).speed = 3.0 + 3.0 * random.f32();
        }
        assert_all_arrive(&mut game, &agents, 30.0 * FRAME / frame);
    }
}

#[test]
fn bodies_that_the_game_moves_avoid_each_other_too() {
    let mut game = Game::meadow();
    let physics = |mut bodies: Query<(&mut Transform, &AgentVelocity)>| {
        bodies.iter_mut().for_each(|(mut body, velocity)| body.translation += velocity.0 * FRAME);
    };
    game.add_systems(Update, physics.after(WeightedPathSystems::MoveAgents));
    let agents = spawn_crowd(&mut game, walker().velocity_only(), [(WEST, EAST), (EAST, WEST)]);
    assert_all_arrive(&mut game, &agents, 7.0);
}

#[test]
fn agents_on_other_floors_or_maps_are_not_in_the_way() {
    let mut game = Game::meadow();
    game.spawn_plane("grass", 30.0, Transform::from_xyz(0.0, 3.0, 0.0));
    let cave = game.spawn_plane("grass", 40.0, Transform::default());
    let agents =
        spawn_crowd(&mut game, walker(), [(WEST, EAST), (EAST.with_y(3.0), WEST.with_y(3.0)), (EAST, WEST)]);
    for entity in [cave, agents[2]] {
        game.insert(entity, MapLabel::new("cave"));
    }
    assert!(game.walk(agents[0]).iter().all(|point| point.z.abs() < 1e-5));
}
