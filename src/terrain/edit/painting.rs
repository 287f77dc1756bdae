//! Cuts areas into the ground, and remembers which areas lie on each tile.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::layout::{Layout, PanelId};
use super::pieces::Pieces;
use super::projection::{projections, reach};
use super::tiled_mesh::{Recut, TiledMesh};
use super::tiling::TILE_FACES;
use crate::subdivision::{TileId, TiledGround};
use crate::terrain::box_tree::Bounds;
use crate::terrain::names::TerrainNames;
use crate::terrain::overlay::{Layer, Overlay};
use crate::terrain::{Region, TerrainError};

/// The tiles are laid out again once one has this many times the faces that it should, or began with.
const OVERGROWN: usize = 4;

/// One area, as it was and as it is to be.
pub(super) struct Edit<'a> {
    pub id: u64,
    pub before: Option<&'a Arc<Region>>,
    pub after: Option<&'a Arc<Region>>,
}

type TileAreas = BTreeMap<u64, (Bounds, Arc<Region>)>;

#[derive(Clone)]
pub(super) struct Painting {
    pub mesh: TiledMesh,
    areas: Vec<Arc<TileAreas>>,
    /// How many faces each tile may grow to.
    limits: Arc<[usize]>,
}

impl Painting {
    pub fn new(layout: Layout, edits: &[Edit], names: &mut TerrainNames) -> Result<Self, TerrainError> {
        let mut areas = vec![Arc::default(); layout.tiles.len()];
        let recuts = repaint(&layout, &mut areas, edits, BTreeSet::new(), names)?;
        let mesh = TiledMesh::new(Arc::new(layout), recuts);
        let limits = mesh.layout().tile_ids().map(|tile| limit_of(&mesh, tile)).collect();
        Ok(Self { mesh, areas, limits })
    }

    /// This painting after `edits`, on its own layout or a related one. `all` are the areas as they are to be.
    pub fn with(
        &self,
        layout: &Arc<Layout>,
        edits: &[Edit],
        all: &BTreeMap<u64, Arc<Region>>,
        names: &mut TerrainNames,
    ) -> Result<Self, TerrainError> {
        let (mut areas, mut outdated) = (self.areas.clone(), BTreeSet::new());
        let is_new = |&tile: &TileId| !layout.shares(tile, self.mesh.layout());
        areas.resize(layout.tiles.len(), Arc::default());
        if !Arc::ptr_eq(layout, self.mesh.layout()) {
            layout.tile_ids().filter(is_new).for_each(|tile| areas[tile.index()] = Arc::default());
            all.iter()
                .for_each(|(&id, area)| record(layout, &mut areas, (id, area, true), is_new, &mut outdated));
        }
        let mesh = self.mesh.with(layout, repaint(layout, &mut areas, edits, outdated, names)?);
        let limit =
            |tile: TileId| if is_new(&tile) { limit_of(&mesh, tile) } else { self.limits[tile.index()] };
        Ok(Self { limits: layout.tile_ids().map(limit).collect(), mesh, areas })
    }

    /// Whether so many areas have gathered on a tile that it is no longer quick to redo.
    pub fn is_overgrown(&self) -> bool {
        (0..).map(TileId::new).zip(&*self.limits).any(|(tile, &limit)| self.mesh.terrains(tile).len() > limit)
    }
}

fn limit_of(mesh: &TiledMesh, tile: TileId) -> usize {
    OVERGROWN * mesh.terrains(tile).len().max(TILE_FACES)
}

/// Adds an area to the `wanted` tiles that it touches, or removes it, and notes the panels under it as `outdated`.
fn record(
    layout: &Layout,
    areas: &mut [Arc<TileAreas>],
    (id, area, is_added): (u64, &Arc<Region>, bool),
    wanted: impl Fn(&TileId) -> bool,
    outdated: &mut BTreeSet<PanelId>,
) {
    let bounds = reach(area, layout.base.geometry.has_height);
    let near = bounds.grown(2.0 * layout.tolerance.weld);
    for tile in layout.tiles_touching(near).into_iter().filter(wanted) {
        let on_tile = Arc::make_mut(&mut areas[tile.index()]);
        if is_added {
            on_tile.insert(id, (bounds, Arc::clone(area)));
        } else {
            on_tile.remove(&id);
        }
        outdated.extend(layout.panels(tile).filter(|&panel| layout.touches(panel, near)));
    }
}

/// Records `edits` in `areas`, and cuts each panel that one of them touches or that is `outdated` already.
fn repaint(
    layout: &Layout,
    areas: &mut [Arc<TileAreas>],
    edits: &[Edit],
    mut outdated: BTreeSet<PanelId>,
    names: &mut TerrainNames,
) -> Result<Vec<Recut>, TerrainError> {
    for edit in edits {
        for (area, is_added) in [(edit.before, false), (edit.after, true)] {
            area.into_iter()
                .for_each(|area| record(layout, areas, (edit.id, area, is_added), |_| true, &mut outdated));
        }
    }
    let recut = |panel: PanelId| Ok((panel, paint(layout, panel, &areas[panel.tile.index()], names)?));
    outdated.into_iter().map(recut).collect()
}

/// Always starts from the base, so that no edit leaves a trace once it is undone.
fn paint(
    layout: &Layout,
    panel: PanelId,
    areas: &TileAreas,
    names: &mut TerrainNames,
) -> Result<Option<Arc<Pieces>>, TerrainError> {
    let plane = layout.plane(panel);
    let window = layout.window(panel, &plane);
    let mut tolerance = layout.tolerance;
    let mut layers = Vec::new();
    for (bounds, area) in areas.values() {
        if layout.touches(panel, bounds.grown(2.0 * layout.tolerance.weld)) {
            let layer = if area.only_raises_costs { Layer::minimum } else { Layer::area };
            let layer = layer(names.named(&area.terrain)).with_priority(area.priority);
            let projections =
                projections(area, [bounds.min.z, bounds.max.z], &plane, window, tolerance.rounding);
            layers.extend(projections.into_iter().map(|projection| (layer, projection)));
            tolerance = tolerance.sparing([&**area]);
        }
    }
    if layers.is_empty() {
        return Ok(None);
    }
    let draw = |overlay: &mut Overlay| {
        layers.iter().for_each(|(layer, rings)| overlay.add_polygon(*layer, rings.iter().map(Vec::as_slice)));
    };
    let ground = Pieces::uncut(layout, panel);
    Ok(Some(Arc::new(ground.cut(&plane, draw, ground.sparing_borders(tolerance), names)?)))
}
