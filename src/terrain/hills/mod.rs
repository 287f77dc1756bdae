//! Replaces dense, gentle ground with a simpler surface that is within a height tolerance of it.
//!
//! The ground is divided into *sheets*: joined faces of one terrain that do not overlap, seen from above. Each
//! sheet keeps its outline, and is triangulated afresh over as few of its inner vertices as the tolerance allows.

mod advice;
mod borders;
mod refinement;
mod sheets;

use std::sync::Arc;

use glam::DVec3;
use rustc_hash::FxHashMap;

#[cfg(any(feature = "bevy", test))]
pub(super) use self::advice::CurvedFaces;
use self::borders::Borders;
use self::refinement::Refinement;
use self::sheets::Sheets;
pub(super) use self::sheets::outline_overlaps;
use super::soup::Triangle;
use super::topology;
use crate::subdivision::{Detail, FaceId, Geometry, HeightGrid, SimpleFace, VertexId};

/// The geometry within `tolerance` of its own height, with its real surface as the detail.
pub(crate) fn simplified(geometry: Geometry, tolerance: f64) -> Geometry {
    match Simplification::new(&geometry, tolerance) {
        Some(simplification) => simplification.finish(&geometry, HeightGrid::of(&geometry).map(Arc::new)),
        None => geometry,
    }
}

/// The sheets of a geometry, and the vertices that their outlines keep.
pub(super) struct Simplification {
    sheets: Sheets,
    borders: Borders,
    tolerance: f64,
}

impl Simplification {
    /// Returns `None` if there is nothing to simplify.
    pub fn new(geometry: &Geometry, tolerance: f64) -> Option<Self> {
        if tolerance == 0.0 || !geometry.has_height || geometry.detail.is_some() {
            return None;
        }
        let sheets = Some(Sheets::new(geometry)).filter(|sheets| !sheets.list.is_empty())?;
        Some(Self { borders: Borders::new(geometry, &sheets, tolerance), sheets, tolerance })
    }

    /// Whether a vertex is on a straight stretch of some outline, and is left out.
    #[cfg(any(feature = "bevy", test))]
    pub fn drops(&self, vertex: VertexId) -> bool {
        self.borders.drops(vertex)
    }

    /// Keeps a vertex of an outline, because the ground beyond that outline needs it.
    #[cfg(any(feature = "bevy", test))]
    pub fn keep(&mut self, vertex: VertexId) {
        self.borders.keep(vertex);
    }

    /// `geometry` must be the one that this was made from. `grid` must cover it, if it is given.
    pub fn finish(self, geometry: &Geometry, grid: Option<Arc<HeightGrid>>) -> Geometry {
        let mesh = self.sheets.mesh(geometry);
        let (mut result, mut faces) = (SimpleGeometry::default(), Vec::new());
        for face in (0..geometry.corners.len()).filter(|&face| !self.sheets.has(FaceId::new(face))) {
            let corners =
                geometry.corners[face].map(|it| result.vertex(Some(it), geometry.positions[it.index()]));
            result.triangles.push(Triangle { corners, terrain: geometry.terrains[face], source: 0 });
        }
        let mut is_seen = vec![false; geometry.positions.len()];
        for sheet in &self.sheets.list {
            let corners = sheet.faces.iter().flat_map(|face| geometry.corners[face.index()]);
            let inner = corners.filter(|&vertex| {
                !(std::mem::replace(&mut is_seen[vertex.index()], true) || self.borders.has(vertex))
            });
            let outline = Vec::from_iter(self.borders.outline(geometry, sheet));
            let refinement = Refinement::run(&mesh, &outline, inner, self.tolerance);
            let numbers =
                Vec::from_iter(refinement.nodes().map(|node| result.vertex(node.vertex, node.position)));
            for (nodes, seed) in refinement.faces() {
                let [a, b, c] = nodes.map(|node| numbers[node]);
                faces.push(SimpleFace { corners: [a, b, c].map(|it| result.positions[it.index()]), seed });
                let corners = if sheet.faces_up { [a, b, c] } else { [a, c, b] };
                result.triangles.push(Triangle { corners, terrain: sheet.terrain, source: 0 });
            }
        }
        let detail = Detail::of_simplified(grid, mesh, faces, self.tolerance);
        let mut neighbours = topology::neighbours(&result.triangles);
        result.part(&mut neighbours, &self.borders);
        Geometry {
            corners: result.triangles.iter().map(|triangle| triangle.corners).collect(),
            terrains: result.triangles.iter().map(|triangle| triangle.terrain).collect(),
            positions: result.positions,
            neighbours,
            terrain_names: geometry.terrain_names.clone(),
            has_height: true,
            repairs: geometry.repairs.clone(),
            level: geometry.level.clone(),
            detail: Some(Arc::new(detail)),
        }
    }
}

#[derive(Default)]
struct SimpleGeometry {
    positions: Vec<DVec3>,
    triangles: Vec<Triangle>,
    /// The new number of each original vertex that is kept.
    numbers: FxHashMap<VertexId, VertexId>,
}

impl SimpleGeometry {
    fn vertex(&mut self, original: Option<VertexId>, position: DVec3) -> VertexId {
        let next = VertexId::new(self.positions.len());
        let number = original.map_or(next, |original| *self.numbers.entry(original).or_insert(next));
        self.positions.extend((number == next).then_some(position));
        number
    }

    /// Parts the faces on the two sides of each wall of no thickness, as they were.
    fn part(&self, neighbours: &mut [[Option<FaceId>; 3]], borders: &Borders) {
        let number = |&[from, to]: &[VertexId; 2]| Some([*self.numbers.get(&from)?, *self.numbers.get(&to)?]);
        let walls = rustc_hash::FxHashSet::from_iter(borders.thin_walls.iter().filter_map(number));
        for (triangle, neighbours) in self.triangles.iter().zip(neighbours).filter(|_| !walls.is_empty()) {
            (0..3)
                .filter(|&side| walls.contains(&triangle.side(side)))
                .for_each(|side| neighbours[side] = None);
        }
    }
}
