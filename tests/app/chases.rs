//! Goals, fields and ranges that the game sets in every frame, and targets that move.

use std::time::Duration;

use bevy::prelude::*;
use bevy_weighted_path::prelude::*;

use crate::game::*;

/// The meadow with so many ponds, and so small a budget, that a search takes frames.
fn ponds(plugin: WeightedPathPlugin) -> Game {
    let mut game = Game::new(plugin.with_frame_budget(Duration::from_micros(500)));
    game.spawn_plane("grass", 40.0, Transform::default());
    for pond in 0..64_u8 {
        let [x, z, stagger] = [pond % 8, pond / 8, pond % 3].map(f32::from);
        let place = Transform::from_xyz(3.5 * x - 12.0, 0.0, 4.5 * z + stagger - 17.0);
        game.spawn((TerrainArea::new("mud", RegularPolygon::new(1.2, 5)), place));
    }
    game.run_until(|game| game.maps().default_map().is_some_and(|map| map.map().has_landmarks()));
    game
}

fn player_at(frame: u16) -> Vec3 {
    Vec3::new(18.0, 0.0, f32::from(frame) / 16.0 - 10.0)
}

#[test]
fn every_chaser_keeps_moving_and_ends_where_the_player_stops() {
    let ways: [fn(&mut Game, Entity, Entity, Vec3); 4] = [
        |game, chaser, _, place| game.insert(chaser, PathGoal::Point(place)),
        |game, chaser, _, place| *game.get_mut(chaser) = PathGoal::Cheapest(vec![place * 9.0, place]),
        |game, chaser, player, _| game.insert(chaser, PathGoal::Follow(player)),
        |game, chaser, player, place| {
            game.insert(player, FieldGoals(vec![place]));
            game.insert(chaser, PathGoal::Field(player));
        },
    ];
    for (way, aim) in ways.into_iter().enumerate() {
        let mut game = ponds(stepped_plugin());
        let player = game.spawn(Transform::default());
        let start = |row: u8| Vec3::new(-18.0, 0.0, f32::from(row) - 15.0);
        let chasers =
            Vec::from_iter((0..30).map(|row| game.spawn_agent(PathAgent::new(5.0), start(row), EAST)));
        for frame in 0..320 {
            game.transform(player).translation = player_at(frame);
            chasers.iter().for_each(|&chaser| aim(&mut game, chaser, player, player_at(frame)));
            game.update();
            let standing = chasers.iter().filter(|&&chaser| game.velocity(chaser) == Vec3::ZERO).count();
            assert!(frame < 100 || standing == 0, "way {way}: {standing} stand in frame {frame}");
        }
        for chaser in chasers {
            let end = *game.path(chaser).unwrap().points().last().unwrap();
            assert!(end.distance(player_at(319)) < 6.0, "way {way}: a path to {end}");
            game.walk(chaser);
            assert!(game.position(chaser).distance(player_at(319)) <= 0.5, "way {way}");
        }
    }
}

#[test]
fn a_seeker_gets_fresh_paths_and_is_found_only_for_its_latest_goal() {
    let mut game = ponds(stepped_plugin());
    let seekers = [(); 20].map(|()| game.spawn_seeker(WEST * 1.5, PathGoal::Point(EAST)));
    let end = |game: &Game, seeker| game.path(seeker).map(|path| *path.points().last().unwrap());
    for frame in 0..200 {
        seekers.iter().for_each(|&seeker| game.insert(seeker, PathGoal::Point(player_at(frame))));
        game.update();
        let mut found = seekers.iter().filter(|&&seeker| game.status(seeker) == PathStatus::Found);
        assert!(found.all(|&seeker| end(&game, seeker) == Some(player_at(frame))));
    }
    assert!(seekers.iter().all(|&seeker| end(&game, seeker).unwrap().distance(player_at(199)) < 6.0));
    game.run_until(|game| seekers.iter().all(|&seeker| game.status(seeker) == PathStatus::Found));
    assert!(seekers.iter().all(|&seeker| end(&game, seeker) == Some(player_at(199))));
}

#[test]
fn every_range_whose_budget_changes_in_every_frame_gets_answers() {
    let mut game = ponds(stepped_plugin());
    let units = [(); 10].map(|()| game.spawn(RangeBudget(1.0)));
    for frame in 0..300_u16 {
        units.iter().for_each(|&unit| game.insert(unit, RangeBudget(5.0 + f32::from(frame) / 30.0)));
        game.update();
    }
    for unit in units {
        let range = game.world().get::<PathRange>(unit).unwrap();
        assert!(range.polygons().flatten().flatten().any(|point| point.length() > 9.0));
    }
}

#[test]
fn a_goal_that_is_inserted_in_every_frame_arrives_or_fails_once() {
    let mut game = Game::meadow();
    let flag = game.spawn(Transform::from_translation(EAST));
    let goals = [PathGoal::Point(EAST), PathGoal::Entity(flag), PathGoal::Point(EAST * 9.0)];
    let agents = [(); 3].map(|()| game.spawn((PathAgent::new(50.0), Transform::from_translation(WEST))));
    let insist = |game: &mut Game| {
        for _ in 0..100 {
            agents.iter().zip(&goals).for_each(|(&agent, goal)| game.insert(agent, goal.clone()));
            game.update();
        }
    };
    insist(&mut game);
    let failures = game.outcomes(agents[2]).len();
    game.transform(flag).translation = WEST;
    insist(&mut game);
    assert_eq!(agents.map(|agent| game.outcomes(agent).len()), [1, 2, failures]);
    assert!(failures <= 2);
    assert_at(game.position(agents[1]), WEST);
}

#[test]
fn a_hunter_catches_a_slower_target_whatever_its_acceleration() {
    let plain = PathAgent::new(5.0).with_stop_distance(1.0);
    for hunter in [plain, plain.with_acceleration(40.0), plain.with_acceleration(4.0).with_avoidance()] {
        for is_by_point in [false, true] {
            let mut game = Game::meadow();
            let quarry = game.spawn(Transform::from_xyz(-14.0, 0.0, -19.0));
            let start = Transform::from_xyz(-19.0, 0.0, -19.0);
            let hunter = game.spawn((hunter, AgentRadius(0.4), PathGoal::Entity(quarry), start));
            while game.outcomes(hunter).is_empty() {
                game.transform(quarry).translation.z += 3.0 * FRAME;
                let place = game.position(quarry);
                if is_by_point {
                    game.insert(hunter, PathGoal::Point(place));
                }
                game.update();
            }
            assert_eq!(game.outcomes(hunter), [PathStatus::Arrived]);
            assert!(game.position(hunter).distance(game.position(quarry)) < 1.6);
        }
    }
}

#[test]
fn a_target_is_sought_at_its_feet() {
    let mut game = Game::meadow();
    game.spawn_plane("grass", 8.0, Transform::from_translation(EAST.with_y(2.0)));
    let player =
        game.spawn((PathAgent::new(0.0).with_height(2.0), Transform::from_translation(EAST.with_y(2.0))));
    let agent =
        game.spawn((PathAgent::new(50.0), PathGoal::Entity(player), Transform::from_translation(WEST)));
    game.next_map();
    game.walk(agent);
    assert_at(game.position(agent), EAST);
}
