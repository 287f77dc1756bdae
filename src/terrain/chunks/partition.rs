//! Divides the world into zones: rectangles that each hold about as much work.
//!
//! Rectangles are halved on a grid that is fixed to the origin. So a zone depends only on what is near it, and
//! the same chunks give the same zones in whatever order they came.

use glam::{DVec2, DVec3};

use super::chunk::Part;
use crate::terrain::box_tree::Bounds;

/// The most triangles that a zone should have. Smaller zones are redone sooner, but their seams slow the search.
const MOST_TRIANGLES: f64 = if cfg!(test) { 400.0 } else { 6_000.0 };
/// The same, for a heightfield that is not simplified. A seam adds few faces to ground that is dense already.
const MOST_DENSE_TRIANGLES: f64 = if cfg!(test) { 400.0 } else { 3_000.0 };
/// The most cells along a zone of voxels, whose work grows with its area.
const MOST_CELLS: f64 = 768.0;
/// A zone of so few triangles needs few voxels, however large it is.
const FEW_TRIANGLES: f64 = 32.0;
/// A rectangle is not halved if the halves would share so much that together they had this many times its work.
const MOST_GROWTH: f64 = 1.3;
/// Shifts the grid off the round coordinates at which walls and vertices usually are.
const SHIFT: f64 = 0.381_966_011_25;

/// A rectangle's least and greatest corners.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Window(pub [DVec2; 2]);

impl Window {
    pub fn key(self) -> [[u64; 2]; 2] {
        self.0.map(|corner| corner.to_array().map(f64::to_bits))
    }

    /// All the space over and under the rectangle, and within `margin` of it.
    pub fn column(self, margin: f64) -> Bounds {
        let [min, max] = self.0;
        Bounds { min: (min - margin).extend(f64::MIN), max: (max + margin).extend(f64::MAX) }
    }
}

pub(super) struct Partition {
    /// How far beyond a zone its triangles are taken from.
    pub margin: f64,
    pub cell_size: Option<f64>,
    pub is_simplified: bool,
}

impl Partition {
    /// The zones that have any triangles near them.
    pub fn zones(&self, parts: &[&Part]) -> Vec<Window> {
        let furthest =
            |part: &&Part| part.bounds.min.abs().max(part.bounds.max.abs()).truncate().max_element();
        let reach = parts.iter().map(furthest).fold(0.0, f64::max) + self.margin + SHIFT;
        let half_side = std::iter::successors(Some(1.0), |side| Some(2.0 * side)).find(|&side| side >= reach);
        let (mut zones, corner) = (Vec::new(), DVec2::splat(half_side.unwrap_or(reach)));
        self.divide([-corner, corner], parts, &mut zones);
        zones
    }

    /// How much each of a part's triangles counts towards [`MOST_TRIANGLES`].
    fn weight(&self, part: &Part) -> f64 {
        if part.heightfield.is_some() && !self.is_simplified {
            MOST_TRIANGLES / MOST_DENSE_TRIANGLES
        } else {
            1.0
        }
    }

    /// `corners` are on the grid before it is shifted, where halving is exact.
    fn divide(&self, corners @ [min, max]: [DVec2; 2], parts: &[&Part], zones: &mut Vec<Window>) {
        let window = |corners: [DVec2; 2]| Window(corners.map(|corner| corner + SHIFT));
        let near = window(corners).column(self.margin);
        let parts = Vec::from_iter(parts.iter().copied().filter(|part| part.bounds.touches(&near)));
        let work = |corners: [DVec2; 2]| {
            let near = window(corners).column(self.margin);
            parts.iter().map(|part| self.weight(part) * triangles_near(part, near)).sum::<f64>()
        };
        let (size, own_work) = (max - min, work(corners));
        let axis = usize::from(size.y > size.x);
        let mut halves = [corners; 2];
        halves[0][1][axis] = min[axis].midpoint(max[axis]);
        halves[1][0][axis] = halves[0][1][axis];
        let has_many_cells = self.cell_size.is_some_and(|cell| size[axis] > MOST_CELLS * cell);
        let is_too_large = own_work > if has_many_cells { FEW_TRIANGLES } else { MOST_TRIANGLES };
        let is_worth_halving =
            || work(halves[0]) + work(halves[1]) <= MOST_GROWTH * own_work + 2.0 * FEW_TRIANGLES;
        if is_too_large && size[axis] > 4.0 * self.margin && is_worth_halving() {
            halves.into_iter().for_each(|half| self.divide(half, &parts, zones));
        } else if !parts.is_empty() {
            zones.push(window(corners));
        }
    }
}

/// About how many of a part's triangles a zone would take.
fn triangles_near(part: &Part, near: Bounds) -> f64 {
    let area = |size: DVec3| size.x * size.y;
    let overlap = Bounds { min: part.bounds.min.max(near.min), max: part.bounds.max.min(near.max) };
    let share = match part.heightfield {
        Some(_) => area(overlap.size()) / area(part.bounds.size()),
        None => f64::from(u8::from(part.bounds.touches(&near))),
    };
    share * part.triangles.len() as f64
}
