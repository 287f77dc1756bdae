//! What the picked agent is doing.

use bevy::ecs::system::SystemParam;
use bevy::prelude::*;
use bevy_egui::egui;

use super::explanation::Explainer;
use super::picking::Picked;
use crate::plugin::{AgentVelocity, PathGoal, PathStatus, Subdivisions, WeightedPath};

/// The most agents in the drop-down list. Those that have failed come first, and any other can be picked by a
/// click in the scene.
const MOST_LISTED: usize = 100;

type Details = (Option<&'static PathGoal>, Option<&'static WeightedPath>, Option<&'static AgentVelocity>);

#[derive(SystemParam)]
pub(super) struct AgentView<'w, 's> {
    picked: ResMut<'w, Picked>,
    maps: Res<'w, Subdivisions>,
    agents: Query<'w, 's, (NameOrEntity, &'static PathStatus)>,
    details: Query<'w, 's, Details>,
    explainer: Explainer<'w, 's>,
}

impl AgentView<'_, '_> {
    pub(super) fn picked(&self) -> Option<Entity> {
        self.picked.0
    }

    pub(super) fn show(&mut self, ui: &mut egui::Ui) {
        let picked = self.picked.0.and_then(|agent| self.agents.get(agent).ok());
        let title = picked.as_ref().map_or("Pick one".into(), |(name, _)| name.to_string());
        egui::ComboBox::from_id_salt("agent").selected_text(title).show_ui(ui, |ui| {
            let mut agents = Vec::from_iter(&self.agents);
            agents.sort_by_key(|(name, status)| (!status.is_failure(), name.entity.index()));
            ui.selectable_value(&mut self.picked.0, None, "None");
            for (name, status) in agents.into_iter().take(MOST_LISTED) {
                ui.selectable_value(&mut self.picked.0, Some(name.entity), format!("{name}: {status:?}"));
            }
        });
        match picked {
            Some((name, &status)) => self.show_details(ui, name.entity, status),
            None => _ = ui.weak("Or middle-click or Alt-click one in the scene."),
        }
    }

    fn show_details(&self, ui: &mut egui::Ui, agent: Entity, status: PathStatus) {
        let visuals = ui.visuals();
        let colour = if status.is_failure() { visuals.error_fg_color } else { visuals.strong_text_color() };
        ui.colored_label(colour, format!("{status:?}. {}", self.explainer.explain(agent, status)));
        let Ok((goal, path, velocity)) = self.details.get(agent) else { return };
        match goal {
            Some(PathGoal::Point(point)) => _ = ui.label(format!("Goal: {point:.2}")),
            Some(PathGoal::Cheapest(points)) => {
                _ = ui.label(format!("Goal: the cheapest of {}", points.len()))
            }
            Some(goal) => _ = ui.label(format!("Goal: {goal:?}")),
            None => {}
        }
        if let Some(path) = path {
            let (cost, bound, length, links) =
                (path.cost(), path.lower_bound(), path.length(), path.links().len());
            ui.label(format!("Cost: {cost:.2}, at least {bound:.2}. Length: {length:.2}. Links: {links}."));
        }
        if let Some(velocity) = velocity {
            ui.label(format!("Speed: {:.2}", velocity.length()));
        }
        if let Some(view) = self.maps.views.of_agent(agent) {
            ui.label(format!("Map: {}", view.kind));
        }
    }
}
