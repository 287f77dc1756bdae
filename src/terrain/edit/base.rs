//! The unpainted faces of a layout: one geometry, or those of many zones.

use std::sync::Arc;

use glam::DVec3;

use crate::paged::Paged;
use crate::subdivision::{FaceId, Geometry, HalfEdgeId, TerrainId, VertexId};

#[derive(Clone)]
pub(in crate::terrain) struct Base {
    /// The whole ground. If that is in zones, this is their summary, which has no faces.
    pub geometry: Arc<Geometry>,
    /// The zones' vertices and faces, with some that are unused and in no tile.
    pub(super) positions: Paged<DVec3>,
    pub(super) faces: Paged<ZoneFace>,
}

#[derive(Clone, Copy)]
pub(super) struct ZoneFace {
    pub corners: [VertexId; 3],
    pub neighbours: [Option<FaceId>; 3],
    pub terrain: TerrainId,
}

impl Base {
    pub fn new(geometry: Arc<Geometry>) -> Self {
        Self { geometry, positions: Paged::default(), faces: Paged::default() }
    }

    pub fn face_count(&self) -> usize {
        self.geometry.corners.len() + self.faces.len()
    }

    pub fn position(&self, vertex: VertexId) -> DVec3 {
        *self.geometry.positions.get(vertex.index()).unwrap_or_else(|| &self.positions[vertex.index()])
    }

    pub fn corners(&self, face: FaceId) -> [VertexId; 3] {
        *self.geometry.corners.get(face.index()).unwrap_or_else(|| &self.faces[face.index()].corners)
    }

    pub fn neighbours(&self, face: FaceId) -> &[Option<FaceId>; 3] {
        self.geometry.neighbours.get(face.index()).unwrap_or_else(|| &self.faces[face.index()].neighbours)
    }

    pub fn terrain(&self, face: FaceId) -> TerrainId {
        *self.geometry.terrains.get(face.index()).unwrap_or_else(|| &self.faces[face.index()].terrain)
    }

    pub fn beyond(&self, side: HalfEdgeId) -> Option<FaceId> {
        self.neighbours(side.face())[side.corner()]
    }

    pub(super) fn set_beyond(&mut self, side: HalfEdgeId, beyond: Option<FaceId>) {
        self.faces[side.face().index()].neighbours[side.corner()] = beyond;
    }

    pub fn points(&self, face: FaceId) -> [DVec3; 3] {
        let [a, b, c] = self.corners(face);
        [self.position(a), self.position(b), self.position(c)]
    }

    pub fn ends(&self, side: HalfEdgeId) -> [VertexId; 2] {
        let corners = self.corners(side.face());
        [corners[side.corner()], corners[side.next().corner()]]
    }

    /// The neighbour's side on the same edge.
    pub fn twin(&self, side: HalfEdgeId) -> Option<HalfEdgeId> {
        let (beyond, end) = (self.beyond(side)?, self.ends(side)[1]);
        let corners = self.corners(beyond);
        // Faces of two zones meet at equal vertices, but do not share them.
        let is_equal = |&vertex: &VertexId| self.position(vertex) == self.position(end);
        let corner =
            corners.iter().position(|&vertex| vertex == end).or_else(|| corners.iter().position(is_equal));
        Some(HalfEdgeId::new(beyond, corner.expect("neighbours share an edge")))
    }

    pub fn heap_bytes(&self) -> usize {
        self.geometry.heap_bytes() + self.positions.heap_bytes() + self.faces.heap_bytes()
    }
}
