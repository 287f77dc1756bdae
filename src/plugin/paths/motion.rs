//! What an agent that steers remembers from frame to frame, in the core's coordinates.
//!
//! The `agents` layer does the steering. The data is here because [`PathAgent`](super::PathAgent) requires it.

use bevy::math::{DVec2, DVec3};
use bevy::prelude::*;

use crate::plugin::ground_query::GroundFace;

#[derive(Component, Default)]
pub(crate) struct Motion {
    pub(crate) velocity: DVec3,
    /// The entity's origin after the last move, and the exact position of its feet then. The feet are reused
    /// while the origin is unchanged, so that `f32` rounding does not add up.
    pub(crate) last_placement: Option<[DVec3; 2]>,
    pub(crate) yield_state: YieldState,
    /// The face that the agent last stood on, and the revision of the map that it is from.
    pub(crate) face: Option<(GroundFace, u64)>,
    pub(crate) headway: Option<Headway>,
}

/// How things stood when an agent last made progress towards its goal.
#[derive(Clone, Copy)]
pub(crate) struct Headway {
    /// The length of the path that was left.
    pub(crate) remaining: f64,
    pub(crate) position: DVec3,
    pub(crate) destination: DVec3,
    pub(crate) stalled_seconds: f64,
    /// The length of the path that was left in the previous frame.
    pub(crate) path_length: f64,
}

/// Tracks whether an agent in a crowd is stuck or giving way. Times are in radii that it could have walked.
#[derive(Clone, Copy, Default)]
pub(crate) struct YieldState {
    /// The remaining length of the path when the agent last made progress, or was pushed back.
    pub(crate) least_remaining: f64,
    /// The remaining length of the path in the previous frame.
    pub(crate) last_remaining: Option<f64>,
    /// The time since the agent last made progress.
    pub(crate) stalled_for: f64,
    /// How much longer the agent asks others to give way.
    pub(crate) push_time_left: f64,
    /// The share of its wanted speed that the agent has lately failed to make.
    pub(crate) delay: f64,
    pub(crate) push: Option<Push>,
    /// How much longer it backs away at the velocity of `push`, to free an agent that is wedged.
    pub(crate) retreat_time_left: f64,
    /// The goal and the radius of a crowd that has arrived, and that leaves this agent no room there.
    pub(crate) blocking_crowd: Option<(DVec3, f64)>,
    /// The part of `stalled_for` in which it pressed against agents that have arrived at its goal.
    pub(crate) held_up_for: f64,
    /// How long an agent with nowhere to go has been left alone.
    pub(crate) calm_for: f64,
}

/// A request that an agent makes of its neighbours, to make room for it.
#[derive(Clone, Copy)]
pub(crate) struct Push {
    pub(crate) velocity: DVec2,
    /// The right of way of the agent that began it; lower is stronger.
    pub(crate) priority_distance: f64,
    /// Whether those that have arrived at the agent's own goal may ignore it.
    pub(crate) spares_own_crowd: bool,
    /// Whether the agent that began it is wedged, so that others must back away and not only make room.
    pub(crate) is_urgent: bool,
}
