//! The outlines of solids, as seen from above.

use bevy::math::DVec2;
use i_overlay::core::fill_rule::FillRule;
use i_overlay::float::simplify::SimplifyShape;

/// The convex hull of `points`, anticlockwise. If that is thinner than about `width`, it is widened by as much.
pub(super) fn convex_outline(points: Vec<DVec2>, width: f64) -> Vec<DVec2> {
    let hull = convex_hull(points);
    let sides =
        || hull.iter().zip(hull.iter().cycle().skip(1)).map(|(&from, &to)| [from - hull[0], to - hull[0]]);
    let twice_area: f64 = sides().map(|[from, to]| from.perp_dot(to)).sum();
    let perimeter: f64 = sides().map(|[from, to]| from.distance(to)).sum();
    if twice_area > 0.5 * width * perimeter {
        return hull;
    }
    let offsets =
        [[1.0, 1.0], [-1.0, 1.0], [-1.0, -1.0], [1.0, -1.0]].map(|sign| 0.5 * width * DVec2::from(sign));
    convex_hull(hull.iter().flat_map(|&corner| offsets.map(|offset| corner + offset)).collect())
}

/// Andrew's monotone chain.
pub(super) fn convex_hull(mut points: Vec<DVec2>) -> Vec<DVec2> {
    points.sort_by(|a, b| a.x.total_cmp(&b.x).then(a.y.total_cmp(&b.y)));
    points.dedup();
    if points.len() < 3 {
        return points;
    }
    let mut hull = Vec::new();
    // The lower chain, and then the upper.
    for _ in 0..2 {
        let first = hull.len();
        for &point in &points {
            while matches!(hull[first..], [.., a, b] if DVec2::perp_dot(b - a, point - a) <= 0.0) {
                hull.pop();
            }
            hull.push(point);
        }
        hull.pop();
        points.reverse();
    }
    hull
}

/// The shapes that anticlockwise `outlines` cover together. Each is its outline, and then its holes.
pub(super) fn union(outlines: impl Iterator<Item = Vec<DVec2>>) -> Vec<Vec<Vec<DVec2>>> {
    let outlines = Vec::from_iter(outlines.map(|ring| Vec::from_iter(ring.iter().map(DVec2::to_array))));
    let to_ring = |ring: Vec<[f64; 2]>| ring.into_iter().map(DVec2::from).collect();
    let shapes = outlines.simplify_shape(FillRule::NonZero);
    shapes.into_iter().map(|rings| rings.into_iter().map(to_ring).collect()).collect()
}
