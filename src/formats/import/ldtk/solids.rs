//! The tiles and entities that an LDtk project marks as walls.

use std::collections::BTreeMap;

use glam::{DVec2, Vec2Swizzles};

use super::schema::{Definitions, Entity, Layer};
use crate::formats::import::rectangle;
use crate::formats::import::walls::{SOLID, is_wall_name, marked_solid};
use crate::formats::terrain_file::Polygon;

pub(super) struct Solids<'a> {
    /// The tag and the size of each solid tile, by its tileset and its id.
    tiles: BTreeMap<(i64, u32), (&'a str, u32)>,
    /// A description of the first mark that was met.
    pub first_mark: Option<String>,
}

impl<'a> Solids<'a> {
    pub fn new(definitions: &'a Definitions) -> Self {
        let mut tiles = BTreeMap::new();
        for tileset in &definitions.tilesets {
            for tag in tileset.enum_tags.iter().filter(|tag| is_wall_name(&tag.enum_value_id)) {
                let solid = (tag.enum_value_id.as_str(), tileset.tile_grid_size);
                tiles.extend(tag.tile_ids.iter().map(|&id| ((tileset.uid, id), solid)));
            }
        }
        Self { tiles, first_mark: None }
    }

    /// A layer's walls, clipped to the level that lies from `low` to `high`.
    pub fn in_layer(&mut self, layer: &Layer, [low, high]: [DVec2; 2]) -> Vec<Polygon> {
        // Tiles line up with IntGrid cells, which start from the level's bottom edge.
        let grid_top = low.y + f64::from(layer.rows) * f64::from(layer.cell_size);
        let tiles = self.tile_boxes(layer).into_iter().map(|corners| (corners, grid_top));
        let entities = self.entity_boxes(layer).into_iter().map(|corners| (corners, high.y));
        let offset = DVec2::new(layer.offset_x.into(), layer.offset_y.into());
        let polygon = |(corners, top): ([DVec2; 2], f64)| {
            let place = |corner: DVec2| DVec2::new(low.x + corner.x, top - corner.y).clamp(low, high);
            let [from, to] = corners.map(|corner| place(corner + offset));
            from.cmpne(to).all().then(|| Polygon::new(SOLID, [rectangle(from, to)]))
        };
        tiles.chain(entities).filter_map(polygon).collect()
    }

    /// Boxes in the layer's pixels. Tiles that follow each other in a row share one.
    fn tile_boxes(&mut self, layer: &Layer) -> Vec<[DVec2; 2]> {
        let mut boxes = Vec::new();
        for tile in layer.grid_tiles.iter().chain(&layer.auto_layer_tiles) {
            if let Some(&(tag, size)) = layer.tileset.zip(tile.t).and_then(|key| self.tiles.get(&key)) {
                self.first_mark.get_or_insert_with(|| format!("tiles with the tag \"{tag}\""));
                boxes.push([tile.px, tile.px + f64::from(if size == 0 { layer.cell_size } else { size })]);
            }
        }
        boxes.sort_by_key(|[corner, _]| corner.yx().as_i64vec2().to_array());
        boxes.dedup_by(|[from, to], [kept_from, kept_to]| {
            let carries_on = from.y == kept_from.y && (kept_from.x..=kept_to.x).contains(&from.x);
            if carries_on {
                kept_to.x = kept_to.x.max(to.x);
            }
            carries_on
        });
        boxes
    }

    fn entity_boxes(&mut self, layer: &Layer) -> Vec<[DVec2; 2]> {
        let solid = layer.entity_instances.iter().filter(|entity| is_solid(entity));
        let to_box = |entity: &Entity| {
            self.first_mark.get_or_insert_with(|| format!("the entity \"{}\"", entity.identifier));
            let size = [entity.width, entity.height].map(|side| side.unwrap_or(layer.cell_size.into()));
            let corner = entity.px - entity.pivot * DVec2::from(size);
            [corner, corner + DVec2::from(size)]
        };
        solid.map(to_box).collect()
    }
}

/// A field counts before the entity's name and tags, so that one door of a kind can stand open.
fn is_solid(entity: &Entity) -> bool {
    let field =
        |name: &str| entity.field_instances.iter().find(|field| field.name.eq_ignore_ascii_case(name));
    marked_solid(|name| Some(&field(name)?.value))
        .unwrap_or_else(|| entity.tags.iter().chain([&entity.identifier]).any(|name| is_wall_name(name)))
}
