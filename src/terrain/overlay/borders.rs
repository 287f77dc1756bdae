//! Merges collinear borders, so that the search does not meet redundant vertices.

use glam::DVec3;

use crate::subdivision::{TerrainId, VertexId};
use crate::terrain::proximity::lies_between;
use crate::terrain::tolerance::{STRAIGHT_BORDER_ROUNDINGS, Tolerance};

/// An edge with different terrains, or no ground, on its left and right.
#[derive(Clone, Copy, Debug)]
pub(in crate::terrain) struct Border {
    pub ends: [VertexId; 2],
    pub sides: [Option<TerrainId>; 2],
}

/// The borders that meet at a vertex: how many, and the far ends of the first two.
#[derive(Clone, Copy)]
struct Junction {
    count: usize,
    others: [VertexId; 2],
}

/// Replaces each unbranched chain of borders with one border, if the chain is straight to within rounding.
pub(super) fn straighten(mut borders: Vec<Border>, points: &[DVec3], tolerance: Tolerance) -> Vec<Border> {
    let distance = STRAIGHT_BORDER_ROUNDINGS * tolerance.rounding;
    let mut junctions = vec![Junction { count: 0, others: [VertexId::new(0); 2] }; points.len()];
    for [here, other] in borders.iter().flat_map(|&Border { ends: [a, b], .. }| [[a, b], [b, a]]) {
        let junction = &mut junctions[here.index()];
        junction.others[junction.count.min(1)] = other;
        junction.count += 1;
    }
    let is_on = |vertex: VertexId, ends: [VertexId; 2]| {
        lies_between(points[vertex.index()], ends.map(|end| points[end.index()]), distance)
    };
    let runs_on = |vertex: VertexId| {
        let junction = junctions[vertex.index()];
        junction.count == 2 && is_on(vertex, junction.others)
    };

    // The first border of a chain is stretched over the whole of it, and the others are dropped.
    let mut dropped = vec![false; points.len()];
    for border in &mut borders {
        if runs_on(border.ends[0]) {
            border.ends.reverse();
            border.sides.reverse();
        }
        let [start, mut end] = border.ends;
        if runs_on(start) || dropped[end.index()] {
            continue;
        }
        let mut passed = Vec::new();
        while runs_on(end) {
            let previous = passed.last().copied().unwrap_or(start);
            let [a, b] = junctions[end.index()].others;
            passed.push(end);
            end = if a == previous { b } else { a };
        }
        // A gentle curve looks straight at each single vertex, so test the vertices against the whole chain.
        if passed.iter().all(|&vertex| is_on(vertex, [start, end])) {
            passed.iter().for_each(|vertex| dropped[vertex.index()] = true);
            border.ends[1] = end;
        }
    }
    borders.retain(|border| !border.ends.iter().any(|end| dropped[end.index()]));
    borders
}
