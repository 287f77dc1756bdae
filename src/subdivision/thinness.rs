//! The three ratios of width to length at which a face becomes too thin for some of the search's arithmetic.
//!
//! Each threshold handles faces that are too thin for the one before it, so they must stay in this order.

/// Rays that leave an edge at a smaller sine than this differ only in their last few digits. In a face this
/// thin they land far apart, so the search splits them off from their bundle.
pub(crate) const SKIMMING: f64 = 1e-3;
/// The rays along a thinner face, a needle, cannot be told apart, so the search also follows its edges.
pub(crate) const NEEDLE: f64 = 1e-4;
/// In a face whose ratio of length to width exceeds this, a ray's cosine rounds to nearly 1. Ground that is
/// largely made of such faces is rejected.
pub(crate) const GREATEST_ASPECT: f64 = 1e6;

const _: () = assert!(SKIMMING > NEEDLE && NEEDLE > 1.0 / GREATEST_ASPECT);
