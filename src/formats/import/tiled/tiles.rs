//! A layer of tiles, as polygons.

use glam::{I64Vec2, Vec2Swizzles};
use rustc_hash::FxHashMap;

use super::collision::TileWalls;
use super::data::Data;
use super::naming::{Source, read_cost};
use super::schema::{Layer, Orientation};
use super::tileset::{
    FLIPPED_ACROSS, FLIPPED_DIAGONALLY, FLIPPED_DOWN, ID_BITS, LoadedTileset, Wang, has_edges,
};
use super::{Context, Reader};
use crate::formats::error::Result;
use crate::formats::import::raster::Raster;

/// The terrain of each of a tile's 4 by 4 parts, by row. Where it is `None`, the layers below show through.
type Parts = [[Option<usize>; 4]; 4];

/// The rasters that one layer's tiles are written into.
#[derive(Default)]
struct LayerRasters {
    resolution: i64,
    parts_by_id: FxHashMap<u32, Parts>,
    named: Raster,
    /// The parts of Wang tiles that have no colour.
    blank: Raster,
    walls_by_id: FxHashMap<u32, TileWalls>,
    /// The tiles that are walls as a whole, at a resolution of 1.
    solid: Raster,
}

impl Reader<'_> {
    pub(super) fn add_tiles(&mut self, layer: &Layer, context: &Context) -> Result<()> {
        let is_hexagonal = self.layout.orientation == Orientation::Hexagonal;
        let resolution =
            self.tilesets.iter().map(LoadedTileset::resolution).max().filter(|_| !is_hexagonal).unwrap_or(1);
        let mut rasters = LayerRasters { resolution, ..LayerRasters::default() };

        let whole = layer.data.iter().map(|data| ([0, 0], [layer.width, layer.height], data));
        let chunks =
            layer.chunks.iter().map(|chunk| ([chunk.x, chunk.y], [chunk.width, chunk.height], &chunk.data));
        for (corner, size, data) in whole.chain(chunks) {
            self.fill_block(&mut rasters, layer, context, (corner.map(i64::from).into(), size, data))?;
        }
        for (raster, is_blank) in [(rasters.named, false), (rasters.blank, true)] {
            for patch in raster.into_patches()? {
                let rings = patch.rings.iter().map(|ring| self.layout.draw(ring, resolution));
                let shape = self.shape(patch.terrain, rings, context);
                if is_blank { &mut self.underlay } else { &mut self.shapes }.push(shape);
            }
        }
        for patch in rasters.solid.into_patches()? {
            self.add_wall(patch.rings.iter().map(|ring| self.layout.draw(ring, 1)).collect(), context)?;
        }
        Ok(())
    }

    fn fill_block(
        &mut self,
        rasters: &mut LayerRasters,
        layer: &Layer,
        context: &Context,
        (corner, [width, height], data): (I64Vec2, [u32; 2], &Data),
    ) -> Result<()> {
        let ids = data.decode(layer, width, height)?;
        let resolution = rasters.resolution;
        let part = |index: i64| (index * 4 / resolution) as usize;
        for (row, y) in ids.chunks(width.max(1) as usize).zip(0..) {
            for (&id, x) in row.iter().zip(0..).filter(|&(id, _)| id & ID_BITS != 0) {
                self.add_tile_walls(rasters, id, corner + I64Vec2::new(x, y), context)?;
            }
            for down in 0..resolution {
                for (&id, x) in row.iter().zip(0..).filter(|&(id, _)| id & ID_BITS != 0) {
                    let parts = rasters.parts_by_id.entry(id).or_insert_with(|| self.parts_of(id, context));
                    let (first, length) = self.layout.cells_of(corner + I64Vec2::new(x, y));
                    for across in 0..resolution {
                        let cell = first * resolution + I64Vec2::new(across, down);
                        match parts[part(down)][part(across)] {
                            Some(terrain) => rasters.named.fill(cell, length, terrain)?,
                            None => rasters.blank.fill(cell, length, context.terrain)?,
                        }
                    }
                }
            }
        }
        Ok(())
    }

    fn add_tile_walls(
        &mut self,
        rasters: &mut LayerRasters,
        id: u32,
        tile: I64Vec2,
        context: &Context,
    ) -> Result<()> {
        let walls = rasters.walls_by_id.entry(id).or_insert_with(|| self.walls_of_tile(id, context));
        if !walls.fills_cell && walls.rings.is_empty() || !self.wants_walls(context) {
            return Ok(());
        }
        if walls.fills_cell {
            let (first, length) = self.layout.cells_of(tile);
            return rasters.solid.fill(first, length, 0);
        }
        let origin = self.layout.image_origin(tile);
        let mut placed = walls.rings.iter().map(|ring| ring.iter().map(|point| origin + point).collect());
        placed.try_for_each(|ring| self.add_wall(vec![ring], context))
    }

    fn parts_of(&mut self, id: u32, context: &Context) -> Parts {
        let tileset = LoadedTileset::of(&self.tilesets, id);
        let stated = tileset.and_then(|tileset| tileset.tile(id)).and_then(|tile| {
            let sets = [&tile.properties];
            // A number on a tile of the ground is a cost, so one that is not above zero is refused later.
            let cost = read_cost(&sets)
                .unwrap_or_else(|_| self.terrains.cost_unless_price(&sets, &format!("tile {}", tile.id)));
            self.terrains.stated(&[&tile.class, &tile.r#type], &sets, cost, Source::Tile)
        });
        let orientation = self.layout.orientation;
        let parts = match (stated, tileset.and_then(|tileset| tileset.wang(id))) {
            (None, Some(wang)) if orientation == Orientation::Hexagonal => [[commonest(wang); 4]; 4],
            (None, Some(wang)) => {
                let is_diamond = matches!(orientation, Orientation::Isometric | Orientation::Staggered);
                let centres = [-3, -1, 1, 3];
                centres.map(|y| centres.map(|x| colour_at(wang, unflip(I64Vec2::new(x, y), id, is_diamond))))
            }
            _ => [[stated.or(Some(context.terrain)); 4]; 4],
        };
        parts.map(|row| row.map(|part| part.map(|terrain| self.terrains.on_layer(terrain, context.cost))))
    }
}

/// Undoes a placed tile's flips: returns the part of the tileset's tile that is shown at `part`. Both are
/// measured from the tile's centre.
///
/// Flips act on the tile's image, where a diamond tile's own axes run diagonally.
fn unflip(part: I64Vec2, id: u32, is_diamond: bool) -> I64Vec2 {
    let seen = if is_diamond { I64Vec2::new(part.x - part.y, part.x + part.y) } else { part };
    let sign = |flag: u32| if id & flag == 0 { 1 } else { -1 };
    let seen = seen * I64Vec2::new(sign(FLIPPED_ACROSS), sign(FLIPPED_DOWN));
    let seen = if id & FLIPPED_DIAGONALLY == 0 { seen } else { seen.yx() };
    if is_diamond { I64Vec2::new(seen.y + seen.x, seen.y - seen.x) / 2 } else { seen }
}

/// The Wang colour of one part of a tile. If only the corners have colours, each fills a quarter of the tile.
/// Otherwise each edge has the middle half of its side, and the centre takes the commonest colour.
fn colour_at(wang: &Wang, part: I64Vec2) -> Option<usize> {
    let towards = if has_edges(wang) { part / 2 } else { part.signum() };
    let clockwise = [[0, -1], [1, -1], [1, 0], [1, 1], [0, 1], [-1, 1], [-1, 0], [-1, -1]];
    match clockwise.iter().position(|&place| place == towards.to_array()) {
        Some(place) => wang[place],
        None => commonest(wang),
    }
}

fn commonest(wang: &Wang) -> Option<usize> {
    let colours = || wang.iter().copied().flatten();
    colours().max_by_key(|&colour| (colours().filter(|&other| other == colour).count(), colour))
}
