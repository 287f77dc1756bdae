//! Gives a view's joined faces their vertices and pinches.

use std::f64::consts::{PI, TAU};

use glam::DVec3;
use rustc_hash::FxHashMap;

use super::thinness::NEEDLE;
use super::view::Vertex;
use super::{HalfEdgeId, PartId, VertexId, View, place_key};

/// The origin of a side whose fan has no vertex yet.
pub(super) const NO_VERTEX: VertexId = VertexId::new(u32::MAX as usize);
/// How far, in radians, rounding may put a vertex's total angle from flat or straight.
const ANGLE_SLACK: f64 = 1e-9;

impl View {
    /// Gives the fan round the origin of `edge` a vertex, unless it has one.
    pub(super) fn make_vertex(&mut self, edge: HalfEdgeId, position: DVec3) {
        if self.side(edge).origin != NO_VERTEX {
            return;
        }
        let first_edge = self.first_of_fan(edge);
        let face_count = self.assign_fan(first_edge, VertexId::new(self.vertices.len()));
        let on_border = self.side(first_edge).is_border();
        let (on_needle, can_bend_paths) = self.classify_fan(first_edge, on_border);
        let part = PartId::new(0);
        self.vertices.push(Vertex {
            position,
            first_edge,
            face_count,
            part,
            on_border,
            can_bend_paths,
            on_needle,
        });
    }

    /// Makes `vertex` the origin of each edge of a fan, and returns how many there are.
    pub(super) fn assign_fan(&mut self, first_edge: HalfEdgeId, vertex: VertexId) -> u32 {
        let (mut next, mut count) = (Some(first_edge), 0);
        while let Some(edge) = next {
            self.side_mut(edge).origin = vertex;
            count += 1;
            next = self.anticlockwise(edge).filter(|&next| next != first_edge);
        }
        count
    }

    /// Whether a fan has a needle, and whether its vertex can bend paths.
    pub(super) fn classify_fan(&self, first_edge: HalfEdgeId, on_border: bool) -> (bool, bool) {
        let is_needle = |edge: HalfEdgeId| {
            self.face(edge.face()).sides.iter().any(|side| side.apex.y < NEEDLE * side.len)
        };
        let on_needle = self.fan_from(first_edge).any(is_needle);
        (on_needle, on_needle || self.can_bend_paths(first_edge, on_border))
    }

    fn first_of_fan(&self, edge: HalfEdgeId) -> HalfEdgeId {
        let mut first = edge;
        while let Some(before) = self.clockwise(first).filter(|&before| before != edge) {
            first = before;
        }
        first
    }

    fn can_bend_paths(&self, first_edge: HalfEdgeId, on_border: bool) -> bool {
        let weight = self.face(first_edge.face()).weight;
        if self.fan_from(first_edge).any(|edge| self.face(edge.face()).weight != weight) {
            return true;
        }
        let angle: f64 = self.fan_from(first_edge).map(|edge| self.side(edge).apex.to_angle()).sum();
        // A path along a straight border cannot be moved aside to miss the vertex, so 180° counts as bending
        // there.
        angle > if on_border { PI - ANGLE_SLACK } else { TAU + ANGLE_SLACK }
    }

    /// Links the fans that meet at one point, in a ring.
    pub(super) fn link_pinches(&mut self) {
        let on_border = || self.vertices.iter().enumerate().filter(|(_, vertex)| vertex.on_border);
        let mut first_at = FxHashMap::with_capacity_and_hasher(on_border().count(), Default::default());
        for (index, vertex) in on_border() {
            let id = VertexId::new(index);
            let first = *first_at.entry(place_key(vertex.position)).or_insert(id);
            if first != id {
                let after_first = self.next_at_pinch.insert(first, id).unwrap_or(first);
                self.next_at_pinch.insert(id, after_first);
            }
        }
    }
}
