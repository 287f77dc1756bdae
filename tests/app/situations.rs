//! The plugin beside the rest of Bevy: clones, the clock, parents, lifts and observers.

use bevy::prelude::*;
use bevy_weighted_path::prelude::*;

use crate::crowds::{assert_all_arrive, corridor, formation, spawn_crowd, walker};
use crate::game::*;

#[test]
fn a_cloned_agent_walks_and_a_cloned_wall_blocks() {
    let mut game = Game::meadow();
    let originals = [game.spawn_agent(PathAgent::new(5.0), WEST, EAST), game.spawn_square("wall")];
    game.transform(originals[1]).translation.z = 14.0;
    game.run(20);
    let [twin, wall] = originals.map(|original| game.world_mut().entity_mut(original).clone_and_spawn());
    game.transform(wall).translation.z = 0.0;
    assert!(!enters_the_square(&game.walk(twin)));
    game.walk(originals[0]);
    [twin, originals[0]].into_iter().for_each(|agent| assert_at(game.position(agent), EAST));
}

#[test]
fn an_agent_keeps_to_the_games_clock_in_either_schedule() {
    for plugin in [stepped_plugin(), stepped_plugin().in_schedule(FixedUpdate)] {
        let mut game = Game::new(plugin);
        game.spawn_plane("grass", 40.0, Transform::default());
        let agent = spawn_crowd(&mut game, walker(), [(WEST, EAST)])[0];
        game.run(10);
        for rate in [0.5, 0.0, 3.0] {
            game.world_mut().resource_mut::<Time<Virtual>>().set_relative_speed(rate);
            let before = game.position(agent);
            game.run(64);
            assert!((game.position(agent).distance(before) - 4.0 * rate).abs() < 0.07, "{rate}");
        }
    }
}

#[test]
fn a_fixed_schedule_misses_nothing_that_happens_in_a_pause() {
    let mut game = Game::new(stepped_plugin().in_schedule(FixedUpdate));
    let [west, east] =
        [-10.0, 10.0].map(|x| game.spawn_plane("grass", 20.0, Transform::from_xyz(x, 0.0, 0.0)));
    let wall = game.spawn_square("wall");
    game.next_map();
    game.world_mut().resource_mut::<Time<Virtual>>().pause();
    let [replaced, removed] = [west, east].map(|ground| game.world().get::<Mesh3d>(ground).unwrap().id());
    let mut meshes = game.world_mut().resource_mut::<Assets<Mesh>>();
    meshes.insert(replaced, Plane3d::default().mesh().size(30.0, 30.0).build()).unwrap();
    meshes.remove(removed);
    game.world_mut().despawn(wall);
    game.run(10);
    game.world_mut().resource_mut::<Time<Virtual>>().unpause();
    game.run(10);
    assert_eq!(
        [2.0 * WEST, Vec3::ZERO, EAST].map(|point| game.map().is_walkable(point)),
        [true, true, false]
    );
}

#[test]
fn an_agent_that_steers_keeps_its_world_speed_under_an_unevenly_scaled_parent() {
    let mut game = Game::stepped();
    let pose = Transform::from_scale(Vec3::new(2.0, 0.5, 0.7)).with_rotation(Quat::from_rotation_y(1.0));
    let (parent, ground) = (game.spawn(pose), game.spawn_plane("grass", 40.0, Transform::default()));
    let agent = spawn_crowd(&mut game, walker(), [(WEST, pose * EAST)])[0];
    [ground, agent].into_iter().for_each(|child| game.insert(child, ChildOf(parent)));
    assert_takes(&game.walk(agent)[1..], FRAME, 48.0 / 4.0);
}

#[test]
fn an_observer_can_despawn_an_agent_at_a_link() {
    let mut game = Game::meadow();
    game.add_observer(|reached: On<LinkReached>, mut commands: Commands| {
        commands.entity(reached.entity).despawn()
    });
    game.spawn(PathLink::new(WEST, EAST, 1.0).waiting_for_game());
    let agents =
        [PathAgent::new(5.0), walker()].map(|agent| spawn_crowd(&mut game, agent, [(WEST * 1.2, EAST)])[0]);
    game.run(100);
    assert!(agents.iter().all(|&agent| game.world().get_entity(agent).is_err()));
}

#[test]
fn an_agent_that_has_arrived_is_not_stirred_by_edits_round_it() {
    let mut game = Game::stepped();
    game.spawn_plane("grass", 40.0, Transform::default());
    let agent =
        spawn_crowd(&mut game, walker().with_height(1.0).with_acceleration(8.0), [(WEST.with_y(1.0), EAST)])
            [0];
    game.walk(agent);
    game.run(20);
    let place = game.position(agent);
    game.spawn_block("mud", [10.0, -3.0], [15.0, 3.0]);
    game.run(100);
    assert_eq!((game.position(agent), game.outcomes(agent)), (place, vec![PathStatus::Arrived]));
}

#[test]
fn walls_that_touch_at_their_corners_leave_no_way() {
    let mut game = Game::meadow();
    for corner in (-5..5_i8).map(|step| 4.0 * f32::from(step)) {
        game.spawn_block("wall", [corner; 2], [corner + 4.0; 2]);
    }
    assert!(!game.next_map().is_connected(WEST, EAST));
}

#[test]
fn a_sailor_goes_round_the_cabin_of_a_moving_ship() {
    let mut game = Game::new(stepped_plugin().with_lockstep(3));
    let ship = game.spawn_plane("grass", 30.0, Transform::default());
    let (cabin, helm) = (game.spawn_square("wall"), game.spawn(Transform::from_translation(EAST)));
    let sailor = game.spawn((PathAgent::new(5.0), AgentRadius(0.4), PathGoal::Entity(helm)));
    game.transform(sailor).translation = WEST;
    [cabin, helm, sailor].into_iter().for_each(|child| game.insert(child, ChildOf(ship)));
    let mut on_deck = Vec::new();
    game.run_until(|game| {
        game.transform(ship).translation.z += 2.0 * FRAME;
        on_deck.push(game.transform(sailor).translation);
        game.status(sailor) == PathStatus::Arrived
    });
    assert!(on_deck.len() < 640 && !enters_the_square(&on_deck));
}

#[test]
fn a_lift_carries_an_agent_up_one_link_after_another() {
    let mut game = Game::meadow();
    for height in [3.0, 6.0] {
        game.spawn_plane("grass", 40.0, Transform::from_xyz(0.0, height, 0.0));
        game.spawn(PathLink::new(Vec3::Y * (height - 3.0), Vec3::Y * height, 3.0).waiting_for_game());
    }
    let entity = game.spawn_agent(PathAgent::new(20.0), WEST, EAST.with_y(6.0));
    for _ in 0..2 {
        game.run_until(|game| game.status(entity) == PathStatus::AtLink);
        for _ in 0..12 {
            game.transform(entity).translation.y += 0.25;
            game.update();
        }
        game.world_mut().trigger(ResumeAtLink { entity });
    }
    game.walk(entity);
    assert_at(game.position(entity), EAST.with_y(6.0));
}

#[test]
fn armies_of_hundreds_cross_gather_and_pass_a_gate_in_good_time() {
    let crossing =
        formation(WEST, 6, 16).chain(formation(EAST, 6, 16)).map(|from| (from, from.with_x(-from.x)));
    let gathering = || formation(WEST * 0.9, 12, 17).map(|from| (from, EAST * 0.75));
    let marches = [
        (Game::meadow(), Vec::from_iter(crossing), 35.0),
        (Game::meadow(), gathering().collect(), 20.0),
        (corridor(0.5, 3.0), gathering().collect(), 45.0),
    ];
    for (mut game, trips, seconds) in marches {
        let agents = spawn_crowd(&mut game, walker(), trips);
        assert_all_arrive(&mut game, &agents, seconds);
    }
}
