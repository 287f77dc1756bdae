//! Each map's size, parts, repairs and errors.

use bevy::ecs::system::SystemParam;
use bevy::prelude::*;
use bevy_egui::egui;

use crate::plugin::maps::View;
use crate::plugin::{Subdivision, Subdivisions};

#[derive(SystemParam)]
pub(super) struct MapList<'w, 's> {
    maps: Res<'w, Subdivisions>,
    shows_kinds: Local<'s, bool>,
}

impl MapList<'_, '_> {
    pub(super) fn show(&mut self, ui: &mut egui::Ui) {
        let views = &self.maps.views;
        if views.iter().next().is_none() {
            ui.label("There is no ground. Spawn a Terrain or a TerrainMap.");
        }
        for view in views.iter().filter(|view| view.kind.is_plain()) {
            ui.strong(format!("\"{}\"", view.kind.label.as_str()));
            show_view(ui, view);
            if let Some(report) = view.map.as_ref().and_then(|map| map.level_report()) {
                ui.label(format!("The ground was {report}."));
            }
            for (kind, count) in view.map.iter().flat_map(|map| map.map().repairs()) {
                ui.label(format!("Repaired: {count} {}", kind.replace('_', " ")));
            }
            for warning in self.maps.warnings(&view.kind.label) {
                ui.colored_label(ui.visuals().warn_fg_color, format!("Left out: {warning}"));
            }
        }
        let kinds = || views.iter().filter(|view| !view.kind.is_plain());
        if kinds().next().is_some() {
            ui.checkbox(&mut self.shows_kinds, format!("Maps for kinds of agent: {}", kinds().count()));
        }
        for view in kinds().filter(|view| *self.shows_kinds || view.map.is_none()) {
            ui.strong(format!("{} (agents: {})", view.kind, view.members));
            show_view(ui, view);
        }
    }
}

fn show_view(ui: &mut egui::Ui, view: &View) {
    match &view.map {
        Some(map) => ui.label(summary(map)),
        None => ui.label("Not built yet."),
    };
    if let Some(error) = &view.error {
        ui.colored_label(ui.visuals().error_fg_color, format!("The last build failed: {error}"));
    }
}

fn summary(subdivision: &Subdivision) -> String {
    let map = subdivision.map();
    let landmarks = match (map.has_landmarks(), map.needs_landmarks()) {
        (false, _) => "to come",
        (true, true) => "carried over",
        (true, false) => "ready",
    };
    format!(
        "Walkable faces: {}. Parts: {}. Links: {}.\nMemory: {} kB. Landmarks: {landmarks}.",
        map.walkable_faces().len(),
        map.part_count(),
        subdivision.usable_links_from(0).count(),
        map.heap_bytes().div_ceil(1000),
    )
}
