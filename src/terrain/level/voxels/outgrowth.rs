//! Lets the edge of the voxels' ground move out towards the real walls, which voxels stop short of.

use glam::DVec3;

use super::grid::Grid;
use crate::terrain::box_tree::{Bounds, BoxTree};
use crate::terrain::level::scene::Scene;
use crate::terrain::simplify::{PlanMesh, holds, nearest_share};

/// A new edge that climbs is divided into this many parts, and needs a floor where they meet.
const CLIMBING_EDGE_PARTS: u32 = 8;

/// Points here are in cells, with their heights in the world.
pub(super) struct Outgrowth {
    on_edge: BoxTree<u32>,
}

impl Outgrowth {
    pub fn new(mesh: &PlanMesh) -> Self {
        let on_edge = mesh.vertices().filter(|&vertex| mesh.is_on_edge(vertex));
        Self {
            on_edge: BoxTree::new(on_edge.map(|vertex| (Bounds::around([mesh.position(vertex)]), vertex))),
        }
    }

    /// Whether an anticlockwise triangle beside the ground can be added to it: it has a floor and headroom, and no
    /// other ground. Its last two corners are the new edge.
    pub fn allows(&self, mesh: &PlanMesh, scene: &Scene, grid: &Grid, corners: [DVec3; 3]) -> bool {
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
        // At a step, the mesh is already half of it off the floor.
        let step = scene.limits.step / 2.0;
        let has_floor =
            |point: DVec3| scene.has_surface_at(point, step + grid.cell, |it| it.terrain.is_some());
        // A climbing edge can leave the side of a ramp, and hang over the floor below.
        let parts = if rise.abs() > step { CLIMBING_EDGE_PARTS } else { 1 };
        !scene.is_obstructed(outline, step, floor)
            && has_floor(on_edge(inner))
            && (1..parts).all(|part| has_floor(from.lerp(to, f64::from(part) / f64::from(parts))))
            && !self.on_edge.any(|bounds| bounds.touches(&near), is_in_the_way)
    }
}
