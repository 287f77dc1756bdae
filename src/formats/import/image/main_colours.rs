//! The colours that stand for terrains, in an image with no legend.

use std::cmp::Reverse;

use rustc_hash::FxHashMap;

use super::blends::{Colour, Pixels, distance, distance_from_mixtures};
use crate::formats::import::Warnings;

/// An image with more colours than this has been smoothed or shaded.
const MOST_PAINTED_COLOURS: usize = 32;
/// In a smoothed or shaded image, colours within this RGB distance of each other are one terrain.
const SHADING: f32 = 48.0;
/// In a smoothed or shaded image, a group of colours that covers less than one pixel in this many may be only
/// the noise of compression.
const RARE: usize = 500;
/// That noise lies within this distance of the mixtures of the true colours.
const NOISE: f32 = 72.0;
/// A rare group of fewer pixels than this is a speck.
const SPECK: usize = 4;

/// Similar colours, led by the commonest.
struct Group {
    colour: Colour,
    count: usize,
    /// How many pixels have exactly `colour`.
    exact: usize,
    /// How many pixels are mixtures of their neighbours.
    blended: usize,
}

pub(super) fn main_colours(pixels: &Pixels, warnings: &Warnings) -> Vec<Colour> {
    let mut counts = FxHashMap::<Colour, usize>::default();
    pixels.opaque().for_each(|(.., colour)| *counts.entry(colour).or_default() += 1);
    let mut counts = Vec::from_iter(counts);
    counts.sort_unstable_by_key(|&(colour, count)| (Reverse(count), colour));
    let is_painted = counts.len() <= MOST_PAINTED_COLOURS;
    let total: usize = counts.iter().map(|&(_, count)| count).sum();

    let (mut groups, mut group_of) = (Vec::<Group>::new(), FxHashMap::default());
    for (colour, count) in counts {
        let similar = groups.iter().position(|group| !is_painted && distance(group.colour, colour) < SHADING);
        let group = similar.unwrap_or_else(|| {
            groups.push(Group { colour, count: 0, exact: count, blended: 0 });
            groups.len() - 1
        });
        groups[group].count += count;
        group_of.insert(colour, group);
    }
    // A painted colour is taken for a blend only if it is an exact one, and one pixel wide.
    let (reaches, tolerance): (&[i32], _) = if is_painted { (&[1], 3.0) } else { (&[1, 2, 4], 12.0) };
    for (_, place, colour) in pixels.opaque() {
        // The commonest colour is always kept, and leaving it out saves most of the time.
        let group = group_of[&colour];
        if group > 0 && reaches.iter().any(|&reach| pixels.is_between(place, colour, reach, tolerance)) {
            groups[group].blended += 1;
        }
    }
    groups.retain(|group| {
        let is_blend = 4 * group.blended >= 3 * group.count;
        if is_blend && is_painted {
            let name = name_of(group.colour);
            warnings.add(format!("{name} is taken for a smoothed edge; if it is a terrain, give --legend"));
        }
        !is_blend
    });
    let (common, rare): (Vec<_>, Vec<_>) =
        groups.into_iter().partition(|group| is_painted || group.count >= total / RARE);
    add_rare(common.iter().map(|group| group.colour).collect(), rare)
}

/// Adds to `colours` the rare groups that were drawn on purpose, such as a thin wall: those that the others
/// cannot explain, and those that are nearly all of one colour.
fn add_rare(mut colours: Vec<Colour>, mut rare: Vec<Group>) -> Vec<Colour> {
    // A smoothed line's own colour is the furthest from its surroundings, and then explains its fringe.
    let novelty = |group: &Group| colours.iter().map(|&other| distance(other, group.colour) as u32).min();
    rare.sort_by_cached_key(|group| Reverse(novelty(group)));
    for group in rare.iter().filter(|group| group.count >= SPECK) {
        let mut pairs = colours.iter().flat_map(|&one| colours.iter().map(move |&other| [one, other]));
        let is_flat = 4 * group.exact >= 3 * group.count && 4 * group.blended < group.count;
        if is_flat && group.exact >= 4 * SPECK
            || pairs.all(|pair| distance_from_mixtures(group.colour, pair) > NOISE)
        {
            colours.push(group.colour);
        }
    }
    colours
}

pub(super) fn name_of([red, green, blue]: Colour) -> String {
    format!("#{red:02x}{green:02x}{blue:02x}")
}
