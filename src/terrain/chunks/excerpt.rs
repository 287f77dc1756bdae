//! The triangles of several chunks that lie near one place, as ground to build.

use std::hash::{DefaultHasher, Hash, Hasher};

use glam::DVec3;

use super::Chunk;
use crate::subdivision::place_key;
use crate::terrain::box_tree::Bounds;
use crate::terrain::{Ground, LevelRules};

/// Some triangles of each of some chunks.
pub(super) struct Excerpt<'a>(Vec<(&'a Chunk, Vec<u32>)>);

impl<'a> Excerpt<'a> {
    pub fn near(chunks: impl Iterator<Item = &'a Chunk>, near: Bounds) -> Self {
        let taken =
            chunks.filter(|chunk| chunk.bounds.touches(&near)).map(|it| (it, it.triangles_near(near)));
        Self(taken.filter(|(_, triangles)| !triangles.is_empty()).collect())
    }

    pub fn whole(chunks: impl Iterator<Item = &'a Chunk>) -> Self {
        Self(chunks.map(|chunk| (chunk, chunk.all_triangles().collect())).collect())
    }

    pub fn weld_distance(&self) -> f64 {
        self.0.iter().map(|(chunk, _)| chunk.weld_distance).fold(0.0, f64::max)
    }

    /// A number that differs if the ground does, so that a zone need not keep its triangles to compare them.
    pub fn fingerprint(&self) -> u64 {
        let mut hasher = DefaultHasher::new();
        for (chunk, triangles) in &self.0 {
            (chunk.priority, chunk.is_baked, chunk.weld_distance.to_bits(), format!("{:?}", chunk.areas))
                .hash(&mut hasher);
            for triangle in triangles.iter().map(|&triangle| chunk.soup.triangles[triangle as usize]) {
                triangle.points(&chunk.soup.positions).map(place_key).hash(&mut hasher);
                chunk.names.names(triangle.terrain).hash(&mut hasher);
            }
        }
        hasher.finish()
    }

    pub fn to_ground(&self, has_height: bool, rules: Option<LevelRules>) -> Ground {
        let (mut vertices, mut corners, mut names) = (Vec::<DVec3>::new(), Vec::new(), Vec::new());
        let (mut priorities, mut baked) = (Vec::new(), Vec::new());
        for (chunk, triangles) in &self.0 {
            let mut numbers = rustc_hash::FxHashMap::default();
            baked.extend(chunk.is_baked.then_some(corners.len()..corners.len() + triangles.len()));
            priorities.resize(corners.len() + triangles.len(), chunk.priority);
            for triangle in triangles.iter().map(|&triangle| chunk.soup.triangles[triangle as usize]) {
                names.push(&chunk.names.names(triangle.terrain)[0]);
                corners.push(triangle.corners.map(|corner| {
                    *numbers.entry(corner).or_insert_with(|| {
                        vertices.push(chunk.position(corner));
                        vertices.len() as u32 - 1
                    })
                }));
            }
        }
        let mut ground = Ground::mesh(vertices, corners, names).with_priorities(priorities);
        (ground.has_height, ground.level_rules) = (has_height, rules);
        ground.areas = self.0.iter().flat_map(|(chunk, _)| chunk.areas.clone()).collect();
        baked.into_iter().fold(ground, Ground::with_any_slope).with_weld_distance(self.weld_distance())
    }
}
