//! Lays out ground that comes in zones, and keeps the numbers of all that a change of zones leaves alone.

use std::collections::BTreeSet;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::layout::Layout;
use super::projection::reach;
use super::tiling::{Outline, tiles_of};
use crate::subdivision::{FaceId, Geometry, HalfEdgeId, TileId, VertexId, place_key};
use crate::terrain::Region;
use crate::terrain::box_tree::Bounds;
use crate::terrain::names::TerrainNames;
use crate::terrain::soup::Soup;
use crate::terrain::tolerance::Tolerance;

/// Ground in zones that do not overlap. Where two meet, their edges have the same ends.
#[derive(Clone)]
pub(crate) struct ZonedGround {
    pub zones: Arc<[Arc<Geometry>]>,
    /// A geometry with no faces, which has the whole ground's report, repairs and detail.
    pub summary: Arc<Geometry>,
    pub weld_distance: f64,
}

/// Where a layout has put one zone.
struct Placed {
    zone: Arc<Geometry>,
    tiles: Vec<TileId>,
    vertices: Vec<VertexId>,
}

/// The zones of a layout, and the numbers that removed zones have left free.
#[derive(Clone, Default)]
pub(super) struct Slots {
    placed: Vec<Arc<Placed>>,
    tiles: Vec<TileId>,
    faces: Vec<FaceId>,
    vertices: Vec<VertexId>,
}

impl Layout {
    pub(super) fn of_zones(ground: &ZonedGround, areas: &[&Region], names: &mut TerrainNames) -> Self {
        let boxes = ground.zones.iter().map(|zone| Bounds::around(zone.positions.iter().copied()));
        let bounds = Bounds::around(boxes.flat_map(|bounds| [bounds.min, bounds.max]));
        // The layout lasts until the weld distance changes, and the world may grow to reach that far meanwhile.
        let furthest = bounds.min.abs().max(bounds.max.abs());
        let room = Bounds { min: -furthest, max: furthest };
        let tolerance = Tolerance::new(room, [], Some(ground.weld_distance));
        Self::new(Arc::clone(&ground.summary), tolerance, &[]).with_zones(ground, areas, names)
    }

    /// Whether so many zones have gone that a new layout would take much less memory.
    pub(super) fn is_mostly_free(&self) -> bool {
        2 * self.slots.faces.len() > self.base.corners.len()
    }

    /// This layout with other zones. It shares each tile whose faces and neighbours are the same.
    pub(super) fn with_zones(
        &self,
        ground: &ZonedGround,
        areas: &[&Region],
        names: &mut TerrainNames,
    ) -> Self {
        let mut change = Change {
            older: self,
            base: Geometry {
                positions: self.base.positions.clone(),
                corners: self.base.corners.clone(),
                neighbours: self.base.neighbours.clone(),
                terrains: self.base.terrains.clone(),
                ..Soup::default().into_geometry_like(&ground.summary)
            },
            slots: self.slots.clone(),
            tile_count: self.tiles.len(),
            tiles: FxHashMap::default(),
            touched: BTreeSet::new(),
            open: FxHashMap::default(),
        };
        let wanted = FxHashSet::from_iter(ground.zones.iter().map(Arc::as_ptr));
        let gone =
            Vec::from_iter(change.slots.placed.extract_if(.., |it| !wanted.contains(&Arc::as_ptr(&it.zone))));
        gone.iter().for_each(|placed| change.remove(placed));
        let kept = FxHashSet::from_iter(change.slots.placed.iter().map(|placed| Arc::as_ptr(&placed.zone)));
        let added = Vec::from_iter(ground.zones.iter().filter(|zone| !kept.contains(&Arc::as_ptr(zone))));
        let boxes = Vec::from_iter(added.iter().map(|zone| Bounds::around(zone.positions.iter().copied())));
        change.gather_open_sides(&boxes);
        for (zone, bounds) in added.into_iter().zip(boxes) {
            let is_near = |area: &&Region| reach(area, zone.has_height).touches(&bounds);
            change.add(zone, &Vec::from_iter(areas.iter().copied().filter(is_near)), names);
        }
        let Change { base, slots, mut tiles, touched, .. } = change;
        for tile in touched {
            tiles.entry(tile).or_insert_with(|| self.tile_faces(tile).to_vec());
        }
        let mut layout = self.with_tiles(Arc::new(base), tiles.into_iter().collect());
        layout.slots = slots;
        layout
    }
}

struct Change<'a> {
    older: &'a Layout,
    base: Geometry,
    slots: Slots,
    tile_count: usize,
    /// The faces of each tile that has been emptied or filled.
    tiles: FxHashMap<TileId, Vec<FaceId>>,
    /// The older tiles that have lost or gained a neighbour.
    touched: BTreeSet<TileId>,
    /// The sides with nothing beyond them that a new zone may meet, by their ends, each with its tile if that is older.
    open: FxHashMap<[[u64; 3]; 2], (HalfEdgeId, Option<TileId>)>,
}

impl Change<'_> {
    fn remove(&mut self, placed: &Placed) {
        for &tile in &placed.tiles {
            for seam in self.older.panels(tile).flat_map(|panel| self.older.seams(panel)) {
                let (panel, twin) = self.older.beyond(*seam);
                self.base.neighbours[twin.face().index()][twin.corner()] = None;
                self.touched.insert(panel.tile);
            }
            self.slots.faces.extend(self.older.tile_faces(tile));
            self.tiles.insert(tile, Vec::new());
        }
        self.slots.tiles.extend(&placed.tiles);
        self.slots.vertices.extend(&placed.vertices);
    }

    fn key(&self, side: HalfEdgeId) -> [[u64; 3]; 2] {
        self.base.ends(side).map(|end| place_key(self.base.positions[end.index()]))
    }

    fn is_open(&self, side: HalfEdgeId) -> bool {
        self.base.neighbours[side.face().index()][side.corner()].is_none()
    }

    /// Notes the open sides of the tiles that stay, and that touch any of `boxes`.
    fn gather_open_sides(&mut self, boxes: &[Bounds]) {
        let near = BTreeSet::from_iter(boxes.iter().flat_map(|&bounds| self.older.tiles_touching(bounds)));
        for tile in near.into_iter().filter(|tile| !self.tiles.contains_key(tile)) {
            for side in self.older.tile_faces(tile).iter().flat_map(|face| face.sides()) {
                if self.is_open(side) {
                    self.open.insert(self.key(side), (side, Some(tile)));
                }
            }
        }
    }

    fn add(&mut self, zone: &Arc<Geometry>, areas: &[&Region], names: &mut TerrainNames) {
        let mut split = Arc::clone(zone);
        let tiles = tiles_of(&mut split, self.older.tolerance, areas, Outline::Fixed);
        let terrains = Vec::from_iter(split.terrain_names.iter().map(|set| names.intern(set.clone())));
        let base = &mut self.base;
        let vertices =
            take(&mut self.slots.vertices, split.positions.len(), base.positions.len(), VertexId::new);
        let faces = take(&mut self.slots.faces, split.corners.len(), base.corners.len(), FaceId::new);
        for (vertex, &position) in vertices.iter().zip(&split.positions) {
            put(&mut base.positions, vertex.index(), position);
        }
        for (own, face) in faces.iter().enumerate() {
            put(&mut base.corners, face.index(), split.corners[own].map(|corner| vertices[corner.index()]));
            put(&mut base.neighbours, face.index(), split.neighbours[own].map(|it| Some(faces[it?.index()])));
            put(&mut base.terrains, face.index(), terrains[split.terrains[own].index()]);
        }
        self.join(&faces);
        let numbers = take(&mut self.slots.tiles, tiles.len(), self.tile_count, TileId::new);
        for (&number, members) in numbers.iter().zip(tiles) {
            self.tile_count = self.tile_count.max(number.index() + 1);
            self.tiles.insert(number, members.into_iter().map(|face| faces[face.index()]).collect());
        }
        self.slots.placed.push(Arc::new(Placed { zone: Arc::clone(zone), tiles: numbers, vertices }));
    }

    /// Joins a new zone's faces to those of other zones. Two of its own that touch have a wall between them.
    fn join(&mut self, faces: &[FaceId]) {
        let sides = faces.iter().flat_map(|face| face.sides()).filter(|&side| self.is_open(side));
        let mut unjoined = Vec::new();
        for (side, key @ [from, to]) in Vec::from_iter(sides.map(|side| (side, self.key(side)))) {
            let Some((twin, tile)) = self.open.remove(&[to, from]) else {
                unjoined.push((key, (side, None)));
                continue;
            };
            self.base.neighbours[side.face().index()][side.corner()] = Some(twin.face());
            self.base.neighbours[twin.face().index()][twin.corner()] = Some(side.face());
            self.touched.extend(tile);
        }
        self.open.extend(unjoined);
    }
}

/// Takes `count` numbers: free ones first, and then new ones from `next` up.
fn take<T>(free: &mut Vec<T>, count: usize, next: usize, number: fn(usize) -> T) -> Vec<T> {
    let reused = free.drain(free.len().saturating_sub(count)..);
    reused.chain((next..).map(number)).take(count).collect()
}

/// Sets an item, which may be the one just past the end.
fn put<T>(items: &mut Vec<T>, index: usize, item: T) {
    match items.get_mut(index) {
        Some(old) => *old = item,
        None => items.push(item),
    }
}
