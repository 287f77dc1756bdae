//! Prepares a map's hubs: in steps, or on all cores.

use std::fmt;
use std::pin::Pin;
use std::sync::Arc;

use super::{LandmarkBuilder, WeightedMap};
use crate::wavefront::{Hubs, Pace, prepare_hubs};

/// By default, hubs may take this many bytes for each walkable face, or for [`LEAST_FACES`] on a smaller map.
const BYTES_PER_FACE: usize = 2000;
const LEAST_FACES: usize = 2000;

type Preparation = Pin<Box<dyn Future<Output = Option<Hubs>> + Send + Sync>>;

/// Prepares [hubs](WeightedMap::with_hubs) in resumable steps. Dropping it cancels the work.
///
/// ```
/// use bevy_weighted_path::{CostTable, Ground, WeightedMap};
///
/// # let ground = Ground::grid([('.', "grass")], ["..."], 1.0);
/// # let map = WeightedMap::new(ground.build()?, &CostTable::new().with("grass", 1.0))?;
/// let mut builder = map.hub_builder().with_memory_limit(20_000_000);
/// let map = loop {
///     if let Some(map) = builder.step(10_000) {
///         break map;
///     }
///     // Draw a frame here.
/// };
/// assert!(map.has_landmarks());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct HubBuilder {
    stage: Stage,
    memory_limit: usize,
    pace: Arc<Pace>,
}

enum Stage {
    Landmarks(Box<LandmarkBuilder>),
    Hubs(WeightedMap, Preparation),
    Done(WeightedMap),
}

impl HubBuilder {
    /// Does without hubs if they would hold more than `bytes`. Preparing them takes a few times as much, and
    /// may take longer the more is allowed.
    ///
    /// The default is 2,000 bytes for each walkable triangle, and at least 4 MB. Set it before the first step.
    #[must_use]
    pub fn with_memory_limit(self, bytes: usize) -> Self {
        Self { memory_limit: bytes, ..self }
    }

    /// Does about `work` more units of work, as counted by [`Search::step`](super::Search::step). Once all is done,
    /// returns the map with its landmarks, and with hubs if they help and fit.
    pub fn step(&mut self, work: usize) -> Option<WeightedMap> {
        if let Stage::Landmarks(builder) = &mut self.stage {
            let map = builder.step(work)?;
            let (searched, limit, pace) = (map.clone(), self.memory_limit, Arc::clone(&self.pace));
            let preparation = async move { prepare_hubs(searched.searchable(), limit, &pace).await };
            self.stage =
                if map.has_hubs() { Stage::Done(map) } else { Stage::Hubs(map, Box::pin(preparation)) };
        }
        if let Stage::Hubs(map, preparation) = &mut self.stage {
            let hubs = self.pace.resume(preparation, work)?.map(Arc::new);
            self.stage = Stage::Done(WeightedMap { hubs, ..map.clone() });
        }
        if let Stage::Done(map) = &self.stage { Some(map.clone()) } else { None }
    }
}

impl WeightedMap {
    /// This map with landmarks and hubs, which give the same costs several times faster than landmarks alone.
    ///
    /// Hubs hold the cheapest paths between the corners of the map, so that a search has only its two ends left to
    /// find. They take several times as long to prepare as landmarks, on all cores, and one to three times the
    /// memory of the rest of the map. [`hub_builder`](Self::hub_builder) does the same in steps.
    ///
    /// Where they would not help or not fit, as on smooth hills, the map gets [none](Self::has_hubs). A map that
    /// is made from this one by any change, links included, has none either.
    ///
    /// ```
    /// use bevy_weighted_path::{CostTable, Ground, RouteRequest, WeightedMap};
    ///
    /// let ground = Ground::grid([('.', "grass"), ('#', "wall")], ["...", ".#.", "..."], 1.0);
    /// let costs = CostTable::new().with("grass", 1.0).blocked("wall");
    /// let map = WeightedMap::new(ground.build()?, &costs)?.with_hubs();
    ///
    /// let route = map.route(&RouteRequest::new([0.5, 1.5], [2.5, 1.5]))?;
    /// assert!((route.cost() - (1.0 + 2f64.sqrt())).abs() < 1e-9);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[must_use]
    pub fn with_hubs(&self) -> Self {
        let mut builder =
            HubBuilder { pace: Arc::new(Pace::on_all_cores()), ..self.with_landmarks().hub_builder() };
        builder.step(usize::MAX).expect("work on all cores never pauses")
    }

    /// Prepares hubs a step at a time, after landmarks if the map needs those.
    pub fn hub_builder(&self) -> HubBuilder {
        HubBuilder {
            stage: Stage::Landmarks(Box::new(self.landmark_builder())),
            memory_limit: BYTES_PER_FACE.saturating_mul(self.view.faces.len().max(LEAST_FACES)),
            pace: Arc::new(Pace::in_steps()),
        }
    }

    /// Whether searches use hubs.
    pub fn has_hubs(&self) -> bool {
        self.hubs.is_some()
    }

    pub(crate) fn hub_bytes(&self) -> usize {
        self.hubs.as_ref().map_or(0, |hubs| hubs.heap_bytes())
    }

    #[cfg(feature = "bevy")]
    pub(crate) fn without_hubs(&self) -> Self {
        Self { hubs: None, ..self.clone() }
    }
}

impl fmt::Debug for HubBuilder {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("HubBuilder").field("memory_limit", &self.memory_limit).finish_non_exhaustive()
    }
}
