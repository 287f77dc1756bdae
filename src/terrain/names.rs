//! Terrain names, and the sets of them that tie on a face.

use rustc_hash::FxHashMap;

use crate::subdivision::{CostTable, GeometryFace, TerrainId};

/// Gives each sorted set of names one id.
#[derive(Clone, Debug, Default)]
pub(super) struct TerrainNames {
    sets: Vec<Vec<String>>,
    by_set: FxHashMap<Vec<String>, TerrainId>,
    by_name: FxHashMap<String, TerrainId>,
}

impl TerrainNames {
    pub fn named(&mut self, name: &str) -> TerrainId {
        if let Some(&terrain) = self.by_name.get(name) {
            return terrain;
        }
        let terrain = self.intern(vec![name.into()]);
        self.by_name.insert(name.into(), terrain);
        terrain
    }

    /// The id of the empty set of names. It marks ground that no area paints, or that a margin blocks.
    pub fn nameless(&mut self) -> TerrainId {
        self.intern(Vec::new())
    }

    /// The terrain of ground where two terrains tie.
    pub fn tie(&mut self, a: TerrainId, b: TerrainId) -> TerrainId {
        if a == b {
            return a;
        }
        let mut names = [self.names(a), self.names(b)].concat();
        names.sort_unstable();
        names.dedup();
        self.intern(names)
    }

    pub fn names(&self, terrain: TerrainId) -> &[String] {
        &self.sets[terrain.index()]
    }

    pub fn count(&self) -> usize {
        self.sets.len()
    }

    pub fn intern(&mut self, names: Vec<String>) -> TerrainId {
        *self.by_set.entry(names).or_insert_with_key(|names| {
            self.sets.push(names.clone());
            TerrainId::new(self.sets.len() - 1)
        })
    }
}

impl<'a> GeometryFace<'a> {
    /// The terrain that prices this triangle under `costs`: the dearest of those that tie on it.
    pub fn dearest_terrain(&self, costs: &CostTable) -> &'a str {
        let cost = |name| costs.cost(name).unwrap_or(f64::INFINITY);
        self.terrains().max_by(|a, b| cost(a).total_cmp(&cost(b))).unwrap_or_default()
    }
}
