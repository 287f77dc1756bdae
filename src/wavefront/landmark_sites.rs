//! Chooses the landmarks' vertices by farthest-point sampling, separately in each group of linked parts.
//!
//! Distances here are measured along edges, which is rough but quick. The choice does not depend on the exact
//! waves, so those can run in parallel.

use std::collections::BinaryHeap;

use ordered_float::OrderedFloat;

use super::landmarks::LANDMARK_COUNT;
use super::links::{DirectedLinkId, ReachableParts, SearchDirection, run_of};
use super::queue::Keyed;
use super::wave::Map;
use crate::subdivision::{Located, PartId, VertexId, View};

/// Scanning this many vertices for the farthest one counts as one unit of work.
const VERTICES_PER_WORK_UNIT: usize = 64;

#[derive(Debug)]
pub(super) struct SiteChooser {
    /// From each vertex to the nearest site.
    distances: Vec<f64>,
    frontier: BinaryHeap<Keyed<VertexId>>,
    /// For each landmark, its vertex in each group.
    pub sites: Vec<Vec<VertexId>>,
    /// The group of each part.
    groups: Vec<usize>,
    group_count: usize,
    /// Each link in both directions, as a pair of vertices near its ends and a cost. Sorted by the vertices.
    jumps: Vec<([VertexId; 2], f64)>,
    has_origin: bool,
}

impl SiteChooser {
    pub fn new(Map { view, links, .. }: Map<'_>) -> Self {
        let (mut reach, mut groups, mut group_count) =
            (ReachableParts::default(), vec![0; view.part_count], 0);
        reach.clear(view);
        for part in (0..view.part_count).map(PartId::new) {
            let known = reach.parts.len();
            reach.add_part(part);
            reach.spread(view, links, SearchDirection::BothWays);
            reach.parts[known..].iter().for_each(|part| groups[part.index()] = group_count);
            group_count += usize::from(reach.parts.len() > known);
        }
        let near = |end: Located| view.face(view.point_at(end.location).face).sides[0].origin;
        let directed_links = (0..links.directed_count()).map(DirectedLinkId::new);
        let mut jumps = Vec::from_iter(
            directed_links
                .map(|directed_link| (links.ends(directed_link).map(near), links.link(directed_link).cost)),
        );
        jumps.sort_by_key(|jump| jump.0);
        Self {
            distances: vec![f64::INFINITY; view.vertices.len()],
            frontier: BinaryHeap::new(),
            sites: Vec::new(),
            groups,
            group_count,
            jumps,
            has_origin: false,
        }
    }

    /// Does about `work` more units of work, and returns whether every site is chosen.
    pub fn advance(&mut self, view: &View, work: usize) -> bool {
        let mut done = 0;
        while self.sites.len() < LANDMARK_COUNT && done < work {
            if let Some(Keyed { key, item }) = self.frontier.pop() {
                self.settle(view, item, key.0);
                done += 1;
            } else {
                self.add_sites(view);
                done += 1 + view.vertices.len() / VERTICES_PER_WORK_UNIT;
            }
        }
        self.sites.len() == LANDMARK_COUNT
    }

    fn add_sites(&mut self, view: &View) {
        let centre = view.bounds[0].midpoint(view.bounds[1]);
        let mut farthest = vec![(f64::NEG_INFINITY, VertexId::new(0)); self.group_count];
        for (index, (vertex, &distance)) in view.vertices.iter().zip(&self.distances).enumerate() {
            let farthest = &mut farthest[self.groups[vertex.part.index()]];
            // A landmark gives good bounds for paths that head toward it, so prefer vertices far from the
            // map's centre.
            let distance = distance * (vertex.position.distance(centre) + f64::MIN_POSITIVE);
            if distance > farthest.0 {
                *farthest = (distance, VertexId::new(index));
            }
        }
        // The first round starts anywhere, only to find a far corner for the first landmark.
        if self.has_origin {
            if self.sites.is_empty() {
                self.distances.fill(f64::INFINITY);
            }
            self.sites.push(farthest.iter().map(|&(_, vertex)| vertex).collect());
        }
        self.has_origin = true;
        for (_, vertex) in farthest {
            self.offer(vertex, 0.0);
        }
    }

    fn settle(&mut self, view: &View, vertex: VertexId, distance: f64) {
        if distance > self.distances[vertex.index()] {
            return;
        }
        for ([_, to], cost) in run_of(&self.jumps, vertex, |jump| jump.0[0]).to_vec() {
            self.offer(to, distance + cost);
        }
        for edge in view.fan(vertex) {
            let face = view.face(edge.face());
            for (along, neighbour) in [(edge, edge.next()), (edge.previous(), edge.previous())] {
                self.offer(face.side(neighbour).origin, distance + face.weight * face.side(along).len);
            }
        }
    }

    fn offer(&mut self, vertex: VertexId, distance: f64) {
        if distance < self.distances[vertex.index()] {
            self.distances[vertex.index()] = distance;
            self.frontier.push(Keyed { key: OrderedFloat(distance), item: vertex });
        }
    }
}
