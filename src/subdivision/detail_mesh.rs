//! The real surface of ground that voxels found, and the draping of points and lines over it.

use std::cell::RefCell;

use glam::{DVec2, DVec3};

use super::box_tree::BoxTree;
use super::height_blocks::BlockHeight;
use super::profile::{Profile, Section};
use super::{HeightBlocks, nearest_to_origin};

/// A dip that is no wider than this many tolerances, a cell and a half, is stepped over.
const WIDEST_DIP: f64 = 6.0;
/// A dip that is deeper than a step is a crack that the line crosses at a slant. It may be this many tolerances long.
const LONGEST_CRACK: f64 = 40.0;

/// Triangles that need not be joined, and may overlap. The ground is the highest within `reach` of the faces.
#[derive(Debug)]
pub(crate) struct DetailMesh {
    /// In the order of `tree`. None is upright.
    triangles: Vec<[DVec3; 3]>,
    tree: BoxTree,
    blocks: HeightBlocks,
    /// How far above or below the searched faces the surface can be.
    pub reach: f64,
    /// How far above or below the surface a draped line may pass.
    pub tolerance: f64,
    step_height: f64,
}

thread_local! {
    static PROFILE: RefCell<Profile> = RefCell::default();
}

impl DetailMesh {
    pub fn new(
        mut triangles: Vec<[DVec3; 3]>,
        blocks: HeightBlocks,
        reach: f64,
        tolerance: f64,
        step_height: f64,
    ) -> Self {
        let centre = triangles.first().map_or(DVec3::ZERO, |corners| corners[0]);
        let tree = BoxTree::build(&mut triangles, centre, |corners| corners);
        triangles.shrink_to_fit();
        Self { triangles, tree, blocks, reach, tolerance, step_height }
    }

    /// This surface somewhere else. `place` may only move it, turn it about z and multiply its size by `scale`.
    #[cfg(feature = "bevy")]
    pub fn placed(&self, place: impl Fn(DVec3) -> DVec3, scale: f64) -> Self {
        let triangles = self.triangles.iter().map(|corners| corners.map(&place)).collect();
        Self::new(
            triangles,
            self.blocks.placed(place),
            self.reach * scale,
            self.tolerance * scale,
            self.step_height * scale,
        )
    }

    /// The greatest height of the surface within reach above or below a point.
    fn highest_at(&self, point: DVec3) -> Option<f64> {
        let (reach, mut highest) = (self.reach, None);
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
        let on_triangles = || self.highest_at(point).unwrap_or_else(|| self.height_beside(point));
        point.with_z(match self.blocks.reader(self.reach).height_at(point) {
            BlockHeight::Smooth { height, .. } => height,
            BlockHeight::Rough { least } if self.is_within_a_step(least, point) => on_triangles().max(least),
            BlockHeight::Rough { .. } | BlockHeight::Unknown => on_triangles(),
        })
    }

    /// Whether a block's least height can be that of the floor at a point. Where the ground was moved out to a
    /// wall, the block may know only the ledge on top of that wall.
    fn is_within_a_step(&self, least: f64, point: DVec3) -> bool {
        least <= point.z + self.step_height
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
        let strides = (length / self.blocks.block_size).ceil();
        let (stride, count) = (length / strides, strides as u32);
        let (distance_across, per_stride) = (self.blocks.distance_across(ahead), stride.recip());
        PROFILE.with_borrow_mut(|profile| {
            profile.restart([from.z, direction.z], self.reach, self.tolerance);
            let add_triangles = |profile: &mut Profile, stretch: [f64; 2]| {
                self.tree.search_along([at(stretch[0]), at(stretch[1])], self.reach, |index| {
                    if let Some(section) = section(&self.triangles[index], from.truncate(), ahead) {
                        profile.add_section(section, stretch);
                    }
                });
                let mut blocks = self.blocks.reader(self.reach);
                profile.end_sections(stride, |distance| {
                    let point = at(distance);
                    blocks.least_at(point).filter(|&least| self.is_within_a_step(least, point))
                });
            };
            // Each rough stretch is measured on the triangles, from the last smooth point to the next.
            let (mut last, mut last_smooth, mut is_rough) = (None, 0.0, false);
            let distance_of = |number: u32| if number == count { length } else { stride * f64::from(number) };
            let mut number = 0;
            while number <= count {
                let distance = distance_of(number);
                let (here, planar_strides) = match blocks.height_at(at(distance)) {
                    BlockHeight::Smooth { height, gradient, square } => {
                        let planar = if square.1 > 1 { distance_across(square) * per_stride } else { 0.0 };
                        (Some((height, gradient.dot(ahead))), (planar as u32).min(count - number))
                    }
                    BlockHeight::Rough { .. } | BlockHeight::Unknown => (None, 0),
                };
                // Where a stride passes over a step or a crease, the planes on its two sides disagree.
                let disagree = |((from, slope), (to, next_slope)): ((f64, f64), (f64, f64))| {
                    (to - from - slope.midpoint(next_slope) * stride).abs() > 2.0 * self.tolerance
                        || (next_slope - slope).abs() * stride > 3.0 * self.tolerance
                };
                is_rough |= here.is_none() || last.zip(here).is_some_and(disagree);
                if is_rough && (here.is_some() || number == count) {
                    add_triangles(profile, [last_smooth, distance]);
                }
                last = here;
                if let Some((height, slope)) = &mut last {
                    profile.add_point(DVec2::new(distance, *height));
                    (last_smooth, is_rough) = (distance, false);
                    if planar_strides > 0 {
                        last_smooth = distance_of(number + planar_strides);
                        *height += *slope * (last_smooth - distance);
                        profile.add_point(DVec2::new(last_smooth, *height));
                    }
                }
                number += planar_strides + 1;
            }
            let height_of_end = |end: usize| self.drape_point([from, to][end]).z;
            profile.trace(length, height_of_end, |point| visit(at(point.x).with_z(point.y)));
        });
    }

    /// Raises the bottom of each narrow dip in a draped line to the height of its lower edge, as a foot would.
    pub fn fill_dips(&self, points: &mut [DVec3]) {
        for start in 0..points.len().saturating_sub(2) {
            let (edge, ahead) = (points[start], points[start + 1] - points[start]);
            if -ahead.z <= self.tolerance || ahead.z * ahead.z <= ahead.truncate().length_squared() {
                continue;
            }
            let within = |tolerances: f64| {
                let (points, width) = (&*points, tolerances * self.tolerance);
                (start + 1..points.len())
                    .take_while(move |&it| (points[it] - edge).truncate().length() <= width)
            };
            let lowest_tread = edge.z - self.step_height - 2.0 * self.tolerance;
            let end = if points[start + 1].z < lowest_tread {
                within(LONGEST_CRACK).find(|&it| points[it].z >= lowest_tread)
            } else {
                within(WIDEST_DIP).max_by(|&a, &b| points[a].z.total_cmp(&points[b].z))
            };
            let Some(end) = end else { continue };
            let level = edge.z.min(points[end].z);
            points[start + 1..end].iter_mut().for_each(|point| point.z = point.z.max(level));
        }
    }

    pub fn heap_bytes(&self) -> usize {
        size_of_val(&self.triangles[..]) + self.tree.heap_bytes() + self.blocks.heap_bytes()
    }
}

/// A triangle's height over a point, if it covers the point.
pub(crate) fn height_at(corners: [DVec3; 3], point: DVec2) -> Option<f64> {
    let shares = barycentric_at(corners, point)?;
    Some(corners[0].z + shares[1] * (corners[1].z - corners[0].z) + shares[2] * (corners[2].z - corners[0].z))
}

/// The barycentric coordinates of a point in a triangle, seen from above, if it is within it.
#[inline]
pub(super) fn barycentric_at([a, b, c]: [DVec3; 3], point: DVec2) -> Option<[f64; 3]> {
    let (a, b, c) = (a.truncate() - point, b.truncate() - point, c.truncate() - point);
    let areas = DVec3::new(b.perp_dot(c), c.perp_dot(a), a.perp_dot(b));
    if areas.min_element() < 0.0 && areas.max_element() > 0.0 {
        return None;
    }
    let shares = areas / areas.element_sum();
    shares.is_finite().then(|| shares.into())
}

/// Where the upright plane through a line cuts a triangle.
#[inline]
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
