//! A layer of tiles, as polygons.

use glam::{I64Vec2, Vec2Swizzles};
use rustc_hash::FxHashMap;

use super::data::Data;
use super::schema::{Layer, Orientation};
use super::tileset::{ID_BITS, LoadedTileset, Wang, has_edges};
use super::{Context, Reader};
use crate::formats::error::Result;
use crate::formats::import::raster::Raster;

const FLIPPED_ACROSS: u32 = 1 << 31;
const FLIPPED_DOWN: u32 = 1 << 30;
const FLIPPED_DIAGONALLY: u32 = 1 << 29;

/// The terrain of each of a tile's 4 by 4 parts, by row. Where it is `None`, the layers below show through.
type Parts = [[Option<usize>; 4]; 4];

/// The rasters that one layer's tiles are written into.
struct LayerRasters {
    resolution: i64,
    parts_by_id: FxHashMap<u32, Parts>,
    named: Raster,
    /// The parts of Wang tiles that have no colour.
    blank: Raster,
}

impl Reader<'_> {
    pub(super) fn add_tiles(&mut self, layer: &Layer, context: &Context) -> Result<()> {
        let is_hexagonal = self.layout.orientation == Orientation::Hexagonal;
        let resolution =
            self.tilesets.iter().map(LoadedTileset::resolution).max().filter(|_| !is_hexagonal).unwrap_or(1);
        let (named, blank) = Default::default();
        let mut rasters = LayerRasters { resolution, parts_by_id: FxHashMap::default(), named, blank };

        let whole = layer.data.iter().map(|data| ([0, 0], [layer.width, layer.height], data));
        let chunks =
            layer.chunks.iter().map(|chunk| ([chunk.x, chunk.y], [chunk.width, chunk.height], &chunk.data));
        for (corner, size, data) in whole.chain(chunks) {
            self.fill_block(&mut rasters, layer, context, (corner.map(i64::from).into(), size, data))?;
        }
        for (raster, is_blank) in [(rasters.named, false), (rasters.blank, true)] {
            for patch in raster.into_patches()? {
                let rings = patch.rings.iter().map(|ring| self.layout.draw(ring, resolution));
                let polygon = self.polygon(patch.terrain, rings, context);
                if is_blank { &mut self.underlay } else { &mut self.regions }.push(polygon);
            }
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
            for down in 0..resolution {
                for (&id, x) in row.iter().zip(0..).filter(|&(id, _)| id & ID_BITS != 0) {
                    let parts = match rasters.parts_by_id.get(&id) {
                        Some(parts) => parts,
                        None => &*rasters.parts_by_id.entry(id).or_insert(self.parts_of(id, context)?),
                    };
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

    fn parts_of(&mut self, id: u32, context: &Context) -> Result<Parts> {
        let tileset = LoadedTileset::of(&self.tilesets, id);
        let stated = match tileset.and_then(|tileset| tileset.tile(id)) {
            Some(tile) => (self.terrains.stated(&[&tile.class, &tile.r#type], &[&tile.properties]))
                .map_err(|error| error.within(format!("tile {}", tile.id)))?,
            None => None,
        };
        let orientation = self.layout.orientation;
        Ok(match (stated, tileset.and_then(|tileset| tileset.wang(id))) {
            (None, Some(wang)) if orientation == Orientation::Hexagonal => [[commonest(wang); 4]; 4],
            (None, Some(wang)) => {
                let is_diamond = matches!(orientation, Orientation::Isometric | Orientation::Staggered);
                let centres = [-3, -1, 1, 3];
                centres.map(|y| centres.map(|x| colour_at(wang, unflip(I64Vec2::new(x, y), id, is_diamond))))
            }
            _ => [[stated.or(Some(context.terrain)); 4]; 4],
        })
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
