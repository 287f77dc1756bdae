//! Decides where simplification may expand the ground towards the real walls, which voxels stop short of.

use glam::DVec3;

use super::grid::VoxelGrid;
use crate::terrain::box_tree::{Bounds, BoxTree};
use crate::terrain::level::scene::Scene;
use crate::terrain::simplify::{PlanMesh, holds, nearest_share};

/// A new edge that rises steeply is divided into this many parts, and must have a floor at each division.
const CLIMBING_EDGE_PARTS: u32 = 8;

/// Tests whether the ground may expand. Its points have x and y in cells, and z in world units.
pub(super) struct BorderExpansion {
    on_edge: BoxTree<u32>,
}

impl BorderExpansion {
    pub fn new(mesh: &PlanMesh) -> Self {
        let on_edge = mesh.vertices().filter(|&vertex| mesh.is_on_edge(vertex));
        Self {
            on_edge: BoxTree::new(on_edge.map(|vertex| (Bounds::around([mesh.position(vertex)]), vertex))),
        }
    }

    /// Whether an anticlockwise triangle beside the ground can be added to the ground. The triangle must have
    /// a floor and headroom, and overlap no other ground. Its last two corners are the new boundary edge.
    pub fn allows(&self, mesh: &PlanMesh, scene: &Scene, grid: &VoxelGrid, corners: [DVec3; 3]) -> bool {
        let outline @ [inner, from, to] =
            corners.map(|corner| grid.to_world(corner.truncate()).extend(corner.z));
        let on_edge =
            |point: DVec3| from.lerp(to, nearest_share([from.truncate(), to.truncate()], point.truncate()));
        let (rise, run) = ((to - from).z, from.truncate().distance_squared(to.truncate()));
        let floor =
            |point: DVec3| from.z + rise * (point - from).truncate().dot((to - from).truncate()) / run;

        let (plan, mut near) = (corners.map(DVec3::truncate), Bounds::around(corners));
        near.min.z -= scene.limits.headroom / 2.0;
        near.max.z += scene.limits.headroom / 2.0;
        let is_in_the_way = |other: u32| {
            mesh.has_vertex(other) && !plan.contains(&mesh.point(other)) && holds(plan, mesh.point(other))
        };
        // The mesh turns a step into a slope, so it may already be half a step off the real floor.
        let step = scene.limits.step / 2.0;
        let has_floor =
            |point: DVec3| scene.has_surface_at(point, step + grid.cell, |it| it.terrain.is_some());
        // A rising edge can leave the side of a ramp, and hang over the floor below.
        let parts = if rise.abs() > step { CLIMBING_EDGE_PARTS } else { 1 };
        !scene.is_obstructed(outline, step, floor)
            && has_floor(on_edge(inner))
            && (1..parts).all(|part| has_floor(from.lerp(to, f64::from(part) / f64::from(parts))))
            && !self.on_edge.any(|bounds| bounds.touches(&near), is_in_the_way)
    }
}
