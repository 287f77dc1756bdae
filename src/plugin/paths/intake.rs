//! Notices new goals, new kinds of agent and new maps, and queues the work that they need.
//!
//! Most of this cannot wait for a later frame, so it does as little as it can for each entity.

use bevy::ecs::entity_disabling::Disabled;
use bevy::prelude::*;

use super::planner::COMMAND_WORK;
use super::queues::{Urgency, WorkQueues};
use super::seeker::{SearchContext, Seeker, SeekerItem};
use super::{
    AgentVelocity, Motion, PathAgent, PathGoal, PathOptions, PathStatus, Plan, PlanAccess, ResumeAtLink,
};
use crate::plugin::budget::Budget;
use crate::plugin::disabling::Toggled;
use crate::plugin::ground::NotGround;
use crate::plugin::maps::{AssignedKind, BuildScheduler, KindsAssigned, KindsToCheck, Subdivisions};
use crate::plugin::surveys::ChangedFields;

/// The game may change an entity while it is disabled, so observers see those too.
type AllSeekers<'w, 's> = Query<'w, 's, Seeker, Allow<Disabled>>;
type Velocities<'w, 's> = Query<'w, 's, (&'static mut AgentVelocity, &'static mut Motion), Allow<Disabled>>;

/// Restarts the plan as soon as a goal is inserted, so that no system sees the old goal's status or path
/// beside the new goal.
pub(super) fn start_on_insert(
    insert: On<Insert, PathGoal>,
    mut seekers: AllSeekers,
    context: SearchContext,
    mut commands: Commands,
) {
    let Ok(mut seeker) = seekers.get_mut(insert.entity) else { return };
    let must_restart = if seeker.has_new_goal() {
        !seeker.move_goal(&context.scheduler)
    } else {
        let is_in_every_frame = seeker.plan.note_reinsertion(context.scheduler.now());
        // A failure is tried again anyway, when anything that it depends on changes.
        (seeker.status.is_failure() && !is_in_every_frame)
            || (seeker.status.has_arrived() && !(is_in_every_frame && is_still_there(&seeker, &context)))
    };
    if must_restart {
        seeker.restart();
        seeker.hide_path(&mut commands);
    }
}

/// Whether neither the goal of an agent that has arrived has moved, nor the game has moved the agent.
fn is_still_there(seeker: &SeekerItem, context: &SearchContext) -> bool {
    let (Some((agent, post)), Ok((_, inputs))) =
        (seeker.agent.zip(seeker.plan.post()), context.inputs(seeker))
    else {
        return false;
    };
    let is_near = |distance: f64| distance <= agent.slack();
    ((agent.avoidance && post.is_held) || is_near(inputs.from.truncate().distance(post.place.truncate())))
        && inputs.target.is_none_or(|target| is_near(seeker.plan.tracking().drift_to(target)))
        && !seeker.plan.is_outdated()
}

/// Stops an entity that is disabled, and has it search again from wherever it is when it is enabled.
pub(super) fn on_toggled(
    toggled: On<Toggled>,
    mut entities: ParamSet<(Query<PlanAccess, Allow<Disabled>>, AllSeekers)>,
    mut velocities: Velocities,
    mut queues: ResMut<WorkQueues>,
    mut commands: Commands,
) {
    let mut plans = entities.p0();
    let Ok(mut plan) = plans.get_mut(toggled.entity) else { return };
    plan.set_fast_path(default());
    // The queues skip a disabled entity, and so would never clear its flags.
    *plan.queue_flags() = default();
    stop(toggled.entity, &mut velocities);
    let mut seekers = entities.p1();
    let Ok(mut seeker) = seekers.get_mut(toggled.entity) else { return };
    if seeker.is_finished() && !seeker.has_new_goal() {
        return;
    }
    seeker.plan.edit().abandon();
    if !(seeker.status.has_arrived() || seeker.plan.is_on_link()) {
        seeker.lose_path(PathStatus::Searching, &mut commands);
    }
    if !toggled.is_disabled {
        queues.note_goal(seeker.entity, seeker.plan.queue_flags());
    }
}

fn stop(agent: Entity, velocities: &mut Velocities) {
    if let Ok((mut velocity, mut motion)) = velocities.get_mut(agent) {
        velocity.set_if_neq(default());
        *motion = default();
    }
}

pub(super) fn stop_on_remove(remove: On<Remove, PathGoal>, mut seekers: AllSeekers, mut commands: Commands) {
    let Ok(mut seeker) = seekers.get_mut(remove.entity) else { return };
    seeker.plan.edit().restart(None);
    // The queues skip an entity with no goal, and so would never clear its flags.
    *seeker.plan.queue_flags() = default();
    seeker.lose_path(PathStatus::Idle, &mut commands);
}

/// Stops an entity whose `PathAgent` is removed. The path stays, for the game or a later agent to follow.
pub(super) fn stand_on_remove(
    remove: On<Remove, PathAgent>,
    mut seekers: AllSeekers,
    mut velocities: Velocities,
    mut commands: Commands,
) {
    commands.entity(remove.entity).try_remove::<NotGround>();
    stop(remove.entity, &mut velocities);
    let Ok(mut seeker) = seekers.get_mut(remove.entity) else { return };
    // Editing the plan stops the fast path, and moves the walk's cursor to where the agent is.
    seeker.plan.edit();
    if let Some(status) = seeker.plan.progress(None).filter(|_| seeker.status.is_under_way()) {
        *seeker.status = status;
    }
}

pub(super) fn resume_at_link(resume: On<ResumeAtLink>, mut plans: Query<PlanAccess, Allow<Disabled>>) {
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
    maps: Res<Subdivisions>,
    mut queues: ResMut<WorkQueues>,
    mut budget: ResMut<Budget>,
) {
    budget.resume();
    for &entity in &assigned.0 {
        let Some((kind, mut plan)) =
            plans.get_mut(entity).ok().filter(|(kind, plan)| plan.kind() != kind.id())
        else {
            continue;
        };
        let [old, new] = [plan.kind(), kind.id()].map(|kind| maps.views.get(kind));
        let has_same_label = old.zip(new).is_none_or(|(old, new)| old.kind.label == new.kind.label);
        plan.edit().change_kind(kind.id(), old.is_some_and(|old| old.map.is_some()), has_same_label);
        if plan.can_search() {
            queues.request(entity, plan.queue_flags(), Urgency::Needed);
        }
    }
    budget.suspend();
}

type GoalChanged = Or<(Changed<PathGoal>, Changed<PathOptions>)>;

pub(super) fn note_goals(
    mut seekers: Query<Seeker, GoalChanged>,
    scheduler: Res<BuildScheduler>,
    mut queues: ResMut<WorkQueues>,
    mut budget: ResMut<Budget>,
) {
    budget.resume();
    for mut seeker in &mut seekers {
        if seeker.has_new_goal() && !seeker.move_goal(&scheduler) {
            seeker.plan.mark_overwritten();
            seeker.status.set_if_neq(PathStatus::Searching);
            queues.note_goal(seeker.entity, seeker.plan.queue_flags());
            continue;
        }
        let options = seeker.options.copied().unwrap_or_default();
        let has_same_options = seeker.plan.queue_flags().priority == options.priority
            && seeker.plan.last_inputs().is_some_and(|asked| asked.is_partial_allowed == options.partial);
        if !has_same_options {
            queues.note_goal(seeker.entity, seeker.plan.queue_flags());
        } else if seeker.plan.is_outdated() {
            queues.watch(seeker.entity, seeker.plan.queue_flags());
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
        let is_new = plan.activate(scheduler.seen_by())
            || plan.is_outdated()
            || plan.last_inputs().is_none_or(|asked| asked.is_partial_allowed != options.partial);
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
    scheduler: Res<BuildScheduler>,
    maps: Res<Subdivisions>,
    mut queues: ResMut<WorkQueues>,
    mut budget: ResMut<Budget>,
) {
    let changes = scheduler.view_changes();
    if changes.is_empty() {
        return;
    }
    budget.resume();
    for mut seeker in &mut seekers {
        let Some(change) = changes.get(&seeker.plan.kind()).filter(|_| !seeker.is_finished()) else {
            continue;
        };
        let since = seeker.plan.active_since().unwrap_or(scheduler.now());
        let view =
            maps.views.get(seeker.plan.kind()).filter(|it| !scheduler.is_replaced(&it.kind.label, since));
        let revision = view.and_then(|view| view.map.as_ref()).map(|map| map.revision());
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
        if !matches!(seeker.goal, PathGoal::Field(field) if changes.0.contains(field)) {
            continue;
        }
        // A lookup is never cancelled, or none would finish for a field that changes every frame.
        if seeker.plan.is_searching() || seeker.is_finished() {
            seeker.plan.mark_outdated();
        } else {
            seeker.plan.forget_search();
            queues.request(seeker.entity, seeker.plan.queue_flags(), Urgency::Needed);
        }
    }
    changes.0.clear();
}
