//! Erodes the ground by an agent's radius: blocks whatever is that near to blocked ground or the map's edge.
//!
//! Each wall's margin is a convex solid, which is cut into the panels that it reaches. After an edit, only
//! the panels under a margin that was added or removed are cut again.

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
use crate::subdivision::{Prices, TileId};

/// The weld distance for margins, as a multiple of the rounding error. It is just enough to join margins that
/// should meet exactly.
const WELD: f64 = 16.0;
/// How far welding can move a panel's boundary, as a multiple of the ground's weld distance.
const BEND: f64 = 4.0;
/// The least radius, as a multiple of the margins' weld distance. A smaller margin would be welded away.
const LEAST_RADIUS: f64 = 64.0;
/// How far a margin extends behind its wall, as a share of the radius. It is raised to cover [`BEND`].
const OVERLAP: f64 = 1e-3;
/// The step height for ground that has no level rules: the lesser of a height in metres and a share of the
/// ground's diagonal.
const PLAIN_STEP: (f64, f64) = (0.401, 0.1);
/// Ground has an up direction if its area seen from above is at least this share of its true area. For a
/// sphere, counting both halves, the share is 0.5.
const LEAST_PROJECTED_SHARE: f64 = 0.55;

/// Ground that has been eroded by one radius, under one cost table.
#[derive(Clone)]
pub(crate) struct Margins {
    /// The ground, with a nameless terrain wherever an agent's centre cannot be.
    pub mesh: TiledMesh,
    painted: TiledMesh,
    walls: Vec<Arc<TileWalls>>,
    has_up: bool,
    sizes: Sizes,
}

impl Margins {
    /// Erodes `ground`. `older` is an earlier result with the same costs and radius, whose unchanged tiles
    /// are reused.
    pub fn new(
        ground: &GroundSnapshot,
        prices: &Prices,
        radius: f64,
        older: Option<&Self>,
    ) -> Result<Self, TerrainError> {
        let painted = ground.mesh();
        let layout = painted.layout();
        let sizes = sizes(layout, radius);
        let older =
            older.filter(|older| older.sizes == sizes && layout.is_related_to(older.painted.layout()));
        let kept = older.and_then(|older| painted.tiles_kept_from(&older.painted));
        let changed: Vec<_> =
            layout.tile_ids().filter(|tile| kept.as_ref().is_none_or(|kept| !kept[tile.index()])).collect();
        let has_up = older.map_or_else(|| has_up(layout, prices), |older| older.has_up);
        let mut walls = older.map_or_else(Vec::new, |older| older.walls.clone());
        walls.resize(layout.tiles.len(), Arc::default());
        let is_new = |tile: TileId| older.is_some_and(|older| !layout.shares(tile, older.painted.layout()));
        let (mut near_new, mut outdated) = (Vec::new(), Vec::new());
        if let Some(older) = older {
            near_new = tiles_near_new_zones(layout, older.painted.layout(), sizes);
            let reached = near_new.iter().flat_map(|tile| std::mem::take(&mut walls[tile.index()]).reached());
            outdated.extend(reached.filter(|panel| !is_new(panel.tile)));
        }
        let finder = WallFinder { mesh: painted, prices, radius: sizes.radius, step: sizes.step, has_up };
        outdated.extend(renew_walls(&mut walls, &changed, &near_new, &finder, sizes));
        let cut = |mesh: &TiledMesh, panel| mesh.cuts.get(panel).map(Arc::as_ptr);
        let is_repainted = |&panel: &PanelId| {
            is_new(panel.tile) || cut(painted, panel) != older.and_then(|old| cut(&old.painted, panel))
        };
        outdated.extend(changed.iter().flat_map(|&tile| layout.panels(tile)).filter(is_repainted));
        outdated.sort_unstable();
        outdated.dedup();

        let recuts = erode(ground, prices, sizes, &walls, &outdated)?;
        let mesh = match older {
            Some(older) => older.mesh.with(layout, recuts),
            None => TiledMesh::new(Arc::clone(layout), recuts),
        };
        Ok(Self { mesh, painted: painted.clone(), walls, has_up, sizes })
    }

    pub fn heap_bytes(&self) -> usize {
        self.mesh.heap_bytes() + self.walls.iter().map(|walls| walls.heap_bytes()).sum::<usize>()
    }
}

fn sizes(layout: &Layout, radius: f64) -> Sizes {
    let rounding = layout.tolerance.rounding;
    // No ground is further than the diagonal from a wall, so a larger radius would block nothing more.
    let radius = radius.min(2.0 * layout.bounds.size().length()).max(LEAST_RADIUS * WELD * rounding);
    let bend = BEND * layout.tolerance.weld;
    // Without welding, a wall lies exactly on the edge of its panel's ground, and needs no overlap.
    let overlap =
        if layout.tolerance.weld > rounding { (OVERLAP * radius).max(bend).min(radius) } else { 0.0 };
    let plain_step = || (PLAIN_STEP.0.min(PLAIN_STEP.1 * layout.bounds.size().length())).max(radius);
    let step = layout.base.geometry.level.as_ref().map_or_else(plain_step, |level| level.step_height) + bend;
    // No step is higher than the ground itself. A larger value would only widen the search for the panels
    // that a margin reaches.
    Sizes { radius, step: step.min(layout.bounds.size().z + bend), overlap, bend, rounding }
}

fn has_up(layout: &Layout, prices: &Prices) -> bool {
    let base = &layout.base;
    let faces = layout.tile_ids().flat_map(|tile| layout.tile_faces(tile));
    let walkable = faces.filter(|&&face| prices.is_walkable(base.terrain(face)));
    let normals = walkable.map(|&face| base.points(face)).map(|[a, b, c]| (b - a).cross(c - a));
    normals.map(|normal| normal.z.abs() - LEAST_PROJECTED_SHARE * normal.length()).sum::<f64>() >= 0.0
}

/// The tiles that two layouts have differently, and those whose margins may reach any of them.
fn tiles_near_new_zones(layout: &Layout, older: &Layout, sizes: Sizes) -> Vec<TileId> {
    let mut near = BTreeSet::from_iter(layout.tile_ids().filter(|&tile| !layout.shares(tile, older)));
    for [own, other] in [[layout, older], [older, layout]] {
        for tile in
            own.tile_ids().filter(|&tile| !own.shares(tile, other) && !own.tile_faces(tile).is_empty())
        {
            near.extend(layout.tiles_touching(surroundings(own.tiles[tile.index()].bounds, sizes)));
        }
    }
    near.into_iter().collect()
}

/// Recomputes the walls in and around the `changed` tiles, and in the `cleared` ones. Returns the panels under the margins of the walls
/// that were added or removed.
fn renew_walls(
    walls: &mut [Arc<TileWalls>],
    changed: &[TileId],
    cleared: &[TileId],
    finder: &WallFinder,
    sizes: Sizes,
) -> Vec<PanelId> {
    let layout = finder.mesh.layout();
    let touching = |tile: &TileId| {
        layout.tiles_touching(layout.tiles[tile.index()].bounds.grown(sizes.bend + sizes.step))
    };
    let mut outdated = Vec::new();
    for tile in changed.iter().flat_map(touching).chain(cleared.iter().copied()).collect::<BTreeSet<_>>() {
        let (before, found) = (&walls[tile.index()], finder.walls(tile));
        if found != before.walls {
            let after = TileWalls::new(found, layout, sizes);
            outdated.extend(after.reached_beyond(before).chain(before.reached_beyond(&after)));
            walls[tile.index()] = Arc::new(after);
        }
    }
    outdated
}

/// Cuts the margins into each of `panels`, which must be sorted.
fn erode(
    ground: &GroundSnapshot,
    prices: &Prices,
    sizes: Sizes,
    walls: &[Arc<TileWalls>],
    panels: &[PanelId],
) -> Result<Vec<Recut>, TerrainError> {
    let layout = ground.mesh().layout();
    let mut names = ground.names().clone();
    let mut eroder = Eroder {
        painted: &ground.mesh().cuts,
        prices,
        sizes,
        tolerance: Tolerance { weld: WELD * sizes.rounding, ..layout.tolerance },
        closed: names.nameless(),
        priced_names: names.count(),
        names,
    };
    let mut recuts = Vec::with_capacity(panels.len());
    for of_one_tile in panels.chunk_by(|&a, &b| a.tile == b.tile) {
        let bounds = layout.tiles[of_one_tile[0].tile.index()].bounds;
        let near = layout.tiles_touching(surroundings(bounds, sizes));
        for &panel in of_one_tile {
            let reaching: Vec<_> = near.iter().flat_map(|tile| walls[tile.index()].reaching(panel)).collect();
            recuts.push((panel, eroder.erode(panel, &reaching)?));
        }
    }
    Ok(recuts)
}
