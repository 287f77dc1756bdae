//! The walls that tiles carry: their collision shapes, placed as Tiled draws them.

use glam::{DAffine2, DMat2, DVec2};

use super::objects::{WALL_THICKNESS, outline};
use super::schema::{Object, Orientation, Properties};
use super::tileset::{FLIPPED_ACROSS, FLIPPED_DIAGONALLY, FLIPPED_DOWN, LoadedTileset, TURNED_120};
use super::{Context, Reader};
use crate::formats::import::rectangle;
use crate::formats::import::walls::marked_solid;

/// The part of a tile in a tile layer that is a wall.
#[derive(Default)]
pub(super) struct TileWalls {
    pub fills_cell: bool,
    /// Outlines on the screen, from the cell's [origin](super::Layout::image_origin).
    pub rings: Vec<Vec<DVec2>>,
}

/// Whether the first of `sets` that says anything about it marks a wall.
pub(super) fn is_marked(sets: &[&Properties]) -> Option<bool> {
    sets.iter().find_map(|properties| marked_solid(|key| properties.get(key)))
}

impl Reader<'_> {
    pub(super) fn walls_of_tile(&self, id: u32, context: &Context) -> TileWalls {
        let whole = TileWalls { fills_cell: true, rings: Vec::new() };
        let tileset = LoadedTileset::of(&self.tilesets, id);
        let mut sets = Vec::from_iter(tileset.and_then(|tileset| Some(&tileset.tile(id)?.properties)));
        sets.extend(tileset.map(|tileset| &tileset.properties));
        if is_marked(&sets).unwrap_or(context.is_solid) {
            return whole;
        }
        let Some(tileset) = tileset else { return TileWalls::default() };
        let cell = self.layout.tile_size;
        let size = tileset.image_size(id).filter(|_| !tileset.fits_grid).unwrap_or(cell);
        let rings = self.collision_shapes(tileset, id, size, size * DVec2::new(0.5, -0.5));
        // Whole cells are traced together, which leaves far fewer corners than a square for each.
        let corners = rectangle(DVec2::ZERO, cell.with_y(-cell.y));
        let is_cell =
            |ring: &Vec<DVec2>| ring.len() == 4 && corners.iter().all(|corner| ring.contains(corner));
        match &rings[..] {
            [ring] if self.layout.orientation == Orientation::Orthogonal && is_cell(ring) => whole,
            _ => TileWalls { fills_cell: false, rings },
        }
    }

    /// The collision shapes of a tile that is drawn in a box of this `size` and `centre`, with the flips in
    /// its `id`.
    pub(super) fn collision_shapes(
        &self,
        tileset: &LoadedTileset,
        id: u32,
        size: DVec2,
        centre: DVec2,
    ) -> Vec<Vec<DVec2>> {
        let Some(group) = tileset.tile(id).and_then(|tile| tile.objectgroup.as_ref()) else {
            return Vec::new();
        };
        let (image, scale) = (tileset.image_size(id).unwrap_or(size), tileset.scale(id, size));
        let has = |flag: u32| id & flag != 0;
        let sign = |flag: u32| if has(flag) { -1.0 } else { 1.0 };
        let flips = DMat2::from_diagonal(DVec2::new(sign(FLIPPED_ACROSS), sign(FLIPPED_DOWN)));
        let (turn, shift) = if self.layout.orientation == Orientation::Hexagonal {
            let degrees = 60.0 * f64::from(has(FLIPPED_DIAGONALLY)) + 120.0 * f64::from(has(TURNED_120));
            (DMat2::from_angle(degrees.to_radians()) * flips, 0.0)
        } else if has(FLIPPED_DIAGONALLY) {
            // The box's sides are swapped, and its bottom left corner stays where it is.
            (flips * DMat2::from_cols(DVec2::Y, DVec2::X), (size.y - size.x) / 2.0)
        } else {
            (flips, 0.0)
        };
        let to_screen = DAffine2::from_mat2_translation(turn, centre + shift + tileset.tile_offset * scale)
            * DAffine2::from_scale(scale)
            * DAffine2::from_translation(-image / 2.0);
        let to_image = tileset.diamond.map_or(DAffine2::IDENTITY, |diamond| {
            let axis = diamond / (2.0 * diamond.y);
            DAffine2::from_cols(axis, axis.with_x(-axis.x), DVec2::new(diamond.x / 2.0, image.y - diamond.y))
        });
        let place = |shape: &Object| {
            let size = DVec2::new(shape.width.unwrap_or(0.0), shape.height.unwrap_or(0.0));
            let ring =
                outline(shape, shape, size, self.line_width(&[&shape.properties]).or(Some(WALL_THICKNESS)))?;
            let pivot = to_image.transform_point2(DVec2::new(shape.x, shape.y));
            let rotation = DVec2::from_angle(shape.rotation.unwrap_or(0.0).to_radians());
            let in_image = |point| pivot + rotation.rotate(to_image.transform_vector2(point));
            Some(ring.into_iter().map(|point| to_screen.transform_point2(in_image(point))).collect())
        };
        group
            .objects
            .iter()
            .filter(|shape| is_marked(&[&shape.properties]) != Some(false))
            .filter_map(place)
            .collect()
    }
}
