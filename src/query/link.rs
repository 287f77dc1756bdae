//! A way between two points that does not follow the ground.

use super::MapPoint;

/// A ladder, jump, door or teleporter. Its ends are snapped to the ground, as a route's are.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Link {
    from: MapPoint,
    to: MapPoint,
    cost: f64,
    is_one_way: bool,
}

impl Link {
    /// A link that can be taken either way. `cost` is the whole crossing's, and is finite and above zero.
    pub fn new(from: impl Into<MapPoint>, to: impl Into<MapPoint>, cost: f64) -> Self {
        Self { from: from.into(), to: to.into(), cost, is_one_way: false }
    }

    /// Makes the link one-way, from its first end to its second.
    #[must_use]
    pub fn one_way(self) -> Self {
        Self { is_one_way: true, ..self }
    }

    /// Its two ends, as they were given.
    pub fn ends(&self) -> [MapPoint; 2] {
        [self.from, self.to]
    }

    /// The cost of crossing it.
    pub fn cost(&self) -> f64 {
        self.cost
    }

    /// Whether it can be taken only from its first end.
    pub fn is_one_way(&self) -> bool {
        self.is_one_way
    }
}
