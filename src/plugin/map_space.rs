//! The space that a map is built in. It is world space until the map's ground moves as a whole, and from then on it
//! moves with the ground.

use std::sync::Arc;

use bevy::math::{DAffine3, DVec3};
use bevy::prelude::*;

use super::space::{
    DEEPEST_HIERARCHY, GroundPlane, ObservedPosition, Placements, affine, local_to_world, parent_to_world,
    world_position,
};

/// Where a map's space is at one time. It has Bevy's axes, and `plane` leads from it to the core's coordinates.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct MapSpace {
    pub(crate) plane: GroundPlane,
    /// `None` while this is world space.
    displacement: Option<Arc<Displacement>>,
}

#[derive(Debug, PartialEq)]
struct Displacement {
    to_world: DAffine3,
    from_world: DAffine3,
    /// The entities that hold all the ground, each with the transform from its space to the map's.
    holders: Vec<(Entity, DAffine3)>,
}

impl MapSpace {
    pub(crate) fn world(plane: GroundPlane) -> Self {
        Self { plane, displacement: None }
    }

    /// `to_world` must be rigid.
    pub(crate) fn displaced(
        plane: GroundPlane,
        to_world: DAffine3,
        holders: Vec<(Entity, DAffine3)>,
    ) -> Self {
        let displacement = Displacement { to_world, from_world: to_world.inverse(), holders };
        Self { plane, displacement: Some(Arc::new(displacement)) }
    }

    /// The transform from this space to world space, unless they are the same.
    pub(crate) fn displacement(&self) -> Option<DAffine3> {
        self.displacement.as_ref().map(|it| it.to_world)
    }

    pub(crate) fn point_in_world(&self, point: DVec3) -> DVec3 {
        self.displacement.as_ref().map_or(point, |it| it.to_world.transform_point3(point))
    }

    /// A transform to this space, from one to world space.
    pub(crate) fn localize(&self, to_world: DAffine3) -> DAffine3 {
        self.displacement.as_ref().map_or(to_world, |it| it.from_world * to_world)
    }

    pub(crate) fn world_to_core(&self, world: DVec3) -> DVec3 {
        self.plane
            .to_core(self.displacement.as_ref().map_or(world, |it| it.from_world.transform_point3(world)))
    }

    /// `draw_order` is the z to give the point in a 2D game.
    pub(crate) fn core_to_world(&self, core: DVec3, draw_order: f64) -> DVec3 {
        let world = self.point_in_world(self.plane.to_world(core, 0.0));
        if self.plane == GroundPlane::Xy { world.with_z(draw_order) } else { world }
    }

    /// As [`core_to_world`](Self::core_to_world), for a direction or a velocity.
    pub(crate) fn vector_to_world(&self, core: DVec3) -> DVec3 {
        let vector = self.plane.to_world(core, 0.0);
        self.displacement.as_ref().map_or(vector, |it| it.to_world.transform_vector3(vector))
    }

    /// The transform to this space from that of an entity's parent, or from the world's if it has none.
    ///
    /// Only the transforms below a holder of the ground go into it. So for an entity that the ground carries, it
    /// stays the same bit for bit, however the ground moves.
    pub(crate) fn parent_to_map(&self, placements: &Placements, child_of: Option<&ChildOf>) -> DAffine3 {
        let Some(displacement) = &self.displacement else { return parent_to_world(placements, child_of) };
        let (mut below, mut parent) = (DAffine3::IDENTITY, child_of.map(ChildOf::parent));
        for _ in 0..DEEPEST_HIERARCHY {
            if let Some(to_map) = parent.and_then(|parent| displacement.of_holder(parent)) {
                return to_map * below;
            }
            let Some((transform, child_of, _)) = parent.and_then(|it| placements.get(it).ok()) else { break };
            (below, parent) = (affine(transform) * below, child_of.map(ChildOf::parent));
        }
        displacement.from_world * below
    }

    /// The transform from an entity's space to this one; `None` if it is disabled or has no `Transform`.
    pub(crate) fn local_to_map(&self, placements: &Placements, entity: Entity) -> Option<DAffine3> {
        let Some(displacement) = &self.displacement else { return local_to_world(placements, entity) };
        let (transform, child_of, _) =
            placements.get(entity).ok().filter(|&(.., is_disabled)| !is_disabled)?;
        let composed = || self.parent_to_map(placements, child_of) * affine(transform);
        Some(displacement.of_holder(entity).unwrap_or_else(composed))
    }

    /// An entity's origin in this space.
    pub(crate) fn position(&self, placements: &Placements, entity: Entity) -> Option<DVec3> {
        let Some(displacement) = &self.displacement else { return world_position(placements, entity) };
        let (transform, child_of, _) =
            placements.get(entity).ok().filter(|&(.., is_disabled)| !is_disabled)?;
        let composed =
            || self.parent_to_map(placements, child_of).transform_point3(transform.translation.into());
        Some(displacement.of_holder(entity).map_or_else(composed, |to_map| to_map.translation))
    }

    /// The position of an entity whose origin is `height` above its feet.
    pub(crate) fn observe(
        &self,
        placements: &Placements,
        entity: Entity,
        height: f32,
    ) -> Option<ObservedPosition> {
        Some(self.plane.observe(self.position(placements, entity)?, height))
    }
}

impl Displacement {
    fn of_holder(&self, entity: Entity) -> Option<DAffine3> {
        self.holders.iter().find(|&&(holder, _)| holder == entity).map(|&(_, to_map)| to_map)
    }
}
