//! Prices a polyline by clipping it to every triangle, knowing nothing of how it was found.

use glam::DVec3;

use super::maps::Sample;

/// A line this near to a triangle is on it.
const SLACK: f64 = 1e-10;

/// Infinite if the line leaves the walkable ground.
pub fn price(sample: &Sample, points: &[DVec3]) -> f64 {
    points.windows(2).map(|ends| price_segment(sample, ends[0], ends[1])).sum()
}

fn price_segment(sample: &Sample, from: DVec3, to: DVec3) -> f64 {
    // Padded spans are used only where no exact span covers the line. Where the line runs almost along a
    // border, padding would extend a span far into its neighbour's.
    let spans = [0.0, SLACK].map(|padding| {
        let weighted = sample.triangles.iter().enumerate();
        weighted
            .filter_map(|(triangle, (_, weight))| {
                Some((clip(sample.corners(triangle), from, to, padding)?, *weight))
            })
            .collect::<Vec<_>>()
    });
    let mut cuts: Vec<f64> = spans.iter().flatten().flat_map(|(span, _)| *span).chain([0.0, 1.0]).collect();
    cuts.sort_by(f64::total_cmp);
    cuts.dedup();
    let pieces = cuts.windows(2).map(|piece| {
        let weight = spans.iter().find_map(|spans| {
            let covering = spans.iter().filter(|([first, last], _)| *first <= piece[0] && piece[1] <= *last);
            covering.map(|&(_, weight)| weight).reduce(f64::min)
        });
        (piece[1] - piece[0]) * weight.unwrap_or(f64::INFINITY)
    });
    pieces.sum::<f64>() * from.distance(to)
}

/// The stretch of a segment, from 0 to 1, that lies on a triangle.
fn clip([a, b, c]: [DVec3; 3], from: DVec3, to: DVec3, padding: f64) -> Option<[f64; 2]> {
    let normal = (b - a).cross(c - a).normalize();
    let sides = [(a, b), (b, c), (c, a)].map(|(p, q)| (p, normal.cross(q - p).normalize()));
    let mut span = [0.0f64, 1.0];
    for (point, inward) in sides.into_iter().chain([(a, normal), (a, -normal)]) {
        let depths = [from, to].map(|end| (end - point).dot(inward));
        if depths.iter().all(|depth| depth.abs() < SLACK) {
            continue;
        }
        let [first, last] = depths.map(|depth| depth + padding);
        match (first < 0.0, last < 0.0) {
            (true, true) => return None,
            (true, false) => span[0] = span[0].max(first / (first - last)),
            (false, true) => span[1] = span[1].min(first / (first - last)),
            (false, false) => {}
        }
    }
    (span[0] < span[1]).then_some(span)
}
