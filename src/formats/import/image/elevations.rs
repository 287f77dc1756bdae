//! Heights that are stored as numbers rather than as shades of grey.

use glam::{DVec2, UVec2};

use super::heights::{Heightmap, grey_range};
use super::simplify::Heights;
use crate::formats::error::{Result, malformed};
use crate::formats::import::Import;

/// The span of the numbers is counted in this many levels, as in a 16-bit image.
const LEVELS: f64 = u16::MAX as f64;
/// Numbers beyond this stand for missing data.
const GREATEST: f32 = 1e30;

pub(super) struct Elevations {
    pub size: UVec2,
    /// Row by row from the top. A missing one is NaN.
    pub values: Vec<f32>,
    /// The distances between pixels, in a survey that states them. Its numbers are always true heights.
    pub cell: Option<DVec2>,
}

impl Elevations {
    /// Numbers from 0 to 1 are black to white, as terrain editors write them. Others are heights as they are,
    /// or are stretched to the height range.
    pub fn into_heightmap(self, &Import { options, warnings, .. }: &Import) -> Result<Heightmap> {
        let Self { size, mut values, .. } = self;
        let is_known = |value: f32| value.abs() < GREATEST;
        let known = || values.iter().copied().filter(|&value| is_known(value));
        let (Some(low), Some(high)) = (known().reduce(f32::min), known().reduce(f32::max)) else {
            return Err(malformed("there is no ground: every height is missing"));
        };
        let missing = values.len() - known().count();
        if missing > 0 {
            warnings.add(format!("{missing} pixels have no height, and are given the lowest"));
        }
        let cell = options.cell_size.map(DVec2::splat).or(self.cell).unwrap_or(DVec2::ONE);
        let is_grey = self.cell.is_none() && low >= 0.0 && high <= 1.0;
        let [from, to] = if is_grey { [0.0, 1.0] } else { [low, high].map(f64::from) };
        let [base, top] = if is_grey {
            grey_range(size, cell.x, options)
        } else {
            options.height_range.unwrap_or([from, to])
        };
        let levels_per_unit = if to > from { LEVELS / (to - from) } else { 0.0 };
        for value in &mut values {
            *value =
                ((f64::from(if is_known(*value) { *value } else { low }) - from) * levels_per_unit) as f32;
        }
        Ok(Heightmap {
            heights: Heights { size, levels: values },
            cell,
            base,
            per_level: (top - base) / LEVELS,
        })
    }
}
