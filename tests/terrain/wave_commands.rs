//! `field`, `range` and `matrix`, run as a user runs them.

use std::fs;

use serde_json::{Value, json};

use crate::command_line::{answers, assert_refused, printed, scratch_file};
use crate::support::assert_close;

/// Grass, mud, grass, a wall and an island, with a one-way link to it.
fn strip(name: &str) -> String {
    let terrain = json!({
        "version": 1,
        "costs": {"grass": 1, "mud": 4, "wall": null},
        "grid": {"legend": {".": "grass", "m": "mud", "#": "wall"}, "rows": [".m.#."]},
        "links": [{"from": [2.5, 0.5], "to": [4.5, 0.5], "cost": 3, "one_way": true}],
    });
    scratch_file(&format!("{name}.terrain.json"), terrain.to_string())
}

fn points(name: &str) -> String {
    scratch_file(&format!("{name}.points.json"), "[[0.5, 0.5], [4.5, 0.5], [-9, 0]]")
}

#[test]
fn field_gives_a_cost_and_a_direction_for_each_point() {
    let (file, points, svg) = (strip("field"), points("field"), scratch_file("field.svg", ""));
    let lines =
        answers(&["field", &file, "--to", "2.5,0.5", "--to", "-9,0", "--points", &points, "--svg", &svg]);
    assert_eq!(Vec::from_iter(lines.iter().map(|line| &line["status"])), ["found", "unreachable", "off_map"]);
    assert_close(lines[0]["cost"].as_f64().unwrap(), 5.0, 1e-9, "cost");
    assert_close(lines[0]["direction"][0].as_f64().unwrap(), 1.0, 1e-9, "direction");
    assert_eq!([&lines[1]["cost"], &lines[1]["direction"]], [&Value::Null; 2]);
    assert!(fs::read_to_string(svg).unwrap().contains(">2.5</text>"));
    assert_refused(&["field", &file, "--points", &points], "--to");
    assert_refused(&["field", &file, "--to", "1,1", "--points", &file], "points look like");
}

#[test]
fn range_gives_its_area_and_polygons() {
    let (file, svg) = (strip("range"), scratch_file("range.svg", ""));
    let range = &answers(&["range", &file, "--from", "0.5,0.5", "--budget", "99", "--svg", &svg])[0];
    assert_eq!((range["area"].as_f64(), range["polygons"].as_array().unwrap().len()), (Some(4.0), 2));
    assert_eq!(range["polygons"][0]["outline"].as_array().unwrap().len(), 4);
    assert_eq!(fs::read_to_string(svg).unwrap().matches("evenodd").count(), 2);
    assert_eq!(printed(&["range", &file, "--from", "-9,0", "--budget", "1"]), "off_map: area 0\n");
    for budget in ["-1", "NaN"] {
        assert_refused(&["range", &file, "--from", "0.5,0.5", "--budget", budget], "--budget");
    }
}

#[test]
fn matrix_gives_a_row_for_each_point() {
    let arguments = ["matrix", &strip("matrix"), "--points", &points("matrix")];
    assert_eq!(printed(&arguments), "0\t8\t-\n-\t0\t-\n-\t-\t-\n");
    assert_eq!(answers(&arguments)[1], json!([null, 0.0, null]));
}

#[test]
fn hubs_give_the_same_routes_and_matrix() {
    let mut rng = fastrand::Rng::with_seed(1);
    let rows = [(); 30].map(|()| String::from_iter([(); 30].map(|()| ['.', 'm'][rng.usize(..2)])));
    let grid = json!({"legend": {".": "grass", "m": "mud"}, "rows": rows});
    let terrain = json!({"version": 1, "costs": {"grass": 1, "mud": 4}, "grid": grid});
    let file = scratch_file("hubs.terrain.json", terrain.to_string());
    let points = scratch_file("hubs.points.json", "[[0.5, 0.5], [28, 29.5], [3, 20]]");
    for arguments in [
        &["route", &file, "--from", "0.5,0.5", "--to", "28,29.5"][..],
        &["matrix", &file, "--points", &points],
    ] {
        let [without, with] = [arguments, &[arguments, &["--hubs"]].concat()].map(|it| answers(it).remove(0));
        let cost = |answer: &Value| answer["cost"].as_f64().or(answer[1].as_f64()).unwrap();
        assert_close(cost(&with), cost(&without), 1e-9, "cost");
    }
}

/// util-linux's `script` supplies the terminal.
#[cfg(target_os = "linux")]
#[test]
fn a_long_matrix_shows_progress_only_on_a_terminal() {
    let file = strip("progress");
    let points = scratch_file("progress.points.json", json!(vec![[0.5, 0.5]; 1000]).to_string());
    let on_terminal = |redirection: &str| {
        // The rows overfill the pipe, so a reader that stalls makes the run long on any machine.
        let line = format!(
            r#"{{ "$PROGRAM" matrix "$MAP" --points "$POINTS" | (read row; sleep 2; wc -l); }} {redirection}"#
        );
        let output = std::process::Command::new("script")
            .args(["--quiet", "--command", &line, "/dev/null"])
            .envs([("SHELL", "/bin/sh"), ("PROGRAM", env!("CARGO_BIN_EXE_weighted-path"))])
            .envs([("MAP", &file), ("POINTS", &points)])
            .output()
            .expect("this test needs `script`, from util-linux");
        String::from_utf8(output.stdout).unwrap()
    };

    let shown = on_terminal("");
    let (progress, rows_after_the_first) = shown.rsplit_once(" of 1000 rows\r\x1b[K").expect(&shown);
    let done = Vec::from_iter(progress.split(" of 1000 rows\r\x1b[K").map(|n| n.parse::<u32>().unwrap()));
    assert!(done.is_sorted_by(|a, b| a < b) && done.iter().all(|&rows| rows < 1000), "{done:?}");
    assert_eq!(rows_after_the_first.trim(), "999");
    assert_eq!(on_terminal("2>&1 | cat").trim(), "999");
}
