//! Working memory that outlives the thread or the answer that used it.
//!
//! A search needs a label for every vertex, so making memory afresh would take time on a huge map.

use std::ops::{Deref, DerefMut};
use std::sync::{Mutex, PoisonError};

/// Any more than this are freed.
const MOST_SPARE: usize = 16;

pub(crate) trait Reusable: Default + 'static {
    fn spares() -> &'static Mutex<Vec<Self>>;

    /// Takes what is worth keeping.
    fn salvage(&mut self) -> Self {
        std::mem::take(self)
    }
}

/// A spare value or a new one, which becomes spare when it is dropped.
pub(crate) struct Pooled<T: Reusable>(T);

impl<T: Reusable> Default for Pooled<T> {
    fn default() -> Self {
        Self(T::spares().lock().unwrap_or_else(PoisonError::into_inner).pop().unwrap_or_default())
    }
}

impl<T: Reusable> Drop for Pooled<T> {
    fn drop(&mut self) {
        let salvaged = self.0.salvage();
        let mut spares = T::spares().lock().unwrap_or_else(PoisonError::into_inner);
        if spares.len() < MOST_SPARE {
            spares.push(salvaged);
        }
    }
}

impl<T: Reusable> Deref for Pooled<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.0
    }
}

impl<T: Reusable> DerefMut for Pooled<T> {
    fn deref_mut(&mut self) -> &mut T {
        &mut self.0
    }
}
