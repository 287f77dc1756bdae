//! From goals to paths, kept current within the frame's budget.

mod access;
mod agent;
mod events;
mod fast_path;
mod goal;
mod handover;
mod intake;
mod map_moves;
mod motion;
mod plan;
mod planner;
mod queues;
mod searcher;
mod seeker;
mod standing;
mod status;
mod tracking;
mod walk;

use bevy::ecs::schedule::InternedScheduleLabel;
use bevy::prelude::*;

pub(super) use access::PlanAccess;
pub use agent::{AgentVelocity, PathAgent};
pub use events::{LinkReached, PathArrived, PathFailed, PathStuck, ResumeAtLink};
pub(super) use fast_path::SegmentFastPath;
pub use goal::{PathGoal, PathOptions};
pub(super) use motion::{Headway, Motion, Push, YieldState};
pub(super) use plan::{Plan, Post};
pub(super) use queues::{Urgency, WorkQueues};
pub use status::PathStatus;
pub(super) use walk::{Ending, Walk};

use super::WeightedPathSystems;
use super::maps::{SearchSystems, assign_kinds};
use super::surveys::SurveySystems;

pub(super) fn add_systems(app: &mut App, schedule: InternedScheduleLabel) {
    let before = (
        assign_kinds,
        intake::adopt_kinds,
        intake::note_goals,
        intake::read_goals,
        map_moves::apply_map_moves,
        intake::apply_map_changes,
        standing::keep_on_ground,
    )
        .chain()
        .before(SurveySystems);
    let after =
        (intake::apply_field_changes, planner::find_paths.in_set(SearchSystems)).chain().after(SurveySystems);
    app.init_resource::<searcher::Searcher>()
        .init_resource::<WorkQueues>()
        .add_observer(intake::start_on_insert)
        .add_observer(intake::stop_on_remove)
        .add_observer(intake::stand_on_remove)
        .add_observer(intake::resume_at_link)
        .add_observer(intake::on_plan_added)
        .add_observer(intake::on_toggled)
        .configure_sets(schedule, SurveySystems.in_set(WeightedPathSystems::FindPaths))
        .add_systems(schedule, (before, after).in_set(WeightedPathSystems::FindPaths));
}
