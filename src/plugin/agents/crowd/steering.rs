//! Picks a velocity by scoring a fan of candidates round the desired velocity.
//!
//! Every penalty is in the same unit: 1 is as bad as making no progress.

use bevy::math::DVec2;

use super::Walker;
use super::neighbours::{LOOK_AHEAD_RADII, Neighbour};

/// Only this many of the nearest neighbours affect steering. The step is still clipped against all of them.
const MOST_NEIGHBOURS: usize = 8;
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
/// The collision penalty for an agent that is stuck or giving way. It is less than the penalty for standing
/// still, so that the agent never freezes.
const STUCK_COLLISION_PENALTY: f64 = 0.8;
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

pub(super) fn steer(walker: &Walker, wanted: DVec2, near: &[Neighbour]) -> DVec2 {
    let speed = wanted.length();
    if speed == 0.0 || near.is_empty() {
        return wanted;
    }
    let to_goal = walker.steering_goal.map_or(f64::INFINITY, |steering_goal| steering_goal.remaining);
    let horizon = (LOOK_AHEAD_RADII * walker.radius).min(to_goal) / speed;
    if near.iter().all(|other| threat(other, wanted, speed, horizon) == 0.0) {
        return wanted;
    }
    let mut considered: Vec<_> =
        near.iter().filter(|other| other.offset.dot(wanted) > -0.5 * other.distance * speed).collect();
    if considered.len() > MOST_NEIGHBOURS {
        considered.select_nth_unstable_by(MOST_NEIGHBOURS, |a, b| a.gap.total_cmp(&b.gap));
        considered.truncate(MOST_NEIGHBOURS);
    }
    let collision =
        if walker.yield_state.accepts_contact() { STUCK_COLLISION_PENALTY } else { COLLISION_PENALTY };
    let mut rated = fan().map(|turn| {
        let velocity = turn.rotate(wanted);
        let threat =
            considered.iter().map(|other| threat(other, velocity, speed, horizon)).fold(0.0, f64::max);
        let penalty = (1.0 - turn.x)
            + SLOWDOWN_PENALTY * (1.0 - turn.length())
            + LEFT_TURN_PENALTY * turn.y.max(0.0)
            + VELOCITY_CHANGE_PENALTY * (velocity.distance(walker.velocity.truncate()) / speed).min(2.0)
            + collision * threat;
        (penalty, velocity, turn.y == 0.0)
    });
    rated.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));

    // Probing the ground is slow, so it is done only for the candidates that could still win.
    let (underfoot, mut best) = (walker.ground_cost(), (f64::INFINITY, DVec2::ZERO));
    for (penalty, velocity, is_straight_on) in rated {
        if penalty >= best.0 {
            break;
        }
        let is_known_good = velocity == DVec2::ZERO || (is_straight_on && wanted == walker.wanted);
        let total = penalty + if is_known_good { 0.0 } else { ground_penalty(walker, velocity, underfoot) };
        if total < best.0 {
            best = (total, velocity);
        }
    }
    best.1
}

/// Velocities as multiples of the wanted one, which is (1, 0).
fn fan() -> [DVec2; CANDIDATES] {
    std::array::from_fn(|index| match TURNS.get(index / 4) {
        Some(&[cos, sin]) => DVec2::new(cos, [sin, -sin][index % 2]) * [1.0, 0.5][index / 2 % 2],
        None => DVec2::X * [1.0, 0.65, 0.3, 0.0][index % 4],
    })
}

/// How serious a collision with `other` would be at this velocity: from 0 for none within `horizon` seconds,
/// to 1 for an immediate hard one.
fn threat(other: &Neighbour, velocity: DVec2, speed: f64, horizon: f64) -> f64 {
    let relative = velocity - other.velocity;
    let closing = relative.dot(other.offset);
    // Ignore a neighbour that is not getting closer, or is behind. An agent that comes from behind does the
    // avoiding.
    if closing <= 0.0 || velocity.dot(other.offset) <= 0.0 {
        return 0.0;
    }
    let span = other.distance - other.gap;
    let clearance = (other.distance * other.distance - span * span).max(0.0);
    let discriminant = closing * closing - relative.length_squared() * clearance;
    if discriminant <= 0.0 {
        return 0.0;
    }
    let root = discriminant.sqrt();
    let (seconds, impact) = (clearance / (closing + root), root / span);
    (1.0 - seconds / horizon).max(0.0) * (0.1 + 2.0 * impact / speed).min(1.0)
}

fn ground_penalty(walker: &Walker, velocity: DVec2, underfoot: f64) -> f64 {
    let feeler = velocity.normalize_or_zero() * FEELER_RADII * walker.radius;
    let (open, cost) = walker.ground_query.probe(walker.position, feeler);
    WALL_PENALTY * (1.0 - open) * (1.0 - open)
        + COSTLY_GROUND_PENALTY * (1.0 - underfoot / cost.max(underfoot))
}
