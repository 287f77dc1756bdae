//! Builds ground a step at a time.

use std::fmt;

use super::level::VoxelBuild;
use super::names::TerrainNames;
use super::repair::Repairs;
use super::tolerance::Tolerance;
use super::{Ground, TerrainError, edit};
use crate::subdivision::{Geometry, Reason};

/// Ground after the first step of its build.
pub(super) enum Begun {
    Done(Geometry),
    InVoxels(Box<PendingVoxels>),
}

pub(super) struct PendingVoxels {
    pub voxels: Box<VoxelBuild>,
    pub names: TerrainNames,
    pub tolerance: Tolerance,
}

impl PendingVoxels {
    pub fn finish_on_all_cores(&mut self, ground: &Ground) -> Result<Geometry, TerrainError> {
        self.voxels.do_all_tiles(&mut self.names)?;
        loop {
            if let Some(geometry) = self.step(ground)? {
                return Ok(geometry);
            }
        }
    }

    fn step(&mut self, ground: &Ground) -> Result<Option<Geometry>, TerrainError> {
        let Some((soup, level, detail)) = self.voxels.step(&mut self.names)? else { return Ok(None) };
        match self.voxels.reason() {
            Reason::Flaw(flaw) if soup.triangles.is_empty() => {
                let geometry = ground.clone().without_voxels().build()?;
                Ok(Some(geometry.with_reason(Reason::FlawKept(flaw, "voxels find no ground in it"))))
            }
            _ => {
                let geometry = soup
                    .into_geometry(&self.names, true, Repairs::default())?
                    .with_level(level)
                    .with_detail(detail);
                edit::with_areas(geometry, &ground.areas, self.tolerance).map(Some)
            }
        }
    }
}

/// Builds [`Ground`] in steps, on one thread, to the same geometry as [`Ground::build`].
///
/// The first step does all that needs no voxels. After it, a step is one tile of voxels, or about as much work.
///
/// ```
/// use bevy_weighted_path::{DVec3, Ground, LevelRules};
///
/// let corners = vec![DVec3::ZERO, DVec3::X * 40.0, DVec3::Y * 40.0];
/// let level = Ground::mesh(corners, vec![[0, 1, 2]], ["grass"]);
/// let mut builder = level.with_level_rules(LevelRules::default().with_voxels(0.1)).into_builder();
/// let geometry = loop {
///     if let Some(outcome) = builder.step() {
///         break outcome?;
///     }
///     // Draw a frame here.
/// };
/// assert!(geometry.faces().len() > 0);
/// # Ok::<(), bevy_weighted_path::TerrainError>(())
/// ```
pub struct GeometryBuilder {
    ground: Ground,
    pending: Option<Box<PendingVoxels>>,
}

impl GeometryBuilder {
    pub(super) fn new(ground: Ground) -> Self {
        Self { ground, pending: None }
    }

    /// The flaw that has turned the build to voxels, while they are being made.
    #[cfg(any(feature = "bevy", test))]
    pub(crate) fn flaw(&self) -> Option<crate::LevelFlaw> {
        if let Reason::Flaw(flaw) = self.pending.as_ref()?.voxels.reason() { Some(flaw) } else { None }
    }

    /// Does one more step, and gives the outcome if it was the last. A further call starts the build again.
    pub fn step(&mut self) -> Option<Result<Geometry, TerrainError>> {
        let Some(pending) = &mut self.pending else {
            match self.ground.begin() {
                Ok(Begun::InVoxels(pending)) => self.pending = Some(pending),
                Ok(Begun::Done(geometry)) => return Some(Ok(geometry)),
                Err(error) => return Some(Err(error)),
            }
            return None;
        };
        let outcome = pending.step(&self.ground).transpose()?;
        self.pending = None;
        Some(outcome)
    }
}

impl fmt::Debug for GeometryBuilder {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("GeometryBuilder")
            .field("has_begun", &self.pending.is_some())
            .finish_non_exhaustive()
    }
}
