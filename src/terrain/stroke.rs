//! The outline of a line that has a width.

use std::f64::consts::PI;

use glam::DVec2;

/// The widest angle that one side of a rounded bend spans. It strays under 2% from the circle.
const ARC_STEP: f64 = PI / 8.0;

/// An outline whose winding number is nonzero exactly where the line covers. Bends are round, and ends are
/// cut square.
pub(crate) fn outline(points: &[DVec2], width: f64) -> Vec<DVec2> {
    let mut points = points.to_vec();
    points.dedup_by(|next, kept| (*next - *kept).try_normalize().is_none());
    if let [only] = points[..] {
        return vec![only; 3];
    }
    let mut ring = right_side(&points, width / 2.0);
    points.reverse();
    ring.extend(right_side(&points, width / 2.0));
    ring
}

fn right_side(points: &[DVec2], reach: f64) -> Vec<DVec2> {
    let offset = |leg: &[DVec2]| -(leg[1] - leg[0]).normalize().perp() * reach;
    let after_last = (points.first() == points.last()).then(|| &points[..2]);
    let mut side = Vec::new();
    for (index, leg) in points.windows(2).enumerate() {
        let (bend, before) = (leg[1], offset(leg));
        side.extend([leg[0] + before, bend + before]);
        let Some(after) = points.get(index + 1..index + 3).or(after_last).map(offset) else { break };
        let angle = before.perp_dot(after).atan2(before.dot(after));
        let angle = if angle == -PI { PI } else { angle };
        if angle < 0.0 {
            // On the inside of a bend, passing through the bend's own point keeps the winding correct however
            // short the segments are.
            side.push(bend);
        }
        let steps = (angle / ARC_STEP).ceil();
        let turned = |step: i32| DVec2::from_angle(angle * f64::from(step) / steps).rotate(before);
        side.extend((1..steps as i32).map(|step| bend + turned(step)));
        if index + 2 == points.len() {
            side.extend([bend + after, bend]);
        }
    }
    side
}
