//! Lays out ground that comes in zones, and keeps the numbers of all that a change of zones leaves alone.

use std::collections::BTreeSet;
use std::sync::Arc;

use glam::DVec3;
use rustc_hash::{FxHashMap, FxHashSet};

use super::base::{Base, ZoneFace};
use super::layout::Layout;
use super::projection::reach;
use super::tiling::{Outline, tiles_of};
use crate::subdivision::{FaceId, Geometry, HalfEdgeId, TileId, VertexId, place_key};
use crate::terrain::Region;
use crate::terrain::box_tree::Bounds;
use crate::terrain::names::TerrainNames;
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
#[derive(Clone)]
struct Placed {
    zone: Arc<Geometry>,
    tiles: Vec<TileId>,
    /// The layout's number for each of the zone's faces. There are more if faces were split to make the tiles.
    faces: Vec<FaceId>,
    vertices: Vec<VertexId>,
}

impl Placed {
    /// Whether `zone` has this one's triangles as seen from above, as it has after a dig. It can then keep the tiles.
    fn differs_only_in_height(&self, zone: &Geometry) -> bool {
        let (old, level) = (&*self.zone, |point: &DVec3| point.truncate());
        old.positions.iter().map(level).eq(zone.positions.iter().map(level))
            && self.faces.len() == zone.corners.len()
            && (&old.corners, &old.neighbours) == (&zone.corners, &zone.neighbours)
    }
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
        2 * self.slots.faces.len() > self.base.face_count()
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
            base: Base { geometry: Arc::clone(&ground.summary), ..self.base.clone() },
            slots: self.slots.clone(),
            tile_count: self.tiles.len(),
            tiles: FxHashMap::default(),
            touched: BTreeSet::new(),
            open: FxHashMap::default(),
        };
        let wanted = FxHashSet::from_iter(ground.zones.iter().map(Arc::as_ptr));
        let mut gone =
            Vec::from_iter(change.slots.placed.extract_if(.., |it| !wanted.contains(&Arc::as_ptr(&it.zone))));
        let kept = FxHashSet::from_iter(change.slots.placed.iter().map(|placed| Arc::as_ptr(&placed.zone)));
        let new = ground.zones.iter().filter(|zone| !kept.contains(&Arc::as_ptr(zone)));
        // Each new zone, with its box and the place of the one that it reshapes, if any.
        let new = Vec::from_iter(new.map(|zone| {
            let reshaped = gone.extract_if(.., |placed| placed.differs_only_in_height(zone)).next();
            (zone, Bounds::around(zone.positions.iter().copied()), reshaped)
        }));
        gone.iter().for_each(|placed| change.remove(placed));
        let mut reshaped_tiles = FxHashSet::default();
        for (zone, placed) in new.iter().filter_map(|(zone, _, placed)| Some((zone, placed.as_ref()?))) {
            change.reshape(placed, zone, names);
            reshaped_tiles.extend(placed.tiles.iter().copied());
        }
        let near = BTreeSet::from_iter(new.iter().flat_map(|&(_, bounds, _)| self.tiles_touching(bounds)));
        change.gather_open_sides(near.into_iter().filter(|tile| !reshaped_tiles.contains(tile)));
        for (zone, bounds, reshaped) in new {
            if let Some(placed) = reshaped {
                change.join(&placed.faces, |face| Some(self.tile_of(face)));
                change
                    .slots
                    .placed
                    .push(Arc::new(Placed { zone: Arc::clone(zone), ..Arc::unwrap_or_clone(placed) }));
            } else {
                let is_near = |area: &&Region| reach(area, zone.has_height).touches(&bounds);
                change.add(zone, &Vec::from_iter(areas.iter().copied().filter(is_near)), names);
            }
        }
        let Change { base, slots, mut tiles, touched, .. } = change;
        for tile in touched {
            tiles.entry(tile).or_insert_with(|| self.tile_faces(tile).to_vec());
        }
        let mut layout = self.with_tiles(base, tiles.into_iter().collect());
        layout.slots = slots;
        layout
    }
}

struct Change<'a> {
    older: &'a Layout,
    base: Base,
    slots: Slots,
    tile_count: usize,
    /// The faces of each tile that has been emptied or filled.
    tiles: FxHashMap<TileId, Vec<FaceId>>,
    /// The older tiles that have been reshaped, or have lost or gained a neighbour.
    touched: BTreeSet<TileId>,
    /// The sides with nothing beyond them that a new zone may meet, by their ends, each with its tile if that is older.
    open: FxHashMap<[[u64; 3]; 2], (HalfEdgeId, Option<TileId>)>,
}

impl Change<'_> {
    fn remove(&mut self, placed: &Placed) {
        for &tile in &placed.tiles {
            for seam in self.older.panels(tile).flat_map(|panel| self.older.seams(panel)) {
                let (panel, twin) = self.older.beyond(*seam);
                self.base.set_beyond(twin, None);
                self.touched.insert(panel.tile);
            }
            self.slots.faces.extend(self.older.tile_faces(tile));
            self.tiles.insert(tile, Vec::new());
        }
        self.slots.tiles.extend(&placed.tiles);
        self.slots.vertices.extend(&placed.vertices);
    }

    /// Gives a placed zone the heights and terrains of `zone`. The faces that move come loose from other zones.
    fn reshape(&mut self, placed: &Placed, zone: &Geometry, names: &mut TerrainNames) {
        let terrains = Vec::from_iter(zone.terrain_names.iter().map(|set| names.intern(set.clone())));
        for (vertex, &position) in placed.vertices.iter().zip(&zone.positions) {
            self.base.positions[vertex.index()] = position;
        }
        for (own, &face) in (0..).map(FaceId::new).zip(&placed.faces) {
            let terrain = terrains[zone.terrains[own.index()].index()];
            let old_terrain = std::mem::replace(&mut self.base.faces[face.index()].terrain, terrain);
            if old_terrain == terrain && placed.zone.points(own) == zone.points(own) {
                continue;
            }
            self.touched.insert(self.older.tile_of(face));
            for (side, within_zone) in face.sides().into_iter().zip(zone.neighbours[own.index()]) {
                let Some(twin) = self.older.base.twin(side) else { continue };
                self.touched.insert(self.older.tile_of(twin.face()));
                if within_zone.is_none() {
                    self.base.set_beyond(side, None);
                    self.base.set_beyond(twin, None);
                }
            }
        }
    }

    fn key(&self, side: HalfEdgeId) -> [[u64; 3]; 2] {
        self.base.ends(side).map(|end| place_key(self.base.position(end)))
    }

    fn is_open(&self, side: HalfEdgeId) -> bool {
        self.base.beyond(side).is_none()
    }

    /// Notes the open sides of those of the older `tiles` that stay.
    fn gather_open_sides(&mut self, tiles: impl Iterator<Item = TileId>) {
        for tile in tiles.filter(|tile| !self.tiles.contains_key(tile)) {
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
        let faces = take(&mut self.slots.faces, split.corners.len(), base.faces.len(), FaceId::new);
        for (vertex, &position) in vertices.iter().zip(&split.positions) {
            base.positions.put(vertex.index(), position);
        }
        for (own, number) in faces.iter().enumerate() {
            let face = ZoneFace {
                corners: split.corners[own].map(|corner| vertices[corner.index()]),
                neighbours: split.neighbours[own].map(|it| Some(faces[it?.index()])),
                terrain: terrains[split.terrains[own].index()],
            };
            base.faces.put(number.index(), face);
        }
        self.join(&faces, |_| None);
        let numbers = take(&mut self.slots.tiles, tiles.len(), self.tile_count, TileId::new);
        for (&number, members) in numbers.iter().zip(tiles) {
            self.tile_count = self.tile_count.max(number.index() + 1);
            self.tiles.insert(number, members.into_iter().map(|face| faces[face.index()]).collect());
        }
        self.slots.placed.push(Arc::new(Placed { zone: Arc::clone(zone), tiles: numbers, faces, vertices }));
    }

    /// Joins a new zone's faces to those of other zones. Two of its own that touch have a wall between them.
    fn join(&mut self, faces: &[FaceId], older_tile: impl Fn(FaceId) -> Option<TileId>) {
        let sides = faces.iter().flat_map(|face| face.sides()).filter(|&side| self.is_open(side));
        let mut unjoined = Vec::new();
        for (side, key @ [from, to]) in Vec::from_iter(sides.map(|side| (side, self.key(side)))) {
            let Some((twin, tile)) = self.open.remove(&[to, from]) else {
                unjoined.push((key, (side, older_tile(side.face()))));
                continue;
            };
            self.base.set_beyond(side, Some(twin.face()));
            self.base.set_beyond(twin, Some(side.face()));
            self.touched.extend([tile, older_tile(side.face())].into_iter().flatten());
        }
        self.open.extend(unjoined);
    }
}

/// Takes `count` numbers: free ones first, and then new ones from `next` up.
fn take<T>(free: &mut Vec<T>, count: usize, next: usize, number: fn(usize) -> T) -> Vec<T> {
    let reused = free.drain(free.len().saturating_sub(count)..);
    reused.chain((next..).map(number)).take(count).collect()
}
