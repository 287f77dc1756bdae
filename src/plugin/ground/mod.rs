//! The components, asset and resource with which a game describes its ground.

mod area;
mod asset;
mod attribute_id;
#[cfg(any(feature = "avian2d", feature = "avian3d"))]
mod collider;
mod costs;
mod label;
mod link;
mod loader;
mod shape;
mod terrain;

pub use area::TerrainArea;
pub use asset::{TerrainAsset, TerrainMap};
#[cfg(any(feature = "avian2d", feature = "avian3d"))]
pub use collider::{TerrainCollider, TerrainColliders};
pub use costs::TerrainCosts;
pub use label::MapLabel;
pub use link::PathLink;
pub(super) use loader::register_asset;
pub use shape::AreaShape;
pub use terrain::Terrain;
pub(super) use terrain::{Naming, NotGround};
