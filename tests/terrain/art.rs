//! A level's own triangles, and brute-force checks of a path against them. The levels benchmark uses this too.

use bevy_weighted_path::{DVec3, TerrainFile};

/// A path is tried at these heights above itself: just over a step, at the waist, and just under the headroom.
const BODY_HEIGHTS: [f64; 3] = [0.5, 1.0, 1.6];
/// The distance between the points of a path that are measured.
const SPACING: f64 = 0.05;
/// No triangle is looked for further than this from a path.
const FURTHEST: f64 = 1.0;

/// With z up.
#[derive(Clone)]
pub struct Art(pub Vec<[DVec3; 3]>);

impl Art {
    pub fn of(file: &TerrainFile) -> serde_json::Result<Self> {
        let mut mesh = serde_json::to_value(file)?["mesh"].take();
        let vertices: Vec<DVec3> = serde_json::from_value(mesh["vertices"].take())?;
        let triangles: Vec<[usize; 3]> = serde_json::from_value(mesh["triangles"].take())?;
        Ok(Self(triangles.iter().map(|corners| corners.map(|corner| vertices[corner])).collect()))
    }

    /// The triangles whose boxes come within `reach` of the box round some points.
    fn near(&self, points: &[DVec3], reach: f64) -> Self {
        let low = points.iter().copied().fold(DVec3::INFINITY, DVec3::min) - reach;
        let high = points.iter().copied().fold(DVec3::NEG_INFINITY, DVec3::max) + reach;
        let is_near =
            |&[a, b, c]: &[DVec3; 3]| (a.min(b).min(c).cmple(high) & a.max(b).max(c).cmpge(low)).all();
        Self(self.0.iter().copied().filter(is_near).collect())
    }

    /// A point at which an agent that walks a path passes through a triangle.
    pub fn first_collision(&self, path: &[DVec3]) -> Option<DVec3> {
        let around = self.near(path, BODY_HEIGHTS[2]);
        let segments = path
            .windows(2)
            .flat_map(|ends| BODY_HEIGHTS.map(|z| [ends[0], ends[1]].map(|end| end + DVec3::Z * z)));
        segments
            .into_iter()
            .find_map(|ends| around.near(&ends, 0.0).0.iter().find_map(|&it| crossing(it, ends)))
    }

    /// The furthest that a path gets from every triangle, and where. A riser that the art leaves open is not counted.
    pub fn furthest_from_surface(&self, path: &[DVec3]) -> (f64, DVec3) {
        let around = self.near(path, FURTHEST);
        let mut furthest = (0.0, path[0]);
        for ends in path.windows(2) {
            let near = around.near(ends, FURTHEST);
            let (run, rise) =
                (ends[0].truncate().distance(ends[1].truncate()), (ends[1].z - ends[0].z).abs());
            let count = if rise > run { 1.0 } else { (run / SPACING).ceil().max(1.0) };
            let mut nearest = 0;
            for point in (0..=count as u32).map(|sample| ends[0].lerp(ends[1], f64::from(sample) / count)) {
                // The triangle that was nearest to the last point is usually near enough.
                if near.0.get(nearest).is_some_and(|&it| distance(it, point) <= furthest.0) {
                    continue;
                }
                let distances = near.0.iter().map(|&it| distance(it, point)).zip(0..);
                let (gap, index) = distances.min_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or((FURTHEST, 0));
                nearest = index;
                furthest = if gap > furthest.0 { (gap, point) } else { furthest };
            }
        }
        furthest
    }
}

fn is_within([a, b, c]: [DVec3; 3], point: DVec3) -> bool {
    let normal = (b - a).cross(c - a);
    [[a, b], [b, c], [c, a]].iter().all(|&[from, to]| (to - from).cross(point - from).dot(normal) > 0.0)
}

fn crossing(corners @ [a, b, c]: [DVec3; 3], [from, to]: [DVec3; 2]) -> Option<DVec3> {
    let [start, end] = [from, to].map(|end| (b - a).cross(c - a).normalize_or_zero().dot(end - a));
    let point = from.lerp(to, start / (start - end));
    (start.min(end) < -1e-6 && start.max(end) > 1e-6 && is_within(corners, point)).then_some(point)
}

fn distance(corners @ [a, b, c]: [DVec3; 3], point: DVec3) -> f64 {
    if is_within(corners, point) {
        return (b - a).cross(c - a).normalize().dot(point - a).abs();
    }
    let to_side = |[from, to]: [DVec3; 2]| {
        let share = (point - from).dot(to - from) / from.distance_squared(to).max(f64::MIN_POSITIVE);
        point.distance(from.lerp(to, share.clamp(0.0, 1.0)))
    };
    [[a, b], [b, c], [c, a]].map(to_side).into_iter().fold(f64::INFINITY, f64::min)
}

/// A path's length, seen from above.
pub fn plan_length(path: &[DVec3]) -> f64 {
    path.windows(2).map(|ends| ends[0].truncate().distance(ends[1].truncate())).sum()
}
