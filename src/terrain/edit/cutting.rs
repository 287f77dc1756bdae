//! Lays shapes over one panel and triangulates it afresh, keeping every seam whole.

use std::collections::BTreeSet;

use glam::{DVec2, DVec3};
use ordered_float::OrderedFloat;
use rustc_hash::FxHashSet;

use super::frame::PanelFrame;
use super::pieces::{Pieces, Seam};
use crate::subdivision::VertexId;
use crate::terrain::TerrainError;
use crate::terrain::names::TerrainNames;
use crate::terrain::overlay::Overlay;
use crate::terrain::proximity::VertexIndex;
use crate::terrain::region::sides;
use crate::terrain::tolerance::Tolerance;

/// If welding breaks a seam, the cut is tried again with the weld divided by this.
const NARROWING: f64 = 16.0;
/// A weld that would close a gap in the ground itself is divided by this. The step is small, so that the weld
/// can still close the gaps between areas.
const SPARING: f64 = 3.0;
/// The noise of a coordinate, for its size. No weld is narrower.
const LEAST_WELD: f64 = 1e-15;

impl Pieces {
    /// The same ground under the shapes that `draw` adds, in the coordinates of `plane`.
    pub fn cut(
        &self,
        plane: &PanelFrame,
        draw: impl Fn(&mut Overlay),
        mut tolerance: Tolerance,
        names: &mut TerrainNames,
    ) -> Result<Self, TerrainError> {
        let points: Vec<_> = self.positions.iter().map(|&point| plane.flatten(point).extend(0.0)).collect();
        let least = LEAST_WELD * points.iter().map(|point| point.abs().max_element()).fold(0.0, f64::max);
        loop {
            let mut overlay = Overlay::with_points(points.clone());
            for (corners, &terrain) in self.corners.iter().zip(&self.terrains) {
                sides(corners).for_each(|ends| overlay.add_border(ends, [Some(terrain), None]));
            }
            draw(&mut overlay);
            let soup = overlay.resolve(tolerance, names).map_err(|_| self.tangled())?;
            let mut cut = Self {
                corners: soup.triangles.iter().map(|triangle| triangle.corners).collect(),
                terrains: soup.triangles.iter().map(|triangle| triangle.terrain).collect(),
                positions: soup.positions,
                seams: Vec::new(),
                clearance: tolerance.weld,
            };
            if cut.find_seams(self, tolerance).is_some() {
                for (index, point) in cut.positions.iter_mut().enumerate() {
                    *point =
                        self.positions.get(index).copied().unwrap_or_else(|| plane.lift(point.truncate()));
                }
                cut.drop_unused_vertices();
                return Ok(cut);
            }
            if tolerance.weld <= least {
                return Err(self.tangled());
            }
            tolerance.weld = (tolerance.weld / NARROWING).max(least);
            tolerance.rounding = tolerance.rounding.min(tolerance.weld);
        }
    }

    /// Narrows the weld until it spares the ground's own borders: a slit that was welded shut would be no wall.
    pub fn sparing_borders(&self, mut tolerance: Tolerance) -> Tolerance {
        let by_ends = self.sides_by_ends();
        let terrain = |ends: &[VertexId; 2]| by_ends.get(ends).map(|side| self.terrains[side.face().index()]);
        let borders: Vec<_> =
            by_ends.keys().filter(|&&[from, to]| terrain(&[from, to]) != terrain(&[to, from])).collect();
        let index = VertexIndex::new(&self.positions, borders.iter().map(|ends| ends[0]));
        let is_crowded = |weld| {
            index.welds(weld).is_some() || borders.iter().any(|&&ends| !index.along(ends, weld).is_empty())
        };
        while tolerance.weld > tolerance.rounding && is_crowded(tolerance.weld) {
            tolerance.weld = (tolerance.weld / SPARING).max(tolerance.rounding);
        }
        tolerance
    }

    /// Follows each of `ground`'s seams along the new rim. `None` if one is broken.
    fn find_seams(&mut self, ground: &Self, tolerance: Tolerance) -> Option<()> {
        if ground.seams.is_empty() {
            return Some(());
        }
        if self.corners.is_empty() {
            return None;
        }
        let mut taken: FxHashSet<_> = ground.seams.iter().flat_map(|seam| seam.ends).collect();
        let mut rim = self.rim_through(&taken, tolerance);
        for seam in &ground.seams {
            let [start, end] = seam.ends.map(|end| self.position(end).truncate());
            let direction = (end - start).normalize_or_zero();
            let offset =
                |point: DVec3| DVec2::new(direction.x, -direction.y).rotate(point.truncate() - start);
            let old_bends = seam.stops.iter().map(|&stop| offset(self.position(stop)).y.abs());
            let slack = 4.0 * tolerance.weld + old_bends.fold(0.0, f64::max);

            let (mut at, mut stops) = (seam.ends[0], Vec::new());
            while !rim.remove(&[at, seam.ends[1]]) {
                let here = offset(self.position(at));
                let leaving = rim.range([at, VertexId::new(0)]..).take_while(|ends| ends[0] == at);
                let (next, _) = leaving
                    .map(|&[_, next]| (next, offset(self.position(next))))
                    .filter(|(_, to)| to.y.abs() <= slack && here.x < to.x && to.x < start.distance(end))
                    .min_by_key(|(_, to)| OrderedFloat(to.y.abs() / (to.x - here.x)))?;
                taken.insert(next).then_some(())?;
                rim.remove(&[at, next]);
                stops.push(next);
                at = next;
            }
            self.seams.push(Seam { edge: seam.edge, ends: seam.ends, stops });
        }
        Some(())
    }

    /// The sides with nothing beyond them, once those of `corners` that were straightened away are put back.
    fn rim_through(
        &mut self,
        corners: &FxHashSet<VertexId>,
        tolerance: Tolerance,
    ) -> BTreeSet<[VertexId; 2]> {
        let mut by_ends = self.sides_by_ends();
        let mut rim: BTreeSet<_> =
            by_ends.keys().copied().filter(|&[from, to]| !by_ends.contains_key(&[to, from])).collect();
        let mut lost = corners.clone();
        for [from, _] in &rim {
            lost.remove(from);
        }
        if lost.is_empty() {
            return rim;
        }
        let index = VertexIndex::new(&self.positions, lost.iter().copied());
        let passed: Vec<_> =
            rim.iter().map(|&ends| (ends, index.along(ends, tolerance.rounding / 2.0))).collect();
        for ([mut from, to], stops) in passed {
            for stop in stops.into_iter().filter(|stop| lost.remove(stop)) {
                self.split_side([from, to], stop, &mut by_ends);
                rim.remove(&[from, to]);
                rim.extend([[from, stop], [stop, to]]);
                from = stop;
            }
        }
        rim
    }

    fn tangled(&self) -> TerrainError {
        let DVec3 { x, y, .. } = self.positions[0];
        TerrainError::Tangled { x, y }
    }
}
