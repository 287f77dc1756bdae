//! Decides when each map is built, and publishes the results.

use std::collections::BTreeMap;
use std::mem;
use std::sync::Arc;
use std::time::Duration;

use bevy::ecs::system::SystemParam;
use bevy::prelude::*;

use super::assembly::GroundSettings;
use super::build::{Build, BuildOrder, Built, Legacy, Recipe, ViewOrder};
use super::change::Change;
use super::landmarks::LandmarkWork;
use super::sources::Sources;
use super::views::KindId;
use super::{Subdivision, Subdivisions};
use crate::plugin::budget::Budget;
use crate::plugin::job::{Job, Pacing};
use crate::plugin::kind::Kind;
use crate::plugin::{GroundPlane, MapLabel, PathSettings, TerrainCosts};

/// A count of the times that the plugin's schedule has run.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Frame(u64);

/// The work in hand for one map.
#[derive(Default)]
struct MapWork {
    /// When the oldest change was seen that no build has taken up; that the running build has; and that
    /// waits for an asset.
    stale_since: Option<Frame>,
    building_since: Option<Frame>,
    loading_since: Option<Frame>,
    has_new_ground: bool,
    has_been_built: bool,
    legacy: Legacy,
    build: Option<Job<Built>>,
    /// How long the last build worked for.
    update_time: Option<Duration>,
}

/// The work in hand for every map, and the costs and settings that it is for.
#[derive(Resource, Default)]
pub(crate) struct Upkeep {
    by_label: BTreeMap<MapLabel, MapWork>,
    /// For each view that has a map.
    by_kind: BTreeMap<KindId, (Recipe, LandmarkWork)>,
    /// The views that have been through a build, or have gone, since the agents were last told.
    news: BTreeMap<KindId, Change>,
    costs: TerrainCosts,
    settings: PathSettings,
    latest_revision: u64,
    now: Frame,
}

#[derive(SystemParam)]
pub(super) struct Workshop<'w> {
    maps: ResMut<'w, Subdivisions>,
    budget: ResMut<'w, Budget>,
    plane: Res<'w, GroundPlane>,
    pacing: Res<'w, Pacing>,
}

pub(super) fn update_maps(
    mut upkeep: ResMut<Upkeep>,
    mut sources: ResMut<Sources>,
    costs: Res<TerrainCosts>,
    settings: Res<PathSettings>,
    mut shop: Workshop,
) {
    shop.budget.renew(settings.frame_budget);
    shop.budget.resume();
    upkeep.now.0 += 1;
    let views = &mut shop.maps.bypass_change_detection().views;
    for (label, has_new_ground) in sources.take_changed_maps() {
        views.open(Kind::plain(label.clone()));
        upkeep.note_change(label, has_new_ground);
    }
    for label in mem::take(&mut views.new_labels) {
        upkeep.note_change(label, false);
    }
    views.free_unused(|label| upkeep.by_label.contains_key(label));
    upkeep.by_kind.retain(|&id, _| views.get(id).is_some());
    if costs.is_changed() && upkeep.costs != *costs {
        upkeep.costs = costs.clone();
        upkeep.note_change_to_all(false);
    }
    if settings.is_changed() && upkeep.settings != *settings {
        upkeep.adopt_settings(&settings, &mut shop.maps);
    }
    upkeep.finish_builds(&mut shop);
    upkeep.prepare_landmarks(&mut shop);
    upkeep.start_builds(&sources, &mut shop);
    shop.budget.suspend();
}

impl Upkeep {
    pub(crate) fn now(&self) -> Frame {
        self.now
    }

    /// Whether every change to a map up to `frame` has been through a build, good or bad.
    pub(crate) fn has_settled(&self, label: &MapLabel, frame: Frame) -> bool {
        let changes =
            self.by_label.get(label).map(|work| [work.building_since, work.stale_since, work.loading_since]);
        changes.into_iter().flatten().flatten().all(|change| change > frame)
    }

    #[cfg(feature = "inspector")]
    pub(crate) fn update_times(&self) -> impl Iterator<Item = (&MapLabel, Duration)> {
        self.by_label.iter().filter_map(|(label, work)| Some((label, work.update_time?)))
    }

    pub(crate) fn take_news(&mut self) -> BTreeMap<KindId, Change> {
        mem::take(&mut self.news)
    }

    fn note_change(&mut self, label: MapLabel, has_new_ground: bool) {
        let work = self.by_label.entry(label).or_default();
        work.stale_since.get_or_insert(self.now);
        work.has_new_ground |= has_new_ground;
    }

    fn note_change_to_all(&mut self, has_new_ground: bool) {
        for label in self.by_label.keys().cloned().collect::<Vec<_>>() {
            self.note_change(label, has_new_ground);
        }
    }

    fn adopt_settings(&mut self, settings: &PathSettings, maps: &mut Subdivisions) {
        let old = mem::replace(&mut self.settings, settings.clone());
        if (&old.level, old.weld_distance) != (&settings.level, settings.weld_distance) {
            self.note_change_to_all(true);
        }
        if (old.epsilon, old.snap_distance) == (settings.epsilon, settings.snap_distance) {
            return;
        }
        for (&id, view) in &mut maps.views.by_id {
            let Some(map) = view.map.as_mut().map(Arc::make_mut) else { continue };
            self.latest_revision += 1;
            (map.revision, map.epsilon, map.snap_distance) =
                (self.latest_revision, settings.epsilon, settings.snap_distance);
            self.news.entry(id).or_default();
        }
    }

    fn finish_builds(&mut self, shop: &mut Workshop) {
        let limit = shop.budget.share(2);
        let finished: Vec<_> = (self.by_label.iter_mut())
            .filter_map(|(label, work)| {
                let mut built = Job::take_result(&mut work.build, &mut shop.budget, limit)?;
                (work.building_since, work.legacy) = (None, mem::take(&mut built.legacy));
                work.update_time = Some(built.time);
                Some((label.clone(), built))
            })
            .collect();
        for (label, built) in finished {
            self.publish(label, built, shop);
        }
    }

    fn publish(&mut self, label: MapLabel, built: Built, shop: &mut Workshop) {
        if let Some(report) = built.new_report {
            let report = report.placed(|point| shop.plane.to_world(point, 0.0));
            info!("the ground of the map \"{}\" was {report}", label.as_str());
        }
        shop.maps.set_warnings(label, built.warnings);
        for (id, result) in built.views {
            shop.maps.set_error(id, built.error.as_ref().or(result.as_ref().err()));
            let Some(view) = shop.maps.views.by_id.get_mut(&id) else { continue };
            let news = self.news.entry(id).or_default();
            let Ok(Some(new)) = result else { continue };
            *news = new.change;
            self.latest_revision += 1;
            view.map = Some(Arc::new(Subdivision {
                map: new.map,
                links: Arc::clone(&new.recipe.links),
                revision: self.latest_revision,
                plane: *shop.plane,
                epsilon: self.settings.epsilon,
                snap_distance: self.settings.snap_distance,
            }));
            let mut landmarks = self.by_kind.remove(&id).map(|(_, landmarks)| landmarks).unwrap_or_default();
            landmarks.note_new_map();
            self.by_kind.insert(id, (new.recipe, landmarks));
        }
    }

    /// Landmarks change no cost, so the revision stays and no agent replans.
    fn prepare_landmarks(&mut self, shop: &mut Workshop) {
        let limit = shop.budget.share(2);
        for (id, (_, landmarks)) in &mut self.by_kind {
            if let Some(current) = shop.maps.of_kind(*id)
                && let Some(map) = landmarks.advance(&current.map, *shop.pacing, &mut shop.budget, limit)
                && let Some(current) = shop.maps.views.by_id.get_mut(id).and_then(|view| view.map.as_mut())
            {
                Arc::make_mut(current).map = map;
            }
        }
    }

    /// Starts a build of each stale map, and forgets each map that has no ground left.
    fn start_builds(&mut self, sources: &Sources, shop: &mut Workshop) {
        self.by_label.retain(|label, work| {
            // A running build is never cancelled, or something that moves every frame would starve the map.
            if work.stale_since.is_none() || work.build.is_some() {
                return true;
            }
            let sources = sources.of_map(label);
            let has_ground = sources.iter().any(|source| source.ground.is_some());
            let is_loading = sources.iter().any(|source| source.is_loading);
            if !has_ground && !is_loading {
                shop.maps.set_warnings(label.clone(), Vec::new());
                for (id, view) in shop.maps.views.of_label(label) {
                    (view.map, view.error) = (None, None);
                    self.by_kind.remove(&id);
                    self.news.insert(id, Change::anything());
                }
                return false;
            }
            let since = work.loading_since.or(work.stale_since);
            (work.stale_since, work.loading_since) = (None, since.filter(|_| is_loading));
            // A first map waits for all of its ground, but an asset that is slow to come holds up no update.
            if has_ground && (work.has_been_built || !is_loading) {
                let views = shop.maps.bypass_change_detection().views.of_label(label).map(|(id, view)| {
                    let mut known = self.by_kind.get_mut(&id);
                    let donor = known.as_mut().and_then(|(_, landmarks)| landmarks.donor.take());
                    let last_good =
                        known.zip(view.map.as_ref()).map(|(known, map)| (known.0.clone(), map.map.clone()));
                    ViewOrder { id, kind: view.kind.clone(), last_good, donor }
                });
                let order = BuildOrder {
                    views: views.collect(),
                    sources,
                    has_new_ground: mem::take(&mut work.has_new_ground),
                    costs: (*self.costs).clone(),
                    plane: *shop.plane,
                    settings: GroundSettings {
                        rules: self.settings.level.clone(),
                        weld_distance: self.settings.weld_distance,
                    },
                };
                let mut build = Build::new(order, mem::take(&mut work.legacy));
                work.build = Some(Job::in_stages(*shop.pacing, move || build.step()));
                (work.building_since, work.has_been_built) = (since, true);
            }
            true
        });
    }
}
