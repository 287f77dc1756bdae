//! Finds the feature edges: those at which a floor ends, bends, steps or changes its terrain.

use glam::DVec3;

use super::adjacency::FloorEdge;
use super::floors::{Facet, Floors};
use super::shells::Shells;
use crate::subdivision::{TerrainId, VertexId};
use crate::terrain::names::TerrainNames;

/// Two floors are joined by a climbable wall only if it is found at each of these shares of the height
/// between them.
const WALL_SAMPLES: [f64; 5] = [0.05, 0.25, 0.5, 0.75, 0.95];

/// The border of the facet on one side of a feature edge.
#[derive(Clone, Copy, Debug)]
pub(super) struct FacetEdge {
    pub facet: Facet,
    /// The endpoints, in the feature edge's direction. Those on the other side are the same nodes, or are
    /// straight above or below them.
    pub nodes: [VertexId; 2],
}

#[derive(Clone, Copy, Debug)]
pub(super) struct FeatureEdge {
    /// The ground on the left and on the right. At least one side has ground.
    pub sides: [Option<FacetEdge>; 2],
    /// The terrain of the riser between the two sides, should they differ in height. It is `None` if the edge
    /// cannot be crossed.
    pub crossing: Option<TerrainId>,
}

impl FeatureEdge {
    pub fn reversed(self) -> Self {
        let reverse = |side: FacetEdge| FacetEdge { nodes: [side.nodes[1], side.nodes[0]], ..side };
        Self { sides: [self.sides[1].map(reverse), self.sides[0].map(reverse)], ..self }
    }

    /// The endpoints on the left side, or on the right side if the left has no ground.
    pub fn ends(&self) -> [VertexId; 2] {
        self.sides[0].or(self.sides[1]).expect("a feature edge has ground on one side").nodes
    }
}

/// Returns the positions of the nodes, and the feature edges between them. If `climbing` is given, walls
/// between floors can be climbed and have that terrain.
pub(super) fn find(
    floors: &Floors,
    climbing: Option<(TerrainId, &Shells)>,
    names: &mut TerrainNames,
) -> (Vec<DVec3>, Vec<FeatureEdge>) {
    let mut nodes = Nodes { floors, positions: Vec::new(), over: vec![Vec::new(); floors.plan.points.len()] };
    let mut features = Vec::new();
    floors.for_each_shared_side(|shared| {
        let (ends, middle) = (shared.ends, shared.middle);
        let mut add = |edges: [Option<FloorEdge>; 2], crossing| {
            let mut side =
                |FloorEdge { facet, .. }| FacetEdge { facet, nodes: ends.map(|end| nodes.at(end, facet)) };
            features.push(FeatureEdge { sides: edges.map(|edge| edge.map(&mut side)), crossing });
        };
        for [left, right] in shared.joined.iter().copied().filter(|[left, right]| left.facet != right.facet) {
            add([Some(left), Some(right)], Some(names.tie(left.facet.terrain, right.facet.terrain)));
        }
        if let Some((terrain, shells)) = climbing {
            let can_climb = |[a, b]: [FloorEdge; 2]| {
                let (low, high) = if a.height < b.height { (a, b) } else { (b, a) };
                let sample = |share: f64| middle.with_z(low.height + share * (high.height - low.height));
                !high.is_walled
                    && high.height - low.height > floors.limits.step
                    && WALL_SAMPLES.into_iter().all(|share| shells.has_wall_at(sample(share)))
            };
            while let Some(pair) = shared.take_nearest(can_climb) {
                add(pair.map(Some), Some(terrain));
            }
        }
        // The two sides of a thin wall share one feature edge, so that they are straightened together.
        while let Some(pair) = shared.take_nearest(|[a, b]| (a.height - b.height).abs() <= floors.limits.step)
        {
            add(pair.map(Some), None);
        }
        shared.unpaired[0].iter().for_each(|&left| add([Some(left), None], None));
        shared.unpaired[1].iter().for_each(|&right| add([None, Some(right)], None));
    });
    (nodes.positions, features)
}

/// The vertices of the ground: one for each height at which there are floors over a point of the plan.
struct Nodes<'a> {
    floors: &'a Floors<'a>,
    positions: Vec<DVec3>,
    /// For each point of the plan, its nodes and the tolerance of their heights.
    over: Vec<Vec<(VertexId, f64)>>,
}

impl Nodes<'_> {
    fn at(&mut self, point: VertexId, facet: Facet) -> VertexId {
        let (plane, place) = (&self.floors.planes[facet.plane], self.floors.plan.points[point.index()]);
        let (height, height_tolerance) =
            (plane.height(place), plane.height_tolerance(self.floors.limits.weld));
        let column = &mut self.over[point.index()];
        // Take the first node within tolerance, not the nearest, so that a facet gets the same node every
        // time.
        let is_near = |&&(node, other): &&(VertexId, f64)| {
            (self.positions[node.index()].z - height).abs() <= height_tolerance + other
        };
        if let Some(&(node, _)) = column.iter().find(is_near) {
            return node;
        }
        let node = VertexId::new(self.positions.len());
        self.positions.push(place.with_z(height));
        column.push((node, height_tolerance));
        node
    }
}
