//! Off-mesh links: connections between two points that do not go over the ground.

use bevy::prelude::*;

/// A ladder, jump, door or teleporter between two points, which this entity's transform places.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_weighted_path::prelude::*;
/// let ladder = PathLink::new(Vec3::ZERO, Vec3::new(1.0, 4.0, 0.0), 8.0).requiring("climb");
/// ```
#[derive(Component, Clone, Debug, PartialEq, Reflect)]
#[reflect(Component, Clone, Debug, PartialEq, no_auto_register)]
#[type_path = "bevy_weighted_path"]
#[require(Transform)]
#[non_exhaustive]
pub struct PathLink {
    /// One end, in the entity's own space.
    pub from: Vec3,
    /// The other end.
    pub to: Vec3,
    /// The cost of the whole crossing, whatever its length.
    pub cost: f32,
    /// Whether it leads only from `from` to `to`.
    pub one_way: bool,
    /// Whether paths may take it.
    pub enabled: bool,
    /// What an agent must have among its [`AgentAbilities`](crate::AgentAbilities) to take it.
    pub required_ability: Option<String>,
    /// Whether an agent stops at it, triggers [`LinkReached`](crate::LinkReached), and waits for
    /// [`ResumeAtLink`](crate::ResumeAtLink).
    pub waits_for_game: bool,
    /// How many agents may cross at once, in both directions together; `None` is any number. The rest queue.
    #[reflect(default)]
    pub capacity: Option<u32>,
}

impl PathLink {
    /// A two-way link, open to all, that agents cross by themselves in `cost / speed` seconds.
    pub fn new(from: Vec3, to: Vec3, cost: f32) -> Self {
        Self {
            from,
            to,
            cost,
            one_way: false,
            enabled: true,
            required_ability: None,
            waits_for_game: false,
            capacity: None,
        }
    }

    /// Leads only from `from` to `to`.
    #[must_use]
    pub fn one_way(self) -> Self {
        Self { one_way: true, ..self }
    }

    /// Opens it only to agents with this among their [`AgentAbilities`](crate::AgentAbilities).
    #[must_use]
    pub fn requiring(self, ability: impl Into<String>) -> Self {
        Self { required_ability: Some(ability.into()), ..self }
    }

    /// Lets at most this many agents cross at once, as one for a ladder. It must not be 0.
    #[must_use]
    pub fn with_capacity(self, agents: u32) -> Self {
        Self { capacity: Some(agents), ..self }
    }

    /// Leaves the crossing to the game: see [`LinkReached`](crate::LinkReached).
    #[must_use]
    pub fn waiting_for_game(self) -> Self {
        Self { waits_for_game: true, ..self }
    }
}
