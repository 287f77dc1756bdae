//! Picks a velocity by scoring a fan of candidates round the desired velocity.
//!
//! Every penalty is in the same unit: 1 is as bad as making no progress.

use std::sync::LazyLock;

use bevy::math::DVec2;

use super::Walker;
use super::neighbours::{LOOK_AHEAD_RADII, Neighbour};
use super::threats::Threats;

/// Cosines and sines of 10°, 23°, 37°, 53°, 74°, 90° and 113°, written out so that every machine agrees.
const TURNS: [[f64; 2]; 7] = [
    [60.0 / 61.0, 11.0 / 61.0],
    [12.0 / 13.0, 5.0 / 13.0],
    [0.8, 0.6],
    [0.6, 0.8],
    [0.28, 0.96],
    [0.0, 1.0],
    [-5.0 / 13.0, 12.0 / 13.0],
];
/// The number of candidates: each turn to the left and right at two speeds, and straight on at four speeds.
const CANDIDATES: usize = 4 * TURNS.len() + 4;

const COLLISION_PENALTY: f64 = 3.0;
/// The collision penalty for an agent that pushes. It is less than the penalty for standing
/// still, so that the agent never freezes.
const PUSHING_COLLISION_PENALTY: f64 = 0.8;
const SLOWDOWN_PENALTY: f64 = 0.25;
const VELOCITY_CHANGE_PENALTY: f64 = 0.3;
/// Makes every agent prefer to turn right, which resolves head-on meetings and forms lanes.
const LEFT_TURN_PENALTY: f64 = 0.1;
const WALL_PENALTY: f64 = 2.0;
/// The penalty for heading on to ground that is infinitely more costly than the ground underfoot. A smaller
/// rise in cost gets a part of it.
const COSTLY_GROUND_PENALTY: f64 = 1.5;
/// The ground is probed for walls and costs this many radii ahead.
const FEELER_RADII: f64 = 1.5;

/// Each candidate with the penalty that it has whatever the crowd does, least first.
static CANDIDATES_IN_ORDER: LazyLock<[(f64, DVec2); CANDIDATES]> = LazyLock::new(|| {
    let penalty = |turn: DVec2| {
        (1.0 - turn.x) + SLOWDOWN_PENALTY * (1.0 - turn.length()) + LEFT_TURN_PENALTY * turn.y.max(0.0)
    };
    let mut candidates = fan().map(|turn| (penalty(turn), turn));
    candidates.sort_by(|a, b| a.0.total_cmp(&b.0));
    candidates
});

pub(super) fn steer(walker: &Walker, near: &[Neighbour]) -> DVec2 {
    let wanted = walker.wanted;
    let Some(goal) = walker.steering_goal.filter(|_| wanted != DVec2::ZERO && !near.is_empty()) else {
        return wanted;
    };
    let threats = Threats::new(near, wanted, (LOOK_AHEAD_RADII * walker.radius).min(goal.remaining));
    if threats.worst(DVec2::X) == 0.0 {
        return wanted;
    }
    let collision =
        if walker.yield_state.is_pushing() { PUSHING_COLLISION_PENALTY } else { COLLISION_PENALTY };
    let current =
        DVec2::new(wanted.x, -wanted.y).rotate(walker.velocity.truncate()) / wanted.length_squared();
    // Each part of the penalty is slower to work out than the last, and is skipped once a candidate cannot win.
    let mut best = (f64::INFINITY, DVec2::ZERO);
    for &(mut penalty, turn) in &*CANDIDATES_IN_ORDER {
        if penalty >= best.0 {
            break;
        }
        penalty += VELOCITY_CHANGE_PENALTY * turn.distance(current).min(2.0);
        if penalty < best.0 {
            penalty += collision * threats.worst(turn);
        }
        if penalty < best.0 && turn.y != 0.0 {
            penalty += ground_penalty(walker, turn.rotate(wanted));
        }
        if penalty < best.0 {
            best = (penalty, turn);
        }
    }
    best.1.rotate(wanted)
}

/// Velocities as multiples of the wanted one, which is (1, 0).
fn fan() -> [DVec2; CANDIDATES] {
    std::array::from_fn(|index| match TURNS.get(index / 4) {
        Some(&[cos, sin]) => DVec2::new(cos, [sin, -sin][index % 2]) * [1.0, 0.5][index / 2 % 2],
        None => DVec2::X * [1.0, 0.65, 0.3, 0.0][index % 4],
    })
}

fn ground_penalty(walker: &Walker, velocity: DVec2) -> f64 {
    let underfoot = walker.ground_cost();
    let feeler = velocity.normalize_or_zero() * FEELER_RADII * walker.radius;
    let (open, cost) = walker.probe(feeler);
    WALL_PENALTY * (1.0 - open) * (1.0 - open)
        + COSTLY_GROUND_PENALTY * (1.0 - underfoot / cost.max(underfoot))
}
