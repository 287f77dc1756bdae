//! Level art in a game: voxels, navmeshes and the weld.

use bevy::prelude::*;
use bevy_weighted_path::prelude::*;
use bevy_weighted_path::{FlawKind, TerrainFile};
use serde_json::json;

use crate::game::*;

/// Treads of 0.18 that start at x = 0 and end in a landing, 2 cm apart. Returns the height at an x.
fn spawn_loose_stairs(game: &mut Game) -> impl Fn(f32) -> f32 + use<> {
    game.spawn_plane("grass", 30.0, Transform::default());
    for tread in (0..8u8).map(f32::from) {
        let (depth, top) = (if tread < 7.0 { 0.5 } else { 5.0 }, 0.18 * (tread + 1.0));
        let place = Transform::from_xyz(0.5 * tread + depth / 2.0, top - 0.025, 0.0);
        game.spawn_ground(Terrain::new("grass"), Cuboid::new(depth - 0.02, 0.05, 3.0), place);
    }
    |x| 0.18 * ((x / 0.5).floor() + 1.0).clamp(0.0, 8.0)
}

/// A floor 10 by 10 with a wall of no thickness most of the way across it, as a file of level geometry.
fn room(game: &mut Game, rules: serde_json::Value, place: Transform) -> Entity {
    let vertices =
        [[-5, -5, 0], [5, -5, 0], [5, 5, 0], [-5, 5, 0], [0, -5, 0], [0, 3, 0], [0, 3, 3], [0, -5, 3]];
    let mesh = json!({ "vertices": vertices, "triangles": [[0, 1, 2], [0, 2, 3], [4, 5, 6], [4, 6, 7]], "terrain": vec!["grass"; 4] });
    let file: TerrainFile =
        serde_json::from_value(json!({ "version": 1, "mesh": mesh, "level_rules": rules })).unwrap();
    let asset =
        game.world_mut().resource_mut::<Assets<TerrainAsset>>().add(TerrainAsset::from_file(&file).unwrap());
    game.spawn((TerrainMap::new(asset), place))
}

#[test]
fn agents_climb_loose_stairs_on_the_treads_however_they_move() {
    for agent in [PathAgent::new(2.0), PathAgent::new(2.0).with_acceleration(6.0).with_avoidance()] {
        let mut game = Game::new(WeightedPathPlugin::default());
        let height_at = spawn_loose_stairs(&mut game);
        let goal = Vec3::new(6.0, 1.44, 0.5);
        let walker = game.spawn_agent(agent, Vec3::new(-3.0, 0.0, -0.5), goal);
        game.insert(walker, AgentRadius(0.3));
        let trail = game.walk(walker);
        assert!(game.position(walker).distance(goal) < 0.01);
        for point in trail {
            let [low, high] = [-0.06, 0.06].map(|offset| height_at(point.x + offset));
            assert!((low - 0.05..=high + 0.05).contains(&point.y), "{point}");
        }
    }
}

#[test]
fn a_map_that_turns_to_voxels_says_so_once_and_stays_so() {
    let (mut game, label) = (Game::stepped(), MapLabel::new("cracked"));
    let [_, east] = [0.0, 8.01].map(|x| {
        let slab = game.spawn_plane("grass", 8.0, Transform::from_xyz(x, 2.0, 0.0));
        game.insert(slab, label.clone());
        slab
    });
    let report = |game: &mut Game| {
        game.run(20);
        game.maps().get(&label).unwrap().level_report().unwrap()
    };
    let flaw = report(&mut game).flaw().unwrap();
    assert_eq!(flaw.kind(), FlawKind::Gap);
    assert_at(flaw.place().as_vec3(), Vec3::new(4.005, 2.0, 0.0));

    game.transform(east).translation.x = 8.0;
    assert_eq!(report(&mut game).cell_size(), Some(0.1));
    assert_eq!(
        times_logged(
            "\"cracked\" was found with voxels of 0.1, because of a gap narrower than a foot at (4.005, 2, 0)"
        ),
        1
    );
    game.settings().level = LevelRules::default().with_step_height(0.3);
    assert_eq!(report(&mut game).cell_size(), None);
}

#[test]
fn lockstep_walks_the_same_trail_over_voxels_with_threads_and_without() {
    let [threaded, alone] = [WeightedPathPlugin::default(), WeightedPathPlugin::default().without_threads()]
        .map(|plugin| {
            let mut game = Game::new(plugin.with_lockstep(3));
            let _ = spawn_loose_stairs(&mut game);
            let walker =
                game.spawn_agent(PathAgent::new(5.0), Vec3::new(8.0, 0.0, 4.0), Vec3::new(6.0, 1.44, 0.5));
            game.insert(walker, AgentRadius(0.3));
            game.walk(walker)
        });
    assert_eq!(threaded, alone);
}

#[test]
fn a_navmesh_keeps_its_steep_ramps() {
    let ramp = || {
        triangle_list(&[
            [0.0, 0.0, 0.0],
            [0.0, 0.0, 4.0],
            [3.0, 4.0, 0.0],
            [0.0, 0.0, 0.0],
            [-4.0, 0.0, 0.0],
            [0.0, 0.0, 4.0],
        ])
    };
    let (foot, slope) = (Vec3::new(-1.0, 0.0, 1.0), Vec3::new(1.5, 2.0, 1.0));
    for has_crate in [false, true] {
        let mut game = Game::stepped();
        game.spawn_ground(Terrain::new("grass").with_navmesh(), ramp(), Transform::default());
        if has_crate {
            game.spawn_ground(
                Terrain::new("grass"),
                Cuboid::from_length(1.0),
                Transform::from_xyz(-3.0, 0.5, 0.0),
            );
        }
        assert_costs(&game.next_map(), foot, slope, 3.5);
    }
}

#[test]
fn the_weld_distance_is_a_setting() {
    let mut game = Game::stepped();
    game.settings().level = LevelRules::default().with_exact();
    for x in [-10.0, 10.01] {
        game.spawn_plane("grass", 20.0, Transform::from_xyz(x, 0.0, 0.0));
    }
    assert!(!game.next_map().is_connected(WEST, EAST));
    game.settings().weld_distance = Some(0.02);
    assert_costs(&game.next_map(), WEST, EAST, 24.0);
}

#[test]
fn too_fine_a_cell_is_an_error_and_the_last_map_stays() {
    let mut game = Game::meadow();
    game.spawn_ground(Terrain::new("grass"), Sphere::new(15.0), Transform::from_xyz(0.0, 30.0, 0.0));
    game.settings().level = LevelRules::default().with_voxels(1e-4);
    assert!(game.next_error().to_string().contains("would do"));
    assert_costs(&game.map(), WEST, EAST, 24.0);
}

#[test]
fn a_files_thin_wall_stands_wherever_the_file_is_put_and_whatever_joins_it() {
    for rules in [json!({}), json!({ "voxels": 0.1 })] {
        for (x, neighbour) in [(7.0, None), (7.0, Some(10.0)), (7.0, Some(10.01)), (3000.0, Some(10.0))] {
            let (mut game, centre) = (Game::stepped(), Vec3::new(x, 1.0, 0.0));
            room(&mut game, rules.clone(), Transform::from_translation(centre));
            if let Some(offset) = neighbour {
                game.spawn_plane("grass", 10.0, Transform::from_translation(centre + Vec3::X * offset));
            }
            let map = game.next_map();
            let path = map.route(centre - Vec3::X * 4.0, centre + Vec3::X * 4.0).unwrap();
            assert!((9.99..10.3).contains(&path.cost()), "{rules} at {x}, {neighbour:?}: {}", path.cost());
            assert!(path.points().iter().all(|point| (point.y - 1.0).abs() < 1e-3));
            assert!(neighbour.is_none() || map.is_connected(centre + Vec3::X, centre + Vec3::X * 12.0));
        }
    }
}
