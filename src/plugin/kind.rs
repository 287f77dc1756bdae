//! What makes one kind of agent see the ground differently from another.

use std::collections::BTreeSet;
use std::fmt;
use std::ops::Deref;

use bevy::ecs::query::QueryItem;
use bevy::prelude::*;

use super::MapLabel;
use crate::CostTable;

/// Overrides [`TerrainCosts`](super::TerrainCosts) for this entity's paths, name by name.
///
/// Agents with equal costs, radius and abilities share one prepared map, which is freed when no agent uses
/// it.
///
/// ```
/// # use bevy_weighted_path::prelude::*;
/// let boat = AgentCosts::new().with("water", 1.0).blocked("grass");
/// assert_eq!(boat.cost("water"), Some(1.0));
/// ```
#[derive(Component, Clone, Debug, Default, PartialEq, Reflect)]
#[reflect(Component, Clone, Debug, Default, PartialEq, no_auto_register)]
#[type_path = "bevy_weighted_path"]
pub struct AgentCosts(CostTable);

impl AgentCosts {
    /// Overrides nothing.
    pub fn new() -> Self {
        Self::default()
    }

    /// Makes a terrain cost this agent `cost` per unit length, even if it is blocked for other agents.
    #[must_use]
    pub fn with(self, name: impl Into<String>, cost: impl Into<f64>) -> Self {
        Self(self.0.with(name, cost.into()))
    }

    /// Keeps this agent off a terrain.
    #[must_use]
    pub fn blocked(self, name: impl Into<String>) -> Self {
        Self(self.0.blocked(name))
    }
}

impl Deref for AgentCosts {
    type Target = CostTable;

    fn deref(&self) -> &CostTable {
        &self.0
    }
}

impl From<CostTable> for AgentCosts {
    fn from(table: CostTable) -> Self {
        Self(table)
    }
}

/// Keeps this entity's paths this far from blocked ground and the map's edge, in world units.
///
/// It is also the agent's size for [local avoidance](super::PathAgent::with_avoidance).
#[derive(Component, Clone, Copy, Debug, Default, PartialEq, Reflect)]
#[reflect(Component, Clone, Debug, Default, PartialEq, no_auto_register)]
#[type_path = "bevy_weighted_path"]
pub struct AgentRadius(pub f32);

/// How many times height counts in the length of this entity's paths, in place of
/// [`PathSettings::slope_cost`](super::PathSettings::slope_cost). Above 1, it goes round hills and slows down on them.
///
/// ```
/// # use bevy_weighted_path::prelude::*;
/// let cart = (PathAgent::new(3.0), AgentSlopeCost(6.0));
/// ```
#[derive(Component, Clone, Copy, Debug, PartialEq, Reflect)]
#[reflect(Component, Clone, Debug, PartialEq, no_auto_register)]
#[type_path = "bevy_weighted_path"]
pub struct AgentSlopeCost(pub f32);

/// Lets this entity's paths take the links that [require](super::PathLink::requiring) these abilities.
#[derive(Component, Clone, Debug, Default, PartialEq, Eq, Reflect)]
#[reflect(Component, Clone, Debug, Default, PartialEq, no_auto_register)]
#[type_path = "bevy_weighted_path"]
pub struct AgentAbilities(Vec<String>);

impl AgentAbilities {
    /// The abilities with these names.
    pub fn new(names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self(Vec::from_iter(BTreeSet::from_iter(names.into_iter().map(Into::into))))
    }

    /// Whether this is one of the abilities.
    pub fn contains(&self, name: &str) -> bool {
        self.0.iter().any(|own| own == name)
    }
}

/// Makes ground dearer for this entity's paths wherever a crowd is slow, so that an army spreads over two gates
/// when that is quicker.
///
/// The crowd is every agent with [avoidance](super::PathAgent::with_avoidance) on the same map. The cost of a jam
/// is the time that it takes to get through, and changes no agent's speed. Agents that follow a field need this
/// on the field's entity too.
///
/// ```
/// # use bevy_weighted_path::prelude::*;
/// let soldier = (PathAgent::new(5.0).with_avoidance(), AgentRadius(0.4), CrowdAware::default());
/// ```
#[derive(Component, Clone, Copy, Debug, Default, PartialEq, Reflect)]
#[reflect(Component, Clone, Debug, Default, PartialEq, no_auto_register)]
#[type_path = "bevy_weighted_path"]
#[non_exhaustive]
pub struct CrowdAware {}

/// Everything about an agent that its map depends on. Numbers are held as bits, so that NaN equals itself.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Kind {
    pub(crate) label: MapLabel,
    costs: Vec<(String, Option<u64>)>,
    radius: u32,
    slope_cost: Option<u32>,
    abilities: BTreeSet<String>,
    pub(crate) is_crowd_aware: bool,
}

/// The components that make up a [`Kind`].
pub(crate) type KindData<'a> = (
    Option<&'a MapLabel>,
    Option<&'a AgentCosts>,
    Option<&'a AgentRadius>,
    Option<&'a AgentSlopeCost>,
    Option<&'a AgentAbilities>,
    Has<CrowdAware>,
);

impl Kind {
    /// An agent with no size, and no costs or abilities of its own.
    pub(crate) fn plain(label: MapLabel) -> Self {
        Self { label, ..default() }
    }

    pub(crate) fn new(
        (label, costs, radius, slope_cost, abilities, is_crowd_aware): QueryItem<KindData<'static>>,
    ) -> Self {
        let costs = costs.into_iter().flat_map(|costs| costs.iter());
        Self {
            label: label.cloned().unwrap_or_default(),
            costs: costs.map(|(name, cost)| (name.into(), cost.map(f64::to_bits))).collect(),
            radius: radius.map_or(0, |radius| radius.0.to_bits()),
            slope_cost: slope_cost.map(|slope_cost| slope_cost.0.to_bits()),
            abilities: abilities.into_iter().flat_map(|abilities| abilities.0.clone()).collect(),
            is_crowd_aware,
        }
    }

    pub(crate) fn is_plain(&self) -> bool {
        self.costs.is_empty()
            && self.radius == 0
            && self.slope_cost.is_none()
            && self.abilities.is_empty()
            && !self.is_crowd_aware
    }

    pub(crate) fn costs_over(&self, shared: &CostTable) -> CostTable {
        let mut own = CostTable::new();
        for (name, cost) in &self.costs {
            own.set(name, cost.map(f64::from_bits));
        }
        shared.clone().overridden_by(&own)
    }

    pub(crate) fn radius(&self) -> f64 {
        f32::from_bits(self.radius).into()
    }

    pub(crate) fn slope_cost(&self) -> Option<f64> {
        self.slope_cost.map(|bits| f32::from_bits(bits).into())
    }

    pub(crate) fn has_ability(&self, name: &str) -> bool {
        self.abilities.contains(name)
    }
}

impl fmt::Display for Kind {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "\"{}\"", self.label.as_str())?;
        if self.radius != 0 {
            write!(formatter, ", radius {}", f32::from_bits(self.radius))?;
        }
        if let Some(bits) = self.slope_cost {
            write!(formatter, ", slope cost {}", f32::from_bits(bits))?;
        }
        for (name, cost) in &self.costs {
            match cost.map(f64::from_bits) {
                Some(cost) => write!(formatter, ", {name} {cost}")?,
                None => write!(formatter, ", {name} blocked")?,
            }
        }
        if self.is_crowd_aware {
            write!(formatter, ", crowd aware")?;
        }
        self.abilities.iter().try_for_each(|ability| write!(formatter, ", can {ability}"))
    }
}
