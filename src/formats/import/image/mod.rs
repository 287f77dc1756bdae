//! Images: a heightmap, a colour map, or one stretched over the other.

mod colours;
mod decode;
mod heights;
mod simplify;

use glam::DVec2;
use image::{DynamicImage, GenericImageView, Rgba};

use self::decode::decode;
use super::{ImageKind, Import, ImportOptions, UNNAMED, rectangle};
use crate::formats::error::Result;
use crate::formats::terrain_file::{Document, Polygon};

/// The default distance between pixels, in metres, since Terrain-RGB does not record its scale. It is the
/// spacing of the most common worldwide elevation data.
const TERRAIN_RGB_CELL: f64 = 30.0;

pub(super) fn read(import: &mut Import) -> Result<Document> {
    let options = import.options;
    let image = decode(import.bytes)?;
    let kind = options.image.unwrap_or_else(|| guess_kind(&image, options));
    let cell =
        options.cell_size.unwrap_or(if kind == ImageKind::TerrainRgb { TERRAIN_RGB_CELL } else { 1.0 });
    if kind == ImageKind::Colours {
        let mut regions = colours::trace(&image, options, DVec2::splat(cell))?;
        if let Some(terrain) = &options.background {
            regions.insert(0, Polygon::new(terrain, [rectangle(DVec2::ZERO, size(&image) * cell)]));
        }
        return Ok(Document { regions: Some(regions), ..Document::default() });
    }

    let mut areas = None;
    if let Some(path) = &options.colour_map {
        let colour_map = decode(&import.fetch(path)?).map_err(|error| error.within(path))?;
        areas = Some(colours::trace(&colour_map, options, (size(&image) - 1.0) * cell / size(&colour_map))?);
    }
    let mesh =
        heights::to_mesh(&image, kind, cell, options, options.background.as_deref().unwrap_or(UNNAMED))?;
    Ok(Document { mesh: Some(mesh), areas, ..Document::default() })
}

fn size(image: &DynamicImage) -> DVec2 {
    DVec2::new(image.width().into(), image.height().into())
}

fn guess_kind(image: &DynamicImage, options: &ImportOptions) -> ImageKind {
    if !options.legend.is_empty() && options.colour_map.is_none() {
        return ImageKind::Colours;
    }
    let pixels = || image.pixels().map(|(.., Rgba(channels))| channels).filter(|&[.., alpha]| alpha > 0);
    if !image.color().has_color() || pixels().all(|[red, green, blue, _]| red == green && green == blue) {
        return ImageKind::Heights;
    }
    // In Terrain-RGB, every height on land has a red value of 1 or 2, which is rare in a painted image.
    match pixels().map(|[red, ..]| red).max() {
        Some(1 | 2) => ImageKind::TerrainRgb,
        _ if options.colour_map.is_some() => ImageKind::Heights,
        _ => ImageKind::Colours,
    }
}
