//! The only way for a system to change a [`Plan`].

use std::ops::Deref;

use bevy::ecs::query::QueryData;
use bevy::math::DVec3;

use super::queues::QueueFlags;
use super::{PathGoal, Plan, SegmentFastPath, Walk};
use crate::plugin::frame::Frame;

/// A plan, and the fast path that may be moving its agent.
///
/// While the fast path runs, the walk's cursor is out of date. Reading the plan leaves the fast path running.
/// Editing the plan stops the fast path, and brings the cursor up to date.
#[derive(QueryData)]
#[query_data(mutable)]
pub(crate) struct PlanAccess {
    plan: &'static mut Plan,
    fast_path: Option<&'static mut SegmentFastPath>,
}

impl Deref for PlanAccessItem<'_, '_> {
    type Target = Plan;

    fn deref(&self) -> &Plan {
        &self.plan
    }
}

impl PlanAccessItem<'_, '_> {
    /// Stops the fast path, and returns the plan for editing. A resting agent with no walk is not woken, so
    /// it costs nothing while it waits.
    pub(crate) fn edit(&mut self) -> &mut Plan {
        if let Some((fast_path, walk)) = self.fast_path.as_mut().zip(self.plan.walk_mut()) {
            fast_path.interrupt(walk);
        }
        &mut self.plan
    }

    /// Starts a new walk, and wakes the agent if it was resting.
    pub(super) fn start_walk(&mut self, walk: Walk, path_points: &[DVec3]) {
        self.set_fast_path(SegmentFastPath::default());
        self.plan.start_walk(walk, path_points);
    }

    /// Starts a walk that does not come from a search, and wakes the agent.
    pub(crate) fn start_side_walk(&mut self, walk: Walk) {
        self.set_fast_path(SegmentFastPath::default());
        self.plan.start_side_walk(walk);
    }

    /// Says how the agent is moved until the plan is next edited.
    pub(crate) fn set_fast_path(&mut self, next: SegmentFastPath) {
        self.edit();
        self.fast_path.as_deref_mut().into_iter().for_each(|fast_path| *fast_path = next);
    }
}

/// The changes that have nothing to do with the walk, and so leave the fast path running.
impl PlanAccessItem<'_, '_> {
    pub(crate) fn queue_flags(&mut self) -> &mut QueueFlags {
        &mut self.plan.queue_flags
    }

    pub(super) fn mark_overwritten(&mut self) {
        self.plan.mark_overwritten();
    }

    pub(super) fn move_goal(&mut self, goal: &PathGoal, [now, seen_by]: [Frame; 2]) -> bool {
        self.plan.move_goal(goal, [now, seen_by])
    }

    pub(super) fn note_reinsertion(&mut self, now: Frame) -> bool {
        self.plan.note_reinsertion(now)
    }

    pub(super) fn mark_outdated(&mut self) {
        self.plan.mark_outdated();
    }

    pub(super) fn activate(&mut self, now: Frame) -> bool {
        self.plan.activate(now)
    }

    pub(super) fn forget_search(&mut self) {
        self.plan.forget_search();
    }

    pub(super) fn track_target(&mut self, target: Option<DVec3>, clock: f64) {
        self.plan.track_target(target, clock);
    }
}
