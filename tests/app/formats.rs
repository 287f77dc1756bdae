//! Files of other formats as assets.

use std::fs;
use std::path::Path;

use bevy::asset::io::Reader;
use bevy::asset::{AssetLoader, LoadContext, LoadState};
use bevy::prelude::*;
use bevy_weighted_path::ImportOptions;
use bevy_weighted_path::prelude::*;
use serde_json::json;

use crate::game::*;

/// 2 by 2 tiles of 16 pixels, with mud at the top left.
const MAP: &str = r#"<map orientation="orthogonal" width="2" height="2" tilewidth="16" tileheight="16">
    <tileset firstgid="1" source="../sets/tiles #1.tsx"/>
    <layer name="grass" width="2" height="2"><data encoding="csv">1,2,2,2</data></layer></map>"#;
const TILESET: (&str, &[u8]) = ("sets/tiles #1.tsx", br#"<tileset><tile id="0" type="mud"/></tileset>"#);

/// A game whose asset folder holds just `files`, and in which any other terrain costs 1.
fn game_with(folder: &str, plugin: WeightedPathPlugin, files: &[(&str, &[u8])]) -> Game {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("asset-formats").join(folder);
    for (name, contents) in files {
        fs::create_dir_all(folder.join(name).parent().unwrap()).unwrap();
        fs::write(folder.join(name), contents).unwrap();
    }
    let mut game = Game::with_assets_in(folder.to_str().unwrap(), plugin);
    game.costs().set("*", 1.0);
    game
}

fn server(game: &Game) -> AssetServer {
    game.world().resource::<AssetServer>().clone()
}

fn spawn_map(game: &mut Game, file: &'static str) {
    game.spawn(TerrainMap::new(server(game).load(file)));
}

#[test]
fn a_tiled_map_has_its_bottom_left_at_the_entity() {
    let mut game =
        game_with("tiled", WeightedPathPlugin::xy(), &[("maps/Town.TMX", MAP.as_bytes()), TILESET]);
    spawn_map(&mut game, "maps/Town.TMX");
    let map = game.next_map();
    assert_costs(&map, Vec3::ZERO, Vec3::new(32.0, 0.0, 0.0), 32.0);
    assert_costs(&map, Vec3::new(7.0, 24.0, 0.0), Vec3::new(9.0, 24.0, 0.0), 12.0);
}

#[test]
fn a_missing_tileset_fails_the_load_and_is_named() {
    let mut game = game_with("missing", WeightedPathPlugin::xy(), &[("maps/town.tmx", MAP.as_bytes())]);
    let asset: Handle<TerrainAsset> = server(&game).load("maps/town.tmx");
    game.run_until(|game| server(game).load_state(&asset).is_failed());
    let LoadState::Failed(error) = server(&game).load_state(&asset) else { panic!("not failed") };
    assert!(error.to_string().contains("tiles #1.tsx"), "{error}");
}

#[cfg(unix)]
#[test]
fn a_reference_to_a_device_is_refused() {
    let map = MAP.replace("../sets/tiles #1.tsx", "device.tsx");
    let mut game = game_with("device", WeightedPathPlugin::xy(), &[("town.tmx", map.as_bytes())]);
    let link = Path::new(env!("CARGO_TARGET_TMPDIR")).join("asset-formats/device/device.tsx");
    assert!(link.is_symlink() || std::os::unix::fs::symlink("/dev/null", link).is_ok());
    let asset: Handle<TerrainAsset> = server(&game).load("town.tmx");
    game.run_until(|game| server(game).load_state(&asset).is_failed());
    let LoadState::Failed(error) = server(&game).load_state(&asset) else { panic!("not failed") };
    assert!(error.to_string().contains("not a regular file"), "{error}");
}

#[derive(Asset, TypePath)]
struct Drawing;

#[derive(TypePath)]
struct DrawingLoader;

impl AssetLoader for DrawingLoader {
    type Asset = Drawing;
    type Settings = ();
    type Error = BevyError;

    async fn load(&self, _: &mut dyn Reader, _: &(), context: &mut LoadContext<'_>) -> Result<Drawing> {
        context.add_labeled_asset("Layer0", Drawing);
        Ok(Drawing)
    }

    fn extensions(&self) -> &[&str] {
        &["tmx"]
    }
}

#[test]
fn another_loader_of_the_same_file_still_works() {
    let mut game =
        game_with("shared", WeightedPathPlugin::xy(), &[("maps/town.tmx", MAP.as_bytes()), TILESET]);
    game.init_asset::<Drawing>().register_asset_loader(DrawingLoader);
    spawn_map(&mut game, "maps/town.tmx");
    let drawings = ["maps/town.tmx", "maps/town.tmx#Layer0"].map(|path| server(&game).load::<Drawing>(path));
    assert_costs(&game.next_map(), Vec3::ZERO, Vec3::X, 1.0);
    game.run_until(|game| drawings.iter().all(|drawing| server(game).is_loaded(drawing)));
}

fn ldtk_game(folder: &str) -> Game {
    let level = |name: &str, depth: u8| {
        json!({"identifier": name, "worldX": 32, "worldY": 64, "worldDepth": depth, "pxWid": 32, "pxHei": 16,
            "externalRelPath": format!("world/{name}.ldtkl")})
    };
    let with_cells = |cells: [u8; 2]| {
        let mut level = level("", 0);
        level["layerInstances"] = json!([{"__identifier": "Cells", "__type": "IntGrid", "__cWid": 2, "__cHei": 1,
            "__gridSize": 16, "layerDefUid": 1, "intGridCsv": cells}]);
        level.to_string()
    };
    let layers = json!([{"uid": 1, "intGridValues": [{"value": 1, "identifier": "mud"}]}]);
    let project =
        json!({"defs": {"layers": layers}, "levels": [level("Yard", 0), level("Loft", 1)]}).to_string();
    let (yard, loft) = (with_cells([1, 0]), with_cells([1, 1]));
    let files = [("world.ldtk", &project), ("world/Yard.ldtkl", &yard), ("world/Loft.ldtkl", &loft)];
    game_with(folder, WeightedPathPlugin::xy(), &files.map(|(name, text)| (name, text.as_bytes())))
}

#[test]
fn an_ldtk_world_is_at_its_world_translation_and_a_2d_game_takes_depth_0() {
    let mut game = ldtk_game("ldtk-world");
    spawn_map(&mut game, "world.ldtk");
    assert_costs(&game.next_map(), Vec3::new(32.0, -72.0, 0.0), Vec3::new(64.0, -72.0, 0.0), 112.0);
}

#[test]
fn the_loaders_settings_choose_a_level() {
    let mut game = ldtk_game("ldtk-level");
    let choose = |options: &mut ImportOptions| options.level = Some("Loft".into());
    let asset = server(&game).load_builder().with_settings(choose).load("world.ldtk");
    game.spawn(TerrainMap::new(asset));
    assert_costs(&game.next_map(), Vec3::new(0.0, 8.0, 0.0), Vec3::new(32.0, 8.0, 0.0), 192.0);
}

#[test]
fn a_model_is_where_bevy_draws_it() {
    let corners = [Vec3::new(1.0, 2.0, 3.0), Vec3::new(1.0, 2.0, 9.0), Vec3::new(9.0, 4.0, 3.0)];
    let obj = corners.map(|Vec3 { x, y, z }| format!("v {x} {y} {z}\n")).concat() + "f 1 2 3";
    let buffer: Vec<_> = corners.iter().flat_map(Vec3::to_array).flat_map(f32::to_le_bytes).collect();
    let gltf = json!({
        "nodes": [{"mesh": 0}],
        "meshes": [{"primitives": [{"attributes": {"POSITION": 0}}]}],
        "accessors": [{"bufferView": 0, "componentType": 5126, "count": 3, "type": "VEC3"}],
        "bufferViews": [{"buffer": 0, "byteLength": 36}],
        "buffers": [{"uri": "ramp.bin"}],
    });
    let gltf = gltf.to_string();
    let files = [("ramp.obj", obj.as_bytes()), ("ramp.gltf", gltf.as_bytes()), ("ramp.bin", &buffer)];
    for file in ["ramp.obj", "ramp.gltf"] {
        let mut game = game_with("models", WeightedPathPlugin::default(), &files);
        spawn_map(&mut game, file);
        let route = game.next_map().route(corners[1], corners[2]).unwrap();
        assert_at(route.points()[0], corners[1]);
        assert_close(route.cost(), corners[1].distance(corners[2]));
    }
}

#[test]
fn heightmaps_geojson_and_grids_are_ground() {
    let mut png = std::io::Cursor::new(Vec::new());
    let ramp = ::image::GrayImage::from_fn(2, 11, |_, row| [255 - 25 * row as u8].into());
    ramp.write_to(&mut png, ::image::ImageFormat::Png).unwrap();
    let geojson = br#"{"type": "LineString", "coordinates": [[0, -0.001], [0, 0.001]]}"#;
    let grid = b"type octile\nheight 2\nwidth 1\nmap\n.\n.";
    let files = [("ramp.png", &png.get_ref()[..]), ("lane.geojson", geojson), ("cells.map", grid)];
    // In each, the file's y is Bevy's -z.
    for (file, from, to) in [
        ("ramp.png", Vec3::Y * 5.0 / 255.0, Vec3::new(0.0, 1.0, -10.0)),
        ("lane.geojson", Vec3::Z * 110.0, Vec3::Z * -110.0),
        ("cells.map", Vec3::ZERO, Vec3::new(1.0, 0.0, -2.0)),
    ] {
        let mut game = game_with("others", WeightedPathPlugin::default(), &files);
        spawn_map(&mut game, file);
        assert_costs(&game.next_map(), from, to, from.distance(to));
    }
}
