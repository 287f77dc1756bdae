//! Fast marching: a landmark's values in about one visit to each vertex, where an exact wave would be too slow.
//!
//! The values need not be costs. It is enough that they change no faster than cost is paid. They are linear
//! over each face, so that holds if no face's gradient exceeds its weight and no link spans more than its cost.
//! The march aims a little under that limit, and lowers a corner of any face that still comes out too steep.

use std::collections::BinaryHeap;

use glam::DVec2;
use ordered_float::OrderedFloat;

use super::greater;
use super::queue::Keyed;
use super::wave::Map;
use crate::subdivision::{Face, HalfEdgeId, VertexId};

/// The gradient that the march aims for, as a share of the weight. The rest absorbs its error.
const MARCH_GRADIENT: f64 = 0.98;
/// The gradient to which a steep face is lowered. It is under 1 so that the repairs die out.
const REPAIR_GRADIENT: f64 = 0.99;
/// The relative rounding error of a value. It would pass for a steep gradient across a needle.
const VALUE_ROUNDING: f64 = 1e-14;

#[derive(Debug, Default)]
pub(super) struct March {
    values: Vec<f64>,
    /// Whether each vertex has been visited since its value last fell.
    is_settled: Vec<bool>,
    queue: BinaryHeap<Keyed<VertexId>>,
    repairs_left: usize,
    /// The greatest ratio of gradient to weight that was left unrepaired, and at least 1.
    steepest: f64,
}

impl March {
    pub fn begin(&mut self, map: Map<'_>, sources: &[VertexId]) {
        let count = map.view.vertices.len();
        self.values = vec![f64::INFINITY; count];
        self.is_settled = vec![false; count];
        self.queue.clear();
        (self.repairs_left, self.steepest) = (map.limits().repairs_per_vertex * count, 1.0);
        sources.iter().for_each(|&source| self.lower(source, 0.0));
    }

    /// Visits about `work` more vertices, and returns whether the march is over.
    pub fn advance(&mut self, map: Map<'_>, work: usize) -> bool {
        for _ in 0..work.max(1) {
            let Some(Keyed { item, .. }) = self.queue.pop() else { break };
            if !std::mem::replace(&mut self.is_settled[item.index()], true) {
                self.visit(map, item);
            }
        }
        self.queue.is_empty()
    }

    pub fn value_at(&self, vertex: VertexId) -> f64 {
        self.values[vertex.index()] / self.steepest
    }

    fn lower(&mut self, vertex: VertexId, value: f64) {
        if value < self.values[vertex.index()] {
            (self.values[vertex.index()], self.is_settled[vertex.index()]) = (value, false);
            self.queue.push(Keyed { key: OrderedFloat(value), item: vertex });
        }
    }

    fn visit(&mut self, map: Map<'_>, vertex: VertexId) {
        let (view, value) = (map.view, self.values[vertex.index()]);
        for edge in view.fan(vertex) {
            let face = view.face(edge.face());
            for (along, end) in [(edge, edge.next()), (edge.previous(), edge.previous())] {
                let (end, cost) = (face.side(end).origin, face.weight * face.side(along).len);
                if !self.is_settled[end.index()] || self.values[end.index()] > value + cost {
                    self.lower(end, value + MARCH_GRADIENT * cost);
                }
            }
            match [edge, edge.next(), edge.previous()].map(|it| self.is_settled[face.side(it).origin.index()])
            {
                [true, true, true] => self.repair(face, edge),
                [true, true, false] => self.march_across(face, edge),
                [true, false, true] => self.march_across(face, edge.previous()),
                _ => {}
            }
            if map.links.is_near_entry(vertex) {
                self.cross_links(map, edge, value);
            }
        }
    }

    /// The values at the origin, the end and the apex of `base`.
    fn corner_values(&self, face: &Face, base: HalfEdgeId) -> [f64; 3] {
        [base, base.next(), base.previous()].map(|edge| self.values[face.side(edge).origin.index()])
    }

    /// The straight front with the given `gradient` that fits the values at the ends of `base`: its gradient
    /// as a vector, and its value at the apex.
    fn front(&self, face: &Face, base: HalfEdgeId, gradient: f64) -> (DVec2, f64) {
        let ([origin, end, _], side) = (self.corner_values(face, base), face.side(base));
        let along = (end - origin) / side.len;
        let gradient = DVec2::new(along, greater(gradient * gradient - along * along, 0.0).sqrt());
        (gradient, greater(origin + gradient.dot(side.apex), origin.min(end)))
    }

    /// Offers the apex of `base` the front's value, if the front comes to it through `base`.
    fn march_across(&mut self, face: &Face, base: HalfEdgeId) {
        let ((gradient, value), side) =
            (self.front(face, base, MARCH_GRADIENT * face.weight), face.side(base));
        if gradient.y > 0.0 && (0.0..=side.len * gradient.y).contains(&side.apex.perp_dot(gradient)) {
            self.lower(face.side(base.previous()).origin, value);
        }
    }

    /// If the face is too steep, lowers the corner that has least far to fall.
    fn repair(&mut self, face: &Face, edge: HalfEdgeId) {
        let sides = edge.face().sides();
        let longest =
            sides.into_iter().fold(edge, |a, b| if face.side(b).len > face.side(a).len { b } else { a });
        let ([origin, end, apex], side) = (self.corner_values(face, longest), face.side(longest));
        let beyond_rounding = |rise: f64| greater(rise.abs() - VALUE_ROUNDING * (origin + end), 0.0);
        let across = apex - origin - (end - origin) * (side.apex.x / side.len);
        let gradient =
            DVec2::new(beyond_rounding(end - origin) / side.len, beyond_rounding(across) / side.apex.y);
        if gradient.length_squared() <= face.weight * face.weight {
            return;
        }
        let falls = sides.into_iter().filter_map(|base| {
            let corner = face.side(base.previous()).origin;
            let (_, value) = self.front(face, base, REPAIR_GRADIENT * face.weight);
            let fall = self.values[corner.index()] - value;
            (fall > 0.0).then_some((fall, corner, value))
        });
        match falls.min_by(|a, b| a.0.total_cmp(&b.0)).filter(|_| self.repairs_left > 0) {
            Some((_, corner, value)) => {
                self.repairs_left -= 1;
                self.lower(corner, value);
            }
            None => self.steepest = self.steepest.max(gradient.length() / face.weight),
        }
    }

    /// Holds every corner round a link's exit to the link's cost above a corner round its entrance.
    #[cold]
    fn cross_links(&mut self, Map { view, links, .. }: Map<'_>, edge: HalfEdgeId, value: f64) {
        for &(_, directed_link) in links.entries_in(edge.face()) {
            view.for_each_touching(links.ends(directed_link)[1].location, |exit| {
                for side in &view.face(exit.face).sides {
                    self.lower(side.origin, value + links.link(directed_link).cost);
                }
            });
        }
    }
}
