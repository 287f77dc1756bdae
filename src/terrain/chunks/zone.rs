//! One zone's ground, at each stage from being found to being joined to its neighbours.

use std::sync::Arc;

use glam::DVec3;
use rustc_hash::FxHashSet;

use super::clipping::clip;
use super::partition::Window;
use super::stitching::{Rim, Stitches};
use crate::subdivision::{Geometry, HeightGrid, VertexId, place_key};
use crate::terrain::hills::{CurvedFaces, Simplification};
use crate::terrain::soup::Soup;

/// A vertex this many times nearer to a zone's border than the weld distance moves on to it.
const SNAPS_PER_WELD: f64 = 64.0;

pub(super) struct Zone {
    /// Of the triangles that the ground was found in.
    pub fingerprint: u64,
    /// The ground within the window.
    soup: Soup,
    /// All that the geometry had besides its faces, or `None` if there was no ground.
    template: Option<Geometry>,
    /// With a height tolerance, the ground as a heightfield if it was one before it was cut to the window.
    grid: Option<Arc<HeightGrid>>,
    pub rim: Rim,
    /// `None` until the zone is stitched.
    pub stitches: Option<Stitches>,
    /// With a height tolerance, the vertices on the zone's borders that its own ground needs.
    pub needed: Vec<DVec3>,
    /// Those that its neighbours needed when it was last finished. `None` if it must be finished again.
    pub finished_with: Option<FxHashSet<[u64; 3]>>,
    pub geometry: Option<Arc<Geometry>>,
    pub curved: CurvedFaces,
}

impl Zone {
    pub fn new(
        found: Option<Geometry>,
        window: Window,
        fingerprint: u64,
        weld_distance: f64,
        height_tolerance: f64,
    ) -> Self {
        let mut soup = found.as_ref().map(Soup::of).unwrap_or_default();
        clip(&mut soup, window, weld_distance / SNAPS_PER_WELD);
        soup.triangles.shrink_to_fit();
        Self {
            fingerprint,
            grid: found.as_ref().filter(|_| height_tolerance > 0.0).and_then(HeightGrid::of).map(Arc::new),
            template: found.map(|found| Soup::default().into_geometry_like(&found)),
            rim: Rim::new(&soup, window),
            soup,
            stitches: None,
            needed: Vec::new(),
            finished_with: None,
            geometry: None,
            curved: CurvedFaces::default(),
        }
    }

    fn stitched(&self) -> Option<Geometry> {
        let soup = self.stitches.as_ref()?.applied_to(&self.soup);
        (!soup.triangles.is_empty()).then(|| Some(soup.into_geometry_like(self.template.as_ref()?)))?
    }

    pub fn is_on_border(&self, point: DVec3) -> bool {
        let (point, [min, max]) = (point.truncate(), self.rim.window.0);
        point.clamp(min, max) == point && (point.cmpeq(min) | point.cmpeq(max)).any()
    }

    pub fn set_stitches(&mut self, stitches: Stitches, height_tolerance: f64) {
        (self.stitches, self.finished_with, self.needed) = (Some(stitches), None, Vec::new());
        let Some(geometry) = (height_tolerance > 0.0).then(|| self.stitched()).flatten() else { return };
        let simplification = Simplification::new(&geometry, height_tolerance);
        let is_dropped = |vertex: VertexId| simplification.as_ref().is_some_and(|it| it.drops(vertex));
        let vertices = (0..).map(VertexId::new).zip(geometry.positions.iter().copied());
        self.needed = vertices
            .filter(|&(vertex, point)| self.is_on_border(point) && !is_dropped(vertex))
            .map(|it| it.1)
            .collect();
    }

    /// Makes the zone's geometry, which keeps the border vertices that its neighbours need.
    pub fn finish(&mut self, needed: FxHashSet<[u64; 3]>, height_tolerance: f64) {
        let geometry = self.stitched().map(|geometry| {
            let Some(mut simplification) = Simplification::new(&geometry, height_tolerance) else {
                return geometry;
            };
            let vertices = (0..).map(VertexId::new).zip(&geometry.positions);
            vertices
                .filter(|&(_, &point)| needed.contains(&place_key(point)))
                .for_each(|it| simplification.keep(it.0));
            simplification.finish(&geometry, self.grid.clone())
        });
        self.curved = geometry.as_ref().map(CurvedFaces::of).unwrap_or_default();
        (self.geometry, self.finished_with) = (geometry.map(Arc::new), Some(needed));
    }
}
