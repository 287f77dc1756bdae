//! The part of each face that a field reaches within a cost budget, as polygons.

use std::iter::once;

use glam::DVec2;

use super::bend::Chain;
use super::bundle::Bundle;
use super::field::Field;
use super::ray::{Ray, seen_along};
use super::trace_back::Tracer;
use crate::subdivision::{Face, FaceId, HalfEdgeId};

/// Neighbouring bundles overlap by this fraction of their edge's length, so that no crack opens between them.
const OVERLAP: f64 = 3e-7;
/// Each bundle is also widened by this many radians, for the same reason.
const OVERLAP_ANGLE: f64 = 1e-4;
/// The greatest depth to which a bundle's front is subdivided.
const MOST_HALVINGS: u32 = 16;

/// How much of a face is within a budget.
pub(crate) enum Coverage {
    Whole,
    /// Anticlockwise polygons, which may overlap and extend outside the face. Each point is given by its
    /// barycentric coordinates for corners 1 and 2.
    Pieces(Vec<Vec<DVec2>>),
}

impl Field<'_> {
    /// The part of a face that can be reached within `budget`. The polygons' sides deviate from the true
    /// front by at most `tolerance`, measured as a cost.
    pub fn coverage(self, id: FaceId, budget: f64, tolerance: f64, tracer: &mut Tracer) -> Coverage {
        let (face, labels) = (self.map.view.face(id), &self.memory.labels);
        let is_whole = id.sides().into_iter().any(|edge| {
            let (side, before) = (face.side(edge), face.side(edge.previous()));
            labels.is_known(side.origin)
                && labels[side.origin].cost.is_finite()
                && labels[side.origin].cost + face.weight * side.len.max(before.len) <= budget
        });
        if is_whole {
            return Coverage::Whole;
        }
        let front = Front { budget, weight: face.weight, tolerance: tolerance / face.weight };
        let first = id.sides()[0];
        let discs = self.point_sources_in(id).filter(|source| source.cost < budget).map(|source| {
            to_barycentric(face, first, front.disc(source.point.in_frame(face, first), source.cost))
        });
        let wedges = self.bundles_in(id).filter_map(|bundle| {
            let chain = self.memory.bends.chain(bundle.bend, &mut tracer.steps);
            Some(to_barycentric(face, bundle.edge, front.wedge(bundle, &chain, face.side(bundle.edge).len)?))
        });
        Coverage::Pieces(discs.chain(wedges).collect())
    }
}

fn to_barycentric(face: &Face, edge: HalfEdgeId, mut polygon: Vec<DVec2>) -> Vec<DVec2> {
    let side = face.side(edge);
    for point in &mut polygon {
        let apex = point.y / side.apex.y;
        let end = (point.x - apex * side.apex.x) / side.len;
        let mut barycentric = [1.0 - apex - end, end, apex];
        barycentric.rotate_right(edge.corner());
        *point = DVec2::new(barycentric[1], barycentric[2]);
    }
    polygon
}

struct Front {
    budget: f64,
    weight: f64,
    /// How far a polygon may deviate from the true front, as a distance.
    tolerance: f64,
}

impl Front {
    fn disc(&self, centre: DVec2, cost: f64) -> Vec<DVec2> {
        let radius = (self.budget - cost) / self.weight;
        let mut rim = vec![DVec2::X, DVec2::Y, DVec2::NEG_X, DVec2::NEG_Y];
        while radius * (1.0 - rim[0].midpoint(rim[1]).length()) > self.tolerance {
            let pairs = rim.iter().zip(rim.iter().cycle().skip(1));
            rim = pairs.flat_map(|(&a, &b)| [a, (a + b).normalize()]).collect();
        }
        rim.into_iter().map(|direction| centre + direction * radius).collect()
    }

    /// The point where `ray` uses up the budget. It lies behind the edge if the ray has already exceeded the
    /// budget.
    fn tip(&self, ray: &Ray) -> DVec2 {
        ray.position() + ray.direction * ((self.budget - ray.cost) / self.weight)
    }

    fn wedge(&self, bundle: &Bundle, chain: &Chain<'_>, len: f64) -> Option<Vec<DVec2>> {
        let [left, right] = bundle.siblings;
        let [outer_left, outer_right] = [(left, -1.0), (right, 1.0)].map(|(ray, sign)| Ray {
            s: ray.s + sign * OVERLAP * len,
            direction: seen_along(DVec2::new(1.0, sign * OVERLAP_ANGLE), ray.direction),
            ..ray
        });
        let mut tips = vec![self.tip(&outer_right), self.tip(&right)];
        let replay = |u: f64| chain.trace(u).advance(&bundle.transform, len, bundle.weight);
        self.add_tips([right, left], &replay, MOST_HALVINGS, &mut tips);
        tips.push(self.tip(&outer_left));
        // Close the polygon behind the edge, outside the face, and farther back than any tip.
        let depth = tips.iter().map(|tip| tip.y).fold(0.0, f64::min) - OVERLAP * len;
        let foot = [outer_left, outer_right].map(|ray| ray.position());
        let sunk = foot.map(|point| point.with_y(depth));
        (tips.iter().any(|tip| tip.y > 0.0))
            .then(|| once(foot[0]).chain(sunk).chain([foot[1]]).chain(tips).collect())
    }

    /// Appends points on the front between two rays, excluding the tip of `from` and including the tip of
    /// `to`.
    fn add_tips(
        &self,
        [from, to]: [Ray; 2],
        replay: &impl Fn(f64) -> Ray,
        halvings: u32,
        tips: &mut Vec<DVec2>,
    ) {
        // The front is convex, so it lies within the triangle of its chord and its two tangents.
        let chord = self.tip(&from).distance(self.tip(&to)).max(from.s - to.s);
        let half_turn = from.direction.distance(to.direction) / (from.direction + to.direction).length();
        if halvings > 0 && 0.5 * chord * half_turn > self.tolerance {
            let middle = replay(from.u.midpoint(to.u));
            self.add_tips([from, middle], replay, halvings - 1, tips);
            self.add_tips([middle, to], replay, halvings - 1, tips);
        } else {
            tips.push(self.tip(&to));
        }
    }
}
