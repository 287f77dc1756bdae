//! Tracks how far simplification has moved the ground's boundary and the borders between its terrains.

use glam::DVec2;
use rustc_hash::FxHashMap;

use super::mesh::{PlanMesh, distance_to_segment};

#[derive(Default)]
pub(super) struct Borders {
    /// The points that each straightened edge has replaced. The key has the lower vertex first.
    replaced: FxHashMap<[u32; 2], Vec<DVec2>>,
}

fn key([a, b]: [u32; 2]) -> [u32; 2] {
    [a.min(b), a.max(b)]
}

impl Borders {
    /// The original points along a stretch of border: its interior corners, and the points that its edges
    /// have replaced.
    fn points_of(&self, mesh: &PlanMesh, corners: &[u32]) -> impl Iterator<Item = DVec2> {
        let earlier = corners.array_windows().filter_map(|&edge| self.replaced.get(&key(edge))).flatten();
        earlier.copied().chain(corners[1..corners.len() - 1].iter().map(|&corner| mesh.point(corner)))
    }

    /// How far the original border lies to the left and to the right of the chord that skips the middle
    /// corner.
    pub fn deviation(&self, mesh: &PlanMesh, corners: [u32; 3]) -> [f64; 2] {
        let chord @ [start, end] = [corners[0], corners[2]].map(|vertex| mesh.point(vertex));
        self.points_of(mesh, &corners).fold([0.0; 2], |mut furthest, point| {
            let side = usize::from((end - start).perp_dot(point - start) < 0.0);
            furthest[side] = f64::max(furthest[side], distance_to_segment(point, chord));
            furthest
        })
    }

    /// Records that a chord has taken the place of the middle corner.
    pub fn note_skipped(&mut self, mesh: &PlanMesh, corners @ [from, corner, to]: [u32; 3]) {
        let mut points = self.replaced.remove(&key([from, corner])).unwrap_or_default();
        points.extend(self.replaced.remove(&key([corner, to])).into_iter().flatten());
        // A corner that is exactly on the chord lies between its ends, so it can never be the furthest point
        // from a later chord, and need not be stored.
        points.extend((mesh.turn(corners) != 0.0).then_some(mesh.point(corner)));
        if !points.is_empty() {
            self.replaced.insert(key([from, to]), points);
        }
    }
}
