//! Between Bevy's space and the core's, which is `f64` with z up.

use bevy::math::{DAffine3, DMat3, DVec3};
use bevy::prelude::*;

/// Where an entity is seen to be.
#[derive(Clone, Copy)]
pub(crate) struct ObservedPosition {
    pub(crate) origin: DVec3,
    /// The point under it that should be on the ground.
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

    /// An entity whose origin is `height` above its feet.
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

/// Entities' places in the world as of now, whereas `GlobalTransform` is as of the last frame.
pub(crate) type Placements<'w, 's> = Query<'w, 's, (&'static Transform, Option<&'static ChildOf>)>;

/// Only a hierarchy that loops is deeper than this.
pub(crate) const DEEPEST_HIERARCHY: usize = 1024;

/// From the space of an entity's parent to the world. As in Bevy, it stops at an ancestor with no `Transform`.
pub(crate) fn parent_to_world(placements: &Placements, child_of: Option<&ChildOf>) -> DAffine3 {
    let parent = |child_of: Option<&ChildOf>| placements.get(child_of?.parent()).ok();
    std::iter::successors(parent(child_of), |&(_, child_of)| parent(child_of))
        .take(DEEPEST_HIERARCHY)
        .fold(DAffine3::IDENTITY, |below, (transform, _)| affine(transform) * below)
}

pub(crate) fn local_to_world(placements: &Placements, entity: Entity) -> Option<DAffine3> {
    let (transform, child_of) = placements.get(entity).ok()?;
    Some(parent_to_world(placements, child_of) * affine(transform))
}

pub(crate) fn world_position(placements: &Placements, entity: Entity) -> Option<DVec3> {
    let (transform, child_of) = placements.get(entity).ok()?;
    Some(parent_to_world(placements, child_of).transform_point3(transform.translation.as_dvec3()))
}

/// False under an ancestor that is scaled flat, where no `Transform` leads to most places in the world.
pub(crate) fn can_be_placed(placements: &Placements, entity: Entity) -> bool {
    let child_of = placements.get(entity).ok().and_then(|(_, child_of)| child_of);
    child_of.is_none() || parent_to_world(placements, child_of).matrix3.determinant() != 0.0
}

fn affine(transform: &Transform) -> DAffine3 {
    // An `f32` quaternion cannot hold a quarter turn exactly. Mending it keeps level ground level.
    let mend = |entry: f64| if (entry - entry.round()).abs() < rounding(1.0) { entry.round() } else { entry };
    let rotation = DMat3::from_quat(transform.rotation.as_dquat().normalize()).to_cols_array().map(mend);
    let linear = DMat3::from_cols_array(&rotation) * DMat3::from_diagonal(transform.scale.as_dvec3());
    DAffine3::from_mat3_translation(linear, transform.translation.as_dvec3())
}
