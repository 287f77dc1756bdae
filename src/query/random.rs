//! Seeded random points, uniform by area.

use glam::DVec3;

use super::{MapPoint, WeightedMap};
use crate::subdivision::{FaceId, PartId, View};
use crate::wavefront::SearchDirection;

/// A seeded random number generator. It is implemented here, not taken from a crate, because a replay needs
/// the same numbers from every release.
pub(super) struct SplitMix64(pub u64);

impl SplitMix64 {
    /// A uniform random number from 0 up to, but not including, 1.
    fn next_f64(&mut self) -> f64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        ((mixed ^ (mixed >> 31)) >> 11) as f64 / (1u64 << 53) as f64
    }

    /// Picks an item with a probability in proportion to its area. `totals` comes from [`running_totals`].
    pub fn pick<'a, T>(&mut self, totals: &'a [(f64, T)]) -> Option<&'a T> {
        let mark = self.next_f64() * totals.last()?.0;
        Some(&totals[totals.partition_point(|&(total, _)| total <= mark).min(totals.len() - 1)].1)
    }

    pub fn point_in(&mut self, [a, b, c]: [DVec3; 3]) -> DVec3 {
        let (u, v) = (self.next_f64(), self.next_f64());
        let (u, v) = if u + v > 1.0 { (1.0 - u, 1.0 - v) } else { (u, v) };
        a + (b - a) * u + (c - a) * v
    }
}

pub(super) fn area_of([a, b, c]: [DVec3; 3]) -> f64 {
    0.5 * (b - a).cross(c - a).length()
}

/// Replaces each item's area with the total of the areas up to and including its own.
pub(super) fn running_totals<T>(areas: impl IntoIterator<Item = (f64, T)>) -> Vec<(f64, T)> {
    let totals = areas.into_iter().scan(0.0, |total, (area, thing)| {
        *total += area;
        Some((*total, thing))
    });
    totals.collect()
}

/// The running totals of a view's areas.
#[derive(Debug)]
pub(super) struct AreaTotals {
    faces_by_part: Vec<Vec<(f64, FaceId)>>,
    parts: Vec<(f64, PartId)>,
}

impl AreaTotals {
    fn new(view: &View) -> Self {
        let mut faces = vec![Vec::new(); view.part_count];
        for face in view.faces_in_order() {
            faces[view.part_of(face).index()].push((area_of(view.triangle(face)), face));
        }
        let mut areas =
            Self { faces_by_part: faces.into_iter().map(running_totals).collect(), parts: Vec::new() };
        areas.parts = areas.totals((0..view.part_count).map(PartId::new));
        areas
    }

    fn totals(&self, parts: impl Iterator<Item = PartId>) -> Vec<(f64, PartId)> {
        running_totals(parts.filter_map(|part| Some((self.faces_by_part[part.index()].last()?.0, part))))
    }
}

impl WeightedMap {
    /// A walkable point, uniform by area. The same map and seed give the same point.
    pub fn random_point(&self, seed: u64) -> Option<DVec3> {
        self.random_point_in(&self.areas().parts, seed)
    }

    /// As [`random_point`](Self::random_point), but only among points that a route from `start` can reach.
    ///
    /// For a point within a budget, see [`MovementRange::random_point`](super::MovementRange::random_point).
    pub fn random_point_from(&self, start: impl Into<MapPoint>, seed: u64) -> Option<DVec3> {
        self.random_point_within(start.into(), seed, None)
    }

    pub(crate) fn random_point_within(&self, start: MapPoint, seed: u64, snap: Option<f64>) -> Option<DVec3> {
        let parts = self.with_reach(self.locate(start, snap)?, |reach| {
            reach.spread(&self.view, &self.links, SearchDirection::FromStart);
            self.areas().totals(reach.parts.iter().copied())
        });
        self.random_point_in(&parts, seed)
    }

    fn areas(&self) -> &AreaTotals {
        self.derived.areas.get_or_init(|| AreaTotals::new(&self.view))
    }

    fn random_point_in(&self, parts: &[(f64, PartId)], seed: u64) -> Option<DVec3> {
        let mut rng = SplitMix64(seed);
        let part = rng.pick(parts)?;
        let face = rng.pick(&self.areas().faces_by_part[part.index()])?;
        Some(self.view.draped(rng.point_in(self.view.triangle(*face))))
    }
}
