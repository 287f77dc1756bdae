//! Takes a moving agent from its old walk to a new route, which was asked for some frames ago.

use super::PathAgent;
use super::plan::{PendingSearch, Plan};
use super::walk::{Cursor, Walk};
use crate::Route;
use crate::plugin::space::{ObservedPosition, rounding};

/// A moving agent searches from where it will be after this many times the latency of its last search.
const LEAD: f64 = 2.0;

/// The place on its walk from which an agent on rails should search, so as not to have passed it
/// when the answer comes.
pub(super) fn anchor(plan: &Plan, agent: Option<&PathAgent>, seen: ObservedPosition) -> Option<Cursor> {
    let agent = agent.filter(|agent| agent.is_on_rails() && !agent.paused && plan.latency() > 0.0)?;
    let walk = plan.walk().filter(|walk| walk.last_seen == seen.origin)?;
    Some(walk.ahead(agent, LEAD * plan.latency(), walk.next_link()).0)
}

/// The walk along a new route. `None` if an agent on rails is no longer on that route, since it could meet a
/// wall on its way back to it.
pub(super) fn walk_along(
    route: &Route,
    old: Option<&Walk>,
    pending: &PendingSearch,
    agent: Option<&PathAgent>,
    seen: ObservedPosition,
) -> Option<Walk> {
    let from = pending.inputs.from;
    let mut walk = Walk::new(route, pending.handle.map(), from, seen.origin);
    let Some(agent) = agent else { return Some(walk) };
    let position = old.map_or(seen.feet, |old| old.exact_position(seen));
    if old.zip(pending.anchor).is_some_and(|(old, at)| walk.splice_after(old, at)) {
        walk.last_seen = old?.last_seen;
    } else if position.distance(from) > rounding(from.abs().max_element()) {
        if !agent.is_on_rails() || (old.is_none() && pending.anchor.is_none()) {
            walk.join_beside(position);
        } else if !walk.join_at(position) {
            return None;
        }
    }
    if !route.is_partial() {
        walk.stop_short(agent.stop_distance.into());
    }
    Some(walk)
}
