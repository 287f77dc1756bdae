//! A heightmap's pixels, as a mesh.

use glam::{DVec2, DVec3, UVec2};
use image::{DynamicImage, GenericImageView, Rgba};

use super::simplify::{Heights, simplify};
use crate::formats::error::{Result, malformed};
use crate::formats::import::Import;
use crate::formats::point::Point;
use crate::formats::terrain_file::Mesh;
use crate::formats::{ImageKind, ImportOptions};

/// The default height of white, as a fraction of the heightmap's longer side.
const USUAL_RELIEF: f64 = 0.1;
/// The default for the greatest height error, as a fraction of the span of heights.
const USUAL_ERROR: f64 = 0.01;
/// The default distance between pixels, in metres, since Terrain-RGB and Terrarium do not record their scale.
/// It is the spacing of the most common worldwide elevation data.
const MAP_TILE_CELL: f64 = 30.0;

pub(super) struct Heightmap {
    pub heights: Heights,
    /// The distance from one pixel to the next, along a row and down a column.
    pub cell: DVec2,
    /// The height of level 0.
    pub base: f64,
    pub per_level: f64,
}

/// The heights of black and of white.
pub(super) fn grey_range(size: UVec2, cell: f64, options: &ImportOptions) -> [f64; 2] {
    options
        .height_range
        .unwrap_or([0.0, USUAL_RELIEF * cell * f64::from(size.max_element().saturating_sub(1))])
}

impl Heightmap {
    pub fn from_pixels(image: &DynamicImage, kind: ImageKind, import: &Import) -> Self {
        let size = UVec2::from(image.dimensions());
        let is_packed = kind != ImageKind::Heights;
        let cell = import.options.cell_size.unwrap_or(if is_packed { MAP_TILE_CELL } else { 1.0 });
        let (levels, [base, per_level]) = if is_packed {
            let level =
                |(_, _, Rgba([red, green, blue, _]))| u32::from_be_bytes([0, red, green, blue]) as f32;
            let scale =
                if kind == ImageKind::Terrarium { [-32_768.0, 1.0 / 256.0] } else { [-10_000.0, 0.1] };
            (image.pixels().map(level).collect(), scale)
        } else {
            let [black, white] = grey_range(size, cell, import.options);
            let (levels, brightest) = brightness(image, import);
            (levels, [black, (white - black) / brightest])
        };
        Self { heights: Heights { size, levels }, cell: DVec2::splat(cell), base, per_level }
    }

    /// The size of the ground, from its first pixel to its last.
    pub fn extent(&self) -> DVec2 {
        (self.heights.size.as_dvec2() - 1.0) * self.cell
    }

    /// Triangulates the heights. The bottom left pixel is at the origin.
    pub fn to_mesh(&self, max_error: Option<f64>, terrain: &str) -> Result<Mesh> {
        let &Self { ref heights, cell, base, per_level } = self;
        let size = heights.size;
        if size.min_element() < 2 {
            return Err(malformed(format!(
                "a heightmap of {} by {} has no area; it needs 2 by 2",
                size.x, size.y
            )));
        }
        // Detail finer than one level is only the image's rounding.
        let usual_error = (USUAL_ERROR * heights.span()).max(1.0);
        let (pixels, triangles) =
            simplify(heights, max_error.map_or(usual_error, |error| error / per_level.abs()))?;

        let place = |pixel: UVec2| {
            let DVec2 { x, y } = cell * pixel.with_y(size.y - 1 - pixel.y).as_dvec2();
            Point::from(DVec3::new(x, y, base + per_level * heights.at(pixel)))
        };
        let mut mesh = Mesh::default();
        mesh.vertices = pixels.into_iter().map(place).collect();
        // Flipping the y axis reversed each triangle's winding, so swap two corners to restore it.
        triangles.into_iter().for_each(|[a, b, c]| mesh.add_triangle([a, c, b], terrain));
        Ok(mesh)
    }
}

/// Each pixel's level, and the level of white at the image's bit depth.
fn brightness(image: &DynamicImage, import: &Import) -> (Vec<f32>, f64) {
    let has_8_bits = image.color().bytes_per_pixel() == image.color().channel_count();
    let brightest = if has_8_bits { u8::MAX.into() } else { u16::MAX.into() };
    if let Some(levels) = image.color().has_color().then(|| only_channel(image, import)).flatten() {
        let step = f32::from(u16::MAX) / brightest as f32;
        return (levels.into_iter().map(|level| f32::from(level) / step).collect(), brightest);
    }
    if has_8_bits {
        (image.to_luma8().iter().map(|&level| level.into()).collect(), brightest)
    } else {
        (image.to_luma16().iter().map(|&level| level.into()).collect(), brightest)
    }
}

/// The 16-bit values of the channel that holds the heights, if the others are level or repeat it. Mixing in
/// the others would flatten the ground.
fn only_channel(image: &DynamicImage, import: &Import) -> Option<Vec<u16>> {
    /// Channels that differ by more than this, of 65,535, are not a grey.
    const TINT: u16 = 8192;
    let pixels = image.to_rgb16();
    let first = pixels.pixels().next()?;
    let values = |channel: usize| pixels.pixels().map(move |pixel| pixel[channel]);
    let mut used =
        Vec::from_iter((0..3).filter(|&channel| values(channel).any(|value| value != first[channel])));
    if used.is_empty() {
        used.extend((0..3).filter(|&channel| first[channel] > 0));
    }
    let &channel = used.first()?;
    if used[1..].iter().all(|&other| values(other).eq(values(channel))) {
        return Some(values(channel).collect());
    }
    let coloured =
        pixels.pixels().filter(|pixel| pixel[0].abs_diff(pixel[1]).max(pixel[1].abs_diff(pixel[2])) > TINT);
    if coloured.count() > pixels.pixels().len() / 100 {
        import
            .warnings
            .add("the heightmap's channels differ, so its heights are the brightness of all three");
    }
    None
}
