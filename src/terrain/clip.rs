//! Clips a polygon to a half-plane or a half-space (Sutherland-Hodgman clipping).

use std::ops::{Add, Mul, Sub};

use super::region::sides;

pub(super) trait Point:
    Copy + Add<Output = Self> + Sub<Output = Self> + Mul<f64, Output = Self>
{
}

impl<P: Copy + Add<Output = P> + Sub<Output = P> + Mul<f64, Output = P>> Point for P {}

/// Appends to `kept` the part of the polygon `ring` where the linear function `depth` is not negative. The
/// result may degenerate to a segment or a point.
pub(super) fn clip_into<P: Point>(ring: &[P], depth: impl Fn(P) -> f64, kept: &mut Vec<P>) {
    for [a, b] in sides(ring) {
        let (at_a, at_b) = (depth(a), depth(b));
        if at_a >= 0.0 {
            kept.push(a);
        }
        if at_a.min(at_b) < 0.0 && at_a.max(at_b) > 0.0 {
            // Measuring from the nearer end rounds less, and gives the faces on both sides of an edge the same point.
            let (near, far) = if (at_a.abs(), at_b) < (at_b.abs(), at_a) { (a, b) } else { (b, a) };
            kept.push(near + (far - near) * (at_a.abs().min(at_b.abs()) / (at_a - at_b).abs()));
        }
    }
}

/// Like [`clip_into`], but returns nothing if clipping leaves fewer than three corners. The ring need not be
/// convex: points on the kept side keep their winding numbers.
pub(super) fn clip<P: Point>(ring: Vec<P>, depth: impl Fn(P) -> f64) -> Vec<P> {
    if ring.iter().all(|&point| depth(point) >= 0.0) {
        return ring;
    }
    let mut kept = Vec::with_capacity(ring.len() + 1);
    clip_into(&ring, depth, &mut kept);
    if kept.len() < 3 { Vec::new() } else { kept }
}
