//! How level editors mark what is solid, for the `walls` option.

use serde_json::Value;

use super::Warnings;

/// The blocked terrain that marked walls become.
pub(super) const SOLID: &str = "solid";

/// The properties that mark a wall, each with the value that does so.
const MARKS: [(&str, bool); 5] =
    [("collides", true), ("solid", true), ("blocked", true), ("walkable", false), ("passable", false)];
/// The names of tags, entities and terrains that stand for a wall.
const NAMES: [&str; 9] =
    ["collides", "solid", "blocked", "unwalkable", "impassable", "wall", "collision", "collider", "obstacle"];

/// Whether some properties say that their owner is solid, or `None` if they say nothing about it.
pub(super) fn marked_solid<'v>(property: impl Fn(&str) -> Option<&'v Value>) -> Option<bool> {
    MARKS.iter().filter_map(|&(key, solid)| Some(truth(property(key)?)? == solid)).max()
}

/// Whether a name is a word for a wall, in any case, singular or plural.
pub(super) fn is_wall_name(name: &str) -> bool {
    let is_listed = |name: &str| NAMES.iter().any(|listed| listed.eq_ignore_ascii_case(name));
    is_listed(name) || name.strip_suffix(['s', 'S']).is_some_and(is_listed)
}

/// Warns if the option and the file disagree. `found` describes the first mark in the file.
pub(super) fn warn_of_mismatch(is_wanted: bool, found: Option<&str>, warnings: &Warnings) {
    match found {
        Some(found) if !is_wanted => warnings.add(format!(
            "the file marks walls ({found}), but they are blocked only with --walls (the walls option)"
        )),
        None if is_wanted => {
            warnings.add("the walls option is set, but nothing on the map is marked as a wall")
        }
        _ => {}
    }
}

/// Older editors have no boolean properties, so text and numbers count too.
fn truth(value: &Value) -> Option<bool> {
    match value {
        Value::Bool(truth) => Some(*truth),
        Value::Number(number) => Some(number.as_f64()? != 0.0),
        Value::String(text) => match text.trim().to_ascii_lowercase().as_str() {
            "true" | "yes" | "1" => Some(true),
            "false" | "no" | "0" => Some(false),
            _ => None,
        },
        _ => None,
    }
}
