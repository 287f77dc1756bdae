//! Clips a segment to a convex region.

/// The shares of a segment between which none of some linear functions is negative, given their values at its
/// start and its end.
#[inline]
pub(crate) fn stretch_where(
    at_start: impl IntoIterator<Item = f64>,
    at_end: impl IntoIterator<Item = f64>,
) -> Option<[f64; 2]> {
    let (mut start, mut end) = (0.0f64, 1.0f64);
    for (first, last) in at_start.into_iter().zip(at_end) {
        match (first < 0.0, last < 0.0) {
            (true, true) => return None,
            (true, false) => start = start.max(first / (first - last)),
            (false, true) => end = end.min(first / (first - last)),
            (false, false) => {}
        }
    }
    (start <= end).then_some([start, end])
}
