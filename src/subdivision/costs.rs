//! What each terrain costs to cross.

use std::borrow::Cow;
use std::collections::BTreeMap;

use serde::{Deserialize, Deserializer, Serialize};
use unicode_normalization::UnicodeNormalization;

use super::slope::SLOPE_COSTS;
use crate::unique_keys;

/// Cost per unit length, by terrain name.
///
/// A cost is finite and above zero. It is checked when a map is made from the table. The name `*` is the
/// [fallback](Self::with_fallback). Names are compared after Unicode normalization, so an accented letter
/// matches however it is encoded.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[serde(transparent)]
pub struct CostTable {
    by_name: BTreeMap<String, Option<f64>>,
}

/// Why a cost table cannot price a map.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum CostError {
    /// A cost is zero, negative, infinite or NaN.
    #[error("terrain \"{name}\" has cost {cost}; a cost must be finite and above zero, or blocked")]
    #[non_exhaustive]
    Invalid {
        /// The terrain's name.
        name: String,
        /// The refused cost.
        cost: f64,
    },
    /// A cost is so far from 1 that sums of it would overflow or vanish.
    #[error("terrain \"{name}\" has cost {cost:e}; a cost must lie between {LEAST:e} and {GREATEST:e}")]
    #[non_exhaustive]
    OutOfRange {
        /// The terrain's name.
        name: String,
        /// The refused cost.
        cost: f64,
    },
    /// The map uses a terrain that the table does not list.
    #[error("terrain \"{name}\" has no cost; known terrains: {known}")]
    #[non_exhaustive]
    UnknownTerrain {
        /// The terrain's name.
        name: String,
        /// The names that the table does list.
        known: String,
    },
    /// A slope cost is too small, too great or NaN.
    #[error("the slope cost is {0}; it must lie between {least} and {most}", least = SLOPE_COSTS[0], most = SLOPE_COSTS[1])]
    InvalidSlopeCost(f64),
}

const FALLBACK: &str = "*";
const LEAST: f64 = 1e-100;
const GREATEST: f64 = 1e100;

impl CostTable {
    /// A table with no terrains.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a terrain that costs `cost` per unit length.
    #[must_use]
    pub fn with(mut self, name: impl Into<String>, cost: f64) -> Self {
        self.set(name, Some(cost));
        self
    }

    /// Adds a terrain that cannot be crossed.
    #[must_use]
    pub fn blocked(mut self, name: impl Into<String>) -> Self {
        self.set(name, None);
        self
    }

    /// Gives `cost` to every terrain that is not listed. It is listed under the name `*`, so
    /// `blocked("*")` blocks them instead.
    ///
    /// ```
    /// let costs = bevy_weighted_path::CostTable::new().blocked("wall").with_fallback(1.0);
    /// assert_eq!((costs.cost("wall"), costs.cost("lawn")), (None, Some(1.0)));
    /// ```
    #[must_use]
    pub fn with_fallback(self, cost: f64) -> Self {
        self.with(FALLBACK, cost)
    }

    /// Sets a terrain's cost; `None` blocks it.
    pub fn set(&mut self, name: impl Into<String>, cost: Option<f64>) {
        self.by_name.insert(composed(&name.into()).into_owned(), cost);
    }

    /// A terrain's cost, or `None` if it is blocked, or is not listed and there is no fallback.
    pub fn cost(&self, name: &str) -> Option<f64> {
        self.entry(name).flatten()
    }

    /// Whether a terrain is priced or blocked, by name or by the fallback.
    pub fn covers(&self, name: &str) -> bool {
        self.entry(name).is_some()
    }

    /// Whether the table lists a terrain by name, blocked or not.
    pub fn contains(&self, name: &str) -> bool {
        self.by_name.contains_key(&*composed(name))
    }

    /// Every terrain and its cost, in order of name; `None` is blocked.
    pub fn iter(&self) -> impl Iterator<Item = (&str, Option<f64>)> {
        self.by_name.iter().map(|(name, &cost)| (name.as_str(), cost))
    }

    /// This table with every entry of `overrides` put in place of its own.
    #[must_use]
    pub fn overridden_by(mut self, overrides: &Self) -> Self {
        self.by_name.extend(overrides.by_name.clone());
        self
    }

    /// Returns an error for the first invalid cost, even if no face has that terrain.
    pub(crate) fn validate(&self) -> Result<(), CostError> {
        for (name, cost) in self.iter() {
            match cost {
                Some(cost) if !(cost.is_finite() && cost > 0.0) => {
                    return Err(CostError::Invalid { name: name.into(), cost });
                }
                Some(cost) if !(LEAST..=GREATEST).contains(&cost) => {
                    return Err(CostError::OutOfRange { name: name.into(), cost });
                }
                _ => {}
            }
        }
        Ok(())
    }

    /// The highest cost among `names`; infinite if any of them is blocked.
    pub(crate) fn dearest(&self, names: &[String]) -> Result<f64, CostError> {
        names.iter().try_fold(0.0, |dearest: f64, name| match self.entry(name) {
            Some(cost) => Ok(dearest.max(cost.unwrap_or(f64::INFINITY))),
            None => Err(CostError::UnknownTerrain { name: name.clone(), known: self.known_names() }),
        })
    }

    fn entry(&self, name: &str) -> Option<Option<f64>> {
        self.by_name.get(&*composed(name)).or_else(|| self.by_name.get(FALLBACK)).copied()
    }

    fn known_names(&self) -> String {
        if self.by_name.is_empty() {
            return "none".into();
        }
        self.by_name.keys().map(String::as_str).collect::<Vec<_>>().join(", ")
    }
}

impl<'de> Deserialize<'de> for CostTable {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let written: BTreeMap<String, Option<f64>> = unique_keys::deserialize(deserializer)?;
        let mut table = Self::new();
        written.into_iter().for_each(|(name, cost)| table.set(name, cost));
        Ok(table)
    }
}

/// Normalizes a name to Unicode NFC, because some systems write an accent as a separate character.
fn composed(name: &str) -> Cow<'_, str> {
    if name.is_ascii() { name.into() } else { name.nfc().collect() }
}
