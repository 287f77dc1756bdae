//! A quick search for some good path, which a search with an epsilon then has only to check.
//!
//! An epsilon saves no work until a path is known, and on hills the first path is found last: nearly all the work
//! goes on near ties. This search inflates its estimates, as weighted A* does, and expands no vertex twice. It
//! promises nothing, and may give up.

use super::bundle::Bundle;
use super::wave::{Map, Purpose, Wave};
use crate::subdivision::{VertexId, View};

/// Estimates are multiplied by this. More finds a path sooner, but one too dear to pass the check.
pub(super) const INFLATION: f64 = 1.07;
/// Under this epsilon, a greedy path is seldom good enough.
const LEAST_EPSILON: f64 = 0.01;
/// The search gives up after this much work for each vertex across the map.
const WORK_PER_VERTEX_ACROSS: usize = 200;
/// A bundle is dropped if it covers less than this share of its edge.
const NARROW: f64 = 0.1;
/// A vertex emits all round if its estimate is within this many faces' cost of the least so far.
const LEAD: f64 = 0.5;
/// How many faces are sampled to judge how open a map is.
const SAMPLES: u64 = 64;
/// A prime, so that the samples do not fall in one column of a grid.
const SAMPLE_STRIDE: u64 = 2_654_435_761;

impl Map<'_> {
    /// How much work a greedy search may do before a search with `epsilon`, if it is worth any.
    ///
    /// It is only on large, open hills, and only with estimates that are close enough to follow.
    pub fn greedy_work(&self, epsilon: f64) -> Option<usize> {
        let (view, limits) = (self.view, self.limits());
        let is_worth_it = epsilon >= LEAST_EPSILON
            && !view.is_flat()
            && view.vertices.len() >= limits.least_greedy_vertices
            && (self.landmarks.is_some() || view.greatest_weight <= INFLATION * view.least_weight)
            && openness(view) >= limits.least_greedy_openness;
        is_worth_it.then(|| WORK_PER_VERTEX_ACROSS * view.vertices.len().isqrt())
    }
}

/// About what share of the faces' sides have the same cost beyond them.
fn openness(view: &View) -> f64 {
    let faces = (0..SAMPLES).map(|i| &view.faces[(i * SAMPLE_STRIDE % view.faces.len() as u64) as usize]);
    let open = faces.flat_map(|face| face.sides.iter().filter(|side| side.beyond_weight == face.weight));
    open.count() as f64 / (3 * SAMPLES) as f64
}

/// Whether a greedy search drops `bundle`, on an edge of length `len`. Narrow bundles are the near ties.
#[inline(always)]
pub(super) fn is_narrow(bundle: &Bundle, len: f64) -> bool {
    bundle.siblings[1].s - bundle.siblings[0].s < NARROW * len
}

impl Wave<'_> {
    #[inline(always)]
    pub(super) fn is_greedy(&self) -> bool {
        self.memory.purpose == Purpose::Greedy
    }

    /// Keeps `vertex` from being queued again, and returns whether it should emit in every direction.
    ///
    /// It should if it is about as near the goal as any vertex so far. The rays that led to it mostly miss the
    /// goal, and the search would otherwise exhaust them all before it went back for one that does not.
    pub(super) fn expand_greedily(&mut self, vertex: VertexId) -> bool {
        let (view, memory) = (self.map.view, &mut *self.memory);
        memory.labels[vertex].can_bend_paths = false;
        let estimate = memory.estimator.at_vertex(&memory.labels[vertex].remaining);
        memory.nearest_estimate = memory.nearest_estimate.min(estimate);
        let step = view.face(view.vertex(vertex).first_edge.face()).crossing_cost();
        estimate <= memory.nearest_estimate + LEAD * step
    }
}
