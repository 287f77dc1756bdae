//! Picks an agent with a click in the scene.

use bevy::prelude::*;
use bevy_egui::{EguiContexts, egui};

use crate::plugin::PathStatus;

/// How far from an agent a click may be, in logical pixels.
const REACH: f32 = 30.0;

#[derive(Resource, Default)]
pub(super) struct Picked(pub(super) Option<Entity>);

type Cameras<'w, 's> = Query<'w, 's, (&'static Camera, &'static GlobalTransform)>;

/// Where each active camera shows a point, in logical pixels.
fn on_screen<'a>(cameras: &'a Cameras, point: Vec3) -> impl Iterator<Item = Vec2> + 'a {
    let active = cameras.iter().filter(|(camera, _)| camera.is_active);
    active.filter_map(move |(camera, eye)| camera.world_to_viewport(eye, point).ok())
}

/// Picks the agent nearest to a middle-click or an Alt-click. Plain clicks are left to the game.
pub(super) fn pick_by_click(
    mut contexts: EguiContexts,
    mut picked: ResMut<Picked>,
    cameras: Cameras,
    agents: Query<(Entity, &GlobalTransform), With<PathStatus>>,
) {
    let Ok(context) = contexts.ctx_mut() else { return };
    let click = context.input(|input| {
        let is_pick = input.pointer.button_pressed(egui::PointerButton::Middle)
            || (input.modifiers.alt && input.pointer.primary_pressed());
        input.pointer.interact_pos().filter(|_| is_pick)
    });
    let Some(click) = click.map(|click| Vec2::new(click.x, click.y) * context.zoom_factor()) else { return };
    let distances = agents.iter().flat_map(|(agent, place)| {
        on_screen(&cameras, place.translation()).map(move |point| (point.distance(click), agent))
    });
    let nearest = distances.filter(|&(distance, _)| distance <= REACH).min_by(|a, b| a.0.total_cmp(&b.0));
    picked.0 = nearest.map(|(_, agent)| agent);
}

pub(super) fn mark_picked(
    mut contexts: EguiContexts,
    picked: Res<Picked>,
    cameras: Cameras,
    places: Query<&GlobalTransform>,
) {
    let Ok(context) = contexts.ctx_mut() else { return };
    let Some(place) = picked.0.and_then(|agent| places.get(agent).ok()) else { return };
    if let Some(point) = on_screen(&cameras, place.translation()).next() {
        let centre = egui::pos2(point.x, point.y) / context.zoom_factor();
        let painter = context.layer_painter(egui::LayerId::background());
        painter.circle_stroke(centre, 16.0, (2.0, egui::Color32::YELLOW));
    }
}
