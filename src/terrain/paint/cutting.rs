//! Divides triangles along borders, keeping each joined to its neighbours.

use std::collections::BTreeMap;

use glam::{DVec2, DVec3};
use ordered_float::OrderedFloat;
use rustc_hash::{FxHashMap, FxHashSet};

use super::stencil::PaintedPolygon;
use crate::subdivision::VertexId;
use crate::terrain::TerrainError;
use crate::terrain::names::TerrainNames;
use crate::terrain::overlay::{Border, Layer, Overlay};
use crate::terrain::region::sides;
use crate::terrain::repair::fan;
use crate::terrain::soup::{Soup, Triangle};
use crate::terrain::tolerance::Tolerance;

/// The least snap, in roundings: what is not on a side must be clearly off it.
const LEAST_SNAP: f64 = 8.0;
/// In roundings. Two patches compute a sharp corner that they share a little differently, and the face of no width
/// between the two results could not have a margin cut into it.
const PATCH_WELD: f64 = 64.0;
/// The noise of coordinates in a triangle's own plane, for its size.
const PLANE_ROUNDING: f64 = 1e-14;

pub(super) struct Cutter<'a> {
    soup: &'a mut Soup,
    pub names: &'a mut TerrainNames,
    tolerance: Tolerance,
    /// A border's vertex this near to a side, a corner or another stop is moved there.
    snap: f64,
    /// The vertices that divide each edge, by its ends in order and the fraction of the way along it.
    stops: BTreeMap<([VertexId; 2], OrderedFloat<f64>), VertexId>,
}

impl<'a> Cutter<'a> {
    pub fn new(soup: &'a mut Soup, tolerance: Tolerance, names: &'a mut TerrainNames) -> Self {
        let snap = (tolerance.weld / 2.0).max(LEAST_SNAP * tolerance.rounding);
        Self { soup, names, tolerance, snap, stops: BTreeMap::new() }
    }

    pub fn corners(&self, triangle: &Triangle) -> [DVec3; 3] {
        triangle.points(&self.soup.positions)
    }

    /// The outlines of the terrains on a triangle, if it has several. Their vertices are added to the soup.
    pub fn mark(
        &mut self,
        triangle: &Triangle,
        patches: &[PaintedPolygon],
    ) -> Result<Vec<Border>, TerrainError> {
        if patches.iter().all(|patch| patch.terrain == triangle.terrain) {
            return Ok(Vec::new());
        }
        let plane = TriangleFrame::of(self.corners(triangle));
        let mut overlay = Overlay::default();
        for patch in patches {
            let outline: Vec<_> = patch.outline.iter().map(|&weights| plane.blend(weights)).collect();
            overlay.add_polygon(Layer::ground(patch.terrain), [&outline[..]]);
        }
        let tolerance = self.tolerance.at_most(PATCH_WELD * self.tolerance.rounding);
        let (points, mut borders) = overlay.visible_borders(tolerance, self.names)?;
        let mut vertices = vec![None; points.len()];
        for end in borders.iter_mut().flat_map(|border| &mut border.ends) {
            let point = points[end.index()].truncate();
            *end = *vertices[end.index()].get_or_insert_with(|| self.place(point, triangle, &plane));
        }
        Ok(borders)
    }

    /// The vertex for a point of a triangle: a corner, a stop on a side, or a new one inside.
    fn place(&mut self, point: DVec2, triangle: &Triangle, plane: &TriangleFrame) -> VertexId {
        let feet = [0, 1, 2].map(|side| {
            let (ends, [from, to]) = plane.edge(triangle, side);
            let fraction = ((point - from).dot(to - from) / from.distance_squared(to)).clamp(0.0, 1.0);
            (point.distance(from.lerp(to, fraction)), ends, fraction)
        });
        let nearest =
            feet.into_iter().filter(|foot| foot.0 <= self.snap).min_by_key(|foot| OrderedFloat(foot.0));
        match nearest {
            Some((_, ends, fraction)) => self.stop(ends, fraction),
            None => self.soup.add_vertex(plane.lift(point)),
        }
    }

    fn stop(&mut self, ends: [VertexId; 2], fraction: f64) -> VertexId {
        let [from, to] = ends.map(|end| self.soup.positions[end.index()]);
        let reach = self.snap / from.distance(to);
        if fraction.min(1.0 - fraction) <= reach {
            return ends[usize::from(fraction > 0.5)];
        }
        if let Some((_, near)) = self.stops_between(ends, fraction - reach, fraction + reach).next() {
            return near;
        }
        let vertex = self.soup.add_vertex(from + (to - from) * fraction);
        self.stops.insert((ends, fraction.into()), vertex);
        vertex
    }

    fn stops_between(
        &self,
        ends: [VertexId; 2],
        low: f64,
        high: f64,
    ) -> impl Iterator<Item = (f64, VertexId)> {
        self.stops.range((ends, low.into())..=(ends, high.into())).map(|(key, &vertex)| (key.1.0, vertex))
    }

    /// Adds a triangle to the soup, in pieces that follow its borders and meet every stop on its sides.
    pub fn divide(&mut self, triangle: Triangle, borders: &[Border]) -> Result<(), TerrainError> {
        let plane = TriangleFrame::of(self.corners(&triangle));
        let mut rim = Vec::new();
        let on_sides = [0, 1, 2].map(|side| {
            let (ends, [from, to]) = plane.edge(&triangle, side);
            let stops = self.stops_between(ends, 0.0, 1.0);
            let mut stops: Vec<_> =
                stops.map(|(fraction, vertex)| (vertex, from.lerp(to, fraction))).collect();
            if ends != triangle.side(side) {
                stops.reverse();
            }
            rim.push((triangle.corners[side], plane.corners[side]));
            rim.extend(&stops);
            Vec::from_iter(stops.into_iter().map(|(vertex, _)| vertex))
        });
        let is_plain = rim.len() == 3 && borders.is_empty();
        match if is_plain { None } else { self.pieces(triangle, &plane, &rim, borders)? } {
            Some(pieces) => self.soup.triangles.extend(pieces),
            None => fan(triangle, on_sides.each_ref().map(Vec::as_slice), &mut self.soup.triangles),
        }
        Ok(())
    }

    /// `None` if the triangle is so thin that its sides cannot be told apart.
    fn pieces(
        &mut self,
        triangle: Triangle,
        plane: &TriangleFrame,
        rim: &[(VertexId, DVec2)],
        borders: &[Border],
    ) -> Result<Option<Vec<Triangle>>, TerrainError> {
        // `vertices` holds the soup's vertex for each of the overlay's points.
        let (mut vertices, outline): (Vec<_>, Vec<_>) = rim.iter().copied().unzip();
        let mut points: FxHashMap<_, _> = vertices.iter().copied().zip((0..).map(VertexId::new)).collect();
        let mut overlay = Overlay::default();
        overlay.add_polygon(Layer::ground(triangle.terrain).with_priority(-1), [&outline[..]]);
        for border in borders {
            let ends = border.ends.map(|vertex| {
                *points.entry(vertex).or_insert_with(|| {
                    vertices.push(vertex);
                    overlay.add_point(plane.flatten(self.soup.positions[vertex.index()]))
                })
            });
            overlay.add_border(ends, border.sides);
        }
        let size = plane.corners[1].length() + plane.corners[2].length();
        let Soup { positions, mut triangles } = overlay.tile(PLANE_ROUNDING * size, self.names)?;

        let mut crossings = FxHashMap::default();
        for piece in &mut triangles {
            piece.corners = piece.corners.map(|point| match vertices.get(point.index()) {
                Some(&vertex) => vertex,
                None => *(crossings.entry(point))
                    .or_insert_with(|| self.soup.add_vertex(plane.lift(positions[point.index()].truncate()))),
            });
        }
        let edges: FxHashSet<_> = triangles.iter().flat_map(|piece| sides(&piece.corners)).collect();
        Ok(sides(&vertices[..rim.len()]).all(|side| edges.contains(&side)).then_some(triangles))
    }
}

/// Coordinates in a triangle's plane, in which it is anticlockwise.
struct TriangleFrame {
    origin: DVec3,
    axes: [DVec3; 2],
    corners: [DVec2; 3],
}

impl TriangleFrame {
    fn of([a, b, c]: [DVec3; 3]) -> Self {
        let x_axis = (b - a).normalize();
        let y_axis = (b - a).cross(c - a).cross(x_axis).normalize();
        let plane = Self { origin: a, axes: [x_axis, y_axis], corners: [DVec2::ZERO; 3] };
        Self { corners: [a, b, c].map(|corner| plane.flatten(corner)), ..plane }
    }

    fn flatten(&self, point: DVec3) -> DVec2 {
        self.axes.map(|axis| (point - self.origin).dot(axis)).into()
    }

    fn lift(&self, point: DVec2) -> DVec3 {
        self.origin + (self.axes[0] * point.x + self.axes[1] * point.y)
    }

    fn blend(&self, weights: DVec3) -> DVec2 {
        self.corners[1] * weights.y + self.corners[2] * weights.z
    }

    /// A side's vertices and their places, lower vertex first so that both of its triangles agree.
    fn edge(&self, triangle: &Triangle, side: usize) -> ([VertexId; 2], [DVec2; 2]) {
        let mut corners = [side, (side + 1) % 3];
        corners.sort_unstable_by_key(|&corner| triangle.corners[corner]);
        (corners.map(|corner| triangle.corners[corner]), corners.map(|corner| self.corners[corner]))
    }
}
