//! One straight piece of a walk.

use std::sync::Arc;

use bevy::math::DVec3;

use crate::plugin::maps::{MapLink, Validity};

/// A leg counts as vertical, with no reliable heading, if the squared sine of its tilt is below this.
const VERTICAL_SINE_SQUARED: f64 = 1e-6;

#[derive(Clone)]
pub(crate) struct Leg {
    pub(crate) from: DVec3,
    pub(crate) to: DVec3,
    /// The cost per unit length, which is above zero.
    pub(crate) cost: f64,
    pub(super) kind: LegKind,
    /// Whether a newer map may have blocked this leg or made it more costly.
    pub(super) validity: Validity,
}

#[derive(Clone)]
pub(super) enum LegKind {
    /// From where the agent stood to the route's snapped start.
    Approach,
    Ground,
    Link(Arc<MapLink>),
}

impl Leg {
    pub(super) fn new([from, to]: [DVec3; 2], cost: f64, kind: LegKind) -> Self {
        Self { from, to, cost, kind, validity: Validity::Valid }
    }

    pub(crate) fn link(&self) -> Option<&MapLink> {
        match &self.kind {
            LegKind::Link(link) => Some(link),
            LegKind::Approach | LegKind::Ground => None,
        }
    }

    pub(crate) fn is_approach(&self) -> bool {
        matches!(self.kind, LegKind::Approach)
    }

    pub(super) fn length(&self) -> f64 {
        self.from.distance(self.to)
    }

    pub(super) fn is_upright(&self) -> bool {
        let along = self.to - self.from;
        along.truncate().length_squared() < VERTICAL_SINE_SQUARED * along.length_squared()
    }

    /// How sharply `next` turns from this leg as seen from above, from 0 for straight on to 2 for a U-turn.
    pub(super) fn turn_to(&self, next: &Self) -> f64 {
        let [before, after] = [self, next].map(|leg| (leg.to - leg.from).truncate().normalize_or_zero());
        if self.is_approach() || self.is_upright() || next.is_upright() {
            0.0
        } else {
            before.distance(after)
        }
    }

    /// The point of the leg that `body` is beside or over, and how far along that is, from 0 to 1.
    pub(super) fn nearest(&self, body: DVec3) -> (DVec3, f64) {
        // Height is ignored, since a physics body may rest above or below the path. Vertical legs and links
        // are the exception, as they may have no horizontal extent.
        let along = self.to - self.from;
        let axis = if self.is_upright() || self.link().is_some() { along } else { along.with_z(0.0) };
        let fraction = (body - self.from).dot(axis) / axis.length_squared();
        let fraction = if fraction.is_nan() { 1.0 } else { fraction.clamp(0.0, 1.0) };
        (self.from.lerp(self.to, fraction), fraction)
    }

    pub(super) fn distance(&self, body: DVec3) -> f64 {
        (self.nearest(body).0 - body).truncate().length()
    }
}
