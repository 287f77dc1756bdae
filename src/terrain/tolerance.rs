//! The distances within which points count as touching. Each scales with the ground, to suit metres and
//! pixels alike.
//!
//! [`Tolerance`] holds the two base distances, the rounding error and the weld distance. A constant that ends
//! in `_WELDS` or `_ROUNDINGS` is a multiple of one of them.

use super::Region;
use super::box_tree::Bounds;
use super::soup::Soup;

/// The default weld distance as a share of the ground's diagonal. It closes the cracks that `f32` leaves.
const WELD_PER_DIAGONAL: f64 = 1e-6;
/// Caps the weld distance at this share of the median edge, so that large ground keeps its fine detail.
const WELD_PER_EDGE: f64 = 1e-3;
/// The least weld distance of a mesh, as a share of its largest coordinate. This is three to six `f32` steps,
/// since each of two touching meshes is rounded on every axis, and again when it is transformed.
const WELD_PER_COORDINATE: f64 = 3.0 * f32::EPSILON as f64;
/// Larger coordinates do not widen the weld further. `f32` is too coarse there for the mesh to have used it.
const FURTHEST_F32: f64 = 32_768.0;
/// Caps the weld from [`WELD_PER_COORDINATE`] at this share of the median edge, so that ground far from the
/// origin keeps its fine detail.
const FAR_WELD_PER_EDGE: f64 = 2e-2;
/// The rounding error as a share of the ground's diagonal: a few thousand `f64` steps.
const ROUNDING_PER_DIAGONAL: f64 = 1e-12;
/// The least rounding error as a share of the largest coordinate: a few `f64` steps.
const ROUNDING_PER_COORDINATE: f64 = 1e-15;
/// A floor on the rounding error, far above the least nonzero coordinate that the triangulation accepts.
const LEAST_ROUNDING: f64 = 1e-30;
/// A polygon whose half-width is at most this many rounding errors is treated as a line, which may be welded
/// away.
const ROUNDINGS_PER_STRIP: f64 = 100.0;

/// Noding splits an edge at every vertex this near to it. Vertices are more than a weld apart, so at half a
/// weld both pieces are shorter than the whole edge, and the splitting terminates.
pub(super) const EDGE_CLEARANCE_WELDS: f64 = 0.5;
/// How far straightening may move a level's feature edge. It must be under half of [`EDGE_CLEARANCE_WELDS`],
/// so that two edges that move towards each other cannot cross.
pub(super) const STRAIGHT_EDGE_WELDS: f64 = 0.2;
/// How far straightening may move an overlay's border. A weld is at least one rounding error, so keeping this
/// under [`EDGE_CLEARANCE_WELDS`] stops a border from sweeping over a vertex.
pub(super) const STRAIGHT_BORDER_ROUNDINGS: f64 = 0.25;
/// How far the corners of a level's face may be above or below the plane that the face is assigned to.
pub(super) const PLANE_FIT_WELDS: f64 = 0.25;
/// The height tolerance of a horizontal plane. It must be at least [`PLANE_FIT_WELDS`], so that faces that
/// share a vertex still meet there after each is moved to its plane.
pub(super) const PLANE_HEIGHT_WELDS: f64 = 0.5;
/// How far outside a triangle the first, loose clip of a polygon reaches. The scene's obstacle test grows its
/// search box by the same distance.
pub(super) const LOOSE_CLIP_WELDS: f64 = 4.0;

#[derive(Clone, Copy, Debug)]
pub(super) struct Tolerance {
    /// Distances up to this are floating-point error.
    pub rounding: f64,
    /// Gaps up to this are faults to repair. Never below `rounding`.
    pub weld: f64,
}

impl Tolerance {
    /// For ground within `bounds`, whose edges have these lengths.
    pub fn new(bounds: Bounds, edges: impl IntoIterator<Item = f64>, chosen_weld: Option<f64>) -> Self {
        let diagonal = bounds.size().length();
        let furthest = bounds.min.abs().max(bounds.max.abs()).max_element();
        let rounding =
            (ROUNDING_PER_DIAGONAL * diagonal).max(ROUNDING_PER_COORDINATE * furthest).max(LEAST_ROUNDING);
        let weld =
            chosen_weld.unwrap_or_else(|| (WELD_PER_DIAGONAL * diagonal).min(WELD_PER_EDGE * median(edges)));
        Self { rounding, weld: weld.max(rounding) }
    }

    /// For a mesh, whose vertices may have been rounded to `f32` wherever it stands.
    pub fn of_mesh(soup: &Soup, chosen_weld: Option<f64>) -> Self {
        let bounds = Bounds::around(soup.corner_points());
        let edges = soup.triangles.iter().flat_map(|triangle| {
            let [a, b, c] = triangle.points(&soup.positions);
            [a.distance(b), b.distance(c), c.distance(a)]
        });
        let edge = if chosen_weld.is_some() { 0.0 } else { median(edges) };
        let usual = Self::new(bounds, [edge], chosen_weld);
        let furthest = bounds.min.abs().max(bounds.max.abs()).max_element();
        let far_weld = (WELD_PER_COORDINATE * furthest.min(FURTHEST_F32)).min(FAR_WELD_PER_EDGE * edge);
        Self { weld: usual.weld.max(far_weld), ..usual }
    }

    /// Reduces the weld distance so that the thinnest polygon survives. A wall that was welded away would let
    /// paths through.
    pub fn sparing<'a>(self, polygons: impl IntoIterator<Item = &'a Region>) -> Self {
        let weld = (polygons.into_iter().map(Region::half_width))
            .filter(|&half_width| half_width > ROUNDINGS_PER_STRIP * self.rounding)
            .fold(self.weld, |weld, half_width| weld.min(half_width / 2.0));
        Self { weld, ..self }
    }

    /// Caps the weld distance at `distance`, but never below the rounding error.
    pub fn at_most(self, distance: f64) -> Self {
        Self { weld: self.weld.min(distance).max(self.rounding), ..self }
    }
}

fn median(lengths: impl IntoIterator<Item = f64>) -> f64 {
    let mut lengths: Vec<f64> = lengths.into_iter().filter(|&length| length > 0.0).collect();
    let half = lengths.len() / 2;
    if lengths.is_empty() { 0.0 } else { *lengths.select_nth_unstable_by(half, f64::total_cmp).1 }
}
