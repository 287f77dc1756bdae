//! Notices which entities may have changed what they add to a map, and reads those again.

use std::collections::BTreeSet;
use std::mem;

use bevy::asset::UntypedAssetId;
use bevy::ecs::entity_disabling::Disabled;
use bevy::ecs::message::MessageCursor;
use bevy::ecs::system::SystemParam;
use bevy::prelude::*;

use super::Subdivisions;
use super::anchors::Anchors;
use super::reader::SourceReader;
use super::solid::SolidSource;
use super::sources::{GroundSource, Sources};
use crate::plugin::disabling::Toggled;
use crate::plugin::{GroundPlane, MapLabel, PathLink, Terrain, TerrainArea, TerrainAsset, TerrainMap};

/// What must be read again although nothing on it is marked as changed.
#[derive(Resource, Default)]
pub(super) struct Unread {
    entities: BTreeSet<Entity>,
    /// Entities whose descendants must be read too, as when one has lost a `Terrain`, a `MapLabel` or a parent.
    subtrees: Vec<Entity>,
}

/// Marks a mesh that an ancestor's [`Terrain`] covers, so that change detection can skip the game's other
/// meshes.
#[derive(Component)]
pub(super) struct Covered;

/// Marks an ancestor of a source. Its moves are seen in the same frame, while the source's `GlobalTransform`
/// changes only in the next.
#[derive(Component)]
pub(super) struct SourceAncestor;

type SourceComponents =
    (Terrain, TerrainMap, TerrainArea, SolidSource, PathLink, MapLabel, Mesh3d, Mesh2d, ChildOf);
type IsSource = Or<(
    With<Terrain>,
    With<TerrainMap>,
    With<TerrainArea>,
    With<SolidSource>,
    With<PathLink>,
    With<Covered>,
)>;
type Edited = Or<(
    Or<(Changed<Terrain>, Changed<TerrainMap>, Changed<TerrainArea>, Changed<PathLink>, Changed<MapLabel>)>,
    Or<(Changed<Mesh3d>, Changed<Mesh2d>, Changed<SolidSource>)>,
    Or<(AssetChanged<Mesh3d>, AssetChanged<Mesh2d>, AssetChanged<TerrainMap>)>,
)>;
type Moved = Or<(Changed<Transform>, Changed<GlobalTransform>, Changed<ChildOf>)>;
/// What can change which `Terrain` covers the meshes below an entity.
type Rearranged = Or<(
    Changed<Terrain>,
    Changed<MapLabel>,
    Changed<ChildOf>,
    Added<Mesh3d>,
    Added<Mesh2d>,
    Added<SolidSource>,
)>;

pub(super) fn note_insertion(
    insert: On<Insert, SourceComponents>,
    sources: Query<(), IsSource>,
    mut maps: ResMut<Subdivisions>,
) {
    maps.bypass_change_detection().has_unread_changes |= sources.contains(insert.entity);
}

/// Queues a source to be read again when it loses a component. This is an observer, since a schedule that
/// skips frames would miss `RemovedComponents`.
pub(super) fn note_removal(
    removal: On<Remove, SourceComponents>,
    sources: Res<Sources>,
    mut unread: ResMut<Unread>,
    mut maps: ResMut<Subdivisions>,
) {
    if sources.get(removal.entity).is_some() {
        unread.entities.insert(removal.entity);
        maps.bypass_change_detection().has_unread_changes = true;
    }
}

pub(super) fn on_inherited_removed(
    removal: On<Remove, (Terrain, SolidSource, MapLabel, ChildOf)>,
    mut unread: ResMut<Unread>,
) {
    unread.subtrees.push(removal.entity);
}

pub(super) fn on_toggled(
    toggled: On<Toggled>,
    children: Query<&Children, Allow<Disabled>>,
    sources: Query<(), (IsSource, Allow<Disabled>)>,
    mut unread: ResMut<Unread>,
    mut maps: ResMut<Subdivisions>,
) {
    unread.entities.insert(toggled.entity);
    unread.subtrees.extend(children.get(toggled.entity).into_iter().flatten());
    maps.bypass_change_detection().has_unread_changes |= sources.contains(toggled.entity);
}

/// `AssetChanged` does not report removals.
#[derive(SystemParam)]
pub(super) struct RemovedAssets<'w, 's, A: Asset> {
    messages: Option<Res<'w, Messages<AssetEvent<A>>>>,
    cursor: Local<'s, MessageCursor<AssetEvent<A>>>,
}

impl<A: Asset> RemovedAssets<'_, '_, A> {
    fn read(&mut self) -> Vec<UntypedAssetId> {
        let Some(messages) = &self.messages else { return Vec::new() };
        let removed = |event: &AssetEvent<A>| match event {
            AssetEvent::Removed { id } => Some(id.untyped()),
            _ => None,
        };
        self.cursor.read(messages).filter_map(removed).collect()
    }
}

#[derive(SystemParam)]
pub(super) struct Changes<'w, 's> {
    edited: Query<'w, 's, Entity, (IsSource, Edited)>,
    moved: Query<'w, 's, Entity, (IsSource, Moved)>,
    moved_ancestors: Query<'w, 's, Entity, (With<SourceAncestor>, Moved)>,
    rearranged: Query<'w, 's, Entity, Rearranged>,
    removed_meshes: RemovedAssets<'w, 's, Mesh>,
    removed_files: RemovedAssets<'w, 's, TerrainAsset>,
}

pub(super) fn read_ground(
    mut sources: ResMut<Sources>,
    mut unread: ResMut<Unread>,
    mut changes: Changes,
    (mut anchors, maps, plane): (ResMut<Anchors>, Res<Subdivisions>, Res<GroundPlane>),
    reader: SourceReader,
    marked: Query<(), With<SourceAncestor>>,
    mut commands: Commands,
) {
    let mut moved_maps = anchors.follow(&reader.placements, |label| maps.error(label).is_some());
    let Unread { mut entities, mut subtrees } = mem::take(&mut *unread);
    entities.extend(&changes.edited);
    if reader.has_scenes() {
        subtrees.extend(&changes.rearranged);
    }
    let is_relevant = |&entity: &Entity| sources.get(entity).is_some() || reader.is_covered(entity);
    entities.extend(with_descendants(subtrees, &reader).into_iter().filter(is_relevant));
    let removed = BTreeSet::from_iter([changes.removed_meshes.read(), changes.removed_files.read()].concat());
    if !removed.is_empty() {
        let users = sources.iter().filter(|source| source.asset_id.is_some_and(|id| removed.contains(&id)));
        entities.extend(users.map(|source| source.entity));
    }
    // The maps whose ground may have another anchor now.
    let mut touched_maps = BTreeSet::new();
    let map_of = |source: &GroundSource| source.gives_ground().then(|| source.label.clone());
    for &entity in &entities {
        let old = sources.get(entity);
        touched_maps.extend(old.and_then(map_of));
        let place =
            |label: &MapLabel| anchors.place(label, entity, old.map(|it| it.to_world), &reader.placements);
        let source = reader.read(entity, place);
        if source.as_ref().is_some_and(GroundSource::is_unsettled) {
            unread.entities.insert(entity);
        }
        if sources.get(entity).is_none() && reader.is_covered(entity) {
            commands.entity(entity).try_insert(Covered);
        }
        sources.replace(entity, source);
    }

    let carried = with_descendants(changes.moved_ancestors.iter().collect(), &reader);
    entities.extend(changes.moved.iter().chain(carried));
    for &entity in &entities {
        let Some(source) = sources.get(entity) else { continue };
        touched_maps.extend(map_of(source));
        for ancestor in reader.ancestors(entity).filter(|&ancestor| !marked.contains(ancestor)) {
            commands.entity(ancestor).try_insert(SourceAncestor);
        }
    }
    for label in touched_maps {
        let ground = sources.ground_ids(&label).into_iter().map(|(entity, _)| entity).collect();
        if anchors.choose(&label, ground, *plane, &reader.placements) {
            moved_maps.push(label);
        }
    }
    // An area or a link that stays where it is in the world has moved in the space of such a map.
    for label in moved_maps {
        entities.extend(sources.iter().filter(|source| source.label == label).map(|source| source.entity));
    }
    for entity in entities {
        let Some(old) = sources.get(entity) else { continue };
        let to_world = anchors.place(&old.label, entity, Some(old.to_world), &reader.placements);
        if !old.is_at(to_world) {
            let source = GroundSource { to_world, ..old.clone() };
            sources.replace(entity, Some(source));
        }
    }
}

fn with_descendants(mut tops: Vec<Entity>, reader: &SourceReader) -> BTreeSet<Entity> {
    let mut seen = BTreeSet::new();
    while let Some(entity) = tops.pop() {
        if seen.insert(entity) {
            tops.extend(reader.children(entity));
        }
    }
    seen
}
