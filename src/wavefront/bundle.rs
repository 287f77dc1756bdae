//! A bundle: every ray between two siblings.

use glam::DVec2;

use super::bend::{BendId, CrossingId, Via, fan_parameter};
use super::ray::{Ray, RigidTransform, seen_along};
use crate::subdivision::HalfEdgeId;

/// The rays between two siblings, about to enter the face of `edge`.
///
/// The rays never cross, so their position and direction are monotone in `u`. The siblings therefore bracket
/// the ray through any point between them.
#[derive(Clone, Copy, Debug)]
pub(super) struct Bundle {
    /// In order along the edge.
    pub siblings: [Ray; 2],
    /// Maps the frame of `bend` to the frame of `edge`.
    pub transform: RigidTransform,
    /// The weight that the rays have paid since `bend`. If it differs from the face's weight, the rays have
    /// not yet been refracted into the face.
    pub weight: f64,
    pub edge: HalfEdgeId,
    pub bend: BendId,
    /// The most recent edge crossing. It becomes the crossing of `edge` when the bundle enters the face.
    pub crossing: CrossingId,
    pub spread: Spread,
}

/// How the rays of a bundle lie, which decides how to aim them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Spread {
    /// Straight from a point source, which lies at the origin of the bundle's transform.
    Fan,
    /// From a point, by way of some refractions.
    Refracted,
    /// From a critical segment.
    Parallel,
}

impl Bundle {
    /// The `u` of the ray of a [`Spread::Fan`] that has `direction` here.
    pub fn fan_parameter(&self, direction: DVec2) -> f64 {
        fan_parameter(seen_along(self.transform.axis, direction))
    }

    /// The point where ray `u` meets the edge, as a step of a path.
    pub fn via(&self, u: f64, s: f64) -> Via {
        Via::Ray { bend: self.bend, crossing: self.crossing, u, s }
    }
}
