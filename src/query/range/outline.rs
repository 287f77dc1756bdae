//! Joins parts into the rings of a range's outline. A part is a [`CoveredPolygon`]: the range's part of
//! one face.
//!
//! Where two parts run along one edge in opposite directions, they cancel. Whatever is left has as many
//! sides leaving each point as arriving, so every ring closes, however the parts were rounded.

use std::collections::BTreeMap;

use glam::DVec3;

use super::covered::{CoveredPolygon, Shares, WHOLE, position};
use crate::disjoint_sets::DisjointSets;
use crate::subdivision::{FaceId, FacePoint, HalfEdgeId, VertexId, View};

/// A point is dropped from a ring if the sine of the angle by which the ring turns there is less than this.
const STRAIGHT: f64 = 1e-9;

/// A point of an outline, in a form that is equal for every face that touches the point.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Node {
    Vertex(VertexId),
    /// A point on an edge: the lower-numbered of its two half-edges, and the position along it, up to
    /// `WHOLE`.
    Edge(HalfEdgeId, i32),
    Inside(FaceId, Shares),
}

/// An event in the sweep along a mesh edge: the start or end of a part's side that lies on that edge.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct EdgeEvent {
    edge: HalfEdgeId,
    along: i32,
    begins: bool,
    is_twin: bool,
    part: usize,
}

pub(super) struct Outliner<'a> {
    view: &'a View,
    events: Vec<EdgeEvent>,
    /// From each point, the sides that leave it, with their parts.
    sides: BTreeMap<Node, Vec<(Node, usize)>>,
    /// Which parts touch, and so are one polygon.
    joined: DisjointSets,
}

impl<'a> Outliner<'a> {
    pub fn new(view: &'a View) -> Self {
        Self { view, events: Vec::new(), sides: BTreeMap::new(), joined: DisjointSets::default() }
    }

    pub fn add(&mut self, CoveredPolygon { face, rings }: &CoveredPolygon) {
        let part = self.joined.push();
        for ends in
            rings.iter().flat_map(|ring| ring.iter().zip(ring.iter().cycle().skip(1))).map(<[_; 2]>::from)
        {
            let lies_on = |edge: &HalfEdgeId| ends.iter().all(|shares| shares[edge.previous().corner()] == 0);
            let Some(own) = face.sides().into_iter().find(lies_on) else {
                let [from, to] = ends.map(|&shares| self.node(*face, shares));
                self.sides.entry(from).or_default().push((to, part));
                continue;
            };
            let [(edge, from), (_, to)] =
                ends.map(|shares| self.on_lesser_twin(own, shares[own.next().corner()]));
            if from != to {
                let event = |along, begins| EdgeEvent { edge, along, begins, is_twin: from > to, part };
                self.events.extend([event(from.min(to), true), event(from.max(to), false)]);
            }
        }
    }

    fn on_lesser_twin(&self, edge: HalfEdgeId, along: i32) -> (HalfEdgeId, i32) {
        let twin = self.view.side(edge).twin;
        if twin < edge { (twin, WHOLE - along) } else { (edge, along) }
    }

    fn node(&self, face: FaceId, shares: Shares) -> Node {
        match face.sides().into_iter().find(|edge| shares[edge.previous().corner()] == 0) {
            Some(edge) => self.node_on(self.on_lesser_twin(edge, shares[edge.next().corner()])),
            None => Node::Inside(face, shares),
        }
    }

    fn node_on(&self, (edge, along): (HalfEdgeId, i32)) -> Node {
        match along {
            0 => Node::Vertex(self.view.side(edge).origin),
            WHOLE => Node::Vertex(self.view.side(edge.next()).origin),
            _ => Node::Edge(edge, along),
        }
    }

    fn position(&self, node: Node) -> DVec3 {
        match node {
            Node::Vertex(vertex) => self.view.vertex(vertex).position,
            Node::Edge(edge, along) => {
                self.view.position(FacePoint::on_edge(edge, f64::from(along) / f64::from(WHOLE)))
            }
            Node::Inside(face, shares) => position(self.view, face, shares),
        }
    }

    /// Keeps the stretches of edges that have a part on one side only, and joins the parts along the others.
    fn sweep_edges(&mut self) {
        let mut events = std::mem::take(&mut self.events);
        events.sort_unstable();
        let (mut counts, mut parts) = ([0; 2], [0; 2]);
        for (event, next) in events.iter().zip(events.iter().skip(1)) {
            counts[usize::from(event.is_twin)] += if event.begins { 1 } else { -1 };
            if event.begins {
                parts[usize::from(event.is_twin)] = event.part;
            }
            if (event.edge, event.along) == (next.edge, next.along) {
                continue;
            }
            if counts[0] > 0 && counts[1] > 0 {
                self.joined.join(parts[0], parts[1]);
            }
            let ends = [event, next].map(|event| self.node_on((event.edge, event.along)));
            for side in 0..2 {
                for _ in counts[1 - side]..counts[side] {
                    self.sides.entry(ends[side]).or_default().push((ends[1 - side], parts[side]));
                }
            }
        }
    }

    /// Returns the rings of each connected piece, in order of decreasing area as seen from above.
    pub fn finish(mut self) -> Vec<Vec<Vec<DVec3>>> {
        self.sweep_edges();
        let mut polygons = BTreeMap::<usize, Vec<_>>::new();
        while let Some((&start, leaving)) = self.sides.first_key_value() {
            let (mut at, mut ring, piece) = (start, Vec::new(), self.joined.root(leaving[0].1));
            while let Some(next) = self.take_side(at, piece) {
                ring.push(self.position(at));
                at = next;
                if at == start {
                    break;
                }
            }
            let ring = corners_of(&ring);
            if ring.len() >= 3 {
                polygons.entry(piece).or_default().push(ring);
            }
        }
        let mut polygons = Vec::from_iter(polygons.into_values());
        for rings in &mut polygons {
            rings.sort_by_cached_key(|ring| std::cmp::Reverse(twice_plan_area(ring).abs().to_bits()));
        }
        polygons
    }

    /// Removes a side that leaves `from`, preferably one of `piece`, and returns the side's other end.
    fn take_side(&mut self, from: Node, piece: usize) -> Option<Node> {
        let mut leaving = self.sides.remove(&from)?;
        let own = leaving.iter().position(|&(_, part)| self.joined.root(part) == piece);
        let (to, _) = leaving.swap_remove(own.unwrap_or(0));
        if !leaving.is_empty() {
            self.sides.insert(from, leaving);
        }
        Some(to)
    }
}

fn corners_of(ring: &[DVec3]) -> Vec<DVec3> {
    let mut ring = ring.to_vec();
    ring.dedup();
    let count = ring.len();
    let turns = |&i: &usize| {
        let [before, after] = [i + count - 1, i + 1].map(|other| ring[other % count] - ring[i]);
        before.cross(after).length() >= STRAIGHT * before.length() * after.length()
    };
    (0..count).filter(turns).map(|i| ring[i]).collect()
}

fn twice_plan_area(ring: &[DVec3]) -> f64 {
    ring.windows(2).map(|side| (side[0] - ring[0]).cross(side[1] - ring[0]).z).sum()
}
