//! The components of an agent that follows a path.

use bevy::prelude::*;

use super::{Motion, PathStatus, Plan, SegmentFastPath};
use crate::plugin::ground::NotGround;
use crate::plugin::surveys::StandingHeight;

/// Follows the path to this entity's [`PathGoal`](super::PathGoal).
///
/// By default it moves the entity's [`Transform`] at `speed / cost`, so the cheapest path is the fastest.
/// Any field can be changed on the way.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_weighted_path::prelude::*;
/// fn spawn_guard(mut commands: Commands) {
///     let agent = PathAgent::new(4.0).with_height(0.9).with_facing(8.0);
///     commands.spawn((agent, AgentRadius(0.4), PathGoal::Point(Vec3::X * 20.0), Transform::from_xyz(0.0, 0.9, 0.0)));
/// }
/// ```
#[derive(Component, Clone, Copy, Debug, PartialEq, Reflect)]
#[reflect(Component, Clone, Debug, PartialEq, no_auto_register)]
#[type_path = "bevy_weighted_path"]
#[require(Transform, AgentVelocity, PathStatus, Plan, SegmentFastPath, Motion, NotGround)]
#[non_exhaustive]
pub struct PathAgent {
    /// World units a second on ground of cost 1. At 0 the agent waits.
    pub speed: f32,
    /// Whether the speed is the same on every terrain, for costs that mean danger rather than time.
    pub constant_speed: bool,
    /// How far up from the ground the entity's origin is. A 2D game ignores it.
    pub height: f32,
    /// Whether to leave the entity's position to the game, and only publish [`AgentVelocity`].
    pub velocity_only: bool,
    /// Whether the agent stands where it is. Its path is kept current meanwhile.
    pub paused: bool,
    /// The agent arrives when this much of its path is left. The distance is measured along the path, so the
    /// agent never arrives from the other side of a wall.
    pub stop_distance: f32,
    /// How fast the entity turns to face its way, in radians a second; `None` leaves its rotation alone.
    pub turn_speed: Option<f32>,
    /// The most that its velocity changes in a second; `None` is no limit.
    pub acceleration: Option<f32>,
    /// Whether it avoids the other agents that have avoidance on, using each one's
    /// [`AgentRadius`](crate::AgentRadius).
    pub avoidance: bool,
    /// Whether it leaves every link to the game, like [`PathLink::waits_for_game`](crate::PathLink).
    pub waits_at_links: bool,
}

/// An agent's [slack](PathAgent::slack) is the distance that it walks in this many seconds.
const SLACK_SECONDS: f64 = 0.1;

impl StandingHeight for PathAgent {
    fn height(&self) -> f32 {
        self.height
    }
}

impl PathAgent {
    /// An agent that covers `speed` world units a second on ground of cost 1.
    pub fn new(speed: f32) -> Self {
        Self {
            speed,
            constant_speed: false,
            height: 0.0,
            velocity_only: false,
            paused: false,
            stop_distance: 0.0,
            turn_speed: None,
            acceleration: None,
            avoidance: false,
            waits_at_links: false,
        }
    }

    /// Keeps the same speed on every terrain.
    #[must_use]
    pub fn with_constant_speed(self) -> Self {
        Self { constant_speed: true, ..self }
    }

    /// Keeps the entity's origin `height` above the ground.
    #[must_use]
    pub fn with_height(self, height: f32) -> Self {
        Self { height, ..self }
    }

    /// Leaves the entity's position to the game or its physics engine, which applies [`AgentVelocity`].
    #[must_use]
    pub fn velocity_only(self) -> Self {
        Self { velocity_only: true, ..self }
    }

    /// Arrives when `distance` of the path is left.
    #[must_use]
    pub fn with_stop_distance(self, distance: f32) -> Self {
        Self { stop_distance: distance, ..self }
    }

    /// Turns the entity to face its way, at `turn_speed` radians a second, which may be infinite.
    /// Its front is -z on XZ ground, and +y on XY ground.
    #[must_use]
    pub fn with_facing(self, turn_speed: f32) -> Self {
        Self { turn_speed: Some(turn_speed), ..self }
    }

    /// Limits how fast the velocity changes, in world units a second squared.
    /// The agent brakes for corners, dear ground and its goal.
    #[must_use]
    pub fn with_acceleration(self, acceleration: f32) -> Self {
        Self { acceleration: Some(acceleration), ..self }
    }

    /// Avoids the other agents that have avoidance on. Each needs an [`AgentRadius`](crate::AgentRadius).
    #[must_use]
    pub fn with_avoidance(self) -> Self {
        Self { avoidance: true, ..self }
    }

    /// Leaves the crossing of every link to the game: see [`LinkReached`](super::LinkReached).
    #[must_use]
    pub fn waiting_at_links(self) -> Self {
        Self { waits_at_links: true, ..self }
    }

    pub(crate) fn is_valid(&self) -> bool {
        [self.speed, self.stop_distance].iter().all(|value| value.is_finite() && *value >= 0.0)
            && self.height.is_finite()
            && self.turn_speed.is_none_or(|speed| speed >= 0.0)
            && self.acceleration.is_none_or(|limit| limit.is_finite() && limit > 0.0)
    }

    /// How far the agent may be pushed off its path, or its target may move, without a new search. It is
    /// proportional to speed, so that it suits games in metres and in pixels alike.
    pub(crate) fn slack(&self) -> f64 {
        f64::from(self.speed) * SLACK_SECONDS
    }

    /// The speed on ground that costs `cost`.
    pub(crate) fn speed_on(&self, cost: f64) -> f64 {
        f64::from(self.speed) / if self.constant_speed { 1.0 } else { cost }
    }

    /// Whether its velocity may differ from what the path asks for.
    pub(crate) fn steers(&self) -> bool {
        self.avoidance || self.acceleration.is_some()
    }

    /// Whether the agent is "on rails": the plugin moves it exactly along its path, with no steering or
    /// physics.
    pub(crate) fn is_on_rails(&self) -> bool {
        !(self.velocity_only || self.steers())
    }
}

/// An agent's velocity in world space. For one that is [velocity only](PathAgent::velocity_only), it is
/// what the game should apply this frame.
#[derive(Component, Clone, Copy, Debug, Default, PartialEq, Deref, Reflect)]
#[reflect(Component, Clone, Debug, Default, PartialEq, no_auto_register)]
#[type_path = "bevy_weighted_path"]
pub struct AgentVelocity(pub Vec3);
