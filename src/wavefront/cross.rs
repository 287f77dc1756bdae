//! A bundle crosses a face, and splits at the far corner.

use glam::DVec2;

use super::aim::{AimedPath, aim_at, aim_between};
use super::bend::CrossingId;
use super::bundle::Bundle;
use super::compaction::is_near_cutoff;
use super::greedy::is_narrow;
use super::labels::{Arrival, State};
use super::ray::{GRAZING, Ray, RigidTransform};
use super::wave::{Purpose, Wave};
use super::{both, greater, lesser};
use crate::subdivision::{Face, HalfEdgeId, VertexId};

/// Another path must be cheaper by this factor to prune a bundle, so that a tie keeps the bundle.
const DOMINANCE_FACTOR: f64 = 1.0 + 1e-11;
/// A ray aimed at a corner may miss by this fraction of the clearance: the least of the face's height and
/// the widths of the two far sides, measured across the rays.
const CORNER_TOLERANCE: f64 = 1e-7;
/// The least clearance, as a fraction of the edge's length. A smaller one would give a tolerance below the
/// rounding error.
const LEAST_CLEARANCE: f64 = 1e-8;
/// If a path must turn by a greater sine than this to reach a corner, the turn is not a rounding error, and
/// some other path to the corner is cheaper.
const CLEAR_TURN: f64 = 1e-2;
/// Raises the cost recorded for a path with a clear turn, so that a path of equal cost still replaces it.
const TURN_COST_FACTOR: f64 = 1.0 + 1e-9;
/// A face is negligible if crossing it costs less than this fraction of the path so far. Rays in such a face
/// would all tie and so multiply without end. The search continues from the face's corners instead.
pub(super) const NEGLIGIBLE: f64 = 2e-10;
/// A bundle is checked for a loop only in a face whose height is at most this fraction of its base.
const SPIKE: f64 = 1e-2;
/// How many earlier crossings the check for a loop looks at.
const LONGEST_LOOP: usize = 256;

/// One of the two far sides of the face being crossed.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Exit {
    Left,
    Right,
}

/// The transform from the frame of `entry` to the frame of the twin of the side that `exit` names.
#[inline(always)]
pub(super) fn exit_frame(face: &Face, entry: HalfEdgeId, exit: Exit) -> RigidTransform {
    let base = face.side(entry);
    match exit {
        Exit::Left => RigidTransform::into_frame(DVec2::ZERO, face.corner_direction(entry)),
        Exit::Right => {
            let axis = (DVec2::new(base.len, 0.0) - base.apex) / face.side(entry.next()).len;
            // On a needle's short side, rounding leaves `axis` off unit length, which would scale every cost.
            // One Newton step normalizes it.
            RigidTransform::into_frame(base.apex, axis * (1.5 - 0.5 * axis.length_squared()))
        }
    }
}

impl Wave<'_> {
    /// Carries `bundle` on from face to face for as long as nothing in the queue is more promising.
    #[inline(always)]
    pub(super) fn follow(&mut self, slot: u32) {
        let mut bundle = self.memory.queue.take_bundle(slot);
        let face = self.map.view.face(bundle.edge.face());
        let ends = [face.side(bundle.edge).origin, face.side(bundle.edge.next()).origin];
        // The costs at the edge's ends may have fallen while the bundle was queued.
        if self.is_dominated(&bundle, ends, face.side(bundle.edge).len, face.edge_weight(bundle.edge)) {
            return;
        }
        while let Some(key) = self.cross(&mut bundle) {
            if key > self.memory.queue.least_key() {
                return self.memory.queue.push_before_pop(key, &bundle);
            }
            self.memory.current_key = key;
        }
    }

    /// Moves `bundle` across its face and returns its new key, or `None` if nothing is left of it. If it
    /// splits, `bundle` becomes the child with the lower key and the other child is queued.
    #[inline(always)]
    fn cross(&mut self, bundle: &mut Bundle) -> Option<f64> {
        self.memory.work += 1;
        let (edge, face) = (bundle.edge, self.map.view.face(bundle.edge.face()));
        bundle.crossing = self.add_crossing(edge, bundle.crossing);
        if bundle.weight != face.weight && !self.refract(bundle, face) {
            return None;
        }
        if self.memory.work > self.memory.loop_check_after && self.has_circled(bundle, face) {
            return None;
        }
        if self.memory.purpose == Purpose::Field
            && (!self.memory.is_compacted || is_near_cutoff(bundle, face, self.memory.cutoff))
        {
            self.memory.record.bundles.push(*bundle);
        }
        let (side, apex) = (face.side(edge), face.side(edge.previous()).origin);
        self.ensure_label(apex);
        if self.memory.labels[apex].near_target {
            self.aim_at_targets(bundle, face);
        }

        let [left, right] = &bundle.siblings;
        // The factor of 2 keeps the corners above `extreme_cost`, even if they are reached a little more
        // cheaply than this ray.
        if left.cost > 2.0 * self.memory.extreme_cost && face.crossing_cost() < NEGLIGIBLE * left.cost {
            self.end_at_corners(bundle, face);
            return None;
        }
        let misses = [left.miss(side.apex), right.miss(side.apex)];
        if misses[0] >= 0.0 {
            self.pass_corner(bundle, left, misses[0], side.apex, apex);
            return self.leave(bundle, face, Exit::Right, None);
        }
        if misses[1] <= 0.0 {
            self.pass_corner(bundle, right, misses[1], side.apex, apex);
            return self.leave(bundle, face, Exit::Left, None);
        }
        // An aiming error moves the ray's landing point most on a side that the ray nearly runs along.
        let to_sides =
            [left.s * left.direction.y - misses[0], (side.len - right.s) * right.direction.y + misses[1]];
        let clearance =
            greater(lesser(side.apex.y, lesser(to_sides[0], to_sides[1])), LEAST_CLEARANCE * side.len);
        let aimed = aim_between(
            &self.memory.bends,
            &mut self.memory.steps,
            bundle,
            side.apex,
            misses,
            CORNER_TOLERANCE * clearance,
        );
        self.reach_corner(bundle, &aimed, apex);
        let mut other = *bundle;
        let other_key = self.leave(&mut other, face, Exit::Left, Some(&aimed));
        let key = self.leave(bundle, face, Exit::Right, Some(&aimed));
        let Some(other_key) = other_key else { return key };
        match key {
            Some(key) if key < other_key => {
                self.memory.queue.push_bundle(other_key, &other);
                return Some(key);
            }
            Some(key) => self.memory.queue.push_bundle(key, bundle),
            None => {}
        }
        *bundle = other;
        Some(other_key)
    }

    #[cold]
    fn aim_at_targets(&mut self, bundle: &Bundle, face: &Face) {
        self.reach_targets(bundle.edge.face(), |bends, steps, target| {
            aim_at(bends, steps, bundle, face, target)
        });
    }

    /// Whether `bundle` has crossed this edge before, with no ground cheaper than the edge in between. If so,
    /// walking along the edge costs no more than the loop.
    ///
    /// Rays can circle a thin spike almost for ever, and the corners are too far away for dominance to prune
    /// them.
    #[cold]
    fn has_circled(&self, bundle: &Bundle, face: &Face) -> bool {
        let side = face.side(bundle.edge);
        if side.apex.y > SPIKE * side.len {
            return false;
        }
        let mut earlier = self.memory.crossings[bundle.crossing.index()].previous;
        for _ in 0..LONGEST_LOOP {
            if earlier == CrossingId::NONE {
                break;
            }
            let crossing = self.memory.crossings[earlier.index()];
            if self.map.view.face(crossing.edge.face()).weight < face.edge_weight(bundle.edge) {
                break;
            }
            if crossing.edge == bundle.edge {
                return true;
            }
            earlier = crossing.previous;
        }
        false
    }

    /// Replaces a bundle with paths from its cheaper sibling to the two ends of its edge.
    #[cold]
    fn end_at_corners(&mut self, bundle: &Bundle, face: &Face) {
        let [left, right] = &bundle.siblings;
        let ray = if left.cost < right.cost { left } else { right };
        let (side, via) = (face.side(bundle.edge), bundle.via(ray.u, ray.s));
        for (opposite, from_end, run) in
            [(bundle.edge.next(), false, ray.s), (bundle.edge.previous(), true, side.len - ray.s)]
        {
            self.relax(face.side(opposite.previous()).origin, ray.cost + face.weight * run, || {
                Arrival::along_side(face, opposite, from_end, via)
            });
        }
    }

    /// Handles a corner that lies outside the bundle. It is offered a path from the `nearest` sibling, which
    /// misses it by `miss`. If that path clearly turns, its cost is usually recorded only as a bound for
    /// pruning.
    #[inline(always)]
    fn pass_corner(&mut self, bundle: &Bundle, nearest: &Ray, miss: f64, corner: DVec2, vertex: VertexId) {
        let (label, offset) = (&mut self.memory.labels[vertex], corner - nearest.position());
        if !is_cheaper(nearest.cost, bundle.weight, offset, label.cost) {
            return;
        }
        let distance = offset.length();
        if label.on_needle
            || miss.abs() < CLEAR_TURN * distance
            || nearest.cost + bundle.weight * distance > self.memory.extreme_cost
        {
            return self.reach_corner(bundle, &AimedPath::turning(nearest, corner, bundle.weight), vertex);
        }
        let bound = (nearest.cost + bundle.weight * distance) * TURN_COST_FACTOR;
        if bound < label.cost {
            (label.cost, label.state) = (bound, State::Bounded);
        }
    }

    #[inline(always)]
    fn reach_corner(&mut self, bundle: &Bundle, aimed: &AimedPath, vertex: VertexId) {
        self.relax(vertex, aimed.cost, || Arrival::Across {
            opposite: bundle.edge,
            direction: aimed.direction,
            via: bundle.via(aimed.u, aimed.s),
        });
    }

    /// Moves `bundle` to one far side of the face and returns its key, or `None` if it is dropped. `split` is
    /// the ray through the apex, if the bundle splits; it replaces the sibling on the other side of the apex.
    #[inline(always)]
    fn leave(
        &mut self,
        bundle: &mut Bundle,
        face: &Face,
        exit: Exit,
        split: Option<&AimedPath>,
    ) -> Option<f64> {
        let edge = if exit == Exit::Left { bundle.edge.previous() } else { bundle.edge.next() };
        let (base, side) = (face.side(bundle.edge), face.side(edge));
        if side.is_border() {
            return None;
        }
        let base_end = DVec2::new(base.len, 0.0);
        let step = exit_frame(face, bundle.edge, exit);
        let advance = |ray: &Ray| ray.advance(&step, side.len, face.weight);
        let at_apex = |aimed: &AimedPath, s: f64| Ray {
            u: aimed.refined_u,
            s,
            direction: step.direction(aimed.direction),
            cost: aimed.cost,
        };
        let [left, right] = &bundle.siblings;
        let siblings = match (split, exit) {
            (None, _) => [advance(left), advance(right)],
            (Some(aimed), Exit::Left) => [advance(left), at_apex(aimed, side.len)],
            (Some(aimed), Exit::Right) => [at_apex(aimed, 0.0), advance(right)],
        };
        let [left, right] = &siblings;
        // Rays that run along the edge cannot be told apart by `u`. They can be dropped, because a path
        // through the vertex that they pass first costs the same.
        let runs_along = greater(left.direction.y, right.direction.y) < GRAZING;
        if left.s >= right.s || (runs_along && left.direction.x * right.direction.x > 0.0) {
            return None;
        }

        // The corner opposite this side has a straight path to every point on the side. If its path is
        // cheaper than the sibling farther from the apex, it is cheaper than every ray.
        let (nearer, far_corner) = if exit == Exit::Left { (left, base_end) } else { (right, DVec2::ZERO) };
        let corner_cost = self.memory.labels[face.side(edge.previous()).origin].cost;
        let offset = nearer.position() - step.point(far_corner);
        if self.pruning().by_far_corner
            && is_cheaper(corner_cost, face.weight, offset, nearer.cost / DOMINANCE_FACTOR)
        {
            return None;
        }
        (bundle.siblings, bundle.transform, bundle.edge) =
            (siblings, bundle.transform.then(&step), side.twin);
        if bundle.is_reflected(side.beyond_weight) {
            return None;
        }
        let ends = [face.side(edge.next()).origin, side.origin];
        self.key_unless_pruned(bundle, ends, side.len, face.edge_weight(edge))
    }

    /// The key of a bundle on the edge between `ends`, or `None` if the bundle is dominated or reaches the
    /// cutoff.
    #[inline(always)]
    pub(super) fn key_unless_pruned(
        &mut self,
        bundle: &Bundle,
        ends: [VertexId; 2],
        len: f64,
        edge_weight: f64,
    ) -> Option<f64> {
        if self.is_dominated(bundle, ends, len, edge_weight) || (self.is_greedy() && is_narrow(bundle, len)) {
            return None;
        }
        let remaining = both(ends, |end| &self.memory.labels[end].remaining);
        self.admit(self.memory.estimator.key(bundle, remaining, len, edge_weight))
    }

    /// Whether walking along the edge from one of its ends beats every ray.
    #[inline(always)]
    pub(super) fn is_dominated(
        &self,
        bundle: &Bundle,
        ends: [VertexId; 2],
        len: f64,
        edge_weight: f64,
    ) -> bool {
        let [left, right] = &bundle.siblings;
        let [origin, end] = both(ends, |end| self.memory.labels[end].cost);
        // A walk that beats the farthest ray beats the rest only if the rays' cost rises along the edge no
        // faster than the walk's. That is false past the critical angle, so such a sibling is not compared
        // until refraction has cut the bundle.
        let beats = |walked: f64, ray: &Ray, sign: f64| {
            (walked * DOMINANCE_FACTOR < ray.cost)
                & (sign * bundle.weight * ray.direction.x <= edge_weight * DOMINANCE_FACTOR)
        };
        self.pruning().by_edge_ends
            && beats(origin + edge_weight * right.s, right, 1.0)
                | beats(end + edge_weight * (len - left.s), left, -1.0)
    }
}

/// Whether `cost + weight * offset.length() < limit`, computed without a square root.
#[inline(always)]
fn is_cheaper(cost: f64, weight: f64, offset: DVec2, limit: f64) -> bool {
    let budget = limit - cost;
    (budget > 0.0) & (weight * weight * offset.length_squared() < budget * budget)
}
