//! Lower bounds on the cost still to pay.
//!
//! The search prunes with these bounds, so an overestimate could silently lose the cheapest path.

use glam::DVec3;

use super::bundle::Bundle;
use super::landmarks::CostRanges;
use super::wave::Map;
use super::{both, greater, lesser, within};
use crate::subdivision::{FacePoint, VertexId};

/// The relative rounding error of a squared distance. It is subtracted so that the bound is never too high.
const SQUARED_DISTANCE_ROUNDING: f64 = 8.0 * f64::EPSILON;
/// A guide's costs are exact only up to rounding, so only this share of them is counted on.
const GUIDE_SHARE: f64 = 1.0 - 1e-7;

/// The data from which the cost from one vertex to the goals is bounded.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Remaining {
    by_landmarks: f64,
    distance_squared: f64,
}

/// Computes lower bounds on the cost to one search's goals. The default has no goals, and every bound is
/// zero.
#[derive(Debug)]
pub(super) struct Estimator {
    /// Every estimate is multiplied by this. It is 1, except in a greedy search.
    inflation: f64,
    /// Whether every bound is zero.
    is_blind: bool,
    /// A ball that holds every goal.
    centre: DVec3,
    radius: f64,
    /// No ground is cheaper than this, and no path shorter than a straight line.
    least_weight: f64,
    goal_costs: Option<CostRanges>,
}

impl Default for Estimator {
    fn default() -> Self {
        Self {
            inflation: 1.0,
            is_blind: true,
            centre: DVec3::ZERO,
            radius: 0.0,
            least_weight: 0.0,
            goal_costs: None,
        }
    }
}

impl Estimator {
    pub fn new(map: Map<'_>, goals: impl Iterator<Item = FacePoint> + Clone, inflation: f64) -> Self {
        let Map { view, links, landmarks, guide, .. } = map;
        let positions = goals.clone().map(|goal| view.position(goal) * view.metric());
        let [min, max] = positions.fold([DVec3::MAX, DVec3::MIN], |[min, max], p| [min.min(p), max.max(p)]);
        Self {
            inflation,
            is_blind: links.least_weight(view) == 0.0 && guide.is_none(),
            centre: min.midpoint(max),
            radius: 0.5 * min.distance(max),
            least_weight: inflation * links.least_weight(view),
            goal_costs: landmarks.map(|landmarks| landmarks.goal_costs(view, goals)),
        }
    }

    #[inline(always)]
    pub fn remaining(&self, Map { view, landmarks, guide, .. }: Map<'_>, vertex: VertexId) -> Remaining {
        let bound = match (landmarks.zip(self.goal_costs.as_ref()), guide) {
            (Some((landmarks, goals)), _) => landmarks.bound(vertex, goals),
            // Past its cutoff a wave's costs may be too high. No cost that it left unfinished is under the cutoff.
            (None, Some(guide)) => GUIDE_SHARE * guide.labels.cost(vertex).min(guide.cutoff),
            (None, None) => 0.0,
        };
        Remaining {
            by_landmarks: self.inflation * bound,
            distance_squared: (view.vertex(vertex).position * view.metric()).distance_squared(self.centre),
        }
    }

    pub fn at_vertex(&self, remaining: &Remaining) -> f64 {
        greater(remaining.by_landmarks, self.least_weight * (remaining.distance_squared.sqrt() - self.radius))
    }

    /// Bounds the whole cost of any path that follows a ray of `bundle` to its edge and goes on to a goal.
    #[inline(always)]
    pub fn key(&self, bundle: &Bundle, ends: [&Remaining; 2], len: f64, edge_weight: f64) -> f64 {
        if self.is_blind {
            let [left, right] = cost_tangents(bundle);
            return least_between(left, right);
        }
        let edge_weight = self.inflation * edge_weight;
        let key = by_landmarks(bundle, ends, len, edge_weight);
        let [origin, end] = ends;
        let floor = 0.5 * (origin.by_landmarks + end.by_landmarks - edge_weight * len);
        let farthest_squared = greater(origin.distance_squared, end.distance_squared);
        if floor * floor.abs() > self.least_weight * self.least_weight * farthest_squared {
            // The landmarks' bound exceeds the straight-line bound along the whole edge.
            return key;
        }
        greater(self.by_straight_line(bundle, ends, len), key)
    }

    #[inline(always)]
    fn by_straight_line(&self, bundle: &Bundle, ends: [&Remaining; 2], len: f64) -> f64 {
        let [origin, end] = ends.map(|end| end.distance_squared);
        // The distances from the edge's two ends fix the distance from every point on it.
        let foot = 0.5 * ((origin - end) / len + len);
        let rounding = SQUARED_DISTANCE_ROUNDING * (origin + end);
        let [left, right] = both(
            bundle.siblings,
            #[inline(always)]
            |ray| {
                let distance = greater(origin + ray.s * (ray.s - 2.0 * foot) - rounding, 0.0).sqrt();
                let receding = within((ray.s - foot) / distance, -1.0, 1.0);
                Tangent {
                    s: ray.s,
                    value: ray.cost + self.least_weight * (distance - self.radius),
                    slope: bundle.weight * ray.direction.x + self.least_weight * receding,
                }
            },
        );
        least_between(left, right)
    }
}

/// A line that lies under a convex function of position along an edge.
#[derive(Clone, Copy)]
struct Tangent {
    s: f64,
    value: f64,
    slope: f64,
}

impl Tangent {
    fn at(&self, s: f64) -> f64 {
        self.value + self.slope * (s - self.s)
    }
}

/// The tangents to the cost at the two siblings. Cost along a bundle's edge is convex, so they bound it from
/// below.
#[inline(always)]
fn cost_tangents(bundle: &Bundle) -> [Tangent; 2] {
    both(bundle.siblings, |ray| Tangent { s: ray.s, value: ray.cost, slope: bundle.weight * ray.direction.x })
}

/// Where two tangents meet.
#[inline(always)]
fn knee(left: Tangent, right: Tangent) -> f64 {
    within(left.s + (left.value - right.at(left.s)) / (right.slope - left.slope), left.s, right.s)
}

#[inline(always)]
fn least_between(left: Tangent, right: Tangent) -> f64 {
    if left.slope >= 0.0 {
        left.value
    } else if right.slope <= 0.0 {
        right.value
    } else {
        let s = knee(left, right);
        lesser(left.at(s), right.at(s))
    }
}

/// A bundle's key from the landmarks' bounds at the edge's ends. Moving along the edge from either end, the
/// bound can fall no faster than the edge's weight.
#[inline(always)]
fn by_landmarks(bundle: &Bundle, ends: [&Remaining; 2], len: f64, edge_weight: f64) -> f64 {
    let [origin, end] = both(ends, |end| end.by_landmarks);
    let [left, right] = cost_tangents(bundle);
    let lowest = within(0.5 * ((origin - end) / edge_weight + len), left.s, right.s);
    let total = inlined(
        #[inline(always)]
        |s| {
            greater(left.at(s), right.at(s))
                + greater(origin - edge_weight * s, end - edge_weight * (len - s))
        },
    );
    if left.slope < -edge_weight || right.slope > edge_weight {
        // Past the critical angle, cost changes faster than the bound does.
        return lesser(
            lesser(total(lowest), total(knee(left, right))),
            lesser(total(left.s), total(right.s)),
        );
    }
    total(lowest)
}

/// Returns `function`. A closure can be marked for inlining only where it is an argument.
#[inline(always)]
fn inlined<F: Fn(f64) -> f64>(function: F) -> F {
    function
}
