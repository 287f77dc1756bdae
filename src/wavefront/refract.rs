//! A bundle meets an edge where the weight changes: Snell's law, and critical entry.

use glam::DVec2;

use super::aim::find_ray;
use super::bend::{Bend, RaySource, Refraction, SourceShape, fan_parameter};
use super::bundle::{Bundle, Spread};
use super::labels::Arrival;
use super::ray::{Ray, RigidTransform, heading};
use super::wave::Wave;
use super::{both, within};
use crate::subdivision::SKIMMING;
use crate::subdivision::{Face, FacePoint};

/// A sibling this near to the critical angle counts as on it, so that rounding cannot lose
/// the critical ray between two bundles.
const NEARLY_CRITICAL: f64 = 1e-9;
/// The relative error allowed in the critical ray's direction along the edge.
const CRITICAL_TOLERANCE: f64 = 1e-11;
/// Ground this many times cheaper admits rays in so narrow a range of angles that rounding may lose them.
const FAR_CHEAPER: f64 = 1e3;
/// Rays count as entering a face at one point if travel between the siblings costs less than this fraction of
/// the path so far.
const POINT_ENTRY: f64 = 1e-10;
/// A looser [`POINT_ENTRY`] for the cost of moving skimming rays sideways to one starting point.
const SKIMMING_POINT_ENTRY: f64 = 10.0 * POINT_ENTRY;
/// A source on an edge stays this fraction of the edge's length from each end, so that the direction to each
/// end is defined.
const OFF_THE_ENDS: f64 = 1e-9;
/// Widens a fan of skimming rays to overlap its bundle, closing the gap between their starting points.
const FAN_OVERLAP: f64 = 1.01;

impl Bundle {
    /// Whether every ray meets the edge too obliquely to enter the cheaper face beyond.
    #[inline(always)]
    pub(super) fn is_reflected(&self, beyond_weight: f64) -> bool {
        // Parallel rays exactly at the critical angle would run along the edge. They can be dropped, because
        // a path through a vertex costs the same.
        let slack = if self.spread == Spread::Parallel { -CRITICAL_TOLERANCE } else { NEARLY_CRITICAL };
        let limit = beyond_weight * (1.0 + slack);
        let [left, right] = &self.siblings;
        beyond_weight < self.weight
            && (self.weight * left.direction.x > limit || self.weight * right.direction.x < -limit)
    }
}

impl Wave<'_> {
    /// Refracts `bundle` into `face`, and returns whether any of its rays remain.
    pub(super) fn refract(&mut self, bundle: &mut Bundle, face: &Face) -> bool {
        let (side, ratio) = (face.side(bundle.edge), bundle.weight / face.weight);
        let whole = *bundle;
        bundle.siblings = both(whole.siblings, |ray| ray.refracted(ratio));
        if ratio > 1.0 && whole.spread != Spread::Parallel {
            let mut is_cut = false;
            for (index, sign) in [(0, -1.0), (1, 1.0)] {
                if sign * whole.siblings[index].direction.x * ratio > 1.0 - NEARLY_CRITICAL {
                    // Aim slightly past the critical angle. A ray that falls short of it by `e` would leave
                    // the edge at an angle of about `√e`.
                    let along = sign / ratio * (1.0 + 2.0 * CRITICAL_TOLERANCE);
                    let ray = self.critical_ray(&whole, along, side.len);
                    self.run_along_edge(&whole, &ray, sign, face);
                    let is_needle = side.apex.y < SKIMMING * side.len;
                    let last =
                        if is_needle { self.split_off_skimming_rays(&whole, &ray, sign, face) } else { ray };
                    bundle.siblings[index] = last.refracted(ratio);
                    is_cut = true;
                }
            }
            bundle.weight = face.weight;
            let ends = [side.origin, face.side(bundle.edge.next()).origin];
            let [left, right] = &bundle.siblings;
            if face.weight * (right.s - left.s) <= POINT_ENTRY * left.cost
                && self.is_far_cheaper(face, &whole)
            {
                self.emit_from_entry_point(&whole, left, face);
                return false;
            }
            if is_cut && (left.s >= right.s || self.is_dominated(bundle, ends, side.len, face.weight)) {
                return false;
            }
        }
        let refraction = Refraction {
            parent: whole.bend,
            crossing: whole.crossing,
            transform: whole.transform,
            len: side.len,
            weight_before: whole.weight,
            ratio,
        };
        bundle.bend = self.memory.bends.add(Bend::Refraction(refraction));
        (bundle.transform, bundle.weight) = (RigidTransform::IDENTITY, face.weight);
        if bundle.spread == Spread::Fan {
            bundle.spread = Spread::Refracted;
        }
        true
    }

    /// Whether `face` is far cheaper than some ground that the rays of `bundle` have crossed.
    #[cold]
    fn is_far_cheaper(&mut self, face: &Face, bundle: &Bundle) -> bool {
        let chain = self.memory.bends.chain(bundle.bend, &mut self.memory.steps);
        let dearest = chain.refractions.iter().map(|step| step.weight_before).fold(bundle.weight, f64::max);
        dearest > FAR_CHEAPER * face.weight
    }

    /// Starts a new point source where `ray` meets the edge. It emits into `face` in every direction.
    fn emit_from_entry_point(&mut self, bundle: &Bundle, ray: &Ray, face: &Face) {
        let len = face.side(bundle.edge).len;
        let t = within(ray.s / len, OFF_THE_ENDS, 1.0 - OFF_THE_ENDS);
        let cost = ray.cost + face.weight * (t * len - ray.s).abs();
        self.emit_from_face_point(FacePoint::on_edge(bundle.edge, t), cost, bundle.via(ray.u, ray.s));
    }

    /// Replaces the rays next to the `critical` one, which leave the edge at a very shallow angle, with a fan
    /// from one point. It does so only if they leave at nearly the same point. Returns the last ray that
    /// `bundle` keeps.
    #[cold]
    fn split_off_skimming_rays(&mut self, bundle: &Bundle, critical: &Ray, sign: f64, face: &Face) -> Ray {
        let ratio = bundle.weight / face.weight;
        let last = self.critical_ray(bundle, sign * heading(SKIMMING).y / ratio, face.side(bundle.edge).len);
        let steepest = FAN_OVERLAP * last.refracted(ratio).direction.y.min(SKIMMING);
        if steepest == 0.0
            || face.weight * (critical.s - last.s).abs() * SKIMMING > SKIMMING_POINT_ENTRY * critical.cost
        {
            return *critical;
        }
        let sines = if sign > 0.0 { [steepest, 0.0] } else { [0.0, steepest] };
        let siblings = both(sines, |sine| {
            let direction = DVec2::new(sign * heading(sine).y, sine);
            Ray { u: fan_parameter(direction), direction, ..*critical }
        });
        let (shape, via) =
            (SourceShape::Point { position: critical.position() }, bundle.via(critical.u, critical.s));
        self.launch(
            RaySource { shape, cost: critical.cost, weight: face.weight, via },
            bundle.edge,
            siblings,
        );
        last
    }

    /// The ray whose direction along the edge is `along`, or else the nearer sibling.
    fn critical_ray(&mut self, bundle: &Bundle, along: f64, len: f64) -> Ray {
        let [left, right] = &bundle.siblings;
        let errors = [left.direction.x - along, right.direction.x - along];
        if errors[0] >= 0.0 {
            return *left;
        }
        if errors[1] <= 0.0 {
            return *right;
        }
        let chain = self.memory.bends.chain(bundle.bend, &mut self.memory.steps);
        let leaving = if bundle.spread == Spread::Fan {
            chain.trace(bundle.fan_parameter(heading(along)))
        } else {
            find_ray([left.u, right.u], errors, CRITICAL_TOLERANCE * along.abs(), |u| {
                let ray = chain.trace(u);
                (ray, bundle.transform.direction(ray.direction).x - along)
            })
            .0
        };
        let ray = leaving.advance(&bundle.transform, len, bundle.weight);
        Ray { s: within(ray.s, left.s, right.s), ..ray }
    }

    /// Travels along the edge of the cheaper `face`, from where `ray` meets it to the end that `sign` points
    /// to. That whole segment emits parallel rays back into the dearer face.
    fn run_along_edge(&mut self, bundle: &Bundle, ray: &Ray, sign: f64, face: &Face) {
        let (edge, via) = (bundle.edge, bundle.via(ray.u, ray.s));
        let side = face.side(edge);
        let (opposite, run) =
            if sign > 0.0 { (edge.previous(), side.len - ray.s) } else { (edge.next(), ray.s) };
        let end = face.side(opposite.previous()).origin;
        self.relax(end, ray.cost + face.weight * run, || {
            Arrival::along_side(face, opposite, sign > 0.0, via)
        });
        self.emit_critical(side.twin, side.len - ray.s, -sign, ray.cost, via);
    }
}
