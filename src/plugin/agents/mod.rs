//! Moves agents along their paths: exactly on the path ("on rails"), or steering near it.

mod body;
mod congestion;
mod crowd;
mod follow;
mod link_queues;
mod posts;
mod stride;
mod stuck;

use bevy::ecs::schedule::InternedScheduleLabel;
use bevy::prelude::*;

use super::WeightedPathSystems;

pub(super) fn add_systems(app: &mut App, schedule: InternedScheduleLabel) {
    let systems =
        (link_queues::release_places, follow::advance_fast_paths, follow::update_agents_in_full).chain();
    app.init_resource::<follow::NeedsFullUpdate>()
        .init_resource::<link_queues::LinkQueues>()
        .init_resource::<congestion::Congestion>()
        .add_systems(schedule, systems.in_set(WeightedPathSystems::MoveAgents));
}
