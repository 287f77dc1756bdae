//! Rays, and the rigid transforms between the frames of edges.

use glam::DVec2;

use super::{greater, within};

/// A ray where it meets an edge, in that edge's frame.
#[derive(Clone, Copy, Debug)]
pub(super) struct Ray {
    /// The parameter that identifies this ray among the rays of its source.
    pub u: f64,
    /// The distance along the edge, from the edge's origin.
    pub s: f64,
    /// A unit vector: along the edge, and across it into the face.
    pub direction: DVec2,
    pub cost: f64,
}

impl Ray {
    pub fn position(&self) -> DVec2 {
        DVec2::new(self.s, 0.0)
    }

    /// How far `point` lies to the left of this ray.
    pub fn miss(&self, point: DVec2) -> f64 {
        self.direction.perp_dot(point - self.position())
    }

    /// Extends the ray to an edge of length `len`. `transform` maps the ray's frame to that edge's frame.
    #[inline(always)]
    pub fn advance(&self, transform: &RigidTransform, len: f64, weight: f64) -> Self {
        let from = transform.origin + transform.axis * self.s;
        let direction = transform.direction(self.direction);
        let mut travel = -from.y / direction.y;
        let mut s = from.x + travel * direction.x;
        if !(direction.y > GRAZING && s >= 0.0 && s <= len) {
            // The landing point of a grazing ray is unreliable, so clamp it to the edge and charge for the
            // straight line to that point. `abs` keeps the ray going forward if rounding has turned it away
            // from the edge.
            s = within(from.x + travel.abs() * direction.x, 0.0, len);
            travel = from.distance(DVec2::new(s, 0.0));
        }
        Self { u: self.u, s, direction, cost: self.cost + weight * travel }
    }

    /// Snell's law; `ratio` is the weight before the edge over the weight after it.
    #[inline(always)]
    pub fn refracted(self, ratio: f64) -> Self {
        Self { direction: heading(within(self.direction.x * ratio, -1.0, 1.0)), ..self }
    }
}

/// A ray that crosses an edge at a smaller sine than this runs along it.
pub(super) const GRAZING: f64 = 1e-9;
/// When a ray meets an edge at a smaller sine than this, rounding in `u` moves its landing point a long way.
pub(super) const SHALLOW: f64 = 1e-3;

/// The unit vector into a face that has the given component along the edge.
#[inline(always)]
pub(super) fn heading(along: f64) -> DVec2 {
    DVec2::new(along, greater((1.0 - along) * (1.0 + along), 0.0).sqrt())
}

/// `vector` in a frame whose x axis is the unit vector `axis`.
#[inline(always)]
pub(super) fn seen_along(axis: DVec2, vector: DVec2) -> DVec2 {
    DVec2::new(axis.dot(vector), axis.perp_dot(vector))
}

/// A 2D rotation and translation from one frame to another. `origin` and `axis` are the first frame's origin
/// and x axis, expressed in the second frame.
#[derive(Clone, Copy, Debug)]
pub(super) struct RigidTransform {
    pub origin: DVec2,
    pub axis: DVec2,
}

impl RigidTransform {
    pub const IDENTITY: Self = Self { origin: DVec2::ZERO, axis: DVec2::X };

    /// The transform into the frame that starts at `origin` and runs along the unit vector `axis`.
    #[inline(always)]
    pub fn into_frame(origin: DVec2, axis: DVec2) -> Self {
        Self { origin: seen_along(axis, -origin), axis: DVec2::new(axis.x, -axis.y) }
    }

    #[inline(always)]
    pub fn direction(&self, direction: DVec2) -> DVec2 {
        self.axis.rotate(direction)
    }

    #[inline(always)]
    pub fn point(&self, point: DVec2) -> DVec2 {
        self.origin + self.direction(point)
    }

    #[inline(always)]
    pub fn point_back(&self, point: DVec2) -> DVec2 {
        seen_along(self.axis, point - self.origin)
    }

    #[inline(always)]
    pub fn then(&self, next: &Self) -> Self {
        Self { origin: next.point(self.origin), axis: next.direction(self.axis) }
    }
}
