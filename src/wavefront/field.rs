//! A finished wave with its bundles indexed by face, from which the exact cost of any point can be computed.

use std::ops::Range;

use glam::DVec3;
use rustc_hash::FxHashMap;

use super::aim::aim_at;
use super::bend::Via;
use super::bundle::Bundle;
use super::emit::straight_cost;
use super::greater;
use super::labels::State;
use super::line::Line;
use super::links::{SearchDirection, run_of};
use super::queue::Queue;
use super::ray::Ray;
use super::targets::BestArrival;
use super::trace_back::Tracer;
use super::wave::{Map, Memory, Wave};
use crate::subdivision::{FaceId, FacePoint, Located, VertexId};

/// What a wave keeps for a field.
#[derive(Debug, Default)]
pub(super) struct FieldRecord {
    /// Each bundle, as it was when it entered its face.
    pub bundles: Vec<Bundle>,
    /// The origins and the far ends of links, in each face that touches them.
    pub point_sources: Vec<BestArrival>,
    pub expanded: Vec<VertexId>,
    /// For each face, a range of `order`. The entries of `order` are indices into `bundles`.
    by_face: FxHashMap<FaceId, Range<usize>>,
    order: Vec<usize>,
}

impl FieldRecord {
    pub fn clear(&mut self) {
        self.bundles.clear();
        self.point_sources.clear();
        self.expanded.clear();
        self.by_face.clear();
    }
}

impl Memory {
    /// Readies a finished wave for a [`Field`] to read.
    pub fn index_field(&mut self) {
        let FieldRecord { bundles, point_sources, by_face, order, .. } = &mut self.record;
        bundles.iter().for_each(|bundle| by_face.entry(bundle.edge.face()).or_insert(0..0).end += 1);
        let mut total = 0;
        for run in by_face.values_mut() {
            (*run, total) = (total..total, total + run.end);
        }
        order.resize(total, 0);
        for (index, bundle) in bundles.iter().enumerate() {
            let run = by_face.entry(bundle.edge.face()).or_insert(0..0);
            (order[run.end], run.end) = (index, run.end + 1);
        }
        point_sources.sort_by_key(|source| source.point.face);
        self.queue = Queue::default();
        if self.is_compacted {
            self.compact();
            self.bends.shrink_to_fit();
            self.crossings = Vec::new();
        }
    }

    /// Moves the labels into a new, otherwise empty `Memory`. They are worth reusing because they are slow to
    /// allocate and their size is bounded by the number of vertices.
    pub fn take_labels(&mut self) -> Self {
        let mut fresh = Self::default();
        std::mem::swap(&mut fresh.labels, &mut self.labels);
        fresh
    }
}

fn offer(best: &mut Option<BestArrival>, point: FacePoint, (cost, via): (f64, Via)) {
    if best.is_none_or(|best| cost < best.cost) {
        *best = Some(BestArrival { cost, point, via });
    }
}

/// The unit direction of a line's first segment; zero if it has none.
pub(crate) fn first_direction(line: &Line) -> DVec3 {
    match line.points[..] {
        [first, second, ..] => (second - first).normalize_or_zero(),
        _ => DVec3::ZERO,
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Field<'a> {
    pub map: Map<'a>,
    pub memory: &'a Memory,
}

impl<'a> Field<'a> {
    pub(super) fn bundles_in(self, face: FaceId) -> impl Iterator<Item = &'a Bundle> {
        let record = &self.memory.record;
        record.order[record.by_face.get(&face).cloned().unwrap_or_default()]
            .iter()
            .map(|&index| &record.bundles[index])
    }

    /// The points of a face from which paths start in a straight line: origins, link exits and expanded
    /// corners.
    pub(super) fn point_sources_in(self, face: FaceId) -> impl Iterator<Item = BestArrival> {
        let corners = face.sides().into_iter().filter_map(move |edge| {
            let (vertex, labels) = (self.map.view.side(edge).origin, &self.memory.labels);
            (labels.is_known(vertex) && labels[vertex].state == State::Expanded).then(|| BestArrival {
                cost: labels[vertex].cost,
                point: FacePoint::on_edge(edge, 0.0),
                via: Via::Vertex(vertex),
            })
        });
        run_of(&self.memory.record.point_sources, face, |source| source.point.face)
            .iter()
            .copied()
            .chain(corners)
    }

    /// Every face that the wave reached, sorted.
    pub fn faces(self) -> Vec<FaceId> {
        let record = &self.memory.record;
        let unrecorded = if self.memory.is_compacted { self.map.view.vertices.len() } else { 0 };
        let reached =
            (0..unrecorded).map(VertexId::new).filter(|&it| self.memory.labels.cost(it).is_finite());
        let vertices = record.expanded.iter().copied().chain(reached);
        let fans = vertices.flat_map(|vertex| self.map.view.fan(vertex)).map(|edge| edge.face());
        let entered = record.by_face.keys().copied();
        let mut faces =
            Vec::from_iter(entered.chain(record.point_sources.iter().map(|s| s.point.face)).chain(fans));
        faces.sort_unstable();
        faces.dedup();
        faces
    }

    /// Begins this field's wave again in other memory, to stop at a cost of `budget`.
    pub fn begin_again<'b>(self, memory: &'b mut Memory, budget: f64) -> Wave<'b>
    where
        'a: 'b,
    {
        let mut wave = Wave { map: self.map, memory };
        wave.begin_field(&self.memory.origins, self.memory.flow, budget);
        wave
    }

    /// The cost of `end`, interpolated between the corners of its face. This needs no bundles.
    pub fn interpolated_cost(self, end: Located) -> f64 {
        let point = self.map.view.point_at(end.location);
        let face = self.map.view.face(point.face);
        let corners = face.sides.iter().zip(point.barycentric).filter(|&(_, share)| share > 0.0);
        let between = corners.map(|(side, share)| share * self.memory.labels.cost(side.origin)).sum();
        let sources = self.point_sources_in(point.face);
        sources.map(|source| source.cost + straight_cost(face, source.point, point)).fold(between, f64::min)
    }

    /// The cheapest path to `end`, if the wave came there. The wave must not have been compacted.
    pub fn ending(self, end: Located, tracer: &mut Tracer) -> Option<BestArrival> {
        let mut best: Option<BestArrival> = None;
        self.map.view.for_each_touching(end.location, |point| {
            let face = self.map.view.face(point.face);
            for source in self.point_sources_in(point.face) {
                offer(&mut best, point, (source.cost + straight_cost(face, source.point, point), source.via));
            }
            // Each sibling gives a linear lower bound on the bundle's cost at the point. That rules out most
            // bundles without aiming.
            let frames = point.face.sides().map(|edge| point.in_frame(face, edge));
            for bundle in self.bundles_in(point.face) {
                let (target, [left, right]) = (frames[bundle.edge.corner()], &bundle.siblings);
                let lower_bound =
                    |ray: &Ray| ray.cost + face.weight * ray.direction.dot(target - ray.position());
                if best.is_none_or(|best| greater(lower_bound(left), lower_bound(right)) < best.cost) {
                    offer(
                        &mut best,
                        point,
                        aim_at(&self.memory.bends, &mut tracer.steps, bundle, face, point),
                    );
                }
            }
        });
        best
    }

    /// Traces back the whole path of `ending`. Also returns the index of its origin.
    pub fn trace(self, ending: BestArrival, end: DVec3, tracer: &mut Tracer) -> (&Line, usize) {
        tracer.trace(self.map, self.memory, ending, end, usize::MAX)
    }

    /// The unit direction in which travel along the path of `ending` begins.
    pub fn direction(self, ending: BestArrival, end: DVec3, tracer: &mut Tracer) -> DVec3 {
        // If the wave ran from the goals, tracing back begins where travel does and can stop early. The first
        // segment is final once there is a third point, since collinear segments are merged.
        let enough = if self.memory.flow == SearchDirection::FromGoal { 3 } else { usize::MAX };
        first_direction(tracer.trace(self.map, self.memory, ending, end, enough).0)
    }
}
