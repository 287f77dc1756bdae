//! Notices new goals, new kinds of agent and new maps, and queues the work that they need.
//!
//! Most of this cannot wait for a later frame, so it does as little as it can for each entity.

use bevy::prelude::*;

use super::planner::COMMAND_WORK;
use super::queues::{Urgency, WorkQueues};
use super::seeker::Seeker;
use super::{PathAgent, PathGoal, PathOptions, PathStatus, Plan, PlanAccess, ResumeAtLink};
use crate::plugin::budget::Budget;
use crate::plugin::ground::NotGround;
use crate::plugin::maps::{AssignedKind, BuildScheduler, KindsAssigned, KindsToCheck, Subdivisions};
use crate::plugin::surveys::ChangedFields;

/// Restarts the plan as soon as a goal is inserted, so that no system sees the old goal's status or path
/// beside the new goal.
pub(super) fn start_on_insert(
    insert: On<Insert, PathGoal>,
    mut seekers: Query<Seeker>,
    mut commands: Commands,
) {
    let Ok(mut seeker) = seekers.get_mut(insert.entity) else { return };
    if seeker.has_new_goal() || seeker.status.has_arrived() || seeker.status.is_failure() {
        seeker.restart();
        seeker.hide_path(&mut commands);
    }
}

pub(super) fn stop_on_remove(
    remove: On<Remove, PathGoal>,
    mut seekers: Query<Seeker>,
    mut commands: Commands,
) {
    let Ok(mut seeker) = seekers.get_mut(remove.entity) else { return };
    seeker.plan.edit().restart(None);
    // The queues skip an entity with no goal, and so would never clear its flags.
    *seeker.plan.queue_flags() = default();
    seeker.lose_path(PathStatus::Idle, &mut commands);
}

/// Stops an entity whose `PathAgent` is removed. The path stays, for the game or a later agent to follow.
pub(super) fn stand_on_remove(
    remove: On<Remove, PathAgent>,
    mut seekers: Query<Seeker>,
    mut commands: Commands,
) {
    commands.entity(remove.entity).try_remove::<NotGround>();
    let Ok(mut seeker) = seekers.get_mut(remove.entity) else { return };
    // Editing the plan stops the fast path, and moves the walk's cursor to where the agent is.
    seeker.plan.edit();
    if let Some(status) = seeker.plan.progress(None).filter(|_| seeker.status.is_under_way()) {
        *seeker.status = status;
    }
}

pub(super) fn resume_at_link(resume: On<ResumeAtLink>, mut plans: Query<PlanAccess>) {
    let Ok(mut plan) = plans.get_mut(resume.entity) else { return };
    if let Some(walk) = plan.edit().walk_mut() {
        walk.release();
    }
}

/// Queues a kind check for a new plan. An entity with a survey already has an `AssignedKind`, so nothing else
/// would tell the plan its kind.
pub(super) fn on_plan_added(add: On<Add, Plan>, mut to_check: ResMut<KindsToCheck>) {
    to_check.0.push(add.entity);
}

/// Searches again for each entity whose kind has changed.
pub(super) fn adopt_kinds(
    assigned: Res<KindsAssigned>,
    mut plans: Query<(&AssignedKind, PlanAccess)>,
    mut queues: ResMut<WorkQueues>,
    mut budget: ResMut<Budget>,
) {
    budget.resume();
    for &entity in &assigned.0 {
        if let Ok((kind, mut plan)) = plans.get_mut(entity)
            && plan.kind() != kind.id()
            && plan.edit().change_kind(kind.id())
        {
            queues.request(entity, plan.queue_flags(), Urgency::Needed);
        }
    }
    budget.suspend();
}

type GoalChanged = Or<(Changed<PathGoal>, Changed<PathOptions>)>;

pub(super) fn note_goals(
    mut seekers: Query<(Entity, &PathGoal, PlanAccess, &mut PathStatus), GoalChanged>,
    mut queues: ResMut<WorkQueues>,
    mut budget: ResMut<Budget>,
) {
    budget.resume();
    for (entity, goal, mut plan, mut status) in &mut seekers {
        if plan.is_new_goal(goal) {
            plan.mark_overwritten();
            status.set_if_neq(PathStatus::Searching);
        }
        if !std::mem::replace(&mut plan.queue_flags().has_changed_goal, true) {
            queues.changed_goals.push_back(entity);
        }
    }
    budget.suspend();
}

/// At least this many new goals are queued in a frame, whatever the budget, so that goals that are set
/// together are searched in order of priority.
const LEAST_GOALS: usize = 256;

pub(super) fn read_goals(
    mut seekers: Query<Seeker>,
    scheduler: Res<BuildScheduler>,
    mut queues: ResMut<WorkQueues>,
    mut budget: ResMut<Budget>,
    mut commands: Commands,
) {
    budget.resume();
    let (limit, mut count) = (budget.share(2), 0);
    while (count < LEAST_GOALS || !budget.is_past(limit))
        && let Some(entity) = queues.changed_goals.pop_front()
    {
        count += 1;
        let Ok(mut seeker) = seekers.get_mut(entity) else { continue };
        if seeker.has_new_goal() {
            seeker.restart();
            seeker.hide_path(&mut commands);
            budget.reserve(COMMAND_WORK);
        }
        let options = seeker.options.copied().unwrap_or_default();
        let plan = &mut seeker.plan;
        plan.queue_flags().priority = options.priority;
        plan.queue_flags().has_changed_goal = false;
        let is_new = plan.activate(scheduler.now())
            || plan.last_inputs().is_some_and(|asked| asked.is_partial_allowed != options.partial);
        if let Some(urgency) =
            is_new.then_some(Urgency::Needed).or(plan.queue_flags().rank.map(|rank| rank.urgency))
        {
            queues.request(entity, plan.queue_flags(), urgency);
        }
    }
    budget.suspend();
}

/// Queues a path check or a search for each entity whose map has been rebuilt, has failed or has been
/// removed.
pub(super) fn apply_map_changes(
    mut seekers: Query<Seeker>,
    mut scheduler: ResMut<BuildScheduler>,
    maps: Res<Subdivisions>,
    mut queues: ResMut<WorkQueues>,
    mut budget: ResMut<Budget>,
) {
    let changes = scheduler.take_view_changes();
    if changes.is_empty() {
        return;
    }
    budget.resume();
    for mut seeker in &mut seekers {
        let Some(change) = changes.get(&seeker.plan.kind()).filter(|_| !seeker.is_finished()) else {
            continue;
        };
        let revision = maps.of_kind(seeker.plan.kind()).map(|map| map.revision());
        let is_current = seeker.plan.has_asked(revision);
        if is_current && seeker.plan.shows_path() {
            continue;
        }
        let (entity, plan) = (seeker.entity, &mut seeker.plan);
        if revision.is_none() {
            plan.edit().abandon();
        }
        match plan.edit().walk_mut().map(|walk| walk.note_change(change)) {
            Some(true) => queues.check(entity, plan.queue_flags()),
            Some(false) => queues.request(entity, plan.queue_flags(), Urgency::Refresh),
            None if *seeker.status == PathStatus::Arrived => {}
            None => queues.request(entity, plan.queue_flags(), Urgency::Needed),
        }
    }
    budget.suspend();
}

/// Queues a search for each entity whose goal is a field that has changed.
pub(super) fn apply_field_changes(
    mut seekers: Query<Seeker>,
    mut changes: ResMut<ChangedFields>,
    mut queues: ResMut<WorkQueues>,
) {
    if changes.0.is_empty() {
        return;
    }
    for mut seeker in &mut seekers {
        if matches!(seeker.goal, PathGoal::Field(field) if changes.0.contains(field)) && !seeker.is_finished()
        {
            seeker.plan.forget_search();
            queues.request(seeker.entity, seeker.plan.queue_flags(), Urgency::Needed);
        }
    }
    changes.0.clear();
}
