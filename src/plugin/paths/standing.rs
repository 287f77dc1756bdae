//! Keeps agents that stand still on the ground when it changes under them.

use std::collections::VecDeque;
use std::sync::Arc;

use bevy::ecs::entity::EntityHashSet;
use bevy::math::DVec3;
use bevy::prelude::*;

use super::{Ending, PathAgent, PlanAccess, Walk};
use crate::plugin::budget::Budget;
use crate::plugin::maps::{BuildScheduler, Validity};
use crate::plugin::space::Placements;
use crate::plugin::{Subdivision, Subdivisions};

/// At least this many agents are checked in a frame, whatever the budget.
const LEAST_CHECKS: usize = 32;
/// The budget charged for a check, in units of search work.
const CHECK_WORK: usize = 4;

struct Check {
    entity: Entity,
    /// The map before the change. An agent that was not on its ground was put there by the game, and is left.
    previous: Arc<Subdivision>,
    has_new_ground: bool,
}

/// The standing agents under which the ground may have changed.
#[derive(Default)]
pub(super) struct Checks {
    queue: VecDeque<Check>,
    queued: EntityHashSet,
}

pub(super) fn keep_on_ground(
    mut agents: Query<(Entity, &PathAgent, PlanAccess)>,
    (scheduler, maps): (Res<BuildScheduler>, Res<Subdivisions>),
    placements: Placements,
    mut budget: ResMut<Budget>,
    mut checks: Local<Checks>,
) {
    let observe =
        |map: &Subdivision, entity, agent: &PathAgent| map.space().observe(&placements, entity, agent.height);
    budget.resume();
    if !scheduler.moved_views().is_empty() {
        for (entity, agent, plan) in &mut agents {
            // The ground has changed under an agent that it does not carry.
            let feet = |map: &Subdivision| observe(map, entity, agent).map(|seen| seen.feet);
            if let Some(previous) =
                scheduler.moved_views().get(&plan.kind()).filter(|_| plan.walk().is_none())
                && maps.of_kind(plan.kind()).is_some_and(|map| feet(map) != feet(previous))
                && checks.queued.insert(entity)
            {
                checks.queue.push_back(Check { entity, previous: previous.clone(), has_new_ground: true });
            }
        }
    }
    if !scheduler.view_changes().is_empty() {
        for (entity, agent, plan) in &mut agents {
            if let Some(change) = scheduler.view_changes().get(&plan.kind()).filter(|_| plan.walk().is_none())
                && let Some(previous) = &change.previous
                && let Some(seen) = observe(previous, entity, agent)
                && change.validity_of(seen.feet, seen.feet) == Validity::MaybeBlocked
                && checks.queued.insert(entity)
            {
                let (previous, has_new_ground) = (previous.clone(), change.has_new_ground);
                checks.queue.push_back(Check { entity, previous, has_new_ground });
            }
        }
    }
    let (limit, mut count) = (budget.share(4), 0);
    while (count < LEAST_CHECKS || !budget.is_past(limit))
        && let Some(check) = checks.queue.pop_front()
    {
        count += 1;
        budget.count(CHECK_WORK);
        checks.queued.remove(&check.entity);
        if let Ok((entity, agent, mut plan)) = agents.get_mut(check.entity)
            && plan.walk().is_none()
            && let Some(map) = maps.of_kind(plan.kind())
            && let Some((before, seen)) =
                observe(&check.previous, entity, agent).zip(observe(map, entity, agent))
            && check.previous.is_within_snap(before.feet)
        {
            plan.edit().note_on_map();
            if let Some(place) = check.new_place(map, [before.feet, seen.feet]) {
                plan.start_side_walk(Walk::straight(seen, place, Ending::Rest));
            }
        }
    }
    budget.suspend();
}

impl Check {
    /// Where an agent must go, if the ground that it stood on has gone. Its feet are given on each of the two maps.
    fn new_place(&self, map: &Subdivision, [old_feet, feet]: [DVec3; 2]) -> Option<DVec3> {
        let (before, now) = (self.previous.ground_query(), map.ground_query());
        let ground = before.straight_under(old_feet)? + (feet - old_feet);
        let is_at = |point: DVec3| now.is_same_place(point, ground);
        match now.straight_under(ground).or_else(|| now.top_at(ground).filter(|_| self.has_new_ground)) {
            // An agent that the game holds above the ground keeps its height.
            Some(place) => (is_at(feet) && !is_at(place)).then_some(place),
            None => now.way_out(ground),
        }
    }
}
