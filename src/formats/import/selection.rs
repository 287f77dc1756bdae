//! Which of a file's layers, objects and properties are wanted.

use std::cell::Cell;
use std::collections::BTreeSet;

use serde_json::Value;

use super::ImportOptions;
use crate::formats::TerrainFileError;
use crate::formats::error::{Result, malformed};

/// An error lists no more of a file's names than this.
const MOST_LISTED: usize = 40;

/// Applies `only` and `skip`, and notices a name in them that the file does not have.
pub(super) struct Selection<'a> {
    options: &'a ImportOptions,
    seen: BTreeSet<String>,
}

impl<'a> Selection<'a> {
    pub fn new(options: &'a ImportOptions) -> Self {
        Self { options, seen: BTreeSet::new() }
    }

    /// Whether to read a layer or object, given its own names and the names of its ancestors.
    pub fn admits(&mut self, names: &[impl AsRef<str>]) -> bool {
        let ImportOptions { only, skip, .. } = self.options;
        if only.is_empty() && skip.is_empty() {
            return true;
        }
        self.seen.extend(names.iter().map(|name| name.as_ref().to_owned()));
        let is_in =
            |list: &[String]| list.iter().any(|listed| names.iter().any(|name| name.as_ref() == listed));
        (only.is_empty() || is_in(only)) && !is_in(skip)
    }

    pub fn finish(self, kind: &str) -> Result<()> {
        match self.options.only.iter().chain(&self.options.skip).find(|&name| !self.seen.contains(name)) {
            Some(name) => Err(not_found(kind, name, &self.seen)),
            None => Ok(()),
        }
    }
}

pub(super) fn not_found(
    kind: &str,
    name: &str,
    known: impl IntoIterator<Item = impl AsRef<str>>,
) -> TerrainFileError {
    let known: Vec<_> = known.into_iter().collect();
    let mut names: Vec<_> = known.iter().map(AsRef::as_ref).filter(|name| !name.is_empty()).collect();
    if names.len() > MOST_LISTED {
        names.splice(MOST_LISTED.., ["and more"]);
    }
    let names = if names.is_empty() { "none".into() } else { names.join(", ") };
    malformed(format!("there is no {kind} \"{name}\"; the file has: {names}"))
}

/// Names terrains by the properties that the options choose, and notices one that nothing has.
pub(super) struct TerrainProperties<'a> {
    /// Each chosen property, and whether anything has had it.
    chosen: Vec<(&'a str, Cell<bool>)>,
}

impl<'a> TerrainProperties<'a> {
    pub fn new(options: &'a ImportOptions) -> Self {
        Self { chosen: options.properties.iter().map(|key| (key.as_str(), Cell::new(false))).collect() }
    }

    /// The terrain name in the first chosen property that gives one. If none is chosen, the `usual` ones are
    /// tried instead.
    ///
    /// If a property's value is just yes or true, as in `building=yes`, its key is the terrain's name.
    pub fn name<'v>(&self, usual: &[&str], property: impl Fn(&str) -> Option<&'v Value>) -> Option<String> {
        let name = |key: &str| match property(key)? {
            Value::Bool(true) => Some(key.to_owned()),
            Value::Number(number) => Some(number.to_string()),
            Value::String(text) => match text.trim() {
                "" | "no" => None,
                "yes" => Some(key.to_owned()),
                name => Some(name.to_owned()),
            },
            _ => None,
        };
        if self.chosen.is_empty() {
            return usual.iter().find_map(|key| name(key));
        }
        for (key, is_matched) in &self.chosen {
            is_matched.set(is_matched.get() || property(key).is_some());
        }
        self.chosen.iter().find_map(|(key, _)| name(key))
    }

    pub fn unmatched(&self) -> impl Iterator<Item = &str> {
        self.chosen.iter().filter(|(_, is_matched)| !is_matched.get()).map(|&(key, _)| key)
    }
}

/// A property's number, which may be written as text.
pub(super) fn number(value: &Value) -> Option<f64> {
    value.as_f64().or_else(|| value.as_str()?.trim().parse().ok())
}
