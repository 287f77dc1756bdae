//! Agents that avoid each other, beside landmass on the same trips.
//!
//! landmass runs in a process of its own, since its dependencies would change the features of Bevy's.

use std::io::Write;
use std::process::{Command, Stdio};

use bevy::prelude::*;
use bevy_weighted_path::prelude::*;

use crate::stage::{FRAME, Stage, quantile};

const AGENTS: usize = 1_000;
const FRAMES: usize = 600;
const RADIUS: f32 = 0.5;
const SPEED: f32 = 3.0;

struct Outcome {
    milliseconds: Vec<f64>,
    positions: Vec<Vec2>,
}

pub fn run() -> Result {
    println!(
        "{AGENTS} avoiding agents, median of {FRAMES} frames (target: at most half of landmass's time):"
    );
    for spacing in [4.0, 2.0] {
        let side = 36.0 * spacing;
        let place = |index: usize| (Vec2::new((index % 32) as f32, (index / 32) as f32) - 15.5) * spacing;
        let mut goals: Vec<_> = (0..AGENTS).map(place).collect();
        fastrand::Rng::with_seed(4).shuffle(&mut goals);
        let trips: Vec<_> = goals.into_iter().enumerate().map(|(index, goal)| [place(index), goal]).collect();

        let outcomes = [("landmass", run_landmass(side, &trips)?), ("plugin", run_plugin(side, &trips))];
        let medians =
            outcomes.each_ref().map(|(_, outcome)| quantile(outcome.milliseconds.iter().copied(), 0.5));
        println!("  {spacing} m apart: {:.2} times", medians[1] / medians[0]);
        for ((name, Outcome { positions, .. }), median) in outcomes.iter().zip(medians) {
            let gains =
                trips.iter().zip(positions).map(|(&[from, to], end)| from.distance(to) - end.distance(to));
            let pairs = positions
                .iter()
                .enumerate()
                .flat_map(|(index, a)| positions[..index].iter().map(|b| a.distance(*b)));
            let overlaps = pairs.filter(|&distance| distance < 1.98 * RADIUS).count();
            let gain = gains.sum::<f32>() / AGENTS as f32;
            println!(
                "    {name}: {median:.2} ms; {gain:.1} m nearer the goal on average; {overlaps} overlaps at the end"
            );
        }
    }
    Ok(())
}

fn run_plugin(side: f32, trips: &[[Vec2; 2]]) -> Outcome {
    let mut stage = Stage::with_ground(WeightedPathPlugin::default().without_threads(), side, 0);
    let spawn = |trip: &[Vec2; 2]| {
        let [from, to] = trip.map(|end| Vec3::new(end.x, 0.0, end.y));
        let agent = (PathAgent::new(SPEED).with_avoidance(), AgentRadius(RADIUS));
        stage.world_mut().spawn((agent, PathGoal::Point(to), Transform::from_translation(from))).id()
    };
    let agents: Vec<_> = trips.iter().map(spawn).collect();
    let milliseconds = (0..FRAMES).map(|_| stage.frame().wall).collect();
    let positions =
        agents.iter().filter_map(|&agent| Some(stage.world().get::<Transform>(agent)?.translation.xz()));
    Outcome { milliseconds, positions: positions.collect() }
}

fn run_landmass(side: f32, trips: &[[Vec2; 2]]) -> Result<Outcome> {
    let mut peer = Command::new(env!("CARGO"))
        .args(["run", "--quiet", "--release", "--bin", "landmass-crowd"])
        .current_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/../landmass"))
        .env_remove("CARGO_TARGET_DIR")
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()?;
    let mut input = peer.stdin.take().ok_or("landmass takes no input")?;
    writeln!(input, "{side} {RADIUS} {SPEED} {} {FRAMES}", FRAME.as_secs_f32())?;
    for [from, to] in trips {
        writeln!(input, "{} {} {} {}", from.x, from.y, to.x, to.y)?;
    }
    drop(input);
    let output = String::from_utf8(peer.wait_with_output()?.stdout)?;
    let numbers = output.split_whitespace().map(str::parse).collect::<Result<Vec<f32>, _>>()?;
    let (seconds, positions) = numbers.split_at_checked(FRAMES).ok_or("landmass did not finish")?;
    Ok(Outcome {
        milliseconds: seconds.iter().map(|&seconds| f64::from(seconds) * 1e3).collect(),
        positions: positions.as_chunks().0.iter().copied().map(Vec2::from).collect(),
    })
}
