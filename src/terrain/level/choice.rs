//! Chooses between the exact rules and voxels.

use std::cell::OnceCell;

use super::flaws::{self, GroundEdge};
use super::rules::{Limits, Method};
use super::scene::{Scene, SceneTriangle};
use super::voxels::{Tiling, VoxelBuild};
use super::{Effort, Stopped};
use crate::subdivision::{FlawKind, LeftOut, LevelFlaw, LevelInfo, LevelReport, Reason, TerrainId};
use crate::terrain::names::TerrainNames;
use crate::terrain::soup::Soup;
use crate::terrain::tolerance::Tolerance;
use crate::terrain::{Ground, LevelRules, TerrainError};

/// The largest cell size that the automatic method uses, as a multiple of [`Limits::foot`]. Larger cells
/// would close doorways.
const COARSEST_CELL: f64 = 3.0;
/// The cosine of the steepest slope, 60°, that voxels can climb.
const STEEPEST: f64 = 0.5;

/// What the exact rules found.
pub(in crate::terrain) struct ExactGround {
    pub(in crate::terrain) soup: Soup,
    pub(super) edges: Vec<GroundEdge>,
    pub(super) left_out: LeftOut,
}

impl ExactGround {
    pub fn plain(soup: Soup) -> Self {
        Self { soup, edges: Vec::new(), left_out: LeftOut::default() }
    }

    /// Wraps ground that has no walls or steps. Its edges must still be checked for narrow gaps.
    pub fn without_steps(soup: Soup, effort: Effort) -> Self {
        let edges = if effort == Effort::Limited { GroundEdge::all_open(&soup) } else { Vec::new() };
        Self { edges, ..Self::plain(soup) }
    }
}

pub(in crate::terrain) enum Choice {
    Exact(Soup, Box<LevelInfo>),
    Voxels(Box<VoxelBuild>),
}

/// A level's unrepaired triangles, with its rules.
pub(in crate::terrain) struct Level<'a> {
    soup: Soup,
    ground: &'a Ground,
    method: Method,
    limits: Limits,
    steep_terrain: Option<TerrainId>,
    scene: OnceCell<Scene>,
}

impl<'a> Level<'a> {
    pub fn new(
        mut soup: Soup,
        ground: &'a Ground,
        rules: &LevelRules,
        tolerance: Tolerance,
        names: &mut TerrainNames,
    ) -> Result<Self, TerrainError> {
        soup.triangles.retain(|triangle| 2.0 * triangle.thickness(&soup.positions) > tolerance.rounding);
        if soup.triangles.is_empty() {
            return Err(TerrainError::Empty);
        }
        let (limits, steep_terrain) = (
            Limits::new(rules, &soup, tolerance, ground.zone),
            rules.steep_terrain().map(|it| names.named(it)),
        );
        Ok(Self { soup, ground, method: rules.method, limits, steep_terrain, scene: OnceCell::new() })
    }

    fn new_scene(&self) -> Scene {
        Scene::new(&self.soup, self.ground, self.steep_terrain, self.limits)
    }

    fn scene(&self) -> &Scene {
        self.scene.get_or_init(|| self.new_scene())
    }

    /// Either finds the ground by calling `exact`, or starts a voxel build.
    pub fn choose(
        self,
        names: &mut TerrainNames,
        mut exact: impl FnMut(Effort, &mut TerrainNames) -> Result<ExactGround, Stopped>,
    ) -> Result<Choice, TerrainError> {
        let mut found = None;
        let flaw = match (self.method, self.ground.known_flaw) {
            (Method::Voxels(cell), _) => return self.with_requested_voxels(cell, names),
            (Method::Exact, _) => return Ok(self.exact(exact(Effort::Unlimited, names)?, Reason::Requested)),
            (Method::Automatic, Some(flaw)) => flaw,
            (Method::Automatic, None) => match exact(Effort::Limited, names) {
                Ok(ground) => {
                    match flaws::find(&ground.edges, self.limits, self.ground.zone, || self.scene()) {
                        None => return Ok(self.exact(ground, Reason::NoFlaw)),
                        Some(flaw) => {
                            found = Some(ground);
                            flaw
                        }
                    }
                }
                Err(Stopped::OverBudget(place)) => LevelFlaw { kind: FlawKind::DenseDetail, place },
                Err(Stopped::Failed(error)) => return Err(error),
            },
        };
        match self.default_tiling() {
            Ok(tiling) => Ok(self.voxels(tiling, Reason::Flaw(flaw), names)),
            Err(cause) => {
                let ground = found.map_or_else(|| exact(Effort::Unlimited, names), Ok)?;
                Ok(self.exact(ground, Reason::FlawKept(flaw, cause)))
            }
        }
    }

    /// Tiles the level with cells about as wide as [`Limits::foot`]. The error is the reason why voxels would
    /// do worse than the exact rules.
    fn default_tiling(&self) -> Result<Tiling, &'static str> {
        let (scene, foot) = (self.scene(), self.limits.foot);
        let is_climbed = |triangle: &SceneTriangle| {
            triangle.terrain.is_some()
                && triangle.normal.z.abs() < STEEPEST
                && triangle.bounds().size().z > self.limits.step + foot
        };
        if scene.triangles.iter().any(is_climbed) {
            return Err("voxels cannot climb its walls");
        }
        let coarser =
            || Tiling::coarser_than(scene, foot).filter(|it| it.cell_size() <= COARSEST_CELL * foot);
        Tiling::new(scene, foot).or_else(coarser).ok_or("it is too large for voxels")
    }

    fn with_requested_voxels(self, cell_size: f64, names: &mut TerrainNames) -> Result<Choice, TerrainError> {
        let scene = self.scene();
        if scene.triangles.iter().all(|triangle| triangle.terrain.is_none()) {
            return Err(TerrainError::TooSteep);
        }
        let Some(tiling) = Tiling::new(scene, cell_size) else {
            let least_cell_size =
                Tiling::coarser_than(scene, cell_size).map_or(self.limits.diagonal, |it| it.cell_size());
            return Err(TerrainError::TooManyVoxels { cell_size, least_cell_size });
        };
        Ok(self.voxels(tiling, Reason::Requested, names))
    }

    fn voxels(mut self, tiling: Tiling, reason: Reason, names: &mut TerrainNames) -> Choice {
        let scene = self.scene.take().unwrap_or_else(|| self.new_scene());
        Choice::Voxels(Box::new(VoxelBuild::new(scene, tiling, reason, self.ground.height_tolerance, names)))
    }

    fn exact(&self, ExactGround { soup, left_out, .. }: ExactGround, reason: Reason) -> Choice {
        let report = LevelReport { cell_size: None, reason, left_out };
        Choice::Exact(soup, Box::new(self.limits.info(report)))
    }
}
