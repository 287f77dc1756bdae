//! Reads what one entity adds to a map.

use std::sync::Arc;

use bevy::asset::{AsAssetId, LoadState};
use bevy::ecs::query::QueryData;
use bevy::ecs::system::SystemParam;
use bevy::math::DAffine3;
use bevy::prelude::*;

use super::error::SourceError;
use super::mesh::GroundMesh;
use super::solid::SolidSource;
use super::sources::{GroundSource, SourceGround};
use crate::plugin::ground::{Naming, NotGround};
use crate::plugin::space::{DEEPEST_HIERARCHY, Placements};
use crate::plugin::{MapLabel, PathLink, Terrain, TerrainArea, TerrainAsset, TerrainMap};

#[derive(QueryData)]
struct SourceData {
    entity: Entity,
    name: Option<&'static Name>,
    label: Option<&'static MapLabel>,
    terrain: Option<&'static Terrain>,
    mesh_3d: Option<&'static Mesh3d>,
    mesh_2d: Option<&'static Mesh2d>,
    map: Option<&'static TerrainMap>,
    area: Option<&'static TerrainArea>,
    solid: Option<&'static SolidSource>,
    link: Option<&'static PathLink>,
    child_of: Option<&'static ChildOf>,
    children: Option<&'static Children>,
    is_agent: Has<NotGround>,
}

impl SourceDataItem<'_, '_> {
    fn mesh(&self) -> Option<AssetId<Mesh>> {
        self.mesh_3d.map(Mesh3d::as_asset_id).or(self.mesh_2d.map(Mesh2d::as_asset_id))
    }

    /// Whether this entity stops an ancestor's `Terrain` from applying to it and to its descendants.
    fn ends_cover(&self) -> bool {
        self.is_agent || self.adds_to_map()
    }

    fn adds_to_map(&self) -> bool {
        self.terrain.is_some()
            || self.area.is_some()
            || self.solid.is_some()
            || self.map.is_some()
            || self.link.is_some()
    }
}

/// The result of looking for an entity's ground.
enum Found {
    Nothing,
    Loading,
    Ground(Box<SourceGround>),
}

type IsSceneRoot = (With<Terrain>, Without<Mesh3d>, Without<Mesh2d>);

#[derive(SystemParam)]
pub(super) struct SourceReader<'w, 's> {
    components: Query<'w, 's, SourceData>,
    roots: Query<'w, 's, (), IsSceneRoot>,
    pub(super) placements: Placements<'w, 's>,
    meshes: Option<Res<'w, Assets<Mesh>>>,
    files: Option<Res<'w, Assets<TerrainAsset>>>,
    server: Option<Res<'w, AssetServer>>,
    #[cfg(feature = "gltf")]
    scenes: super::scenes::Scenes<'w, 's>,
}

impl<'s> SourceReader<'_, 's> {
    pub(super) fn has_scenes(&self) -> bool {
        !self.roots.is_empty()
    }

    pub(super) fn children(&self, entity: Entity) -> impl Iterator<Item = Entity> {
        self.components
            .get(entity)
            .ok()
            .and_then(|components| components.children)
            .into_iter()
            .flatten()
            .copied()
    }

    /// Whether the entity has a mesh that an ancestor's `Terrain` makes ground.
    pub(super) fn is_covered(&self, entity: Entity) -> bool {
        self.components
            .get(entity)
            .is_ok_and(|components| components.terrain.is_none() && components.mesh().is_some())
            && self.owner(entity).is_some()
    }

    pub(super) fn ancestors(&self, entity: Entity) -> impl Iterator<Item = Entity> {
        self.lineage(entity).skip(1).map(|components| components.entity)
    }

    /// The entity, then each of its ancestors.
    fn lineage(&self, entity: Entity) -> impl Iterator<Item = SourceDataItem<'_, 's>> {
        let parent = |components: &SourceDataItem| self.components.get(components.child_of?.parent()).ok();
        std::iter::successors(self.components.get(entity).ok(), parent).take(DEEPEST_HIERARCHY)
    }

    /// The entity whose `Terrain` applies to this one's mesh.
    fn owner(&self, entity: Entity) -> Option<SourceDataItem<'_, 's>> {
        let owner = self.lineage(entity).find(SourceDataItem::ends_cover)?;
        let is_in_scope = owner.entity == entity || owner.mesh().is_none();
        (is_in_scope && owner.terrain?.naming != Naming::Excluded).then_some(owner)
    }

    /// `place` gives the entity's transform to the space of the map with a label.
    pub(super) fn read(&self, entity: Entity, place: impl Fn(&MapLabel) -> DAffine3) -> Option<GroundSource> {
        let components = self.components.get(entity).ok()?;
        let owner = self.owner(entity);
        let solid_ground = components.solid.and_then(|solid| solid.ground.clone());
        let mesh = components.mesh().filter(|_| solid_ground.is_none());
        let found = match (components.map, owner.as_ref().and_then(|owner| owner.terrain), mesh) {
            _ if let Some(ground) = solid_ground => Ok(Found::Ground(Box::new(ground))),
            (Some(map), ..) => self.read_file(map),
            (None, Some(terrain), Some(mesh)) => self.read_mesh(entity, mesh, terrain),
            (None, Some(_), None) if components.terrain.is_some() => self.read_root(entity),
            _ => Ok(Found::Nothing),
        };
        let (ground, is_loading) = match found {
            Ok(Found::Nothing) if !components.adds_to_map() => return None,
            Ok(Found::Nothing) => (None, false),
            Ok(Found::Loading) => (None, true),
            Ok(Found::Ground(ground)) => (Some(*ground), false),
            Err(fault) => (Some(SourceGround::Unusable(fault)), false),
        };
        let inherited =
            components.solid.map_or(owner.and_then(|owner| owner.label), |solid| solid.label.as_ref());
        let label = components.label.or(inherited).cloned().unwrap_or_default();
        Some(GroundSource {
            entity,
            name: components.name.cloned(),
            to_world: place(&label),
            label,
            ground,
            asset_id: components.map.map(|map| map.0.id().untyped()).or(mesh.map(AssetId::untyped)),
            is_loading,
            area: components.area.cloned(),
            solid_area: components.solid.and_then(|solid| solid.area.clone()),
            solid_bounds: components.solid.map(|solid| solid.bounds),
            link: components.link.cloned(),
        })
    }

    fn read_file(&self, map: &TerrainMap) -> Result<Found, SourceError> {
        let file = self.loaded(self.files.as_deref(), map.0.id())?;
        Ok(file.map_or(Found::Loading, |file| Found::Ground(Box::new(SourceGround::Asset(file.clone())))))
    }

    #[cfg_attr(not(feature = "gltf"), expect(unused_variables))]
    fn read_mesh(&self, entity: Entity, id: AssetId<Mesh>, terrain: &Terrain) -> Result<Found, SourceError> {
        let Some(mesh) = self.loaded(self.meshes.as_deref(), id)? else { return Ok(Found::Loading) };
        #[cfg(feature = "gltf")]
        let terrain = &self.scenes.resolve(terrain, self.lineage(entity).map(|components| components.entity));
        Ok(Found::Ground(Box::new(SourceGround::Mesh(Arc::new(GroundMesh::read(mesh, terrain)?)))))
    }

    /// Checks an entity that has a `Terrain` but no mesh. It adds no ground itself, but it is an error if no
    /// descendant has a mesh either.
    fn read_root(&self, root: Entity) -> Result<Found, SourceError> {
        let mut below: Vec<_> = self.children(root).collect();
        #[cfg(feature = "gltf")]
        if let Some(scene) = self.scenes.asset_of(root).filter(|_| below.is_empty()) {
            return self.load_failure(scene).map_or(Ok(Found::Loading), Err);
        }
        while let Some(entity) = below.pop() {
            if self.components.get(entity).is_ok_and(|components| components.mesh().is_some()) {
                return Ok(Found::Nothing);
            }
            below.extend(self.children(entity).filter(|&child| child != root));
        }
        Err(SourceError::NoMesh)
    }

    /// The asset, or `None` if it has not loaded yet.
    fn loaded<'a, A: Asset>(
        &self,
        assets: Option<&'a Assets<A>>,
        id: AssetId<A>,
    ) -> Result<Option<&'a A>, SourceError> {
        match assets.ok_or(SourceError::NoAssets(A::short_type_path()))?.get(id) {
            None => self.load_failure(id.untyped()).map_or(Ok(None), Err),
            asset => Ok(asset),
        }
    }

    fn load_failure(&self, id: bevy::asset::UntypedAssetId) -> Option<SourceError> {
        match self.server.as_ref()?.get_load_state(id)? {
            LoadState::Failed(error) => Some(SourceError::LoadFailed(error.to_string())),
            _ => None,
        }
    }
}
