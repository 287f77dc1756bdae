//! Divides the unpainted ground into tiles, and each tile into flat panels. Edits never change this.

use std::ops::Range;
use std::sync::Arc;

use glam::DVec3;
use rustc_hash::{FxHashMap, FxHashSet};

use super::frame::PanelFrame;
use crate::subdivision::{FaceId, Geometry, HalfEdgeId, TileId, VertexId, index_type, place_key};
use crate::terrain::box_tree::{Bounds, BoxTree};
use crate::terrain::tolerance::Tolerance;

index_type!(
    /// Joined faces of one tile that lie in one plane, and so can be cut and triangulated as one.
    PanelId
);

pub(in crate::terrain) struct Layout {
    pub base: Arc<Geometry>,
    pub tolerance: Tolerance,
    pub bounds: Bounds,
    pub tiles: Vec<Tile>,
    panels: Vec<Panel>,
    /// The base's faces, panel by panel.
    faces: Vec<FaceId>,
    /// The sides that have another panel beyond them, panel by panel and then in order.
    seams: Vec<HalfEdgeId>,
    panel_of: Vec<PanelId>,
    tree: BoxTree<TileId>,
}

pub(in crate::terrain) struct Tile {
    pub bounds: Bounds,
    panels: Range<usize>,
}

struct Panel {
    tile: TileId,
    faces: Range<u32>,
    seams: Range<u32>,
}

/// How far a window goes past its panel, for the panel's size.
const WINDOW_ROOM: f64 = 0.01;
const NO_PANEL: PanelId = PanelId::new(u32::MAX as usize);

impl Layout {
    /// One tile, for ground that will not be edited.
    pub fn whole(base: Arc<Geometry>) -> Self {
        let tolerance = tolerance_of(&base, Some(0.0));
        let faces = (0..base.corners.len()).map(FaceId::new).collect();
        Self::new(base, tolerance, &[faces])
    }

    /// `tiles` must hold each face once.
    pub fn new(base: Arc<Geometry>, tolerance: Tolerance, tiles: &[Vec<FaceId>]) -> Self {
        let boxes: Vec<_> = tiles
            .iter()
            .map(|faces| Bounds::around(faces.iter().flat_map(|&face| base.points(face))))
            .collect();
        let mut tile_of = vec![TileId::new(0); base.corners.len()];
        for (tile, faces) in tiles.iter().enumerate() {
            faces.iter().for_each(|face| tile_of[face.index()] = TileId::new(tile));
        }
        let mut layout = Self {
            tolerance,
            bounds: Bounds::around(base.positions.iter().copied()),
            tiles: Vec::new(),
            panels: Vec::new(),
            faces: Vec::with_capacity(tile_of.len()),
            seams: Vec::new(),
            panel_of: vec![NO_PANEL; tile_of.len()],
            tree: BoxTree::new(boxes.iter().copied().zip((0..).map(TileId::new))),
            base,
        };
        let blurred = blurred_vertices(&layout.base, tolerance);
        for (faces, bounds) in tiles.iter().zip(boxes) {
            let first = layout.panels.len();
            for &face in faces {
                if layout.panel_of[face.index()] == NO_PANEL {
                    layout.grow_panel(face, &tile_of, &blurred);
                }
            }
            layout.tiles.push(Tile { bounds, panels: first..layout.panels.len() });
        }
        layout
    }

    fn grow_panel(&mut self, seed: FaceId, tile_of: &[TileId], blurred: &FxHashSet<VertexId>) {
        let base = &*self.base;
        let (id, tile) = (PanelId::new(self.panels.len()), tile_of[seed.index()]);
        let plane = PanelFrame::of(base.points(seed));
        let is_in_plane = |face: FaceId| {
            let corners @ [a, b, c] = base.points(face);
            corners.iter().all(|&corner| plane.distance(corner) <= self.tolerance.rounding / 4.0)
                && (b - a).cross(c - a).dot(plane.normal) > 0.0
                && [seed, face]
                    .iter()
                    .all(|it| base.corners[it.index()].iter().all(|corner| !blurred.contains(corner)))
        };
        // Two faces that touch but are not neighbours have a wall between them, which one panel would lose.
        let unjoined = |face: FaceId| {
            let sides = face.sides().into_iter().filter(|&side| {
                base.neighbours[side.face().index()][side.corner()].is_none_or(|other| !is_in_plane(other))
            });
            sides.map(|side| base.ends(side).map(|end| place_key(base.positions[end.index()])))
        };
        let mut unjoined_sides = FxHashSet::default();
        // One panel would also weld two vertices that are in one place, and so lose the end of a seam.
        let placed =
            |face: FaceId| base.corners[face.index()].map(|it| (place_key(base.positions[it.index()]), it));
        let mut vertices = FxHashMap::default();

        let first = self.faces.len();
        self.faces.push(seed);
        self.panel_of[seed.index()] = id;
        let mut visited = first;
        while let Some(&face) = self.faces.get(visited) {
            visited += 1;
            for &next in base.neighbours[face.index()].iter().flatten() {
                if self.panel_of[next.index()] != NO_PANEL
                    || tile_of[next.index()] != tile
                    || !is_in_plane(next)
                {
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
                    self.panel_of[next.index()] = id;
                    self.faces.push(next);
                }
            }
        }

        let first_seam = self.seams.len();
        self.seams.extend(self.faces[first..].iter().flat_map(|face| face.sides()).filter(|side| {
            base.neighbours[side.face().index()][side.corner()]
                .is_some_and(|f| self.panel_of[f.index()] != id)
        }));
        self.seams[first_seam..].sort_unstable();
        self.panels.push(Panel {
            tile,
            faces: first as u32..self.faces.len() as u32,
            seams: first_seam as u32..self.seams.len() as u32,
        });
    }

    pub fn panels(&self, tile: TileId) -> impl Iterator<Item = PanelId> + use<> {
        self.tiles[tile.index()].panels.clone().map(PanelId::new)
    }

    pub fn tile_of(&self, panel: PanelId) -> TileId {
        self.panels[panel.index()].tile
    }

    pub fn faces(&self, panel: PanelId) -> &[FaceId] {
        let Range { start, end } = self.panels[panel.index()].faces;
        &self.faces[start as usize..end as usize]
    }

    pub fn seams(&self, panel: PanelId) -> &[HalfEdgeId] {
        let Range { start, end } = self.panels[panel.index()].seams;
        &self.seams[start as usize..end as usize]
    }

    /// The panel on the other side of a seam, and that panel's half-edge for the seam.
    pub fn beyond(&self, seam: HalfEdgeId) -> (PanelId, HalfEdgeId) {
        let twin = self.base.twin(seam).expect("a seam has a face beyond it");
        (self.panel_of[twin.face().index()], twin)
    }

    pub fn ends(&self, seam: HalfEdgeId) -> [DVec3; 2] {
        self.base.ends(seam).map(|end| self.base.positions[end.index()])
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
        self.base.heap_bytes()
            + size_of_val(&self.tiles[..])
            + size_of_val(&self.panels[..])
            + size_of_val(&self.faces[..])
            + size_of_val(&self.seams[..])
            + size_of_val(&self.panel_of[..])
    }
}

/// The ends of edges that are no longer than rounding. In a panel's plane those may swap places, and the faces
/// round them overlap, so each of those faces is a panel by itself.
fn blurred_vertices(base: &Geometry, tolerance: Tolerance) -> FxHashSet<VertexId> {
    let edges =
        (0..base.corners.len()).flat_map(|face| FaceId::new(face).sides()).map(|side| base.ends(side));
    let length =
        |ends: &[VertexId; 2]| base.positions[ends[0].index()].distance(base.positions[ends[1].index()]);
    edges.filter(|ends| length(ends) <= tolerance.rounding).flatten().collect()
}

pub(super) fn tolerance_of(geometry: &Geometry, weld: Option<f64>) -> Tolerance {
    let edges = (0..geometry.corners.len()).flat_map(|face| {
        let [a, b, c] = geometry.points(FaceId::new(face));
        [a.distance(b), b.distance(c), c.distance(a)]
    });
    Tolerance::new(Bounds::around(geometry.positions.iter().copied()), edges, weld)
}
