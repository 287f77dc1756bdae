//! "Would this block the way?", and the other small queries that a builder's cursor needs.

use bevy::prelude::*;
use bevy_weighted_path::prelude::*;

use crate::game::*;

#[test]
fn the_blocking_test_foretells_what_placing_the_area_does() {
    let mut blocked = 0;
    for seed in 0..4 {
        let (mut random, mut game) = (fastrand::Rng::with_seed(seed), Game::meadow());
        let creep = game.spawn((PathAgent::new(1.0), AgentRadius([0.0, 0.7][seed as usize % 2])));
        let pairs = [(WEST, EAST), (EAST.with_z(15.0), EAST)];
        for _ in 0..25 {
            game.run_until(|game| game.maps().is_up_to_date(MapLabel::DEFAULT));
            let map = game.maps().for_agent(creep).unwrap().clone();
            let area = TerrainArea::new("wall", Rectangle::new(1.0, 5.0 + 15.0 * random.f32()));
            let place = Transform::from_xyz(14.0 * random.f32() - 7.0, 0.0, 40.0 * random.f32() - 20.0)
                .with_rotation(Quat::from_rotation_y(random.f32() - 0.5));
            let foretold = map.would_block(&area, place, pairs).unwrap();
            assert!(map.is_connected(WEST, EAST));
            let tower = game.spawn((area, place));
            game.run_until(|game| game.maps().is_up_to_date(MapLabel::DEFAULT));
            let after = game.maps().for_agent(creep).unwrap();
            assert_eq!(
                pairs.iter().any(|&(from, to)| after.route(from, to).is_err()),
                foretold,
                "seed {seed}"
            );
            if foretold {
                blocked += 1;
                game.world_mut().despawn(tower);
            }
        }
    }
    assert!((10..90).contains(&blocked), "{blocked}");
}

#[test]
fn it_heeds_links_and_terrains_and_names_a_fault() {
    let mut game = Game::meadow();
    let across = |map: &Subdivision, terrain, place| {
        map.would_block(
            &TerrainArea::new(terrain, Rectangle::new(1.0, 50.0)),
            place,
            [(WEST, EAST), (WEST, EAST * 9.0)],
        )
    };
    let here = Transform::default();
    assert_eq!(["wall", "mud"].map(|terrain| across(&game.map(), terrain, here)), [Ok(true), Ok(false)]);
    assert!(across(&game.map(), "lava", here).unwrap_err().to_string().contains("\"lava\""));
    let nowhere = Transform::from_translation(Vec3::NAN);
    assert!(across(&game.map(), "wall", nowhere).unwrap_err().to_string().contains("not finite"));
    game.spawn(PathLink::new(WEST / 2.0, EAST / 2.0, 1.0));
    assert_eq!(across(&game.next_map(), "wall", here), Ok(false));
}

#[test]
fn a_point_is_walkable_only_where_an_agent_can_stand() {
    let mut game = Game::meadow_with("wall");
    let agent = game.spawn((PathAgent::new(1.0), AgentRadius(1.0)));
    game.run(5);
    let points = [3.99, 4.0, 4.99, 5.01, 20.01, f32::NAN].map(|x| Vec3::new(x, 0.5, 0.0));
    assert_eq!(points.map(|point| game.map().is_walkable(point)), [false, true, true, true, false, false]);
    let own = game.maps().for_agent(agent).unwrap();
    assert_eq!(points.map(|point| own.is_walkable(point)), [false, false, false, true, false, false]);
    assert!(!game.map().is_walkable(EAST.with_y(50.0)));
}

#[test]
fn the_small_queries_snap_as_far_as_a_route_does() {
    let mut game = Game::meadow_with("wall");
    for (snap_distance, x, is_near) in [(0.1, 3.7, false), (3.0, 2.0, true)] {
        game.settings().snap_distance = Some(snap_distance);
        let (map, point) = (game.next_map(), Vec3::X * x);
        let answers = [
            map.route(point, EAST).is_ok(),
            map.is_connected(point, EAST),
            map.terrain_at(point).is_some(),
            map.walk(point, EAST).is_ok(),
            map.slide(point, EAST).is_ok(),
            map.random_point_from(point, 1).is_some(),
        ];
        assert_eq!(answers, [is_near; 6]);
    }
}
