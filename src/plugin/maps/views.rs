//! One map for each kind of agent, for as long as there is such an agent.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use bevy::ecs::entity::EntityHashMap;
use bevy::prelude::*;

use super::{MapError, Subdivision};
use crate::plugin::MapLabel;
use crate::plugin::kind::Kind;

/// Identifies a [`Kind`]. Ids are never reused, and the default id belongs to no kind.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct KindId(u64);

#[derive(Debug)]
pub(crate) struct View {
    pub(crate) kind: Kind,
    /// The last good map.
    pub(crate) map: Option<Arc<Subdivision>>,
    /// Why the latest build failed.
    pub(crate) error: Option<MapError>,
    pub(crate) members: usize,
}

#[derive(Debug, Default)]
pub(crate) struct Views {
    pub(super) by_id: BTreeMap<KindId, View>,
    ids: BTreeMap<Kind, KindId>,
    by_agent: EntityHashMap<KindId>,
    latest_id: KindId,
    /// The labels of the maps that have a new view, for which no build has been scheduled yet.
    pub(super) new_labels: BTreeSet<MapLabel>,
}

impl Views {
    pub(crate) fn get(&self, id: KindId) -> Option<&View> {
        self.by_id.get(&id)
    }

    #[cfg(feature = "gizmos")]
    pub(crate) fn iter(&self) -> impl Iterator<Item = &View> {
        self.ids.values().filter_map(|&id| self.get(id))
    }

    pub(crate) fn crowd_aware_labels(&self) -> BTreeSet<&MapLabel> {
        self.ids.keys().filter(|kind| kind.is_crowd_aware).map(|kind| &kind.label).collect()
    }

    pub(crate) fn of_agent(&self, agent: Entity) -> Option<&View> {
        self.get(*self.by_agent.get(&agent)?)
    }

    /// The views for agents with no costs, radius or abilities of their own, in order of label.
    pub(super) fn plain(&self) -> impl Iterator<Item = &View> {
        self.ids.iter().filter(|(kind, _)| kind.is_plain()).filter_map(|(_, &id)| self.get(id))
    }

    pub(super) fn of_label<'a>(
        &'a mut self,
        label: &'a MapLabel,
    ) -> impl Iterator<Item = (KindId, &'a mut View)> {
        self.by_id.iter_mut().filter(move |(_, view)| view.kind.label == *label).map(|(&id, view)| (id, view))
    }

    pub(super) fn open(&mut self, kind: Kind) -> KindId {
        *self.ids.entry(kind).or_insert_with_key(|kind| {
            self.latest_id.0 += 1;
            self.new_labels.insert(kind.label.clone());
            self.by_id
                .insert(self.latest_id, View { kind: kind.clone(), map: None, error: None, members: 0 });
            self.latest_id
        })
    }

    pub(crate) fn assign(&mut self, agent: Entity, kind: Kind) -> KindId {
        self.unassign(agent);
        let id = self.open(kind);
        self.by_agent.insert(agent, id);
        self.by_id.entry(id).and_modify(|view| view.members += 1);
        id
    }

    pub(crate) fn unassign(&mut self, agent: Entity) {
        if let Some(id) = self.by_agent.remove(&agent) {
            self.by_id.entry(id).and_modify(|view| view.members -= 1);
        }
    }

    /// Frees each view that has no agent, but for the plain view of a map that `exists`.
    ///
    /// While a view waits for its first build, the others of its map are kept: an agent that has changed kind
    /// still walks on its old one.
    pub(super) fn free_unused(&mut self, exists: impl Fn(&MapLabel) -> bool) {
        let unbuilt = self.by_id.values().filter(|view| view.map.is_none() && view.error.is_none());
        let waiting = BTreeSet::from_iter(unbuilt.map(|view| view.kind.label.clone()));
        self.by_id.retain(|_, view| {
            let is_used = view.members > 0
                || (view.map.is_some() && waiting.contains(&view.kind.label))
                || (view.kind.is_plain() && exists(&view.kind.label));
            if !is_used {
                self.ids.remove(&view.kind);
            }
            is_used
        });
    }
}
