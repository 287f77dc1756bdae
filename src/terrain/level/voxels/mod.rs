//! Finds the walkable ground in a level with voxels, which ignore details smaller than an agent's foot.
//!
//! rerecast rasterizes each tile's triangles into columns of voxels. The floors of the columns are merged
//! into rectangles, and the voxels are discarded. The rectangles of all the tiles become one mesh, which is
//! simplified for the search. The level's triangles that form the floors are kept as a detail mesh, over
//! which paths are draped.
//!
//! rerecast's own contours are not used: they cut through the corners of walls unless the voxels were first
//! eroded for one radius, and those of two tiles do not share their vertices.

mod expansion;
mod grid;
mod heightfield;
mod islands;
mod rectangles;
mod smoothness;
mod stitching;
mod surfaces;
mod tiling;
mod triangulation;

use self::expansion::BorderExpansion;
use self::grid::{TILE, VoxelGrid};
use self::heightfield::Columns;
use self::rectangles::{FLATNESS, TileGround};
use self::smoothness::BLOCK;
use self::stitching::Network;
use self::tiling::Tile;
pub(super) use self::tiling::Tiling;
use super::scene::Scene;
use crate::parallel::map_on_all_cores;
use crate::subdivision::{Detail, DetailMesh, HeightBlocks, LeftOut, LevelInfo, LevelReport, Reason};
use crate::terrain::TerrainError;
use crate::terrain::names::TerrainNames;
use crate::terrain::simplify::{Simplifier, Tolerances};
use crate::terrain::soup::Soup;

/// How far simplification may move the surface up or down: the lesser of a number of cells and a share of the
/// headroom.
const HEIGHT_TOLERANCE: (f64, f64) = (2.0, 1.0 / 9.0);
/// How far simplifying may move the borders, in cells. A doorway must stay nearly as wide as it is.
const BORDERS: Tolerances =
    Tolerances { gain: 1.5, loss: 1.3, passage: Some((12.0, 0.4)), terrain: 1.0, mitre: 0.0, height: 0.0 };
/// How far a draped path may stray from the sampled heights, in cells. The heights of smooth blocks have a
/// small error of their own, and the two errors together stay under half a cell.
const DRAPE_TOLERANCE: f64 = 0.25;
/// The vertices that the simplifier visits in one step, which is about as much work as building one tile.
const VERTICES_PER_STEP: usize = 2048;

enum Stage {
    Tiles,
    Simplifying(Box<Simplifier>, BorderExpansion),
}

pub(in crate::terrain) struct VoxelBuild {
    scene: Scene,
    grid: VoxelGrid,
    reason: Reason,
    stage: Stage,
    /// The tiles that are still to be built, in reverse order.
    tiles: Vec<Tile>,
    network: Network,
    area_too_small: f64,
    /// The height tolerance that the ground was given.
    wanted_tolerance: f64,
}

impl VoxelBuild {
    pub(super) fn new(
        scene: Scene,
        tiling: Tiling,
        reason: Reason,
        wanted_tolerance: f64,
        names: &mut TerrainNames,
    ) -> Self {
        let Tiling { grid, mut tiles, plain, .. } = tiling;
        tiles.reverse();
        let mut network = Network::default();
        plain.into_iter().for_each(|ground| network.add(ground, names));
        Self {
            scene,
            grid,
            reason,
            stage: Stage::Tiles,
            tiles,
            network,
            area_too_small: 0.0,
            wanted_tolerance,
        }
    }

    pub fn reason(&self) -> Reason {
        self.reason
    }

    fn ground_of(&self, tile: &Tile) -> Result<TileGround, TerrainError> {
        Ok(TileGround::new(&self.scene, Columns::new(&self.scene, self.grid, tile)?, tile))
    }

    /// Builds the remaining tiles on all cores. The result is the same as if they were built in steps.
    pub fn do_all_tiles(&mut self, names: &mut TerrainNames) -> Result<(), TerrainError> {
        let tiles = std::mem::take(&mut self.tiles);
        let grounds = map_on_all_cores(tiles.len(), |(), tile| self.ground_of(&tiles[tile]));
        grounds.into_iter().rev().try_for_each(|ground| ground.map(|ground| self.network.add(ground, names)))
    }

    /// Does about one tile's worth of work. It must not be called again after it has returned the ground.
    pub fn step(
        &mut self,
        names: &mut TerrainNames,
    ) -> Result<Option<(Soup, LevelInfo, Detail)>, TerrainError> {
        if let Some(tile) = self.tiles.pop() {
            self.network.add(self.ground_of(&tile)?, names);
            return Ok(None);
        }
        let Stage::Simplifying(simplifier, expansion) = &mut self.stage else {
            self.network.stitch(&self.grid);
            self.area_too_small = islands::drop_useless(&mut self.network, &self.scene, &self.grid);
            let mesh = triangulation::triangulate(&self.network);
            let (expansion, tolerances) =
                (BorderExpansion::new(&mesh), Tolerances { height: self.height_tolerance(), ..BORDERS });
            self.stage = Stage::Simplifying(Box::new(Simplifier::new(mesh, tolerances)), expansion);
            return Ok(None);
        };
        if !simplifier.advance(VERTICES_PER_STEP, &|mesh, corners| {
            expansion.allows(mesh, &self.scene, &self.grid, corners)
        }) {
            return Ok(None);
        }
        let soup = std::mem::take(&mut simplifier.mesh).into_soup(|point| self.grid.to_world(point));
        let limits = self.scene.limits;
        let report =
            LevelReport { cell_size: Some(self.grid.cell), reason: self.reason, left_out: self.left_out() };
        Ok(Some((soup, limits.info(report), Detail::of_voxels(self.detail_mesh()))))
    }

    fn height_tolerance(&self) -> f64 {
        let headroom = self.scene.limits.headroom;
        let usual = (HEIGHT_TOLERANCE.0 * self.grid.cell).min(HEIGHT_TOLERANCE.1 * headroom);
        // Any more would let draping look as far as another storey.
        usual.max(self.wanted_tolerance.min(headroom / 2.0 - self.sampling_error()))
    }

    /// How far the surface may be from the real one before it is simplified.
    fn sampling_error(&self) -> f64 {
        self.scene.limits.step / 2.0 + (FLATNESS + 1.0) * self.grid.cell
    }

    fn detail_mesh(&mut self) -> DetailMesh {
        let (cell, limits) = (self.grid.cell, self.scene.limits);
        self.network.detail.sort_unstable();
        self.network.detail.dedup();
        let triangles = self.network.detail.iter().map(|&index| self.scene.triangles[index as usize].corners);
        // A floor has nothing within the headroom above it, so a search of half that distance for the real
        // surface cannot find another storey.
        let error = self.height_tolerance() + self.sampling_error();
        let reach = error.max(limits.headroom / 2.0);
        let pages = self.network.blocks.drain(..).map(|(first_cell, page)| (first_cell / TILE, page));
        let blocks =
            HeightBlocks::new(self.grid.origin.extend(self.grid.bottom), f64::from(BLOCK) * cell, pages);
        DetailMesh::new(triangles.collect(), blocks, reach, DRAPE_TOLERANCE * cell, limits.step)
    }

    fn left_out(&self) -> LeftOut {
        let steep = self
            .scene
            .triangles
            .iter()
            .filter(|it| it.terrain.is_none() && it.normal.z > 0.0 && !it.is_sheer());
        LeftOut {
            too_steep: steep.map(|triangle| triangle.area()).sum(),
            too_low: self.network.cells_too_low as f64 * self.grid.cell * self.grid.cell,
            too_small: self.area_too_small,
        }
    }
}
