//! Keeps paths and goals true when a whole map moves through the world.

use bevy::prelude::*;

use super::queues::WorkQueues;
use super::{PathAgent, PathGoal, PlanAccess};
use crate::plugin::budget::Budget;
use crate::plugin::maps::BuildScheduler;
use crate::plugin::space::Placements;
use crate::plugin::{Subdivisions, WeightedPath};

type Passenger =
    (Entity, PlanAccess, Option<&'static PathGoal>, Option<&'static mut WeightedPath>, Has<PathAgent>);

pub(super) fn apply_map_moves(
    mut entities: Query<Passenger>,
    scheduler: Res<BuildScheduler>,
    maps: Res<Subdivisions>,
    placements: Placements,
    mut queues: ResMut<WorkQueues>,
    mut budget: ResMut<Budget>,
) {
    if scheduler.moved_views().is_empty() {
        return;
    }
    budget.resume();
    for (entity, mut plan, goal, path, is_agent) in &mut entities {
        let kind = plan.walking_kind(|kind| maps.of_kind(kind).is_some());
        let Some((before, now)) = scheduler.moved_views().get(&kind).zip(maps.of_kind(kind)) else {
            continue;
        };
        // Editing the plan stops the fast path, which runs in world space.
        let points = plan.edit().path_points();
        if let Some(mut path) = path.filter(|path| path.points().len() == points.len()) {
            path.place(points, now.space());
        }
        // An agent notices for itself that the ground has slid under it.
        let [was_at, is_at] = [before, now].map(|map| || map.space().position(&placements, entity));
        if goal.is_some_and(|goal| goal.target().is_none() || (!is_agent && was_at() != is_at())) {
            plan.edit().note_map_move();
            queues.watch(entity, plan.queue_flags());
        }
    }
    budget.suspend();
}
