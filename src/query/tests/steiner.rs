//! A reference implementation: Dijkstra over points spaced along every edge. Its paths can really be walked,
//! so its cost is an upper bound on the least cost.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashMap};

use glam::DVec3;
use ordered_float::OrderedFloat;

use super::maps::{Sample, Spot};

const POINTS_PER_EDGE: u32 = 11;

pub struct Steiner<'a> {
    sample: &'a Sample,
    positions: Vec<DVec3>,
    /// The nodes on the rim of each triangle, its corners first.
    rims: Vec<Vec<usize>>,
    triangles_at: Vec<Vec<usize>>,
}

impl<'a> Steiner<'a> {
    pub fn new(sample: &'a Sample) -> Self {
        let count = sample.triangles.len();
        let mut positions: Vec<_> = (0..count).flat_map(|triangle| sample.corners(triangle)).collect();
        // Corners are merged only where their triangles share an edge, so no path passes between triangles
        // that meet only at a point.
        let mut corners: Vec<_> = (0..3 * count).collect();
        let mut rims = vec![Vec::new(); count];
        let mut edges = HashMap::new();
        for (triangle, (vertices, _)) in sample.triangles.iter().enumerate() {
            for mut ends in [[0, 1], [1, 2], [2, 0]] {
                ends.sort_by_key(|&end| vertices[end]);
                let own = ends.map(|end| 3 * triangle + end);
                let (first, others) = *edges.entry(ends.map(|end| vertices[end])).or_insert_with(|| {
                    let [a, b] = own.map(|corner| positions[corner]);
                    let first = positions.len();
                    positions.extend(
                        (1..=POINTS_PER_EDGE)
                            .map(|i| a.lerp(b, f64::from(i) / f64::from(POINTS_PER_EDGE + 1))),
                    );
                    (first, own)
                });
                rims[triangle].extend(first..first + POINTS_PER_EDGE as usize);
                for (own, other) in own.into_iter().zip(others) {
                    let (old, new) = (corners[own], corners[other]);
                    corners.iter_mut().filter(|corner| **corner == old).for_each(|corner| *corner = new);
                }
            }
        }
        let mut triangles_at = vec![Vec::new(); positions.len()];
        for (triangle, rim) in rims.iter_mut().enumerate() {
            rim.splice(0..0, corners[3 * triangle..][..3].iter().copied());
            rim.iter().for_each(|&node| triangles_at[node].push(triangle));
        }
        Self { sample, positions, rims, triangles_at }
    }

    pub fn cost(&self, from: Spot, to: Spot) -> Option<f64> {
        let price = |triangle: usize, a: DVec3, b: DVec3| self.sample.triangles[triangle].1 * a.distance(b);
        let mut costs = vec![f64::INFINITY; self.positions.len()];
        let mut heap = BinaryHeap::new();
        let mut best = f64::INFINITY;
        let mut next = Some((0.0, from.position, std::slice::from_ref(&from.triangle)));
        while let Some((cost, position, triangles)) = next.filter(|&(cost, ..)| cost < best) {
            for &triangle in triangles {
                if triangle == to.triangle {
                    best = best.min(cost + price(triangle, position, to.position));
                }
                for &node in &self.rims[triangle] {
                    let cost = cost + price(triangle, position, self.positions[node]);
                    if cost < costs[node] {
                        costs[node] = cost;
                        heap.push(Reverse((OrderedFloat(cost), node)));
                    }
                }
            }
            next = std::iter::from_fn(|| heap.pop())
                .find(|Reverse((cost, node))| cost.0 == costs[*node])
                .map(|Reverse((cost, node))| (cost.0, self.positions[node], &self.triangles_at[node][..]));
        }
        best.is_finite().then_some(best)
    }
}
