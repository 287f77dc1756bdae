//! Refuses ground that is too thin for the search's arithmetic.

use super::TerrainError;
use super::soup::Soup;
use crate::subdivision::GREATEST_ASPECT;

/// The greatest share of the ground's area that may be in needles. Valid ground has a few slivers, which must
/// not fail the build. Even long, narrow ground has a far smaller share than this.
const GREATEST_SHARE: f64 = 0.1;

/// Fails if needles cover much of the ground, as when one stray vertex is very far from the rest.
pub(super) fn check(soup: &Soup) -> Result<(), TerrainError> {
    let (mut all, mut in_needles) = (0.0, 0.0);
    let mut largest = (0.0, Ok(()));
    for triangle in &soup.triangles {
        let [a, b, c] = triangle.points(&soup.positions);
        let length = a.distance_squared(b).max(b.distance_squared(c)).max(c.distance_squared(a)).sqrt();
        let size = (b - a).cross(c - a).length();
        all += size;
        if length * length > GREATEST_ASPECT * size {
            in_needles += size;
            if size > largest.0 {
                largest = (size, Err(TerrainError::Needles { length, width: size / length }));
            }
        }
    }
    if in_needles > GREATEST_SHARE * all { largest.1 } else { Ok(()) }
}
