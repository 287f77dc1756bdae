//! Starts each survey, publishes its answer, and starts it again when the answer is out of date.

use bevy::ecs::entity_disabling::Disabled;
use bevy::ecs::query::QueryData;
use bevy::ecs::system::SystemParam;
use bevy::math::DVec3;
use bevy::prelude::*;

use super::{StandingHeight, Survey, SurveyFailed};
use crate::RouteError;
use crate::plugin::budget::Budget;
use crate::plugin::disabling::Toggled;
use crate::plugin::frame::{Frame, Streak};
use crate::plugin::job::{Job, Pacing};
use crate::plugin::map_space::MapSpace;
use crate::plugin::maps::{AssignedKind, BuildScheduler, KindId};
use crate::plugin::space::Placements;
use crate::plugin::{GroundPlane, Subdivision, Subdivisions};

/// The entities whose fields have been built, have failed or have been removed since the agents were last
/// told.
#[derive(Resource, Default)]
pub(crate) struct ChangedFields(pub(crate) Vec<Entity>);

#[derive(Component)]
pub(crate) struct Progress<S: Survey> {
    /// The survey component and the kind of agent that the other fields apply to.
    subject: Option<(S, KindId)>,
    /// The map's revision when the latest job began, with the entity's position on it as bits, or else with the
    /// map's place among the question's points.
    asked: Option<(u64, [u64; 3], Option<MapSpace>)>,
    job: Option<Job<Result<S::Answer, RouteError>>>,
    error: Option<RouteError>,
    /// The game's changes to the survey component.
    changes: Streak,
    /// When the job was last given time.
    served_at: Frame,
}

impl<S: Survey> Progress<S> {
    /// Whether the answer is, or will be, of use to this kind of agent.
    pub(crate) fn serves(&self, kind: KindId) -> bool {
        self.error.is_none() && self.subject.as_ref().is_some_and(|(_, own)| *own == kind)
    }
}

impl<S: Survey> Default for Progress<S> {
    fn default() -> Self {
        Self { subject: None, asked: None, job: None, error: None, changes: default(), served_at: default() }
    }
}

#[derive(QueryData)]
#[query_data(mutable)]
pub(super) struct SurveyEntity<S: Survey, H: StandingHeight> {
    entity: Entity,
    question: Ref<'static, S>,
    progress: &'static mut Progress<S>,
    answer: Option<&'static mut <S as Survey>::Answer>,
    kind: &'static AssignedKind,
    agent: Option<&'static H>,
}

#[derive(SystemParam)]
pub(super) struct QueryParams<'w, 's> {
    maps: Res<'w, Subdivisions>,
    scheduler: Res<'w, BuildScheduler>,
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
    let mut running = Vec::new();
    for mut survey in &mut entities {
        params.read_question(&mut survey);
        params.start_job(&mut survey);
        if params.scheduler.moved_views().contains_key(&survey.kind.id())
            && let Some(answer) = survey.answer.as_deref_mut()
        {
            params.move_with_map::<S>(answer, survey.kind.id());
        }
        running.extend(survey.progress.job.is_some().then_some((survey.progress.served_at, survey.entity)));
    }
    // The job that has waited longest goes first, so that each gets the budget in turn.
    running.sort_unstable();
    let limit = params.budget.share(2);
    for (_, entity) in running {
        let Ok(mut survey) = entities.get_mut(entity) else { continue };
        survey.progress.served_at = params.scheduler.now();
        if let Some(mut result) = Job::take_result(&mut survey.progress.job, &mut params.budget, limit) {
            if let Ok(answer) = &mut result {
                params.move_with_map::<S>(answer, survey.kind.id());
            }
            params.publish(entity, &mut survey.progress, result);
        }
        if params.budget.is_past(limit) {
            break;
        }
    }
    params.budget.suspend();
}

impl QueryParams<'_, '_> {
    /// Drops the answer and the job if they are for another question, kind or level.
    ///
    /// If the game changes the question continuously they are kept, or there would never be an answer.
    fn read_question<S: Survey, H: StandingHeight>(&mut self, survey: &mut SurveyEntityItem<S, H>) {
        let (kind, progress) = (survey.kind.id(), &mut *survey.progress);
        let has_lost_map = self.maps.of_kind(kind).is_none() && progress.asked.is_some();
        if let Some((old, _)) = progress.subject.as_mut().filter(|(_, old)| *old == kind && !has_lost_map) {
            if !survey.question.is_changed() || *old == *survey.question {
                return;
            }
            if progress.changes.extend(self.scheduler.now(), progress.job.is_some()) {
                (*old, progress.asked) = (S::clone(&survey.question), None);
                return;
            }
        }
        let subject = Some((S::clone(&survey.question), kind));
        *progress = Progress { subject, changes: progress.changes, ..default() };
        self.commands.entity(survey.entity).try_remove::<S::Answer>();
        self.changed_fields.0.extend(S::IS_FOLLOWED.then_some(survey.entity));
    }

    fn start_job<S: Survey, H: StandingHeight>(&self, survey: &mut SurveyEntityItem<S, H>) {
        // A running job is never restarted, or none would finish on a map that changes every frame.
        let Some(map) = self.maps.of_kind(survey.kind.id()).filter(|_| survey.progress.job.is_none()) else {
            return;
        };
        let mut feet = DVec3::ZERO;
        if S::USES_POSITION {
            let origin = map.space().position(&self.placements, survey.entity).unwrap_or(DVec3::NAN);
            let seen = self.plane.observe(origin, survey.agent.map_or(0.0, H::height));
            feet = self.plane.to_world(seen.feet, origin.z);
        }
        let now = (
            map.revision(),
            feet.to_array().map(f64::to_bits),
            (!S::USES_POSITION).then(|| map.space().clone()),
        );
        if survey.progress.asked.replace(now.clone()) != Some(now) {
            let mut step = S::clone(&survey.question).steps(map.clone(), feet);
            survey.progress.job = Some(Job::in_steps(*self.pacing, move || step().transpose()));
        }
    }

    /// Puts an answer where its map now is in the world.
    fn move_with_map<S: Survey>(&self, answer: &mut S::Answer, kind: KindId) {
        if let Some((map, current)) = S::map_of(answer).zip(self.maps.of_kind(kind))
            && map.space() != current.space()
        {
            Subdivision::move_to(map, current.space());
        }
    }

    fn publish<S: Survey>(
        &mut self,
        entity: Entity,
        progress: &mut Progress<S>,
        result: Result<S::Answer, RouteError>,
    ) {
        self.changed_fields.0.extend(S::IS_FOLLOWED.then_some(entity));
        let old_error = std::mem::replace(&mut progress.error, result.as_ref().err().copied());
        match result {
            Ok(answer) => _ = self.commands.entity(entity).try_insert(answer),
            Err(error) if old_error != Some(error) => {
                self.commands.entity(entity).try_remove::<S::Answer>();
                self.commands.trigger(SurveyFailed { entity, error });
            }
            Err(_) => {}
        }
    }
}

/// Drops the answer of an entity that is disabled, since nothing keeps it current.
pub(super) fn on_toggled<S: Survey>(
    toggled: On<Toggled>,
    mut surveys: Query<&mut Progress<S>, Allow<Disabled>>,
    mut changed_fields: ResMut<ChangedFields>,
    mut commands: Commands,
) {
    let Ok(mut progress) = surveys.get_mut(toggled.entity) else { return };
    *progress = default();
    changed_fields.0.extend(S::IS_FOLLOWED.then_some(toggled.entity));
    commands.entity(toggled.entity).try_remove::<S::Answer>();
}

pub(super) fn forget<S: Survey>(
    remove: On<Remove, S>,
    mut changed_fields: ResMut<ChangedFields>,
    mut commands: Commands,
) {
    changed_fields.0.extend(S::IS_FOLLOWED.then_some(remove.entity));
    commands.entity(remove.entity).try_remove::<(S::Answer, Progress<S>)>();
}
