//! An image's pixels, from its file.

use std::fmt::Display;
use std::io::Cursor;

use image::metadata::Orientation;
use image::{DynamicImage, ImageDecoder, ImageReader, RgbImage};
use zune_jpeg::JpegDecoder;
use zune_jpeg::zune_core::options::DecoderOptions;

use super::elevations::Elevations;
use crate::formats::error::{Result, malformed};
use crate::formats::import::format::{is_exr, is_tiff};
use crate::formats::{TerrainFileError, limits};

/// Enough for the largest image in 16-bit RGBA.
pub(super) const MOST_DECODED_BYTES: u64 = 1 << 30;
/// Deflate packs at most 1,032 bytes into one, and a pixel takes at least a bit.
const PNG_PIXELS_PER_BYTE: u64 = 1032 * 8;
/// A block of 8 by 8 takes at least a bit.
const JPEG_PIXELS_PER_BYTE: u64 = 64 * 8;

pub(super) enum Decoded {
    Pixels(DynamicImage),
    Elevations(Elevations),
}

/// Decodes an image, and turns it the way up that it is shown.
pub(super) fn decode(bytes: &[u8]) -> Result<Decoded> {
    match bytes {
        [0xFF, 0xD8, ..] => decode_jpeg(bytes).map(Decoded::Pixels),
        #[cfg(feature = "tiff")]
        _ if is_tiff(bytes) => super::tiff::decode(bytes),
        #[cfg(feature = "exr")]
        _ if is_exr(bytes) => super::exr::decode(bytes).map(Decoded::Elevations),
        // A game may have turned on the `image` crate's own decoders for these two.
        _ => decode_other(bytes).map(Decoded::Pixels).map_err(|error| match error {
            TerrainFileError::Malformed(_) if is_tiff(bytes) => TerrainFileError::MissingFeature("tiff"),
            TerrainFileError::Malformed(_) if is_exr(bytes) => TerrainFileError::MissingFeature("exr"),
            error => error,
        }),
    }
}

fn decode_other(bytes: &[u8]) -> Result<DynamicImage> {
    let open = || {
        let mut reader = ImageReader::new(Cursor::new(bytes)).with_guessed_format().map_err(unreadable)?;
        let mut room = image::Limits::default();
        room.max_alloc = Some(MOST_DECODED_BYTES);
        reader.limits(room);
        Ok(reader)
    };
    let (width, height) = open()?.into_dimensions().map_err(unreadable)?;
    limits::check_grid(width.into(), height.into())?;
    if bytes.starts_with(b"\x89PNG") {
        check_length(bytes, [width, height], PNG_PIXELS_PER_BYTE)?;
        check_palette(bytes)?;
    }
    let orientation = open()?.into_decoder().and_then(|mut decoder| decoder.orientation());
    Ok(upright(open()?.decode().map_err(unreadable)?, orientation.ok()))
}

pub(super) fn upright(mut image: DynamicImage, orientation: Option<Orientation>) -> DynamicImage {
    image.apply_orientation(orientation.unwrap_or(Orientation::NoTransforms));
    image
}

/// Decodes a JPEG with `zune_jpeg` directly. Bevy also depends on the `image` crate, so turning on that
/// crate's JPEG feature would rebuild all of Bevy.
fn decode_jpeg(bytes: &[u8]) -> Result<DynamicImage> {
    let options = DecoderOptions::default().set_max_width(usize::MAX).set_max_height(usize::MAX);
    // Without strict mode, missing or damaged data decodes as grey, which would be read as ground.
    let mut decoder = JpegDecoder::new_with_options(Cursor::new(bytes), options.set_strict_mode(true));
    decoder.decode_headers().map_err(unreadable)?;
    let (width, height) = decoder.info().map_or((0, 0), |info| (info.width, info.height));
    limits::check_grid(width.into(), height.into())?;
    check_length(bytes, [width.into(), height.into()], JPEG_PIXELS_PER_BYTE)?;
    let pixels = RgbImage::from_raw(width.into(), height.into(), decoder.decode().map_err(unreadable)?);
    let orientation = decoder.exif().and_then(|exif| Orientation::from_exif_chunk(exif));
    pixels
        .map(|pixels| upright(pixels.into(), orientation))
        .ok_or_else(|| unreadable("its colours are not RGB"))
}

/// Refuses a file that is too short for the size that it declares. A decoder would allocate every pixel
/// before it found that the data is missing.
fn check_length(bytes: &[u8], [width, height]: [u32; 2], pixels_per_byte: u64) -> Result<()> {
    if u64::from(width) * u64::from(height) <= pixels_per_byte * bytes.len() as u64 {
        return Ok(());
    }
    Err(malformed(format!(
        "the image is cut short: {} bytes cannot hold {width} by {height} pixels",
        bytes.len()
    )))
}

/// Refuses a PNG whose palette ends part way through a colour, because the decoder panics on one.
fn check_palette(png: &[u8]) -> Result<()> {
    // After the signature, each chunk is a length, a name, the data and a checksum.
    let mut chunks = png.get(8..);
    while let Some((&length, rest)) = chunks.and_then(<[u8]>::split_first_chunk) {
        let length = u32::from_be_bytes(length) as usize;
        if rest.starts_with(b"PLTE") && !length.is_multiple_of(3) {
            return Err(unreadable(format!("its palette has {length} bytes, but each colour takes 3")));
        }
        chunks = rest.get(length.saturating_add(8)..).filter(|_| !rest.starts_with(b"IEND"));
    }
    Ok(())
}

fn unreadable(cause: impl Display) -> TerrainFileError {
    malformed(format!("the image cannot be read as PNG or JPEG: {cause}"))
}
