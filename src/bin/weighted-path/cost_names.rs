//! Warnings about costs that miss the terrains that they were meant for.

use std::collections::BTreeSet;

use bevy_weighted_path::CostTable;

/// A warning for each name or pattern in `given` that fits none of the `known` names.
pub fn unmatched(given: &CostTable, known: &BTreeSet<&str>) -> Vec<String> {
    let warning = |name: &str| {
        let alone = CostTable::new().blocked(name);
        if name == "*" || known.iter().any(|known| alone.covers(known)) {
            return None;
        }
        let similar = known.iter().find(|known| known.to_lowercase() == name.trim().to_lowercase());
        let hint = similar.map(|known| format!("; there is \"{known}\"")).unwrap_or_default();
        Some(format!("a cost is given for \"{name}\", but there is no such terrain{hint}"))
    };
    given.iter().filter_map(|(name, _)| warning(name)).collect()
}

/// A warning for each copy that Blender has numbered, as in `water.001`, if only the original has a cost.
pub fn missed_copies(costs: &CostTable, terrains: &BTreeSet<&str>) -> Vec<String> {
    let mut named = CostTable::new();
    costs.iter().filter(|&(name, _)| name != "*").for_each(|(name, cost)| named.set(name, cost));
    let warning = |name: &&str| {
        let (original, number) = name.rsplit_once('.')?;
        let is_copy = number.len() == 3 && number.bytes().all(|digit| digit.is_ascii_digit());
        (is_copy && named.contains(original) && !named.covers(name)).then(|| {
            format!("the cost of \"{original}\" does not cover \"{name}\"; \"{original}*\" covers both")
        })
    };
    terrains.iter().filter_map(warning).collect()
}
