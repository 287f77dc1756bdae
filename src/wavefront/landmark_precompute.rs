//! Prepares landmarks: in resumable steps, or on all cores at once.
//!
//! Each takes one exact wave. If the first wave is dense, only as many follow as a budget pays for. The other
//! landmarks, and any whose wave is given up, take a march.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, PoisonError};

use super::landmark_sites::SiteChooser;
use super::landmarks::{LANDMARK_COUNT, Landmarks};
use super::march::March;
use super::wave::{Map, Memory, Wave};
use crate::parallel::map_on_all_cores;
use crate::subdivision::VertexId;

/// How much work a wave does between looks at whether it should be given up.
const WORK_PER_LOOK: usize = 1 << 14;

#[derive(Clone, Copy, Debug)]
enum Stage {
    Starting,
    Flooding,
    Marching,
}

#[derive(Debug)]
pub(crate) struct LandmarkPrecompute {
    chooser: SiteChooser,
    memory: Memory,
    march: March,
    landmarks: Landmarks,
    finished: usize,
    stage: Stage,
    /// How many landmarks try a wave.
    wave_count: usize,
}

impl LandmarkPrecompute {
    pub fn new(map: Map<'_>) -> Self {
        Self {
            chooser: SiteChooser::new(map),
            memory: Memory::default(),
            march: March::default(),
            landmarks: Landmarks::blank(map),
            finished: 0,
            stage: Stage::Starting,
            wave_count: LANDMARK_COUNT,
        }
    }

    /// Does about `work` more units of work, and returns whether the landmarks are ready.
    pub fn advance(&mut self, map: Map<'_>, work: usize) -> bool {
        if self.chooser.advance(map.view, work.max(1)) && self.finished < LANDMARK_COUNT {
            self.advance_landmark(map, work);
        }
        self.finished == LANDMARK_COUNT
    }

    fn advance_landmark(&mut self, map: Map<'_>, work: usize) {
        let (sites, mut wave) = (&self.chooser.sites[self.finished], Wave { map, memory: &mut self.memory });
        if let Stage::Starting = self.stage {
            self.stage = if self.finished >= self.wave_count {
                self.march.begin(map, sites);
                Stage::Marching
            } else {
                wave.begin_flood(sites.iter().copied());
                Stage::Flooding
            };
        }
        if let Stage::Marching = self.stage {
            if !self.march.advance(map, work) {
                return;
            }
            self.landmarks.record(self.finished, |vertex| self.march.value_at(vertex));
        } else {
            if !flood_until_hopeless(&mut wave, work) {
                return;
            }
            if self.finished == 0 {
                self.wave_count = affordable_waves(&wave);
            }
            if wave.memory.is_hopeless {
                self.march.begin(map, sites);
                self.stage = Stage::Marching;
                return;
            }
            self.landmarks.record(self.finished, |vertex| wave.cost_at(vertex));
        }
        (self.finished, self.stage) = (self.finished + 1, Stage::Starting);
    }

    pub fn into_landmarks(self) -> Landmarks {
        self.landmarks
    }

    /// Computes the landmarks in parallel. The result is the same as that of [`Self::advance`].
    pub fn run_on_all_cores(map: Map<'_>) -> Landmarks {
        let mut chooser = SiteChooser::new(map);
        chooser.advance(map.view, usize::MAX);
        let landmarks = Mutex::new(Landmarks::blank(map));
        let lock = || landmarks.lock().unwrap_or_else(PoisonError::into_inner);

        // The other waves do not wait to hear of the first. Any that it rules out are written over.
        let wave_count = AtomicUsize::new(LANDMARK_COUNT);
        let is_wanted = |landmark: usize| landmark < wave_count.load(Ordering::Relaxed);
        let is_exact = map_on_all_cores(LANDMARK_COUNT, |memory: &mut Memory, landmark| {
            let mut wave = Wave { map, memory };
            wave.begin_flood(chooser.sites[landmark].iter().copied());
            while is_wanted(landmark) && !flood_until_hopeless(&mut wave, WORK_PER_LOOK) {}
            if landmark == 0 {
                wave_count.store(affordable_waves(&wave), Ordering::Relaxed);
            }
            let is_exact = is_wanted(landmark) && !wave.memory.is_hopeless;
            if is_exact {
                lock().record(landmark, |vertex| wave.cost_at(vertex));
            }
            is_exact
        });
        let left = Vec::from_iter(
            (0..LANDMARK_COUNT).filter(|&landmark| !(is_wanted(landmark) && is_exact[landmark])),
        );
        map_on_all_cores(left.len(), |march: &mut March, turn| {
            march.begin(map, &chooser.sites[left[turn]]);
            march.advance(map, usize::MAX);
            lock().record(left[turn], |vertex| march.value_at(vertex));
        });
        landmarks.into_inner().unwrap_or_else(PoisonError::into_inner)
    }
}

/// Does about `work` more units of work, and returns whether the wave has ended or is hopeless.
fn flood_until_hopeless(wave: &mut Wave<'_>, work: usize) -> bool {
    let limit = wave.memory.work.saturating_add(work.max(1));
    while wave.memory.work < limit {
        if wave.advance(WORK_PER_LOOK.min(limit - wave.memory.work)) || wave.memory.is_hopeless {
            return true;
        }
    }
    false
}

/// How many landmarks get a wave, to judge by the `first`. That one is among them unless it was given up.
fn affordable_waves(first: &Wave<'_>) -> usize {
    let budget = first.map.limits().landmark_work_per_vertex * first.map.view.vertices.len();
    match first.memory {
        Memory { is_hopeless: true, .. } => 0,
        Memory { is_compacted: true, .. } => (budget / first.memory.work.max(1)).max(1),
        _ => LANDMARK_COUNT,
    }
}

/// Runs a wave from `sources` to its end.
pub(crate) fn flood<'a>(map: Map<'a>, memory: &'a mut Memory, sources: &[VertexId]) -> Wave<'a> {
    let mut wave = Wave { map, memory };
    wave.begin_flood(sources.iter().copied());
    wave.advance(usize::MAX);
    wave
}
