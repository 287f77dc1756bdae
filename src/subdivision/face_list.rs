//! A view's faces. Those of editable ground are in pages, which the views before and after an edit share.

use std::ops::{Index, IndexMut};

use super::Face;
use crate::paged::Paged;

#[derive(Clone, Debug, Default)]
pub(crate) struct FaceList {
    /// The faces, unless they are in pages. Its bounds check is also the test for which, so fixed ground pays for no
    /// other.
    flat: Vec<Face>,
    pub(super) paged: Paged<Face, 256>,
}

impl FaceList {
    /// An empty list, in one block of memory with room for `capacity` faces.
    pub fn flat(capacity: usize) -> Self {
        Self { flat: Vec::with_capacity(capacity), ..Self::default() }
    }

    pub fn len(&self) -> usize {
        self.flat.len() + self.paged.len()
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    pub fn iter(&self) -> impl Iterator<Item = &Face> {
        self.flat.iter().chain(self.paged.iter())
    }

    /// Adds a face. It goes into a page unless the list was made [`flat`](Self::flat).
    pub fn push(&mut self, face: Face) {
        if self.flat.capacity() > 0 { self.flat.push(face) } else { self.paged.put(self.paged.len(), face) }
    }

    pub fn heap_bytes(&self) -> usize {
        size_of_val(&self.flat[..]) + self.paged.heap_bytes()
    }
}

impl Index<usize> for FaceList {
    type Output = Face;

    #[inline(always)]
    fn index(&self, index: usize) -> &Face {
        match self.flat.get(index) {
            Some(face) => face,
            None => &self.paged[index],
        }
    }
}

impl IndexMut<usize> for FaceList {
    #[inline(always)]
    fn index_mut(&mut self, index: usize) -> &mut Face {
        match self.flat.get_mut(index) {
            Some(face) => face,
            None => &mut self.paged[index],
        }
    }
}
