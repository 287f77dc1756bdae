//! What happens on the way to a goal.

use bevy::prelude::*;

use super::PathStatus;

/// Triggered once when an agent reaches the end of its path.
#[derive(EntityEvent, Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct PathArrived {
    /// The agent.
    pub entity: Entity,
    /// Whether the path was [partial](super::PathOptions::partial), and so ended short of the goal.
    pub is_partial: bool,
    /// Whether the agent settled beside the end of its path, since other agents left no room there.
    pub is_settled: bool,
}

/// Triggered when other agents, or the game's physics, have kept an agent from getting nearer to its goal for
/// three seconds. It keeps trying, and this is not triggered again until it has made progress.
#[derive(EntityEvent, Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct PathStuck {
    /// The agent.
    pub entity: Entity,
}

/// Triggered once when a goal turns out to have no path, and not again unless it has had one since.
#[derive(EntityEvent, Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct PathFailed {
    /// The entity with the goal.
    pub entity: Entity,
    /// Why there is no path.
    pub status: PathStatus,
}

/// Triggered when an agent stops at a link that is [left to the game](crate::PathLink::waiting_for_game).
///
/// The game may now move the agent as it likes, and then triggers [`ResumeAtLink`].
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_weighted_path::prelude::*;
/// fn teleport(reached: On<LinkReached>, mut agents: Query<&mut Transform>, mut commands: Commands) -> Result {
///     agents.get_mut(reached.entity)?.translation = reached.to;
///     commands.trigger(ResumeAtLink { entity: reached.entity });
///     Ok(())
/// }
/// ```
#[derive(EntityEvent, Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct LinkReached {
    /// The agent.
    pub entity: Entity,
    /// The entity with the [`PathLink`](crate::PathLink), or with the file that holds the link.
    pub link: Entity,
    /// The end that the agent is at, on the ground in world space.
    pub from: Vec3,
    /// The end that it is going to.
    pub to: Vec3,
}

/// The game triggers this to let an agent go on after [`LinkReached`].
/// The agent crosses whatever is left of the link by itself.
#[derive(EntityEvent, Clone, Copy, Debug, PartialEq, Eq)]
pub struct ResumeAtLink {
    /// The agent.
    pub entity: Entity,
}
