//! One agent's progress along its walk in one frame, and what comes of reaching a link or the end.

use bevy::ecs::query::QueryData;
use bevy::ecs::system::SystemParam;
use bevy::math::DVec3;
use bevy::prelude::*;

use super::body::Body;
use crate::plugin::paths::{Ending, Motion, PlanAccess, Urgency, Walk, WorkQueues};
use crate::plugin::space::rounding;
use crate::plugin::{
    AgentRadius, AgentVelocity, LinkReached, PathAgent, PathArrived, PathGoal, PathStatus, Subdivision,
};

/// A body that the game moves has arrived when it is this many seconds' walk from its goal.
const ARRIVAL_SECONDS: f64 = 0.002;
/// An agent in a crowd searches again when it has been shoved this many radii off its path.
const SHOVE_RADII: f64 = 3.0;

#[derive(QueryData)]
#[query_data(mutable)]
pub(super) struct Agent {
    pub(super) entity: Entity,
    pub(super) settings: &'static PathAgent,
    goal: Option<&'static PathGoal>,
    radius: Option<&'static AgentRadius>,
    pub(super) plan: PlanAccess,
    pub(super) status: &'static mut PathStatus,
    pub(super) motion: &'static mut Motion,
    pub(super) velocity: &'static mut AgentVelocity,
}

/// Where an agent's requests and events go.
#[derive(SystemParam)]
pub(super) struct Outbox<'w, 's> {
    queues: ResMut<'w, WorkQueues>,
    commands: Commands<'w, 's>,
}

impl AgentItem<'_, '_> {
    pub(super) fn radius(&self) -> f64 {
        self.radius.map_or(0.0, |radius| radius.0.into())
    }

    pub(super) fn replan(&mut self, outbox: &mut Outbox) {
        if self.plan.can_search() {
            outbox.queues.request(self.entity, self.plan.queue_flags(), Urgency::Needed);
        }
    }

    pub(super) fn halt(&mut self, outbox: &mut Outbox) {
        self.plan.edit().halt();
        self.replan(outbox);
    }

    /// Returns the velocity that the agent's path asks for in this frame. An agent on rails is also moved.
    pub(super) fn stride(
        &mut self,
        body: &mut Body,
        map: Option<&Subdivision>,
        seconds: f64,
        outbox: &mut Outbox,
    ) -> DVec3 {
        if !self.track(body, outbox) {
            return DVec3::ZERO;
        }
        let agent = self.settings;
        let Some(walk) = self.plan.edit().walk_mut() else { return DVec3::ZERO };
        let is_steering = agent.steers() && !walk.is_on_link();
        if is_steering {
            walk.skip_risers();
        }
        let effort = match agent.acceleration.filter(|_| is_steering) {
            Some(limit) if agent.speed > 0.0 => {
                walk.safe_speed(agent, limit.into(), seconds, walk.barrier(agent))
                    / agent.speed_on(walk.leg().cost)
            }
            _ => 1.0,
        };
        let aim = |walk: &Walk| walk.ahead(agent, seconds * effort, walk.barrier(agent));
        let (mut ahead, mut has_ended) = aim(walk);
        let is_cut_short =
            map.is_some_and(|map| !walk.check_blocked(map, ahead.leg + usize::from(has_ended)));
        if is_cut_short {
            (ahead, has_ended) = aim(walk);
        }
        let mut velocity = (ahead.position - walk.cursor.position) / seconds;
        walk.aim_at(ahead);
        if is_steering || agent.velocity_only {
            has_ended = self.is_at_barrier();
        } else {
            walk.cursor = ahead;
            body.stand_at(ahead.position);
            walk.last_seen = body.observe().origin;
            velocity = (walk.leg().to - ahead.position).normalize_or_zero() * agent.speed_on(walk.leg().cost);
        }
        if is_cut_short {
            self.replan(outbox);
        }
        if has_ended {
            self.reach_barrier(body, outbox);
        }
        if has_ended || seconds == 0.0 || !velocity.is_finite() { DVec3::ZERO } else { velocity }
    }

    /// Updates the walk if the game has moved the entity, and replans if it is too far off its path. Returns
    /// false if the agent should not walk in this frame.
    fn track(&mut self, body: &Body, outbox: &mut Outbox) -> bool {
        let (agent, seen, radius) = (self.settings, body.observe(), self.radius());
        let Some(walk) = self.plan.edit().walk_mut() else { return false };
        let slack = agent.slack() + rounding(seen.origin.abs().max_element());
        if walk.is_with_game() {
            walk.detect_move_by_game(seen.origin, slack);
            return false;
        }
        let was_released = walk.take_release();
        let jump = seen.origin.distance(walk.last_seen);
        if jump > 0.0 {
            walk.catch_up_with(seen.feet);
            walk.last_seen = seen.origin;
        }
        let allowed_jump =
            if agent.velocity_only { 4.0 * slack + self.motion.velocity.length() } else { slack };
        let has_strayed = walk.deviation() > slack + if agent.avoidance { SHOVE_RADII * radius } else { 0.0 };
        if (jump > allowed_jump && !was_released) || (has_strayed && (agent.is_on_rails() || was_released)) {
            self.halt(outbox);
            return false;
        }
        if has_strayed || self.plan.stop_distance() != agent.stop_distance {
            self.replan(outbox);
        }
        !agent.paused
    }

    /// Whether a body that is not on rails has come to its next link, or to the end.
    fn is_at_barrier(&self) -> bool {
        let (agent, Some(walk)) = (self.settings, self.plan.walk()) else { return false };
        let Some((gap, is_past)) = walk.gap_to(walk.barrier(agent)) else { return false };
        let precision = if agent.velocity_only { ARRIVAL_SECONDS } else { ARRIVAL_SECONDS / 10.0 };
        let reach = f64::from(agent.speed) * precision + rounding(walk.cursor.position.abs().max_element());
        let is_queueing = agent.avoidance && walk.has_link_ahead() && gap <= self.radius();
        gap <= reach || is_queueing || (agent.velocity_only && is_past && walk.deviation() <= agent.slack())
    }

    fn reach_barrier(&mut self, body: &Body, outbox: &mut Outbox) {
        let Some(walk) = self.plan.edit().walk_mut() else { return };
        let Some(leg) = walk.enter_link(self.settings, walk.barrier(self.settings)) else {
            return self.finish(outbox);
        };
        let [from, to] = [leg.from, leg.to].map(|end| body.in_world(end).as_vec3());
        if let Some(link) = leg.link().map(|link| link.entity).filter(|_| walk.is_with_game()) {
            outbox.commands.trigger(LinkReached { entity: self.entity, link, from, to });
        }
    }

    /// Ends the walk where the agent stands.
    pub(super) fn finish(&mut self, outbox: &mut Outbox) {
        let Some(ending) = self.plan.walk().map(|walk| walk.ending) else { return };
        // If the game wrote a new goal after this frame's intake systems ran, this walk led to the old one.
        if self.goal.is_some_and(|goal| self.plan.is_new_goal(goal)) {
            return;
        }
        if ending == Ending::Wait || self.plan.target_drift() > self.settings.slack() {
            self.plan.edit().stand_and_wait();
            return self.replan(outbox);
        }
        let is_partial = ending == Ending::Nearby;
        self.plan.edit().arrive();
        *self.status = if is_partial { PathStatus::ArrivedNearby } else { PathStatus::Arrived };
        outbox.queues.watch(self.entity, self.plan.queue_flags());
        outbox.commands.trigger(PathArrived { entity: self.entity, is_partial });
    }
}
