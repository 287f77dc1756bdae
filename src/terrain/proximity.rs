//! Vertices that nearly meet each other, or nearly lie on an edge.

use glam::DVec3;

use super::box_tree::{Bounds, BoxTree};
use crate::subdivision::VertexId;

/// A spatial index over a subset of a list of vertices.
pub(super) struct VertexIndex<'a> {
    positions: &'a [DVec3],
    members: Vec<VertexId>,
    tree: BoxTree<VertexId>,
}

impl<'a> VertexIndex<'a> {
    pub fn new(positions: &'a [DVec3], vertices: impl IntoIterator<Item = VertexId>) -> Self {
        let mut members: Vec<_> = vertices.into_iter().collect();
        members.sort_unstable();
        members.dedup();
        let tree = BoxTree::new(members.iter().map(|&id| (Bounds::around([positions[id.index()]]), id)));
        Self { positions, members, tree }
    }

    /// The vertices, in an order that keeps near ones together.
    pub fn in_order_of_place(&self) -> Vec<VertexId> {
        let mut vertices = Vec::with_capacity(self.members.len());
        self.tree.search(|_| true, |vertex| vertices.push(vertex));
        vertices
    }

    /// Maps each vertex to the vertex that it is welded to. Returns `None` if no two are within `distance`.
    ///
    /// A vertex is welded to an earlier one, which does not move. Welds do not chain, so no vertex moves
    /// further than `distance`.
    pub fn welds(&self, distance: f64) -> Option<Vec<VertexId>> {
        let mut targets: Vec<_> = (0..self.positions.len()).map(VertexId::new).collect();
        let mut any = false;
        for &keeper in &self.members {
            if targets[keeper.index()] != keeper {
                continue;
            }
            let centre = self.positions[keeper.index()];
            let is_near = |bounds: &Bounds| {
                centre.max(bounds.min).min(bounds.max).distance_squared(centre) <= distance * distance
            };
            self.tree.search(is_near, |other| {
                if other > keeper && targets[other.index()] == other {
                    targets[other.index()] = keeper;
                    any = true;
                }
            });
        }
        any.then_some(targets)
    }

    /// The vertices within `distance` of an edge and strictly between its ends, in order along it.
    pub fn along(&self, ends: [VertexId; 2], distance: f64) -> Vec<VertexId> {
        let [from, to] = ends.map(|end| self.positions[end.index()]);
        let mut found = Vec::new();
        self.tree.search_along([from, to], distance, |vertex| {
            if !ends.contains(&vertex) && lies_between(self.positions[vertex.index()], [from, to], distance) {
                found.push(vertex);
            }
        });
        sort_along(&mut found, self.positions, ends);
        found
    }
}

/// Whether a point is within `distance` of a segment, and strictly between its ends.
pub(super) fn lies_between(point: DVec3, [from, to]: [DVec3; 2], distance: f64) -> bool {
    let span = to - from;
    let (past_start, before_end) = ((point - from).dot(span), (to - point).dot(span));
    // Measuring from the nearer end rounds less.
    let offset = point - if past_start < before_end { from } else { to };
    past_start > 0.0
        && before_end > 0.0
        && offset.cross(span).length_squared() <= distance * distance * span.length_squared()
}

/// Puts vertices in the order in which an edge passes them.
pub(super) fn sort_along(vertices: &mut [VertexId], positions: &[DVec3], ends: [VertexId; 2]) {
    let [from, to] = ends.map(|end| positions[end.index()]);
    let progress = |a: VertexId| (positions[a.index()] - from).dot(to - from);
    vertices.sort_unstable_by(|&a, &b| progress(a).total_cmp(&progress(b)).then(a.cmp(&b)));
}
