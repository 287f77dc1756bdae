//! Moving along a walk.

use bevy::math::DVec3;

use super::{Cursor, Walk};
use crate::plugin::PathAgent;
use crate::plugin::ground_query::{GroundQuery, Passable};

/// An agent plans to brake at this share of its acceleration, and keeps the rest for turning.
const BRAKING: f64 = 0.8;
/// An agent takes a corner at the speed at which the turn lasts this many seconds.
const TURN_SECONDS: f64 = 0.15;
/// A line that costs more than this many times what the path does crosses dearer ground.
const DEARER: f64 = 1.001;

impl Walk {
    /// Where the agent would be after `seconds`, going no further than the start of the leg `barrier`, and
    /// whether it gets that far. Time left at a corner carries over.
    pub(crate) fn ahead(&self, agent: &PathAgent, seconds: f64, barrier: usize) -> (Cursor, bool) {
        let mut budget = f64::from(agent.speed) * seconds;
        let mut cursor = self.cursor;
        for (index, leg) in self.legs[..barrier].iter().enumerate().skip(cursor.leg) {
            let price = cursor.position.distance(leg.to) * if agent.constant_speed { 1.0 } else { leg.cost };
            if price > budget {
                return (
                    Cursor { leg: index, position: cursor.position.lerp(leg.to, budget / price) },
                    false,
                );
            }
            budget -= price;
            cursor = Cursor { leg: index, position: leg.to };
        }
        (cursor, true)
    }

    /// Records where this frame's move is meant to end. Only an agent on rails is sure to get there.
    pub(crate) fn aim_at(&mut self, aim: Cursor) {
        self.furthest_leg = aim.leg;
    }

    /// Moves the cursor to the position `body` of an agent that has not kept exactly to its path.
    pub(crate) fn catch_up_with(&mut self, body: DVec3) {
        // Only legs up to `furthest_leg` are candidates, so that the cursor cannot jump across a thin wall at
        // a hairpin bend.
        let distance = |&leg: &usize| self.legs[leg].distance(body);
        let candidates = (self.cursor.leg..=self.furthest_leg).rev();
        let mut leg =
            candidates.min_by(|a, b| distance(a).total_cmp(&distance(b))).unwrap_or(self.cursor.leg);
        while self.legs.get(leg + 1).is_some_and(|next| next.link().is_none())
            && self.legs[leg].nearest(body).1 == 1.0
        {
            leg += 1;
        }
        self.place_cursor(leg, body);
    }

    /// Moves the cursor past vertical legs, which are the risers of steps. An agent that steers climbs a step
    /// just by moving horizontally.
    pub(crate) fn skip_risers(&mut self) {
        while self.leg().is_upright() && self.cursor.leg + 1 < self.next_link() {
            self.place_cursor(self.cursor.leg + 1, self.cursor.position);
        }
    }

    /// Moves the cursor past each corner that a crowd has already carried the agent wide of. Otherwise every agent
    /// in a gate would make for one of its two posts.
    pub(crate) fn skip_passed_corners(&mut self, ground: GroundQuery) {
        let position = self.cursor.position;
        while let [leg, next, ..] = &self.legs[self.cursor.leg..]
            && !(leg.is_approach() || next.link().is_some() || next.cost != leg.cost)
        {
            let [before, after, offset] =
                [leg.to - leg.from, next.to - next.from, position - next.from].map(DVec3::truncate);
            let is_clear = || matches!(ground.try_line(position, next.to), Passable::Wholly { cost } if cost <= DEARER * leg.cost * position.distance(next.to));
            if before.perp_dot(after) * after.perp_dot(offset) >= 0.0 || !is_clear() {
                break;
            }
            self.place_cursor(self.cursor.leg + 1, position);
            self.furthest_leg = self.furthest_leg.max(self.cursor.leg);
        }
    }

    /// The horizontal distance from the cursor to its leg.
    pub(crate) fn deviation(&self) -> f64 {
        self.leg().distance(self.cursor.position)
    }

    /// The distance from the cursor to the start of the leg `barrier`, and whether the cursor has drawn level
    /// with that point or passed it. `None` unless the cursor, or the aim of this frame's move, is on the leg
    /// before `barrier`.
    pub(crate) fn gap_to(&self, barrier: usize) -> Option<(f64, bool)> {
        let (last, position) = (&self.legs[barrier - 1], self.cursor.position);
        let is_on_last = self.cursor.leg + 1 == barrier;
        (is_on_last || self.furthest_leg + 1 == barrier)
            .then(|| (position.distance(last.to), is_on_last && last.nearest(position).1 == 1.0))
    }

    /// The highest speed from which the agent can still slow for each corner and costlier leg, and reach
    /// `barrier` at `final_speed`.
    pub(crate) fn safe_speed(
        &self,
        agent: &PathAgent,
        acceleration: f64,
        seconds: f64,
        barrier: usize,
        final_speed: f64,
    ) -> f64 {
        let braking = BRAKING * acceleration;
        // Braking in whole frames covers more ground than braking smoothly does.
        let lag = braking * seconds / 2.0;
        let (mut safe, mut distance, mut from) = (agent.speed_on(self.leg().cost), 0.0, self.cursor.position);
        for index in self.cursor.leg..barrier {
            let leg = &self.legs[index];
            distance += std::mem::replace(&mut from, leg.to).distance(leg.to);
            let slowing_to = |speed: f64| (lag * lag + speed * speed + 2.0 * braking * distance).sqrt() - lag;
            if slowing_to(0.0) >= safe {
                break;
            }
            let corner = self.legs[..barrier].get(index + 1).map_or(final_speed, |next| {
                agent.speed_on(next.cost).min(acceleration * TURN_SECONDS / leg.turn_to(next))
            });
            safe = safe.min(slowing_to(corner).max(corner));
        }
        safe
    }
}
