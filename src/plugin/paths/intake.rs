//! Notices new goals, new kinds of agent and new maps, and queues the work that they need.
//!
//! Most of this cannot wait for a later frame, so it does as little as it can for each entity.

use bevy::prelude::*;

use super::planner::COMMAND;
use super::queues::{Urgency, WorkQueues};
use super::seeker::Seeker;
use super::{PathAgent, PathGoal, PathOptions, PathStatus, Plan, PlanAccess, ResumeAtLink};
use crate::plugin::budget::Budget;
use crate::plugin::ground::NotGround;
use crate::plugin::maps::{AssignedKind, BuildScheduler, KindsAssigned, KindsToCheck, Subdivisions};
use crate::plugin::surveys::FieldNews;

/// Acts at once, so that no system sees the old goal's status or path beside the new goal.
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
    // The queues pass over an entity with no goal, and so would never clear these.
    *seeker.plan.queue_flags() = default();
    seeker.lose_path(PathStatus::Idle, &mut commands);
}

/// The path stays, for the game or a later agent to follow.
pub(super) fn stand_on_remove(
    remove: On<Remove, PathAgent>,
    mut seekers: Query<Seeker>,
    mut commands: Commands,
) {
    commands.entity(remove.entity).try_remove::<NotGround>();
    let Ok(mut seeker) = seekers.get_mut(remove.entity) else { return };
    // The walk is left at the point that the agent had reached.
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

/// An entity with a field may have had its kind since before it had a plan.
pub(super) fn note_newcomer(add: On<Add, Plan>, mut to_check: ResMut<KindsToCheck>) {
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

type Redirected = Or<(Changed<PathGoal>, Changed<PathOptions>)>;

pub(super) fn note_goals(
    mut seekers: Query<(Entity, &PathGoal, PlanAccess, &mut PathStatus), Redirected>,
    mut queues: ResMut<WorkQueues>,
    mut budget: ResMut<Budget>,
) {
    budget.resume();
    for (entity, goal, mut plan, mut status) in &mut seekers {
        if plan.is_new_goal(goal) {
            plan.mark_overwritten();
            status.set_if_neq(PathStatus::Searching);
        }
        if !std::mem::replace(&mut plan.queue_flags().is_redirected, true) {
            queues.redirected.push_back(entity);
        }
    }
    budget.suspend();
}

/// This many new goals are queued in a frame whatever the budget, so that their priorities count.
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
        && let Some(entity) = queues.redirected.pop_front()
    {
        count += 1;
        let Ok(mut seeker) = seekers.get_mut(entity) else { continue };
        if seeker.has_new_goal() {
            seeker.restart();
            seeker.hide_path(&mut commands);
            budget.reserve(COMMAND);
        }
        let options = seeker.options.copied().unwrap_or_default();
        let plan = &mut seeker.plan;
        plan.queue_flags().priority = options.priority;
        plan.queue_flags().is_redirected = false;
        let is_new = plan.activate(scheduler.now())
            || plan.last_question().is_some_and(|asked| asked.is_partial_allowed != options.partial);
        if let Some(urgency) =
            is_new.then_some(Urgency::Needed).or(plan.queue_flags().rank.map(|rank| rank.urgency))
        {
            queues.request(entity, plan.queue_flags(), urgency);
        }
    }
    budget.suspend();
}

/// Tells every entity of a map that has been built for its kind, or has failed or gone.
pub(super) fn spread_news(
    mut seekers: Query<Seeker>,
    mut scheduler: ResMut<BuildScheduler>,
    maps: Res<Subdivisions>,
    mut queues: ResMut<WorkQueues>,
    mut budget: ResMut<Budget>,
) {
    let news = scheduler.take_news();
    if news.is_empty() {
        return;
    }
    budget.resume();
    for mut seeker in &mut seekers {
        let Some(change) = news.get(&seeker.plan.kind()).filter(|_| !seeker.is_finished()) else { continue };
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

pub(super) fn spread_field_news(
    mut seekers: Query<Seeker>,
    mut news: ResMut<FieldNews>,
    mut queues: ResMut<WorkQueues>,
) {
    if news.0.is_empty() {
        return;
    }
    for mut seeker in &mut seekers {
        if matches!(seeker.goal, PathGoal::Field(field) if news.0.contains(field)) && !seeker.is_finished() {
            seeker.plan.forget_search();
            queues.request(seeker.entity, seeker.plan.queue_flags(), Urgency::Needed);
        }
    }
    news.0.clear();
}
