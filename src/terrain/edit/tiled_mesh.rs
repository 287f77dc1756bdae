//! A layout with some of its panels cut. It never changes: an edit makes a new one that shares the other tiles.

use std::borrow::Cow;
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use glam::DVec3;
use rustc_hash::FxHashMap;

use super::layout::{Layout, PanelId};
use super::pieces::Pieces;
use super::tile_mesh::{Across, TileMesh};
use crate::subdivision::{
    Detail, FaceId, Geometry, HalfEdgeId, LevelInfo, TerrainId, TileId, TiledGround, VertexId, place_key,
};
use crate::terrain::names::TerrainNames;

/// A panel's new pieces, or `None` to have it as the base does.
pub(in crate::terrain) type Recut = (PanelId, Option<Arc<Pieces>>);

/// The pieces of the panels that are cut.
#[derive(Clone)]
pub(in crate::terrain) struct Cuts {
    pub layout: Arc<Layout>,
    by_tile: Vec<Arc<BTreeMap<PanelId, Arc<Pieces>>>>,
}

impl Cuts {
    pub fn get(&self, panel: PanelId) -> Option<&Arc<Pieces>> {
        self.by_tile[panel.tile.index()].get(&panel)
    }

    pub fn pieces(&self, panel: PanelId) -> Cow<'_, Pieces> {
        self.get(panel)
            .map_or_else(|| Cow::Owned(Pieces::uncut(&self.layout, panel)), |cut| Cow::Borrowed(&**cut))
    }

    /// Returns the tiles whose meshes must be made again.
    fn set(&mut self, (panel, cut): Recut) -> Vec<TileId> {
        let tile = panel.tile;
        if self.get(panel).map(Arc::as_ptr) == cut.as_ref().map(Arc::as_ptr) {
            return Vec::new();
        }
        let stops = |cut: Option<&Arc<Pieces>>, seam| {
            cut.map(|cut| (cut.stops(seam), cut.clearance)).filter(|(stops, _)| !stops.is_empty())
        };
        let moved = (self.layout.seams(panel).iter())
            .filter(|&&seam| stops(self.get(panel), seam) != stops(cut.as_ref(), seam))
            .map(|&seam| self.layout.beyond(seam).0.tile);
        let outdated = moved.chain([tile]).collect();
        let cuts = Arc::make_mut(&mut self.by_tile[tile.index()]);
        match cut {
            Some(cut) => cuts.insert(panel, cut),
            None => cuts.remove(&panel),
        };
        outdated
    }
}

#[derive(Clone)]
pub(crate) struct TiledMesh {
    pub(in crate::terrain) cuts: Cuts,
    pub(in crate::terrain) tiles: Vec<Arc<TileMesh>>,
}

impl TiledMesh {
    pub(in crate::terrain) fn new(layout: Arc<Layout>, recuts: Vec<Recut>) -> Self {
        let mut cuts = Cuts { by_tile: vec![Arc::default(); layout.tiles.len()], layout };
        recuts.into_iter().for_each(|recut| drop(cuts.set(recut)));
        let tiles = (0..cuts.by_tile.len()).map(|tile| Arc::new(TileMesh::new(&cuts, TileId::new(tile))));
        Self { tiles: tiles.collect(), cuts }
    }

    /// This mesh with other cuts, on its own layout or a related one. A tile that is laid out differently there
    /// loses its cuts.
    pub(in crate::terrain) fn with(&self, layout: &Arc<Layout>, recuts: Vec<Recut>) -> Self {
        let (mut next, mut outdated) = (self.clone(), BTreeSet::new());
        next.cuts.layout = Arc::clone(layout);
        next.cuts.by_tile.resize(layout.tiles.len(), Arc::default());
        next.tiles.resize(layout.tiles.len(), Arc::default());
        for tile in layout.tile_ids().filter(|&tile| !layout.shares(tile, self.layout())) {
            let had_cuts = !std::mem::take(&mut next.cuts.by_tile[tile.index()]).is_empty();
            outdated.insert(tile);
            outdated.extend(layout.neighbours(tile).filter(|_| had_cuts));
        }
        outdated.extend(recuts.into_iter().flat_map(|recut| next.cuts.set(recut)));
        for tile in outdated {
            next.tiles[tile.index()] = Arc::new(TileMesh::new(&next.cuts, tile));
        }
        next
    }

    pub(in crate::terrain) fn layout(&self) -> &Arc<Layout> {
        &self.cuts.layout
    }

    /// Whether each tile is as `older` has it, or `None` if their tiles are laid out differently.
    pub fn tiles_kept_from(&self, older: &Self) -> Option<Vec<bool>> {
        let is_kept = |(number, tile)| older.tiles.get(number).is_some_and(|old| Arc::ptr_eq(tile, old));
        self.layout()
            .is_related_to(older.layout())
            .then(|| self.tiles.iter().enumerate().map(is_kept).collect())
    }

    /// All the tiles as one mesh.
    pub(super) fn to_geometry(&self, names: &TerrainNames) -> Geometry {
        let mut starts = vec![0];
        self.tiles
            .iter()
            .for_each(|tile_mesh| starts.push(starts[starts.len() - 1] + tile_mesh.terrains.len()));
        let (mut positions, mut terrain_names) = (Vec::new(), Vec::new());
        let (mut corners, mut neighbours, mut terrains) = (Vec::new(), Vec::new(), Vec::new());
        let (mut vertices, mut kinds) = (FxHashMap::default(), FxHashMap::default());
        for (tile, tile_mesh) in (0..).map(TileId::new).zip(&self.tiles) {
            for (face, &terrain) in (0..).map(FaceId::new).zip(&tile_mesh.terrains) {
                corners.push(tile_mesh.triangle(face).map(|corner| {
                    *vertices.entry(place_key(corner)).or_insert_with(|| {
                        positions.push(corner);
                        VertexId::new(positions.len() - 1)
                    })
                }));
                neighbours.push(face.sides().map(|side| {
                    let (tile, twin) = self.across(tile, side)?;
                    Some(FaceId::new(starts[tile.index()] + twin.face().index()))
                }));
                terrains.push(*kinds.entry(terrain).or_insert_with(|| {
                    terrain_names.push(names.names(terrain).to_vec());
                    TerrainId::new(terrain_names.len() - 1)
                }));
            }
        }
        let base = &self.layout().base.geometry;
        let (has_height, repairs, level) = (base.has_height, base.repairs.clone(), base.level.clone());
        Geometry {
            positions,
            corners,
            neighbours,
            terrains,
            terrain_names,
            has_height,
            repairs,
            level,
            detail: base.detail.clone(),
        }
    }

    /// Without the layout, which every mesh of one ground shares.
    pub(in crate::terrain) fn heap_bytes(&self) -> usize {
        let cuts = self.cuts.by_tile.iter().flat_map(|cuts| cuts.values());
        cuts.map(|cut| size_of::<Pieces>() + cut.heap_bytes()).sum::<usize>()
            + self.tiles.iter().map(|tile_mesh| size_of::<TileMesh>() + tile_mesh.heap_bytes()).sum::<usize>()
    }
}

impl TiledGround for TiledMesh {
    fn tile_count(&self) -> usize {
        self.tiles.len()
    }

    fn terrains(&self, tile: TileId) -> &[TerrainId] {
        &self.tiles[tile.index()].terrains
    }

    fn triangle(&self, tile: TileId, face: FaceId) -> [DVec3; 3] {
        self.tiles[tile.index()].triangle(face)
    }

    fn across(&self, tile: TileId, side: HalfEdgeId) -> Option<(TileId, HalfEdgeId)> {
        let tile_mesh = &self.tiles[tile.index()];
        match tile_mesh.across[side.face().index()][side.corner()] {
            Across::Nothing => None,
            Across::Side(twin) => Some((tile, twin)),
            Across::Exit(index) => {
                let exit = &tile_mesh.exits[index as usize];
                let entrances = &self.tiles[exit.beyond.index()].exits;
                let found = entrances.binary_search_by_key(&exit.part, |entrance| entrance.part);
                Some((exit.beyond, entrances[found.expect("both sides of a seam have the same stops")].side))
            }
        }
    }

    fn bounds(&self) -> [DVec3; 2] {
        let bounds = self.layout().bounds;
        [bounds.min, bounds.max]
    }

    fn level(&self) -> Option<&Arc<LevelInfo>> {
        self.layout().base.geometry.level.as_ref()
    }

    fn detail(&self) -> Option<&Arc<Detail>> {
        self.layout().base.geometry.detail.as_ref()
    }

    fn has_height(&self) -> bool {
        self.layout().base.geometry.has_height
    }
}
