//! Prepares hubs for one view at a time, once its map has rested and is being searched enough to repay them.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use bevy::prelude::*;

use super::views::KindId;
use super::{BuildScheduler, Subdivision, Subdivisions};
use crate::WeightedMap;
use crate::plugin::PathSettings;
use crate::plugin::budget::Budget;
use crate::plugin::job::{Job, Pacing, STEP};

/// A map has rested once it has not changed for this many frames.
const RESTING_FRAMES: u32 = 120;
/// Hubs wait for other maps' builds and landmarks, but for no more frames than this.
const MOST_WAITING_FRAMES: u32 = 1200;
/// The searching that earns a map hubs, for each face. It is a few hundred routes.
const WORK_PER_FACE: usize = 32;
/// A smaller map counts as this large, since its searches take next to no time.
const LEAST_FACES: usize = 500;

/// How much work searches have done on one map since it last changed.
#[derive(Default)]
pub(crate) struct SearchWork {
    planned: AtomicUsize,
    /// Of the game's own calls. They may come from any thread or frame, so lockstep mode ignores them.
    immediate: AtomicUsize,
}

impl SearchWork {
    pub(crate) fn count_planned(&self, work: usize) {
        self.planned.fetch_add(work, Relaxed);
    }

    pub(super) fn count_immediate(&self, work: usize) {
        self.immediate.fetch_add(work, Relaxed);
    }

    fn total(&self, pacing: Pacing) -> usize {
        let immediate = if pacing.lockstep.is_some() { 0 } else { self.immediate.load(Relaxed) };
        self.planned.load(Relaxed).saturating_add(immediate)
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum HubStatus {
    #[default]
    Waiting,
    Preparing,
    Ready,
    /// They would not help, or did not fit in the memory that was left.
    Declined,
    Off,
}

struct Watch {
    /// Each new map has its own, so this also tells whether the map has changed.
    work: Arc<SearchWork>,
    frames_unchanged: u32,
    status: HubStatus,
}

#[derive(Resource, Default)]
pub(crate) struct HubScheduler {
    by_kind: BTreeMap<KindId, Watch>,
    /// It is for the view whose status is `Preparing`.
    job: Option<Job<WeightedMap>>,
    memory_limit: Option<usize>,
}

/// Runs after the searches, on what they have left of the frame's budget.
pub(super) fn prepare_hubs(
    mut scheduler: ResMut<HubScheduler>,
    mut maps: ResMut<Subdivisions>,
    (builds, settings, pacing): (Res<BuildScheduler>, Res<PathSettings>, Res<Pacing>),
    mut budget: ResMut<Budget>,
) {
    budget.resume();
    scheduler.watch(&maps);
    if scheduler.memory_limit != settings.hub_memory {
        scheduler.adopt_limit(settings.hub_memory, &mut maps);
    }
    if let Some(id) = scheduler.first_with(HubStatus::Preparing) {
        let limit = budget.share(2);
        if let Some(map) = Job::take_result(&mut scheduler.job, &mut budget, limit) {
            scheduler.set_status(id, if map.has_hubs() { HubStatus::Ready } else { HubStatus::Declined });
            replace_map(&mut maps, id, |_| map);
        }
    } else {
        let least_frames = if builds.is_busy() { MOST_WAITING_FRAMES } else { RESTING_FRAMES };
        scheduler.job = scheduler.start_job(&maps, least_frames, *pacing);
    }
    budget.suspend();
}

/// For landmarks and hubs. They change no cost, so the map keeps its revision and no agent replans.
pub(super) fn replace_map(
    maps: &mut Subdivisions,
    id: KindId,
    replacement: impl FnOnce(&WeightedMap) -> WeightedMap,
) {
    if let Some(current) = maps.views.by_id.get_mut(&id).and_then(|view| view.map.as_mut()) {
        Arc::make_mut(current).map = replacement(&current.map);
    }
}

impl HubScheduler {
    #[cfg(feature = "inspector")]
    pub(crate) fn status(&self, map: &Subdivision) -> HubStatus {
        let watch = self.by_kind.values().find(|watch| Arc::ptr_eq(&watch.work, &map.search_work));
        watch.map(|watch| watch.status).unwrap_or_default()
    }

    fn first_with(&self, status: HubStatus) -> Option<KindId> {
        self.by_kind.iter().find(|(_, watch)| watch.status == status).map(|(&id, _)| id)
    }

    fn set_status(&mut self, id: KindId, status: HubStatus) {
        self.by_kind.entry(id).and_modify(|watch| watch.status = status);
    }

    fn first_status(&self) -> HubStatus {
        if self.memory_limit == Some(0) { HubStatus::Off } else { HubStatus::Waiting }
    }

    /// Counts a frame of rest for each map, and starts afresh with each one that has changed.
    fn watch(&mut self, maps: &Subdivisions) {
        let (status, mut has_freed_memory) = (self.first_status(), false);
        self.by_kind.retain(|&id, watch| {
            let is_same = maps.of_kind(id).is_some_and(|map| Arc::ptr_eq(&map.search_work, &watch.work));
            has_freed_memory |= !is_same && watch.status == HubStatus::Ready;
            is_same
        });
        if has_freed_memory && self.memory_limit.is_some() {
            let declined = self.by_kind.values_mut().filter(|watch| watch.status == HubStatus::Declined);
            declined.for_each(|watch| watch.status = status);
        }
        for (&id, view) in &maps.views.by_id {
            let Some(map) = &view.map else { continue };
            let new = || Watch { work: Arc::clone(&map.search_work), frames_unchanged: 0, status };
            let watch = self.by_kind.entry(id).or_insert_with(new);
            watch.frames_unchanged = watch.frames_unchanged.saturating_add(1);
        }
    }

    /// Keeps the hubs that fit in the new limit, and gives every other map a new chance.
    fn adopt_limit(&mut self, limit: Option<usize>, maps: &mut Subdivisions) {
        self.memory_limit = limit;
        let (status, mut left) = (self.first_status(), limit.unwrap_or(usize::MAX));
        for (&id, watch) in &mut self.by_kind {
            let bytes = maps.of_kind(id).map_or(0, |map| map.map.hub_bytes());
            if watch.status == HubStatus::Ready && bytes <= left {
                left -= bytes;
            } else if std::mem::replace(&mut watch.status, status) == HubStatus::Ready {
                replace_map(maps, id, WeightedMap::without_hubs);
            }
        }
    }

    /// Starts on the most searched of the maps that are due.
    fn start_job(
        &mut self,
        maps: &Subdivisions,
        least_frames: u32,
        pacing: Pacing,
    ) -> Option<Job<WeightedMap>> {
        let is_due = |watch: &Watch, map: &Subdivision| {
            watch.status == HubStatus::Waiting
                && watch.frames_unchanged >= least_frames
                && !map.map.needs_landmarks()
                && watch.work.total(pacing) / WORK_PER_FACE >= map.map.walkable_faces().len().max(LEAST_FACES)
        };
        let views = self.by_kind.iter().filter_map(|(&id, watch)| Some((id, watch, maps.of_kind(id)?)));
        let due = views.clone().filter(|(_, watch, map)| is_due(watch, map));
        let (id, _, map) = due.max_by_key(|(_, watch, _)| watch.work.total(pacing))?;
        let mut builder = map.map.hub_builder();
        if let Some(limit) = self.memory_limit {
            let used = views.map(|(_, _, map)| map.map.hub_bytes()).sum();
            builder = builder.with_memory_limit(limit.saturating_sub(used));
        }
        self.set_status(id, HubStatus::Preparing);
        Some(Job::behind_searches(pacing, move || builder.step(STEP)))
    }
}
