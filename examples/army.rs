//! 5,000 units follow one cost field, keep clear of one another, and spread over the fords when the bridge is jammed.
//! It is smoothest with `--release`.

mod common;

use std::time::{Duration, Instant};

use bevy::prelude::*;
use bevy_egui::{EguiContexts, EguiPrimaryContextPass};
use bevy_weighted_path::prelude::*;
use common::model::{Model, Workshop};
use common::pointer::Mouse;
use common::stage::{self, Flag};
use common::{land, on_ground, props};

const RANKS: u16 = 50;
const FILES: u16 = 100;
const RADIUS: AgentRadius = AgentRadius(0.3);

/// Smoothed, in seconds.
#[derive(Resource)]
struct Timings {
    frame: f32,
    plugin: f32,
    plugin_began: Instant,
}

fn main() -> AppExit {
    let costs =
        TerrainCosts::new().with("road", 0.9).with("grass", 1.0).with("sand", 1.1).with("forest", 3.0);
    let paths =
        WeightedPathPlugin::default().with_snap_distance(8.0).with_frame_budget(Duration::from_millis(6));
    common::windowed("army")
        .add_plugins((paths, land::plugin))
        .insert_resource(costs.with("swamp", 5.0).blocked("water").blocked("stone"))
        .insert_resource(Timings { frame: 0.0, plugin: 0.0, plugin_began: Instant::now() })
        .add_systems(Startup, (spawn_land, spawn_army))
        .add_systems(Update, (move_flag, start_clock).chain().before(WeightedPathSystems::UpdateMaps))
        .add_systems(Update, stop_clock.after(WeightedPathSystems::MoveAgents))
        .add_systems(EguiPrimaryContextPass, show_panel)
        .run()
}

fn spawn_land(mut commands: Commands, mut workshop: Workshop) {
    commands.spawn(stage::camera(Vec2::new(168.0, 104.0), Vec3::new(0.0, 110.0, 60.0)));
    commands.spawn(stage::sun(false));
    let plain = workshop.meshes.add(Plane3d::default().mesh().size(160.0, 110.0));
    commands.spawn((Terrain::new("grass"), Mesh3d(plain)));

    let line =
        |points: &[(f32, f32)], width| AreaShape::line(points.iter().map(|&point| point.into()), width);
    let oval = |x, y, width, depth| AreaShape::from(Ellipse::new(width, depth)).translated(Vec2::new(x, y));
    let river = [(6.0, 60.0), (12.0, 34.0), (8.0, 14.0), (10.0, -8.0), (16.0, -30.0), (12.0, -60.0)];
    let areas = [
        ("forest", oval(-10.0, 14.0, 11.0, 6.0)),
        ("forest", oval(48.0, 44.0, 20.0, 8.0)),
        ("swamp", oval(-8.0, -14.0, 12.0, 6.0)),
        ("swamp", oval(36.0, -44.0, 12.0, 7.0)),
        ("water", line(&river, 9.0)),
        ("sand", oval(10.0, 27.0, 8.0, 11.0)),
        ("sand", oval(14.5, -26.0, 8.0, 11.0)),
        ("road", line(&[(-85.0, -4.0), (-30.0, -3.0), (9.0, 1.0), (85.0, 3.0)], 9.0)),
    ];
    for (priority, (terrain, shape)) in (0..).zip(areas) {
        commands.spawn(TerrainArea::new(terrain, shape).with_priority(priority));
    }
    for (place, radius) in [((27.0, 11.0), 4.0), ((29.0, -9.0), 4.0), ((70.0, -42.0), 5.0)] {
        commands.spawn((
            TerrainArea::new("stone", RegularPolygon::new(radius, 6)).with_priority(9),
            Transform::from_translation(on_ground(place)),
            workshop.finish(&props::crag(radius)),
        ));
    }
}

fn spawn_army(mut commands: Commands, mut workshop: Workshop) {
    // The field is for units of this radius. One wave serves them all.
    let camp = on_ground((55.0, 2.0));
    let place = Transform::from_translation(camp).with_scale(Vec3::splat(2.0));
    let flag = commands
        .spawn((
            Flag,
            FieldGoals(vec![camp]),
            (RADIUS, CrowdAware::default()),
            place,
            workshop.finish(&props::flag()),
        ))
        .id();

    let uniforms = [0.0, 40.0, 220.0, 280.0, 180.0].map(|hue| {
        let mut soldier = Model::default();
        soldier.add_spike(Vec3::ZERO, Vec2::new(0.4, 1.6), 4, Color::hsl(hue, 0.85, 0.5));
        workshop.finish(&soldier)
    });
    for (rank, file) in (0..RANKS).flat_map(|rank| (0..FILES).map(move |file| (rank, file))) {
        let company = file / 20;
        let place =
            (-29.0 - f32::from(rank) * 0.95, -50.5 + f32::from(file) * 0.9 + f32::from(company) * 3.0);
        commands.spawn((
            PathAgent::new(5.0).with_avoidance(),
            (RADIUS, CrowdAware::default()),
            PathGoal::Field(flag),
            Transform::from_translation(on_ground(place)),
            uniforms[usize::from(company)].clone(),
        ));
    }
}

fn move_flag(
    mut commands: Commands,
    mouse: Mouse,
    maps: Res<Subdivisions>,
    flag: Single<(Entity, &mut FieldGoals, &mut Transform)>,
    units: Query<(Entity, &PathStatus)>,
) {
    let Some(point) = mouse.clicked_on_map(&maps) else { return };
    let (flag, mut goals, mut place) = flag.into_inner();
    (goals.0, place.translation) = (vec![point], point);
    // Those on the march take up the new field by themselves. Those that have arrived need a new order.
    for (unit, _) in units.iter().filter(|(_, status)| **status == PathStatus::Arrived) {
        commands.entity(unit).insert(PathGoal::Field(flag));
    }
}

fn start_clock(mut timings: ResMut<Timings>) {
    timings.plugin_began = Instant::now();
}

fn stop_clock(mut timings: ResMut<Timings>, time: Res<Time<Real>>) {
    timings.plugin = timings.plugin.lerp(timings.plugin_began.elapsed().as_secs_f32(), 0.1);
    timings.frame = timings.frame.lerp(time.delta_secs(), 0.1);
}

fn show_panel(
    mut contexts: EguiContexts,
    mut commands: Commands,
    timings: Res<Timings>,
    units: Query<&PathStatus>,
    sized: Query<(Entity, Has<CrowdAware>), With<AgentRadius>>,
) -> Result {
    common::panel(
        &mut contexts,
        "Army",
        "Click to move the flag. One wave gives every unit its cheapest path.",
        |ui| {
            let mut is_aware = sized.iter().any(|(_, is_aware)| is_aware);
            if ui.checkbox(&mut is_aware, "Jams raise the cost of ground").changed() {
                for (entity, _) in &sized {
                    commands
                        .entity(entity)
                        .remove::<CrowdAware>()
                        .insert_if(CrowdAware::default(), || is_aware);
                }
            }
            let count = |wanted: PathStatus| units.iter().filter(|&&status| status == wanted).count();
            ui.label(format!(
                "{} marching, {} arrived",
                count(PathStatus::Moving),
                count(PathStatus::Arrived)
            ));
            ui.label(format!("Frame time: {:.1} ms", timings.frame * 1e3));
            ui.label(format!("Paths and avoidance: {:.1} ms of that", timings.plugin * 1e3));
        },
    )
}
