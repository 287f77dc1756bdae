//! The program, on files of other formats.

use std::fs;
use std::process::Command;

use serde_json::{Value, json};

use crate::support::assert_near;
use crate::tiled_layout::{SQUARES, tmx};

pub fn scratch_path(name: &str) -> String {
    format!("{}/formats {name}", env!("CARGO_TARGET_TMPDIR"))
}

fn scratch(name: &str, contents: impl AsRef<[u8]>) -> String {
    fs::write(scratch_path(name), contents).unwrap();
    scratch_path(name)
}

/// The JSON that it prints, or its error.
pub fn run(arguments: &[&str]) -> Result<Value, String> {
    let output =
        Command::new(env!("CARGO_BIN_EXE_weighted-path")).args(arguments).arg("--json").output().unwrap();
    match output.status.code() {
        Some(0) => Ok(serde_json::from_slice(&output.stdout).unwrap()),
        Some(2) => Err(String::from_utf8(output.stderr).unwrap()),
        _ => panic!("{arguments:?}: {output:?}"),
    }
}

#[test]
fn check_needs_no_costs_and_convert_keeps_those_given() {
    let tiles = r#"<tileset><tile id="1" type="mud"><properties><property name="cost" value="3"/></properties></tile></tileset>"#;
    scratch("tiles.tsx", tiles);
    let body = r#"<tileset firstgid="1" source="formats tiles.tsx"/>
        <layer name="Floor" width="2" height="2"><data encoding="csv">1,2,1,2</data></layer>"#;
    let map = scratch("Forêt.TMX", tmx(SQUARES, body));
    let summary = run(&["check", &map]).unwrap();
    assert_eq!(
        (&summary["area"], &summary["without_cost"]),
        (&json!({"Floor": 200.0, "mud": 200.0}), &json!(["Floor"]))
    );
    assert!(
        run(&["route", &map, "--from", "0,5", "--to", "20,5"])
            .unwrap_err()
            .contains("--cost '*=1' for all of: Floor")
    );

    let out = scratch_path("forest.terrain.json");
    run(&["convert", &map, "--out", &out, "--cost", "*=2"]).unwrap();
    assert_near(
        run(&["route", &out, "--from", "0,5", "--to", "20,5"]).unwrap()["cost"].as_f64().unwrap(),
        50.0,
        1e-9,
    );
    assert!(run(&["convert", &map, "--out", &map]).unwrap_err().contains("another name"));
    assert!(run(&["convert", &map, "--out", &out, "--cost", "mud=0"]).unwrap_err().contains("\"mud\""));
}

#[test]
fn geojson_takes_and_gives_degrees_before_and_after_converting() {
    let ring = json!([[[-25.01, 59.99], [-24.99, 59.99], [-24.99, 60.01], [-25.01, 60.01]]]);
    let field = scratch("field.geojson", json!({"type": "Polygon", "coordinates": ring}).to_string());
    let out = scratch_path("field.terrain.json");
    run(&["convert", &field, "--out", &out]).unwrap();
    for file in [&field, &out] {
        let route = run(&["route", file, "--cost", "*=1", "--from", "-25,60", "--to", "-25,60.005"]).unwrap();
        assert_near(route["cost"].as_f64().unwrap(), 0.005 * 111_412.0, 1e-5);
        assert_near(route["points"][1][1].as_f64().unwrap(), 60.005, 1e-12);
    }
}

#[test]
fn a_files_links_are_taken_and_a_partial_route_stops_at_the_wall() {
    let grid = json!({"legend": {".": "grass", "#": "wall"}, "rows": ["..#.."]});
    let links = json!([{"from": [1, 0.5], "to": [4, 0.5], "cost": 10, "one_way": true}]);
    let file = json!({"version": 1, "costs": {"grass": 1, "wall": null}, "grid": grid, "links": links});
    let file = scratch("links.terrain.json", file.to_string());
    let onward = run(&["route", &file, "--from", "0,0.5", "--to", "5,0.5"]).unwrap();
    assert_near(onward["cost"].as_f64().unwrap(), 12.0, 1e-9);
    let back = ["route", &file, "--from", "5,0.5", "--to", "0,0.5"];
    assert_eq!(run(&back).unwrap()["status"], "unreachable");
    let partial = run(&[&back[..], &["--partial"]].concat()).unwrap();
    assert_eq!(partial["status"], "partial");
    assert_near(partial["cost"].as_f64().unwrap(), 2.0, 1e-6);
}

#[test]
fn a_radius_closes_a_narrow_gap() {
    let map = scratch(
        "gap.map",
        "type octile\nheight 5\nwidth 7\nmap\n...T...\n...T...\n.......\n...T...\n...T...",
    );
    let route =
        ["route", &map, "--cost", "*=1", "--cost", "T=blocked", "--from", "1.5,2.5", "--to", "5.5,2.5"];
    let status = |radius| run(&[&route[..], &["--radius", radius]].concat()).unwrap()["status"].clone();
    assert_eq!([status("0.4"), status("0.6")], ["found", "unreachable"]);
}

/// What `check` prints for people, and then its warnings or its error.
fn check(arguments: &[&str]) -> [String; 2] {
    let output =
        Command::new(env!("CARGO_BIN_EXE_weighted-path")).arg("check").args(arguments).output().unwrap();
    [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap())
}

#[test]
fn a_cost_that_misses_its_terrain_gets_a_warning() {
    let text = "v 0 0 0\nv 2 0 0\nv 2 2 0\nv 0 2 0\nusemtl water\nf 1 2 3\nusemtl water.001\nf 1 3 4";
    let pond = scratch("pond.obj", text);
    let typo = scratch("typo.json", r#"{"Water": "blocked", "lava*": 9, "*": 1}"#);
    let [_, warnings] = check(&[&pond, "--costs", &typo]);
    assert!(warnings.contains(r#""Water", but there is no such terrain; there is "water""#), "{warnings}");
    assert!(warnings.contains("\"lava*\""), "{warnings}");
    assert!(check(&[&pond, "--cost", "water=2", "--cost", "*=1"])[1].contains("\"water*\" covers both"));
    assert_eq!(check(&[&pond, "--cost", "water*=2"])[1], "");
    assert_eq!(run(&["check", &pond, "--cost", "water*=Blocked"]).unwrap()["parts"], 0);
}

#[test]
fn walls_block_a_route_and_their_absence_names_the_flag() {
    let body = r#"<tileset firstgid="1"><tile id="1"><objectgroup><object width="2" height="10"/></objectgroup></tile></tileset>
        <layer width="2" height="2"><data encoding="csv">1,2,1,2</data></layer>"#;
    let map = scratch("fence.tmx", tmx(SQUARES, body));
    let route = ["route", &map, "--cost", "*=1", "--from", "1,5", "--to", "19,5"];
    assert_eq!(run(&route).unwrap()["status"], "found");
    assert_eq!(run(&[&route[..], &["--walls"]].concat()).unwrap()["status"], "unreachable");
    assert!(check(&[&map])[1].contains("--walls"));
}

#[test]
fn a_map_can_refer_only_to_regular_files() {
    fs::create_dir_all(scratch_path("folder")).unwrap();
    let map = scratch("folder.tmx", tmx(SQUARES, r#"<tileset firstgid="1" source="formats folder"/>"#));
    assert!(run(&["check", &map]).unwrap_err().contains("not a regular file"));
}

#[test]
fn names_print_no_control_characters() {
    let map = scratch("controls.obj", "v 0 0 0\nv 2 0 0\nv 2 2 0\no a\u{1b}[2J\u{9b}b\nf 1 2 3");
    for flags in [&[][..], &["--json"], &["--only", "c"]] {
        let printed = check(&[&[map.as_str()], flags].concat()).concat();
        assert!(printed.contains(r"a\u001b[2J\u009bb"), "{printed:?}");
    }
}
