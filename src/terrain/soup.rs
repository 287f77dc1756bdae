//! A triangle soup: indexed triangles with no adjacency. All ground is converted to this form while it is
//! built.

use glam::DVec3;

use super::TerrainError;
use super::names::TerrainNames;
use super::repair::Repairs;
use super::{needles, topology};
use crate::subdivision::{Geometry, TerrainId, VertexId};

#[derive(Clone, Copy, Debug)]
pub(super) struct Triangle {
    pub corners: [VertexId; 3],
    pub terrain: TerrainId,
    /// The index of the input triangle that this one came from, for error messages and per-triangle settings.
    pub source: u32,
}

impl Triangle {
    pub fn side(&self, corner: usize) -> [VertexId; 2] {
        [self.corners[corner], self.corners[(corner + 1) % 3]]
    }

    pub fn points(&self, positions: &[DVec3]) -> [DVec3; 3] {
        self.corners.map(|corner| positions[corner.index()])
    }

    pub fn thickness(&self, positions: &[DVec3]) -> f64 {
        thickness(self.points(positions))
    }

    pub fn flip(&mut self) {
        self.corners.swap(1, 2);
    }
}

/// The distance from a triangle's longest side to the opposite corner.
pub(super) fn thickness([a, b, c]: [DVec3; 3]) -> f64 {
    let longest = a.distance_squared(b).max(b.distance_squared(c)).max(c.distance_squared(a));
    if longest > 0.0 { ((b - a).cross(c - a).length_squared() / longest).sqrt() } else { 0.0 }
}

#[derive(Clone, Debug, Default)]
pub(super) struct Soup {
    pub positions: Vec<DVec3>,
    pub triangles: Vec<Triangle>,
}

impl Soup {
    pub fn add_vertex(&mut self, position: DVec3) -> VertexId {
        self.positions.push(position);
        VertexId::new(self.positions.len() - 1)
    }

    /// The corners of every triangle. A shared vertex is repeated for each triangle that uses it.
    pub fn corner_points(&self) -> impl Iterator<Item = DVec3> {
        self.triangles.iter().flat_map(|triangle| triangle.points(&self.positions))
    }

    #[cfg(any(feature = "bevy", test))]
    pub fn of(geometry: &Geometry) -> Self {
        let faces = geometry.corners.iter().zip(&geometry.terrains);
        let triangles = faces.map(|(&corners, &terrain)| Triangle { corners, terrain, source: 0 }).collect();
        Self { positions: geometry.positions.clone(), triangles }
    }

    /// Links the triangles of a clean soup, into a geometry that has the terrains and all else of `template`.
    #[cfg(any(feature = "bevy", test))]
    pub fn into_geometry_like(self, template: &Geometry) -> Geometry {
        let mut vertices = Renumbering::new(self.positions.len());
        let mut number = |corner: VertexId| VertexId::new(vertices.number(corner.index()));
        Geometry {
            corners: self.triangles.iter().map(|triangle| triangle.corners.map(&mut number)).collect(),
            positions: vertices.used.iter().map(|&old| self.positions[old]).collect(),
            neighbours: topology::neighbours(&self.triangles),
            terrains: self.triangles.iter().map(|triangle| triangle.terrain).collect(),
            terrain_names: template.terrain_names.clone(),
            has_height: template.has_height,
            repairs: template.repairs.clone(),
            level: template.level.clone(),
            detail: template.detail.clone(),
        }
    }

    /// Links the triangles of a clean soup, and drops the vertices and terrains that none uses.
    pub fn into_geometry(
        self,
        names: &TerrainNames,
        has_height: bool,
        repairs: Repairs,
    ) -> Result<Geometry, TerrainError> {
        if self.triangles.is_empty() {
            return Err(TerrainError::Empty);
        }
        needles::check(&self)?;
        let mut vertices = Renumbering::new(self.positions.len());
        let mut kinds = Renumbering::new(names.count());
        let corners = (self.triangles.iter())
            .map(|triangle| triangle.corners.map(|corner| VertexId::new(vertices.number(corner.index()))))
            .collect();
        let terrains = self
            .triangles
            .iter()
            .map(|triangle| TerrainId::new(kinds.number(triangle.terrain.index())))
            .collect();
        Ok(Geometry {
            positions: vertices.used.iter().map(|&old| self.positions[old]).collect(),
            corners,
            neighbours: topology::neighbours(&self.triangles),
            terrains,
            terrain_names: kinds.used.iter().map(|&old| names.names(TerrainId::new(old)).to_vec()).collect(),
            has_height,
            repairs: repairs.into_counts(),
            level: None,
            detail: None,
        })
    }
}

/// Numbers things in the order of their first use.
struct Renumbering {
    numbers: Vec<Option<usize>>,
    used: Vec<usize>,
}

impl Renumbering {
    fn new(count: usize) -> Self {
        Self { numbers: vec![None; count], used: Vec::new() }
    }

    fn number(&mut self, old: usize) -> usize {
        *self.numbers[old].get_or_insert_with(|| {
            self.used.push(old);
            self.used.len() - 1
        })
    }
}
