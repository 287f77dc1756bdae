//! The shapes of avian2d's colliders.

use std::f32::consts::TAU;
use std::sync::Arc;

use avian2d::collision::collider::{EllipseColliderShape, RegularPolygonColliderShape};
use avian2d::parry::shape::{Cuboid, Shape, TypedShape};
use avian2d::prelude::{Collider, ColliderDisabled, CollisionLayers, Sensor};
use bevy::math::{Vec2, Vec3};

use super::{SCALING_SUBDIVISIONS, SIDES};
use crate::plugin::maps::error::SourceError;
use crate::plugin::maps::outline::convex_hull;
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
        let (mut scaled, scale) = (Self::from(self.shape().clone()), scale.with_z(1.0));
        if scale.is_finite() && scale.element_product() != 0.0 {
            scaled.set_scale(scale.truncate(), SCALING_SUBDIVISIONS);
        }
        let shape = scaled.shape_scaled();
        let Some(compound) = shape.as_compound() else { return (piece(&*shape.0).map(|it| vec![it]), scale) };
        let parts = compound.shapes().iter().map(|(pose, part)| {
            let mut piece = piece(&*part.0)?;
            piece.vertices.iter_mut().for_each(|it| *it = pose.transform_point(it.truncate()).extend(0.0));
            Ok(piece)
        });
        (parts.collect(), scale)
    }
}

fn piece(shape: &dyn Shape) -> Result<Piece, SourceError> {
    let lines = |(vertices, ends): (&[Vec2], &[[u32; 2]])| {
        surface(vertices, ends.iter().map(|&[from, to]| [from, to, to]).collect())
    };
    Ok(match shape.as_typed_shape() {
        TypedShape::Ball(ball) => convex(&[Vec2::ZERO], ball.radius),
        TypedShape::Cuboid(cuboid) => convex(&cuboid.to_polyline(), 0.0),
        TypedShape::Capsule(capsule) => convex(&[capsule.segment.a, capsule.segment.b], capsule.radius),
        TypedShape::Segment(segment) => convex(&[segment.a, segment.b], 0.0),
        TypedShape::Triangle(triangle) => convex(triangle.vertices(), 0.0),
        TypedShape::ConvexPolygon(polygon) => convex(polygon.points(), 0.0),
        TypedShape::RoundCuboid(round) => convex(&round.inner_shape.to_polyline(), round.border_radius),
        TypedShape::RoundTriangle(round) => convex(round.inner_shape.vertices(), round.border_radius),
        TypedShape::RoundConvexPolygon(round) => convex(round.inner_shape.points(), round.border_radius),
        TypedShape::TriMesh(mesh) => surface(mesh.vertices(), mesh.indices().to_vec()),
        TypedShape::Polyline(line) => lines((line.vertices(), line.indices())),
        TypedShape::HeightField(field) => {
            let (vertices, ends) = field.to_polyline();
            lines((&vertices, &ends))
        }
        TypedShape::Voxels(voxels) => {
            let square = Cuboid::new(voxels.voxel_size() / 2.0).to_polyline();
            let filled = voxels.voxels().filter(|voxel| !voxel.state.is_empty());
            let corners =
                Vec::from_iter(filled.flat_map(|voxel| square.iter().map(move |&it| voxel.center + it)));
            let halves = (0..corners.len() as u32)
                .step_by(4)
                .flat_map(|at| [[at, at + 1, at + 2], [at, at + 2, at + 3]]);
            surface(&corners, halves.collect())
        }
        TypedShape::HalfSpace(_) => return Err(SourceError::HALF_SPACE),
        TypedShape::Compound(_) | TypedShape::Custom(_) => {
            if let Some(ellipse) = shape.as_shape::<EllipseColliderShape>() {
                convex(&Vec::from_iter(unit_circle().map(|point| point * ellipse.half_size)), 0.0)
            } else {
                let polygon =
                    shape.as_shape::<RegularPolygonColliderShape>().ok_or(SourceError::CUSTOM_SHAPE)?;
                convex(&Vec::from_iter(polygon.0.vertices(0.0)), 0.0)
            }
        }
    })
}

fn unit_circle() -> impl Iterator<Item = Vec2> {
    (0..SIDES).map(|corner| Vec2::from_angle(TAU * corner as f32 / SIDES as f32))
}

fn surface(vertices: &[Vec2], triangles: Vec<[u32; 3]>) -> Piece {
    Piece {
        vertices: vertices.iter().map(|vertex| vertex.extend(0.0)).collect(),
        triangles,
        is_convex: false,
    }
}

/// The hull of `corners`, with a border of `radius` all round it.
fn convex(corners: &[Vec2], radius: f32) -> Piece {
    let points =
        corners.iter().flat_map(|&corner| unit_circle().map(move |it| (corner + radius * it).as_dvec2()));
    let hull = Vec::from_iter(convex_hull(points.collect()).into_iter().map(|corner| corner.as_vec2()));
    let fan = (2..hull.len() as u32).map(|last| [0, last - 1, last]).collect();
    Piece { is_convex: true, ..surface(&hull, fan) }
}
