//! Cuts the ground that was found round a zone down to the zone's own rectangle.

use rustc_hash::FxHashMap;

use super::partition::Window;
use crate::subdivision::VertexId;
use crate::terrain::region::sides;
use crate::terrain::soup::{Soup, Triangle};

/// Vertices within `snap` of a side of the window move on to it. Every vertex on a side has its exact coordinate.
pub(super) fn clip(soup: &mut Soup, Window([min, max]): Window, snap: f64) {
    for axis in 0..2 {
        keep_side(soup, axis, min[axis], 1.0, snap);
        keep_side(soup, axis, max[axis], -1.0, snap);
    }
}

/// Keeps what lies beyond `limit` on one axis, in the direction of `sign`.
fn keep_side(soup: &mut Soup, axis: usize, limit: f64, sign: f64, snap: f64) {
    soup.positions
        .iter_mut()
        .filter(|point| (point[axis] - limit).abs() <= snap)
        .for_each(|it| it[axis] = limit);
    let mut crossings = FxHashMap::<[VertexId; 2], VertexId>::default();
    let mut polygon = Vec::new();
    for triangle in std::mem::take(&mut soup.triangles) {
        let depth = |soup: &Soup, vertex: VertexId| sign * (soup.positions[vertex.index()][axis] - limit);
        if triangle.corners.iter().all(|&corner| depth(soup, corner) <= 0.0) {
            continue;
        }
        polygon.clear();
        for [from, to] in sides(&triangle.corners) {
            polygon.extend((depth(soup, from) >= 0.0).then_some(from));
            if depth(soup, from) * depth(soup, to) < 0.0 {
                // Measuring from the lesser end gives the zone on the other side the same point.
                let ends = if sign * depth(soup, from) < 0.0 { [from, to] } else { [to, from] };
                polygon.push(*crossings.entry(ends).or_insert_with(|| {
                    let [low, high] = ends.map(|end| soup.positions[end.index()]);
                    let mut point = low + (high - low) * ((limit - low[axis]) / (high[axis] - low[axis]));
                    point[axis] = limit;
                    soup.add_vertex(point)
                }));
            }
        }
        let pieces =
            polygon[1..].array_windows().map(|&[b, c]| Triangle { corners: [polygon[0], b, c], ..triangle });
        soup.triangles.extend(pieces);
    }
}
