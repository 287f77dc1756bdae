//! A slope cost makes height count several times in a length, as if the ground were stretched upwards.
//!
//! The search knows a face by its lengths alone, and stretching keeps barycentric coordinates. So only the
//! faces' frames change, and the search stays exact.

use glam::DVec3;

use super::{CostError, Face, FaceId, View};

/// Beyond these, the faces of steps or of hills become too thin for the search's arithmetic.
pub(super) const SLOPE_COSTS: [f64; 2] = [1e-3, 1e3];

pub(crate) fn check_slope_cost(slope_cost: f64) -> Result<(), CostError> {
    let is_valid = (SLOPE_COSTS[0]..=SLOPE_COSTS[1]).contains(&slope_cost);
    if is_valid { Ok(()) } else { Err(CostError::InvalidSlopeCost(slope_cost)) }
}

impl View {
    /// Multiplies an offset into the space in which lengths are priced.
    #[inline(always)]
    pub fn metric(&self) -> DVec3 {
        DVec3::new(1.0, 1.0, self.slope_cost)
    }

    /// The length that is paid for, of a straight line between two points.
    #[inline(always)]
    pub fn priced_length(&self, from: DVec3, to: DVec3) -> f64 {
        ((to - from) * self.metric()).length()
    }

    pub fn with_slope_cost(&self, slope_cost: f64) -> Self {
        let mut view = Self { slope_cost, ..self.clone() };
        view.reframe();
        if let Some(uneroded) = &mut view.without_margins {
            uneroded.slope_cost = slope_cost;
            uneroded.reframe();
        }
        view
    }

    fn reframe(&mut self) {
        for index in 0..self.faces.len() {
            let corners = self.triangle(FaceId::new(index)).map(|corner| corner * self.metric());
            let face = &mut self.faces[index];
            let framed = Face::new(face.sides.map(|side| side.origin), corners, face.weight);
            for (side, framed) in face.sides.iter_mut().zip(framed.sides) {
                (side.len, side.apex) = (framed.len, framed.apex);
            }
        }
        for index in 0..self.vertices.len() {
            let class = self.classify_fan(self.vertices[index].first_edge, self.vertices[index].on_border);
            (self.vertices[index].on_needle, self.vertices[index].can_bend_paths) = class;
        }
    }
}
