//! Follows a straight line over the faces.

use std::cell::RefCell;

use glam::{DMat3, DVec3};
use rustc_hash::FxHashSet;

use crate::subdivision::{FaceId, FacePoint, HalfEdgeId, Located, View, nearest_to_origin};

/// A line over the ground. In its frame it runs along x from the origin, and z is flattened away.
pub(super) struct Sight<'a> {
    pub view: &'a View,
    pub start: Located,
    pub axes: DMat3,
    pub length: f64,
    pub graze: f64,
}

/// The line's way over one face, from the lesser x to the greater.
struct Stretch {
    ends: [(f64, FacePoint); 2],
    weight: f64,
}

#[derive(Default)]
struct Scratch {
    seen: FxHashSet<FaceId>,
    pending: Vec<FaceId>,
    stretches: Vec<Stretch>,
}

thread_local! {
    static SCRATCH: RefCell<Scratch> = RefCell::default();
}

impl Sight<'_> {
    fn corners(&self, face: FaceId) -> [DVec3; 3] {
        self.view.triangle(face).map(|corner| self.axes * (corner - self.start.position))
    }

    /// Where the walk ends, what it costs, and whether it went the whole length.
    ///
    /// `length_of` measures the way between two points of one face.
    pub fn follow(&self, length_of: impl Fn([DVec3; 2]) -> f64) -> (FacePoint, f64, bool) {
        SCRATCH.with_borrow_mut(|scratch| {
            self.gather(scratch);
            scratch.stretches.sort_by(|a, b| {
                a.ends[0].0.total_cmp(&b.ends[0].0).then(a.ends[1].0.total_cmp(&b.ends[1].0))
            });
            let (mut end, mut reached, mut cost) = (self.view.point_at(self.start.location), 0.0, 0.0);
            for &Stretch { ends: [(first, from), (last, to)], weight } in &scratch.stretches {
                let ends = [from, to].map(|end| self.view.position(end));
                let stop = last.min(self.length);
                let is_upright = last - first <= self.graze;
                if is_upright && first > self.graze && last < self.length - self.graze {
                    // An upright face has length, though it gains no ground.
                    (end, reached, cost) = (to, last.max(reached), cost + weight * length_of(ends));
                } else if stop > reached && !is_upright {
                    let t = ((stop - first) / (last - first)).max(0.0);
                    let shares = DVec3::from(from.barycentric).lerp(to.barycentric.into(), t);
                    let walked =
                        [reached, stop].map(|at| ends[0].lerp(ends[1], (at - first) / (last - first)));
                    cost += weight * length_of(walked);
                    (end, reached) = (FacePoint { face: to.face, barycentric: shares.into() }, stop);
                }
            }
            (end, cost, reached >= self.length - self.graze)
        })
    }

    /// Finds each stretch that is joined to the start. Spreading to every face that touches the line,
    /// rather than stepping from one to the next, needs no special case for corners that lie on it.
    fn gather(&self, Scratch { seen, pending, stretches }: &mut Scratch) {
        seen.clear();
        stretches.clear();
        self.view.for_each_touching(self.start.location, |point| {
            pending.extend(seen.insert(point.face).then_some(point.face));
        });
        while let Some(face) = pending.pop() {
            let (corners, mut stretch) = (self.corners(face), None::<Stretch>);
            let [a, b, c] = corners;
            let is_overhang = (b - a).cross(c - a).z < -self.graze * (a.distance(b) + a.distance(c));
            let is_edge_on =
                !self.view.is_level() && corners.iter().all(|corner| corner.y.abs() <= self.graze);
            if is_overhang || is_edge_on {
                continue;
            }
            for edge in face.sides() {
                let Some(ends) = self.touch(edge, corners) else { continue };
                let (side, [(first, _), (last, _)]) = (self.view.side(edge), ends);
                if !side.is_border() && last >= -self.graze && first <= self.length + self.graze {
                    pending.extend(seen.insert(side.twin.face()).then_some(side.twin.face()));
                }
                let face = self.view.face(face);
                let weight = if first < last { face.edge_weight(edge) } else { face.weight };
                let stretch = stretch.get_or_insert(Stretch { ends, weight });
                stretch.weight = stretch.weight.min(weight);
                if first < stretch.ends[0].0 {
                    stretch.ends[0] = ends[0];
                }
                if last >= stretch.ends[1].0 {
                    stretch.ends[1] = ends[1];
                }
            }
            stretches.extend(stretch);
        }
    }

    /// The first and last points that `edge` shares with the line.
    fn touch(&self, edge: HalfEdgeId, corners: [DVec3; 3]) -> Option<[(f64, FacePoint); 2]> {
        let (a, b) = (corners[edge.corner()], corners[edge.next().corner()]);
        let shares = match [a, b].map(|corner| corner.y.abs() <= self.graze) {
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
    pub fn creep(&self, mut at: FacePoint) -> FacePoint {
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
