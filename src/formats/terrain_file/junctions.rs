//! Splits polygons' sides at T-junctions, so that polygons which touch still do after they are projected.
//!
//! A side that is straight in degrees is curved in metres. If only its ends were projected, another polygon's
//! corner on that side would end up centimetres away, and leave a crack in the ground or a gap in a wall.

use glam::DVec2;

/// A corner this near to a side lies on it. The unit is degrees, and this is about a tenth of a millimetre.
const TOUCHING: f64 = 1e-9;

/// Every polygon's corners.
pub(super) struct Junctions {
    /// Two copies of the corners: one sorted by longitude, and one by latitude.
    sorted: [Vec<DVec2>; 2],
}

impl Junctions {
    pub fn new(corners: Vec<DVec2>) -> Self {
        let sorted_by = |axis: usize, mut corners: Vec<DVec2>| {
            corners.sort_unstable_by(|a, b| {
                a[axis].total_cmp(&b[axis]).then(a[1 - axis].total_cmp(&b[1 - axis]))
            });
            corners.dedup();
            corners
        };
        Self { sorted: [sorted_by(0, corners.clone()), sorted_by(1, corners)] }
    }

    /// Returns the ring with a vertex added wherever any polygon's corner lies on one of its sides.
    pub fn split(&self, ring: &[DVec2]) -> Vec<DVec2> {
        let mut points = Vec::new();
        for (&from, &to) in ring.iter().zip(ring.iter().cycle().skip(1)) {
            let (heading, length) = (to - from).normalize_and_length();
            let along = |corner: &DVec2| heading.dot(corner - from);
            let is_on = |corner: &DVec2| {
                heading.perp_dot(corner - from).abs() <= TOUCHING
                    && (TOUCHING..length - TOUCHING).contains(&along(corner))
            };
            points.push(from);
            let first = points.len();
            points.extend(self.around(from, to).iter().copied().filter(is_on));
            points[first..].sort_unstable_by(|a, b| along(a).total_cmp(&along(b)));
        }
        points
    }

    /// The corners that might lie on a side: those within its range of longitude or those within its range of
    /// latitude, whichever are fewer.
    fn around(&self, from: DVec2, to: DVec2) -> &[DVec2] {
        let (low, high) = (from.min(to) - TOUCHING, from.max(to) + TOUCHING);
        let [by_longitude, by_latitude] = [0, 1].map(|axis| {
            let corners = &self.sorted[axis];
            let [first, end] =
                [low, high].map(|bound| corners.partition_point(|corner| corner[axis] < bound[axis]));
            &corners[first..end]
        });
        if by_longitude.len() < by_latitude.len() { by_longitude } else { by_latitude }
    }
}
