//! A valley of roads, forest, swamp and water. Send the units, then paint and build in their way.
//!
//! `cargo run --example playground`. With no display, or with `-- --headless`, it prints the arrivals.
//! `scripts/web` runs it in a browser.

#[path = "../common/mod.rs"]
mod common;
mod comparison;
mod console;
mod headless;
mod landscape;
mod panel;
mod scenery;
mod tools;
mod units;

use bevy::prelude::*;
use bevy_weighted_path::prelude::*;

fn main() -> AppExit {
    let mut app = if std::env::args().any(|argument| argument == "--headless") {
        headless::app()
    } else if has_display() {
        let mut app = common::windowed("playground");
        app.add_plugins((WeightedPathGizmosPlugin, WeightedPathInspectorPlugin::default().collapsed()))
            .add_plugins((scenery::plugin, tools::plugin, comparison::plugin, panel::plugin));
        if cfg!(target_family = "wasm") {
            app.add_plugins(console::plugin);
        }
        app
    } else {
        println!("There is no display, so the playground runs without a window.");
        headless::app()
    };
    // With a generous snap, a click on a house or a cliff sends the units to its side.
    app.add_plugins(WeightedPathPlugin::default().with_snap_distance(6.0))
        .insert_resource(landscape::costs())
        .add_systems(Startup, (landscape::spawn, units::spawn))
        .run()
}

/// Windows, macOS and browsers always have one. Elsewhere this example is built for X11.
fn has_display() -> bool {
    cfg!(any(windows, target_os = "macos", target_family = "wasm"))
        || std::env::var_os("DISPLAY").is_some_and(|name| !name.is_empty())
}
