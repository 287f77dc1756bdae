//! Merges the ground of all a map's entities into one [`Geometry`], in steps. An entity whose ground is
//! invalid is left out, with a warning.

use std::sync::Arc;

use bevy::math::{DAffine3, DVec3};

use super::error::{MapError, SourceError};
use super::placement::{FileForm, PlacedTriangles};
use super::sources::{GroundSource, SourceGround};
use crate::plugin::space::rounding;
use crate::plugin::{GroundPlane, PathSettings};
use crate::terrain::simplified;
use crate::{Geometry, GeometryBuilder, Ground, LevelFlaw, LevelReport, LevelRules, TerrainError};

/// The ground before any area is painted on it.
pub(super) struct BaseGround {
    pub(super) geometry: Arc<Geometry>,
    /// The widest crack that is closed.
    pub(super) weld_distance: f64,
}

/// The game's settings that shape the ground.
#[derive(Clone, Default, PartialEq)]
pub(super) struct GroundSettings {
    pub(super) rules: LevelRules,
    pub(super) weld_distance: Option<f32>,
    pub(super) height_tolerance: Option<f32>,
}

impl GroundSettings {
    pub(super) fn of(settings: &PathSettings) -> Self {
        let PathSettings { weld_distance, height_tolerance, .. } = *settings;
        Self { rules: settings.level.clone(), weld_distance, height_tolerance }
    }

    pub(super) fn has_other_rules_than(&self, other: &Self) -> bool {
        (&self.rules, self.weld_distance) != (&other.rules, other.weld_distance)
    }
}

pub(super) struct Assembly {
    /// The sources that have ground, and in which no error has been found.
    usable: Vec<Arc<GroundSource>>,
    plane: GroundPlane,
    settings: GroundSettings,
    /// The flaw in the level geometry that made this map fall back to voxels, in this build or an earlier
    /// one.
    flaw: Option<LevelFlaw>,
    running: Option<RunningBuild>,
    has_looked_for_faults: bool,
    /// A warning for each source that was left out.
    pub(super) warnings: Vec<MapError>,
}

struct RunningBuild {
    builder: GeometryBuilder,
    weld_distance: f64,
    form: FileForm,
}

impl Assembly {
    pub(super) fn new(
        sources: &[Arc<GroundSource>],
        plane: GroundPlane,
        settings: GroundSettings,
        flaw: Option<LevelFlaw>,
    ) -> Self {
        let usable = sources.iter().filter(|source| source.ground.is_some()).cloned().collect();
        let mut assembly = Self {
            usable,
            plane,
            settings,
            flaw,
            running: None,
            has_looked_for_faults: false,
            warnings: Vec::new(),
        };
        assembly.leave_out(|_, source| plain_fault(source));
        assembly
    }

    /// Does one step of the work. The last step returns the result.
    pub(super) fn step(&mut self) -> Option<Result<BaseGround, MapError>> {
        let mut running = match self.running.take() {
            Some(running) => running,
            None => match self.lone_file() {
                Some(base) => return Some(Ok(base)),
                None => self.start(&self.usable),
            },
        };
        let error = match running.builder.step() {
            Some(Ok(geometry)) => {
                return Some(Ok(BaseGround {
                    geometry: Arc::new(geometry),
                    weld_distance: running.weld_distance,
                }));
            }
            Some(Err(error)) => SourceError::from(error),
            None => {
                // In a file's baked ground, a thin wall is only a slit, which voxels would close. So if the
                // build has fallen back to voxels, start again from the file's raw triangles.
                self.flaw = self.flaw.or(running.builder.flaw());
                let must_restart =
                    running.form == FileForm::Baked && self.form(&self.usable, 0.0) == FileForm::Raw;
                self.running = (!must_restart).then_some(running);
                return None;
            }
        };
        if !error.is_of_whole_map() && !std::mem::replace(&mut self.has_looked_for_faults, true) {
            // The error does not say which source caused it, so build each source alone to find out.
            self.leave_out(|assembly, source| assembly.fault_of(source).filter(|own| !own.is_of_whole_map()));
            return None;
        }
        Some(Err(match (self.usable.first(), self.warnings.is_empty()) {
            (None, false) => self.warnings.remove(0),
            (Some(source), _) if error.is_lack_of_ground() => source.blame(error),
            _ => MapError::general(error),
        }))
    }

    fn leave_out(&mut self, fault: impl Fn(&Self, &Arc<GroundSource>) -> Option<SourceError>) {
        for source in std::mem::take(&mut self.usable) {
            match fault(self, &source) {
                Some(fault) => self.warnings.push(source.blame(fault)),
                None => self.usable.push(source),
            }
        }
    }

    /// The error from building this source alone, if any. Invalid input fails in a build's first step, so
    /// only that step is run, and no voxels are made.
    fn fault_of(&self, source: &Arc<GroundSource>) -> Option<SourceError> {
        let outcome: Result<Geometry, TerrainError> =
            self.start(std::slice::from_ref(source)).builder.step()?;
        outcome.err().map(SourceError::from)
    }

    fn start(&self, sources: &[Arc<GroundSource>]) -> RunningBuild {
        let place = |form| PlacedTriangles::of(sources.iter().map(Arc::as_ref), self.plane, form);
        let mut placed = place(FileForm::Baked);
        let weld_distance = self.settings.weld_distance.map_or(placed.weld_distance(), f64::from);
        let form = self.form(sources, weld_distance);
        let rules = self.rules_of(sources, form, placed.has_meshes);
        if form == FileForm::Raw {
            placed = place(form);
        }
        let ground = placed.into_ground(rules, weld_distance).with_height_tolerance(self.height_tolerance());
        let flaw =
            self.flaw.or_else(|| self.voxel_report_in(sources).filter(|_| form == FileForm::Raw)?.flaw());
        RunningBuild { builder: ground.with_known_flaw(flaw).into_builder(), weld_distance, form }
    }

    /// Builds this ground, which is that of all the sources, in place of joining them again.
    pub(super) fn start_with(&mut self, ground: Ground) {
        let (weld_distance, form) = (ground.weld_distance().unwrap_or(0.0), self.file_form());
        let flaw = self.flaw.or_else(|| self.report_of_voxel_file()?.flaw());
        self.running =
            Some(RunningBuild { builder: ground.with_known_flaw(flaw).into_builder(), weld_distance, form });
    }

    /// The sources that have ground with no plain fault, in order.
    pub(super) fn usable(&self) -> &[Arc<GroundSource>] {
        &self.usable
    }

    /// The form of level files, where each source is placed by itself.
    pub(super) fn file_form(&self) -> FileForm {
        // The weld distance is not known yet, and the original triangles are right whatever it is.
        self.form(&self.usable, f64::INFINITY)
    }

    pub(super) fn level_rules(&self, has_meshes: bool) -> Option<LevelRules> {
        self.rules_of(&self.usable, self.file_form(), has_meshes)
    }

    /// The game's height tolerance, or else the greatest that a file gives.
    pub(super) fn height_tolerance(&self) -> f64 {
        let in_files =
            self.usable.iter().filter_map(|source| Some(source.asset()?.height_tolerance? * source.scale()));
        self.settings.height_tolerance.map_or_else(|| in_files.fold(0.0, f64::max), f64::from)
    }

    /// The report of the first file that has a flaw, and so uses voxels.
    pub(super) fn report_of_voxel_file(&self) -> Option<LevelReport> {
        self.voxel_report_in(&self.usable)
            .filter(|report| report.flaw().is_some() && !self.settings.rules.is_exact())
    }

    fn voxel_report_in(&self, sources: &[Arc<GroundSource>]) -> Option<LevelReport> {
        let source = sources.iter().find(|source| uses_voxels(source))?;
        let report = report_of(source)?.placed(|point| source.place_from_file(self.plane, point));
        let cell_size = self.settings.rules.voxels().or(report.cell_size().map(|size| size * source.scale()));
        Some(LevelReport { cell_size, ..report })
    }

    fn rules_of(
        &self,
        sources: &[Arc<GroundSource>],
        form: FileForm,
        has_meshes: bool,
    ) -> Option<LevelRules> {
        let game = has_meshes.then(|| self.settings.rules.clone());
        let files = || sources.iter().filter_map(|source| Some((source, source.asset()?.raw_level()?)));
        let file = files().find(|(source, _)| uses_voxels(source)).or_else(|| files().next());
        let Some((source, level)) = file.filter(|_| form == FileForm::Raw) else { return game };
        let own = level.level_rules().cloned().unwrap_or_default().scaled(source.scale());
        Some(game.map_or(own.clone(), |game| game.or_method_of(&own)))
    }

    /// Chooses the form in which level files are used. Their baked ground is used unless voxels are involved,
    /// or the weld distance is wide enough to close the slit that a thin wall leaves in it.
    fn form(&self, sources: &[Arc<GroundSource>], weld_distance: f64) -> FileForm {
        let has_voxels = self.flaw.is_some() || self.settings.rules.voxels().is_some();
        let needs_raw = |source: &Arc<GroundSource>| {
            let Some(file) = source.asset().filter(|file| file.raw_level().is_some()) else { return false };
            has_voxels || !file.geometry().survives_weld(weld_distance / source.scale())
        };
        if self.plane == GroundPlane::Xz && sources.iter().any(needs_raw) {
            FileForm::Raw
        } else {
            FileForm::Baked
        }
    }

    /// A file's own geometry, if it is the whole ground and needs no building again.
    fn lone_file(&self) -> Option<BaseGround> {
        let [source] = &self.usable[..] else { return None };
        let geometry = source.asset()?.geometry();
        let geometry = if self.plane == GroundPlane::Xy && geometry.has_height() {
            return None;
        } else if source.to_world == DAffine3::IDENTITY {
            Arc::clone(geometry)
        } else if geometry.level_report().is_some() && source.is_upright_and_uniform() {
            Arc::new(geometry.placed(|point| source.place_from_file(self.plane, point), source.scale()))
        } else {
            return None;
        };
        let geometry = match self.height_tolerance() {
            0.0 => geometry,
            height if height > 0.0 && height.is_finite() => {
                Arc::new(simplified(Arc::unwrap_or_clone(geometry), height))
            }
            _ => return None,
        };
        let magnitude =
            geometry.faces().flat_map(|face| face.corners()).map(DVec3::length).fold(0.0, f64::max);
        let weld_distance = self.settings.weld_distance.map_or(rounding(2.0 * magnitude), f64::from);
        Some(BaseGround { geometry, weld_distance })
    }
}

fn uses_voxels(source: &GroundSource) -> bool {
    source.asset().is_some_and(|file| file.raw_level().is_some())
        && report_of(source).is_some_and(|report| report.cell_size().is_some())
}

fn report_of(source: &GroundSource) -> Option<&LevelReport> {
    source.asset()?.geometry().level_report()
}

fn plain_fault(source: &GroundSource) -> Option<SourceError> {
    match &source.ground {
        Some(SourceGround::Unusable(fault)) => Some(fault.clone()),
        _ => (!source.to_world.is_finite()).then_some(SourceError::TransformNotFinite),
    }
}
