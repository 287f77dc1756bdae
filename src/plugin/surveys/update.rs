//! Starts each survey, publishes its answer, and starts it again when the answer is out of date.

use bevy::ecs::query::QueryData;
use bevy::ecs::system::SystemParam;
use bevy::math::DVec3;
use bevy::prelude::*;

use super::{StandingHeight, Survey, SurveyFailed};
use crate::RouteError;
use crate::plugin::budget::Budget;
use crate::plugin::job::{Job, Pacing};
use crate::plugin::maps::{AssignedKind, KindId};
use crate::plugin::space::{Placements, world_position};
use crate::plugin::{GroundPlane, Subdivisions};

/// The entities whose fields have been built, have failed or have been removed since the agents were last
/// told.
#[derive(Resource, Default)]
pub(crate) struct ChangedFields(pub(crate) Vec<Entity>);

#[derive(Component)]
pub(crate) struct Progress<S: Survey> {
    /// The survey component and the kind of agent that the other fields apply to.
    subject: Option<(S, KindId)>,
    /// The map's revision and the entity's position, as bits, when the latest job began.
    asked: Option<(u64, [u64; 3])>,
    job: Option<Job<Result<S::Answer, RouteError>>>,
    error: Option<RouteError>,
}

impl<S: Survey> Progress<S> {
    /// Whether the answer is, or will be, of use to this kind of agent.
    pub(crate) fn serves(&self, kind: KindId) -> bool {
        self.error.is_none() && self.subject.as_ref().is_some_and(|(_, own)| *own == kind)
    }
}

impl<S: Survey> Default for Progress<S> {
    fn default() -> Self {
        Self { subject: None, asked: None, job: None, error: None }
    }
}

#[derive(QueryData)]
#[query_data(mutable)]
pub(super) struct SurveyEntity<S: Survey, H: StandingHeight> {
    entity: Entity,
    question: Ref<'static, S>,
    progress: &'static mut Progress<S>,
    kind: &'static AssignedKind,
    agent: Option<&'static H>,
}

#[derive(SystemParam)]
pub(super) struct QueryParams<'w, 's> {
    maps: Res<'w, Subdivisions>,
    plane: Res<'w, GroundPlane>,
    pacing: Res<'w, Pacing>,
    placements: Placements<'w, 's>,
    budget: ResMut<'w, Budget>,
    changed_fields: ResMut<'w, ChangedFields>,
    commands: Commands<'w, 's>,
}

pub(super) fn keep_current<S: Survey, H: StandingHeight>(
    mut entities: Query<SurveyEntity<S, H>>,
    mut params: QueryParams,
) {
    params.budget.resume();
    let limit = params.budget.share(2);
    for SurveyEntityItem { entity, question, mut progress, kind, agent } in &mut entities {
        let kind = kind.id();
        let map = params.maps.of_kind(kind);
        let is_same = |(old, old_kind): &(S, KindId)| {
            *old_kind == kind && (!question.is_changed() || *old == *question)
        };
        if !progress.subject.as_ref().is_some_and(is_same) || (map.is_none() && progress.asked.is_some()) {
            *progress = Progress { subject: Some((S::clone(&question), kind)), ..default() };
            params.commands.entity(entity).try_remove::<S::Answer>();
            params.changed_fields.0.extend(S::IS_FOLLOWED.then_some(entity));
        }
        // A running job is never restarted, or none would finish on a map that changes every frame.
        if let Some(map) = map.filter(|_| progress.job.is_none()) {
            let mut feet = DVec3::ZERO;
            if S::USES_POSITION {
                let origin = world_position(&params.placements, entity).unwrap_or(DVec3::NAN);
                let seen = params.plane.observe(origin, agent.map_or(0.0, H::height));
                feet = params.plane.to_world(seen.feet, origin.z);
            }
            let now = (map.revision(), feet.to_array().map(f64::to_bits));
            if progress.asked.replace(now) != Some(now) {
                let mut step = S::clone(&question).steps(map.clone(), feet);
                progress.job = Some(Job::in_steps(*params.pacing, move || step().transpose()));
            }
        }
        let Some(result) = Job::take_result(&mut progress.job, &mut params.budget, limit) else { continue };
        params.changed_fields.0.extend(S::IS_FOLLOWED.then_some(entity));
        let old_error = std::mem::replace(&mut progress.error, result.as_ref().err().copied());
        match result {
            Ok(answer) => _ = params.commands.entity(entity).try_insert(answer),
            Err(error) if old_error != Some(error) => {
                params.commands.entity(entity).try_remove::<S::Answer>();
                params.commands.trigger(SurveyFailed { entity, error });
            }
            Err(_) => {}
        }
    }
    params.budget.suspend();
}

pub(super) fn forget<S: Survey>(
    remove: On<Remove, S>,
    mut changed_fields: ResMut<ChangedFields>,
    mut commands: Commands,
) {
    changed_fields.0.extend(S::IS_FOLLOWED.then_some(remove.entity));
    commands.entity(remove.entity).try_remove::<(S::Answer, Progress<S>)>();
}
