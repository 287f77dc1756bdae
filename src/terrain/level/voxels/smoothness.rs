//! Fits a plane to each block of a tile's floors, to find where the real surface is smooth.

use glam::{DMat2, DVec2, DVec3, IVec2};

use super::grid::TILE;
use super::heightfield::{Columns, cells_between};
use super::tiling::Tile;
use crate::subdivision::{PAGE, Page};

/// The cells along each side of a block.
pub(super) const BLOCK: i32 = TILE / PAGE;
/// In cells, how far the surface may be above or below a block's plane.
const ROUGHNESS: f64 = 0.2;

/// Fits a plane to each storey of each block, where one fits. Lengths are measured in blocks. The fit
/// includes a ring of cells around the block, so that a step at the block's side is noticed.
pub(super) fn smooth_blocks(columns: &Columns, tile: &Tile) -> Page {
    let (grid, mut page) = (&columns.grid, Page::default());
    let (mut floors, mut points) = (Vec::new(), Vec::new());
    let layer = grid.layer / (f64::from(BLOCK) * grid.cell);
    // Floors that are this far apart, with none between, are on different storeys.
    let storey = f64::from(grid.clearance / 2) * layer;
    for block in cells_between(IVec2::ZERO, IVec2::splat(PAGE)) {
        let first = tile.min - columns.min + block * BLOCK;
        let centre = first.as_dvec2() + f64::from(BLOCK - 1) / 2.0;
        floors.clear();
        for cell in cells_between(first - 1, first + BLOCK + 1) {
            let place = (cell.as_dvec2() - centre) / f64::from(BLOCK);
            let surfaces = columns.floors[columns.floors_at(cell)].iter().map(|floor| &floor.surface);
            floors.extend(
                surfaces.filter(|it| it.is_ground()).map(|it| place.extend(it.true_height() * layer)),
            );
        }
        while let Some(&DVec3 { z: seed, .. }) = floors.first() {
            points.clear();
            points.extend(floors.extract_if(.., |floor| (floor.z - seed).abs() <= storey));
            let is_whole_storey = floors.iter().all(|floor| (floor.z - seed).abs() > 1.5 * storey);
            let plane = fit(&points, ROUGHNESS / f64::from(BLOCK)).filter(|_| is_whole_storey);
            page.add_floor(points.iter().map(|point| point.z).fold(seed, f64::min), plane);
        }
        page.end_block();
    }
    page.mark_planar_squares(storey);
    page
}

/// The height at the origin and the gradient of the least-squares plane, if it is within `tolerance` of every point.
fn fit(points: &[DVec3], tolerance: f64) -> Option<(f64, DVec2)> {
    // Fewer points may be collinear, or cover only one corner of the block.
    (points.len() > 2 * BLOCK as usize).then_some(())?;
    if points.iter().all(|point| point.z == points[0].z) {
        return Some((points[0].z, DVec2::ZERO));
    }
    let mean = points.iter().sum::<DVec3>() / points.len() as f64;
    let [xs, ys] = points
        .iter()
        .map(|point| point - mean)
        .fold([DVec3::ZERO; 2], |[xs, ys], it| [xs + it * it.x, ys + it * it.y]);
    let gradient = DMat2::from_cols(xs.truncate(), ys.truncate()).try_inverse()? * DVec2::new(xs.z, ys.z);
    let heights = points.iter().map(|point| point.z - gradient.dot(point.truncate()));
    let (low, high) =
        heights.fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), it| (low.min(it), high.max(it)));
    (high - low <= 2.0 * tolerance).then(|| (low.midpoint(high), gradient))
}
