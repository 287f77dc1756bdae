//! Traces a path back through the search's records, and turns it into points.

use glam::{DVec2, DVec3};

use super::bend::{Chain, ChainBuffer, Crossing, CrossingId, SourceShape, Via};
use super::cross::{Exit, exit_frame};
use super::labels::Arrival;
use super::line::{Line, STRAIGHT};
use super::links::SearchDirection;
use super::ray::{Ray, RigidTransform};
use super::targets::BestArrival;
use super::wave::{Map, Memory};
use super::within;
use crate::subdivision::{FacePoint, HalfEdgeId, View};

/// Sines are computed from cosines, so a sine this small has only four accurate digits.
const LEAST_SURE_SINE: f64 = 1e-6;
/// Points closer than this fraction of the largest coordinate differ only by rounding, and are merged.
const POINT_ROUNDING: f64 = 16.0 * f64::EPSILON;

/// Buffers for tracing back, kept between searches.
#[derive(Debug, Default)]
pub(crate) struct Tracer {
    pub(super) steps: ChainBuffer,
    builder: LineBuilder,
}

#[derive(Debug, Default)]
struct LineBuilder {
    line: Line,
    /// A ray as it left each of its bends, and whether it had grazed an edge by then.
    departures: Vec<(Ray, bool)>,
    /// The edges between two bends, last first. Each has the transform from the earliest edge's frame to its
    /// own.
    corridor: Vec<(HalfEdgeId, RigidTransform)>,
}

impl Tracer {
    /// The best path of a search for a route and the number of its goal, if there is one.
    pub fn trace_best(&mut self, map: Map<'_>, memory: &Memory) -> Option<(&Line, usize)> {
        let (ending, goal) = memory.best?;
        Some((self.trace(map, memory, ending, goal.position, usize::MAX).0, goal.index))
    }

    /// The path that was traced last.
    pub fn line(&self) -> &Line {
        &self.builder.line
    }

    /// The path that the wave took to `end`, in the order of travel, and the number of its origin.
    /// It may stop short once it has `enough` points.
    pub fn trace(
        &mut self,
        map: Map<'_>,
        memory: &Memory,
        ending: BestArrival,
        end: DVec3,
        enough: usize,
    ) -> (&Line, usize) {
        let (Map { view, links, .. }, builder) = (map, &mut self.builder);
        let magnitude = view.triangle(ending.point.face)[0].abs().max(memory.origins[0].1.position.abs());
        builder.line.restart(end, POINT_ROUNDING * magnitude.max_element());

        let last_leg =
            |ending: BestArrival| (ending.via, Some(ending.point), view.face(ending.point.face).weight);
        let (mut via, mut target, mut weight) = last_leg(ending);
        let origin = loop {
            match via {
                _ if builder.line.points.len() >= enough => break 0,
                Via::Origin(index) => {
                    let (number, origin) = memory.origins[index as usize];
                    builder.line.prepend_exactly(origin.position, weight);
                    break number;
                }
                Via::Link(directed_link) => {
                    let ([entrance, exit], link) = (links.ends(directed_link), links.link(directed_link));
                    builder.line.prepend_exactly(exit.position, weight);
                    builder.line.prepend_jump(entrance.position, link.link, link.cost);
                    (via, target, weight) =
                        last_leg(memory.entrances.get(directed_link).expect("a link is entered first"));
                }
                Via::Vertex(vertex) => {
                    builder.line.prepend(view.vertex(vertex).position, weight);
                    match memory.labels.arrival(vertex) {
                        Arrival::Source(earlier) => via = earlier,
                        Arrival::Across { opposite, via: earlier, .. } => {
                            (via, weight) = (earlier, view.face(opposite.face()).weight);
                            target = Some(FacePoint::on_edge(opposite.previous(), 0.0));
                        }
                    }
                }
                Via::Ray { bend, crossing, u, s } => {
                    let from = point_on(view, memory.crossings[crossing.index()].edge, s);
                    let paid = target.take().map_or(weight, |to| leg_weight(view, from, to));
                    builder.line.prepend(view.position(from), paid);
                    let chain = memory.bends.chain(bend, &mut self.steps);
                    (via, weight) = builder.follow_ray_back(view, &memory.crossings, &chain, crossing, u, s);
                }
            }
        };
        if memory.flow == SearchDirection::FromStart {
            builder.line.reverse();
        }
        (&builder.line, origin)
    }
}

impl LineBuilder {
    /// Follows ray `u` back to its source, from `s` on the edge of `crossing`. Returns the point before the
    /// source, and the weight paid from that point.
    fn follow_ray_back(
        &mut self,
        view: &View,
        crossings: &[Crossing],
        chain: &Chain<'_>,
        mut crossing: CrossingId,
        u: f64,
        mut s: f64,
    ) -> (Via, f64) {
        let (mut ray, mut has_grazed) = (chain.source.ray(u), false);
        self.departures.clear();
        for refraction in chain.refractions.iter().rev() {
            ray = refraction.bend(&ray);
            has_grazed |= refraction.was_grazed_by(&ray);
            self.departures.push((ray, has_grazed));
        }
        for (i, refraction) in chain.refractions.iter().enumerate() {
            // Replaying a grazing ray is less exact than going back from a known point.
            let (replayed, has_grazed) = self.departures[chain.refractions.len() - 1 - i];
            let departure = if crossing == refraction.crossing {
                s
            } else if has_grazed && replayed.direction.y > LEAST_SURE_SINE {
                let to = self.unfold(view, crossings, [refraction.crossing, crossing], s);
                within(to.x - to.y * replayed.direction.x / replayed.direction.y, 0.0, refraction.len)
            } else {
                replayed.s
            };
            let edge = crossings[refraction.crossing.index()].edge;
            let weight = view.face(edge.face()).weight;
            self.add_folds(view, crossings, [refraction.crossing, crossing], DVec2::X * departure, s, weight);
            self.line.prepend(view.position(point_on(view, edge, departure)), weight);
            (crossing, s) = (refraction.crossing, departure);
        }
        let (source, span) = (chain.source, [CrossingId::NONE, crossing]);
        match source.shape {
            SourceShape::Point { position } => {
                self.add_folds(view, crossings, span, position, s, source.weight);
                (source.via, source.weight)
            }
            SourceShape::Critical { edge, slope, .. } => {
                self.add_folds(view, crossings, span, DVec2::X * u, s, source.weight);
                self.line.prepend(view.position(point_on(view, edge, u)), source.weight);
                (source.via, slope.abs())
            }
        }
    }

    /// Adds a point on each edge that a straight stretch crosses, unless the ground is level.
    /// It runs from `from`, in the frame of its first crossing, to `s` on its last.
    fn add_folds(
        &mut self,
        view: &View,
        crossings: &[Crossing],
        span: [CrossingId; 2],
        from: DVec2,
        s: f64,
        weight: f64,
    ) {
        if view.is_flat() {
            return;
        }
        let to = self.unfold(view, crossings, span, s);
        let mut progress = 1.0;
        for (edge, transform) in &self.corridor[1..] {
            let (from, to) = (transform.point(from), transform.point(to));
            progress = within(from.y / (from.y - to.y), 0.0, progress);
            self.line.prepend(view.position(point_on(view, *edge, from.lerp(to, progress).x)), weight);
        }
    }

    /// Unfolds the faces between two crossings into one plane, filling `corridor`. Returns the point at `s`
    /// on the last edge, in the frame of the first.
    fn unfold(
        &mut self,
        view: &View,
        crossings: &[Crossing],
        [first, last]: [CrossingId; 2],
        s: f64,
    ) -> DVec2 {
        self.corridor.clear();
        let mut at = last;
        while at != CrossingId::NONE {
            self.corridor.push((crossings[at.index()].edge, RigidTransform::IDENTITY));
            at = if at == first { CrossingId::NONE } else { crossings[at.index()].previous };
        }
        for i in (1..self.corridor.len()).rev() {
            let ((edge, transform), next) = (self.corridor[i], self.corridor[i - 1].0);
            let exit = if view.side(next).twin == edge.previous() { Exit::Left } else { Exit::Right };
            self.corridor[i - 1].1 = transform.then(&exit_frame(view.face(edge.face()), edge, exit));
        }
        self.corridor[0].1.point_back(DVec2::X * s)
    }
}

fn point_on(view: &View, edge: HalfEdgeId, s: f64) -> FacePoint {
    let t = match s / view.side(edge).len {
        t if t < STRAIGHT => 0.0,
        t if t > 1.0 - STRAIGHT => 1.0,
        t => t,
    };
    FacePoint::on_edge(edge, t)
}

/// The weight of a straight leg within one face. A leg along a side pays that edge's weight.
fn leg_weight(view: &View, from: FacePoint, to: FacePoint) -> f64 {
    let face = view.face(from.face);
    let along = from.face.sides().into_iter().find(|&edge| from.lies_on(edge) && to.lies_on(edge));
    along.map_or(face.weight, |edge| face.edge_weight(edge))
}
