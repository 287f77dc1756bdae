//! GeoJSON files.

use bevy_weighted_path::{CostTable, DVec2, FieldRequest, RouteRequest, WeightedMap};
use serde_json::{Value, json};

use crate::support::*;

fn square(low: f64, high: f64) -> Value {
    json!([[low, low], [high, low], [high, high], [low, high], [low, low]])
}

fn feature(properties: Value, kind: &str, coordinates: Value) -> Value {
    json!({"type": "Feature", "properties": properties, "geometry": {"type": kind, "coordinates": coordinates}})
}

fn collection(features: &[Value]) -> String {
    format!("{:#}", json!({"type": "FeatureCollection", "features": features}))
}

fn planar(features: &[Value]) -> Sample {
    Sample::new("town.geojson", collection(features)).with(|options| options.planar = true)
}

#[test]
fn holes_multipolygons_crossings_and_lines_are_ground() {
    let town = planar(&[
        feature(json!({"terrain": "road", "width": "2"}), "LineString", json!([[0, 1], [10, 1]])),
        feature(
            json!({"terrain": "park"}),
            "MultiPolygon",
            json!([[square(0., 10.), square(4., 6.)], [square(20., 21.)]]),
        ),
        feature(json!({"terrain": "bow"}), "Polygon", json!([[[30, 0], [32, 2], [32, 0], [30, 2], [30, 0]]])),
        feature(json!(null), "MultiLineString", json!([[[0, 30, 7], [5, 30, 9]]])),
        feature(json!({"terrain": "well"}), "Point", json!([1, 1])),
        json!({"type": "Feature", "geometry": null}),
    ]);
    assert_areas(&town.build(), &[("road", 20.0), ("park", 77.0), ("bow", 2.0), ("ground", 20.0)]);
    let filled =
        town.with(|options| (options.background, options.line_width) = (Some("field".into()), Some(2.0)));
    assert_near(areas(&filled.build())["field"], 32.0 * 31.0 - 109.0, 1e-9);
}

#[test]
fn a_chosen_property_keeps_the_files_order_and_survey_data_puts_small_on_large() {
    let town = planar(&[
        feature(json!({"building": "yes", "zone": 1}), "Polygon", json!([square(1., 2.)])),
        feature(json!({"landuse": "farm", "highway": "", "zone": 2}), "Polygon", json!([square(0., 4.)])),
        feature(json!({"name": "County"}), "Polygon", json!([square(0., 5.)])),
    ]);
    assert_areas(&town.build(), &[("building", 1.0), ("farm", 15.0), ("ground", 9.0)]);
    assert_areas(
        &town.with(|options| options.properties.push("zone".into())).build(),
        &[("2", 16.0), ("ground", 9.0)],
    );
    town.with(|options| options.properties.push("zona".into())).assert_refused("landuse, name, zone");
}

/// At 60° north on WGS 84, a degree is 55,800 m going east and 111,412 m going north.
#[test]
fn degrees_become_metres_even_across_the_antimeridian() {
    for [west, east] in [[24.99, 25.01], [179.99, -179.99]] {
        let ring = json!([[[west, 59.99], [east, 59.99], [east, 60.01], [west, 60.01]]]);
        let field = Sample::new("field.json", json!({"type": "Polygon", "coordinates": ring}).to_string());
        assert_near(areas(&field.build())["ground"], 0.02 * 55_800.0 * 0.02 * 111_412.0, 1e-5);
        let projection = field.file().projection().unwrap();
        let corner = DVec2::new(east, 60.01);
        assert!(projection.to_metres(corner).abs_diff_eq(DVec2::new(557.8, 1114.2), 0.1));
        assert!(projection.to_degrees(projection.to_metres(corner)).abs_diff_eq(corner, 1e-12));
    }
}

#[test]
fn what_touches_in_degrees_touches_in_metres() {
    let block = |terrain: &str, [west, south, east, north]: [f64; 4]| {
        let ring = json!([[[west, south], [east, south], [east, north], [west, north]]]);
        feature(json!({"terrain": terrain}), "Polygon", ring)
    };
    let parts = |sample: Sample| {
        WeightedMap::new(sample.build(), &CostTable::new().blocked("wall").with_fallback(1.0))
            .unwrap()
            .part_count()
    };
    let with_field =
        |other| Sample::new("field.geojson", collection(&[block("field", [25.0, 60.0, 25.1, 60.05]), other]));
    assert_eq!(parts(with_field(block("jetty", [25.04, 59.99, 25.05, 60.0]))), 1);
    assert_eq!(parts(with_field(block("wall", [25.04, 60.0, 25.05, 60.05]))), 2);
    let walled = with_field(block("wall", [25.04, 59.99, 25.05, 60.06]));
    assert_eq!(parts(walled.with(|options| options.background = Some("moor".into()))), 2);
}

#[test]
fn a_line_in_degrees_has_its_width_in_metres() {
    let text =
        collection(&[feature(json!({"highway": "track"}), "LineString", json!([[25, 60], [25.01, 60]]))]);
    assert_near(areas(&Sample::new("road.geojson", text.clone()).build())["track"], 4.0 * 558.0, 1e-5);
    assert_same_as_saved("road.geojson", &text);
    Sample::new("road.geojson", text).assert_survives_damage();
}

#[test]
fn coordinates_that_cannot_be_degrees_are_lengths_or_are_refused() {
    let field =
        |ring| Sample::new("field.geojson", collection(&[feature(json!({}), "Polygon", json!([ring]))]));
    assert_areas(&field(square(500_000.0, 500_010.0)).build(), &[("ground", 100.0)]);
    field(square(35.0, 139.0)).assert_refused("not a longitude and then a latitude");
    field(json!([[1, 2], [3, "4"], [5, 6]])).assert_refused("feature 0: [3,\"4\"] is not a position");
    planar(&[feature(json!({}), "Polygone", json!([]))]).assert_refused("\"Polygone\"");
    planar(&[]).assert_refused("no polygons or lines");
}

#[test]
fn a_field_agrees_with_a_route_beside_a_lane_that_spans_continents() {
    let rings = json!([
        [[4, 47], [8.02, 47], [7.02, 47.02], [9, 47.02], [8, 47]],
        [[8.005, 7.4005], [8.01, 47.005], [81.0, 47.01], [8.005, 47.01], [80.05, 47.005]]
    ]);
    let lane = json!([[5, 47], [8.01, 41e-30], [8, 47.02], [8, 7.811], [9.03, 47.01]]);
    let features =
        [feature(json!({"landuse": "farm"}), "Polygon", rings), feature(json!({}), "LineString", lane)];
    let sample = Sample::new("vast.geojson", collection(&features))
        .with(|options| (options.background, options.line_width) = (Some("void".into()), Some(2.0)));
    let costs = CostTable::new().blocked("farm").with("ground", 3.0).with("void", 1.0);
    let map = WeightedMap::new(sample.build(), &costs).unwrap();
    let from = DVec2::new(-4_091_437.387_328_031, -2_246_969.629_848_686_5);
    let to = DVec2::new(-2_636_023.523_612_669_7, 3_032_493.513_726_599_5);
    let by_field = map.field(&FieldRequest::to_goals([to])).unwrap().cost(from).unwrap();
    assert_near(by_field, map.route(&RouteRequest::new(from, to)).unwrap().cost(), 1e-8);
}

#[test]
fn any_geographic_crs_is_in_degrees() {
    let field = |crs: Value, low: f64, high: f64| {
        let text = json!({"type": "Polygon", "crs": {"properties": crs}, "coordinates": [square(low, high)]});
        Sample::new("field.geojson", text.to_string())
    };
    let expected = field(json!({}), 35.0, 35.01).file();
    for name in
        ["urn:ogc:def:crs:EPSG::6668", "EPSG:4301", "http://www.opengis.net/def/crs/EPSG/0/9057", "WGS 84"]
    {
        assert_eq!(field(json!({"name": name}), 35.0, 35.01).file(), expected, "{name}");
    }
    field(json!({"name": "EPSG:6668"}), 35.0, 35.01).assert_no_warnings();
    field(json!({"name": "EPSG:9057"}), 35.0, 35.01).assert_warns("taken as degrees");
    for (crs, low) in [
        (json!({"name": "EPSG:3857"}), 35.0),
        (json!({"code": 27700}), 35.0),
        (json!({"name": "local"}), 0.0),
    ] {
        assert_areas(&field(crs.clone(), low, low + 10.0).build(), &[("ground", 100.0)]);
        field(crs, low, low + 10.0).assert_warns("taken as lengths");
    }
}

#[test]
fn a_tunnel_passes_under_a_road_and_a_bridge_over_a_stream() {
    let crossing = |road: Value, stream: Value| {
        planar(&[
            feature(road, "LineString", json!([[0, 0], [100, 10]])),
            feature(stream, "LineString", json!([[50, -5], [50, 15]])),
            feature(json!({"landuse": "farm"}), "Polygon", json!([[[40, 10], [60, 10], [60, 20], [40, 20]]])),
        ])
    };
    let road = json!({"highway": "lane"});
    for (road, stream, expected) in [
        (road.clone(), json!({"waterway": "stream", "tunnel": "no"}), ["stream", "stream"]),
        (road.clone(), json!({"waterway": "stream", "tunnel": "culvert"}), ["lane", "farm"]),
        (road.clone(), json!({"fclass": "stream", "tunnel": "T"}), ["lane", "farm"]),
        (road.clone(), json!({"waterway": "stream", "layer": "-1"}), ["lane", "stream"]),
        (json!({"highway": "lane", "bridge": "yes"}), json!({"waterway": "stream"}), ["lane", "stream"]),
        (road.clone(), json!({"highway": "motorway", "tunnel": true}), ["lane", "motorway"]),
    ] {
        assert_terrains(
            &crossing(road, stream).build(),
            &[([50.0, 5.0], expected[0]), ([50.0, 12.0], expected[1])],
        );
    }
    crossing(road.clone(), json!({"highway": "motorway", "tunnel": "yes"})).assert_warns("tunnel");
    let culvert = crossing(road, json!({"waterway": "stream", "tunnel": "yes"}));
    assert_terrains(
        &culvert.with(|options| options.background = Some("moor".into())).build(),
        &[([50.0, -3.0], "moor")],
    );
}

#[test]
fn a_width_may_have_a_unit() {
    let road =
        |width: &str| planar(&[feature(json!({"width": width}), "LineString", json!([[0, 0], [1, 0]]))]);
    for (text, metres) in
        [("30 m", 30.0), ("2,5m", 2.5), ("10 FT", 3.048), ("10'6\"", 3.2004), ("0.1 km", 100.0), ("", 4.0)]
    {
        assert_areas(&road(text).build(), &[("ground", metres)]);
        road(text).assert_no_warnings();
    }
    for text in ["narrow", "3-5", "3 m 4"] {
        road(text).assert_warns("is not a length, so 4 is used");
    }
}
