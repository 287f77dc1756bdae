//! The triangles of one panel, before they are joined to those of its neighbours.

use glam::DVec3;
use rustc_hash::FxHashMap;

use super::layout::{Layout, PanelId};
use crate::subdivision::{FaceId, HalfEdgeId, TerrainId, VertexId};

#[derive(Clone, Debug, Default)]
pub(in crate::terrain) struct Pieces {
    pub positions: Vec<DVec3>,
    pub corners: Vec<[VertexId; 3]>,
    pub terrains: Vec<TerrainId>,
    /// In the order of [`Layout::seams`].
    pub seams: Vec<Seam>,
    /// No vertex is nearer than this to another, nor than half of it to a border.
    pub clearance: f64,
}

/// The vertices along one edge of the base that has another panel beyond it.
#[derive(Clone, Debug)]
pub(in crate::terrain) struct Seam {
    pub edge: HalfEdgeId,
    pub ends: [VertexId; 2],
    /// Between the ends, in order.
    pub stops: Vec<VertexId>,
}

impl Pieces {
    /// The panel as the base has it.
    pub fn uncut(layout: &Layout, panel: PanelId) -> Self {
        let (base, faces) = (&layout.base, layout.faces(panel));
        let mut positions = Vec::new();
        let mut numbers = FxHashMap::default();
        let mut number = |vertex: VertexId| {
            *numbers.entry(vertex).or_insert_with(|| {
                positions.push(base.position(vertex));
                VertexId::new(positions.len() - 1)
            })
        };
        let corners = faces.iter().map(|&face| base.corners(face).map(&mut number)).collect();
        let seam =
            |&edge: &HalfEdgeId| Seam { edge, ends: base.ends(edge).map(&mut number), stops: Vec::new() };
        let seams = layout.seams(panel).iter().map(seam).collect();
        let terrains = faces.iter().map(|&face| base.terrain(face)).collect();
        Self { positions, corners, terrains, seams, clearance: f64::INFINITY }
    }

    pub fn position(&self, vertex: VertexId) -> DVec3 {
        self.positions[vertex.index()]
    }

    pub fn add_vertex(&mut self, position: DVec3) -> VertexId {
        self.positions.push(position);
        VertexId::new(self.positions.len() - 1)
    }

    pub fn ends(&self, side: HalfEdgeId) -> [VertexId; 2] {
        [side, side.next()].map(|end| self.corners[side.face().index()][end.corner()])
    }

    /// The positions of the vertices between a seam's ends.
    pub fn stops(&self, edge: HalfEdgeId) -> Vec<DVec3> {
        let seam = &self.seams[self.seams.partition_point(|seam| seam.edge < edge)];
        seam.stops.iter().map(|&stop| self.position(stop)).collect()
    }

    pub fn sides_by_ends(&self) -> SidesByEnds {
        let mut by_ends = SidesByEnds::with_capacity_and_hasher(3 * self.corners.len(), Default::default());
        let sides = (0..self.corners.len()).flat_map(|face| FaceId::new(face).sides());
        by_ends.extend(sides.map(|side| (self.ends(side), side)));
        by_ends
    }

    /// Puts a vertex into a side of the rim, and so makes two triangles of one.
    pub fn split_side(&mut self, ends: [VertexId; 2], middle: VertexId, by_ends: &mut SidesByEnds) {
        let side = by_ends.remove(&ends).expect("the side is on the rim");
        let (face, half) = (side.face(), FaceId::new(self.corners.len()));
        self.corners.push(self.corners[face.index()]);
        self.terrains.push(self.terrains[face.index()]);
        self.corners[face.index()][side.next().corner()] = middle;
        self.corners[half.index()][side.corner()] = middle;
        by_ends.extend([face, half].into_iter().flat_map(FaceId::sides).map(|side| (self.ends(side), side)));
    }

    /// Drops the vertices that no triangle has.
    pub fn drop_unused_vertices(&mut self) {
        let mut numbers = vec![None; self.positions.len()];
        let mut positions = Vec::new();
        let on_seams = self.seams.iter_mut().flat_map(|seam| seam.ends.iter_mut().chain(&mut seam.stops));
        for vertex in self.corners.iter_mut().flatten().chain(on_seams) {
            *vertex = *numbers[vertex.index()].get_or_insert_with(|| {
                positions.push(self.positions[vertex.index()]);
                VertexId::new(positions.len() - 1)
            });
        }
        positions.shrink_to_fit();
        self.positions = positions;
    }

    pub fn heap_bytes(&self) -> usize {
        size_of_val(&self.positions[..])
            + size_of_val(&self.corners[..])
            + size_of_val(&self.terrains[..])
            + self.seams.iter().map(|seam| size_of::<Seam>() + size_of_val(&seam.stops[..])).sum::<usize>()
    }
}

pub(in crate::terrain) type SidesByEnds = FxHashMap<[VertexId; 2], HalfEdgeId>;
