//! What an image's pixels mean, when the options do not say.

use image::{DynamicImage, GenericImageView, Rgba};

use crate::formats::ImageKind;
use crate::formats::import::Import;

/// Channels that differ by no more than this are a grey that has been rounded.
const ROUNDING: u8 = 2;
/// A pixel whose channels differ by more than this is plainly coloured.
const TINT: u8 = 12;
/// A heightmap may have one plainly coloured pixel in this many.
const STRAY: usize = 1000;

/// How many pixels have each value of a channel.
struct Histogram([usize; 256]);

impl Histogram {
    fn values(&self) -> impl Iterator<Item = usize> {
        (0..256).filter(|&value| self.0[value] > 0)
    }

    /// Whether the values spread as heights do. In a painted map, a few of them cover nearly every pixel.
    fn is_continuous(&self) -> bool {
        let mut counts = self.0;
        counts.sort_unstable();
        let (rest, commonest) = counts.split_at(256 - 8);
        self.values().count() > 32 && 9 * rest.iter().sum::<usize>() > commonest.iter().sum()
    }
}

pub(super) fn kind(image: &DynamicImage, &Import { options, warnings, .. }: &Import) -> ImageKind {
    match options.colour_map {
        None if !options.channels.is_empty() => return ImageKind::Splat,
        None if !options.legend.is_empty() => return ImageKind::Colours,
        _ if !image.color().has_color() => return ImageKind::Heights,
        _ => {}
    }
    let mut channels = [(); 3].map(|()| Histogram([0; 256]));
    let (mut total, mut coloured, mut most_tint) = (0usize, 0, 0);
    for (.., Rgba([red, green, blue, _])) in image.pixels().filter(|(.., pixel)| pixel[3] > 0) {
        let tint = red.max(green).max(blue) - red.min(green).min(blue);
        (total, coloured, most_tint) = (total + 1, coloured + usize::from(tint > TINT), most_tint.max(tint));
        for (histogram, value) in channels.iter_mut().zip([red, green, blue]) {
            histogram.0[usize::from(value)] += 1;
        }
    }
    let [reds, greens, _] = &channels;
    let lit = Vec::from_iter(channels.iter().filter(|channel| channel.values().any(|value| value > 0)));
    if most_tint == 0 {
        ImageKind::Heights
    } else if matches!(reds.values().max(), Some(1 | 2)) && most_tint > ROUNDING {
        // In Terrain-RGB, every height on land has a red value of 1 or 2, which is rare in a painted image.
        ImageKind::TerrainRgb
    } else if most_tint <= ROUNDING || coloured <= total.div_ceil(STRAY) && greens.is_continuous() {
        warnings.add(
            "the image is not quite grey, and is read as heights; if it shows terrains, give --image colours",
        );
        ImageKind::Heights
    } else if matches!(lit[..], [only] if only.is_continuous()) {
        ImageKind::Heights
    } else if reds.values().all(|red| (85..=163).contains(&red))
        && greens.is_continuous()
        && is_terrarium(image)
    {
        ImageKind::Terrarium
    } else if options.colour_map.is_some() {
        ImageKind::Heights
    } else {
        if channels.iter().any(Histogram::is_continuous) {
            warnings.add(
                "the image is shaded, and is read as its main colours; give --legend, or another --image",
            );
        }
        ImageKind::Colours
    }
}

/// In Terrarium, red counts 256 m and green counts metres. So red is level, at the 128 of low land, or it
/// steps up only where green wraps round.
fn is_terrarium(image: &DynamicImage) -> bool {
    let (mut steps, mut wraps) = (0, 0);
    for (x, y, Rgba([red, green, ..])) in image.pixels().filter(|&(x, y, _)| x > 0 && y > 0) {
        for Rgba([red_before, green_before, ..]) in [image.get_pixel(x - 1, y), image.get_pixel(x, y - 1)] {
            if red.abs_diff(red_before) == 1 {
                steps += 1;
                wraps += usize::from(
                    (red > red_before) == (green < green_before) && green.abs_diff(green_before) > 64,
                );
            }
        }
    }
    if steps == 0 { image.pixels().all(|(.., pixel)| pixel[0] == 128) } else { 4 * wraps >= 3 * steps }
}
