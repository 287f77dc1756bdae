//! Finds a map's ground: zone by zone if it is large, so that a change redoes only what is near it, and else whole.

use std::collections::BTreeMap;
use std::sync::Arc;

use bevy::prelude::*;

use super::assembly::{Assembly, BaseGround, GroundSettings};
use super::error::MapError;
use super::placement::{FileForm, PlacedTriangles};
use super::sources::{GroundSource, SourceGround};
use crate::plugin::GroundPlane;
use crate::subdivision::Reason;
use crate::terrain::{Chunk, ChunkedGround, Update as ZoneUpdate, WorldSettings, ZonedGround};
use crate::{LevelFlaw, LevelReport};

pub(super) enum FoundGround {
    Whole(BaseGround),
    InZones(ZonedGround),
}

/// One source's triangles, placed in the map.
struct PlacedChunk {
    source: Arc<GroundSource>,
    form: FileForm,
    weld_distance: Option<f32>,
    chunk: Arc<Chunk>,
    needs_rules: bool,
    has_height: bool,
}

/// What one search for a map's ground leaves for the next.
#[derive(Default)]
pub(super) struct GroundCache {
    placed: BTreeMap<Entity, PlacedChunk>,
    chunked: ChunkedGround,
    settings: GroundSettings,
    /// The report of the build that found a flaw. The map keeps to its method until the settings change, since
    /// each switch would shift every wall.
    flawed: Option<LevelReport>,
    /// The last report, whose method is logged only if it is new.
    pub(super) report: Option<LevelReport>,
    has_been_built: bool,
}

enum Stage {
    /// The sources that are still to be placed.
    Placing(Vec<Arc<GroundSource>>),
    Zones(Box<ZoneUpdate>),
    Whole,
}

pub(super) struct GroundBuild {
    assembly: Assembly,
    stage: Stage,
    plane: GroundPlane,
    /// The settings for the chunks, once every source has made one.
    world: Option<WorldSettings>,
}

impl GroundCache {
    fn flaw(&self) -> Option<LevelFlaw> {
        self.flawed.filter(|report| report.cell_size().is_some())?.flaw()
    }

    pub(super) fn suggested_height_tolerance(&self, ground: &FoundGround) -> Option<f64> {
        match ground {
            FoundGround::Whole(base) => base.geometry.suggested_height_tolerance(),
            FoundGround::InZones(_) => self.chunked.suggested_height_tolerance(),
        }
    }
}

impl FoundGround {
    pub(super) fn level_report(&self) -> Option<LevelReport> {
        match self {
            Self::Whole(base) => base.geometry.level_report().copied(),
            Self::InZones(zoned) => zoned.summary.level_report().copied(),
        }
    }
}

impl GroundBuild {
    pub(super) fn new(
        sources: &[Arc<GroundSource>],
        plane: GroundPlane,
        settings: GroundSettings,
        cache: &mut GroundCache,
    ) -> Self {
        if std::mem::replace(&mut cache.settings, settings.clone()).has_other_rules_than(&settings) {
            (cache.flawed, cache.has_been_built) = (None, false);
        }
        let assembly = Assembly::new(sources, plane, settings, cache.flaw());
        let usable = assembly.usable();
        cache.placed.retain(|entity, _| usable.binary_search_by_key(entity, |source| source.entity).is_ok());
        // A file that is the whole ground was built as it loaded.
        let is_lone_file = matches!(usable, [source] if source.asset().is_some());
        let stage = if is_lone_file { Stage::Whole } else { Stage::Placing(usable.to_vec()) };
        Self { assembly, stage, plane, world: None }
    }

    pub(super) fn take_warnings(&mut self) -> Vec<MapError> {
        std::mem::take(&mut self.assembly.warnings)
    }

    /// Does one step of the work. The last step returns the result.
    pub(super) fn step(&mut self, cache: &mut GroundCache) -> Option<Result<FoundGround, MapError>> {
        let found = match &mut self.stage {
            Stage::Placing(sources) => {
                let sources = std::mem::take(sources);
                self.stage = self.place(sources, cache);
                // A small map is built in this same step, and so in one frame where there are no threads.
                return matches!(self.stage, Stage::Whole).then(|| self.step(cache))?;
            }
            Stage::Zones(update) => match update.step(&mut cache.chunked)? {
                Ok(zoned) => Ok(FoundGround::InZones(zoned)),
                Err(_) => {
                    self.stage = self.whole(cache);
                    return None;
                }
            },
            Stage::Whole => self.assembly.step()?.map(FoundGround::Whole),
        };
        if let Ok(found) = &found {
            let report = found.level_report().filter(|report| report.flaw().is_some());
            (cache.flawed, cache.has_been_built) = (report.or(cache.flawed), true);
        }
        Some(found)
    }

    /// Places some of the sources that have changed, and returns the stage that follows.
    fn place(&mut self, mut sources: Vec<Arc<GroundSource>>, cache: &mut GroundCache) -> Stage {
        /// About a millisecond's work.
        const TRIANGLES_PER_STEP: usize = 2_000;
        let (form, weld_distance, mut triangles) =
            (self.assembly.file_form(), cache.settings.weld_distance, 0);
        while let Some(source) = sources.pop() {
            let is_placed = |old: &PlacedChunk| {
                (old.form, old.weld_distance, old.source.to_world) == (form, weld_distance, source.to_world)
                    && is_same_ground(&old.source, &source)
            };
            if cache.placed.get(&source.entity).is_some_and(is_placed) {
                continue;
            } else if triangles >= TRIANGLES_PER_STEP {
                sources.push(source);
                return Stage::Placing(sources);
            }
            let placed = PlacedTriangles::of([&*source], self.plane, form);
            let (needs_rules, has_height) = (placed.has_meshes, placed.has_height);
            let weld = weld_distance.map_or(placed.weld_distance(), f64::from);
            if placed.triangle_count() == 0 {
                cache.placed.remove(&source.entity);
                continue;
            }
            triangles += placed.triangle_count();
            let is_valid = (0.0..f64::INFINITY).contains(&weld);
            let Some(chunk) = Chunk::new(&placed.into_chunk(weld)).ok().filter(|_| is_valid).map(Arc::new)
            else {
                cache.placed.remove(&source.entity);
                return Stage::Whole;
            };
            cache.placed.insert(
                source.entity,
                PlacedChunk { source, form, weld_distance, chunk, needs_rules, has_height },
            );
        }
        self.begin_zones(cache)
    }

    fn begin_zones(&mut self, cache: &mut GroundCache) -> Stage {
        let placed = || cache.placed.values();
        cache
            .chunked
            .set_chunks(placed().map(|it| (it.source.entity.to_bits(), Arc::clone(&it.chunk))).collect());
        let choice = |report: LevelReport| -> (Option<f64>, Reason) { (report.cell_size(), report.reason) };
        let world = self.world.insert(WorldSettings {
            has_height: placed().any(|it| it.has_height),
            level_rules: self.assembly.level_rules(placed().any(|it| it.needs_rules)),
            height_tolerance: self.assembly.height_tolerance(),
            choice: cache.flawed.map(choice).or_else(|| self.assembly.report_of_voxel_file().map(choice)),
        });
        // Level art seldom changes, and searches a little faster without the zones' borders.
        let wants_zones =
            !cache.placed.is_empty() && (cache.has_been_built || cache.chunked.is_mostly_heightfields());
        match wants_zones.then(|| cache.chunked.update(world.clone())).flatten() {
            Some(update) => Stage::Zones(Box::new(update)),
            None => self.whole(cache),
        }
    }

    fn whole(&mut self, cache: &mut GroundCache) -> Stage {
        cache.chunked.drop_zones();
        if let Some(world) = self.world.as_ref().filter(|_| cache.chunked.has_closed_seams()) {
            self.assembly.start_with(cache.chunked.whole(world));
        }
        Stage::Whole
    }
}

/// Whether two sources have the same triangles. A shared mesh is known to, without comparing them.
fn is_same_ground(a: &GroundSource, b: &GroundSource) -> bool {
    matches!((&a.ground, &b.ground), (Some(SourceGround::Mesh(a)), Some(SourceGround::Mesh(b))) if Arc::ptr_eq(a, b))
        || a.ground == b.ground
}
