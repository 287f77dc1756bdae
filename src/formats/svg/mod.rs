//! A picture of a terrain and paths over it.

mod overlay;
mod page;

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::{self, Display, Formatter};

use glam::{DVec2, DVec3};

use self::overlay::Overlay;
use self::page::{MARGIN, Page};
use super::palette::Colour;
use crate::subdivision::{CostTable, Geometry, VertexId};

const LEGEND_ROW: f64 = 24.0;
/// The width allowed for each letter of the legend, in pixels. It is generous, since the viewer chooses the
/// font.
const LETTER_WIDTH: f64 = 9.0;
/// The direction to the light that shades slopes. It is in the north-west, as is usual on relief maps.
const SUN: DVec3 = DVec3::new(-0.48, 0.64, 0.6);

/// An SVG picture of a terrain from above, with y up the page. [`Display`] writes it.
///
/// ```
/// use bevy_weighted_path::{CostTable, DVec3, Ground, Svg};
///
/// let geometry = Ground::grid([('.', "grass")], ["..", ".."], 1.0).build()?;
/// let costs = CostTable::new().with("grass", 1.5);
/// let picture = Svg::new(&geometry, &costs).with_path(&[DVec3::ZERO, DVec3::ONE]).to_string();
/// assert!(picture.contains("grass: 1.5"));
/// # Ok::<(), bevy_weighted_path::TerrainError>(())
/// ```
#[derive(Clone, Debug)]
pub struct Svg<'a> {
    geometry: &'a Geometry,
    costs: &'a CostTable,
    overlay: Overlay,
}

impl<'a> Svg<'a> {
    /// A picture with a colour for each terrain, and a legend of their costs.
    pub fn new(geometry: &'a Geometry, costs: &'a CostTable) -> Self {
        Self { geometry, costs, overlay: Overlay::default() }
    }

    /// The terrains that show, cheapest first.
    fn legend(&self, terrains: &[&'a str]) -> Vec<Key<'a>> {
        let mut names = Vec::from_iter(terrains.iter().copied().collect::<BTreeSet<_>>());
        let cost = |name| self.costs.cost(name).unwrap_or(f64::INFINITY);
        names.sort_by(|a, b| cost(a).total_cmp(&cost(b)));
        let mut taken = Vec::new();
        let key = |name| {
            let cost = self.costs.cost(name);
            let colour = Colour::choose(name, cost.is_none() && self.costs.covers(name), &taken);
            taken.push(colour);
            let price = match cost {
                Some(cost) => cost.to_string(),
                None if self.costs.covers(name) => "blocked".into(),
                None => "no cost".into(),
            };
            Key { name, label: format!("{name}: {price}"), colour }
        };
        names.into_iter().map(key).collect()
    }

    /// Draws each terrain as one SVG path, which keeps the file small and leaves no cracks between triangles.
    fn draw_flat(&self, out: &mut Formatter, page: &Page, terrains: &[&str], legend: &[Key]) -> fmt::Result {
        let Geometry { positions, corners, neighbours, .. } = self.geometry;
        let mut outlines = BTreeMap::<&str, BTreeSet<[VertexId; 2]>>::new();
        for ((corners, neighbours), &terrain) in corners.iter().zip(neighbours).zip(terrains) {
            for (side, neighbour) in neighbours.iter().enumerate() {
                if neighbour.is_none_or(|face| terrains[face.index()] != terrain) {
                    outlines.entry(terrain).or_default().insert([corners[side], corners[(side + 1) % 3]]);
                }
            }
        }
        for key in legend {
            write!(out, r#"<path fill="{0}" stroke="{0}" stroke-width="0.5" d=""#, key.colour)?;
            let mut edges = outlines.remove(key.name).unwrap_or_default();
            while let Some([start, mut at]) = edges.pop_first() {
                write!(out, "M{}", page.place(positions[start.index()]))?;
                while at != start
                    && let Some(&edge) = edges.range([at, VertexId::new(0)]..).next()
                {
                    write!(out, " {}", page.place(positions[at.index()]))?;
                    edges.remove(&edge);
                    at = edge[1];
                }
                write!(out, "Z")?;
            }
            writeln!(out, r#""/>"#)?;
        }
        Ok(())
    }

    /// Shades each triangle by its slope, and draws the higher over the lower.
    fn draw_relief(
        &self,
        out: &mut Formatter,
        page: &Page,
        terrains: &[&str],
        legend: &[Key],
    ) -> fmt::Result {
        let colours: BTreeMap<_, _> = legend.iter().map(|key| (key.name, key.colour)).collect();
        let mut faces: Vec<_> = self.geometry.faces().map(|face| face.corners()).zip(terrains).collect();
        let height = |corners: &[DVec3; 3]| corners.iter().map(|corner| corner.z).sum::<f64>();
        faces.sort_by(|a, b| height(&a.0).total_cmp(&height(&b.0)));
        for ([a, b, c], terrain) in faces {
            let normal = (b - a).cross(c - a).normalize_or_zero();
            let colour = colours[terrain].shaded(1.0 + 0.35 * (normal.dot(SUN) * normal.z.signum() - SUN.z));
            let [a, b, c] = [a, b, c].map(|corner| page.place(corner));
            writeln!(out, r#"<path fill="{colour}" stroke="{colour}" d="M{a} {b} {c}Z"/>"#)?;
        }
        Ok(())
    }
}

impl Display for Svg<'_> {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        let positions = &self.geometry.positions;
        let terrains: Vec<_> = self.geometry.faces().map(|face| face.dearest_terrain(self.costs)).collect();
        let legend = self.legend(&terrains);
        let page = Page::around(positions);

        let legend_left = page.size.x + 2.0 * MARGIN;
        let letters = legend.iter().map(|key| key.label.chars().count()).max().unwrap_or(0);
        let width = legend_left + LEGEND_ROW + LETTER_WIDTH * letters as f64 + MARGIN;
        let height = page.size.y.max(LEGEND_ROW * legend.len() as f64) + 2.0 * MARGIN;
        write!(out, r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" "#)?;
        write!(out, r#"viewBox="0 0 {width} {height}" "#)?;
        writeln!(out, r#"stroke-linejoin="round" font-family="sans-serif" font-size="14">"#)?;
        writeln!(out, r#"<rect width="{width}" height="{height}" fill="white"/>"#)?;

        if positions.windows(2).all(|pair| pair[0].z == pair[1].z) {
            self.draw_flat(out, &page, &terrains, &legend)?;
        } else {
            self.draw_relief(out, &page, &terrains, &legend)?;
        }
        self.overlay.draw(out, &page)?;
        for (row, key) in legend.iter().enumerate() {
            key.draw(out, DVec2::new(legend_left, MARGIN + LEGEND_ROW * row as f64))?;
        }
        writeln!(out, "</svg>")
    }
}

/// A line of the legend.
struct Key<'a> {
    name: &'a str,
    label: String,
    colour: Colour,
}

impl Key<'_> {
    fn draw(&self, out: &mut Formatter, DVec2 { x, y }: DVec2) -> fmt::Result {
        // XML has no way to write most control characters.
        let label = self
            .label
            .replace(|letter: char| letter.is_control() || matches!(letter, '\u{fffe}' | '\u{ffff}'), " ");
        let label = label.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
        write!(out, r#"<rect x="{x}" y="{y}" width="16" height="16" fill="{}"/>"#, self.colour)?;
        writeln!(out, r#"<text x="{}" y="{}">{label}</text>"#, x + LEGEND_ROW, y + 13.0)
    }
}
