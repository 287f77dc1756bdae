//! The triangles that a height tolerance has replaced, and the simpler faces that stand in for them.
//!
//! Each simple face knows a true triangle that lies under or over it. A line is draped by walking from there
//! to the line's start, and then from triangle to triangle along it. So it never strays to another floor.

use std::cell::RefCell;

use glam::{DVec2, DVec3};
use rustc_hash::FxHashMap;

use super::box_tree::BoxTree;
use super::sheet_mesh::holds;
use super::{SheetMesh, place_key, stretch_where};

/// A point is on a simple face if it is within this share of the face's size and of its largest coordinate.
/// That covers the welding of areas and margins.
const ON_FACE: f64 = 4e-6;
/// A walk keeps this share of a simple face's width inside it, so that rounding cannot take it off the sheet.
const INSET: f64 = 1e-9;

/// A face of the simpler surface. It is anticlockwise from above.
#[derive(Clone, Copy, Debug)]
pub(crate) struct SimpleFace {
    pub corners: [DVec3; 3],
    /// The true triangle that holds this face's centre, seen from above.
    pub seed: u32,
}

#[derive(Debug)]
pub(crate) struct TrueSurface {
    mesh: SheetMesh,
    /// In the order of `tree`.
    faces: Vec<SimpleFace>,
    /// The simple faces that share a side with each, or the face itself where there is none.
    neighbours: Vec<[u32; 3]>,
    tree: BoxTree,
    /// How far a point may be from a simple face, and still be on it.
    slack: f64,
}

/// Where the last segment of a line ended, from which the next is draped with no search.
#[derive(Clone, Copy)]
pub(super) struct Trail {
    face: usize,
    triangle: u32,
}

/// The part of a segment that lies on one simple face.
#[derive(Clone, Copy)]
struct Stretch {
    shares: [f64; 2],
    face: usize,
}

thread_local! {
    static STRETCHES: RefCell<Vec<Stretch>> = RefCell::default();
}

impl TrueSurface {
    pub fn new(mesh: SheetMesh, mut faces: Vec<SimpleFace>) -> Self {
        let centre = faces.first().map_or(DVec3::ZERO, |face| face.corners[0]);
        let tree = BoxTree::build(&mut faces, centre, |face| face.corners);
        let [min, max] = tree.bounds();
        let slack =
            ON_FACE * min.distance(max).max(min.abs().max(max.abs()).max_element().min(32_768.0) / 4.0);
        let ends =
            |face: &SimpleFace, side: usize| [side, (side + 1) % 3].map(|it| place_key(face.corners[it]));
        let sides =
            (0..).zip(&faces).flat_map(|(number, face)| (0..3).map(move |side| (ends(face, side), number)));
        let by_ends: FxHashMap<_, u32> = sides.collect();
        let beyond = |[from, to]: [[u64; 3]; 2]| by_ends.get(&[to, from]).copied();
        let neighbours = (0..)
            .zip(&faces)
            .map(|(own, face)| [0, 1, 2].map(|side| beyond(ends(face, side)).unwrap_or(own)));
        Self { mesh, neighbours: neighbours.collect(), faces, tree, slack }
    }

    /// This surface somewhere else. `place` must keep z up, and not mirror.
    #[cfg(feature = "bevy")]
    pub fn placed(&self, place: impl Fn(DVec3) -> DVec3) -> Self {
        let positions = self.mesh.positions.iter().copied().map(&place).collect();
        let faces = self.faces.iter().map(|face| SimpleFace { corners: face.corners.map(&place), ..*face });
        Self::new(SheetMesh { positions, triangles: self.mesh.triangles.clone() }, faces.collect())
    }

    pub fn drape_point(&self, point: DVec3) -> DVec3 {
        let mut best: Option<(f64, usize)> = None;
        self.search([point; 2], |face| {
            let depth = DVec3::from(self.faces[face].depths(point)).min_element();
            if depth >= -self.slack
                && self.is_level_with(face, point)
                && best.is_none_or(|(best, _)| depth > best)
            {
                best = Some((depth, face));
            }
        });
        best.map_or(point, |(_, face)| {
            let triangle = self.triangle_at(face, self.faces[face].inside(point.truncate()));
            point.with_z(self.mesh.height(triangle, point.truncate()))
        })
    }

    /// Visits the ends of a segment, and each point between at which it crosses an edge of the true surface.
    /// Whatever is not on a simple face is on ground that was kept as it is, and stays where it is.
    ///
    /// `trail` must be `None`, or what this surface left in it after a segment that ended at this one's start.
    pub(super) fn drape_segment(
        &self,
        ends @ [from, to]: [DVec3; 2],
        trail: &mut Option<Trail>,
        mut visit: impl FnMut(DVec3),
    ) {
        let last = trail.take();
        let length = (to - from).truncate().length();
        if length <= self.slack {
            return ends.into_iter().for_each(|end| visit(self.drape_point(end)));
        }
        let (at, slack) =
            (|share: f64| if share < 1.0 { from + (to - from) * share } else { to }, self.slack / length);
        STRETCHES.with_borrow_mut(|stretches| {
            stretches.clear();
            match last.and_then(|last| self.next_face(last.face, ends)) {
                Some(face) => stretches.push(Stretch { shares: [0.0, 1.0], face }),
                None => self.find_stretches(ends, stretches),
            }
            // The share that is done, and the true triangle there unless the ground there was kept.
            let (mut done, mut triangle) = (0.0, None);
            let (mut hint, mut last_face) = (last.map(|last| last.triangle), 0);
            for &Stretch { shares: [start, end], face } in &*stretches {
                if end <= done {
                    continue;
                }
                let is_after_kept = start > done + 4.0 * slack;
                if is_after_kept {
                    visit(triangle.take().map_or(from, |last| self.on(last, at(done))));
                    done = start;
                }
                let line = [at(done), at(end)].map(DVec3::truncate);
                let inside = line.map(|end| self.faces[face].inside(end));
                let known = triangle.filter(|&last| self.mesh.holds(last, inside[0]));
                let hinted =
                    || hint.take().filter(|&last| !is_after_kept && self.mesh.holds(last, inside[0]));
                let first = known.or_else(hinted).unwrap_or_else(|| self.triangle_at(face, inside[0]));
                if known.is_none() {
                    visit(self.on(first, at(done)));
                }
                triangle = Some(self.mesh.walk(first, inside, |share, point| {
                    visit(line[0].lerp(line[1], share).extend(point.z));
                }));
                (done, last_face) = (end, face);
            }
            match triangle {
                Some(last) if done + 4.0 * slack >= 1.0 => {
                    visit(self.on(last, to));
                    *trail = Some(Trail { face: last_face, triangle: last });
                }
                Some(last) => [self.on(last, at(done)), to].into_iter().for_each(visit),
                None => ends.into_iter().for_each(visit),
            }
        });
    }

    /// The face that holds a whole segment, if that is `face` or one beside it. It usually is, since a path has a
    /// point on each edge that it crosses.
    fn next_face(&self, face: usize, ends @ [from, to]: [DVec3; 2]) -> Option<usize> {
        let ([a, b, c], middle) = (self.neighbours[face], from.midpoint(to).truncate());
        let candidates = [a as usize, b as usize, c as usize, face];
        let face = candidates.into_iter().find(|&face| holds(self.faces[face].corners, middle))?;
        let is_on_face = |end: DVec3| {
            self.faces[face].depths(end).iter().all(|&depth| depth >= -self.slack)
                && self.is_level_with(face, end)
        };
        ends.into_iter().all(is_on_face).then_some(face)
    }

    /// The stretches of a segment on the simple faces, in order. They may overlap.
    fn find_stretches(&self, ends @ [from, to]: [DVec3; 2], stretches: &mut Vec<Stretch>) {
        self.search(ends, |face| {
            let depths = ends.map(|end| self.faces[face].depths(end));
            // Only a side that the segment runs along is given slack. Any other must end the stretch exactly.
            let is_along = |side: usize| depths[0][side].abs().max(depths[1][side].abs()) <= self.slack;
            let [first, last] =
                depths.map(|it| (0..3).map(move |side| if is_along(side) { 0.0 } else { it[side] }));
            let is_on_face = |shares: &[f64; 2]| {
                shares[0] < shares[1] && shares.iter().all(|&it| self.is_level_with(face, from.lerp(to, it)))
            };
            stretches
                .extend(stretch_where(first, last).filter(is_on_face).map(|shares| Stretch { shares, face }));
        });
        stretches.sort_unstable_by(|a, b| a.shares[0].total_cmp(&b.shares[0]));
    }

    fn search(&self, ends: [DVec3; 2], visit: impl FnMut(usize)) {
        self.tree.search_near(ends, DVec2::new(self.slack, 4.0 * self.slack), visit);
    }

    fn is_level_with(&self, face: usize, point: DVec3) -> bool {
        let [a, b, c] = self.faces[face].corners;
        let normal = (b - a).cross(c - a);
        normal.dot(point - a).powi(2) <= (4.0 * self.slack).powi(2) * normal.length_squared()
    }

    fn triangle_at(&self, face: usize, point: DVec2) -> u32 {
        let face = &self.faces[face];
        self.mesh.walk(face.seed, [face.centre(), point], |_, _| {})
    }

    fn on(&self, triangle: u32, point: DVec3) -> DVec3 {
        point.with_z(self.mesh.height(triangle, point.truncate()))
    }

    pub fn heap_bytes(&self) -> usize {
        self.mesh.heap_bytes()
            + size_of_val(&self.faces[..])
            + size_of_val(&self.neighbours[..])
            + self.tree.heap_bytes()
    }
}

impl SimpleFace {
    pub fn centre(&self) -> DVec2 {
        (self.corners[0] + self.corners[1] + self.corners[2]).truncate() / 3.0
    }

    pub fn gradient(&self) -> f64 {
        let [a, b, c] = self.corners;
        let normal = (b - a).cross(c - a);
        normal.truncate().length() / normal.z
    }

    /// How far inside each side a point is, seen from above.
    #[inline]
    fn depths(&self, point: DVec3) -> [f64; 3] {
        let depth = |from: DVec3, to: DVec3| {
            let side = (to - from).truncate();
            side.perp_dot((point - from).truncate()) / side.length()
        };
        let [a, b, c] = self.corners;
        [depth(a, b), depth(b, c), depth(c, a)]
    }

    /// The point itself, or one beside it that is clearly inside this face.
    pub fn inside(&self, point: DVec2) -> DVec2 {
        let [a, b, c] = self.corners;
        let (a, b, c) = (a.truncate() - point, b.truncate() - point, c.truncate() - point);
        let areas = DVec3::new(b.perp_dot(c), c.perp_dot(a), a.perp_dot(b));
        let shares = (areas / areas.element_sum()).max(DVec3::splat(INSET));
        point + (a * shares.x + b * shares.y + c * shares.z) / shares.element_sum()
    }
}
