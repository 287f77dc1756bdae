//! A polygon of one terrain.

use std::iter::once;

use glam::DVec2;

use super::box_tree::{Bounds, BoxTree};
use super::error::{TerrainError, check_point};
use super::stroke;

/// A polygon of one terrain: a piece of flat ground, or an area painted on ground.
///
/// An outline may wind either way, and may touch or cross itself: whatever it winds round is inside.
///
/// ```
/// use bevy_weighted_path::Region;
///
/// let moat = Region::new("water", [[0.0, 0.0], [9.0, 0.0], [9.0, 9.0], [0.0, 9.0]])
///     .with_hole([[2.0, 2.0], [7.0, 2.0], [7.0, 7.0], [2.0, 7.0]]);
/// let road = Region::line("road", [[-5.0, 4.5], [3.0, 4.5]], 1.5).with_priority(1);
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Region {
    pub(super) terrain: String,
    pub(super) outline: Vec<DVec2>,
    pub(super) holes: Vec<Vec<DVec2>>,
    pub(super) priority: i32,
    /// The lowest and highest ground that it paints; infinite unless set.
    pub(super) heights: [f64; 2],
    /// Whether, as an area of editable ground, it leaves dearer and blocked ground as it is.
    pub(super) only_raises_costs: bool,
    /// The point count and the width of an invalid [line](Self::line), kept so that building can report them.
    bad_line: Option<(usize, f64)>,
}

impl Region {
    /// A polygon with at least three points, and priority 0.
    pub fn new(terrain: impl Into<String>, outline: impl IntoIterator<Item = impl Into<DVec2>>) -> Self {
        let outline = outline.into_iter().map(Into::into).collect();
        let heights = [f64::NEG_INFINITY, f64::INFINITY];
        Self {
            terrain: terrain.into(),
            outline,
            holes: Vec::new(),
            priority: 0,
            heights,
            only_raises_costs: false,
            bad_line: None,
        }
    }

    #[cfg(feature = "bevy")]
    pub(crate) fn only_raising_costs(self) -> Self {
        Self { only_raises_costs: true, ..self }
    }

    /// A strip along at least two points, such as a road or a river.
    ///
    /// Its bends are round. Its ends are cut square at the first and last points, unless those are the same.
    pub fn line(
        terrain: impl Into<String>,
        points: impl IntoIterator<Item = impl Into<DVec2>>,
        width: f64,
    ) -> Self {
        let points: Vec<DVec2> = points.into_iter().map(Into::into).collect();
        if points.len() < 2 || !(width.is_finite() && width > 0.0) {
            return Self { bad_line: Some((points.len(), width)), ..Self::new(terrain, points) };
        }
        match points.iter().find(|point| check_point(point.extend(0.0), String::new).is_err()) {
            // Keep the invalid point as the outline, so that building reports the coordinate as it was given.
            Some(&bad) => Self::new(terrain, [bad; 3]),
            None => Self::new(terrain, stroke::outline(&points, width)),
        }
    }

    /// Leaves a polygon out of this region. Whatever lies below shows through.
    #[must_use]
    pub fn with_hole(mut self, outline: impl IntoIterator<Item = impl Into<DVec2>>) -> Self {
        self.holes.push(outline.into_iter().map(Into::into).collect());
        self
    }

    /// Where regions overlap, the higher priority wins. If they tie, a map takes the dearest.
    #[must_use]
    pub fn with_priority(mut self, priority: i32) -> Self {
        self.priority = priority;
        self
    }

    /// As an area, paints only the ground from height `low` to `high`: a bridge, say, and not the road below.
    ///
    /// Either may be infinite. Ground that was given in two coordinates is painted whatever the range.
    #[must_use]
    pub fn with_height_range(mut self, low: f64, high: f64) -> Self {
        self.heights = [low, high];
        self
    }

    /// The outline alone; for a line, that of its strip.
    pub(crate) fn into_outline(self) -> Vec<DVec2> {
        self.outline
    }

    /// The outline, then the holes.
    pub(super) fn rings(&self) -> impl Iterator<Item = &[DVec2]> {
        once(&self.outline).chain(&self.holes).map(Vec::as_slice)
    }

    /// This area transformed by `place`, after its height range is clamped to `span`. `place` must keep z up.
    #[cfg(feature = "bevy")]
    pub(crate) fn placed(&self, span: DVec2, place: impl Fn(glam::DVec3) -> glam::DVec3) -> Self {
        let ring = |ring: &Vec<DVec2>| ring.iter().map(|point| place(point.extend(0.0)).truncate()).collect();
        let heights = self.heights.map(|height| place(glam::DVec3::Z * height.clamp(span.x, span.y)).z);
        let heights = [heights[0].min(heights[1]), heights[0].max(heights[1])];
        Self {
            outline: ring(&self.outline),
            holes: self.holes.iter().map(ring).collect(),
            heights,
            ..self.clone()
        }
    }

    /// Widens the height range, for ground whose faces may be up to `error` above or below the real surface.
    pub(super) fn with_heights_widened(mut self, error: f64) -> Self {
        self.heights = [self.heights[0] - error, self.heights[1] + error];
        self
    }

    /// Checks the region. `kind` and `index` identify it in an error.
    pub(super) fn validate(&self, kind: &str, index: usize) -> Result<(), TerrainError> {
        let whole = || format!("{kind} {index} (\"{}\")", self.terrain);
        if let Some((count, width)) = self.bad_line {
            return Err(TerrainError::InvalidLine { place: whole(), count, width });
        }
        let [low, high] = self.heights;
        if low > high || low.is_nan() || high.is_nan() {
            return Err(TerrainError::InvalidHeightRange { place: whole(), low, high });
        }
        for (number, ring) in self.rings().enumerate() {
            let place = || match number.checked_sub(1) {
                None => format!("the outline of {}", whole()),
                Some(hole) => format!("hole {hole} of {}", whole()),
            };
            if ring.len() < 3 {
                return Err(TerrainError::TooFewPoints { place: place(), count: ring.len() });
            }
            ring.iter().try_for_each(|point| check_point(point.extend(0.0), place))?;
        }
        Ok(())
    }

    /// The outline's area over its perimeter: half the width of a thin strip.
    pub(super) fn half_width(&self) -> f64 {
        let origin = self.outline[0];
        let twice_area: f64 = sides(&self.outline).map(|[a, b]| (a - origin).perp_dot(b - origin)).sum();
        let perimeter: f64 = sides(&self.outline).map(|[a, b]| a.distance(b)).sum();
        twice_area.abs() / 2.0 / perimeter.max(f64::MIN_POSITIVE)
    }
}

/// Sorts regions spatially, so that processing thousands of them is cache-friendly.
pub(super) fn in_order_of_place(regions: &[Region]) -> Vec<&Region> {
    let place = |region: &Region| Bounds::around(region.outline.first().map(|corner| corner.extend(0.0)));
    let mut in_order = Vec::with_capacity(regions.len());
    BoxTree::new(regions.iter().map(|region| (place(region), region)))
        .search(|_| true, |region| in_order.push(region));
    in_order
}

/// The sides of a closed polygon, each as a corner and the next corner.
pub(super) fn sides<T: Copy>(ring: &[T]) -> impl Iterator<Item = [T; 2]> {
    ring.iter().zip(ring.iter().cycle().skip(1)).map(|(&from, &to)| [from, to])
}
