//! Meshes, grids and polygons, made into a clean [`Geometry`](crate::Geometry).

mod box_tree;
mod builder;
#[cfg(any(feature = "bevy", test))]
mod chunks;
mod clip;
mod edit;
mod error;
mod grid;
mod ground;
mod hills;
mod level;
mod margin;
mod mesh;
mod names;
mod needles;
mod overlay;
mod proximity;
mod region;
mod repair;
mod simplify;
mod soup;
pub(crate) mod stroke;
mod tolerance;
mod topology;

pub use builder::GeometryBuilder;
pub(crate) use edit::TiledMesh;
#[cfg(any(feature = "bevy", test))]
pub(crate) use edit::ZonedGround;
pub use edit::{EditableGround, GroundSnapshot};
pub use error::TerrainError;
pub use ground::Ground;
pub use level::LevelRules;
pub(crate) use margin::Margins;
pub use region::Region;
#[cfg(feature = "bevy")]
pub(crate) use {
    chunks::{Chunk, ChunkedGround, Update, WorldSettings},
    hills::simplified,
};
