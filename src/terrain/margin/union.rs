//! Joins the many overlapping polygons of a margin into one outline.

use glam::DVec2;
use ordered_float::OrderedFloat;
use rustc_hash::FxHashMap;

use crate::subdivision::{TerrainId, place_key};
use crate::terrain::TerrainError;
use crate::terrain::box_tree::Bounds;
use crate::terrain::names::TerrainNames;
use crate::terrain::overlay::{Layer, Overlay};
use crate::terrain::region::sides;
use crate::terrain::tolerance::Tolerance;

/// When the polygons' total area is over this multiple of their bounding box's area, hidden edges are
/// removed. The number of crossings grows with the square of the overlap.
const MOST_OVERLAP: f64 = 1.5;
/// Fewer polygons than this cross too seldom to matter.
const FEW: usize = 8;

/// Closed loops of directed edges, whose winding number is nonzero inside the margin.
pub(super) struct Outline {
    edges: Vec<[DVec2; 2]>,
    /// The total area of the polygons, counting overlaps once for each polygon.
    area: f64,
    bounds: Bounds,
}

impl Outline {
    /// Joins `polygons`, which must be anticlockwise. There must be at least one.
    pub fn of(polygons: &mut [Vec<DVec2>], tolerance: Tolerance) -> Result<Self, TerrainError> {
        if polygons.len() <= FEW {
            return Ok(Self::new(polygons.iter().flat_map(|polygon| sides(polygon)).collect()));
        }
        let axis =
            Bounds::around(polygons.iter().map(|polygon| polygon[0].extend(0.0))).size().max_position();
        let half = polygons.len() / 2;
        polygons.select_nth_unstable_by_key(half, |polygon| OrderedFloat(polygon[0].extend(0.0)[axis]));
        let (low, high) = polygons.split_at_mut(half);
        let (mut both, high) = (Self::of(low, tolerance)?, Self::of(high, tolerance)?);
        both.edges.extend(high.edges);
        both.area += high.area;
        both.bounds = Bounds::around([both.bounds.min, both.bounds.max, high.bounds.min, high.bounds.max]);
        let size = both.bounds.size();
        if both.area > MOST_OVERLAP * size.x * size.y {
            both.without_hidden_edges(tolerance)
        } else {
            Ok(both)
        }
    }

    fn new(edges: Vec<[DVec2; 2]>) -> Self {
        let origin = edges.first().map_or(DVec2::ZERO, |edge| edge[0]);
        let area = edges.iter().map(|&[a, b]| (a - origin).perp_dot(b - origin) / 2.0).sum();
        Self { bounds: Bounds::around(edges.iter().map(|edge| edge[0].extend(0.0))), edges, area }
    }

    fn without_hidden_edges(self, tolerance: Tolerance) -> Result<Self, TerrainError> {
        let mut overlay = Overlay::default();
        self.draw(&mut overlay, Layer::ground(TerrainId::new(0)));
        // A single terrain cannot tie with another, so its name is never looked up.
        let (points, borders) = overlay.visible_borders(tolerance, &mut TerrainNames::default())?;
        let edges = borders.iter().map(|border| {
            let [from, to] = border.ends.map(|end| points[end.index()].truncate());
            if border.sides[0].is_some() { [from, to] } else { [to, from] }
        });
        Ok(Self { bounds: self.bounds, ..Self::new(edges.collect()) })
    }

    pub fn draw(&self, overlay: &mut Overlay, layer: Layer) {
        let mut numbers = FxHashMap::default();
        for edge in &self.edges {
            let ends = edge.map(|end| {
                *numbers.entry(place_key(end.extend(0.0))).or_insert_with(|| overlay.add_point(end))
            });
            overlay.add_side(ends, layer);
        }
    }
}
