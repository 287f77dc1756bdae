//! Towers go anywhere, but for where they would cut the creeps off from the keep.

mod common;

use bevy::prelude::*;
use bevy::time::common_conditions::on_timer;
use bevy_egui::{EguiContexts, EguiPrimaryContextPass};
use bevy_weighted_path::prelude::*;
use common::model::{Model, Workshop};
use common::pointer::Mouse;
use common::{land, props, stage};

const CELL: f32 = 4.0;
const DEN: Vec3 = Vec3::new(-32.0, 0.0, 0.0);
const KEEP: Vec3 = Vec3::new(32.0, 0.0, 0.0);
const RADIUS: AgentRadius = AgentRadius(0.8);

/// The cell under the mouse, and why no tower can go there.
#[derive(Resource, Default)]
struct Site(Option<(Vec3, Option<&'static str>)>);

#[derive(Resource, Deref)]
struct CreepLooks((Mesh3d, MeshMaterial3d<StandardMaterial>));

fn main() -> AppExit {
    let spawn_in_turn = spawn_creep.run_if(on_timer(std::time::Duration::from_secs(1)));
    common::windowed("tower_defence")
        .add_plugins((WeightedPathPlugin::default(), WeightedPathGizmosPlugin, land::plugin))
        .insert_resource(TerrainCosts::new().with("grass", 1.0).with("swamp", 3.0).blocked("stone"))
        .init_resource::<Site>()
        .add_systems(Startup, setup)
        .add_systems(Update, (spawn_in_turn, (survey_site, build).chain()))
        .add_systems(EguiPrimaryContextPass, show_panel)
        .add_observer(|arrival: On<PathArrived>, mut commands: Commands| {
            commands.entity(arrival.entity).despawn()
        })
        .run()
}

fn setup(mut commands: Commands, mut workshop: Workshop) {
    commands.spawn(stage::camera(Vec2::new(80.0, 46.0), Vec3::new(0.0, 70.0, 45.0)));
    commands.spawn(stage::sun(false));
    let field = workshop.meshes.add(Plane3d::default().mesh().size(19.0 * CELL, 11.0 * CELL));
    commands.spawn((Terrain::new("grass"), Mesh3d(field)));
    commands.spawn((TerrainArea::new("swamp", Ellipse::new(7.0, 11.0)), Transform::from_xyz(-3.0, 0.0, 2.0)));
    commands.spawn((workshop.finish(&props::flag()), Transform::from_translation(KEEP)));
    // One field serves all the creeps, and keeps their map prepared while there are none.
    commands.spawn((FieldGoals(vec![KEEP]), RADIUS));
    for (column, rows) in [(-4_i8, -5..4_i8), (3, -4..6)] {
        for row in rows {
            spawn_tower(&mut commands, &mut workshop, Vec3::new(column.into(), 0.0, row.into()) * CELL);
        }
    }
    commands.insert_resource(CreepLooks(workshop.finish(&props::figure(Color::srgb_u8(150, 60, 190)))));
}

fn tower() -> TerrainArea {
    TerrainArea::new("stone", Rectangle::from_length(CELL)).with_priority(1)
}

fn spawn_tower(commands: &mut Commands, workshop: &mut Workshop, place: Vec3) {
    let mut model = Model::default();
    model.add(Cylinder::new(1.5, 3.0), Vec3::Y * 1.5, Color::srgb_u8(190, 188, 184));
    model.add_spike(Vec3::Y * 3.0, Vec2::new(1.8, 2.0), 8, Color::srgb_u8(70, 100, 170));
    commands.spawn((tower(), Transform::from_translation(place), workshop.finish(&model)));
}

fn spawn_creep(mut commands: Commands, looks: Res<CreepLooks>, field: Single<Entity, With<FieldGoals>>) {
    let agent = PathAgent::new(9.0).with_facing(10.0);
    commands.spawn((agent, RADIUS, PathGoal::Field(*field), Transform::from_translation(DEN), looks.clone()));
}

fn survey_site(
    mouse: Mouse,
    maps: Res<Subdivisions>,
    field: Single<Entity, With<FieldGoals>>,
    creeps: Query<&Transform, With<PathAgent>>,
    mut site: ResMut<Site>,
) -> Result {
    site.0 = None;
    // Until the map has the last tower, two that each leave a way could together close it.
    let creeps_map = maps.for_agent(*field).filter(|_| maps.is_up_to_date(MapLabel::DEFAULT));
    let (Some(point), Some(ground), Some(map)) = (mouse.on_map(&maps), maps.default_map(), creeps_map) else {
        return Ok(());
    };
    let place = (point / CELL).round() * CELL;
    // A creep that is under the tower will walk out, so only the others must keep their way.
    let others = creeps
        .iter()
        .map(|creep| creep.translation)
        .filter(|at| (at - place).abs().max_element() > CELL / 2.0);
    let trips = others.chain([DEN]).map(|start| (start, KEEP));
    let objection = if !ground.is_walkable(place) {
        Some("There is a tower there.")
    } else {
        map.would_block(&tower(), Transform::from_translation(place), trips)?
            .then_some("That would block the way.")
    };
    site.0 = Some((place, objection));
    Ok(())
}

fn build(mut commands: Commands, mut workshop: Workshop, mouse: Mouse, site: Res<Site>, mut gizmos: Gizmos) {
    let Some((place, objection)) = site.0 else { return };
    let colour = if objection.is_some() { Color::srgb(1.0, 0.15, 0.1) } else { Color::WHITE };
    gizmos.cube(
        Transform::from_translation(place + Vec3::Y * CELL / 2.0).with_scale(Vec3::splat(CELL)),
        colour,
    );
    if objection.is_none() && mouse.is_clicked() {
        spawn_tower(&mut commands, &mut workshop, place);
    }
}

fn show_panel(mut contexts: EguiContexts, site: Res<Site>) -> Result {
    let help = "Click to build a tower. The creeps must always have a way to the flag.";
    common::panel(&mut contexts, "Tower defence", help, |ui| {
        ui.label(
            site.0
                .map_or("Point at the ground.", |(_, objection)| objection.unwrap_or("A tower can go here.")),
        );
    })
}
