//! The walls that a Tiled map marks, and what may cover them.

use bevy_weighted_path::Geometry;
use serde_json::json;

use crate::support::*;
use crate::tiled_layout::{SQUARES, tmx};
use crate::tiled_names::{layer, map, tile, with_property};

const ACROSS: u32 = 1 << 31;
const DOWN: u32 = 1 << 30;
const DIAGONAL: u32 = 1 << 29;
/// A tile with a shape of 4 by 2 in its top left corner.
const CORNER: &str = r#"<tile id="0"><objectgroup><object width="4" height="2"/></objectgroup></tile>"#;

fn with_walls(sample: &Sample) -> Geometry {
    let sample = sample.with(|options| options.walls = true);
    assert_eq!(sample.file().costs().clone().with_fallback(1.0).cost("solid"), None);
    sample.build()
}

#[track_caller]
fn assert_wall(sample: &Sample, area: f64, inside: [f64; 2]) {
    let geometry = with_walls(sample);
    assert_near(areas(&geometry)["solid"], area, 1e-6);
    assert_terrains(&geometry, &[(inside, "solid")]);
}

fn sized(layout: &str, attributes: &str, tiles: &str, layers: &str) -> Sample {
    Sample::new(
        "map.tmx",
        tmx(layout, &format!(r#"<tileset firstgid="1" {attributes}>{tiles}</tileset>{layers}"#)),
    )
}

#[test]
fn a_collision_shape_is_flipped_with_its_tile() {
    for (flips, inside) in [
        (0, [3.0, 19.0]),
        (ACROSS, [7.0, 19.0]),
        (DOWN, [3.0, 11.0]),
        (DIAGONAL, [1.0, 17.0]),
        (DIAGONAL | ACROSS, [9.0, 17.0]),
        (DIAGONAL | DOWN, [1.0, 13.0]),
    ] {
        assert_wall(&map(SQUARES, CORNER, &layer("", [1 | flips, 2, 2, 2])), 8.0, inside);
    }
    let plain = map(SQUARES, CORNER, &layer("", [1, 2, 2, 2]));
    assert_areas(&plain.build(), &[("ground", 400.0)]);
    plain.assert_warns("--walls");
    plain.with(|options| options.walls = true).assert_no_warnings();
    plain.with(|options| options.walls = true).assert_survives_damage();
    let unused = map(SQUARES, CORNER, &layer("", [2; 4]));
    unused.assert_no_warnings();
    unused.with(|options| options.walls = true).assert_warns("nothing on the map is marked");
}

#[test]
fn a_shape_is_where_its_tiles_image_is_drawn() {
    let (tall, ids) = (r#"tilewidth="10" tileheight="16""#, layer("", [2, 2, 1, 2]));
    assert_wall(&sized(SQUARES, tall, CORNER, &ids), 8.0, [3.0, 15.0]);
    assert_wall(
        &sized(SQUARES, tall, CORNER, &layer("", [2, 2, 1 | DIAGONAL | ACROSS, 2])),
        8.0,
        [15.0, 7.0],
    );
    assert_wall(
        &sized(SQUARES, tall, &format!(r#"<tileoffset x="5" y="3"/>{CORNER}"#), &ids),
        8.0,
        [8.0, 12.0],
    );
    assert_wall(&sized(SQUARES, &format!(r#"{tall} tilerendersize="grid""#), CORNER, &ids), 5.0, [3.0, 9.5]);
    let own_image = CORNER.replace("<objectgroup>", r#"<image width="6" height="4"/><objectgroup>"#);
    assert_wall(&sized(SQUARES, tall, &own_image, &ids), 8.0, [3.0, 3.0]);

    let diamonds = r#"orientation="isometric" tilewidth="20" tileheight="10""#;
    let block = r#"<grid orientation="isometric" width="20" height="10"/>
        <tile id="0"><objectgroup><object width="10" height="5"/></objectgroup></tile>"#;
    let top = layer("", [1, 2, 2, 2]);
    assert_wall(&sized(diamonds, r#"tilewidth="20" tileheight="30""#, block, &top), 50.0, [26.0, 15.0]);
    let hexagons = r#"orientation="hexagonal" tilewidth="10" tileheight="10" hexsidelength="4""#;
    let spot = r#"<tile id="0"><objectgroup><object x="4" y="2" width="2" height="2"/></objectgroup></tile>"#;
    assert_wall(&map(hexagons, spot, &top), 4.0, [5.0, 14.0]);
    assert_wall(&map(hexagons, spot, &layer("", [1 | DIAGONAL | 1 << 28, 2, 2, 2])), 4.0, [5.0, 10.0]);
}

#[test]
fn a_tile_object_is_scaled_with_its_offset_and_its_shapes() {
    let tiles = format!(r#"<tileoffset x="1" y="2"/>{CORNER}"#);
    let object = |gid: u32| {
        format!(r#"<objectgroup><object gid="{gid}" y="20" width="30" height="20"/></objectgroup>"#)
    };
    let scaled = |gid| sized(SQUARES, r#"tilewidth="10" tileheight="10""#, &tiles, &object(gid));
    assert_bounds(&scaled(1).build(), [3.0, -4.0, 0.0], [33.0, 16.0, 0.0]);
    assert_wall(&scaled(1), 48.0, [14.0, 13.0]);
    assert_wall(&scaled(1 | ACROSS), 48.0, [22.0, 13.0]);
}

#[test]
fn a_property_marks_a_tile_a_layer_or_an_object() {
    let floor = layer("", [2; 4]);
    for [key, solid, open] in [
        ["collides", "true", "false"],
        ["Solid", "1", "0"],
        ["BLOCKED", "True", "False"],
        ["walkable", "false", "true"],
        ["passable", "no", "yes"],
    ] {
        // A later layer does not open the wall.
        let marked = |value| map(SQUARES, &tile(0, "", [key, value]), &(layer("", [1, 0, 0, 0]) + &floor));
        assert_wall(&marked(solid), 100.0, [5.0, 15.0]);
        marked(open).assert_no_warnings();
        let group = with_property(&format!("<group>{}</group>", layer("", [0, 2, 0, 0])), [key, solid]);
        assert_wall(&map(SQUARES, "", &(floor.clone() + &group)), 100.0, [15.0, 15.0]);
        let fence = with_property(r#"<object y="5"><polyline points="0,0 20,0"/></object>"#, [key, solid]);
        assert_wall(
            &map(SQUARES, "", &format!("{floor}<objectgroup>{fence}</objectgroup>")),
            20.0,
            [9.0, 15.0],
        );
    }
}

#[test]
fn json_gives_the_same_walls() {
    let text = json!({"orientation": "orthogonal", "width": 2, "height": 2, "tilewidth": 10, "tileheight": 10,
        "layers": [{"width": 2, "height": 2, "data": [1, 2, 3, 3]}],
        "tilesets": [{"firstgid": 1, "tiles": [
            {"id": 0, "objectgroup": {"objects": [{"width": 4, "height": 2}]}},
            {"id": 1, "objectgroup": {"objects": [{"width": 10, "height": 10}]}}]}]});
    for bytes in as_saved(&format!("{text:#}")) {
        assert_wall(&Sample::new("map.tmj", bytes), 108.0, [3.0, 19.0]);
    }
}

#[test]
fn a_trigger_or_a_decoration_leaves_the_wall_and_a_bridge_opens_it() {
    let under =
        |cover: &str| map(SQUARES, &tile(0, "moat", ["cost", "blocked"]), &(layer("", [1, 2, 1, 2]) + cover));
    let zones = under(r#"<objectgroup name="Zones"><object width="20" height="10"/></objectgroup>"#);
    assert_areas(&zones.build(), &[("moat", 200.0), ("Zones", 100.0), ("ground", 100.0)]);
    zones.assert_warns("\"Zones\" covers walls, which are kept");
    let decor = layer(r#"name="Decor""#, [2, 2, 0, 0]);
    assert_areas(&under(&decor).build(), &[("moat", 200.0), ("Decor", 100.0), ("ground", 100.0)]);

    let bridge = layer(r#"name="Bridge""#, [2, 0, 0, 0]);
    assert_areas(&under(&bridge).build(), &[("moat", 100.0), ("Bridge", 100.0), ("ground", 200.0)]);
    under(&bridge).assert_warns("\"Bridge\" covers walls, which opens them");
    let priced = under(&(with_property(&bridge, ["cost", "1"]) + &decor));
    assert_areas(&priced.build(), &[("moat", 100.0), ("Decor", 200.0), ("ground", 100.0)]);
    priced.assert_no_warnings();
}

#[test]
fn an_object_over_a_wall_of_its_own_layer_gets_a_warning() {
    let [wall, hall] = [("wall", 5), ("hall", 20)]
        .map(|(class, side)| format!(r#"<object type="{class}" width="{side}" height="{side}"/>"#));
    let in_order = |objects: String| map(SQUARES, "", &format!("<objectgroup>{objects}</objectgroup>"));
    in_order(format!("{wall}{hall}")).assert_warns("covers walls");
    in_order(format!("{hall}{wall}")).assert_no_warnings();
}
