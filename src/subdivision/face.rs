//! A walkable triangle, described by lengths alone so that one search serves planes and surfaces.

use glam::{DVec2, DVec3};

use super::{FaceId, HalfEdgeId, VertexId};

/// A face's least height as a fraction of its base. A needle's can round to zero, and the search divides by
/// it.
const LEAST_HEIGHT: f64 = 1e-17;

/// A half-edge and its frame: it runs from `(0, 0)` to `(len, 0)`, with its face above.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Side {
    pub len: f64,
    /// The opposite corner, in this frame.
    pub apex: DVec2,
    /// The weight of the face across this side; infinite at a border.
    pub beyond_weight: f64,
    pub twin: HalfEdgeId,
    pub origin: VertexId,
}

impl Side {
    pub fn is_border(&self) -> bool {
        self.twin == HalfEdgeId::BORDER
    }
}

/// All that a bundle needs to cross one triangle, in two cache lines.
#[derive(Clone, Copy, Debug)]
#[repr(align(64))]
pub(crate) struct Face {
    pub sides: [Side; 3],
    /// Cost per unit length.
    pub weight: f64,
}

impl Face {
    /// A face with no neighbours yet.
    pub fn new(corners: [VertexId; 3], positions: [DVec3; 3], weight: f64) -> Self {
        let twice_area = twice_area(positions);
        let sides = std::array::from_fn(|corner| {
            let along = positions[(corner + 1) % 3] - positions[corner];
            let to_apex = positions[(corner + 2) % 3] - positions[corner];
            let len = along.length();
            Side {
                len,
                apex: DVec2::new(to_apex.dot(along) / len, (twice_area / len).max(len * LEAST_HEIGHT)),
                beyond_weight: f64::INFINITY,
                twin: HalfEdgeId::BORDER,
                origin: corners[corner],
            }
        });
        Self { sides, weight }
    }

    pub fn side(&self, edge: HalfEdgeId) -> &Side {
        &self.sides[edge.corner()]
    }

    /// Travel along a side pays the cheaper of its two faces.
    pub fn edge_weight(&self, edge: HalfEdgeId) -> f64 {
        let beyond = self.side(edge).beyond_weight;
        if beyond < self.weight { beyond } else { self.weight }
    }

    /// The greatest cost of a straight path within this face.
    pub fn crossing_cost(&self) -> f64 {
        self.weight * self.sides.iter().map(|side| side.len).fold(0.0, f64::max)
    }

    /// The direction from a side's origin to its apex: the cosine and sine of the angle there.
    pub fn corner_direction(&self, edge: HalfEdgeId) -> DVec2 {
        self.side(edge).apex / self.side(edge.previous()).len
    }
}

/// Twice a triangle's area, computed from its two shorter sides. The cross product of a needle's long sides
/// loses precision, which would leave the corner directions off unit length.
fn twice_area([a, b, c]: [DVec3; 3]) -> f64 {
    let sides = [b - a, c - b, a - c];
    let longest = DVec3::from(sides.map(DVec3::length_squared)).max_position();
    sides[(longest + 1) % 3].cross(sides[(longest + 2) % 3]).length()
}

/// A point in a face or on its rim.
#[derive(Clone, Copy, Debug)]
pub(crate) struct FacePoint {
    pub face: FaceId,
    /// One coordinate for each corner. They sum to one, and a coordinate is exactly zero if the point is on
    /// the side opposite that corner.
    pub barycentric: [f64; 3],
}

impl FacePoint {
    /// The point a fraction `t` of the way along `edge`.
    pub fn on_edge(edge: HalfEdgeId, t: f64) -> Self {
        let mut barycentric = [0.0; 3];
        barycentric[edge.corner()] = 1.0 - t;
        barycentric[edge.next().corner()] = t;
        Self { face: edge.face(), barycentric }
    }

    pub fn lies_on(&self, edge: HalfEdgeId) -> bool {
        self.barycentric[edge.previous().corner()] == 0.0
    }

    /// The point in the frame of `edge`, a side of `face`.
    pub fn in_frame(&self, face: &Face, edge: HalfEdgeId) -> DVec2 {
        let side = face.side(edge);
        DVec2::new(side.len * self.barycentric[edge.next().corner()], 0.0)
            + side.apex * self.barycentric[edge.previous().corner()]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_needles_corners_have_unit_directions_whichever_comes_first() {
        let foot = DVec3::new(1.7, 2503.1, 0.7);
        let mut positions = [DVec3::new(3.0, 1.0, 3002.1), foot, foot + DVec3::new(1e-8, 1.2e-5, -7e-7)];
        for _ in 0..3 {
            positions.rotate_left(1);
            let face = Face::new([0, 1, 2].map(VertexId::new), positions, 1.0);
            for edge in FaceId::new(0).sides() {
                let length = face.corner_direction(edge).length();
                assert!((length - 1.0).abs() < 1e-14, "{length}");
            }
        }
    }
}
