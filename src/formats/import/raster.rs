//! Cells of terrain, traced into a polygon for each patch.

use std::cmp::Reverse;

use glam::{DVec2, I64Vec2};

use crate::disjoint_sets::DisjointSets;
use crate::formats::error::Result;
use crate::formats::limits;

/// How many new runs may build up, beyond half the number already merged, before the runs are merged again.
const UNMERGED_RUNS: usize = 1 << 16;

/// An unbounded grid of terrain cells. Rows are run-length encoded, so uniform or empty ground takes little
/// memory.
#[derive(Default)]
pub(super) struct Raster {
    runs: Vec<Run>,
    /// How many runs the last merging left.
    merged: usize,
}

#[derive(Clone, Copy)]
struct Run {
    y: i64,
    from: i64,
    to: i64,
    terrain: usize,
}

/// Cells of one terrain that are joined by their sides.
pub(super) struct Patch {
    pub terrain: usize,
    /// The corners of the outline, then of each hole. Cell `(x, y)` reaches to `(x + 1, y + 1)`.
    pub rings: Vec<Vec<I64Vec2>>,
}

/// A piece of a patch's border, with the patch on its left.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Side {
    patch: usize,
    from: [i64; 2],
    to: [i64; 2],
}

impl Raster {
    /// Fills `length` cells of a row, starting at `cell`. No cell is to be filled twice.
    pub fn fill(&mut self, cell: I64Vec2, length: i64, terrain: usize) -> Result<()> {
        let run = Run { y: cell.y, from: cell.x, to: cell.x + length, terrain };
        if !self.runs.last_mut().is_some_and(|last| last.absorb(&run)) {
            self.runs.push(run);
        }
        // Cells that are not filled in row order each add a run, so merge now and then to bound the memory.
        if self.runs.len() > self.merged + self.merged / 2 + UNMERGED_RUNS { self.merge() } else { Ok(()) }
    }

    fn merge(&mut self) -> Result<()> {
        self.runs.sort_by_key(|run| (run.y, run.from));
        self.runs.dedup_by(|next, kept| kept.absorb(next));
        self.merged = self.runs.len();
        limits::RUNS.check(self.merged as u64)
    }

    pub fn into_patches(mut self) -> Result<Vec<Patch>> {
        self.merge()?;
        let mut sides = self.sides();
        sides.sort_unstable();
        let patch =
            |sides: &[Side]| Patch { terrain: self.runs[sides[0].patch].terrain, rings: rings(sides) };
        Ok(sides.chunk_by(|a, b| a.patch == b.patch).map(patch).collect())
    }

    /// The sides of every patch's border. A patch is identified by the index of its first run.
    fn sides(&self) -> Vec<Side> {
        let runs = &self.runs;
        let mut joined = DisjointSets::new(runs.len());
        let mut sides = Vec::new();
        for (index, run) in runs.iter().enumerate() {
            let mut add = |from, to| sides.push(Side { patch: index, from, to });
            add([run.from, run.y + 1], [run.from, run.y]);
            add([run.to, run.y], [run.to, run.y + 1]);
            for (row, is_above) in [(run.y - 1, false), (run.y + 1, true)] {
                let mut add_open = |from, to| match (from < to, is_above) {
                    (true, false) => add([from, run.y], [to, run.y]),
                    (true, true) => add([to, row], [from, row]),
                    (false, _) => {}
                };
                let mut open_from = run.from;
                let first = runs.partition_point(|other| (other.y, other.to) <= (row, run.from));
                let beside =
                    (first..runs.len()).take_while(|&at| runs[at].y == row && runs[at].from < run.to);
                for other in beside.filter(|&other| runs[other].terrain == run.terrain) {
                    add_open(open_from, runs[other].from);
                    open_from = runs[other].to;
                    joined.join(index, other);
                }
                add_open(open_from, run.to);
            }
        }
        sides.iter_mut().for_each(|side| side.patch = joined.root(side.patch));
        sides
    }
}

impl Run {
    /// Extends this run over `next` if that has the same terrain and starts where this run ends. Returns
    /// whether it did.
    fn absorb(&mut self, next: &Self) -> bool {
        let carries_on = (self.y, self.to, self.terrain) == (next.y, next.from, next.terrain);
        if carries_on {
            self.to = next.to;
        }
        carries_on
    }
}

/// Chains one patch's sorted sides into rings, with the outline first. Only the outline has a positive area,
/// even where rings touch.
fn rings(sides: &[Side]) -> Vec<Vec<I64Vec2>> {
    let mut is_used = vec![false; sides.len()];
    let mut rings = Vec::new();
    for first in 0..sides.len() {
        let mut points = Vec::new();
        let mut next = Some(first).filter(|&first| !is_used[first]);
        while let Some(side) = next {
            is_used[side] = true;
            points.push(I64Vec2::from(sides[side].from));
            let at = sides[side].to;
            let leaving = sides.partition_point(|side| side.from < at)..sides.len();
            next = leaving.take_while(|&side| sides[side].from == at).find(|&side| !is_used[side]);
        }
        let corners = corners(&points);
        if corners.len() >= 3 {
            rings.push(corners);
        }
    }
    rings.sort_by_cached_key(|ring| Reverse(area(ring) > 0.0));
    rings
}

/// The points of a ring at which it turns.
fn corners(ring: &[I64Vec2]) -> Vec<I64Vec2> {
    let point = |index: usize| ring[index % ring.len()];
    let heading = |index: usize| (point(index + 1) - point(index)).signum();
    (0..ring.len())
        .filter(|&index| heading(index) != heading(index + 1))
        .map(|index| point(index + 1))
        .collect()
}

fn area(ring: &[I64Vec2]) -> f64 {
    let from_first = |point: I64Vec2| (point - ring[0]).as_dvec2();
    ring.windows(2).map(|pair| DVec2::perp_dot(from_first(pair[0]), from_first(pair[1]))).sum()
}
