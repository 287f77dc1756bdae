//! Agents whose goal is set in every frame, as for a chase.

use bevy::prelude::*;
use bevy_weighted_path::prelude::*;

use crate::stage::{FRAME, SIDE, Stage, quantile};

const AGENTS: usize = 1_000;
const FRAMES: u16 = 900;
const SPEED: f32 = 5.0;

pub fn run() {
    let budget = PathSettings::default().frame_budget.as_secs_f64() * 1e3;
    println!(
        "{AGENTS} chasers, given a moving point in each of {FRAMES} frames (target: moving in 95% of them):"
    );
    let plugin = WeightedPathPlugin::default;
    for (searches, plugin) in [("pool", plugin()), ("no threads", plugin().without_threads())] {
        let mut stage = Stage::with_ground(plugin, SIDE, 200);
        let trips = stage.trips(AGENTS, 5);
        let spawn = |&[from, _]: &[Vec3; 2]| {
            stage.world_mut().spawn((PathAgent::new(SPEED), Transform::from_translation(from))).id()
        };
        let agents = Vec::from_iter(trips.iter().map(spawn));
        let (mut player, mut moves, mut laps) = (trips[0][1], 0, Vec::new());
        for _ in 0..FRAMES {
            player = stage.slide(player, player.move_towards(trips[0][0], 0.6 * SPEED * FRAME.as_secs_f32()));
            let place = |stage: &Stage, agent| stage.world().get::<Transform>(agent).map(|it| it.translation);
            let before = Vec::from_iter(agents.iter().map(|&agent| place(&stage, agent)));
            agents
                .iter()
                .for_each(|&agent| _ = stage.world_mut().entity_mut(agent).insert(PathGoal::Point(player)));
            laps.push(stage.frame().wall / budget);
            moves += agents.iter().zip(before).filter(|&(&agent, old)| place(&stage, agent) != old).count();
            // The rest of a frame, in which the pool works.
            std::thread::sleep(FRAME / 2);
        }
        let lag = |&agent: &Entity| {
            let end = stage.world().get::<WeightedPath>(agent).and_then(|path| path.points().last());
            end.map_or(f64::INFINITY, |end| end.distance(player).into())
        };
        let [median, nearly_worst] = [0.5, 0.99].map(|share| quantile(laps.iter().copied(), share));
        println!(
            "  {searches}: moving in {:.1}% of frames; a frame, with the moving, takes {median:.2} of the budget \
             (99%: {nearly_worst:.2}); the stalest path ends {:.1} m from the goal",
            100.0 * moves as f64 / (AGENTS * usize::from(FRAMES)) as f64,
            quantile(agents.iter().map(lag), 1.0),
        );
    }
}
