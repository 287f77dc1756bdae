//! Limits on the size of a file. Each reader checks the sizes that a file declares before it allocates.

use super::TerrainFileError;
use super::error::Result;

#[derive(Clone, Copy)]
pub(super) struct Limit {
    most: u64,
    unit: &'static str,
}

pub(super) const BYTES: Limit = Limit { most: super::text::MOST_BYTES, unit: "bytes" };
pub(super) const TRIANGLES: Limit = Limit { most: 20_000_000, unit: "triangles" };
pub(super) const VERTICES: Limit = Limit { most: 3 * TRIANGLES.most, unit: "vertices" };
/// The limit on the cells of one grid, layer or image.
pub(super) const CELLS: Limit = Limit { most: 100_000_000, unit: "cells" };
/// The limit on runs, which are stretches of one terrain along a row. Each may become two triangles.
pub(super) const RUNS: Limit = Limit { most: TRIANGLES.most / 2, unit: "changes of terrain along its rows" };
/// The limit on the corners of the collision shapes of all a map's tiles.
#[cfg(feature = "tiled")]
pub(super) const WALL_CORNERS: Limit = Limit { most: 10_000_000, unit: "corners of collision shapes" };

impl Limit {
    pub fn check(self, count: u64) -> Result<()> {
        let Self { most, unit } = self;
        if count <= most {
            return Ok(());
        }
        Err(TerrainFileError::TooLarge(format!("too large: it has {count} {unit}, and the limit is {most}")))
    }
}

pub(super) fn check_grid(width: u64, height: u64) -> Result<()> {
    CELLS.check(width.saturating_mul(height)).map_err(|error| error.within(format!("{width} by {height}")))
}
