//! Starts a view as a copy of an older one, less the tiles that have changed.
//!
//! Nearly all that stays keeps its number, so most pages of faces are shared. New faces and vertices take the numbers
//! that are freed, and if there are fewer of them, the last ones move down to fill the rest.

use glam::DVec3;

use super::face_list::FaceList;
use super::fans::NO_VERTEX;
use super::view::Vertex;
use super::{Face, FaceId, HalfEdgeId, PartId, TerrainId, TileId, TiledGround, VertexId, View};

/// A view is numbered afresh once its faces lie in sequences shorter than this on average. Faces that are near
/// each other on the map are then near each other in memory again.
const LEAST_MEAN_SEQUENCE: usize = 16;

/// An older view under the same costs, and which of its tiles are unchanged.
#[derive(Clone, Copy)]
pub(crate) struct Reuse<'a> {
    pub view: &'a View,
    pub kept: &'a [bool],
}

/// What is left to mend after the copy.
#[derive(Default)]
pub(super) struct Gaps {
    /// The vertices whose fans have lost or gained a face, in order.
    pub vertices: Vec<VertexId>,
    /// The corners that kept faces had at those vertices.
    pub corners: Vec<LooseCorner>,
}

pub(super) struct LooseCorner {
    pub edge: HalfEdgeId,
    pub position: DVec3,
    pub older_part: PartId,
}

/// Gives the faces of the older view their numbers in the new one.
struct Renumbering {
    is_removed: Vec<bool>,
    face_count: usize,
    /// The new number of each face from `face_count` up, unless it is removed.
    moved: Vec<FaceId>,
}

impl Renumbering {
    fn side(&self, edge: HalfEdgeId) -> Option<HalfEdgeId> {
        let face = edge.face().index();
        let number =
            face.checked_sub(self.face_count).map_or(Some(edge.face()), |it| self.moved.get(it).copied());
        number.filter(|_| !self.is_removed[face]).map(|number| HalfEdgeId::new(number, edge.corner()))
    }
}

impl View {
    /// Copies the kept faces, and leaves room for the `fresh` ones.
    pub(super) fn copy_kept(
        &mut self,
        Reuse { view: older, kept }: Reuse,
        ground: &impl TiledGround,
        fresh: impl Iterator<Item = (TileId, FaceId)>,
    ) -> Gaps {
        let gone = (0..older.tree.runs.len()).filter(|&run| kept.get(run) != Some(&true));
        let removed = Vec::from_iter(gone.flat_map(|run| older.tree.faces(run)));
        let numbers = self.number_faces(older, kept, &removed);
        self.faces = older.faces.clone();
        self.terrains.extend_from_slice(&older.terrains[..older.faces.len().min(numbers.face_count)]);
        self.faces.paged.resize(numbers.face_count, Face::new([NO_VERTEX; 3], DVec3::AXES, 0.0));
        self.terrains.resize(numbers.face_count, TerrainId::new(0));

        let mut loose =
            Vec::from_iter(removed.iter().flat_map(|&face| older.face(face).sides).map(|it| it.origin));
        let mut capacity = older.vertices.len();
        for (tile, face) in fresh {
            capacity += 3;
            let beyond = face.sides().into_iter().filter_map(|side| ground.across(tile, side));
            let kept_beyond = beyond.filter(|(tile, _)| kept[tile.index()]);
            let edges = kept_beyond.filter_map(|(tile, side)| older.tree.side(tile, side));
            loose.extend(edges.flat_map(|edge| [edge, edge.next()]).map(|end| older.side(end).origin));
        }
        self.vertices.reserve_exact(capacity);
        self.vertices.extend_from_slice(&older.vertices);

        let last_faces = (numbers.face_count..older.faces.len()).map(FaceId::new);
        let moved = Vec::from_iter(last_faces.filter(|face| !numbers.is_removed[face.index()]));
        moved.iter().for_each(|&face| self.move_face(older, face, &numbers));
        for edge in moved.into_iter().chain(removed).flat_map(FaceId::sides) {
            let side = older.side(edge);
            let Some(twin) = (!side.is_border()).then(|| numbers.side(side.twin)).flatten() else { continue };
            let facing = self.side_mut(twin);
            match numbers.side(edge) {
                Some(edge) => facing.twin = edge,
                None => (facing.twin, facing.beyond_weight) = (HalfEdgeId::BORDER, f64::INFINITY),
            }
        }
        self.detach(older, loose, &numbers)
    }

    fn number_faces(&mut self, older: &Self, kept: &[bool], removed: &[FaceId]) -> Renumbering {
        let (face_count, mut is_removed) = (self.tree.face_count(), vec![false; older.faces.len()]);
        removed.iter().for_each(|face| is_removed[face.index()] = true);
        let mut freed = removed.to_vec();
        freed.sort();
        let mut free = freed.into_iter().chain((older.faces.len()..).map(FaceId::new));
        let mut numbers = Vec::with_capacity(face_count);
        for (run, &is_kept) in kept.iter().enumerate() {
            if is_kept {
                numbers.extend(older.tree.faces(run));
            } else {
                numbers.extend(free.by_ref().take(self.tree.faces(run).len()));
            }
        }
        let mut moved = vec![FaceId::new(0); older.faces.len().saturating_sub(face_count)];
        for (number, free) in numbers.iter_mut().filter(|it| it.index() >= face_count).zip(free) {
            (moved[number.index() - face_count], *number) = (free, free);
        }
        self.tree.numbers = numbers;
        Renumbering { is_removed, face_count, moved }
    }

    fn move_face(&mut self, older: &Self, face: FaceId, numbers: &Renumbering) {
        let to = numbers.moved[face.index() - numbers.face_count];
        (self.faces[to.index()], self.terrains[to.index()]) =
            (*older.face(face), older.terrains[face.index()]);
        for (old, new) in face.sides().into_iter().zip(to.sides()) {
            let vertex = older.side(old).origin;
            if older.vertex(vertex).first_edge == old {
                self.vertices[vertex.index()].first_edge = new;
            }
        }
    }

    /// Takes the `loose` vertices, which may be given several times, from the kept faces round them.
    fn detach(&mut self, older: &Self, mut loose: Vec<VertexId>, numbers: &Renumbering) -> Gaps {
        let (mut is_seen, mut corners) = (vec![false; older.vertices.len()], Vec::new());
        loose.retain(|vertex| !std::mem::replace(&mut is_seen[vertex.index()], true));
        loose.sort_unstable();
        for &vertex in &loose {
            let Vertex { position, part: older_part, .. } = *older.vertex(vertex);
            for edge in older.fan(vertex).filter_map(|edge| numbers.side(edge)) {
                self.side_mut(edge).origin = NO_VERTEX;
                corners.push(LooseCorner { edge, position, older_part });
            }
        }
        Gaps { vertices: loose, corners }
    }

    /// Drops the `unused` vertices, which must be in order, and moves the last ones into their places.
    pub(super) fn drop_vertices(&mut self, unused: &[VertexId]) {
        for &vertex in unused.iter().rev() {
            self.vertices.swap_remove(vertex.index());
        }
        let count = self.vertices.len();
        for &vertex in unused.iter().take_while(|vertex| vertex.index() < count) {
            self.assign_fan(self.vertex(vertex).first_edge, vertex);
        }
        self.vertices.shrink_to_fit();
    }

    pub(super) fn is_fragmented(&self) -> bool {
        let breaks = self.tree.numbers.array_windows().filter(|[a, b]| a.index() + 1 != b.index()).count();
        breaks > self.tree.runs.len() + self.faces.len() / LEAST_MEAN_SEQUENCE
    }

    /// Numbers an edited view's faces run by run, and its vertices to match.
    pub(super) fn defragment(&mut self) {
        let order =
            std::mem::replace(&mut self.tree.numbers, (0..self.faces.len()).map(FaceId::new).collect());
        let mut places = vec![FaceId::new(0); order.len()];
        (0..).zip(&order).for_each(|(place, face)| places[face.index()] = FaceId::new(place));
        let renumbered = |edge: HalfEdgeId| HalfEdgeId::new(places[edge.face().index()], edge.corner());
        let mut numbers = vec![NO_VERTEX; self.vertices.len()];
        let mut vertices = Vec::with_capacity(self.vertices.len());
        let mut faces = FaceList::default();
        for mut face in order.iter().map(|&face| *self.face(face)) {
            for side in &mut face.sides {
                let (vertex, number) = (self.vertex(side.origin), &mut numbers[side.origin.index()]);
                if *number == NO_VERTEX {
                    *number = VertexId::new(vertices.len());
                    vertices.push(Vertex { first_edge: renumbered(vertex.first_edge), ..*vertex });
                }
                side.origin = *number;
                if !side.is_border() {
                    side.twin = renumbered(side.twin);
                }
            }
            faces.push(face);
        }
        self.terrains = order.iter().map(|face| self.terrains[face.index()]).collect();
        (self.faces, self.vertices) = (faces, vertices);
    }
}
