//! Information about the level geometry from which the ground was extracted.

use std::fmt;

use glam::DVec3;

/// The part of a [`Geometry`](super::Geometry) that only level geometry has. Every view of it shares this.
#[derive(Debug)]
pub(crate) struct LevelInfo {
    pub step_height: f64,
    pub headroom: f64,
    /// The largest weld distance that does not close the narrow gap left by a thin wall.
    #[cfg_attr(
        not(feature = "bevy"),
        expect(dead_code, reason = "only the plugin builds ground a second time")
    )]
    pub safe_weld: f64,
    pub report: LevelReport,
}

#[cfg(feature = "bevy")]
impl super::Geometry {
    /// Whether rebuilding this geometry from its faces, with this weld distance, gives the same ground.
    pub(crate) fn survives_weld(&self, distance: f64) -> bool {
        self.detail.is_none() && self.level.as_ref().is_none_or(|level| distance <= level.safe_weld)
    }

    /// A transformed copy of this geometry. `place` may only translate, rotate about z and scale uniformly by
    /// `scale`.
    pub(crate) fn placed(&self, place: impl Fn(DVec3) -> DVec3, scale: f64) -> Self {
        let level = self.level.as_ref().map(|level| {
            let LevelReport { cell_size, reason, left_out } = level.report.placed(&place);
            let [too_steep, too_low, too_small] =
                [left_out.too_steep, left_out.too_low, left_out.too_small].map(|area| area * scale * scale);
            let (cell_size, left_out) =
                (cell_size.map(|it| it * scale), LeftOut { too_steep, too_low, too_small });
            std::sync::Arc::new(LevelInfo {
                step_height: level.step_height * scale,
                headroom: level.headroom * scale,
                safe_weld: level.safe_weld * scale,
                report: LevelReport { cell_size, reason, left_out },
            })
        });
        let detail = self.detail.as_ref().map(|detail| std::sync::Arc::new(detail.placed(&place, scale)));
        Self {
            positions: self.positions.iter().copied().map(&place).collect(),
            level,
            detail,
            ..self.clone()
        }
    }
}

/// How the ground of a level was found, why that way, and how much was left out. It prints as one line.
///
/// ```
/// use bevy_weighted_path::{DVec3, FlawKind, Ground, LevelRules};
///
/// // Two planks with a centimetre between them.
/// let plank = |y| [(0.0, y), (4.0, y), (4.0, y + 1.0), (0.0, y + 1.0)].map(|(x, y)| DVec3::new(x, y, 0.0));
/// let triangles = vec![[0, 1, 2], [0, 2, 3], [4, 5, 6], [4, 6, 7]];
/// let planks = Ground::mesh([plank(0.0), plank(1.01)].concat(), triangles, ["wood"; 4]);
/// let geometry = planks.with_level_rules(LevelRules::default()).build()?;
///
/// let report = geometry.level_report().expect("it has level rules");
/// assert_eq!(report.cell_size(), Some(0.1));
/// assert_eq!(report.flaw().map(|flaw| flaw.kind()), Some(FlawKind::Gap));
/// # Ok::<(), bevy_weighted_path::TerrainError>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct LevelReport {
    pub(crate) cell_size: Option<f64>,
    pub(crate) reason: Reason,
    pub(crate) left_out: LeftOut,
}

/// Why the ground was found the way it was.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Reason {
    Requested,
    NoFlaw,
    Flaw(LevelFlaw),
    /// The exact rules were used in spite of a flaw. The text says what kept voxels from being used.
    FlawKept(LevelFlaw, &'static str),
}

/// The areas of the surfaces that are not ground, by cause.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct LeftOut {
    pub too_steep: f64,
    pub too_low: f64,
    pub too_small: f64,
}

#[cfg(any(feature = "bevy", test))]
impl LeftOut {
    pub fn plus(self, other: Self) -> Self {
        Self {
            too_steep: self.too_steep + other.too_steep,
            too_low: self.too_low + other.too_low,
            too_small: self.too_small + other.too_small,
        }
    }
}

/// A place in a level that the exact rules would get wrong, or take too long over.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct LevelFlaw {
    pub(crate) kind: FlawKind,
    pub(crate) place: DVec3,
}

/// What is at a [`LevelFlaw`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, serde::Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum FlawKind {
    /// A gap, a groove or a hole that is narrower than a foot.
    Gap,
    /// A steep strip that is lower than a step, such as a chamfer.
    SteepStrip,
    /// A ledge that is too shallow to stand on, between two steps.
    ShallowTread,
    /// Triangles that overlap too often, as in foliage.
    DenseDetail,
}

impl LevelFlaw {
    /// What is there.
    pub fn kind(&self) -> FlawKind {
        self.kind
    }

    /// Where it is: with z up, or in the world if the report came from the plugin.
    pub fn place(&self) -> DVec3 {
        self.place
    }

    #[cfg(feature = "bevy")]
    pub(crate) fn placed(self, place: impl Fn(DVec3) -> DVec3) -> Self {
        Self { place: place(self.place), ..self }
    }
}

impl LevelReport {
    /// The width of the voxels that found the ground, or `None` if the exact rules did.
    pub fn cell_size(&self) -> Option<f64> {
        self.cell_size
    }

    /// The first flaw that was found. Flaws are not looked for if the rules already choose between the exact
    /// method and voxels.
    pub fn flaw(&self) -> Option<LevelFlaw> {
        match self.reason {
            Reason::Flaw(flaw) | Reason::FlawKept(flaw, _) => Some(flaw),
            Reason::Requested | Reason::NoFlaw => None,
        }
    }

    /// The area of the faces that are over the slope limit. Walls, of 80° or more, are not counted.
    pub fn area_too_steep(&self) -> f64 {
        self.left_out.too_steep
    }

    /// The area, seen from above, of the ground that has too little headroom, as under a table or a crate.
    pub fn area_too_low(&self) -> f64 {
        self.left_out.too_low
    }

    /// The area, seen from above, of the islands that are too small to stand on.
    pub fn area_too_small(&self) -> f64 {
        self.left_out.too_small
    }

    /// This report with its flaw's place in other coordinates.
    #[cfg(feature = "bevy")]
    pub(crate) fn placed(mut self, place: impl Fn(DVec3) -> DVec3) -> Self {
        if let Reason::Flaw(flaw) | Reason::FlawKept(flaw, _) = &mut self.reason {
            *flaw = flaw.placed(place);
        }
        self
    }
}

impl fmt::Display for LevelFlaw {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let what = match self.kind {
            FlawKind::Gap => "a gap narrower than a foot",
            FlawKind::SteepStrip => "a steep strip lower than a step",
            FlawKind::ShallowTread => "a tread too shallow for a foot",
            FlawKind::DenseDetail => "detail too dense for the exact rules",
        };
        let [x, y, z] = self.place.to_array().map(|value| (value * 1e3).round() / 1e3 + 0.0);
        write!(out, "{what} at ({x}, {y}, {z})")
    }
}

impl fmt::Display for LevelReport {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.cell_size {
            Some(cell) => write!(out, "found with voxels of {}", cell as f32)?,
            None => write!(out, "found by the exact rules")?,
        }
        match self.reason {
            Reason::Requested => write!(out, ", as asked")?,
            Reason::NoFlaw => write!(out, ", which met no flaw")?,
            Reason::Flaw(flaw) => write!(out, ", because of {flaw}")?,
            Reason::FlawKept(flaw, cause) => write!(out, ", in spite of {flaw}, because {cause}")?,
        }
        let LeftOut { too_steep, too_low, too_small } = self.left_out;
        let [steep, low, small] = [too_steep, too_low, too_small].map(|area| area + 0.0);
        write!(out, "; area left out: {steep:.2} too steep, {low:.2} too low, {small:.2} too small")
    }
}
