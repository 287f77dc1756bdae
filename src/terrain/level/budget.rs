//! Limits the work that the exact rules may do before the automatic method switches to voxels.
//!
//! Work is counted rather than timed, so the choice is the same on every machine.

use std::cell::Cell;

use glam::DVec3;

use super::polygon::twice_area;
use super::rules::Limits;
use crate::terrain::TerrainError;
use crate::terrain::soup::Soup;

/// The base budget of every level, in units of work. One unit takes about 0.2 µs.
const FREE_WORK: f64 = 1.5e6;
/// The extra budget for each of the level's triangles.
const WORK_PER_TRIANGLE: f64 = 20.0;
/// The extra budget for each voxel column that the level would need, since voxels take time in proportion to
/// the area.
const WORK_PER_CELL: f64 = 5.0;
/// The cap on the two extra budgets together, per triangle.
const MOST_WORK_PER_TRIANGLE: f64 = 300.0;
/// The work of testing a triangle against another triangle or a ray.
pub(super) const COMPARISON: usize = 1;
/// The work of adding an edge to the plan.
pub(super) const PLAN_EDGE: usize = 10;
/// The work of resolving a crossing of two edges in the plan.
pub(super) const PLAN_CROSSING: usize = 100;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::terrain) enum Effort {
    /// Stops when the budget runs out, and records the ground's edges so that they can be checked for flaws.
    Limited,
    Unlimited,
}

/// Why the exact rules gave no ground.
pub(in crate::terrain) enum Stopped {
    /// The budget ran out at this position.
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
        let projected_areas =
            level.triangles.iter().map(|triangle| twice_area(&triangle.points(&level.positions)).abs());
        let cells = projected_areas.sum::<f64>() / (2.0 * limits.foot * limits.foot);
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

    /// Once this is true, any work in progress may stop early, since its result will be discarded.
    pub fn has_run_out(&self) -> bool {
        self.ran_out_at.get().is_some()
    }

    pub fn check(&self) -> Result<(), Stopped> {
        self.ran_out_at.get().map_or(Ok(()), |place| Err(Stopped::OverBudget(place)))
    }

    /// How many operations the remaining budget covers, if each one costs `work`.
    pub fn pays_for(&self, work: usize) -> usize {
        self.left.get() / work
    }
}
