//! How long an army takes to get through a wall, in the game's time.

use bevy::prelude::*;
use bevy_weighted_path::prelude::*;

use crate::stage::{FRAME, Stage};

const UNITS: u8 = 200;
const SPEED: f32 = 5.0;
const SIDE: f32 = 48.0;
const GOAL: Vec3 = Vec3::new(12.0, 0.0, 0.0);
const ACCELERATIONS: [Option<f32>; 3] = [None, Some(20.0), Some(10.0)];
const MOST_FRAMES: u32 = 10_000;

pub fn run() {
    println!("{UNITS} units of two sizes, at accelerations of {ACCELERATIONS:?}:");
    let longest = (0..UNITS).map(|unit| start(unit).distance(GOAL)).fold(0.0, f32::max);
    let ratios = ACCELERATIONS.map(|acceleration| march(3.0, &[0.0], acceleration, false) * SPEED / longest);
    println!("  one gate 3 wide, over the longest free walk: {ratios:.2?}");
    for (width, second) in [(2.0, 13.0), (3.0, 13.0), (2.0, 18.0), (3.0, 18.0)] {
        let seconds = |acceleration, is_aware| march(width, &[0.0, second], acceleration, is_aware);
        let ratios =
            ACCELERATIONS.map(|acceleration| seconds(acceleration, true) / seconds(acceleration, false));
        println!(
            "  two gates {width} wide and {second} apart, crowd aware over not (target: 0.75): {ratios:.3?}"
        );
    }
}

fn start(unit: u8) -> Vec3 {
    Vec3::new(-4.0 - 1.15 * f32::from(unit / 15), 0.0, 1.15 * (f32::from(unit % 15) - 7.0))
}

/// The seconds until every unit has arrived. `gates` are the middles of the gaps in the wall, in order.
fn march(width: f32, gates: &[f32], acceleration: Option<f32>, is_aware: bool) -> f32 {
    let mut stage = Stage::with_ground(WeightedPathPlugin::default().with_lockstep(3), SIDE, 0);
    let posts = gates.iter().flat_map(|gate| [gate - width / 2.0, gate + width / 2.0]);
    for &[from, to] in Vec::from_iter([-SIDE].into_iter().chain(posts).chain([SIDE])).as_chunks().0 {
        let wall = TerrainArea::new("wall", Rectangle::new(1.0, to - from));
        stage.world_mut().spawn((wall, Transform::from_xyz(0.0, 0.0, from.midpoint(to))));
    }
    let mut agent = PathAgent::new(SPEED).with_avoidance();
    agent.acceleration = acceleration;
    for unit in 0..UNITS {
        let (radius, place) =
            (AgentRadius([0.3, 0.5][usize::from(unit % 2)]), Transform::from_translation(start(unit)));
        let mut unit = stage.world_mut().spawn((agent, radius, place, PathGoal::Point(GOAL)));
        if is_aware {
            unit.insert(CrowdAware::default());
        }
    }
    let frames = (1..MOST_FRAMES).find(|_| {
        stage.frame();
        stage.count(PathStatus::Arrived) == usize::from(UNITS)
    });
    frames.map_or(f32::INFINITY, |frames| (FRAME * frames).as_secs_f32())
}
