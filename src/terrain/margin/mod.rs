//! Closes the ground that lies within an agent's radius of blocked ground or the map's edge.
//!
//! Each wall's margin is a convex solid, which is cut into the panels that it reaches. After an edit, only
//! the panels under a margin that came or went are cut again.

mod coarsening;
mod erosion;
mod prism;
mod reach;
mod union;
mod wall;

use std::collections::BTreeSet;
use std::sync::Arc;

use self::erosion::Eroder;
use self::prism::Sizes;
use self::reach::{TileWalls, surroundings};
use self::wall::WallFinder;
use super::TerrainError;
use super::edit::{GroundSnapshot, Layout, PanelId, Recut, TiledMesh};
use super::tolerance::Tolerance;
use crate::subdivision::{FaceId, Prices, TileId};

/// Margins are welded this many roundings apart: enough to join those that should meet exactly.
const WELD: f64 = 16.0;
/// In welds, how far a panel's rim can be bent.
const BEND: f64 = 4.0;
/// A radius of fewer welds than this is raised to it, or it would be welded away.
const LEAST_RADIUS: f64 = 64.0;
/// In radii, how far a margin goes behind its wall, if the welds ask for no more.
const OVERLAP: f64 = 1e-3;
/// The highest step of ground that has no level rules, in metres and as the greatest share of its diagonal.
const PLAIN_STEP: (f64, f64) = (0.401, 0.1);
/// Ground has an up if its shadow is at least this share of its area. A sphere's two halves cast 0.5.
const LEAST_SHADOW: f64 = 0.55;

/// What a radius leaves of some ground, under one cost table.
#[derive(Clone)]
pub(crate) struct Margins {
    /// The ground, with a nameless terrain wherever an agent's centre cannot be.
    pub sheet: TiledMesh,
    painted: TiledMesh,
    walls: Vec<Arc<TileWalls>>,
    has_up: bool,
}

impl Margins {
    /// `older` must have the same costs and radius. What it shares with `ground` is not worked out again.
    pub fn new(
        ground: &GroundSnapshot,
        prices: &Prices,
        radius: f64,
        older: Option<&Self>,
    ) -> Result<Self, TerrainError> {
        let painted = ground.sheet();
        let layout = painted.layout();
        let kept = older.and_then(|older| painted.tiles_kept_from(&older.painted));
        let older = older.filter(|_| kept.is_some());
        let tiles = (0..layout.tiles.len()).map(TileId::new);
        let changed: Vec<_> =
            tiles.filter(|tile| kept.as_ref().is_none_or(|kept| !kept[tile.index()])).collect();

        let sizes = sizes(layout, radius);
        let has_up = older.map_or_else(|| has_up(layout, prices), |older| older.has_up);
        let mut walls =
            older.map_or_else(|| vec![Arc::default(); changed.len()], |older| older.walls.clone());
        let mut outdated = renew_walls(
            &mut walls,
            &changed,
            &WallFinder { sheet: painted, prices, radius: sizes.radius, step: sizes.step, has_up },
            sizes,
        );
        let cut = |sheet: &TiledMesh, panel| sheet.cuts.get(panel).map(Arc::as_ptr);
        let is_repainted =
            |&panel: &PanelId| cut(painted, panel) != older.and_then(|old| cut(&old.painted, panel));
        outdated.extend(changed.iter().flat_map(|&tile| layout.panels(tile)).filter(is_repainted));
        outdated.sort_unstable();
        outdated.dedup();

        let recuts = erode(ground, prices, sizes, &walls, &outdated)?;
        let sheet = match older {
            Some(older) => older.sheet.with(recuts),
            None => TiledMesh::new(Arc::clone(layout), recuts),
        };
        Ok(Self { sheet, painted: painted.clone(), walls, has_up })
    }

    pub fn heap_bytes(&self) -> usize {
        self.sheet.heap_bytes() + self.walls.iter().map(|walls| walls.heap_bytes()).sum::<usize>()
    }
}

fn sizes(layout: &Layout, radius: f64) -> Sizes {
    let rounding = layout.tolerance.rounding;
    // No ground is further than the diagonal from a wall, so any wider radius closes the same.
    let radius = radius.min(2.0 * layout.bounds.size().length()).max(LEAST_RADIUS * WELD * rounding);
    let bend = BEND * layout.tolerance.weld;
    // Where nothing is welded, a wall is exactly the edge of its panel's ground.
    let overlap =
        if layout.tolerance.weld > rounding { (OVERLAP * radius).max(bend).min(radius) } else { 0.0 };
    let plain_step = || (PLAIN_STEP.0.min(PLAIN_STEP.1 * layout.bounds.size().length())).max(radius);
    let step = layout.base.level.as_ref().map_or_else(plain_step, |level| level.step_height) + bend;
    // On flat ground a step would only widen the search for what a margin lies on.
    Sizes { radius, step: step.min(layout.bounds.size().z + bend), overlap, bend, rounding }
}

fn has_up(layout: &Layout, prices: &Prices) -> bool {
    let base = &*layout.base;
    let walkable =
        (0..).map(FaceId::new).zip(&base.terrains).filter(|&(_, &terrain)| prices.is_walkable(terrain));
    let normals = walkable.map(|(face, _)| base.points(face)).map(|[a, b, c]| (b - a).cross(c - a));
    normals.map(|normal| normal.z.abs() - LEAST_SHADOW * normal.length()).sum::<f64>() >= 0.0
}

/// Finds the walls that the `changed` tiles can affect, and returns the panels under those that came or went.
fn renew_walls(
    walls: &mut [Arc<TileWalls>],
    changed: &[TileId],
    finder: &WallFinder,
    sizes: Sizes,
) -> Vec<PanelId> {
    let layout = finder.sheet.layout();
    let touching = |tile: &TileId| {
        layout.tiles_touching(layout.tiles[tile.index()].bounds.grown(sizes.bend + sizes.step))
    };
    let mut outdated = Vec::new();
    for tile in changed.iter().flat_map(touching).collect::<BTreeSet<_>>() {
        let (before, found) = (&walls[tile.index()], finder.walls(tile));
        if found != before.walls {
            let after = TileWalls::new(found, layout, sizes);
            outdated.extend(after.reached_beyond(before).chain(before.reached_beyond(&after)));
            walls[tile.index()] = Arc::new(after);
        }
    }
    outdated
}

/// `panels` are in order.
fn erode(
    ground: &GroundSnapshot,
    prices: &Prices,
    sizes: Sizes,
    walls: &[Arc<TileWalls>],
    panels: &[PanelId],
) -> Result<Vec<Recut>, TerrainError> {
    let layout = ground.sheet().layout();
    let mut names = ground.names().clone();
    let mut eroder = Eroder {
        painted: &ground.sheet().cuts,
        prices,
        sizes,
        tolerance: Tolerance { weld: WELD * sizes.rounding, ..layout.tolerance },
        closed: names.nameless(),
        priced_names: names.count(),
        names,
    };
    let mut recuts = Vec::with_capacity(panels.len());
    for of_one_tile in panels.chunk_by(|&a, &b| layout.tile_of(a) == layout.tile_of(b)) {
        let bounds = layout.tiles[layout.tile_of(of_one_tile[0]).index()].bounds;
        let near = layout.tiles_touching(surroundings(bounds, sizes));
        for &panel in of_one_tile {
            let reaching: Vec<_> = near.iter().flat_map(|tile| walls[tile.index()].reaching(panel)).collect();
            recuts.push((panel, eroder.erode(panel, &reaching)?));
        }
    }
    Ok(recuts)
}
