//! How near counts as touching. Each distance scales with the ground, to suit metres and pixels alike.

use super::Region;
use super::box_tree::Bounds;
use super::soup::Soup;

/// Closes the cracks that `f32` coordinates leave.
const WELD_PER_DIAGONAL: f64 = 1e-6;
/// Keeps the detail of fine ground that is spread wide.
const WELD_PER_EDGE: f64 = 1e-3;
/// Three to six steps of an `f32`: each of two meshes is rounded on every axis, and again as it is placed.
const WELD_PER_COORDINATE: f64 = 3.0 * f32::EPSILON as f64;
/// A mesh that is further out than this is too coarse in `f32` to have been kept in it.
const FURTHEST_F32: f64 = 32_768.0;
/// Keeps the detail of fine ground that is far out.
const FAR_WELD_PER_EDGE: f64 = 2e-2;
const ROUNDING_PER_DIAGONAL: f64 = 1e-12;
/// A few units in the last place.
const ROUNDING_PER_COORDINATE: f64 = 1e-15;
/// Far above the least coordinate that the triangulation accepts.
const LEAST_ROUNDING: f64 = 1e-30;
/// A polygon that is fewer roundings wide than this is taken for a line.
const ROUNDINGS_PER_STRIP: f64 = 100.0;

#[derive(Clone, Copy, Debug)]
pub(super) struct Tolerance {
    /// Distances up to this are the noise of arithmetic.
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

    /// Narrows the weld until it spares the thinnest polygon: a wall that was welded away would let paths through.
    pub fn sparing<'a>(self, polygons: impl IntoIterator<Item = &'a Region>) -> Self {
        let weld = (polygons.into_iter().map(Region::half_width))
            .filter(|&half_width| half_width > ROUNDINGS_PER_STRIP * self.rounding)
            .fold(self.weld, |weld, half_width| weld.min(half_width / 2.0));
        Self { weld, ..self }
    }

    /// Welds no more than `distance`, unless that is lost in rounding.
    pub fn at_most(self, distance: f64) -> Self {
        Self { weld: self.weld.min(distance).max(self.rounding), ..self }
    }
}

fn median(lengths: impl IntoIterator<Item = f64>) -> f64 {
    let mut lengths: Vec<f64> = lengths.into_iter().filter(|&length| length > 0.0).collect();
    let half = lengths.len() / 2;
    if lengths.is_empty() { 0.0 } else { *lengths.select_nth_unstable_by(half, f64::total_cmp).1 }
}
