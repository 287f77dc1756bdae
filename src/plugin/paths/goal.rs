//! Where to go.

use bevy::prelude::*;

use super::{PathStatus, Plan};

/// Asks for the cheapest path from this entity. It works without a [`PathAgent`](super::PathAgent).
///
/// The answer comes as a [`WeightedPath`](crate::WeightedPath) and a [`PathStatus`], and is kept current as
/// the map changes. Changing or removing the goal cancels its search and removes its path. Inserting the same
/// goal again does nothing while it is in progress, but restarts it after an arrival or a failure.
///
/// A goal may be set in every frame, as for a chase. The agent then keeps walking, and each answer replaces its path.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_weighted_path::prelude::*;
/// fn chase(hunter: Entity, prey: Entity, commands: &mut Commands) {
///     commands.entity(hunter).insert(PathGoal::Follow(prey));
/// }
/// ```
#[derive(Component, Clone, Debug, PartialEq, Reflect)]
#[reflect(Component, Clone, Debug, PartialEq, no_auto_register)]
#[type_path = "bevy_weighted_path"]
#[require(Transform, PathStatus, Plan)]
#[non_exhaustive]
pub enum PathGoal {
    /// A point in the world.
    Point(Vec3),
    /// Wherever an entity is. If it moves, the path follows it until the agent arrives.
    Entity(#[entities] Entity),
    /// Like [`Entity`](Self::Entity), but an agent that has arrived sets off again when the entity leaves.
    Follow(#[entities] Entity),
    /// Whichever of these points is cheapest to reach;
    /// [`WeightedPath::goal_index`](crate::WeightedPath::goal_index) says which.
    Cheapest(Vec<Vec3>),
    /// The cheapest of an entity's [`FieldGoals`](crate::FieldGoals). The path is looked up in that entity's
    /// field, so any number of agents share one search. An agent whose costs, radius or abilities differ from
    /// the field's does its own search.
    Field(#[entities] Entity),
}

impl PathGoal {
    /// The goal's fixed points; an entity has none.
    pub(crate) fn points(&self) -> &[Vec3] {
        match self {
            Self::Point(point) => std::slice::from_ref(point),
            Self::Cheapest(points) => points,
            Self::Entity(_) | Self::Follow(_) | Self::Field(_) => &[],
        }
    }

    pub(crate) fn target(&self) -> Option<Entity> {
        match *self {
            Self::Entity(target) | Self::Follow(target) => Some(target),
            Self::Point(_) | Self::Cheapest(_) | Self::Field(_) => None,
        }
    }

    /// Like `==`, except that a goal with a NaN equals itself. Otherwise such a goal would restart endlessly.
    pub(super) fn is_same_as(&self, other: &Self) -> bool {
        let bits = |point: &Vec3| point.to_array().map(f32::to_bits);
        self == other
            || (!self.points().is_empty()
                && self.points().iter().map(bits).eq(other.points().iter().map(bits)))
    }
}

/// How this entity's [`PathGoal`] is searched for.
#[derive(Component, Clone, Copy, Debug, Default, PartialEq, Eq, Reflect)]
#[reflect(Component, Clone, Debug, Default, PartialEq, no_auto_register)]
#[type_path = "bevy_weighted_path"]
#[non_exhaustive]
pub struct PathOptions {
    /// When more is asked than a frame can answer, higher priorities go first, and then the oldest.
    pub priority: i32,
    /// Whether a goal that cannot be reached gives the path to the reachable point nearest to it.
    pub partial: bool,
}

impl PathOptions {
    /// Priority 0, and no partial paths.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets [`priority`](Self::priority).
    #[must_use]
    pub fn with_priority(self, priority: i32) -> Self {
        Self { priority, ..self }
    }

    /// Turns on [`partial`](Self::partial) paths.
    #[must_use]
    pub fn with_partial(self) -> Self {
        Self { partial: true, ..self }
    }
}
