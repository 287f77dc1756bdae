//! The shapes of avian3d's colliders.

use std::sync::Arc;

use avian3d::parry::shape::{Ball, Shape, TypedShape};
use avian3d::parry::transformation::try_convex_hull;
use avian3d::prelude::{Collider, ColliderDisabled, CollisionLayers, Sensor};
use bevy::prelude::*;

use super::{SCALING_SUBDIVISIONS, SIDES};
use crate::plugin::maps::error::SourceError;
use crate::plugin::maps::solid::Piece;

impl super::Collider for Collider {
    type Layers = CollisionLayers;
    type Sensor = Sensor;
    type Disabled = ColliderDisabled;

    fn memberships(layers: &CollisionLayers) -> u32 {
        layers.memberships.0
    }

    fn has_shape_of(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.shape().0, &other.shape().0)
    }

    fn pieces(&self, scale: Vec3) -> (Result<Vec<Piece>, SourceError>, Vec3) {
        let mut scaled = Self::from(self.shape().clone());
        if scale.is_finite() && scale.element_product() != 0.0 {
            scaled.set_scale(scale, SCALING_SUBDIVISIONS);
        }
        let shape = scaled.shape_scaled();
        let Some(compound) = shape.as_compound() else { return (piece(&*shape.0).map(|it| vec![it]), scale) };
        let parts = compound.shapes().iter().map(|(pose, part)| {
            let mut piece = piece(&*part.0)?;
            piece.vertices.iter_mut().for_each(|vertex| *vertex = pose.transform_point(*vertex));
            Ok(piece)
        });
        (parts.collect(), scale)
    }
}

fn piece(shape: &dyn Shape) -> Result<Piece, SourceError> {
    let lines = |ends: &[[u32; 2]]| ends.iter().map(|&[from, to]| [from, to, to]).collect();
    let (vertices, triangles) = match shape.as_typed_shape() {
        TypedShape::Ball(ball) => ball.to_trimesh(SIDES, SIDES / 2),
        TypedShape::Cuboid(cuboid) => cuboid.to_trimesh(),
        TypedShape::Capsule(capsule) => capsule.to_trimesh(SIDES, SIDES / 2),
        TypedShape::Cylinder(cylinder) => cylinder.to_trimesh(SIDES),
        TypedShape::Cone(cone) => cone.to_trimesh(SIDES),
        TypedShape::ConvexPolyhedron(hull) => hull.to_trimesh(),
        TypedShape::Triangle(triangle) => (triangle.vertices().to_vec(), vec![[0, 1, 2]]),
        TypedShape::Segment(segment) => (vec![segment.a, segment.b], lines(&[[0, 1]])),
        TypedShape::Polyline(line) => (line.vertices().to_vec(), lines(line.indices())),
        TypedShape::TriMesh(mesh) => (mesh.vertices().to_vec(), mesh.indices().to_vec()),
        TypedShape::HeightField(field) => field.to_trimesh(),
        TypedShape::Voxels(voxels) => voxels.to_trimesh(),
        TypedShape::RoundCuboid(round) => return rounded(&round.inner_shape, round.border_radius),
        TypedShape::RoundTriangle(round) => return rounded(&round.inner_shape, round.border_radius),
        TypedShape::RoundCylinder(round) => return rounded(&round.inner_shape, round.border_radius),
        TypedShape::RoundCone(round) => return rounded(&round.inner_shape, round.border_radius),
        TypedShape::RoundConvexPolyhedron(round) => return rounded(&round.inner_shape, round.border_radius),
        TypedShape::HalfSpace(_) => return Err(SourceError::HALF_SPACE),
        TypedShape::Compound(_) | TypedShape::Custom(_) => return Err(SourceError::CUSTOM_SHAPE),
    };
    Ok(Piece { vertices, triangles, is_convex: shape.as_support_map().is_some() })
}

/// A convex shape with a border of `radius` all round it.
fn rounded(inner: &dyn Shape, radius: f32) -> Result<Piece, SourceError> {
    let (inner, offsets) = (piece(inner)?, Ball::new(radius).to_trimesh(SIDES / 2, SIDES / 4).0);
    let points = inner.vertices.iter().flat_map(|&vertex| offsets.iter().map(move |&offset| vertex + offset));
    let points = Vec::from_iter(points);
    if !points.iter().all(|point| point.is_finite()) {
        return Ok(Piece { vertices: points, ..inner });
    }
    Ok(try_convex_hull(&points).map_or(inner, |(vertices, triangles)| Piece {
        vertices,
        triangles,
        is_convex: true,
    }))
}
