//! Objects, as polygons.

use std::f64::consts::FRAC_PI_2;

use glam::DVec2;

use super::schema::{Object, Offset, Orientation};
use super::tileset::LoadedTileset;
use super::{Context, Reader};
use crate::formats::error::Result;
use crate::formats::import::selection::number;
use crate::formats::import::{rectangle, strip};

/// The sides in a quarter of an ellipse.
const ARC_SIDES: u8 = 8;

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
        let tileset = id.and_then(|id| LoadedTileset::of(tilesets, id));
        let tile = tileset.zip(id).and_then(|(tileset, id)| tileset.tile(id));

        let usual_size = tileset.map_or(DVec2::ZERO, |tileset| tileset.tile_size);
        let size = DVec2::new(
            object.width.or(base.width).unwrap_or(usual_size.x),
            object.height.or(base.height).unwrap_or(usual_size.y),
        );
        let mut properties = vec![&object.properties, &base.properties];
        properties.extend(tile.map(|tile| &tile.properties));
        let own_width = properties.iter().find_map(|properties| properties.get("width")).and_then(number);
        let line_width =
            own_width.filter(|width| width.is_finite() && *width > 0.0).or(self.options.line_width);

        let position = DVec2::new(object.x, object.y);
        let pivot = self.layout.draw_object_point(position);
        // A tile stands upright on the screen, whereas a shape lies on the ground.
        let from_pivot = match tileset {
            Some(tileset) => Some(self.tile_box(tileset, size)).filter(|_| size.element_product() != 0.0),
            None => outline(object, base, size, line_width).map(|points| {
                points
                    .into_iter()
                    .map(|point| self.layout.draw_object_point(position + point) - pivot)
                    .collect()
            }),
        };
        let Some(from_pivot) = from_pivot else { return Ok(()) };

        let mut classes = vec![&*object.class, &object.r#type, &base.class, &base.r#type];
        classes.extend(tile.iter().flat_map(|tile| [&*tile.class, &tile.r#type]));
        let terrain = self.terrains.stated(&classes, &properties)?.unwrap_or(context.terrain);
        let turn = DVec2::from_angle(object.rotation.or(base.rotation).unwrap_or(0.0).to_radians());
        let ring = from_pivot.into_iter().map(|point| pivot + turn.rotate(point)).collect();
        self.areas.push(self.polygon(terrain, [ring], context));
        Ok(())
    }

    fn tile_box(&self, tileset: &LoadedTileset, size: DVec2) -> Vec<DVec2> {
        let alignment = match tileset.object_alignment.as_str() {
            "" | "unspecified" if self.layout.orientation == Orientation::Isometric => "bottom",
            "" | "unspecified" => "bottomleft",
            stated => stated,
        };
        let share = |low, high| {
            (1.0 - f64::from(alignment.contains(low)) + f64::from(alignment.contains(high))) / 2.0
        };
        let corner = tileset.tile_offset - size * DVec2::new(share("left", "right"), share("top", "bottom"));
        rectangle(corner, corner + size).into()
    }
}

/// An object's outline, relative to its position. `None` for points, text and lines with no width, which
/// cover no ground.
fn outline(object: &Object, base: &Object, size: DVec2, line_width: Option<f64>) -> Option<Vec<DVec2>> {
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
