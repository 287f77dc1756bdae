//! The voxel grid, and the level's rules converted to cells and layers.

use glam::{DVec2, IVec2};

use crate::terrain::level::scene::Scene;

/// The cells along each side of a tile.
pub(super) const TILE: i32 = 128;
/// The width in cells of the border that is rasterized around a tile, so that the tile's own cells get the
/// same result as they would without tiling.
pub(super) const TILE_BORDER: i32 = 5;
/// The height of a layer (Recast's cell height) as a share of a cell's width. Very tall levels use more.
const LAYER_PER_CELL: f64 = 0.25;
/// rerecast counts layers in 16 bits, and needs room over the top of the level.
const MOST_LAYERS: f64 = 60_000.0;
/// Keeps sums of cell coordinates within 32 bits.
const MOST_CELLS_ACROSS: f64 = (1 << 27) as f64;
/// The grid is offset by this share of a cell, so that geometry at round coordinates does not fall exactly on
/// the sides of cells.
const SHIFT: f64 = 0.382;

#[derive(Clone, Copy, Debug)]
pub(super) struct VoxelGrid {
    /// The minimum corner of cell (0, 0). The whole level has positive cell coordinates.
    pub origin: DVec2,
    pub cell: f64,
    /// The cells along each side of a square that holds the level: a tile times a power of two.
    pub size: i32,
    /// The height of layer 0.
    pub bottom: f64,
    pub layer: f64,
    /// The step height in layers. It is rounded up, so that rounding never blocks a step that the rules
    /// allow.
    pub climb: u16,
    /// The headroom in layers. It is rounded down, for the same reason.
    pub clearance: u16,
}

impl VoxelGrid {
    /// Returns `None` if the level is too wide or too tall for cells of this size.
    pub fn new(scene: &Scene, cell: f64) -> Option<Self> {
        let (bounds, tile) = (scene.bounds, f64::from(TILE) * cell);
        // The grid is anchored to the world's origin, so that extending a level does not shift its cells.
        let origin = ((bounds.min.truncate() / tile).floor() * f64::from(TILE) - SHIFT) * cell;
        let across = ((bounds.max.truncate() - origin) / cell).max_element() + 1.0;
        let layer = (LAYER_PER_CELL * cell).max(bounds.size().z / MOST_LAYERS);
        if !(origin.is_finite()
            && across <= MOST_CELLS_ACROSS
            && layer <= cell
            && cell > scene.limits.rounding)
        {
            return None;
        }
        let climb = (scene.limits.step / layer).ceil().min(MOST_LAYERS) as u16;
        let clearance = (scene.limits.headroom / layer - 1.0).min(MOST_LAYERS) as u16;
        Some(Self {
            origin,
            cell,
            size: (across as u32).next_power_of_two().max(TILE as u32) as i32,
            bottom: bounds.min.z - (1.0 + SHIFT) * layer,
            layer,
            climb,
            // With more clearance than climb, a floor connects to at most one floor of the next column.
            clearance: clearance.max(climb + 1),
        })
    }

    /// Converts a point from world units to cells.
    pub fn to_cells(self, point: DVec2) -> DVec2 {
        (point - self.origin) / self.cell
    }

    pub fn to_world(self, cells: DVec2) -> DVec2 {
        self.origin + cells * self.cell
    }

    pub fn centre_of(&self, cell: IVec2) -> DVec2 {
        self.to_world(cell.as_dvec2() + 0.5)
    }

    pub fn to_layers(self, height: f64) -> f64 {
        (height - self.bottom) / self.layer
    }
}
