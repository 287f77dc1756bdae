//! Patterns in the names of costs, and the ways to write a blocked one.

use bevy_weighted_path::{CostTable, Ground, WeightedMap};

#[test]
fn a_name_counts_before_a_pattern_and_a_longer_pattern_before_a_shorter() {
    let costs = CostTable::new().with_fallback(1.0).with("water*", 2.0).with("water*deep*", 3.0);
    let costs =
        costs.overridden_by(&CostTable::new().with("water.002", 4.0).with("*é", 5.0).with("ab*ba", 6.0));
    let names = ["Water", "water", "water.001", "water deep.001", "water.002", "pave\u{301}", "aba", "abba"];
    assert_eq!(names.map(|name| costs.cost(name).unwrap()), [1.0, 2.0, 2.0, 3.0, 4.0, 5.0, 1.0, 6.0]);
    assert_eq!(serde_json::from_str::<CostTable>(&serde_json::to_string(&costs).unwrap()).unwrap(), costs);
}

#[test]
fn blocked_is_null_or_the_word_in_any_case() {
    let costs: CostTable =
        serde_json::from_str(r#"{"a": null, "b": "blocked", "c": "BLOCKED", "d": 2}"#).unwrap();
    assert_eq!(costs, CostTable::new().blocked("a").blocked("b").blocked("c").with("d", 2.0));
    assert!(
        serde_json::from_str::<CostTable>(r#"{"a": "block"}"#).unwrap_err().to_string().contains("a number")
    );
}

#[test]
fn an_error_has_no_control_characters_from_a_name() {
    let geometry = Ground::grid([('.', "a\u{1b}[2J")], ["."], 1.0).build().unwrap();
    let error = WeightedMap::new(geometry, &CostTable::new().with("b\n", 1.0)).err().unwrap().to_string();
    assert!(error.contains("[2J") && !error.contains(char::is_control), "{error:?}");
}
