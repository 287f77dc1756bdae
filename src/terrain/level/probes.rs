//! Casts vertical rays through a level, to tell ceilings from floors and the inside of a solid from open air.

use glam::{DVec2, DVec3};

use super::budget::COMPARISON;
use super::shells::{Boundary, Shells};
use crate::terrain::box_tree::Bounds;
use crate::terrain::overlay::turn;
use crate::terrain::region::sides;

/// A point this near to a wall is on it, since welding may have moved the point.
const ON_WALL_WELDS: f64 = 2.0;

/// A face straight above or below a point.
#[derive(Clone, Copy)]
struct Hit {
    height: f64,
    face: usize,
}

impl Shells<'_> {
    /// Whether the downward faces of a connected component are ceilings and undersides, rather than floors
    /// with the wrong winding.
    pub fn has_undersides(&self, faces: &[usize]) -> bool {
        let shell = self.shell(faces[0]);
        if shell.is_solid || shell.is_scrambled {
            return shell.is_solid;
        }
        let vote = |&face: &usize| {
            self.normal(face).z.abs() * if self.looks_like_underside(face) { 1.0 } else { -1.0 }
        };
        faces
            .iter()
            .filter(|&&face| self.is_wound_down(face) && !self.is_upright(face))
            .map(vote)
            .sum::<f64>()
            > 0.0
    }

    /// Whether the object that a face belongs to has a top above the face, or a floor below it.
    fn looks_like_underside(&self, face: usize) -> bool {
        let centre = self.corners(face).into_iter().sum::<DVec3>() / 3.0;
        let mut hits = self.hits(centre);
        hits.retain(|hit| {
            let is_sealed =
                self.shell(face).boundary < Boundary::Free && self.shell(hit.face).boundary < Boundary::Free;
            (is_sealed || self.shell_of[hit.face] == self.shell_of[face])
                && (hit.height - centre.z).abs() > self.limits.weld
        });
        let (below, above) = hits.split_at(hits.partition_point(|hit| hit.height < centre.z));
        // Without headroom below it, the face is more likely the top of a mirrored slab than a ceiling.
        let is_floor = |hit: &Hit| self.faces_up(hit.face) && centre.z - hit.height >= self.limits.headroom;
        above.first().is_some_and(|hit| self.faces_up(hit.face)) || below.last().is_some_and(is_floor)
    }

    /// How many layers of a face's own shell lie above the face's centre.
    pub fn layers_over(&self, face: usize) -> usize {
        let centre = self.corners(face).into_iter().sum::<DVec3>() / 3.0;
        let mut hits = self.hits(centre);
        hits.retain(|hit| {
            self.shell_of[hit.face] == self.shell_of[face] && hit.height > centre.z + self.limits.weld
        });
        hits.dedup_by(|next, kept| next.height - kept.height <= self.limits.weld);
        hits.len()
    }

    /// Whether an agent that stands at a point would be inside something solid.
    pub fn buries(&self, point: DVec3) -> bool {
        let mut hits = self.hits(point);
        let knee = point.z + self.limits.step;
        let mut seen = Vec::new();
        for hit in hits.iter().filter(|hit| hit.height > knee && self.shell(hit.face).is_solid) {
            if !seen.contains(&self.shell_of[hit.face]) {
                seen.push(self.shell_of[hit.face]);
                if self.faces_up(hit.face)
                    && self.shell(hit.face).bounds.min.z < point.z + self.limits.headroom
                {
                    return true;
                }
            }
        }
        // Stacked blocks form many shells, none of them closed. A point with a downward face below it and an
        // upward face above it is inside one of the blocks.
        hits.retain(|hit| {
            self.shell(hit.face).boundary == Boundary::Shared && !self.shell(hit.face).is_scrambled
        });
        let (below, above) = hits.split_at(hits.partition_point(|hit| hit.height <= knee));
        let mut nearest = below
            .iter()
            .rev()
            .take_while(|hit| below.last().is_some_and(|last| last.height - hit.height <= self.limits.weld));
        above.first().is_some_and(|hit| self.faces_up(hit.face))
            && nearest.any(|hit| !self.faces_up(hit.face))
    }

    /// Whether an upright face passes through a point.
    pub fn has_wall_at(&self, point: DVec3) -> bool {
        let reach = ON_WALL_WELDS * self.limits.weld;
        let (around, mut found) = (Bounds::around([point]).grown(reach), false);
        let holds_point = |face: usize| {
            let (corners, normal) = (self.corners(face), self.normal(face).normalize());
            let inwards = |[a, b]: [DVec3; 2]| normal.cross(b - a).normalize().dot(point - a);
            normal.dot(point - corners[0]).abs() <= reach
                && sides(&corners).all(|side| inwards(side) >= -reach)
        };
        self.tree.search(
            |bounds| bounds.touches(&around),
            |face| found |= self.is_upright(face as usize) && holds_point(face as usize),
        );
        found
    }

    /// The highest point of the level at a horizontal position.
    pub fn top_at(&self, place: DVec2) -> DVec3 {
        place.extend(self.hits(place.extend(0.0)).last().map_or(0.0, |hit| hit.height))
    }

    /// The faces that the vertical line through a point hits, lowest first.
    fn hits(&self, point: DVec3) -> Vec<Hit> {
        let line = Bounds { min: point.with_z(f64::NEG_INFINITY), max: point.with_z(f64::INFINITY) };
        let mut hits = Vec::new();
        let try_face = |face: u32| {
            self.budget.spend(COMPARISON, point);
            let [a, b, c] = self.corners(face as usize);
            let shares = DVec3::from([[point, b, c], [a, point, c], [a, b, point]].map(turn));
            let shares = shares / shares.element_sum();
            if shares.cmpge(DVec3::ZERO).all() {
                hits.push(Hit { height: shares.dot(DVec3::new(a.z, b.z, c.z)), face: face as usize });
            }
        };
        self.tree.search(|bounds| bounds.touches(&line) && !self.budget.has_run_out(), try_face);
        hits.sort_by(|a, b| a.height.total_cmp(&b.height));
        hits
    }
}
