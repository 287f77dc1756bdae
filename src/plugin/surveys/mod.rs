//! Questions about more than one route: fields, ranges and matrices, answered in the background.

mod field;
#[cfg(feature = "heatmap")]
mod heatmap;
mod matrix;
mod range;
mod update;

use std::sync::Arc;

use bevy::ecs::component::Mutable;
use bevy::ecs::schedule::InternedScheduleLabel;
use bevy::math::DVec3;
use bevy::prelude::*;

pub use field::{FieldGoals, PathField};
pub use matrix::{MatrixPoints, PathMatrix};
pub use range::{PathRange, RangeBudget};
pub(super) use update::ChangedFields;

use super::Subdivision;
use crate::RouteError;

pub(super) type FieldProgress = update::Progress<FieldGoals>;

/// Triggered when a [`FieldGoals`], [`RangeBudget`] or [`MatrixPoints`] has no answer, and not again for
/// the same cause. It is tried again when the map changes.
#[derive(EntityEvent, Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SurveyFailed {
    /// The entity that asked.
    pub entity: Entity,
    /// Why there is no answer.
    pub error: RouteError,
}

/// A component that asks a question of its entity's map.
pub(crate) trait Survey: Component + Clone + PartialEq {
    type Answer: Component<Mutability = Mutable>;
    /// Whether the answer depends on where the entity is. Otherwise it depends on points in the world.
    const USES_POSITION: bool = false;
    /// Whether agents can follow the answer, and so must be told when it changes.
    const IS_FOLLOWED: bool = false;

    /// Returns a closure that does one step of the work per call, until it gives the answer. `feet` is the
    /// entity's position in the map's space.
    fn steps(self, map: Arc<Subdivision>, feet: DVec3)
    -> impl FnMut() -> Step<Self::Answer> + Send + 'static;

    /// The map through which an answer speaks of the world, if it has one.
    fn map_of(_: &mut Self::Answer) -> Option<&mut Arc<Subdivision>> {
        None
    }
}

/// A component that says how far an entity's origin is above its feet. This trait stands in for `PathAgent`,
/// which is in a higher layer and so cannot be imported here.
pub(crate) trait StandingHeight: Component {
    fn height(&self) -> f32;
}

/// The result of one step of a survey: `Ok(None)` while there is more to do.
type Step<T> = Result<Option<T>, RouteError>;

#[derive(SystemSet, Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct SurveySystems;

pub(super) fn add_systems<H: StandingHeight>(app: &mut App, schedule: InternedScheduleLabel) {
    use update::{forget, keep_current, on_toggled};

    let systems =
        (keep_current::<FieldGoals, H>, keep_current::<RangeBudget, H>, keep_current::<MatrixPoints, H>);
    app.init_resource::<ChangedFields>()
        .add_observer(forget::<FieldGoals>)
        .add_observer(forget::<RangeBudget>)
        .add_observer(forget::<MatrixPoints>)
        .add_observer(on_toggled::<FieldGoals>)
        .add_observer(on_toggled::<RangeBudget>)
        .add_observer(on_toggled::<MatrixPoints>)
        .add_systems(schedule, systems.chain().in_set(SurveySystems));
}
