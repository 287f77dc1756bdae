//! Pruned landmark labelling: a search from each pivot in order of rank, which stops wherever the labels so far
//! already give the cost. The pivot becomes a hub of all those that it does reach.

use std::sync::Mutex;

use super::graph::{Dijkstra, Graph, READS_PER_WORK, Settled};
use super::label::{Entry, HubLabels};
use super::pace::{Pace, SLICE};
use super::pivots::PivotId;
use super::stretches::Hop;
use crate::wavefront::links::SearchDirection;
use crate::wavefront::wave::Map;

/// Labels give a cost if theirs is at most this many times it, so that rounding does not decide a tie.
const AS_CHEAP: f64 = 1.0 + 1e-12;
/// Searches run in batches, each this many times smaller than the number before it. Those of one batch do not prune
/// each other, so they can share the cores, at the price of slightly larger labels.
const BATCH_DIVISOR: usize = 32;
const LARGEST_BATCH: usize = 512;
/// About how many entries are added to labels in the time of one unit of work.
const WRITES_PER_WORK: usize = 8;

#[derive(Clone, Default)]
struct GrowingLabel {
    entries: Vec<Entry>,
    hops: Vec<Hop>,
}

#[derive(Default)]
struct Scratch {
    dijkstra: Dijkstra,
    /// The label of the search's root, by hub. Infinite for any other hub.
    root_costs: Vec<f64>,
}

impl Scratch {
    /// The pivots that need `root` as a hub. `root_label` is for the direction of `flow`, and `labels` for the other.
    async fn search(
        &mut self,
        (graph, map, pace): (&Graph, Map<'_>, &Pace),
        (root, flow): (PivotId, SearchDirection),
        root_label: &[Entry],
        labels: &[GrowingLabel],
    ) -> Vec<Settled> {
        let (Self { dijkstra, root_costs }, mut found) = (self, Vec::new());
        root_costs.resize(labels.len(), f64::INFINITY);
        root_label.iter().for_each(|entry| root_costs[entry.hub()] = entry.cost());
        dijkstra.clear(graph);
        dijkstra
            .run((graph, map, pace), root, flow, |settled| {
                let limit = AS_CHEAP * settled.cost;
                // The latest hubs are the nearest, and so the likeliest to be on the way.
                let mut entries = labels[settled.pivot.index()].entries.iter().rev();
                let is_needed = !entries.any(|entry| root_costs[entry.hub()] + entry.cost() <= limit);
                found.extend(is_needed.then_some(settled));
                is_needed
            })
            .await;
        root_label.iter().for_each(|entry| root_costs[entry.hub()] = f64::INFINITY);
        found
    }
}

/// The labels for [`Hubs`](super::Hubs), unless they need more than `most_entries` in all.
pub(super) async fn label(
    (graph, map): (&Graph, Map<'_>),
    ranked: &[PivotId],
    most_entries: usize,
    pace: &Pace,
) -> Option<Vec<HubLabels>> {
    let set_count = if map.links.list.iter().any(|link| link.is_one_way) { 2 } else { 1 };
    let mut sets = vec![vec![GrowingLabel::default(); ranked.len()]; set_count];
    let (spares, mut done, mut entry_count) = (Mutex::default(), 0, 0);
    while done < ranked.len() {
        let batch = (1 + done / BATCH_DIVISOR).min(LARGEST_BATCH).min(ranked.len() - done);
        let search = |mut scratch: Box<Scratch>, job: usize| {
            let (root, set) = (ranked[done + job / set_count], job % set_count);
            // The first set has the costs to the hubs, so its searches run against the direction of travel.
            let flow = [SearchDirection::FromGoal, SearchDirection::FromStart][set];
            let root_label = &sets[set_count - 1 - set][root.index()].entries;
            let labels = &sets[set];
            async move { (scratch.search((graph, map, pace), (root, flow), root_label, labels).await, scratch) }
        };
        for (job, found) in pace.map(&spares, batch * set_count, search).await.into_iter().enumerate() {
            for chunk in found.chunks(SLICE) {
                for settled in chunk {
                    let label = &mut sets[job % set_count][settled.pivot.index()];
                    label.entries.push(Entry::new(done + job / set_count, settled.cost));
                    label.hops.push(settled.hop_back);
                }
                pace.spend(chunk.len() / WRITES_PER_WORK).await;
            }
            entry_count += found.len();
        }
        if entry_count > most_entries {
            return None;
        }
        done += batch;
    }
    let mut packed = Vec::new();
    for set in sets {
        let mut labels = HubLabels::with_capacity(set.len(), set.iter().map(|it| it.entries.len()).sum());
        for label in set {
            labels.push(&label.entries, &label.hops);
            pace.spend(1 + label.entries.len() / READS_PER_WORK).await;
        }
        packed.push(labels);
    }
    Some(packed)
}
