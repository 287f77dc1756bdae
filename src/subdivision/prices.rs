//! A cost table, looked up once for each terrain of some ground.

use super::{CostError, CostTable, TerrainId};

pub(crate) struct Prices {
    /// The weight of each terrain. The error for an unlisted terrain is reported only if some face has that
    /// terrain.
    weights: Vec<Result<f64, CostError>>,
    /// For each terrain, the most expensive of its names.
    pub(super) names: Vec<String>,
    pub slope_cost: f64,
}

impl Prices {
    /// `terrains` holds the names in each [`TerrainId`]. A terrain with none is blocked.
    pub fn new<'a>(
        terrains: impl IntoIterator<Item = &'a [String]>,
        costs: &CostTable,
    ) -> Result<Self, CostError> {
        costs.validate()?;
        let cost = |name| costs.cost(name).unwrap_or(f64::INFINITY);
        let price = |names: &'a [String]| match names.iter().max_by(|a, b| cost(a).total_cmp(&cost(b))) {
            Some(dearest) => (costs.dearest(names), dearest.clone()),
            None => (Ok(f64::INFINITY), String::new()),
        };
        let (weights, names) = terrains.into_iter().map(price).unzip();
        Ok(Self { weights, names, slope_cost: 1.0 })
    }

    /// Returns an error for the first of `terrains` that the cost table does not cover.
    pub fn check(&self, terrains: &[TerrainId]) -> Result<(), CostError> {
        let unlisted = terrains.iter().find_map(|terrain| self.weights[terrain.index()].as_ref().err());
        unlisted.cloned().map_or(Ok(()), Err)
    }

    /// Infinite if the terrain is blocked or unlisted.
    pub fn weight(&self, terrain: TerrainId) -> f64 {
        *self.weights[terrain.index()].as_ref().unwrap_or(&f64::INFINITY)
    }

    pub fn is_walkable(&self, terrain: TerrainId) -> bool {
        self.weight(terrain).is_finite()
    }
}
