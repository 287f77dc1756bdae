//! The cost from everywhere to a few goals.

use std::sync::Arc;

use bevy::math::DVec3;
use bevy::prelude::*;

use super::update::Progress;
use super::{Step, Survey};
use crate::plugin::job::STEP;
use crate::plugin::maps::AssignedKind;
use crate::plugin::{Subdivision, WeightedPath};
use crate::{CostField, FieldBuilder, FieldRequest, RouteError};

/// Asks for a [`PathField`]: the way from everywhere to the cheapest of these points in the world.
///
/// It uses this entity's label, costs, radius and abilities, as a goal would.
/// Agents follow it with [`PathGoal::Field`](crate::PathGoal::Field).
#[derive(Component, Clone, Debug, PartialEq, Reflect)]
#[reflect(Component, Clone, Debug, PartialEq, no_auto_register)]
#[type_path = "bevy_weighted_path"]
#[require(AssignedKind, Progress<FieldGoals>)]
pub struct FieldGoals(pub Vec<Vec3>);

/// The answer to [`FieldGoals`]. It is exact, and needs no further search. A clone shares its data.
#[derive(Component, Clone, Debug)]
pub struct PathField {
    pub(crate) field: CostField,
    pub(crate) map: Arc<Subdivision>,
    /// The goals in the core's coordinates, as they were when the field was made.
    pub(crate) goals: Arc<[DVec3]>,
}

impl PathField {
    /// The cost from `point` to the cheapest goal.
    pub fn cost(&self, point: Vec3) -> Result<f32, RouteError> {
        Ok(self.field.cost(self.map.to_core(point))? as f32)
    }

    /// The unit vector in which to set off from `point`; zero at a goal.
    pub fn direction(&self, point: Vec3) -> Result<Vec3, RouteError> {
        Ok(self.map.space().vector_to_world(self.field.direction(self.map.to_core(point))?).as_vec3())
    }

    /// The whole path from `point` to the cheapest goal.
    pub fn path(&self, point: Vec3) -> Result<WeightedPath, RouteError> {
        Ok(WeightedPath::new(&self.field.route(self.map.to_core(point))?, &self.map, point.z.into()))
    }

    /// The map, as it was when the field was made. If it has since moved as a whole, it is in its new place.
    pub fn map(&self) -> &Arc<Subdivision> {
        &self.map
    }
}

impl Survey for FieldGoals {
    type Answer = PathField;
    const IS_FOLLOWED: bool = true;

    fn steps(self, map: Arc<Subdivision>, _: DVec3) -> impl FnMut() -> Step<PathField> + Send + 'static {
        let goals: Arc<[DVec3]> = self.0.iter().map(|&goal| map.to_core(goal)).collect();
        let mut builder = LazyFieldBuilder::new(FieldRequest::to_goals(goals.iter().copied()));
        move || {
            Ok(builder.step(&map)?.map(|field| PathField { field, map: map.clone(), goals: goals.clone() }))
        }
    }

    fn map_of(field: &mut PathField) -> Option<&mut Arc<Subdivision>> {
        Some(&mut field.map)
    }
}

/// Builds a field in steps. The [`FieldBuilder`] is created in the first step, so that its setup is
/// background work too.
pub(super) struct LazyFieldBuilder {
    request: FieldRequest,
    builder: Option<FieldBuilder>,
}

impl LazyFieldBuilder {
    pub(super) fn new(request: FieldRequest) -> Self {
        Self { request, builder: None }
    }

    pub(super) fn step(&mut self, map: &Subdivision) -> Step<CostField> {
        if self.builder.is_none() {
            self.builder = Some(map.map().field_builder(&map.with_snap(self.request.clone()))?);
        }
        Ok(self.builder.take_if(|builder| builder.step(STEP)).map(FieldBuilder::finish))
    }
}
