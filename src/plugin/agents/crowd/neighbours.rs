//! Finds the agents near to one.

use bevy::math::DVec2;

use super::Walker;

/// An agent on the move looks this many of its radii ahead.
pub(super) const SIGHT_RADII: f64 = 6.0;

/// Two agents are on other floors if their heights differ by this many times the sum of their radii.
const FLOOR_SPANS: f64 = 1.5;

pub(super) struct Neighbour {
    pub(super) index: usize,
    /// From the agent that looks.
    pub(super) offset: DVec2,
    pub(super) distance: f64,
    /// The distance between the two rims; negative if they overlap.
    pub(super) gap: f64,
    pub(super) velocity: DVec2,
}

/// The agents as the frame began, in strips along x. Sorting needs no cell size that suits every radius.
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

    /// Fills `near` with those whom the walker at `index` may have to do with.
    pub(super) fn gather(&self, walkers: &[Walker], index: usize, near: &mut Vec<Neighbour>) {
        near.clear();
        let walker = &walkers[index];
        if !walker.avoids() {
            return;
        }
        let is_standing = walker.steering_goal.is_none() && walker.yield_state.way_to_yield().is_none();
        let observe =
            walker.longest_step(self.seconds) + if is_standing { 0.0 } else { SIGHT_RADII * walker.radius };
        let (centre, reach) = (walker.position, walker.radius + observe + self.greatest_radius);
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
                if offset.length_squared() > (span + observe) * (span + observe) || entry.index == index {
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
    /// No step in this frame is longer, so that every neighbour that it could touch has been seen.
    pub(super) fn longest_step(&self, seconds: f64) -> f64 {
        f64::from(self.settings.speed).max(self.wanted.length()).max(self.velocity.length()) * seconds
    }
}
