//! How much work the exact rules may do before the default turns to voxels. It is counted, never timed.

use glam::DVec3;

use crate::terrain::TerrainError;

/// The work that any level may take, and the work for each of its triangles. A unit takes about 0.2 µs.
const FREE_WORK: f64 = 1.5e6;
const WORK_PER_TRIANGLE: f64 = 20.0;
/// Voxels take time in proportion to the area, so a wide level may take more, up to a limit for each triangle.
const WORK_PER_CELL: f64 = 8.0;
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

/// The work that is left.
pub(super) struct Budget(usize);

impl Budget {
    /// For a level of so many triangles, whose ground would take so many voxels.
    pub fn new(effort: Effort, triangles: usize, cells: f64) -> Self {
        let triangles = triangles as f64;
        let work =
            (WORK_PER_TRIANGLE * triangles + WORK_PER_CELL * cells).min(MOST_WORK_PER_TRIANGLE * triangles);
        Self(if effort == Effort::Limited { (FREE_WORK + work) as usize } else { usize::MAX })
    }

    pub fn spend(&mut self, work: usize, place: DVec3) -> Result<(), Stopped> {
        self.0 = self.0.checked_sub(work).ok_or(Stopped::OverBudget(place))?;
        Ok(())
    }

    /// How many things that each take this much work it pays for.
    pub fn pays_for(&self, work: usize) -> usize {
        self.0 / work
    }
}
