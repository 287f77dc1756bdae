//! OpenStreetMap's tags for widths, tunnels and bridges.

use serde_json::Value;

use crate::formats::import::selection::number;

const FOOT: f64 = 0.3048;
const INCH: f64 = 0.0254;
const UNITS: [(&[&str], f64); 8] = [
    (&["", "m", "metre", "metres", "meter", "meters"], 1.0),
    (&["km"], 1000.0),
    (&["cm"], 0.01),
    (&["mm"], 0.001),
    (&["'", "′", "ft", "foot", "feet"], FOOT),
    (&["\"", "″", "in", "inch", "inches"], INCH),
    (&["yd"], 3.0 * FOOT),
    (&["mi"], 5280.0 * FOOT),
];

/// Where a feature lies among those that it crosses.
#[derive(Clone, Copy, Default)]
pub(super) struct Grade {
    /// Higher lines pass over lower ones.
    pub layer: i32,
    pub is_tunnel: bool,
    pub is_road: bool,
}

impl Grade {
    /// `is_osm` says whether a `layer` alone can be trusted to mean height, rather than a layer of a drawing.
    pub fn of(properties: &Value, is_osm: bool) -> Self {
        // A passage through a building is tagged as a tunnel, but is at ground level.
        let is_tunnel = is_set(&properties["tunnel"]) && properties["tunnel"] != "building_passage"
            || properties["location"] == "underground";
        let usual = if is_tunnel { -1 } else { is_set(&properties["bridge"]).into() };
        let stated = number(&properties["layer"]).map(|layer| layer as i32);
        let layer = stated.filter(|&layer| layer != 0 && (is_osm || usual != 0)).unwrap_or(usual);
        Self { layer, is_tunnel, is_road: is_set(&properties["highway"]) }
    }

    /// Whether everything on the surface covers the feature. A road's tunnel still passes through polygons,
    /// since the road would otherwise end at the hill or the river.
    pub fn is_buried(self) -> bool {
        self.is_tunnel && !self.is_road
    }
}

/// Shapefile exports write `T` and `F` for yes and no.
fn is_set(tag: &Value) -> bool {
    match tag {
        Value::Bool(is_set) => *is_set,
        Value::Number(number) => number.as_f64() != Some(0.0),
        Value::String(text) => {
            !matches!(text.trim().to_lowercase().as_str(), "" | "no" | "false" | "f" | "0")
        }
        _ => false,
    }
}

/// A length in metres, from a number or from text such as `30 m`, `2,5` or `10'6"`.
pub(super) fn metres(value: &Value) -> Option<f64> {
    if let Some(number) = number(value) {
        return Some(number);
    }
    let text = value.as_str()?.to_lowercase().replace(',', ".");
    let is_digit = |letter: char| letter.is_ascii_digit() || letter == '.';
    let (mut rest, mut terms) = (text.trim(), Vec::new());
    while !rest.is_empty() {
        let (amount, after) = rest.split_at(rest.find(|letter| !is_digit(letter)).unwrap_or(rest.len()));
        let (unit, after) = after.split_at(after.find(is_digit).unwrap_or(after.len()));
        let &(_, unit) = UNITS.iter().find(|(names, _)| names.contains(&unit.trim()))?;
        terms.push((amount.parse::<f64>().ok()?, unit));
        rest = after;
    }
    match terms[..] {
        [(amount, unit)] => Some(amount * unit),
        [(feet, FOOT), (inches, INCH)] => Some(feet * FOOT + inches * INCH),
        _ => None,
    }
}
