//! Pairs up the floors of neighbouring cells that an agent can walk between.

use glam::DVec3;
use ordered_float::OrderedFloat;

use super::floors::{BLOCKING_TOLERANCES, Facet, Floors};
use super::plan::Mark;
use crate::subdivision::VertexId;

/// One floor of one cell, as seen from one of the cell's sides.
#[derive(Clone, Copy, Debug)]
pub(super) struct FloorEdge {
    pub floor: usize,
    pub facet: Facet,
    /// The floor's height at the midpoint of the side.
    pub height: f64,
    pub is_walled: bool,
}

/// A side that two cells share, with the floors of both cells.
pub(super) struct SharedSide {
    pub ends: [VertexId; 2],
    pub middle: DVec3,
    /// The pairs of floors, left then right, that an agent can walk between.
    pub joined: Vec<[FloorEdge; 2]>,
    /// The unpaired floors on the left, and those on the right.
    pub unpaired: [Vec<FloorEdge>; 2],
}

impl SharedSide {
    /// Removes and returns the pair of unpaired floors, one from each cell, that passes `suit` and is closest
    /// in height.
    pub fn take_nearest(&mut self, suit: impl Fn([FloorEdge; 2]) -> bool) -> Option<[FloorEdge; 2]> {
        let [lefts, rights] = &mut self.unpaired;
        let (left, right) = (0..lefts.len())
            .flat_map(|left| (0..rights.len()).map(move |right| (left, right)))
            .filter(|&(left, right)| suit([lefts[left], rights[right]]))
            .min_by_key(|&(left, right)| OrderedFloat((lefts[left].height - rights[right].height).abs()))?;
        Some([lefts.swap_remove(left), rights.swap_remove(right)])
    }
}

impl Floors<'_> {
    /// Visits each side that has a floor beside it, once.
    pub fn for_each_shared_side(&self, mut visit: impl FnMut(&mut SharedSide)) {
        let ends = [VertexId::new(0); 2];
        let mut shared =
            SharedSide { ends, middle: DVec3::ZERO, joined: Vec::new(), unpaired: Default::default() };
        for (left, cell) in
            self.plan.cells.iter().enumerate().filter(|&(cell, _)| !self.floors_of(cell).is_empty())
        {
            for (side, right) in cell.across.into_iter().map(|right| right as usize).enumerate() {
                if left < right || self.floors_of(right).is_empty() {
                    shared.ends = [cell.corners[side], cell.corners[(side + 1) % 3]];
                    self.pair_up([left, right], &mut shared);
                    visit(&mut shared);
                }
            }
        }
    }

    fn pair_up(&self, cells: [usize; 2], shared: &mut SharedSide) {
        let [from, to] = shared.ends.map(|end| self.plan.points[end.index()]);
        let (ends, middle) = (shared.ends, from.midpoint(to));
        for (cell, edges) in cells.into_iter().zip(&mut shared.unpaired) {
            edges.clear();
            edges.extend(self.floors_of(cell).filter_map(|floor| {
                let facet = self.floors[floor]?;
                let blocks = |plane| self.meet(plane, facet.plane, middle, BLOCKING_TOLERANCES);
                let is_walled =
                    self.plan.lines_on(ends).any(|mark| matches!(mark, Mark::Wall(plane) if blocks(plane)));
                Some(FloorEdge { floor, facet, height: self.planes[facet.plane].height(middle), is_walled })
            }));
        }
        shared.middle = middle;
        shared.joined.clear();
        let can_step = |[a, b]: [FloorEdge; 2]| {
            let is_near = (a.height - b.height).abs() <= self.limits.step;
            !a.is_walled && !b.is_walled && (is_near || self.meet(a.facet.plane, b.facet.plane, middle, 1.0))
        };
        while let Some(pair) = shared.take_nearest(can_step) {
            shared.joined.push(pair);
        }
    }
}
