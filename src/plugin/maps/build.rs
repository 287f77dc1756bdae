//! One build of one map and its views, from copies of its sources. It touches nothing in the world.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::Duration;

use bevy::platform::time::Instant;
use bevy::prelude::*;

use super::Subdivision;
use super::area_layer::AreaLayer;
use super::assembly::GroundSettings;
use super::blocking::TrialGround;
use super::change::{Change, ChangedBox};
use super::chunks::{FoundGround, GroundBuild, GroundCache};
use super::error::{MapError, SourceError};
use super::jams::{Jam, with_jam_costs};
use super::links::{MapLink, links_of};
use super::sources::GroundSource;
use super::views::KindId;
use crate::plugin::GroundPlane;
use crate::plugin::kind::Kind;
use crate::{BuildError, CostError, CostTable, GroundSnapshot, LevelReport, WeightedMap};

/// What one build of a map leaves for the next.
#[derive(Default)]
pub(super) struct BuildCache {
    /// The last ground that was built successfully.
    area_layer: Option<AreaLayer>,
    /// A number that rises whenever `area_layer` changes.
    version: u64,
    /// What was wrong with the meshes and files when they were last read.
    ground_error: Option<MapError>,
    ground_warnings: Vec<MapError>,
    ground: GroundCache,
    has_given_advice: bool,
}

/// What a view was made from.
#[derive(Clone, PartialEq)]
pub(super) struct BuildInputs {
    ground_version: u64,
    costs: CostTable,
    slope_cost: f64,
    pub(super) links: Arc<[Arc<MapLink>]>,
    jams: Arc<[Jam]>,
}

/// One view that a build is asked to bring up to date.
pub(super) struct ViewRequest {
    pub(super) id: KindId,
    pub(super) kind: Kind,
    pub(super) last_good: Option<(BuildInputs, Arc<Subdivision>)>,
    /// A map of this view with fresher landmarks than the last good one's.
    pub(super) landmark_source: Option<WeightedMap>,
}

pub(super) struct NewView {
    pub(super) inputs: BuildInputs,
    /// The map with its jams, and without.
    pub(super) map: WeightedMap,
    pub(super) ground: WeightedMap,
    pub(super) trial_ground: TrialGround,
    pub(super) change: Change,
}

#[derive(Default)]
pub(super) struct Built {
    pub(super) cache: BuildCache,
    /// Why the ground could not be updated. The last good ground, if there is any, stays in use.
    pub(super) error: Option<MapError>,
    pub(super) warnings: Vec<MapError>,
    /// `Ok(None)` for a view that stays as it is.
    pub(super) views: Vec<(KindId, Result<Option<NewView>, MapError>)>,
    /// The report on how the ground was found, if the method or the reason for it has changed since the last
    /// build.
    pub(super) new_report: Option<LevelReport>,
    /// The time in the steps, without the waits between them.
    pub(super) time: Duration,
}

pub(super) struct BuildRequest {
    /// Sorted by entity.
    pub(super) sources: Vec<Arc<GroundSource>>,
    /// Whether a mesh, a file or a level rule has changed.
    pub(super) has_new_ground: bool,
    pub(super) costs: CostTable,
    pub(super) slope_cost: Option<f64>,
    pub(super) jams: Arc<[Jam]>,
    pub(super) plane: GroundPlane,
    pub(super) settings: GroundSettings,
    pub(super) views: Vec<ViewRequest>,
}

pub(super) struct Build {
    request: BuildRequest,
    built: Built,
    has_ground: bool,
    ground_build: Option<GroundBuild>,
    /// The boxes within which the ground differs from its previous version; `None` if it may differ anywhere.
    changed_boxes: Option<Vec<ChangedBox>>,
    links: Vec<Arc<MapLink>>,
    /// The ground with its jams, if it has any.
    jammed: Option<GroundSnapshot>,
    /// For each entity whose links were given to some view, whether any view could use any of them.
    link_use: BTreeMap<Entity, bool>,
}

impl Build {
    pub(super) fn new(request: BuildRequest, cache: BuildCache) -> Self {
        let built = Built { cache, ..default() };
        Self {
            request,
            built,
            has_ground: false,
            ground_build: None,
            changed_boxes: None,
            links: Vec::new(),
            jammed: None,
            link_use: BTreeMap::new(),
        }
    }

    /// Does a step of the ground, or else makes one view. The last step gives the result.
    pub(super) fn step(&mut self) -> Option<Built> {
        let (start, had_ground) = (Instant::now(), self.has_ground);
        if !had_ground {
            self.step_ground();
        } else if let Some(view) = self.request.views.pop() {
            let result = self.make_view(&view);
            self.built.views.push((view.id, result));
        }
        self.built.time += start.elapsed();
        (had_ground && self.request.views.is_empty()).then(|| {
            let stranded = self
                .request
                .sources
                .iter()
                .filter(|source| self.link_use.get(&source.entity) == Some(&false));
            self.built.warnings.extend(stranded.map(|source| source.blame(SourceError::LinkOffMap)));
            std::mem::take(&mut self.built)
        })
    }

    fn step_ground(&mut self) {
        let (request, cache) = (&self.request, &mut self.built.cache);
        let mut base = None;
        if request.has_new_ground {
            let build = self.ground_build.get_or_insert_with(|| {
                GroundBuild::new(&request.sources, request.plane, request.settings.clone(), &mut cache.ground)
            });
            let Some(outcome) = build.step(&mut cache.ground) else { return };
            cache.ground_warnings = build.take_warnings();
            cache.ground_error = outcome.map(|built| base = Some(built)).err();
        }
        base.iter().for_each(|base| self.note_report(base));
        self.built.error = self.paint(base).err();
        self.gather_links_and_costs();
        let (jams, area_layer) = (&self.request.jams, self.built.cache.area_layer.as_mut());
        // If the jams cannot be cut in, agents do without them until they next change.
        self.jammed = area_layer.filter(|_| !jams.is_empty()).and_then(|layer| layer.with_jams(jams).ok());
        (self.has_ground, self.ground_build) = (true, None);
    }

    fn note_report(&mut self, found: &FoundGround) {
        let (cache, report) = (&mut self.built.cache, found.level_report());
        let way = |report: &LevelReport| (report.cell_size(), report.flaw().map(|flaw| flaw.kind()));
        self.built.new_report = report.filter(|new| cache.ground.report.as_ref().map(way) != Some(way(new)));
        cache.ground.report = report;
        if !cache.has_given_advice
            && let Some(height) = cache.ground.suggested_height_tolerance(found)
        {
            cache.has_given_advice = true;
            let label = self.request.sources.first().map_or("", |source| source.label.as_str());
            info!(
                "the hills of the map \"{label}\" are dense enough to make searches slow; try a `PathSettings::height_tolerance` of {height}"
            );
        }
    }

    /// Brings the areas up to date, on `fresh` ground if there is any.
    fn paint(&mut self, fresh: Option<FoundGround>) -> Result<(), MapError> {
        let (request, Built { cache, warnings, .. }) = (&self.request, &mut self.built);
        warnings.clone_from(&cache.ground_warnings);
        if let Some(found) = fresh {
            let mut fresh = AreaLayer::new(found, cache.area_layer.take());
            let painted = fresh.paint(&request.sources, request.plane, warnings);
            (cache.area_layer, cache.version) = (Some(fresh), cache.version + 1);
            painted?;
        } else if let Some(area_layer) = &mut cache.area_layer {
            let changed_boxes = area_layer.paint(&request.sources, request.plane, warnings)?;
            cache.version += u64::from(!changed_boxes.is_empty());
            self.changed_boxes = Some(changed_boxes).filter(|changed_boxes| !changed_boxes.is_empty());
        }
        cache.ground_error.clone().map_or(Ok(()), Err)
    }

    /// Collects the sources' links, and merges the cost tables. Where files disagree on a cost, the highest
    /// wins. The game's costs override the files'.
    fn gather_links_and_costs(&mut self) {
        let mut table = CostTable::new();
        let price = |cost: Option<f64>| cost.unwrap_or(f64::INFINITY);
        for source in &self.request.sources {
            match links_of(source, self.request.plane) {
                Ok(links) => self.links.extend(links),
                Err(fault) => self.built.warnings.push(source.blame(fault)),
            }
            for (name, cost) in source.asset().into_iter().flat_map(|file| file.costs().iter()) {
                if !table.contains(name) || price(cost) > price(table.cost(name)) {
                    table.set(name, cost);
                }
            }
        }
        let in_files = self.request.sources.iter().filter_map(|source| source.asset()?.slope_cost);
        self.request.slope_cost = self.request.slope_cost.or(in_files.reduce(f64::max));
        self.request.costs = table.overridden_by(&self.request.costs);
    }

    fn make_view(&mut self, view: &ViewRequest) -> Result<Option<NewView>, MapError> {
        let cache = &self.built.cache;
        let Some(area_layer) = cache.area_layer.as_ref().filter(|area_layer| area_layer.is_ready()) else {
            return Ok(None);
        };
        let is_open = |link: &&Arc<MapLink>| {
            link.required_ability.as_ref().is_none_or(|name| view.kind.has_ability(name))
        };
        let (costs, is_crowd_aware) = (view.kind.costs_over(&self.request.costs), view.kind.is_crowd_aware);
        let inputs = BuildInputs {
            ground_version: cache.version,
            costs: if is_crowd_aware { with_jam_costs(costs) } else { costs },
            slope_cost: view.kind.slope_cost().or(self.request.slope_cost).unwrap_or(1.0),
            links: self.links.iter().filter(is_open).cloned().collect(),
            jams: if is_crowd_aware { self.request.jams.clone() } else { default() },
        };
        let similar = view.last_good.as_ref().filter(|(old, _)| old.costs == inputs.costs);
        let ground = match similar.map(|(old, map)| (old, &map.ground)) {
            Some((old, map)) if *old == inputs => {
                note_link_use(&mut self.link_use, &inputs, map);
                return Ok(None);
            }
            Some((old, map)) if old.ground_version == inputs.ground_version => Ok(map.clone()),
            similar => area_layer.map(&inputs.costs, view.kind.radius(), similar.map(|(_, map)| map)),
        };
        let linked = |map: WeightedMap| map.with_links(inputs.links.iter().map(|link| link.link));
        let ground = ground.and_then(|map| Ok(map.with_slope_cost(inputs.slope_cost)?));
        let ground = linked(ground.map_err(|error| self.blame(&error))?).map_err(MapError::general)?;
        note_link_use(&mut self.link_use, &inputs, &ground);
        let jammed = self.jammed.as_ref().filter(|_| is_crowd_aware);
        let jammed = jammed.and_then(|jammed| linked(ground.updated(jammed).ok()?).ok());
        let (mut map, mut change) = (jammed.unwrap_or_else(|| ground.clone()), Change::anything());
        if let Some((old, old_map)) = &view.last_good {
            map = map.with_landmarks_of(view.landmark_source.as_ref().unwrap_or(&old_map.map));
            let changed_boxes = match inputs.ground_version - old.ground_version {
                0 => Some(&[][..]),
                1 => self.changed_boxes.as_deref(),
                _ => None,
            };
            if let Some(boxes) = changed_boxes.filter(|_| old.slope_cost == inputs.slope_cost) {
                let reach = area_layer.reach_of_edits(view.kind.radius());
                change = Change::new([&old.costs, &inputs.costs], boxes, reach);
            }
        }
        change.has_new_ground = self.request.has_new_ground;
        let trial_ground = TrialGround::new(Arc::clone(&area_layer.ground));
        Ok(Some(NewView { inputs, map, ground, trial_ground, change }))
    }

    fn blame(&self, error: &BuildError) -> MapError {
        let user = match error {
            BuildError::Cost(CostError::UnknownTerrain { name, .. }) => {
                self.request.sources.iter().find(|source| source.uses(name))
            }
            _ => None,
        };
        user.map_or_else(|| MapError::general(error), |source| source.blame(error))
    }
}

fn note_link_use(link_use: &mut BTreeMap<Entity, bool>, inputs: &BuildInputs, map: &WeightedMap) {
    for (index, link) in inputs.links.iter().enumerate() {
        *link_use.entry(link.entity).or_default() |= map.unused_links().binary_search(&index).is_err();
    }
}
