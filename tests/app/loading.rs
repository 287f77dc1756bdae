//! Changes of level, and changes that come in the same frame as a goal.

use bevy::prelude::*;
use bevy_weighted_path::prelude::*;

use crate::game::*;

const UP: Vec3 = Vec3::new(0.0, 2.0, 0.0);

#[derive(Resource, Default)]
struct Announcements(usize);

fn slow_game() -> Game {
    let mut game = Game::new(stepped_plugin().with_lockstep(5));
    game.init_resource::<Announcements>()
        .add_observer(|_: On<MapUpToDate>, mut count: ResMut<Announcements>| count.0 += 1);
    game
}

fn is_up_to_date(game: &Game) -> bool {
    game.maps().is_up_to_date(MapLabel::DEFAULT)
}

#[test]
fn agents_wait_for_a_level_that_replaces_the_last_in_one_frame() {
    for keeps_entity in [false, true] {
        let mut game = slow_game();
        let mut ground = game.spawn_plane("grass", 40.0, Transform::default());
        game.next_map();
        if !keeps_entity {
            game.world_mut().despawn(ground);
            ground = game.spawn(Terrain::new("grass"));
        }
        let mesh = game.world().resource::<Assets<Mesh>>().reserve_handle();
        game.insert(ground, (Mesh3d(mesh.clone()), Transform::from_translation(UP)));
        game.spawn_square("wall");
        let agent = game.spawn_agent(PathAgent::new(5.0), WEST + UP, EAST + UP);
        game.run(50);
        assert_eq!((game.status(agent), game.position(agent)), (PathStatus::WaitingForMap, WEST + UP));
        assert!(!is_up_to_date(&game));

        let plane = Plane3d::default().mesh().size(40.0, 40.0).build();
        game.world_mut().resource_mut::<Assets<Mesh>>().insert(&mesh, plane).unwrap();
        assert!(!enters_the_square(&game.walk(agent)));
        assert_at(game.position(agent), EAST + UP);
        assert_eq!(game.outcomes(agent), [PathStatus::Arrived]);
    }
}

#[test]
fn an_agent_of_the_last_level_stops_until_the_next_is_built() {
    let mut game = slow_game();
    let ground = game.spawn_plane("grass", 40.0, Transform::default());
    let agent = game.spawn_agent(PathAgent::new(5.0), WEST, EAST);
    game.run(20);
    game.world_mut().despawn(ground);
    game.spawn_plane("road", 40.0, Transform::default());
    let place = game.position(agent);
    game.run(4);
    assert_eq!((game.status(agent), game.position(agent)), (PathStatus::WaitingForMap, place));
    game.walk(agent);
}

#[test]
fn a_map_says_when_it_has_taken_up_every_change() {
    let mut game = slow_game();
    game.run(3);
    assert!(!is_up_to_date(&game));
    game.spawn_plane("grass", 40.0, Transform::default());
    game.run_until(|game| is_up_to_date(game));
    game.spawn_square("wall");
    assert!(!is_up_to_date(&game));
    game.run(3);
    // This comes during the build, and so needs another.
    game.costs().set("grass", 2.0);
    game.run_until(|game| is_up_to_date(game));
    assert_costs(&game.map(), WEST, EAST, 2.0 * ROUND_THE_SQUARE);
    game.run(20);
    assert_eq!(game.world().resource::<Announcements>().0, 2);
}

#[test]
fn no_goal_fails_for_a_change_of_the_same_frame() {
    let openings: [fn(&mut Game, [Entity; 3]); 3] = [
        |game, [_, _, door]| game.transform(door).translation.z = 50.0,
        |game, [_, hinge, _]| game.transform(hinge).translation.z = 50.0,
        |game, [ground, ..]| {
            let mesh = game.world().get::<Mesh3d>(ground).unwrap().id();
            game.world_mut().resource_mut::<Assets<Mesh>>().get_mut(mesh).unwrap().scale_by(Vec3::splat(2.0));
        },
    ];
    let fixed = || WeightedPathPlugin::new(FixedUpdate).without_threads();
    for plugin in [stepped_plugin(), WeightedPathPlugin::default(), fixed(), fixed().with_lockstep(2)] {
        for open in openings {
            let mut game = Game::new(plugin.clone());
            game.set_frame_time(3.0 * FRAME);
            let ground = game.spawn_plane("grass", 40.0, Transform::default());
            let hinge = game.spawn(Transform::default());
            let arm = game.spawn((Transform::default(), ChildOf(hinge)));
            let door = game.spawn((TerrainArea::new("wall", Rectangle::new(1.0, 44.0)), ChildOf(arm)));
            game.next_map();
            game.run(5);
            open(&mut game, [ground, hinge, door]);
            let agent = game.spawn_agent(PathAgent::new(50.0), WEST, EAST);
            game.walk(agent);
            assert_eq!(game.outcomes(agent), [PathStatus::Arrived]);
        }
    }
}

#[test]
fn a_removed_mesh_is_left_out_with_a_warning_until_it_is_put_back() {
    let mut game = Game::meadow();
    let far = EAST * 2.5;
    let ground = game.spawn_plane("grass", 20.0, Transform::from_translation(far));
    game.next_map();
    let id = game.world().get::<Mesh3d>(ground).unwrap().id();
    let mesh = game.world_mut().resource_mut::<Assets<Mesh>>().remove(id).unwrap();
    assert!(!game.next_map().is_walkable(far));
    let [warning] = game.maps().warnings(MapLabel::DEFAULT) else { panic!("not one warning") };
    assert!(warning.entity() == Some(ground) && warning.to_string().contains("removed"), "{warning}");
    game.world_mut().resource_mut::<Assets<Mesh>>().insert(id, mesh).unwrap();
    assert!(game.next_map().is_walkable(far));
}

#[test]
fn the_last_good_map_is_searched_while_the_next_is_built() {
    let mut game = Game::speckled(WeightedPathPlugin::default());
    let revision = game.map().revision();
    let hills = Plane3d::default().mesh().size(300.0, 300.0).subdivisions(299).build();
    let far = Transform::from_xyz(500.0, 0.0, 0.0).with_rotation(Quat::from_rotation_x(0.1));
    game.spawn_ground(Terrain::new("grass"), hills, far);
    game.run(2);
    // More than the main thread does by itself in a frame.
    let seekers = [(); 10].map(|()| game.spawn_seeker(WEST, PathGoal::Point(Vec3::ZERO)));
    assert_eq!(seekers.map(|seeker| game.answer(seeker)), [PathStatus::Found; 10]);
    assert_eq!(game.map().revision(), revision);
}
