//! Requests for routes, and the points that they are made of.

use glam::{DVec2, DVec3};

use super::RouteError;

/// A point to look for on a map, with z up.
///
/// A point with two coordinates is on the topmost ground at that position. If the terrain itself was given in
/// two coordinates, a point's height is ignored.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct MapPoint {
    pub(super) plan: DVec2,
    pub(super) height: Option<f64>,
}

impl MapPoint {
    /// Where it is, seen from above.
    pub fn plan(&self) -> DVec2 {
        self.plan
    }

    /// Its z, if it was given one.
    pub fn height(&self) -> Option<f64> {
        self.height
    }

    /// The distance to `other` in three dimensions, or in x and y only if this point has no height.
    pub(super) fn distance_to(&self, other: DVec3) -> f64 {
        self.plan.extend(self.height.unwrap_or(other.z)).distance(other)
    }

    pub(super) fn is_finite(&self) -> bool {
        self.plan.is_finite() && self.height.is_none_or(f64::is_finite)
    }
}

impl From<DVec2> for MapPoint {
    fn from(point: DVec2) -> Self {
        Self { plan: point, height: None }
    }
}

impl From<DVec3> for MapPoint {
    fn from(point: DVec3) -> Self {
        Self { plan: point.truncate(), height: Some(point.z) }
    }
}

impl From<[f64; 2]> for MapPoint {
    fn from(point: [f64; 2]) -> Self {
        DVec2::from(point).into()
    }
}

impl From<[f64; 3]> for MapPoint {
    fn from(point: [f64; 3]) -> Self {
        DVec3::from(point).into()
    }
}

/// A start, one goal or several, and how exact the answer must be.
///
/// ```
/// use bevy_weighted_path::RouteRequest;
///
/// // To the cheaper of two exits, or as near to one as can be, within 1% of the least cost.
/// let request = RouteRequest::to_cheapest([1.0, 1.0], [[9.0, 0.0], [0.0, 9.0]]).with_partial(true).with_epsilon(0.01);
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct RouteRequest {
    pub(super) start: MapPoint,
    goals: Goals,
    pub(super) epsilon: f64,
    pub(super) snap_distance: Option<f64>,
    pub(super) allows_partial: bool,
}

/// A request's goals. One goal is stored inline, so that it needs no allocation.
#[derive(Clone, Debug, PartialEq)]
enum Goals {
    One(MapPoint),
    Several(Vec<MapPoint>),
}

impl RouteRequest {
    /// Asks for the cheapest route between two points.
    pub fn new(from: impl Into<MapPoint>, to: impl Into<MapPoint>) -> Self {
        Self::between(from.into(), Goals::One(to.into()))
    }

    /// Asks for the route to whichever goal is cheapest to reach. Goals off the map are passed over.
    pub fn to_cheapest(
        from: impl Into<MapPoint>,
        goals: impl IntoIterator<Item = impl Into<MapPoint>>,
    ) -> Self {
        Self::between(from.into(), Goals::Several(goals.into_iter().map(Into::into).collect()))
    }

    fn between(start: MapPoint, goals: Goals) -> Self {
        Self { start, goals, epsilon: 0.0, snap_distance: None, allows_partial: false }
    }

    /// Lets the search stop at a route that costs at most `1 + epsilon` times the least. The default is 0.
    #[must_use]
    pub fn with_epsilon(self, epsilon: f64) -> Self {
        Self { epsilon, ..self }
    }

    /// How far an end may be moved to put it on walkable ground; vertically, ten times as far.
    ///
    /// The default is 1% of the map's diagonal, which suits metres and pixels alike.
    #[must_use]
    pub fn with_snap_distance(self, distance: f64) -> Self {
        Self { snap_distance: Some(distance), ..self }
    }

    /// If no goal can be reached, or none is on the map, asks for a route to the reachable point that is
    /// nearest to a goal.
    #[must_use]
    pub fn with_partial(self, allows_partial: bool) -> Self {
        Self { allows_partial, ..self }
    }

    pub(crate) fn goals(&self) -> &[MapPoint] {
        match &self.goals {
            Goals::One(goal) => std::slice::from_ref(goal),
            Goals::Several(goals) => goals,
        }
    }

    /// How far it is to the nearest goal, seen from above.
    pub(super) fn span(&self) -> f64 {
        self.goals().iter().map(|goal| goal.plan.distance(self.start.plan)).fold(f64::INFINITY, f64::min)
    }

    pub(super) fn validate(&self) -> Result<(), RouteError> {
        validate_snap(self.snap_distance)?;
        if !(self.epsilon.is_finite() && self.epsilon >= 0.0) {
            Err(RouteError::InvalidEpsilon)
        } else if !(self.start.is_finite() && self.goals().iter().all(MapPoint::is_finite)) {
            Err(RouteError::NotFinite)
        } else if self.goals().is_empty() {
            Err(RouteError::NoGoal)
        } else {
            Ok(())
        }
    }
}

pub(super) fn validate_snap(distance: Option<f64>) -> Result<(), RouteError> {
    match distance {
        Some(distance) if distance.is_nan() || distance < 0.0 => Err(RouteError::InvalidSnapDistance),
        _ => Ok(()),
    }
}
