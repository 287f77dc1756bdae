//! Keeps agents that stand still on the ground when it changes under them.

use std::collections::VecDeque;
use std::sync::Arc;

use bevy::ecs::entity::EntityHashSet;
use bevy::math::DVec3;
use bevy::prelude::*;

use super::{Ending, PathAgent, PlanAccess, Walk};
use crate::plugin::budget::Budget;
use crate::plugin::maps::{BuildScheduler, Validity};
use crate::plugin::space::{Placements, world_position};
use crate::plugin::{GroundPlane, Subdivision, Subdivisions};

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
    (scheduler, maps, plane): (Res<BuildScheduler>, Res<Subdivisions>, Res<GroundPlane>),
    placements: Placements,
    mut budget: ResMut<Budget>,
    mut checks: Local<Checks>,
) {
    let observe =
        |entity, agent: &PathAgent| Some(plane.observe(world_position(&placements, entity)?, agent.height));
    budget.resume();
    if !scheduler.view_changes().is_empty() {
        for (entity, agent, plan) in &mut agents {
            if let Some(change) = scheduler.view_changes().get(&plan.kind()).filter(|_| plan.walk().is_none())
                && let Some((previous, seen)) = change.previous.as_ref().zip(observe(entity, agent))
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
            && let Some((map, seen)) = maps.of_kind(plan.kind()).zip(observe(entity, agent))
            && check.previous.is_within_snap(seen.feet)
        {
            plan.edit().note_on_map();
            if let Some(place) = check.new_place(map, seen.feet) {
                plan.start_side_walk(Walk::straight(seen, place, Ending::Rest));
            }
        }
    }
    budget.suspend();
}

impl Check {
    /// Where an agent must go, if the ground that it stood on has gone.
    fn new_place(&self, map: &Subdivision, feet: DVec3) -> Option<DVec3> {
        let (before, now) = (self.previous.ground_query(), map.ground_query());
        let ground = before.straight_under(feet)?;
        let is_at = |point: DVec3| now.is_same_place(point, ground);
        match now.straight_under(ground).or_else(|| now.top_at(ground).filter(|_| self.has_new_ground)) {
            // An agent that the game holds above the ground keeps its height.
            Some(place) => (is_at(feet) && !is_at(place)).then_some(place),
            None => now.way_out(ground),
        }
    }
}
