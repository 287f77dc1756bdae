//! Convex polygons in space, as seen from above.

use glam::DVec3;

use crate::terrain::clip::clip_into;
use crate::terrain::region::sides;

/// A convex polygon, which may be as little as a line or a point.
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

    /// Keeps the part over a triangle, and any that runs within `weld` of its sides.
    pub fn keep_over(&mut self, mut triangle: [DVec3; 3], weld: f64) {
        if twice_area(&triangle) < 0.0 {
            triangle.reverse();
        }
        let depths = [0, 1, 2].map(|side| {
            let from = triangle[side];
            let inwards = (triangle[(side + 1) % 3] - from).truncate().normalize_or_zero().perp();
            move |point: DVec3| inwards.dot((point - from).truncate())
        });
        // Roughly at first: the far end of a long wall strays from the line of a short side that it stands on.
        depths.iter().for_each(|depth| self.keep(|point| depth(point) + 4.0 * weld));
        for depth in depths {
            self.keep(|point| Some(depth(point)).filter(|depth| depth.abs() > weld).unwrap_or(0.0));
        }
    }
}

/// Twice a convex polygon's area, seen from above; positive if it is anticlockwise.
pub(super) fn twice_area(polygon: &[DVec3]) -> f64 {
    sides(polygon).map(|[a, b]| (a - polygon[0]).truncate().perp_dot((b - polygon[0]).truncate())).sum()
}

/// About the least width of a convex polygon, seen from above.
pub(super) fn width_from_above(polygon: &[DVec3]) -> f64 {
    let longest = sides(polygon).map(|[a, b]| (b - a).truncate().length()).fold(f64::MIN_POSITIVE, f64::max);
    twice_area(polygon).abs() / longest
}
