//! Projects an area straight down onto the plane of a panel.

use glam::{DVec2, DVec3};

use super::frame::PanelFrame;
use crate::terrain::Region;
use crate::terrain::box_tree::Bounds;
use crate::terrain::clip::clip;

/// An outline and its holes, in the coordinates of a plane.
pub(super) type ProjectedArea = Vec<Vec<DVec2>>;

/// A panel is upright if, seen from above, it is fewer roundings wide than this.
const UPRIGHT: f64 = 8.0;
/// The width of the slice of an area that paints an upright panel, as a share of its distance from it.
const SLICE: f64 = 0.1;

/// What `area` paints of `window`, between two heights.
pub(super) fn projections(
    area: &Region,
    heights: [f64; 2],
    plane: &PanelFrame,
    window: Bounds,
    rounding: f64,
) -> Vec<ProjectedArea> {
    let level = plane.axes[0].truncate();
    let uphill = level.perp();
    // How far a unit of the plane's second axis goes on the map.
    let run = plane.axes[1].truncate().dot(uphill);
    let (low, high) = (window.min.y, window.max.y);
    let gap = 2.0 * UPRIGHT * rounding;
    // Each view says where on the map the plane's second coordinate is 0, and how fast it grows from there.
    let views = if run.abs() * (high - low) > UPRIGHT * rounding {
        vec![(0.0, run)]
    } else {
        // An upright face that lies exactly under a border is on both sides of the border, and counts as in the area.
        vec![(gap, SLICE * gap / (high - low)), (-gap, SLICE * gap / (high - low))]
    };

    let projection = |(start, run): (f64, f64)| {
        let place = |&point: &DVec2| {
            let offset = point - plane.origin.truncate();
            DVec2::new(offset.dot(level), (offset.dot(uphill) - start) / run)
        };
        let mut rings =
            area.rings().map(|ring| within(ring.iter().map(place).collect(), window, plane, heights));
        let outline = rings.next().filter(|outline| !outline.is_empty())?;
        Some([outline].into_iter().chain(rings.filter(|hole| !hole.is_empty())).collect())
    };
    views.into_iter().filter_map(projection).collect()
}

fn within(ring: Vec<DVec2>, window: Bounds, plane: &PanelFrame, [low, high]: [f64; 2]) -> Vec<DVec2> {
    let ring = (0..2).fold(ring, |ring, axis| {
        clip(clip(ring, |point| point[axis] - window.min[axis]), |point| window.max[axis] - point[axis])
    });
    let height = |point| plane.lift(point).z;
    let ring = if low.is_finite() { clip(ring, |point| height(point) - low) } else { ring };
    if high.is_finite() { clip(ring, |point| high - height(point)) } else { ring }
}

/// The box that holds all that `area` can paint.
pub(super) fn reach(area: &Region, has_height: bool) -> Bounds {
    let Bounds { min, max } = Bounds::around(area.outline.iter().map(|point| point.extend(0.0)));
    let [low, high] = if has_height { area.heights } else { [f64::NEG_INFINITY, f64::INFINITY] };
    Bounds { min: DVec3 { z: low, ..min }, max: DVec3 { z: high, ..max } }
}
