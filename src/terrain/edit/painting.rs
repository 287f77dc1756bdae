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
        let recuts = repaint(&layout, &mut areas, edits, names)?;
        let mesh = TiledMesh::new(Arc::new(layout), recuts);
        let limits =
            mesh.tiles.iter().map(|tile_mesh| OVERGROWN * tile_mesh.terrains.len().max(TILE_FACES)).collect();
        Ok(Self { mesh, areas, limits })
    }

    pub fn with(&self, edits: &[Edit], names: &mut TerrainNames) -> Result<Self, TerrainError> {
        let mut areas = self.areas.clone();
        let recuts = repaint(self.mesh.layout(), &mut areas, edits, names)?;
        Ok(Self { mesh: self.mesh.with(recuts), areas, limits: Arc::clone(&self.limits) })
    }

    /// Whether so many areas have gathered on a tile that it is no longer quick to redo.
    pub fn is_overgrown(&self) -> bool {
        (0..).map(TileId::new).zip(&*self.limits).any(|(tile, &limit)| self.mesh.terrains(tile).len() > limit)
    }
}

/// Records `edits` in `areas`, and cuts each panel that one of them touches.
fn repaint(
    layout: &Layout,
    areas: &mut [Arc<TileAreas>],
    edits: &[Edit],
    names: &mut TerrainNames,
) -> Result<Vec<Recut>, TerrainError> {
    let mut outdated = BTreeSet::new();
    for edit in edits {
        for (area, is_added) in [(edit.before, false), (edit.after, true)] {
            let Some(area) = area else { continue };
            let bounds = reach(area, layout.base.has_height);
            let near = bounds.grown(2.0 * layout.tolerance.weld);
            for tile in layout.tiles_touching(near) {
                let on_tile = Arc::make_mut(&mut areas[tile.index()]);
                if is_added {
                    on_tile.insert(edit.id, (bounds, Arc::clone(area)));
                } else {
                    on_tile.remove(&edit.id);
                }
                outdated.extend(layout.panels(tile).filter(|&panel| layout.touches(panel, near)));
            }
        }
    }
    let recut = |panel| Ok((panel, paint(layout, panel, &areas[layout.tile_of(panel).index()], names)?));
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
