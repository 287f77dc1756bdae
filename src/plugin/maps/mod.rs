//! From ground entities to [`Subdivisions`], kept current.

mod assembly;
mod build;
mod canvas;
mod change;
mod error;
mod landmarks;
mod links;
mod mesh;
mod placement;
mod reader;
#[cfg(feature = "gltf")]
mod scenes;
mod sources;
mod subdivision;
mod subdivisions;
mod upkeep;
mod views;

use bevy::ecs::schedule::InternedScheduleLabel;
use bevy::prelude::*;

pub(super) use change::{Change, Doubt};
pub use error::MapError;
pub(super) use links::MapLink;
pub use subdivision::{StraightWalk, Subdivision};
pub use subdivisions::Subdivisions;
pub(super) use upkeep::{Frame, Upkeep};
pub(super) use views::KindId;
#[cfg(feature = "inspector")]
pub(super) use views::View;

use super::WeightedPathSystems;

pub(super) fn add_systems(app: &mut App, schedule: InternedScheduleLabel) {
    app.init_resource::<Subdivisions>()
        .init_resource::<sources::Sources>()
        .init_resource::<Upkeep>()
        .add_observer(sources::note_removal)
        .add_observer(sources::note_bereavement)
        .add_systems(
            schedule,
            (sources::read_ground, upkeep::update_maps).chain().in_set(WeightedPathSystems::UpdateMaps),
        );
}
