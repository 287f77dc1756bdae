//! A colour map's pixels, as terrains.

use glam::IVec2;
use image::DynamicImage;
use rustc_hash::FxHashMap;

use super::blends::{AXES, Colour, Pixels, distance, distance_from_mixtures};
use super::main_colours::{main_colours, name_of};
use crate::formats::error::{Result, malformed};
use crate::formats::import::Import;
use crate::formats::import::raster::Raster;

/// Colours within this RGB distance differ only by rounding.
const ROUNDING: f32 = 3.0;
/// A blend lies within this distance of the mixtures of its two colours. It allows for mixing in linear light.
const BLEND: f32 = 24.0;
/// The widest smoothed edge, in pixels.
const WIDEST_EDGE: i32 = 12;

/// The names of the terrains, and each pixel's place among them.
pub(super) fn classify(image: &DynamicImage, import: &Import) -> Result<(Vec<String>, Raster)> {
    let pixels = Pixels::new(image);
    let entry = |(colour, name): (&String, &String)| Ok((parse_colour(colour)?, name.clone()));
    let mut legend = import.options.legend.iter().map(entry).collect::<Result<Vec<_>>>()?;
    if legend.is_empty() {
        legend.extend(
            main_colours(&pixels, import.warnings).into_iter().map(|colour| (colour, name_of(colour))),
        );
    }
    let (colours, names): (Vec<_>, Vec<_>) = legend.into_iter().unzip();
    let mut cache = FxHashMap::default();
    let mut nearest = |colour: Colour| {
        let gap = |entry: &usize| distance(colours[*entry], colour);
        *cache.entry(colour).or_insert_with(|| (0..colours.len()).min_by(|a, b| gap(a).total_cmp(&gap(b))))
    };

    // A pixel is settled if it has a colour of the legend, or lies within a patch of its own colour.
    let mut settled = vec![None; pixels.count()];
    for (index, place, colour) in pixels.opaque() {
        let is_like = |other: Colour| distance(other, colour) <= ROUNDING;
        let is_flat = || steps().all(|step| pixels.get(place + step).is_none_or(is_like));
        settled[index] =
            nearest(colour).filter(|&entry| is_like(colours[entry]) || is_flat()).map(|entry| entry as u32);
    }
    let mut raster = Raster::default();
    for (index, place, colour) in pixels.opaque() {
        let unsettled = || {
            let first_along =
                |step: IVec2| (1..=WIDEST_EDGE).find_map(|far| settled[pixels.index(place + step * far)?]);
            let mut around = Vec::from_iter(steps().filter_map(first_along).map(|entry| entry as usize));
            around.sort_unstable();
            around.dedup();
            Some(unmix(colour, nearest(colour)?, &around, &colours))
        };
        if let Some(entry) = settled[index].map(|entry| entry as usize).or_else(unsettled) {
            raster.fill(place.as_i64vec2(), 1, entry)?;
        }
    }
    Ok((names, raster))
}

/// The steps to a pixel's four neighbours.
fn steps() -> impl Iterator<Item = IVec2> {
    AXES[..2].iter().flat_map(|&axis| [axis, -axis])
}

/// The entry of the legend for a pixel that may be on a smoothed edge, with the entries `around` it.
///
/// A blend of two colours can be `nearest` to a third. So if two others explain the pixel much better, and one
/// of them is beside it, it takes the nearer of those.
fn unmix(colour: Colour, nearest: usize, around: &[usize], legend: &[Colour]) -> usize {
    let miss = |pair: [usize; 2]| distance_from_mixtures(colour, pair.map(|entry| legend[entry]));
    let gap = |entry: usize| distance(colour, legend[entry]);
    let own_miss = around.iter().map(|&other| miss([nearest, other])).fold(gap(nearest), f32::min);
    let is_stranger = !around.contains(&nearest);
    let explains = |&pair: &[usize; 2]| {
        // Where three colours lie in a line, as greys do, only the pixel's place tells them apart.
        let is_flanked = is_stranger && around.contains(&pair[1]);
        let to_beat = if is_flanked { gap(nearest) } else { own_miss - ROUNDING };
        !pair.contains(&nearest) && 2.0 * miss(pair) < to_beat && miss(pair) <= BLEND
    };
    let pairs = around.iter().flat_map(|&one| (0..legend.len()).map(move |other| [one, other]));
    let rank = |pair: [usize; 2]| miss(pair) + if around.contains(&pair[1]) { 0.0 } else { BLEND };
    match pairs.filter(explains).min_by(|&a, &b| rank(a).total_cmp(&rank(b))) {
        Some([one, other]) if gap(one) <= gap(other) => one,
        Some([_, other]) => other,
        None => nearest,
    }
}

fn parse_colour(text: &str) -> Result<Colour> {
    let digits = text.trim().trim_start_matches('#');
    match u32::from_str_radix(digits, 16).map(u32::to_be_bytes) {
        Ok([_, colour @ ..]) if digits.len() == 6 => Ok(colour),
        _ => Err(malformed(format!("\"{text}\" in the legend is not a colour such as #3070ff"))),
    }
}
