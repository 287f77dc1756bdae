//! Maps whose ground moves as a whole: ships and shifted origins.

use std::f32::consts::FRAC_PI_2;

use bevy::prelude::*;
use bevy_weighted_path::prelude::*;

use crate::crowds::walker;
use crate::game::*;

/// A root with a deck of 40 by 40 and a cabin of 8 by 8 as its children, with the map built.
fn shipyard() -> (Game, Entity) {
    let mut game = Game::new(stepped_plugin().with_lockstep(3));
    let ship = game.spawn(Transform::default());
    for part in [game.spawn_plane("grass", 40.0, Transform::default()), game.spawn_square("wall")] {
        game.insert(part, ChildOf(ship));
    }
    game.next_map();
    (game, ship)
}

fn aboard(ship: Entity, place: Vec3) -> impl Bundle {
    (Transform::from_translation(place), ChildOf(ship))
}

/// A ship that sails, turns and rolls, and whose origin is shifted on the way.
fn voyage(frame: usize) -> Transform {
    let seconds = frame as f32 * FRAME;
    let shift = if frame < 100 { Vec3::ZERO } else { Vec3::new(-5000.0, 20.0, 3000.0) };
    Transform::from_translation(shift + Vec3::new(3.0, 0.0, 7.0) * seconds)
        .with_rotation(Quat::from_rotation_y(0.4 * seconds) * Quat::from_rotation_z(0.3 * seconds.sin()))
}

fn far_and_turned() -> Transform {
    Transform::from_xyz(2048.0, 8.0, -1024.0).with_rotation(Quat::from_rotation_y(FRAC_PI_2))
}

#[track_caller]
fn assert_still_built(game: &Game, revision: u64) {
    assert!(game.maps().is_up_to_date(MapLabel::DEFAULT));
    assert_eq!(game.map().revision(), revision);
}

#[test]
fn a_crew_walks_just_as_on_land_and_nothing_is_rebuilt() {
    for agent in [PathAgent::new(4.0).with_facing(6.0), walker().with_acceleration(9.0).with_height(1.0)] {
        let [on_land, at_sea] = [|_| Transform::default(), voyage].map(|pose: fn(usize) -> Transform| {
            let (mut game, ship) = shipyard();
            let crew = [WEST, EAST].map(|from| {
                let post = game.spawn(aboard(ship, -from));
                game.spawn((
                    agent,
                    AgentRadius(0.4),
                    PathGoal::Entity(post),
                    aboard(ship, from.with_y(agent.height)),
                ))
            });
            game.run(8);
            let (revision, mut trail) = (game.map().revision(), Vec::new());
            for frame in 0..600 {
                *game.transform(ship) = pose(frame);
                game.update();
                assert_still_built(&game, revision);
                trail.push(crew.map(|sailor| (*game.transform(sailor), game.status(sailor))));
            }
            assert_eq!(crew.map(|sailor| game.outcomes(sailor)), [[PathStatus::Arrived]; 2]);
            trail
        });
        assert_eq!(on_land.iter().zip(&at_sea).position(|(land, sea)| land != sea), None);
    }
}

#[test]
fn paths_velocities_and_queries_are_where_the_ship_now_is() {
    let (mut game, ship) = shipyard();
    let helm = game.spawn(aboard(ship, EAST));
    let sailor = game.spawn((PathAgent::new(4.0), PathGoal::Entity(helm), aboard(ship, WEST)));
    game.run(10);
    let (kept, path, velocity) = (game.map(), game.path(sailor).unwrap().clone(), game.velocity(sailor));
    let pose = far_and_turned();
    *game.transform(ship) = pose;
    game.update();
    assert_still_built(&game, kept.revision());
    assert_at(game.velocity(sailor), pose.rotation * velocity);
    assert_eq!(game.path(sailor).unwrap().points().len(), 4);
    for (&now, &before) in game.path(sailor).unwrap().points().iter().zip(path.points()) {
        assert_at(now, pose * before);
    }

    let (map, west, east) = (game.map(), pose * WEST, pose * EAST);
    assert_costs(&map, west, east, ROUND_THE_SQUARE);
    assert_costs(&kept, WEST, EAST, ROUND_THE_SQUARE);
    assert!(map.is_walkable(west) && !map.is_walkable(WEST));
    assert_at(map.walk(west, east).unwrap().end, pose * (Vec3::X * -4.0));
    assert_at(map.nearest(pose * (2.0 * EAST)).unwrap(), pose * (Vec3::X * 20.0));
    let barrier = TerrainArea::new("wall", Rectangle::new(1.0, 50.0));
    assert_eq!(
        [pose, default()].map(|at| map.would_block(&barrier, at, [(west, east)])),
        [Ok(true), Ok(false)]
    );
}

#[test]
fn ranges_move_with_the_ship_and_the_points_of_fields_and_matrices_do_not() {
    let (mut game, ship) = shipyard();
    let pose = Transform::from_xyz(2.0, 0.0, 10.0).with_rotation(Quat::from_rotation_y(FRAC_PI_2));
    let unit = game.spawn((RangeBudget(3.0), aboard(ship, WEST)));
    let flag = game.spawn((FieldGoals(vec![EAST]), MatrixPoints(vec![WEST, EAST])));
    game.run(20);
    assert_close(game.world().get::<PathMatrix>(flag).unwrap().cost(0, 1).unwrap(), ROUND_THE_SQUARE);
    *game.transform(ship) = pose;
    game.update();
    let range = game.world().get::<PathRange>(unit).unwrap();
    assert_close(range.path_to(Vec3::new(3.0, 0.0, 22.0)).unwrap().cost(), 1.0);
    game.run(20);
    let field = game.world().get::<PathField>(flag).unwrap();
    assert_close(field.cost(WEST).unwrap(), 24.0);
    assert_at(field.direction(WEST).unwrap(), Vec3::X);
    assert_close(game.world().get::<PathMatrix>(flag).unwrap().cost(0, 1).unwrap(), 24.0);
}

#[test]
fn a_point_goal_stays_in_the_world_as_the_deck_passes_under_it() {
    let (mut game, ship) = shipyard();
    let sailor = game.spawn((PathAgent::new(8.0), PathGoal::Point(EAST), aboard(ship, WEST)));
    let [near, far] =
        [EAST, Vec3::Z * 22.0].map(|goal| game.spawn((PathGoal::Point(goal), aboard(ship, WEST))));
    assert_eq!(game.answer(far), PathStatus::GoalOffMap);
    for _ in 0..400 {
        game.transform(ship).translation.z += FRAME;
        game.update();
        if game.status(sailor) == PathStatus::Arrived {
            break;
        }
    }
    assert_eq!(game.outcomes(sailor), [PathStatus::Arrived]);
    assert!(game.position(sailor).distance(EAST) <= 0.8);
    game.run(30);
    assert_eq!([near, far].map(|it| game.status(it)), [PathStatus::Found; 2]);
    assert_at(*game.path(near).unwrap().points().last().unwrap(), EAST);
}

#[test]
fn an_area_that_is_not_aboard_stays_in_the_world() {
    let mut game = Game::meadow_with("wall");
    let ground = game.world_mut().query_filtered::<Entity, With<Terrain>>().single(game.world()).unwrap();
    game.insert(ground, Transform::from_xyz(5.0, 0.0, 10.0).with_rotation(Quat::from_rotation_y(FRAC_PI_2)));
    assert_costs(&game.next_map(), WEST, EAST, ROUND_THE_SQUARE);
}

#[test]
fn agents_that_are_not_carried_keep_to_the_world_and_to_the_ground() {
    let (mut game, ship) = shipyard();
    let idler = game.spawn((PathAgent::new(4.0), Transform::from_translation(WEST)));
    let agent = game.spawn_agent(PathAgent::new(4.0), WEST + Vec3::Z * 8.0, EAST + Vec3::Z * 8.0);
    game.run(20);
    *game.transform(ship) =
        Transform::from_xyz(0.0, 1.0, 8.0).with_rotation(Quat::from_rotation_y(FRAC_PI_2));
    let trail = game.walk(agent);
    assert!(!enters_the_square(&Vec::from_iter(trail.iter().map(|&point| point - Vec3::Z * 8.0))));
    assert_at(game.position(agent), EAST + Vec3::new(0.0, 1.0, 8.0));
    assert_at(game.position(idler), WEST + Vec3::Y);
}

#[test]
fn chunks_come_and_go_under_a_shifted_origin() {
    let mut game = Game::new(stepped_plugin().with_lockstep(3));
    let origin = game.spawn(Transform::from_xyz(0.3, 0.0, 0.7));
    let spawn_chunk = |game: &mut Game, x: f32| {
        let chunk = game.spawn_plane("grass", 20.0, Transform::from_xyz(x, 0.0, 0.0));
        game.insert(chunk, ChildOf(origin));
        chunk
    };
    let first = spawn_chunk(&mut game, -10.0);
    let camp = game.spawn(aboard(origin, EAST));
    let options = PathOptions::new().with_partial();
    let agent = game.spawn((PathAgent::new(4.0), PathGoal::Entity(camp), options, aboard(origin, WEST)));
    game.run(10);
    for frame in 0..300 {
        let before = game.transform(agent).translation;
        *game.transform(origin) = voyage(frame);
        match frame {
            120 => _ = spawn_chunk(&mut game, 10.0),
            250 => _ = game.world_mut().despawn(first),
            _ => {}
        }
        game.update();
        assert_at(game.transform(agent).translation, before + Vec3::X * 4.0 * FRAME);
        let is_building = (120..123).contains(&frame) || (250..253).contains(&frame);
        assert_eq!(game.maps().is_up_to_date(MapLabel::DEFAULT), !is_building, "{frame}");
    }
    game.walk(agent);
    assert_at(game.transform(agent).translation, EAST);
}

#[test]
fn scaling_capsizing_or_joining_the_shore_builds_the_map_again() {
    let (mut game, ship) = shipyard();
    let pose = far_and_turned();
    *game.transform(ship) = pose;
    game.run(5);
    let pose = pose.with_scale(Vec3::splat(2.0));
    *game.transform(ship) = pose;
    assert_costs(&game.next_map(), pose * WEST, pose * EAST, 2.0 * ROUND_THE_SQUARE);

    let shore = pose * (Vec3::X * 25.0);
    game.spawn_plane("grass", 20.0, Transform::from_translation(shore));
    assert_costs(&game.next_map(), pose * EAST, shore, 26.0);

    let (mut game, ship) = shipyard();
    for _ in 0..12 {
        game.transform(ship).rotate_z(0.1);
        game.update();
    }
    assert!(game.next_error().entity().is_some());
}

#[test]
fn a_crew_stays_on_a_deck_that_tips_far_enough_to_be_built_again() {
    let (mut game, ship) = shipyard();
    let helm = game.spawn(aboard(ship, EAST));
    let sailor = game.spawn((PathAgent::new(4.0), PathGoal::Entity(helm), aboard(ship, WEST)));
    let idler = game.spawn((PathAgent::new(4.0), aboard(ship, WEST)));
    let revision = game.map().revision();
    for _ in 0..60 {
        game.transform(ship).rotate_z(0.01);
        game.update();
        assert!(game.transform(sailor).translation.y.abs() < 1e-4);
        assert_at(game.transform(idler).translation, WEST);
    }
    assert_still_built(&game, revision + 1);
    game.walk(sailor);
    assert_at(game.transform(sailor).translation, EAST);
}

#[test]
fn a_ship_in_a_2d_game_keeps_its_crews_draw_order() {
    let mut game = Game::new(WeightedPathPlugin::xy().without_threads().with_lockstep(1));
    let ship = game.spawn_ground(Terrain::new("grass"), Rectangle::new(40.0, 40.0), Transform::default());
    let helm = game.spawn(aboard(ship, EAST));
    let sailor = game.spawn((PathAgent::new(24.0), PathGoal::Entity(helm), aboard(ship, WEST.with_z(3.0))));
    let revision = game.next_map().revision();
    game.run_until(|game| {
        game.transform(ship).translation += Vec3::new(1.0, 2.0, 0.5);
        game.transform(ship).rotate_z(0.05);
        game.status(sailor) == PathStatus::Arrived
    });
    assert_still_built(&game, revision);
    assert_at(game.transform(sailor).translation, EAST.with_z(3.0));
}

#[test]
fn gizmos_are_drawn_where_the_ship_is() {
    let mut game = Game::stepped();
    game.add_plugins((WeightedPathGizmosPlugin, bevy::mesh::MeshPlugin, bevy::gizmos::GizmoPlugin));
    game.finish();
    let ship = game.spawn_plane("grass", 40.0, Transform::default());
    let helm = game.spawn(aboard(ship, EAST));
    let sailor = game.spawn((PathAgent::new(4.0), PathGoal::Entity(helm), aboard(ship, WEST)));
    game.run(10);
    let pose = far_and_turned();
    *game.transform(ship) = pose;
    game.run(2);
    let drawing = game.world().resource::<Assets<GizmoAsset>>().iter().next().unwrap().1.buffer();
    assert!(drawing.list_positions.contains(&(pose.translation + Vec3::new(20.0, 0.0, 20.0))));
    assert_at(drawing.strip_positions[0], game.position(sailor));
    assert_at(drawing.strip_positions[1], pose * EAST);
}
