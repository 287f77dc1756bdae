//! How the terrains of a Tiled map are named.

use serde_json::json;

use crate::support::*;
use crate::tiled_layout::{SQUARES, tmx};

pub fn layer(attributes: &str, ids: [u32; 4]) -> String {
    let data = ids.map(|id| id.to_string()).join(",");
    format!(r#"<layer {attributes} width="2" height="2"><data encoding="csv">{data}</data></layer>"#)
}

pub fn map(layout: &str, tiles: &str, layers: &str) -> Sample {
    Sample::new("map.tmx", tmx(layout, &format!(r#"<tileset firstgid="1">{tiles}</tileset>{layers}"#)))
}

pub fn tile(id: u8, class: &str, [name, value]: [&str; 2]) -> String {
    format!(
        r#"<tile id="{id}" type="{class}"><properties><property name="{name}" value="{value}"/></properties></tile>"#
    )
}

#[test]
fn a_property_comes_before_a_class_and_each_cost_has_a_name() {
    let tiles = [
        tile(0, "deco", ["Terrain", "sel &amp; écume"]),
        tile(1, "mud", ["cost", "6"]),
        tile(2, "mud", ["cost", "blocked"]),
        tile(3, "", ["cost", "2.5"]),
    ];
    let map = map(SQUARES, &tiles.concat(), &layer("", [1, 2, 3, 4]));
    assert_areas(&map.build(), &["sel & écume", "mud", "mud blocked", "cost 2.5"].map(|name| (name, 100.0)));
    let costs = [("cost 2.5", Some(2.5)), ("mud", Some(6.0)), ("mud blocked", None)];
    assert_eq!(Vec::from_iter(map.file().costs().iter()), costs);
    self::map(SQUARES, &tile(0, "", ["cost", "dear"]), &layer("", [1; 4]))
        .assert_warns("tile 0: the cost \"dear\"");
}

#[test]
fn a_plain_tile_takes_its_layers_class_or_name_and_later_layers_cover_earlier() {
    let walls =
        format!(r#"<group name="Solid" class="wall">{}</group>"#, layer(r#"visible="0""#, [0, 1, 0, 0]));
    let map = map(SQUARES, "", &(layer(r#"name="Floor""#, [1, 1, 1, 0]) + &walls));
    assert_areas(&map.build(), &[("Floor", 200.0), ("wall", 100.0)]);
    assert_areas(&map.with(|options| options.skip.push("Solid".into())).build(), &[("Floor", 300.0)]);
    let filled = map.with(|options| options.background = Some("void".into()));
    assert_terrains(&filled.build(), &[([15.0, 5.0], "void"), ([15.0, 15.0], "wall")]);
}

fn wang(id: &str) -> String {
    let colours = r#"<wangcolor name="grass"/><wangcolor name="water"/>"#;
    format!(
        r#"<wangsets><wangset name="Set">{colours}<wangtile tileid="0" wangid="{id}"/></wangset></wangsets>"#
    )
}

#[test]
fn a_wang_corner_has_a_quarter_of_its_tile_and_follows_its_flips() {
    let (across, down, diagonal) = (1 << 31, 1 << 30, 1 << 29);
    let water_top_right = wang("0,2,0,1,0,1,0,1");
    let diamonds = r#"orientation="isometric" tilewidth="20" tileheight="10""#;
    for (layout, flips, water) in [
        (SQUARES, 0, [7.5, 17.5]),
        (SQUARES, across, [2.5, 17.5]),
        (SQUARES, down, [7.5, 12.5]),
        (SQUARES, diagonal, [2.5, 12.5]),
        // A quarter turn clockwise.
        (SQUARES, diagonal | across, [7.5, 12.5]),
        (diamonds, 0, [25.0, 15.0]),
        (diamonds, across, [15.0, 15.0]),
        (diamonds, down, [25.0, 15.0]),
    ] {
        let geometry = map(layout, &water_top_right, &layer("", [1 | flips, 0, 0, 0])).build();
        assert_areas(&geometry, &[("grass", 75.0), ("water", 25.0)]);
        assert_terrains(&geometry, &[(water, "water")]);
    }
}

#[test]
fn wang_edges_make_a_band_and_what_has_no_colour_shows_the_layer_below() {
    let layers = layer(r#"name="Below""#, [2, 0, 0, 0]) + &layer(r#"name="Canals""#, [1, 0, 1, 0]);
    let geometry = map(SQUARES, &wang("2,0,0,0,2,0,0,0"), &layers).build();
    assert_areas(&geometry, &[("water", 100.0), ("Below", 50.0), ("Canals", 50.0)]);
    assert_terrains(&geometry, &[([5.0, 19.0], "water"), ([1.0, 15.0], "Below")]);
}

#[test]
fn the_terrains_of_older_versions_are_read() {
    let ids = layer("", [1, 0, 0, 0]);
    let expected = areas(&map(SQUARES, &wang("0,2,0,1,0,1,0,1"), &ids).build());
    let terrain_types = r#"<terraintypes><terrain name="grass"/><terrain name="water"/></terraintypes>
        <tile id="0" terrain="0,1,0,0"/>"#;
    let old_json = json!({"orientation": "orthogonal", "width": 2, "height": 2, "tilewidth": 10, "tileheight": 10,
        "layers": [{"width": 2, "height": 2, "data": [1, 0, 0, 0], "properties": {"music": "calm"}}],
        "tilesets": [{"firstgid": 1, "terrains": [{"name": "grass"}, {"name": "water"}],
            "tiles": {"0": {"terrain": [0, 1, 0, 0]}}}]});
    for older in [
        map(SQUARES, terrain_types, &ids),
        map(SQUARES, &wang("0x10101020").replace("wangcolor", "wangcornercolor"), &ids),
        Sample::new("map.tmj", old_json.to_string()),
    ] {
        assert_eq!(areas(&older.build()), expected);
        assert_terrains(&older.build(), &[([7.5, 17.5], "water")]);
    }
}

/// Gives a property to the outermost element of some XML.
pub fn with_property(xml: &str, [name, value]: [&str; 2]) -> String {
    xml.replacen('>', &format!(r#"><properties><property name="{name}" value="{value}"/></properties>"#), 1)
}

#[test]
fn one_tiles_cost_is_not_that_of_the_rest_of_its_class() {
    for (written, name, cost) in [(" Blocked", "grass blocked", None), ("5", "grass 5", Some(5.0))] {
        let tiles = tile(0, "grass", ["cost", written]) + &tile(1, "grass", ["note", ""]);
        for ids in [[1, 2, 2, 2], [2, 2, 2, 1]] {
            let map = map(SQUARES, &tiles, &layer("", ids));
            assert_areas(&map.build(), &[("grass", 300.0), (name, 100.0)]);
            assert_eq!(Vec::from_iter(map.file().costs().iter()), [(name, cost)]);
            map.assert_warns(name);
        }
    }
}

#[test]
fn a_tiles_cost_holds_for_an_object_of_its_class() {
    let pond = r#"<objectgroup><object type="mud" width="5" height="5"/></objectgroup>"#;
    let map = map(SQUARES, &tile(0, "mud", ["cost", "6"]), &(layer("", [2, 2, 2, 1]) + pond));
    assert_areas(&map.build(), &[("ground", 275.0), ("mud", 125.0)]);
    assert_eq!(map.file().costs().cost("mud"), Some(6.0));
}

#[test]
fn a_layers_cost_holds_for_all_in_it_that_has_none() {
    let tiles = tile(1, "stone", ["note", ""]) + &tile(2, "gate", ["cost", "2"]) + &wang("0,2,0,2,0,2,0,2");
    let store = r#"<objectgroup class="store"><object type="crate" x="10" y="10" width="5" height="5"/></objectgroup>"#;
    let group = format!(r#"<group name="Keep">{}{store}</group>"#, layer("", [1, 2, 3, 0]));
    let map = map(SQUARES, &tiles, &(layer("", [0, 0, 0, 2]) + &with_property(&group, ["cost", "BLOCKED"])));
    let (geometry, file) = (map.build(), map.file());
    let places = [[5.0, 15.0], [15.0, 15.0], [5.0, 5.0], [12.0, 8.0], [18.0, 2.0]];
    let costs = file.costs().clone().with_fallback(1.0);
    assert_eq!(
        places.map(|place| costs.cost(ground_at(&geometry, place).unwrap().0)),
        [None, None, Some(2.0), None, Some(1.0)]
    );
}

#[test]
fn an_items_price_is_no_cost() {
    for price in ["10 gold", "0", "-5"] {
        let potion =
            with_property(r#"<object id="4" type="Potion" width="5" height="5"></object>"#, ["cost", price]);
        let shop = map(SQUARES, "", &format!("{}<objectgroup>{potion}</objectgroup>", layer("", [1; 4])));
        assert_eq!(shop.file().costs().iter().count(), 0);
        shop.assert_warns("object 4: the cost");
    }
    let free = map(SQUARES, &tile(0, "ice", ["cost", "0"]), &layer("", [1; 4]));
    assert_eq!(free.file().costs().cost("ice"), Some(0.0));
    map(SQUARES, "", &with_property(&layer("", [1; 4]), ["cost", "dear"]))
        .assert_refused("the cost \"dear\"");
}

#[test]
fn a_property_that_nothing_has_is_named() {
    let map = map(SQUARES, &tile(0, "", ["kind", "ice"]), &layer("", [1; 4]));
    map.with(|options| options.properties = vec!["kind".into()]).assert_no_warnings();
    map.with(|options| options.properties = vec!["kind".into(), "knid".into()]).assert_warns("\"knid\"");
}

#[test]
fn windows_1252_has_its_own_letters() {
    let text = tmx(SQUARES, &layer(r#"name="NAME""#, [1; 4])).replace("UTF-8", "Windows-1252");
    let (before, after) = text.split_once("NAME").unwrap();
    let map = Sample::new(
        "map.tmx",
        [before.as_bytes(), b"\x80 c\x9cur d\x92\xe9t\xe9 \x9f", after.as_bytes()].concat(),
    );
    assert_areas(&map.build(), &[("€ cœur d’été Ÿ", 400.0)]);
}

#[test]
fn an_error_quotes_nothing_of_a_file_that_the_map_refers_to() {
    for reference in [
        r#"<tileset firstgid="1" source="other"/>"#,
        r#"<objectgroup><object template="other"/></objectgroup>"#,
    ] {
        for contents in ["secret=1", r#""secret""#, "<secret/>", r#"<a x="secret"/>"#, "<a></secret>"] {
            let map = Sample::new("map.tmx", tmx(SQUARES, reference)).beside("other", contents);
            map.assert_refused("other: it cannot be read as a Tiled");
            assert!(!format!("{:?}", map.import()).contains("secret"), "{contents}");
        }
    }
    let map = Sample::new("map.tmx", tmx(SQUARES, r#"<tileset firstgid="1" source="other"/>"#));
    map.beside("other", "<tileset>\n<tile id=\"x\"/>").assert_refused("see its line 2");
}
