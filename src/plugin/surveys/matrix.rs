//! The costs between many points.

use std::sync::Arc;

use bevy::math::DVec3;
use bevy::prelude::*;

use super::field::LazyFieldBuilder;
use super::update::Progress;
use super::{Step, Survey};
use crate::plugin::Subdivision;
use crate::plugin::maps::AssignedKind;
use crate::{FieldRequest, RouteError};

/// Asks for a [`PathMatrix`]: the cost from each of these points in the world to each other.
///
/// It uses this entity's label, costs, radius and abilities, as a goal would.
#[derive(Component, Clone, Debug, PartialEq, Reflect)]
#[reflect(Component, Clone, Debug, PartialEq, no_auto_register)]
#[type_path = "bevy_weighted_path"]
#[require(AssignedKind, Progress<MatrixPoints>)]
pub struct MatrixPoints(pub Vec<Vec3>);

/// The answer to [`MatrixPoints`].
#[derive(Component, Clone, Debug, PartialEq, Reflect)]
#[reflect(Component, Clone, Debug, PartialEq, no_auto_register)]
#[type_path = "bevy_weighted_path"]
pub struct PathMatrix(Vec<Vec<Option<f32>>>);

impl PathMatrix {
    /// The cost between the points with these indices; `None` if there is no path, or no such point.
    pub fn cost(&self, from: usize, to: usize) -> Option<f32> {
        *self.0.get(from)?.get(to)?
    }
}

impl Survey for MatrixPoints {
    type Answer = PathMatrix;

    /// Uses the map's hubs, or else builds one field for each row. Unlike
    /// [`WeightedMap::cost_matrix`](crate::WeightedMap), this can be paused after any step.
    fn steps(self, map: Arc<Subdivision>, _: DVec3) -> impl FnMut() -> Step<PathMatrix> + Send + 'static {
        let points: Vec<_> = self.0.iter().map(|&point| map.to_core(point)).collect();
        let (mut rows, mut builder) = (Vec::new(), None);
        let mut by_hubs = (points.iter().all(|point| point.is_finite()) && map.map().favours_hubs(1, 1))
            .then(|| {
                map.map().hub_matrix_steps(points.iter().map(|&point| point.into()).collect(), map.snap())
            });
        move || {
            if let Some(step) = &mut by_hubs {
                let narrow = |row: Vec<Option<f64>>| row.into_iter().map(|cost| Some(cost? as f32)).collect();
                return Ok(step().map(|rows| PathMatrix(rows.into_iter().map(narrow).collect())));
            }
            let Some(&start) = points.get(rows.len()) else {
                return Ok(Some(PathMatrix(std::mem::take(&mut rows))));
            };
            let field = match builder
                .get_or_insert_with(|| LazyFieldBuilder::new(FieldRequest::from_start(start)))
                .step(&map)
            {
                Ok(None) => return Ok(None),
                Err(RouteError::StartOffMap) => None,
                result => result?,
            };
            rows.push(points.iter().map(|&goal| Some(field.as_ref()?.cost(goal).ok()? as f32)).collect());
            builder = None;
            Ok(None)
        }
    }
}
