//! Queues of the entities that need work, so that a frame does not have to visit every entity.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};

use bevy::prelude::*;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Urgency {
    /// The path is as good as it was, but the map may now have a better one.
    Refresh,
    /// There is no path, or it is blocked, dearer, or leads to the wrong place.
    Needed,
}

/// A search's place in the queue: by urgency, then priority, then age. The greatest rank goes first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Rank {
    pub(super) urgency: Urgency,
    priority: i32,
    age: Reverse<u64>,
}

/// An entity's places in the [`WorkQueues`], which keep it from being listed twice.
#[derive(Clone, Copy, Default)]
pub(crate) struct QueueFlags {
    pub(super) priority: i32,
    /// The rank of the entity's queued search, if it has one. A queue entry with any other rank is out of
    /// date.
    pub(super) rank: Option<Rank>,
    pub(super) is_watched: bool,
    pub(super) awaits_check: bool,
    pub(super) has_changed_goal: bool,
}

#[derive(Resource, Default)]
pub(crate) struct WorkQueues {
    pub(super) searches: BinaryHeap<(Rank, Entity)>,
    /// Entities whose paths a new map may have blocked or made more costly.
    pub(super) checks: VecDeque<Entity>,
    /// Entities that are polled, because they may need a search when they or their targets move.
    pub(super) watched: VecDeque<Entity>,
    /// Entities whose goal or options have changed.
    pub(super) changed_goals: VecDeque<Entity>,
    requests: u64,
}

impl WorkQueues {
    /// Queues a search. An entity that is already queued with at least this urgency keeps its urgency and
    /// age.
    pub(crate) fn request(&mut self, entity: Entity, queue_flags: &mut QueueFlags, urgency: Urgency) {
        self.requests += 1;
        let held = queue_flags.rank.filter(|held| held.urgency >= urgency);
        let rank = match held {
            Some(held) => Rank { priority: queue_flags.priority, ..held },
            None => Rank { urgency, priority: queue_flags.priority, age: Reverse(self.requests) },
        };
        if queue_flags.rank.replace(rank) != Some(rank) {
            self.searches.push((rank, entity));
        }
    }

    pub(crate) fn watch(&mut self, entity: Entity, queue_flags: &mut QueueFlags) {
        if !std::mem::replace(&mut queue_flags.is_watched, true) {
            self.watched.push_back(entity);
        }
    }

    pub(super) fn note_goal(&mut self, entity: Entity, queue_flags: &mut QueueFlags) {
        if !std::mem::replace(&mut queue_flags.has_changed_goal, true) {
            self.changed_goals.push_back(entity);
        }
    }

    pub(super) fn check(&mut self, entity: Entity, queue_flags: &mut QueueFlags) {
        if !std::mem::replace(&mut queue_flags.awaits_check, true) {
            self.checks.push_back(entity);
        }
    }
}
