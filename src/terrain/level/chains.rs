//! Merges chains of collinear feature edges. This removes the vertices that other floors added to them.

use glam::{DVec2, DVec3};
use ordered_float::OrderedFloat;

use super::feature_edges::{FacetEdge, FeatureEdge};
use crate::subdivision::VertexId;
use crate::terrain::tolerance::STRAIGHT_EDGE_WELDS;

pub(super) fn straighten(features: &[FeatureEdge], nodes: &[DVec3], weld: f64) -> Vec<FeatureEdge> {
    let chains = Chains::new(features, nodes);
    let place = |node: VertexId| nodes[node.index()].truncate();
    let mut done = vec![false; features.len()];
    let mut straight = Vec::new();
    for first in 0..features.len() {
        if std::mem::replace(&mut done[first], true) {
            continue;
        }
        let mut chain = vec![features[first].reversed()];
        chains.extend(first, &mut chain, &mut done);
        chain.reverse();
        chain.iter_mut().for_each(|feature| *feature = feature.reversed());
        chains.extend(first, &mut chain, &mut done);
        if chain[0].ends()[0] == chain[chain.len() - 1].ends()[1] && chains.is_plain(chain[0].ends()[0]) {
            // The first vertex of a chain is always kept, so start a closed loop at a true corner.
            let along = |at: &usize| OrderedFloat(place(chain[*at].ends()[0]).dot(DVec2::from_angle(1.0)));
            let corner = (0..chain.len()).min_by_key(along).unwrap_or(0);
            chain.rotate_left(corner);
        }
        let mut points = vec![place(chain[0].ends()[0])];
        points.extend(chain.iter().map(|feature| place(feature.ends()[1])));
        for run in corners(&points, STRAIGHT_EDGE_WELDS * weld).windows(2) {
            let (start, end) = (chain[run[0]], chain[run[1] - 1]);
            let stretch = |(a, b): (FacetEdge, FacetEdge)| FacetEdge { nodes: [a.nodes[0], b.nodes[1]], ..a };
            let sides = [0, 1].map(|side| start.sides[side].zip(end.sides[side]).map(stretch));
            straight.push(FeatureEdge { sides, ..start });
        }
    }
    straight
}

struct Chains<'a> {
    features: &'a [FeatureEdge],
    nodes: &'a [DVec3],
    /// For each node, the number of feature edges that end there, and the indices of the first two.
    at_node: Vec<(usize, [usize; 2])>,
}

impl<'a> Chains<'a> {
    fn new(features: &'a [FeatureEdge], nodes: &'a [DVec3]) -> Self {
        let mut at_node = vec![(0, [usize::MAX; 2]); nodes.len()];
        for (number, feature) in features.iter().enumerate() {
            for node in feature.sides.iter().flatten().flat_map(|side| side.nodes) {
                let (count, found) = &mut at_node[node.index()];
                if !found.contains(&number) {
                    found[(*count).min(1)] = number;
                    *count += 1;
                }
            }
        }
        Self { features, nodes, at_node }
    }

    fn is_plain(&self, node: VertexId) -> bool {
        self.at_node[node.index()].0 == 2
    }

    /// Appends the feature edges that continue `chain`. `number` is the index of the chain's last edge.
    fn extend(&self, mut number: usize, chain: &mut Vec<FeatureEdge>, done: &mut [bool]) {
        while let Some(&last) = chain.last() {
            let [a, b] = self.at_node[last.ends()[1].index()].1;
            number = if a == number { b } else { a };
            let Some(&next) = self.features.get(number).filter(|_| !done[number]) else { return };
            let Some(next) = [next, next.reversed()].into_iter().find(|next| self.continues(&last, next))
            else {
                return;
            };
            done[number] = true;
            chain.push(next);
        }
    }

    fn continues(&self, last: &FeatureEdge, next: &FeatureEdge) -> bool {
        let sides_continue = last.sides.iter().zip(&next.sides).all(|sides| match sides {
            (Some(a), Some(b)) => a.facet == b.facet && a.nodes[1] == b.nodes[0] && self.is_plain(b.nodes[0]),
            (a, b) => a.is_none() && b.is_none(),
        });
        let higher_side = |feature: &FeatureEdge| {
            let height =
                |side: FacetEdge| side.nodes.iter().map(|node| self.nodes[node.index()].z).sum::<f64>();
            feature.sides[0].zip(feature.sides[1]).map(|(left, right)| height(left).total_cmp(&height(right)))
        };
        sides_continue && last.crossing == next.crossing && higher_side(last) == higher_side(next)
    }
}

/// Simplifies a polyline by the Douglas-Peucker algorithm. Returns the indices of the points to keep, so that
/// no point is further than `slack` from the result.
fn corners(points: &[DVec2], slack: f64) -> Vec<usize> {
    let stray = |start: usize, end: usize| {
        let (from, span) = (points[start], points[end] - points[start]);
        let distance = |at: usize| {
            let share = (points[at] - from).dot(span) / span.length_squared().max(f64::MIN_POSITIVE);
            (points[at] - from).distance(span * share.clamp(0.0, 1.0))
        };
        (start + 1..end).max_by_key(|&at| OrderedFloat(distance(at))).filter(|&at| distance(at) > slack)
    };
    let (mut kept, mut pending) = (vec![0], vec![points.len() - 1]);
    while let Some(&end) = pending.last() {
        if let Some(furthest) = stray(kept[kept.len() - 1], end) {
            pending.push(furthest);
            continue;
        }
        // The furthest point from a chord may be in the middle of a side that is parallel to the chord. Drop
        // the last kept point if it turns out not to be needed.
        if kept.len() > 1 && stray(kept[kept.len() - 2], end).is_none() {
            kept.pop();
        }
        kept.extend(pending.pop());
    }
    kept
}
