//! TIFF: an image like any other, or a survey's heights.

use std::fmt::Display;
use std::io::Cursor;

use glam::{DVec2, UVec2};
use image::metadata::Orientation;
use image::{DynamicImage, ImageBuffer, Rgb, Rgb32FImage};
use tiff::ColorType;
use tiff::decoder::{Decoder, DecodingResult, Limits};
use tiff::tags::Tag;

use super::decode::{Decoded, MOST_DECODED_BYTES, upright};
use super::elevations::Elevations;
use crate::formats::error::{Result, malformed};
use crate::formats::{GeoProjection, TerrainFileError, limits};

/// The GeoTIFF key that says what kind of coordinates the file has, and its value for degrees.
const MODEL_TYPE: u16 = 1024;
const GEOGRAPHIC: u16 = 2;

type Reader<'a> = Decoder<Cursor<&'a [u8]>>;

pub(super) fn decode(bytes: &[u8]) -> Result<Decoded> {
    let mut room = Limits::default();
    (room.decoding_buffer_size, room.intermediate_buffer_size) = (MOST_DECODED_BYTES as usize, bytes.len());
    let mut reader = Decoder::new(Cursor::new(bytes)).map_err(unreadable)?.with_limits(room);
    let size = UVec2::from(reader.dimensions().map_err(unreadable)?);
    limits::check_grid(size.x.into(), size.y.into())?;
    let channels = match reader.colortype().map_err(unreadable)? {
        ColorType::Gray(8 | 16 | 32 | 64) => 1,
        ColorType::GrayA(8 | 16 | 32) | ColorType::Multiband { bit_depth: 8 | 16 | 32, num_samples: 2 } => 2,
        ColorType::RGB(8 | 16 | 32) => 3,
        ColorType::RGBA(8 | 16 | 32) => 4,
        _ => return Err(unreadable("it must be grey or RGB, with at least 8 bits a channel")),
    };
    let mut samples = DecodingResult::U8(Vec::new());
    let planes = reader.read_image_to_buffer(&mut samples).map_err(unreadable)?.planes;
    let layout = Layout { size, channels, is_planar: planes > 1 };
    let orientation = reader.get_tag_unsigned(Tag::Orientation).ok().and_then(Orientation::from_exif);
    let cell = cell_size(&mut reader, size);

    let is_survey = cell.is_some() && channels == 1;
    let values = match samples {
        DecodingResult::U8(samples) if !is_survey => {
            return Ok(Decoded::Pixels(upright(
                DynamicImage::ImageRgba8(layout.to_rgba(&samples, u8::MAX)?),
                orientation,
            )));
        }
        DecodingResult::U16(samples) if !is_survey => {
            return Ok(Decoded::Pixels(upright(
                DynamicImage::ImageRgba16(layout.to_rgba(&samples, u16::MAX)?),
                orientation,
            )));
        }
        DecodingResult::U8(samples) => layout.first_channel(&samples, f32::from),
        DecodingResult::U16(samples) => layout.first_channel(&samples, f32::from),
        DecodingResult::U32(samples) if is_survey => layout.first_channel(&samples, |value| value as f32),
        DecodingResult::U32(samples) => {
            layout.first_channel(&samples, |value| value as f32 / u32::MAX as f32)
        }
        DecodingResult::I8(samples) => layout.first_channel(&samples, f32::from),
        DecodingResult::I16(samples) => layout.first_channel(&samples, f32::from),
        DecodingResult::I32(samples) => layout.first_channel(&samples, |value| value as f32),
        DecodingResult::F16(samples) => layout.first_channel(&samples, f32::from),
        DecodingResult::F32(samples) => layout.first_channel(&samples, f32::from),
        DecodingResult::F64(samples) => layout.first_channel(&samples, |value| value as f32),
        DecodingResult::U64(_) | DecodingResult::I64(_) => Err(unreadable("its heights are 64-bit integers")),
    };
    let mut elevations = Elevations { size, values: values?, cell };
    let missing = reader.get_tag_ascii_string(Tag::GdalNodata).ok().and_then(|text| text.trim().parse().ok());
    elevations.values.iter_mut().filter(|value| Some(**value) == missing).for_each(|value| *value = f32::NAN);
    if orientation.is_some_and(|orientation| orientation != Orientation::NoTransforms) {
        let value = |x: u32, y: u32| Rgb([elevations.values[(y * size.x + x) as usize]; 3]);
        let turned = upright(Rgb32FImage::from_fn(size.x, size.y, value).into(), orientation).into_rgb32f();
        (elevations.size, elevations.values) =
            (turned.dimensions().into(), turned.pixels().map(|pixel| pixel[0]).collect());
    }
    Ok(Decoded::Elevations(elevations))
}

/// How a TIFF's samples are ordered.
struct Layout {
    size: UVec2,
    channels: usize,
    /// Whether each channel comes whole, rather than each pixel.
    is_planar: bool,
}

impl Layout {
    /// A function from a pixel and a channel to their sample.
    fn sampler<T: Copy>(&self, samples: &[T]) -> Result<impl Fn(usize, usize) -> T> {
        let pixels = self.size.element_product() as usize;
        if samples.len() < pixels * self.channels {
            return Err(unreadable("it has fewer samples than its size needs"));
        }
        let [per_pixel, per_channel] = if self.is_planar { [1, pixels] } else { [self.channels, 1] };
        Ok(move |pixel: usize, channel: usize| samples[pixel * per_pixel + channel * per_channel])
    }

    fn first_channel<T: Copy>(&self, samples: &[T], to_height: impl Fn(T) -> f32) -> Result<Vec<f32>> {
        let sample = self.sampler(samples)?;
        Ok((0..self.size.element_product() as usize).map(|pixel| to_height(sample(pixel, 0))).collect())
    }

    fn to_rgba<T: Copy, P: image::Pixel<Subpixel = T>>(
        &self,
        samples: &[T],
        opaque: T,
    ) -> Result<ImageBuffer<P, Vec<T>>> {
        let sample = self.sampler(samples)?;
        Ok(ImageBuffer::from_fn(self.size.x, self.size.y, |x, y| {
            let channel = |channel: usize| sample((y * self.size.x + x) as usize, channel);
            let [red, green, blue] = if self.channels < 3 { [0; 3] } else { [0, 1, 2] }.map(channel);
            let alpha = if self.channels.is_multiple_of(2) { channel(self.channels - 1) } else { opaque };
            *P::from_slice(&[red, green, blue, alpha])
        }))
    }
}

/// The distances between a GeoTIFF's pixels. Degrees are turned into metres at the middle of the image.
fn cell_size(reader: &mut Reader, size: UVec2) -> Option<DVec2> {
    let mut cell = DVec2::from(*reader.get_tag_f64_vec(Tag::ModelPixelScaleTag).ok()?.first_chunk()?).abs();
    let keys = reader.get_tag_u16_vec(Tag::GeoKeyDirectoryTag).unwrap_or_default();
    if keys.as_chunks().0.contains(&[MODEL_TYPE, 0, 1, GEOGRAPHIC]) {
        let [_, row, _, _, latitude] = *reader.get_tag_f64_vec(Tag::ModelTiepointTag).ok()?.first_chunk()?;
        let middle = DVec2::new(0.0, latitude + (row - f64::from(size.y) / 2.0) * cell.y);
        let projection = GeoProjection::around(middle);
        let metres =
            |half: DVec2| projection.to_metres(middle + half).distance(projection.to_metres(middle - half));
        cell = DVec2::new(metres(cell.with_y(0.0) / 2.0), metres(cell.with_x(0.0) / 2.0));
    }
    Some(cell).filter(|cell| cell.cmpgt(DVec2::ZERO).all() && cell.cmplt(DVec2::splat(1e12)).all())
}

fn unreadable(cause: impl Display) -> TerrainFileError {
    malformed(format!("the image cannot be read as TIFF: {cause}"))
}
