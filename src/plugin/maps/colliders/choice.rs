//! Decides what, if anything, a collider is on the map.

use bevy::ecs::query::QueryData;
use bevy::ecs::system::SystemParam;
use bevy::prelude::*;

use crate::plugin::ground::{Naming, NotGround};
use crate::plugin::space::DEEPEST_HIERARCHY;
use crate::plugin::{
    MapLabel, PathSettings, Terrain, TerrainArea, TerrainCollider, TerrainColliders, TerrainMap,
};

/// All that a collider's source depends on, besides its shape.
#[derive(PartialEq)]
pub(super) struct Choice {
    pub(super) rule: TerrainCollider,
    pub(super) label: Option<MapLabel>,
    pub(super) scale: Vec3,
    pub(super) headroom: f64,
}

#[derive(QueryData)]
struct Holder {
    rule: Option<&'static TerrainCollider>,
    label: Option<&'static MapLabel>,
    terrain: Option<&'static Terrain>,
    transform: Option<&'static Transform>,
    child_of: Option<&'static ChildOf>,
    is_agent: Has<NotGround>,
    is_area: Has<TerrainArea>,
    is_file: Has<TerrainMap>,
}

#[derive(SystemParam)]
pub(super) struct Chooser<'w, 's> {
    holders: Query<'w, 's, Holder>,
}

impl Chooser<'_, '_> {
    pub(super) fn choose(
        &self,
        entity: Entity,
        memberships: u32,
        rules: &TerrainColliders,
        settings: &PathSettings,
    ) -> Option<Choice> {
        let lineage = || {
            let parent = |holder: &HolderItem| self.holders.get(holder.child_of?.parent()).ok();
            std::iter::successors(self.holders.get(entity).ok(), parent).take(DEEPEST_HIERARCHY)
        };
        let choice = |rule: &TerrainCollider| Choice {
            rule: rule.clone(),
            label: lineage().find_map(|holder| holder.label).cloned(),
            scale: lineage().filter_map(|holder| holder.transform).map(|it| it.scale).product(),
            headroom: settings.level.headroom_or_default(1.0),
        };
        for (depth, holder) in lineage().enumerate() {
            if let Some(rule) = holder.rule.filter(|rule| rule.takes(memberships)) {
                return Some(choice(rule));
            }
            // An entity that adds to the map in another way is not added twice.
            let is_on_map = depth == 0 && (holder.terrain.is_some() || holder.is_area || holder.is_file);
            if is_on_map || holder.is_agent || holder.terrain.is_some_and(|it| it.naming == Naming::Excluded)
            {
                return None;
            }
        }
        rules.rules.iter().find(|rule| rule.takes(memberships)).map(choice)
    }
}
