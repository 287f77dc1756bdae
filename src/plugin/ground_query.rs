//! Local queries on a map for moving agents, in the core's coordinates: line tests, sliding and costs.

use bevy::math::{DVec2, DVec3};

use super::space::rounding;
use crate::WeightedMap;

#[derive(Clone, Copy)]
pub(crate) struct GroundQuery<'a>(pub(crate) &'a WeightedMap);

/// How much of a straight line can be walked.
pub(crate) enum Passable {
    Wholly { cost: f64 },
    AsFarAs(DVec3),
}

impl GroundQuery<'_> {
    pub(crate) fn try_line(self, from: DVec3, to: DVec3) -> Passable {
        // A vertical line, such as the riser of a step, covers no ground. The lines before and after it are
        // tested instead.
        if from.truncate().distance(to.truncate()) <= rounding(from.abs().max_element()) {
            return Passable::Wholly { cost: 0.0 };
        }
        match self.0.walk(from, to) {
            Ok(walk) if walk.is_blocked() => Passable::AsFarAs(walk.end()),
            Ok(walk) => Passable::Wholly { cost: walk.cost() },
            Err(_) => Passable::AsFarAs(from),
        }
    }

    /// The share of `step` that can be walked, and the mean cost of the ground on the way.
    pub(crate) fn probe(self, from: DVec3, step: DVec2) -> (f64, f64) {
        self.0.walk(from, from.truncate() + step).map_or((0.0, 0.0), |walk| {
            let share = walk.end().truncate().distance(from.truncate()) / step.length();
            (share.min(1.0), walk.cost() / walk.end().distance(from).max(f64::MIN_POSITIVE))
        })
    }

    /// Where `step` ends, sliding along walls; `None` if `from` is far from the ground. If `from` is just off
    /// the ground, the result moves back towards the ground by at most the length of `step`.
    pub(crate) fn slide(self, from: DVec3, step: DVec2) -> Option<DVec3> {
        let end = self.0.slide(from, from.truncate() + step).ok()?;
        let (moved, allowed) = (end.truncate().distance(from.truncate()), step.length());
        let tolerance = rounding(from.abs().max_element());
        if moved <= allowed + tolerance {
            return Some(end);
        }
        // Sliding round a corner can end up to twice the step's length away. The shortened move would cut the
        // corner, so it must slide too.
        let part_way = from.lerp(end, allowed / moved);
        if moved <= 2.0 * allowed + tolerance {
            self.0.slide(from, part_way.truncate()).ok()
        } else {
            Some(part_way)
        }
    }

    pub(crate) fn cost_at(self, point: DVec3) -> Option<f64> {
        self.0.terrain_at(point).map(|(_, cost)| cost)
    }
}
