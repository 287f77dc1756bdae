//! Everything within a budget, as polygons and as triangles.

mod covered;
mod outline;

use std::fmt;
use std::sync::Arc;

use glam::DVec3;

use super::random::{SplitMix64, area_of, running_totals};
use crate::subdivision::Detail;
use crate::wavefront::{Field, Tracer};
use covered::CoveredPolygon;
use outline::Outliner;

/// The ground that can be reached within a budget.
///
/// Curved borders are approximated by short straight sides. Every point inside costs at most the budget.
/// Every point outside costs more than `1 - TOLERANCE` times the budget; see [`TOLERANCE`](Self::TOLERANCE).
///
/// ```
/// use bevy_weighted_path::{CostTable, Ground, WeightedMap};
///
/// let ground = Ground::grid([('.', "sand")], ["."], 100.0);
/// let map = WeightedMap::new(ground.build()?, &CostTable::new().with("sand", 2.0))?;
///
/// let range = map.range([50.0, 50.0], 10.0)?;
/// assert!((range.area() / (25.0 * std::f64::consts::PI) - 1.0).abs() < 0.002);
/// assert_eq!(range.polygons().len(), 1);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct MovementRange {
    polygons: Vec<RangePolygon>,
    /// Each triangle, with the total area of the triangles up to and including it.
    triangles: Vec<(f64, [DVec3; 3])>,
    surface: Surface,
}

/// One connected piece of a [`MovementRange`]. Its points lie on the ground, and a ring does not repeat its
/// first point at the end.
#[derive(Clone, Debug, PartialEq)]
pub struct RangePolygon {
    /// The outline comes first.
    rings: Vec<Vec<DVec3>>,
}

/// The real surface that a range's random points are draped onto. It is ignored when ranges are
/// compared.
#[derive(Clone)]
struct Surface(Option<Arc<Detail>>);

impl PartialEq for Surface {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl fmt::Debug for Surface {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Surface").finish_non_exhaustive()
    }
}

impl RangePolygon {
    /// The ring that encloses the largest area, seen from above. On flat ground it runs anticlockwise.
    pub fn outline(&self) -> &[DVec3] {
        &self.rings[0]
    }

    /// The other rings, which run the other way.
    pub fn holes(&self) -> impl ExactSizeIterator<Item = &[DVec3]> {
        self.rings[1..].iter().map(Vec::as_slice)
    }
}

impl MovementRange {
    /// The share of the budget by which an outline may fall short of the true one.
    pub const TOLERANCE: f64 = 1e-3;

    pub(super) fn new(field: Field<'_>, budget: f64) -> Self {
        let (view, mut tracer) = (field.map.view, Tracer::default());
        let (mut outliner, mut triangles) = (Outliner::new(view), Vec::new());
        for face in field.faces() {
            for part in CoveredPolygon::all_of(
                face,
                field.coverage(face, budget, Self::TOLERANCE * budget, &mut tracer),
            ) {
                outliner.add(&part);
                triangles.extend(part.triangles(view));
            }
        }
        let mut polygons = outliner.finish();
        let corners = polygons.iter_mut().flatten().flatten();
        corners.for_each(|corner| *corner = view.draped(*corner));
        Self {
            surface: Surface(view.detail.clone()),
            polygons: polygons.into_iter().map(|rings| RangePolygon { rings }).collect(),
            triangles: running_totals(triangles.into_iter().map(|corners| (area_of(corners), corners))),
        }
    }

    /// The area, measured on the ground.
    pub fn area(&self) -> f64 {
        self.triangles.last().map_or(0.0, |&(total, _)| total)
    }

    /// The connected pieces of the range; links can make several. A closed surface, such as a planet, that is
    /// wholly in range has no border and so gives no polygon.
    pub fn polygons(&self) -> &[RangePolygon] {
        &self.polygons
    }

    /// Triangles that lie on the ground and cover the range once, to draw it with.
    pub fn triangles(&self) -> impl ExactSizeIterator<Item = [DVec3; 3]> {
        self.triangles.iter().map(|&(_, corners)| corners)
    }

    /// A point in range, uniform by area. The same range and seed give the same point.
    pub fn random_point(&self, seed: u64) -> Option<DVec3> {
        let mut rng = SplitMix64(seed);
        let triangle = *rng.pick(&self.triangles)?;
        let point = rng.point_in(triangle);
        Some(self.surface.0.as_ref().map_or(point, |detail| detail.drape_point(point)))
    }
}
