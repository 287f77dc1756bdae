//! Imports a file, and uses what comes of it.

use std::io::ErrorKind;

use bevy_weighted_path::{CostTable, Geometry, ImageKind, ImportOptions, TerrainFile, WeightedMap};

use crate::check_map;

/// Parts an input into a file and those that it refers to, which are named `1`, `2` and so on.
const SEPARATOR: &[u8] = b"\n=====\n";
/// Larger ground is only imported, to keep each run short.
const MOST_WRITTEN_BYTES: usize = 20_000;
const MOST_FACES: usize = 2_000;
/// For the terrains that a file does not price.
const COSTS: [Option<f64>; 5] = [Some(1.0), Some(3.0), None, Some(0.5), Some(20.0)];

/// Imports `input` as a file called `name`. If that works, writes it, reads it back, builds it and routes on it.
pub fn check_file(name: &str, input: &[u8]) {
    let files = split(input);
    let read = |path: &str| {
        let bytes = path.parse().ok().and_then(|number: usize| files.get(number));
        bytes.map(|bytes| bytes.to_vec()).ok_or(ErrorKind::NotFound.into())
    };
    let Ok(file) = TerrainFile::import(name, files[0], &options(input.len()), read) else { return };
    let written = serde_json::to_vec(&file).expect("what was read can be written");
    if written.len() > MOST_WRITTEN_BYTES {
        return;
    }
    assert_eq!(TerrainFile::from_slice(&written).as_ref(), Ok(&file), "it is not read as it was written");

    let Ok(geometry) = file.ground().build() else { return };
    if geometry.faces().len() > MOST_FACES {
        return;
    }
    let costs = completed(file.costs(), &geometry);
    let Ok(map) = WeightedMap::new(geometry, &costs) else { return };
    let Ok(map) = map.with_links(file.links().iter().copied()) else { return };
    check_map(&map, &costs, file.links(), [0, input.len()]);
}

fn split(mut input: &[u8]) -> Vec<&[u8]> {
    let mut files = Vec::new();
    while let Some(end) = input.windows(SEPARATOR.len()).position(|window| window == SEPARATOR) {
        files.push(&input[..end]);
        input = &input[end + SEPARATOR.len()..];
    }
    files.push(input);
    files
}

/// The length chooses them, so that an input needs no header and can be given to the command line as it is.
fn options(length: usize) -> ImportOptions {
    let mut options = ImportOptions::default();
    match length % 8 {
        0 => (options.background, options.line_width) = (Some("void".into()), Some(2.0)),
        1 => (options.z_up, options.planar, options.object_names) = (true, true, true),
        2 => (options.steep_terrain, options.max_error) = (Some("cliff".into()), Some(0.01)),
        3 | 4 => options.walls = true,
        5 => options.image = Some(ImageKind::Splat),
        6 => options.image = Some(ImageKind::Terrarium),
        _ => {}
    }
    options
}

fn completed(own: &CostTable, geometry: &Geometry) -> CostTable {
    let (mut costs, mut spare) = (own.clone(), COSTS.into_iter().cycle());
    for name in geometry.faces().flat_map(|face| face.terrains()) {
        if !costs.covers(name) {
            costs.set(name, spare.next().flatten());
        }
    }
    costs
}
