//! True arrivals in a crowd, posts, jams and queues at links.

use bevy::prelude::*;
use bevy_weighted_path::prelude::*;

use crate::crowds::{assert_all_arrive, at, corridor, formation, spawn_crowd, walker};
use crate::game::*;

#[derive(Resource, Default)]
struct Heard {
    stuck: Vec<Entity>,
    settled: Vec<Entity>,
}

fn listening(mut game: Game) -> Game {
    game.init_resource::<Heard>()
        .add_observer(|stuck: On<PathStuck>, mut heard: ResMut<Heard>| heard.stuck.push(stuck.entity))
        .add_observer(|arrival: On<PathArrived>, mut heard: ResMut<Heard>| {
            heard.settled.extend(arrival.is_settled.then_some(arrival.entity));
        });
    game
}

fn heard(game: &Game) -> &Heard {
    game.world().resource()
}

#[test]
fn an_agent_behind_one_that_holds_its_ground_is_stuck_once_and_arrives_when_it_can() {
    let halts: [fn(&mut PathAgent); 2] = [|agent| agent.paused = true, |agent| agent.speed = 0.0];
    for halt in halts {
        let mut game = listening(corridor(15.0, 1.4));
        let agents = spawn_crowd(&mut game, walker(), [-10.0, -13.0].map(|x| (at(x, 0.0), at(18.0, 0.0))));
        game.run(30);
        halt(&mut game.get_mut(agents[0]));
        game.run(1000);
        assert_eq!((game.status(agents[1]), &heard(&game).stuck[..]), (PathStatus::Moving, &agents[1..]));
        *game.get_mut(agents[0]) = walker();
        assert_all_arrive(&mut game, &agents, 12.0);
        assert_eq!(heard(&game).settled, agents[1..]);
    }
}

#[test]
fn a_body_that_its_physics_holds_back_is_stuck() {
    let mut game = listening(Game::meadow());
    let agent = game.spawn_agent(PathAgent::new(5.0).velocity_only(), WEST, EAST);
    game.run(180);
    assert_eq!(heard(&game).stuck, []);
    game.run(400);
    assert_eq!(heard(&game).stuck, [agent]);
}

#[test]
fn an_agent_goes_round_a_rank_that_holds_its_ground_and_along_a_wall_past_a_guard() {
    let mut game = Game::meadow();
    let guard =
        |place| (PathAgent::new(0.0).with_avoidance(), AgentRadius(0.5), Transform::from_translation(place));
    let mut agents = Vec::from_iter(formation(Vec3::ZERO, 1, 5).map(|place| game.spawn(guard(place))));
    game.spawn_block("wall", [-15.0, 11.0], [15.0, 13.0]);
    agents.push(game.spawn(guard(at(0.0, 10.1))));
    agents.extend(spawn_crowd(&mut game, walker(), [0.0, 10.45].map(|z| (WEST.with_z(z), EAST.with_z(z)))));
    assert_all_arrive(&mut game, &agents, 20.0);
}

#[test]
fn a_whole_army_gets_through_a_gate_to_a_goal_just_beyond() {
    for agent in [walker(), walker().with_acceleration(16.0)] {
        let mut game = corridor(0.5, 3.0);
        let agents =
            spawn_crowd(&mut game, agent, formation(WEST / 1.5, 8, 10).map(|from| (from, at(4.0, 0.0))));
        assert_all_arrive(&mut game, &agents, 40.0);
        let places = Vec::from_iter(agents.iter().map(|&agent| game.position(agent)));
        assert!(places.iter().all(|place| place.x > 0.0 && place.distance(at(4.0, 0.0)) < 9.0), "{places:?}");
    }
}

#[test]
fn an_arch_breaks_up_when_its_first_agent_is_pinned_to_a_corner_by_one_nearly_abreast() {
    let mut game = corridor(0.5, 2.0);
    let units = [(-0.689, -0.762, 0.3), (-0.898, -0.199, 0.3), (-0.798, 0.594, 0.5), (-1.552, 0.122, 0.3)];
    let agents = units.map(|(x, z, radius)| {
        let (agent, place) = (PathAgent::new(5.0).with_avoidance(), Transform::from_translation(at(x, z)));
        game.spawn((agent, AgentRadius(radius), PathGoal::Point(at(12.0, -18.0)), place))
    });
    game.run(600);
    assert!(agents.iter().all(|&agent| game.position(agent).x > 1.0));
}

#[test]
fn those_that_a_room_cannot_hold_settle_outside_it() {
    let mut game = corridor(0.5, 2.0);
    for [low, high] in [[[4.5, -3.0], [5.5, 3.0]], [[0.0, 2.0], [5.0, 3.0]], [[0.0, -3.0], [5.0, -2.0]]] {
        game.spawn_block("wall", low, high);
    }
    let agents =
        spawn_crowd(&mut game, walker(), formation(WEST / 2.0, 4, 6).map(|from| (from, at(2.5, 0.0))));
    assert_all_arrive(&mut game, &agents, 60.0);
    // The room is 4 by 4, and so has space for about 16.
    assert!(agents.iter().filter(|&&agent| game.position(agent).x > 0.0).count() >= 12);
}

#[test]
fn each_unit_of_a_formation_ends_on_its_own_place_and_arrives_once() {
    for agent in [walker(), walker().with_acceleration(16.0)] {
        let mut game = listening(Game::meadow());
        let mut places = Vec::from_iter(formation(Vec3::ZERO, 7, 7).map(|place| place * 1.15 + EAST / 2.0));
        fastrand::Rng::with_seed(1).shuffle(&mut places);
        let agents = spawn_crowd(&mut game, agent, formation(WEST, 7, 7).zip(places.iter().copied()));
        assert_all_arrive(&mut game, &agents, 40.0);
        game.run(640);
        for (&agent, place) in agents.iter().zip(places) {
            assert!(game.position(agent).distance(place) < 0.05, "{} is not {place}", game.position(agent));
            assert_eq!(game.outcomes(agent), [PathStatus::Arrived]);
        }
        assert_eq!(heard(&game).settled, []);
    }
}

#[test]
fn a_guard_that_is_shoved_goes_back_and_one_that_the_game_moves_does_not() {
    let mut game = corridor(0.5, 2.0);
    let guard = spawn_crowd(&mut game, walker(), [(at(-1.0, 0.0), Vec3::ZERO)])[0];
    game.walk(guard);
    let mut agents =
        spawn_crowd(&mut game, walker(), formation(WEST, 4, 4).map(|from| (from, from + 2.0 * EAST)));
    agents.push(guard);
    let passed = assert_all_arrive(&mut game, &agents, 30.0);
    assert!(passed[16..].iter().step_by(17).any(|place| place.length() > 0.5));
    game.run(200);
    assert!(game.position(guard).length() < 0.05 && game.outcomes(guard) == [PathStatus::Arrived]);
    game.transform(guard).translation = WEST;
    game.run(100);
    assert_eq!(game.position(guard), WEST);
}

#[test]
fn a_hunter_settles_against_a_target_that_takes_up_room_and_does_not_push_it() {
    let mut game = listening(Game::meadow());
    let [player, hunter] =
        [EAST, WEST].map(|at| game.spawn((walker(), AgentRadius(0.5), Transform::from_translation(at))));
    game.insert(hunter, PathGoal::Entity(player));
    game.walk(hunter);
    assert!(game.position(hunter).distance(EAST) < 1.5);
    assert_eq!((game.position(player), &heard(&game).settled[..]), (EAST, &[hunter][..]));
}

#[test]
fn a_crowd_aware_army_spreads_over_two_gates_at_its_own_speed() {
    for uses_field in [false, true] {
        let [unaware, aware] = [false, true].map(|is_aware| {
            let mut game = Game::meadow();
            for [low, high] in [[-21.0, -0.9], [0.9, 10.1], [11.9, 21.0]] {
                game.spawn_block("wall", [-0.5, low], [0.5, high]);
            }
            let flag = game.spawn((FieldGoals(vec![EAST]), AgentRadius(0.5)));
            let agents =
                spawn_crowd(&mut game, walker(), formation(WEST / 1.5, 10, 8).map(|from| (from, EAST)));
            agents.iter().filter(|_| uses_field).for_each(|&agent| game.insert(agent, PathGoal::Field(flag)));
            agents
                .iter()
                .chain([&flag])
                .filter(|_| is_aware)
                .for_each(|&it| game.insert(it, CrowdAware::default()));
            let passed = assert_all_arrive(&mut game, &agents, 60.0);
            assert!(!is_aware || passed.iter().any(|place| place.x.abs() < 0.5 && place.z > 10.0));
            game.run(300);
            assert_costs(game.maps().for_agent(agents[0]).unwrap(), WEST, Vec3::ZERO, 12.0);
            passed.len() as f32
        });
        assert!(aware <= 0.75 * unaware, "{aware} against {unaware}");
    }
}

#[test]
fn a_link_takes_no_more_than_its_capacity_and_the_rest_go_in_turn() {
    for (agent, capacity) in [(PathAgent::new(4.0), 1), (PathAgent::new(4.0), 2), (walker(), 1)] {
        let mut game = listening(Game::meadow());
        game.spawn_block("wall", [-3.0, -21.0], [3.0, 21.0]);
        game.spawn(PathLink::new(at(-4.0, 0.0), at(4.0, 0.0), 4.0).with_capacity(capacity));
        let trips = [-6.0, -7.5, -9.0, -10.5, -12.0, -13.5].map(|x| (at(x, 0.0), at(12.0, x)));
        let agents = spawn_crowd(&mut game, agent, trips);
        let (mut most, mut order) = (0, Vec::new());
        game.run_until(|game| {
            let crossing = Vec::from_iter(agents.iter().filter(|&&agent| game.position(agent).x.abs() < 3.0));
            most = most.max(crossing.len());
            order.extend(crossing.into_iter().filter(|agent| !order.contains(*agent)).collect::<Vec<_>>());
            agents.iter().all(|&agent| game.status(agent) == PathStatus::Arrived)
        });
        assert_eq!((most, &heard(&game).stuck[..]), (capacity as usize, &[][..]));
        assert!(agent.avoidance || order == agents);
    }
}

#[test]
fn a_place_on_a_link_is_freed_with_its_agent_and_a_capacity_of_none_is_refused() {
    let mut game = Game::meadow();
    game.spawn_block("wall", [-3.0, -21.0], [3.0, 21.0]);
    let link =
        game.spawn(PathLink::new(at(-4.0, 0.0), at(4.0, 0.0), 4.0).with_capacity(1).waiting_for_game());
    let [first, second] = [-5.0, -6.0].map(|x| game.spawn_agent(PathAgent::new(5.0), at(x, 0.0), EAST));
    game.run(100);
    assert_eq!([first, second].map(|agent| game.status(agent)), [PathStatus::AtLink, PathStatus::Moving]);
    game.world_mut().despawn(first);
    game.run(2);
    assert_eq!(game.status(second), PathStatus::AtLink);
    game.get_mut::<PathLink>(link).capacity = Some(0);
    game.next_map();
    assert!(game.maps().warnings(MapLabel::DEFAULT)[0].to_string().contains("capacity 0"));
}
