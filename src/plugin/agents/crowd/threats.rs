//! How badly a velocity would collide with the nearest neighbours, worked out for four of them at a time.

use bevy::math::{DVec2, Vec4};

use super::neighbours::Neighbour;

/// Only this many of the nearest neighbours affect steering. The step is still clipped against all of them.
const MOST_NEIGHBOURS: usize = 8;
const LANES: usize = 4;
/// A collision that only grazes counts for this much, and one at half the agent's speed counts in full.
const GRAZE: f32 = 0.1;
const PER_IMPACT: f32 = 2.0;

/// Four neighbours. Lengths are in the distance at which the two agents touch, and times in the horizon.
#[derive(Clone, Copy, Default)]
struct Four {
    offset: [Vec4; 2],
    /// Their velocities, as shares of the agent's speed.
    velocity: [Vec4; 2],
    /// The squared distance, less 1.
    clearance: Vec4,
    /// The time that the agent takes to walk one unit of length.
    time_per_length: Vec4,
}

pub(super) struct Threats {
    groups: [Four; MOST_NEIGHBOURS / LANES],
    count: usize,
}

impl Threats {
    /// The neighbours that are not well behind an agent which wants this velocity, and looks `horizon` far ahead.
    pub(super) fn new(near: &[Neighbour], wanted: DVec2, horizon: f64) -> Self {
        let (heading, speed) = wanted.normalize_and_length();
        let (mut nearest, mut count) = ([&near[0]; MOST_NEIGHBOURS], 0);
        for other in near.iter().filter(|other| other.offset.dot(heading) > -0.5 * other.distance) {
            if count == MOST_NEIGHBOURS && other.gap >= nearest[count - 1].gap {
                continue;
            }
            count = MOST_NEIGHBOURS.min(count + 1);
            let mut place = count - 1;
            while place > 0 && nearest[place - 1].gap > other.gap {
                nearest[place] = nearest[place - 1];
                place -= 1;
            }
            nearest[place] = other;
        }
        let mut groups = [Four::default(); MOST_NEIGHBOURS / LANES];
        // Directions are measured from the heading, so a candidate velocity is just a turn.
        let turn_back = DVec2::new(heading.x, -heading.y);
        for (index, other) in nearest[..count].iter().enumerate() {
            let (four, lane, span) = (&mut groups[index / LANES], index % LANES, other.distance - other.gap);
            let offset = (turn_back.rotate(other.offset) / span).as_vec2();
            let velocity = (turn_back.rotate(other.velocity) / speed).as_vec2();
            (four.offset[0][lane], four.offset[1][lane]) = offset.into();
            (four.velocity[0][lane], four.velocity[1][lane]) = velocity.into();
            four.clearance[lane] = (offset.length_squared() - 1.0).max(0.0);
            four.time_per_length[lane] = (span / horizon) as f32;
        }
        Self { groups, count }
    }

    /// From 0 for no collision within the horizon, to 1 for an immediate hard one. The wanted velocity is (1, 0).
    pub(super) fn worst(&self, velocity: DVec2) -> f64 {
        let (own, mut worst) = (velocity.as_vec2(), Vec4::ZERO);
        for four in &self.groups[..self.count.div_ceil(LANES)] {
            let (x, y) = (own.x - four.velocity[0], own.y - four.velocity[1]);
            let closing = x * four.offset[0] + y * four.offset[1];
            let discriminant = closing * closing - (x * x + y * y) * four.clearance;
            // An agent that comes from behind does the avoiding.
            let ahead = own.x * four.offset[0] + own.y * four.offset[1];
            let collides = closing.min(ahead).min(discriminant).cmpgt(Vec4::ZERO);
            if collides.any() {
                let [a, b, c, d] = discriminant.max(Vec4::ZERO).to_array();
                let impact = Vec4::new(a.sqrt(), b.sqrt(), c.sqrt(), d.sqrt());
                let time = four.clearance / (closing + impact) * four.time_per_length;
                let threat = (1.0 - time) * (GRAZE + PER_IMPACT * impact).min(Vec4::ONE);
                worst = worst.max(Vec4::select(collides, threat, Vec4::ZERO));
            }
        }
        worst.max_element().into()
    }
}
