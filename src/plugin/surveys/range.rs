//! How far an entity can get.

use std::sync::Arc;

use bevy::asset::RenderAssetUsages;
use bevy::math::DVec3;
use bevy::mesh::PrimitiveTopology;
use bevy::prelude::*;

use super::field::LazyFieldBuilder;
use super::update::Progress;
use super::{Step, Survey};
use crate::plugin::maps::AssignedKind;
use crate::plugin::{Subdivision, WeightedPath};
use crate::{CostField, FieldRequest, MovementRange, RouteError};

/// Asks for a [`PathRange`]: the ground that this entity can reach for at most this cost.
#[derive(Component, Clone, Copy, Debug, PartialEq, Reflect)]
#[reflect(Component, Clone, Debug, PartialEq, no_auto_register)]
#[type_path = "bevy_weighted_path"]
#[require(Transform, AssignedKind, Progress<RangeBudget>)]
pub struct RangeBudget(pub f32);

/// The answer to [`RangeBudget`], in world space. It is updated when the entity moves or the map changes.
#[derive(Component, Clone, Debug)]
pub struct PathRange {
    range: MovementRange,
    field: CostField,
    map: Arc<Subdivision>,
    draw_order: f32,
}

impl PathRange {
    /// The area, measured on the ground.
    pub fn area(&self) -> f32 {
        self.range.area() as f32
    }

    /// Each connected piece, as its outline and then its holes. No ring repeats its first point.
    pub fn polygons(&self) -> impl Iterator<Item = Vec<Vec<Vec3>>> {
        let ring = |ring: &[DVec3]| ring.iter().map(|&point| self.to_world(point)).collect();
        let polygons = self.range.polygons().iter();
        polygons
            .map(move |polygon| std::iter::once(polygon.outline()).chain(polygon.holes()).map(ring).collect())
    }

    /// Triangles that lie on the ground and face up. Draw them a little above it.
    ///
    /// In a 2D game, Bevy orders a translucent mesh by the z of its `Transform` alone.
    pub fn to_mesh(&self) -> Mesh {
        let corners: Vec<_> = self.range.triangles().flatten().map(|corner| self.to_world(corner)).collect();
        Mesh::new(PrimitiveTopology::TriangleList, RenderAssetUsages::default())
            .with_inserted_attribute(Mesh::ATTRIBUTE_POSITION, corners)
            .with_computed_flat_normals()
    }

    /// The cheapest path to `point`; [`RouteError::OverBudget`] if it is out of range.
    pub fn path_to(&self, point: Vec3) -> Result<WeightedPath, RouteError> {
        Ok(WeightedPath::new(&self.field.route(self.map.to_core(point))?, &self.map, self.draw_order.into()))
    }

    /// A point in range, uniform by area. The same range and seed give the same point.
    pub fn random_point(&self, seed: u64) -> Option<Vec3> {
        Some(self.to_world(self.range.random_point(seed)?))
    }

    fn to_world(&self, point: DVec3) -> Vec3 {
        self.map.to_world(point, self.draw_order)
    }
}

impl Survey for RangeBudget {
    type Answer = PathRange;
    const USES_POSITION: bool = true;

    fn steps(self, map: Arc<Subdivision>, feet: DVec3) -> impl FnMut() -> Step<PathRange> + Send + 'static {
        let budget = f64::from(self.0);
        let mut builder = LazyFieldBuilder::new(
            FieldRequest::from_start(map.space().plane.to_core(feet)).with_budget(budget),
        );
        move || {
            let Some(field) = builder.step(&map)? else { return Ok(None) };
            Ok(Some(PathRange {
                range: field.range(budget)?,
                field,
                map: map.clone(),
                draw_order: map.space().point_in_world(feet).z as f32,
            }))
        }
    }

    fn map_of(range: &mut PathRange) -> Option<&mut Arc<Subdivision>> {
        Some(&mut range.map)
    }
}
