//! Keeps a step on the ground and out of other agents.

use bevy::math::{DVec2, DVec3};

use super::Walker;
use super::neighbours::Neighbour;

/// An overlap of less than this fraction of the radius is ignored as rounding error.
const OVERLAP_TOLERANCE: f64 = 1e-3;
/// A step may pass a neighbour's tangent by this fraction of the overlap tolerance, to allow for rounding.
const CLIP_TOLERANCE: f64 = 1e-6;
/// An agent that moves out of an overlap aims for a gap of this fraction of its radius.
const SEPARATION_MARGIN: f64 = 0.1;
/// A rotation by about the golden angle, as its cosine and sine. Repeating it gives well-spread directions.
const GOLDEN_ROTATION: DVec2 = DVec2::new(-0.737_368_878_078_319_7, 0.675_490_294_261_523_8);

fn overlaps(walker: &Walker, other: &Neighbour) -> bool {
    other.gap < -OVERLAP_TOLERANCE * walker.radius
}

/// The velocity that separates an agent from the neighbours that it overlaps; `None` if it overlaps none.
pub(super) fn escape(walker: &Walker, near: &[Neighbour], seconds: f64) -> Option<DVec2> {
    let mut overlapped = near.iter().filter(|other| overlaps(walker, other)).peekable();
    overlapped.peek()?;
    // Rotate the push slightly, or a row of overlapping agents could press straight against a wall for ever.
    let bend = DVec2::new(1.0, 0.1);
    let fallback_direction = || {
        (0..near.iter().map(|other| other.index).sum::<usize>() % 89)
            .fold(DVec2::X, |direction, _| direction.rotate(GOLDEN_ROTATION))
    };
    let away = |other: &Neighbour| {
        other.offset.try_normalize().unwrap_or_else(fallback_direction).rotate(bend)
            * (other.gap - SEPARATION_MARGIN * walker.radius)
    };
    Some((overlapped.map(away).sum::<DVec2>() / seconds).clamp_length_max(walker.top_speed()))
}

/// Moves the walker by as much of `step` as it may take.
pub(super) fn take_step(walker: &mut Walker, step: DVec2, near: &[Neighbour], seconds: f64) {
    let step = if walker.avoids() { step.clamp_length_max(walker.longest_step(seconds)) } else { step };
    // An agent that already overlaps another is not clipped against its neighbours, or a ring of them could
    // trap it in the overlap.
    let is_escaping = near.iter().any(|other| overlaps(walker, other));
    let end = clipped_end(walker, step, if is_escaping { &[] } else { near });
    (walker.velocity, walker.position) = ((end - walker.position) / seconds, end);
}

fn clipped_end(walker: &mut Walker, mut step: DVec2, near: &[Neighbour]) -> DVec3 {
    let (start, length, tolerance) = (walker.position, step.length(), OVERLAP_TOLERANCE * walker.radius);
    // Staying behind the tangent to each neighbour also rules out stepping over one.
    let limits = || {
        let in_reach = near.iter().filter(|other| other.gap < length);
        in_reach.map(|other| (other.offset / other.distance, other.gap.max(0.0)))
    };
    let allowed_share = |step: DVec2| {
        let excessive =
            limits().filter(|&(towards, gap)| step.dot(towards) > gap + CLIP_TOLERANCE * tolerance);
        excessive.map(|(towards, gap)| gap / step.dot(towards)).fold(1.0, f64::min)
    };
    for _ in 0..2 {
        for (towards, gap) in limits() {
            step -= towards * (step.dot(towards) - gap).max(0.0);
        }
    }
    // Sliding along a wall may redirect the step into a neighbour. If so, shorten the redirected step and try
    // once more.
    for attempt in 0..2 {
        step *= allowed_share(step);
        if step == DVec2::ZERO {
            break;
        }
        let is_approaching = walker.steering_goal.is_some_and(|steering_goal| steering_goal.is_approaching);
        let off_the_map = is_approaching.then(|| start + step.extend(0.0));
        let on_same_face = walker.face.and_then(|face| face.ground_at(start.truncate() + step));
        let Some(end) = on_same_face.or_else(|| walker.ground_query.slide(start, step)).or(off_the_map)
        else {
            break;
        };
        // Meeting the ground from off the map may snap the agent on to it, further than it can step.
        let is_off_map = is_approaching && walker.ground_query.straight_under(start).is_none();
        let end = if is_off_map { start + (end - start).clamp_length_max(length) } else { end };
        let taken = (end - start).truncate();
        walker.is_obstructed |= attempt == 0 && taken.dot(step) < 0.5 * step.length_squared();
        if allowed_share(taken) == 1.0 {
            return end;
        }
        step = taken;
    }
    start
}
