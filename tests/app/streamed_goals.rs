//! Goals on ground that has not loaded yet, in worlds whose chunks come and go.

use std::collections::BTreeMap;

use bevy::prelude::*;
use bevy_weighted_path::prelude::*;

use crate::crowds::walker;
use crate::game::*;

const SIDE: f32 = 8.0;
const GOAL: Vec3 = Vec3::new(6.0 * SIDE, 0.0, 1.0);

fn chunk_mesh() -> Mesh {
    Plane3d::default().mesh().size(SIDE, SIDE).build()
}

fn load(game: &mut Game, mesh: &Handle<Mesh>) {
    game.world_mut().resource_mut::<Assets<Mesh>>().insert(mesh, chunk_mesh()).unwrap();
}

/// The chunk with this index in a row along x. It is loading until its mesh is given to [`load`].
fn spawn_chunk(game: &mut Game, index: i32) -> (Entity, Handle<Mesh>) {
    let mesh = game.world().resource::<Assets<Mesh>>().reserve_handle();
    let place = Transform::from_xyz(SIDE * index as f32, 0.0, 0.0);
    (game.spawn((Terrain::new("grass"), Mesh3d(mesh.clone()), place)), mesh)
}

fn spawn_loaded_chunk(game: &mut Game, index: i32) -> Entity {
    let (chunk, mesh) = spawn_chunk(game, index);
    load(game, &mesh);
    chunk
}

fn spawn_traveller(game: &mut Game, agent: PathAgent) -> Entity {
    let traveller = game.spawn_agent(agent, Vec3::Z, GOAL);
    game.insert(traveller, (PathOptions::new().with_partial(), AgentRadius(0.4)));
    traveller
}

#[test]
fn an_agent_never_pauses_while_chunks_stream_round_it() {
    for (agent, has_parent) in [(PathAgent::new(4.0), false), (PathAgent::new(4.0), true), (walker(), true)] {
        let mut game = Game::new(stepped_plugin().with_lockstep(5));
        let (world, traveller) = (game.spawn(Transform::default()), spawn_traveller(&mut game, agent));
        let (mut chunks, mut trail) = (BTreeMap::new(), Vec::new());
        while game.status(traveller) != PathStatus::Arrived {
            let here = (game.position(traveller).x / SIDE).round() as i32;
            for (_, chunk) in chunks.extract_if(..here - 1, |_, _| true) {
                game.world_mut().despawn(chunk);
            }
            for index in [here, here + 1] {
                chunks.entry(index).or_insert_with(|| {
                    let chunk = spawn_loaded_chunk(&mut game, index);
                    if has_parent {
                        game.insert(chunk, ChildOf(world));
                    }
                    chunk
                });
            }
            trail.push(game.position(traveller));
            game.update();
            assert!(trail.len() < 1000, "{:?} at {}", game.status(traveller), game.position(traveller));
        }
        trail.push(game.position(traveller));
        let start = trail.iter().rposition(|&point| point == Vec3::Z).unwrap();
        assert_takes(&trail[start..], FRAME, GOAL.x / 4.0);
        assert_at(game.position(traveller), GOAL);
        assert_eq!(game.outcomes(traveller), [PathStatus::Arrived]);
    }
}

#[test]
fn an_agent_waits_at_each_edge_and_goes_on_when_more_loads() {
    for agent in [PathAgent::new(16.0), PathAgent::new(16.0).with_avoidance().with_acceleration(60.0)] {
        let mut game = Game::new(stepped_plugin().with_lockstep(3));
        let (mut behind, mut under) = (spawn_loaded_chunk(&mut game, -1), spawn_loaded_chunk(&mut game, 0));
        let traveller = spawn_traveller(&mut game, agent);
        for index in 1..=6 {
            game.run(100);
            game.world_mut().despawn(behind);
            game.run(10);
            assert_eq!(game.status(traveller), PathStatus::ArrivedNearby);
            assert!((game.position(traveller).x - (SIDE * (index as f32 - 0.5) - 0.4)).abs() < 0.01);
            (behind, under) = (under, spawn_loaded_chunk(&mut game, index));
        }
        game.run(100);
        assert!(game.position(traveller).distance(GOAL) < 0.01);
        assert_eq!(
            game.outcomes(traveller),
            [&[PathStatus::ArrivedNearby; 6][..], &[PathStatus::Arrived]].concat()
        );
    }
}

#[test]
fn an_agent_sets_off_while_the_ground_of_its_goal_is_loading() {
    let mut game = Game::new(stepped_plugin().with_lockstep(3));
    spawn_loaded_chunk(&mut game, 0);
    game.next_map();
    let meshes = Vec::from_iter((1..=6).map(|index| spawn_chunk(&mut game, index).1));
    let traveller = spawn_traveller(&mut game, PathAgent::new(4.0));
    let patient = game.spawn_agent(PathAgent::new(40.0), Vec3::Z, GOAL);
    game.run(10);
    for mesh in &meshes {
        assert_eq!(
            [traveller, patient].map(|it| game.status(it)),
            [PathStatus::Partial, PathStatus::WaitingForMap]
        );
        load(&mut game, mesh);
        for _ in 0..20 {
            let before = game.position(traveller);
            game.update();
            assert_at(game.position(traveller), before + Vec3::X * 4.0 * FRAME);
        }
    }
    game.walk(traveller);
    assert_eq!([traveller, patient].map(|it| game.outcomes(it)), [[PathStatus::Arrived]; 2]);
}

#[test]
fn nothing_waits_for_chunks_that_began_to_load_after_it() {
    let mut game = Game::meadow();
    let old_level = game.world_mut().query_filtered::<Entity, With<Terrain>>().single(game.world()).unwrap();
    game.world_mut().despawn(old_level);
    let mut loading = spawn_chunk(&mut game, 0).1;
    let seekers = [Vec3::X, Vec3::Z * 100.0].map(|goal| game.spawn_seeker(Vec3::ZERO, PathGoal::Point(goal)));
    for index in 1..5 {
        game.run(5);
        let next = spawn_chunk(&mut game, index).1;
        load(&mut game, &std::mem::replace(&mut loading, next));
    }
    assert!(!game.maps().is_up_to_date(MapLabel::DEFAULT));
    assert_eq!(seekers.map(|it| game.status(it)), [PathStatus::Found, PathStatus::GoalOffMap]);
}
