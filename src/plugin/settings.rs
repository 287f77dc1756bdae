//! What a game can tune.

use std::time::Duration;

use bevy::prelude::*;

use crate::LevelRules;

/// Settings for every map and search. They can be changed while the game runs.
#[derive(Resource, Clone, Debug, PartialEq, Reflect)]
#[reflect(Resource, Clone, Debug, PartialEq, Default, no_auto_register)]
#[type_path = "bevy_weighted_path"]
#[non_exhaustive]
pub struct PathSettings {
    /// A search may stop at a path within `1 + epsilon` times the cheapest. The default, 0, is exact.
    pub epsilon: f32,
    /// How far a start or goal may lie beside the walkable ground; ten times as far above or below it.
    /// The default, `None`, is 1% of the map's diagonal.
    pub snap_distance: Option<f32>,
    /// How to find the ground in [`Terrain`](super::Terrain) meshes on XZ ground: the slope limit, the step height,
    /// the headroom, and whether to use voxels.
    pub level: LevelRules,
    /// Vertices of the ground within this distance of each other are merged. The default, `None`, allows for
    /// the rounding of `f32`.
    #[reflect(default)]
    pub weld_distance: Option<f32>,
    /// Searches a simpler surface, within this distance of the ground's height. On hills that is many times faster.
    /// Agents still walk on the real surface. The default, `None`, is exact unless a terrain file gives a tolerance.
    #[reflect(default)]
    pub height_tolerance: Option<f32>,
    /// How many times height counts in a path's length, so that agents go round hills and slow down on them.
    /// [`AgentSlopeCost`](super::AgentSlopeCost) overrides it. The default, `None`, is 1 unless a terrain file gives one.
    #[reflect(default)]
    pub slope_cost: Option<f32>,
    /// The most bytes that the [hubs](crate::WeightedMap::with_hubs) of all maps may hold together. `Some(0)` turns
    /// hubs off. The default, `None`, gives each map [a limit of its own](crate::HubBuilder::with_memory_limit).
    #[reflect(default)]
    pub hub_memory: Option<usize>,
    /// The main thread's time in each frame for planning and searching. The default is 2 ms.
    /// What does not fit waits for a later frame. Moving the agents is not counted.
    pub frame_budget: Duration,
}

impl Default for PathSettings {
    fn default() -> Self {
        Self {
            epsilon: 0.0,
            snap_distance: None,
            level: LevelRules::default(),
            weld_distance: None,
            height_tolerance: None,
            slope_cost: None,
            hub_memory: None,
            frame_budget: Duration::from_millis(2),
        }
    }
}
