//! The `weighted-path` program, run as a user runs it.

use std::fs;
use std::process::{Command, Output, Stdio};

use serde_json::{Value, json};

use crate::cases::{refusals, route_cases};
use crate::support::{FORD, assert_close};

pub fn scratch_file(name: &str, contents: impl AsRef<[u8]>) -> String {
    let path = format!("{}/{name}", env!("CARGO_TARGET_TMPDIR"));
    fs::write(&path, contents).unwrap();
    path
}

fn command(arguments: &[&str]) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_weighted-path"));
    command.args(arguments);
    command
}

#[track_caller]
pub fn printed(arguments: &[&str]) -> String {
    let Output { status, stdout, stderr } = command(arguments).output().unwrap();
    assert_eq!((status.code(), String::from_utf8_lossy(&stderr).as_ref()), (Some(0), ""), "{arguments:?}");
    String::from_utf8(stdout).unwrap()
}

#[track_caller]
pub fn answers(arguments: &[&str]) -> Vec<Value> {
    printed(&[arguments, &["--json"]].concat())
        .lines()
        .map(|line| serde_json::from_str(line).unwrap())
        .collect()
}

#[track_caller]
pub fn assert_refused(arguments: &[&str], cause: &str) {
    let Output { status, stdout, stderr } = command(arguments).output().unwrap();
    let error = String::from_utf8_lossy(&stderr);
    assert_eq!((status.code(), stdout.len()), (Some(2), 0), "{arguments:?}: {error}");
    assert!(error.contains(cause), "\"{error}\" lacks \"{cause}\"");
}

/// Three cells in a row, with mud in the middle.
fn strip(name: &str) -> String {
    let grid = json!({"legend": {".": "grass", "m": "mud"}, "rows": [".m."]});
    scratch_file(name, json!({"version": 1, "costs": {"grass": 1, "mud": 4}, "grid": grid}).to_string())
}

#[test]
fn every_route_case_holds() {
    for case in route_cases() {
        let file = scratch_file(&format!("{}.terrain.json", case.name), case.terrain.to_string());
        let [from, to] = [&case.from, &case.to].map(|point| json!(point).to_string().replace(['[', ']'], ""));
        let [answer] = &answers(&["route", &file, "--from", &from, "--to", &to])[..] else {
            panic!("not one line")
        };
        let points = answer["points"].as_array().unwrap();
        case.check(answer["status"].as_str().unwrap(), answer["cost"].as_f64(), points.len());
        assert!(points.iter().all(|point| point.as_array().unwrap().len() == case.from.len()));
        assert_eq!(answer["lower_bound"].is_null(), answer["cost"].is_null());
        assert!(answer["lower_bound"].as_f64() <= answer["cost"].as_f64());
        assert!(answer["micros"].is_number());
    }
}

#[test]
fn every_refusal_names_its_cause() {
    for (index, case) in refusals().iter().enumerate() {
        let file = scratch_file(&format!("refused-{index}.terrain.json"), case.terrain.to_string());
        assert_refused(&["check", &file], &case.names);
        assert_refused(&["route", &file, "--from", "0,0", "--to", "1,1", "--json"], &case.names);
    }
}

#[test]
fn a_batch_is_answered_in_order_and_drawn() {
    let queries = r#"[{"from": [0, 0.5], "to": [3, 0.5], "note": "ignored"}, {"from": [0, 0], "to": [-50, 0]},
        {"from": [0, 0, 9], "to": [1, 0, 9]}]"#;
    let utf16: Vec<_> = format!("\u{feff}{queries}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let (queries, picture) = (scratch_file("batch.json", utf16), scratch_file("batch.svg", ""));
    let found = answers(&["route", &strip("batch.terrain.json"), "--queries", &queries, "--svg", &picture]);
    assert_eq!(Vec::from_iter(found.iter().map(|answer| &answer["status"])), ["found", "off_map", "found"]);
    assert_close(found[0]["cost"].as_f64().unwrap(), 6.0, 1e-9, "across the mud");
    assert_eq!(found[2]["points"], json!([[0.0, 0.0], [1.0, 0.0]]));
    assert_eq!(fs::read_to_string(picture).unwrap().matches("<polyline").count(), 2);
}

#[test]
fn cost_overrides_costs_which_overrides_the_terrain() {
    let (file, costs) =
        (strip("costs.terrain.json"), scratch_file("costs.json", r#"{"mud": 10, "grass": 2}"#));
    let cost = |options: &[&str]| {
        let arguments = [&["route", &file, "--from", "0,0.5", "--to", "3,0.5"], options].concat();
        answers(&arguments)[0]["cost"].as_f64().map(|cost| (cost * 1e6).round() / 1e6)
    };
    assert_eq!(cost(&["--costs", &costs]), Some(14.0));
    assert_eq!(cost(&["--cost", "mud=0.5", "--costs", &costs]), Some(4.5));
    assert_eq!(cost(&["--cost", "mud=3", "--cost", "grass=3"]), Some(9.0));
    assert_eq!(cost(&["--cost", "mud=blocked"]), None);

    let misspelt = command(&["check", &file, "--cost", "mdu=2"]).output().unwrap();
    assert!(misspelt.status.success() && String::from_utf8_lossy(&misspelt.stderr).contains("\"mdu\""));
}

#[test]
fn the_fallback_prices_only_the_terrains_without_a_cost() {
    let grid = json!({"legend": {".": "grass", "m": "mud"}, "rows": [".m."]});
    let file = json!({"version": 1, "costs": {"mud": 4}, "grid": grid});
    let file = scratch_file("fallback.terrain.json", file.to_string());
    let route = ["route", &file, "--from", "0,0.5", "--to", "3,0.5"];
    assert_refused(&route, "\"grass\" has no cost");
    let answer = |fallback| answers(&[&route[..], &["--cost", fallback]].concat()).remove(0);
    assert_close(answer("*=2")["cost"].as_f64().unwrap(), 8.0, 1e-9, "with the fallback");
    assert_eq!(answer("*=blocked")["status"], "off_map");
}

#[test]
fn snap_and_epsilon_reach_the_search() {
    let route = |options: &[&str]| answers(&[&["route", FORD, "--to", "85,50"], options].concat()).remove(0);
    assert_eq!(route(&["--from", "-5,40"])["status"], "off_map");
    assert_eq!(route(&["--from", "-5,40", "--snap", "6"])["points"][0], json!([0.0, 40.0]));
    let least = route(&["--from", "5,40"])["cost"].as_f64().unwrap();
    let rough = route(&["--from", "5,40", "--epsilon", "0.5"]);
    assert!(
        rough["lower_bound"].as_f64().unwrap() <= least && rough["cost"].as_f64().unwrap() <= 1.5 * least
    );
}

#[test]
fn check_reports_blocked_ground_and_walkable_parts() {
    let file = strip("check.terrain.json");
    let expected = json!({"faces": 6, "parts": 2, "area": {"grass": 2.0, "mud": 1.0}, "repairs": {},
        "bounds": [[0.0, 0.0], [3.0, 1.0]]});
    assert_eq!(answers(&["check", &file, "--cost", "mud=blocked"]), [expected]);
    assert_eq!(
        printed(&["check", &file]),
        "faces: 6\nwalkable parts: 1\nbounds: 0,0 to 3,1\narea:\n  grass: 2\n  mud: 1\nrepairs: none\n"
    );

    let case = route_cases().into_iter().find(|case| case.name == "t-junction").unwrap();
    let file = scratch_file("check-repairs.terrain.json", case.terrain.to_string());
    assert_eq!(answers(&["check", &file])[0]["repairs"], json!({"t_junctions": 1}));
}

#[test]
fn a_route_is_printed_for_people() {
    let text = printed(&["route", &strip("people.terrain.json"), "--from", "0.25, 0.5", "--to", "0.75,0.5"]);
    assert!(
        text.starts_with("found: cost 0.5, in ") && text.ends_with("\n  0.25,0.5\n  0.75,0.5\n"),
        "{text}"
    );
}

#[test]
fn bad_arguments_exit_with_2() {
    let queries = scratch_file("bad-queries.json", r#"[{"from": [0, 0]}]"#);
    assert_refused(&["check", "absent.terrain.json"], "absent.terrain.json");
    assert_refused(&["route", FORD, "--from", "1,1"], "--to");
    assert_refused(&["route", FORD, "--queries", &queries], "`to`");
    for point in ["1", "1,2,3,4", "1,NaN", "1;2"] {
        assert_refused(&["route", FORD, "--from", "1,1", "--to", point], "X,Y");
    }
    for (option, value, cause) in [
        ("--epsilon", "-1", "--epsilon"),
        ("--snap", "inf", "--snap"),
        ("--cost", "river=0", "river"),
        ("--cost", "river=NaN", "river"),
        ("--cost", "river", "NAME=6"),
        ("--costs", &queries, "costs look like"),
        ("--queries", &queries, "--queries"),
    ] {
        assert_refused(&["route", FORD, "--from", "1,1", "--to", "2,2", option, value], cause);
    }
}

#[test]
fn a_closed_pipe_is_no_error_and_the_picture_is_still_drawn() {
    let queries =
        scratch_file("pipe.json", json!(vec![json!({"from": [1, 1], "to": [2, 2]}); 3]).to_string());
    let picture = scratch_file("pipe.svg", "");
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let mut route = command(&["route", FORD, "--queries", &queries, "--svg", &picture]);
    let Output { status, stderr, .. } = route.stdout(writer).stderr(Stdio::piped()).output().unwrap();
    assert_eq!((status.code(), stderr.len()), (Some(0), 0));
    assert_eq!(fs::read_to_string(picture).unwrap().matches("<polyline").count(), 3);
}

/// An OBJ file of a heightfield with `cells` unit cells along each side.
fn heightfield(name: &str, cells: usize, height: impl Fn(f64, f64) -> f64) -> String {
    let vertices = (0..(cells + 1).pow(2)).map(|number| {
        let (x, z) = ((number % (cells + 1)) as f64, (number / (cells + 1)) as f64);
        format!("v {x} {} {z}\n", height(x, z))
    });
    let firsts = (0..cells * cells).map(|cell| 1 + cell + cell / cells);
    let quads = firsts.map(|a| format!("f {a} {} {} {}\n", a + cells + 1, a + cells + 2, a + 1));
    scratch_file(name, format!("usemtl grass\n{}", String::from_iter(vertices.chain(quads))))
}

#[test]
fn a_slope_cost_makes_height_count_that_many_times() {
    let file = heightfield("slope.obj", 8, |x, _| x / 4.0);
    let route =
        ["route", &file, "--cost", "grass=1", "--from", "1,-4,0.25", "--to", "5,-4,1.25", "--slope-cost"];
    let cost = answers(&[&route[..], &["3"]].concat())[0]["cost"].as_f64().unwrap();
    assert!((cost - 5.0).abs() < 1e-6, "{cost}");
    assert_refused(&[&route[..], &["0"]].concat(), "slope");
}

#[test]
fn check_suggests_a_height_tolerance_for_dense_hills_and_is_content_with_it() {
    let file = heightfield("dense.obj", 110, |x, z| 2.0 * (x * 0.11).sin() * (z * 0.13).sin());
    let check = ["check", &file, "--cost", "grass=1"];
    let dense = printed(&check);
    let tolerance =
        dense.lines().find_map(|line| line.split_once("try --height-tolerance ")).expect(&dense).1;
    let simple = printed(&[&check[..], &["--height-tolerance", tolerance]].concat());
    let faces = |report: &str| -> usize {
        report.lines().find_map(|line| line.strip_prefix("faces: ")).unwrap().parse().unwrap()
    };
    assert!(!simple.contains("try --height-tolerance") && 10 * faces(&simple) < faces(&dense), "{simple}");
}
