//! Divides the unpainted ground into tiles, and each tile into flat panels. Painting never changes this.

use std::ops::Range;
use std::sync::Arc;

use glam::DVec3;
use rustc_hash::{FxHashMap, FxHashSet};

use super::base::Base;
use super::frame::PanelFrame;
use super::zones::Slots;
use crate::paged::Paged;
use crate::subdivision::{FaceId, Geometry, HalfEdgeId, TileId, VertexId, place_key};
use crate::terrain::box_tree::{Bounds, BoxTree};
use crate::terrain::tolerance::Tolerance;

/// Joined faces of one tile that lie in one plane, and so can be cut and triangulated as one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(in crate::terrain) struct PanelId {
    pub tile: TileId,
    number: u32,
}

pub(in crate::terrain) struct Layout {
    pub base: Base,
    pub tolerance: Tolerance,
    pub bounds: Bounds,
    pub tiles: Vec<Arc<Tile>>,
    panel_of: Paged<PanelId>,
    tree: BoxTree<TileId>,
    /// Shared by the layouts that were made from each other, and so number things alike.
    lineage: Arc<()>,
    pub(super) slots: Slots,
}

pub(in crate::terrain) struct Tile {
    pub bounds: Bounds,
    panels: Vec<Panel>,
    /// The base's faces, panel by panel.
    faces: Vec<FaceId>,
    /// The sides that have another panel beyond them, panel by panel and then in order.
    seams: Vec<HalfEdgeId>,
}

struct Panel {
    faces: Range<u32>,
    seams: Range<u32>,
}

/// How far a window goes past its panel, for the panel's size.
const WINDOW_ROOM: f64 = 0.01;
const NO_PANEL: u32 = u32::MAX;

impl Layout {
    /// One tile, for ground that will not be edited.
    pub fn whole(base: Arc<Geometry>) -> Self {
        let tolerance = tolerance_of(&base, Some(0.0));
        let faces = (0..base.corners.len()).map(FaceId::new).collect();
        Self::new(base, tolerance, &[faces])
    }

    /// `tiles` must hold each face once.
    pub fn new(base: Arc<Geometry>, tolerance: Tolerance, tiles: &[Vec<FaceId>]) -> Self {
        let base = Base::new(base);
        let empty = Self {
            base: base.clone(),
            tolerance,
            bounds: Bounds::around([]),
            tiles: Vec::new(),
            panel_of: Paged::default(),
            tree: BoxTree::new([]),
            lineage: Arc::default(),
            slots: Slots::default(),
        };
        empty.with_tiles(base, (0..).map(TileId::new).zip(tiles.iter().cloned()).collect())
    }

    /// This layout over another base, which differs from its own only in the `changed` tiles.
    pub(super) fn with_tiles(&self, base: Base, changed: Vec<(TileId, Vec<FaceId>)>) -> Self {
        let (mut tiles, mut panel_of) = (self.tiles.clone(), self.panel_of.clone());
        panel_of.resize(base.face_count(), PanelId { tile: TileId::new(0), number: NO_PANEL });
        for &(tile, ref faces) in &changed {
            faces.iter().for_each(|face| panel_of[face.index()] = PanelId { tile, number: NO_PANEL });
        }
        let count = changed.iter().map(|(tile, _)| tile.index() + 1).fold(tiles.len(), usize::max);
        tiles.resize(count, Arc::new(Tile::around(&base, &[])));
        for (id, faces) in changed {
            let (mut tile, blurred) =
                (Tile::around(&base, &faces), blurred_vertices(&base, &faces, self.tolerance));
            for &face in &faces {
                if panel_of[face.index()].number == NO_PANEL {
                    tile.grow_panel(&base, face, &mut panel_of, &blurred, self.tolerance);
                }
            }
            tiles[id.index()] = Arc::new(tile);
        }
        let boxes = || {
            (0..)
                .map(TileId::new)
                .zip(&tiles)
                .filter(|(_, tile)| !tile.faces.is_empty())
                .map(|(id, tile)| (tile.bounds, id))
        };
        Self {
            bounds: Bounds::around(boxes().flat_map(|(bounds, _)| [bounds.min, bounds.max])),
            tree: BoxTree::new(boxes()),
            lineage: Arc::clone(&self.lineage),
            slots: Slots::default(),
            tolerance: self.tolerance,
            base,
            tiles,
            panel_of,
        }
    }

    pub fn is_related_to(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.lineage, &other.lineage)
    }

    /// Whether `other` has this tile with the same faces, panels and neighbours.
    pub fn shares(&self, tile: TileId, other: &Self) -> bool {
        self.tiles
            .get(tile.index())
            .zip(other.tiles.get(tile.index()))
            .is_some_and(|(a, b)| Arc::ptr_eq(a, b))
    }

    pub fn tile_ids(&self) -> impl Iterator<Item = TileId> + use<> {
        (0..self.tiles.len()).map(TileId::new)
    }

    pub fn tile_faces(&self, tile: TileId) -> &[FaceId] {
        &self.tiles[tile.index()].faces
    }

    pub(super) fn tile_of(&self, face: FaceId) -> TileId {
        self.panel_of[face.index()].tile
    }

    pub fn panels(&self, tile: TileId) -> impl Iterator<Item = PanelId> + use<> {
        (0..self.tiles[tile.index()].panels.len() as u32).map(move |number| PanelId { tile, number })
    }

    pub fn faces(&self, panel: PanelId) -> &[FaceId] {
        let tile = &self.tiles[panel.tile.index()];
        let Range { start, end } = tile.panels[panel.number as usize].faces;
        &tile.faces[start as usize..end as usize]
    }

    pub fn seams(&self, panel: PanelId) -> &[HalfEdgeId] {
        let tile = &self.tiles[panel.tile.index()];
        let Range { start, end } = tile.panels[panel.number as usize].seams;
        &tile.seams[start as usize..end as usize]
    }

    /// The other tiles that a tile's faces are joined to. A tile may be given several times.
    pub fn neighbours(&self, tile: TileId) -> impl Iterator<Item = TileId> {
        let seams = self.tiles[tile.index()].seams.iter();
        let faces = seams.filter_map(|&seam| self.base.beyond(seam));
        faces.map(|face| self.tile_of(face)).filter(move |&other| other != tile)
    }

    /// The panel on the other side of a seam, and that panel's half-edge for the seam.
    pub fn beyond(&self, seam: HalfEdgeId) -> (PanelId, HalfEdgeId) {
        let twin = self.base.twin(seam).expect("a seam has a face beyond it");
        (self.panel_of[twin.face().index()], twin)
    }

    pub fn ends(&self, seam: HalfEdgeId) -> [DVec3; 2] {
        self.base.ends(seam).map(|end| self.base.position(end))
    }

    pub fn plane(&self, panel: PanelId) -> PanelFrame {
        PanelFrame::of(self.base.points(self.faces(panel)[0]))
    }

    pub fn normal(&self, panel: PanelId) -> DVec3 {
        let [a, b, c] = self.base.points(self.faces(panel)[0]);
        (b - a).cross(c - a).normalize_or(DVec3::Z)
    }

    /// A box a little larger than a panel, in the coordinates of its plane. Shapes are clipped to it.
    pub fn window(&self, panel: PanelId, plane: &PanelFrame) -> Bounds {
        let corners = self.faces(panel).iter().flat_map(|&face| self.base.points(face));
        let extent = Bounds::around(corners.map(|corner| plane.flatten(corner).extend(0.0)));
        extent.grown(WINDOW_ROOM * extent.size().length() + 4.0 * self.tolerance.weld)
    }

    pub fn touches(&self, panel: PanelId, bounds: Bounds) -> bool {
        self.faces(panel).iter().any(|&face| Bounds::around(self.base.points(face)).touches(&bounds))
    }

    pub fn tiles_touching(&self, bounds: Bounds) -> Vec<TileId> {
        let mut tiles = Vec::new();
        self.tree.search(|other| other.touches(&bounds), |tile| tiles.push(tile));
        tiles
    }

    pub fn heap_bytes(&self) -> usize {
        let tile_bytes = |tile: &Arc<Tile>| {
            size_of::<Tile>()
                + size_of_val(&tile.panels[..])
                + size_of_val(&tile.faces[..])
                + size_of_val(&tile.seams[..])
        };
        self.base.heap_bytes() + self.tiles.iter().map(tile_bytes).sum::<usize>() + self.panel_of.heap_bytes()
    }
}

impl Tile {
    /// A tile with no panels yet.
    fn around(base: &Base, faces: &[FaceId]) -> Self {
        let bounds = Bounds::around(faces.iter().flat_map(|&face| base.points(face)));
        Self { bounds, panels: Vec::new(), faces: Vec::with_capacity(faces.len()), seams: Vec::new() }
    }

    fn grow_panel(
        &mut self,
        base: &Base,
        seed: FaceId,
        panel_of: &mut Paged<PanelId>,
        blurred: &FxHashSet<VertexId>,
        tolerance: Tolerance,
    ) {
        let unassigned = panel_of[seed.index()];
        let id = PanelId { number: self.panels.len() as u32, ..unassigned };
        let plane = PanelFrame::of(base.points(seed));
        let is_in_plane = |face: FaceId| {
            let corners @ [a, b, c] = base.points(face);
            corners.iter().all(|&corner| plane.distance(corner) <= tolerance.rounding / 4.0)
                && (b - a).cross(c - a).dot(plane.normal) > 0.0
                && [seed, face]
                    .iter()
                    .all(|&it| base.corners(it).iter().all(|corner| !blurred.contains(corner)))
        };
        // Two faces that touch but are not neighbours have a wall between them, which one panel would lose.
        let unjoined = |face: FaceId| {
            let sides = face
                .sides()
                .into_iter()
                .filter(|&side| base.beyond(side).is_none_or(|other| !is_in_plane(other)));
            sides.map(|side| base.ends(side).map(|end| place_key(base.position(end))))
        };
        let mut unjoined_sides = FxHashSet::default();
        // One panel would also weld two vertices that are in one place, and so lose the end of a seam.
        let placed = |face: FaceId| base.corners(face).map(|it| (place_key(base.position(it)), it));
        let mut vertices = FxHashMap::default();

        let first = self.faces.len();
        self.faces.push(seed);
        panel_of[seed.index()] = id;
        let mut visited = first;
        while let Some(&face) = self.faces.get(visited) {
            visited += 1;
            for &next in base.neighbours(face).iter().flatten() {
                if panel_of[next.index()] != unassigned || !is_in_plane(next) {
                    continue;
                }
                if self.faces.len() == first + 1 {
                    unjoined_sides.extend(unjoined(seed));
                    vertices.extend(placed(seed));
                }
                let corners = placed(next);
                let doubles_a_vertex =
                    corners.iter().any(|(place, own)| vertices.get(place).is_some_and(|it| it != own));
                if !doubles_a_vertex && !unjoined(next).any(|[from, to]| unjoined_sides.contains(&[to, from]))
                {
                    vertices.extend(corners);
                    unjoined_sides.extend(unjoined(next));
                    panel_of[next.index()] = id;
                    self.faces.push(next);
                }
            }
        }

        let first_seam = self.seams.len();
        self.seams.extend(
            self.faces[first..]
                .iter()
                .flat_map(|face| face.sides())
                .filter(|&side| base.beyond(side).is_some_and(|f| panel_of[f.index()] != id)),
        );
        self.seams[first_seam..].sort_unstable();
        self.panels.push(Panel {
            faces: first as u32..self.faces.len() as u32,
            seams: first_seam as u32..self.seams.len() as u32,
        });
    }
}

/// The ends of edges that are no longer than rounding. In a panel's plane those may swap places, and the faces
/// round them overlap, so each of those faces is a panel by itself.
fn blurred_vertices(base: &Base, faces: &[FaceId], tolerance: Tolerance) -> FxHashSet<VertexId> {
    let edges = faces.iter().flat_map(|face| face.sides()).map(|side| base.ends(side));
    let length = |ends: &[VertexId; 2]| base.position(ends[0]).distance(base.position(ends[1]));
    edges.filter(|ends| length(ends) <= tolerance.rounding).flatten().collect()
}

pub(super) fn tolerance_of(geometry: &Geometry, weld: Option<f64>) -> Tolerance {
    let edges = (0..geometry.corners.len()).flat_map(|face| {
        let [a, b, c] = geometry.points(FaceId::new(face));
        [a.distance(b), b.distance(c), c.distance(a)]
    });
    Tolerance::new(Bounds::around(geometry.positions.iter().copied()), edges, weld)
}
