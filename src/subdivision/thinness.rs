//! The three widths, as shares of a face's length, at which a face is too thin for some of the arithmetic.
//!
//! Each handles what the one before it cannot, so they must stay in this order.

/// Rays that leave an edge at a smaller sine than this differ only in their last few digits. In a face that is as
/// thin they land far apart, so the search parts them from their bundle.
pub(crate) const SKIMMING: f64 = 1e-3;
/// The rays along a thinner face, a needle, cannot be told apart, so the search also follows its edges.
pub(crate) const NEEDLE: f64 = 1e-4;
/// Along a face that is longer than this for its width, a ray's cosine rounds to nearly 1. Ground that is largely
/// made of such faces is refused.
pub(crate) const GREATEST_ASPECT: f64 = 1e6;

const _: () = assert!(SKIMMING > NEEDLE && NEEDLE > 1.0 / GREATEST_ASPECT);
