//! A fast path for moving an agent along one straight leg, which is all that most agents do in most frames.

use bevy::math::DVec3;
use bevy::prelude::*;

use super::Walk;
use crate::plugin::GroundPlane;

/// The compact state for moving an agent along its current leg. While this is on, the walk's cursor is not
/// updated; [`PlanAccess`](super::PlanAccess) updates it before any edit to the plan.
#[derive(Component, Clone, Copy, Default)]
pub(crate) struct SegmentFastPath {
    /// The entity's translation at the end of the leg.
    end: DVec3,
    /// The vector from `end` back to where the fast path began.
    back: DVec3,
    /// The fraction of `back` that is still to be walked.
    left: f64,
    /// The fraction of `back` that is walked in a second.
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

    /// The up-to-date position of the walk's cursor, given its stored position and the end of its leg.
    pub(crate) fn cursor(&self, left_at: DVec3, leg_end: DVec3) -> DVec3 {
        if matches!(self.state, State::On(_)) { left_at.lerp(leg_end, 1.0 - self.left) } else { left_at }
    }

    /// Stops the fast path and brings the walk up to date. The agent's next move is then a full update.
    pub(super) fn interrupt(&mut self, walk: &mut Walk) {
        if let (State::On(_), Some(space)) = (self.state, &walk.fast_path_space) {
            walk.cursor.position = self.cursor(walk.cursor.position, walk.leg().to);
            walk.last_seen = space.world_to_core(self.written.as_dvec3());
        }
        self.state = State::NeedsAttention;
    }
}
