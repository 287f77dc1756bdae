//! The built maps.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use bevy::prelude::*;

use super::views::{KindId, View, Views};
use super::{MapError, Subdivision};
use crate::plugin::map_space::MapSpace;
use crate::plugin::{GroundPlane, MapLabel};

/// The built maps, by label.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_weighted_path::prelude::*;
/// fn price_the_trip(maps: Res<Subdivisions>) {
///     let Some(map) = maps.default_map() else { return };
///     if let Ok(path) = map.route(Vec3::ZERO, Vec3::new(9.0, 0.0, 4.0)) {
///         info!("the trip costs {}", path.cost());
///     }
/// }
/// ```
#[derive(Resource, Debug, Default)]
pub struct Subdivisions {
    pub(crate) views: Views,
    warnings: BTreeMap<MapLabel, Vec<MapError>>,
    /// The space of each map whose ground has moved as a whole.
    pub(super) spaces: BTreeMap<MapLabel, MapSpace>,
    pub(super) up_to_date: BTreeSet<MapLabel>,
    /// Whether ground, an area or a link has come or gone since the plugin's systems last ran.
    pub(super) has_unread_changes: bool,
}

impl Subdivisions {
    /// The map of the ground that has no [`MapLabel`], once it is built.
    pub fn default_map(&self) -> Option<&Arc<Subdivision>> {
        self.get(MapLabel::DEFAULT)
    }

    /// The last good map with this label or name, for an agent with no costs, radius or abilities of its own.
    pub fn get(&self, label: impl AsRef<str>) -> Option<&Arc<Subdivision>> {
        self.plain(label.as_ref())?.map.as_ref()
    }

    /// The last good map of an entity with a goal or an agent, by its label, costs, radius and abilities.
    pub fn for_agent(&self, agent: Entity) -> Option<&Arc<Subdivision>> {
        self.views.of_agent(agent)?.map.as_ref()
    }

    /// Whether this map has ground, and has taken up every change so far for every kind of agent on it.
    /// [`MapUpToDate`](super::MapUpToDate) is triggered when it has. A build that [failed](Self::error) counts as done.
    ///
    /// Spawning, inserting, removing or disabling ground, an area or a link makes this false at once. Any other
    /// change does so when the plugin's systems next see it.
    pub fn is_up_to_date(&self, label: impl AsRef<str>) -> bool {
        let label = label.as_ref();
        !self.has_unread_changes && self.up_to_date.contains(label) && !self.views.new_labels.contains(label)
    }

    /// Every map that [`get`](Self::get) gives, in order of label.
    pub fn iter(&self) -> impl Iterator<Item = (&MapLabel, &Arc<Subdivision>)> {
        self.views.plain().filter_map(|view| Some((&view.kind.label, view.map.as_ref()?)))
    }

    /// Why the latest build of this map failed; `None` if it did not.
    pub fn error(&self, label: impl AsRef<str>) -> Option<&MapError> {
        self.plain(label.as_ref())?.error.as_ref()
    }

    /// Why the latest build of [this entity's map](Self::for_agent) failed; `None` if it did not.
    pub fn error_for_agent(&self, agent: Entity) -> Option<&MapError> {
        self.views.of_agent(agent)?.error.as_ref()
    }

    /// Every map whose latest build failed, and why.
    pub fn errors(&self) -> impl Iterator<Item = (&MapLabel, &MapError)> {
        self.views.plain().filter_map(|view| Some((&view.kind.label, view.error.as_ref()?)))
    }

    /// The meshes, files, areas and links that the latest build of this map left out, and why.
    pub fn warnings(&self, label: impl AsRef<str>) -> &[MapError] {
        self.warnings.get(label.as_ref()).map_or(&[], Vec::as_slice)
    }

    pub(crate) fn of_kind(&self, kind: KindId) -> Option<&Arc<Subdivision>> {
        self.views.get(kind)?.map.as_ref()
    }

    /// The space that a kind of agent moves in, whether or not its map is built.
    pub(crate) fn space_of(&self, kind: KindId, plane: GroundPlane) -> MapSpace {
        let displaced = || self.spaces.get(&self.views.get(kind)?.kind.label).cloned();
        (!self.spaces.is_empty()).then(displaced).flatten().unwrap_or(MapSpace::world(plane))
    }

    /// Sets or clears a view's error. An error is logged only once, however many builds and views it affects.
    pub(super) fn set_error(&mut self, kind: KindId, error: Option<&MapError>) {
        let is_known = self.views.by_id.values().any(|view| view.error.as_ref() == error);
        let Some(view) = self.views.by_id.get_mut(&kind) else { return };
        if let Some(error) = error.filter(|_| !is_known) {
            error!("cannot build the map \"{}\": {error}", view.kind.label.as_str());
        }
        view.error = error.cloned();
    }

    pub(super) fn set_warnings(&mut self, label: MapLabel, warnings: Vec<MapError>) {
        let known = self.warnings.remove(&label).unwrap_or_default();
        for warning in warnings.iter().filter(|warning| !known.contains(warning)) {
            warn!("the map \"{}\" leaves out {warning}", label.as_str());
        }
        if !warnings.is_empty() {
            self.warnings.insert(label, warnings);
        }
    }

    fn plain(&self, label: &str) -> Option<&View> {
        self.views.plain().find(|view| view.kind.label.as_str() == label)
    }
}
