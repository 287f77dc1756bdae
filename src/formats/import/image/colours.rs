//! A colour map's pixels, as polygons.

use std::cmp::Reverse;

use glam::{DVec2, I64Vec2};
use image::{DynamicImage, GenericImageView, Rgba};
use rustc_hash::FxHashMap;

use crate::formats::ImportOptions;
use crate::formats::error::{Result, malformed};
use crate::formats::import::raster::{Patch, Raster};
use crate::formats::terrain_file::Polygon;

type Colour = [u8; 3];

/// An image with more colours than this has been smoothed or shaded.
const MOST_PAINTED_COLOURS: usize = 32;
/// In a smoothed or shaded image, colours within this RGB distance of each other are one terrain.
const SHADING: u32 = 48;
/// In a smoothed or shaded image, a group of colours that covers less than one pixel in this many is taken to
/// be a blend of two terrains, and is not a terrain of its own.
const RARE: usize = 500;

/// Traces each patch of one terrain into a polygon. The image's bottom left corner is at the origin, and each
/// pixel has the size `pixel`.
pub(super) fn trace(image: &DynamicImage, options: &ImportOptions, pixel: DVec2) -> Result<Vec<Polygon>> {
    let entry = |(colour, name): (&String, &String)| Ok((parse_colour(colour)?, name.clone()));
    let mut legend = options.legend.iter().map(entry).collect::<Result<Vec<_>>>()?;
    if legend.is_empty() {
        let name = |[red, green, blue]: Colour| format!("#{red:02x}{green:02x}{blue:02x}");
        legend = main_colours(image).into_iter().map(|colour| (colour, name(colour))).collect();
    }
    let mut nearest = FxHashMap::default();
    let mut raster = Raster::default();
    for (x, y, colour) in opaque_pixels(image) {
        let find = || (0..legend.len()).min_by_key(|&entry| squared_distance(legend[entry].0, colour));
        if let Some(entry) = *nearest.entry(colour).or_insert_with(find) {
            raster.fill(I64Vec2::new(x.into(), y.into()), 1, entry)?;
        }
    }
    let place = |corner: &I64Vec2| corner.with_y(i64::from(image.height()) - corner.y).as_dvec2() * pixel;
    let polygon = |patch: &Patch| {
        Polygon::new(&legend[patch.terrain].1, patch.rings.iter().map(|ring| ring.iter().map(place)))
    };
    Ok(raster.into_patches()?.iter().map(polygon).collect())
}

fn opaque_pixels(image: &DynamicImage) -> impl Iterator<Item = (u32, u32, Colour)> {
    image.pixels().filter_map(|(x, y, Rgba([colour @ .., alpha]))| (alpha >= 128).then_some((x, y, colour)))
}

fn main_colours(image: &DynamicImage) -> Vec<Colour> {
    let mut counts = FxHashMap::<Colour, usize>::default();
    opaque_pixels(image).for_each(|(.., colour)| *counts.entry(colour).or_default() += 1);
    let mut counts = Vec::from_iter(counts);
    counts.sort_unstable_by_key(|&(colour, count)| (Reverse(count), colour));
    if counts.len() <= MOST_PAINTED_COLOURS {
        return counts.into_iter().map(|(colour, _)| colour).collect();
    }
    let total: usize = counts.iter().map(|&(_, count)| count).sum();
    let mut groups: Vec<(Colour, usize)> = Vec::new();
    for (colour, count) in counts {
        match groups.iter_mut().find(|group| squared_distance(group.0, colour) < SHADING * SHADING) {
            Some(group) => group.1 += count,
            None => groups.push((colour, count)),
        }
    }
    groups.into_iter().filter(|&(_, count)| count >= total / RARE).map(|(colour, _)| colour).collect()
}

fn squared_distance(a: Colour, b: Colour) -> u32 {
    a.into_iter().zip(b).map(|(a, b)| u32::from(a.abs_diff(b)).pow(2)).sum()
}

fn parse_colour(text: &str) -> Result<Colour> {
    let digits = text.trim().trim_start_matches('#');
    match u32::from_str_radix(digits, 16).map(u32::to_be_bytes) {
        Ok([_, colour @ ..]) if digits.len() == 6 => Ok(colour),
        _ => Err(malformed(format!("\"{text}\" in the legend is not a colour such as #3070ff"))),
    }
}
