//! GeoJSON: polygons as regions, with lines laid over them as strips.

mod crs;
mod tags;

use std::collections::BTreeSet;

use glam::DVec2;
use ordered_float::OrderedFloat;
use serde::Deserialize;
use serde_json::{Map, Value};

use self::tags::Grade;
use super::selection::not_found;
use super::{Import, UNNAMED, extent, rectangle, strip};
use crate::formats::GeoProjection;
use crate::formats::error::{Result, malformed};
use crate::formats::projection::{is_on_the_globe, unwrap_longitude};
use crate::formats::terrain_file::{Document, Polygon, parse_json};

/// The keys used by OpenStreetMap and its exports. They name a feature's terrain if the options choose no
/// property and the feature has no `terrain` property.
const OSM_KEYS: [&str; 11] = [
    "building", "highway", "railway", "waterway", "barrier", "natural", "landuse", "leisure", "amenity",
    "fclass", "class",
];
/// The default width of a line, in metres: about one lane of a road.
const USUAL_LINE_WIDTH: f64 = 4.0;

/// A collection, a feature or a geometry.
#[derive(Deserialize)]
#[serde(expecting = "a GeoJSON object")]
struct Object {
    #[serde(rename = "type")]
    kind: String,
    features: Option<Vec<Object>>,
    geometry: Option<Box<Object>>,
    geometries: Option<Vec<Object>>,
    coordinates: Option<Value>,
    #[serde(default)]
    properties: Value,
    crs: Option<Value>,
}

struct Shape {
    terrain: Option<String>,
    /// Whether the feature has no `terrain` or chosen property, so that any name comes from [`OSM_KEYS`].
    uses_osm_keys: bool,
    /// An outline and its holes, or one line.
    rings: Vec<Vec<DVec2>>,
    line_width: Option<f64>,
    grade: Grade,
}

pub(super) fn read(import: &Import) -> Result<Document> {
    let options = import.options;
    let root: Object = parse_json(import.bytes)?;
    let features = root.features.as_deref().unwrap_or(std::slice::from_ref(&root));
    let mut shapes = Vec::new();
    for (index, feature) in features.iter().enumerate() {
        (feature.add_shapes(&feature.properties, import, &mut shapes))
            .map_err(|error| error.within(format!("feature {index}")))?;
    }
    if shapes.is_empty() {
        return Err(malformed("there is no ground: the file has no polygons or lines"));
    }
    if !options.properties.is_empty() && shapes.iter().all(|shape| shape.terrain.is_none()) {
        let keys = features.iter().filter_map(|feature| feature.properties.as_object()).flat_map(Map::keys);
        return Err(not_found("property", &options.properties[0], keys.collect::<BTreeSet<_>>()));
    }
    shapes.sort_by_cached_key(Shape::rank);
    if shapes.iter().any(|shape| shape.grade.is_tunnel && shape.grade.is_road) {
        import.warnings.add("the map has one level, so a road in a tunnel is joined to the ground above it");
    }

    let bounds = extent(shapes.iter().flat_map(|shape| shape.rings.iter().flatten().copied()));
    let is_planar =
        options.planar || root.crs.as_ref().is_some_and(|crs| crs::is_planar(crs, bounds, import.warnings));
    let origin = if is_planar { None } else { find_origin(&shapes)? };
    let projection = origin.map(GeoProjection::around);
    let to_map = |point| projection.map_or(point, |projection| projection.to_metres(point));
    let to_file = |point| projection.map_or(point, |projection| projection.to_degrees(point));
    let polygon = |shape: Shape| {
        let terrain = shape.terrain.as_deref().unwrap_or(UNNAMED);
        match shape.line_width {
            Some(width) => {
                let outline = strip(shape.rings[0].iter().copied().map(to_map), width)?;
                Some(Polygon::new(terrain, [outline.into_iter().map(to_file)]))
            }
            None => Some(Polygon::new(terrain, shape.rings)),
        }
    };
    let surface = shapes.split_off(shapes.partition_point(|shape| shape.grade.is_buried()));
    let mut regions: Vec<_> = shapes.into_iter().filter_map(polygon).collect();
    let buried = regions.len();
    regions.extend(surface.into_iter().filter_map(polygon));
    if let Some(terrain) = &options.background {
        let unbroken = |point: DVec2| origin.map_or(point, |origin| unwrap_longitude(origin, point));
        let [low, high] = extent(regions.iter().flat_map(Polygon::points).map(|point| unbroken(point.xy)));
        regions.insert(buried, Polygon::new(terrain, [rectangle(low, high)]));
    }
    Ok(Document { geographic_origin: origin.map(Into::into), regions: Some(regions), ..Document::default() })
}

impl Shape {
    /// Higher ranks lie on top, and equal ones keep the file's order.
    ///
    /// Whatever is underground lies lowest. An unnamed shape, such as a border or a bus route, must not hide a
    /// named one. Next, lines lie on top of polygons, and bridges on top of other lines. OpenStreetMap data has
    /// no meaningful order, so there a smaller shape lies on top of a larger one, such as a house on its estate.
    fn rank(&self) -> impl Ord + use<> {
        let [low, high] = extent(self.rings[0].iter().copied());
        let size = if self.uses_osm_keys { (high - low).element_product() } else { 0.0 };
        let line_layer = self.line_width.map(|_| self.grade.layer);
        (!self.grade.is_buried(), self.terrain.is_some(), line_layer, OrderedFloat(-size))
    }
}

impl Object {
    fn add_shapes(&self, properties: &Value, import: &Import, shapes: &mut Vec<Shape>) -> Result<()> {
        let stated = import.properties.name(&["terrain"], |key| properties.get(key));
        let uses_osm_keys = stated.is_none();
        let terrain = stated.or_else(|| import.properties.name(&OSM_KEYS, |key| properties.get(key)));
        let grade = Grade::of(properties, OSM_KEYS.iter().any(|key| properties.get(key).is_some()));
        let coordinates = self.coordinates.as_ref().unwrap_or(&Value::Null);
        let parts = match self.kind.as_str() {
            "Polygon" | "LineString" => std::slice::from_ref(coordinates),
            "MultiPolygon" | "MultiLineString" => list(coordinates)?,
            "Point" | "MultiPoint" => &[],
            "Feature" | "GeometryCollection" => {
                let mut within = self.geometry.as_deref().into_iter().chain(self.geometries.iter().flatten());
                return within.try_for_each(|geometry| geometry.add_shapes(properties, import, shapes));
            }
            "FeatureCollection" => return Err(malformed("a FeatureCollection needs a list of \"features\"")),
            other => return Err(malformed(format!("\"{other}\" is not a type of GeoJSON geometry"))),
        };
        for part in parts {
            let terrain = terrain.clone();
            if self.kind.ends_with("LineString") {
                let line = Some(positions(part)?).filter(|line| line.len() >= 2);
                shapes.extend(line.map(|line| Shape {
                    terrain,
                    uses_osm_keys,
                    rings: vec![line],
                    line_width: Some(line_width(&properties["width"], import)),
                    grade,
                }));
                continue;
            }
            let mut rings = list(part)?.iter().map(ring).collect::<Result<Vec<_>>>()?;
            // Simplified data has rings that have shrunk to nothing.
            if rings.first().is_some_and(|outline| outline.len() >= 3) {
                rings.retain(|ring| ring.len() >= 3);
                shapes.push(Shape { terrain, uses_osm_keys, rings, line_width: None, grade });
            }
        }
        Ok(())
    }
}

fn line_width(stated: &Value, import: &Import) -> f64 {
    let usual = import.options.line_width.unwrap_or(USUAL_LINE_WIDTH);
    let own = tags::metres(stated).filter(|width| width.is_normal() && *width > 0.0);
    // Exports fill a missing width with nothing or with zero.
    if own.is_none() && !stated.is_null() && stated != "" && stated.as_f64() != Some(0.0) {
        import
            .warnings
            .add(format!("the width {:.40} is not a length, so {usual} is used", stated.to_string()));
    }
    own.unwrap_or(usual)
}

fn list(value: &Value) -> Result<&[Value]> {
    let wrong = || malformed(format!("its coordinates have {value} where a list belongs"));
    value.as_array().map(Vec::as_slice).ok_or_else(wrong)
}

/// Reads a list of GeoJSON positions, and ignores their elevations.
fn positions(value: &Value) -> Result<Vec<DVec2>> {
    let position = |value: &Value| match (value[0].as_f64(), value[1].as_f64()) {
        (Some(x), Some(y)) => Ok(DVec2::new(x, y)),
        _ => Err(malformed(format!("{:.60} is not a position of two numbers", value.to_string()))),
    };
    list(value)?.iter().map(position).collect()
}

fn ring(value: &Value) -> Result<Vec<DVec2>> {
    let mut points = positions(value)?;
    if points.first() == points.last() {
        points.pop();
    }
    Ok(points)
}

/// The middle of the shapes, or `None` if their coordinates are far too large to be degrees.
fn find_origin(shapes: &[Shape]) -> Result<Option<DVec2>> {
    let points = || shapes.iter().flat_map(|shape| shape.rings.iter().flatten().copied());
    if points().any(|point| point.abs().max_element() > 360.0) {
        return Ok(None);
    }
    if let Some(point) = points().find(|&point| !is_on_the_globe(point)) {
        return Err(malformed(format!(
            "{point} is not a longitude and then a latitude; if the coordinates are lengths, use the planar option"
        )));
    }
    let [low, high] = extent(points());
    // Ground that lies across the antimeridian is narrower when counted from 0 to 360.
    let [east_low, east_high] = extent(points().map(|point| point.with_x(point.x.rem_euclid(360.0))));
    let is_across = east_high.x - east_low.x < (high.x - low.x) / 2.0;
    Ok(Some(if is_across { east_low.midpoint(east_high) } else { low.midpoint(high) }))
}
