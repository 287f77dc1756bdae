//! From ground entities to [`Subdivisions`], kept current.

mod area_layer;
mod assembly;
mod build;
mod change;
mod error;
mod kinds;
mod landmarks;
mod links;
mod mesh;
mod path;
mod placement;
mod reader;
#[cfg(feature = "gltf")]
mod scenes;
mod scheduler;
mod sources;
mod subdivision;
mod subdivisions;
mod views;

use bevy::ecs::schedule::InternedScheduleLabel;
use bevy::prelude::*;

pub(super) use change::{Change, Validity};
pub use error::MapError;
pub(super) use kinds::{AssignedKind, KindsAssigned, KindsToCheck, assign_kinds};
pub(super) use links::MapLink;
pub use path::{LinkSegment, WeightedPath};
pub(super) use scheduler::{BuildScheduler, Frame};
pub use subdivision::{StraightWalk, Subdivision};
pub use subdivisions::Subdivisions;
pub(super) use views::KindId;
#[cfg(feature = "inspector")]
pub(super) use views::View;

use super::WeightedPathSystems;

pub(super) fn add_systems(app: &mut App, schedule: InternedScheduleLabel) {
    app.init_resource::<Subdivisions>()
        .init_resource::<sources::Sources>()
        .init_resource::<BuildScheduler>()
        .init_resource::<KindsToCheck>()
        .init_resource::<KindsAssigned>()
        .add_observer(kinds::on_kind_added)
        .add_observer(kinds::on_kind_component_removed)
        .add_observer(sources::note_removal)
        .add_observer(sources::on_inherited_removed)
        .add_systems(
            schedule,
            (sources::read_ground, scheduler::update_maps).chain().in_set(WeightedPathSystems::UpdateMaps),
        );
}
