//! The cheapest path over roads, mud and water, exactly, at game speed.
#![cfg_attr(feature = "bevy", doc = include_str!("guide.md"))]
//!
//! # Without Bevy
//!
//! Coordinates here are `f64`, with z up.
//!
//! 1. Describe [`Ground`], or read a [`TerrainFile`], and build it into a [`Geometry`].
//! 2. Price that with a [`CostTable`], to make a [`WeightedMap`]. Many maps can share one geometry.
//! 3. Ask the map for a [`Route`], a [`CostField`] or a [`MovementRange`].
//!
//! ```
//! use bevy_weighted_path::{CostTable, Ground, RouteRequest, WeightedMap};
//!
//! let ground = Ground::grid([('.', "grass"), ('~', "mud")], [".....", ".~~~.", "....."], 1.0);
//! let costs = CostTable::new().with("grass", 1.0).with("mud", 6.0);
//! let map = WeightedMap::new(ground.build()?, &costs)?.with_landmarks();
//!
//! let route = map.route(&RouteRequest::new([0.5, 1.5], [4.5, 1.5]))?;
//! assert_eq!(route.segment_costs(), [1.0, 1.0, 1.0]); // It goes round the mud.
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! # Features
//!
//! | Feature | Adds |
//! |---|---|
//! | `bevy` (default) | The plugin, with no renderer |
//! | `gizmos` (default) | Drawing maps, paths and fields |
//! | `heatmap` (default) | Baking a cost field into an `Image` |
//! | `inspector` | `WeightedPathInspectorPlugin`, a bevy_egui window on a running game |
//! | `avian3d`, `avian2d` | `TerrainCollider`, for Avian's colliders as ground and obstacles |
//! | `gltf`, `obj`, `tiled`, `ldtk`, `image`, `geojson`, `movingai` | A file format each |
//! | `tiff`, `exr` | Heightmaps in those formats, with `image` |
//! | `cli` | The `weighted-path` command line, with every format |
//!
//! The repository's `docs` folder is the manual. The method is Rajasekhar Inkulu and Sanjiv Kapoor's, from
//! *Approximate Shortest Path through a Weighted Planar Subdivision*; `docs/search.md` says where this departs from it.

#![forbid(unsafe_code)]
#![warn(missing_docs)]

mod disjoint_sets;
mod formats;
mod paged;
mod parallel;
#[cfg(feature = "bevy")]
mod plugin;
mod pool;
#[cfg(feature = "bevy")]
pub mod prelude;
mod query;
mod subdivision;
mod terrain;
mod unique_keys;
mod wavefront;

pub use formats::{GeoProjection, ImageKind, ImportOptions, Svg, TerrainFile, TerrainFileError};
pub use glam::{DVec2, DVec3};
#[cfg(feature = "bevy")]
pub use plugin::*;
pub use query::{
    BuildError, CostField, FieldBuilder, FieldRequest, HubBuilder, LandmarkBuilder, Link, LinkCrossing,
    LinkError, MapPoint, MovementRange, RangePolygon, Route, RouteError, RouteRequest, Search, Walk,
    WaveTrace, WeightedMap,
};
pub use subdivision::{CostError, CostTable, FlawKind, Geometry, GeometryFace, LevelFlaw, LevelReport};
pub use terrain::{
    EditableGround, GeometryBuilder, Ground, GroundSnapshot, LevelRules, Region, TerrainError,
};
pub use wavefront::{BundleKind, TracedBundle, TracedPoint};

/// Compiles the snippets of the README and the manual.
#[cfg(all(doctest, feature = "bevy"))]
#[doc = include_str!("../README.md")]
#[doc = include_str!("../docs/agents.md")]
#[doc = include_str!("../docs/importing.md")]
#[doc = include_str!("../docs/inspector.md")]
#[doc = include_str!("../docs/level-geometry.md")]
#[doc = include_str!("../docs/plugin.md")]
#[doc = include_str!("../docs/queries.md")]
#[doc = include_str!("../docs/radius-and-edits.md")]
struct Manual;
