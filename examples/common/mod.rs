//! What the examples share so as to look like games. Nothing here bears on the paths.

#![allow(dead_code, reason = "each example uses a part")]

pub mod land;
pub mod model;
pub mod pointer;
pub mod props;
pub mod stage;

use bevy::prelude::*;
use bevy_egui::{EguiContexts, EguiPlugin, egui};

/// An app with a window and egui.
pub fn windowed(title: &str) -> App {
    let window =
        Window { title: format!("bevy_weighted_path: {title}"), fit_canvas_to_parent: true, ..default() };
    let mut app = App::new();
    app.add_plugins(DefaultPlugins.set(WindowPlugin { primary_window: Some(window), ..default() }))
        .add_plugins((EguiPlugin::default(), stage::plugin));
    app
}

/// The window at the top left: how to play, and then `contents`.
pub fn panel(
    contexts: &mut EguiContexts,
    title: &str,
    help: &str,
    contents: impl FnOnce(&mut egui::Ui),
) -> Result {
    let window = egui::Window::new(title).anchor(egui::Align2::LEFT_TOP, [10.0, 10.0]);
    window.resizable(false).default_width(260.0).show(contexts.ctx_mut()?, |ui| {
        ui.visuals_mut().override_text_color = Some(egui::Color32::from_gray(220));
        ui.label(help);
        ui.separator();
        contents(ui);
    });
    Ok(())
}

/// A label with a square of colour before it.
pub fn swatch(ui: &mut egui::Ui, colour: Color, label: &str) {
    let [red, green, blue] = colour.to_srgba().to_u8_array_no_alpha();
    ui.horizontal(|ui| {
        ui.colored_label(egui::Color32::from_rgb(red, green, blue), "⏹");
        ui.label(label);
    });
}

/// A place on a plan, with north up, on XZ ground.
pub fn on_ground(place: impl Into<Vec2>) -> Vec3 {
    let place = place.into();
    Vec3::new(place.x, 0.0, -place.y)
}
