//! Moves agents along their paths: exactly on the path ("on rails"), or steering near it.

mod body;
mod crowd;
mod follow;
mod stride;

use bevy::ecs::schedule::InternedScheduleLabel;
use bevy::prelude::*;

use super::WeightedPathSystems;

pub(super) fn add_systems(app: &mut App, schedule: InternedScheduleLabel) {
    let systems = (follow::advance_fast_paths, follow::update_agents_in_full).chain();
    app.init_resource::<follow::NeedsFullUpdate>()
        .add_systems(schedule, systems.in_set(WeightedPathSystems::MoveAgents));
}
