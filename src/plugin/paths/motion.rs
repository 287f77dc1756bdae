//! What an agent that steers remembers from frame to frame, in the core's coordinates.
//!
//! The `agents` layer does the steering. The data is here because [`PathAgent`](super::PathAgent) requires it.

use bevy::math::{DVec2, DVec3};
use bevy::prelude::*;

#[derive(Component, Default)]
pub(crate) struct Motion {
    pub(crate) velocity: DVec3,
    /// Where the entity's origin was left, and exactly where its feet then were.
    pub(crate) footprint: Option<[DVec3; 2]>,
    pub(crate) yield_state: YieldState,
}

#[derive(Clone, Copy, Default)]
pub(crate) struct YieldState {
    /// The least that has lately been left of its path.
    pub(crate) best: f64,
    pub(crate) latest: Option<f64>,
    pub(crate) stalled_for: f64,
    pub(crate) insists_for: f64,
    pub(crate) yielding: Option<Yielding>,
    /// The goal that it is going to, or stands at.
    pub(crate) goal: Option<DVec2>,
}

#[derive(Clone, Copy)]
pub(crate) struct Yielding {
    pub(crate) way: DVec2,
    /// The claim of the agent that it gives way to, which it passes on to those in its own way.
    pub(crate) claim: f64,
    pub(crate) left: f64,
}
