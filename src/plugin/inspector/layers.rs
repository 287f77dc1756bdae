//! Switches for the gizmos.

use bevy::prelude::*;
use bevy_egui::egui;

use crate::plugin::WeightedPathGizmos;

pub(super) fn show(ui: &mut egui::Ui, style: &mut WeightedPathGizmos, picked: Option<Entity>) {
    ui.horizontal(|ui| {
        switch(ui, "faces", &mut style.faces, Color::srgba(0.1, 0.1, 0.1, 0.6));
        switch(ui, "borders", &mut style.borders, WeightedPathGizmos::BORDERS);
        ui.checkbox(&mut style.parts, "parts");
    });
    ui.horizontal(|ui| {
        switch(ui, "links", &mut style.links, Color::srgb(1.0, 0.3, 0.9));
        switch(ui, "paths", &mut style.paths, WeightedPathGizmos::PATHS);
        switch(ui, "fields", &mut style.fields, Color::srgb(0.3, 0.9, 1.0));
    });
    let mut is_own = style.map_of_agent.is_some();
    let switch = egui::Checkbox::new(&mut is_own, "the picked agent's own map");
    ui.add_enabled(picked.is_some(), switch);
    style.map_of_agent = picked.filter(|_| is_own);
}

/// A checkbox for one layer. When it is switched on, the layer gets back its previous colour, or else
/// `usual`.
fn switch(ui: &mut egui::Ui, name: &str, layer: &mut Option<Color>, usual: Color) {
    let (mut is_shown, id) = (layer.is_some(), ui.id().with(name));
    if ui.checkbox(&mut is_shown, name).changed() {
        *layer = ui.data_mut(|data| match *layer {
            Some(colour) => {
                data.insert_temp(id, colour);
                None
            }
            None => Some(data.get_temp(id).unwrap_or(usual)),
        });
    }
}
