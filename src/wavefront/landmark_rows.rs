//! The landmarks' costs at each vertex.

use std::ops::{Deref, DerefMut};
use std::sync::{Arc, Mutex, PoisonError};

use super::landmarks::Row;

/// Every edit rewrites all the rows, and getting new memory for them from the system takes longer than that. So the rows
/// of one edit leave their memory for those of a later one. It is freed when the landmarks are renewed.
#[derive(Clone, Debug)]
pub(super) struct Rows {
    rows: Vec<Row>,
    spare: Arc<Mutex<Vec<Row>>>,
}

impl Rows {
    pub fn zeros(count: usize) -> Self {
        Self { rows: vec![Row::ZERO; count], spare: Arc::default() }
    }

    /// The rows that take the place of these.
    pub fn followed_by(&self, items: impl ExactSizeIterator<Item = Row>) -> Self {
        let (mut rows, count) = (self.swap_spare(Vec::new()), items.len());
        if !(count..=2 * count).contains(&rows.capacity()) {
            // The room lets the next edit add some vertices.
            rows = Vec::with_capacity(count + count / 16);
        }
        rows.clear();
        rows.extend(items);
        Self { rows, spare: Arc::clone(&self.spare) }
    }

    fn swap_spare(&self, rows: Vec<Row>) -> Vec<Row> {
        std::mem::replace(&mut self.spare.lock().unwrap_or_else(PoisonError::into_inner), rows)
    }

    pub fn heap_bytes(&self) -> usize {
        let spare = self.spare.lock().unwrap_or_else(PoisonError::into_inner).capacity();
        (self.rows.capacity() + spare) * size_of::<Row>()
    }
}

impl Drop for Rows {
    fn drop(&mut self) {
        let rows = std::mem::take(&mut self.rows);
        self.swap_spare(rows);
    }
}

impl Deref for Rows {
    type Target = [Row];

    #[inline(always)]
    fn deref(&self) -> &[Row] {
        &self.rows
    }
}

impl DerefMut for Rows {
    fn deref_mut(&mut self) -> &mut [Row] {
        &mut self.rows
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn later_rows_take_the_memory_of_dropped_ones_unless_it_is_far_too_large() {
        let after = |rows: &Rows, count| rows.followed_by(std::iter::repeat_n(Row::ZERO, count));
        let first = Rows::zeros(100);
        let (memory, second) = (first.as_ptr(), after(&first, 100));
        drop(first);
        let third = after(&second, 90);
        assert_eq!((third.as_ptr(), third.len()), (memory, 90));
        drop(second);
        assert_eq!(after(&third, 10).heap_bytes(), 10 * size_of::<Row>());
    }
}
