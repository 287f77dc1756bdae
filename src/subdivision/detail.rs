//! The real surface of ground whose faces only come near it, and the draping of points and lines over it.

use std::cell::RefCell;

use glam::{DVec2, DVec3};

use super::box_tree::BoxTree;
use super::profile::{Profile, Section};
use super::{HeightBlocks, nearest_to_origin};

/// Triangles that need not be joined, and may overlap. The ground is the highest within `reach` of the faces.
#[derive(Debug)]
pub(crate) struct DetailMesh {
    /// In the order of `tree`. None is upright.
    triangles: Vec<[DVec3; 3]>,
    tree: BoxTree,
    /// The same surface where it is smooth.
    blocks: HeightBlocks,
    /// How far above or below the searched faces the surface can be.
    pub reach: f64,
    /// How far above or below the surface a draped line may pass.
    pub tolerance: f64,
}

thread_local! {
    static PROFILE: RefCell<Profile> = RefCell::default();
}

impl DetailMesh {
    pub fn new(mut triangles: Vec<[DVec3; 3]>, reach: f64, tolerance: f64) -> Self {
        let centre = triangles.first().map_or(DVec3::ZERO, |corners| corners[0]);
        let tree = BoxTree::build(&mut triangles, centre, |corners| corners);
        triangles.shrink_to_fit();
        Self { triangles, tree, blocks: HeightBlocks::default(), reach, tolerance }
    }

    pub fn with_blocks(self, blocks: HeightBlocks) -> Self {
        Self { blocks, ..self }
    }

    pub fn triangles(&self) -> &[[DVec3; 3]] {
        &self.triangles
    }

    /// The greatest height of the surface within `reach` above or below a point.
    pub fn highest_at(&self, point: DVec3, reach: f64) -> Option<f64> {
        let mut highest = None;
        self.tree.search_along([point; 2], reach, |index| {
            let height = height_at(self.triangles[index], point.truncate());
            if height.is_some_and(|height| (height - point.z).abs() <= reach) && height > highest {
                highest = height;
            }
        });
        highest
    }

    /// A point of the searched faces, moved up or down on to the surface.
    pub fn drape_point(&self, point: DVec3) -> DVec3 {
        let smooth = self.blocks.reader(self.reach).height_at(point);
        point.with_z(
            smooth
                .or_else(|| self.highest_at(point, self.reach))
                .unwrap_or_else(|| self.height_beside(point)),
        )
    }

    /// The height of the nearest surface, for a point that is over a crack.
    fn height_beside(&self, point: DVec3) -> f64 {
        // A step sideways of a few tolerances counts for as much as the whole reach in height.
        let scale = DVec3::new(1.0, 1.0, 8.0 * self.tolerance / self.reach);
        let (mut height, mut reach_squared) = (point.z, (8.0 * self.tolerance).powi(2));
        self.tree.search(point, scale, reach_squared, |index| {
            let corners = self.triangles[index];
            if let Some((shares, distance_squared)) =
                nearest_to_origin(corners.map(|corner| (corner - point) * scale), reach_squared)
            {
                height = DVec3::from(shares).dot(corners.map(|corner| corner.z).into());
                reach_squared = distance_squared;
            }
            reach_squared
        });
        height
    }

    /// Drapes a segment of the searched faces, and visits the points of the result, from start to end.
    pub fn drape_segment(&self, [from, to]: [DVec3; 2], mut visit: impl FnMut(DVec3)) {
        let (ahead, length) = (to - from).truncate().normalize_and_length();
        if length == 0.0 {
            return [from, to].into_iter().for_each(|end| visit(self.drape_point(end)));
        }
        let (direction, mut blocks) = ((to - from) / length, self.blocks.reader(self.reach));
        let at = |distance: f64| if distance < length { from + direction * distance } else { to };
        let strides = self.blocks.stride().map_or(1.0, |stride| (length / stride).ceil());
        let (stride, count) = (length / strides, strides as u32);
        PROFILE.with_borrow_mut(|profile| {
            profile.restart([from.z, direction.z], self.reach, self.tolerance);
            // Each rough stretch is measured on the triangles, from the last smooth point to the next.
            let (mut last_smooth, mut is_rough) = (0.0, false);
            for number in 0..count + 1 {
                let is_last = number == count;
                let distance = if is_last { length } else { stride * f64::from(number) };
                let height = blocks.height_at(at(distance));
                is_rough |= height.is_none();
                if is_rough && (height.is_some() || is_last) {
                    self.tree.search_along([at(last_smooth), at(distance)], self.reach, |index| {
                        if let Some(section) = section(&self.triangles[index], from.truncate(), ahead) {
                            profile.add_section(section, [last_smooth, distance]);
                        }
                    });
                    profile.end_sections();
                }
                if let Some(height) = height {
                    profile.add_point(DVec2::new(distance, height));
                    (last_smooth, is_rough) = (distance, false);
                }
            }
            let height_beside = |end: usize| self.height_beside([from, to][end]);
            profile.trace(length, height_beside, |point| visit(at(point.x).with_z(point.y)));
        });
    }

    /// The length of a segment of the searched faces, once it is draped.
    pub fn draped_length(&self, ends: [DVec3; 2]) -> f64 {
        let (mut length, mut last) = (0.0, None);
        self.drape_segment(ends, |point| {
            length += last.replace(point).map_or(0.0, |last| point.distance(last))
        });
        length
    }

    pub fn heap_bytes(&self) -> usize {
        size_of_val(&self.triangles[..]) + self.tree.heap_bytes() + self.blocks.heap_bytes()
    }
}

/// A triangle's height over a point, if it covers the point.
pub(crate) fn height_at(corners: [DVec3; 3], point: DVec2) -> Option<f64> {
    let shares = shares_at(corners, point)?;
    Some(corners[0].z + shares[1] * (corners[1].z - corners[0].z) + shares[2] * (corners[2].z - corners[0].z))
}

/// The barycentric coordinates of a point in a triangle, seen from above, if it is within it.
pub(super) fn shares_at(corners: [DVec3; 3], point: DVec2) -> Option<[f64; 3]> {
    let [a, b, c] = corners.map(|corner| corner.truncate() - point);
    let areas = DVec3::new(b.perp_dot(c), c.perp_dot(a), a.perp_dot(b));
    let shares = areas / areas.element_sum();
    (shares.cmpge(DVec3::ZERO).all() && shares.is_finite()).then(|| shares.into())
}

/// Where the upright plane through a line cuts a triangle.
fn section(&[a, b, c]: &[DVec3; 3], origin: DVec2, ahead: DVec2) -> Option<Section> {
    let side = |corner: DVec3| ahead.perp_dot(corner.truncate() - origin);
    let (a, b, c) = ((a, side(a)), (b, side(b)), (c, side(c)));
    let (alone, first, second) = match (a.1 > 0.0, b.1 > 0.0, c.1 > 0.0) {
        (true, true, true) | (false, false, false) => return None,
        (true, true, false) | (false, false, true) => (c, a, b),
        (true, false, true) | (false, true, false) => (b, c, a),
        _ => (a, b, c),
    };
    let crossing = |other: (DVec3, f64)| {
        let point = alone.0 + (other.0 - alone.0) * (alone.1 / (alone.1 - other.1));
        DVec2::new(ahead.dot(point.truncate() - origin), point.z)
    };
    Section::between(crossing(first), crossing(second))
}
