//! Convex polygons in space, as seen from above.

use glam::DVec3;

use crate::terrain::clip::clip_into;
use crate::terrain::region::sides;
use crate::terrain::tolerance::LOOSE_CLIP_WELDS;

/// A convex polygon, which may degenerate to a segment or a point.
#[derive(Default)]
pub(super) struct Polygon {
    pub corners: Vec<DVec3>,
    spare: Vec<DVec3>,
}

impl Polygon {
    pub fn set(&mut self, corners: [DVec3; 3]) {
        self.corners.clear();
        self.corners.extend(corners);
    }

    /// Keeps the part where a linear function is not negative.
    pub fn keep(&mut self, value: impl Fn(DVec3) -> f64) {
        self.spare.clear();
        clip_into(&self.corners, value, &mut self.spare);
        std::mem::swap(&mut self.corners, &mut self.spare);
    }

    /// Keeps the part that is above or below a triangle. Points within `weld` of a side count as on that
    /// side.
    pub fn keep_over(&mut self, mut triangle: [DVec3; 3], weld: f64) {
        if twice_area(&triangle) < 0.0 {
            triangle.reverse();
        }
        let depths = [0, 1, 2].map(|side| {
            let from = triangle[side];
            let inwards = (triangle[(side + 1) % 3] - from).truncate().normalize_or_zero().perp();
            move |point: DVec3| inwards.dot((point - from).truncate())
        });
        // Clip loosely first, to shorten the polygon. A long wall may stand on a short side of the triangle,
        // and yet have its far end more than `weld` from that side's line.
        depths.iter().for_each(|depth| self.keep(|point| depth(point) + LOOSE_CLIP_WELDS * weld));
        for depth in depths {
            self.keep(|point| Some(depth(point)).filter(|depth| depth.abs() > weld).unwrap_or(0.0));
        }
    }
}

/// Twice a convex polygon's area, seen from above; positive if it is anticlockwise.
pub(super) fn twice_area(polygon: &[DVec3]) -> f64 {
    sides(polygon).map(|[a, b]| (a - polygon[0]).truncate().perp_dot((b - polygon[0]).truncate())).sum()
}

/// An estimate of a convex polygon's least width, seen from above.
pub(super) fn width_from_above(polygon: &[DVec3]) -> f64 {
    let longest = sides(polygon).map(|[a, b]| (b - a).truncate().length()).fold(f64::MIN_POSITIVE, f64::max);
    twice_area(polygon).abs() / longest
}
