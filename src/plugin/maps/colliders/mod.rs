//! Gives each chosen collider of a physics engine a [`SolidSource`], and keeps that up to date.

#[cfg(feature = "avian2d")]
mod avian_2d;
#[cfg(feature = "avian3d")]
mod avian_3d;
mod choice;
mod source;

use std::collections::BTreeSet;
use std::marker::PhantomData;

use bevy::ecs::schedule::InternedScheduleLabel;
use bevy::ecs::system::SystemParam;
use bevy::prelude::*;

use super::Subdivisions;
use super::detection::read_ground;
use super::error::SourceError;
use super::solid::{Piece, SolidSource};
use crate::plugin::disabling::Toggled;
use crate::plugin::ground::NotGround;
use crate::plugin::{
    MapLabel, PathSettings, Terrain, TerrainArea, TerrainCollider, TerrainColliders, WeightedPathSystems,
};
use choice::{Choice, Chooser};

/// The sides of a circle, as in an [`AreaShape`](crate::AreaShape).
const SIDES: u32 = 32;
/// Avian uses this many subdivisions for a curved shape that it scales unevenly.
const SCALING_SUBDIVISIONS: u32 = 10;

/// A physics engine's collider.
trait Collider: Component + Clone {
    type Layers: Component;
    type Sensor: Component;
    type Disabled: Component;

    fn memberships(layers: &Self::Layers) -> u32;

    /// Whether both share one unscaled shape.
    fn has_shape_of(&self, other: &Self) -> bool;

    /// The shape as the engine has it on an entity of this `scale`, and the scale that it has been given.
    fn pieces(&self, scale: Vec3) -> (Result<Vec<Piece>, SourceError>, Vec3);
}

/// The entities at or under which a collider may have changed what it adds.
#[derive(Resource)]
struct Unread<C>(Vec<Entity>, PhantomData<C>);

/// What an entity's [`SolidSource`] was made from.
#[derive(Component)]
struct Converted<C> {
    collider: C,
    choice: Choice,
}

pub(super) fn add_systems(app: &mut App, schedule: InternedScheduleLabel) {
    app.init_resource::<TerrainColliders>()
        .register_type::<TerrainCollider>()
        .register_type::<TerrainColliders>()
        .add_observer(|_: On<Insert, TerrainCollider>, mut maps: ResMut<Subdivisions>| {
            maps.bypass_change_detection().has_unread_changes = true;
        });
    #[cfg(feature = "avian2d")]
    add_engine::<avian2d::prelude::Collider>(app, schedule);
    #[cfg(feature = "avian3d")]
    add_engine::<avian3d::prelude::Collider>(app, schedule);
}

/// The components whose coming or going can change the choice for a collider, at or under their entity.
type Deciding<C> = (
    (C, <C as Collider>::Layers, <C as Collider>::Sensor, <C as Collider>::Disabled),
    (TerrainCollider, ChildOf, MapLabel, NotGround, Terrain, TerrainArea),
);

fn add_engine<C: Collider>(app: &mut App, schedule: InternedScheduleLabel) {
    app.insert_resource(Unread::<C>(Vec::new(), PhantomData))
        .add_observer(|it: On<Insert, Deciding<C>>, mut unread: ResMut<Unread<C>>| unread.0.push(it.entity))
        .add_observer(|it: On<Remove, Deciding<C>>, mut unread: ResMut<Unread<C>>| unread.0.push(it.entity))
        .add_observer(|it: On<Toggled>, mut unread: ResMut<Unread<C>>| unread.0.push(it.entity))
        .add_systems(schedule, convert::<C>.before(read_ground).in_set(WeightedPathSystems::UpdateMaps));
}

type Edited<C> =
    Or<(Changed<C>, Changed<<C as Collider>::Layers>, Changed<TerrainCollider>, Changed<MapLabel>)>;
type IsSolid<C> = (Without<<C as Collider>::Sensor>, Without<<C as Collider>::Disabled>);

#[derive(SystemParam)]
struct Colliders<'w, 's, C: Collider> {
    all: Query<'w, 's, Entity, With<C>>,
    edited: Query<'w, 's, Entity, Edited<C>>,
    solid: Query<'w, 's, (&'static C, &'static <C as Collider>::Layers), IsSolid<C>>,
    converted: Query<'w, 's, &'static Converted<C>>,
    children: Query<'w, 's, &'static Children>,
}

fn convert<C: Collider>(
    mut unread: ResMut<Unread<C>>,
    colliders: Colliders<C>,
    chooser: Chooser,
    (rules, settings): (Res<TerrainColliders>, Res<PathSettings>),
    mut commands: Commands,
) {
    let (mut stack, mut seen) = (std::mem::take(&mut unread.0), BTreeSet::new());
    stack.extend(&colliders.edited);
    if rules.is_changed() || settings.is_changed() {
        stack.extend(&colliders.all);
    }
    while let Some(entity) = stack.pop() {
        if !seen.insert(entity) {
            continue;
        }
        stack.extend(colliders.children.get(entity).into_iter().flatten());
        let chosen = colliders.solid.get(entity).ok().and_then(|(collider, layers)| {
            Some((collider, chooser.choose(entity, C::memberships(layers), &rules, &settings)?))
        });
        match (chosen, colliders.converted.get(entity).ok()) {
            (Some((collider, choice)), Some(old))
                if old.choice == choice && old.collider.has_shape_of(collider) => {}
            (Some((collider, choice)), _) => {
                let source = SolidSource::new(collider, &choice);
                commands
                    .entity(entity)
                    .try_insert((source, Converted { collider: collider.clone(), choice }));
            }
            (None, Some(_)) => _ = commands.entity(entity).try_remove::<(SolidSource, Converted<C>)>(),
            (None, None) => {}
        }
    }
}
