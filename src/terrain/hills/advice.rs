//! Tells whether ground would gain from a height tolerance.

use crate::subdivision::{FaceId, Geometry, LEAST_UPRIGHT};

/// With this many faces of curved ground, an exact search takes about a millisecond.
const DENSE_FACES: usize = 20_000;
/// The suggested tolerance as a share of the mean edge. On usual hills it leaves a few percent of the faces.
const TOLERANCE_PER_EDGE: f64 = 0.25;
/// Two faces whose unit normals are nearer than this are in one plane.
const SAME_NORMAL: f64 = 1e-6;

/// The faces of gentle, curved ground inside one terrain.
#[derive(Clone, Copy, Default)]
pub(in crate::terrain) struct CurvedFaces {
    pub count: usize,
    /// The sum over those faces of the mean length of a side.
    pub length: f64,
}

impl CurvedFaces {
    pub fn of(geometry: &Geometry) -> Self {
        let mut curved = Self::default();
        let normal = |face: FaceId| {
            let [a, b, c] = geometry.points(face);
            (b - a).cross(c - a).normalize_or_zero()
        };
        for face in (0..geometry.corners.len()).map(FaceId::new).filter(|_| geometry.detail.is_none()) {
            let (own, neighbours) = (normal(face), geometry.neighbours[face.index()]);
            let is_alike =
                |other: FaceId| geometry.terrains[other.index()] == geometry.terrains[face.index()];
            if own.z.abs() >= LEAST_UPRIGHT
                && neighbours.iter().all(|other| other.is_some_and(is_alike))
                && neighbours.iter().flatten().any(|&other| normal(other).distance(own) > SAME_NORMAL)
            {
                let [a, b, c] = geometry.points(face);
                curved.count += 1;
                curved.length += (a.distance(b) + b.distance(c) + c.distance(a)) / 3.0;
            }
        }
        curved
    }

    #[cfg(feature = "bevy")]
    pub fn plus(self, other: Self) -> Self {
        Self { count: self.count + other.count, length: self.length + other.length }
    }

    /// A tolerance with one significant digit, if there are enough faces to need one.
    pub fn suggested_tolerance(self) -> Option<f64> {
        let tolerance = TOLERANCE_PER_EDGE * self.length / self.count as f64;
        (self.count >= DENSE_FACES).then(|| format!("{tolerance:.0e}").parse().ok())?
    }
}

impl Geometry {
    /// A [height tolerance](crate::Ground::with_height_tolerance) to try, if this ground has none and has hills
    /// that are dense enough to make searches slow. It takes time in proportion to the ground.
    pub fn suggested_height_tolerance(&self) -> Option<f64> {
        CurvedFaces::of(self).suggested_tolerance()
    }
}
