//! The graph of pivots, whose edges are stretches and links, and Dijkstra's search over it.

use std::collections::BinaryHeap;

use ordered_float::OrderedFloat;

use super::pace::{Pace, SLICE};
use super::pivots::PivotId;
use super::stretches::Hop;
use crate::wavefront::links::SearchDirection;
use crate::wavefront::queue::Keyed;
use crate::wavefront::wave::Map;

/// Two edges stand in for a third if they cost at most this many times as much. It allows only for rounding.
const AS_CHEAP: f64 = 1.0 + 1e-12;
/// About how many edges or label entries are read in the time of one unit of a wave's work.
pub(super) const READS_PER_WORK: usize = 32;
const WORK_PER_VISIT: usize = 2;

#[derive(Clone, Copy, Debug)]
pub(super) struct Edge {
    pub to: PivotId,
    pub hop: Hop,
    pub cost: f64,
}

/// The edges out of each pivot. Each has its reverse, even a one-way link.
pub(super) struct Graph(pub Vec<Vec<Edge>>);

impl Graph {
    /// The edges of `pivot`, less each stretch that two shorter ones can stand in for, and the work done.
    ///
    /// A direct wave does not know of the paths that bend at pivots, so many of its stretches are not the cheapest.
    pub fn thinned(&self, pivot: usize, map: Map<'_>, scratch: &mut Dijkstra) -> (Vec<Edge>, usize) {
        let stretches = |pivot: usize| self.0[pivot].iter().filter(|edge| edge.hop.link(map).is_none());
        scratch.clear(self);
        stretches(pivot).for_each(|edge| scratch.set_cost(edge.to, edge.cost));
        let is_needed = |edge: &&Edge| {
            edge.hop.link(map).is_some()
                || !stretches(edge.to.index()).any(|second| {
                    let first = scratch.costs[second.to.index()];
                    first + second.cost <= AS_CHEAP * edge.cost && first.max(second.cost) < edge.cost
                })
        };
        let edges = &self.0[pivot];
        (edges.iter().filter(is_needed).copied().collect(), 1 + edges.len().pow(2) / READS_PER_WORK)
    }
}

/// A pivot whose cost is final, and the last edge of the path to it.
#[derive(Clone, Copy)]
pub(super) struct Settled {
    pub pivot: PivotId,
    pub cost: f64,
    /// The pivot itself at the root, where the hop is [`Hop::NONE`].
    pub previous: PivotId,
    pub hop_back: Hop,
}

#[derive(Default)]
pub(super) struct Dijkstra {
    costs: Vec<f64>,
    arrivals: Vec<(PivotId, Hop)>,
    reached: Vec<PivotId>,
    heap: BinaryHeap<Keyed<PivotId>>,
}

impl Dijkstra {
    pub fn clear(&mut self, graph: &Graph) {
        self.reached.drain(..).for_each(|pivot| self.costs[pivot.index()] = f64::INFINITY);
        self.costs.resize(graph.0.len(), f64::INFINITY);
        self.arrivals.resize(graph.0.len(), (PivotId::new(0), Hop::NONE));
    }

    pub fn has_reached(&self, pivot: PivotId) -> bool {
        self.costs[pivot.index()].is_finite()
    }

    #[inline(always)]
    fn set_cost(&mut self, pivot: PivotId, cost: f64) {
        self.reached.push(pivot);
        self.costs[pivot.index()] = cost;
    }

    #[inline(always)]
    fn reach(&mut self, pivot: PivotId, cost: f64, arrival: (PivotId, Hop)) {
        self.set_cost(pivot, cost);
        self.arrivals[pivot.index()] = arrival;
        self.heap.push(Keyed { key: OrderedFloat(cost), item: pivot });
    }

    /// Visits pivots in order of their cost from `root`. The search goes on from those for which `visit` is true.
    pub async fn run(
        &mut self,
        (graph, map, pace): (&Graph, Map<'_>, &Pace),
        root: PivotId,
        flow: SearchDirection,
        mut visit: impl FnMut(Settled) -> bool,
    ) {
        let mut work = 0;
        self.reach(root, 0.0, (root, Hop::NONE));
        while let Some(Keyed { key: OrderedFloat(cost), item: pivot }) = self.heap.pop() {
            if cost > self.costs[pivot.index()] {
                continue;
            }
            work += WORK_PER_VISIT;
            if work >= SLICE {
                pace.spend(std::mem::take(&mut work)).await;
            }
            let (previous, hop_back) = self.arrivals[pivot.index()];
            if !visit(Settled { pivot, cost, previous, hop_back }) {
                continue;
            }
            for edge in &graph.0[pivot.index()] {
                if cost + edge.cost < self.costs[edge.to.index()]
                    && edge.hop.link(map).is_none_or(|link| map.links.is_open(link, flow))
                {
                    self.reach(edge.to, cost + edge.cost, (pivot, edge.hop.reversed()));
                }
            }
        }
        pace.spend(work).await;
    }
}
