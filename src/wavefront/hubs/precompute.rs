//! Prepares a map's hubs, or finds that it is better off without them.

use std::sync::Mutex;

use super::Hubs;
use super::graph::{Dijkstra, Edge, Graph, READS_PER_WORK};
use super::label::{HubLabels, MOST_PIVOTS};
use super::labelling::label;
use super::pace::Pace;
use super::pivots::{PivotId, Pivots};
use super::ranking::rank;
use super::stretches::{Hop, Stretches, Turn};
use super::trial::{is_affordable, saves_work};
use crate::subdivision::Location;
use crate::wavefront::direct::Pivot;
use crate::wavefront::trace_back::Tracer;
use crate::wavefront::wave::{Map, Memory, Wave};

/// How many pivots' waves are run between looks at the memory.
const WAVES_PER_BATCH: usize = 256;
/// The work that the pivots' waves may do for each byte that the hubs may take. The two grow together, and the
/// work is much the sooner known.
const WORK_PER_BYTE: usize = 1;
/// How many times the hubs' limit the stretches may take before the unused ones are dropped.
const DRAFT_SHARE: usize = 4;

/// What the direct wave from one pivot found.
#[derive(Default)]
struct Neighbours {
    /// The pivots from which a cheapest path can go on, in order, with their costs.
    costs: Vec<(PivotId, f64)>,
    /// The paths to some of those, each from that pivot back to this one.
    stretches: Stretches,
    /// Whether rounding may have lost rays, in which case the waves from the other ends may disagree with this one.
    is_inexact: bool,
}

impl Neighbours {
    fn cost_of(&self, pivot: PivotId) -> Option<f64> {
        self.costs.binary_search_by_key(&pivot, |&(pivot, _)| pivot).ok().map(|index| self.costs[index].1)
    }
}

/// Runs the direct wave from `pivot`, unless that wave is dense.
async fn find_neighbours(
    (map, pivots, pace): (Map<'_>, &Pivots, &Pace),
    pivot: PivotId,
    (memory, tracer): &mut (Memory, Tracer),
) -> Option<Neighbours> {
    let mut wave = Wave { map, memory };
    wave.begin_from_pivot(pivots.get(pivot));
    pace.finish(&mut wave, map.limits().first_check(map.view)).await.then_some(())?;
    let is_on_needle = |pivot: Pivot| matches!(pivot, Pivot::Vertex(it) if map.view.vertex(it).on_needle);
    let is_inexact = is_on_needle(pivots.get(pivot))
        || memory.pivots.iter().any(|&(other, cost)| cost > memory.extreme_cost || is_on_needle(other));
    // A pivot that has since been reached more cheaply is listed again, unless no path goes on from there.
    let latest = memory.pivots.iter().filter(|&&(other, cost)| other.arrival(map, memory).cost == cost);
    let mut costs = Vec::from_iter(latest.map(|&(other, cost)| (pivots.id(other), cost)));
    costs.retain(|&(other, _)| other != pivot);
    costs.sort_unstable_by_key(|&(other, _)| other);

    let mut stretches = Stretches::default();
    for &(other, _) in costs.iter().filter(|&&(other, _)| is_inexact || other < pivot) {
        let end = pivots.get(other);
        let line =
            tracer.trace(map, memory, end.arrival(map, memory), end.located(map).position, usize::MAX).0;
        let turns =
            line.points.iter().zip(&line.weights).map(|(&position, &weight)| Turn { position, weight });
        let first_weight = line.weights.first().copied().unwrap_or(map.view.least_weight);
        stretches.push([other, pivot], first_weight, turns.skip(1));
        pace.spend(line.points.len()).await;
    }
    Some(Neighbours { costs, stretches, is_inexact })
}

/// The graph of all the stretches that a cheapest path can have between two others.
async fn connect(map: Map<'_>, all: Vec<Neighbours>, pace: &Pace) -> (Graph, Stretches) {
    let (mut graph, mut stretches) = (Graph(vec![Vec::new(); all.len()]), Stretches::default());
    let mut join = |[first, second]: [PivotId; 2], stretch: usize, cost: f64| {
        // Between two pivots at one point, rounding can leave a cost below zero. A search would go round it for ever.
        let (hop, cost) = (Hop::forward(stretch), if cost > 0.0 { cost } else { 0.0 });
        graph.0[first.index()].push(Edge { to: second, hop, cost });
        graph.0[second.index()].push(Edge { to: first, hop: hop.reversed(), cost });
    };
    for (index, link) in map.links.list.iter().enumerate() {
        let ends = [2 * index, 2 * index + 1].map(PivotId::new);
        join(ends, index, link.cost);
        stretches.push(ends, 0.0, []);
    }
    for (pivot, own) in (0..).map(PivotId::new).zip(&all) {
        for stretch in 0..own.stretches.len() {
            let other = own.stretches.end(Hop::forward(stretch).reversed());
            let is_mutual = all[other.index()].cost_of(pivot).is_some();
            if let Some(cost) =
                own.cost_of(other).filter(|_| if is_mutual { other < pivot } else { own.is_inexact })
            {
                join([other, pivot], stretches.len(), cost);
                stretches.push_copy(&own.stretches, stretch);
            }
        }
        pace.spend(1 + own.stretches.len()).await;
    }
    (graph, stretches)
}

/// Keeps only the links, and the stretches that some label has as a hop.
async fn keep_used(map: Map<'_>, all: &Stretches, sets: &mut [HubLabels], pace: &Pace) -> Stretches {
    let (mut used, mut numbers) = (Stretches::default(), vec![None; all.len()]);
    let mut number_of = |stretch: usize| {
        *numbers[stretch].get_or_insert_with(|| {
            used.push_copy(all, stretch);
            used.len() - 1
        })
    };
    (0..map.links.list.len()).for_each(|link| _ = number_of(link));
    for hops in sets.iter_mut().flat_map(|set| set.hops.chunks_mut(32 * READS_PER_WORK)).collect::<Vec<_>>() {
        for hop in hops.iter_mut().filter(|hop| **hop != Hop::NONE) {
            *hop = hop.along(number_of(hop.stretch()));
        }
        pace.spend(32).await;
    }
    used.shrink_to_fit();
    used
}

/// A link's end on a pinch is on both sides of it. As a pivot, it would let paths through.
fn has_link_on_pinch(map: Map<'_>) -> bool {
    let mut ends = map.links.list.iter().flat_map(|link| link.ends);
    ends.any(|end| matches!(end.location, Location::Vertex(it) if map.view.coincident(it).count() > 1))
}

/// What the waves from all the pivots find, unless that takes more than `most_bytes`.
async fn find_all_neighbours(
    map: Map<'_>,
    pivots: &Pivots,
    most_bytes: usize,
    pace: &Pace,
) -> Option<Vec<Neighbours>> {
    let (spares, mut all, mut bytes) = (Mutex::default(), Vec::with_capacity(pivots.len()), 0);
    for first in (0..pivots.len()).step_by(WAVES_PER_BATCH) {
        let find = |mut scratch: Box<(Memory, Tracer)>, job: usize| async move {
            (find_neighbours((map, pivots, pace), PivotId::new(first + job), &mut scratch).await, scratch)
        };
        for neighbours in pace.map(&spares, WAVES_PER_BATCH.min(pivots.len() - first), find).await {
            let neighbours = neighbours?;
            bytes += size_of_val(&neighbours.costs[..]) + neighbours.stretches.heap_bytes();
            all.push(neighbours);
        }
        if bytes > most_bytes {
            return None;
        }
    }
    Some(all)
}

/// The map's hubs, unless they would not help or would take more than `most_bytes`.
pub(crate) async fn prepare_hubs(map: Map<'_>, most_bytes: usize, pace: &Pace) -> Option<Hubs> {
    let pivots = Pivots::new(map);
    if pivots.len() > MOST_PIVOTS
        || pivots.heap_bytes() >= most_bytes
        || map.view.faces.is_empty()
        || has_link_on_pinch(map)
        || (map.limits().hubs_must_save_work && !saves_work(map, pace).await)
        || !is_affordable(map, &pivots, most_bytes.saturating_mul(WORK_PER_BYTE), pace).await
    {
        return None;
    }
    let neighbours = find_all_neighbours(map, &pivots, most_bytes.saturating_mul(DRAFT_SHARE), pace).await?;
    let (graph, stretches) = connect(map, neighbours, pace).await;
    let (spares, whole) = (Mutex::default(), &graph);
    let thin = |mut scratch: Box<Dijkstra>, pivot: usize| async move {
        let (edges, work) = whole.thinned(pivot, map, &mut scratch);
        pace.spend(work).await;
        (edges, scratch)
    };
    let graph = Graph(pace.map(&spares, pivots.len(), thin).await);
    let ranked = rank(&graph, map, pace, &spares).await;
    let mut labels = label((&graph, map), &ranked, HubLabels::capacity_of(most_bytes), pace).await?;
    let stretches = keep_used(map, &stretches, &mut labels, pace).await;
    Some(Hubs { pivots, stretches, labels }).filter(|hubs| hubs.heap_bytes() <= most_bytes)
}
