//! Each map's size, parts, repairs and errors.

use bevy::ecs::system::SystemParam;
use bevy::prelude::*;
use bevy_egui::egui;

use crate::plugin::maps::{HubScheduler, HubStatus, View};
use crate::plugin::{Subdivision, Subdivisions};

#[derive(SystemParam)]
pub(super) struct MapList<'w, 's> {
    maps: Res<'w, Subdivisions>,
    hubs: Res<'w, HubScheduler>,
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
            show_view(ui, view, &self.hubs);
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
            show_view(ui, view, &self.hubs);
        }
    }
}

fn show_view(ui: &mut egui::Ui, view: &View, hubs: &HubScheduler) {
    match &view.map {
        Some(map) => ui.label(summary(map, hubs.status(map))),
        None => ui.label("Not built yet."),
    };
    if let Some(error) = &view.error {
        ui.colored_label(ui.visuals().error_fg_color, format!("The last build failed: {error}"));
    }
}

fn summary(subdivision: &Subdivision, hubs: HubStatus) -> String {
    let map = subdivision.map();
    let landmarks = match (map.has_landmarks(), map.needs_landmarks()) {
        (false, _) => "to come",
        (true, true) => "carried over",
        (true, false) => "ready",
    };
    let hubs = match hubs {
        HubStatus::Waiting => "not yet, until it rests and is searched much",
        HubStatus::Preparing => "being prepared",
        HubStatus::Ready => "ready",
        HubStatus::Declined => "none, since they would not help or not fit",
        HubStatus::Off => "turned off",
    };
    format!(
        "Walkable faces: {}. Parts: {}. Links: {}.\nMemory: {} kB. Landmarks: {landmarks}.\nHubs: {hubs}.",
        map.walkable_faces().len(),
        map.part_count(),
        subdivision.usable_links_from(0).count(),
        map.heap_bytes().div_ceil(1000),
    )
}
