//! Heightmaps with no header, as terrain editors export them.

use glam::UVec2;
use image::{ImageBuffer, Luma};

use super::decode::Decoded;
use super::elevations::Elevations;
use crate::formats::error::{Result, malformed};
use crate::formats::import::Import;
use crate::formats::import::format::RawSample;
use crate::formats::limits;

/// The bytes are taken to be big-endian if the ground is then this many times smoother.
const SMOOTHER: f64 = 3.0;

pub(super) fn decode(
    &Import { bytes, options, warnings, .. }: &Import,
    sample: RawSample,
) -> Result<Decoded> {
    let depth = if sample == RawSample::U16 { 2 } else { 4 };
    let count = bytes.len() / depth;
    let width = options.raw_width.map_or(count.isqrt(), |width| width as usize);
    let height = options.raw_width.map_or(width, |_| count.checked_div(width).unwrap_or(0));
    if width * height * depth != bytes.len() {
        let shape = match options.raw_width {
            Some(width) => format!("rows of {width}"),
            None => "a square; give the length of a row with --raw-width".into(),
        };
        return Err(malformed(format!(
            "{} bytes of {}-bit heights do not make {shape}",
            bytes.len(),
            8 * depth
        )));
    }
    limits::check_grid(width as u64, height as u64)?;
    let size = UVec2::new(width as u32, height as u32);
    if sample == RawSample::F32 {
        let values = bytes.as_chunks().0.iter().copied().map(f32::from_le_bytes).collect();
        return Ok(Decoded::Elevations(Elevations { size, values, cell: None }));
    }
    let mut levels = Vec::from_iter(bytes.as_chunks().0.iter().copied().map(u16::from_le_bytes));
    let swapped = Vec::from_iter(levels.iter().map(|level| level.swap_bytes()));
    if SMOOTHER * roughness(&swapped, width) < roughness(&levels, width) {
        warnings.add("the heights are read as big-endian, since they are only noise as little-endian");
        levels = swapped;
    }
    let image = ImageBuffer::<Luma<u16>, _>::from_raw(size.x, size.y, levels);
    image.map(|image| Decoded::Pixels(image.into())).ok_or_else(|| malformed("the heights are cut short"))
}

/// The sum of the steps between neighbours, as a multiple of the span of the levels.
fn roughness(levels: &[u16], width: usize) -> f64 {
    let along = levels.chunks(width).flat_map(|row| row.iter().zip(&row[1..]));
    let steps = along.chain(levels.iter().zip(&levels[width..])).map(|(a, b)| f64::from(a.abs_diff(*b)));
    let span = levels.iter().max().zip(levels.iter().min()).map_or(0, |(high, low)| high - low);
    steps.sum::<f64>() / f64::from(span.max(1))
}
