//! Keeps a copy of what each entity adds to its map, which a build can take off the main thread.

use std::collections::BTreeMap;
use std::mem;
use std::sync::Arc;

use bevy::asset::UntypedAssetId;
use bevy::math::{DAffine3, DVec3};
use bevy::prelude::*;

use super::error::{MapError, SourceError};
use super::mesh::GroundMesh;
use super::progress::GroundIds;
use super::solid::{SolidArea, SolidBounds};
use crate::plugin::space::rounding;
use crate::plugin::{GroundPlane, MapLabel, PathLink, TerrainArea, TerrainAsset};

/// What one entity adds to a map.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct GroundSource {
    pub(super) entity: Entity,
    pub(super) name: Option<Name>,
    pub(super) label: MapLabel,
    /// From the entity's space to the map's, which is world space unless the ground has moved as a whole.
    pub(super) to_world: DAffine3,
    pub(super) ground: Option<SourceGround>,
    /// The mesh or file that `ground` comes from.
    pub(super) asset_id: Option<UntypedAssetId>,
    /// Whether the entity's mesh or file is still loading. Meanwhile, `ground` keeps its previous value.
    pub(super) is_loading: bool,
    pub(super) area: Option<TerrainArea>,
    pub(super) solid_area: Option<Arc<SolidArea>>,
    /// Of the collider that gives the ground or the solid area.
    pub(super) solid_bounds: Option<SolidBounds>,
    pub(super) link: Option<PathLink>,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum SourceGround {
    Unusable(SourceError),
    Mesh(Arc<GroundMesh>),
    Asset(TerrainAsset),
}

impl GroundSource {
    pub(super) fn blame(&self, cause: impl std::fmt::Display) -> MapError {
        MapError::of_entity(self.entity, self.name.as_ref(), cause)
    }

    /// From the entity's space to the core's.
    pub(super) fn place(&self, plane: GroundPlane, local: DVec3) -> DVec3 {
        plane.to_core(self.to_world.transform_point3(local))
    }

    /// As [`place`](Self::place), for a point of a file, which has z up.
    pub(super) fn place_from_file(&self, plane: GroundPlane, point: DVec3) -> DVec3 {
        self.place(plane, plane.to_world(point, 0.0))
    }

    /// The factor by which the entity's transform scales heights.
    pub(super) fn scale(&self) -> f64 {
        self.to_world.matrix3.y_axis.length()
    }

    /// Whether the transform is only a translation, a rotation about y and a uniform scale, to within the
    /// rounding of `f32`.
    pub(super) fn is_upright_and_uniform(&self) -> bool {
        let axes = self.to_world.matrix3 / self.scale();
        axes.y_axis.abs_diff_eq(DVec3::Y, rounding(1.0))
            && axes.x_axis.cross(axes.y_axis).abs_diff_eq(axes.z_axis, rounding(1.0))
            && (axes.x_axis.length() - 1.0).abs() <= rounding(1.0)
            && self.scale() > f64::from(f32::EPSILON)
    }

    /// Whether a move to `to_world` is too small to matter. Only a collider has any slack.
    pub(super) fn is_at(&self, to_world: DAffine3) -> bool {
        self.to_world == to_world
            || self.solid_bounds.is_some_and(|it| it.is_at_rest(self.to_world, to_world))
    }

    pub(super) fn has_areas_of(&self, other: &Self) -> bool {
        (&self.area, &self.solid_area, self.to_world) == (&other.area, &other.solid_area, other.to_world)
    }

    pub(super) fn gives_ground(&self) -> bool {
        self.ground.is_some() || self.is_loading
    }

    pub(super) fn asset(&self) -> Option<&TerrainAsset> {
        match &self.ground {
            Some(SourceGround::Asset(asset)) => Some(asset),
            _ => None,
        }
    }

    pub(super) fn uses(&self, terrain: &str) -> bool {
        let is_in_ground = match &self.ground {
            Some(SourceGround::Mesh(mesh)) => mesh.named_triangles().any(|(_, name)| name == terrain),
            Some(SourceGround::Asset(file)) => {
                file.geometry().faces().any(|face| face.terrains().any(|name| name == terrain))
            }
            _ => false,
        };
        is_in_ground
            || self.area.as_ref().is_some_and(|area| area.terrain() == terrain)
            || self.solid_area.as_ref().is_some_and(|area| area.terrain == terrain)
    }

    fn placed_ground(&self) -> Option<(&SourceGround, &DAffine3, &MapLabel)> {
        Some((self.ground.as_ref()?, &self.to_world, &self.label))
    }

    /// Whether the source may become usable without any change being detected on it, and so must be read
    /// again in each frame.
    pub(super) fn is_unsettled(&self) -> bool {
        use SourceError::{LoadFailed, NoMesh};
        self.is_loading || matches!(self.ground, Some(SourceGround::Unusable(LoadFailed(_) | NoMesh)))
    }
}

#[derive(Resource, Default)]
pub(super) struct Sources {
    /// Ordered, so that the same scene builds the same map.
    by_entity: BTreeMap<Entity, Arc<GroundSource>>,
    /// For each changed map, whether a mesh or a file is among the changes.
    changed_maps: BTreeMap<MapLabel, bool>,
}

impl Sources {
    pub(super) fn get(&self, entity: Entity) -> Option<&GroundSource> {
        self.by_entity.get(&entity).map(Arc::as_ref)
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = &GroundSource> {
        self.by_entity.values().map(Arc::as_ref)
    }

    pub(super) fn ground_ids(&self, label: &MapLabel) -> GroundIds {
        let ground = self.iter().filter(|it| it.gives_ground() && it.label == *label);
        ground.map(|source| (source.entity, source.asset_id)).collect()
    }

    pub(super) fn of_map(&self, label: &MapLabel) -> Vec<Arc<GroundSource>> {
        self.by_entity.values().filter(|source| source.label == *label).cloned().collect()
    }

    pub(super) fn take_changed_maps(&mut self) -> BTreeMap<MapLabel, bool> {
        mem::take(&mut self.changed_maps)
    }

    /// Stores an entity's source, and marks its map as changed only if the source really differs. Bevy's
    /// change detection also fires on writes that change nothing.
    pub(super) fn replace(&mut self, entity: Entity, mut new: Option<GroundSource>) {
        let old = self.by_entity.get(&entity).map(Arc::as_ref);
        if let Some((new, old)) = new.as_mut().filter(|new| new.is_loading).zip(old) {
            new.ground = old.ground.clone().filter(|ground| !matches!(ground, SourceGround::Unusable(_)));
            // An asset that had loaded and is now missing was removed. To Bevy, that looks like one that is loading.
            let removed = Some(SourceGround::Unusable(SourceError::AssetRemoved));
            if new.asset_id == old.asset_id
                && !old.is_loading
                && (new.ground.is_some() || old.ground == removed)
            {
                (new.ground, new.is_loading) = (removed, false);
            }
        }
        if old == new.as_ref() {
            return;
        }
        let is_new_ground =
            old.and_then(GroundSource::placed_ground) != new.as_ref().and_then(GroundSource::placed_ground);
        for source in old.into_iter().chain(&new) {
            *self.changed_maps.entry(source.label.clone()).or_default() |= is_new_ground;
        }
        match new {
            Some(new) => self.by_entity.insert(entity, Arc::new(new)),
            None => self.by_entity.remove(&entity),
        };
    }
}
