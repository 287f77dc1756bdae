//! Reads what a search needs from an entity: its position, its goal and its map.

use bevy::ecs::query::QueryData;
use bevy::ecs::system::SystemParam;
use bevy::math::DVec3;
use bevy::prelude::*;
use std::sync::Arc;

use super::plan::SearchInputs;
use super::{PathAgent, PathFailed, PathGoal, PathOptions, PathStatus, Plan, PlanAccess};
use crate::plugin::map_space::MapSpace;
use crate::plugin::maps::{BuildScheduler, WeightedPath};
use crate::plugin::space::{ObservedPosition, Placements, can_be_placed, world_position};
use crate::plugin::surveys::FieldProgress;
use crate::plugin::{FieldGoals, GroundPlane, PathField, Subdivision, Subdivisions};

/// The components of an entity that has a [`PathGoal`], whether or not it is an agent.
#[derive(QueryData)]
#[query_data(mutable)]
pub(super) struct Seeker {
    pub(super) entity: Entity,
    pub(super) goal: &'static PathGoal,
    pub(super) options: Option<&'static PathOptions>,
    pub(super) agent: Option<&'static PathAgent>,
    pub(super) has_path: Has<WeightedPath>,
    pub(super) status: &'static mut PathStatus,
    pub(super) plan: PlanAccess,
}

impl SeekerItem<'_, '_> {
    pub(super) fn has_new_goal(&self) -> bool {
        self.plan.is_new_goal(self.goal)
    }

    /// Whether the agent has arrived, and its goal is not one that it keeps following.
    pub(super) fn is_finished(&self) -> bool {
        *self.status == PathStatus::Arrived && !matches!(self.goal, PathGoal::Follow(_))
    }

    /// Whether the entity must be polled, because it may need a search when it or its target moves.
    pub(super) fn needs_watching(&self) -> bool {
        let is_chasing = self.goal.target().is_some() && !self.is_finished();
        let awaits_changes =
            !self.plan.shows_path() && self.plan.last_inputs().is_some_and(|it| !it.has_settled);
        let is_outdated = (self.plan.is_outdated() || self.plan.has_map_moved()) && !self.is_finished();
        is_chasing || awaits_changes || is_outdated || self.status.is_failure() || self.plan.is_on_link()
    }

    /// Restarts the plan with the current goal. The caller must also call [`hide_path`](Self::hide_path).
    pub(super) fn restart(&mut self) {
        self.plan.edit().restart(Some(self.goal.clone()));
        self.status.set_if_neq(PathStatus::Searching);
    }

    /// Takes up a goal that the game sets continuously. Returns false if it does not, and the plan must restart.
    pub(super) fn move_goal(&mut self, scheduler: &BuildScheduler) -> bool {
        let has_moved = self.plan.move_goal(self.goal, [scheduler.now(), scheduler.seen_by()]);
        if has_moved && !(self.agent.is_some() && self.status.is_under_way()) {
            self.status.set_if_neq(PathStatus::Searching);
        }
        has_moved
    }

    pub(super) fn lose_path(&mut self, status: PathStatus, commands: &mut Commands) {
        let is_new_failure = self.plan.edit().lose_path(status);
        self.hide_path(commands);
        self.status.set_if_neq(status);
        if is_new_failure {
            commands.trigger(PathFailed { entity: self.entity, status });
        }
    }

    /// Removes a path that the plan has dropped.
    pub(super) fn hide_path(&self, commands: &mut Commands) {
        if self.has_path && !self.plan.shows_path() {
            commands.entity(self.entity).try_remove::<WeightedPath>();
        }
    }

    pub(super) fn show_path(&self, path: WeightedPath, commands: &mut Commands) {
        // An observer may give the entity another goal before this command is applied.
        commands.entity(self.entity).queue_silenced(|mut entity: EntityWorldMut| {
            if entity.get::<Plan>().is_some_and(|plan| plan.shows_path()) {
                entity.insert(path);
            }
        });
    }
}

/// Read access to the positions, maps and fields from which a search's inputs are made.
#[derive(SystemParam)]
pub(super) struct SearchContext<'w, 's> {
    pub(super) maps: Res<'w, Subdivisions>,
    pub(super) time: Res<'w, Time>,
    pub(super) scheduler: Res<'w, BuildScheduler>,
    agents: Query<'w, 's, &'static PathAgent>,
    plane: Res<'w, GroundPlane>,
    placements: Placements<'w, 's>,
    fields: Query<'w, 's, (&'static FieldGoals, Option<&'static PathField>, &'static FieldProgress)>,
}

impl SearchContext<'_, '_> {
    pub(super) fn position(&self, entity: Entity) -> DVec3 {
        world_position(&self.placements, entity).unwrap_or(DVec3::NAN)
    }

    fn space(&self, plan: &Plan) -> MapSpace {
        self.maps.space_of(plan.kind(), *self.plane)
    }

    pub(super) fn observe(&self, seeker: &SeekerItem) -> ObservedPosition {
        let origin = self.space(&seeker.plan).position(&self.placements, seeker.entity);
        self.plane.observe(origin.unwrap_or(DVec3::NAN), seeker.agent.map_or(0.0, |agent| agent.height))
    }

    /// The goal's fixed points in the core's coordinates, and the field that leads to them if the entity can use
    /// one. `None` while that field is being made.
    pub(super) fn destination(
        &self,
        goal: &PathGoal,
        plan: &Plan,
    ) -> Option<(Vec<DVec3>, Option<&PathField>)> {
        let space = self.space(plan);
        let to_core =
            |points: &[Vec3]| points.iter().map(|point| space.world_to_core(point.as_dvec3())).collect();
        let PathGoal::Field(entity) = *goal else { return Some((to_core(goal.points()), None)) };
        let Ok((goals, field, progress)) = self.fields.get(entity) else { return Some((Vec::new(), None)) };
        if !progress.serves(plan.kind()) {
            return Some((to_core(&goals.0), None));
        }
        let field = field?;
        let revision = Some(field.map.revision());
        let is_current = revision == self.maps.of_kind(plan.kind()).map(|map| map.revision());
        // A field of an older map is better than none, but a second lookup in it would give nothing new.
        (is_current || !plan.has_asked(revision)).then(|| (field.goals.to_vec(), Some(field)))
    }

    /// Where the point of the goal that the path leads to is now, unless the goal is a field.
    pub(super) fn goal_position(&self, seeker: &SeekerItem, inputs: SearchInputs) -> Option<DVec3> {
        let point = seeker.goal.points().get(seeker.plan.tracking().index());
        inputs.target.or(point.map(|point| self.space(&seeker.plan).world_to_core(point.as_dvec3())))
    }

    /// The point on the ground under an entity that a goal refers to.
    fn feet_of(&self, target: Entity, plan: &Plan) -> Result<DVec3, PathStatus> {
        let height = self.agents.get(target).map_or(0.0, |agent| agent.height);
        Ok(self.space(plan).observe(&self.placements, target, height).ok_or(PathStatus::GoalMissing)?.feet)
    }

    /// The map to search and the search's inputs, or else the status that says why no search is possible.
    pub(super) fn inputs(
        &self,
        seeker: &SeekerItem,
    ) -> Result<(&Arc<Subdivision>, SearchInputs), PathStatus> {
        let seen = self.observe(seeker);
        let from = seeker.plan.walk().map_or(seen.feet, |walk| walk.exact_position(seen));
        let target = seeker.goal.target().map(|target| self.feet_of(target, &seeker.plan)).transpose()?;
        let can_move = |agent: &PathAgent| agent.is_valid() && can_be_placed(&self.placements, seeker.entity);
        if !(from.is_finite() && target.is_none_or(DVec3::is_finite) && seeker.agent.is_none_or(can_move)) {
            return Err(PathStatus::InvalidInput);
        }
        let view = self.maps.views.get(seeker.plan.kind()).ok_or(PathStatus::WaitingForMap)?;
        let (label, since) = (&view.kind.label, seeker.plan.active_since());
        if self.scheduler.is_replaced(label, since.unwrap_or(self.scheduler.now())) {
            return Err(PathStatus::WaitingForMap);
        }
        let has_settled = since.is_some_and(|since| self.scheduler.has_settled(label, since));
        let is_partial_allowed = seeker.options.is_some_and(|options| options.partial);
        match &view.map {
            Some(map) => Ok((
                map,
                SearchInputs {
                    revision: map.revision(),
                    goal_version: seeker.plan.goal_version(),
                    map_moves: seeker.plan.map_moves(),
                    has_settled,
                    is_partial_allowed,
                    is_partial_usable: is_partial_allowed
                        && since.is_some_and(|since| self.scheduler.has_built(label, since)),
                    from,
                    target,
                },
            )),
            None if view.error.is_some()
                && since
                    .is_some_and(|it| self.scheduler.has_settled(label, it.min(self.scheduler.now()))) =>
            {
                Err(PathStatus::MapFailed)
            }
            None => Err(PathStatus::WaitingForMap),
        }
    }
}
