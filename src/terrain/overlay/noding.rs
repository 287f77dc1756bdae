//! Noding: splits edges until they meet only at their ends.

use std::hash::Hash;
use std::iter::once;

use glam::DVec3;
use rustc_hash::FxHashSet;

use super::triangulation::Delaunay;
use super::{Edge, Overlay, turn};
use crate::subdivision::VertexId;
use crate::terrain::TerrainError;
use crate::terrain::box_tree::{Bounds, BoxTree};
use crate::terrain::proximity::{VertexIndex, sort_along};
use crate::terrain::tolerance::EDGE_CLEARANCE_WELDS;

/// The number of rounds that use the given weld distance. A split bends an edge a little, which may make it
/// cross another, so a few rounds are usual.
const FIXED_WELD_ROUNDS: usize = 24;
/// The limit on all rounds. Each later round doubles the weld distance, which eventually merges any cluster
/// of points that keeps producing crossings.
const MOST_ROUNDS: usize = 40;
/// How often the pieces of one edge are split again before the rest wait for the next round.
const SPLITS_PER_ROUND: usize = 2;
/// Bent edges are noded locally if there are at least this many edges for each bend.
const EDGES_PER_LOCAL_BEND: usize = 100;
/// The limit on the rounds of local noding.
const LOCAL_ROUNDS: usize = 8;
/// Consecutive edges lie near one another, so they are tested against the bent edges in batches of this size.
const EDGES_PER_BATCH: usize = 32;
/// Crossings can grow with the square of the input; this many already take gigabytes to triangulate.
const MOST_CROSSINGS: usize = 4_000_000;

/// The vertices at which to split one of [`Overlay::segments`], in order along it.
type Stops = Vec<VertexId>;

struct Touches {
    /// The vertices that edges were welded to or split at.
    bends: Vec<VertexId>,
    /// False if some bent edge may touch yet another vertex.
    is_settled: bool,
}

impl<L: Copy + Ord + Hash> Overlay<L> {
    /// Nodes and triangulates the edges. Afterwards no edges cross, no two vertices are within `weld` of each
    /// other, and no vertex is within [`EDGE_CLEARANCE_WELDS`] times `weld` of an edge that passes it.
    pub(super) fn node(&mut self, mut weld: f64) -> Result<Delaunay, TerrainError> {
        self.merge_edges();
        let mut unsettled = VertexId::new(0);
        for round in 0..MOST_ROUNDS {
            if round >= FIXED_WELD_ROUNDS {
                weld *= 2.0;
            }
            let Touches { bends, is_settled } = self.weld_and_split_at_touches(weld);
            if !is_settled || (round > 0 && !self.settle_near(&bends, weld)?) {
                unsettled = bends[0];
                continue;
            }
            // Often nothing crosses, and attempting the triangulation is the quickest way to find out.
            let stops = match self.triangulate() {
                Ok(delaunay) => return Ok(delaunay),
                Err(suspects) => self.find_crossings(&suspects)?,
            };
            unsettled = stops.iter().flatten().copied().next().unwrap_or(unsettled);
            self.split(&stops);
        }
        Err(self.tangled_at(unsettled))
    }

    pub(super) fn vertex_index(&self) -> VertexIndex<'_> {
        VertexIndex::new(&self.points, self.used_vertices(self.points.len()))
    }

    /// The vertices that some edge uses, out of `count` points. They are sorted and unique, which makes
    /// sorting them again cheap.
    fn used_vertices(&self, count: usize) -> impl Iterator<Item = VertexId> + use<L> {
        let is_used = self.which_are_used(count);
        (0..count).filter(move |&vertex| is_used[vertex]).map(VertexId::new)
    }

    fn which_are_used(&self, count: usize) -> Vec<bool> {
        let mut is_used = vec![false; count];
        self.edges.iter().flat_map(|edge| edge.ends).for_each(|end| is_used[end.index()] = true);
        is_used
    }

    /// Nodes only the edges that were bent at `bends`, and the edges near them. Returns false if some bent
    /// edge may still touch another vertex.
    ///
    /// In a large overlay, some bent edge nearly always crosses another, and a full round to fix that would
    /// test every edge. Only new points can be welded at this stage, so the distant edges stay connected.
    fn settle_near(&mut self, bends: &[VertexId], weld: f64) -> Result<bool, TerrainError> {
        if bends.is_empty() || bends.len() * EDGES_PER_LOCAL_BEND > self.edges.len() {
            return Ok(true);
        }
        let bounds = |edge: &Edge| Bounds::around(edge.ends.map(|end| self.points[end.index()]));
        let bends = FxHashSet::from_iter(bends);
        let bent = self.edges.iter().filter(|edge| edge.ends.iter().any(|end| bends.contains(end)));
        let zones = BoxTree::new(bent.map(|edge| (bounds(edge).grown(2.0 * weld), ())));
        let meets_a_zone = |bounds: Bounds| {
            let mut meets = false;
            zones.search(|zone| zone.touches(&bounds), |()| meets = true);
            meets
        };
        let (mut near, mut far) = (Vec::new(), Vec::with_capacity(self.edges.len()));
        for batch in self.edges.chunks(EDGES_PER_BATCH) {
            let ends = batch.iter().flat_map(|edge| edge.ends).map(|end| self.points[end.index()]);
            let is_close = meets_a_zone(Bounds::around(ends));
            for edge in batch {
                if is_close && meets_a_zone(bounds(edge)) { &mut near } else { &mut far }.push(*edge);
            }
        }
        self.edges = near;
        let mut is_settled = true;
        for _ in 0..LOCAL_ROUNDS {
            let stops = self.find_crossings(&Vec::from_iter(0..self.segments().count()))?;
            if stops.iter().all(Vec::is_empty) {
                break;
            }
            self.split(&stops);
            is_settled = self.weld_and_split_at_touches(weld).is_settled;
        }
        far.append(&mut self.edges);
        self.edges = far;
        self.merge_edges();
        Ok(is_settled)
    }

    fn weld_and_split_at_touches(&mut self, weld: f64) -> Touches {
        let mut points = std::mem::take(&mut self.points);
        for point in &mut points {
            // The triangulation refuses coordinates that are tiny but not zero.
            *point = point.map(|value| if value.abs() < spade::MIN_ALLOWED_VALUE { 0.0 } else { value });
        }
        let mut bends = Vec::new();
        let index = VertexIndex::new(&points, self.used_vertices(points.len()));
        if let Some(targets) = index.welds(weld) {
            bends.extend(
                targets.iter().enumerate().filter(|(vertex, to)| to.index() != *vertex).map(|(_, &to)| to),
            );
            self.edges.iter_mut().for_each(|edge| edge.ends = edge.ends.map(|end| targets[end.index()]));
            self.merge_edges();
        }
        let is_used = self.which_are_used(points.len());
        let touches = |ends| {
            index
                .along(ends, EDGE_CLEARANCE_WELDS * weld)
                .into_iter()
                .filter(|vertex| is_used[vertex.index()])
        };

        let mut is_settled = true;
        let route = |edges: &[Edge]| {
            let [start, end] = edges[0].ends;
            let mut stops: Stops = touches([start, end]).collect();
            for _ in 0..SPLITS_PER_ROUND {
                if stops.is_empty() {
                    return stops;
                }
                let (mut from, mut finer) = (start, Stops::new());
                for &to in stops.iter().chain(once(&end)) {
                    finer.extend(touches([from, to]).chain((to != end).then_some(to)));
                    from = to;
                }
                if finer == stops {
                    return stops;
                }
                stops = finer;
            }
            is_settled = false;
            stops
        };
        let stops: Vec<_> = self.segments().map(route).collect();
        if stops.iter().any(|stops| !stops.is_empty()) {
            self.split(&stops);
            bends.extend(stops.into_iter().flatten());
        }
        self.points = points;
        Touches { bends, is_settled }
    }

    /// Adds a point wherever one of the `suspects` crosses another segment.
    fn find_crossings(&mut self, suspects: &[usize]) -> Result<Vec<Stops>, TerrainError> {
        let segments: Vec<_> = self.segments().map(|edges| edges[0].ends).collect();
        let points = &self.points;
        let line = |segment: usize| segments[segment].map(|end| points[end.index()]);
        let tree = BoxTree::new((0..segments.len()).map(|segment| (Bounds::around(line(segment)), segment)));
        let mut stops = vec![Stops::new(); segments.len()];
        let mut crossings = Vec::new();
        let mut done = vec![false; segments.len()];
        for &first in suspects {
            let ends = segments[first];
            done[first] = true;
            tree.search_along(line(first), 0.0, |second| {
                if !done[second]
                    && !segments[second].iter().any(|end| ends.contains(end))
                    && let Some(point) = crossing(line(first), line(second))
                {
                    let vertex = VertexId::new(points.len() + crossings.len());
                    crossings.push(point);
                    stops[first].push(vertex);
                    stops[second].push(vertex);
                }
            });
            if crossings.len() > MOST_CROSSINGS.min(self.crossings_left) {
                return Err(self.tangled_at(ends[0]));
            }
        }
        self.crossings_left -= crossings.len();
        self.points.append(&mut crossings);
        stops.iter_mut().zip(segments).for_each(|(stops, ends)| sort_along(stops, &self.points, ends));
        Ok(stops)
    }

    /// Routes each segment through its stops.
    fn split(&mut self, stops: &[Stops]) {
        let mut pieces = Vec::with_capacity(self.edges.len());
        for (edges, stops) in self.segments().zip(stops) {
            let [mut from, end] = edges[0].ends;
            for &to in stops.iter().chain(once(&end)) {
                pieces.extend(edges.iter().map(|&edge| Edge { ends: [from, to], ..edge }));
                from = to;
            }
        }
        self.edges = pieces;
        self.merge_edges();
    }
}

/// Where two segments cross, if each has an end strictly on either side of the other.
fn crossing(first: [DVec3; 2], second: [DVec3; 2]) -> Option<DVec3> {
    let fraction = |[a, b]: [DVec3; 2], [from, to]: [DVec3; 2]| {
        let (left_a, left_b) = (turn([from, to, a]), turn([from, to, b]));
        (left_a.min(left_b) < 0.0 && left_a.max(left_b) > 0.0).then(|| left_a / (left_a - left_b))
    };
    let length = |[a, b]: [DVec3; 2]| a.distance_squared(b);
    // Interpolating along the shorter segment gives a smaller rounding error.
    let (short, long) = if length(first) < length(second) { (first, second) } else { (second, first) };
    fraction(long, short)?;
    let point = short[0] + (short[1] - short[0]) * fraction(short, long)?;
    // Clamping keeps the point exactly on an axis-aligned segment.
    let clamp = |point: DVec3, [a, b]: [DVec3; 2]| point.clamp(a.min(b), a.max(b));
    Some(clamp(clamp(point, short), long))
}
