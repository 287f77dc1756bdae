//! Lets agents on to each link that has a capacity, in the order in which they came to it.

use std::collections::BTreeMap;

use bevy::prelude::*;

use crate::plugin::maps::MapLink;
use crate::plugin::paths::Plan;

#[derive(Default)]
struct Traffic {
    crossing: Vec<Entity>,
    /// First come first, each with whether it has asked since the last frame began.
    waiting: Vec<(Entity, bool)>,
}

/// By the link's entity.
#[derive(Resource, Default)]
pub(super) struct LinkQueues(BTreeMap<Entity, Traffic>);

impl LinkQueues {
    /// Whether an agent that has reached a link may cross now. If not, it must ask in every frame to keep its place.
    pub(super) fn admit(&mut self, link: &MapLink, agent: Entity) -> bool {
        let Some(capacity) = link.capacity else { return true };
        let Traffic { crossing, waiting } = self.0.entry(link.entity).or_default();
        let place = waiting.iter().position(|&(other, _)| other == agent).unwrap_or_else(|| {
            waiting.push((agent, true));
            waiting.len() - 1
        });
        waiting[place].1 = true;
        let has_room = crossing.len() + place < capacity as usize;
        if has_room {
            crossing.push(waiting.remove(place).0);
        }
        has_room
    }

    pub(super) fn is_in_use(&self, link: &MapLink) -> bool {
        self.0.get(&link.entity).is_some_and(|traffic| !traffic.crossing.is_empty())
    }
}

/// Forgets the agents that have crossed, turned away, paused or gone.
pub(super) fn release_places(mut queues: ResMut<LinkQueues>, plans: Query<&Plan>) {
    queues.0.retain(|&link, Traffic { crossing, waiting }| {
        let link_under = |agent| Some(plans.get(agent).ok()?.walk()?.leg().link()?.entity);
        crossing.retain(|&agent| link_under(agent) == Some(link));
        waiting.retain_mut(|(_, has_asked)| std::mem::take(has_asked));
        !(crossing.is_empty() && waiting.is_empty())
    });
}
