//! Triangles that face up, joined into sheets, and straight walks over them as seen from above.

use glam::{DVec2, DVec3};

#[derive(Clone, Copy, Debug)]
pub(crate) struct SheetTriangle {
    /// Anticlockwise from above.
    pub corners: [u32; 3],
    /// The triangle beyond the side that starts at each corner, or [`SheetMesh::NONE`].
    pub neighbours: [u32; 3],
}

/// No connected part of this mesh overlaps itself, seen from above.
#[derive(Debug, Default)]
pub(crate) struct SheetMesh {
    pub positions: Vec<DVec3>,
    pub triangles: Vec<SheetTriangle>,
}

impl SheetMesh {
    pub const NONE: u32 = u32::MAX;

    #[inline]
    pub fn points(&self, triangle: u32) -> [DVec3; 3] {
        let [a, b, c] = self.triangles[triangle as usize].corners;
        [self.positions[a as usize], self.positions[b as usize], self.positions[c as usize]]
    }

    pub fn holds(&self, triangle: u32, point: DVec2) -> bool {
        holds(self.points(triangle), point)
    }

    /// The height of a triangle's plane at a point.
    pub fn height(&self, triangle: u32, point: DVec2) -> f64 {
        let [a, b, c] = self.points(triangle);
        let normal = (b - a).cross(c - a);
        a.z - normal.truncate().dot(point - a.truncate()) / normal.z
    }

    /// Walks along a line from the triangle that holds its start, and returns the one in which it ends or leaves
    /// the sheet. `visit` gets each edge on the way: how far along the line it is, from 0 to 1, and the point.
    #[inline]
    pub fn walk(&self, mut triangle: u32, [from, to]: [DVec2; 2], mut visit: impl FnMut(f64, DVec3)) -> u32 {
        let (ahead, mut done) = (to - from, 0.0);
        let per_length = ahead.length_squared().recip();
        // A vertex is on the same side of the line for all of its triangles, so the walk cannot skip one.
        let leftness = |point: DVec3| ahead.perp_dot(point.truncate() - from);
        for _ in 0..self.triangles.len() {
            let points = self.points(triangle);
            let sides = [leftness(points[0]), leftness(points[1]), leftness(points[2])];
            let (right, left) = match (sides[0] > 0.0, sides[1] > 0.0, sides[2] > 0.0) {
                (false, true, _) => (0, 1),
                (_, false, true) => (1, 2),
                (true, _, false) => (2, 0),
                _ => match self.turn_towards(triangle, [from, to]) {
                    Some(next) => {
                        triangle = next;
                        continue;
                    }
                    None => break,
                },
            };
            let along = sides[right] / (sides[right] - sides[left]);
            let crossing = points[right] + (points[left] - points[right]) * along;
            let share = ahead.dot(crossing.truncate() - from) * per_length;
            let next = self.triangles[triangle as usize].neighbours[right];
            if share >= 1.0 || next == Self::NONE {
                break;
            } else if share > done {
                done = share;
                visit(share, crossing);
            }
            triangle = next;
        }
        triangle
    }

    /// The next triangle round a line's start, which is on this one's outline, if the line leads away from this one.
    #[cold]
    fn turn_towards(&self, triangle: u32, [from, to]: [DVec2; 2]) -> Option<u32> {
        let points = self.points(triangle).map(DVec3::truncate);
        let depth = |side: usize, point: DVec2| {
            (points[(side + 1) % 3] - points[side]).normalize().perp_dot(point - points[side])
        };
        let is_leaving = |&side: &usize| from != to && depth(side, to) < depth(side, from).min(0.0);
        let side = (0..3).filter(is_leaving).min_by(|&a, &b| depth(a, from).total_cmp(&depth(b, from)))?;
        Some(self.triangles[triangle as usize].neighbours[side]).filter(|&next| next != Self::NONE)
    }

    pub fn heap_bytes(&self) -> usize {
        size_of_val(&self.positions[..]) + size_of_val(&self.triangles[..])
    }
}

/// Whether a point is in an anticlockwise triangle or on its outline, seen from above.
#[inline]
pub(super) fn holds([a, b, c]: [DVec3; 3], point: DVec2) -> bool {
    let (a, b, c) = (a.truncate() - point, b.truncate() - point, c.truncate() - point);
    a.perp_dot(b) >= 0.0 && b.perp_dot(c) >= 0.0 && c.perp_dot(a) >= 0.0
}
