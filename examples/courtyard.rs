//! Level art as an artist makes it: loose planks, bevelled tiles and bushes. It is spawned as it is, with no
//! settings, and the plugin turns to voxels by itself.

mod common;

use std::f32::consts::{FRAC_PI_2, TAU};

use bevy::prelude::*;
use bevy_egui::{EguiContexts, EguiPrimaryContextPass};
use bevy_weighted_path::prelude::*;
use common::model::{Model, Workshop};
use common::pointer::Mouse;
use common::props;
use common::stage::{self, Flag};
use fastrand::Rng;

const ON_THE_DECK: Vec3 = Vec3::new(8.5, 0.9, -3.5);
const BUSHES: [[f32; 2]; 7] =
    [[-6.5, -3.4], [-4.0, 3.2], [-1.8, -2.6], [-0.6, 1.9], [-8.6, -5.0], [0.8, 5.0], [-8.8, 5.2]];

fn main() -> AppExit {
    let costs = TerrainCosts::new().with("tiles", 0.6).with("planks", 0.8).with("grass", 1.5);
    common::windowed("courtyard")
        .add_plugins((WeightedPathPlugin::default(), WeightedPathInspectorPlugin::default().collapsed()))
        .insert_resource(costs.blocked("water").blocked("bush"))
        .add_systems(Startup, (spawn_level, spawn_walkers))
        .add_systems(Update, send_walkers.before(WeightedPathSystems::FindPaths))
        .add_systems(Update, draw_paths)
        .add_systems(EguiPrimaryContextPass, show_panel)
        .run()
}

fn spawn_level(mut commands: Commands, mut workshop: Workshop) {
    let mut rng = Rng::with_seed(4);
    let (mut lawn, mut stream) = (Model::default(), Model::default());
    let green = Color::srgb_u8(112, 158, 84);
    lawn.add(Cuboid::new(12.0, 1.0, 13.0), Vec3::new(-4.5, -0.5, 0.0), green);
    lawn.add(Cuboid::new(6.0, 1.0, 13.0), Vec3::new(7.5, -0.5, 0.0), green);
    stream.add(Cuboid::new(3.0, 0.4, 13.0), Vec3::new(3.0, -0.8, 0.0), Color::srgb_u8(70, 130, 190));
    let (tiles, planks, bushes) = (tiles(&mut rng), planks(&mut rng), bushes(&mut rng));
    for (name, model) in
        [("grass", lawn), ("water", stream), ("tiles", tiles), ("planks", planks), ("bush", bushes)]
    {
        commands.spawn((Terrain::new(name), workshop.finish(&model)));
    }
    commands.spawn(stage::camera(Vec2::new(25.0, 15.0), Vec3::new(-6.0, 26.0, 26.0)));
    commands.spawn(stage::sun(true));
}

/// A walk of bevelled tiles, each a little askew and a few centimetres from the next.
fn tiles(rng: &mut Rng) -> Model {
    let mut walk = Model::default();
    for (column, row) in (0..19u8).flat_map(|column| (0..2u8).map(move |row| (column, row))) {
        let (x, z) = (0.62 * f32::from(column) - 10.0, 0.62 * f32::from(row) - 0.6);
        let centre = Vec3::new(x, 0.0, z + 0.8 * (x / 2.5).sin());
        let (askew, height) = (0.06 * rng.f32() + TAU / 8.0, 0.05 + 0.02 * rng.f32());
        let corner = |number: u8, reach: f32, y: f32| {
            centre + Quat::from_rotation_y(askew + FRAC_PI_2 * f32::from(number)) * Vec3::new(reach, y, 0.0)
        };
        let grey = Color::hsl(40.0, 0.12, 0.62 + 0.12 * rng.f32());
        for side in 0..4 {
            let [top, next_top] = [side, side + 1].map(|number| corner(number, 0.36, height));
            let [foot, next_foot] = [side, side + 1].map(|number| corner(number, 0.42, 0.0));
            for corners in
                [[centre.with_y(height), top, next_top], [top, foot, next_foot], [top, next_foot, next_top]]
            {
                walk.add_triangle(corners, grey);
            }
        }
    }
    walk
}

/// A humped bridge, three steps and a deck. No plank touches another.
fn planks(rng: &mut Rng) -> Model {
    let mut all = Model::default();
    let mut lay = |size: Vec2, centre: Vec3| {
        let mut plank = Model::default();
        plank.add(
            Cuboid::new(size.x, 0.06, size.y),
            Vec3::ZERO,
            Color::hsl(28.0, 0.45, 0.36 + 0.14 * rng.f32()),
        );
        all.add_model(
            &plank,
            Transform::from_translation(centre).with_rotation(Quat::from_rotation_y(0.03 * rng.f32())),
        );
    };
    for number in (0..13u8).map(f32::from) {
        let hump = 0.1 + 0.4 * (number / 12.0 * TAU / 2.0).sin();
        lay(Vec2::new(0.27, 1.8), Vec3::new(1.2 + 0.3 * number, hump, 0.2));
        lay(Vec2::new(0.27, 3.6), Vec3::new(6.2 + 0.3 * number, 0.87, -3.8));
    }
    for step in (1..4u8).map(f32::from) {
        lay(Vec2::new(1.6, 0.33), Vec3::new(8.6, 0.87 - 0.22 * step, -2.15 + 0.35 * step));
    }
    all
}

/// Each is a ball of 300 separate leaves.
fn bushes(rng: &mut Rng) -> Model {
    let mut all = Model::default();
    for [x, z] in BUSHES.into_iter().flat_map(|place| [place; 300]) {
        let colour = Color::hsl(105.0 + 25.0 * rng.f32(), 0.5, 0.22 + 0.16 * rng.f32());
        let mut direction = || (Vec3::new(rng.f32(), rng.f32(), rng.f32()) - 0.5).normalize_or(Vec3::Y);
        let stalk = Vec3::new(x, 0.7, z) + 0.65 * direction();
        let [a, b, c] = [(); 3].map(|()| stalk + 0.25 * direction());
        all.add_triangle([a, b, c], colour);
        all.add_triangle([a, c, b], colour);
    }
    all
}

fn spawn_walkers(mut commands: Commands, mut workshop: Workshop) {
    let at = |place: Vec3| Transform::from_translation(place).with_scale(Vec3::splat(0.3));
    commands.spawn((Flag, at(ON_THE_DECK), workshop.finish(&props::flag())));
    for (z, hue) in [(-3.6, 330.0), (4.0, 35.0)] {
        commands.spawn((
            (PathAgent::new(1.2).with_facing(8.0), AgentRadius(0.3)),
            (PathGoal::Point(ON_THE_DECK), PathOptions::new().with_partial()),
            (at(Vec3::new(-9.5, 0.0, z)), workshop.finish(&props::figure(Color::hsl(hue, 0.8, 0.55)))),
        ));
    }
}

fn send_walkers(
    mouse: Mouse,
    maps: Res<Subdivisions>,
    mut flag: Single<&mut Transform, With<Flag>>,
    mut goals: Query<&mut PathGoal>,
) {
    let Some(point) = mouse.clicked_on_map(&maps) else { return };
    flag.translation = point;
    goals.iter_mut().for_each(|mut goal| *goal = PathGoal::Point(point));
}

fn draw_paths(mut gizmos: Gizmos, paths: Query<&WeightedPath>) {
    paths.iter().for_each(|path| gizmos.linestrip(path.points().iter().copied(), Color::WHITE));
}

fn show_panel(
    mut contexts: EguiContexts,
    maps: Res<Subdivisions>,
    mut settings: ResMut<PathSettings>,
) -> Result {
    common::panel(&mut contexts, "Courtyard", "Click to send the walkers.", |ui| {
        match maps.default_map().and_then(|map| map.level_report()) {
            Some(report) => ui.label(format!("The ground was {report}.")),
            None => ui.label("Finding the ground..."),
        };
        let mut is_fine = settings.level.voxels().is_some();
        if ui.checkbox(&mut is_fine, "Use finer voxels").changed() {
            settings.level = if is_fine { LevelRules::default().with_voxels(0.05) } else { default() };
        }
    })
}
