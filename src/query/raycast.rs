//! Follows a straight line over the faces.

use std::cell::RefCell;

use glam::{DMat3, DVec3};
use rustc_hash::FxHashSet;

use crate::subdivision::{FaceId, FacePoint, HalfEdgeId, Located, View, nearest_to_origin};

/// A straight line over the ground. In the line's own frame, it runs along x from the origin, y is the
/// distance to one side, and z is always zero.
pub(super) struct Raycast<'a> {
    pub view: &'a View,
    pub start: Located,
    /// The projection from an offset in map coordinates to the line's frame.
    pub axes: DMat3,
    pub length: f64,
    /// A corner within this distance of the line counts as on it.
    pub tolerance: f64,
}

/// The part of the line that lies on one face. Each end has its x in the line's frame, the smaller first.
struct FaceCrossing {
    ends: [(f64, FacePoint); 2],
    weight: f64,
}

#[derive(Default)]
struct Scratch {
    seen: FxHashSet<FaceId>,
    pending: Vec<FaceId>,
    crossings: Vec<FaceCrossing>,
}

thread_local! {
    static SCRATCH: RefCell<Scratch> = RefCell::default();
}

impl Raycast<'_> {
    fn corners(&self, face: FaceId) -> [DVec3; 3] {
        self.view.triangle(face).map(|corner| self.axes * (corner - self.start.position))
    }

    /// Where the walk ends, what it costs, and whether it went the whole length.
    ///
    /// `length_of` gives the distance over the ground between two points of one face.
    pub fn follow(&self, length_of: impl Fn([DVec3; 2]) -> f64) -> (FacePoint, f64, bool) {
        SCRATCH.with_borrow_mut(|scratch| {
            self.collect_crossings(scratch);
            scratch.crossings.sort_by(|a, b| {
                a.ends[0].0.total_cmp(&b.ends[0].0).then(a.ends[1].0.total_cmp(&b.ends[1].0))
            });
            let (mut end, mut reached, mut cost) = (self.view.point_at(self.start.location), 0.0, 0.0);
            for &FaceCrossing { ends: [(first, from), (last, to)], weight } in &scratch.crossings {
                let ends = [from, to].map(|end| self.view.position(end));
                let stop = last.min(self.length);
                let is_vertical = last - first <= self.tolerance;
                if is_vertical && first > self.tolerance && last < self.length - self.tolerance {
                    // Crossing a vertical face adds cost, though it makes no progress along the line.
                    (end, reached, cost) = (to, last.max(reached), cost + weight * length_of(ends));
                } else if stop > reached && !is_vertical {
                    let t = ((stop - first) / (last - first)).max(0.0);
                    let shares = DVec3::from(from.barycentric).lerp(to.barycentric.into(), t);
                    let walked =
                        [reached, stop].map(|at| ends[0].lerp(ends[1], (at - first) / (last - first)));
                    cost += weight * length_of(walked);
                    (end, reached) = (FacePoint { face: to.face, barycentric: shares.into() }, stop);
                }
            }
            (end, cost, reached >= self.length - self.tolerance)
        })
    }

    /// Collects the line's crossing of each face that is connected to the start. It flood-fills every face
    /// that touches the line. Unlike stepping from face to face, that needs no special case for a corner that
    /// lies on the line.
    fn collect_crossings(&self, Scratch { seen, pending, crossings }: &mut Scratch) {
        seen.clear();
        crossings.clear();
        self.view.for_each_touching(self.start.location, |point| {
            pending.extend(seen.insert(point.face).then_some(point.face));
        });
        while let Some(face) = pending.pop() {
            let (corners, mut crossing) = (self.corners(face), None::<FaceCrossing>);
            let [a, b, c] = corners;
            let is_overhang = (b - a).cross(c - a).z < -self.tolerance * (a.distance(b) + a.distance(c));
            let is_edge_on =
                !self.view.is_flat() && corners.iter().all(|corner| corner.y.abs() <= self.tolerance);
            if is_overhang || is_edge_on {
                continue;
            }
            for edge in face.sides() {
                let Some(ends) = self.intersect_edge(edge, corners) else { continue };
                let (side, [(first, _), (last, _)]) = (self.view.side(edge), ends);
                if !side.is_border() && last >= -self.tolerance && first <= self.length + self.tolerance {
                    pending.extend(seen.insert(side.twin.face()).then_some(side.twin.face()));
                }
                let face = self.view.face(face);
                let weight = if first < last { face.edge_weight(edge) } else { face.weight };
                let crossing = crossing.get_or_insert(FaceCrossing { ends, weight });
                crossing.weight = crossing.weight.min(weight);
                if first < crossing.ends[0].0 {
                    crossing.ends[0] = ends[0];
                }
                if last >= crossing.ends[1].0 {
                    crossing.ends[1] = ends[1];
                }
            }
            crossings.extend(crossing);
        }
    }

    /// The first and last points that `edge` shares with the line.
    fn intersect_edge(&self, edge: HalfEdgeId, corners: [DVec3; 3]) -> Option<[(f64, FacePoint); 2]> {
        let (a, b) = (corners[edge.corner()], corners[edge.next().corner()]);
        let shares = match [a, b].map(|corner| corner.y.abs() <= self.tolerance) {
            [true, true] if a.x <= b.x => [0.0, 1.0],
            [true, true] => [1.0, 0.0],
            [true, false] => [0.0; 2],
            [false, true] => [1.0; 2],
            [false, false] if a.y * b.y < 0.0 => [a.y / (a.y - b.y); 2],
            [false, false] => return None,
        };
        Some(shares.map(|t| (a.x * (1.0 - t) + b.x * t, FacePoint::on_edge(edge, t))))
    }

    /// From `at`, moves from face to face for as long as that comes nearer to the line's end.
    pub fn slide_from(&self, mut at: FacePoint) -> FacePoint {
        let mut gap_squared = f64::INFINITY;
        loop {
            let before = gap_squared;
            let here = self.view.classify(at);
            self.view.for_each_joined(here, |point| {
                let corners = self.corners(point.face).map(|corner| corner - DVec3::X * self.length);
                if let Some((barycentric, distance_squared)) = nearest_to_origin(corners, gap_squared) {
                    (at, gap_squared) = (FacePoint { face: point.face, barycentric }, distance_squared);
                }
            });
            if gap_squared >= before {
                return at;
            }
        }
    }
}
