//! One straight piece of a walk.

use std::sync::Arc;

use bevy::math::DVec3;

use crate::plugin::maps::{MapLink, Validity};

#[derive(Clone)]
pub(crate) struct Leg {
    pub(crate) from: DVec3,
    pub(crate) to: DVec3,
    /// Per unit length, and above zero.
    pub(crate) cost: f64,
    pub(super) way: Way,
    /// What a newer map may have done to it.
    pub(super) validity: Validity,
}

#[derive(Clone)]
pub(super) enum Way {
    /// From where the agent stood to the route's snapped start.
    Approach,
    Ground,
    Link(Arc<MapLink>),
}

impl Leg {
    pub(super) fn new([from, to]: [DVec3; 2], cost: f64, way: Way) -> Self {
        Self { from, to, cost, way, validity: Validity::Valid }
    }

    pub(crate) fn link(&self) -> Option<&MapLink> {
        match &self.way {
            Way::Link(link) => Some(link),
            Way::Approach | Way::Ground => None,
        }
    }

    pub(crate) fn is_approach(&self) -> bool {
        matches!(self.way, Way::Approach)
    }

    pub(super) fn length(&self) -> f64 {
        self.from.distance(self.to)
    }

    pub(super) fn is_upright(&self) -> bool {
        let along = self.to - self.from;
        along.truncate().length_squared() < 1e-6 * along.length_squared()
    }

    /// How sharply `next` turns from this leg as seen from above, from 0 for not at all to 2 for right round.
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
        // Height is left out, since a physics body rests at its own; but up a ladder there is little else.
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
