//! Images: a heightmap, a map of terrains, or one stretched over the other.

mod blends;
mod colours;
mod decode;
mod elevations;
#[cfg(feature = "exr")]
mod exr;
mod guess;
mod heights;
mod main_colours;
mod raw;
mod simplify;
mod splat;
#[cfg(feature = "tiff")]
mod tiff;

use glam::{DVec2, UVec2};
use image::{DynamicImage, GenericImageView};

use self::decode::{Decoded, decode};
use self::heights::Heightmap;
use super::format::RawSample;
use super::{ImageKind, Import, UNNAMED, rectangle};
use crate::formats::TerrainFileError;
use crate::formats::error::{Result, malformed};
use crate::formats::terrain_file::{Document, Polygon};

pub(super) fn read(import: &mut Import) -> Result<Document> {
    to_document(decode(import.bytes)?, import)
}

pub(super) fn read_raw(import: &mut Import, sample: RawSample) -> Result<Document> {
    to_document(raw::decode(import, sample)?, import)
}

fn to_document(decoded: Decoded, import: &mut Import) -> Result<Document> {
    let options = import.options;
    let heightmap = match decoded {
        Decoded::Pixels(image) => match options.image.unwrap_or_else(|| guess::kind(&image, import)) {
            kind @ (ImageKind::Colours | ImageKind::Splat) => return flat_map(&image, kind, import),
            kind => Heightmap::from_pixels(&image, kind, import),
        },
        Decoded::Elevations(elevations) => {
            let has_terrains = !options.legend.is_empty() || !options.channels.is_empty();
            match options.image {
                Some(ImageKind::Heights) => {}
                None if !has_terrains || options.colour_map.is_some() => {}
                _ => return Err(not_colours()),
            }
            elevations.into_heightmap(import)?
        }
    };
    let mut areas = None;
    if let Some(path) = &options.colour_map {
        let decoded =
            decode(&import.fetch(path)?).map_err(|error| error.in_referred_file(path, "an image"))?;
        let Decoded::Pixels(image) = decoded else { return Err(not_colours().within(path)) };
        let kind = if options.channels.is_empty() { ImageKind::Colours } else { ImageKind::Splat };
        areas = Some(trace(&image, kind, heightmap.extent() / size(&image), import)?);
    }
    let mesh = heightmap.to_mesh(options.max_error, options.background.as_deref().unwrap_or(UNNAMED))?;
    Ok(Document { mesh: Some(mesh), areas, ..Document::default() })
}

fn flat_map(image: &DynamicImage, kind: ImageKind, import: &Import) -> Result<Document> {
    let cell = import.options.cell_size.unwrap_or(1.0);
    let mut regions = trace(image, kind, DVec2::splat(cell), import)?;
    if let Some(terrain) = &import.options.background {
        regions.insert(0, Polygon::new(terrain, [rectangle(DVec2::ZERO, size(image) * cell)]));
    }
    Ok(Document { regions: Some(regions), ..Document::default() })
}

/// A polygon for each patch of one terrain. The image's bottom left corner is at the origin, and each pixel
/// has the size `pixel`.
fn trace(image: &DynamicImage, kind: ImageKind, pixel: DVec2, import: &Import) -> Result<Vec<Polygon>> {
    let (names, raster) = if kind == ImageKind::Splat {
        splat::classify(image, import)?
    } else {
        colours::classify(image, import)?
    };
    let place = |corner: DVec2| corner.with_y(f64::from(image.height()) - corner.y) * pixel;
    let polygons = raster.into_patches()?.into_iter().map(|patch| {
        let rings = patch.rings.iter().map(|ring| ring.iter().map(|corner| place(corner.as_dvec2())));
        Polygon::new(&names[patch.terrain], rings)
    });
    Ok(polygons.collect())
}

fn size(image: &DynamicImage) -> DVec2 {
    UVec2::from(image.dimensions()).as_dvec2()
}

fn not_colours() -> TerrainFileError {
    malformed("it holds heights, not colours; save a map of terrains with 8 or 16 bits for each channel")
}
