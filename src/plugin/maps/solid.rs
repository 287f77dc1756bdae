//! The shape of a collider, apart from any physics engine, and what it adds to a map.

use std::sync::Arc;

use bevy::math::{DAffine3, DVec3};
use bevy::prelude::*;

use super::change::ChangedBox;
use super::error::SourceError;
use super::outline::{convex_outline, union};
use super::sources::SourceGround;
use crate::Region;
use crate::plugin::space::rounding;
use crate::plugin::{GroundPlane, MapLabel};

/// A solid keeps its place on the map until it has moved by this share of its thickness. A resting body trembles
/// by much less.
const SLACK_OF_THICKNESS: f64 = 0.01;
/// The least thickness of a solid, as a share of its length. A line, or a sheet on its edge, is widened to it.
const LEAST_THICKNESS: f64 = 1e-3;

/// What an entity's collider adds to a map. It is kept up to date on the collider's own entity.
#[derive(Component, Clone, Debug, PartialEq)]
pub(super) struct SolidSource {
    pub(super) label: Option<MapLabel>,
    pub(super) ground: Option<SourceGround>,
    pub(super) area: Option<Arc<SolidArea>>,
    pub(super) bounds: SolidBounds,
}

/// One part of a compound collider, or the whole of any other, in its entity's space.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Piece {
    pub(super) vertices: Vec<Vec3>,
    /// A line is a triangle with a corner twice.
    pub(super) triangles: Vec<[u32; 3]>,
    pub(super) is_convex: bool,
}

/// The least and greatest coordinates of a solid, in its entity's space.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct SolidBounds(pub(super) [DVec3; 2]);

impl SolidBounds {
    /// Whether the solid is in nearly the same place under both transforms.
    pub(super) fn is_at_rest(&self, old: DAffine3, new: DAffine3) -> bool {
        let ([low, high], axes) = (self.0, old.matrix3);
        let size = (high - low) * DVec3::from([axes.x_axis, axes.y_axis, axes.z_axis].map(DVec3::length));
        // The solids of a 2D game have no depth at all.
        let sides = size.to_array().into_iter().filter(|&side| side > 0.0);
        let thickness = sides.fold(size.max_element(), f64::min).max(LEAST_THICKNESS * size.max_element());
        (0..8).all(|corner: u8| {
            let is_high = [1, 2, 4].map(|bit| corner & bit != 0);
            let corner = DVec3::select(is_high.into(), high, low);
            old.transform_point3(corner).distance(new.transform_point3(corner))
                <= SLACK_OF_THICKNESS * thickness
        })
    }
}

#[derive(Debug, PartialEq)]
pub(super) struct SolidArea {
    pub(super) terrain: String,
    pub(super) priority: i32,
    pub(super) headroom: f64,
    pub(super) pieces: Result<Vec<Piece>, SourceError>,
}

impl SolidArea {
    /// The areas that the solid paints, in the core's coordinates, and the box round each.
    pub(super) fn regions(
        &self,
        to_world: DAffine3,
        plane: GroundPlane,
    ) -> Result<Vec<(Region, ChangedBox)>, SourceError> {
        let place = |vertex: &Vec3| plane.to_core(to_world.transform_point3(vertex.as_dvec3()));
        let mut regions = Vec::new();
        for piece in self.pieces.as_ref().map_err(Clone::clone)? {
            let points = Vec::from_iter(piece.vertices.iter().map(place));
            if !points.iter().all(|point| point.is_finite()) {
                return Err(SourceError::TransformNotFinite);
            }
            let low = points.iter().copied().fold(DVec3::INFINITY, DVec3::min);
            let high = points.iter().copied().fold(DVec3::NEG_INFINITY, DVec3::max);
            let error = rounding(4.0 * low.abs().max(high.abs()).max_element());
            let width = (LEAST_THICKNESS * (high - low).max_element()).max(4.0 * error);
            let shapes = if piece.is_convex {
                vec![vec![convex_outline(points.iter().map(|point| point.truncate()).collect(), width)]]
            } else {
                let corners =
                    |triangle: &[u32; 3]| triangle.map(|at| points[at as usize].truncate()).to_vec();
                union(piece.triangles.iter().map(|triangle| convex_outline(corners(triangle), width)))
            };
            for rings in shapes {
                let region = Region::new(&self.terrain, rings[0].iter().copied())
                    .with_priority(self.priority)
                    .with_height_range(low.z - self.headroom - error, high.z + error);
                let region =
                    rings[1..].iter().fold(region, |region, hole| region.with_hole(hole.iter().copied()));
                regions.push((region, ChangedBox::around(&rings[0])));
            }
        }
        Ok(regions)
    }
}
