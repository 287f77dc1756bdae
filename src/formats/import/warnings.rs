//! What a reader has to tell the user about a file that it can still read.

use std::cell::RefCell;

use crate::formats::text::printable;

/// A file can earn a warning for each of its objects, so only this many are kept.
const MOST_WARNINGS: usize = 20;

#[derive(Default)]
pub(super) struct Warnings(RefCell<Vec<String>>);

impl Warnings {
    /// Adds a warning, unless it has been given already.
    pub fn add(&self, warning: impl AsRef<str>) {
        let (warning, mut list) = (printable(warning.as_ref()), self.0.borrow_mut());
        if list.len() <= MOST_WARNINGS && !list.contains(&warning) {
            let is_full = list.len() == MOST_WARNINGS;
            list.push(if is_full { "there are more warnings, which are not shown".into() } else { warning });
        }
    }

    pub fn into_list(self) -> Vec<String> {
        self.0.into_inner()
    }
}
