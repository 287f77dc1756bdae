//! A heightmap's pixels, as a mesh.

use glam::{DVec3, UVec2};
use image::{DynamicImage, GenericImageView, Rgba};

use super::simplify::{Heights, simplify};
use crate::formats::error::{Result, malformed};
use crate::formats::point::Point;
use crate::formats::terrain_file::Mesh;
use crate::formats::{ImageKind, ImportOptions};

/// The default height of white, as a fraction of the heightmap's longer side.
const USUAL_RELIEF: f64 = 0.1;
/// The default for the greatest height error, as a fraction of the span of heights.
const USUAL_ERROR: f64 = 0.01;

/// Triangulates a heightmap. The bottom left pixel is at the origin, and pixels are `cell` apart.
pub(super) fn to_mesh(
    image: &DynamicImage,
    kind: ImageKind,
    cell: f64,
    options: &ImportOptions,
    terrain: &str,
) -> Result<Mesh> {
    let size = UVec2::from(image.dimensions());
    if size.min_element() < 2 {
        return Err(malformed(format!(
            "a heightmap of {} by {} has no area; it needs 2 by 2",
            size.x, size.y
        )));
    }
    let (levels, [base, per_level]) = if kind == ImageKind::TerrainRgb {
        let level = |(_, _, Rgba([red, green, blue, _]))| u32::from_be_bytes([0, red, green, blue]) as f32;
        (image.pixels().map(level).collect(), [-10_000.0, 0.1])
    } else {
        let usual = [0.0, USUAL_RELIEF * cell * f64::from(size.max_element() - 1)];
        let [black, white] = options.height_range.unwrap_or(usual);
        let (levels, brightest) = brightness(image);
        (levels, [black, (white - black) / brightest])
    };
    let heights = Heights { size, levels };
    // Detail finer than one level is only the image's rounding.
    let usual_error = (USUAL_ERROR * heights.span()).max(1.0);
    let (pixels, triangles) =
        simplify(&heights, options.max_error.map_or(usual_error, |error| error / per_level.abs()))?;

    let place = |pixel: UVec2| {
        let [x, y] = [pixel.x, size.y - 1 - pixel.y].map(|steps| cell * f64::from(steps));
        Point::from(DVec3::new(x, y, base + per_level * heights.at(pixel)))
    };
    let mut mesh = Mesh::default();
    mesh.vertices = pixels.into_iter().map(place).collect();
    // Flipping the y axis reversed each triangle's winding, so swap two corners to restore it.
    triangles.into_iter().for_each(|[a, b, c]| mesh.add_triangle([a, c, b], terrain));
    Ok(mesh)
}

/// Each pixel's grey level, and the level of white at the image's bit depth.
fn brightness(image: &DynamicImage) -> (Vec<f32>, f64) {
    if image.color().bytes_per_pixel() == image.color().channel_count() {
        (image.to_luma8().iter().map(|&level| level.into()).collect(), u8::MAX.into())
    } else {
        (image.to_luma16().iter().map(|&level| level.into()).collect(), u16::MAX.into())
    }
}
