//! Edits the costs and ε.

use std::collections::BTreeMap;

use bevy::ecs::system::SystemParam;
use bevy::prelude::*;
use bevy_egui::egui;

use crate::plugin::{PathSettings, Subdivisions, TerrainCosts};

#[derive(SystemParam)]
pub(super) struct CostEditor<'w, 's> {
    costs: ResMut<'w, TerrainCosts>,
    settings: ResMut<'w, PathSettings>,
    maps: Res<'w, Subdivisions>,
    /// What each terrain cost before it was blocked here.
    former: Local<'s, BTreeMap<String, f64>>,
    new_name: Local<'s, String>,
}

impl CostEditor<'_, '_> {
    pub(super) fn show(&mut self, ui: &mut egui::Ui) {
        // A map's table includes the costs from its files. The game's costs come last, since they override
        // the files'.
        let tables = self.maps.iter().map(|(_, map)| map.map().costs()).chain([&**self.costs]);
        let rows: BTreeMap<_, _> =
            tables.flat_map(|table| table.iter()).map(|(name, cost)| (name.to_owned(), cost)).collect();
        egui::Grid::new("costs").show(ui, |ui| {
            for (name, cost) in rows {
                self.show_cost(ui, name, cost);
            }
            let mut epsilon = self.settings.epsilon;
            ui.label("epsilon")
                .on_hover_text("A path may cost this share more than the cheapest. 0 is exact.");
            if ui
                .add(egui::Slider::new(&mut epsilon, 0.0..=0.5).clamping(egui::SliderClamping::Edits))
                .changed()
            {
                self.settings.epsilon = epsilon;
            }
        });
        ui.horizontal(|ui| {
            ui.add(
                egui::TextEdit::singleline(&mut *self.new_name)
                    .hint_text("another terrain")
                    .desired_width(130.0),
            );
            let is_new = !self.new_name.is_empty() && !self.costs.contains(&self.new_name);
            if ui.add_enabled(is_new, egui::Button::new("Add")).clicked() {
                self.costs.set(std::mem::take(&mut *self.new_name), 1.0);
            }
        });
    }

    fn show_cost(&mut self, ui: &mut egui::Ui, name: String, current: Option<f64>) {
        let mut is_open = current.is_some();
        let mut cost = current.or(self.former.get(&name).copied()).unwrap_or(1.0);
        let switch = ui.checkbox(&mut is_open, &name).on_hover_text("Clear this to block the terrain.");
        let slider =
            egui::Slider::new(&mut cost, 0.1..=50.0).logarithmic(true).clamping(egui::SliderClamping::Never);
        let slider = ui.add_enabled(is_open, slider);
        ui.end_row();
        if !is_open && switch.changed() {
            self.costs.block(&name);
            self.former.insert(name, cost);
        } else if switch.changed() || slider.changed() {
            self.costs.set(name, cost);
        }
    }
}
