//! Straight moves over the ground: how far they get, what they cost, and sliding on along a wall.

use glam::{DMat3, DVec3};

use super::raycast::Raycast;
use super::{MapPoint, RouteError, WeightedMap};
use crate::subdivision::{FaceId, Located, View};

/// The rounding error of `f32`, as a fraction of the size of the coordinates. A corner within this error of
/// the line counts as on it.
const F32_ROUNDING: f64 = 2.5e-7;
/// Caps the line's tolerance, as a fraction of the map's diagonal, so it stays small far from the origin.
const GREATEST_TOLERANCE: f64 = 1e-6;
/// Caps the line's length, in map diagonals, so that a very distant goal cannot cause an overflow.
const LONGEST_WALK: f64 = 1e6;
/// On a planet, a walk is straight as seen from above only if the normals at both ends have more z than this,
/// in magnitude. Otherwise it is straight as seen along the average of those normals.
const LEAST_NORMAL_Z: f64 = 0.2;
/// A walk has reached the goal's floor if its end is within this multiple of the distance by which the goal
/// was snapped to the ground.
const SAME_FLOOR: f64 = 10.0;

/// How far a straight walk got.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Walk {
    end: DVec3,
    cost: f64,
    is_blocked: bool,
}

impl Walk {
    /// The goal, on the ground; or the point where the walk was blocked.
    pub fn end(&self) -> DVec3 {
        self.end
    }

    /// The cost as far as the [end](Self::end).
    pub fn cost(&self) -> f64 {
        self.cost
    }

    /// Whether it met a wall or the map's edge, or came to another floor than the goal's.
    pub fn is_blocked(&self) -> bool {
        self.is_blocked
    }
}

impl WeightedMap {
    /// Walks straight towards `to`, as seen from above. It may touch walls, and takes no links.
    ///
    /// # Errors
    ///
    /// If the start is off the map, or a coordinate is not finite.
    pub fn walk(&self, from: impl Into<MapPoint>, to: impl Into<MapPoint>) -> Result<Walk, RouteError> {
        self.walk_within([from.into(), to.into()], None)
    }

    pub(crate) fn walk_within(
        &self,
        [from, to]: [MapPoint; 2],
        snap: Option<f64>,
    ) -> Result<Walk, RouteError> {
        let (raycast, goal) = self.raycast([from, to], snap)?;
        let is_on_ground = |goal: &Located| {
            self.view.detail().is_none() && to.distance_to(goal.position) <= raycast.tolerance
        };
        if let Some(walk) =
            goal.filter(is_on_ground).and_then(|goal| within_one_face(&self.view, raycast.start, goal))
        {
            return Ok(walk);
        }
        let (end, cost, is_clear) = match self.view.detail() {
            Some(detail) => raycast.follow(|ends| detail.draped_length(ends, self.view.metric())),
            None => raycast.follow(|[from, to]| self.view.priced_length(from, to)),
        };
        let end = self.view.draped(self.view.position(end));
        let is_on_other_floor = goal.map(|goal| self.view.draped(goal.position)).is_some_and(|goal| {
            let slack = self.view.detail().map_or(0.0, |detail| detail.reach);
            end.distance(goal) > SAME_FLOOR * (to.distance_to(goal) + raycast.tolerance) + slack
        });
        Ok(Walk { end, cost, is_blocked: !is_clear || is_on_other_floor })
    }

    /// Where a move towards `to` ends, if it slides along any wall that it meets for as long as that brings it nearer.
    ///
    /// # Errors
    ///
    /// If the start is off the map, or a coordinate is not finite.
    pub fn slide(&self, from: impl Into<MapPoint>, to: impl Into<MapPoint>) -> Result<DVec3, RouteError> {
        self.slide_within([from.into(), to.into()], None)
    }

    pub(crate) fn slide_within(&self, ends: [MapPoint; 2], snap: Option<f64>) -> Result<DVec3, RouteError> {
        let (raycast, _) = self.raycast(ends, snap)?;
        let (end, _, is_clear) = raycast.follow(|_| 0.0);
        Ok(self.view.draped(self.view.position(if is_clear { end } else { raycast.slide_from(end) })))
    }

    /// The line from `from` towards `to`. Also returns `to` snapped to the ground, if it has a height and the
    /// map is not flat.
    fn raycast(
        &self,
        [from, to]: [MapPoint; 2],
        snap: Option<f64>,
    ) -> Result<(Raycast<'_>, Option<Located>), RouteError> {
        if !(from.is_finite() && to.is_finite()) {
            return Err(RouteError::NotFinite);
        }
        let view = &*self.view;
        let start = self.locate(from, snap).ok_or(RouteError::StartOffMap)?;
        let goal = to.height.filter(|_| !view.is_flat()).and_then(|_| self.locate(to, snap));
        let given = to.plan.extend(to.height.unwrap_or(start.position.z));
        let [here, there] =
            [start, goal.unwrap_or(start)].map(|end| normal_across(view, end, given - start.position));
        let is_gentle = here.z * there.z > 0.0 && here.z.abs().min(there.z.abs()) > LEAST_NORMAL_Z;
        let is_terrain = is_gentle
            || (here.z.min(there.z) > F32_ROUNDING
                && !self.derived.has_underside.get_or_init(|| has_underside(view)));
        let (up, target) = if is_terrain {
            (DVec3::Z * here.z.signum(), given)
        } else {
            ((here + there).normalize_or(here), goal.map_or(given, |goal| goal.position))
        };
        let offset = (target - start.position).reject_from_normalized(up);
        // Scale down before normalizing, so that a very distant goal does not overflow.
        let ahead = (offset / offset.abs().max_element()).normalize_or(up.any_orthonormal_vector());
        let length = offset.dot(ahead).min(LONGEST_WALK * view.diagonal());
        let magnitude = start.position.abs().max_element() + length.min(view.diagonal());
        let axes = DMat3::from_cols(ahead, up.cross(ahead), DVec3::ZERO).transpose();
        Ok((
            Raycast {
                view,
                start,
                axes,
                length,
                tolerance: (F32_ROUNDING * magnitude).min(GREATEST_TOLERANCE * view.diagonal()),
            },
            goal,
        ))
    }
}

/// The walk between two points, if they share a face. This skips the raycast, which on folded ground could
/// also cross other faces that lie on the same line.
fn within_one_face(view: &View, start: Located, goal: Located) -> Option<Walk> {
    let mut weight = f64::INFINITY;
    view.for_each_touching(start.location, |from| {
        view.for_each_touching(goal.location, |to| {
            if from.face == to.face {
                weight = weight.min(view.face(to.face).weight);
            }
        });
    });
    let cost = weight * view.priced_length(start.position, goal.position);
    weight.is_finite().then_some(Walk { end: goal.position, cost, is_blocked: false })
}

/// Whether some ground faces down, as on a planet.
fn has_underside(view: &View) -> bool {
    (0..view.faces.len()).any(|face| view.normal(FaceId::new(face)).z < -F32_ROUNDING)
}

/// The normal of the face, of those that touch `at`, whose plane is most nearly parallel to `heading`.
fn normal_across(view: &View, at: Located, heading: DVec3) -> DVec3 {
    let mut best: Option<DVec3> = None;
    view.for_each_touching(at.location, |point| {
        let normal = view.normal(point.face);
        if best.is_none_or(|best| normal.dot(heading).abs() < best.dot(heading).abs()) {
            best = Some(normal);
        }
    });
    best.unwrap_or(DVec3::Z)
}
