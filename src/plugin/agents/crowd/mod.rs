//! Local avoidance. Moves the agents that steer one at a time, so that each sees the new positions of those
//! before it.
//!
//! An agent picks the velocity that best trades progress against collisions and bad ground, and changes it to make
//! room for those with the right of way. Its step is then clipped against its neighbours and the walls. So the choice may be poor, but never makes an overlap.

mod contact;
mod neighbours;
mod settling;
mod steering;
mod threats;
mod yielding;

use bevy::math::{DVec2, DVec3};
use bevy::prelude::*;

use crate::plugin::paths::{Push, YieldState};
use neighbours::{Neighbour, Rows};
use ordered_float::OrderedFloat;
use settling::Crowds;
pub(super) use settling::{DENSITY, goal_key};

use crate::plugin::ground_query::{GroundFace, GroundQuery};
use crate::plugin::{MapLabel, PathAgent};

/// An agent in the core's coordinates, for one frame.
pub(super) struct Walker<'a> {
    pub(super) entity: Entity,
    pub(super) settings: PathAgent,
    pub(super) label: &'a MapLabel,
    pub(super) ground_query: GroundQuery<'a>,
    /// The face that it stands on, unless it is on an edge or at rest.
    pub(super) face: Option<GroundFace>,
    pub(super) radius: f64,
    pub(super) position: DVec3,
    pub(super) velocity: DVec3,
    /// The velocity that its path asks for.
    pub(super) wanted: DVec2,
    /// The cost underfoot, if that is known already.
    pub(super) ground_cost: Option<f64>,
    pub(super) steering_goal: Option<SteeringGoal>,
    /// The entity that it is sent to.
    pub(super) target: Option<Entity>,
    /// The goal that it has arrived at, though it may have settled beside that or been shoved away.
    pub(super) arrived_at: Option<DVec3>,
    pub(super) yield_state: YieldState,
    /// Whether the agent is as near to its goal as the crowd allows, and so counts as arrived.
    pub(super) has_settled: bool,
    /// Whether it moved with the crowd at its goal, to make room for more.
    pub(super) has_drifted: bool,
    /// Whether a wall blocked most of the agent's step.
    pub(super) is_obstructed: bool,
}

#[derive(Clone, Copy)]
pub(super) struct SteeringGoal {
    /// Where the path ends; `None` if there is a link ahead, or the walk ends at a place to wait.
    pub(super) destination: Option<DVec3>,
    /// Whether the agent has arrived already, and is going back to its post.
    pub(super) is_returning: bool,
    /// The length of the path that is left.
    pub(super) remaining: f64,
    /// Whether the agent is still on its way to the route's snapped start, and so may be off the map.
    pub(super) is_approaching: bool,
}

impl Walker<'_> {
    pub(super) fn is_travelling(&self) -> bool {
        self.steering_goal.is_some_and(|goal| !goal.is_returning)
    }

    fn can_yield(&self) -> bool {
        !self.settings.paused && self.settings.speed > 0.0
    }

    pub(super) fn avoids(&self) -> bool {
        self.settings.avoidance && self.radius > 0.0
    }

    fn ground_cost(&self) -> f64 {
        self.ground_cost.or_else(|| self.ground_query.cost_at(self.position)).unwrap_or(1.0)
    }

    /// The share of `step` that can be walked, and the mean cost of the ground on the way.
    fn probe(&self, step: DVec2) -> (f64, f64) {
        match self.face.filter(|face| face.holds(self.position.truncate() + step)) {
            Some(face) => (1.0, face.cost),
            None => self.ground_query.probe(self.position, step),
        }
    }

    fn top_speed(&self) -> f64 {
        self.settings.speed_on(self.ground_cost())
    }

    /// The velocity nearest to `velocity` that the agent's acceleration allows in this frame.
    fn within_reach(&self, velocity: DVec2, seconds: f64) -> DVec2 {
        let limit = self.settings.acceleration.map(|limit| f64::from(limit) * seconds);
        limit.map_or(velocity, |limit| self.velocity.truncate().move_towards(velocity, limit))
    }
}

/// The velocity that a walker tries for, and the push that it passes on if it is giving way.
#[derive(Clone, Copy, Default)]
struct Choice {
    velocity: DVec2,
    passed_on: Option<Push>,
}

fn choose(walkers: &[Walker], index: usize, near: &[Neighbour], drift: DVec2, seconds: f64) -> Choice {
    let walker = &walkers[index];
    if !walker.can_yield() {
        Choice::default()
    } else if let Some(velocity) = contact::escape(walker, near, seconds) {
        Choice { velocity, passed_on: None }
    } else if let Some(retreat) = walker.yield_state.retreat() {
        Choice { velocity: retreat.velocity, passed_on: Some(retreat) }
    } else if drift != DVec2::ZERO {
        yielding::give_way(walkers, index, near, drift.clamp_length_max(1.0) * walker.yield_speed())
    } else {
        yielding::give_way(walkers, index, near, steering::steer(walker, near))
    }
}

pub(super) fn step(walkers: &mut [Walker], seconds: f64) {
    let (rows, mut crowds, mut near) = (Rows::new(walkers, seconds), Crowds::new(walkers), Vec::new());
    // With those in front moving first, a whole queue can set off in one frame.
    let mut order =
        Vec::from_iter(walkers.iter().map(|walker| OrderedFloat(walker.priority_distance())).zip(0..));
    order.sort_unstable();
    for (_, index) in order {
        rows.gather(walkers, index, &mut near);
        let drift = crowds.drift_of(&walkers[index], &near);
        let choice = choose(walkers, index, &near, drift, seconds);
        let walker = &mut walkers[index];
        let velocity = walker.within_reach(choice.velocity, seconds);
        contact::take_step(walker, velocity * seconds, &near, seconds);
        walker.has_drifted = drift != DVec2::ZERO;
        if walker.avoids() {
            yielding::update(walkers, index, &near, choice, seconds, &mut crowds);
        }
    }
}
