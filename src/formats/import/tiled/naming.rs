//! Terrain names and costs, from classes and properties.

use rustc_hash::FxHashMap;
use serde_json::Value;

use super::schema::Properties;
use crate::formats::error::{Result, malformed};
use crate::formats::import::selection::{TerrainProperties, number};
use crate::formats::import::{Import, Warnings};
use crate::subdivision::CostTable;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Cost {
    Blocked,
    PerLength(f64),
}

/// What states a terrain. A cost also holds for whatever has the same name and no cost, but only if that
/// comes earlier in this list: a Wang colour prices a class of tiles, but one tile does not price another.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Source {
    /// A layer or an object.
    Placed,
    Tile,
    WangColour,
}

/// A name with one cost, or with none.
pub(super) struct Terrain {
    pub name: String,
    pub cost: Option<Cost>,
    source: Source,
}

/// Numbers the map's terrains, and gathers their costs.
pub(super) struct Terrains<'a> {
    properties: &'a TerrainProperties<'a>,
    warnings: &'a Warnings,
    list: Vec<Terrain>,
    /// Each terrain's number, by its name and its cost as text.
    numbers: FxHashMap<(String, Option<String>), usize>,
}

impl<'a> Terrains<'a> {
    pub fn new(import: &Import<'a>) -> Self {
        let Import { properties, warnings, .. } = *import;
        Self { properties, warnings, list: Vec::new(), numbers: FxHashMap::default() }
    }

    pub fn get(&self, terrain: usize) -> &Terrain {
        &self.list[terrain]
    }

    pub fn add(&mut self, name: &str, cost: Option<Cost>, source: Source) -> usize {
        let number = *self.numbers.entry((name.into(), cost.map(Cost::label))).or_insert_with(|| {
            self.list.push(Terrain { name: name.into(), cost, source });
            self.list.len() - 1
        });
        self.list[number].source = source.max(self.list[number].source);
        number
    }

    /// The terrain that a layer, tile, object or Wang colour states by a property, a class or a cost. Earlier
    /// entries of `classes` and `sets` take precedence.
    pub fn stated(
        &mut self,
        classes: &[&str],
        sets: &[&Properties],
        cost: Option<Cost>,
        source: Source,
    ) -> Option<usize> {
        let class = || classes.iter().find(|class| !class.is_empty()).map(|&class| class.to_owned());
        let name = self.properties.name(&["terrain"], |key| Properties::first(sets, key)).or_else(class);
        let name = name.or_else(|| Some(format!("cost {}", cost?.label())))?;
        Some(self.add(&name, cost, source))
    }

    /// `terrain` as it is on a layer with the cost `inherited`, which holds unless it has its own.
    pub fn on_layer(&mut self, terrain: usize, inherited: Option<Cost>) -> usize {
        if inherited.is_none() || self.list[terrain].cost.is_some() {
            return terrain;
        }
        self.add(&self.list[terrain].name.clone(), inherited, Source::Placed)
    }

    /// The cost of a tile or an object. Those may be items, whose `cost` is a price, so one that no terrain
    /// could have is left out with a warning.
    pub fn cost_unless_price(&self, sets: &[&Properties], owner: &str) -> Option<Cost> {
        match read_cost(sets) {
            Ok(Some(Cost::PerLength(cost))) if cost <= 0.0 => {
                self.warnings.add(format!("{owner}: the cost {cost} is not above zero, so it is ignored"));
                None
            }
            Ok(cost) => cost,
            Err(cause) => {
                self.warnings.add(format!("{owner}: {cause}, so it is ignored"));
                None
            }
        }
    }

    /// Each terrain's final name, and the costs. `used` lists the terrains that cover any ground.
    ///
    /// A name stays with whatever has no cost, or else with its first cost. Any other cost gets a new name.
    pub fn finish(&self, used: impl Iterator<Item = usize>) -> (Vec<String>, CostTable) {
        let uncosted: FxHashMap<&str, Source> = (used.map(|terrain| &self.list[terrain]))
            .filter(|terrain| terrain.cost.is_none())
            .map(|terrain| (terrain.name.as_str(), terrain.source))
            .collect();
        let mut costs = CostTable::new();
        let final_name = |Terrain { name, cost, source }: &Terrain| {
            let Some(cost) = *cost else { return name.clone() };
            let priced = format!("{name} {}", cost.label());
            let name = if costs.contains(name) {
                priced
            } else if uncosted.get(name.as_str()).is_some_and(|other| other >= source) {
                self.warnings.add(format!(
                    "only some of \"{name}\" has a cost in the file; that part is named \"{priced}\""
                ));
                priced
            } else {
                name.clone()
            };
            costs.set(&name, if let Cost::PerLength(cost) = cost { Some(cost) } else { None });
            name
        };
        (self.list.iter().map(final_name).collect(), costs)
    }
}

impl Cost {
    fn label(self) -> String {
        match self {
            Self::Blocked => "blocked".into(),
            Self::PerLength(cost) => cost.to_string(),
        }
    }
}

/// The `cost` property of the first of `sets` that has one.
pub(super) fn read_cost(sets: &[&Properties]) -> Result<Option<Cost>> {
    let Some(value) = Properties::first(sets, "cost").filter(|&cost| cost != "") else { return Ok(None) };
    let is_word =
        |word: &str| Value::as_str(value).is_some_and(|text| text.trim().eq_ignore_ascii_case(word));
    match number(value) {
        Some(f64::INFINITY) => Ok(Some(Cost::Blocked)),
        Some(cost) if cost.is_finite() => Ok(Some(Cost::PerLength(cost))),
        _ if is_word("blocked") || is_word("null") => Ok(Some(Cost::Blocked)),
        _ => {
            Err(malformed(format!("the cost {:.40} is neither a number nor \"blocked\"", value.to_string())))
        }
    }
}
