//! Labels each vertex with its connected part. Pinches are already split, so faces that share a vertex are
//! connected.

use super::reuse::LooseCorner;
use super::{FaceId, PartId, View};
use crate::disjoint_sets::DisjointSets;

/// The parts of an older view, and where an edit met them.
pub(super) struct EditedParts<'a> {
    pub older_count: usize,
    /// The older parts that lost a vertex.
    pub shrunk: Vec<PartId>,
    pub loose_corners: &'a [LooseCorner],
    pub fresh_faces: Vec<FaceId>,
}

impl View {
    pub(super) fn find_parts(&mut self) {
        let mut sets = self.joined_by((0..self.faces.len()).map(FaceId::new));
        self.part_count = 0;
        for index in 0..self.vertices.len() {
            let first = sets.root(index);
            self.vertices[index].part =
                if first == index { self.new_part() } else { self.vertices[first].part };
        }
    }

    /// Finds the parts from the faces near an edit alone, if those show that it has split none.
    ///
    /// An older path that crossed the edit entered and left it at loose corners. So a part is still whole if all
    /// its loose corners are connected.
    pub(super) fn update_parts(&mut self, edit: EditedParts) {
        let mut near = edit.fresh_faces;
        near.extend(edit.loose_corners.iter().map(|corner| corner.edge.face()));
        let mut sets = self.joined_by(near.iter().copied());
        let mut roots = vec![None; edit.older_count];
        for corner in edit.loose_corners {
            let root = sets.root(self.side(corner.edge).origin.index());
            if *roots[corner.older_part.index()].get_or_insert(root) != root {
                return self.find_parts();
            }
        }
        let mut is_untouched = vec![true; edit.older_count];
        edit.shrunk.iter().for_each(|part| is_untouched[part.index()] = false);

        let mut by_root = vec![None; self.vertices.len()];
        let parts =
            Vec::from_iter(roots.into_iter().zip(is_untouched).map(|(root, is_untouched)| match root {
                Some(root) => Some(*by_root[root].get_or_insert_with(|| self.new_part())),
                None => is_untouched.then(|| self.new_part()),
            }));
        if (0..).zip(&parts).any(|(old, new)| new.is_some_and(|new| new.index() != old)) {
            for vertex in &mut self.vertices {
                vertex.part = parts[vertex.part.index()].unwrap_or(vertex.part);
            }
        }
        for face in near {
            let corners = self.face(face).sides.map(|side| side.origin.index());
            let part = *by_root[sets.root(corners[0])].get_or_insert_with(|| self.new_part());
            corners.into_iter().for_each(|corner| self.vertices[corner].part = part);
        }
    }

    /// The sets of vertices that some faces connect.
    fn joined_by(&self, faces: impl Iterator<Item = FaceId>) -> DisjointSets {
        let mut sets = DisjointSets::new(self.vertices.len());
        for face in faces {
            let [a, b, c] = &self.face(face).sides;
            sets.join(a.origin.index(), b.origin.index());
            sets.join(a.origin.index(), c.origin.index());
        }
        sets
    }

    fn new_part(&mut self) -> PartId {
        self.part_count += 1;
        PartId::new(self.part_count - 1)
    }
}
