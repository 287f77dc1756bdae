//! Small questions about a map that need no search.

use std::cell::RefCell;

use glam::DVec3;

use super::{MapPoint, WeightedMap};
use crate::subdivision::{Located, Snap};
use crate::wavefront::{ReachableParts, SearchDirection};

/// The default snap distance, as a share of the map's diagonal.
const DEFAULT_SNAP: f64 = 0.01;

thread_local! {
    static REACH: RefCell<ReachableParts> = RefCell::default();
}

impl WeightedMap {
    /// Snaps `point` to walkable ground within the distance `snap`, or within the default distance if that is
    /// `None`.
    pub(super) fn locate(&self, point: MapPoint, snap: Option<f64>) -> Option<Located> {
        point
            .is_finite()
            .then(|| self.view.locate_outside_margin(point.plan, point.height, self.snap(snap)))?
    }

    fn snap(&self, distance: Option<f64>) -> Snap {
        distance.map_or_else(|| self.default_snap(), Snap::within)
    }

    /// The default snap limits. On level geometry, a point up to the headroom above a floor always snaps down
    /// to it, however small the level is.
    fn default_snap(&self) -> Snap {
        let drop = self.view.level.as_ref().map_or(0.0, |level| level.headroom);
        Snap { distance: DEFAULT_SNAP * self.view.diagonal(), drop }
    }

    /// Snaps each of `points` to the ground, and yields the ones that succeed with their indices.
    pub(super) fn locate_each(
        &self,
        points: &[MapPoint],
        snap: Option<f64>,
    ) -> impl Iterator<Item = (usize, Located)> {
        points.iter().enumerate().filter_map(move |(index, &point)| Some((index, self.locate(point, snap)?)))
    }

    /// The name and cost of the walkable ground at `point`, or within the default snap distance of it.
    ///
    /// On a border between faces, this gives the cheaper side. Where one face has several terrains, it gives
    /// the most expensive. The map's radius has no effect on the result.
    pub fn terrain_at(&self, point: impl Into<MapPoint>) -> Option<(&str, f64)> {
        self.terrain_within(point.into(), None)
    }

    pub(crate) fn terrain_within(&self, point: MapPoint, snap: Option<f64>) -> Option<(&str, f64)> {
        let point = Some(point).filter(MapPoint::is_finite)?;
        let view = self.view.without_margins.as_deref().unwrap_or(&self.view);
        let Located { location, .. } = view.locate(point.plan, point.height, self.snap(snap), |_| true)?;
        let mut cheapest = view.point_at(location).face;
        view.for_each_touching(location, |point| {
            if view.face(point.face).weight < view.face(cheapest).weight {
                cheapest = point.face;
            }
        });
        Some((view.terrain(cheapest), view.face(cheapest).weight))
    }

    /// The walkable point under `point`, or else the nearest, however far.
    /// `None` if there is none, or `point` is not finite.
    pub fn nearest(&self, point: impl Into<MapPoint>) -> Option<DVec3> {
        self.nearest_within(point.into(), Some(f64::INFINITY))
    }

    pub(crate) fn nearest_within(&self, point: MapPoint, snap: Option<f64>) -> Option<DVec3> {
        Some(self.view.draped(self.locate(point, snap)?.position))
    }

    /// The corners and the cost of the walkable face at a point.
    #[cfg(feature = "bevy")]
    pub(crate) fn face_at(&self, point: MapPoint) -> Option<([DVec3; 3], f64)> {
        let face = self.view.point_at(self.locate(point, None)?.location).face;
        Some((self.view.triangle(face), self.view.face(face).weight))
    }

    /// Whether a route leads from one point to another, links included. It does not search the ground.
    pub fn is_connected(&self, from: impl Into<MapPoint>, to: impl Into<MapPoint>) -> bool {
        self.is_connected_within([from.into(), to.into()], None)
    }

    pub(crate) fn is_connected_within(&self, [from, to]: [MapPoint; 2], snap: Option<f64>) -> bool {
        let ends = self.locate(from, snap).zip(self.locate(to, snap));
        ends.is_some_and(|(from, to)| {
            let (view, mut is_connected) = (&*self.view, false);
            self.with_reach(from, |reach| {
                view.for_each_touching(to.location, |point| {
                    is_connected |= reach.leads_to(
                        view,
                        &self.links,
                        SearchDirection::FromStart,
                        view.part_of(point.face),
                    );
                });
            });
            is_connected
        })
    }

    /// The point nearest to `point` that a route from `start` can reach.
    pub(super) fn nearest_reachable(&self, start: Located, point: MapPoint) -> Option<Located> {
        self.with_reach(start, |reach| {
            reach.spread(&self.view, &self.links, SearchDirection::FromStart);
            self.view.locate(point.plan, point.height, Snap::within(f64::INFINITY), |face| {
                reach.has(self.view.part_of(face))
            })
        })
    }

    /// Calls `job` with this thread's `ReachableParts`, reset to hold only the parts of the map that `start` touches.
    pub(super) fn with_reach<T>(&self, start: Located, job: impl FnOnce(&mut ReachableParts) -> T) -> T {
        REACH.with_borrow_mut(|reach| {
            reach.clear(&self.view);
            reach.add(&self.view, start.location);
            job(reach)
        })
    }
}
