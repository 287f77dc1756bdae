//! Finds each agent's neighbours.

use bevy::math::DVec2;

use super::Walker;
use super::yielding::PUSH_REACH;

/// An agent on the move looks this many of its radii ahead.
pub(super) const LOOK_AHEAD_RADII: f64 = 4.0;

/// Two agents are on different floors if their heights differ by more than this times the sum of their radii.
const FLOOR_SPANS: f64 = 1.5;

pub(super) struct Neighbour {
    pub(super) index: usize,
    /// The neighbour's position relative to the agent whose neighbour it is.
    pub(super) offset: DVec2,
    pub(super) distance: f64,
    /// The distance between the two agents' circles; negative if they overlap.
    pub(super) gap: f64,
    pub(super) velocity: DVec2,
}

/// A spatial index of the agents' positions at the start of the frame: rows in y, each sorted by x. Unlike a
/// grid, it needs no cell size that suits every radius.
pub(super) struct Rows {
    entries: Vec<Entry>,
    /// Each row's number, and where its entries start.
    starts: Vec<(i64, usize)>,
    row_height: f64,
    greatest_radius: f64,
    seconds: f64,
}

struct Entry {
    row: i64,
    x: f64,
    index: usize,
}

impl Rows {
    pub(super) fn new(walkers: &[Walker], seconds: f64) -> Self {
        let avoiding = || walkers.iter().enumerate().filter(|(_, walker)| walker.avoids());
        let radii = || avoiding().map(|(_, walker)| walker.radius);
        let row_height = 4.0 * radii().sum::<f64>() / radii().count() as f64;
        let entry = |(index, walker): (usize, &Walker)| Entry {
            row: (walker.position.y / row_height).floor() as i64,
            x: walker.position.x,
            index,
        };
        let mut entries: Vec<_> = avoiding().map(entry).collect();
        entries.sort_by(|a, b| a.row.cmp(&b.row).then(a.x.total_cmp(&b.x)));
        let mut starts: Vec<_> =
            entries.iter().enumerate().map(|(start, entry)| (entry.row, start)).collect();
        starts.dedup_by_key(|(row, _)| *row);
        // A neighbour may have taken its step since it was sorted.
        let extent = |walker: &Walker| walker.radius + walker.longest_step(seconds);
        let greatest_radius = avoiding().map(|(_, walker)| extent(walker)).fold(0.0, f64::max);
        Self { entries, starts, row_height, greatest_radius, seconds }
    }

    /// Fills `near` with the agents that the walker at `index` could touch or may need to steer round.
    pub(super) fn gather(&self, walkers: &[Walker], index: usize, near: &mut Vec<Neighbour>) {
        near.clear();
        let walker = &walkers[index];
        if !walker.avoids() {
            return;
        }
        let is_standing = walker.steering_goal.is_none();
        let look_ahead = walker.longest_step(self.seconds)
            + if is_standing { PUSH_REACH * walker.radius } else { LOOK_AHEAD_RADII * walker.radius };
        let (centre, reach) = (walker.position, walker.radius + look_ahead + self.greatest_radius);
        let [first, last] = [-reach, reach].map(|side| ((centre.y + side) / self.row_height).floor() as i64);
        for at in self.starts.partition_point(|&(row, _)| row < first)..self.starts.len() {
            let (row, start) = self.starts[at];
            if row > last {
                break;
            }
            let entries =
                &self.entries[start..self.starts.get(at + 1).map_or(self.entries.len(), |next| next.1)];
            let from = entries.partition_point(|entry| entry.x < centre.x - reach);
            for entry in entries[from..].iter().take_while(|entry| entry.x <= centre.x + reach) {
                let other = &walkers[entry.index];
                let (offset, span) = ((other.position - centre).truncate(), walker.radius + other.radius);
                if offset.length_squared() > (span + look_ahead) * (span + look_ahead) || entry.index == index
                {
                    continue;
                }
                let distance = offset.length();
                let is_on_same_floor = (other.position.z - centre.z).abs() <= FLOOR_SPANS * span;
                if is_on_same_floor
                    && (std::ptr::eq(other.label, walker.label) || other.label == walker.label)
                {
                    let velocity = other.velocity.truncate();
                    near.push(Neighbour {
                        index: entry.index,
                        offset,
                        distance,
                        gap: distance - span,
                        velocity,
                    });
                }
            }
        }
    }
}

impl Walker<'_> {
    /// An upper bound on the length of this frame's step. Steps are clamped to it, so the neighbour search
    /// finds every agent that a step could touch.
    pub(super) fn longest_step(&self, seconds: f64) -> f64 {
        f64::from(self.settings.speed).max(self.wanted.length()).max(self.velocity.length()) * seconds
    }
}
