//! Drops the islands that a start or a goal should never snap to: specks, ceilings and the insides of solids.

use glam::DVec3;
use ordered_float::OrderedFloat;

use super::grid::VoxelGrid;
use super::rectangles::Rectangle;
use super::stitching::Network;
use crate::disjoint_sets::DisjointSets;
use crate::terrain::level::scene::Scene;

/// An island of fewer cells than this is a speck, unless it is the largest.
const LEAST_CELLS: f64 = 25.0;
/// How many of an island's largest rectangles are tested. The island is dropped if all are on a ceiling, or
/// all are inside a solid.
const PROBES: usize = 4;

/// Drops those islands from the network, and returns the area of the specks among them.
pub(super) fn drop_useless(network: &mut Network, scene: &Scene, grid: &VoxelGrid) -> f64 {
    let mut groups = DisjointSets::new(network.rectangles.len());
    network.portals.iter().for_each(|it| groups.join(it.rectangles[0] as usize, it.rectangles[1] as usize));
    let size = |number: usize| network.rectangles[number].cell_count();
    let mut members = Vec::from_iter((0..network.rectangles.len()).map(|it| (groups.root(it), it)));
    members.sort_by_cached_key(|&(island, number)| (island, OrderedFloat(-size(number))));
    let islands = members.chunk_by(|a, b| a.0 == b.0);
    let islands = islands.map(|island| (island, island.iter().map(|member| size(member.1)).sum::<f64>()));
    let least = islands.clone().map(|(_, cells)| cells).fold(0.0, f64::max).min(LEAST_CELLS);

    let (mut numbers, mut kept, mut speck_cells) = (vec![None; members.len()], Vec::new(), 0.0);
    for (island, cells) in islands {
        let probes = || island.iter().take(PROBES).map(|member| centre(&network.rectangles[member.1], grid));
        if cells < least {
            speck_cells += cells;
        } else if !probes().all(|it| is_inside_solid(scene, it))
            && !probes().all(|it| is_ceiling(scene, grid, it))
        {
            island.iter().for_each(|&(_, number)| numbers[number] = Some(0));
        }
    }
    for (number, &rectangle) in numbers.iter_mut().zip(&network.rectangles).filter(|(it, _)| it.is_some()) {
        *number = Some(kept.len() as u32);
        kept.push(rectangle);
    }
    network.rectangles = kept;
    network.portals.retain_mut(|portal| {
        let [Some(a), Some(b)] = portal.rectangles.map(|old| numbers[old as usize]) else { return false };
        portal.rectangles = [a, b];
        true
    });
    speck_cells * grid.cell * grid.cell
}

fn centre(rectangle: &Rectangle, grid: &VoxelGrid) -> DVec3 {
    let middle = (rectangle.min + rectangle.max).as_dvec2() / 2.0;
    grid.to_world(middle).extend(rectangle.height_at(middle))
}

/// Whether an agent standing here would see back faces above it and in at least three of four directions.
fn is_inside_solid(scene: &Scene, feet: DVec3) -> bool {
    let eye = feet + DVec3::Z * scene.limits.step.midpoint(scene.limits.headroom);
    let sees_back = |direction: DVec3| scene.cast(eye, direction).is_some_and(|(_, is_back)| is_back);
    // Another object may be sunk into the solid, so one of the four rays may hit a front face.
    sees_back(DVec3::Z)
        && [DVec3::X, DVec3::Y, DVec3::NEG_X, DVec3::NEG_Y].into_iter().filter(|&it| sees_back(it)).count()
            >= 3
}

/// Whether the surface here faces down, into a room: a space with a floor and walls.
fn is_ceiling(scene: &Scene, grid: &VoxelGrid, point: DVec3) -> bool {
    let under = point - DVec3::Z * 2.0 * grid.cell;
    let sees_front = |direction: DVec3| scene.cast(under, direction).filter(|&(_, is_back)| !is_back);
    !scene.has_surface_at(point, 2.0 * grid.cell, |triangle| triangle.normal.z > 0.0)
        && sees_front(DVec3::NEG_Z).is_some_and(|(drop, _)| drop + 2.0 * grid.cell >= scene.limits.headroom)
        && [DVec3::X, DVec3::Y, DVec3::NEG_X, DVec3::NEG_Y].into_iter().filter_map(sees_front).count() >= 2
}
