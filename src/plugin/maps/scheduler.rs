//! Decides when each map is built, and publishes the results.

use std::collections::BTreeMap;
use std::mem;
use std::sync::Arc;
use std::time::Duration;

use bevy::ecs::system::SystemParam;
use bevy::prelude::*;

use super::anchors::Anchors;
use super::assembly::GroundSettings;
use super::build::{Build, BuildCache, BuildInputs, BuildRequest, Built, ViewRequest};
use super::change::Change;
use super::hubs::replace_map;
use super::landmarks::LandmarkWork;
use super::progress::BuildProgress;
use super::sources::Sources;
use super::views::KindId;
use super::{Jam, Jams, MapUpToDate, Subdivision, Subdivisions};
use crate::plugin::budget::Budget;
use crate::plugin::frame::Frame;
use crate::plugin::job::{Job, Pacing};
use crate::plugin::kind::Kind;
use crate::plugin::map_space::MapSpace;
use crate::plugin::{GroundPlane, MapLabel, PathSettings, TerrainAsset, TerrainCosts};

/// Bevy reports an edit to an asset at the end of the app's frame. A schedule with fixed ticks is given this many
/// to get there.
const FIXED_TICKS_PER_FRAME: u64 = 4;

/// The build state of one map.
#[derive(Default)]
struct MapWork {
    progress: BuildProgress,
    /// The jams that the latest build began with. New ones start a build, but no goal waits for it.
    jams: Arc<[Jam]>,
    has_new_ground: bool,
    has_been_built: bool,
    cache: BuildCache,
    build: Option<Job<Built>>,
    /// How long the last build worked for.
    update_time: Option<Duration>,
}

/// The build state of every map, and the latest costs and settings to build with.
#[derive(Resource, Default)]
pub(crate) struct BuildScheduler {
    by_label: BTreeMap<MapLabel, MapWork>,
    /// For each view that has a map, what that map was built from and the state of its landmarks.
    by_kind: BTreeMap<KindId, (BuildInputs, LandmarkWork)>,
    /// What has changed in each view that a build has covered, or that has lost its map or got new settings,
    /// in this frame.
    view_changes: BTreeMap<KindId, Change>,
    /// Each view that has moved through the world in this frame, with its map as it lay before.
    moved_views: BTreeMap<KindId, Arc<Subdivision>>,
    costs: TerrainCosts,
    settings: PathSettings,
    latest_revision: u64,
    now: Frame,
    /// The frame by which every change that has been made so far will have been seen.
    seen_by: Frame,
}

#[derive(SystemParam)]
pub(super) struct BuildParams<'w> {
    maps: ResMut<'w, Subdivisions>,
    budget: ResMut<'w, Budget>,
    plane: Res<'w, GroundPlane>,
    pacing: Res<'w, Pacing>,
    jams: Res<'w, Jams>,
    anchors: ResMut<'w, Anchors>,
}

pub(super) fn update_maps(
    mut scheduler: ResMut<BuildScheduler>,
    mut sources: ResMut<Sources>,
    (costs, settings): (Res<TerrainCosts>, Res<PathSettings>),
    meshes: Option<Res<Assets<Mesh>>>,
    files: Option<Res<Assets<TerrainAsset>>>,
    mut params: BuildParams,
    mut commands: Commands,
) {
    params.budget.renew(settings.frame_budget);
    params.budget.resume();
    scheduler.begin_frame(
        *params.pacing,
        meshes.is_some_and(|it| it.is_changed()) || files.is_some_and(|it| it.is_changed()),
    );
    let views = &mut params.maps.bypass_change_detection().views;
    for (label, has_new_ground) in sources.take_changed_maps() {
        views.open(Kind::plain(label.clone()));
        scheduler.note_change(label.clone(), has_new_ground);
        let (now, ground) = (scheduler.now, sources.ground_ids(&label));
        if scheduler.by_label.get_mut(&label).is_some_and(|work| work.progress.note_ground(&ground, now)) {
            scheduler.view_changes.extend(views.of_label(&label).map(|(id, _)| (id, Change::anything())));
        }
    }
    for label in params.anchors.take_levelled() {
        scheduler.view_changes.extend(views.of_label(&label).map(|(id, _)| (id, Change::anything())));
        let now = scheduler.now;
        scheduler.by_label.entry(label).or_default().progress.note_new_space(now);
    }
    for label in mem::take(&mut views.new_labels) {
        scheduler.note_change(label, false);
    }
    views.free_unused(|label| scheduler.by_label.contains_key(label));
    scheduler.by_kind.retain(|&id, _| views.get(id).is_some());
    if costs.is_changed() && scheduler.costs != *costs {
        scheduler.costs = costs.clone();
        scheduler.note_change_to_all(false);
    }
    if settings.is_changed() && scheduler.settings != *settings {
        scheduler.adopt_settings(&settings, &mut params.maps);
    }
    scheduler.move_maps(&mut params);
    scheduler.finish_builds(&mut params);
    scheduler.prepare_landmarks(&mut params);
    scheduler.start_builds(&sources, &mut params);
    scheduler.report_progress(params.maps.bypass_change_detection(), &mut commands);
    params.budget.suspend();
}

impl BuildScheduler {
    pub(crate) fn now(&self) -> Frame {
        self.now
    }

    /// The frame up to which changes count as made before a goal that is set now.
    pub(crate) fn seen_by(&self) -> Frame {
        self.seen_by
    }

    /// Whether every change to a map up to `frame` has been through a build, whether or not that succeeded.
    pub(crate) fn has_settled(&self, label: &MapLabel, frame: Frame) -> bool {
        frame <= self.now && self.by_label.get(label).is_none_or(|work| work.progress.has_settled(frame))
    }

    /// As [`has_settled`](Self::has_settled), but for the ground that had not loaded by then.
    pub(crate) fn has_built(&self, label: &MapLabel, frame: Frame) -> bool {
        frame <= self.now && self.by_label.get(label).is_none_or(|work| work.progress.has_built(frame))
    }

    /// Whether a goal of this frame must wait, because the map is of the level before.
    pub(crate) fn is_replaced(&self, label: &MapLabel, goal_since: Frame) -> bool {
        self.by_label.get(label).is_some_and(|work| work.progress.is_replaced(goal_since))
    }

    /// Whether any map is being built, or is getting landmarks.
    pub(super) fn is_busy(&self) -> bool {
        self.by_label.values().any(|work| work.build.is_some())
            || self.by_kind.values().any(|(_, landmarks)| landmarks.is_running())
    }

    #[cfg(feature = "inspector")]
    pub(crate) fn update_times(&self) -> impl Iterator<Item = (&MapLabel, Duration)> {
        self.by_label.iter().filter_map(|(label, work)| Some((label, work.update_time?)))
    }

    pub(crate) fn view_changes(&self) -> &BTreeMap<KindId, Change> {
        &self.view_changes
    }

    pub(crate) fn moved_views(&self) -> &BTreeMap<KindId, Arc<Subdivision>> {
        &self.moved_views
    }

    fn begin_frame(&mut self, pacing: Pacing, have_assets_changed: bool) {
        self.now = self.now.plus(1);
        self.view_changes.clear();
        self.moved_views.clear();
        // In lockstep, no tick may depend on whether some mesh that is only drawn has changed.
        let may_have_edits = have_assets_changed || pacing.lockstep.is_some();
        let delay = if pacing.has_fixed_ticks { FIXED_TICKS_PER_FRAME } else { 1 };
        self.seen_by = self.seen_by.max(self.now.plus(if may_have_edits { delay } else { 0 }));
    }

    /// Tells the game of each map that has caught up with its changes.
    fn report_progress(&self, maps: &mut Subdivisions, commands: &mut Commands) {
        maps.has_unread_changes = false;
        maps.up_to_date
            .retain(|label| self.by_label.contains_key(label) && self.has_settled(label, self.now));
        for label in self.by_label.keys().filter(|label| self.has_settled(label, self.now)) {
            if !maps.up_to_date.contains(label) {
                maps.up_to_date.insert(label.clone());
                commands.trigger(MapUpToDate { label: label.clone() });
            }
        }
    }

    fn note_change(&mut self, label: MapLabel, has_new_ground: bool) {
        let work = self.by_label.entry(label).or_default();
        work.progress.note_change(self.now);
        work.has_new_ground |= has_new_ground;
    }

    fn note_change_to_all(&mut self, has_new_ground: bool) {
        for label in self.by_label.keys().cloned().collect::<Vec<_>>() {
            self.note_change(label, has_new_ground);
        }
    }

    fn adopt_settings(&mut self, settings: &PathSettings, maps: &mut Subdivisions) {
        let old = mem::replace(&mut self.settings, settings.clone());
        let has_new_ground = GroundSettings::of(&old) != GroundSettings::of(settings);
        if has_new_ground || old.slope_cost != settings.slope_cost {
            self.note_change_to_all(has_new_ground);
        }
        if (old.epsilon, old.snap_distance) == (settings.epsilon, settings.snap_distance) {
            return;
        }
        for (&id, view) in &mut maps.views.by_id {
            let Some(map) = view.map.as_mut().map(Arc::make_mut) else { continue };
            self.latest_revision += 1;
            (map.revision, map.epsilon, map.snap_distance) =
                (self.latest_revision, settings.epsilon, settings.snap_distance);
            self.view_changes.entry(id).or_default();
        }
    }

    /// Puts each map where its ground now is. Nothing on it changes, so it keeps its revision.
    fn move_maps(&mut self, params: &mut BuildParams) {
        for label in self.by_label.keys() {
            let space = self.update_space(label, params);
            let mut has_moved = false;
            for (id, view) in params.maps.bypass_change_detection().views.of_label(label) {
                if let Some(map) = view.map.as_mut().filter(|map| map.space != space) {
                    self.moved_views.insert(id, Arc::clone(map));
                    Subdivision::move_to(map, &space);
                    has_moved = true;
                }
            }
            if has_moved {
                params.maps.set_changed();
            }
        }
    }

    /// Gives a map its anchor's space, and returns that. An obsolete map keeps the space that it was built in.
    fn update_space(&self, label: &MapLabel, params: &mut BuildParams) -> MapSpace {
        let spaces = &mut params.maps.bypass_change_detection().spaces;
        if !self.by_label.get(label).is_some_and(|work| work.progress.is_obsolete()) {
            match params.anchors.displaced(label) {
                Some(space) => spaces.insert(label.clone(), space.clone()),
                None => spaces.remove(label),
            };
        }
        spaces.get(label).cloned().unwrap_or(MapSpace::world(*params.plane))
    }

    fn finish_builds(&mut self, params: &mut BuildParams) {
        let limit = params.budget.share(2);
        let finished: Vec<_> = (self.by_label.iter_mut())
            .filter_map(|(label, work)| {
                let mut built = Job::take_result(&mut work.build, &mut params.budget, limit)?;
                work.progress.finish_build();
                work.cache = mem::take(&mut built.cache);
                work.update_time = Some(built.time);
                Some((label.clone(), built))
            })
            .collect();
        for (label, built) in finished {
            self.publish(label, built, params);
        }
    }

    fn publish(&mut self, label: MapLabel, built: Built, params: &mut BuildParams) {
        let space = self.update_space(&label, params);
        if let Some(report) = built.new_report {
            let report = report.placed(|point| space.core_to_world(point, 0.0));
            info!("the ground of the map \"{}\" was {report}", label.as_str());
        }
        let plain = params.maps.get(&label).cloned();
        params.maps.set_warnings(label, built.warnings);
        for (id, result) in built.views {
            params.maps.set_error(id, built.error.as_ref().or(result.as_ref().err()));
            let Some(view) = params.maps.views.by_id.get_mut(&id) else { continue };
            let change = self.view_changes.entry(id).or_default();
            let Ok(Some(new)) = result else { continue };
            *change = new.change;
            change.previous = view.map.take().or_else(|| plain.clone());
            self.latest_revision += 1;
            view.map = Some(Arc::new(Subdivision {
                map: new.map,
                ground: new.ground,
                trial_ground: Arc::new(new.trial_ground),
                is_crowd_aware: view.kind.is_crowd_aware,
                links: Arc::clone(&new.inputs.links),
                revision: self.latest_revision,
                search_work: default(),
                space: space.clone(),
                epsilon: self.settings.epsilon,
                snap_distance: self.settings.snap_distance,
            }));
            let mut landmarks = self.by_kind.remove(&id).map(|(_, landmarks)| landmarks).unwrap_or_default();
            landmarks.note_new_map();
            self.by_kind.insert(id, (new.inputs, landmarks));
        }
    }

    /// Advances each view's landmark job.
    fn prepare_landmarks(&mut self, params: &mut BuildParams) {
        let limit = params.budget.share(2);
        for (id, (_, landmarks)) in &mut self.by_kind {
            if let Some(current) = params.maps.of_kind(*id)
                && let Some(map) = landmarks.advance(&current.map, *params.pacing, &mut params.budget, limit)
            {
                replace_map(&mut params.maps, *id, |_| map);
            }
        }
    }

    /// Starts a build of each stale map, and forgets each map that has no ground left.
    fn start_builds(&mut self, sources: &Sources, params: &mut BuildParams) {
        self.by_label.retain(|label, work| {
            // A running build is never cancelled, or none would finish while something moves every frame.
            let jams = params.jams.0.get(label).cloned().unwrap_or_default();
            if (!work.progress.is_stale() && work.jams == jams) || work.build.is_some() {
                return true;
            }
            let (ground_ids, sources) = (sources.ground_ids(label), sources.of_map(label));
            let has_ground = sources.iter().any(|source| source.ground.is_some());
            let loading = Vec::from_iter(sources.iter().filter(|it| it.is_loading).map(|it| it.entity));
            let is_loading = !loading.is_empty();
            if !has_ground && !is_loading {
                params.maps.set_warnings(label.clone(), Vec::new());
                params.maps.spaces.remove(label);
                for (id, view) in params.maps.views.of_label(label) {
                    (view.map, view.error) = (None, None);
                    self.by_kind.remove(&id);
                    self.view_changes.insert(id, Change::anything());
                }
                return false;
            }
            // The first build waits for all the map's assets to load. Later builds go ahead without those
            // that are still loading.
            let can_build = has_ground && (work.has_been_built || !is_loading);
            work.progress.take_changes(can_build.then_some(ground_ids), &loading);
            work.jams = jams;
            if can_build {
                let views = params.maps.bypass_change_detection().views.of_label(label).map(|(id, view)| {
                    let mut known = self.by_kind.get_mut(&id);
                    let landmark_source =
                        known.as_mut().and_then(|(_, landmarks)| landmarks.landmark_source.take());
                    let last_good =
                        known.zip(view.map.as_ref()).map(|(known, map)| (known.0.clone(), map.clone()));
                    ViewRequest { id, kind: view.kind.clone(), last_good, landmark_source }
                });
                let request = BuildRequest {
                    views: views.collect(),
                    sources,
                    has_new_ground: mem::take(&mut work.has_new_ground),
                    costs: (*self.costs).clone(),
                    jams: work.jams.clone(),
                    plane: *params.plane,
                    settings: GroundSettings::of(&self.settings),
                    slope_cost: self.settings.slope_cost.map(f64::from),
                };
                let mut build = Build::new(request, mem::take(&mut work.cache));
                work.build = Some(Job::in_stages(*params.pacing, move || build.step()));
                work.has_been_built = true;
            }
            true
        });
    }
}
