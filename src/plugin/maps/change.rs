//! What an update of a map may have done to the paths on it.

use std::sync::Arc;

use bevy::math::{DVec2, DVec3};

use super::Subdivision;
use crate::CostTable;

/// With more changed boxes than this, it is faster to check every path than to test it against each box.
const MOST_BOXES: usize = 64;

/// How a map's update may have affected a segment of a path. Later variants are worse.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Validity {
    #[default]
    Valid,
    /// The segment may cost more.
    MaybeCostlier,
    /// The segment may be blocked.
    MaybeBlocked,
}

/// A rectangle of the map, as seen from above.
#[derive(Clone, Copy)]
pub(super) struct ChangedBox {
    centre: DVec2,
    half_size: DVec2,
}

impl ChangedBox {
    pub(super) fn around(points: &[DVec2]) -> Self {
        let low = points.iter().copied().fold(DVec2::INFINITY, DVec2::min);
        let high = points.iter().copied().fold(DVec2::NEG_INFINITY, DVec2::max);
        Self { centre: low.midpoint(high), half_size: (high - low) / 2.0 }
    }

    fn is_touched_by(&self, from: DVec2, to: DVec2) -> bool {
        let (offset, half_line) = (from.midpoint(to) - self.centre, (to - from) / 2.0);
        offset.abs().cmple(self.half_size + half_line.abs()).all()
            && half_line.perp_dot(offset).abs() <= self.half_size.dot(half_line.perp().abs())
    }
}

#[derive(Default)]
pub(crate) struct Change {
    pub(crate) links: Validity,
    everywhere: Validity,
    changed_boxes: Vec<ChangedBox>,
    /// The map before the change. For a new kind of agent, that is the plain map.
    pub(crate) previous: Option<Arc<Subdivision>>,
    /// Whether a mesh or a file has changed, and so perhaps the height of the ground.
    pub(crate) has_new_ground: bool,
}

impl Change {
    pub(crate) fn anything() -> Self {
        Self { links: Validity::MaybeBlocked, everywhere: Validity::MaybeBlocked, ..Self::default() }
    }

    /// A change of costs, and of the ground within `margin` of `changed_boxes`.
    pub(super) fn new([old, new]: [&CostTable; 2], changed_boxes: &[ChangedBox], margin: f64) -> Self {
        if changed_boxes.len() > MOST_BOXES {
            return Self::anything();
        }
        let validities =
            old.iter().chain(new.iter()).map(|(name, _)| match (old.cost(name), new.cost(name)) {
                (Some(_), None) => Validity::MaybeBlocked,
                (Some(before), Some(after)) if after > before => Validity::MaybeCostlier,
                _ => Validity::Valid,
            });
        Self {
            links: Validity::MaybeBlocked,
            everywhere: validities.max().unwrap_or_default(),
            changed_boxes: changed_boxes
                .iter()
                .map(|changed_box| ChangedBox { half_size: changed_box.half_size + margin, ..*changed_box })
                .collect(),
            ..Self::default()
        }
    }

    pub(crate) fn validity_of(&self, from: DVec3, to: DVec3) -> Validity {
        let is_touched = self
            .changed_boxes
            .iter()
            .any(|changed_box| changed_box.is_touched_by(from.truncate(), to.truncate()));
        if is_touched { Validity::MaybeBlocked } else { self.everywhere }
    }
}
