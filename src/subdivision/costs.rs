//! What each terrain costs to cross.

use std::borrow::Cow;
use std::collections::{BTreeMap, BTreeSet};
use std::fmt;

use serde::de::{Error, Unexpected, Visitor};
use serde::{Deserialize, Deserializer, Serialize};
use unicode_normalization::UnicodeNormalization;

use super::slope::SLOPE_COSTS;
use crate::unique_keys;

/// Cost per unit length, by terrain name.
///
/// A cost is finite and above zero. It is checked when a map is made from the table. The name `*` is the
/// [fallback](Self::with_fallback). Names are compared after Unicode normalization, so an accented letter
/// matches however it is encoded.
///
/// Any other name with a `*` is a pattern, in which each `*` stands for any text. A terrain's own name counts
/// first, then the pattern with the most other letters, then the fallback.
///
/// ```
/// let costs = bevy_weighted_path::CostTable::new().with("water*", 4.0).with_fallback(1.0);
/// assert_eq!((costs.cost("water.001"), costs.cost("lawn")), (Some(4.0), Some(1.0)));
/// ```
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[serde(transparent)]
pub struct CostTable {
    by_name: BTreeMap<String, Option<f64>>,
    /// The names in `by_name` that have a wildcard, so that a lookup need not try the others.
    #[serde(skip)]
    patterns: BTreeSet<String>,
}

/// Why a cost table cannot price a map.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum CostError {
    /// A cost is zero, negative, infinite or NaN.
    #[error("terrain \"{}\" has cost {cost}; a cost must be finite and above zero, or blocked", shown(.name))]
    #[non_exhaustive]
    Invalid {
        /// The terrain's name.
        name: String,
        /// The refused cost.
        cost: f64,
    },
    /// A cost is so far from 1 that sums of it would overflow or vanish.
    #[error("terrain \"{}\" has cost {cost:e}; a cost must lie between {LEAST:e} and {GREATEST:e}", shown(.name))]
    #[non_exhaustive]
    OutOfRange {
        /// The terrain's name.
        name: String,
        /// The refused cost.
        cost: f64,
    },
    /// The map uses a terrain that the table does not list.
    #[error("terrain \"{}\" has no cost; known terrains: {}", shown(.name), shown(.known))]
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
const WILDCARD: char = '*';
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
        let name = composed(&name.into()).into_owned();
        if name.contains(WILDCARD) {
            self.patterns.insert(name.clone());
        }
        self.by_name.insert(name, cost);
    }

    /// A terrain's cost, or `None` if it is blocked, or nothing [covers](Self::covers) it.
    pub fn cost(&self, name: &str) -> Option<f64> {
        self.entry(name).flatten()
    }

    /// Whether a terrain is priced or blocked, by name, by a pattern or by the fallback.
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
        self.patterns.extend(overrides.patterns.iter().cloned());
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
        let name = composed(name);
        let by_pattern = || {
            let matching = self.patterns.iter().filter(|pattern| matches(pattern, &name));
            let letters = |pattern: &str| pattern.chars().filter(|&letter| letter != WILDCARD).count();
            self.by_name.get(matching.max_by_key(|pattern| letters(pattern))?)
        };
        self.by_name.get(&*name).or_else(by_pattern).copied()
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
        let written: BTreeMap<String, WrittenCost> = unique_keys::deserialize(deserializer)?;
        let mut table = Self::new();
        written.into_iter().for_each(|(name, WrittenCost(cost))| table.set(name, cost));
        Ok(table)
    }
}

/// A cost as a file gives it: a number, null, or the word "blocked" in any case.
#[derive(PartialEq)]
struct WrittenCost(Option<f64>);

impl<'de> Deserialize<'de> for WrittenCost {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        // A binary format may be unable to say whether a number or a word comes next.
        if deserializer.is_human_readable() {
            deserializer.deserialize_option(CostVisitor).map(Self)
        } else {
            Option::deserialize(deserializer).map(Self)
        }
    }
}

struct CostVisitor;

impl<'de> Visitor<'de> for CostVisitor {
    type Value = Option<f64>;

    fn expecting(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str("a cost: a number, null or \"blocked\"")
    }

    fn visit_some<D: Deserializer<'de>>(self, deserializer: D) -> Result<Self::Value, D::Error> {
        deserializer.deserialize_any(self)
    }

    fn visit_none<E: Error>(self) -> Result<Self::Value, E> {
        Ok(None)
    }

    fn visit_unit<E: Error>(self) -> Result<Self::Value, E> {
        Ok(None)
    }

    fn visit_f64<E: Error>(self, cost: f64) -> Result<Self::Value, E> {
        Ok(Some(cost))
    }

    fn visit_i64<E: Error>(self, cost: i64) -> Result<Self::Value, E> {
        Ok(Some(cost as f64))
    }

    fn visit_u64<E: Error>(self, cost: u64) -> Result<Self::Value, E> {
        Ok(Some(cost as f64))
    }

    fn visit_str<E: Error>(self, word: &str) -> Result<Self::Value, E> {
        let is_blocked = word.trim().eq_ignore_ascii_case("blocked");
        if is_blocked { Ok(None) } else { Err(E::invalid_type(Unexpected::Str(word), &self)) }
    }
}

/// Whether `name` fits a pattern that has at least one wildcard.
fn matches(pattern: &str, name: &str) -> bool {
    let mut pieces = pattern.split(WILDCARD);
    let (first, last) = (pieces.next().unwrap_or_default(), pieces.next_back().unwrap_or_default());
    let middle = name.strip_prefix(first).and_then(|rest| rest.strip_suffix(last));
    middle.and_then(|middle| pieces.try_fold(middle, |rest, piece| Some(rest.split_once(piece)?.1))).is_some()
}

/// A name for an error. It may come from a file, and a terminal would obey its control characters.
fn shown(name: &str) -> String {
    name.replace(char::is_control, "\u{fffd}")
}

/// Normalizes a name to Unicode NFC, because some systems write an accent as a separate character.
fn composed(name: &str) -> Cow<'_, str> {
    if name.is_ascii() { name.into() } else { name.nfc().collect() }
}
