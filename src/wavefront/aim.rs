//! Finds the ray of a bundle that passes through a point.

use glam::DVec2;

use super::bend::{Bends, ChainBuffer, Via};
use super::bundle::{Bundle, Spread};
use super::ray::{Ray, SHALLOW};
use super::{greater, lesser, within};
use crate::subdivision::{Face, FacePoint};

/// The iteration limit of [`find_ray`]. After the first few steps, every third one bisects the bracket, so
/// this is about enough to reach the precision of an `f64`.
const MOST_STEPS: usize = 160;
/// The number of steps before [`find_ray`] starts to force bisections.
const PURE_SECANT_STEPS: usize = 8;
/// A ray aimed at a target may miss by this fraction of the edge's length.
const TARGET_TOLERANCE: f64 = 1e-11;
/// The miss is also limited to this fraction of the face's height, which is the tighter limit in a needle.
const NEEDLE_TOLERANCE: f64 = 1e-7;
/// A miss is wide if it exceeds this fraction of the target's distance from the edge of the last bend. It
/// means that no value of `u` gives a ray through the target.
const WIDE_MISS: f64 = 1e-6;

/// A path from a bundle to a point in the face ahead of it.
#[derive(Clone, Copy, Debug)]
pub(super) struct AimedPath {
    /// The ray that the path follows as far as its last bend.
    pub u: f64,
    /// A closer estimate of the `u` that passes through the point. It is used if this ray becomes a sibling.
    pub refined_u: f64,
    /// Where the path crosses the bundle's edge.
    pub s: f64,
    /// The direction of the path's last segment.
    pub direction: DVec2,
    /// The path's cost at the point.
    pub cost: f64,
}

impl AimedPath {
    /// Follows `ray` to the edge and goes straight from there. That is a real path wherever
    /// `target` lies, so rounding can never lose a vertex or the goal.
    pub fn turning(ray: &Ray, target: DVec2, weight: f64) -> Self {
        let offset = target - ray.position();
        let distance = offset.length();
        Self {
            u: ray.u,
            refined_u: ray.u,
            s: ray.s,
            direction: offset / distance,
            cost: ray.cost + weight * distance,
        }
    }

    /// Shifts `ray` sideways so that it passes through `target`. After grazing a needle, rays with adjacent
    /// values of `u` are nearly parallel but far apart, so no `u` gives the ray between them.
    #[cold]
    fn beside(ray: &Ray, bundle: &Bundle, target: DVec2) -> Self {
        let (direction, [left, right]) = (bundle.transform.direction(ray.direction), &bundle.siblings);
        Self {
            u: ray.u,
            refined_u: ray.u,
            s: within(target.x - target.y * direction.x / direction.y, left.s, right.s),
            direction,
            cost: ray.cost + bundle.weight * direction.dot(target - bundle.transform.point(ray.position())),
        }
    }
}

/// The cost of the cheapest path from a bundle to a point in its face, and where that path crosses its edge.
pub(super) fn aim_at(
    bends: &Bends,
    steps: &mut ChainBuffer,
    bundle: &Bundle,
    face: &Face,
    target: FacePoint,
) -> (f64, Via) {
    let ([left, right], target) = (&bundle.siblings, target.in_frame(face, bundle.edge));
    let side = face.side(bundle.edge);
    let tolerance = lesser(TARGET_TOLERANCE * side.len, NEEDLE_TOLERANCE * side.apex.y);
    let aimed = match [left.miss(target), right.miss(target)] {
        [miss, _] if miss >= 0.0 => AimedPath::turning(left, target, bundle.weight),
        [_, miss] if miss <= 0.0 => AimedPath::turning(right, target, bundle.weight),
        misses => aim_between(bends, steps, bundle, target, misses, tolerance),
    };
    (aimed.cost, bundle.via(aimed.u, aimed.s))
}

/// Finds the ray through a `target` that lies between the siblings, to within `tolerance`. `misses` holds the
/// signed distance by which each sibling misses the target.
#[inline(always)]
pub(super) fn aim_between(
    bends: &Bends,
    steps: &mut ChainBuffer,
    bundle: &Bundle,
    target: DVec2,
    misses: [f64; 2],
    tolerance: f64,
) -> AimedPath {
    let [left, right] = &bundle.siblings;
    let (found, from, cost) = match bundle.spread {
        Spread::Parallel => {
            let t = misses[0] / (misses[0] - misses[1]);
            let between = |a: f64, b: f64| a + t * (b - a);
            let s = between(left.s, right.s);
            let cost =
                between(left.cost, right.cost) + bundle.weight * left.direction.dot(target - DVec2::X * s);
            let u = between(left.u, right.u);
            return AimedPath { u, refined_u: u, s, direction: left.direction, cost };
        }
        Spread::Fan => (None, bundle.transform.origin, bends.chain(bundle.bend, steps).source.cost),
        Spread::Refracted => {
            let chain = bends.chain(bundle.bend, steps);
            let seen_from_bend = bundle.transform.point_back(target);
            let (ray, refined_u) = find_ray(
                [left.u, right.u],
                misses,
                tolerance,
                #[inline(always)]
                |u| {
                    let ray = chain.trace(u);
                    (ray, ray.miss(seen_from_bend))
                },
            );
            let direction = bundle.transform.direction(ray.direction);
            let is_wide =
                ray.miss(seen_from_bend).abs() > greater(tolerance, WIDE_MISS * seen_from_bend.y.abs());
            if is_wide && lesser(direction.y, ray.direction.y) > SHALLOW && chain.grazes(ray.u) {
                return AimedPath::beside(&ray, bundle, target);
            }
            // After a near miss, the ray's own direction is more accurate than that of the line to the
            // target. A needle would magnify the difference.
            let found = (ray.u, refined_u, (!is_wide).then_some(direction));
            (Some(found), bundle.transform.point(ray.position()), ray.cost)
        }
    };
    // Going straight from the last bend is a real path, and by Fermat's principle its excess
    // cost is only second order in the miss.
    let distance = from.distance(target);
    let line = if distance > 0.0 { (target - from) / distance } else { left.direction };
    let (u, refined_u, direction) = found.unwrap_or_else(|| {
        let u = bundle.fan_parameter(line);
        (u, u, None)
    });
    AimedPath {
        u,
        refined_u,
        s: within(target.x - target.y * line.x / greater(line.y, f64::MIN_POSITIVE), left.s, right.s),
        direction: direction.unwrap_or(line),
        cost: cost + bundle.weight * distance,
    }
}

/// The ray whose error is within `tolerance` of zero, given errors of opposite sign at two `u`s;
/// and the `u` that would have been tried next.
///
/// This is the secant method with the Anderson-Björck correction, and bisection if that stalls.
#[inline(always)]
pub(super) fn find_ray(
    bracket: [f64; 2],
    errors: [f64; 2],
    tolerance: f64,
    evaluate: impl Fn(f64) -> (Ray, f64),
) -> (Ray, f64) {
    let ([mut far, mut near], [mut far_error, mut near_error]) = (bracket, errors);
    let mut step = 0;
    loop {
        step += 1;
        let (low, high) = (lesser(far, near), greater(far, near));
        let mut u = near - near_error * (near - far) / (near_error - far_error);
        if !(u > low && u < high) || (step > PURE_SECANT_STEPS && step % 3 == 0) {
            u = 0.5 * (low + high);
        }
        let (ray, error) = evaluate(u);
        if error.abs() <= tolerance || u <= low || u >= high || step == MOST_STEPS {
            // Two errors that are much alike may differ only by rounding, and so give no slope to go by.
            let has_slope = (error - near_error).abs() > error.abs();
            let refined = u - error * (u - near) / (error - near_error);
            return (ray, if has_slope && (low..=high).contains(&refined) { refined } else { u });
        }
        if (error < 0.0) == (near_error < 0.0) {
            let shrink = 1.0 - error / near_error;
            far_error *= if shrink > 0.0 { shrink } else { 0.5 };
        } else {
            (far, far_error) = (near, near_error);
        }
        (near, near_error) = (u, error);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_root_within_rounding_of_a_sibling_is_refined_to_that_sibling() {
        let ray = |u| Ray { u, s: 0.0, direction: DVec2::Y, cost: 0.0 };
        for error in [1e-15, 1e-15 * (1.0 + 1e-14), 1e-15 * (1.0 + 1e-12)] {
            let (found, refined) = find_ray([0.2, 0.4], [-1.0, error], 1e-7, |u| (ray(u), 1e-15));
            assert!((found.u - 0.4).abs() < 1e-12 && (refined - 0.4).abs() < 1e-12, "{refined}");
        }
    }
}
