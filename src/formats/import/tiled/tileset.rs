//! What a tileset says of each tile's terrain.

use glam::DVec2;
use rustc_hash::FxHashMap;

use super::naming::{Source, Terrains, read_cost};
use super::schema::{Grid, Properties, Tile, Tiles, Tileset, WangColour};
use crate::formats::error::Result;

/// The bits of a global tile id that identify the tile. The other bits are flags for flips and rotation.
pub(super) const ID_BITS: u32 = 0x0FFF_FFFF;
pub(super) const FLIPPED_ACROSS: u32 = 1 << 31;
pub(super) const FLIPPED_DOWN: u32 = 1 << 30;
/// On a hexagonal map, this turns the tile by 60° instead.
pub(super) const FLIPPED_DIAGONALLY: u32 = 1 << 29;
pub(super) const TURNED_120: u32 = 1 << 28;

/// The terrains at a tile's edges and corners, clockwise from the top edge.
pub(super) type Wang = [Option<usize>; 8];

/// A tileset, ready to look tiles up in.
pub(super) struct LoadedTileset {
    pub first_id: u32,
    tile_size: DVec2,
    pub tile_offset: DVec2,
    pub object_alignment: String,
    /// Whether tile layers draw the tiles at the size of the map's cells.
    pub fits_grid: bool,
    pub keeps_aspect: bool,
    /// The size of the diamond that collision shapes are drawn on, if they are isometric.
    pub diamond: Option<DVec2>,
    pub properties: Properties,
    tiles: FxHashMap<u32, Tile>,
    wang: FxHashMap<u32, Wang>,
}

impl LoadedTileset {
    pub fn new(first_id: u32, tileset: Tileset, terrains: &mut Terrains) -> Result<Self> {
        let mut tiles: FxHashMap<u32, Tile> = match tileset.tiles {
            Some(Tiles::List(tiles)) => tiles.into_iter().map(|tile| (tile.id, tile)).collect(),
            Some(Tiles::ById(tiles)) => {
                tiles.into_iter().filter_map(|(id, tile)| Some((id.parse().ok()?, tile))).collect()
            }
            None => FxHashMap::default(),
        };
        for (id, properties) in tileset.tileproperties {
            if let Ok(id) = id.parse() {
                tiles.entry(id).or_default().properties = properties;
            }
        }

        let mut wang = FxHashMap::default();
        for set in &tileset.wangsets {
            let edges = name_colours(&set.colors, &set.name, terrains)?;
            let corners = name_colours(&set.cornercolors, &set.name, terrains)?;
            let colours =
                |place: usize| if place % 2 == 1 && !corners.is_empty() { &corners } else { &edges };
            for tile in &set.wangtiles {
                let terrain = |place: usize| colours(place).get(tile.wangid[place].checked_sub(1)?).copied();
                wang.entry(tile.tileid).or_insert(std::array::from_fn(terrain));
            }
        }
        let older = name_colours(&tileset.terrains, "terrain", terrains)?;
        for (&id, tile) in &tiles {
            if let Some(corners) = tile.terrain {
                let [top_left, top_right, bottom_left, bottom_right] =
                    corners.map(|corner| older.get(usize::try_from(corner).ok()?).copied());
                wang.entry(id).or_insert([
                    None,
                    top_right,
                    None,
                    bottom_right,
                    None,
                    bottom_left,
                    None,
                    top_left,
                ]);
            }
        }
        let is_diamond = |grid: &Grid| grid.orientation == "isometric" && grid.height > 0.0;
        Ok(Self {
            first_id,
            tile_size: DVec2::new(tileset.tilewidth, tileset.tileheight),
            tile_offset: DVec2::new(tileset.tileoffset.x, tileset.tileoffset.y),
            object_alignment: tileset.objectalignment,
            fits_grid: tileset.tilerendersize == "grid",
            keeps_aspect: tileset.fillmode == "preserve-aspect-fit",
            diamond: tileset.grid.filter(is_diamond).map(|grid| DVec2::new(grid.width, grid.height)),
            properties: tileset.properties,
            tiles,
            wang,
        })
    }

    /// The tileset that a global id is from.
    pub fn of(tilesets: &[Self], id: u32) -> Option<&Self> {
        tilesets.iter().filter(|set| set.first_id <= id & ID_BITS).max_by_key(|set| set.first_id)
    }

    pub fn tile(&self, id: u32) -> Option<&Tile> {
        self.tiles.get(&((id & ID_BITS) - self.first_id))
    }

    /// The size of a tile's image, unless the tileset does not say.
    pub fn image_size(&self, id: u32) -> Option<DVec2> {
        let own = |tile: &Tile| {
            Some(DVec2::new(tile.width.or(tile.imagewidth)?, tile.height.or(tile.imageheight)?))
        };
        self.tile(id).and_then(own).into_iter().chain([self.tile_size]).find(|size| size.min_element() > 0.0)
    }

    /// How much a tile's image is enlarged when it is drawn in a box of this `size`.
    pub fn scale(&self, id: u32, size: DVec2) -> DVec2 {
        let scale = self.image_size(id).map_or(DVec2::ONE, |image| size / image);
        if self.keeps_aspect { DVec2::splat(scale.min_element()) } else { scale }
    }

    pub fn wang(&self, id: u32) -> Option<&Wang> {
        self.wang.get(&((id & ID_BITS) - self.first_id)).filter(|wang| wang.iter().any(Option::is_some))
    }

    /// How many parts each side of a tile must be divided into to show its Wang colours: 1, 2 or 4.
    pub fn resolution(&self) -> i64 {
        let parts = |wang: &Wang| if has_edges(wang) { 4 } else { 2 };
        self.wang.values().map(parts).max().unwrap_or(1)
    }
}

pub(super) fn has_edges(wang: &Wang) -> bool {
    wang.iter().step_by(2).any(Option::is_some)
}

fn name_colours(colours: &[WangColour], set: &str, terrains: &mut Terrains) -> Result<Vec<usize>> {
    let name = |(colour, number): (&WangColour, usize)| {
        let sets = [&colour.properties];
        let stated = terrains.stated(&[&colour.name], &sets, read_cost(&sets)?, Source::WangColour);
        Ok(stated.unwrap_or_else(|| terrains.add(&format!("{set} {number}"), None, Source::WangColour)))
    };
    colours.iter().zip(1..).map(name).collect()
}
