//! Local avoidance. Moves the agents that steer one at a time, so that each sees the new positions of those
//! before it.
//!
//! An agent picks the velocity that best trades progress against collisions and bad ground, and its step is
//! then clipped against its neighbours and the walls. So the choice may be poor, but never makes an overlap.

mod contact;
mod neighbours;
mod settling;
mod steering;
mod yielding;

use bevy::math::{DVec2, DVec3};
use bevy::prelude::*;

use crate::plugin::paths::YieldState;
use neighbours::{Neighbour, Rows};

use crate::plugin::ground_query::GroundQuery;
use crate::plugin::{MapLabel, PathAgent};

/// An agent in the core's coordinates, for one frame.
pub(super) struct Walker<'a> {
    pub(super) entity: Entity,
    pub(super) settings: PathAgent,
    pub(super) label: &'a MapLabel,
    pub(super) ground_query: GroundQuery<'a>,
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

    fn top_speed(&self) -> f64 {
        self.settings.speed_on(self.ground_cost())
    }

    /// The velocity nearest to `velocity` that the agent's acceleration allows in this frame.
    fn within_reach(&self, velocity: DVec2, seconds: f64) -> DVec2 {
        let limit = self.settings.acceleration.map(|limit| f64::from(limit) * seconds);
        limit.map_or(velocity, |limit| self.velocity.truncate().move_towards(velocity, limit))
    }

    fn choose_velocity(&self, near: &[Neighbour], seconds: f64) -> DVec2 {
        if self.settings.paused {
            return DVec2::ZERO;
        }
        contact::escape(self, near, seconds).unwrap_or_else(|| {
            let wanted = self
                .yield_state
                .yield_direction()
                .map_or(self.wanted, |direction| direction * self.top_speed());
            steering::steer(self, wanted, near)
        })
    }
}

pub(super) fn step(walkers: &mut [Walker], seconds: f64) {
    let rows = Rows::new(walkers, seconds);
    let (mut near, mut radii) = (Vec::new(), settling::CrowdRadii::default());
    for index in 0..walkers.len() {
        rows.gather(walkers, index, &mut near);
        let walker = &mut walkers[index];
        let velocity = walker.within_reach(walker.choose_velocity(&near, seconds), seconds);
        contact::take_step(walker, velocity * seconds, &near, seconds);
        if walker.avoids() {
            yielding::update(walkers, index, &near, seconds, &mut radii);
        }
    }
}
