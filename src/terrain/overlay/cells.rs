//! The overlay's triangles with their neighbours, for a caller that needs more than one terrain on each.

use std::hash::Hash;

use glam::DVec3;
use spade::Triangulation;

use super::triangulation::ends;
use super::{Coverage, Overlay};
use crate::subdivision::VertexId;
use crate::terrain::TerrainError;

/// An anticlockwise triangle that no edge crosses.
pub(in crate::terrain) struct Cell<T> {
    /// The corners are not valid for a cell that no layer covers, which may touch the bounding frame.
    pub corners: [VertexId; 3],
    /// The index of the cell across each side. A cell that some layer covers has a neighbour on every side.
    pub across: [u32; 3],
    pub label: T,
}

pub(in crate::terrain) struct Cells<L, T> {
    /// The vertex positions. The overlay's points keep their indices.
    pub points: Vec<DVec3>,
    pub cells: Vec<Cell<T>>,
    /// The edges that were added as lines, sorted, each with its lower-numbered vertex first.
    lines: Vec<([VertexId; 2], L)>,
}

impl<L: Copy, T> Cells<L, T> {
    /// The layers of the lines that run along a cell's side.
    pub fn lines_on(&self, [a, b]: [VertexId; 2]) -> impl Iterator<Item = L> {
        let ends = [a.min(b), a.max(b)];
        let first = self.lines.partition_point(|line| line.0 < ends);
        self.lines[first..].iter().take_while(move |line| line.0 == ends).map(|line| line.1)
    }
}

impl<L: Copy + Ord + Hash> Overlay<L> {
    /// Cuts the plane along every edge, and labels each triangle by the layers that cover it.
    pub fn into_cells<T: Copy + Default>(
        mut self,
        weld: f64,
        label: impl FnMut(&Coverage<L>) -> T,
    ) -> Result<Cells<L, T>, TerrainError> {
        let delaunay = self.node(weld)?;
        let labels = self.flood(&delaunay, label);
        // spade's face 0 is the outer face, which is not a cell, so a cell's index is its face's minus one.
        let cells = delaunay.inner_faces().map(|face| Cell {
            corners: face.adjacent_edges().map(|side| ends(side)[0]),
            across: face
                .adjacent_edges()
                .map(|side| side.rev().face().fix().index().saturating_sub(1) as u32),
            label: labels[face.fix().index()],
        });
        let lines = self.edges.iter().filter(|edge| edge.is_line);
        let lines = lines.map(|edge| (edge.ends, self.coverage.layer_of(edge.ring))).collect();
        Ok(Cells { points: self.points, cells: cells.collect(), lines })
    }
}
