//! Copies the triangles out of a Bevy mesh.

use std::sync::Arc;

use bevy::asset::RenderAssetUsages;
use bevy::mesh::{Indices, MeshVertexAttributeId, PrimitiveTopology, VertexAttributeValues};
use bevy::prelude::*;

use super::error::SourceError;
use crate::plugin::Terrain;
use crate::plugin::ground::Naming;

/// A mesh's triangles, in its own space. Every corner exists and is finite, and every triangle has a name.
#[derive(Debug, PartialEq)]
pub(super) struct GroundMesh {
    pub(super) vertices: Vec<Vec3>,
    pub(super) priority: i32,
    pub(super) is_navmesh: bool,
    triangles: Vec<[u32; 3]>,
    names: Arc<[String]>,
    /// Each triangle's index into `names`; empty if every triangle has the first name.
    picks: Vec<usize>,
}

impl GroundMesh {
    pub(super) fn read(mesh: &Mesh, terrain: &Terrain) -> Result<Self, SourceError> {
        // A mesh without `MAIN_WORLD` can be read only until it is first drawn. Always refuse it, so that
        // success does not depend on timing.
        if !mesh.asset_usage.contains(RenderAssetUsages::MAIN_WORLD) {
            return Err(SourceError::RenderWorldOnly);
        }
        let positions =
            mesh.try_attribute(Mesh::ATTRIBUTE_POSITION).ok().and_then(|values| values.as_float3());
        let vertices: Vec<Vec3> =
            positions.ok_or(SourceError::NoPositions)?.iter().map(|&p| p.into()).collect();
        let corners: Vec<u32> = match mesh.try_indices_option().map_err(|_| SourceError::RenderWorldOnly)? {
            Some(Indices::U16(indices)) if mesh.primitive_topology().is_strip() => {
                indices.iter().map(|&index| if index == u16::MAX { RESTART } else { index.into() }).collect()
            }
            Some(indices) => indices.iter().map(|index| index as u32).collect(),
            None => (0..vertices.len() as u32).collect(),
        };
        let triangles = match mesh.primitive_topology() {
            PrimitiveTopology::TriangleList => match corners.as_chunks() {
                (triangles, []) => triangles.to_vec(),
                _ => return Err(SourceError::IncompleteTriangle(corners.len())),
            },
            PrimitiveTopology::TriangleStrip => strip(&corners),
            _ => return Err(SourceError::NotTriangles),
        };
        let (priority, names) = (terrain.priority, Arc::clone(&terrain.names));
        let ground =
            Self { vertices, priority, is_navmesh: terrain.is_navmesh, triangles, names, picks: Vec::new() };
        ground.check()?;
        let (names, triangles) = (ground.names.len(), ground.triangles.len());
        let picks = match terrain.naming {
            Naming::PerTriangle if names != triangles => {
                return Err(SourceError::NameCount { names, triangles });
            }
            Naming::PerTriangle => (0..triangles).collect(),
            Naming::Attribute(attribute) => ground.picks_by(mesh, attribute)?,
            _ => Vec::new(),
        };
        Ok(Self { picks, ..ground })
    }

    #[cfg(any(feature = "avian2d", feature = "avian3d"))]
    pub(super) fn of_one_terrain(
        vertices: Vec<Vec3>,
        triangles: Vec<[u32; 3]>,
        name: &str,
        priority: i32,
    ) -> Self {
        Self {
            vertices,
            priority,
            is_navmesh: false,
            triangles,
            names: [name.into()].into(),
            picks: Vec::new(),
        }
    }

    pub(super) fn named_triangles(&self) -> impl Iterator<Item = ([u32; 3], &str)> {
        let picks = self.picks.iter().copied().chain(std::iter::repeat(0));
        self.triangles.iter().zip(picks).map(|(&corners, pick)| (corners, self.names[pick].as_str()))
    }

    fn picks_by(&self, mesh: &Mesh, attribute: MeshVertexAttributeId) -> Result<Vec<usize>, SourceError> {
        let values: Vec<f64> = match mesh.try_attribute(attribute) {
            Ok(VertexAttributeValues::Uint32(values)) => values.iter().map(|&value| value.into()).collect(),
            Ok(VertexAttributeValues::Float32(values)) => {
                values.iter().map(|&value| value.round().into()).collect()
            }
            _ => return Err(SourceError::NoAttribute),
        };
        if values.len() < self.vertices.len() {
            return Err(SourceError::NoAttribute);
        }
        let pick = |(triangle, corners): (usize, &[u32; 3])| {
            let [a, b, c] = corners.map(|vertex| values[vertex as usize]);
            let (value, names) = (if b == c { b } else { a }, self.names.len());
            let has_name = (0.0..names as f64).contains(&value);
            has_name.then_some(value as usize).ok_or_else(|| SourceError::NoSuchName {
                triangle,
                value: value.to_string(),
                names,
            })
        };
        self.triangles.iter().enumerate().map(pick).collect()
    }

    fn check(&self) -> Result<(), SourceError> {
        let count = self.vertices.len();
        for (triangle, corners) in self.triangles.iter().enumerate() {
            for &vertex in corners {
                let missing = SourceError::MissingVertex { triangle, vertex, count };
                if !self.vertices.get(vertex as usize).ok_or(missing)?.is_finite() {
                    return Err(SourceError::CornerNotFinite(triangle));
                }
            }
        }
        Ok(())
    }
}

/// The index that ends one strip and begins another.
const RESTART: u32 = u32::MAX;

/// Converts triangle strips to a list. Every other triangle of a strip has reversed winding, which is
/// corrected here.
fn strip(corners: &[u32]) -> Vec<[u32; 3]> {
    let windows = corners.split(|&corner| corner == RESTART).flat_map(|run| run.array_windows().enumerate());
    windows.map(|(index, &[a, b, c])| if index % 2 == 0 { [a, b, c] } else { [b, a, c] }).collect()
}
