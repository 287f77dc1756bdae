//! Who gives way when agents are stuck, and when one is as near to a crowded goal as it will get.
//!
//! Time is counted in the radii that an agent could have walked, which suits any speed and scale.

use bevy::math::DVec2;

use super::neighbours::Neighbour;
use super::{SteeringGoal, Walker};
use crate::plugin::paths::{YieldState, Yielding};

/// Getting this many radii nearer to the goal is progress.
const PROGRESS: f64 = 0.25;
/// After this long without progress, an agent settles if it can, and else asks others to give way.
const PATIENCE: f64 = 4.0;
/// It goes on asking for this long after it gets moving again.
const INSISTENCE: f64 = 8.0;
/// One who is asked gives way for this long.
const YIELDING: f64 = 1.5;
/// A claim weakens by this many radii each time that it is passed on, so that it never comes back to its maker.
const PRIORITY_DECAY: f64 = 0.05;

impl YieldState {
    pub(super) fn way_to_yield(&self) -> Option<DVec2> {
        self.yielding.map(|yielding| yielding.way)
    }

    /// Whether it would rather rub shoulders than stand and wait.
    pub(super) fn is_pressing(&self) -> bool {
        self.stalled_for > PATIENCE || self.yielding.is_some()
    }

    fn note_progress(&mut self, steering_goal: SteeringGoal, radius: f64, elapsed: f64) {
        self.goal = steering_goal.goal;
        self.stalled_for += elapsed;
        if steering_goal.remaining < self.best - PROGRESS * radius {
            (self.best, self.stalled_for) = (steering_goal.remaining, 0.0);
        }
        // One that is pushed back, or has a new path, measures from there. One that only dithers does not.
        let before = self.latest.replace(steering_goal.remaining);
        if self.yielding.is_some()
            || before.is_none_or(|before| steering_goal.remaining > before + (1.0 + elapsed) * radius)
        {
            self.best = self.best.max(steering_goal.remaining);
        }
        self.insists_for = if self.stalled_for > PATIENCE { INSISTENCE } else { self.insists_for - elapsed };
    }
}

impl Walker<'_> {
    /// The less, the stronger. Whoever is nearest to its goal goes first, so someone always gets there.
    fn claim(&self) -> f64 {
        let own = self.steering_goal.map_or(f64::INFINITY, |steering_goal| steering_goal.remaining);
        self.yield_state.yielding.map_or(own, |yielding| yielding.claim.min(own))
    }

    /// Whether `other` stands at this walker's goal, or has come as near to the same goal as it could.
    fn shares_goal_with(&self, other: &Walker) -> bool {
        let is_near = |place: DVec2| {
            self.steering_goal
                .and_then(|steering_goal| steering_goal.goal)
                .is_some_and(|goal| goal.distance(place) < self.radius + other.radius)
        };
        other.steering_goal.is_none()
            && (is_near(other.position.truncate()) || other.yield_state.goal.is_some_and(is_near))
    }
}

/// Brings the manners of the walker at `index` up to date after its step, and those of any that it pushes.
pub(super) fn observe(walkers: &mut [Walker], index: usize, near: &[Neighbour], seconds: f64) {
    let walker = &mut walkers[index];
    if walker.steering_goal.is_none() && walker.yield_state.yielding.is_none() {
        walker.yield_state = YieldState { goal: walker.yield_state.goal, ..YieldState::default() };
        return;
    }
    let (radius, elapsed) = (walker.radius, walker.top_speed() * seconds / walker.radius);
    let yield_state = &mut walker.yield_state;
    if let Some(steering_goal) = walker.steering_goal {
        yield_state.note_progress(steering_goal, radius, elapsed);
    }
    yield_state.yielding = (yield_state.yielding)
        .map(|yielding| Yielding { left: yielding.left - elapsed, ..yielding })
        .filter(|yielding| yielding.left > 0.0);

    let (yield_state, claim) = (*yield_state, walker.claim());
    if yield_state.insists_for <= 0.0 && yield_state.yielding.is_none() {
        return;
    }
    let way = yield_state.way_to_yield().unwrap_or(walker.wanted.normalize_or_zero());
    for other in near.iter().filter(|other| other.gap < radius) {
        if walkers[index].shares_goal_with(&walkers[other.index]) {
            // The further out it is, the longer it looks for a way round, so that the crowd is no queue.
            let is_in_the_way = other.offset.dot(way) > 0.3 * other.distance;
            let patience = (PATIENCE + claim / radius) * if is_in_the_way { 1.0 } else { 3.0 };
            walkers[index].has_settled |= yield_state.stalled_for > patience;
            continue;
        }
        let (towards, pushed) = (other.offset.normalize_or_zero(), &mut walkers[other.index]);
        let can_yield = !pushed.settings.paused && pushed.settings.speed > 0.0;
        if can_yield && towards.dot(way) > 0.3 && pushed.claim() > claim {
            let aside = if way.perp_dot(towards) < 0.0 { -way.perp() } else { way.perp() };
            let speed = f64::from(pushed.settings.speed);
            let run_up = pushed
                .settings
                .acceleration
                .map_or(0.0, |limit| speed * speed / f64::from(limit) / pushed.radius);
            // A request that is passed on ends with the one that caused it, or a ring could keep it alive.
            let left = yield_state.yielding.map_or(YIELDING + run_up, |cause| cause.left);
            // With a wall at its side, it backs away instead.
            let aside = (towards + aside).normalize_or(aside);
            let has_room = pushed.ground_query.probe(pushed.position, aside * pushed.radius).0 > 0.5;
            let (way, claim) = (if has_room { aside } else { way }, claim + PRIORITY_DECAY * radius);
            pushed.yield_state.yielding = Some(Yielding { way, claim, left });
        }
    }
}
