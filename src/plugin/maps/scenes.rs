//! Terrain names from the glTF scenes that Bevy spawns.

use bevy::asset::UntypedAssetId;
use bevy::ecs::system::SystemParam;
use bevy::gltf::{GltfExtras, GltfMaterialExtras, GltfMaterialName, GltfMeshExtras};
use bevy::prelude::*;
use serde_json::Value;

use crate::plugin::Terrain;
use crate::plugin::ground::Naming;

type Extras =
    (Option<&'static GltfExtras>, Option<&'static GltfMeshExtras>, Option<&'static GltfMaterialExtras>);

#[derive(SystemParam)]
pub(super) struct Scenes<'w, 's> {
    roots: Query<'w, 's, &'static WorldAssetRoot>,
    extras: Query<'w, 's, Extras>,
    materials: Query<'w, 's, &'static GltfMaterialName>,
}

impl Scenes<'_, '_> {
    pub(super) fn asset_of(&self, root: Entity) -> Option<UntypedAssetId> {
        self.roots.get(root).ok().map(|scene| scene.0.id().untyped())
    }

    /// Resolves a `Terrain::from_gltf` to the terrain name of one mesh. `lineage` is the mesh's entity and
    /// then its ancestors.
    pub(super) fn resolve(&self, terrain: &Terrain, lineage: impl Iterator<Item = Entity>) -> Terrain {
        if terrain.naming != Naming::Gltf {
            return terrain.clone();
        }
        let mut lineage = lineage.peekable();
        let material = lineage.peek().and_then(|&mesh| self.materials.get(mesh).ok());
        let name =
            lineage.find_map(|entity| self.name_in_extras(entity)).or(material.map(|name| name.0.clone()));
        name.map_or_else(
            || terrain.clone(),
            |name| Terrain { naming: Naming::Whole, names: [name].into(), ..*terrain },
        )
    }

    fn name_in_extras(&self, entity: Entity) -> Option<String> {
        let (own, mesh, material) = self.extras.get(entity).ok()?;
        let texts = [own.map(|of| &of.value), mesh.map(|of| &of.value), material.map(|of| &of.value)];
        texts.into_iter().flatten().find_map(|text| {
            Some(serde_json::from_str::<Value>(text).ok()?.get("terrain")?.as_str()?.to_owned())
        })
    }
}
