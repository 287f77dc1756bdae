//! Terrain files as Bevy assets.

use std::sync::Arc;

use bevy::asset::AsAssetId;
use bevy::prelude::*;

use crate::{CostTable, GeoProjection, Geometry, Ground, Link, TerrainError, TerrainFile};

/// Ground with costs of its own: a loaded file, or ground made in code.
///
/// Loading a file as this type reads it as terrain, in any format whose feature is on. Other loaders for the
/// same extension are not affected. The loader's settings are [`ImportOptions`](crate::ImportOptions).
///
/// ```no_run
/// # use bevy::prelude::*;
/// # use bevy_weighted_path::prelude::*;
/// fn setup(mut commands: Commands, assets: Res<AssetServer>) {
///     commands.spawn(TerrainMap::new(assets.load("town.tmx")));
/// }
/// ```
#[derive(Asset, TypePath, Clone, Debug)]
pub struct TerrainAsset {
    geometry: Arc<Geometry>,
    /// The original triangles, if the file is level geometry. A map needs them when it must find the walkable
    /// ground again, as when it voxelizes the file together with other ground.
    raw_level: Option<Arc<Ground>>,
    costs: CostTable,
    links: Arc<[Link]>,
    projection: Option<GeoProjection>,
    /// `geometry` is not simplified by this, since a map may have to join it to other ground first.
    pub(crate) height_tolerance: Option<f64>,
    pub(crate) slope_cost: Option<f64>,
}

impl TerrainAsset {
    /// Ground made in code, as by [`Ground::build`](crate::Ground::build).
    /// `costs` may be empty if [`TerrainCosts`](super::TerrainCosts) has them all.
    pub fn new(geometry: impl Into<Arc<Geometry>>, costs: CostTable) -> Self {
        Self {
            geometry: geometry.into(),
            raw_level: None,
            costs,
            links: Arc::default(),
            projection: None,
            height_tolerance: None,
            slope_cost: None,
        }
    }

    /// Builds a file's ground, and takes its costs and links.
    ///
    /// # Errors
    /// If the ground cannot be built.
    pub fn from_file(file: &TerrainFile) -> Result<Self, TerrainError> {
        let ground = file.ground().with_height_tolerance(0.0);
        let bare = Self::new(ground.build()?, file.costs().clone());
        let raw_level = bare.geometry.level_report().map(|_| Arc::new(ground));
        Ok(Self {
            raw_level,
            links: file.links().into(),
            projection: file.projection(),
            height_tolerance: file.height_tolerance(),
            slope_cost: file.slope_cost(),
            ..bare
        })
    }

    /// The ground, in the file's coordinates: z is up.
    pub fn geometry(&self) -> &Arc<Geometry> {
        &self.geometry
    }

    pub(crate) fn raw_level(&self) -> Option<&Ground> {
        self.raw_level.as_deref()
    }

    /// The file's own costs.
    pub fn costs(&self) -> &CostTable {
        &self.costs
    }

    /// The file's links, in the same coordinates as its ground.
    pub fn links(&self) -> &[Link] {
        &self.links
    }

    /// If the file is in longitude and latitude, how they become the metres of its ground.
    pub fn projection(&self) -> Option<GeoProjection> {
        self.projection
    }
}

impl PartialEq for TerrainAsset {
    /// Whether the two share one geometry and have the same costs and links.
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.geometry, &other.geometry) && self.costs == other.costs && self.links == other.links
    }
}

/// Adds a [`TerrainAsset`] to the map as ground, placed by this entity's transform.
///
/// On XZ ground, the file's `(x, y, z)` is the entity's `(x, z, -y)`.
#[derive(Component, Clone, Debug, PartialEq, Eq, Reflect)]
#[reflect(Component, Clone, Debug, PartialEq, no_auto_register)]
#[type_path = "bevy_weighted_path"]
#[require(Transform)]
pub struct TerrainMap(pub Handle<TerrainAsset>);

impl TerrainMap {
    /// The ground in `asset`, which may still be loading.
    pub fn new(asset: Handle<TerrainAsset>) -> Self {
        Self(asset)
    }
}

impl AsAssetId for TerrainMap {
    type Asset = TerrainAsset;

    fn as_asset_id(&self) -> AssetId<TerrainAsset> {
        self.0.id()
    }
}
