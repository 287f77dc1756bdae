//! Finds the levels in some folders, and the pairs of points to ask about.

use std::fs;
use std::path::{Path, PathBuf};

use bevy_weighted_path::{DVec3, Ground, ImportOptions, LevelRules, TerrainFile};
use serde::Deserialize;

use crate::art::Art;
use crate::recast::Recast;
use crate::{CELL, Result};

/// Where a level has no list of pairs, up to this many are taken from ten times as many tries.
const PAIRS: usize = 200;
/// A pair must also be connected with cells of this size, so that it does not depend on how the cells fall.
const FINER_CELL: f64 = 0.08;

#[derive(Clone, Copy, Deserialize)]
pub struct Pair {
    pub from: DVec3,
    pub to: DVec3,
    /// Of Detour's path, seen from above.
    pub length: f64,
}

pub struct Level {
    pub name: String,
    pub path: PathBuf,
    pub art: Art,
    ground: Ground,
    pairs_file: Option<PathBuf>,
}

impl Level {
    /// Every glTF and OBJ file in the folders, and each file that is named itself.
    pub fn all_in(places: &[PathBuf]) -> Result<Vec<Self>> {
        let mut files = Vec::new();
        for place in places {
            match fs::read_dir(place) {
                Ok(entries) => files.extend(entries.flatten().map(|entry| entry.path())),
                Err(_) => files.push(place.clone()),
            }
        }
        files.sort_by(|a, b| a.file_name().cmp(&b.file_name()));
        let is_level =
            |file: &&PathBuf| ["glb", "gltf", "obj"].iter().any(|&it| file.extension() == Some(it.as_ref()));
        let read = |file: &PathBuf| {
            Self::read(file, &files).map_err(|error| format!("{}: {error}", file.display()).into())
        };
        files.iter().filter(is_level).map(read).collect()
    }

    pub fn read(path: &Path, files: &[PathBuf]) -> Result<Self> {
        let name = path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        let beside = |other: &str| fs::read(path.with_file_name(other));
        let file = TerrainFile::import(
            &path.to_string_lossy(),
            &fs::read(path)?,
            &ImportOptions::default(),
            beside,
        )?;
        let pairs_file = files.iter().find(|file| file.ends_with(format!("{name}.pairs.json"))).cloned();
        Ok(Self { name, path: path.into(), art: Art::of(&file)?, ground: file.ground(), pairs_file })
    }

    pub fn ground(&self, rules: LevelRules) -> Ground {
        self.ground.clone().with_level_rules(rules)
    }

    /// The pairs in `NAME.pairs.json`, or else random ones that Recast connects.
    pub fn pairs(&self, recast: &mut Recast) -> Result<Vec<Pair>> {
        if let Some(file) = &self.pairs_file {
            return Ok(serde_json::from_slice(&fs::read(file)?)?);
        }
        recast.bake(CELL)?;
        let points = recast.random_points(20 * PAIRS)?;
        let mut pairs =
            Vec::from_iter(points.chunks_exact(2).map(|it| Pair { from: it[0], to: it[1], length: 0.0 }));
        for cell in [FINER_CELL, CELL] {
            recast.bake(cell)?;
            let answers = pairs.iter().zip(recast.routes(&pairs)?);
            let connected = |(&pair, answer): (&Pair, crate::recast::Answer)| {
                Some(Pair { length: answer.length?.max(pair.length), ..pair })
            };
            pairs = answers.filter_map(connected).collect();
        }
        pairs.truncate(PAIRS);
        Ok(pairs)
    }
}
