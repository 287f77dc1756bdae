//! Follows a goal that moves: an entity, or a point that the game sets again and again.

use bevy::math::DVec3;

/// A goal that has not moved for this many seconds has stopped, and is searched for exactly.
const REST: f64 = 0.25;

#[derive(Clone, Copy, Default)]
pub(crate) struct GoalTracking {
    /// Which of the goal's points the current path leads to, and where that was when the path was asked for.
    planned: Option<(usize, DVec3)>,
    /// Where that point was last seen.
    latest: Option<DVec3>,
    /// When it last moved, in seconds.
    moved_at: f64,
    /// How fast it moved then.
    speed: f64,
}

impl GoalTracking {
    pub(super) fn plan_for(&mut self, index: usize, point: DVec3) {
        // A path to another of the points is no movement of the goal.
        if self.planned.is_some_and(|(old, _)| old != index) {
            self.latest = None;
        }
        self.planned = Some((index, point));
    }

    pub(crate) fn index(&self) -> usize {
        self.planned.map_or(0, |(index, _)| index)
    }

    pub(super) fn see(&mut self, point: Option<DVec3>, clock: f64) {
        let before = std::mem::replace(&mut self.latest, point);
        if before != point {
            let elapsed = clock - std::mem::replace(&mut self.moved_at, clock);
            let speed = before.zip(point).map_or(0.0, |(from, to)| from.distance(to) / elapsed);
            self.speed = if elapsed < REST && speed.is_finite() { speed } else { 0.0 };
        }
    }

    pub(super) fn has_stopped(&self, clock: f64) -> bool {
        clock - self.moved_at >= REST
    }

    pub(crate) fn speed(&self, clock: f64) -> f64 {
        if self.has_stopped(clock) { 0.0 } else { self.speed }
    }

    /// How far the goal was last seen from where the path leads.
    pub(crate) fn drift(&self) -> f64 {
        self.latest.map_or(0.0, |latest| self.drift_to(latest))
    }

    pub(crate) fn drift_to(&self, point: DVec3) -> f64 {
        self.planned.map_or(0.0, |(_, planned)| planned.distance(point))
    }
}
