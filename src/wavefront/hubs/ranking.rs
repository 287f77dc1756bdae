//! Ranks pivots by how many cheapest paths pass through them. The better the ranking, the smaller the labels.
//!
//! Trees of cheapest paths stand in for all paths. The next pivot is the one that the most paths in those trees pass
//! through, and each tree is then cut there.

use std::collections::BinaryHeap;
use std::iter::successors;

use super::graph::{Dijkstra, Graph, READS_PER_WORK};
use super::pace::{Pace, Spares};
use super::pivots::PivotId;
use super::spread;
use crate::wavefront::links::SearchDirection;
use crate::wavefront::wave::Map;

const TREES: usize = 32;

/// A pivot's place in one tree.
#[derive(Clone, Copy, Default)]
struct Node {
    parent: u32,
    /// The pivots in its subtree, itself included.
    size: u32,
}

/// A tree for each connected piece of the graph.
async fn grow_forest(
    (graph, map, pace): (&Graph, Map<'_>, &Pace),
    first_root: usize,
    dijkstra: &mut Dijkstra,
) -> Vec<Node> {
    let count = graph.0.len();
    let (mut nodes, mut order) = (vec![Node::default(); count], Vec::with_capacity(count));
    dijkstra.clear(graph);
    for root in (first_root..count).chain(0..first_root).map(PivotId::new) {
        if !dijkstra.has_reached(root) {
            dijkstra
                .run((graph, map, pace), root, SearchDirection::BothWays, |settled| {
                    nodes[settled.pivot.index()] = Node { parent: settled.previous.index() as u32, size: 1 };
                    order.push(settled.pivot.index());
                    true
                })
                .await;
        }
    }
    for &pivot in order.iter().rev() {
        let Node { parent, size } = nodes[pivot];
        if parent as usize != pivot {
            nodes[parent as usize].size += size;
        }
    }
    nodes
}

/// The pivots above `pivot` in a tree, up to where that has been cut.
fn ancestors<'a>(nodes: &'a [Node], is_ranked: &'a [bool], pivot: usize) -> impl Iterator<Item = usize> + 'a {
    let parent =
        |at: usize| Some(nodes[at].parent as usize).filter(|&parent| parent != at && !is_ranked[parent]);
    successors(parent(pivot), move |&at| parent(at))
}

/// A key that grows with the number of paths through `pivot`, and the work of finding it. The square root keeps a
/// pivot that is near the root of one tree from counting for too much.
fn importance(forests: &[Vec<Node>], is_ranked: &[bool], pivot: usize) -> ((u32, usize), usize) {
    let (mut sum, mut reads) = (0.0, 0);
    for nodes in forests {
        let depth = 1 + ancestors(nodes, is_ranked, pivot).count();
        sum += (nodes[pivot].size as f32 * depth as f32).sqrt();
        reads += depth;
    }
    ((f32::to_bits(sum), pivot), 1 + reads / READS_PER_WORK)
}

/// Every pivot, the most important first.
pub(super) async fn rank(
    graph: &Graph,
    map: Map<'_>,
    pace: &Pace,
    spares: &Spares<Dijkstra>,
) -> Vec<PivotId> {
    let count = graph.0.len();
    let grow = |mut dijkstra: Box<Dijkstra>, tree: usize| async move {
        (grow_forest((graph, map, pace), spread(tree, count), &mut dijkstra).await, dijkstra)
    };
    let (mut forests, mut is_ranked) = (pace.map(spares, TREES.min(count), grow).await, vec![false; count]);
    let (mut heap, mut ranked, mut above) = (BinaryHeap::new(), Vec::with_capacity(count), Vec::new());
    for pivot in 0..count {
        let (key, work) = importance(&forests, &is_ranked, pivot);
        heap.push(key);
        pace.spend(work).await;
    }
    // Keys only fall, so a pivot's is worked out again only when it comes to the top.
    while let Some((_, pivot)) = heap.pop() {
        let (key, work) = importance(&forests, &is_ranked, pivot);
        pace.spend(work).await;
        if heap.peek().is_some_and(|&next| key < next) {
            heap.push(key);
            continue;
        }
        ranked.push(PivotId::new(pivot));
        is_ranked[pivot] = true;
        for nodes in &mut forests {
            above.extend(ancestors(nodes, &is_ranked, pivot));
            above.drain(..).for_each(|ancestor| nodes[ancestor].size -= nodes[pivot].size);
        }
    }
    ranked
}
