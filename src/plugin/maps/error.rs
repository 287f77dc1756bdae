//! Why a map could not be built.

use std::fmt;

use bevy::prelude::*;

use crate::TerrainError;

/// Why the latest build of a map failed, or left something out. Its text names the cause, and the entity if one is at fault.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
pub struct MapError {
    entity: Option<Entity>,
    message: String,
}

impl MapError {
    pub(super) fn general(cause: impl fmt::Display) -> Self {
        Self { entity: None, message: cause.to_string() }
    }

    pub(super) fn of_entity(entity: Entity, name: Option<&Name>, cause: impl fmt::Display) -> Self {
        let name = name.map(|name| format!(" (\"{name}\")")).unwrap_or_default();
        Self { entity: Some(entity), message: format!("entity {entity}{name}: {cause}") }
    }

    /// The ground, area or link that is at fault, if one is.
    pub fn entity(&self) -> Option<Entity> {
        self.entity
    }
}

/// What is wrong with one entity's ground or area.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub(super) enum SourceError {
    #[error("it has a `Terrain` but no `Mesh3d` or `Mesh2d`, nor a descendant with one")]
    NoMesh,
    #[error("the app has no `Assets<{0}>`; add `AssetPlugin` and `init_asset::<Mesh>()`")]
    NoAssets(&'static str),
    #[error("its ground did not load: {0}")]
    LoadFailed(String),
    #[error(
        "its mesh is kept only by the renderer; add `RenderAssetUsages::MAIN_WORLD` to its `asset_usage`"
    )]
    RenderWorldOnly,
    #[error("its mesh has no `Float32x3` positions")]
    NoPositions,
    #[error("its mesh is made of points or lines, not triangles")]
    NotTriangles,
    #[error("its mesh is a triangle list of {0} corners, which is not a multiple of 3")]
    IncompleteTriangle(usize),
    #[error("triangle {triangle} uses vertex {vertex}, but the mesh has only {count}")]
    MissingVertex { triangle: usize, vertex: u32, count: usize },
    #[error("triangle {0} has a corner that is not finite")]
    CornerNotFinite(usize),
    #[error("its `Terrain` has {names} names, but its mesh has {triangles} triangles")]
    NameCount { names: usize, triangles: usize },
    #[error("its mesh lacks a `Uint32` or `Float32` value at each vertex for its `Terrain`'s attribute")]
    NoAttribute,
    #[error(
        "triangle {triangle} has terrain number {value}, but its `Terrain` has {names} names, numbered from 0"
    )]
    NoSuchName { triangle: usize, value: String, names: usize },
    #[error(
        "its line has {points} points and width {width}; it needs 2 or more finite points, and a width above 0"
    )]
    BadLine { points: usize, width: f32 },
    #[error("its link has cost {0}; a cost must be finite and above zero")]
    LinkCost(f32),
    #[error("its link has an end that is not finite")]
    LinkNotFinite,
    #[error("its link has an end that is not on walkable ground")]
    LinkOffMap,
    #[error("its link has capacity 0; to close a link, set `enabled` to false")]
    NoLinkCapacity,
    #[error("its mesh or file was removed from `Assets`")]
    AssetRemoved,
    #[error("its transform is not finite")]
    TransformNotFinite,
    #[error(
        "all of its ground is steeper than the slope limit; \
         for ground in the XY plane, use `WeightedPathPlugin::xy()`"
    )]
    TooSteep,
    #[cfg(any(feature = "avian2d", feature = "avian3d"))]
    #[error("its collider cannot be used: {0}")]
    Collider(&'static str),
    #[error(transparent)]
    Terrain(TerrainError),
}

impl From<TerrainError> for SourceError {
    fn from(error: TerrainError) -> Self {
        if matches!(error, TerrainError::TooSteep) { Self::TooSteep } else { Self::Terrain(error) }
    }
}

#[cfg(any(feature = "avian2d", feature = "avian3d"))]
impl SourceError {
    pub(super) const HALF_SPACE: Self = Self::Collider("a half-space has no edges; use a box in its place");
    pub(super) const CUSTOM_SHAPE: Self = Self::Collider("its shape is not one of Avian's own");
}

impl SourceError {
    pub(super) fn is_lack_of_ground(&self) -> bool {
        matches!(self, Self::TooSteep | Self::Terrain(TerrainError::Empty))
    }

    /// Whether the error concerns the whole map, so that leaving an entity out would not fix it. Lack of
    /// ground counts as such: an entity that is only a wall has no ground, but is still valid.
    pub(super) fn is_of_whole_map(&self) -> bool {
        self.is_lack_of_ground()
            || matches!(
                self,
                Self::Terrain(
                    TerrainError::InvalidLevelRule { .. }
                        | TerrainError::InvalidWeldDistance(_)
                        | TerrainError::InvalidVoxelSize(_)
                        | TerrainError::TooManyVoxels { .. }
                )
            )
    }
}
