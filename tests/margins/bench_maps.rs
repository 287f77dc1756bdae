//! Radii on the benchmark maps, which are kept outside the repository.

use std::fs;
use std::path::Path;
use std::sync::Arc;

use bevy_weighted_path::{DVec2, DVec3, EditableGround, RouteRequest, TerrainFile, WeightedMap};
use serde::Deserialize;

use crate::scenes::{assert_cost, clearance, walls};

#[derive(Deserialize)]
struct Query {
    from: Vec<f64>,
    to: Vec<f64>,
}

fn check(folder: &Path, name: &str) {
    let read = |kind: &str| fs::read(folder.join(format!("{name}.{kind}.json"))).unwrap();
    let file = TerrainFile::from_slice(&read("terrain")).unwrap();
    let queries: Vec<Query> = serde_json::from_slice(&read("queries")).unwrap();
    let geometry = Arc::new(file.ground().build().unwrap());
    let snapshot = EditableGround::new(geometry.clone()).build().unwrap();
    let walls = walls(&geometry, file.costs());
    let face_size =
        (geometry.faces().map(|face| face.area()).sum::<f64>() / geometry.faces().len() as f64).sqrt();

    for radius in [0.05, 0.5, 3.0].map(|share| share * face_size) {
        let what = format!("{name}, radius {radius}");
        let fixed = WeightedMap::with_radius(geometry.clone(), file.costs(), radius).expect(&what);
        let tiled = WeightedMap::from_snapshot(&snapshot, file.costs(), radius).expect(&what);
        for map in [&fixed, &tiled] {
            for border in map.borders().step_by(1 + map.borders().count() / 500) {
                let gap = clearance(border.map(DVec3::truncate), &walls);
                assert!(gap >= radius * (1.0 - 1e-7), "{what}: {border:?} is {gap} from a wall");
            }
        }
        for Query { from, to } in &queries[..4] {
            let request = RouteRequest::new(DVec2::from_slice(from), DVec2::from_slice(to));
            let [found, expected] =
                [&tiled, &fixed].map(|map| map.route(&request).ok().map(|route| route.cost()));
            assert_cost(found, expected, 1e-6, &what);
        }
    }
}

#[test]
#[ignore = "slow, and needs ../shared/data/bench"]
fn every_benchmark_map_takes_a_radius() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared/data/bench");
    let entries = fs::read_dir(&folder).unwrap_or_else(|error| panic!("{}: {error}", folder.display()));
    let files = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap());
    let names = Vec::from_iter(files.filter_map(|file| file.strip_suffix(".terrain.json").map(String::from)));
    assert!(!names.is_empty(), "{} has no maps", folder.display());
    names.iter().for_each(|name| check(&folder, name));
}
