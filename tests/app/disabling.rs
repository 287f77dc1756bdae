//! A disabled entity counts as absent, and is up to date when it comes back.

use std::time::Duration;

use bevy::ecs::entity_disabling::Disabled;
use bevy::prelude::*;
use bevy_weighted_path::prelude::*;

use crate::game::*;

#[test]
fn a_pooled_agent_sets_off_when_it_is_enabled_and_again_on_its_next_use() {
    let mut game = Game::meadow();
    let agent = game.spawn((PathAgent::new(20.0), AgentRadius(0.5), Disabled));
    for uses in 1..3 {
        game.run(5);
        game.insert(agent, (Transform::from_translation(WEST), PathGoal::Point(EAST)));
        game.remove::<Disabled>(agent);
        game.walk(agent);
        assert_at(game.position(agent), EAST);
        assert_eq!(game.outcomes(agent), vec![PathStatus::Arrived; uses]);
        game.insert(agent, Disabled);
    }
    game.run(5);
    game.remove::<Disabled>(agent);
    game.run(10);
    assert_eq!((game.status(agent), game.outcomes(agent).len()), (PathStatus::Arrived, 2));
}

#[test]
fn an_agent_misses_no_wall_and_no_goal_while_it_is_disabled() {
    let mut game = Game::meadow();
    let agent = game.spawn_agent(PathAgent::new(5.0), WEST, EAST);
    game.run(10);
    game.insert(agent, Disabled);
    assert_eq!(game.velocity(agent), Vec3::ZERO);
    game.spawn_square("wall");
    *game.get_mut(agent) = PathGoal::Point(EAST.with_z(1.0));
    game.run(10);
    game.remove::<Disabled>(agent);
    assert!(!enters_the_square(&game.walk(agent)));
    assert_at(game.position(agent), EAST.with_z(1.0));
}

#[test]
fn an_agent_that_is_disabled_in_a_search_is_answered_when_it_is_back() {
    let mut game = Game::speckled(stepped_plugin().with_frame_budget(Duration::from_micros(200)));
    let seeker = game.spawn_seeker(WEST, PathGoal::Point(EAST));
    game.update();
    assert_eq!(game.status(seeker), PathStatus::Searching);
    game.insert(seeker, Disabled);
    game.run(100);
    game.remove::<Disabled>(seeker);
    assert_eq!(game.answer(seeker), PathStatus::Found);
}

#[test]
fn an_area_a_link_and_the_ground_go_and_come_back_as_they_then_are() {
    let mut game = Game::stepped();
    let level = game.spawn(Terrain::new("grass"));
    let mesh = game.add_mesh(Plane3d::default().mesh().size(40.0, 40.0));
    game.spawn((Mesh3d(mesh), ChildOf(level)));
    game.insert(level, Transform::default());
    let (wall, link) = (game.spawn_square("wall"), game.spawn(PathLink::new(WEST, EAST, 1.0)));
    assert_costs(&game.next_map(), WEST, EAST, 1.0);
    game.insert(link, Disabled);
    assert_costs(&game.next_map(), WEST, EAST, ROUND_THE_SQUARE);
    game.insert(wall, Disabled);
    assert_costs(&game.next_map(), WEST, EAST, 24.0);
    game.get_mut::<PathLink>(link).cost = 2.0;
    game.run(3);
    game.remove::<Disabled>(link);
    assert_costs(&game.next_map(), WEST, EAST, 2.0);
    game.insert(level, Disabled);
    game.run(2);
    assert!(game.maps().default_map().is_none());
    game.remove::<Disabled>(level);
    assert_costs(&game.next_map(), WEST, EAST, 2.0);
}

#[test]
fn a_disabled_target_or_field_is_missing_until_it_is_back() {
    let mut game = Game::meadow();
    let flag = game.spawn((FieldGoals(vec![EAST]), Transform::from_translation(EAST)));
    let seekers = [PathGoal::Entity(flag), PathGoal::Field(flag)].map(|goal| game.spawn_seeker(WEST, goal));
    game.run(10);
    game.insert(flag, Disabled);
    game.run(10);
    assert_eq!(seekers.map(|seeker| game.status(seeker)), [PathStatus::GoalMissing; 2]);
    (game.get_mut::<FieldGoals>(flag).0[0], game.transform(flag).translation) = (Vec3::ZERO, Vec3::ZERO);
    game.run(3);
    game.remove::<Disabled>(flag);
    game.run(10);
    seekers.into_iter().for_each(|seeker| assert_close(game.path(seeker).unwrap().cost(), 12.0));
}

#[test]
fn a_disabling_component_of_the_games_own_counts_too() {
    #[derive(Component)]
    struct Asleep;

    let mut game = Game::stepped();
    game.world_mut().register_disabling_component::<Asleep>();
    game.finish();
    game.spawn_plane("grass", 40.0, Transform::default());
    let wall = game.spawn_square("wall");
    game.next_map();
    game.insert(wall, Asleep);
    assert_costs(&game.next_map(), WEST, EAST, 24.0);
}
