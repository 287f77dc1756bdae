//! Real files of each format, where a copy of them lies beside the repository.

use std::fs;
use std::path::{Path, PathBuf};

use bevy_weighted_path::{CostTable, DVec3, ImportOptions, RouteRequest, TerrainFile, WeightedMap};

use crate::command_line::{run, scratch_path};

fn maps_in(folder: &Path) -> Vec<PathBuf> {
    let endings = [".tmx", "map.json", ".ldtk", ".glb", ".obj", ".png", ".geojson", ".map"];
    let is_map = |path: &PathBuf| endings.iter().any(|ending| path.to_string_lossy().ends_with(ending));
    let entries = fs::read_dir(folder)
        .unwrap_or_else(|error| panic!("{}: {error}", folder.display()))
        .map(|entry| entry.unwrap().path());
    entries.flat_map(|path| if path.is_dir() { maps_in(&path) } else { vec![path] }).filter(is_map).collect()
}

#[test]
#[ignore = "reads ../shared/data/formats"]
fn every_sample_loads_routes_and_converts_without_loss() {
    let paths = maps_in(&Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared/data/formats"));
    assert!(!paths.is_empty(), "there are no samples");
    for path in paths {
        let name = path.to_str().unwrap();
        let read = |other: &str| fs::read(path.with_file_name(other));
        let file =
            TerrainFile::import(name, &fs::read(&path).unwrap(), &ImportOptions::default(), read).unwrap();
        let map =
            WeightedMap::new(file.ground().build().unwrap(), &CostTable::new().with_fallback(1.0)).unwrap();
        let largest = map.geometry().faces().max_by(|a, b| a.area().total_cmp(&b.area())).unwrap();
        let centre = largest.corners().iter().sum::<DVec3>() / 3.0;
        let [from, to, _] = largest.corners().map(|corner| corner.midpoint(centre));
        let route = map.route(&RouteRequest::new(from, to)).expect(name);
        // Where voxels found the ground, the route is draped, and is straight only from above.
        let is_draped = map.geometry().level_report().is_some_and(|report| report.cell_size().is_some());
        let length = if is_draped { from.truncate().distance(to.truncate()) } else { from.distance(to) };
        let cost = if is_draped {
            route.points().windows(2).map(|ends| (ends[1] - ends[0]).truncate().length()).sum()
        } else {
            route.cost()
        };
        assert!((cost / length - 1.0).abs() < 1e-6, "{name}");

        let out = scratch_path("sample.terrain.json");
        run(&["convert", name, "--out", &out]).unwrap();
        assert_eq!(TerrainFile::from_slice(&fs::read(out).unwrap()).unwrap(), file, "{name}");
    }
}
