//! From ground entities to [`Subdivisions`], kept current.

mod anchors;
mod area_layer;
mod assembly;
mod blocking;
mod build;
mod change;
mod chunks;
#[cfg(any(feature = "avian2d", feature = "avian3d"))]
mod colliders;
mod detection;
mod error;
mod hubs;
mod jams;
mod kinds;
mod landmarks;
mod links;
mod mesh;
mod outline;
mod path;
mod placement;
mod progress;
mod reader;
#[cfg(feature = "gltf")]
mod scenes;
mod scheduler;
mod solid;
mod sources;
mod subdivision;
mod subdivisions;
mod views;

use bevy::ecs::schedule::InternedScheduleLabel;
use bevy::prelude::*;

pub(super) use change::{Change, Validity};
pub use error::MapError;
#[cfg(feature = "inspector")]
pub(super) use hubs::{HubScheduler, HubStatus};
pub(super) use jams::{Jam, Jams};
pub(super) use kinds::{AssignedKind, KindsAssigned, KindsToCheck, assign_kinds};
pub(super) use links::MapLink;
pub use path::{LinkSegment, WeightedPath};
pub use progress::MapUpToDate;
pub(super) use scheduler::BuildScheduler;
pub use subdivision::{StraightWalk, Subdivision};
pub use subdivisions::Subdivisions;
pub(super) use views::KindId;
#[cfg(feature = "inspector")]
pub(super) use views::View;

use super::WeightedPathSystems;

/// The systems that search for paths. Hubs are prepared with what they leave of the frame's budget.
#[derive(SystemSet, Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct SearchSystems;

pub(super) fn add_systems(app: &mut App, schedule: InternedScheduleLabel) {
    app.init_resource::<Subdivisions>()
        .init_resource::<sources::Sources>()
        .init_resource::<anchors::Anchors>()
        .init_resource::<BuildScheduler>()
        .init_resource::<hubs::HubScheduler>()
        .init_resource::<KindsToCheck>()
        .init_resource::<KindsAssigned>()
        .init_resource::<Jams>()
        .init_resource::<detection::Unread>()
        .add_observer(kinds::on_kind_added)
        .add_observer(kinds::on_toggled)
        .add_observer(detection::on_toggled)
        .add_observer(detection::note_insertion)
        .add_observer(kinds::on_kind_component_removed)
        .add_observer(detection::note_removal)
        .add_observer(detection::on_inherited_removed)
        .add_systems(
            schedule,
            (detection::read_ground, scheduler::update_maps).chain().in_set(WeightedPathSystems::UpdateMaps),
        )
        .add_systems(
            schedule,
            hubs::prepare_hubs.after(SearchSystems).in_set(WeightedPathSystems::FindPaths),
        );
    #[cfg(any(feature = "avian2d", feature = "avian3d"))]
    colliders::add_systems(app, schedule);
}
