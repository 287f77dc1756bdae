//! Prepares each view's landmarks in the background, when it is worth it.

use crate::WeightedMap;
use crate::plugin::budget::{Budget, Limit};
use crate::plugin::job::{Job, Pacing, STEP};

/// Landmarks that were carried over from an older map are replaced once the map has not changed for this many
/// frames.
const UNCHANGED_FRAMES: u32 = 30;
/// On a map that keeps changing, carried-over landmarks are replaced after this many frames.
const MOST_STALE_FRAMES: u32 = 600;

#[derive(Default)]
pub(super) struct LandmarkWork {
    job: Option<Job<WeightedMap>>,
    /// Whether the map has changed since the job began. The job continues anyway, or a map that keeps
    /// changing would never get landmarks.
    is_outdated: bool,
    frames_unchanged: u32,
    frames_stale: u32,
    /// The result of an outdated job, for the next build to carry over.
    pub(super) landmark_source: Option<WeightedMap>,
}

impl LandmarkWork {
    pub(super) fn is_running(&self) -> bool {
        self.job.is_some()
    }

    pub(super) fn note_new_map(&mut self) {
        (self.is_outdated, self.frames_unchanged) = (true, 0);
    }

    /// Advances the work, and returns `map` with new landmarks when they are ready. Call this once a frame.
    pub(super) fn advance(
        &mut self,
        map: &WeightedMap,
        pacing: Pacing,
        budget: &mut Budget,
        limit: Limit,
    ) -> Option<WeightedMap> {
        self.frames_unchanged = self.frames_unchanged.saturating_add(1);
        if let Some(prepared) = Job::take_result(&mut self.job, budget, limit) {
            self.landmark_source = Some(prepared);
            return self.landmark_source.take_if(|_| !self.is_outdated);
        }
        if self.job.is_none() && map.needs_landmarks() {
            self.frames_stale += 1;
            if !map.has_landmarks()
                || self.frames_unchanged >= UNCHANGED_FRAMES
                || self.frames_stale >= MOST_STALE_FRAMES
            {
                // The builder is created in the first step, so that its setup is background work too.
                let (map, mut builder) = (map.clone(), None);
                let step = move || builder.get_or_insert_with(|| map.landmark_builder()).step(STEP);
                (self.job, self.is_outdated, self.frames_stale) =
                    (Some(Job::behind_searches(pacing, step)), false, 0);
            }
        }
        None
    }
}
