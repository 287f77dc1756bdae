//! Builds a view, either from scratch or by reusing the unchanged tiles of an older view.

use std::sync::{Arc, OnceLock};

use glam::DVec3;
use rustc_hash::FxHashMap;

use super::fans::NO_VERTEX;
use super::tiles::{Run, RunTree};
use super::view::Vertex;
use super::{
    CostError, CostTable, Face, FaceId, Geometry, HalfEdgeId, Prices, TileId, TiledGround, VertexId, View,
};

/// An older view under the same costs, and which of its tiles are unchanged.
#[derive(Clone, Copy)]
pub(crate) struct Reuse<'a> {
    pub view: &'a View,
    pub kept: &'a [bool],
}

/// Maps the older view's face and vertex indices to those of the new view.
struct IndexRemap<'a> {
    older: &'a View,
    faces: Vec<Option<FaceId>>,
    /// [`NO_VERTEX`] for a vertex whose fan has lost or gained a face.
    vertices: Vec<VertexId>,
}

impl IndexRemap<'_> {
    fn side(&self, edge: HalfEdgeId) -> Option<HalfEdgeId> {
        Some(HalfEdgeId::new((*self.faces.get(edge.face().index())?)?, edge.corner()))
    }
}

impl View {
    pub fn new(geometry: &Geometry, costs: &CostTable) -> Result<Self, CostError> {
        let prices = Prices::new(geometry.terrain_names.iter().map(Vec::as_slice), costs)?;
        prices.check(&geometry.terrains)?;
        Ok(Self::splice(geometry, &prices, None))
    }

    pub fn splice(ground: &impl TiledGround, prices: &Prices, reuse: Option<Reuse>) -> Self {
        let bounds = ground.bounds();
        let centre = bounds[0].midpoint(bounds[1]);
        let tiles = || (0..ground.tile_count()).map(TileId::new);
        // `members` lists the faces to build for each tile. It is empty for a tile that is reused.
        let (runs, members): (Vec<_>, Vec<_>) = tiles()
            .map(|tile| match reuse.filter(|reuse| reuse.kept[tile.index()]) {
                Some(reuse) => (Arc::clone(&reuse.view.tree.runs[tile.index()]), Vec::new()),
                None => {
                    let (run, members) = Run::new(ground, tile, prices, centre);
                    (Arc::new(run), members)
                }
            })
            .unzip();
        let mut view = Self::blank(RunTree::new(runs, centre), bounds, ground.has_height());
        view.slope_cost = prices.slope_cost;
        let fresh = || tiles().zip(&members).flat_map(|(tile, faces)| faces.iter().map(move |&f| (tile, f)));

        let remap = reuse.map(|reuse| view.keep_vertices(reuse, ground, fresh()));
        let mut unassigned_corners = Vec::new();
        for (tile, members) in tiles().zip(&members) {
            match &remap {
                Some(remap) if view.tree.shares(tile.index(), &remap.older.tree) => {
                    view.copy_faces(tile, remap, &mut unassigned_corners);
                }
                _ => view.make_faces(ground, tile, members, prices),
            }
        }
        fresh().for_each(|(tile, face)| view.join_face(ground, tile, face));
        for (tile, face) in fresh() {
            for (side, position) in face.sides().into_iter().zip(ground.triangle(tile, face)) {
                view.make_vertex(view.tree.side(tile, side).expect("a member is walkable"), position);
            }
        }
        unassigned_corners.into_iter().for_each(|(edge, position)| view.make_vertex(edge, position));
        view.vertices.shrink_to_fit();
        view.find_parts();
        view.link_pinches();
        if let [only] = &mut view.tree.runs[..]
            && let Some(run) = Arc::get_mut(only)
        {
            run.places = Vec::new();
        }
        Self {
            terrain_names: prices.names.clone(),
            level: ground.level().cloned(),
            detail: ground.detail().cloned(),
            ..view
        }
    }

    fn blank(tree: RunTree, bounds: [DVec3; 2], has_height: bool) -> Self {
        Self {
            faces: Vec::with_capacity(tree.face_count()),
            vertices: Vec::new(),
            part_count: 0,
            least_weight: tree.runs.iter().map(|run| run.least_weight).fold(f64::INFINITY, f64::min),
            greatest_weight: tree.runs.iter().map(|run| run.greatest_weight).fold(0.0, f64::max),
            bounds,
            has_height,
            level: None,
            detail: None,
            slope_cost: 1.0,
            has_one_way_up: OnceLock::new(),
            radius: 0.0,
            without_margins: None,
            terrains: Vec::with_capacity(tree.face_count()),
            terrain_names: Vec::new(),
            next_at_pinch: FxHashMap::default(),
            tree,
        }
    }

    /// Copies the vertices that touch no `fresh` face and no face that is gone.
    fn keep_vertices<'a>(
        &mut self,
        Reuse { view: older, kept }: Reuse<'a>,
        ground: &impl TiledGround,
        fresh: impl Iterator<Item = (TileId, FaceId)>,
    ) -> IndexRemap<'a> {
        let mut faces = Vec::with_capacity(older.faces.len());
        let mut vertices = vec![VertexId::new(0); older.vertices.len()];
        for run in 0..older.tree.runs.len() {
            if kept.get(run) == Some(&true) {
                faces.extend(self.tree.faces(run).map(|face| Some(FaceId::new(face))));
                continue;
            }
            for face in &older.faces[older.tree.faces(run)] {
                faces.push(None);
                face.sides.iter().for_each(|side| vertices[side.origin.index()] = NO_VERTEX);
            }
        }
        let mut capacity = older.vertices.len();
        for (tile, face) in fresh {
            capacity += 3;
            let beyond = face.sides().into_iter().filter_map(|side| ground.across(tile, side));
            let kept_beyond = beyond.filter(|(tile, _)| kept[tile.index()]);
            for edge in kept_beyond.filter_map(|(tile, side)| older.tree.side(tile, side)) {
                for end in [edge, edge.next()] {
                    vertices[older.side(end).origin.index()] = NO_VERTEX;
                }
            }
        }

        let mut remap = IndexRemap { older, faces, vertices };
        self.vertices.reserve_exact(capacity);
        for (index, vertex) in older.vertices.iter().enumerate() {
            if remap.vertices[index] != NO_VERTEX {
                remap.vertices[index] = VertexId::new(self.vertices.len());
                let first_edge = remap.side(vertex.first_edge).expect("its whole fan survives");
                self.vertices.push(Vertex { first_edge, ..*vertex });
            }
        }
        remap
    }

    /// Copies a tile's faces, and lists the corners that are left with no vertex.
    fn copy_faces(&mut self, tile: TileId, remap: &IndexRemap, unassigned: &mut Vec<(HalfEdgeId, DVec3)>) {
        let older = remap.older;
        let (run, start) = (older.tree.faces(tile.index()), self.faces.len());
        self.terrains.extend_from_slice(&older.terrains[run.clone()]);
        self.faces.extend_from_slice(&older.faces[run]);
        for (index, face) in self.faces.iter_mut().enumerate().skip(start) {
            for (corner, side) in face.sides.iter_mut().enumerate() {
                match remap.side(side.twin) {
                    Some(twin) => side.twin = twin,
                    None => (side.twin, side.beyond_weight) = (HalfEdgeId::BORDER, f64::INFINITY),
                }
                let origin = side.origin;
                side.origin = remap.vertices[origin.index()];
                if side.origin == NO_VERTEX {
                    unassigned
                        .push((HalfEdgeId::new(FaceId::new(index), corner), older.vertex(origin).position));
                }
            }
        }
    }

    fn make_faces(&mut self, ground: &impl TiledGround, tile: TileId, members: &[FaceId], prices: &Prices) {
        for &face in members {
            let terrain = ground.terrains(tile)[face.index()];
            self.terrains.push(terrain);
            let corners = ground.triangle(tile, face).map(|corner| corner * self.metric());
            self.faces.push(Face::new([NO_VERTEX; 3], corners, prices.weight(terrain)));
        }
    }

    fn join_face(&mut self, ground: &impl TiledGround, tile: TileId, face: FaceId) {
        for side in face.sides() {
            let here = self.tree.side(tile, side).expect("a member is walkable");
            if !self.side(here).is_border() {
                continue;
            }
            let Some(there) = ground.across(tile, side).and_then(|(tile, side)| self.tree.side(tile, side))
            else {
                continue;
            };
            for (edge, twin) in [(here, there), (there, here)] {
                let beyond_weight = self.face(twin.face()).weight;
                let side = &mut self.faces[edge.face().index()].sides[edge.corner()];
                (side.twin, side.beyond_weight) = (twin, beyond_weight);
            }
        }
    }
}
