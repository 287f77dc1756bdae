//! A bundle crosses a face, and splits at the far corner.

use glam::DVec2;

use super::aim::{Shot, aim_at, aim_between};
use super::bend::CrossingId;
use super::bundle::Bundle;
use super::labels::{Arrival, State};
use super::ray::{GRAZING, Placement, Ray};
use super::wave::{Purpose, Wave};
use super::{both, greater, lesser};
use crate::subdivision::{Face, HalfEdgeId, VertexId};

/// Ties go to the bundle: a rival must win by this factor.
const RIVAL_HANDICAP: f64 = 1.0 + 1e-11;
/// A ray through a corner may miss by this share of the room that it has there.
const CORNER_TOLERANCE: f64 = 1e-7;
/// Below this share of the edge, that tolerance would be lost in rounding.
const LEAST_ROOM: f64 = 1e-8;
/// A path that turns by a greater sine than this, to reach a corner, is not lost in rounding: another is cheaper.
const CLEAR_TURN: f64 = 1e-2;
/// Raises the cost of such a path, so that one that only ties with it still counts as better.
const TURN_HANDICAP: f64 = 1.0 + 1e-9;
/// A face that costs less than this share of the path so far is negligible. Rays in it would all tie, and so multiply
/// without end. Its corners stand in for them.
pub(super) const NEGLIGIBLE: f64 = 2e-10;
/// In a face this thin, a bundle's history is searched for a loop, so far back.
const SPIKE: f64 = 1e-2;
const LONGEST_LOOP: usize = 256;

/// One of the two far sides of the face being crossed.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Exit {
    Left,
    Right,
}

/// Leads from the frame of `entry` to that of the twin of the side that `exit` names.
#[inline(always)]
pub(super) fn exit_frame(face: &Face, entry: HalfEdgeId, exit: Exit) -> Placement {
    let base = face.side(entry);
    match exit {
        Exit::Left => Placement::into_frame(DVec2::ZERO, face.corner_direction(entry)),
        Exit::Right => {
            let axis = (DVec2::new(base.len, 0.0) - base.apex) / face.side(entry.next()).len;
            // Along a needle's short side, rounding leaves this off unit length, which would scale every cost.
            Placement::into_frame(base.apex, axis * (1.5 - 0.5 * axis.length_squared()))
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
        // The labels may have fallen while it waited.
        if self.is_dominated(&bundle, ends, face.side(bundle.edge).len, face.edge_weight(bundle.edge)) {
            return;
        }
        while let Some(key) = self.cross(&mut bundle) {
            if key > self.memory.queue.least_key() {
                return self.memory.queue.give_way(key, &bundle);
            }
            self.memory.current_key = key;
        }
    }

    /// Turns `bundle` into its more promising child and returns that one's key, having queued any other.
    #[inline(always)]
    fn cross(&mut self, bundle: &mut Bundle) -> Option<f64> {
        self.memory.work += 1;
        let (edge, face) = (bundle.edge, self.map.view.face(bundle.edge.face()));
        bundle.crossing = self.add_crossing(edge, bundle.crossing);
        if bundle.weight != face.weight && !self.refract(bundle, face) {
            return None;
        }
        if self.memory.work > self.memory.usual_work && self.has_circled(bundle, face) {
            return None;
        }
        if self.memory.purpose == Purpose::Field {
            self.memory.kept.bundles.push(*bundle);
        }
        let (side, apex) = (face.side(edge), face.side(edge.previous()).origin);
        self.meet(apex);
        if self.memory.labels[apex].near_target {
            self.aim_at_targets(bundle, face);
        }

        let [left, right] = &bundle.siblings;
        // The corners may be reached a little more cheaply, and must still count as lopsided.
        if left.cost > 2.0 * self.memory.lopsided_cost && face.crossing_cost() < NEGLIGIBLE * left.cost {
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
        // A miss moves the ray's landing most on a side that it nearly runs along.
        let to_sides =
            [left.s * left.direction.y - misses[0], (side.len - right.s) * right.direction.y + misses[1]];
        let room = greater(lesser(side.apex.y, lesser(to_sides[0], to_sides[1])), LEAST_ROOM * side.len);
        let shot = aim_between(
            &self.memory.bends,
            &mut self.memory.steps,
            bundle,
            side.apex,
            misses,
            CORNER_TOLERANCE * room,
        );
        self.reach_corner(bundle, &shot, apex);
        let mut other = *bundle;
        let other_key = self.leave(&mut other, face, Exit::Left, Some(&shot));
        let key = self.leave(bundle, face, Exit::Right, Some(&shot));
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

    /// Whether `bundle` has crossed this edge before, and met no cheaper ground since: walking along it is as good.
    ///
    /// Rays can circle a thin spike almost for ever, and the corners are too far away to beat them.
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

    /// Offers the corner that the whole bundle passes a path from the nearest ray, which misses it by `miss`.
    #[inline(always)]
    fn pass_corner(&mut self, bundle: &Bundle, nearest: &Ray, miss: f64, corner: DVec2, vertex: VertexId) {
        let (label, offset) = (&mut self.memory.labels[vertex], corner - nearest.position());
        if !is_cheaper(nearest.cost, bundle.weight, offset, label.cost) {
            return;
        }
        let distance = offset.length();
        if label.on_needle
            || miss.abs() < CLEAR_TURN * distance
            || nearest.cost + bundle.weight * distance > self.memory.lopsided_cost
        {
            return self.reach_corner(bundle, &Shot::turning(nearest, corner, bundle.weight), vertex);
        }
        let bound = (nearest.cost + bundle.weight * distance) * TURN_HANDICAP;
        if bound < label.cost {
            (label.cost, label.state) = (bound, State::Bounded);
        }
    }

    #[inline(always)]
    fn reach_corner(&mut self, bundle: &Bundle, shot: &Shot, vertex: VertexId) {
        self.relax(vertex, shot.cost, || Arrival::Across {
            opposite: bundle.edge,
            direction: shot.direction,
            via: bundle.via(shot.u, shot.s),
        });
    }

    /// Moves `bundle` on to one far side, and returns its key. With `split`, they end at that ray through the apex.
    #[inline(always)]
    fn leave(&mut self, bundle: &mut Bundle, face: &Face, exit: Exit, split: Option<&Shot>) -> Option<f64> {
        let edge = if exit == Exit::Left { bundle.edge.previous() } else { bundle.edge.next() };
        let (base, side) = (face.side(bundle.edge), face.side(edge));
        if side.is_border() {
            return None;
        }
        let base_end = DVec2::new(base.len, 0.0);
        let step = exit_frame(face, bundle.edge, exit);
        let advance = |ray: &Ray| ray.advance(&step, side.len, face.weight);
        let at_apex = |shot: &Shot, s: f64| Ray {
            u: shot.refined_u,
            s,
            direction: step.direction(shot.direction),
            cost: shot.cost,
        };
        let [left, right] = &bundle.siblings;
        let siblings = match (split, exit) {
            (None, _) => [advance(left), advance(right)],
            (Some(shot), Exit::Left) => [advance(left), at_apex(shot, side.len)],
            (Some(shot), Exit::Right) => [at_apex(shot, 0.0), advance(right)],
        };
        let [left, right] = &siblings;
        // No `u` can tell such rays apart, and a path through the edge's first vertex costs the same.
        let runs_along = greater(left.direction.y, right.direction.y) < GRAZING;
        if left.s >= right.s || (runs_along && left.direction.x * right.direction.x > 0.0) {
            return None;
        }

        // The corner across from this side sees all of it. If that beats the nearer sibling, it beats them all.
        let (nearer, far_corner) = if exit == Exit::Left { (left, base_end) } else { (right, DVec2::ZERO) };
        let rival = self.memory.labels[face.side(edge.previous()).origin].cost;
        let offset = nearer.position() - step.point(far_corner);
        if self.pruning().by_far_corner
            && is_cheaper(rival, face.weight, offset, nearer.cost / RIVAL_HANDICAP)
        {
            return None;
        }
        (bundle.siblings, bundle.placement, bundle.edge) =
            (siblings, bundle.placement.then(&step), side.twin);
        if bundle.is_reflected(side.beyond_weight) {
            return None;
        }
        let ends = [face.side(edge.next()).origin, side.origin];
        self.judge(bundle, ends, side.len, face.edge_weight(edge))
    }

    /// The key of a bundle on the edge between `ends`, unless it cannot matter.
    #[inline(always)]
    pub(super) fn judge(
        &mut self,
        bundle: &Bundle,
        ends: [VertexId; 2],
        len: f64,
        edge_weight: f64,
    ) -> Option<f64> {
        if self.is_dominated(bundle, ends, len, edge_weight) {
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
        // Beating the farthest ray beats the rest only if cost climbs no faster than the walk's,
        // so a side that is past the critical angle must wait until it is cut off.
        let beats = |walked: f64, ray: &Ray, sign: f64| {
            (walked * RIVAL_HANDICAP < ray.cost)
                & (sign * bundle.weight * ray.direction.x <= edge_weight * RIVAL_HANDICAP)
        };
        self.pruning().by_edge_ends
            && beats(origin + edge_weight * right.s, right, 1.0)
                | beats(end + edge_weight * (len - left.s), left, -1.0)
    }
}

/// Whether `cost`, and then `offset` at `weight`, comes to less than `limit`; with no square root.
#[inline(always)]
fn is_cheaper(cost: f64, weight: f64, offset: DVec2, limit: f64) -> bool {
    let pool = limit - cost;
    (pool > 0.0) & (weight * weight * offset.length_squared() < pool * pool)
}
