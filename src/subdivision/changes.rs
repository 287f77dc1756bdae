//! What differs between two views, however many edits lie between them.

use rustc_hash::FxHashMap;

use super::{FaceId, HalfEdgeId, VertexId, View, place_key};

/// The differences between two views. A face is unchanged if the other view has one with the same corners and
/// weight.
#[derive(Debug)]
pub(crate) struct Changes {
    /// For each vertex of the newer view, the matching vertex of the older view, if it is a corner of an
    /// unchanged face.
    pub older_vertices: Vec<Option<VertexId>>,
    /// The newer view's faces that the older one lacks.
    pub added: Vec<FaceId>,
    /// The newer view's vertices on the tiles that the two do not share, in order. Only their fans can differ.
    pub rebuilt_vertices: Vec<VertexId>,
}

impl View {
    /// Compares this view with `older`. It works for any two views, and is quick if they share most of their
    /// tiles.
    pub fn changes_since(&self, older: &Self) -> Changes {
        let mut older_faces = vec![None; self.faces.len()];
        for run in (0..self.tree.runs.len()).filter(|&run| self.tree.shares(run, &older.tree)) {
            for (face, before) in self.tree.faces(run).zip(older.tree.faces(run)) {
                older_faces[face.index()] = Some(before);
            }
        }
        let older_edge =
            |edge: HalfEdgeId| Some(HalfEdgeId::new(older_faces[edge.face().index()]?, edge.corner()));
        let mut older_vertices = Vec::from_iter((0..self.vertices.len()).map(VertexId::new).map(|vertex| {
            let edge = older_edge(self.vertex(vertex).first_edge)
                .or_else(|| self.fan(vertex).find_map(older_edge))?;
            // Most vertices keep their numbers. Checking that first saves reading the faces, which are far larger.
            let is_same = older.vertices.get(vertex.index()).is_some_and(|old| old.first_edge == edge);
            Some(if is_same { vertex } else { older.side(edge).origin })
        }));
        let mut unmatched: FxHashMap<_, _> =
            older.faces_not_shared_with(self).map(|face| older.face_key(face)).collect();
        let (mut added, mut rebuilt_vertices) = (Vec::new(), Vec::new());
        for face in self.faces_not_shared_with(older) {
            let (key, origins) = self.face_key(face);
            rebuilt_vertices.extend(origins);
            match unmatched.remove(&key) {
                Some(before) => (0..3).for_each(|i| older_vertices[origins[i].index()] = Some(before[i])),
                None => added.push(face),
            }
        }
        rebuilt_vertices.sort_unstable();
        rebuilt_vertices.dedup();
        Changes { older_vertices, added, rebuilt_vertices }
    }

    fn faces_not_shared_with(&self, other: &Self) -> impl Iterator<Item = FaceId> {
        let runs = (0..self.tree.runs.len()).filter(|&run| !self.tree.shares(run, &other.tree));
        runs.flat_map(|run| self.tree.faces(run))
    }

    /// A hash key that is the same for equal faces, whichever corner comes first. Also returns the face's
    /// vertices in the order that the key uses.
    fn face_key(&self, face: FaceId) -> (([[u64; 3]; 3], u64), [VertexId; 3]) {
        let place = |vertex: VertexId| place_key(self.vertex(vertex).position);
        let mut origins = self.face(face).sides.map(|side| side.origin);
        origins.sort_unstable_by_key(|&vertex| place(vertex));
        ((origins.map(place), self.face(face).weight.to_bits()), origins)
    }
}
