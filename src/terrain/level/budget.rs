//! How much work the exact rules may do before the default turns to voxels. It is counted, never timed.

use std::cell::Cell;

use glam::DVec3;

use super::polygon::twice_area;
use super::rules::Limits;
use crate::terrain::TerrainError;
use crate::terrain::soup::Soup;

/// The work that any level may take, and the work for each of its triangles. A unit takes about 0.2 µs.
const FREE_WORK: f64 = 1.5e6;
const WORK_PER_TRIANGLE: f64 = 20.0;
/// Voxels take time in proportion to the area, so a wide level may take more, up to a limit for each triangle.
const WORK_PER_CELL: f64 = 5.0;
const MOST_WORK_PER_TRIANGLE: f64 = 300.0;
/// What it takes to compare two triangles, and to add an edge or a crossing to the plan.
pub(super) const COMPARISON: usize = 1;
pub(super) const PLAN_EDGE: usize = 10;
pub(super) const PLAN_CROSSING: usize = 100;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::terrain) enum Effort {
    /// Gives up at the budget, and notes what is needed to look for flaws.
    Limited,
    Unlimited,
}

/// Why the exact rules gave no ground.
pub(in crate::terrain) enum Stopped {
    /// With the place at which the budget ran out.
    OverBudget(DVec3),
    Failed(TerrainError),
}

impl From<TerrainError> for Stopped {
    fn from(error: TerrainError) -> Self {
        Self::Failed(error)
    }
}

impl From<Stopped> for TerrainError {
    fn from(stopped: Stopped) -> Self {
        match stopped {
            Stopped::OverBudget(DVec3 { x, y, .. }) => Self::Tangled { x, y },
            Stopped::Failed(error) => error,
        }
    }
}

pub(super) struct Budget {
    left: Cell<usize>,
    ran_out_at: Cell<Option<DVec3>>,
}

impl Budget {
    pub fn new(effort: Effort, level: &Soup, limits: Limits) -> Self {
        let triangles = level.triangles.len() as f64;
        let shadows =
            level.triangles.iter().map(|triangle| twice_area(&triangle.points(&level.positions)).abs());
        let cells = shadows.sum::<f64>() / (2.0 * limits.foot * limits.foot);
        let work =
            (WORK_PER_TRIANGLE * triangles + WORK_PER_CELL * cells).min(MOST_WORK_PER_TRIANGLE * triangles);
        let left = if effort == Effort::Limited { (FREE_WORK + work) as usize } else { usize::MAX };
        Self { left: Cell::new(left), ran_out_at: Cell::new(None) }
    }

    pub fn spend(&self, work: usize, place: DVec3) {
        if work > self.left.get() && !self.has_run_out() {
            self.ran_out_at.set(Some(place));
        }
        self.left.set(self.left.get().saturating_sub(work));
    }

    /// Work that finds this true may give up, since its result will be thrown away.
    pub fn has_run_out(&self) -> bool {
        self.ran_out_at.get().is_some()
    }

    pub fn check(&self) -> Result<(), Stopped> {
        self.ran_out_at.get().map_or(Ok(()), |place| Err(Stopped::OverBudget(place)))
    }

    /// How many things that each take this much work it pays for.
    pub fn pays_for(&self, work: usize) -> usize {
        self.left.get() / work
    }
}
