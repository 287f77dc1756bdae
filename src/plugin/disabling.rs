//! Tells the plugin's layers when an entity is disabled or enabled. Queries skip a disabled entity, and so miss
//! both that and any change to it.

use bevy::ecs::component::ComponentId;
use bevy::ecs::entity_disabling::DefaultQueryFilters;
use bevy::prelude::*;

/// Triggered when an entity gains or loses `Disabled`, or a disabling component of the game's own.
#[derive(Event)]
pub(crate) struct Toggled {
    pub(crate) entity: Entity,
    pub(crate) is_disabled: bool,
}

#[derive(Resource, Default)]
struct Observed(Vec<ComponentId>);

/// Observes each disabling component that has been registered since the last call.
pub(super) fn observe_disabling(app: &mut App) {
    let world = app.world_mut();
    for id in Vec::from_iter(world.resource::<DefaultQueryFilters>().disabling_ids()) {
        let observed = &mut world.get_resource_or_init::<Observed>().0;
        if observed.contains(&id) {
            continue;
        }
        observed.push(id);
        let disable = |add: On<Add>, mut commands: Commands| {
            commands.trigger(Toggled { entity: add.entity, is_disabled: true });
        };
        let enable = |remove: On<Remove>, mut commands: Commands| {
            commands.trigger(Toggled { entity: remove.entity, is_disabled: false });
        };
        world.spawn(Observer::new(disable).with_component(id));
        world.spawn(Observer::new(enable).with_component(id));
    }
}
