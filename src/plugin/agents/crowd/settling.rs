//! Decides when an agent is as near to a crowded goal as it can get.
//!
//! An agent settles only against one that has truly arrived there, and only within the circle that all of those
//! would fill. Further out, or in a gap that leads there, it pushes them on instead. If they cannot move, there is
//! no room, and it settles in the end.

use bevy::math::{DVec2, DVec3};
use rustc_hash::FxHashMap;

use super::neighbours::Neighbour;
use super::yielding::STALL_TIME;
use super::{SteeringGoal, Walker};

/// The share of the ground that a settled crowd covers. Discs packed at random reach about 0.8.
const DENSITY: f64 = 0.55;
/// An agent settles anywhere once arrived agents have held it up for this long, in radii that it could have walked.
const PATIENCE: f64 = 80.0;
/// Two places are the same goal if they are nearer than this share of the two agents' radii together, which is
/// a little under 1 for the sake of a formation whose units touch.
const SAME_GOAL: f64 = 0.99;
/// A gap is narrow if its walls are within this share of the crowd's radius, on both sides.
const NARROW: f64 = 0.5;
/// A path that is longer than this many times the straight line goes round something.
const STRAIGHT: f64 = 1.1;
/// The directions in which the room round a goal is measured.
const RAYS: [[f64; 2]; 8] =
    [[1.0, 0.0], [0.6, 0.8], [0.0, 1.0], [-0.8, 0.6], [-1.0, 0.0], [-0.6, -0.8], [0.0, -1.0], [0.8, -0.6]];

/// The radius of the crowd at each goal that has been asked about in this frame, by the goal's bits.
#[derive(Default)]
pub(super) struct CrowdRadii(FxHashMap<[u64; 3], f64>);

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

impl CrowdRadii {
    /// The radius that those who have arrived at a walker's goal would fill, allowing for walls.
    fn of(&mut self, walker: &Walker, goal: DVec3, walkers: &[Walker]) -> f64 {
        *self.0.entry(goal.to_array().map(f64::to_bits)).or_insert_with(|| {
            let arrived = walkers.iter().filter(|it| walker.shares_goal_with(it) && it.label == walker.label);
            let open = (arrived.map(|it| it.radius * it.radius).sum::<f64>() / DENSITY).sqrt();
            let ray = |ray: [f64; 2]| walker.ground_query.probe(goal, DVec2::from(ray) * open).0;
            let filled = RAYS.map(ray).iter().map(|share| share * share).sum::<f64>() / RAYS.len() as f64;
            open / filled.max(0.25).sqrt()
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
    radii: &mut CrowdRadii,
) -> Verdict {
    let walker = &walkers[index];
    let Some(SteeringGoal { destination: Some(goal), remaining, is_returning, .. }) = walker.steering_goal
    else {
        return Verdict::Push;
    };
    let touching = || near.iter().filter(|it| it.gap < walker.radius).map(|it| (it, &walkers[it.index]));
    let is_stalled = walker.yield_state.stalled_for > STALL_TIME;
    if touching().any(|(_, other)| walker.is_shut_out_by(other)) {
        return if is_stalled { Verdict::Settle } else { Verdict::Wait };
    }
    let is_ahead = |other: &Neighbour| other.offset.dot(walker.wanted) > 0.0;
    if !touching().any(|(it, other)| is_ahead(it) && walker.shares_goal_with(other)) {
        return Verdict::Push;
    }
    let crowd_radius = radii.of(walker, goal, walkers);
    let is_within =
        remaining <= crowd_radius + walker.radius && !walker.is_outside(goal, remaining, crowd_radius);
    let state = &mut walkers[index].yield_state;
    state.held_up_for += elapsed;
    match is_within || is_returning {
        true if is_stalled => Verdict::Settle,
        true => Verdict::Wait,
        false if state.held_up_for > PATIENCE => Verdict::Settle,
        false => Verdict::Push,
    }
}
