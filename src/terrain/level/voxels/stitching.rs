//! Joins the tiles' rectangles into one network.

use glam::{DVec2, IVec2};

use super::grid::VoxelGrid;
use super::rectangles::{Exit, FLATNESS, Portal, Rectangle, TileGround, add_portal};
use crate::subdivision::Page;
use crate::terrain::names::TerrainNames;

/// The rectangles of a whole level, and the portals that connect them.
#[derive(Default)]
pub(super) struct Network {
    pub rectangles: Vec<Rectangle>,
    pub portals: Vec<Portal>,
    /// The indices of the level's triangles that form the ground. The list may have duplicates.
    pub detail: Vec<u32>,
    pub blocks: Vec<(IVec2, Page)>,
    pub cells_too_low: usize,
    exits: Vec<Exit>,
}

impl Network {
    pub fn add(&mut self, tile: TileGround, names: &mut TerrainNames) {
        let first = self.rectangles.len() as u32;
        let real = tile.ties.resolve(|a, b| names.tie(a, b));
        self.rectangles
            .extend(tile.rectangles.iter().map(|it| Rectangle { terrain: real(it.terrain), ..*it }));
        self.portals.extend(
            tile.portals.iter().map(|it| Portal { rectangles: it.rectangles.map(|n| first + n), ..*it }),
        );
        self.exits.extend(tile.exits.iter().map(|it| Exit { rectangle: first + it.rectangle, ..*it }));
        self.detail.extend(tile.detail);
        self.blocks.extend(tile.blocks);
        self.cells_too_low += tile.cells_too_low;
    }

    /// Makes a portal wherever the exits of two tiles lead to each other.
    pub fn stitch(&mut self, grid: &VoxelGrid) {
        let mut exits = std::mem::take(&mut self.exits);
        exits.sort_by_cached_key(|exit| (exit.axis, self.line_of(exit), exit.span[0]));
        let mut found = Vec::new();
        for on_line in exits.chunk_by(|a, b| a.axis == b.axis && self.line_of(a) == self.line_of(b)) {
            let mut open = Vec::<Exit>::new();
            for &exit in on_line {
                open.retain(|other| other.span[1] > exit.span[0]);
                for &other in open.iter().filter(|other| other.is_forward != exit.is_forward) {
                    let pair = if exit.is_forward { [exit, other] } else { [other, exit] };
                    let span = [exit.span[0], exit.span[1].min(other.span[1])];
                    let portal = Portal { rectangles: pair.map(|it| it.rectangle), axis: exit.axis, span };
                    found.extend(self.lead_to_each_other(pair, span[0], grid).then_some(portal));
                }
                open.push(exit);
            }
        }
        found.sort_unstable();
        found.into_iter().for_each(|portal| add_portal(&mut self.portals, portal));
    }

    /// The cell coordinate of an exit, along the axis that it faces.
    fn line_of(&self, exit: &Exit) -> i32 {
        let rectangle = &self.rectangles[exit.rectangle as usize];
        (if exit.is_forward { rectangle.max } else { rectangle.min })[usize::from(exit.axis)]
    }

    fn lead_to_each_other(&self, [before, after]: [Exit; 2], along: i32, grid: &VoxelGrid) -> bool {
        // Each tile rounds heights independently, so the two may differ by a layer.
        if let (Some(ours), Some(theirs)) = (before.tops, after.tops) {
            return ours[0].abs_diff(theirs[0]) <= 1 && ours[1].abs_diff(theirs[1]) <= 1;
        }
        // One side is a square that needed no voxels. Its triangles extend into the neighbouring tile, so the
        // two rectangles connect if their heights match.
        let mut point = DVec2::splat(f64::from(along) + 0.5);
        point[usize::from(before.axis)] = self.line_of(&before).into();
        let [a, b] = [before, after].map(|exit| self.rectangles[exit.rectangle as usize].height_at(point));
        (a - b).abs() <= 2.0 * FLATNESS * grid.cell
    }
}
