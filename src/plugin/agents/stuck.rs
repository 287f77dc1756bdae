//! Tells the game of an agent that wants to move and gets nowhere.

use super::stride::{AgentItem, Outbox};
use crate::plugin::PathStuck;
use crate::plugin::paths::{Ending, Headway};

/// An agent is stuck after this many seconds without progress.
const STUCK_SECONDS: f64 = 3.0;
/// Progress is what the agent would walk in this many seconds, if nothing were in its way.
const PROGRESS_SECONDS: f64 = 0.15;

impl AgentItem<'_, '_> {
    /// Call this once a frame for an agent that is not on rails.
    pub(super) fn watch_headway(&mut self, seconds: f64, outbox: &mut Outbox) {
        let is_trying = !self.settings.paused && self.settings.speed > 0.0;
        let walk =
            self.plan.walk().filter(|walk| is_trying && walk.ending != Ending::Rest && !walk.is_with_game());
        let Some(walk) = walk else {
            self.motion.headway = None;
            return;
        };
        let (remaining, position) = (walk.remaining_length(), walk.cursor.position);
        let step = self.settings.speed_on(walk.leg().cost) * PROGRESS_SECONDS;
        let fresh = Headway {
            remaining,
            position,
            destination: walk.destination,
            stalled_seconds: 0.0,
            path_length: remaining,
        };
        let headway = self.motion.headway.get_or_insert(fresh);
        // Keeping up with a goal that moves is progress, though the way left gets no shorter.
        let has_followed =
            headway.destination.distance(walk.destination).min(headway.position.distance(position)) > step;
        if remaining < headway.remaining - step || has_followed {
            *headway = fresh;
        }
        // A new path may be much longer than the last, and progress is then measured along it.
        let growth = remaining - std::mem::replace(&mut headway.path_length, remaining);
        if growth > step + self.settings.speed_on(walk.leg().cost) * seconds {
            headway.remaining = remaining;
        }
        let was_stuck = headway.stalled_seconds > STUCK_SECONDS;
        headway.stalled_seconds += seconds;
        if !was_stuck && headway.stalled_seconds > STUCK_SECONDS {
            if walk.link_at(walk.next_link()).is_some_and(|link| outbox.link_queues.is_in_use(link)) {
                headway.stalled_seconds = 0.0;
            } else {
                outbox.commands.trigger(PathStuck { entity: self.entity });
            }
        }
    }
}
