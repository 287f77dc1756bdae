//! A seeded storm of spawns, despawns, new goals, edits, disabling and changes of level.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::process::Command;
use std::sync::Arc;
use std::time::Duration;

use bevy::ecs::entity_disabling::Disabled;
use bevy::prelude::*;
use bevy::tasks::{AsyncComputeTaskPool, ComputeTaskPool, TaskPoolBuilder};
use bevy_weighted_path::prelude::*;
use fastrand::Rng;

use crate::game::*;

struct Storm {
    game: Game,
    random: Rng,
    agents: Vec<Entity>,
    /// Areas and links.
    scenery: Vec<Entity>,
    ground: Entity,
    /// Agents whose goal is set in every frame, and where it is.
    chasers: Vec<(Entity, Vec3)>,
    history: DefaultHasher,
}

/// Panics on an arrival that is not at the goal, or at the edge of a crowd there.
fn check_arrival(arrival: On<PathArrived>, world: &World) {
    let agent = world.entity(arrival.entity);
    let (position, settings) =
        (agent.get::<Transform>().unwrap().translation, agent.get::<PathAgent>().unwrap());
    let end = *agent.get::<WeightedPath>().unwrap().points().last().unwrap();
    let crowd = if arrival.is_settled { 2.0 } else { 0.25 };
    assert!(position.distance(end) <= crowd, "{arrival:?} at {position}, not {end}: {settings:?}");
    assert!(settings.avoidance || !arrival.is_settled);
    let goals = goals_of(world, arrival.entity);
    // A goal may be snapped and moved out of a margin, and one that moves may be a little way on.
    let is_near = |goal: &Vec3| goal.distance(end) < 2.5;
    assert!(arrival.is_partial || goals.iter().any(is_near), "{arrival:?} at {end}, for {goals:?}");
}

fn goals_of(world: &World, agent: Entity) -> Vec<Vec3> {
    match world.get::<PathGoal>(agent).unwrap() {
        PathGoal::Point(point) => vec![*point],
        PathGoal::Cheapest(points) => points.clone(),
        PathGoal::Entity(target) | PathGoal::Follow(target) => {
            let place = world.get::<Transform>(*target).filter(|_| world.get::<Disabled>(*target).is_none());
            place.map(|place| place.translation).into_iter().collect()
        }
        _ => unreachable!(),
    }
}

impl Storm {
    fn new(plugin: WeightedPathPlugin, seed: u64) -> Self {
        let mut game = Game::new(plugin.with_frame_budget(Duration::from_micros(200)));
        let ground = game.spawn_plane("grass", 40.0, Transform::default());
        game.add_observer(check_arrival);
        Self {
            game,
            random: Rng::with_seed(seed),
            agents: Vec::new(),
            scenery: Vec::new(),
            ground,
            chasers: Vec::new(),
            history: default(),
        }
    }

    fn place(&mut self) -> Vec3 {
        Vec3::new(self.random.f32() - 0.5, 0.0, self.random.f32() - 0.5) * 41.0
    }

    fn goal(&mut self) -> PathGoal {
        match (self.random.u8(..6), self.random.choice(&self.scenery)) {
            (0, Some(&target)) => PathGoal::Entity(target),
            (1, Some(&target)) => PathGoal::Follow(target),
            (2, _) => PathGoal::Cheapest(vec![self.place(), self.place()]),
            _ => PathGoal::Point(self.place()),
        }
    }

    fn spawn_agent(&mut self) {
        let plain = PathAgent::new(8.0);
        let agent = [plain, plain, plain.with_acceleration(30.0).with_facing(5.0), plain.with_avoidance()]
            [self.random.usize(..4)];
        let mut options = PathOptions::new().with_priority(self.random.i32(0..3));
        options.partial = self.random.bool();
        let radius = AgentRadius(if agent.avoidance { 0.3 } else { 0.0 });
        let bundle = (agent, options, radius, self.goal(), Transform::from_translation(self.place()));
        self.agents.push(self.game.spawn(bundle));
    }

    fn spawn_scenery(&mut self) {
        let place = Transform::from_translation(self.place());
        let shape = Rectangle::new(1.0 + 12.0 * self.random.f32(), 1.0 + 4.0 * self.random.f32());
        let link = PathLink::new(Vec3::ZERO, self.place() / 3.0, 2.0);
        self.scenery.push(match ["wall", "wall", "mud", "road"].get(self.random.usize(..5)) {
            Some(&terrain) => self.game.spawn((TerrainArea::new(terrain, shape), place)),
            None => self.game.spawn((link, place)),
        });
    }

    fn strike(&mut self) {
        let (agent, piece) =
            (self.random.choice(&self.agents).copied(), self.random.choice(&self.scenery).copied());
        let (place, goal) = (self.place(), self.goal());
        match (self.random.u8(..30), agent, piece) {
            (0..4, ..) => self.spawn_agent(),
            (4, ..) => self.spawn_scenery(),
            (5..7, Some(agent), _) => self.despawn(agent),
            (7, _, Some(piece)) if self.scenery.len() > 12 => self.despawn(piece),
            (8, _, Some(piece)) => self.game.transform(piece).translation = place,
            (9, ..) => self.game.costs().set("mud", 0.5 + 5.0 * self.random.f32()),
            (10, Some(agent), _) => self.game.transform(agent).translation = place,
            (11, Some(agent), _) => {
                self.game.insert(agent, AgentCosts::new().with("wall", self.random.u8(2..4)))
            }
            (12, Some(agent), _) => _ = self.game.world_mut().entity_mut(agent).remove::<AgentCosts>(),
            (13, Some(agent), _) => self.game.get_mut::<PathAgent>(agent).paused ^= true,
            (14..17, Some(agent), _) => self.game.insert(agent, goal),
            (17..20, Some(agent), _) => *self.game.get_mut(agent) = goal,
            (20..22, Some(agent), _) => self.toggle(agent),
            (22, _, Some(piece)) => self.toggle(piece),
            (23, Some(agent), _) => self.chasers.push((agent, place)),
            (24, ..) if self.chasers.len() > 5 => _ = self.chasers.remove(0),
            (25, ..) if self.random.u8(..10) == 0 => {
                self.game.world_mut().despawn(self.ground);
                self.ground = self.game.spawn_plane("grass", 40.0, Transform::default());
            }
            (26, Some(agent), _) => self.game.insert(agent, CrowdAware::default()),
            _ => {}
        }
    }

    fn toggle(&mut self, entity: Entity) {
        if self.game.world_mut().entity_mut(entity).take::<Disabled>().is_none() {
            self.game.insert(entity, Disabled);
        }
    }

    fn despawn(&mut self, entity: Entity) {
        self.chasers.retain(|&(other, _)| other != entity);
        self.agents.retain(|&other| other != entity);
        self.scenery.retain(|&other| other != entity);
        self.game.world_mut().despawn(entity);
    }

    fn frame(&mut self) {
        for (agent, place) in &mut self.chasers {
            *place = Quat::from_rotation_y(0.003) * *place;
            self.game.insert(*agent, PathGoal::Point(*place));
        }
        self.game.update();
        for &agent in &self.agents {
            let cost = self.game.path(agent).map(|path| path.cost().to_bits());
            let pose = self.game.transform(agent).to_matrix();
            assert!(pose.is_finite());
            (pose.to_cols_array().map(f32::to_bits), self.game.status(agent), cost).hash(&mut self.history);
        }
    }

    fn rage(&mut self) {
        for _ in 0..400 {
            self.strike();
            self.strike();
            self.frame();
        }
    }

    /// Lets the agents finish, and checks that each one's status is true of the final map: none stands for ever.
    fn assert_calms(&mut self) {
        for &agent in &self.agents {
            self.game.get_mut::<PathAgent>(agent).paused = false;
            self.game.remove::<Disabled>(agent);
        }
        let mut untrue = Vec::new();
        for _ in 0..200 {
            self.game.run(64);
            untrue = self.agents.iter().filter_map(|&agent| self.untruth(agent)).collect();
            if untrue.is_empty() {
                break;
            }
        }
        assert_eq!(untrue, [""; 0]);

        let maps: Vec<_> = self
            .agents
            .iter()
            .filter_map(|&agent| self.game.maps().for_agent(agent))
            .map(Arc::downgrade)
            .collect();
        let geometry = Arc::downgrade(self.game.map().map().geometry());
        let world = self.game.world_mut();
        for entity in world
            .query_filtered::<Entity, (With<Transform>, Allow<Disabled>)>()
            .iter(world)
            .collect::<Vec<_>>()
        {
            world.despawn(entity);
        }
        // Any task that was left would hold on to its map.
        self.game
            .run_until(|_| geometry.strong_count() == 0 && maps.iter().all(|map| map.strong_count() == 0));
    }

    fn untruth(&self, agent: Entity) -> Option<String> {
        let (world, position, status) =
            (self.game.world(), self.game.position(agent), self.game.status(agent));
        let goal = world.get::<PathGoal>(agent).unwrap();
        let goals = goals_of(world, agent);
        let answer =
            self.game.maps().for_agent(agent).map(|map| map.route_to_cheapest(position, goals.clone()));
        let path = self.game.path(agent);
        let leads_to_goal =
            |path: &WeightedPath| goals[path.goal_index()].distance(*path.points().last().unwrap()) < 2.5;
        let is_true = match (status, &answer) {
            (PathStatus::Arrived, _) => {
                matches!(goal, PathGoal::Entity(_)) || path.is_some_and(leads_to_goal)
            }
            (PathStatus::ArrivedNearby, Some(Err(_))) => path.is_some_and(WeightedPath::is_partial),
            (_, Some(Err(_))) => status.is_failure() && path.is_none(),
            _ => false,
        };
        (!is_true).then(|| {
            format!(
                "{:?} at {position} is {status:?} for {goal:?}: {answer:?}",
                world.get::<PathAgent>(agent)
            )
        })
    }
}

#[test]
fn a_storm_ends_with_every_status_final_and_true_and_no_task_left() {
    let plugin = WeightedPathPlugin::default;
    let plugins = [plugin(), plugin().without_threads(), stepped_plugin(), plugin().with_lockstep(3)];
    let rounds = std::env::var("STORM_ROUNDS").map_or(1, |rounds| rounds.parse().unwrap());
    for (seed, plugin) in (0..4 * rounds).zip(plugins.iter().cycle()) {
        println!("seed {seed}");
        let mut storm = Storm::new(plugin.clone(), seed);
        storm.rage();
        storm.assert_calms();
    }
}

/// Bevy's pools are made once in a process, so each number of threads runs this test in a process of its own.
#[test]
fn in_lockstep_a_storm_is_bit_identical_with_1_thread_and_with_4() {
    const THREADS: &str = "STORM_THREADS";
    let history = |plugin: WeightedPathPlugin| {
        let mut storm = Storm::new(plugin.with_lockstep(2), 9);
        storm.rage();
        format!("history {:x}.", storm.history.finish())
    };
    if let Ok(threads) = std::env::var(THREADS) {
        let pool = || TaskPoolBuilder::new().num_threads(threads.parse().unwrap()).build();
        let counts = [
            ComputeTaskPool::get_or_init(pool).thread_num(),
            AsyncComputeTaskPool::get_or_init(pool).thread_num(),
        ];
        return println!("{counts:?} {}", history(WeightedPathPlugin::default()));
    }
    let expected = history(WeightedPathPlugin::default().without_threads());
    for threads in [1, 4] {
        let mut test = Command::new(std::env::current_exe().unwrap());
        test.args(["in_lockstep_a_storm", "--nocapture"]).env(THREADS, threads.to_string());
        let printed = String::from_utf8(test.output().unwrap().stdout).unwrap();
        assert!(printed.contains(&format!("{:?} {expected}", [threads; 2])), "not {expected} but {printed}");
    }
}
