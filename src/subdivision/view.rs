//! A geometry under one cost table: its walkable faces, with weights, borders and connected parts.
//!
//! A pinch is a point where two fans of faces touch without sharing an edge. Each fan gets its own vertex
//! there.

use std::sync::{Arc, OnceLock};

use glam::DVec3;
use rustc_hash::FxHashMap;

use super::face_list::FaceList;
use super::tiles::RunTree;
use super::{Detail, Face, FaceId, FacePoint, HalfEdgeId, LevelInfo, PartId, Side, TerrainId, VertexId};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Vertex {
    pub position: DVec3,
    /// An edge out of this vertex; on a border, the first one anticlockwise.
    pub first_edge: HalfEdgeId,
    pub face_count: u32,
    pub part: PartId,
    pub on_border: bool,
    /// False if every path through this vertex can be replaced by a nearby one that misses it and costs no
    /// more.
    pub can_bend_paths: bool,
    /// Whether one of its faces is so thin that the rays along it cannot be told apart.
    pub on_needle: bool,
}

/// The walkable faces of a geometry, with their own numbering.
#[derive(Clone, Debug)]
pub(crate) struct View {
    pub faces: FaceList,
    /// One vertex for each fan of faces, so that no path passes through a point where two fans only touch.
    pub vertices: Vec<Vertex>,
    pub part_count: usize,
    pub least_weight: f64,
    pub greatest_weight: f64,
    /// The corners of the box round the whole geometry.
    pub bounds: [DVec3; 2],
    pub has_height: bool,
    pub level: Option<Arc<LevelInfo>>,
    pub detail: Option<Arc<Detail>>,
    /// How many times height counts in a length. The faces' frames allow for it, and positions do not.
    pub slope_cost: f64,
    pub(super) has_one_way_up: OnceLock<bool>,
    /// How far the faces keep from blocked ground and the map's edge.
    pub radius: f64,
    /// The same ground with no radius, if this has one.
    pub without_margins: Option<Box<View>>,
    /// Each face's terrain, as an index into `terrain_names`.
    pub(super) terrains: Vec<TerrainId>,
    /// For each terrain, the most expensive of its names.
    pub(super) terrain_names: Vec<String>,
    /// Links the vertices that one pinch was split into, in a ring.
    pub(super) next_at_pinch: FxHashMap<VertexId, VertexId>,
    pub(super) tree: RunTree,
}

impl View {
    #[inline(always)]
    pub fn face(&self, face: FaceId) -> &Face {
        &self.faces[face.index()]
    }

    #[inline(always)]
    pub fn side(&self, edge: HalfEdgeId) -> &Side {
        self.face(edge.face()).side(edge)
    }

    pub(super) fn side_mut(&mut self, edge: HalfEdgeId) -> &mut Side {
        &mut self.faces[edge.face().index()].sides[edge.corner()]
    }

    /// Every face, tile by tile. Unlike their numbers, this order does not depend on the edits that led here.
    pub fn faces_in_order(&self) -> impl Iterator<Item = FaceId> {
        (0..self.tree.runs.len()).flat_map(|run| self.tree.faces(run))
    }

    pub fn vertex(&self, vertex: VertexId) -> &Vertex {
        &self.vertices[vertex.index()]
    }

    #[inline]
    pub fn triangle(&self, face: FaceId) -> [DVec3; 3] {
        // Written out, since `array::map` is not inlined and this is on every query's path.
        let [a, b, c] = &self.face(face).sides;
        [self.vertex(a.origin).position, self.vertex(b.origin).position, self.vertex(c.origin).position]
    }

    pub fn position(&self, point: FacePoint) -> DVec3 {
        // Interpolating from the nearest corner returns corners exactly, and keeps the height of level ground
        // exact.
        let (corners, shares) = (self.triangle(point.face), point.barycentric);
        let nearest = corners[DVec3::from(shares).max_position()];
        nearest + (0..3).map(|i| (corners[i] - nearest) * shares[i]).sum::<DVec3>()
    }

    pub fn normal(&self, face: FaceId) -> DVec3 {
        let [a, b, c] = self.triangle(face);
        (b - a).cross(c - a).normalize_or(DVec3::Z)
    }

    /// The real surface, if the faces only approximate it.
    pub fn detail(&self) -> Option<&Detail> {
        self.detail.as_deref()
    }

    /// The real surface of ground that voxels found. There, two views of one ground may differ in height.
    pub(super) fn voxel_detail(&self) -> Option<&Detail> {
        self.detail().filter(|detail| detail.is_of_voxels())
    }

    /// Moves a point on the faces to the height of the real surface.
    pub fn draped(&self, point: DVec3) -> DVec3 {
        self.detail().map_or(point, |detail| detail.drape_point(point))
    }

    /// The name of the terrain that prices a face.
    pub fn terrain(&self, face: FaceId) -> &str {
        &self.terrain_names[self.terrains[face.index()].index()]
    }

    pub fn part_of(&self, face: FaceId) -> PartId {
        self.vertex(self.face(face).sides[0].origin).part
    }

    pub fn diagonal(&self) -> f64 {
        self.bounds[0].distance(self.bounds[1])
    }

    pub fn is_flat(&self) -> bool {
        self.bounds[0].z == self.bounds[1].z
    }

    /// The next edge out of the same vertex, turning anticlockwise.
    pub fn anticlockwise(&self, edge: HalfEdgeId) -> Option<HalfEdgeId> {
        let side = self.side(edge.previous());
        (!side.is_border()).then_some(side.twin)
    }

    /// The next edge out of the same vertex, turning clockwise.
    pub fn clockwise(&self, edge: HalfEdgeId) -> Option<HalfEdgeId> {
        let side = self.side(edge);
        (!side.is_border()).then(|| side.twin.next())
    }

    /// The edges out of a vertex, one for each face, anticlockwise.
    pub fn fan(&self, vertex: VertexId) -> impl Iterator<Item = HalfEdgeId> {
        self.fan_from(self.vertex(vertex).first_edge)
    }

    pub(super) fn fan_from(&self, first: HalfEdgeId) -> impl Iterator<Item = HalfEdgeId> {
        std::iter::successors(Some(first), move |&edge| {
            self.anticlockwise(edge).filter(|&next| next != first)
        })
    }

    /// `vertex`, and any others that were split from the same pinch.
    pub fn coincident(&self, vertex: VertexId) -> impl Iterator<Item = VertexId> {
        std::iter::successors(Some(vertex), move |at| {
            self.next_at_pinch.get(at).copied().filter(|&v| v != vertex)
        })
    }

    pub fn heap_bytes(&self) -> usize {
        self.faces.heap_bytes()
            + size_of_val(&self.vertices[..])
            + self.next_at_pinch.capacity() * size_of::<[VertexId; 2]>()
            + size_of_val(&self.terrains[..])
            + self.without_margins.as_ref().map_or(0, |uneroded| uneroded.heap_bytes())
            + self.tree.heap_bytes()
    }
}
