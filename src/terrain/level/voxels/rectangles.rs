//! Merges a tile's floors into planar rectangles of one terrain, and finds the portals between them.

use glam::{DVec2, IVec2};

use super::heightfield::{Columns, cells_between};
use super::smoothness::smooth_blocks;
use super::surfaces::Ties;
use super::tiling::Tile;
use crate::subdivision::{Page, TerrainId};
use crate::terrain::level::scene::Scene;

/// How far a floor may be above or below its rectangle, in cells.
pub(super) const FLATNESS: f64 = 0.8;
const UNCLAIMED: u32 = u32::MAX;

#[derive(Clone, Copy, Debug)]
pub(super) struct Rectangle {
    /// The first cell, and one past the last.
    pub min: IVec2,
    pub max: IVec2,
    pub terrain: TerrainId,
    /// The world height at the centre of the first cell.
    pub height: f64,
    /// The change in height from one cell to the next, along each axis.
    pub gradient: DVec2,
}

impl Rectangle {
    /// The world height at `point`, which is in cells.
    pub fn height_at(&self, point: DVec2) -> f64 {
        self.height + self.gradient.dot(point - self.min.as_dvec2() - 0.5)
    }

    pub fn cell_count(&self) -> f64 {
        (self.max - self.min).as_dvec2().element_product()
    }
}

/// A shared stretch of the sides of two rectangles, across which an agent can walk.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Portal {
    /// The two rectangles, in order along `axis`.
    pub rectangles: [u32; 2],
    pub axis: u8,
    /// The portal's ends, as cell coordinates on the other axis.
    pub span: [i32; 2],
}

/// A stretch of a rectangle's side across which an agent can walk out of the tile.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Exit {
    pub rectangle: u32,
    pub axis: u8,
    /// Whether the exit faces the positive direction of the axis.
    pub is_forward: bool,
    pub span: [i32; 2],
    /// The heights in layers of the floors on each side, in order along the axis. It is `None` for a square
    /// that needed no voxels.
    pub tops: Option<[u16; 2]>,
}

/// The result of building one tile. Its rectangles are numbered from 0.
#[derive(Default)]
pub(super) struct TileGround {
    pub rectangles: Vec<Rectangle>,
    pub portals: Vec<Portal>,
    pub exits: Vec<Exit>,
    pub ties: Ties,
    /// The indices of the level's triangles that form the tile's ground, for the detail mesh.
    pub detail: Vec<u32>,
    /// The tile's first cell and its smooth blocks, if it was made with voxels.
    pub blocks: Option<(IVec2, Page)>,
    pub cells_too_low: usize,
}

impl TileGround {
    pub fn new(scene: &Scene, columns: Columns, tile: &Tile) -> Self {
        let [first, end] = columns.own_cells(tile);
        let owners = vec![UNCLAIMED; columns.floors.len()];
        let mut merger =
            Merger { columns: &columns, first, end, owners, rims: Default::default(), next: Vec::new() };
        let mut ground = Self { cells_too_low: columns.too_low, ..Self::default() };
        for cell in cells_between(first, end) {
            for floor in columns.floors_at(cell).filter(|&floor| columns.floors[floor].surface.is_ground()) {
                let surface = &columns.floors[floor].surface;
                let visible = surface.visible_triangle();
                // A narrow triangle may be the top of a floor without covering the cell's centre.
                ground.detail.extend(Some(surface.triangle).filter(|_| surface.is_over_gap()));
                ground.detail.extend(visible.filter(|&it| ground.detail.last() != Some(&it)));
                if merger.owners[floor] == UNCLAIMED {
                    ground.rectangles.push(merger.grow(scene, cell, floor, ground.rectangles.len() as u32));
                }
            }
        }
        merger.connect(&mut ground);
        ground.detail.extend(tile.triangles.iter().filter(|&&it| columns.is_small_and_on_top(scene, it)));
        ground.detail.sort_unstable();
        ground.detail.dedup();
        ground.detail.shrink_to_fit();
        Self { blocks: Some((tile.min, smooth_blocks(&columns, tile))), ties: columns.ties, ..ground }
    }

    /// Adds a rectangle that fills a square, and leads out of it on every side.
    pub fn add_plain(&mut self, plain: Rectangle) {
        let rectangle = self.rectangles.len() as u32;
        self.rectangles.push(plain);
        for (axis, is_forward) in [(0, false), (0, true), (1, false), (1, true)] {
            let span = [plain.min, plain.max].map(|corner| corner[1 - usize::from(axis)]);
            self.exits.push(Exit { rectangle, axis, is_forward, span, tops: None });
        }
    }
}

/// Greedily merges floors into rectangles. Its cell coordinates are relative to `columns.min`.
struct Merger<'a> {
    columns: &'a Columns,
    first: IVec2,
    end: IVec2,
    /// The rectangle of each floor.
    owners: Vec<u32>,
    /// For each axis, the floors along the far side of the rectangle that is growing.
    rims: [Vec<usize>; 2],
    next: Vec<usize>,
}

impl Merger<'_> {
    fn ground_beside(&self, floor: usize, cell: IVec2) -> Option<usize> {
        self.columns.step_to(floor, cell).filter(|&other| self.columns.floors[other].surface.is_ground())
    }

    fn height(&self, floor: usize) -> f64 {
        let grid = &self.columns.grid;
        grid.bottom + f64::from(self.columns.floors[floor].surface.height) * grid.layer
    }

    /// Grows a rectangle from a floor, along each axis in turn, for as long as it stays flat.
    fn grow(&mut self, scene: &Scene, cell: IVec2, seed: usize, number: u32) -> Rectangle {
        let (grid, surface) = (self.columns.grid, self.columns.floors[seed].surface);
        let triangle = &scene.triangles[surface.triangle as usize];
        // Prefer the triangle's own height, which is not rounded, so that the rectangles of one flat floor
        // are coplanar.
        let (exact, rounded) =
            (triangle.plane_height(grid.centre_of(self.columns.min + cell)), self.height(seed));
        let height = if (exact - rounded).abs() < grid.layer { exact } else { rounded };
        let gradient = triangle.gradient() * grid.cell;
        let mut rectangle =
            Rectangle { min: cell, max: cell + 1, terrain: surface.terrain(), height, gradient };
        self.owners[seed] = number;
        for rim in &mut self.rims {
            rim.clear();
            rim.push(seed);
        }
        let mut can_grow = [true; 2];
        while can_grow.contains(&true) {
            for (axis, can_grow) in can_grow.iter_mut().enumerate() {
                *can_grow = *can_grow && self.find_next_rim(&rectangle, axis).is_some();
                if *can_grow {
                    self.next.iter().for_each(|&floor| self.owners[floor] = number);
                    self.rims[1 - axis].extend(self.next.last());
                    std::mem::swap(&mut self.rims[axis], &mut self.next);
                    rectangle.max[axis] += 1;
                }
            }
        }
        Rectangle {
            min: rectangle.min + self.columns.min,
            max: rectangle.max + self.columns.min,
            ..rectangle
        }
    }

    /// Fills `next` with the floors just beyond one side of a rectangle, if they can all be added to it.
    fn find_next_rim(&mut self, rectangle: &Rectangle, axis: usize) -> Option<()> {
        let mut cell = rectangle.min;
        cell[axis] = Some(rectangle.max[axis]).filter(|&beyond| beyond < self.end[axis])?;
        self.next.clear();
        for &inner in &self.rims[axis] {
            let floor = self.ground_beside(inner, cell)?;
            let error = self.height(floor) - rectangle.height_at(cell.as_dvec2() + 0.5);
            let fits = self.owners[floor] == UNCLAIMED
                && self.columns.floors[floor].surface.terrain() == rectangle.terrain
                && error.abs() <= FLATNESS * self.columns.grid.cell
                && self.next.last().is_none_or(|&last| self.columns.step_to(last, cell) == Some(floor));
            self.next.push(fits.then_some(floor)?);
            cell += IVec2::AXES[1 - axis];
        }
        Some(())
    }

    /// Finds the portals and exits round each rectangle.
    fn connect(&self, ground: &mut TileGround) {
        for (rectangle, &Rectangle { min, max, .. }) in (0..).zip(&ground.rectangles) {
            let (min, max) = (min - self.columns.min, max - self.columns.min);
            for (axis, is_forward) in [(0, false), (0, true), (1, false), (1, true)] {
                let (mut first, mut end) = (min, max);
                first[axis] = if is_forward { max[axis] - 1 } else { min[axis] };
                end[axis] = first[axis] + 1;
                let step = if is_forward { IVec2::AXES[axis] } else { -IVec2::AXES[axis] };
                let is_rim = !(self.first[axis]..self.end[axis]).contains(&(first + step)[axis]);
                // Look backwards only at the tile's edge, so that each portal is found once.
                for cell in cells_between(first, end).filter(|_| is_forward || is_rim) {
                    let own = self.columns.floors_at(cell).find(|&floor| self.owners[floor] == rectangle);
                    let Some(own) = own else { continue };
                    let along = (self.columns.min + cell)[1 - axis];
                    let (axis, span) = (axis as u8, [along, along + 1]);
                    // Only the neighbouring tile can tell whether its floor is walkable, so record an exit
                    // either way.
                    if is_rim && let Some(other) = self.columns.step_to(own, cell + step) {
                        let tops = if is_forward { [own, other] } else { [other, own] };
                        let tops = Some(tops.map(|floor| self.columns.floors[floor].top));
                        let exit = Exit { rectangle, axis, is_forward, span, tops };
                        match ground.exits.last_mut() {
                            Some(last) if *last == Exit { span: [last.span[0], along], ..exit } => {
                                last.span[1] += 1
                            }
                            _ => ground.exits.push(exit),
                        }
                    } else if let Some(other) = self.ground_beside(own, cell + step) {
                        add_portal(
                            &mut ground.portals,
                            Portal { rectangles: [rectangle, self.owners[other]], axis, span },
                        );
                    }
                }
            }
        }
    }
}

/// Adds a portal, or extends the last portal if the new one continues it.
pub(super) fn add_portal(portals: &mut Vec<Portal>, portal: Portal) {
    match portals.last_mut() {
        Some(last) if *last == Portal { span: [last.span[0], portal.span[0]], ..portal } => {
            last.span[1] = portal.span[1];
        }
        _ => portals.push(portal),
    }
}
