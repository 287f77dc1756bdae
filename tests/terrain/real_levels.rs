//! Real levels, against the pairs of points that Recast and Detour connect.

use std::fs;
use std::path::Path;

use bevy_weighted_path::{CostTable, DVec3, ImportOptions, RouteRequest, TerrainFile, WeightedMap};

use crate::art::{Art, plan_length};

#[derive(serde::Deserialize)]
struct Pair {
    from: DVec3,
    to: DVec3,
    length: f64,
}

#[test]
#[ignore = "reads ../shared/data/levels"]
fn the_default_connects_what_recast_does_and_passes_through_nothing() {
    let data = Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared/data");
    let own = ["bridges.glb", "fps-map.glb", "kit.obj", "office.glb", "village.obj"]
        .map(|it| format!("levels/{it}"));
    let samples = ["obj/dungeon.obj", "obj/nav_test.obj", "obj/undulating.obj", "gltf/truck_town.glb"];
    for name in own.into_iter().chain(samples.map(|it| format!("formats/{it}"))) {
        let bytes = fs::read(data.join(&name)).expect(&name);
        let file = TerrainFile::import(&name, &bytes, &ImportOptions::default(), |_| unreachable!()).unwrap();
        let costs = CostTable::new().with_fallback(1.0);
        let map = WeightedMap::with_radius(file.ground().build().unwrap(), &costs, 0.3).unwrap();
        let pairs =
            data.join("levels").join(Path::new(&name).with_extension("pairs.json").file_name().unwrap());
        let pairs: Vec<Pair> = serde_json::from_slice(&fs::read(pairs).unwrap()).unwrap();
        let (art, mut kept) = (Art::of(&file).unwrap(), 0);
        for pair in &pairs {
            let Ok(route) = map.route(&RouteRequest::new(pair.from, pair.to).with_snap_distance(0.5)) else {
                continue;
            };
            kept += usize::from(plan_length(route.points()) <= 1.15 * pair.length + 1.0);
            assert_eq!(art.first_collision(route.points()), None, "{name}");
        }
        assert!(100 * kept >= 98 * pairs.len(), "{name}: {kept} of {}", pairs.len());
    }
}
