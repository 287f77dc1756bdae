//! What an agent can walk on, step over and pass under.

use std::f64::consts::FRAC_PI_4;

use glam::DVec3;
use serde::{Deserialize, Serialize};

use crate::subdivision::{LevelInfo, LevelReport};
use crate::terrain::TerrainError;
use crate::terrain::box_tree::Bounds;
use crate::terrain::ground::ZoneContext;
use crate::terrain::region::sides;
use crate::terrain::soup::Soup;
use crate::terrain::tolerance::Tolerance;

const STEP_HEIGHT: f64 = 0.4;
const HEADROOM: f64 = 1.8;
/// The width of an agent's foot, in metres. A narrower gap is stepped over, and a shallower tread cannot be
/// stood on.
const FOOT: f64 = 0.1;
/// A level with a shorter diagonal than this is assumed not to be in metres, and the defaults shrink.
const SMALLEST_LEVEL: f64 = 4.0;
/// The defaults grow for a level with a longer diagonal than this, if it also has no short edges.
const LARGEST_LEVEL: f64 = 400.0;
/// An edge up to this long shows that a large level is in metres after all.
const LONGEST_DETAIL: f64 = 10.0;
/// Lets a ramp that is modelled at just the slope limit be walked, in spite of rounding. In radians.
const SLOPE_ALLOWANCE: f64 = 1e-4;
/// The least weld distance, as a multiple of the rounding error. Heights take several steps of arithmetic to
/// compute, so their errors add up.
const LEAST_WELD: f64 = 64.0;
/// The headroom exceeds the step height by at least this, so that walls block even with a headroom of 0.
const HEADROOM_OVER_STEP_WELDS: f64 = 4.0;
/// The half-width of a thin wall's slit, as a share of the level's diagonal. See [`Limits::slit`].
const SLIT_PER_DIAGONAL: f64 = 4e-6;
/// The cap on that half-width, as a share of the foot width.
const SLIT_PER_FOOT: f64 = 0.01;

/// How to find the walkable ground in a level's meshes, which have walls, props and overlapping pieces.
///
/// There are two methods. The exact rules follow every triangle, while voxels ignore details that are smaller
/// than an agent's foot. By default the exact rules are tried first, and voxels take over if the result has a
/// [flaw](crate::FlawKind). [`Geometry::level_report`](crate::Geometry::level_report) says which method was
/// used.
///
/// The default distances are in metres. They grow for a level that is plainly in smaller units, being over
/// 400 across with no edge under 10, and shrink for one that is under 4 across.
///
/// ```
/// use bevy_weighted_path::LevelRules;
///
/// let rules = LevelRules::default().with_step_height(0.25).with_steep_terrain("cliff");
/// assert_eq!(rules.step_height(), Some(0.25));
/// ```
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct LevelRules {
    step_height: Option<f64>,
    headroom: Option<f64>,
    slope_limit: Option<f64>,
    steep_terrain: Option<String>,
    pub(super) method: Method,
}

/// How the ground is found.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(super) enum Method {
    Automatic,
    Exact,
    /// Voxels, with this cell size.
    Voxels(f64),
}

impl Default for LevelRules {
    fn default() -> Self {
        Self {
            step_height: None,
            headroom: None,
            slope_limit: Some(FRAC_PI_4),
            steep_terrain: None,
            method: Method::Automatic,
        }
    }
}

impl LevelRules {
    /// Sets the greatest difference in height at which pieces of ground join. The default is 0.4.
    #[must_use]
    pub fn with_step_height(self, height: f64) -> Self {
        Self { step_height: Some(height), ..self }
    }

    /// Sets the clear height that ground needs above it. The default is 1.8. Walls block even at 0.
    #[must_use]
    pub fn with_headroom(self, height: f64) -> Self {
        Self { headroom: Some(height), ..self }
    }

    /// Sets the steepest walkable slope, in radians. The default is 45°.
    ///
    /// With `None`, a surface that stands upright or overhangs anywhere, such as a planet, is walkable all over.
    #[must_use]
    pub fn with_slope_limit(self, radians: impl Into<Option<f64>>) -> Self {
        Self { slope_limit: radians.into(), ..self }
    }

    /// Gives faces beyond the slope limit this terrain, instead of leaving them out.
    #[must_use]
    pub fn with_steep_terrain(self, terrain: impl Into<String>) -> Self {
        Self { steep_terrain: Some(terrain.into()), ..self }
    }

    /// Always finds the ground with voxels of this cell size. A third of an agent's radius is a good choice.
    #[must_use]
    pub fn with_voxels(self, cell_size: f64) -> Self {
        Self { method: Method::Voxels(cell_size), ..self }
    }

    /// Always finds the ground by the exact rules, whatever flaws it has and however long that takes.
    #[must_use]
    pub fn with_exact(self) -> Self {
        Self { method: Method::Exact, ..self }
    }

    /// The cell size, if [voxels](Self::with_voxels) were asked for.
    pub fn voxels(&self) -> Option<f64> {
        if let Method::Voxels(cell_size) = self.method { Some(cell_size) } else { None }
    }

    /// Whether the [exact rules](Self::with_exact) were asked for.
    pub fn is_exact(&self) -> bool {
        self.method == Method::Exact
    }

    /// The step height, if it was set.
    pub fn step_height(&self) -> Option<f64> {
        self.step_height
    }

    /// The headroom, if it was set.
    pub fn headroom(&self) -> Option<f64> {
        self.headroom
    }

    /// The slope limit in radians, unless it is off.
    pub fn slope_limit(&self) -> Option<f64> {
        self.slope_limit
    }

    /// The terrain of steep faces, if they have one.
    pub fn steep_terrain(&self) -> Option<&str> {
        self.steep_terrain.as_deref()
    }

    /// These rules for a level that is `scale` times the size.
    #[cfg(feature = "bevy")]
    pub(crate) fn scaled(self, scale: f64) -> Self {
        let [step_height, headroom] = [self.step_height, self.headroom].map(|it| it.map(|it| it * scale));
        let method = self.voxels().map_or(self.method, |cell_size| Method::Voxels(cell_size * scale));
        Self { step_height, headroom, method, ..self }
    }

    /// Adopts the voxel size that `other` asks for, if any, unless these rules already choose a method.
    #[cfg(feature = "bevy")]
    pub(crate) fn or_method_of(self, other: &Self) -> Self {
        other.voxels().filter(|_| self.method == Method::Automatic).into_iter().fold(self, Self::with_voxels)
    }

    /// The width of an agent's foot.
    pub(in crate::terrain) fn foot(&self, metre: f64) -> f64 {
        // The level's size, the step height and the headroom each suggest how long a metre is. Take the
        // median, so that one unusual setting has no effect.
        let mut units = [
            metre,
            self.step_height.map_or(metre, |step| step / STEP_HEIGHT),
            self.headroom.map_or(metre, |headroom| headroom / HEADROOM),
        ];
        units.sort_by(f64::total_cmp);
        FOOT * if units[1] > 0.0 { units[1] } else { metre }
    }

    pub(crate) fn headroom_or_default(&self, metre: f64) -> f64 {
        self.headroom.unwrap_or(HEADROOM * metre)
    }

    pub(in crate::terrain) fn validate(&self) -> Result<(), TerrainError> {
        if let Some(cell_size) = self.voxels().filter(|&size| !(size.is_finite() && size > 0.0)) {
            return Err(TerrainError::InvalidVoxelSize(cell_size));
        }
        let rules = [
            ("step height", self.step_height),
            ("headroom", self.headroom),
            ("slope limit", self.slope_limit),
        ];
        rules.into_iter().try_for_each(|(rule, value)| match value {
            Some(value) if !(value.is_finite() && value >= 0.0) => {
                Err(TerrainError::InvalidLevelRule { rule, value })
            }
            _ => Ok(()),
        })
    }
}

/// The rules for one level, with the defaults filled in and scaled to the level's units.
#[derive(Clone, Copy, Debug)]
pub(super) struct Limits {
    /// The step height, with an allowance for rounding.
    pub step: f64,
    /// Always a little over `step`, so that there are heights at which a wall is in the way.
    pub headroom: f64,
    /// The slope limit in radians, with an allowance for rounding. It is infinite if there is no limit.
    pub slope: f64,
    /// The width of an agent's foot, which is also the default cell size of voxels.
    pub foot: f64,
    pub weld: f64,
    pub rounding: f64,
    pub diagonal: f64,
}

/// How long a metre is, in a level of this diagonal and shortest edge.
pub(in crate::terrain) fn metre_of(diagonal: f64, shortest_edge: f64) -> f64 {
    (diagonal / LARGEST_LEVEL).min(shortest_edge / LONGEST_DETAIL).max(1.0).min(diagonal / SMALLEST_LEVEL)
}

impl Limits {
    pub fn new(rules: &LevelRules, soup: &Soup, tolerance: Tolerance, zone: Option<ZoneContext>) -> Self {
        let weld = tolerance.weld.max(LEAST_WELD * tolerance.rounding);
        let diagonal = Bounds::around(soup.corner_points()).size().length();
        let shortest_edge = || {
            (soup.triangles.iter())
                .map(|triangle| triangle.points(&soup.positions))
                .map(|corners| sides(&corners).map(|[a, b]| a.distance(b)).fold(f64::INFINITY, f64::min))
                .fold(f64::INFINITY, f64::min)
        };
        let metre = zone.map_or_else(|| metre_of(diagonal, shortest_edge()), |zone| zone.metre);
        let step = rules.step_height.unwrap_or(STEP_HEIGHT * metre) + weld;
        let headroom = (rules.headroom_or_default(metre) - weld).max(step + HEADROOM_OVER_STEP_WELDS * weld);
        let slope = rules.slope_limit.map_or(f64::INFINITY, |limit| limit + SLOPE_ALLOWANCE);
        let foot = rules.foot(metre);
        Self { step, headroom, slope, foot, weld, rounding: tolerance.rounding, diagonal }
    }

    /// Half the width of the slit that stands for a thin wall. It is a few times the default weld distance,
    /// so that the slit survives if the result is built again. It is capped so that it does not noticeably
    /// narrow the corridors of a large level.
    pub fn slit(&self) -> f64 {
        (SLIT_PER_DIAGONAL * self.diagonal).min(SLIT_PER_FOOT * self.foot)
    }

    pub fn info(&self, report: LevelReport) -> LevelInfo {
        LevelInfo { step_height: self.step, headroom: self.headroom, safe_weld: self.slit(), report }
    }

    /// Whether a face with this normal is within the slope limit, whichever way it is wound.
    pub fn is_gentle(&self, normal: DVec3) -> bool {
        normal.truncate().length().atan2(normal.z.abs()) <= self.slope
    }
}
