//! One agent's progress along its walk in one frame, and what comes of reaching a link or the end.

use bevy::ecs::query::QueryData;
use bevy::ecs::system::SystemParam;
use bevy::math::DVec3;
use bevy::prelude::*;

use super::body::Body;
use super::link_queues::LinkQueues;
use crate::plugin::map_space::MapSpace;
use crate::plugin::maps::BuildScheduler;
use crate::plugin::paths::{Ending, Motion, PlanAccess, Post, Urgency, Walk, WorkQueues};
use crate::plugin::space::rounding;
use crate::plugin::{
    AgentRadius, AgentVelocity, FieldGoals, LinkReached, PathAgent, PathArrived, PathGoal, PathStatus,
    Subdivision,
};

/// A body that the game moves has arrived when it is this many seconds' walk from its goal.
const ARRIVAL_SECONDS: f64 = 0.002;
/// An agent in a crowd searches again when it has been shoved this many radii off its path.
const SHOVE_RADII: f64 = 3.0;
/// A hunter brakes to this many times its target's speed. Braking to a stop, it would never close the gap.
const CLOSING_SPEED: f64 = 1.25;

#[derive(QueryData)]
#[query_data(mutable)]
pub(super) struct Agent {
    pub(super) entity: Entity,
    pub(super) settings: &'static PathAgent,
    pub(super) goal: Option<&'static PathGoal>,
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
    pub(super) link_queues: ResMut<'w, LinkQueues>,
    pub(super) commands: Commands<'w, 's>,
    goals: GoalContext<'w, 's>,
}

/// What it takes to tell where a goal is now.
#[derive(SystemParam)]
struct GoalContext<'w, 's> {
    fields: Query<'w, 's, &'static FieldGoals>,
    scheduler: Res<'w, BuildScheduler>,
    time: Res<'w, Time>,
}

impl AgentItem<'_, '_> {
    pub(super) fn radius(&self) -> f64 {
        self.radius.map_or(0.0, |radius| radius.0.into())
    }

    pub(super) fn replan(&mut self, outbox: &mut Outbox) {
        if self.plan.is_on_side_walk() {
            self.plan.edit().end_side_walk();
        } else if self.plan.can_search() {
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
        let (agent, target_speed) =
            (self.settings, self.plan.tracking().speed(outbox.goals.time.elapsed_secs_f64()));
        let Some(walk) = self.plan.edit().walk_mut() else { return DVec3::ZERO };
        let is_hunting = target_speed > 0.0 && walk.ending == Ending::Goal && !walk.has_link_ahead();
        let is_steering = agent.steers() && !walk.is_on_link();
        if is_steering {
            walk.skip_risers();
            map.filter(|_| agent.avoidance)
                .into_iter()
                .for_each(|map| walk.skip_passed_corners(map.ground_query()));
        }
        let effort = match agent.acceleration.filter(|_| is_steering) {
            Some(limit) if agent.speed > 0.0 => {
                walk.safe_speed(
                    agent,
                    limit.into(),
                    seconds,
                    walk.barrier(agent),
                    if is_hunting { CLOSING_SPEED * target_speed } else { 0.0 },
                ) / agent.speed_on(walk.leg().cost)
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
            has_ended = self.is_at_barrier(is_hunting);
        } else {
            walk.cursor = ahead;
            body.stand_at(ahead.position);
            walk.last_seen = body.observe().origin;
            // An agent that ends the frame just on a corner has not stopped.
            let from = if ahead.position == walk.leg().to { walk.leg().from } else { ahead.position };
            velocity = (walk.leg().to - from).normalize_or_zero() * agent.speed_on(walk.leg().cost);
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
    fn track(&mut self, body: &mut Body, outbox: &mut Outbox) -> bool {
        if let Some(walk) = self.plan.edit().walk_mut().filter(|walk| walk.needs_placing) {
            if !self.settings.velocity_only {
                body.stand_at(walk.cursor.position);
            }
            (walk.last_seen, walk.needs_placing) = (body.observe().origin, false);
        }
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
            self.plan.edit().note_teleport();
            self.halt(outbox);
            return false;
        }
        if has_strayed || (self.plan.stop_distance() != agent.stop_distance && !self.plan.is_on_side_walk()) {
            self.replan(outbox);
        }
        !agent.paused
    }

    /// Whether a body that is not on rails has come to its next link, or to the end.
    fn is_at_barrier(&self, is_hunting: bool) -> bool {
        let (agent, Some(walk)) = (self.settings, self.plan.walk()) else { return false };
        let Some((gap, is_past)) = walk.gap_to(walk.barrier(agent)) else { return false };
        let precision = if agent.velocity_only { ARRIVAL_SECONDS } else { ARRIVAL_SECONDS / 10.0 };
        let reach = f64::from(agent.speed) * precision + rounding(walk.cursor.position.abs().max_element());
        let is_queueing = agent.avoidance && walk.has_link_ahead() && gap <= self.radius();
        gap <= reach
            || is_queueing
            || ((agent.velocity_only || is_hunting) && is_past && walk.deviation() <= agent.slack())
    }

    fn reach_barrier(&mut self, body: &Body, outbox: &mut Outbox) {
        let Some(walk) = self.plan.edit().walk_mut() else { return };
        let barrier = walk.barrier(self.settings);
        if walk.link_at(barrier).is_some_and(|link| !outbox.link_queues.admit(link, self.entity)) {
            return;
        }
        let Some(leg) = walk.enter_link(self.settings, barrier) else {
            return self.finish(false, &body.space, outbox);
        };
        let [from, to] = [leg.from, leg.to].map(|end| body.in_world(end).as_vec3());
        if let Some(link) = leg.link().map(|link| link.entity).filter(|_| walk.is_with_game()) {
            outbox.commands.trigger(LinkReached { entity: self.entity, link, from, to });
        }
    }

    /// Whether the goal is no longer where the walk leads. One that keeps moving may be a little way off.
    fn has_goal_moved(&self, space: &MapSpace, context: &GoalContext) -> bool {
        let (tracking, slack) = (self.plan.tracking(), self.settings.slack());
        let (points, allowed) = match self.goal {
            None => return false,
            Some(PathGoal::Entity(_) | PathGoal::Follow(_)) => return tracking.drift() > slack,
            Some(&PathGoal::Field(field)) => (context.fields.get(field).map_or(&[][..], |it| &it.0), slack),
            Some(goal) if self.plan.is_goal_set_in_every_frame(context.scheduler.now()) => {
                (goal.points(), slack)
            }
            Some(goal) if self.plan.is_goal_adrift(context.time.elapsed_secs_f64()) => (goal.points(), slack),
            Some(goal) => (goal.points(), 0.0),
        };
        let point = points.get(tracking.index()).map(|point| space.world_to_core(point.as_dvec3()));
        point.is_none_or(|point| tracking.drift_to(point) > allowed)
    }

    /// Ends the walk where the agent stands: at its end, or beside that if it `is_settled`.
    pub(super) fn finish(&mut self, is_settled: bool, space: &MapSpace, outbox: &mut Outbox) {
        let Some(walk) = self.plan.walk() else { return };
        let (ending, place) = (walk.ending, walk.cursor.position);
        let post = Post { destination: walk.destination, end: walk.end(), place, is_settled, is_held: true };
        if ending == Ending::Rest {
            if let Some(old) = self.plan.post() {
                self.plan.edit().set_post(Post { place, is_settled: is_settled || old.is_settled, ..old });
            }
            return self.plan.edit().end_side_walk();
        }
        // If the game wrote a new goal after this frame's intake systems ran, this walk led to the old one.
        if self.goal.is_some_and(|goal| self.plan.is_new_goal(goal)) {
            return;
        }
        if ending == Ending::Wait || self.has_goal_moved(space, &outbox.goals) {
            self.plan.edit().stand_and_wait();
            return self.replan(outbox);
        }
        let is_partial = ending == Ending::Nearby;
        self.plan.edit().arrive(post);
        *self.status = if is_partial { PathStatus::ArrivedNearby } else { PathStatus::Arrived };
        outbox.queues.watch(self.entity, self.plan.queue_flags());
        outbox.commands.trigger(PathArrived { entity: self.entity, is_partial, is_settled });
    }
}
