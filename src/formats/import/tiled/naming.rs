//! Terrain names and costs, from classes and properties.

use rustc_hash::FxHashMap;
use serde_json::Value;

use super::schema::Properties;
use crate::formats::ImportOptions;
use crate::formats::error::{Result, malformed};
use crate::formats::import::selection::{named_by, number};
use crate::subdivision::CostTable;

/// Numbers the map's terrains, and gathers their costs.
pub(super) struct Terrains<'a> {
    options: &'a ImportOptions,
    names: Vec<String>,
    numbers: FxHashMap<String, usize>,
    pub costs: CostTable,
}

impl<'a> Terrains<'a> {
    pub fn new(options: &'a ImportOptions) -> Self {
        Self { options, names: Vec::new(), numbers: FxHashMap::default(), costs: CostTable::new() }
    }

    pub fn name(&self, terrain: usize) -> &str {
        &self.names[terrain]
    }

    pub fn named(&mut self, name: &str) -> usize {
        *self.numbers.entry(name.into()).or_insert_with(|| {
            self.names.push(name.into());
            self.names.len() - 1
        })
    }

    /// The terrain that a layer, tile, object or Wang colour states by a property, a class or a cost. Earlier
    /// entries of `classes` and `sources` take precedence. Any cost is recorded in `costs`.
    pub fn stated(&mut self, classes: &[&str], sources: &[&Properties]) -> Result<Option<usize>> {
        let property = |key: &str| sources.iter().find_map(|properties| properties.get(key));
        let class = || classes.iter().find(|class| !class.is_empty()).map(|&class| class.to_owned());
        let name = named_by(self.options, &["terrain"], property).or_else(class);
        let Some(cost) = property("cost").filter(|&cost| cost != "").map(read_cost).transpose()? else {
            return Ok(name.map(|name| self.named(&name)));
        };
        let price = cost.map_or("blocked".into(), |cost| cost.to_string());
        let name = match name {
            // The name already has a different cost, so make a new name for this cost.
            Some(name) if self.costs.contains(&name) && self.costs.cost(&name) != cost => {
                format!("{name} {price}")
            }
            Some(name) => name,
            None => format!("cost {price}"),
        };
        self.costs.set(&name, cost);
        Ok(Some(self.named(&name)))
    }
}

fn read_cost(value: &Value) -> Result<Option<f64>> {
    match number(value) {
        Some(f64::INFINITY) => Ok(None),
        Some(cost) if cost.is_finite() => Ok(Some(cost)),
        _ if value == "blocked" || value == "null" => Ok(None),
        _ => Err(malformed(format!("the cost {value} is neither a number nor \"blocked\""))),
    }
}
