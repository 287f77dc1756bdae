//! Draws the plan: a top-down overlay of a level's ground, and of the obstacles over each ground plane.

use glam::DVec3;
use rustc_hash::FxHashMap;

use super::budget::{COMPARISON, PLAN_EDGE, Stopped};
use super::planes::{PlaneId, Surface, Surfaces};
use super::polygon::{Polygon, twice_area, width_from_above};
use super::shells::Shells;
use crate::subdivision::VertexId;
use crate::terrain::box_tree::Bounds;
use crate::terrain::overlay::Overlay;
use crate::terrain::region::sides;

/// Welding could close up a shape that is fewer welds wide than this.
const THIN_WELDS: f64 = 8.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Mark {
    Ground(Surface),
    /// An area where something is too high above the plane to step on, and too low to pass under.
    Obstacle(PlaneId),
    /// The same as `Obstacle`, but along a line, so that an obstacle blocks even if it has no thickness.
    Wall(PlaneId),
    /// A line along which two pieces of ground intersect.
    Crossing,
}

pub(super) fn draw(shells: &Shells, surfaces: &Surfaces) -> Result<Overlay<Mark>, Stopped> {
    let mut plan = Plan { shells, surfaces, overlay: Overlay::default(), numbers: FxHashMap::default() };
    let ground = || surfaces.of_face.iter().enumerate().filter_map(|(face, &surface)| Some((face, surface?)));
    // Add the ground first. Welding keeps the earlier point, so obstacles snap to the ground's vertices.
    for (face, surface) in ground() {
        plan.add_shape(&shells.corners(face), Mark::Ground(surface));
    }
    let mut polygon = Polygon::default();
    for (face, surface) in ground() {
        let mut reach = Bounds::around(shells.corners(face)).grown(shells.limits.weld);
        reach.max.z += shells.limits.headroom;
        let (mut compared, edges_before) = (0, plan.overlay.edge_count());
        shells.tree.search(
            |bounds| bounds.touches(&reach),
            |other| {
                compared += 1;
                plan.mark_overlap(face, surface.plane, other as usize, &mut polygon);
            },
        );
        let work = COMPARISON * compared + PLAN_EDGE * (plan.overlay.edge_count() - edges_before);
        shells.budget.spend(work, shells.corners(face).into_iter().sum::<DVec3>() / 3.0);
        shells.budget.check()?;
    }
    Ok(plan.overlay)
}

struct Plan<'a> {
    shells: &'a Shells<'a>,
    surfaces: &'a Surfaces,
    overlay: Overlay<Mark>,
    numbers: FxHashMap<[[u8; 8]; 2], VertexId>,
}

impl Plan<'_> {
    /// Marks where the face `other` obstructs or intersects the ground face `face`.
    fn mark_overlap(&mut self, face: usize, plane: PlaneId, other: usize, polygon: &mut Polygon) {
        let (shells, surfaces, limits) = (self.shells, self.surfaces, self.shells.limits);
        let other_plane = surfaces.of_face[other].map(|surface| surface.plane);
        if other_plane.is_some_and(|other_plane| other_plane == plane || shells.are_side_by_side(face, other))
        {
            return;
        }
        let gap = |point: DVec3| point.z - surfaces.planes[plane].height(point);
        let is_in_the_way = |points: &[DVec3]| points.iter().any(|&point| gap(point) > limits.step);
        // Touching the plane counts as crossing it, since a surface that passes through the plane may have an
        // edge exactly there.
        let off_plane = |point: DVec3| Some(gap(point)).filter(|gap| gap.abs() > limits.weld).unwrap_or(0.0);
        let crosses = |points: &[DVec3]| {
            let side = |point: DVec3| off_plane(point).total_cmp(&0.0);
            other_plane.is_some()
                && face < other
                && points.windows(2).any(|pair| side(pair[0]) != side(pair[1]))
        };
        let corners = shells.corners(other);
        if !(is_in_the_way(&corners) || crosses(&corners)) {
            return;
        }
        polygon.set(corners);
        polygon.keep_over(shells.corners(face), limits.weld);
        if crosses(&polygon.corners) {
            polygon.keep(off_plane);
            self.add_lines(&polygon.corners, Mark::Crossing);
        }
        polygon.keep(|point| gap(point) - limits.step);
        polygon.keep(|point| limits.headroom - gap(point));
        if polygon.corners.len() < 2 {
            return;
        }
        self.add_shape(&polygon.corners, Mark::Obstacle(plane));
        if shells.is_sheer(other) || width_from_above(&polygon.corners) < THIN_WELDS * limits.weld {
            self.add_lines(&polygon.corners, Mark::Wall(plane));
        }
    }

    fn add_shape(&mut self, corners: &[DVec3], mark: Mark) {
        let is_clockwise = twice_area(corners) < 0.0;
        for [from, to] in sides(corners) {
            let ends = if is_clockwise { [to, from] } else { [from, to] }.map(|end| self.point(end));
            self.overlay.add_side(ends, mark);
        }
    }

    fn add_lines(&mut self, corners: &[DVec3], mark: Mark) {
        for side in sides(corners) {
            let ends = side.map(|end| self.point(end));
            self.overlay.add_line(ends, mark);
        }
    }

    fn point(&mut self, point: DVec3) -> VertexId {
        let place = [point.x, point.y].map(f64::to_le_bytes);
        *self.numbers.entry(place).or_insert_with(|| self.overlay.add_point(point.truncate()))
    }
}
