//! Meshes as ground.

use std::sync::Arc;

use bevy::mesh::{MeshVertexAttribute, MeshVertexAttributeId, VertexFormat};
use bevy::prelude::*;
use serde::{Deserialize, Serialize};

use super::attribute_id;

/// Adds this entity's [`Mesh3d`] or [`Mesh2d`] to the map as ground, placed by its transform.
///
/// On an entity with no mesh, such as a scene's root, it covers the meshes of all its descendants instead,
/// except for agents, areas, and whatever is under another `Terrain`.
///
/// A mesh is a triangle list or strip, indexed or not, whose `asset_usage` includes `MAIN_WORLD`.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_weighted_path::prelude::*;
/// fn spawn_field(mut commands: Commands, mut meshes: ResMut<Assets<Mesh>>) {
///     let field = meshes.add(Plane3d::default().mesh().size(40.0, 40.0));
///     commands.spawn((Terrain::new("grass"), Mesh3d(field)));
/// }
/// ```
#[derive(Component, Clone, Debug, PartialEq, Reflect, Serialize, Deserialize)]
#[reflect(opaque, Component, Clone, Debug, PartialEq, Serialize, Deserialize, no_auto_register)]
#[type_path = "bevy_weighted_path"]
#[require(Transform)]
pub struct Terrain {
    pub(crate) naming: Naming,
    /// The terrain names. They are shared, since every build takes a copy.
    pub(crate) names: Arc<[String]>,
    pub(crate) priority: i32,
    #[serde(default)]
    pub(crate) is_navmesh: bool,
}

/// Marks an agent, whose meshes an ancestor's [`Terrain`] does not cover.
#[derive(Component, Default)]
pub(crate) struct NotGround;

/// How each triangle's terrain is picked from the names in a [`Terrain`].
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum Naming {
    Excluded,
    Whole,
    PerTriangle,
    Attribute(#[serde(with = "attribute_id")] MeshVertexAttributeId),
    #[cfg(feature = "gltf")]
    Gltf,
}

impl Terrain {
    /// A vertex attribute to use with [`from_attribute`](Self::from_attribute), for a mesh that has no
    /// suitable attribute of its own.
    pub const ATTRIBUTE: MeshVertexAttribute =
        MeshVertexAttribute::new("Terrain", 0x7e44_a1d0_5b1c, VertexFormat::Uint32);

    /// Ground that is all of one terrain.
    pub fn new(name: impl Into<String>) -> Self {
        Self::named(Naming::Whole, [name.into()])
    }

    /// Ground with a terrain for each triangle, in the mesh's order.
    pub fn per_triangle(names: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        Self::named(Naming::PerTriangle, names)
    }

    /// Ground whose vertices hold an index into `names`, in a `Uint32` or `Float32` attribute.
    ///
    /// A triangle takes the terrain that most of its corners have, or else its first corner's.
    pub fn from_attribute(
        attribute: impl Into<MeshVertexAttributeId>,
        names: impl IntoIterator<Item = impl AsRef<str>>,
    ) -> Self {
        Self::named(Naming::Attribute(attribute.into()), names)
    }

    /// For the root of a glTF scene. Each mesh's terrain is the `terrain` in its extras (a custom property,
    /// in Blender) or in those of its material or a node above it; else its material's name; else `ground`.
    #[cfg(feature = "gltf")]
    pub fn from_gltf() -> Self {
        Self::named(Naming::Gltf, ["ground"])
    }

    /// Leaves this entity and its descendants out of the ground of an ancestor's `Terrain`.
    pub fn none() -> Self {
        Self::named(Naming::Excluded, [""; 0])
    }

    /// Where pieces of ground overlap, the higher priority wins, then the higher surface. The default is 0.
    #[must_use]
    pub fn with_priority(self, priority: i32) -> Self {
        Self { priority, ..self }
    }

    /// Takes the mesh as a navmesh that another tool has baked: all of it is walkable, at any slope.
    #[must_use]
    pub fn with_navmesh(self) -> Self {
        Self { is_navmesh: true, ..self }
    }

    fn named(naming: Naming, names: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        Self {
            naming,
            names: names.into_iter().map(|name| name.as_ref().into()).collect(),
            priority: 0,
            is_navmesh: false,
        }
    }
}
