//! The layer of a map that knows no costs.

use std::collections::BTreeMap;
use std::sync::Arc;

use glam::DVec3;

use super::{Detail, FaceId, HalfEdgeId, LevelInfo, LevelReport, Reason, TerrainId, VertexId};

/// A clean triangle mesh with a terrain on every face, blocked or not.
///
/// It knows no costs, so any number of maps can share one.
#[derive(Clone, Debug)]
pub struct Geometry {
    pub(crate) positions: Vec<DVec3>,
    /// No face has zero area, and neighbours wind the same way: anticlockwise if the ground is flat.
    pub(crate) corners: Vec<[VertexId; 3]>,
    /// The face across each side, if any. Side `i` runs from corner `i` to the next, and the
    /// neighbour has the same two vertices in the opposite order.
    pub(crate) neighbours: Vec<[Option<FaceId>; 3]>,
    pub(crate) terrains: Vec<TerrainId>,
    /// The sorted names in each [`TerrainId`].
    pub(crate) terrain_names: Vec<Vec<String>>,
    /// False if the terrain was given in two coordinates. Then every z is 0, and a query's is ignored.
    pub(crate) has_height: bool,
    pub(crate) repairs: BTreeMap<&'static str, usize>,
    pub(crate) level: Option<Arc<LevelInfo>>,
    /// The real surface, if the faces only approximate it.
    pub(crate) detail: Option<Arc<Detail>>,
}

/// One triangle of a [`Geometry`].
#[derive(Clone, Copy, Debug)]
pub struct GeometryFace<'a> {
    corners: [DVec3; 3],
    terrains: &'a [String],
}

impl<'a> GeometryFace<'a> {
    /// The triangle's corners.
    pub fn corners(&self) -> [DVec3; 3] {
        self.corners
    }

    /// The triangle's terrain; several if they tie, and then a map takes the dearest.
    pub fn terrains(&self) -> impl Iterator<Item = &'a str> + use<'a> {
        self.terrains.iter().map(String::as_str)
    }

    /// The triangle's area.
    pub fn area(&self) -> f64 {
        let [a, b, c] = self.corners;
        (b - a).cross(c - a).length() / 2.0
    }
}

impl Geometry {
    /// Every triangle, blocked or not. With voxels or a height tolerance, the triangles are a simplified
    /// version of the real surface.
    pub fn faces(&self) -> impl ExactSizeIterator<Item = GeometryFace<'_>> {
        self.corners.iter().zip(&self.terrains).map(|(corners, terrain)| GeometryFace {
            corners: corners.map(|vertex| self.positions[vertex.index()]),
            terrains: &self.terrain_names[terrain.index()],
        })
    }

    /// Whether the terrain was given in three coordinates rather than two.
    pub fn has_height(&self) -> bool {
        self.has_height
    }

    /// How many faults of each kind were repaired in the input.
    pub fn repairs(&self) -> impl Iterator<Item = (&str, usize)> {
        self.repairs.iter().map(|(&kind, &count)| (kind, count))
    }

    /// How the ground was found, if it was built with [level rules](crate::LevelRules).
    pub fn level_report(&self) -> Option<&LevelReport> {
        self.level.as_ref().map(|level| &level.report)
    }

    pub(crate) fn with_level(self, level: LevelInfo) -> Self {
        Self { level: Some(Arc::new(level)), ..self }
    }

    /// Sets the reason in the level report. This has no effect if the report is shared, so call it only on
    /// geometry that has just been built.
    pub(crate) fn with_reason(mut self, reason: Reason) -> Self {
        self.level.iter_mut().filter_map(Arc::get_mut).for_each(|level| level.report.reason = reason);
        self
    }

    pub(crate) fn with_detail(self, detail: Detail) -> Self {
        Self { detail: Some(Arc::new(detail)), ..self }
    }

    pub(crate) fn points(&self, face: FaceId) -> [DVec3; 3] {
        self.corners[face.index()].map(|vertex| self.positions[vertex.index()])
    }

    pub(crate) fn ends(&self, side: HalfEdgeId) -> [VertexId; 2] {
        [side, side.next()].map(|end| self.corners[side.face().index()][end.corner()])
    }

    /// The neighbour's side on the same edge.
    pub(crate) fn twin(&self, side: HalfEdgeId) -> Option<HalfEdgeId> {
        let beyond = self.neighbours[side.face().index()][side.corner()]?;
        let end = self.ends(side)[1];
        let corner = self.corners[beyond.index()].iter().position(|&vertex| vertex == end);
        Some(HalfEdgeId::new(beyond, corner.expect("neighbours share an edge")))
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        size_of_val(&self.positions[..])
            + size_of_val(&self.corners[..])
            + size_of_val(&self.neighbours[..])
            + size_of_val(&self.terrains[..])
            + self.detail.as_deref().map_or(0, Detail::heap_bytes)
    }
}

/// A hash key that equal points share.
pub(crate) fn place_key(point: DVec3) -> [u64; 3] {
    // Adding zero turns -0 into 0. Round numbers differ only in their high bits, which the hash mixes least.
    (point + 0.0).to_array().map(|value| value.to_bits().swap_bytes())
}
