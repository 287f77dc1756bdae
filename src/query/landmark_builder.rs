//! Prepares a map's landmarks without holding a thread for long.

use std::fmt;
use std::sync::Arc;

use super::WeightedMap;
use crate::wavefront::LandmarkPrecompute;

/// Prepares landmarks in resumable steps. Dropping it cancels the work.
pub struct LandmarkBuilder {
    map: WeightedMap,
    /// `None` once the map has its landmarks.
    precompute: Option<LandmarkPrecompute>,
}

impl LandmarkBuilder {
    pub(super) fn new(map: WeightedMap) -> Self {
        Self { precompute: map.needs_landmarks().then(|| LandmarkPrecompute::new(map.searchable())), map }
    }

    /// Does about `work` more units of work, as counted by [`Search::step`](super::Search::step).
    /// Once all is done, returns the map with its landmarks.
    pub fn step(&mut self, work: usize) -> Option<WeightedMap> {
        if let Some(precompute) =
            self.precompute.take_if(|precompute| precompute.advance(self.map.searchable(), work))
        {
            self.map.landmarks = Some(Arc::new(precompute.into_landmarks()));
        }
        self.precompute.is_none().then(|| self.map.clone())
    }
}

impl fmt::Debug for LandmarkBuilder {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("LandmarkBuilder").field("map", &self.map).finish_non_exhaustive()
    }
}
