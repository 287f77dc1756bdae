//! Builds a view, either from scratch or by reusing the unchanged tiles of an older view.

use std::sync::{Arc, OnceLock};

use glam::DVec3;
use rustc_hash::FxHashMap;

use super::face_list::FaceList;
use super::fans::NO_VERTEX;
use super::parts::EditedParts;
use super::reuse::{Gaps, Reuse};
use super::tiles::{Run, RunTree};
use super::{CostError, CostTable, Face, FaceId, Geometry, Prices, TileId, TiledGround, View};

impl View {
    pub fn new(geometry: &Geometry, costs: &CostTable) -> Result<Self, CostError> {
        let prices = Prices::new(geometry.terrain_names.iter().map(Vec::as_slice), costs)?;
        prices.check(&geometry.terrains)?;
        Ok(Self::splice(geometry, &prices, None))
    }

    pub fn splice(ground: &impl TiledGround, prices: &Prices, reuse: Option<Reuse>) -> Self {
        // A view of one tile has no pages to share, and is small if it is edited at all.
        let reuse = reuse.filter(|reuse| reuse.view.tree.runs.len() > 1);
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

        let gaps = reuse.map_or_else(Gaps::default, |reuse| view.copy_kept(reuse, ground, fresh()));
        let fresh_faces =
            Vec::from_iter(fresh().map(|(tile, face)| view.make_face(ground, tile, face, prices)));
        fresh().for_each(|(tile, face)| view.join_face(ground, tile, face));
        for ((tile, face), number) in fresh().zip(&fresh_faces) {
            for (side, position) in number.sides().into_iter().zip(ground.triangle(tile, face)) {
                view.make_vertex(side, position);
            }
        }
        gaps.corners.iter().for_each(|corner| view.make_vertex(corner.edge, corner.position));
        view.drop_vertices(&gaps.vertices);
        match reuse {
            Some(Reuse { view: older, .. }) => view.update_parts(EditedParts {
                older_count: older.part_count,
                shrunk: gaps.vertices.iter().map(|&vertex| older.vertex(vertex).part).collect(),
                loose_corners: &gaps.corners,
                fresh_faces,
            }),
            None => view.find_parts(),
        }
        if view.is_fragmented() {
            view.defragment();
        }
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
            faces: if tree.runs.len() > 1 { FaceList::default() } else { FaceList::flat(tree.face_count()) },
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

    /// Makes a walkable face of a tile, and returns its number in the view.
    fn make_face(
        &mut self,
        ground: &impl TiledGround,
        tile: TileId,
        face: FaceId,
        prices: &Prices,
    ) -> FaceId {
        let terrain = ground.terrains(tile)[face.index()];
        let corners = ground.triangle(tile, face).map(|corner| corner * self.metric());
        let made = Face::new([NO_VERTEX; 3], corners, prices.weight(terrain));
        let number = self.tree.face(tile, face).expect("a member is walkable");
        // With no older view, the faces come in order.
        if number.index() == self.faces.len() {
            self.faces.push(made);
            self.terrains.push(terrain);
        } else {
            (self.faces[number.index()], self.terrains[number.index()]) = (made, terrain);
        }
        number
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
                let side = self.side_mut(edge);
                (side.twin, side.beyond_weight) = (twin, beyond_weight);
            }
        }
    }
}
