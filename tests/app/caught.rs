//! Agents whose ground, kind or components change under them.

use bevy::prelude::*;
use bevy_weighted_path::prelude::*;

use crate::game::*;

fn movers() -> [PathAgent; 3] {
    let plain = PathAgent::new(5.0);
    [plain, plain.with_acceleration(20.0), plain.with_avoidance()]
}

#[test]
fn an_agent_under_a_new_obstacle_walks_out_by_the_shortest_way() {
    for agent in movers() {
        let mut game = Game::meadow();
        let [walker, idler] =
            [2.5, -3.0].map(|z| game.spawn((agent, AgentRadius(0.5), Transform::from_xyz(0.0, 0.0, z))));
        game.insert(walker, PathGoal::Point(EAST.with_z(2.5)));
        game.run(5);
        game.spawn_square("wall");
        let mut trail = Vec::new();
        game.run_until(|game| {
            trail.push(game.position(walker));
            game.status(walker) == PathStatus::Arrived
        });
        assert_eq!(game.outcomes(walker), [PathStatus::Arrived]);
        assert!(longest_stride(&trail) <= 5.0 * FRAME + 1e-5);
        assert!(trail.iter().all(|point| point.z > 3.9 || !(1.5..3.9).contains(&point.x)), "{trail:?}");
        assert!(game.position(idler).distance(Vec3::Z * -4.5) < 0.05, "{}", game.position(idler));
        assert_eq!((game.status(idler), game.outcomes(idler)), (PathStatus::Idle, vec![]));
    }
}

#[test]
fn an_agent_that_is_put_in_a_wall_or_loses_its_ground_stays_where_it_is() {
    let mut game = Game::meadow_with("wall");
    let island = game.spawn_plane("grass", 20.0, Transform::from_translation(EAST * 2.5));
    game.next_map();
    let agents = [Vec3::ZERO, EAST * 3.0].map(|start| game.spawn_agent(PathAgent::new(5.0), start, WEST));
    game.run(5);
    game.world_mut().despawn(island);
    game.run(10);
    assert_eq!(agents.map(|agent| game.status(agent)), [PathStatus::StartOffMap; 2]);
}

#[test]
fn an_agent_that_changes_kind_walks_on_and_then_takes_its_own_way() {
    for agent in movers() {
        let mut game = Game::new(stepped_plugin().with_lockstep(6));
        game.spawn_plane("grass", 40.0, Transform::default());
        game.spawn_square("road");
        let agent =
            game.spawn((agent, AgentRadius(0.1), PathGoal::Point(EAST), Transform::from_translation(WEST)));
        game.run(30);
        game.insert(agent, AgentCosts::new().blocked("road"));
        let trail = game.walk(agent);
        assert!(trail[..30].is_sorted_by(|before, after| before.x < after.x));
        assert!(!enters_the_square(&trail));
    }
}

#[test]
fn standing_agents_follow_ground_that_sinks_or_rises_unless_the_game_holds_them_up() {
    for (agent, change) in movers().into_iter().zip([-0.3, -9.0, 1.5]) {
        let mut game = Game::stepped();
        let ground = game.spawn_plane("grass", 40.0, Transform::default());
        let agent = agent.with_height(1.0);
        let [idle, flying] = [1.0, 2.0].map(|y| game.spawn((agent, Transform::from_xyz(0.0, y, 5.0 * y))));
        let arrived = game.spawn_agent(agent, EAST.with_y(1.0), EAST.with_z(1.0));
        game.walk(arrived);
        game.run(30);
        let mesh = game.world().get::<Mesh3d>(ground).unwrap().id();
        game.world_mut().resource_mut::<Assets<Mesh>>().get_mut(mesh).unwrap().translate_by(Vec3::Y * change);
        game.run(10);
        assert_at(game.position(idle), Vec3::new(0.0, 1.0 + change, 5.0));
        assert_close(game.position(arrived).y, 1.0 + change);
        assert_eq!((game.position(flying).y, game.outcomes(arrived)), (2.0, vec![PathStatus::Arrived]));
    }
}

#[test]
fn removing_the_agent_ends_its_velocity() {
    let mut game = Game::meadow();
    let agent = game.spawn_agent(PathAgent::new(5.0).velocity_only(), WEST, EAST);
    game.run(5);
    assert_ne!(game.velocity(agent), Vec3::ZERO);
    game.remove::<PathAgent>(agent);
    assert_eq!(game.velocity(agent), Vec3::ZERO);
}
