//! Prepares landmarks, with one full wave for each: in resumable steps, or on all cores at once.

use std::sync::{Mutex, PoisonError};

use super::landmark_sites::SiteChooser;
use super::landmarks::{LANDMARK_COUNT, Landmarks};
use super::wave::{Map, Memory, Wave};
use crate::parallel::map_on_all_cores;
use crate::subdivision::VertexId;

#[derive(Debug)]
pub(crate) struct LandmarkPrecompute {
    chooser: SiteChooser,
    memory: Memory,
    landmarks: Landmarks,
    finished_waves: usize,
    is_flooding: bool,
}

impl LandmarkPrecompute {
    pub fn new(map: Map<'_>) -> Self {
        Self {
            chooser: SiteChooser::new(map),
            memory: Memory::default(),
            landmarks: Landmarks::blank(map),
            finished_waves: 0,
            is_flooding: false,
        }
    }

    /// Does about `work` more units of work, and returns whether the landmarks are ready.
    pub fn advance(&mut self, map: Map<'_>, work: usize) -> bool {
        if self.chooser.advance(map.view, work.max(1)) && self.finished_waves < LANDMARK_COUNT {
            let mut wave = Wave { map, memory: &mut self.memory };
            if !self.is_flooding {
                wave.begin_flood(self.chooser.sites[self.finished_waves].iter().copied());
            }
            self.is_flooding = !wave.advance(work);
            if !self.is_flooding {
                self.landmarks.record(self.finished_waves, |vertex| wave.cost_at(vertex));
                self.finished_waves += 1;
            }
        }
        self.finished_waves == LANDMARK_COUNT
    }

    pub fn into_landmarks(self) -> Landmarks {
        self.landmarks
    }

    /// Computes the landmarks in parallel. The result is the same as that of [`Self::advance`].
    pub fn run_on_all_cores(map: Map<'_>) -> Landmarks {
        let mut chooser = SiteChooser::new(map);
        chooser.advance(map.view, usize::MAX);
        let landmarks = Mutex::new(Landmarks::blank(map));
        map_on_all_cores(LANDMARK_COUNT, |memory: &mut Memory, landmark| {
            let wave = flood(map, memory, &chooser.sites[landmark]);
            landmarks
                .lock()
                .unwrap_or_else(PoisonError::into_inner)
                .record(landmark, |vertex| wave.cost_at(vertex));
        });
        landmarks.into_inner().unwrap_or_else(PoisonError::into_inner)
    }
}

/// Runs a wave from `sources` to its end.
pub(crate) fn flood<'a>(map: Map<'a>, memory: &'a mut Memory, sources: &[VertexId]) -> Wave<'a> {
    let mut wave = Wave { map, memory };
    wave.begin_flood(sources.iter().copied());
    wave.advance(usize::MAX);
    wave
}
