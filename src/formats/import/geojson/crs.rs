//! Whether the `crs` of a file from before RFC 7946 means degrees or lengths.

use std::ops::RangeInclusive;

use glam::DVec2;
use serde_json::Value;

use crate::formats::import::Warnings;
use crate::formats::projection::is_on_the_globe;

/// The commonest EPSG codes for longitude and latitude.
const GEOGRAPHIC: [u32; 15] =
    [4167, 4258, 4267, 4269, 4283, 4326, 4490, 4612, 4617, 4674, 4979, 6318, 6668, 6706, 7844];
/// Blocks of EPSG and Esri codes that are projected systems.
const PROJECTED: [RangeInclusive<u32>; 6] =
    [2000..=3800, 3857..=3857, 20_100..=32_999, 53_000..=54_999, 102_000..=103_999, 900_913..=900_913];

/// Whether coordinates within the box from `low` to `high` are lengths.
///
/// There are hundreds of geographic systems, and more each year, so for most codes the coordinates decide.
/// Lengths small enough to pass for degrees belong to a local plan, which starts at or around its origin.
pub(super) fn is_planar(crs: &Value, [low, high]: [DVec2; 2], warnings: &Warnings) -> bool {
    let name = match (&crs["properties"]["name"], &crs["properties"]["code"]) {
        (Value::String(name), _) | (_, Value::String(name)) => name.trim().to_owned(),
        (_, Value::Number(code)) => code.to_string(),
        _ => return false,
    };
    let code = name.rsplit([':', '/', '#']).next().and_then(|code| code.parse::<u32>().ok());
    let is_ogc = ["CRS84", "CRS83", "CRS27", "CRS:84"].iter().any(|ogc| name.to_uppercase().contains(ogc));
    if is_ogc || code.is_some_and(|code| GEOGRAPHIC.contains(&code)) {
        return false;
    }
    if !is_on_the_globe(low) || !is_on_the_globe(high) {
        return true;
    }
    let is_projected = code.is_some_and(|code| PROJECTED.iter().any(|block| block.contains(&code)));
    let is_planar = is_projected || low.max_element() <= 1.0 && high.min_element() >= -1.0;
    warnings.add(if is_planar {
        format!("with the crs \"{name:.60}\", the coordinates are taken as lengths; if they are degrees, remove the crs")
    } else {
        format!("with the crs \"{name:.60}\", the coordinates are taken as degrees; if they are lengths, give --planar")
    });
    is_planar
}
