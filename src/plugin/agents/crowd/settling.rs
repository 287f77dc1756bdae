//! Decides when an agent is as near to a crowded goal as it can get.
//!
//! An agent settles only against one that has truly arrived there, and only within the circle that all of those
//! would fill. Further out, or in a gap that leads there, it pushes them on instead, and the whole crowd drifts ahead of it. If they cannot move, there is
//! no room, and it settles in the end.

use bevy::math::{DVec2, DVec3};
use rustc_hash::FxHashMap;

use super::neighbours::Neighbour;
use super::yielding::{PUSH_REACH, STALL_TIME};
use super::{SteeringGoal, Walker};

/// The share of the ground that a settled crowd covers. Discs packed at random reach about 0.8.
pub(in crate::plugin::agents) const DENSITY: f64 = 0.55;
/// An agent settles anywhere once arrived agents have held it up for this long, in radii that it could have walked.
const PATIENCE: f64 = 80.0;
/// Two places are the same goal if they are nearer than this share of the two agents' radii together, which is
/// a little under 1 for the sake of a formation whose units touch.
const SAME_GOAL: f64 = 0.99;
/// A gap is narrow if its walls are within this share of the crowd's radius, on both sides.
const NARROW: f64 = 0.5;
/// A path that is longer than this many times the straight line goes round something.
const STRAIGHT: f64 = 1.1;
/// An agent that has lately lost this share of its speed can get no nearer.
const STANDSTILL: f64 = 0.8;
/// How much a drifting crowd spreads sideways, for each crowd radius from its axis.
const FAN: f64 = 1.0;
/// A neighbour is behind if the cosine of its bearing from straight back is above this.
const BEHIND: f64 = 0.5;
/// The outer share of a crowd's radius, in which its drift outwards dies away.
const RIM: f64 = 0.25;
/// Walls round a goal are taken to leave at least this share of the room.
const LEAST_ROOM: f64 = 0.25;
/// The directions in which the room round a goal is measured.
const RAYS: [[f64; 2]; 8] =
    [[1.0, 0.0], [0.6, 0.8], [0.0, 1.0], [-0.8, 0.6], [-1.0, 0.0], [-0.6, -0.8], [0.0, -1.0], [0.8, -0.6]];

/// What is known in this frame of the crowds that have arrived at goals, by each goal's bits.
#[derive(Default)]
pub(super) struct Crowds {
    radii: FxHashMap<[u64; 3], f64>,
    pressures: FxHashMap<[u64; 3], Pressure>,
}

/// The agents that one crowd leaves no room for.
#[derive(Clone, Copy)]
struct Pressure {
    heading_sum: DVec2,
    count: f64,
    crowd_radius: f64,
}

pub(in crate::plugin::agents) fn goal_key(goal: DVec3) -> [u64; 3] {
    [goal.x.to_bits(), goal.y.to_bits(), goal.z.to_bits()]
}

impl Walker<'_> {
    fn is_at(&self, goal: DVec3, other: &Walker, place: DVec3) -> bool {
        goal.distance(place) < SAME_GOAL * (self.radius + other.radius)
    }

    /// Whether `other` has arrived at this walker's goal.
    pub(super) fn shares_goal_with(&self, other: &Walker) -> bool {
        let goals = self.steering_goal.and_then(|it| it.destination).zip(other.arrived_at);
        goals.is_some_and(|(own, theirs)| self.is_at(own, other, theirs))
    }

    /// Whether `other` is the goal, or stands on it and cannot be asked to leave.
    pub(super) fn is_shut_out_by(&self, other: &Walker) -> bool {
        let Some(SteeringGoal { destination: Some(goal), remaining, .. }) = self.steering_goal else {
            return false;
        };
        remaining < 2.0 * (self.radius + other.radius)
            && (self.target == Some(other.entity)
                || (!other.can_yield() && self.is_at(goal, other, other.position)))
    }

    /// Whether there are walls within `reach` on both sides of a point, across `heading`.
    fn is_narrow_at(&self, point: DVec3, heading: DVec2, reach: f64) -> bool {
        [reach, -reach].into_iter().all(|side| self.ground_query.is_blocked(point, heading.perp() * side))
    }

    /// Whether the way left turns a corner, or leads through a gap into a wider place.
    fn is_outside(&self, goal: DVec3, remaining: f64, crowd_radius: f64) -> bool {
        let (heading, distance) = (goal - self.position).truncate().normalize_and_length();
        let (reach, count) = (NARROW * crowd_radius, (distance / (2.0 * self.radius)).ceil());
        let is_narrow =
            |step: u32| self.is_narrow_at(self.position.lerp(goal, f64::from(step) / count), heading, reach);
        remaining > STRAIGHT * distance + self.radius
            || (!self.is_narrow_at(goal, heading, reach) && (0..count as u32).any(is_narrow))
    }
}

impl Crowds {
    pub(super) fn new(walkers: &[Walker]) -> Self {
        let mut crowds = Self::default();
        for walker in walkers {
            if let Some((goal, crowd_radius)) = walker.yield_state.blocking_crowd {
                let none = Pressure { heading_sum: DVec2::ZERO, count: 0.0, crowd_radius };
                let pressure = crowds.pressures.entry(goal_key(goal)).or_insert(none);
                pressure.heading_sum += walker.wanted.normalize_or_zero();
                pressure.count += 1.0;
            }
        }
        crowds
    }

    /// The way that a walker's whole crowd moves, to let in those behind. A push from one to the next would be slow.
    pub(super) fn drift_of(&self, walker: &Walker, near: &[Neighbour]) -> DVec2 {
        let pressure = walker.arrived_at.and_then(|goal| Some((goal, *self.pressures.get(&goal_key(goal))?)));
        let Some((goal, Pressure { heading_sum, count, crowd_radius })) = pressure else {
            return DVec2::ZERO;
        };
        let (heading, offset) = (heading_sum / count, (walker.position - goal).truncate() / crowd_radius);
        // The crowd fans out, and nobody drifts beyond the circle that it should fill.
        let drift = heading + heading.perp() * (FAN * heading.perp().dot(offset));
        let room = ((1.0 - offset.length()) / RIM).clamp(0.0, 1.0);
        // One with nobody close behind it stays, or the crowd would become a ring round its goal.
        let is_behind =
            |other: &Neighbour| other.offset.dot(drift) < -BEHIND * other.distance * drift.length();
        if !near.iter().any(|other| other.gap < PUSH_REACH * walker.radius && is_behind(other)) {
            return DVec2::ZERO;
        }
        let outward = offset.normalize_or_zero();
        drift - outward * (drift.dot(outward).max(0.0) * (1.0 - room))
    }

    /// The radius that those who have arrived at a walker's goal would fill, allowing for walls.
    fn radius_at(&mut self, walker: &Walker, goal: DVec3, walkers: &[Walker]) -> f64 {
        *self.radii.entry(goal_key(goal)).or_insert_with(|| {
            let arrived = walkers.iter().filter(|it| walker.shares_goal_with(it) && it.label == walker.label);
            let open = (arrived.map(|it| it.radius * it.radius).sum::<f64>() / DENSITY).sqrt();
            let ray = |ray: [f64; 2]| walker.ground_query.probe(goal, DVec2::from(ray) * open).0;
            let filled = RAYS.map(ray).iter().map(|share| share * share).sum::<f64>() / RAYS.len() as f64;
            open / filled.max(LEAST_ROOM).sqrt()
        })
    }
}

/// What a stalled walker does about the agents that have arrived at its goal.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Verdict {
    Settle,
    Push,
    /// It is in the crowd, and looks for a nearer place a little longer.
    Wait,
}

pub(super) fn judge(
    walkers: &mut [Walker],
    index: usize,
    near: &[Neighbour],
    elapsed: f64,
    crowds: &mut Crowds,
) -> Verdict {
    let walker = &walkers[index];
    let Some(SteeringGoal { destination: Some(goal), remaining, is_returning, .. }) = walker.steering_goal
    else {
        return Verdict::Push;
    };
    let touching = || near.iter().filter(|it| it.gap < walker.radius).map(|it| (it, &walkers[it.index]));
    let is_stalled = walker.yield_state.stalled_for > STALL_TIME || walker.yield_state.delay > STANDSTILL;
    if touching().any(|(_, other)| walker.is_shut_out_by(other)) {
        return if is_stalled { Verdict::Settle } else { Verdict::Wait };
    }
    let is_ahead = |other: &Neighbour| other.offset.dot(walker.wanted) > 0.0;
    let Some((_, ahead)) = touching().find(|(it, other)| is_ahead(it) && walker.shares_goal_with(other))
    else {
        return Verdict::Push;
    };
    if is_returning {
        return Verdict::Settle;
    }
    let crowd = ahead.arrived_at;
    let crowd_radius = crowds.radius_at(walker, goal, walkers);
    let is_within =
        remaining <= crowd_radius + walker.radius && !walker.is_outside(goal, remaining, crowd_radius);
    let state = &mut walkers[index].yield_state;
    state.held_up_for += elapsed;
    state.blocking_crowd = crowd.filter(|_| !is_within).map(|goal| (goal, crowd_radius));
    match is_within {
        true if is_stalled => Verdict::Settle,
        true => Verdict::Wait,
        false if state.held_up_for > PATIENCE => Verdict::Settle,
        false => Verdict::Push,
    }
}
