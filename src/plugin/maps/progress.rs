//! How far one map has got with the changes that were made to it.

use std::collections::BTreeMap;

use bevy::asset::UntypedAssetId;
use bevy::prelude::*;

use crate::plugin::MapLabel;
use crate::plugin::frame::Frame;

/// Triggered when a map has taken up every change so far, as [`is_up_to_date`](super::Subdivisions::is_up_to_date)
/// tells.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_weighted_path::prelude::*;
/// # #[derive(Component)]
/// # struct LoadingScreen;
/// fn start_level(_: On<MapUpToDate>, screen: Single<Entity, With<LoadingScreen>>, mut commands: Commands) {
///     commands.entity(*screen).despawn();
/// }
/// ```
#[derive(Event, Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct MapUpToDate {
    /// The map.
    pub label: MapLabel,
}

/// Each entity that gives a map ground, in order, with its mesh or file.
pub(super) type GroundIds = Vec<(Entity, Option<UntypedAssetId>)>;

/// A change of level: none of the ground in the map is wanted any more.
#[derive(Clone, Copy)]
struct Replacement {
    frame: Frame,
    /// Whether the old entities only got other meshes or files. Games dig like that too, so agents that
    /// are already on their way walk on.
    keeps_entities: bool,
}

#[derive(Default)]
pub(super) struct BuildProgress {
    /// The frame of the oldest change that no build has started on.
    stale_since: Option<Frame>,
    /// The frame of the oldest change that the running build includes.
    building_since: Option<Frame>,
    /// The same, leaving out the changes that waited for an asset.
    building_edits_since: Option<Frame>,
    /// For each entity whose asset is loading, the frame of the oldest change that waits for it. They are kept apart,
    /// since in a streamed world something is always loading.
    loading_since: BTreeMap<Entity, Frame>,
    built_ground: GroundIds,
    building_ground: GroundIds,
    replacement: Option<Replacement>,
}

impl BuildProgress {
    pub(super) fn note_change(&mut self, now: Frame) {
        self.stale_since.get_or_insert(now);
    }

    /// Notes what the ground is now. Returns whether every entity of the built ground has just gone.
    pub(super) fn note_ground(&mut self, ground: &GroundIds, now: Frame) -> bool {
        let kept = || {
            self.built_ground.iter().filter_map(|&(entity, asset)| {
                let index = ground.binary_search_by_key(&entity, |&(entity, _)| entity).ok()?;
                Some(ground[index].1 == asset)
            })
        };
        if self.is_obsolete() || self.built_ground.is_empty() || kept().any(|is_same| is_same) {
            return false;
        }
        let keeps_entities = kept().next().is_some();
        let frame = self.replacement.filter(|_| keeps_entities).map_or(now, |known| known.frame);
        self.replacement = Some(Replacement { frame, keeps_entities });
        !keeps_entities
    }

    /// Notes that the ground must be built in another space, which for agents is like a change of level.
    pub(super) fn note_new_space(&mut self, now: Frame) {
        self.note_change(now);
        self.replacement = Some(Replacement { frame: now, keeps_entities: false });
    }

    /// Whether the built map is of no use even to the agents that were on their way.
    pub(super) fn is_obsolete(&self) -> bool {
        self.replacement.is_some_and(|it| !it.keeps_entities)
    }

    pub(super) fn is_stale(&self) -> bool {
        self.stale_since.is_some()
    }

    /// Hands the waiting changes to a build of `ground`, if one starts, and to the entities that are `loading`.
    pub(super) fn take_changes(&mut self, ground: Option<GroundIds>, loading: &[Entity]) {
        let (edits, mut waited) = (self.stale_since.take(), std::mem::take(&mut self.loading_since));
        // With no build, every change so far waits for the assets.
        let held_up = waited.values().copied().min().filter(|_| ground.is_none());
        for &entity in loading {
            let since = [held_up, waited.remove(&entity), edits].into_iter().flatten().min();
            self.loading_since.extend(since.map(|since| (entity, since)));
        }
        if let Some(ground) = ground {
            self.building_since = waited.into_values().chain(edits).min();
            (self.building_edits_since, self.building_ground) = (edits, ground);
        }
    }

    pub(super) fn finish_build(&mut self) {
        (self.building_since, self.built_ground) = (None, std::mem::take(&mut self.building_ground));
        self.building_edits_since = None;
        self.replacement = self.replacement.filter(|replacement| !self.has_settled(replacement.frame));
    }

    /// Whether every change up to `frame` has been through a build, whether or not that succeeded.
    pub(super) fn has_settled(&self, frame: Frame) -> bool {
        let waiting = [self.building_since, self.stale_since].into_iter().flatten();
        waiting.chain(self.loading_since.values().copied()).all(|it| it > frame)
    }

    /// As [`has_settled`](Self::has_settled), but for the ground that had not loaded by then.
    pub(super) fn has_built(&self, frame: Frame) -> bool {
        [self.building_edits_since, self.stale_since].into_iter().flatten().all(|it| it > frame)
    }

    /// Whether the map is of an earlier level than the one that a goal of this frame is in.
    pub(super) fn is_replaced(&self, goal_since: Frame) -> bool {
        self.replacement.is_some_and(|it| !it.keeps_entities || it.frame <= goal_since)
    }
}
