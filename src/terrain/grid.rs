//! Converts a tile map into the borders between its terrains.

use std::collections::BTreeMap;

use glam::{DVec2, DVec3};
use rustc_hash::FxHashMap;

use super::box_tree::Bounds;
use super::error::{TerrainError, check_point};
use super::names::TerrainNames;
use super::overlay::Overlay;
use crate::subdivision::TerrainId;

#[derive(Clone, Debug)]
pub(super) struct Grid {
    pub legend: BTreeMap<char, String>,
    pub rows: Vec<String>,
    pub cell_size: f64,
}

impl Grid {
    /// Returns an overlay that holds the borders between the grid's terrains, and the grid's bounding box.
    pub fn trace(&self, names: &mut TerrainNames) -> Result<(Overlay, Bounds), TerrainError> {
        if !(self.cell_size.is_finite() && self.cell_size > 0.0) {
            return Err(TerrainError::InvalidCellSize(self.cell_size));
        }
        let height = self.rows.len();
        let width = self.rows.first().map_or(0, |row| row.chars().count());
        let cells = self.cells(width, names)?;
        let place = |x: usize, y: usize| DVec2::new(x as f64, y as f64) * self.cell_size;
        let far_corner = place(width, height).extend(0.0);
        check_point(far_corner, || "the grid's far corner".into())?;

        let cell = |x: usize, y: usize| (x < width && y < height).then(|| cells[y * width + x]);
        let mut overlay = Overlay::default();
        let mut add = |from, to, sides| {
            let ends = [overlay.add_point(from), overlay.add_point(to)];
            overlay.add_border(ends, sides);
        };
        for y in 0..=height {
            let sides = |x| [cell(x, y), cell(x, y.wrapping_sub(1))];
            for_each_run(width, sides, |from, to, sides| add(place(from, y), place(to, y), sides));
        }
        for x in 0..=width {
            let sides = |y| [cell(x.wrapping_sub(1), y), cell(x, y)];
            for_each_run(height, sides, |from, to, sides| add(place(x, from), place(x, to), sides));
        }
        Ok((overlay, Bounds::around([DVec3::ZERO, far_corner])))
    }

    fn cells(&self, width: usize, names: &mut TerrainNames) -> Result<Vec<TerrainId>, TerrainError> {
        let legend: FxHashMap<_, _> =
            self.legend.iter().map(|(&symbol, name)| (symbol, names.named(name))).collect();
        let mut cells = Vec::new();
        for (row, symbols) in self.rows.iter().enumerate() {
            for (column, symbol) in symbols.chars().enumerate() {
                let Some(&terrain) = legend.get(&symbol) else {
                    return Err(TerrainError::NotInLegend { symbol, row, column });
                };
                cells.push(terrain);
            }
            let length = cells.len() - row * width;
            if length != width {
                return Err(TerrainError::UnevenRows { row, length, expected: width });
            }
        }
        Ok(cells)
    }
}

/// Reports each maximal run of a grid line that separates the same two different terrains.
fn for_each_run(
    length: usize,
    sides_at: impl Fn(usize) -> [Option<TerrainId>; 2],
    mut report: impl FnMut(usize, usize, [Option<TerrainId>; 2]),
) {
    let mut from = 0;
    while from < length {
        let sides = sides_at(from);
        let to = (from + 1..length).find(|&step| sides_at(step) != sides).unwrap_or(length);
        if sides[0] != sides[1] {
            report(from, to, sides);
        }
        from = to;
    }
}
