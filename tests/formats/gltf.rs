//! glTF and GLB files.

use base64::prelude::{BASE64_STANDARD, Engine};
use serde_json::{Value, json};

use crate::support::*;

/// A unit square's corners in the order of a strip, then two triangles' indices, then a corner further out.
fn buffer() -> Vec<u8> {
    let floats = |values: &[f32]| Vec::from_iter(values.iter().flat_map(|value| value.to_le_bytes()));
    let corners = floats(&[0., 0., 0., 1., 0., 0., 0., 0., -1., 1., 0., -1.]);
    [corners, vec![0, 1, 3, 0, 3, 2, 0, 0], floats(&[3., 0., -1.])].concat()
}

fn square() -> Value {
    json!({
        "asset": {"version": "2.0"},
        "extensionsRequired": ["KHR_materials_pbrSpecularGlossiness"],
        "scenes": [{"nodes": [0]}],
        "nodes": [{"mesh": 0}],
        "meshes": [{"primitives": [{"attributes": {"POSITION": 0}, "indices": 1}]}],
        "materials": [{"name": "moss"}],
        "accessors": [
            {"bufferView": 0, "componentType": 5126, "count": 4, "type": "VEC3"},
            {"bufferView": 0, "byteOffset": 48, "componentType": 5121, "count": 6, "type": "SCALAR"},
        ],
        "bufferViews": [{"buffer": 0, "byteLength": 68}],
        "buffers": [{"uri": "level%20data.bin", "byteLength": 68}],
    })
}

fn edited(edit: impl FnOnce(&mut Value)) -> Sample {
    let mut root = square();
    edit(&mut root);
    Sample::new("level.gltf", root.to_string()).beside("level data.bin", buffer())
}

fn glb() -> Vec<u8> {
    let mut root = square();
    root["buffers"] = json!([{"byteLength": 68}]);
    let chunk = |kind: &[u8], data: &[u8]| [&(data.len() as u32).to_le_bytes()[..], kind, data].concat();
    let body = [chunk(b"JSON", format!("{root}\0\0").as_bytes()), chunk(b"BIN\0", &buffer())].concat();
    [&b"glTF\x02\0\0\0"[..], &(12 + body.len() as u32).to_le_bytes(), &body].concat()
}

#[test]
fn a_buffer_may_be_a_file_a_data_uri_or_a_chunk() {
    let separate = edited(|_| {});
    assert_areas(&separate.build(), &[("ground", 1.0)]);
    assert_bounds(&separate.build(), [0.0; 3], [1.0, 1.0, 0.0]);
    let mut embedded = square();
    embedded["buffers"][0]["uri"] =
        format!("data:application/octet-stream;base64,{}", BASE64_STANDARD.encode(buffer())).into();
    assert_eq!(Sample::new("level.json", embedded.to_string()).file(), separate.file());
    assert_same_as_saved("level.gltf", &format!("{embedded:#}"));
    assert_eq!(Sample::new("LEVEL.GLB", glb()).file(), separate.file());
}

#[test]
fn nodes_place_their_meshes() {
    let half = 0.5f64.sqrt();
    let nested = edited(|root| {
        root["nodes"] = json!([
            {"children": [1], "translation": [10, 2, 0], "rotation": [0, half, 0, half], "scale": [2, 1, 3]},
            {"mesh": 0, "matrix": [-1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 5, 1, 0, 1]},
            {"mesh": 0, "name": "in no scene"},
        ]);
    });
    assert_bounds(&nested.build(), [7.0, 8.0, 3.0], [10.0, 10.0, 3.0]);
}

#[test]
fn strips_fans_and_sparse_accessors_are_read() {
    let primitive = |primitive: Value| edited(|root| root["meshes"][0]["primitives"][0] = primitive);
    assert_areas(&primitive(json!({"attributes": {"POSITION": 0}, "mode": 5})).build(), &[("ground", 1.0)]);
    let fan = primitive(json!({"attributes": {"POSITION": 0}, "indices": 1, "mode": 6}));
    assert_areas(&fan.build(), &[("ground", 1.0)]);
    primitive(json!({"attributes": {"POSITION": 0}, "mode": 1})).assert_refused("no triangles");
    let sparse = edited(|root| {
        root["accessors"][0]["sparse"] = json!({
            "count": 1,
            "indices": {"bufferView": 0, "byteOffset": 50, "componentType": 5121},
            "values": {"bufferView": 0, "byteOffset": 56},
        });
    });
    assert_areas(&sparse.build(), &[("ground", 2.0)]);
}

#[test]
fn terrain_is_from_extras_else_the_material_else_the_object() {
    let level = edited(|root| {
        root["meshes"] = json!([root["meshes"][0], root["meshes"][0]]);
        root["meshes"][1]["primitives"][0]["material"] = json!(0);
        root["scenes"] = json!([{"nodes": [0, 1, 2]}, {"name": "Cellar", "nodes": [0]}]);
        root["nodes"] = json!([
            {"mesh": 0, "name": "Porch"},
            {"mesh": 1, "name": "Lawn", "translation": [1, 0, 0]},
            {"name": "Bog", "extras": {"terrain": "mud"}, "children": [3]},
            {"mesh": 1, "translation": [2, 0, 0]},
        ]);
    });
    assert_areas(&level.build(), &[("Porch", 1.0), ("moss", 1.0), ("mud", 1.0)]);
    let by_object = level.with(|options| options.object_names = true);
    assert_areas(&by_object.build(), &[("Porch", 1.0), ("Lawn", 1.0), ("mud", 1.0)]);
    assert_areas(&level.with(|options| options.only.push("Bog".into())).build(), &[("mud", 1.0)]);
    assert_areas(&level.with(|options| options.level = Some("Cellar".into())).build(), &[("Porch", 1.0)]);
}

#[test]
fn a_fault_is_refused_with_its_cause() {
    for (place, value, cause) in [
        ("/accessors/0/count", json!(40), "accessor 0: its data runs past the end"),
        ("/accessors/0/count", json!(3), "index 2 names a missing vertex"),
        ("/accessors/1/count", json!(4_000_000_000u32), "too large"),
        (
            "/accessors/0",
            json!({"componentType": 5126, "count": 50_000_000, "type": "VEC3"}),
            "no buffer view",
        ),
        ("/meshes/0/primitives/0/attributes/POSITION", json!(9), "accessor 9"),
        ("/nodes/0", json!({"children": [0]}), "its own ancestor"),
        ("/extensionsRequired/0", json!("KHR_draco_mesh_compression"), "without compression"),
        ("/extensionsRequired/0", json!("CESIUM_RTC"), "requires the extension CESIUM_RTC"),
        ("/buffers/0/uri", json!("lost.bin"), "\"lost.bin\", which cannot be read"),
    ] {
        edited(|root| *root.pointer_mut(place).unwrap() = value).assert_refused(cause);
    }
    Sample::new("level.glb", &glb()[..100]).assert_refused("cut short");
    Sample::new("level.glb", glb()).assert_survives_damage();
}

#[test]
fn instances_are_placed_within_their_node() {
    let floats = [0., 0., 0., 5., 0., 0., 1., 1., 1., 2., 1., 3.].map(f32::to_le_bytes).concat();
    // No turn, then a half turn about y.
    let turns = [0, 0, 0, 127, 0, 127, 0, 0];
    let instanced = |scales: u32| {
        let sample = edited(|root| {
            root["extensionsRequired"] = json!(["EXT_mesh_gpu_instancing"]);
            let attributes = json!({"TRANSLATION": 2, "SCALE": 3, "ROTATION": 4});
            root["nodes"] = json!([{"mesh": 0, "translation": [10, 0, 0],
                "extensions": {"EXT_mesh_gpu_instancing": {"attributes": attributes}}}]);
            root["buffers"].as_array_mut().unwrap().push(json!({"uri": "instances.bin"}));
            root["bufferViews"].as_array_mut().unwrap().push(json!({"buffer": 1, "byteLength": 56}));
            root["accessors"].as_array_mut().unwrap().extend([
                json!({"bufferView": 1, "componentType": 5126, "count": 2, "type": "VEC3"}),
                json!({"bufferView": 1, "byteOffset": 24, "componentType": 5126, "count": scales, "type": "VEC3"}),
                json!({"bufferView": 1, "byteOffset": 48, "componentType": 5120, "normalized": true, "count": 2, "type": "VEC4"}),
            ]);
        });
        sample.beside("instances.bin", [&floats[..], &turns].concat())
    };
    assert_areas(&instanced(2).build(), &[("ground", 7.0)]);
    assert_bounds(&instanced(2).build(), [10.0, -3.0, 0.0], [15.0, 1.0, 0.0]);
    instanced(1).assert_refused("differ in length");
}

#[test]
fn nodes_that_share_many_primitives_are_refused_from_their_counts() {
    for (count, cause) in [(6, "42000000 triangles"), (0, "21000000 triangles")] {
        let shared = edited(|root| {
            root["scenes"] = json!([]);
            root["nodes"] = vec![json!({"mesh": 0}); 7000].into();
            root["meshes"][0]["primitives"] = vec![root["meshes"][0]["primitives"][0].clone(); 3000].into();
            root["accessors"][1]["count"] = count.into();
        });
        shared.assert_refused(cause);
    }
}
