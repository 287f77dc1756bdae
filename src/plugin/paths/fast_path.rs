//! The little that is needed to move an agent along a straight leg, which is what most do in most frames.

use bevy::math::DVec3;
use bevy::prelude::*;

use super::Walk;
use crate::plugin::GroundPlane;

/// While it is on, it stands in for the walk's cursor. [`PlanAccess`](super::PlanAccess) keeps the two in step.
#[derive(Component, Clone, Copy, Default)]
pub(crate) struct SegmentFastPath {
    /// The entity's translation at the end of the leg.
    end: DVec3,
    /// From there back to where the fast path began.
    back: DVec3,
    /// The share of that way that is left, and the share that is covered in a second.
    left: f64,
    rate: f64,
    /// The translation that was last written.
    written: Vec3,
    state: State,
}

#[derive(Clone, Copy, Default, PartialEq)]
enum State {
    #[default]
    NeedsAttention,
    Resting,
    On(GroundPlane),
}

impl SegmentFastPath {
    /// Movement in world space, at `speed`, by an entity with no parent.
    pub(crate) fn new(plane: GroundPlane, [from, to]: [DVec3; 2], speed: f64) -> Self {
        let (rate, written) = (speed / from.distance(to), from.as_vec3());
        Self { end: to, back: from - to, left: 1.0, rate, written, state: State::On(plane) }
    }

    /// For an agent with nothing to do until its plan changes.
    pub(crate) fn resting() -> Self {
        Self { state: State::Resting, ..default() }
    }

    pub(crate) fn is_resting(&self) -> bool {
        self.state == State::Resting
    }

    /// The translation after `seconds`; `None` if the leg ends by then, or the game has moved the entity.
    #[inline]
    pub(crate) fn advance(&mut self, translation: Vec3, seconds: f64) -> Option<Vec3> {
        let State::On(plane) = self.state else { return None };
        let keep_draw_order =
            |point: Vec3| if plane == GroundPlane::Xy { point.with_z(translation.z) } else { point };
        let left = self.left - self.rate * seconds;
        (left > 0.0 && keep_draw_order(self.written) == translation).then(|| {
            (self.left, self.written) = (left, (self.end + self.back * left).as_vec3());
            keep_draw_order(self.written)
        })
    }

    /// Where the cursor would be, given where it was left and where its leg ends.
    pub(crate) fn cursor(&self, left_at: DVec3, leg_end: DVec3) -> DVec3 {
        if matches!(self.state, State::On(_)) { left_at.lerp(leg_end, 1.0 - self.left) } else { left_at }
    }

    /// Brings the walk up to date, and has the agent looked at in full in the next move.
    pub(super) fn interrupt(&mut self, walk: &mut Walk) {
        if let State::On(plane) = self.state {
            walk.cursor.position = self.cursor(walk.cursor.position, walk.leg().to);
            walk.last_seen = plane.to_core(self.written.as_dvec3());
        }
        self.state = State::NeedsAttention;
    }
}
