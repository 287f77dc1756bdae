//! Local queries on a map for moving agents, in the core's coordinates: line tests, sliding and costs.

use bevy::math::{DVec2, DVec3};

use super::space::rounding;
use crate::WeightedMap;
use crate::subdivision::height_at;

#[derive(Clone, Copy)]
pub(crate) struct GroundQuery<'a>(pub(crate) &'a WeightedMap);

/// How much of a straight line can be walked.
pub(crate) enum Passable {
    Wholly { cost: f64 },
    AsFarAs(DVec3),
}

/// One face of a map. A line between two points over it meets no wall and no other cost, and so needs no raycast.
#[derive(Clone, Copy)]
pub(crate) struct GroundFace {
    corners: [DVec3; 3],
    pub(crate) cost: f64,
    /// Whether it is the real surface, and not one that voxels simplified.
    is_exact: bool,
}

impl GroundFace {
    pub(crate) fn holds(&self, point: DVec2) -> bool {
        let [a, b, c] = &self.corners;
        let (a, b, c) = (a.truncate() - point, b.truncate() - point, c.truncate() - point);
        a.perp_dot(b) > 0.0 && b.perp_dot(c) > 0.0 && c.perp_dot(a) > 0.0
    }

    /// The ground at a point that is over this face.
    pub(crate) fn ground_at(&self, point: DVec2) -> Option<DVec3> {
        (self.is_exact && self.holds(point)).then(|| Some(point.extend(height_at(self.corners, point)?)))?
    }
}

impl GroundQuery<'_> {
    pub(crate) fn face_under(self, point: DVec3) -> Option<GroundFace> {
        let (corners, cost) = self.0.face_at(point.into())?;
        let face = GroundFace { corners, cost, is_exact: self.0.height_error() == 0.0 };
        face.holds(point.truncate()).then_some(face)
    }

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

    pub(crate) fn is_blocked(self, from: DVec3, step: DVec2) -> bool {
        self.0.walk(from, from.truncate() + step).map_or(true, |walk| walk.is_blocked())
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

    /// The cost per unit length of a straight line, on average.
    pub(crate) fn mean_cost(self, from: DVec3, to: DVec3) -> Option<f64> {
        let middle = self.cost_at(from.midpoint(to))?;
        let Passable::Wholly { cost } = self.try_line(from, to) else { return Some(middle) };
        let mean = cost / from.distance(to);
        // On one terrain, give its own cost and not a rounded one.
        Some(if mean > 0.0 && (mean - middle).abs() > rounding(middle) { mean } else { middle })
    }

    /// The walkable ground that a point stands on or over, if it need not move sideways to be there.
    pub(crate) fn straight_under(self, point: DVec3) -> Option<DVec3> {
        self.0.nearest(point).filter(|&ground| self.is_same_place(ground, point.with_z(ground.z)))
    }

    /// The highest walkable ground that is straight above or below a point.
    pub(crate) fn top_at(self, point: DVec3) -> Option<DVec3> {
        self.0.nearest(point.truncate()).filter(|&ground| self.is_same_place(ground, point.with_z(ground.z)))
    }

    /// Whether two points differ by no more than the rounding of `f32`, and in height that of a draped path.
    pub(crate) fn is_same_place(self, a: DVec3, b: DVec3) -> bool {
        let tolerance = rounding(a.abs().max_element().max(1.0));
        a.truncate().distance(b.truncate()) <= tolerance
            && (a.z - b.z).abs() <= tolerance + self.0.height_error()
    }

    /// The nearest walkable point to one that an obstacle covers. `None` if there is no ground there at all,
    /// since the way would then be through the air.
    pub(crate) fn way_out(self, point: DVec3) -> Option<DVec3> {
        let mut faces = self.0.geometry().faces();
        faces
            .any(|face| height_at(face.corners(), point.truncate()).is_some())
            .then(|| self.0.nearest(point))?
    }

    pub(crate) fn cost_at(self, point: DVec3) -> Option<f64> {
        self.0.terrain_at(point).map(|(_, cost)| cost)
    }
}
