//! Triangulates noded edges, and finds each triangle's terrain.

use std::cmp::Reverse;
use std::hash::Hash;
use std::iter::once;

use glam::DVec2;
use spade::handles::{DirectedEdgeHandle, FixedVertexHandle};
use spade::{CdtEdge, ConstrainedDelaunayTriangulation, HasPosition, Point2, Triangulation};

use super::borders::Border;
use super::{Coverage, Edge, Overlay};
use crate::subdivision::{TerrainId, VertexId};
use crate::terrain::box_tree::Bounds;
use crate::terrain::soup::{Soup, Triangle};

pub(super) struct Site {
    position: Point2<f64>,
    id: VertexId,
}

impl HasPosition for Site {
    type Scalar = f64;

    fn position(&self) -> Point2<f64> {
        self.position
    }
}

pub(super) type Delaunay = ConstrainedDelaunayTriangulation<Site>;
type Side<'a> = DirectedEdgeHandle<'a, Site, (), CdtEdge<()>, ()>;

/// The ground's triangles, and the edges at which the terrain changes.
pub(super) struct TerrainMesh {
    pub soup: Soup,
    pub borders: Vec<Border>,
}

impl<L: Copy + Ord + Hash> Overlay<L> {
    pub(super) fn into_terrain_mesh(
        mut self,
        delaunay: Delaunay,
        terrain: impl FnMut(&Coverage<L>) -> Option<TerrainId>,
    ) -> TerrainMesh {
        let terrains = self.flood(&delaunay, terrain);
        let triangles = delaunay.inner_faces().filter_map(|face| {
            let corners = face.vertices().map(|vertex| vertex.data().id);
            Some(Triangle { corners, terrain: terrains[face.fix().index()]?, source: 0 })
        });
        let borders = delaunay.undirected_edges().filter_map(|edge| {
            let side = edge.as_directed();
            let sides = [side, side.rev()].map(|side| terrains[side.face().fix().index()]);
            (sides[0] != sides[1]).then(|| Border { ends: ends(side), sides })
        });
        let soup = Soup { positions: self.points, triangles: triangles.collect() };
        TerrainMesh { soup, borders: borders.collect() }
    }

    /// Builds the constrained Delaunay triangulation of the edges. If some cross, the error lists the indices
    /// of segments, including at least one of every crossing pair.
    pub(super) fn triangulate(&mut self) -> Result<Delaunay, Vec<usize>> {
        let vertices = self.vertex_index().in_order_of_place();
        let mut places = vec![0; self.points.len()];
        vertices.iter().enumerate().for_each(|(place, vertex)| places[vertex.index()] = place);
        let (mut delaunay, handles) = self.triangulate_vertices(vertices);
        let segments: Vec<_> = self.segments().collect();
        let mut degrees = vec![0u32; self.points.len()];
        self.edges.iter().flat_map(|edge| edge.ends).for_each(|end| degrees[end.index()] += 1);

        let mut pieces = Vec::with_capacity(self.edges.len());
        let mut refused = Vec::new();
        // Inserting in spatial order keeps a large triangulation's work within the cache.
        let place = |&segment: &usize| places[segments[segment][0].ends[0].index()];
        let mut in_order = Vec::from_iter(0..segments.len());
        in_order.sort_by_cached_key(place);
        for segment in coarse_to_fine(in_order, |segment| segment) {
            let edges = segments[segment];
            // Insertion tests every edge around the start vertex, so start from the end with fewer edges.
            let [a, b] = edges[0].ends.map(VertexId::index);
            let (from, to, sign) = if degrees[a] <= degrees[b] { (a, b, 1) } else { (b, a, -1) };
            let inserted = delaunay.try_add_constraint(handles[from], handles[to]);
            if inserted.is_empty() {
                refused.push(segment);
            }
            // Because of rounding, noding can miss a vertex that is exactly on an edge. spade then inserts
            // the edge as several pieces.
            for ends in inserted.into_iter().map(|side| ends(delaunay.directed_edge(side))) {
                pieces.extend(edges.iter().map(|&edge| Edge { ends, winding: sign * edge.winding, ..edge }));
            }
        }
        if !refused.is_empty() {
            refused.sort_by_cached_key(place);
            return Err(refused);
        }
        self.edges = pieces;
        self.merge_edges();
        Ok(delaunay)
    }

    /// Triangulates the vertices inside a bounding frame, so that no edge lies on the convex hull, where
    /// slivers form.
    ///
    /// Points go in one at a time, which relies on exact predicates alone. The bulk loaders of spade 2.15
    /// can leave a dent among nearly collinear points, and one takes points in an order that varies by run.
    fn triangulate_vertices(&self, vertices: Vec<VertexId>) -> (Delaunay, Vec<FixedVertexHandle>) {
        let mut delaunay = Delaunay::new();
        let mut handles = vec![FixedVertexHandle::from_index(0); self.points.len()];
        let Some(&any) = vertices.first() else {
            return (delaunay, handles);
        };
        let mut insert = |DVec2 { x, y }, id| {
            let site = Site { position: spade::mitigate_underflow(Point2::new(x, y)), id };
            delaunay.insert(site).expect("coordinates were checked, and are far within spade's range")
        };
        let bounds = Bounds::around(vertices.iter().map(|vertex| self.points[vertex.index()]));
        for corner in bounds.grown(bounds.size().length()).footprint() {
            // No ground reaches the frame, so the ids of its corners are never read.
            insert(corner, any);
        }
        for id in coarse_to_fine(vertices, VertexId::index) {
            handles[id.index()] = insert(self.points[id.index()].truncate(), id);
        }
        (delaunay, handles)
    }

    /// Labels every face by a depth-first flood fill from the outside, which updates the winding numbers at
    /// each edge that it crosses.
    pub(super) fn flood<T: Copy + Default>(
        &mut self,
        delaunay: &Delaunay,
        mut label: impl FnMut(&Coverage<L>) -> T,
    ) -> Vec<T> {
        enum Step<'a> {
            Enter(Side<'a>),
            Retreat(Side<'a>),
        }
        let mut first_edges = vec![0; self.points.len() + 1];
        self.edges.iter().for_each(|edge| first_edges[edge.ends[0].index() + 1] += 1);
        (0..self.points.len()).for_each(|vertex| first_edges[vertex + 1] += first_edges[vertex]);
        let mut labels = vec![T::default(); delaunay.num_all_faces()];
        let mut visited = vec![false; labels.len()];
        visited[delaunay.outer_face().fix().index()] = true;
        let mut steps: Vec<_> = delaunay.convex_hull().map(|side| Step::Enter(side.rev())).collect();
        while let Some(step) = steps.pop() {
            let side = match step {
                Step::Enter(side) => side,
                Step::Retreat(side) => {
                    self.cross_to_left(side.rev(), &first_edges);
                    continue;
                }
            };
            let face = side.face().fix().index();
            if std::mem::replace(&mut visited[face], true) {
                continue;
            }
            labels[face] = if side.is_constraint_edge() {
                self.cross_to_left(side, &first_edges);
                steps.push(Step::Retreat(side));
                label(&self.coverage)
            } else {
                labels[side.rev().face().fix().index()]
            };
            // Faces are numbered in roughly spatial order, so visiting the lower index first is
            // cache-friendly.
            let mut onward = [side.next().rev(), side.prev().rev()];
            onward.sort_by_key(|side| Reverse(side.face().fix().index()));
            steps.extend(
                onward.into_iter().filter(|side| !visited[side.face().fix().index()]).map(Step::Enter),
            );
        }
        labels
    }

    /// Updates the coverage for a move from the right of `side` to its left. `first_edges` holds the index of
    /// the first edge from each vertex.
    fn cross_to_left(&mut self, side: Side, first_edges: &[usize]) {
        let [from, to] = ends(side);
        let (ends, sign) = if from < to { ([from, to], 1) } else { ([to, from], -1) };
        let edges = &self.edges[first_edges[ends[0].index()]..first_edges[ends[0].index() + 1]];
        let first = edges.partition_point(|edge| edge.ends < ends);
        for edge in edges[first..].iter().take_while(|edge| edge.ends == ends) {
            self.coverage.wind(edge.ring, sign * edge.winding);
        }
    }
}

pub(super) fn ends(side: Side) -> [VertexId; 2] {
    side.vertices().map(|vertex| vertex.data().id)
}

/// Reorders items for incremental insertion: a sparse sample first, then ever denser ones. Each sample keeps
/// the given spatial order.
///
/// Sampling keeps each insertion to a few edge flips, and the spatial order keeps point location short. The
/// densest samples are taken a block at a time, since each full pass over a large triangulation would load
/// all of it into the cache again.
fn coarse_to_fine<T: Copy>(items: Vec<T>, number: impl Fn(T) -> usize) -> Vec<T> {
    const GOLDEN_RATIO: u64 = 0x9e37_79b9_7f4a_7c15;
    const DENSE_SAMPLES: u32 = 5;
    const BLOCK: usize = 2048;
    let sample = |item: T| (number(item) as u64).wrapping_mul(GOLDEN_RATIO).leading_zeros();
    let (mut in_turn, mut dense): (Vec<T>, Vec<T>) =
        items.into_iter().partition(|&item| sample(item) >= DENSE_SAMPLES);
    for block in once(&mut in_turn[..]).chain(dense.chunks_mut(BLOCK)) {
        block.sort_by_key(|&item| Reverse(sample(item)));
    }
    in_turn.append(&mut dense);
    in_turn
}
