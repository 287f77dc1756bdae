//! Finds the walkable point nearest to a given one.

use glam::{DVec2, DVec3};

use super::ground_under::GroundBelow;
use super::{FaceId, FacePoint, HalfEdgeId, VertexId, View};

/// A point whose barycentric coordinate for a corner is below this counts as on the opposite side. From a
/// point that near a side, the rays that graze the side could not be told apart.
const ON_EDGE: f64 = 1e-9;
/// Agents stand well above the ground, so a point may snap from this many times as far vertically.
const VERTICAL_REACH: f64 = 10.0;
/// The scale of vertical distances for a query that has no height. It is just enough to pick the topmost
/// floor.
const FROM_ABOVE: f64 = 1e-9;

/// The rounding error of a computed position, as a fraction of the map's largest coordinate.
const COORDINATE_ROUNDING: f64 = 8.0 * f64::EPSILON;

/// Where a point lies. Decided once, so that nothing later repeats a tolerance test.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Location {
    Vertex(VertexId),
    /// `0 < t < 1`, along `edge`.
    Edge {
        edge: HalfEdgeId,
        t: f64,
    },
    Face(FacePoint),
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Located {
    pub location: Location,
    pub position: DVec3,
}

/// How far a point may be moved to put it on the ground.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Snap {
    pub distance: f64,
    /// A point at most this high above the ground counts as on the ground, however small `distance` is.
    pub drop: f64,
}

impl Snap {
    pub fn within(distance: f64) -> Self {
        Self { distance, drop: 0.0 }
    }
}

impl View {
    /// The ground under a point, or else the nearest ground within `snap`. Only faces for which `admits`
    /// returns true are considered. With no `height`, the result is on the topmost floor.
    pub fn locate(
        &self,
        point: DVec2,
        height: Option<f64>,
        snap: Snap,
        admits: impl Fn(FaceId) -> bool,
    ) -> Option<Located> {
        let (top, diagonal, rounding) = (self.bounds[1].z, self.diagonal(), self.rounding());
        let nearest = |z: f64, z_scale: f64| {
            let reach = snap.distance + rounding + 4.0 * FROM_ABOVE * diagonal;
            self.nearest(point.extend(z), DVec3::new(1.0, 1.0, z_scale), reach, &admits)
        };
        let found = match height.filter(|_| self.has_height) {
            Some(z) if self.is_flat() => nearest(top, 1.0).filter(|&found| {
                let offset = self.draped(self.position(found)) - point.extend(z);
                let rise = if (-snap.drop..0.0).contains(&offset.z) { 0.0 } else { offset.z };
                let slack = rounding + FROM_ABOVE * diagonal + self.detail().map_or(0.0, |it| it.tolerance);
                offset.with_z(rise / VERTICAL_REACH).length() <= snap.distance + slack
            }),
            Some(z) => {
                let nearest = || nearest(z, 1.0).or_else(|| nearest(z, 1.0 / VERTICAL_REACH));
                self.under_or_nearest(point.extend(z), snap, nearest, &admits)
            }
            None if self.is_flat() => nearest(top, 1.0),
            None => nearest(top + diagonal, FROM_ABOVE),
        }?;
        Some(self.located(found, point, height))
    }

    /// Locates a point that lies on the detail mesh. Returns `None` if it does not, or if there is no detail
    /// mesh.
    pub(super) fn locate_on_detail(&self, point: DVec3) -> Option<Located> {
        let detail = self.detail()?;
        let found = self.face_at(point, detail.reach)?;
        let located = self.located(found, point.truncate(), None);
        ((detail.drape_point(located.position).z - point.z).abs() <= detail.slack).then_some(located)
    }

    /// Locates a `point` that lies on another view of the same ground, moving it sideways by at most about
    /// `distance`.
    pub(super) fn locate_near(&self, point: DVec3, distance: f64) -> Option<Located> {
        // Two views may differ in height by the weld distance, or by much more if the ground was found with
        // voxels.
        let height = self.voxel_detail().map_or(distance, |detail| detail.reach.max(distance));
        let beside = || {
            self.nearest(point, DVec3::ONE.with_z(distance / height), distance + self.rounding(), |_| true)
        };
        let found = self.face_at(point, height).or_else(beside)?;
        Some(self.located(found, point.truncate(), Some(point.z)))
    }

    fn under_or_nearest(
        &self,
        point: DVec3,
        snap: Snap,
        nearest: impl Fn() -> Option<FacePoint>,
        admits: impl Fn(FaceId) -> bool,
    ) -> Option<FacePoint> {
        let (below, nearest) = if let Some(detail) = self.detail() {
            // The faces only approximate the real surface, so the nearest face may be the wrong one. Look
            // below the point first.
            match self.ground_under(point, detail.slack, admits) {
                Some(below) if below.depth <= detail.slack => return Some(below.point),
                below => (below, nearest()),
            }
        } else {
            let nearest = nearest();
            let is_on_ground =
                nearest.is_some_and(|found| self.position(found).distance(point) <= self.rounding());
            if is_on_ground || !self.has_one_way_up() {
                return nearest;
            }
            (self.ground_under(point, 0.0, admits), nearest)
        };
        let is_preferred = |below: &GroundBelow| match nearest {
            Some(nearest) => self.prefers_below(point, below.depth, nearest),
            None => below.depth <= snap.drop.max(VERTICAL_REACH * snap.distance),
        };
        below.filter(is_preferred).map(|below| below.point).or(nearest)
    }

    /// The rounding error of a coordinate on this map.
    fn rounding(&self) -> f64 {
        COORDINATE_ROUNDING * self.bounds[0].abs().max(self.bounds[1].abs()).max_element()
    }

    fn located(&self, found: FacePoint, point: DVec2, height: Option<f64>) -> Located {
        let rounding = self.rounding();
        let location = self.classify(found);
        let mut position = match location {
            Location::Vertex(vertex) => self.vertex(vertex).position,
            Location::Edge { edge, t } => self.position(FacePoint::on_edge(edge, t)),
            Location::Face(point) => self.position(point),
        };
        // A point that is already on the ground comes back as it was given.
        if position.truncate().distance(point) <= rounding {
            position =
                point.extend(height.filter(|z| (z - position.z).abs() <= rounding).unwrap_or(position.z));
        }
        Located { location, position }
    }

    fn nearest(
        &self,
        point: DVec3,
        scale: DVec3,
        reach: f64,
        admits: impl Fn(FaceId) -> bool,
    ) -> Option<FacePoint> {
        let rounding = self.rounding();
        let (mut best, mut reach_squared) = (None, (reach * reach).min(f64::MAX));
        self.tree.search(point, scale, reach_squared, |index| {
            let face = FaceId::new(index);
            let corners = self.triangle(face).map(|corner| (corner - point) * scale);
            if let Some((barycentric, distance_squared)) = nearest_to_origin(corners, reach_squared)
                && admits(face)
            {
                best = Some(FacePoint { face, barycentric });
                reach_squared = if distance_squared <= rounding * rounding { -1.0 } else { distance_squared };
            }
            reach_squared
        });
        best
    }

    pub fn classify(&self, point: FacePoint) -> Location {
        let share = |edge: HalfEdgeId| point.barycentric[edge.corner()];
        let Some(edge) = point.face.sides().into_iter().find(|edge| share(edge.previous()) < ON_EDGE) else {
            return Location::Face(point);
        };
        match (share(edge), share(edge.next())) {
            (_, end) if end < ON_EDGE => Location::Vertex(self.side(edge).origin),
            (origin, _) if origin < ON_EDGE => Location::Vertex(self.side(edge.next()).origin),
            (origin, end) => Location::Edge { edge, t: end / (origin + end) },
        }
    }

    /// The location as a point in any one of the faces that touch it.
    pub fn point_at(&self, location: Location) -> FacePoint {
        match location {
            Location::Face(point) => point,
            Location::Edge { edge, t } => FacePoint::on_edge(edge, t),
            Location::Vertex(vertex) => FacePoint::on_edge(self.vertex(vertex).first_edge, 0.0),
        }
    }

    /// Calls `visit` once for each face that touches the location, with the location as a point in that face.
    pub fn for_each_touching(&self, location: Location, mut visit: impl FnMut(FacePoint)) {
        match location {
            Location::Vertex(vertex) => {
                self.coincident(vertex)
                    .for_each(|copy| self.for_each_joined(Location::Vertex(copy), &mut visit));
            }
            _ => self.for_each_joined(location, visit),
        }
    }

    /// As [`Self::for_each_touching`], but on one side of a pinch only.
    pub fn for_each_joined(&self, location: Location, mut visit: impl FnMut(FacePoint)) {
        match location {
            Location::Face(point) => visit(point),
            Location::Edge { edge, t } => {
                visit(FacePoint::on_edge(edge, t));
                if !self.side(edge).is_border() {
                    visit(FacePoint::on_edge(self.side(edge).twin, 1.0 - t));
                }
            }
            Location::Vertex(vertex) => {
                self.fan(vertex).for_each(|edge| visit(FacePoint::on_edge(edge, 0.0)))
            }
        }
    }
}

/// The barycentric coordinates of a triangle's point nearest the origin and its squared distance,
/// if that is less than `reach_squared`.
pub(crate) fn nearest_to_origin(corners: [DVec3; 3], reach_squared: f64) -> Option<([f64; 3], f64)> {
    let [a, b, c] = corners;
    let outside_box = a.min(b).min(c).max(-a.max(b).max(c)).max(DVec3::ZERO);
    if outside_box.length_squared() >= reach_squared {
        return None;
    }
    let normal = (b - a).cross(c - a);
    let area = |from: DVec3, to: DVec3| from.cross(to - from).dot(normal);
    let areas = [area(b, c), area(c, a), area(a, b)];
    let total: f64 = areas.iter().sum();
    let mut best = (None, reach_squared);
    let mut consider = |shares: [f64; 3]| {
        let distance_squared = (a * shares[0] + b * shares[1] + c * shares[2]).length_squared();
        if distance_squared < best.1 {
            best = (Some(shares), distance_squared);
        }
    };
    if total > 0.0 && areas.iter().all(|&area| area >= 0.0) {
        consider(areas.map(|area| area / total));
    }
    for from in 0..3 {
        // The nearest point can only be on a side that has the origin outside it.
        if areas[(from + 2) % 3] <= 0.0 || total <= 0.0 {
            let to = (from + 1) % 3;
            let along = corners[to] - corners[from];
            let t = (-corners[from].dot(along) / along.length_squared()).clamp(0.0, 1.0);
            let mut shares = [0.0; 3];
            (shares[from], shares[to]) = (1.0 - t, t);
            consider(shares);
        }
    }
    best.0.map(|shares| (shares, best.1))
}
