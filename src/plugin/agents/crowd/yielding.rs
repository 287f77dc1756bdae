//! Decides who gives way when agents are stuck.
//!
//! Time is counted in the radii that an agent could have walked, which suits any speed and scale.

use bevy::math::DVec2;

use super::neighbours::Neighbour;
use super::settling::{self, CrowdRadii, Verdict};
use super::{SteeringGoal, Walker};
use crate::plugin::paths::{YieldState, Yielding};

/// Getting this many radii nearer to the goal is progress.
const PROGRESS: f64 = 0.25;
/// After this long without progress, an agent asks others to give way, or may settle if its goal is crowded.
pub(super) const STALL_TIME: f64 = 4.0;
/// An agent keeps asking others to give way for this long after it makes progress again.
const PUSH_TIME: f64 = 8.0;
/// An agent that is asked to give way does so for this long.
const YIELD_TIME: f64 = 1.5;
/// A request's priority weakens by this many radii each time that it is passed on, so that it can never push
/// the agent that made it.
const PRIORITY_DECAY: f64 = 0.05;
/// An agent that is going back to its post counts as this many radii further from its goal, so that it gives way to
/// every agent that has yet to arrive.
const RETURN_HANDICAP: f64 = 1e6;

impl YieldState {
    pub(super) fn yield_direction(&self) -> Option<DVec2> {
        self.yielding.map(|yielding| yielding.direction)
    }

    /// Whether the agent is stuck or giving way, and so prefers touching its neighbours to standing still.
    pub(super) fn accepts_contact(&self) -> bool {
        self.stalled_for > STALL_TIME || self.yielding.is_some()
    }

    fn note_progress(&mut self, steering_goal: SteeringGoal, radius: f64, elapsed: f64) {
        self.stalled_for += elapsed;
        if steering_goal.remaining < self.least_remaining - PROGRESS * radius {
            (self.least_remaining, self.stalled_for, self.held_up_for) = (steering_goal.remaining, 0.0, 0.0);
        }
        // An agent that is giving way, or whose path has suddenly grown, measures progress from where it now
        // is. Small moves back and forth do not reset the baseline.
        let before = self.last_remaining.replace(steering_goal.remaining);
        if self.yielding.is_some()
            || before.is_none_or(|before| steering_goal.remaining > before + (1.0 + elapsed) * radius)
        {
            self.least_remaining = self.least_remaining.max(steering_goal.remaining);
        }
        self.push_time_left =
            if self.stalled_for > STALL_TIME { PUSH_TIME } else { self.push_time_left - elapsed };
    }
}

impl Walker<'_> {
    /// The agent's right of way; lower is stronger. It is the distance to its goal, or the priority of a
    /// request that it is obeying if that is lower. The agent nearest to its goal goes first, so some agent
    /// always arrives.
    fn priority_distance(&self) -> f64 {
        let own = self.steering_goal.map_or(f64::INFINITY, |goal| {
            goal.remaining + if goal.is_returning { RETURN_HANDICAP * self.radius } else { 0.0 }
        });
        self.yield_state.yielding.map_or(own, |yielding| yielding.priority_distance.min(own))
    }
}

/// Updates the yield state of the walker at `index` after its step, and asks neighbours that block it to give
/// way.
pub(super) fn update(
    walkers: &mut [Walker],
    index: usize,
    near: &[Neighbour],
    seconds: f64,
    radii: &mut CrowdRadii,
) {
    let walker = &mut walkers[index];
    if walker.steering_goal.is_none() && walker.yield_state.yielding.is_none() {
        let calm_for =
            walker.yield_state.calm_for + f64::from(walker.settings.speed) * seconds / walker.radius;
        walker.yield_state = YieldState { calm_for, ..YieldState::default() };
        return;
    }
    let (radius, elapsed) = (walker.radius, walker.top_speed() * seconds / walker.radius);
    let yield_state = &mut walker.yield_state;
    yield_state.calm_for = 0.0;
    if let Some(steering_goal) = walker.steering_goal {
        yield_state.note_progress(steering_goal, radius, elapsed);
    }
    yield_state.yielding = (yield_state.yielding)
        .map(|yielding| Yielding { left: yielding.left - elapsed, ..yielding })
        .filter(|yielding| yielding.left > 0.0);

    let (yield_state, priority_distance) = (*yield_state, walker.priority_distance());
    if yield_state.push_time_left <= 0.0 && yield_state.yielding.is_none() {
        return;
    }
    let direction = yield_state.yield_direction().unwrap_or(walker.wanted.normalize_or_zero());
    let verdict = settling::judge(walkers, index, near, elapsed, radii);
    walkers[index].has_settled = verdict == Verdict::Settle;
    for other in near.iter().filter(|other| other.gap < radius) {
        let (walker, neighbour) = (&walkers[index], &walkers[other.index]);
        let is_spared = verdict != Verdict::Push && walker.shares_goal_with(neighbour);
        if is_spared || walker.is_shut_out_by(neighbour) {
            continue;
        }
        let (towards, pushed) = (other.offset.normalize_or_zero(), &mut walkers[other.index]);
        if pushed.can_yield()
            && towards.dot(direction) > 0.3
            && pushed.priority_distance() > priority_distance
        {
            let aside = if direction.perp_dot(towards) < 0.0 { -direction.perp() } else { direction.perp() };
            let speed = f64::from(pushed.settings.speed);
            let run_up = pushed
                .settings
                .acceleration
                .map_or(0.0, |limit| speed * speed / f64::from(limit) / pushed.radius);
            // A request that is passed on expires with the one that caused it, or a ring of agents could keep
            // it alive.
            let left = yield_state.yielding.map_or(YIELD_TIME + run_up, |cause| cause.left);
            // The pushed agent steps aside, or backs away if there is a wall at its side.
            let aside = (towards + aside).normalize_or(aside);
            let has_room = pushed.ground_query.probe(pushed.position, aside * pushed.radius).0 > 0.5;
            let (direction, priority_distance) =
                (if has_room { aside } else { direction }, priority_distance + PRIORITY_DECAY * radius);
            pushed.yield_state.yielding = Some(Yielding { direction, priority_distance, left });
        }
    }
}
