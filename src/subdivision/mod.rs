//! Faces, half-edges and costs: the map that a search runs on.

mod box_tree;
mod changes;
mod costs;
mod detail;
mod face;
mod fans;
mod geometry;
mod ground_under;
mod height_blocks;
mod ids;
mod level_report;
mod locate;
mod prices;
mod profile;
mod snap_out;
mod splice;
mod thinness;
mod tiles;
mod view;

pub(crate) use changes::Changes;
pub use costs::{CostError, CostTable};
pub(crate) use detail::{DetailMesh, height_at};
pub(crate) use face::{Face, FacePoint, Side};
pub(crate) use geometry::place_key;
pub use geometry::{Geometry, GeometryFace};
pub(crate) use ground_under::LEAST_UPRIGHT;
pub(crate) use height_blocks::{HeightBlocks, PAGE, Page};
pub(crate) use ids::{FaceId, HalfEdgeId, PartId, TerrainId, VertexId, index_type};
pub use level_report::{FlawKind, LevelFlaw, LevelReport};
pub(crate) use level_report::{LeftOut, LevelInfo, Reason};
pub(crate) use locate::{Located, Location, Snap, nearest_to_origin};
pub(crate) use prices::Prices;
pub(crate) use splice::Reuse;
pub(crate) use thinness::{GREATEST_ASPECT, SKIMMING};
pub(crate) use tiles::{TileId, TiledGround};
pub(crate) use view::View;
