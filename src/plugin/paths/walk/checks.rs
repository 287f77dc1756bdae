//! Checks a walk against a map that is newer than its route.

use super::{LegKind, LinkProgress, Walk};
use crate::plugin::Subdivision;
use crate::plugin::ground_query::Passable;
use crate::plugin::maps::{Change, Validity};
use crate::plugin::space::rounding;

/// A leg counts as more costly only if its cost has risen by more than this fraction, which is above any
/// rounding.
const COST_TOLERANCE: f64 = 1e-6;

impl Walk {
    /// Marks the legs ahead that `change` may affect. Returns whether any leg ahead now needs a check.
    pub(crate) fn note_change(&mut self, change: &Change) -> bool {
        let mut is_touched = false;
        for leg in self.legs[self.cursor.leg..].iter_mut().filter(|leg| !leg.is_approach()) {
            let validity =
                if leg.link().is_some() { change.links } else { change.validity_of(leg.from, leg.to) };
            leg.validity = leg.validity.max(validity);
            is_touched |= leg.validity != Validity::Valid;
        }
        is_touched
    }

    /// Checks every leg that a new map may have changed, and returns how many there were.
    pub(crate) fn check_all(&mut self, map: &Subdivision) -> usize {
        self.check(map, Validity::MaybeCostlier, usize::MAX)
    }

    /// Checks that the legs up to `last` can still be walked. Returns false if the walk had to be cut short.
    pub(crate) fn check_blocked(&mut self, map: &Subdivision, last: usize) -> bool {
        let before = (self.legs.len(), self.end());
        self.check(map, Validity::MaybeBlocked, last);
        before == (self.legs.len(), self.end())
    }

    fn check(&mut self, map: &Subdivision, least: Validity, last: usize) -> usize {
        let (mut index, mut checked) = (self.cursor.leg, 0);
        while index <= last && index < self.legs.len() {
            if self.legs[index].validity >= least {
                self.legs[index].validity = Validity::Valid;
                self.check_leg(map, index);
                checked += 1;
            }
            index += 1;
        }
        checked
    }

    fn check_leg(&mut self, map: &Subdivision, index: usize) {
        let (leg, is_current) = (&self.legs[index], index == self.cursor.leg);
        if let LegKind::Link(link) = &leg.kind {
            let cost = map.cost_of_link(link);
            self.needs_replan |= cost.is_none_or(|cost| cost > link.link.cost());
            if cost.is_none() && !(is_current && self.is_committed()) {
                self.legs[index] = super::Leg::new([leg.from; 2], 1.0, LegKind::Approach);
                self.cut_before(index + 1);
                if is_current {
                    self.link_progress = LinkProgress::None;
                }
            }
            return;
        }
        let from = if is_current { leg.nearest(self.cursor.position).0 } else { leg.from };
        let tolerance = rounding(from.abs().max_element());
        match map.ground_query().try_line(from, leg.to) {
            Passable::Wholly { cost } => {
                self.needs_replan |=
                    cost > leg.cost * (from.distance(leg.to) * (1.0 + COST_TOLERANCE) + tolerance);
            }
            Passable::AsFarAs(wall) => {
                // Stop far enough from the wall that rounding to `f32` cannot put the agent inside it.
                self.legs[index].to = wall.move_towards(from, 4.0 * tolerance);
                self.cut_before(index + 1);
            }
        }
    }
}
