//! Assigns each entity that uses a map to the view for its kind of agent.

use bevy::prelude::*;

use super::{KindId, Subdivisions};
use crate::plugin::budget::Budget;
use crate::plugin::disabling::Toggled;
use crate::plugin::ground::MapLabel;
use crate::plugin::kind::{
    AgentAbilities, AgentCosts, AgentRadius, AgentSlopeCost, CrowdAware, Kind, KindData,
};

/// The kind of an entity with a goal, an agent, a field, a range or a matrix.
#[derive(Component, Default)]
pub(crate) struct AssignedKind(KindId);

impl AssignedKind {
    pub(crate) fn id(&self) -> KindId {
        self.0
    }
}

/// Entities whose kind may have changed, although nothing on them is marked as changed.
#[derive(Resource, Default)]
pub(crate) struct KindsToCheck(pub(crate) Vec<Entity>);

/// The entities whose kind was assigned or reassigned in this frame.
#[derive(Resource, Default)]
pub(crate) struct KindsAssigned(pub(crate) Vec<Entity>);

pub(super) fn on_kind_added(add: On<Add, AssignedKind>, mut to_check: ResMut<KindsToCheck>) {
    to_check.0.push(add.entity);
}

pub(super) fn on_toggled(toggled: On<Toggled>, mut to_check: ResMut<KindsToCheck>) {
    to_check.0.push(toggled.entity);
}

type KindComponents =
    (MapLabel, AgentCosts, AgentRadius, AgentSlopeCost, AgentAbilities, CrowdAware, AssignedKind);

pub(super) fn on_kind_component_removed(
    remove: On<Remove, KindComponents>,
    mut to_check: ResMut<KindsToCheck>,
) {
    to_check.0.push(remove.entity);
}

type KindChanged = Or<(
    Changed<MapLabel>,
    Changed<AgentCosts>,
    Changed<AgentRadius>,
    Changed<AgentSlopeCost>,
    Changed<AgentAbilities>,
    Added<CrowdAware>,
)>;

pub(crate) fn assign_kinds(
    mut to_check: ResMut<KindsToCheck>,
    mut assigned: ResMut<KindsAssigned>,
    changed: Query<Entity, (With<AssignedKind>, KindChanged)>,
    mut entities: Query<(KindData, &mut AssignedKind)>,
    mut maps: ResMut<Subdivisions>,
    mut budget: ResMut<Budget>,
) {
    budget.resume();
    let views = &mut maps.bypass_change_detection().views;
    assigned.0.clear();
    for entity in to_check.0.drain(..).chain(&changed) {
        let Ok((components, mut kind)) = entities.get_mut(entity) else {
            views.unassign(entity);
            continue;
        };
        kind.0 = views.assign(entity, Kind::new(components));
        assigned.0.push(entity);
    }
    budget.suspend();
}
