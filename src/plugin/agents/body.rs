//! An agent's `Transform`, as seen from the core's coordinates.

use bevy::ecs::entity_disabling::Disabled;
use bevy::math::{DAffine3, DVec3};
use bevy::prelude::*;

use crate::plugin::PathAgent;
use crate::plugin::map_space::MapSpace;
use crate::plugin::space::ObservedPosition;

pub(super) type Transforms<'w, 's> =
    Query<'w, 's, (&'static mut Transform, Option<&'static ChildOf>, Has<Disabled>)>;

pub(super) struct Body<'a> {
    transform: Mut<'a, Transform>,
    /// The transform from the space that `transform` is in to the map's, unless they are the same.
    to_map: Option<DAffine3>,
    has_parent: bool,
    pub(super) space: MapSpace,
    height: f32,
}

impl<'a> Body<'a> {
    pub(super) fn of(
        entity: Entity,
        agent: &PathAgent,
        space: MapSpace,
        transforms: &'a mut Transforms,
    ) -> Option<Self> {
        let child_of = transforms.get(entity).ok()?.1;
        let has_parent = child_of.is_some();
        let to_map = (has_parent || space.displacement().is_some())
            .then(|| space.parent_to_map(&transforms.as_readonly(), child_of));
        Some(Self {
            transform: transforms.get_mut(entity).ok()?.0,
            to_map,
            has_parent,
            space,
            height: agent.height,
        })
    }

    pub(super) fn has_parent(&self) -> bool {
        self.has_parent
    }

    /// False if the position is not finite, or an ancestor has a scale of zero on some axis.
    pub(super) fn can_move(&self) -> bool {
        self.map_position().is_finite()
            && self.to_map.is_none_or(|to_map| to_map.matrix3.determinant() != 0.0)
    }

    fn map_position(&self) -> DVec3 {
        let local = self.transform.translation.as_dvec3();
        self.to_map.map_or(local, |to_map| to_map.transform_point3(local))
    }

    pub(super) fn observe(&self) -> ObservedPosition {
        self.space.plane.observe(self.map_position(), self.height)
    }

    /// Converts a point from the core's coordinates to world space. In a 2D game it gets this body's z.
    pub(super) fn in_world(&self, point: DVec3) -> DVec3 {
        self.space.point_in_world(self.on_map(point))
    }

    fn on_map(&self, point: DVec3) -> DVec3 {
        self.space.plane.to_world(point, self.map_position().z)
    }

    /// The origin's place in the world, when the feet are at `feet`.
    pub(super) fn origin_over(&self, feet: DVec3) -> DVec3 {
        self.in_world(feet + DVec3::Z * f64::from(self.height))
    }

    pub(super) fn stand_at(&mut self, feet: DVec3) {
        let origin = self.on_map(feet + DVec3::Z * f64::from(self.height));
        let translation =
            self.to_map.map_or(origin, |to_map| to_map.inverse().transform_point3(origin)).as_vec3();
        if translation.is_finite() && translation != self.transform.translation {
            self.transform.translation = translation;
        }
    }

    /// Turns by at most `angle` towards `heading`. Returns whether the turn is complete.
    pub(super) fn turn_towards(&mut self, heading: DVec3, angle: f32) -> bool {
        let on_map = self.space.plane.to_world(heading.with_z(0.0), 0.0);
        let local = self.to_map.map_or(on_map, |to_map| to_map.inverse().transform_vector3(on_map));
        let Some(direction) = self.space.plane.to_core(local).truncate().try_normalize() else { return true };
        // In either plane, the front is the core's +y.
        let up = self.space.plane.to_world(DVec3::Z, 1.0).as_vec3();
        let facing = Quat::from_axis_angle(up, ops::atan2(-direction.x as f32, direction.y as f32));
        let is_done = self.transform.rotation.angle_between(facing) <= angle;
        let rotation = if is_done { facing } else { self.transform.rotation.rotate_towards(facing, angle) };
        if rotation.is_finite() && rotation != self.transform.rotation {
            self.transform.rotation = rotation;
        }
        is_done
    }
}
