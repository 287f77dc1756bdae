//! The errors that building ground can return.

use glam::DVec3;

use crate::subdivision::GREATEST_ASPECT;

/// Beyond this, a coordinate has too few digits left to tell a game's points apart.
pub(super) const GREATEST_COORDINATE: f64 = 1e12;

/// Why ground cannot be built. Indices count from 0.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum TerrainError {
    /// Nothing in the ground has any area.
    #[error("there is no ground: no triangle, cell or region has any area")]
    Empty,
    /// A coordinate is NaN, infinite or huge.
    #[error("{place} has coordinate {value:?}; it must be finite and within ±{GREATEST_COORDINATE:e}")]
    #[non_exhaustive]
    InvalidCoordinate {
        /// Which vertex or shape has it.
        place: String,
        /// The refused coordinate.
        value: f64,
    },
    /// A triangle uses a vertex that the mesh does not have.
    #[error("triangle {triangle} uses vertex {vertex}, but the mesh has only {count}, numbered from 0")]
    #[non_exhaustive]
    MissingVertex {
        /// The triangle's index.
        triangle: usize,
        /// The index that it uses.
        vertex: u32,
        /// How many vertices there are.
        count: usize,
    },
    /// A mesh has more or fewer terrain names than triangles.
    #[error("the mesh has {triangles} triangles but {names} terrain names; it needs one for each triangle")]
    #[non_exhaustive]
    TerrainCount {
        /// How many triangles there are.
        triangles: usize,
        /// How many names there are.
        names: usize,
    },
    /// A mesh has more or fewer priorities than triangles.
    #[error(
        "the ground has {triangles} triangles but {priorities} priorities; it needs one for each triangle"
    )]
    #[non_exhaustive]
    PriorityCount {
        /// How many triangles there are; none, unless the ground is a mesh.
        triangles: usize,
        /// How many priorities there are.
        priorities: usize,
    },
    /// One of the [`LevelRules`](crate::LevelRules) is negative, infinite or NaN.
    #[error("the {rule} is {value}; it must be finite and not negative")]
    #[non_exhaustive]
    InvalidLevelRule {
        /// Which rule it is.
        rule: &'static str,
        /// The refused value.
        value: f64,
    },
    /// No face of a level is within the slope limit.
    #[error("all of the ground is steeper than the slope limit; check which way is up, or raise the limit")]
    TooSteep,
    /// The size of the voxels is not a positive number.
    #[error("the voxels' cell size is {0}; it must be finite and above zero")]
    InvalidVoxelSize(f64),
    /// The level would take too many voxels of the size that was asked for.
    #[error("the level is too large for voxels of {cell_size}; cells of {least_cell_size} would do")]
    #[non_exhaustive]
    TooManyVoxels {
        /// The size that was asked for.
        cell_size: f64,
        /// The least round size that the level is not too large for.
        least_cell_size: f64,
    },
    /// A tile's triangles could not be turned into voxels.
    #[error("the triangles near ({x}, {y}) cannot be turned into voxels: {cause}")]
    #[non_exhaustive]
    Rasterization {
        /// The x of the tile's corner.
        x: f64,
        /// Its y.
        y: f64,
        /// What went wrong.
        cause: String,
    },
    /// A line has too few points, or no width.
    #[error(
        "{place} is a line of {count} points and width {width}; it needs at least 2, and a width above zero"
    )]
    #[non_exhaustive]
    InvalidLine {
        /// Which region or area it is.
        place: String,
        /// How many points it has.
        count: usize,
        /// Its width.
        width: f64,
    },
    /// An area's height range is upside down, or NaN.
    #[error("{place} has the height range {low} to {high}; it must run from low to high")]
    #[non_exhaustive]
    InvalidHeightRange {
        /// Which area it is.
        place: String,
        /// The range's start.
        low: f64,
        /// Its end.
        high: f64,
    },
    /// The surface has only one side, so no winding suits all of its triangles.
    #[error("triangle {triangle} closes a one-sided surface, like a Möbius strip; remove the twist")]
    #[non_exhaustive]
    OneSided {
        /// A triangle that cannot agree with all of its neighbours.
        triangle: usize,
    },
    /// A grid's cell has a symbol that the legend does not list.
    #[error("row {row}, column {column} of the grid is {symbol:?}, which is not in the legend")]
    #[non_exhaustive]
    NotInLegend {
        /// The cell's symbol.
        symbol: char,
        /// The cell's row.
        row: usize,
        /// The cell's column.
        column: usize,
    },
    /// A grid's rows differ in length.
    #[error("row {row} of the grid has {length} cells, but row 0 has {expected}")]
    #[non_exhaustive]
    UnevenRows {
        /// The first row that differs.
        row: usize,
        /// Its number of cells.
        length: usize,
        /// The number of cells in the first row.
        expected: usize,
    },
    /// A grid's cell size is not a positive number.
    #[error("the grid's cell_size is {0}; it must be finite and above zero")]
    InvalidCellSize(f64),
    /// An outline or a hole is not a polygon.
    #[error("{place} has {count} points; it needs at least 3")]
    #[non_exhaustive]
    TooFewPoints {
        /// Which outline or hole it is.
        place: String,
        /// How many points it has.
        count: usize,
    },
    /// The weld distance is negative, infinite or NaN.
    #[error("the weld distance is {0}; it must be finite and not negative")]
    InvalidWeldDistance(f64),
    /// The height tolerance is negative, infinite or NaN.
    #[error("the height tolerance is {0}; it must be finite and not negative")]
    InvalidHeightTolerance(f64),
    /// Over a tenth of the ground is in faces more than a million times as long as they are wide.
    #[error(
        "much of the ground is in faces over {GREATEST_ASPECT:e} times as long as they are wide, which cannot be \
         crossed exactly; one is {length:.3e} long and {width:.3e} wide, so look for a stray vertex or a wrong scale"
    )]
    #[non_exhaustive]
    Needles {
        /// The length of the largest such face.
        length: f64,
        /// Its width.
        width: f64,
    },
    /// Outlines cross too often, or too finely, to be cut apart.
    #[error("the outlines near ({x}, {y}) cross too often to be cut apart; simplify them")]
    #[non_exhaustive]
    Tangled {
        /// The x of one of the crossings.
        x: f64,
        /// Its y.
        y: f64,
    },
}

pub(super) fn check_point(point: DVec3, place: impl FnOnce() -> String) -> Result<(), TerrainError> {
    match point.to_array().into_iter().find(|value| value.is_nan() || value.abs() > GREATEST_COORDINATE) {
        Some(value) => Err(TerrainError::InvalidCoordinate { place: place(), value }),
        None => Ok(()),
    }
}
