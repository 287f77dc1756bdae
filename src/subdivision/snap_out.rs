//! Moves a point out of a margin, over the ground: never through a wall, nor to another floor.

use glam::{DVec2, DVec3};
use rustc_hash::FxHashSet;

use super::{FaceId, Located, Snap, View};

/// How far a point may be moved beyond the snap distance, in agent radii. This is enough to leave a corner of
/// 40°.
const FURTHEST_EXIT: f64 = 3.0;
/// Welding may move the views with and without margins apart by this fraction of the map's diagonal.
const SLACK_PER_DIAGONAL: f64 = 1e-6;
/// Slack for a larger weld distance, as a fraction of the radius. It cannot let a point through a wall,
/// because ground outside the margin is a whole radius from any wall.
const SLACK_PER_RADIUS: f64 = 1e-3;
/// Shrinks vertical distances on ground found with voxels, whose face heights only serve to tell floors
/// apart.
const DETAIL_HEIGHT_DIVISOR: f64 = 8.0;
/// The cosine of 60°. On a steeper face, a straight walk takes the face's normal as up, instead of z.
const LEAST_FLOOR_NORMAL_Z: f64 = 0.5;

impl View {
    /// As [`locate`](Self::locate), but `snap` is measured to the real ground, margins included.
    /// From within a margin, the point then goes to the nearest free ground that it can walk straight to.
    ///
    /// With an infinite `snap`, a point that has no such way out goes to the nearest free ground of all.
    pub fn locate_outside_margin(&self, point: DVec2, height: Option<f64>, snap: Snap) -> Option<Located> {
        let Some(uneroded) = &self.without_margins else { return self.locate(point, height, snap, |_| true) };
        if let Some(standing) = height.and_then(|z| self.locate_on_detail(point.extend(z))) {
            return Some(standing);
        }
        let start = uneroded.locate(point, height, snap, |_| true)?;
        let slack = (SLACK_PER_RADIUS * self.radius).max(SLACK_PER_DIAGONAL * self.diagonal());
        let is_unlimited = snap.distance.is_infinite();
        self.locate_near(start.position, slack).or_else(|| {
            let reach = FURTHEST_EXIT * self.radius + if is_unlimited { 0.0 } else { snap.distance };
            let exit = self
                .nearest_exit(uneroded, start, reach, slack)
                .and_then(|exit| self.locate_near(exit, slack));
            exit.or_else(|| is_unlimited.then(|| self.locate(point, height, snap, |_| true))?)
        })
    }

    /// The nearest point on this view's border, within `reach`, that `start` can walk straight to on
    /// `uneroded`, the view without margins.
    fn nearest_exit(&self, uneroded: &Self, start: Located, reach: f64, slack: f64) -> Option<DVec3> {
        let (mut best, mut reach_squared) = (None, (reach * reach).min(f64::MAX));
        let scale = DVec3::ONE.with_z(
            self.voxel_detail()
                .map_or(1.0, |detail| (self.radius / detail.reach).min(1.0) / DETAIL_HEIGHT_DIVISOR),
        );
        self.tree.search(start.position, scale, reach_squared, |face| {
            for edge in FaceId::new(face).sides().into_iter().filter(|&edge| self.side(edge).is_border()) {
                let [from, to] = [edge, edge.next()].map(|end| self.vertex(self.side(end).origin).position);
                let (offset, span) = ((start.position - from) * scale, (to - from) * scale);
                let exit = from + (to - from) * (offset.dot(span) / span.length_squared()).clamp(0.0, 1.0);
                let distance_squared = ((exit - start.position) * scale).length_squared();
                let on_uneroded = || match uneroded.voxel_detail() {
                    Some(detail) => {
                        uneroded.face_at(exit, detail.reach).map_or(exit, |it| uneroded.position(it))
                    }
                    None => exit,
                };
                if distance_squared < reach_squared && uneroded.leads_straight_to(start, on_uneroded(), slack)
                {
                    (best, reach_squared) = (Some(exit), distance_squared);
                }
            }
            reach_squared
        });
        best
    }

    /// Whether the ground is unbroken from `start` to `end`, along an upright plane through both.
    fn leads_straight_to(&self, start: Located, end: DVec3, slack: f64) -> bool {
        let mut pending = Vec::new();
        self.for_each_touching(start.location, |point| pending.push(point.face));
        let span = end - start.position;
        let normal = self.normal(pending[0]);
        let up = if normal.z.abs() > LEAST_FLOOR_NORMAL_Z { DVec3::Z } else { normal };
        let sideways = span.cross(up).try_normalize().unwrap_or_else(|| up.any_orthonormal_vector());
        let middle = start.position.midpoint(end);

        let mut seen: FxHashSet<_> = pending.iter().copied().collect();
        while let Some(face) = pending.pop() {
            if self.face_contains(face, end, slack) {
                return true;
            }
            let corners = self.triangle(face);
            for edge in face.sides().into_iter().filter(|&edge| !self.side(edge).is_border()) {
                let [from, to] = [edge, edge.next()].map(|end| corners[end.corner()]);
                let [a, b] = [from, to].map(|corner| (corner - middle).dot(sideways));
                let crossing = if a == b { from } else { from.lerp(to, (a / (a - b)).clamp(0.0, 1.0)) };
                let is_on_the_way = a.min(b) <= slack
                    && a.max(b) >= -slack
                    && (a.abs().max(b.abs()) <= slack || crossing.distance(middle) <= span.length() + slack);
                let beyond = self.side(edge).twin.face();
                if is_on_the_way && seen.insert(beyond) {
                    pending.push(beyond);
                }
            }
        }
        false
    }

    fn face_contains(&self, face: FaceId, point: DVec3, slack: f64) -> bool {
        let ([a, b, c], normal) = (self.triangle(face), self.normal(face));
        let is_within =
            |[from, to]: [DVec3; 2]| normal.cross(to - from).dot(point - from) >= -slack * from.distance(to);
        // The box test is needed because, with slack, the side tests accept points far beyond the tip of a
        // needle.
        point.clamp(a.min(b).min(c), a.max(b).max(c)).distance(point) <= slack
            && (point - a).dot(normal).abs() <= slack
            && [[a, b], [b, c], [c, a]].into_iter().all(is_within)
    }
}
