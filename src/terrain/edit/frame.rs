//! Coordinates in the plane of a panel.

use glam::{DVec2, DVec3};

/// A frame in which the panel's faces are anticlockwise, and the first axis is level.
#[derive(Clone, Copy, Debug)]
pub(in crate::terrain) struct PanelFrame {
    pub origin: DVec3,
    pub axes: [DVec3; 2],
    pub normal: DVec3,
}

impl PanelFrame {
    pub fn of([a, b, c]: [DVec3; 3]) -> Self {
        let normal = (b - a).cross(c - a).normalize_or(DVec3::Z);
        match DVec3::Z.cross(normal).try_normalize() {
            Some(level) => Self { origin: a, axes: [level, normal.cross(level)], normal },
            // Level ground keeps its own coordinates, so that nothing on it is rounded.
            None => {
                let up = normal.z.signum();
                Self { origin: DVec3::Z * a.z, axes: [DVec3::X, DVec3::Y * up], normal: DVec3::Z * up }
            }
        }
    }

    pub fn flatten(&self, point: DVec3) -> DVec2 {
        self.axes.map(|axis| (point - self.origin).dot(axis)).into()
    }

    pub fn lift(&self, point: DVec2) -> DVec3 {
        self.origin + (self.axes[0] * point.x + self.axes[1] * point.y)
    }

    /// How far a point is from the plane.
    pub fn distance(&self, point: DVec3) -> f64 {
        (point - self.origin).dot(self.normal).abs()
    }
}
