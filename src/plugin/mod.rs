//! The Bevy plugin: entities describe the ground, and get paths over it.

mod agents;
mod budget;
mod disabling;
mod frame;
#[cfg(feature = "gizmos")]
mod gizmos;
mod ground;
mod ground_query;
#[cfg(feature = "inspector")]
mod inspector;
mod job;
mod kind;
mod map_space;
mod maps;
mod paths;
mod reflection;
mod settings;
mod space;
mod surveys;

use std::time::Duration;

use bevy::ecs::schedule::{InternedScheduleLabel, ScheduleLabel};
use bevy::prelude::*;

use budget::Budget;
#[cfg(feature = "gizmos")]
pub use gizmos::{WeightedPathGizmos, WeightedPathGizmosPlugin};
pub use ground::{
    AreaShape, MapLabel, PathLink, Terrain, TerrainArea, TerrainAsset, TerrainCosts, TerrainMap,
};
#[cfg(any(feature = "avian2d", feature = "avian3d"))]
pub use ground::{TerrainCollider, TerrainColliders};
#[cfg(feature = "inspector")]
pub use inspector::WeightedPathInspectorPlugin;
use job::Pacing;
pub use kind::{AgentAbilities, AgentCosts, AgentRadius, AgentSlopeCost, CrowdAware};
pub use maps::{LinkSegment, MapError, MapUpToDate, StraightWalk, Subdivision, Subdivisions, WeightedPath};
pub use paths::{
    AgentVelocity, LinkReached, PathAgent, PathArrived, PathFailed, PathGoal, PathOptions, PathStatus,
    PathStuck, ResumeAtLink,
};
pub use settings::PathSettings;
use space::GroundPlane;
pub use surveys::{FieldGoals, MatrixPoints, PathField, PathMatrix, PathRange, RangeBudget, SurveyFailed};

use crate::LevelRules;

/// Builds maps from [`Terrain`], [`TerrainMap`] and [`TerrainArea`] entities, answers each
/// [`PathGoal`], and moves each [`PathAgent`].
///
/// By default the ground is the XZ plane, and the systems run in [`Update`].
///
/// ```no_run
/// use bevy::prelude::*;
/// use bevy_weighted_path::prelude::*;
///
/// App::new().add_plugins((DefaultPlugins, WeightedPathPlugin::xy().in_schedule(FixedUpdate))).run();
/// ```
#[derive(Clone, Debug)]
pub struct WeightedPathPlugin {
    plane: GroundPlane,
    schedule: InternedScheduleLabel,
    settings: PathSettings,
    pacing: Pacing,
}

/// The plugin's systems. The sets run one after another, in this order.
#[derive(SystemSet, Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum WeightedPathSystems {
    /// Reads the ground and its costs, and updates [`Subdivisions`].
    UpdateMaps,
    /// Reads each [`PathGoal`], and updates its [`WeightedPath`] and [`PathStatus`]; also fields, ranges and matrices.
    FindPaths,
    /// Updates each [`PathAgent`]'s [`Transform`] and [`AgentVelocity`].
    MoveAgents,
}

impl Default for WeightedPathPlugin {
    fn default() -> Self {
        Self::new(Update)
    }
}

impl WeightedPathPlugin {
    /// Ground in the XZ plane, with y up, and the systems in `schedule`.
    pub fn new(schedule: impl ScheduleLabel) -> Self {
        Self {
            plane: GroundPlane::Xz,
            schedule: schedule.intern(),
            settings: PathSettings::default(),
            pacing: Pacing::default(),
        }
    }

    /// Ground in the XY plane, for 2D games. z is ignored, and an agent keeps its own.
    pub fn xy() -> Self {
        Self { plane: GroundPlane::Xy, ..default() }
    }

    /// Runs the systems in `schedule`.
    #[must_use]
    pub fn in_schedule(self, schedule: impl ScheduleLabel) -> Self {
        Self { schedule: schedule.intern(), ..self }
    }

    /// Sets [`PathSettings::epsilon`].
    #[must_use]
    pub fn with_epsilon(mut self, epsilon: f32) -> Self {
        self.settings.epsilon = epsilon;
        self
    }

    /// Sets [`PathSettings::snap_distance`].
    #[must_use]
    pub fn with_snap_distance(mut self, distance: f32) -> Self {
        self.settings.snap_distance = Some(distance);
        self
    }

    /// Sets [`PathSettings::level`].
    #[must_use]
    pub fn with_level_rules(mut self, rules: LevelRules) -> Self {
        self.settings.level = rules;
        self
    }

    /// Sets [`PathSettings::frame_budget`].
    #[must_use]
    pub fn with_frame_budget(mut self, budget: Duration) -> Self {
        self.settings.frame_budget = budget;
        self
    }

    /// Makes the tick on which each answer comes depend only on the input, for replays and networked games.
    ///
    /// The frame's budget is then counted in units of work rather than measured. A map's update takes
    /// `map_delay` ticks, and at least one; if it is not done by then, the tick waits for it.
    #[must_use]
    pub fn with_lockstep(mut self, map_delay: u32) -> Self {
        self.pacing.lockstep = Some(map_delay);
        self
    }

    /// Does all the work in the plugin's systems, a slice each frame, rather than on the async pool.
    ///
    /// The plugin does so anyway where the pool has no threads, as on the web.
    #[must_use]
    pub fn without_threads(mut self) -> Self {
        self.pacing.threads_disabled = true;
        self
    }
}

impl Plugin for WeightedPathPlugin {
    fn build(&self, app: &mut App) {
        use WeightedPathSystems::{FindPaths, MoveAgents, UpdateMaps};

        if !app.world().contains_resource::<PathSettings>() {
            app.insert_resource(self.settings.clone());
        }
        let fixed = [FixedPreUpdate.intern(), FixedUpdate.intern(), FixedPostUpdate.intern()];
        let has_fixed_ticks = fixed.contains(&self.schedule);
        app.insert_resource(self.plane)
            .insert_resource(Pacing { has_fixed_ticks, ..self.pacing })
            .insert_resource(Budget::new(self.pacing.lockstep.is_some()))
            .init_resource::<TerrainCosts>()
            .configure_sets(self.schedule, (UpdateMaps, FindPaths, MoveAgents).chain());
        reflection::register_types(app);
        disabling::observe_disabling(app);
        ground::register_asset(app);
        maps::add_systems(app, self.schedule);
        paths::add_systems(app, self.schedule);
        surveys::add_systems::<PathAgent>(app, self.schedule);
        agents::add_systems(app, self.schedule);
    }

    fn finish(&self, app: &mut App) {
        // `AssetPlugin`, or a disabling component, may have been added after this plugin.
        ground::register_asset(app);
        disabling::observe_disabling(app);
    }
}
