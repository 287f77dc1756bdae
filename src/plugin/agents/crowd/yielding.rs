//! Decides who gives way in a press.
//!
//! An agent that is held up pushes: it publishes the velocity that it wants. A neighbour with less right of way moves
//! just fast enough to make room for that, and passes the push on. If that leaves the first agent wedged, as in the
//! arch that forms at a gate, its neighbours back away for a moment.
//!
//! Time is counted in the radii that an agent could have walked, which suits any speed and scale.

use bevy::math::DVec2;

use super::neighbours::Neighbour;
use super::settling::{self, Crowds, Verdict};
use super::{Choice, SteeringGoal, Walker};
use crate::plugin::paths::{Push, YieldState};

/// Getting this many radii nearer to the goal is progress.
const PROGRESS: f64 = 0.25;
/// Progress is measured afresh for an agent that has been driven back by this many radii.
const SETBACK: f64 = 2.0;
/// After this long without progress an agent has stalled, and after this long it is wedged.
pub(super) const STALL_TIME: f64 = 4.0;
const WEDGED_TIME: f64 = 8.0;
/// An agent pushes once it has lost this share of its speed, on average over this long.
const HELD_UP: f64 = 0.6;
const AVERAGING_TIME: f64 = 3.0;
/// An agent keeps pushing for this long after it is no longer held up.
const PUSH_TIME: f64 = 8.0;
/// An agent backs away from a wedged one for this long.
const RETREAT_TIME: f64 = 1.5;

/// A push is felt across a gap of this many radii, and in full once two thirds of that have closed.
pub(super) const PUSH_REACH: f64 = 0.6;
const FULL_PUSH_DEPTH: f64 = 2.0 / 3.0;
/// How far an agent steps aside for each unit that it steps away, which ends a push sooner than being driven ahead.
const ASIDE: f64 = 0.7;
/// A way is clear if this share of a radius can be walked along it.
const CLEAR: f64 = 0.9;
/// A way along a wall makes room only if the cosine of its angle to straight away is above this.
const LEAST_ESCAPE: f64 = 0.05;
/// An agent makes way at no more than this share of its speed.
const YIELD_SPEED: f64 = 0.6;
/// A push keeps this share of its velocity each time that it is passed on, and ends below this share of a speed.
const FADE: f64 = 0.95;
const WEAKEST_PUSH: f64 = 0.03;
/// A neighbour is in a wedged agent's way if the cosine of its bearing is above this.
const IN_THE_WAY: f64 = 0.2;
/// After this long, every neighbour that is at all ahead is in the way. One that is nearly abreast can pin an agent
/// against a corner.
const PINNED_TIME: f64 = 40.0;

/// An agent that is going back to its post counts as this many radii from its goal, so that it gives way to every
/// agent that has yet to arrive.
const RETURN_HANDICAP: f64 = 1e6;
/// A push loses this many radii of priority each time that it is passed on, so that it never moves the agent that
/// began it.
const PRIORITY_DECAY: f64 = 0.05;

impl YieldState {
    pub(super) fn is_pushing(&self) -> bool {
        self.push_time_left > 0.0
    }

    pub(super) fn retreat(&self) -> Option<Push> {
        self.push.filter(|_| self.retreat_time_left > 0.0)
    }

    /// `pace` is the share of its wanted speed that the agent made in the `elapsed` time.
    fn note_progress(&mut self, goal: SteeringGoal, radius: f64, elapsed: f64, pace: f64) {
        self.stalled_for += elapsed;
        if goal.remaining < self.least_remaining - PROGRESS * radius {
            (self.least_remaining, self.stalled_for, self.held_up_for) = (goal.remaining, 0.0, 0.0);
        }
        self.least_remaining = self.least_remaining.max(goal.remaining - SETBACK * radius);
        // An agent whose path has suddenly grown measures progress from where it now is.
        let before = self.last_remaining.replace(goal.remaining);
        if before.is_none_or(|before| goal.remaining > before + (1.0 + elapsed) * radius) {
            self.least_remaining = goal.remaining;
        }
        self.delay += (1.0 - pace - self.delay) * (elapsed / AVERAGING_TIME).min(1.0);
        let is_held_up = self.delay > HELD_UP || self.stalled_for > STALL_TIME;
        self.push_time_left = if is_held_up { PUSH_TIME } else { self.push_time_left - elapsed };
    }
}

impl Walker<'_> {
    /// The agent's right of way; lower is stronger. The agent nearest to its goal goes first, so some agent always
    /// arrives. Of those that go back to their posts the furthest goes first, since it must pass between the others.
    pub(super) fn priority_distance(&self) -> f64 {
        match self.steering_goal {
            Some(goal) if goal.is_returning => RETURN_HANDICAP * self.radius - goal.remaining,
            Some(goal) => goal.remaining,
            None => f64::INFINITY,
        }
    }

    /// The fastest that it makes way. With a limit on acceleration, it can then stop within half its radius.
    pub(super) fn yield_speed(&self) -> f64 {
        let braking = self.settings.acceleration.map(|limit| (f64::from(limit) * self.radius).sqrt());
        (YIELD_SPEED * self.top_speed()).min(braking.unwrap_or(f64::INFINITY))
    }

    /// Which way to make room for a neighbour that pushes from behind `away`: aside, or along a wall if one is there.
    fn way_to_yield(&self, away: DVec2, push: Push) -> DVec2 {
        let heading = push.velocity.normalize_or_zero();
        let aside = (away + heading.perp() * ASIDE.copysign(heading.perp_dot(away))).normalize();
        if self.probe(aside * self.radius).0 > CLEAR {
            return aside;
        }
        let slide = |way: DVec2| {
            Some((self.ground_query.slide(self.position, way * self.radius)? - self.position).truncate())
        };
        let moves = [away, away.perp(), -away.perp()].into_iter().filter_map(slide);
        let furthest =
            moves.max_by(|a, b| a.dot(away).total_cmp(&b.dot(away))).and_then(DVec2::try_normalize);
        furthest.filter(|way| way.dot(away) > LEAST_ESCAPE).unwrap_or(aside)
    }
}

/// Changes a walker's `velocity` to make room for the neighbours that push it.
pub(super) fn give_way(walkers: &[Walker], index: usize, near: &[Neighbour], mut velocity: DVec2) -> Choice {
    let (walker, mut strongest) = (&walkers[index], None::<Push>);
    let (own_priority, reach) = (walker.priority_distance(), PUSH_REACH * walker.radius);
    for other in near.iter().filter(|other| other.gap < reach && other.distance > 0.0) {
        let pusher = &walkers[other.index];
        let Some(push) = pusher.yield_state.push.filter(|push| push.priority_distance < own_priority) else {
            continue;
        };
        if pusher.is_shut_out_by(walker) || (push.spares_own_crowd && pusher.shares_goal_with(walker)) {
            continue;
        }
        let (away, depth, top_speed) =
            (-other.offset / other.distance, 1.0 - other.gap / reach, walker.yield_speed());
        let closing = push.velocity.dot(away).max(0.0);
        // Agents in a queue keep half the reach apart, or the whole press would have to move before any one could.
        let spacing = if walker.is_travelling() { (2.0 * depth - 1.0) * top_speed } else { 0.0 };
        let lacking =
            (closing * (depth / FULL_PUSH_DEPTH).min(1.0) + spacing).min(top_speed) - velocity.dot(away);
        let in_the_way = if pusher.yield_state.stalled_for > PINNED_TIME { 0.0 } else { IN_THE_WAY };
        let is_urgent = push.is_urgent && spacing > 0.0 && closing > in_the_way * push.velocity.length();
        if !(is_urgent || (lacking > 0.0 && (closing > 0.0 || walker.is_travelling()))) {
            continue;
        }
        let direction = if closing > 0.0 { walker.way_to_yield(away, push) } else { away };
        velocity += direction * (lacking.max(0.0) / direction.dot(away));
        velocity = velocity.clamp_length_max(walker.wanted.length().max(top_speed));
        if closing > 0.0 && strongest.is_none_or(|it| push.priority_distance < it.priority_distance) {
            strongest = Some(Push { velocity: direction * top_speed, is_urgent, ..push });
        }
    }
    let velocity = strongest.filter(|push| push.is_urgent).map_or(velocity, |push| push.velocity);
    let passed_on = |push: Push| Push {
        velocity: velocity * FADE,
        priority_distance: push.priority_distance + PRIORITY_DECAY * walker.radius,
        spares_own_crowd: false,
        ..push
    };
    let is_felt = velocity.length() > WEAKEST_PUSH * f64::from(walker.settings.speed);
    Choice { velocity, passed_on: strongest.filter(|_| is_felt).map(passed_on) }
}

/// Updates the yield state of the walker at `index` after its step, and decides whether it pushes or settles.
pub(super) fn update(
    walkers: &mut [Walker],
    index: usize,
    near: &[Neighbour],
    choice: Choice,
    seconds: f64,
    crowds: &mut Crowds,
) {
    let walker = &mut walkers[index];
    let Some(goal) = walker.steering_goal else {
        let elapsed = f64::from(walker.settings.speed) * seconds / walker.radius;
        let calm_for =
            if choice.velocity == DVec2::ZERO { walker.yield_state.calm_for + elapsed } else { 0.0 };
        walker.yield_state = YieldState { calm_for, push: choice.passed_on, ..YieldState::default() };
        return;
    };
    let (radius, elapsed) = (walker.radius, walker.top_speed() * seconds / walker.radius);
    let pace = walker.velocity.truncate().dot(walker.wanted) / walker.wanted.length_squared();
    let state = &mut walker.yield_state;
    state.note_progress(goal, radius, elapsed, if pace.is_finite() { pace.clamp(0.0, 1.0) } else { 1.0 });
    let begins_retreat =
        state.retreat_time_left <= 0.0 && choice.passed_on.is_some_and(|push| push.is_urgent);
    state.retreat_time_left = if begins_retreat { RETREAT_TIME } else { state.retreat_time_left - elapsed };
    (state.push, state.blocking_crowd, state.calm_for) = (choice.passed_on, None, 0.0);
    if !(state.is_pushing() || goal.is_returning) {
        return;
    }
    let verdict = settling::judge(walkers, index, near, elapsed, crowds);
    let (walker, priority_distance) = (&walkers[index], walkers[index].priority_distance());
    let is_first = || {
        near.iter().all(|it| it.gap > radius || walkers[it.index].priority_distance() >= priority_distance)
    };
    let is_urgent = walker.yield_state.stalled_for > WEDGED_TIME && is_first();
    let own = Push {
        velocity: walker.wanted,
        priority_distance,
        spares_own_crowd: verdict != Verdict::Push,
        is_urgent,
    };
    let walker = &mut walkers[index];
    walker.has_settled = verdict == Verdict::Settle;
    walker.yield_state.push = choice.passed_on.or(Some(own).filter(|_| walker.yield_state.is_pushing()));
}
