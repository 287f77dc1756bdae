//! A view groups its faces in runs, one for each tile of the ground. An edit can then reuse most runs unchanged.

use std::sync::Arc;

use glam::DVec3;

use super::box_tree::BoxTree;
use super::{Detail, FaceId, Geometry, HalfEdgeId, LevelInfo, Prices, TerrainId, index_type};

index_type!(
    /// A part of the ground that an edit keeps or replaces as a whole.
    TileId
);

/// Ground that a view can be made of. Each tile numbers its own faces.
pub(crate) trait TiledGround {
    fn tile_count(&self) -> usize;
    /// The terrain of each of a tile's faces.
    fn terrains(&self, tile: TileId) -> &[TerrainId];
    fn triangle(&self, tile: TileId, face: FaceId) -> [DVec3; 3];
    /// The side that runs the other way along the same edge.
    fn across(&self, tile: TileId, side: HalfEdgeId) -> Option<(TileId, HalfEdgeId)>;
    fn bounds(&self) -> [DVec3; 2];
    fn has_height(&self) -> bool;
    fn level(&self) -> Option<&Arc<LevelInfo>>;
    fn detail(&self) -> Option<&Arc<Detail>>;
}

/// A geometry is a single tile.
impl TiledGround for Geometry {
    fn tile_count(&self) -> usize {
        1
    }

    fn terrains(&self, _: TileId) -> &[TerrainId] {
        &self.terrains
    }

    fn triangle(&self, _: TileId, face: FaceId) -> [DVec3; 3] {
        self.points(face)
    }

    fn across(&self, tile: TileId, side: HalfEdgeId) -> Option<(TileId, HalfEdgeId)> {
        Some((tile, self.twin(side)?))
    }

    fn bounds(&self) -> [DVec3; 2] {
        let first = self.positions.first().copied().unwrap_or_default();
        self.positions.iter().fold([first; 2], |[min, max], &p| [min.min(p), max.max(p)])
    }

    fn has_height(&self) -> bool {
        self.has_height
    }

    fn level(&self) -> Option<&Arc<LevelInfo>> {
        self.level.as_ref()
    }

    fn detail(&self) -> Option<&Arc<Detail>> {
        self.detail.as_ref()
    }
}

/// The walkable faces of one tile. Views that share a run have equal faces in it, in the same order.
#[derive(Debug)]
pub(super) struct Run {
    tree: BoxTree,
    /// For each face of the tile, its index in the run, or `None` if it is blocked. Empty if the view has
    /// only one tile.
    pub places: Vec<Option<FaceId>>,
    pub least_weight: f64,
    pub greatest_weight: f64,
}

impl Run {
    /// Builds a tile's run. Also returns the tile's id for each face of the run, in the run's order.
    pub fn new(
        ground: &impl TiledGround,
        tile: TileId,
        prices: &Prices,
        centre: DVec3,
    ) -> (Self, Vec<FaceId>) {
        let terrains = ground.terrains(tile);
        let weight = |face: &FaceId| prices.weight(terrains[face.index()]);
        let mut members: Vec<_> =
            (0..terrains.len()).map(FaceId::new).filter(|face| weight(face).is_finite()).collect();
        let tree = BoxTree::build(&mut members, centre, |face| ground.triangle(tile, face));
        let mut places = vec![None; terrains.len()];
        for (place, face) in members.iter().enumerate() {
            places[face.index()] = Some(FaceId::new(place));
        }
        let least_weight = members.iter().map(weight).fold(f64::INFINITY, f64::min);
        let greatest_weight = members.iter().map(weight).fold(0.0, f64::max);
        (Self { tree, places, least_weight, greatest_weight }, members)
    }
}

/// A two-level bounding volume hierarchy: one tree over the runs, and one in each run over its faces.
#[derive(Clone, Debug)]
pub(super) struct RunTree {
    pub runs: Vec<Arc<Run>>,
    /// How many faces come before each run, and then the number of faces.
    starts: Vec<usize>,
    /// The view's number for each face, run by run. Empty if there is only one run, which is in order.
    pub numbers: Vec<FaceId>,
    top: BoxTree,
    /// The runs that have faces, in the order of `top`.
    order: Vec<usize>,
}

impl RunTree {
    pub fn new(runs: Vec<Arc<Run>>, centre: DVec3) -> Self {
        let mut starts = vec![0];
        runs.iter().for_each(|run| starts.push(starts[starts.len() - 1] + run.tree.len()));
        let mut order: Vec<_> = (0..runs.len()).filter(|&run| runs[run].tree.len() > 0).collect();
        let top = BoxTree::build(&mut order, centre, |run| {
            let [min, max] = runs[run].tree.bounds();
            [min, max, max]
        });
        let numbered = if runs.len() > 1 { starts[runs.len()] } else { 0 };
        Self { runs, starts, numbers: (0..numbered).map(FaceId::new).collect(), top, order }
    }

    pub fn face_count(&self) -> usize {
        self.starts[self.runs.len()]
    }

    pub fn faces(&self, run: usize) -> impl ExactSizeIterator<Item = FaceId> {
        (self.starts[run]..self.starts[run + 1]).map(|place| self.number(place))
    }

    fn number(&self, place: usize) -> FaceId {
        self.numbers.get(place).copied().unwrap_or(FaceId::new(place))
    }

    /// Whether `other` holds the same `Arc` for this run.
    pub fn shares(&self, run: usize, other: &Self) -> bool {
        other.runs.get(run).is_some_and(|theirs| Arc::ptr_eq(&self.runs[run], theirs))
    }

    /// The view's number for a tile's face, if that is walkable.
    pub fn face(&self, tile: TileId, face: FaceId) -> Option<FaceId> {
        let place = self.runs[tile.index()].places[face.index()]?;
        Some(self.number(self.starts[tile.index()] + place.index()))
    }

    pub fn side(&self, tile: TileId, side: HalfEdgeId) -> Option<HalfEdgeId> {
        Some(HalfEdgeId::new(self.face(tile, side.face())?, side.corner()))
    }

    /// As [`BoxTree::search`], over all the faces.
    pub fn search(
        &self,
        point: DVec3,
        scale: DVec3,
        mut reach_squared: f64,
        mut visit: impl FnMut(usize) -> f64,
    ) {
        self.top.search(point, scale, reach_squared, |place| {
            let run = self.order[place];
            self.runs[run].tree.search(point, scale, reach_squared, |face| {
                reach_squared = visit(self.number(self.starts[run] + face).index());
                reach_squared
            });
            reach_squared
        });
    }

    /// As [`BoxTree::search_along`], over all the faces.
    pub fn search_along(&self, ends: [DVec3; 2], reach: f64, mut visit: impl FnMut(usize)) {
        self.top.search_along(ends, reach, |place| {
            let run = self.order[place];
            self.runs[run]
                .tree
                .search_along(ends, reach, |face| visit(self.number(self.starts[run] + face).index()));
        });
    }

    pub fn heap_bytes(&self) -> usize {
        let run_bytes =
            |run: &Arc<Run>| size_of::<Run>() + run.tree.heap_bytes() + size_of_val(&run.places[..]);
        self.runs.iter().map(run_bytes).sum::<usize>()
            + self.top.heap_bytes()
            + size_of_val(&self.numbers[..])
    }
}
