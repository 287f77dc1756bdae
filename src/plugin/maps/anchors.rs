//! Keeps each map's space fixed to its anchor: the deepest entity that holds all of the map's ground.
//!
//! When another entity becomes the anchor the space stays where it is, so the last good map, and the walks on it,
//! stay true.

use std::collections::BTreeMap;

use bevy::math::{DAffine3, DMat3, DQuat, DVec3};
use bevy::prelude::*;

use crate::plugin::map_space::MapSpace;
use crate::plugin::space::{DEEPEST_HIERARCHY, Placements, affine, local_to_world};
use crate::plugin::{GroundPlane, MapLabel};

/// The sine of 30 degrees. Ground that tilts further is built again, since its walls may have become floors.
const MOST_TILT_SINE: f64 = 0.5;
/// A rotation that comes from an `f32` quaternion is this near to a true one.
const ROTATION_ERROR: f64 = 1e-5;
/// Transforms that are composed in different orders differ by less than this share of their size.
const COMPOSITION_ERROR: f64 = 1e-10;

#[derive(Resource, Default)]
pub(super) struct Anchors(BTreeMap<MapLabel, Anchor>);

struct Anchor {
    space: MapSpace,
    /// The anchor and then its ancestors, each with the transform from its space to the map's. It is empty if the
    /// ground has no common ancestor.
    holders: Vec<(Entity, DAffine3)>,
    /// The entities that give the map ground, in order.
    ground: Vec<Entity>,
    was_levelled: bool,
}

impl Anchors {
    /// The space of a map whose ground has moved as a whole.
    pub(super) fn displaced(&self, label: &MapLabel) -> Option<&MapSpace> {
        self.0.get(label).map(|anchor| &anchor.space).filter(|space| space.displacement().is_some())
    }

    /// The maps whose spaces have been turned upright since the last call. What was built in them no longer fits.
    pub(super) fn take_levelled(&mut self) -> Vec<MapLabel> {
        let labels =
            self.0.iter_mut().map(|(label, it)| std::mem::take(&mut it.was_levelled).then(|| label.clone()));
        labels.flatten().collect()
    }

    /// The transform from an entity's space to a map's. It is `old` itself if only rounding tells them apart.
    pub(super) fn place(
        &self,
        label: &MapLabel,
        entity: Entity,
        old: Option<DAffine3>,
        placements: &Placements,
    ) -> DAffine3 {
        match self.displaced(label) {
            Some(space) => unless_same(old, space.local_to_map(placements, entity).unwrap_or_default()),
            None => local_to_world(placements, entity).unwrap_or_default(),
        }
    }

    /// Moves each space with its anchor, and returns the labels of those that moved. A map that `has_failed` does
    /// not tilt, since the slope of its ground may be what is wrong.
    pub(super) fn follow(
        &mut self,
        placements: &Placements,
        has_failed: impl Fn(&MapLabel) -> bool,
    ) -> Vec<MapLabel> {
        let moved = self.0.iter_mut().filter_map(|(label, anchor)| {
            let before = anchor.space.clone();
            anchor.follow(placements, has_failed(label));
            (anchor.space != before).then(|| label.clone())
        });
        moved.collect()
    }

    /// Finds the anchor of a map that has this `ground`, in order. Returns whether the map's space has changed.
    pub(super) fn choose(
        &mut self,
        label: &MapLabel,
        ground: Vec<Entity>,
        plane: GroundPlane,
        placements: &Placements,
    ) -> bool {
        let (old, holders) = (self.0.remove(label), common_lineage(&ground, placements));
        let before = old.as_ref().map_or(MapSpace::world(plane), |old| old.space.clone());
        // A new level starts in world space.
        let is_same_level = |old: &Anchor| {
            old.ground.iter().any(|entity| ground.binary_search(entity).is_ok())
                || old.holders.iter().any(|(holder, _)| holders.contains(holder))
        };
        let fresh = || Anchor {
            space: MapSpace::world(plane),
            holders: Vec::new(),
            ground: Vec::new(),
            was_levelled: false,
        };
        let mut anchor = old.filter(is_same_level).unwrap_or_else(fresh);
        match holders.first().and_then(|&it| Some((it, anchor.space.local_to_map(placements, it)?))) {
            Some(held) => anchor.set(Some(held), anchor.space.displacement(), placements),
            None => {
                let pivot = anchor.holders.first().map_or(DVec3::ZERO, |(_, to_map)| to_map.translation);
                let level = anchor.level(pivot);
                anchor.set(None, level, placements);
            }
        }
        let has_changed = anchor.space != before;
        if !ground.is_empty() {
            self.0.insert(label.clone(), Anchor { ground, ..anchor });
        }
        has_changed
    }
}

impl Anchor {
    fn follow(&mut self, placements: &Placements, has_failed: bool) {
        // If the anchor has just gone, the ground that replaces it may still be carried by one of its ancestors.
        let surviving = |&(holder, to_map): &_| Some((holder, to_map, local_to_world(placements, holder)?));
        let Some((anchor, to_map, to_world)) = self.holders.iter().find_map(surviving) else { return };
        let (old, new, up) = (self.space.displacement(), to_world * inverse(to_map), self.up());
        let may_tilt = self.space.plane == GroundPlane::Xz && !has_failed;
        if is_same(old.map_or(to_map, |old| old * to_map), to_world) {
            self.set(Some((anchor, to_map)), old, placements);
        } else if is_rigid(new)
            && tilts_within(new, up, if may_tilt { MOST_TILT_SINE } else { ROTATION_ERROR })
        {
            self.set(Some((anchor, to_map)), Some(new), placements);
        } else {
            // The space stays behind, so the ground moves within it and is built again.
            let level = self.level(to_map.translation);
            self.set(Some((anchor, level.map_or(to_world, |it| it.inverse() * to_world))), level, placements);
        }
    }

    /// Takes an anchor, with its transform to the map's space, and the transform from there to the world.
    fn set(
        &mut self,
        anchor: Option<(Entity, DAffine3)>,
        to_world: Option<DAffine3>,
        placements: &Placements,
    ) {
        let parent = |&(entity, to_map): &(Entity, DAffine3)| {
            let (transform, child_of, _) = placements.get(entity).ok()?;
            let parent = child_of.map(ChildOf::parent).filter(|&parent| placements.contains(parent))?;
            let old = self.holders.iter().find(|&&(holder, _)| holder == parent).map(|&(_, old)| old);
            Some((parent, unless_same(old, to_map * inverse(affine(transform)))))
        };
        let lineage = std::iter::successors(anchor, parent).take(DEEPEST_HIERARCHY);
        self.holders = lineage.collect();
        if let Some(to_world) = to_world {
            // A scale of zero has no inverse. What lies above it is placed by way of the world.
            let usable = self.holders.iter().copied().take_while(|(_, to_map)| to_map.is_finite());
            self.space = MapSpace::displaced(self.space.plane, to_world, usable.collect());
        }
    }

    fn up(&self) -> DVec3 {
        self.space.plane.to_world(DVec3::Z, 1.0)
    }

    /// The displacement that turns the space upright about one of its points, for the caller to set.
    fn level(&mut self, pivot: DVec3) -> Option<DAffine3> {
        let (to_world, up) = (self.space.displacement()?, self.up());
        if tilts_within(to_world, up, ROTATION_ERROR) || !pivot.is_finite() {
            return Some(to_world);
        }
        self.was_levelled = true;
        let turn = DQuat::from_rotation_arc((to_world.matrix3 * up).normalize(), up);
        let rotation = DMat3::from_quat(turn) * to_world.matrix3;
        Some(DAffine3::from_mat3_translation(rotation, to_world.transform_point3(pivot) - rotation * pivot))
    }
}

/// The entities that are, or are above, every one of `ground`, deepest first.
fn common_lineage(ground: &[Entity], placements: &Placements) -> Vec<Entity> {
    let lineage = |entity: Entity| {
        let parent = |&entity: &Entity| Some(placements.get(entity).ok()?.1?.parent());
        std::iter::successors(Some(entity), parent)
            .take_while(|&it| placements.contains(it))
            .take(DEEPEST_HIERARCHY)
    };
    let mut common = Vec::from_iter(ground.first().into_iter().flat_map(|&first| lineage(first)));
    for &entity in ground {
        let shared = lineage(entity).find_map(|holder| common.iter().position(|&it| it == holder));
        let Some(shared) = shared else { return Vec::new() };
        common.drain(..shared);
    }
    common
}

/// NaN if there is no inverse, where glam's would panic in a game that turns its assertions on.
fn inverse(transform: DAffine3) -> DAffine3 {
    if transform.matrix3.determinant().is_normal() { transform.inverse() } else { DAffine3::NAN }
}

fn is_rigid(transform: DAffine3) -> bool {
    let axes = transform.matrix3;
    transform.is_finite()
        && axes.determinant() > 0.0
        && (axes.transpose() * axes).abs_diff_eq(DMat3::IDENTITY, ROTATION_ERROR)
}

fn tilts_within(rigid: DAffine3, up: DVec3, sine: f64) -> bool {
    let tilted = rigid.matrix3 * up;
    tilted.dot(up) > 0.0 && tilted.cross(up).length() <= sine
}

fn is_same(a: DAffine3, b: DAffine3) -> bool {
    let columns = |it: DAffine3| [it.matrix3.x_axis, it.matrix3.y_axis, it.matrix3.z_axis, it.translation];
    let is_near =
        |(a, b): (DVec3, DVec3)| a.distance(b) <= COMPOSITION_ERROR * (1.0 + a.length().min(b.length()));
    columns(a).into_iter().zip(columns(b)).all(is_near)
}

fn unless_same(old: Option<DAffine3>, new: DAffine3) -> DAffine3 {
    old.filter(|&old| is_same(old, new)).unwrap_or(new)
}
