//! The places where crowds are slow, as costs on the ground.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;
use std::sync::Arc;

use bevy::math::DVec3;
use bevy::prelude::*;

use crate::plugin::MapLabel;
use crate::{CostTable, Region};

/// A jam's cost is a power of this. With few costs, neighbouring jams merge, and small changes rebuild nothing.
const COST_STEP: f64 = 1.5;
const POWERS: RangeInclusive<i32> = -12..=24;

/// A cube of space, in the core's coordinates, in which no ground is cheaper than a certain cost.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Jam {
    low_corner: DVec3,
    side: f64,
    power: i32,
}

impl Jam {
    pub(crate) fn new(low_corner: DVec3, side: f64, cost: f64) -> Self {
        let is_enough = |&power: &i32| cost_of(power) * COST_STEP.sqrt() >= cost;
        Self { low_corner, side, power: POWERS.into_iter().find(is_enough).unwrap_or(*POWERS.end()) }
    }

    pub(super) fn region(&self) -> Region {
        let (low, high) = (self.low_corner, self.low_corner + self.side);
        Region::new(name_of(self.power), [[low.x, low.y], [high.x, low.y], [high.x, high.y], [low.x, high.y]])
            .with_height_range(low.z, high.z)
            .only_raising_costs()
    }
}

/// Multiplied out, since `powi` may round differently from one machine to another.
fn cost_of(power: i32) -> f64 {
    let size: f64 = (0..power.abs()).map(|_| COST_STEP).product();
    if power < 0 { size.recip() } else { size }
}

fn name_of(power: i32) -> String {
    format!("crowd of cost {:.3}", cost_of(power))
}

/// Adds the terrains that jams are painted with.
pub(super) fn with_jam_costs(costs: CostTable) -> CostTable {
    POWERS.fold(costs, |costs, power| costs.with(name_of(power), cost_of(power)))
}

/// The latest jams on each map that has any. The `agents` layer measures them.
#[derive(Resource, Default)]
pub(crate) struct Jams(pub(crate) BTreeMap<MapLabel, Arc<[Jam]>>);
