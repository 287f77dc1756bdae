//! Recognises a level that is one gentle heightfield. All of it is ground as it is, so it needs no plan.

use crate::terrain::hills::outline_overlaps;
use crate::terrain::overlay::turn;
use crate::terrain::soup::{Soup, Triangle};
use crate::terrain::topology::{ends, open_sides};

use super::rules::Limits;
use super::shells::SHEER;

/// A smaller level is quick to plan anyway.
const LEAST_FACES: usize = 256;
/// The plan merges faces that lie in one plane, which makes searches quicker. It is worth drawing if one face in
/// this many is parallel to the next but one.
const FACES_PER_PARALLEL: usize = 8;
/// Unit normals that are nearer than this are parallel.
const SAME_NORMAL: f64 = 1e-6;

/// `level` must be one connected component, with a consistent winding.
pub(super) fn is_plain_heightfield(level: &Soup, limits: Limits) -> bool {
    let points = |triangle: &Triangle| triangle.points(&level.positions);
    if level.triangles.len() < LEAST_FACES || !level.triangles.iter().all(|it| turn(points(it)) > 0.0) {
        return false;
    }
    let normals =
        Vec::from_iter(level.triangles.iter().map(points).map(|[a, b, c]| (b - a).cross(c - a).normalize()));
    let parallel = normals.array_windows().filter(|[a, _, b]| a.abs_diff_eq(*b, SAME_NORMAL)).count();
    FACES_PER_PARALLEL * parallel < normals.len()
        && normals.iter().all(|&normal| normal.truncate().length() < SHEER && limits.is_gentle(normal))
        && !outline_overlaps(
            &level.positions,
            open_sides(&level.triangles).into_iter().map(|it| ends(&level.triangles, it)),
        )
}
