//! The description of a terrain, from which its geometry is built.

use std::ops::Range;

use glam::{DVec2, DVec3};

use super::box_tree::Bounds;
use super::builder::Begun;
use super::grid::Grid;
use super::mesh::Mesh;
use super::names::TerrainNames;
use super::overlay::Overlay;
use super::region::sides;
use super::repair::Repairs;
use super::soup::Triangle;
use super::tolerance::Tolerance;
use super::{GeometryBuilder, LevelRules, Region, TerrainError};
use crate::subdivision::{Geometry, LevelFlaw};

/// A mesh, a grid or polygons, with any areas painted on top. Nothing is checked until it is built.
///
/// ```
/// use bevy_weighted_path::{Ground, Region};
///
/// let field = Region::new("grass", [[0.0, 0.0], [10.0, 0.0], [10.0, 10.0], [0.0, 10.0]]);
/// let puddle = Region::new("mud", [[2.0, 2.0], [6.0, 2.0], [2.0, 5.0]]);
/// let geometry = Ground::regions([field]).with_area(puddle).build()?;
///
/// let muddy = geometry.faces().filter(|face| face.terrains().eq(["mud"]));
/// assert_eq!(muddy.map(|face| face.area()).sum::<f64>(), 6.0);
/// # Ok::<(), bevy_weighted_path::TerrainError>(())
/// ```
#[derive(Clone, Debug)]
pub struct Ground {
    base: Base,
    names: TerrainNames,
    pub(super) has_height: bool,
    pub(super) areas: Vec<Region>,
    pub(super) weld_distance: Option<f64>,
    pub(super) level_rules: Option<LevelRules>,
    pub(super) height_tolerance: f64,
    priorities: Option<Vec<i32>>,
    any_slope: Vec<Range<usize>>,
    /// A flaw that an earlier build of this level found. If it is set, the build skips the exact rules and
    /// goes straight to voxels.
    pub(super) known_flaw: Option<LevelFlaw>,
    pub(super) zone: Option<ZoneContext>,
}

/// What ground needs to know if it is only the part of a world that is near one zone.
#[derive(Clone, Copy, Debug)]
pub(super) struct ZoneContext {
    /// The space in which the result is used. Beyond it, triangles are missing and the result is wrong.
    pub column: Bounds,
    /// The length of a metre, as the whole world suggests it.
    pub metre: f64,
}

#[derive(Clone, Debug)]
enum Base {
    Mesh(Mesh),
    Grid(Grid),
    Regions(Vec<Region>),
}

impl Ground {
    /// A surface with z up, and a terrain name for each triangle. It is walkable as it is, at any slope,
    /// unless it is given [level rules](Self::with_level_rules).
    pub fn mesh(
        vertices: Vec<DVec3>,
        triangles: Vec<[u32; 3]>,
        terrain: impl IntoIterator<Item = impl AsRef<str>>,
    ) -> Self {
        let mut names = TerrainNames::default();
        let terrains =
            per_triangle(terrain, triangles.len()).map(|name| names.named(name.as_ref())).collect();
        Self { names, has_height: true, ..Self::new(Base::Mesh(Mesh { vertices, triangles, terrains })) }
    }

    /// A mesh in two coordinates, with a terrain name for each triangle.
    pub fn flat_mesh(
        vertices: Vec<DVec2>,
        triangles: Vec<[u32; 3]>,
        terrain: impl IntoIterator<Item = impl AsRef<str>>,
    ) -> Self {
        let vertices = vertices.into_iter().map(|vertex| vertex.extend(0.0)).collect();
        Self { has_height: false, ..Self::mesh(vertices, triangles, terrain) }
    }

    /// Square cells, one for each character. Row `i` covers y from `i` to `i + 1`, times `cell_size`.
    pub fn grid(
        legend: impl IntoIterator<Item = (char, impl Into<String>)>,
        rows: impl IntoIterator<Item = impl Into<String>>,
        cell_size: f64,
    ) -> Self {
        let legend = legend.into_iter().map(|(symbol, name)| (symbol, name.into())).collect();
        Self::new(Base::Grid(Grid { legend, rows: rows.into_iter().map(Into::into).collect(), cell_size }))
    }

    /// Flat polygons, which may touch and overlap.
    pub fn regions(regions: impl IntoIterator<Item = Region>) -> Self {
        Self::new(Base::Regions(regions.into_iter().collect()))
    }

    fn new(base: Base) -> Self {
        Self {
            base,
            names: TerrainNames::default(),
            has_height: false,
            areas: Vec::new(),
            weld_distance: None,
            level_rules: None,
            height_tolerance: 0.0,
            priorities: None,
            any_slope: Vec::new(),
            known_flaw: None,
            zone: None,
        }
    }

    /// Paints a polygon on the ground above and below it, within its height range. It adds no ground of its own.
    #[must_use]
    pub fn with_area(mut self, area: Region) -> Self {
        self.areas.push(area);
        self
    }

    /// Treats a mesh as a level: overlapping pieces are resolved, steps join, and walls and props block.
    ///
    /// Ground in two coordinates needs no rules, and is unchanged by them. A baked navmesh should be given none.
    #[must_use]
    pub fn with_level_rules(mut self, rules: LevelRules) -> Self {
        self.level_rules = Some(rules);
        self
    }

    /// Gives each triangle of a mesh a priority, in place of 0.
    ///
    /// Where flat ground overlaps, or a level's is within a step, the higher priority wins, then the higher surface.
    #[must_use]
    pub fn with_priorities(mut self, priorities: impl IntoIterator<Item = i32>) -> Self {
        self.priorities = Some(per_triangle(priorities, self.triangle_count()).collect());
        self
    }

    /// Exempts a range of a level's triangles from the slope limit. It may be called several times.
    #[must_use]
    pub fn with_any_slope(mut self, triangles: Range<usize>) -> Self {
        self.any_slope.push(triangles);
        self
    }

    pub(super) fn has_any_slope(&self, triangle: &Triangle) -> bool {
        self.any_slope.iter().any(|range| range.contains(&(triangle.source as usize)))
    }

    pub(super) fn without_voxels(self) -> Self {
        Self { level_rules: self.level_rules.map(LevelRules::with_exact), ..self }
    }

    pub(super) fn priority(&self, triangle: &Triangle) -> i32 {
        self.priorities.as_ref().map_or(0, |all| all[triangle.source as usize])
    }

    fn triangle_count(&self) -> usize {
        if let Base::Mesh(mesh) = &self.base { mesh.triangles.len() } else { 0 }
    }

    /// Sets the widest crack that is closed.
    ///
    /// The default is a millionth of the ground's diagonal, or a thousandth of its median edge if that is less.
    /// For a mesh far from the origin, it is at least the rounding of `f32` there.
    #[must_use]
    pub fn with_weld_distance(mut self, distance: f64) -> Self {
        self.weld_distance = Some(distance);
        self
    }

    /// Lets maps search a simpler surface, within `height` of the real one. On hills that is many times faster.
    ///
    /// Paths still lie on the real surface, and cost what they say. They may cost a little more than the least.
    /// The borders between terrains, the edges of the ground and steps all stay where they are. The default, 0,
    /// searches the real surface.
    #[must_use]
    pub fn with_height_tolerance(mut self, height: f64) -> Self {
        self.height_tolerance = height;
        self
    }

    /// Checks and repairs the ground, and cuts the areas into it.
    ///
    /// Flat ground is triangulated afresh, keeping only the vertices that shape a terrain's border.
    /// A level that needs voxels is built on all cores.
    ///
    /// # Errors
    /// If the input is malformed, or has a fault that cannot be repaired.
    pub fn build(&self) -> Result<Geometry, TerrainError> {
        match self.begin()? {
            Begun::Done(geometry) => Ok(geometry),
            Begun::InVoxels(mut pending) => pending.finish_on_all_cores(self),
        }
    }

    /// Does the same as [`build`](Self::build), a step at a time.
    pub fn into_builder(self) -> GeometryBuilder {
        GeometryBuilder::new(self)
    }

    /// Runs the whole build, unless the level needs voxels. In that case, returns the pending voxel build.
    pub(super) fn begin(&self) -> Result<Begun, TerrainError> {
        let weld = self.weld_distance;
        if let Some(distance) = weld.filter(|distance| !(distance.is_finite() && *distance >= 0.0)) {
            return Err(TerrainError::InvalidWeldDistance(distance));
        }
        if !(self.height_tolerance.is_finite() && self.height_tolerance >= 0.0) {
            return Err(TerrainError::InvalidHeightTolerance(self.height_tolerance));
        }
        validate(&self.areas, "area")?;
        self.level_rules.iter().try_for_each(LevelRules::validate)?;
        let triangles = self.triangle_count();
        if let Some(priorities) = self.priorities.as_ref().map(Vec::len).filter(|&count| count != triangles) {
            return Err(TerrainError::PriorityCount { triangles, priorities });
        }
        let mut names = self.names.clone();
        let (mut overlay, tolerance) = match &self.base {
            Base::Mesh(mesh) => return mesh.begin(self, names),
            Base::Grid(grid) => {
                let (overlay, bounds) = grid.trace(&mut names)?;
                (overlay, Tolerance::new(bounds, [grid.cell_size], weld))
            }
            Base::Regions(regions) => {
                validate(regions, "region")?;
                let mut overlay = Overlay::default();
                overlay.add_regions(regions, &mut names);
                let outlines = || regions.iter().flat_map(|region| sides(&region.outline));
                let bounds = Bounds::around(outlines().map(|[corner, _]| corner.extend(0.0)));
                let edges = outlines().map(|[from, to]| from.distance(to));
                (overlay, Tolerance::new(bounds, edges, weld).sparing(regions))
            }
        };
        overlay.add_areas(&self.areas, &mut names);
        let soup = overlay.resolve(tolerance.sparing(&self.areas), &mut names)?;
        soup.into_geometry(&names, self.has_height, Repairs::default()).map(Begun::Done)
    }
}

#[cfg(any(feature = "bevy", test))]
impl Ground {
    pub(super) fn names(&self) -> &TerrainNames {
        &self.names
    }

    /// The triangles of a mesh, checked but not repaired.
    pub(super) fn soup(&self) -> Result<super::soup::Soup, TerrainError> {
        if let Base::Mesh(mesh) = &self.base { mesh.to_soup() } else { Err(TerrainError::Empty) }
    }
}

/// Methods that the plugin uses to merge a level from a file with other ground.
#[cfg(feature = "bevy")]
impl Ground {
    pub(crate) fn with_known_flaw(self, known_flaw: Option<LevelFlaw>) -> Self {
        Self { known_flaw, ..self }
    }

    pub(crate) fn level_rules(&self) -> Option<&LevelRules> {
        self.level_rules.as_ref()
    }

    pub(crate) fn weld_distance(&self) -> Option<f64> {
        self.weld_distance
    }

    pub(crate) fn areas(&self) -> &[Region] {
        &self.areas
    }

    /// Each triangle's corners and terrain, if the ground is a mesh. Indices are not checked here, so the
    /// ground must already have been built without an error.
    pub(crate) fn mesh_triangles(&self) -> impl Iterator<Item = ([DVec3; 3], &str)> {
        let mesh = if let Base::Mesh(mesh) = &self.base { Some(mesh) } else { None };
        mesh.into_iter().flat_map(|mesh| {
            mesh.triangles.iter().zip(&mesh.terrains).map(|(corners, &terrain)| {
                (corners.map(|corner| mesh.vertices[corner as usize]), self.names.names(terrain)[0].as_str())
            })
        })
    }
}

/// Limits an iterator that may be endless, such as `repeat("grass")`, to one value per triangle. A bounded
/// iterator is left whole, so that surplus values can be reported as an error.
fn per_triangle<T>(values: impl IntoIterator<Item = T>, triangles: usize) -> impl Iterator<Item = T> {
    let values = values.into_iter();
    let limit = if values.size_hint().1.is_some() { usize::MAX } else { triangles };
    values.take(limit)
}

fn validate(polygons: &[Region], kind: &str) -> Result<(), TerrainError> {
    polygons.iter().enumerate().try_for_each(|(index, polygon)| polygon.validate(kind, index))
}
