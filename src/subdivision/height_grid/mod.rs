//! The real surface of a heightfield that a height tolerance has replaced.
//!
//! It gives the same heights as a [`TrueSurface`](super::TrueSurface), in a ninth of the memory. Draping is several
//! times quicker too, because the next cell is known without waiting to read the last.

use glam::{DAffine2, DVec2, DVec3, Vec3Swizzles};
use rustc_hash::FxHashSet;

use super::Geometry;

/// A grid may have this many points for each vertex. With more holes than that, triangles take less memory.
const MOST_POINTS_PER_VERTEX: usize = 8;
/// A crossing within this share of a cell of the last one, or of the end, is the same point.
const SAME_POINT: f64 = 1e-9;

/// Cells in rows and columns, each cut into two triangles by either diagonal.
#[derive(Clone, Debug)]
pub(crate) struct HeightGrid {
    to_grid: DAffine2,
    axes: [Axis; 2],
    /// Row by row.
    heights: Vec<f64>,
    /// For the cell that starts at each point, whether its diagonal misses that point.
    is_mirrored: Vec<bool>,
}

/// The lines across one axis. They need not be evenly spaced, and after rounding to `f32` they seldom are.
#[derive(Clone, Debug)]
struct Axis {
    lines: Vec<f64>,
    /// One over the width of each cell.
    scales: Vec<f64>,
}

impl Axis {
    fn through(coordinates: impl Iterator<Item = f64>) -> Self {
        // Adding zero turns -0 into 0.
        let distinct = FxHashSet::from_iter(coordinates.map(|it| (it + 0.0).to_bits()));
        let mut lines = Vec::from_iter(distinct.into_iter().map(f64::from_bits));
        lines.sort_unstable_by(f64::total_cmp);
        Self { scales: lines.array_windows().map(|[low, high]| (high - low).recip()).collect(), lines }
    }

    /// The cell that holds a coordinate, or else the nearest.
    #[inline]
    fn cell_at(&self, at: f64) -> usize {
        let last = self.scales.len() - 1;
        let guess = (((at - self.lines[0]) * self.scales[0]) as u32 as usize).min(last);
        if (self.lines[guess]..self.lines[guess + 1]).contains(&at) {
            return guess;
        }
        self.lines[1..=last].partition_point(|&line| line <= at)
    }

    /// The number of a coordinate that is one of the lines.
    fn line_at(&self, at: f64) -> usize {
        let cell = self.cell_at(at);
        cell + usize::from(at > self.lines[cell])
    }
}

/// One cell. Its own coordinates run from 0 to 1, and its diagonal joins (0, 0) to (1, 1).
struct Cell {
    origin: DVec2,
    scale: DVec2,
    /// At (0, 0), (1, 0), (0, 1) and (1, 1).
    heights: [f64; 4],
}

impl Cell {
    #[inline(always)]
    fn place_of(&self, point: DVec2) -> DVec2 {
        (point - self.origin) * self.scale
    }

    #[inline(always)]
    fn height_at(&self, place: DVec2) -> f64 {
        let ([start, .., end], lower) = (self.heights, place.min_element());
        let beside = self.heights[1 + usize::from(place.y > place.x)];
        start + (beside - start) * (place.max_element() - lower) + (end - start) * lower
    }
}

impl HeightGrid {
    /// Returns `None` unless each face is half of a cell, and no ground is above other ground.
    pub fn of(geometry: &Geometry) -> Option<Self> {
        let is_half_cell = |[a, b, c]: [DVec3; 3]| {
            [0, 1].iter().all(|&axis| a[axis] == b[axis] || b[axis] == c[axis] || c[axis] == a[axis])
        };
        let faces = || geometry.corners.iter().map(|corners| corners.map(|it| it.index()));
        let positions = &geometry.positions;
        if !faces().all(|corners| is_half_cell(corners.map(|it| positions[it]))) {
            return None;
        }
        let axes = [0, 1].map(|axis| Axis::through(positions.iter().map(|position| position[axis])));
        let [width, depth] = axes.each_ref().map(|axis| axis.lines.len());
        if width.min(depth) < 2 || width.checked_mul(depth)? > MOST_POINTS_PER_VERTEX * positions.len() {
            return None;
        }
        let points =
            Vec::from_iter(positions.iter().map(|it| axes[1].line_at(it.y) * width + axes[0].line_at(it.x)));
        let mut heights = vec![f64::NAN; width * depth];
        for (&point, position) in points.iter().zip(positions) {
            let known = std::mem::replace(&mut heights[point], position.z);
            (known.is_nan() || known == position.z).then_some(())?;
        }
        let mut diagonals = vec![None; heights.len()];
        for corners in faces() {
            let mut corners = corners.map(|it| points[it]);
            corners.sort_unstable();
            let (cell, is_mirrored) = cell_of(corners, width)?;
            (*diagonals[cell].get_or_insert(is_mirrored) == is_mirrored).then_some(())?;
        }
        fill_holes(&mut heights, width);
        let is_mirrored = diagonals.into_iter().map(|it| it == Some(true)).collect();
        Some(Self { to_grid: DAffine2::IDENTITY, axes, heights, is_mirrored })
    }

    /// This surface somewhere else. `place` may only move it, turn it about z and multiply its size by `scale`.
    #[cfg(any(feature = "bevy", test))]
    pub fn placed(&self, place: impl Fn(DVec3) -> DVec3, scale: f64) -> Self {
        // Far-apart points give the turn with the least rounding.
        let span = self.axes.iter().map(|it| it.lines[it.scales.len()] - it.lines[0]).sum::<f64>();
        let origin = place(DVec3::ZERO);
        let side = (place(DVec3::X * span) - origin).xy() / span;
        let to_grid = self.to_grid * DAffine2::from_cols(side, side.perp(), origin.xy()).inverse();
        let heights = self.heights.iter().map(|height| origin.z + scale * height).collect();
        Self { to_grid, axes: self.axes.clone(), heights, is_mirrored: self.is_mirrored.clone() }
    }

    #[inline(always)]
    fn cell(&self, [column, row]: [usize; 2]) -> Cell {
        let [across, up] = &self.axes;
        let (first, width) = (row * across.lines.len() + column, across.lines.len());
        let near = usize::from(self.is_mirrored[first]);
        let (low, high) = (&self.heights[first..][..2], &self.heights[first + width..][..2]);
        Cell {
            origin: DVec2::new(across.lines[column + near], up.lines[row]),
            scale: DVec2::new(across.scales[column] * [1.0, -1.0][near], up.scales[row]),
            heights: [low[near], low[1 - near], high[near], high[1 - near]],
        }
    }

    fn cell_at(&self, point: DVec2) -> [usize; 2] {
        [self.axes[0].cell_at(point.x), self.axes[1].cell_at(point.y)]
    }

    pub fn drape_point(&self, point: DVec3) -> DVec3 {
        let on_grid = self.to_grid.transform_point2(point.xy());
        let cell = self.cell(self.cell_at(on_grid));
        point.with_z(cell.height_at(cell.place_of(on_grid)))
    }

    /// Visits the ends of a segment, and each point between at which it crosses an edge.
    pub fn drape_segment(&self, [from, to]: [DVec3; 2], mut visit: impl FnMut(DVec3)) {
        let [start, end] = [from, to].map(|it| self.to_grid.transform_point2(it.xy()));
        let (mut at, last) = (self.cell_at(start), self.cell_at(end));
        let (ahead, run) = (end - start, (to - from).xy());
        let (per_ahead, is_rising) = (ahead.recip(), [last[0] > at[0], last[1] > at[1]].map(usize::from));
        let mut cell = self.cell(at);
        let least_share = SAME_POINT / (ahead * cell.scale).abs().max_element();
        visit(from.with_z(cell.height_at(cell.place_of(start))));

        let mut visited = 0.0;
        let mut visit_between = |share: f64, height: f64| {
            if share > visited + least_share && share < 1.0 - least_share {
                visited = share;
                visit((from.xy() + run * share).extend(height));
            }
        };
        let (mut entered, mut entry) = (0.0, start);
        loop {
            let leaves = |axis: usize| {
                let share =
                    (self.axes[axis].lines[at[axis] + is_rising[axis]] - start[axis]) * per_ahead[axis];
                if at[axis] == last[axis] { f64::INFINITY } else { share }
            };
            let shares = [leaves(0), leaves(1)];
            let is_across = at[1] == last[1] || shares[0] < shares[1];
            let left = if at == last { 1.0 } else { shares[usize::from(!is_across)] };
            let exit = start + ahead * left;
            let places = [cell.place_of(entry), cell.place_of(exit)];
            let sides = places.map(|place| place.x - place.y);
            if sides[0] * sides[1] < 0.0 {
                let part = sides[0] / (sides[0] - sides[1]);
                let ([low, .., high], along) =
                    (cell.heights, places[0].x + (places[1].x - places[0].x) * part);
                visit_between(entered + (left - entered) * part, low + (high - low) * along);
            }
            if at == last {
                break;
            }
            visit_between(left, cell.height_at(places[1]));
            let step = |axis: usize, is_due: bool| {
                if is_due { at[axis] + 2 * is_rising[axis] - 1 } else { at[axis] }
            };
            at = [step(0, is_across), step(1, !is_across)];
            (cell, entered, entry) = (self.cell(at), left, exit);
        }
        visit(to.with_z(cell.height_at(cell.place_of(end))));
    }

    pub fn heap_bytes(&self) -> usize {
        let lines = self.axes.iter().map(|axis| size_of_val(&axis.lines[..]) + size_of_val(&axis.scales[..]));
        lines.sum::<usize>() + size_of_val(&self.heights[..]) + size_of_val(&self.is_mirrored[..])
    }
}

/// The cell of which three points, in rising order, are corners, and whether it is mirrored.
fn cell_of([a, b, c]: [usize; 3], width: usize) -> Option<(usize, bool)> {
    let (cell, is_mirrored) = if b - a == 1 && b % width != 0 {
        (a, c - a == width)
    } else if c - b == 1 && b - a == width {
        (a, false)
    } else {
        (a.checked_sub(1)?, true)
    };
    let is_corner = |point: usize| [0, 1, width, width + 1].contains(&(point - cell));
    (a < b && b < c && is_corner(b) && is_corner(c) && cell % width + 1 < width)
        .then_some((cell, is_mirrored))
}

/// Gives each point that has no vertex a neighbour's height, for lines that rounding puts just off the ground.
fn fill_holes(heights: &mut [f64], width: usize) {
    let beside = |point: usize| {
        let steps = [1, width, width - 1, width + 1].into_iter();
        let neighbours = steps.flat_map(|step| [point + step, point.wrapping_sub(step)]);
        neighbours.filter_map(|it| heights.get(it).copied()).find(|it| !it.is_nan()).unwrap_or(0.0)
    };
    let holes =
        Vec::from_iter((0..heights.len()).filter(|&it| heights[it].is_nan()).map(|it| (it, beside(it))));
    holes.into_iter().for_each(|(point, height)| heights[point] = height);
}

#[cfg(test)]
mod tests;
