//! The plugin prepares hubs by itself, and drops them when the map changes.

use bevy::prelude::*;
use bevy_weighted_path::prelude::*;

use crate::game::*;

/// More frames than resting and preparing take.
const LONG: usize = 700;
const ENDS: [Vec3; 2] = [Vec3::new(-19.0, 0.0, -18.0), Vec3::new(18.5, 0.0, 19.0)];

fn spawn_field(game: &mut Game, label: MapLabel) {
    let mut random = fastrand::Rng::with_seed(1);
    let names = (0..2 * 20 * 20).map(|_| ["grass", "grass", "mud", "road"][random.usize(..4)]);
    let mesh = Plane3d::default().mesh().size(40.0, 40.0).subdivisions(19);
    let field = game.spawn_ground(Terrain::per_triangle(names), mesh, Transform::default());
    game.insert(field, label);
}

fn field(plugin: WeightedPathPlugin) -> Game {
    let mut game = Game::new(plugin);
    spawn_field(&mut game, MapLabel::DEFAULT);
    game.next_map();
    game
}

fn search_much(game: &mut Game, label: MapLabel) -> Entity {
    let seeker = (PathGoal::Point(ENDS[1]), Transform::from_translation(ENDS[0]), label);
    Vec::from_iter((0..200).map(|_| game.spawn(seeker.clone())))[0]
}

fn has_hubs(game: &mut Game) -> bool {
    game.map().map().has_hubs()
}

fn field_with_hubs(plugin: WeightedPathPlugin) -> Game {
    let mut game = field(plugin);
    search_much(&mut game, MapLabel::DEFAULT);
    game.run_until(has_hubs);
    game
}

#[test]
fn hubs_come_to_a_searched_map_and_disturb_nothing() {
    for plugin in [WeightedPathPlugin::default(), WeightedPathPlugin::default().without_threads()] {
        let mut game = field(plugin);
        let (first, early) = (game.map(), search_much(&mut game, MapLabel::DEFAULT));
        game.run_until(has_hubs);
        assert_eq!(game.map().revision(), first.revision());
        let late = game.spawn_seeker(ENDS[0], PathGoal::Point(ENDS[1]));
        assert_eq!([game.answer(late), game.status(early)], [PathStatus::Found; 2]);
        assert_costs(&first, ENDS[0], ENDS[1], game.path(late).unwrap().cost());

        let asker = game.spawn(MatrixPoints(vec![ENDS[0], ENDS[1], Vec3::splat(900.0)]));
        game.run_until(|game| game.world().get::<PathMatrix>(asker).is_some());
        let matrix = game.world().get::<PathMatrix>(asker).unwrap();
        assert_costs(&first, ENDS[1], ENDS[0], matrix.cost(1, 0).unwrap());
        assert_eq!([matrix.cost(0, 0), matrix.cost(0, 2), matrix.cost(2, 1)], [Some(0.0), None, None]);
    }
}

#[test]
fn a_map_that_is_hardly_searched_gets_no_hubs() {
    let mut game = field(stepped_plugin());
    game.spawn_seeker(ENDS[0], PathGoal::Point(ENDS[1]));
    game.run(LONG);
    assert!(!has_hubs(&mut game));
}

#[test]
fn the_games_own_routes_earn_hubs_but_not_in_lockstep() {
    let [mut free, mut lockstep] = [WeightedPathPlugin::default(), stepped_plugin()].map(field);
    for game in [&free, &lockstep] {
        (0..200).for_each(|_| _ = game.map().route(ENDS[0], ENDS[1]));
    }
    free.run_until(has_hubs);
    lockstep.run(LONG);
    assert!(!has_hubs(&mut lockstep));
}

#[test]
fn a_change_drops_hubs_at_once_and_they_return_only_at_rest() {
    let mut game = field_with_hubs(stepped_plugin());
    let wall = game.spawn_square("wall");
    let map = game.next_map();
    assert!(map.map().has_landmarks() && !map.map().has_hubs());
    search_much(&mut game, MapLabel::DEFAULT);
    for _ in 0..LONG / 100 {
        game.transform(wall).translation.x += 0.3;
        game.run(100);
        assert!(!has_hubs(&mut game));
    }
    search_much(&mut game, MapLabel::DEFAULT);
    game.run_until(has_hubs);
}

#[test]
fn hubs_of_a_map_that_has_since_changed_are_never_adopted() {
    let mut game = field(stepped_plugin());
    search_much(&mut game, MapLabel::DEFAULT);
    // The map has rested by now, and its hubs are under way.
    game.run(130);
    assert!(!has_hubs(&mut game));
    game.costs().set("road", 2.0);
    let cost = game.next_map().route(ENDS[0], ENDS[1]).unwrap().cost();
    game.run(LONG);
    assert_costs(&game.map(), ENDS[0], ENDS[1], cost);
}

#[test]
fn the_setting_caps_the_hubs_of_all_maps_together_or_turns_them_off() {
    let mut game = field(stepped_plugin());
    game.run_until(|game| game.map().map().has_landmarks());
    let bytes_without = game.map().map().heap_bytes();
    search_much(&mut game, MapLabel::DEFAULT);
    game.run_until(has_hubs);
    let bytes = game.map().map().heap_bytes() - bytes_without;

    game.settings().hub_memory = Some(bytes + bytes / 2);
    let cellar = MapLabel::new("cellar");
    spawn_field(&mut game, cellar.clone());
    search_much(&mut game, cellar.clone());
    let cellar_has_hubs = |game: &mut Game| game.maps().get(&cellar).unwrap().map().has_hubs();
    game.run(LONG);
    assert!(has_hubs(&mut game) && !cellar_has_hubs(&mut game));
    game.settings().hub_memory = Some(3 * bytes);
    game.run_until(cellar_has_hubs);

    game.settings().hub_memory = Some(0);
    for frames in [1, LONG] {
        game.run(frames);
        assert!(!has_hubs(&mut game) && !cellar_has_hubs(&mut game));
    }
}

#[test]
fn lockstep_adopts_hubs_on_the_same_tick_with_threads_or_without() {
    let ticks = [WeightedPathPlugin::default().with_lockstep(1), stepped_plugin()].map(|plugin| {
        let mut game = field(plugin);
        search_much(&mut game, MapLabel::DEFAULT);
        (0..LONG).position(|_| {
            game.update();
            has_hubs(&mut game)
        })
    });
    assert!(ticks[0] > Some(130) && ticks[0] == ticks[1], "{ticks:?}");
}
