//! Where the ground lies in the picture.

use std::fmt::{self, Display, Formatter};

use glam::{DVec2, DVec3};

/// The longer side of the ground, in pixels.
const GROUND_SIZE: f64 = 800.0;
pub(super) const MARGIN: f64 = 16.0;

pub(super) struct Page {
    top_left: DVec2,
    scale: f64,
    pub size: DVec2,
}

impl Page {
    pub fn around(positions: &[DVec3]) -> Self {
        let min = positions.iter().copied().fold(DVec3::INFINITY, DVec3::min).truncate();
        let max = positions.iter().copied().fold(DVec3::NEG_INFINITY, DVec3::max).truncate();
        let scale = GROUND_SIZE / (max - min).max_element();
        Self { top_left: DVec2::new(min.x, max.y), scale, size: ((max - min) * scale).round() }
    }

    /// Formats points as a list of pixel coordinates, for an SVG polyline or path.
    pub fn list(&self, points: &[DVec3]) -> String {
        Vec::from_iter(points.iter().map(|&point| self.place(point).to_string())).join(" ")
    }

    pub fn place(&self, point: DVec3) -> Pixel {
        let exact = (point.truncate() - self.top_left) * DVec2::new(self.scale, -self.scale) + MARGIN;
        Pixel((exact * 100.0).round() / 100.0)
    }
}

pub(super) struct Pixel(pub DVec2);

impl Display for Pixel {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        write!(out, "{},{}", self.0.x, self.0.y)
    }
}
