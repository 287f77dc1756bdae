//! Reflection, through which editors see the components and scenes save them.
//!
//! Saved scenes name each type by its path and each field by its name, so both are frozen. The paths leave
//! out the modules, and a field that is added later needs a default.

use bevy::prelude::*;
use bevy::reflect::impl_reflect_opaque;

use super::*;
use crate::{CostTable, LevelRules};

impl_reflect_opaque!((in bevy_weighted_path) CostTable(Clone, Debug, PartialEq, Default, Serialize, Deserialize, no_auto_register));
impl_reflect_opaque!((in bevy_weighted_path) LevelRules(Clone, Debug, PartialEq, Default, Serialize, Deserialize, no_auto_register));

/// Registers each type by hand. The types opt out of Bevy's automatic registration, which a game may have
/// turned off.
pub(super) fn register_types(app: &mut App) {
    app.register_type::<AgentAbilities>()
        .register_type::<AgentCosts>()
        .register_type::<AgentRadius>()
        .register_type::<AgentSlopeCost>()
        .register_type::<AgentVelocity>()
        .register_type::<CrowdAware>()
        .register_type::<FieldGoals>()
        .register_type::<MapLabel>()
        .register_type::<MatrixPoints>()
        .register_type::<PathAgent>()
        .register_type::<PathGoal>()
        .register_type::<PathLink>()
        .register_type::<PathMatrix>()
        .register_type::<PathOptions>()
        .register_type::<PathSettings>()
        .register_type::<PathStatus>()
        .register_type::<RangeBudget>()
        .register_type::<Terrain>()
        .register_type::<TerrainArea>()
        .register_type::<TerrainCosts>()
        .register_type::<TerrainMap>()
        .register_type::<WeightedPath>();
}
