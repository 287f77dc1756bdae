//! The status of a goal.

use bevy::prelude::*;

use crate::RouteError;

/// What has come of this entity's [`PathGoal`](super::PathGoal). The plugin writes it.
///
/// A failure lasts only as long as its cause: the goal is tried again when the map or either end changes.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_weighted_path::prelude::*;
/// fn give_up(mut commands: Commands, agents: Query<(Entity, &PathStatus), Changed<PathStatus>>) {
///     for (agent, _) in agents.iter().filter(|(_, status)| status.is_failure()) {
///         commands.entity(agent).remove::<PathGoal>();
///     }
/// }
/// ```
#[derive(Component, Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Reflect)]
#[reflect(Component, Clone, Debug, Default, PartialEq, no_auto_register)]
#[type_path = "bevy_weighted_path"]
#[non_exhaustive]
pub enum PathStatus {
    /// There is no goal.
    #[default]
    Idle,
    /// The map has no ground yet, or is loading or being built; or it has no path, but is being updated.
    WaitingForMap,
    /// The path is being searched for.
    Searching,
    /// There is a path, and no [`PathAgent`](super::PathAgent) to follow it.
    Found,
    /// The agent is following its path.
    Moving,
    /// The goal cannot be reached, and there is a path to the point nearest to it, which an agent follows.
    /// It needs [`PathOptions::partial`](super::PathOptions::partial).
    Partial,
    /// The agent has a path, and is [paused](super::PathAgent::paused).
    Paused,
    /// The agent is at a link, and waits for [`ResumeAtLink`](super::ResumeAtLink).
    AtLink,
    /// The agent has reached its goal.
    Arrived,
    /// The agent has reached the end of a partial path. It goes on if the map lets it get nearer.
    ArrivedNearby,
    /// No walkable ground joins the start to the goal.
    Unreachable,
    /// The entity is further from walkable ground than the snap distance.
    StartOffMap,
    /// The goal is further from walkable ground than the snap distance.
    GoalOffMap,
    /// The goal is an empty list, or an entity that is gone or has no `Transform`.
    GoalMissing,
    /// A position, speed, height or setting is NaN or infinite, or is negative where it may not be.
    InvalidInput,
    /// The entity's map could not be built, and there is no earlier one.
    /// [`Subdivisions::error_for_agent`](crate::Subdivisions::error_for_agent) says why.
    MapFailed,
}

impl PathStatus {
    /// Whether this is one of the reasons for a [`PathFailed`](super::PathFailed).
    pub fn is_failure(self) -> bool {
        use PathStatus::*;
        matches!(self, Unreachable | StartOffMap | GoalOffMap | GoalMissing | InvalidInput | MapFailed)
    }

    pub(crate) fn is_under_way(self) -> bool {
        matches!(self, Self::Found | Self::Moving | Self::Partial | Self::Paused | Self::AtLink)
    }

    pub(crate) fn has_arrived(self) -> bool {
        matches!(self, Self::Arrived | Self::ArrivedNearby)
    }

    pub(super) fn of_error(error: &RouteError) -> Self {
        match error {
            RouteError::Unreachable => Self::Unreachable,
            RouteError::StartOffMap => Self::StartOffMap,
            RouteError::GoalOffMap => Self::GoalOffMap,
            RouteError::NoGoal => Self::GoalMissing,
            _ => Self::InvalidInput,
        }
    }
}
