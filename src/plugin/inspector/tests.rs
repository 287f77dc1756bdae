//! Draws the inspector into a bare egui context, and reads and clicks what it drew.

use bevy::ecs::system::SystemState;
use bevy::prelude::*;
use bevy_egui::egui;

use super::picking::Picked;
use super::{Inspector, workload};
use crate::prelude::*;

struct Screen {
    app: App,
    context: egui::Context,
    inspector: SystemState<Inspector<'static, 'static>>,
}

impl Screen {
    /// A meadow, 40 across, with a river down the middle.
    fn new() -> Self {
        let mut app = App::new();
        let plugin = WeightedPathPlugin::default().without_threads().with_lockstep(1);
        app.add_plugins((MinimalPlugins, AssetPlugin::default(), plugin))
            .init_asset::<Mesh>()
            .insert_resource(TerrainCosts::new().with("grass", 1.0).with("river", 500.0))
            .init_resource::<Picked>()
            .init_resource::<workload::Timings>();
        let world = app.world_mut();
        let meadow = world.resource_mut::<Assets<Mesh>>().add(Plane3d::default().mesh().size(40.0, 40.0));
        world.spawn((Terrain::new("grass"), Mesh3d(meadow)));
        world.spawn(TerrainArea::new("river", Rectangle::new(4.0, 50.0)));
        Self { inspector: SystemState::new(world), app, context: default() }
    }

    fn pick(&mut self, agent: impl Bundle) {
        let agent = self.app.world_mut().spawn(agent).id();
        self.app.insert_resource(Picked(Some(agent)));
    }

    /// Each piece of text, and where it is.
    fn draw(&mut self, events: Vec<egui::Event>) -> Vec<(String, egui::Pos2)> {
        (0..10).for_each(|_| self.app.update());
        let mut inspector = self.inspector.get_mut(self.app.world_mut()).unwrap();
        let mut output = self.context.run_ui(egui::RawInput { events, ..default() }, |ui| inspector.show(ui));
        output.textures_delta.clear();
        let texts = output.shapes.into_iter().filter_map(|clipped| match clipped.shape {
            egui::Shape::Text(text) => {
                Some((text.galley.text().into(), text.visual_bounding_rect().center()))
            }
            _ => None,
        });
        texts.collect()
    }

    #[track_caller]
    fn find(&mut self, wanted: &str) -> egui::Pos2 {
        self.draw(Vec::new());
        let texts = self.draw(Vec::new());
        let found = texts.iter().find(|(text, _)| text.contains(wanted));
        found.unwrap_or_else(|| panic!("no \"{wanted}\" in {texts:#?}")).1
    }

    fn click(&mut self, text: &str) {
        let (pos, button) = (self.find(text), egui::PointerButton::Primary);
        self.draw(vec![egui::Event::PointerMoved(pos)]);
        for pressed in [true, false] {
            self.draw(vec![egui::Event::PointerButton { pos, button, pressed, modifiers: default() }]);
        }
    }

    fn cost(&self, terrain: &str) -> Option<f64> {
        self.app.world().resource::<TerrainCosts>().cost(terrain)
    }
}

#[test]
fn a_click_blocks_a_terrain_and_another_gives_its_cost_back() {
    let mut screen = Screen::new();
    screen.find("Parts: 1.");
    assert_eq!(screen.cost("river"), Some(500.0), "looking changes no cost, even one beyond the slider");
    screen.click("river");
    assert_eq!(screen.cost("river"), None);
    screen.find("Parts: 2.");
    screen.click("river");
    assert_eq!(screen.cost("river"), Some(500.0));
}

#[test]
fn the_level_of_preparation_is_shown() {
    let mut screen = Screen::new();
    screen.find("Landmarks: ready.\nHubs: not yet");
    screen.app.world_mut().resource_mut::<PathSettings>().hub_memory = Some(0);
    screen.find("Hubs: turned off.");
}

#[test]
fn errors_and_warnings_are_shown() {
    let mut screen = Screen::new();
    screen.app.world_mut().spawn((Name::new("ghost"), Terrain::new("grass")));
    screen.find("(\"ghost\"): it has a `Terrain` but no `Mesh3d`");
    screen.app.world_mut().spawn(TerrainArea::new("lava", Circle::new(9.0)));
    screen.find("The last build failed: entity");
    screen.find("terrain \"lava\" has no cost");
}

#[test]
fn a_picked_agent_is_explained() {
    let mut screen = Screen::new();
    let (west, east) = (Transform::from_xyz(-9.0, 0.0, 0.0), PathGoal::Point(Vec3::X * 9.0));
    screen.pick((west, east.clone()));
    screen.find("Cost: 2014.00");
    screen.pick((west, east.clone(), AgentCosts::new().blocked("river")));
    screen.find("Unreachable. There is a way, but this agent's own costs or radius close it.");
    screen.pick((west, PathGoal::Point(Vec3::X * 27.5)));
    screen.find("GoalOffMap. Its goal is 7.50 from ground");
    screen.pick((west, east, PathAgent::new(f32::NAN)));
    screen.find("InvalidInput. A number in its PathAgent");
    screen.find("Found: 1. Unreachable: 1. GoalOffMap: 1. InvalidInput: 1.");
}

#[test]
fn it_says_how_the_ground_was_found() {
    let mut screen = Screen::new();
    screen.find("found by the exact rules, which met no flaw; area left out");
    screen.app.world_mut().resource_mut::<PathSettings>().level = LevelRules::default().with_voxels(0.5);
    screen.find("found with voxels of 0.5, as asked");
}
