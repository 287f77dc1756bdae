//! A splat map's pixels, as terrains: each takes its strongest channel.

use glam::I64Vec2;
use image::{DynamicImage, GenericImageView, Rgba};

use crate::formats::error::Result;
use crate::formats::import::raster::Raster;
use crate::formats::import::{Import, UNNAMED};

/// The names of the terrains, and each pixel's place among them.
pub(super) fn classify(image: &DynamicImage, import: &Import) -> Result<(Vec<String>, Raster)> {
    let mut names = import.options.channels.clone();
    // An editor adds a full alpha channel to any image, and as a weight it would win everywhere.
    let has_alpha = image.pixels().any(|(.., pixel)| pixel[3] < u8::MAX);
    if names.is_empty() {
        names.extend(["red", "green", "blue", "alpha"].map(String::from));
    } else if names.len() == 4 && !has_alpha {
        import
            .warnings
            .add(format!("the splat map is opaque, so its alpha channel \"{}\" is not used", names[3]));
    }
    names.truncate(3 + usize::from(has_alpha));
    let channels = names.len();
    names.push(import.options.background.as_deref().unwrap_or(UNNAMED).into());

    let mut raster = Raster::default();
    for (x, y, Rgba(weights)) in image.pixels() {
        // What the channels leave of the full weight belongs to the ground beneath them.
        let rest = weights[..channels].iter().fold(u8::MAX, |rest, &weight| rest.saturating_sub(weight));
        let weight = |terrain: usize| if terrain == channels { rest } else { weights[terrain] };
        let strongest = (0..=channels).rev().max_by_key(|&terrain| weight(terrain)).unwrap_or(channels);
        raster.fill(I64Vec2::new(x.into(), y.into()), 1, strongest)?;
    }
    Ok((names, raster))
}
