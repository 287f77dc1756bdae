//! Finds the ground straight under a point. That ground is preferred to nearer ground beside or above the
//! point.

use glam::DVec3;

use super::detail_mesh::barycentric_at;
use super::{FaceId, FacePoint, View};

/// Ground beside or above a point is taken instead if it is this many times nearer than the ground below.
/// So a point that rounding has put just off a bridge, or just inside it, stays on the bridge.
const MUCH_NEARER: f64 = 40.0;
/// The cosine of the steepest slope, 70°, on which an agent stands upright.
pub(crate) const LEAST_UPRIGHT: f64 = 0.342;
/// The headroom of ground that has no level rules: a height in metres, and a cap on that height as a fraction
/// of the map's diagonal.
const DEFAULT_HEADROOM: (f64, f64) = (1.8, 0.45);

/// A point of the ground, and how far it is below the point that was asked about.
#[derive(Clone, Copy)]
pub(super) struct GroundBelow {
    pub point: FacePoint,
    pub depth: f64,
}

impl View {
    /// The highest ground that is straight under `point`, or at most `slack` above it.
    pub(super) fn ground_under(
        &self,
        point: DVec3,
        slack: f64,
        admits: impl Fn(FaceId) -> bool,
    ) -> Option<GroundBelow> {
        let detail = self.detail();
        let error = detail.map_or(0.0, |detail| detail.reach);
        let mut highest = None::<GroundBelow>;
        self.tree.search_along([point; 2], f64::INFINITY, |index| {
            let face = FaceId::new(index);
            let Some(barycentric) = barycentric_at(self.triangle(face), point.truncate()) else { return };
            let found = FacePoint { face, barycentric };
            let position = self.position(found);
            if position.z - error > point.z + slack || !admits(face) {
                return;
            }
            let depth = point.z - detail.map_or(position, |detail| detail.drape_point(position)).z;
            if depth >= -slack && highest.is_none_or(|highest| depth < highest.depth) {
                highest = Some(GroundBelow { point: found, depth });
            }
        });
        highest
    }

    /// The nearest ground that is straight above or below a point, within `reach` of it.
    pub(super) fn face_at(&self, point: DVec3, mut reach: f64) -> Option<FacePoint> {
        let mut found = None;
        self.tree.search_along([point; 2], reach, |index| {
            let face = FaceId::new(index);
            let Some(barycentric) = barycentric_at(self.triangle(face), point.truncate()) else { return };
            let gap = (self.position(FacePoint { face, barycentric }).z - point.z).abs();
            if gap <= reach {
                (found, reach) = (Some(FacePoint { face, barycentric }), gap);
            }
        });
        found
    }

    /// Whether a point belongs to the ground that is `depth` below it, rather than to the `nearest` ground.
    pub(super) fn prefers_below(&self, point: DVec3, depth: f64, nearest: FacePoint) -> bool {
        let (normal, tiny) = (self.normal(nearest.face), depth / MUCH_NEARER);
        let position = self.position(nearest);
        let offset = self.draped(position) - point;
        if normal.z.abs() < LEAST_UPRIGHT {
            // A point at a climbable wall is on that wall. The face of a step is no place to stand.
            let is_step =
                self.level.as_ref().is_some_and(|level| self.rise(nearest.face) <= level.step_height);
            return is_step && offset.length() > tiny;
        }
        let is_above_point = offset.dot(normal) / normal.z > tiny;
        let sideways = offset.truncate().length();
        // A point inside an obstacle has no ground of its own under it, and must not drop to another storey.
        let is_same_storey = depth.min(depth + offset.z) <= self.headroom();
        let is_same_floor = offset.z + depth <= sideways * normal.truncate().length() / normal.z.abs() + tiny;
        is_above_point || is_same_floor || (is_same_storey && sideways > tiny)
    }

    fn rise(&self, face: FaceId) -> f64 {
        let heights = DVec3::from(self.triangle(face).map(|corner| corner.z));
        heights.max_element() - heights.min_element()
    }

    fn headroom(&self) -> f64 {
        let plain = || DEFAULT_HEADROOM.0.min(DEFAULT_HEADROOM.1 * self.diagonal());
        self.level.as_ref().map_or_else(plain, |level| level.headroom)
    }

    /// False if some ground faces up and some down, as on a planet.
    pub(super) fn has_one_way_up(&self) -> bool {
        *self.has_one_way_up.get_or_init(|| {
            let faces = |sign: f64| {
                (0..self.faces.len()).any(|face| sign * self.normal(FaceId::new(face)).z > LEAST_UPRIGHT)
            };
            !(faces(-1.0) && faces(1.0))
        })
    }
}
