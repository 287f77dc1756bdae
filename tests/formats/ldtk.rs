//! LDtk projects.

use serde_json::{Value, json};

use crate::support::*;

/// 20 by 20 pixels. Its upper layer has a wall at the top left; its lower one, value 2 across the top.
fn level(name: &str, [x, y, depth]: [i32; 3]) -> Value {
    let layer = |name: &str, values: [u8; 4]| {
        json!({"__identifier": name, "__type": "IntGrid", "__cWid": 2, "__cHei": 2, "__gridSize": 10,
            "layerDefUid": 7, "intGridCsv": values})
    };
    json!({"identifier": name, "worldX": x, "worldY": y, "worldDepth": depth, "pxWid": 20, "pxHei": 20,
        "layerInstances": [layer("Upper", [1, 0, 0, 0]), layer("Lower", [2, 2, 0, 0])]})
}

fn project(layout: &str, levels: &[Value]) -> Value {
    let values = json!([{"value": 2, "identifier": null}, {"value": 1, "identifier": "wall"}]);
    json!({"defs": {"layers": [{"uid": 7, "intGridValues": values}]}, "worldLayout": layout, "levels": levels})
}

fn sample(project: &Value) -> Sample {
    Sample::new("world.ldtk", project.to_string())
}

#[test]
fn levels_are_at_their_world_places_with_y_up_or_one_is_at_the_origin() {
    let project = project("Free", &[level("A", [0, 0, 0]), level("B", [20, -10, 0])]);
    let world = sample(&project);
    assert_areas(&world.build(), &[("ground", 400.0), ("wall", 200.0), ("Lower 2", 200.0)]);
    assert_terrains(
        &world.build(),
        &[([5.0, -5.0], "wall"), ([15.0, -5.0], "Lower 2"), ([25.0, 5.0], "wall")],
    );
    let alone = world.with(|options| options.level = Some("B".into())).build();
    assert_bounds(&alone, [0.0; 3], [20.0, 20.0, 0.0]);
    assert_terrains(&alone, &[([5.0, 15.0], "wall")]);
    assert_areas(
        &world.with(|options| options.skip.push("Lower".into())).build(),
        &[("ground", 600.0), ("wall", 200.0)],
    );
    world.with(|options| options.level = Some("C".into())).assert_refused("the file has: A, B");
    assert_same_as_saved("world.ldtk", &format!("{project:#}"));
    world.assert_survives_damage();
}

#[test]
fn linear_levels_go_end_to_end_and_may_be_in_files_of_their_own() {
    let mut levels = [level("A", [-1, -1, 0]), level("B", [-1, -1, 0])];
    let whole = sample(&project("LinearVertical", &levels));
    assert_bounds(&whole.build(), [0.0, -40.0, 0.0], [20.0, 0.0, 0.0]);
    assert_bounds(
        &sample(&project("LinearHorizontal", &levels)).build(),
        [0.0, -20.0, 0.0],
        [40.0, 0.0, 0.0],
    );

    let own_file = levels[1].to_string();
    (levels[1]["layerInstances"], levels[1]["externalRelPath"]) = (json!(null), json!("world/B.ldtkl"));
    let split = sample(&project("LinearVertical", &levels));
    split.assert_refused("world/B.ldtkl");
    assert_eq!(split.beside("world/B.ldtkl", own_file).file(), whole.file());
}

#[test]
fn each_depth_is_a_floor() {
    let world = sample(&project("GridVania", &[level("A", [0, 0, 0]), level("B", [10, 0, 1])]));
    assert_areas(&world.build(), &[("ground", 400.0), ("wall", 200.0), ("Lower 2", 200.0)]);
    assert_bounds(&world.build(), [0.0, -20.0, 0.0], [30.0, 0.0, 100.0]);
    assert_bounds(
        &world.with(|options| options.depth = Some(1)).build(),
        [10.0, -20.0, 0.0],
        [30.0, 0.0, 0.0],
    );
    world.with(|options| options.depth = Some(2)).assert_refused("the file has: 0, 1");
}

#[test]
fn the_first_of_several_worlds_is_read_unless_another_is_named() {
    let world =
        |name, x| json!({"identifier": name, "worldLayout": "Free", "levels": [level("A", [x, 0, 0])]});
    let mut project = project("Free", &[]);
    project["worlds"] = json!([world("Day", 0), world("Night", 50)]);
    assert_terrains(&sample(&project).build(), &[([5.0, -5.0], "wall"), ([55.0, -5.0], "")]);
    let night = sample(&project).with(|options| options.level = Some("Night".into()));
    assert_terrains(&night.build(), &[([5.0, -5.0], ""), ([55.0, -5.0], "wall")]);
}

#[test]
fn an_offset_layer_is_moved_and_cut_off_at_its_level() {
    let mut project = project("Free", &[level("A", [0, 0, 0])]);
    let upper = &mut project["levels"][0]["layerInstances"][0];
    (upper["__pxTotalOffsetX"], upper["__pxTotalOffsetY"]) = (json!(-4), json!(10));
    assert_areas(&sample(&project).build(), &[("ground", 140.0), ("wall", 60.0), ("Lower 2", 200.0)]);
    project["levels"][0]["layerInstances"][0]["__cWid"] = json!(3);
    sample(&project).assert_refused("level \"A\", layer \"Upper\": it is 3 by 2, but has 4 values");
}

#[test]
fn an_unknown_layout_or_kind_of_layer_is_refused() {
    sample(&project("Linear", &[level("A", [0, 0, 0])])).assert_refused("unknown variant `Linear`");
    let mut project = project("Free", &[level("A", [0, 0, 0])]);
    project["levels"][0]["layerInstances"][0]["__type"] = json!("INTGRID");
    sample(&project).assert_refused("unknown variant `INTGRID`");
    project["levels"][0]["layerInstances"][0]["__type"] = json!("Tiles");
    assert_areas(&sample(&project).build(), &[("ground", 200.0), ("Lower 2", 200.0)]);
}

#[test]
fn tagged_tiles_and_solid_entities_are_walls_if_asked() {
    let mut project = project("Free", &[level("A", [0, 0, 0])]);
    let tags = json!([{"enumValueId": "Solid", "tileIds": [4]}, {"enumValueId": "Grass", "tileIds": [5]}]);
    project["defs"]["tilesets"] = json!([{"uid": 9, "tileGridSize": 10, "enumTags": tags}]);
    let entity = |name: &str, x: i32, tags: Value, fields: Value| {
        json!({"__identifier": name, "__tags": tags, "__pivot": [0.5, 1], "px": [x, 20], "width": 2, "height": 3,
            "fieldInstances": fields})
    };
    let walkable = |value: bool| json!([{"__identifier": "Walkable", "__value": value}]);
    let layers = &mut project["levels"][0]["layerInstances"];
    layers[1]["__type"] = "Entities".into();
    layers[1]["entityInstances"] = json!([
        entity("Blocked", 1, json!([]), json!([])),
        entity("Crate", 3, json!(["collides"]), json!([])),
        entity("Door", 5, json!([]), walkable(false)),
        entity("Door", 7, json!(["solid"]), walkable(true)),
        entity("Coin", 9, json!([]), json!([])),
    ]);
    layers[0]["__tilesetDefUid"] = 9.into();
    layers[0]["autoLayerTiles"] = json!([{"px": [10, 0], "t": 4}, {"px": [10, 10], "t": 5}]);

    let world = sample(&project);
    assert_areas(&world.build(), &[("ground", 300.0), ("wall", 100.0)]);
    world.assert_warns("--walls");
    let walled = world.with(|options| options.walls = true);
    assert_areas(&walled.build(), &[("ground", 182.0), ("wall", 100.0), ("solid", 118.0)]);
    assert_terrains(
        &walled.build(),
        &[([15.0, -5.0], "solid"), ([5.5, -17.5], "solid"), ([7.0, -19.0], "ground")],
    );
    assert_eq!(Vec::from_iter(walled.file().costs().iter()), [("solid", None), ("wall", None)]);
    walled.assert_no_warnings();
}
