//! Objects, as polygons.

use std::f64::consts::FRAC_PI_2;

use glam::DVec2;

use super::collision::is_marked;
use super::naming::Source;
use super::schema::{Object, Offset, Orientation, Properties};
use super::tileset::LoadedTileset;
use super::{Context, Reader, Shape};
use crate::formats::error::Result;
use crate::formats::import::selection::number;
use crate::formats::import::{rectangle, strip};

/// The sides in a quarter of an ellipse.
const ARC_SIDES: u8 = 8;
/// The width of a line that is a wall and has no width of its own, in pixels.
pub(super) const WALL_THICKNESS: f64 = 1.0;

/// A Tiled object template, with the tileset that its tile is from.
#[derive(Default)]
pub(super) struct LoadedTemplate {
    pub object: Object,
    pub tilesets: Vec<LoadedTileset>,
}

impl Reader<'_> {
    pub(super) fn add_object(&mut self, object: &Object, context: &Context) -> Result<()> {
        let nothing = LoadedTemplate::default();
        let template = object.template.as_ref().and_then(|path| self.templates.get(path)).unwrap_or(&nothing);
        let base = &template.object;
        let (id, tilesets) =
            if object.gid.is_some() { (object.gid, &self.tilesets) } else { (base.gid, &template.tilesets) };
        let image = id.and_then(|id| Some((LoadedTileset::of(tilesets, id)?, id)));
        let tile = image.and_then(|(tileset, id)| tileset.tile(id));

        let usual_size = image.and_then(|(tileset, id)| tileset.image_size(id)).unwrap_or_default();
        let size = DVec2::new(
            object.width.or(base.width).unwrap_or(usual_size.x),
            object.height.or(base.height).unwrap_or(usual_size.y),
        );
        let mut properties = vec![&object.properties, &base.properties];
        properties.extend(tile.map(|tile| &tile.properties));
        let marks =
            Vec::from_iter(properties.iter().copied().chain(image.map(|(tileset, _)| &tileset.properties)));
        let is_solid = is_marked(&marks).unwrap_or(context.is_solid);

        let position = DVec2::new(object.x, object.y);
        let pivot = self.layout.draw_object_point(position);
        let turn = DVec2::from_angle(object.rotation.or(base.rotation).unwrap_or(0.0).to_radians());
        let place =
            |ring: Vec<DVec2>| Vec::from_iter(ring.into_iter().map(|point| pivot + turn.rotate(point)));
        // A tile stands upright on the screen, whereas a shape lies on the ground.
        let ring_with = |line_width: Option<f64>| match image {
            Some((tileset, id)) => {
                let corner = self.tile_corner(tileset, size) + tileset.tile_offset * tileset.scale(id, size);
                (size.element_product() != 0.0).then(|| place(rectangle(corner, corner + size).into()))
            }
            None => outline(object, base, size, line_width).map(|points| {
                place(
                    points
                        .into_iter()
                        .map(|point| self.layout.draw_object_point(position + point) - pivot)
                        .collect(),
                )
            }),
        };
        let is_line = object.polyline.is_some() || base.polyline.is_some();
        let line_width = if is_line { self.line_width(&properties) } else { None };
        let ring = ring_with(line_width);
        let walls = match image {
            _ if is_solid => Vec::from_iter(ring_with(line_width.or(Some(WALL_THICKNESS)))),
            // An object can opt out of its tile's shapes, as an open door does.
            Some((tileset, id)) if ring.is_some() && is_marked(&properties[..2]).is_none() => {
                let centre = self.tile_corner(tileset, size) + size / 2.0;
                self.collision_shapes(tileset, id, size, centre).into_iter().map(place).collect()
            }
            _ => Vec::new(),
        };

        if let Some(ring) = ring {
            let mut classes = vec![&*object.class, &object.r#type, &base.class, &base.r#type];
            classes.extend(tile.iter().flat_map(|tile| [&*tile.class, &tile.r#type]));
            let cost = self.terrains.cost_unless_price(&properties, &format!("object {}", object.id));
            let stated = self.terrains.stated(&classes, &properties, cost, Source::Placed);
            let terrain = self.terrains.on_layer(stated.unwrap_or(context.terrain), context.cost);
            self.shapes.push(Shape { is_object: true, ..self.shape(terrain, [ring], context) });
        }
        if !walls.is_empty() && self.wants_walls(context) {
            walls.into_iter().try_for_each(|ring| self.add_wall(vec![ring], context))?;
        }
        Ok(())
    }

    /// A line's width: its own, or else that of the options.
    pub(super) fn line_width(&self, sets: &[&Properties]) -> Option<f64> {
        let own = Properties::first(sets, "width").filter(|&width| width != "").and_then(|width| {
            let pixels =
                number(width).or_else(|| width.as_str()?.trim().strip_suffix("px")?.trim().parse().ok());
            if pixels.is_none() {
                self.warnings
                    .add(format!("the width {:.40} is not in pixels, so it is ignored", width.to_string()));
            }
            pixels
        });
        own.filter(|width| width.is_finite() && *width > 0.0).or(self.options.line_width)
    }

    /// The top left corner of a tile object's box, from the object's position.
    fn tile_corner(&self, tileset: &LoadedTileset, size: DVec2) -> DVec2 {
        let alignment = match tileset.object_alignment.as_str() {
            "" | "unspecified" if self.layout.orientation == Orientation::Isometric => "bottom",
            "" | "unspecified" => "bottomleft",
            stated => stated,
        };
        let share = |low, high| {
            (1.0 - f64::from(alignment.contains(low)) + f64::from(alignment.contains(high))) / 2.0
        };
        -size * DVec2::new(share("left", "right"), share("top", "bottom"))
    }
}

/// An object's outline, relative to its position. `None` for points, text and lines with no width, which
/// cover no ground.
pub(super) fn outline(
    object: &Object,
    base: &Object,
    size: DVec2,
    line_width: Option<f64>,
) -> Option<Vec<DVec2>> {
    let points =
        |offsets: &[Offset]| Vec::from_iter(offsets.iter().map(|offset| DVec2::new(offset.x, offset.y)));
    let is_shaped = |object: &&Object| {
        let Object { ellipse, capsule, point, text, polygon, polyline, .. } = object;
        *ellipse || *capsule || *point || text.is_some() || polygon.is_some() || polyline.is_some()
    };
    match [object, base].into_iter().find(is_shaped) {
        Some(Object { polygon: Some(corners), .. }) => Some(points(corners)).filter(|ring| ring.len() >= 3),
        Some(Object { polyline: Some(bends), .. }) => strip(points(bends), line_width?),
        _ if size.element_product() == 0.0 => None,
        Some(Object { ellipse: true, .. }) => Some(rounded_box(size, size / 2.0)),
        Some(Object { capsule: true, .. }) => Some(rounded_box(size, DVec2::splat(size.min_element() / 2.0))),
        Some(_) => None,
        None => Some(rectangle(DVec2::ZERO, size).into()),
    }
}

fn rounded_box(size: DVec2, radii: DVec2) -> Vec<DVec2> {
    let arc = |(centre, start): (DVec2, DVec2)| {
        let turned = move |step: u8| {
            DVec2::from_angle(FRAC_PI_2 * f64::from(step) / f64::from(ARC_SIDES)).rotate(start)
        };
        (0..ARC_SIDES).map(turned).chain([start.perp()]).map(move |direction| centre + radii * direction)
    };
    let starts = [DVec2::NEG_X, DVec2::NEG_Y, DVec2::X, DVec2::Y];
    let mut ring: Vec<_> = rectangle(radii, size - radii).into_iter().zip(starts).flat_map(arc).collect();
    ring.dedup();
    ring
}
