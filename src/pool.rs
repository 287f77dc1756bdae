//! Global pools of working memory, which is reused after the thread or the result that held it is gone.
//!
//! A search needs a label for every vertex, so allocating new memory each time would be slow on a huge map.

use std::ops::{Deref, DerefMut};
use std::sync::{Mutex, PoisonError};

/// The most values that a pool keeps. A value that is returned to a full pool is freed.
const MOST_POOLED: usize = 16;

/// A type that has a global pool of unused values.
pub(crate) trait Reusable: Default + 'static {
    fn pool() -> &'static Mutex<Vec<Self>>;

    /// Moves out the part of this value that should go back to the pool. By default, that is all of it.
    fn take_reusable(&mut self) -> Self {
        std::mem::take(self)
    }
}

/// A value taken from its pool, or a new one if the pool is empty. Dropping it returns it to the pool.
pub(crate) struct Pooled<T: Reusable>(T);

impl<T: Reusable> Default for Pooled<T> {
    fn default() -> Self {
        Self(T::pool().lock().unwrap_or_else(PoisonError::into_inner).pop().unwrap_or_default())
    }
}

impl<T: Reusable> Drop for Pooled<T> {
    fn drop(&mut self) {
        let reusable = self.0.take_reusable();
        let mut pool = T::pool().lock().unwrap_or_else(PoisonError::into_inner);
        if pool.len() < MOST_POOLED {
            pool.push(reusable);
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
