//! A list in pages, which its clones share until they write to them.

use std::ops::{Index, IndexMut};
use std::sync::Arc;

#[derive(Clone, Debug)]
pub(crate) struct Paged<T, const PAGE: usize = 1024> {
    /// The last is filled up with items that mean nothing.
    pages: Vec<Arc<[T; PAGE]>>,
    len: usize,
}

impl<T, const PAGE: usize> Default for Paged<T, PAGE> {
    fn default() -> Self {
        Self { pages: Vec::new(), len: 0 }
    }
}

impl<T: Copy, const PAGE: usize> Paged<T, PAGE> {
    pub fn len(&self) -> usize {
        self.len
    }

    pub fn iter(&self) -> impl Iterator<Item = &T> {
        self.pages.iter().flat_map(|page| page.iter()).take(self.len)
    }

    /// Sets an item, which may be the one just past the end.
    pub fn put(&mut self, index: usize, item: T) {
        self.len += usize::from(index == self.len);
        if index == self.pages.len() * PAGE {
            self.pages.push(Arc::new([item; PAGE]));
        } else {
            self[index] = item;
        }
    }

    pub fn resize(&mut self, len: usize, filler: T) {
        (self.len..len).for_each(|index| self.put(index, filler));
        self.pages.truncate(len.div_ceil(PAGE));
        self.len = len;
    }

    pub fn heap_bytes(&self) -> usize {
        self.pages.len() * size_of::<[T; PAGE]>()
    }
}

impl<T, const PAGE: usize> Index<usize> for Paged<T, PAGE> {
    type Output = T;

    #[inline(always)]
    fn index(&self, index: usize) -> &T {
        debug_assert!(index < self.len);
        &self.pages[index / PAGE][index % PAGE]
    }
}

impl<T: Copy, const PAGE: usize> IndexMut<usize> for Paged<T, PAGE> {
    #[inline(always)]
    fn index_mut(&mut self, index: usize) -> &mut T {
        debug_assert!(index < self.len);
        &mut Arc::make_mut(&mut self.pages[index / PAGE])[index % PAGE]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_clone_copies_only_the_pages_that_it_writes_to() {
        let mut list = Paged::<usize, 4>::default();
        (0..10).for_each(|index| list.put(index, index));
        let mut clone = list.clone();
        clone[5] = 50;
        clone.resize(6, 0);
        clone.resize(9, 7);
        assert!(list.iter().copied().eq(0..10));
        assert!(clone.iter().eq(&[0, 1, 2, 3, 4, 50, 7, 7, 7]));
        assert!(Arc::ptr_eq(&list.pages[0], &clone.pages[0]));
    }
}
