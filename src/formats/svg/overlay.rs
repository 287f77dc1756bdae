//! What is drawn over the ground: ranges, contour lines and paths.

use std::fmt::{self, Formatter};

use glam::{DVec2, DVec3};

use super::Svg;
use super::page::{Page, Pixel};
use crate::query::{CostField, MovementRange};

const PATH_COLOUR: &str = "#d6202b";
const RANGE_COLOUR: &str = "#1746c8";
const CONTOUR_COLOUR: &str = "#1c2433";
/// The least distance between labels, in pixels.
const LABEL_ROOM: f64 = 36.0;

#[derive(Clone, Debug, Default)]
pub(super) struct Overlay {
    /// The rings of each polygon.
    ranges: Vec<Vec<Vec<DVec3>>>,
    /// Each contour's cost, and its polylines.
    contours: Vec<(f64, Vec<Vec<DVec3>>)>,
    paths: Vec<Vec<DVec3>>,
}

impl Svg<'_> {
    /// Draws a path, from a hollow dot to a full one.
    #[must_use]
    pub fn with_path(mut self, points: &[DVec3]) -> Self {
        self.overlay.paths.push(points.to_vec());
        self
    }

    /// Tints a range.
    #[must_use]
    pub fn with_range(mut self, range: &MovementRange) -> Self {
        self.overlay.ranges.extend(rings_of(range));
        self
    }

    /// Draws and labels the line along which a field has `cost`, if there is one.
    #[must_use]
    pub fn with_contour(mut self, field: &CostField, cost: f64) -> Self {
        // Keep only the parts of the range's outline that are at this cost. The rest follows walls.
        let is_on_front = |point| {
            field.rough_cost(point).is_some_and(|here| here > cost * (1.0 - 2.0 * MovementRange::TOLERANCE))
        };
        let mut lines = Vec::new();
        for mut ring in field.range(cost).iter().flat_map(rings_of).flatten() {
            ring.push(ring[0]);
            let runs = ring.chunk_by(|&a, &b| [a, a.midpoint(b), b].into_iter().all(is_on_front));
            lines.extend(runs.filter(|run| run.len() > 1).map(<[_]>::to_vec));
        }
        self.overlay.contours.push((cost, lines));
        self
    }
}

fn rings_of(range: &MovementRange) -> impl Iterator<Item = Vec<Vec<DVec3>>> {
    let polygons = range.polygons().iter();
    polygons
        .map(|polygon| [polygon.outline()].into_iter().chain(polygon.holes()).map(<[_]>::to_vec).collect())
}

impl Overlay {
    pub fn draw(&self, out: &mut Formatter, page: &Page) -> fmt::Result {
        for rings in &self.ranges {
            write!(out, r#"<path fill="{RANGE_COLOUR}" fill-opacity="0.3" fill-rule="evenodd" "#)?;
            write!(out, r#"stroke="{RANGE_COLOUR}" stroke-width="1.5" d=""#)?;
            rings.iter().try_for_each(|ring| write!(out, "M{}Z", page.list(ring)))?;
            writeln!(out, r#""/>"#)?;
        }
        for line in self.contours.iter().flat_map(|(_, lines)| lines) {
            writeln!(
                out,
                r#"<polyline fill="none" stroke="{CONTOUR_COLOUR}" points="{}"/>"#,
                page.list(line)
            )?;
        }
        self.draw_paths(out, page)?;
        self.label_contours(out, page)
    }

    fn label_contours(&self, out: &mut Formatter, page: &Page) -> fmt::Result {
        let mut taken = Vec::<DVec2>::new();
        for (cost, lines) in &self.contours {
            let longest = lines.iter().max_by_key(|line| line.len());
            let places = longest.into_iter().flat_map(|line| &line[line.len() / 2..]);
            let is_free = |place: &DVec2| taken.iter().all(|other| other.distance(*place) > LABEL_ROOM);
            let Some(DVec2 { x, y }) = places.map(|&point| page.place(point).0).find(is_free) else {
                continue;
            };
            taken.push(DVec2::new(x, y));
            write!(out, r#"<text x="{x}" y="{y}" dy="4" font-size="12" text-anchor="middle" "#)?;
            writeln!(out, r#"stroke="white" stroke-width="3" paint-order="stroke">{}</text>"#, *cost as f32)?;
        }
        Ok(())
    }

    fn draw_paths(&self, out: &mut Formatter, page: &Page) -> fmt::Result {
        // Many paths are drawn thinner, so that they do not hide the ground.
        let width = if self.paths.len() > 10 { 1.0 } else { 2.5 };
        writeln!(out, r#"<g fill="none" stroke="{PATH_COLOUR}" stroke-width="{width}">"#)?;
        for path in &self.paths {
            writeln!(out, r#"<polyline points="{}"/>"#, page.list(path))?;
            for (end, fill) in [(path.first(), "white"), (path.last(), PATH_COLOUR)] {
                if let Some(Pixel(DVec2 { x, y })) = end.map(|&end| page.place(end)) {
                    writeln!(out, r#"<circle cx="{x}" cy="{y}" r="{}" fill="{fill}"/>"#, 2.0 * width)?;
                }
            }
        }
        writeln!(out, "</g>")
    }
}
