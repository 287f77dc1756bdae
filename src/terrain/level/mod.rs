//! Finds the walkable ground in a level's meshes, by the exact rules here or with [`voxels`].
//!
//! The exact rules project the level onto one 2D overlay, the *plan*. It holds the outline of every piece of
//! ground, and of the obstacles over each piece. These outlines cut the plan into triangular *cells*, each
//! with a stack of *floors*. Floors are joined across the sides of the cells, so no two meshes are ever
//! stitched together in 3D.
//!
//! The cells are then discarded. Only the *feature edges* are kept, where a floor ends, bends, steps or
//! changes terrain. The planar *facets* between those edges are triangulated again.

mod adjacency;
mod budget;
mod chains;
mod choice;
mod facets;
mod feature_edges;
mod flaws;
mod floors;
mod heightfield;
mod plan;
mod planes;
mod polygon;
mod probes;
mod risers;
mod roles;
mod rules;
mod scene;
mod shells;
mod solids;
mod voxels;

use glam::DVec2;

use self::budget::Budget;
pub(super) use self::budget::{Effort, Stopped};
pub(super) use self::choice::{Choice, ExactGround, Level};
use self::flaws::GroundEdge;
use self::floors::Floors;
use self::planes::Surfaces;
use self::roles::Role;
pub use self::rules::LevelRules;
use self::rules::Limits;
#[cfg(any(feature = "bevy", test))]
pub(super) use self::rules::metre_of;
use self::shells::Shells;
pub(super) use self::solids::set_solids_apart;
pub(super) use self::voxels::VoxelBuild;
use super::names::TerrainNames;
use super::soup::{Soup, Triangle};
use super::tolerance::Tolerance;
use super::topology::ConnectedComponent;
use super::{Ground, TerrainError};
use crate::subdivision::LeftOut;

/// Finds the walkable ground by the exact rules. `level` must be repaired, and each of its connected
/// components must have a consistent winding.
pub(super) fn walkable_ground(
    level: Soup,
    components: &[ConnectedComponent],
    ground: &Ground,
    rules: &LevelRules,
    tolerance: Tolerance,
    effort: Effort,
    names: &mut TerrainNames,
) -> Result<ExactGround, Stopped> {
    if level.triangles.is_empty() {
        return Err(TerrainError::Empty.into());
    }
    let limits = Limits::new(rules, &level, tolerance, ground.zone);
    if components.len() == 1 && heightfield::is_plain_heightfield(&level, limits) {
        return Ok(ExactGround::without_steps(level, effort));
    }
    let steep_terrain = rules.steep_terrain().map(|name| names.named(name));
    let shells = Shells::new(&level, components, limits, Budget::new(effort, &level, limits));
    let roles = roles::assign(&shells, components, ground, steep_terrain);
    shells.budget.check()?;
    if roles.iter().all(|&role| role == Role::Obstacle) {
        return Err(TerrainError::TooSteep.into());
    }
    let surfaces = Surfaces::new(&level, &roles, ground, limits);
    let plan = plan::draw(&shells, &surfaces)?;
    let mut floors =
        Floors::new(plan, &surfaces, limits, &shells.budget, names).map_err(|error| match error {
            TerrainError::Tangled { x, y } if effort == Effort::Limited => {
                Stopped::OverBudget(shells.top_at(DVec2::new(x, y)))
            }
            error => error.into(),
        })?;
    let is_too_steep = |&face: &usize| roles[face] == Role::Obstacle && shells.is_slope(face);
    let left_out = LeftOut {
        too_steep: (0..roles.len()).filter(is_too_steep).map(|face| shells.normal(face).length() / 2.0).sum(),
        too_low: floors.area_too_low,
        too_small: floors.drop_useless_parts(&shells),
    };

    shells.budget.check()?;
    let (nodes, features) =
        feature_edges::find(&floors, steep_terrain.map(|terrain| (terrain, &shells)), names);
    let features = chains::straighten(&features, &nodes, limits.weld);
    let edges =
        if effort == Effort::Limited { GroundEdge::all_of(&features, &nodes, limits) } else { Vec::new() };
    let mut soup = Soup { positions: nodes, triangles: Vec::new() };
    facets::fill(&mut soup, &features, &surfaces.planes)?;
    risers::add_risers_and_slits(&mut soup, &features, limits);

    let mut copies = vec![None; level.positions.len()];
    for (&triangle, _) in level.triangles.iter().zip(roles).filter(|&(_, role)| role == Role::AsItIs) {
        let corners = triangle.corners.map(|corner| {
            *copies[corner.index()].get_or_insert_with(|| soup.add_vertex(level.positions[corner.index()]))
        });
        soup.triangles.push(Triangle { corners, ..triangle });
    }
    Ok(ExactGround { soup, edges, left_out })
}
