//! A geometry with its costs, ready to be searched.

use std::cell::RefCell;
use std::cmp::Reverse;
use std::fmt;
use std::sync::{Arc, OnceLock};

use glam::DVec3;
use ordered_float::OrderedFloat;

use super::construct::MapInputs;
use super::random::AreaTotals;
use super::{LandmarkBuilder, Route, RouteError, RouteRequest, Search};
use crate::parallel::map_on_all_cores;
use crate::pool::Pooled;
use crate::subdivision::{FaceId, VertexId, View};
use crate::wavefront::{Hubs, LandmarkPrecompute, Landmarks, Map, Memory, OffMeshLinks, flood};

/// A [`Geometry`](crate::Geometry) priced by one cost table, ready to be searched. It never changes, and a
/// clone shares its data.
///
/// ```
/// use bevy_weighted_path::{CostTable, Ground, RouteRequest, WeightedMap};
///
/// let ground = Ground::grid([('.', "grass"), ('~', "mud")], ["...", ".~.", "..."], 1.0);
/// let costs = CostTable::new().with("grass", 1.0).with("mud", 6.0);
/// let map = WeightedMap::new(ground.build()?, &costs)?;
///
/// let route = map.route(&RouteRequest::new([0.5, 1.5], [2.5, 1.5]))?;
/// assert!((route.cost() - (1.0 + 2f64.sqrt())).abs() < 1e-9);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct WeightedMap {
    pub(super) source: Arc<MapInputs>,
    pub(super) view: Arc<View>,
    pub(super) links: Arc<OffMeshLinks>,
    pub(super) landmarks: Option<Arc<Landmarks>>,
    pub(super) hubs: Option<Arc<Hubs>>,
    pub(super) derived: Arc<Derived>,
}

/// Data about a view that few programs need, so each field is computed on first use.
#[derive(Default)]
pub(super) struct Derived {
    pub areas: OnceLock<AreaTotals>,
    pub has_underside: OnceLock<bool>,
    #[cfg(test)]
    pub limits: OnceLock<crate::wavefront::Limits>,
}

thread_local! {
    static SEARCH: RefCell<Search> = RefCell::default();
}

impl WeightedMap {
    /// The cheapest route. Each thread keeps one [`Search`] for this, and reuses its memory.
    ///
    /// # Errors
    ///
    /// If there is no route, or the request is not valid.
    pub fn route(&self, request: &RouteRequest) -> Result<Route, RouteError> {
        SEARCH.with_borrow_mut(|search| search.route(self, request))
    }

    /// The work of the last [`route`](Self::route) on this thread.
    #[cfg(feature = "bevy")]
    pub(crate) fn last_route_work() -> usize {
        SEARCH.with_borrow(Search::work)
    }

    /// Answers many requests on all cores, in order.
    pub fn route_all(&self, requests: &[RouteRequest]) -> Vec<Result<Route, RouteError>> {
        // Start the longest requests first, so that one long search does not finish well after the rest.
        let mut order = Vec::from_iter(0..requests.len());
        order.sort_by_cached_key(|&index| Reverse(OrderedFloat(requests[index].span())));
        let answers = map_on_all_cores(order.len(), |search: &mut Pooled<Search>, turn| {
            search.route(self, &requests[order[turn]])
        });
        let mut answers = Vec::from_iter(order.into_iter().zip(answers));
        answers.sort_by_cached_key(|&(index, _)| index);
        answers.into_iter().map(|(_, answer)| answer).collect()
    }

    /// This map with landmarks, which give the same costs several times faster.
    ///
    /// It takes a few dozen passes over the whole map, on all cores, and time in proportion to the map's size.
    /// [`landmark_builder`](Self::landmark_builder) does the same in steps.
    #[must_use]
    pub fn with_landmarks(&self) -> Self {
        if !self.needs_landmarks() {
            return self.clone();
        }
        Self {
            landmarks: Some(Arc::new(LandmarkPrecompute::run_on_all_cores(self.searchable()))),
            ..self.clone()
        }
    }

    /// This map with the landmarks of an `older` map, adjusted for whatever has changed since.
    ///
    /// This needs no search, and costs stay exact. The more the map has changed, the less the old landmarks
    /// speed up a search, so the result [needs new ones](Self::needs_landmarks) when there is time. Add this
    /// map's links before calling this.
    #[must_use]
    pub fn with_landmarks_of(&self, older: &Self) -> Self {
        let Some(landmarks) = &older.landmarks else { return self.clone() };
        let landmarks = if Arc::ptr_eq(&self.view, &older.view) {
            landmarks.linked(&self.view, &self.links).map_or_else(|| Arc::clone(landmarks), Arc::new)
        } else {
            Arc::new(landmarks.carried_over(&older.view, &self.view, &self.links))
        };
        Self { landmarks: Some(landmarks), ..self.clone() }
    }

    /// Whether the map has no landmarks, or only ones that were prepared before it last changed.
    pub fn needs_landmarks(&self) -> bool {
        self.landmarks.as_ref().is_none_or(|landmarks| landmarks.is_stale)
    }

    pub(super) fn searchable(&self) -> Map<'_> {
        Map {
            view: &self.view,
            links: &self.links,
            landmarks: self.landmarks.as_deref(),
            guide: None,
            #[cfg(test)]
            limits: self.derived.limits.get().copied().unwrap_or(crate::wavefront::Limits::DEFAULT),
        }
    }

    /// Prepares landmarks a step at a time.
    pub fn landmark_builder(&self) -> LandmarkBuilder {
        LandmarkBuilder::new(self.clone())
    }

    /// Whether searches use landmarks.
    pub fn has_landmarks(&self) -> bool {
        self.landmarks.is_some()
    }

    #[cfg(feature = "bevy")]
    pub(crate) fn level_report(&self) -> Option<crate::LevelReport> {
        self.view.level.as_ref().map(|level| level.report)
    }

    /// How far a point of a path may be above or below the real surface.
    #[cfg(feature = "bevy")]
    pub(crate) fn height_error(&self) -> f64 {
        self.view.detail().map_or(0.0, |detail| 2.0 * detail.tolerance)
    }

    /// The number of pieces of walkable ground with no path between them.
    pub fn part_count(&self) -> usize {
        self.view.part_count
    }

    /// The edges where the walkable ground ends or its cost changes, each once.
    pub fn borders(&self) -> impl Iterator<Item = [DVec3; 2]> {
        let view = &*self.view;
        let edges = view.faces_in_order().flat_map(FaceId::sides);
        edges.filter(|&edge| view.face(edge.face()).weight < view.side(edge).beyond_weight).map(|edge| {
            [edge, edge.next()].map(|end| view.draped(view.vertex(view.side(end).origin).position))
        })
    }

    /// Each walkable triangle, with the number of its part.
    #[cfg(feature = "bevy")]
    pub(crate) fn walkable_faces(&self) -> impl ExactSizeIterator<Item = ([DVec3; 3], u32)> {
        let faces = (0..self.view.faces.len()).map(FaceId::new);
        faces.map(|face| (self.view.triangle(face), self.view.part_of(face).index() as u32))
    }

    #[cfg(feature = "gizmos")]
    pub(crate) fn diagonal(&self) -> f64 {
        self.view.diagonal()
    }

    /// The memory that the map holds, with its geometry, landmarks and hubs.
    pub fn heap_bytes(&self) -> usize {
        let landmarks = self.landmarks.as_ref().map_or(0, |landmarks| landmarks.heap_bytes());
        self.source.heap_bytes()
            + self.view.heap_bytes()
            + self.links.heap_bytes()
            + landmarks
            + self.hub_bytes()
    }

    /// Runs one wave over the whole map. The benchmarks use its duration as their unit of time.
    #[doc(hidden)]
    pub fn run_full_wave(&self) {
        let mut sources = vec![VertexId::new(0); self.part_count()];
        for (index, vertex) in self.view.vertices.iter().enumerate() {
            sources[vertex.part.index()] = VertexId::new(index);
        }
        flood(self.searchable(), &mut Memory::default(), &sources);
    }
}

impl fmt::Debug for WeightedMap {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("WeightedMap")
            .field("walkable_faces", &self.view.faces.len())
            .field("parts", &self.part_count())
            .field("has_landmarks", &self.has_landmarks())
            .field("has_hubs", &self.has_hubs())
            .finish_non_exhaustive()
    }
}
