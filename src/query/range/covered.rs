//! A connected piece of a range within one face. Its points are in integer barycentric coordinates, so the
//! face's corners and sides are exact.

use glam::{DVec2, DVec3};
use i_overlay::core::fill_rule::FillRule;
use i_overlay::core::overlay::Overlay;
use i_overlay::core::overlay_rule::OverlayRule;
use i_overlay::i_float::int::point::IntPoint;

use crate::subdivision::{FaceId, FacePoint, View};
use crate::wavefront::Coverage;

/// The sum of a point's three integer barycentric coordinates.
pub(super) const WHOLE: i32 = 1 << 29;
/// Rounding can move an intersection this many integer units off the side of a face.
const ROUNDING: i32 = 4;

/// A point's integer barycentric coordinates: its share of each of the face's corners.
pub(super) type Shares = [i32; 3];

pub(super) struct CoveredPolygon {
    pub face: FaceId,
    /// The outline, wound as the face is, and then the holes.
    pub rings: Vec<Vec<Shares>>,
}

impl CoveredPolygon {
    pub fn all_of(face: FaceId, coverage: Coverage) -> Vec<Self> {
        let Coverage::Pieces(pieces) = coverage else {
            return vec![Self { face, rings: vec![vec![[WHOLE, 0, 0], [0, WHOLE, 0], [0, 0, WHOLE]]] }];
        };
        let on_lattice = |point: DVec2| {
            let point = (point * f64::from(WHOLE)).round().as_ivec2();
            IntPoint::new(point.x, point.y)
        };
        let contours: Vec<Vec<_>> = pieces
            .into_iter()
            .map(|piece| within_face(piece).into_iter().map(on_lattice).collect())
            .collect();
        let shapes = Overlay::from_subj(&contours).overlay(OverlayRule::Subject, FillRule::Positive);
        let ring = |contour: Vec<IntPoint>| contour.into_iter().map(shares_of).collect();
        shapes.into_iter().map(|shape| Self { face, rings: shape.into_iter().map(ring).collect() }).collect()
    }

    pub fn triangles(&self, view: &View) -> impl Iterator<Item = [DVec3; 3]> {
        let points = self.rings.concat();
        let holes: Vec<_> =
            (1..self.rings.len()).map(|ring| self.rings[..ring].iter().map(Vec::len).sum()).collect();
        let mut corners = Vec::<usize>::new();
        let flat = points.iter().map(|shares| [f64::from(shares[1]), f64::from(shares[2])]);
        earcut::Earcut::new().earcut(flat, &holes, &mut corners);
        (0..corners.len() / 3)
            .map(move |i| std::array::from_fn(|k| position(view, self.face, points[corners[3 * i + k]])))
    }
}

pub(super) fn position(view: &View, face: FaceId, shares: Shares) -> DVec3 {
    view.position(FacePoint { face, barycentric: shares.map(|share| f64::from(share) / f64::from(WHOLE)) })
}

/// Converts a point to barycentric coordinates, and snaps it to any side that is within `ROUNDING`.
fn shares_of(point: IntPoint) -> Shares {
    let mut shares =
        [WHOLE - point.x - point.y, point.x, point.y].map(|share| if share > ROUNDING { share } else { 0 });
    shares[glam::IVec3::from(shares).max_position()] += WHOLE - shares.iter().sum::<i32>();
    shares
}

/// Clips a polygon to the face, where no barycentric coordinate is negative.
fn within_face(polygon: Vec<DVec2>) -> Vec<DVec2> {
    let shares: [fn(DVec2) -> f64; 3] = [|point| 1.0 - point.x - point.y, |point| point.x, |point| point.y];
    shares.into_iter().fold(polygon, |polygon, share| {
        let mut kept = Vec::with_capacity(polygon.len() + 1);
        for (&from, &to) in polygon.iter().zip(polygon.iter().cycle().skip(1)) {
            if share(from) >= 0.0 {
                kept.push(from);
            }
            if (share(from) >= 0.0) != (share(to) >= 0.0) {
                kept.push(from.lerp(to, share(from) / (share(from) - share(to))));
            }
        }
        kept
    })
}
