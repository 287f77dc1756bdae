//! The systems that move agents.

use bevy::ecs::system::SystemParam;
use bevy::math::DVec3;
use bevy::prelude::*;

use super::body::{Body, Transforms};
use super::congestion::Congestion;
use super::crowd::{self, SteeringGoal, Walker};
use super::stride::{Agent, AgentItem, Outbox};
use crate::plugin::ground_query::GroundFace;
use crate::plugin::maps::{Jams, KindId};
use crate::plugin::paths::{Ending, Post, SegmentFastPath, Walk};
use crate::plugin::{AgentVelocity, GroundPlane, PathAgent, PathGoal, Subdivisions};

/// An agent in a crowd that is this many radii off its path may be on a different terrain from the path.
const OFF_LINE_RADII: f64 = 0.25;
/// An agent that a wall obstructs searches again if it is off its path by this fraction of its slack.
const OBSTRUCTED_SLACK: f64 = 0.1;

/// The agents that the fast path could not move in this frame.
#[derive(Resource, Default)]
pub(super) struct NeedsFullUpdate(Vec<Entity>);

type FastPathAgent =
    (Entity, Ref<'static, PathAgent>, &'static mut SegmentFastPath, &'static mut Transform, Has<ChildOf>);

pub(super) fn advance_fast_paths(
    mut agents: Query<FastPathAgent>,
    time: Res<Time>,
    mut needs_full_update: ResMut<NeedsFullUpdate>,
) {
    let seconds = time.delta_secs_f64();
    agents.iter_mut().for_each(|(entity, agent, mut fast_path, mut transform, has_parent)| {
        let fast_path = fast_path.bypass_change_detection();
        if agent.is_changed() {
            needs_full_update.0.push(entity);
        } else if !has_parent
            && seconds > 0.0
            && let Some(translation) = fast_path.advance(transform.translation, seconds)
        {
            transform.translation = translation;
        } else if !fast_path.is_resting() {
            needs_full_update.0.push(entity);
        }
    });
}

#[derive(SystemParam)]
pub(super) struct MoveParams<'w, 's> {
    transforms: Transforms<'w, 's>,
    outbox: Outbox<'w, 's>,
    plane: Res<'w, GroundPlane>,
    time: Res<'w, Time>,
}

pub(super) fn update_agents_in_full(
    mut needs_full_update: ResMut<NeedsFullUpdate>,
    mut agents: Query<Agent>,
    maps: Res<Subdivisions>,
    (mut congestion, mut jams): (ResMut<Congestion>, ResMut<Jams>),
    mut params: MoveParams,
) {
    let mut walkers = Vec::with_capacity(needs_full_update.0.len());
    for entity in needs_full_update.0.drain(..) {
        if let Ok(mut agent) = agents.get_mut(entity) {
            walkers.extend(params.move_or_steer(&mut agent, &maps));
        }
    }
    crowd::step(&mut walkers, params.time.delta_secs_f64());
    congestion.measure(&walkers, params.time.delta_secs_f64(), &maps, &mut jams);
    for walker in &walkers {
        if let Ok(mut agent) = agents.get_mut(walker.entity) {
            params.place(&mut agent, walker, &maps);
        }
    }
}

impl MoveParams<'_, '_> {
    /// Moves an agent that does not steer. For one that does, returns a [`Walker`] with its desired velocity,
    /// which the crowd step then moves.
    fn move_or_steer<'a>(&mut self, agent: &mut AgentItem, maps: &'a Subdivisions) -> Option<Walker<'a>> {
        let (settings, seconds) = (agent.settings, self.time.delta_secs_f64());
        agent.plan.set_fast_path(SegmentFastPath::default());
        let space = maps.space_of(agent.plan.kind(), *self.plane);
        let mut body = Body::of(agent.entity, settings, space, &mut self.transforms)?;
        if !(settings.is_valid() && body.can_move()) {
            if agent.plan.walk().is_some() {
                agent.halt(&mut self.outbox);
            }
            agent.velocity.set_if_neq(AgentVelocity::default());
            return None;
        }
        let map = maps.of_kind(agent.plan.kind()).map(|map| &**map);
        let was_on_link = agent.plan.is_on_link();
        let wanted = agent.stride(&mut body, map, seconds, &mut self.outbox);
        if !settings.is_on_rails() {
            agent.watch_headway(seconds, &mut self.outbox);
        }
        if let Some(status) = agent.plan.progress(Some(settings)).filter(|_| agent.status.is_under_way()) {
            agent.status.set_if_neq(status);
        }
        if settings.steers()
            && !was_on_link
            && !agent.plan.is_on_link()
            && seconds > 0.0
            && let Some(walker) = walker(agent, &body, maps, wanted, &mut self.outbox)
        {
            return Some(walker);
        }
        if seconds > 0.0 {
            agent.motion.velocity = if settings.steers() { DVec3::ZERO } else { wanted };
        }
        let is_facing = show_velocity(agent, &mut body, wanted, seconds);
        match agent.plan.edit().walk_mut() {
            None if !settings.steers() => agent.plan.set_fast_path(SegmentFastPath::resting()),
            Some(walk)
                if settings.is_on_rails() && is_facing && !body.has_parent() && wanted != DVec3::ZERO =>
            {
                let ends = [walk.cursor.position, walk.leg().to].map(|feet| body.origin_over(feet));
                walk.fast_path_space = Some(body.space);
                agent.plan.set_fast_path(SegmentFastPath::new(*self.plane, ends, wanted.length()));
            }
            _ => {}
        }
        None
    }

    /// Applies the result of the crowd step to an agent.
    fn place(&mut self, agent: &mut AgentItem, walker: &Walker, maps: &Subdivisions) {
        let space = maps.space_of(agent.plan.kind(), *self.plane);
        let Some(mut body) = Body::of(agent.entity, agent.settings, space, &mut self.transforms) else {
            return;
        };
        (agent.motion.velocity, agent.motion.yield_state) = (walker.velocity, walker.yield_state);
        if !agent.settings.velocity_only {
            if walker.velocity != DVec3::ZERO {
                body.stand_at(walker.position);
            }
            let origin = body.observe().origin;
            if let Some(walk) = agent.plan.edit().walk_mut() {
                walk.catch_up_with(walker.position);
                walk.last_seen = origin;
            }
        }
        agent.motion.last_placement = Some([body.observe().origin, walker.position]);
        show_velocity(agent, &mut body, walker.velocity, self.time.delta_secs_f64());
        if !agent.settings.avoidance && agent.plan.walk().is_none() && walker.velocity == DVec3::ZERO {
            agent.plan.set_fast_path(SegmentFastPath::resting());
        }
        let is_off_line = |walk: &Walk| walk.deviation() > OBSTRUCTED_SLACK * agent.settings.slack();
        if walker.has_settled {
            agent.finish(true, &body.space, &mut self.outbox);
        } else if walker.is_obstructed && agent.plan.walk().is_some_and(is_off_line) {
            agent.replan(&mut self.outbox);
        } else if walker.avoids()
            && agent.plan.walk().is_none()
            && let Some(map) = maps.of_kind(agent.plan.kind())
        {
            agent.keep_post(walker, body.observe(), map);
        }
    }
}

/// Publishes the velocity, and turns the body towards it. Returns whether the turn is complete.
fn show_velocity(agent: &mut AgentItem, body: &mut Body, velocity: DVec3, seconds: f64) -> bool {
    agent.velocity.set_if_neq(AgentVelocity(body.space.vector_to_world(velocity).as_vec3()));
    agent.settings.turn_speed.is_none_or(|speed| body.turn_towards(velocity, speed * seconds as f32))
}

fn walker<'a>(
    agent: &mut AgentItem,
    body: &Body,
    maps: &'a Subdivisions,
    mut wanted: DVec3,
    outbox: &mut Outbox,
) -> Option<Walker<'a>> {
    let (settings, seen, radius) = (agent.settings, body.observe(), agent.radius());
    let view = maps.views.get(agent.plan.walking_kind(|kind: KindId| maps.of_kind(kind).is_some()))?;
    let map = view.map.as_ref()?;
    let ground_query = map.ground_query();
    if let Some([origin, _]) = agent.motion.last_placement.filter(|&[origin, _]| origin != seen.origin)
        && let Some(post) = agent.plan.post().filter(|_| agent.plan.walk().is_none())
    {
        // The game has moved an agent that had arrived. Its physics may be passing on a shove, though.
        if origin.distance(seen.origin) > settings.slack() {
            agent.plan.edit().note_teleport();
        } else if !settings.velocity_only {
            agent.plan.edit().set_post(Post { is_held: false, ..post });
        }
    }
    let walk = agent.plan.walk();
    let position = match agent.motion.last_placement {
        Some([origin, feet]) if origin == seen.origin && !settings.velocity_only => feet,
        _ => walk.map_or(seen.feet, |walk| walk.cursor.position),
    };
    let steering_goal = walk.filter(|_| !settings.paused).map(|walk| SteeringGoal {
        destination: (walk.ending != Ending::Wait && !walk.has_link_ahead()).then_some(walk.destination),
        is_returning: walk.ending == Ending::Rest,
        remaining: walk.remaining_length(),
        is_approaching: walk.leg().is_approach(),
    });
    let is_known =
        |(face, revision): &(GroundFace, u64)| *revision == map.revision() && face.holds(position.truncate());
    let was_moved = agent.motion.last_placement.is_none_or(|[origin, _]| origin != seen.origin);
    if was_moved || !agent.motion.face.as_ref().is_some_and(is_known) {
        let is_moving = walk.is_some() || agent.motion.velocity != DVec3::ZERO;
        agent.motion.face =
            is_moving.then(|| Some((ground_query.face_under(position)?, map.revision()))).flatten();
    }
    let face = agent.motion.face.map(|(face, _)| face);
    let mut ground_cost = walk.map(|walk| walk.leg().cost).or(face.map(|face| face.cost));
    if settings.avoidance
        && let Some(walk) = walk.filter(|walk| walk.deviation() > OFF_LINE_RADII * radius)
        && let Some(cost) = face
            .map(|face| face.cost)
            .or_else(|| ground_query.cost_at(position))
            .filter(|&cost| cost > walk.leg().cost)
    {
        wanted = wanted.clamp_length_max(settings.speed_on(cost));
        ground_cost = Some(cost);
        agent.replan(outbox);
    }
    Some(Walker {
        entity: agent.entity,
        settings: *settings,
        label: &view.kind.label,
        ground_query,
        face,
        radius,
        position,
        velocity: agent.motion.velocity,
        wanted: wanted.truncate(),
        ground_cost,
        steering_goal,
        target: agent.goal.and_then(PathGoal::target),
        arrived_at: agent.plan.post().map(|post| post.destination),
        yield_state: agent.motion.yield_state,
        has_settled: false,
        has_drifted: false,
        is_obstructed: false,
    })
}
