//! Sends an agent that has arrived back to its post when the crowd has shoved it away.

use super::crowd::Walker;
use super::stride::AgentItem;
use crate::plugin::Subdivision;
use crate::plugin::paths::{Ending, Post, Walk};
use crate::plugin::space::ObservedPosition;

/// How far, in radii, an agent may be from where it arrived, and from where it settled in a crowd.
const OFF_POST: f64 = 0.05;
const OFF_SETTLED_PLACE: f64 = 6.0;
/// An agent starts back once it has not been asked to give way for this long, in radii that it could have walked.
const CALM_TIME: f64 = 1.0;

impl AgentItem<'_, '_> {
    pub(super) fn keep_post(&mut self, walker: &Walker, seen: ObservedPosition, map: &Subdivision) {
        let Some(post) = self.plan.post().filter(|post| post.is_held && self.plan.walk().is_none()) else {
            return;
        };
        if walker.has_drifted {
            return self.plan.edit().set_post(Post { place: walker.position, is_settled: true, ..post });
        }
        let allowed = walker.radius * if post.is_settled { OFF_SETTLED_PLACE } else { OFF_POST };
        // A body that the game moves never comes exactly to rest.
        let allowed = allowed.max(if self.settings.velocity_only { self.settings.slack() } else { 0.0 });
        if walker.yield_state.calm_for < CALM_TIME
            || (walker.position - post.place).truncate().length() <= allowed
        {
            return;
        }
        // The way back is nearly always a few steps, so it is found at once.
        match map.map().route(&map.request(walker.position, [post.end], false)) {
            Ok(route) if route.links().is_empty() => {
                let mut walk = Walk::new(&route, map, walker.position, seen.origin);
                (walk.ending, walk.destination) = (Ending::Rest, post.destination);
                self.plan.start_side_walk(walk);
            }
            _ => self.plan.edit().set_post(Post { is_held: false, ..post }),
        }
    }
}
