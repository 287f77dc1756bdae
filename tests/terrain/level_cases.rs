//! The small levels in `tests/cases/levels`: through the command line, and then turned, moved and rounded.

use std::f64::consts::TAU;
use std::fs;
use std::process::Command;

use bevy_weighted_path::{
    CostTable, DVec2, DVec3, ImportOptions, Route, RouteRequest, TerrainFile, WeightedMap,
};
use serde::Deserialize;
use serde_json::{Value, json};

use crate::support::*;

const FOLDER: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/cases/levels");
/// The flaws that only voxels get right. The exact rules must get every other case right.
const FLAWED: [&str; 7] =
    ["climbs-wall", "climbs-ledge", "gap", "pinhole", "chamfered-stairs", "tapering-bank", "leaves-400"];

#[derive(Deserialize)]
struct Case {
    name: String,
    run: Vec<String>,
    status: Option<String>,
    cost: Option<f64>,
    cost_between: Option<[f64; 2]>,
}

fn cases() -> Vec<Case> {
    serde_json::from_slice(&fs::read(format!("{FOLDER}/cases.json")).unwrap()).unwrap()
}

pub fn run(arguments: &[impl AsRef<str>]) -> Result<Value, String> {
    let mut command = Command::new(env!("CARGO_BIN_EXE_weighted-path"));
    let output =
        command.current_dir(FOLDER).args(arguments.iter().map(AsRef::as_ref)).arg("--json").output().unwrap();
    match output.status.code() {
        Some(0) => Ok(serde_json::from_slice(&output.stdout).unwrap()),
        Some(2) => Err(String::from_utf8(output.stderr).unwrap()),
        _ => panic!("{output:?}"),
    }
}

impl Case {
    fn flag(&self, name: &str) -> Option<&str> {
        Some(&self.run[self.run.iter().position(|word| word == name)? + 1])
    }

    fn point(&self, name: &str) -> DVec3 {
        serde_json::from_str(&format!("[{}]", self.flag(name).unwrap())).unwrap()
    }

    /// `slack` is what rounding the level may have added to a length.
    #[track_caller]
    fn check(&self, cost: Option<f64>, slack: f64, what: &str) {
        assert_eq!(cost.is_some(), self.status.as_deref() == Some("found"), "{} {what}: {cost:?}", self.name);
        let range = self.cost.map(|cost| [cost * (1.0 - 1e-6), cost * (1.0 + 1e-6)]).or(self.cost_between);
        if let Some(([least, most], cost)) = range.zip(cost) {
            assert!((least - slack..=most + slack).contains(&cost), "{} {what}: {cost}", self.name);
        }
    }

    fn route_when_placed(&self, place: impl Fn(DVec3) -> DVec3, snap_slack: f64) -> Option<Route> {
        let bytes = fs::read(format!("{FOLDER}/{}", self.run[1])).unwrap();
        let file =
            TerrainFile::import(&self.run[1], &bytes, &ImportOptions::default(), |_| unreachable!()).unwrap();
        let mut document = serde_json::to_value(file).unwrap();
        let vertices: Vec<DVec3> = serde_json::from_value(document["mesh"]["vertices"].take()).unwrap();
        document["mesh"]["vertices"] = json!(Vec::from_iter(vertices.into_iter().map(&place)));
        let geometry = serde_json::from_value::<TerrainFile>(document).unwrap().ground().build().unwrap();

        let number = |name| self.flag(name).map(|text| text.parse::<f64>().unwrap());
        let costs = CostTable::new().with_fallback(1.0);
        let map = WeightedMap::with_radius(geometry, &costs, number("--radius").unwrap_or(0.0)).unwrap();
        let request = RouteRequest::new(place(self.point("--from")), place(self.point("--to")));
        let request = number("--snap")
            .iter()
            .fold(request, |request, snap| request.with_snap_distance(snap + snap_slack));
        map.route(&request).ok()
    }
}

#[test]
fn every_case_holds_by_default_and_only_the_flawed_ones_use_voxels() {
    for case in cases() {
        let answer = run(&case.run).unwrap();
        if let Some(status) = &case.status {
            assert_eq!(answer["status"], **status, "{}", case.name);
            case.check(answer["cost"].as_f64(), 0.0, "by default");
        }
        let ground = &run(&["check", &case.run[1]]).unwrap()["ground"];
        assert_eq!(ground["method"] == "voxels", FLAWED.contains(&&*case.name), "{}: {ground}", case.name);
    }
}

#[test]
fn the_answers_hold_when_a_case_is_turned_moved_and_rounded() {
    for case in cases().iter().filter(|case| case.status.is_some()) {
        for (seed, mut rng) in seeds(12) {
            let angle = if seed % 4 == 0 { TAU / 4.0 * f64::from(rng.u8(..4)) } else { TAU * rng.f64() };
            let reach = [1.0, 30.0, 400.0][seed as usize % 3];
            let offset = (random_point(&mut rng) - 0.5).extend(rng.f64() / 10.0) * 2.0 * reach;
            let place = |point: DVec3| {
                let placed = DVec2::from_angle(angle).rotate(point.truncate()).extend(point.z) + offset;
                if seed % 2 == 0 { placed } else { placed.as_vec3().as_dvec3() }
            };
            let magnitude = reach + case.point("--from").length() + 10.0;
            let slack = if seed % 2 == 0 { 1e-9 } else { 16.0 * f64::from(f32::EPSILON) * magnitude };
            let route = case.route_when_placed(place, slack);
            case.check(route.map(|route| route.cost()), slack, &format!("with seed {seed}"));
        }
    }
}

#[test]
fn check_says_how_the_ground_was_found_and_flags_overrule_it() {
    let ground = |arguments: &[&str]| run(&[&["check"], arguments].concat()).unwrap()["ground"].take();
    let chosen = ground(&["gap.obj"]);
    assert_eq!((&chosen["cell_size"], &chosen["flaw"]["kind"]), (&json!(0.1), &json!("gap")));
    assert_close(chosen["flaw"]["at"][0].as_f64().unwrap(), 4.00025, 1e-9, "the flaw's x");
    assert!(chosen["description"].as_str().unwrap().contains("a gap narrower than a foot at (4, 1.5, 0)"));
    assert_eq!(ground(&["tapering-bank.obj"])["flaw"]["kind"], "steep_strip");
    assert_eq!(ground(&["climbs-ledge.terrain.json"])["flaw"]["kind"], "shallow_tread");
    assert_eq!(ground(&["leaves-400.obj"])["flaw"]["kind"], "dense_detail");
    assert_eq!(ground(&["gap.obj", "--exact"])["method"], "exact");
    assert_eq!(ground(&["under-ramp.terrain.json", "--voxels", "0.2"])["cell_size"], 0.2);
    assert_eq!(ground(&["f32-seam.terrain.json", "--exact"]), Value::Null);
    assert_eq!(ground(&["gap.obj", "--navmesh"]), Value::Null);
    for flags in
        [&["--voxels", "0"][..], &["--voxels", "-1"], &["--voxels", "1", "--exact"], &["--weld", "-1"]]
    {
        assert!(run(&[&["check", "gap.obj"], flags].concat()).unwrap_err().contains(&flags[0][2..]));
    }
}

#[test]
fn convert_keeps_the_flags_that_describe_the_ground() {
    let across = ["--cost", "*=1", "--from", "1,1.5,0", "--to", "7,1.5,0"];
    for (flags, status) in [
        (&[][..], "found"),
        (&["--voxels", "0.05"], "found"),
        (&["--exact"], "unreachable"),
        (&["--exact", "--weld", "0.001"], "found"),
    ] {
        let out = format!("{}/gap{}.terrain.json", env!("CARGO_TARGET_TMPDIR"), flags.concat());
        run(&[&["convert", "gap.obj", "--out", &out], flags].concat()).unwrap();
        let direct = run(&[&["route", "gap.obj"], flags, &across].concat()).unwrap();
        let converted = run(&[&["route", &out], &across[..]].concat()).unwrap();
        assert_eq!(
            (&direct["status"], &direct["points"]),
            (&json!(status), &converted["points"]),
            "{flags:?}"
        );
    }
}

#[test]
fn a_navmesh_keeps_its_steep_ramps() {
    let up_the_bank =
        ["route", "tapering-bank.obj", "--cost", "*=1", "--from", "2.9,9,0", "--to", "3.2,9,0.9"];
    let cost = |flag| run(&[&up_the_bank[..], &[flag]].concat()).unwrap()["cost"].as_f64();
    assert!(cost("--navmesh").unwrap() < 1.2);
    assert_eq!(cost("--exact"), None);
}
