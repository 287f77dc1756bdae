//! An agent's progress along a route, in the core's coordinates.

mod checks;
mod leg;
mod links;
mod stride;

use bevy::math::DVec3;

use leg::{Leg, LegKind};
use links::LinkProgress;

use crate::Route;
use crate::plugin::Subdivision;
use crate::plugin::map_space::MapSpace;
use crate::plugin::space::{ObservedPosition, rounding};

/// The least cost per unit length of a link, so that the speed across it is finite.
const LEAST_LINK_COST: f64 = 1e-30;
/// The greatest cost per unit length of a link, so that a link of no length still has a finite one.
const MOST_LINK_COST: f64 = 1e30;

/// A place on a walk.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Cursor {
    pub(crate) leg: usize,
    pub(crate) position: DVec3,
}

/// What is at the end of a walk.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Ending {
    Goal,
    /// The reachable point nearest to the goal.
    Nearby,
    /// A place to wait for the next path, such as the foot of a new wall.
    Wait,
    /// A place that the agent goes to of its own accord, such as its post. The game is not told of the walk.
    Rest,
}

/// A route as a list of straight legs, with the agent's place on it.
pub(crate) struct Walk {
    /// The legs, in order. There is always at least one.
    legs: Vec<Leg>,
    pub(crate) cursor: Cursor,
    pub(crate) ending: Ending,
    /// The end of the route, which the walk may stop short of.
    pub(crate) destination: DVec3,
    /// Whether the agent must be put at the cursor, because the ground under it has risen or sunk.
    pub(crate) needs_placing: bool,
    /// The leg on which the latest frame's move was meant to end. An agent that is not on rails may not have
    /// got there.
    furthest_leg: usize,
    /// The entity's origin when the plugin last moved or read it. While the origin is unchanged, the cursor
    /// is taken as the exact position, so that `f32` rounding never adds up.
    pub(crate) last_seen: DVec3,
    /// Where the map was when the fast path, which runs in world space, last took over.
    pub(crate) fast_path_space: Option<MapSpace>,
    link_progress: LinkProgress,
    /// Whether a newer map is known to block the walk or make it more costly.
    pub(crate) needs_replan: bool,
}

impl Walk {
    /// A walk along `route`, which was asked for from `from`, by an entity whose origin is at `origin`.
    pub(crate) fn new(route: &Route, map: &Subdivision, from: DVec3, origin: DVec3) -> Self {
        let points = route.points();
        let start = from.with_z(points[0].z);
        let mut legs = Vec::with_capacity(points.len());
        legs.push(Leg::new([start, points[0]], 1.0, LegKind::Approach));
        let segments = points.array_windows().zip(route.segment_costs());
        legs.extend(segments.map(|(&ends, &cost)| Leg::new(ends, cost, LegKind::Ground)));
        for (segment, link) in map.links_of(route) {
            let leg = &mut legs[segment + 1];
            leg.cost = (link.link.cost() / leg.length()).clamp(LEAST_LINK_COST, MOST_LINK_COST);
            leg.kind = LegKind::Link(link.clone());
        }
        if map.is_crowd_aware() {
            for leg in legs[1..].iter_mut().filter(|leg| leg.link().is_none()) {
                leg.cost = map.ground_query().mean_cost(leg.from, leg.to).unwrap_or(leg.cost);
            }
        }
        legs[0].cost = legs.get(1).filter(|leg| leg.link().is_none()).map_or(1.0, |leg| leg.cost);
        Self::along(legs, if route.is_partial() { Ending::Nearby } else { Ending::Goal }, origin)
    }

    /// A walk straight to a point on the map, over whatever is in between.
    pub(super) fn straight(seen: ObservedPosition, to: DVec3, ending: Ending) -> Self {
        let is_vertical = (to - seen.feet).truncate().length() <= rounding(to.abs().max_element());
        let leg = Leg::new([if is_vertical { to } else { seen.feet }, to], 1.0, LegKind::Approach);
        Self { needs_placing: is_vertical, ..Self::along(vec![leg], ending, seen.origin) }
    }

    fn along(legs: Vec<Leg>, ending: Ending, origin: DVec3) -> Self {
        Self {
            cursor: Cursor { leg: 0, position: legs[0].from },
            destination: legs[legs.len() - 1].to,
            needs_placing: false,
            legs,
            ending,
            furthest_leg: 0,
            last_seen: origin,
            fast_path_space: None,
            link_progress: LinkProgress::None,
            needs_replan: false,
        }
    }

    /// The leg that the agent is on.
    pub(crate) fn leg(&self) -> &Leg {
        &self.legs[self.cursor.leg]
    }

    pub(crate) fn end(&self) -> DVec3 {
        self.legs[self.legs.len() - 1].to
    }

    /// The agent's position, and every corner ahead of it.
    pub(crate) fn remaining(&self) -> impl Iterator<Item = DVec3> + Clone {
        std::iter::once(self.cursor.position).chain(self.legs[self.cursor.leg..].iter().map(|leg| leg.to))
    }

    pub(crate) fn remaining_length(&self) -> f64 {
        self.remaining().zip(self.remaining().skip(1)).map(|(from, to)| from.distance(to)).sum()
    }

    /// The exact position of the entity's feet.
    pub(super) fn exact_position(&self, seen: ObservedPosition) -> DVec3 {
        if seen.origin == self.last_seen { self.cursor.position } else { seen.feet }
    }

    /// Puts what is left of `old`, as far as `anchor`, in front of this walk, which starts there.
    /// False if the agent has passed the anchor, or can no longer get to it.
    pub(super) fn splice_after(&mut self, old: &Self, anchor: Cursor) -> bool {
        let Some(last) = old.legs.get(anchor.leg).filter(|_| old.cursor.leg <= anchor.leg) else {
            return false;
        };
        let along = |point: DVec3| last.from.distance(point);
        let has_passed = old.cursor.leg == anchor.leg && along(old.cursor.position) > along(anchor.position);
        if has_passed || along(last.to) < along(anchor.position) {
            return false;
        }
        let kept = anchor.leg - old.cursor.leg;
        self.legs.splice(..0, old.legs[old.cursor.leg..=anchor.leg].iter().cloned());
        self.legs[kept].to = anchor.position;
        self.cursor.position = old.cursor.position;
        true
    }

    /// Starts this walk part of the way along, at `position`. Returns false if it does not pass through that
    /// point before its first link.
    pub(super) fn join_at(&mut self, position: DVec3) -> bool {
        let reach = rounding(position.abs().max_element());
        let before_links = &self.legs[..self.next_link()];
        let Some(leg) = before_links.iter().position(|leg| leg.distance(position) <= reach) else {
            return false;
        };
        self.furthest_leg = leg;
        self.place_cursor(leg, position);
        true
    }

    /// Starts this walk at the leg nearest to an agent that has moved since its search began, and may be off
    /// the path.
    pub(super) fn join_beside(&mut self, position: DVec3) {
        let mut moved = self.cursor.position.distance(position);
        let passed = self.legs[..self.next_link() - 1].iter().take_while(|leg| {
            moved -= leg.length();
            moved > 0.0
        });
        self.furthest_leg = passed.count();
        self.catch_up_with(position);
    }

    /// Ends the walk `distance` earlier, but never on a link.
    pub(super) fn stop_short(&mut self, mut distance: f64) {
        while distance > 0.0 {
            let last = self.legs.len() - 1;
            let leg = &self.legs[last];
            let from = if last == self.cursor.leg { self.cursor.position } else { leg.from };
            let length = from.distance(leg.to);
            if length <= distance && last > self.cursor.leg {
                self.legs.pop();
            } else if leg.link().is_none() {
                self.legs[last].to =
                    if length <= distance { from } else { leg.to.lerp(from, distance / length) };
                break;
            }
            distance -= length;
        }
        self.furthest_leg = self.furthest_leg.min(self.legs.len() - 1);
    }

    /// Drops the legs from `leg` on, so that the agent waits at the new end. `leg` must be after the
    /// cursor's.
    fn cut_before(&mut self, leg: usize) {
        self.legs.truncate(leg);
        self.furthest_leg = self.furthest_leg.min(leg - 1);
        (self.ending, self.needs_replan) = (Ending::Wait, true);
    }

    fn place_cursor(&mut self, leg: usize, body: DVec3) {
        self.cursor = Cursor { leg, position: body.with_z(self.legs[leg].nearest(body).0.z) };
    }
}
