//! Where rays begin: at the start, at a vertex, and along a critical segment.

use glam::DVec2;

use super::bend::{Bend, CrossingId, RaySource, SourceShape, Via, fan_parameter};
use super::bundle::{Bundle, Spread};
use super::cross::NEGLIGIBLE;
use super::labels::{Arrival, State};
use super::ray::{Ray, RigidTransform, heading, seen_along};
use super::shadow::{Sector, all_round, is_only_tie_angle, less_tie_angle, shadow};
use super::targets::BestArrival;
use super::wave::{Purpose, Wave};
use super::{both, greater, within};
use crate::subdivision::{Face, FacePoint, HalfEdgeId, Location, VertexId};

/// The cost of going straight between two points of `face`.
pub(super) fn straight_cost(face: &Face, from: FacePoint, to: FacePoint) -> f64 {
    let edge = from.face.sides()[0];
    face.weight * from.in_frame(face, edge).distance(to.in_frame(face, edge))
}

impl Wave<'_> {
    /// Emits rays in every direction, from an origin or the exit of a link.
    pub(super) fn emit_all_round(&mut self, start: Location, cost: f64, via: Via) {
        let view = self.map.view;
        match start {
            Location::Vertex(vertex) => {
                view.coincident(vertex).for_each(|vertex| self.seed(vertex, cost, via))
            }
            _ => view.for_each_touching(start, |point| self.emit_from_face_point(point, cost, via)),
        }
    }

    pub(super) fn emit_from_face_point(&mut self, start: FacePoint, cost: f64, via: Via) {
        let face = self.map.view.face(start.face);
        if self.memory.purpose == Purpose::Field {
            self.memory.record.point_sources.push(BestArrival { cost, point: start, via });
        }
        self.reach_targets_straight(start, cost, via);
        for opposite in start.face.sides() {
            let offset = face.side(opposite).apex - start.in_frame(face, opposite);
            let corner = face.side(opposite.previous()).origin;
            self.ensure_label(corner);
            self.relax(corner, cost + face.weight * offset.length(), || Arrival::Across {
                opposite,
                direction: offset.normalize(),
                via,
            });
        }
        for edge in start.face.sides() {
            let (side, position) = (face.side(edge), start.in_frame(face, edge));
            if side.is_border() {
                continue;
            }
            if !start.lies_on(edge) {
                self.emit_fan(edge, position, [0.0, side.len], cost, via);
            } else if side.beyond_weight < face.weight {
                for sign in [-1.0, 1.0] {
                    self.emit_critical(edge, position.x, sign, cost, via);
                }
            }
        }
    }

    pub(super) fn expand(&mut self, vertex: VertexId) {
        let label = &mut self.memory.labels[vertex];
        if label.state != State::Waiting {
            return;
        }
        label.state = State::Expanded;
        let (view, cost) = (self.map.view, label.cost);
        let (near_target, on_needle) = (label.near_target, label.on_needle);
        self.memory.work += 1;
        if self.memory.purpose == Purpose::Field {
            self.memory.record.expanded.push(vertex);
        }
        if near_target {
            for edge in view.fan(vertex) {
                self.reach_targets_straight(FacePoint::on_edge(edge, 0.0), cost, Via::Vertex(vertex));
            }
        }
        // Rays may be lost next to a needle or a negligible face, so a vertex there emits in every direction.
        // The factor of 2 errs toward treating a face as negligible.
        let is_negligible =
            |edge: HalfEdgeId| view.face(edge.face()).crossing_cost() < 2.0 * NEGLIGIBLE * cost;
        let replaces_rays =
            on_needle || (cost > self.memory.extreme_cost && view.fan(vertex).any(is_negligible));
        let is_all_round = (self.is_greedy() && self.expand_greedily(vertex)) || replaces_rays;
        let sectors = match self.memory.labels.arrival(vertex) {
            Arrival::Across { opposite, direction, .. } if self.pruning().by_shadow && !is_all_round => {
                shadow(view, vertex, opposite, direction)
            }
            _ => [Some(all_round(view, vertex)), None],
        };
        if self.memory.stops_at_pivots && self.stops_at(vertex, &sectors) {
            return;
        }
        for sector in sectors.into_iter().flatten() {
            self.sweep(sector, cost, Via::Vertex(vertex));
        }
    }

    fn reach_targets_straight(&mut self, from: FacePoint, cost: f64, via: Via) {
        let face = self.map.view.face(from.face);
        self.reach_targets(from.face, |_, _, to| (cost + straight_cost(face, from, to), via));
    }

    fn sweep(&mut self, sector: Sector, cost: f64, via: Via) {
        let mut edge = sector.edge;
        for step in 0..=sector.steps {
            let limits = [sector.from.filter(|_| step == 0), sector.to.filter(|_| step == sector.steps)];
            self.emit_from_corner(edge, limits, cost, via);
            let Some(next) = self.map.view.anticlockwise(edge) else { return };
            edge = next;
        }
    }

    /// Emits from the origin of `edge` into its face, between two directions or the face's own sides.
    #[inline(always)]
    fn emit_from_corner(&mut self, edge: HalfEdgeId, [from, to]: [Option<DVec2>; 2], cost: f64, via: Via) {
        let face = self.map.view.face(edge.face());
        let (first, far, last) = (face.side(edge), face.side(edge.next()), face.side(edge.previous()));
        self.ensure_label(far.origin);
        self.ensure_label(last.origin);
        // Each edge is relaxed once, from its cheaper face, so that the weight paid along it is the weight of
        // the face that the arrival records.
        if from.is_none() && face.weight <= first.beyond_weight {
            let arrival = || Arrival::along_side(face, edge.previous(), true, via);
            self.relax(far.origin, cost + face.weight * first.len, arrival);
            if face.weight < first.beyond_weight && !first.is_border() {
                self.emit_critical(first.twin, first.len, -1.0, cost, via);
            }
        }
        if to.is_none() && face.weight < last.beyond_weight {
            self.relax(last.origin, cost + face.weight * last.len, || {
                Arrival::along_side(face, edge, false, via)
            });
            if !last.is_border() {
                self.emit_critical(last.twin, 0.0, 1.0, cost, via);
            }
        }
        if far.is_border() {
            return;
        }
        if is_only_tie_angle(face, edge, from, to) {
            return;
        }
        let Some([from, to]) = self.beyond_critical_angles(edge, from, to) else { return };
        let landing = |direction: DVec2| {
            let direction = seen_along((DVec2::new(first.len, 0.0) - first.apex) / far.len, direction);
            within(far.len - far.apex.x + far.apex.y * direction.x / greater(direction.y, 0.0), 0.0, far.len)
        };
        self.emit_fan(
            edge.next(),
            far.apex,
            [to.map_or(0.0, landing), from.map_or(far.len, landing)],
            cost,
            via,
        );
    }

    /// Narrows a corner's range of directions, and returns `None` if none is left. A ray that starts too
    /// close to a side with cheaper ground beyond it costs more than running along that side and leaving at
    /// the critical angle.
    #[inline(always)]
    fn beyond_critical_angles(
        &self,
        edge: HalfEdgeId,
        mut from: Option<DVec2>,
        mut to: Option<DVec2>,
    ) -> Option<[Option<DVec2>; 2]> {
        let face = self.map.view.face(edge.face());
        let corner = face.corner_direction(edge);
        let critical = |side: HalfEdgeId| {
            let beyond = face.side(side).beyond_weight;
            (beyond < face.weight && self.pruning().by_shadow)
                .then(|| less_tie_angle(heading(beyond / face.weight)))
        };
        if let Some(angle) =
            critical(edge).filter(|&angle| from.is_none_or(|from| from.perp_dot(angle) > 0.0))
        {
            from = Some(angle);
        }
        if let Some(angle) = critical(edge.previous()) {
            let limit = seen_along(angle, corner);
            if limit.y <= 0.0 {
                return None;
            }
            to = Some(to.filter(|to| to.perp_dot(limit) > 0.0).unwrap_or(limit));
        }
        (from.unwrap_or(DVec2::X).perp_dot(to.unwrap_or(corner)) > 0.0).then_some([from, to])
    }

    /// Sends rays from `position`, in the frame of `exit`, through the stretch `span` of its twin.
    #[inline(always)]
    fn emit_fan(&mut self, exit: HalfEdgeId, position: DVec2, span: [f64; 2], cost: f64, via: Via) {
        if span[0] >= span[1] {
            return;
        }
        let face = self.map.view.face(exit.face());
        let (side, weight) = (face.side(exit), face.weight);
        let position = DVec2::new(side.len, 0.0) - position;
        let siblings = both(
            span,
            #[inline(always)]
            |s| {
                let offset = DVec2::new(s, 0.0) - position;
                let distance = offset.length();
                let direction = offset / distance;
                Ray { u: fan_parameter(direction), s, direction, cost: cost + weight * distance }
            },
        );
        self.launch(
            RaySource { shape: SourceShape::Point { position }, cost, weight, via },
            side.twin,
            siblings,
        );
    }

    /// Starts a critical segment. The path runs along `edge` at the weight of the cheaper face beyond it,
    /// from `s` to the end that `sign` points to, and emits parallel rays into the face of `edge`.
    pub(super) fn emit_critical(&mut self, edge: HalfEdgeId, s: f64, sign: f64, cost: f64, via: Via) {
        let face = self.map.view.face(edge.face());
        let side = face.side(edge);
        let span = if sign > 0.0 { [s, side.len] } else { [0.0, s] };
        if span[0] >= span[1] {
            return;
        }
        let slope = sign * side.beyond_weight;
        let shape = SourceShape::Critical { edge, slope, direction: heading(slope / face.weight) };
        let source = RaySource { shape, cost: cost - slope * s, weight: face.weight, via };
        let siblings = both(span, |u| Ray { cost: cost + slope * (u - s), ..source.ray(u) });
        self.launch(source, edge, siblings);
    }

    /// Queues the first bundle of a source, unless the bundle can already be pruned.
    #[inline(always)]
    pub(super) fn launch(&mut self, source: RaySource, edge: HalfEdgeId, siblings: [Ray; 2]) {
        let (transform, spread) = match source.shape {
            SourceShape::Point { position } => {
                (RigidTransform { origin: position, axis: DVec2::X }, Spread::Fan)
            }
            SourceShape::Critical { .. } => (RigidTransform::IDENTITY, Spread::Parallel),
        };
        let bend = self.memory.bends.add(Bend::Source(source));
        let bundle = Bundle {
            siblings,
            transform,
            weight: source.weight,
            edge,
            bend,
            crossing: CrossingId::NONE,
            spread,
        };
        let face = self.map.view.face(edge.face());
        if bundle.is_reflected(face.weight) {
            return;
        }
        let ends = [face.side(edge).origin, face.side(edge.next()).origin];
        if let Some(key) = self.key_unless_pruned(&bundle, ends, face.side(edge).len, face.edge_weight(edge))
        {
            self.memory.queue.push_bundle(key, &bundle);
        }
    }
}
