//! Overlays 2D shapes, and triangulates the parts that are visible.
//!
//! A shape is stored only as directed edges, and covers the points where their winding number is nonzero.
//! Edges can therefore be cancelled, split and bent to close cracks, in any order, and every outline stays
//! closed.

mod borders;
mod cells;
mod coverage;
mod noding;
mod triangulation;

use std::hash::Hash;

use glam::{DVec2, DVec3};

pub(super) use self::borders::Border;
use self::borders::straighten;
pub(super) use self::cells::{Cell, Cells};
use self::coverage::RingId;
pub(super) use self::coverage::{Coverage, Layer};
use self::triangulation::TerrainMesh;
use super::names::TerrainNames;
use super::region::{in_order_of_place, sides};
use super::soup::Soup;
use super::tolerance::Tolerance;
use super::{Region, TerrainError};
use crate::subdivision::{TerrainId, VertexId};

/// An edge of a ring. The ring's winding number is greater by `winding` on the left than on the right.
#[derive(Clone, Copy, Debug)]
struct Edge {
    ends: [VertexId; 2],
    ring: RingId,
    winding: i32,
    /// Whether this is only a constraint for the triangulation. Such a line encloses nothing, and never
    /// cancels.
    is_line: bool,
}

pub(super) struct Overlay<L = Layer> {
    /// Every z is 0. Of two points that are welded, the earlier stays.
    points: Vec<DVec3>,
    edges: Vec<Edge>,
    coverage: Coverage<L>,
    /// How many more crossings may be found before noding fails with [`TerrainError::Tangled`].
    crossings_left: usize,
}

impl<L: Copy + Ord + Hash> Default for Overlay<L> {
    fn default() -> Self {
        Self::with_points(Vec::new())
    }
}

impl Overlay {
    /// Adds an edge with ground on its left, its right or both. Each terrain's edges must close up.
    pub fn add_border(&mut self, ends: [VertexId; 2], [left, right]: [Option<TerrainId>; 2]) {
        for (terrain, ends) in [(left, ends), (right, [ends[1], ends[0]])] {
            if let Some(terrain) = terrain {
                self.add_side(ends, Layer::ground(terrain));
            }
        }
    }

    pub fn add_regions(&mut self, regions: &[Region], names: &mut TerrainNames) {
        self.add_layers(regions, Layer::ground, names);
    }

    pub fn add_areas(&mut self, areas: &[Region], names: &mut TerrainNames) {
        self.add_layers(areas, Layer::area, names);
    }

    fn add_layers(&mut self, polygons: &[Region], layer: fn(TerrainId) -> Layer, names: &mut TerrainNames) {
        for polygon in in_order_of_place(polygons) {
            let layer = layer(names.named(&polygon.terrain)).with_priority(polygon.priority);
            self.add_polygon(layer, polygon.rings());
        }
    }

    /// Anticlockwise triangles that cover the ground, with a vertex only where a border bends or branches.
    pub fn resolve(self, tolerance: Tolerance, names: &mut TerrainNames) -> Result<Soup, TerrainError> {
        self.resolve_by(tolerance, |coverage| coverage.terrain(names))
    }

    /// The edges at which the terrain changes or the ground ends, and the points that they refer to.
    pub fn visible_borders(
        mut self,
        tolerance: Tolerance,
        names: &mut TerrainNames,
    ) -> Result<(Vec<DVec3>, Vec<Border>), TerrainError> {
        let delaunay = self.node(tolerance.weld)?;
        let TerrainMesh { soup, borders } =
            self.into_terrain_mesh(delaunay, |coverage| coverage.terrain(names));
        let borders = straighten(borders, &soup.positions, tolerance);
        Ok((soup.positions, borders))
    }
}

impl<L: Copy + Ord + Hash> Overlay<L> {
    pub fn with_points(points: Vec<DVec3>) -> Self {
        Self { points, edges: Vec::new(), coverage: Coverage::new(), crossings_left: usize::MAX }
    }

    pub fn with_crossing_limit(self, crossings_left: usize) -> Self {
        Self { crossings_left, ..self }
    }

    pub fn edge_count(&self) -> usize {
        self.edges.len()
    }

    pub fn add_point(&mut self, point: DVec2) -> VertexId {
        self.points.push(point.extend(0.0));
        VertexId::new(self.points.len() - 1)
    }

    /// Adds an edge with a layer on its left. Each layer's edges must close up.
    pub fn add_side(&mut self, ends: [VertexId; 2], layer: L) {
        self.edges.push(Edge { ends, ring: self.coverage.shared_ring(layer), winding: 1, is_line: false });
    }

    /// Adds an edge that the triangles must follow. `layer` must be used only for lines.
    pub fn add_line(&mut self, ends: [VertexId; 2], layer: L) {
        self.edges.push(Edge { ends, ring: self.coverage.shared_ring(layer), winding: 0, is_line: true });
    }

    /// Adds an outline, followed by its holes.
    pub fn add_polygon<'a>(&mut self, layer: L, rings: impl IntoIterator<Item = &'a [DVec2]>) {
        for (index, points) in rings.into_iter().enumerate() {
            let ring = if index == 0 { self.coverage.add_outline(layer) } else { self.coverage.add_hole() };
            let corners: Vec<_> = points.iter().map(|&point| self.add_point(point)).collect();
            self.edges.extend(sides(&corners).map(|ends| Edge { ends, ring, winding: 1, is_line: false }));
        }
    }

    /// Like [`Overlay::resolve`], but `terrain` chooses the terrain from the layers that cover each point.
    pub fn resolve_by(
        mut self,
        tolerance: Tolerance,
        terrain: impl FnMut(&Coverage<L>) -> Option<TerrainId>,
    ) -> Result<Soup, TerrainError> {
        let delaunay = self.node(tolerance.weld)?;
        let drawn_edges = self.segments().count();
        let TerrainMesh { soup, borders } = self.into_terrain_mesh(delaunay, terrain);
        let borders = straighten(borders, &soup.positions, tolerance);
        if borders.len() == drawn_edges {
            return Ok(soup);
        }
        let mut visible = Overlay::with_points(soup.positions);
        for Border { ends: [from, to], sides: [left, right] } in borders {
            left.into_iter().for_each(|terrain| visible.add_side([from, to], terrain));
            right.into_iter().for_each(|terrain| visible.add_side([to, from], terrain));
        }
        let delaunay = visible.node(0.0)?;
        Ok(visible.into_terrain_mesh(delaunay, |coverage| coverage.layers().next()).soup)
    }

    /// Sorts the edges, with each one's lower vertex first, and adds up those of one ring that coincide.
    fn merge_edges(&mut self) {
        for edge in self.edges.iter_mut().filter(|edge| edge.ends[0] > edge.ends[1]) {
            edge.ends.reverse();
            edge.winding = -edge.winding;
        }
        // The stable sort is fast on nearly sorted input, which this often is.
        self.edges.sort_by_key(|edge| (edge.ends, edge.ring));
        self.edges.dedup_by(|next, kept| {
            let coincide = (next.ends, next.ring) == (kept.ends, kept.ring);
            if coincide {
                kept.winding += next.winding;
            }
            coincide
        });
        self.edges.retain(|edge| (edge.winding != 0 || edge.is_line) && edge.ends[0] != edge.ends[1]);
    }

    /// The merged edges, in groups that have the same ends.
    fn segments(&self) -> impl Iterator<Item = &[Edge]> {
        self.edges.chunk_by(|a, b| a.ends == b.ends)
    }

    fn tangled_at(&self, vertex: VertexId) -> TerrainError {
        let DVec3 { x, y, .. } = self.points[vertex.index()];
        TerrainError::Tangled { x, y }
    }
}

/// Twice a triangle's area seen from above, positive if it is anticlockwise. The sign is exact.
pub(super) fn turn(corners: [DVec3; 3]) -> f64 {
    let [a, b, c] = corners.map(|DVec3 { x, y, .. }| robust::Coord { x, y });
    robust::orient2d(a, b, c)
}
