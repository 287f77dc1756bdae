//! Converts between Bevy's world space and the coordinates of the core (the engine-free part of the crate),
//! which are `f64` with z up.

use bevy::ecs::entity_disabling::Disabled;
use bevy::math::{DAffine3, DMat3, DVec3};
use bevy::prelude::*;

/// An entity's position as read from its `Transform`, in the core's coordinates.
#[derive(Clone, Copy)]
pub(crate) struct ObservedPosition {
    pub(crate) origin: DVec3,
    /// The point under the origin that should be on the ground.
    pub(crate) feet: DVec3,
}

/// Which of Bevy's planes is the ground.
#[derive(Resource, Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum GroundPlane {
    Xz,
    Xy,
}

impl GroundPlane {
    pub(crate) fn to_core(self, world: DVec3) -> DVec3 {
        match self {
            Self::Xz => DVec3::new(world.x, -world.z, world.y),
            Self::Xy => world.with_z(0.0),
        }
    }

    /// The position of an entity whose origin is at `world`, `height` above its feet.
    pub(crate) fn observe(self, world: DVec3, height: f32) -> ObservedPosition {
        let origin = self.to_core(world);
        ObservedPosition {
            origin,
            feet: if self == Self::Xz { origin - DVec3::Z * f64::from(height) } else { origin },
        }
    }

    /// `draw_order` is the z to give the point in a 2D game.
    pub(crate) fn to_world(self, core: DVec3, draw_order: f64) -> DVec3 {
        match self {
            Self::Xz => DVec3::new(core.x, core.z, -core.y),
            Self::Xy => core.with_z(draw_order),
        }
    }
}

/// A few times the rounding error of an `f32` coordinate of this size.
pub(crate) fn rounding(magnitude: f64) -> f64 {
    4.0 * f64::from(f32::EPSILON) * magnitude
}

/// The query for computing up-to-date world transforms. `GlobalTransform` would be a frame behind.
///
/// It includes disabled entities, since one still places its children.
pub(crate) type Placements<'w, 's> =
    Query<'w, 's, (&'static Transform, Option<&'static ChildOf>, Has<Disabled>)>;

/// The most ancestors that are visited, so that a cycle in the hierarchy cannot cause an endless loop.
pub(crate) const DEEPEST_HIERARCHY: usize = 1024;

/// The transform from an entity's parent's space to world space. As in Bevy, the chain stops at an ancestor
/// with no `Transform`.
pub(crate) fn parent_to_world(placements: &Placements, child_of: Option<&ChildOf>) -> DAffine3 {
    let parent = |child_of: Option<&ChildOf>| placements.get(child_of?.parent()).ok();
    std::iter::successors(parent(child_of), |&(_, child_of, _)| parent(child_of))
        .take(DEEPEST_HIERARCHY)
        .fold(DAffine3::IDENTITY, |below, (transform, ..)| affine(transform) * below)
}

pub(crate) fn local_to_world(placements: &Placements, entity: Entity) -> Option<DAffine3> {
    let (transform, child_of, _) = placements.get(entity).ok().filter(|&(.., is_disabled)| !is_disabled)?;
    Some(parent_to_world(placements, child_of) * affine(transform))
}

pub(crate) fn world_position(placements: &Placements, entity: Entity) -> Option<DVec3> {
    let (transform, child_of, _) = placements.get(entity).ok().filter(|&(.., is_disabled)| !is_disabled)?;
    Some(parent_to_world(placements, child_of).transform_point3(transform.translation.as_dvec3()))
}

/// Whether the entity can be moved to any point in the world. It cannot if an ancestor has a scale of zero on
/// some axis.
pub(crate) fn can_be_placed(placements: &Placements, entity: Entity) -> bool {
    let child_of = placements.get(entity).ok().and_then(|(_, child_of, _)| child_of);
    child_of.is_none() || parent_to_world(placements, child_of).matrix3.determinant() != 0.0
}

pub(crate) fn affine(transform: &Transform) -> DAffine3 {
    // An `f32` quaternion cannot hold a quarter turn exactly. Snapping the matrix's entries to nearby whole
    // numbers keeps level ground level.
    let snap = |entry: f64| if (entry - entry.round()).abs() < rounding(1.0) { entry.round() } else { entry };
    let rotation = DMat3::from_quat(transform.rotation.as_dquat().normalize()).to_cols_array().map(snap);
    let linear = DMat3::from_cols_array(&rotation) * DMat3::from_diagonal(transform.scale.as_dvec3());
    DAffine3::from_mat3_translation(linear, transform.translation.as_dvec3())
}
