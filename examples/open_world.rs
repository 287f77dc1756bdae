//! Endless hills, streamed in chunks round a herd whose goal is always beyond the ground that has loaded.

mod common;

use bevy::mesh::VertexAttributeValues;
use bevy::prelude::*;
use bevy_egui::{EguiContexts, EguiPrimaryContextPass, egui};
use bevy_weighted_path::prelude::*;
use common::model::Workshop;
use common::pointer::Mouse;
use common::{props, stage};

const CHUNK: f32 = 24.0;
/// How many chunks are loaded on each side of the herd's own.
const SIGHT: i32 = 2;
const PIT_RADIUS: f32 = 6.0;
const PIT_DEPTH: f32 = 2.5;
const EYE: Vec3 = Vec3::new(-20.0, 60.0, 70.0);

#[derive(Component)]
struct Chunk(IVec2);

/// The centre of each pit that has been dug.
#[derive(Resource, Default)]
struct Pits(Vec<Vec2>);

#[derive(Resource)]
struct Turf(Handle<StandardMaterial>);

fn main() -> AppExit {
    let mut settings = PathSettings::default();
    settings.height_tolerance = Some(0.2);
    settings.slope_cost = Some(4.0);
    common::windowed("open world")
        .add_plugins(WeightedPathPlugin::default())
        .insert_resource(settings)
        .insert_resource(TerrainCosts::new().with("grass", 1.0))
        .init_resource::<Pits>()
        .add_systems(Startup, setup)
        .add_systems(Update, (stream_chunks, dig).chain().before(WeightedPathSystems::UpdateMaps))
        .add_systems(PostUpdate, (follow_herd, draw_paths))
        .add_systems(EguiPrimaryContextPass, show_panel)
        .run()
}

fn setup(mut commands: Commands, mut workshop: Workshop) {
    for number in 0..8 {
        let place = Vec2::new((number % 2) as f32 * 3.0, number as f32 * 2.5 - 9.0);
        commands.spawn((
            workshop.finish(&props::figure(Color::srgb_u8(240, 150, 40))),
            (PathAgent::new(5.0).with_facing(6.0), AgentRadius(0.4)),
            // A partial path leads to the edge of the ground, and grows as more of it loads.
            (PathGoal::Point(Vec3::new(5_000.0, 0.0, 3.0 * place.y)), PathOptions::new().with_partial()),
            Transform::from_xyz(place.x, Pits::default().height(place), place.y),
        ));
    }
    commands.spawn(stage::camera(Vec2::new(120.0, 80.0), EYE));
    commands.spawn(stage::sun(false));
    commands.queue(|world: &mut World| {
        let turf = StandardMaterial { perceptual_roughness: 1.0, reflectance: 0.0, ..default() };
        let turf = world.resource_mut::<Assets<StandardMaterial>>().add(turf);
        world.insert_resource(Turf(turf));
    });
}

impl Pits {
    fn height(&self, point: Vec2) -> f32 {
        let hills = 3.2 * (point.x * 0.09).sin() * (point.y * 0.11 + 1.0).sin()
            + 1.6 * (point.x * 0.05 + point.y * 0.07).sin();
        let depth = |centre: &Vec2| {
            PIT_DEPTH * (1.0 - (point.distance(*centre) / PIT_RADIUS).powi(2)).max(0.0).powi(2)
        };
        hills - self.0.iter().map(depth).sum::<f32>()
    }

    fn mesh(&self, chunk: &Chunk) -> Mesh {
        let mut mesh = Plane3d::default().mesh().size(CHUNK, CHUNK).subdivisions(23).build();
        let mut colours = Vec::new();
        if let Some(VertexAttributeValues::Float32x3(points)) = mesh.attribute_mut(Mesh::ATTRIBUTE_POSITION) {
            for [x, y, z] in points {
                let point = Vec2::new(*x, *z) + chunk.centre();
                *y = self.height(point);
                let grass =
                    Color::srgb_u8(50, 105, 60).mix(&Color::srgb_u8(190, 200, 120), (*y + 5.0) / 10.0);
                let dug = (Self::default().height(point) - *y).min(1.0);
                colours.push(grass.mix(&Color::srgb_u8(110, 75, 45), dug).to_linear().to_f32_array());
            }
        }
        mesh.with_inserted_attribute(Mesh::ATTRIBUTE_COLOR, colours).with_computed_normals()
    }
}

impl Chunk {
    fn centre(&self) -> Vec2 {
        self.0.as_vec2() * CHUNK
    }
}

type Herd<'w, 's> = Query<'w, 's, &'static Transform, With<PathAgent>>;

fn centre_of(herd: &Herd) -> Vec3 {
    herd.iter().map(|transform| transform.translation).sum::<Vec3>() / herd.iter().len() as f32
}

/// Chunks are plain meshes that come and go. The map redoes only the ground near them.
fn stream_chunks(
    mut commands: Commands,
    mut meshes: ResMut<Assets<Mesh>>,
    (pits, turf): (Res<Pits>, Res<Turf>),
    chunks: Query<(Entity, &Chunk)>,
    herd: Herd,
) {
    let middle = (centre_of(&herd).xz() / CHUNK).round().as_ivec2();
    for (entity, _) in chunks.iter().filter(|(_, chunk)| (chunk.0 - middle).abs().max_element() > SIGHT + 1) {
        commands.entity(entity).despawn();
    }
    let places = (-SIGHT..=SIGHT).flat_map(|x| (-SIGHT..=SIGHT).map(move |z| middle + IVec2::new(x, z)));
    for chunk in places.filter(|&place| chunks.iter().all(|(_, chunk)| chunk.0 != place)).map(Chunk) {
        commands.spawn((
            Terrain::new("grass"),
            (Mesh3d(meshes.add(pits.mesh(&chunk))), MeshMaterial3d(turf.0.clone())),
            Transform::from_xyz(chunk.centre().x, 0.0, chunk.centre().y),
            chunk,
        ));
    }
}

fn dig(
    mouse: Mouse,
    maps: Res<Subdivisions>,
    mut pits: ResMut<Pits>,
    mut meshes: ResMut<Assets<Mesh>>,
    mut chunks: Query<(&Chunk, &mut Mesh3d)>,
) {
    let Some(point) = mouse.clicked_on_map(&maps) else { return };
    pits.0.push(point.xz());
    for (chunk, mut mesh) in &mut chunks {
        if (chunk.centre() - point.xz()).abs().max_element() < CHUNK / 2.0 + PIT_RADIUS {
            mesh.0 = meshes.add(pits.mesh(chunk));
        }
    }
}

fn follow_herd(mut camera: Single<&mut Transform, (With<Camera3d>, Without<PathAgent>)>, herd: Herd) {
    camera.translation = centre_of(&herd).with_y(0.0) + EYE;
}

fn draw_paths(mut gizmos: Gizmos, paths: Query<&WeightedPath>) {
    for path in &paths {
        gizmos.linestrip(path.points().iter().copied(), Color::WHITE);
    }
}

fn show_panel(
    mut contexts: EguiContexts,
    mut settings: ResMut<PathSettings>,
    chunks: Query<&Chunk>,
    herd: Herd,
) -> Result {
    common::panel(
        &mut contexts,
        "Open world",
        "The herd walks east as the hills load. Click to dig a pit.",
        |ui| {
            let mut slope_cost = settings.slope_cost.unwrap_or(1.0);
            if ui.add(egui::Slider::new(&mut slope_cost, 1.0..=12.0).text("slope cost")).changed() {
                settings.slope_cost = Some(slope_cost);
            }
            ui.label(format!("{} chunks, {:.0} m from the start", chunks.iter().len(), centre_of(&herd).x));
        },
    )
}
