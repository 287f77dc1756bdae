//! The edges at which a floor ends, bends, steps or changes its terrain.

use glam::DVec3;

use super::floors::{Facet, Floors};
use super::meetings::FloorEdge;
use super::shells::Shells;
use crate::subdivision::{TerrainId, VertexId};
use crate::terrain::names::TerrainNames;

/// A wall must be found at each of these shares of a climb's height.
const FOOTHOLDS: [f64; 5] = [0.05, 0.25, 0.5, 0.75, 0.95];

/// The edge of a facet along one side of a seam.
#[derive(Clone, Copy, Debug)]
pub(super) struct Bank {
    pub facet: Facet,
    /// In the seam's direction. The other bank's are the same, or straight above or below.
    pub nodes: [VertexId; 2],
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Seam {
    /// On the left, and on the right. There is at least one.
    pub banks: [Option<Bank>; 2],
    /// The terrain of any upright face between the banks; `None` if there is no way across.
    pub crossing: Option<TerrainId>,
}

impl Seam {
    pub fn reversed(self) -> Self {
        let reverse = |bank: Bank| Bank { nodes: [bank.nodes[1], bank.nodes[0]], ..bank };
        Self { banks: [self.banks[1].map(reverse), self.banks[0].map(reverse)], ..self }
    }

    /// The nodes of one of its banks.
    pub fn ends(&self) -> [VertexId; 2] {
        self.banks[0].or(self.banks[1]).expect("a seam has a bank").nodes
    }
}

/// The seams, and the positions of their nodes. With `climbing`, walls between floors have that terrain.
pub(super) fn find(
    floors: &Floors,
    climbing: Option<(TerrainId, &Shells)>,
    names: &mut TerrainNames,
) -> (Vec<DVec3>, Vec<Seam>) {
    let mut nodes = Nodes { floors, positions: Vec::new(), over: vec![Vec::new(); floors.plan.points.len()] };
    let mut seams = Vec::new();
    floors.for_each_meeting(|meeting| {
        let (ends, middle) = (meeting.ends, meeting.middle);
        let mut add = |edges: [Option<FloorEdge>; 2], crossing| {
            let mut bank =
                |FloorEdge { facet, .. }| Bank { facet, nodes: ends.map(|end| nodes.at(end, facet)) };
            seams.push(Seam { banks: edges.map(|edge| edge.map(&mut bank)), crossing });
        };
        for [left, right] in meeting.joined.iter().copied().filter(|[left, right]| left.facet != right.facet)
        {
            add([Some(left), Some(right)], Some(names.tie(left.facet.terrain, right.facet.terrain)));
        }
        if let Some((terrain, shells)) = climbing {
            let can_climb = |[a, b]: [FloorEdge; 2]| {
                let (low, high) = if a.height < b.height { (a, b) } else { (b, a) };
                let foothold = |share: f64| middle.with_z(low.height + share * (high.height - low.height));
                !high.is_walled
                    && high.height - low.height > floors.limits.step
                    && FOOTHOLDS.into_iter().all(|share| shells.has_wall_at(foothold(share)))
            };
            while let Some(pair) = meeting.take_nearest(can_climb) {
                add(pair.map(Some), Some(terrain));
            }
        }
        // The two sides of a thin wall are one seam, so that they are straightened together.
        while let Some(pair) =
            meeting.take_nearest(|[a, b]| (a.height - b.height).abs() <= floors.limits.step)
        {
            add(pair.map(Some), None);
        }
        meeting.loose[0].iter().for_each(|&left| add([Some(left), None], None));
        meeting.loose[1].iter().for_each(|&right| add([None, Some(right)], None));
    });
    (nodes.positions, seams)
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
        // The first that is near, not the nearest, so that a facet gets the same node every time.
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
