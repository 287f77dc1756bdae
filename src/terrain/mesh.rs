//! A triangle mesh as it was given, and its way to a clean soup.

use std::cmp::Ordering;

use glam::DVec3;

use super::box_tree::Bounds;
use super::builder::{Begun, PendingVoxels};
use super::error::{TerrainError, check_point};
use super::level::{Choice, Effort, ExactGround, Level, Stopped};
use super::names::TerrainNames;
use super::overlay::{Layer, Overlay, turn};
use super::region::sides;
use super::repair::{Repair, Repairs, mend, merge_equal_vertices};
use super::soup::{Soup, Triangle};
use super::tolerance::Tolerance;
use super::topology::orient_consistently;
use super::{Ground, edit, hills, level};
use crate::subdivision::{TerrainId, VertexId};

#[derive(Clone, Debug)]
pub(super) struct Mesh {
    pub vertices: Vec<DVec3>,
    pub triangles: Vec<[u32; 3]>,
    pub terrains: Vec<TerrainId>,
}

impl Mesh {
    /// Builds the mesh by the settings of `ground`, as far as it can be without voxels.
    pub fn begin(&self, ground: &Ground, mut names: TerrainNames) -> Result<Begun, TerrainError> {
        let soup = self.to_soup()?;
        let tolerance = Tolerance::of_mesh(&soup, ground.weld_distance);
        let mut repairs = Repairs::default();
        // A flat mesh takes its areas in the overlay that triangulates it.
        let areas = if is_flat(&soup, tolerance) { &[] } else { &ground.areas[..] };
        let painted = |geometry| {
            let geometry = edit::with_areas(geometry, areas, tolerance)?;
            Ok(Begun::Done(hills::simplified(geometry, ground.height_tolerance)))
        };
        let Some(rules) = ground.level_rules.as_ref().filter(|_| ground.has_height) else {
            let found = exact_ground(soup, ground, tolerance, Effort::Unlimited, &mut names, &mut repairs)?;
            return painted(found.soup.into_geometry(&names, ground.has_height, repairs)?);
        };
        let level = Level::new(soup, ground, rules, tolerance, &mut names)?;
        let choice = level.choose(&mut names, |effort, names| {
            repairs = Repairs::default();
            exact_ground(self.to_soup()?, ground, tolerance, effort, names, &mut repairs)
        })?;
        Ok(match choice {
            Choice::Exact(soup, level) => {
                painted(soup.into_geometry(&names, true, repairs)?.with_level(*level))?
            }
            Choice::Voxels(voxels) => Begun::InVoxels(Box::new(PendingVoxels { voxels, names, tolerance })),
        })
    }

    pub fn to_soup(&self) -> Result<Soup, TerrainError> {
        if self.terrains.len() != self.triangles.len() {
            return Err(TerrainError::TerrainCount {
                triangles: self.triangles.len(),
                names: self.terrains.len(),
            });
        }
        if self.triangles.is_empty() {
            return Err(TerrainError::Empty);
        }
        let count = self.vertices.len();
        let mut triangles = Vec::with_capacity(self.triangles.len());
        for (triangle, (corners, &terrain)) in self.triangles.iter().zip(&self.terrains).enumerate() {
            for &vertex in corners {
                let Some(&position) = self.vertices.get(vertex as usize) else {
                    return Err(TerrainError::MissingVertex { triangle, vertex, count });
                };
                check_point(position, || format!("vertex {vertex}, of triangle {triangle},"))?;
            }
            let corners = corners.map(|vertex| VertexId::new(vertex as usize));
            triangles.push(Triangle { corners, terrain, source: triangle as u32 });
        }
        Ok(Soup { positions: self.vertices.clone(), triangles })
    }
}

fn is_flat(soup: &Soup, tolerance: Tolerance) -> bool {
    Bounds::around(soup.corner_points()).size().z <= tolerance.weld
}

/// The mesh repaired, with the exact level rules applied if it has any. If it is flat, its areas are cut in too.
fn exact_ground(
    mut soup: Soup,
    ground: &Ground,
    tolerance: Tolerance,
    effort: Effort,
    names: &mut TerrainNames,
    repairs: &mut Repairs,
) -> Result<ExactGround, Stopped> {
    let bounds = Bounds::around(soup.corner_points());
    let is_flat = is_flat(&soup, tolerance);
    if is_flat {
        soup.positions.iter_mut().for_each(|position| position.z = 0.0);
    }
    merge_equal_vertices(&mut soup, repairs);
    if !is_flat && ground.level_rules.as_ref().is_some_and(|rules| rules.slope_limit().is_some()) {
        level::set_solids_apart(&mut soup, tolerance.weld);
    }
    let priority = |triangle: &Triangle| ground.priority(triangle);
    let mut merge = |kept: &mut Triangle, copy: Triangle| match priority(&copy).cmp(&priority(kept)) {
        Ordering::Less => {}
        Ordering::Equal => kept.terrain = names.tie(kept.terrain, copy.terrain),
        Ordering::Greater => *kept = copy,
    };
    mend(&mut soup, tolerance, &mut merge, repairs);

    if !is_flat {
        let components = orient_consistently(&mut soup.triangles, repairs);
        if let Some(rules) = &ground.level_rules {
            return level::walkable_ground(soup, &components, ground, rules, tolerance, effort, names);
        }
        if let Some(face) = components.iter().find_map(|component| component.twist) {
            return Err(TerrainError::OneSided { triangle: soup.triangles[face].source as usize }.into());
        }
        return Ok(ExactGround::plain(soup));
    }
    let height = bounds.centre().z;
    let reaches = |[low, high]: [f64; 2]| (low - tolerance.weld..=high + tolerance.weld).contains(&height);
    let areas = &Vec::from_iter(
        ground.areas.iter().filter(|area| !ground.has_height || reaches(area.heights)).cloned(),
    );
    // The mesh is already welded, and without areas nothing else may move its vertices.
    let tolerance = if areas.is_empty() { tolerance.at_most(0.0) } else { tolerance.sparing(areas) };
    let mut overlay = flat_overlay(soup, priority, repairs);
    overlay.add_areas(areas, names);
    let mut soup = overlay.resolve(tolerance, names)?;
    soup.positions.iter_mut().for_each(|position| position.z = height);
    Ok(ExactGround::without_steps(soup, effort))
}

fn flat_overlay(soup: Soup, priority: impl Fn(&Triangle) -> i32, repairs: &mut Repairs) -> Overlay {
    let Soup { positions, mut triangles } = soup;
    let mut clockwise = 0;
    for triangle in &mut triangles {
        if turn(triangle.points(&positions)) < 0.0 {
            triangle.flip();
            clockwise += 1;
        }
    }
    // A mesh that is clockwise throughout has no fault.
    repairs.count(Repair::Winding, clockwise.min(triangles.len() - clockwise));

    let mut overlay = Overlay::with_points(positions);
    for triangle in &triangles {
        let layer = Layer::ground(triangle.terrain).with_priority(priority(triangle));
        sides(&triangle.corners).for_each(|ends| overlay.add_side(ends, layer));
    }
    overlay
}
