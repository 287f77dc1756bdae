//! Camera, light and lines.

use bevy::camera::ScalingMode;
use bevy::core_pipeline::tonemapping::Tonemapping;
use bevy::light::CascadeShadowConfigBuilder;
use bevy::prelude::*;
use bevy::render::renderer::RenderAdapterInfo;
use bevy_weighted_path::prelude::*;

/// Marks where the units are going.
#[derive(Component)]
pub struct Flag;

pub fn plugin(app: &mut App) {
    app.insert_resource(ClearColor(Color::srgb_u8(38, 50, 66)))
        .insert_resource(GlobalAmbientLight { brightness: 420.0, ..default() })
        .add_systems(PostStartup, (style_lines, spare_software_renderer));
}

/// Shows at least `size` of the world, to the right of the panel.
pub fn framing(size: Vec2, base: OrthographicProjection) -> Projection {
    let scaling_mode = ScalingMode::AutoMin { min_width: size.x * 1.32, min_height: size.y };
    OrthographicProjection { scaling_mode, viewport_origin: Vec2::new(0.615, 0.5), ..base }.into()
}

/// Looks at the origin from `eye`.
pub fn camera(size: Vec2, eye: Vec3) -> impl Bundle {
    (
        Camera3d::default(),
        framing(size, OrthographicProjection::default_3d()),
        Tonemapping::None,
        Transform::from_translation(eye).looking_at(Vec3::ZERO, Vec3::Y),
    )
}

pub fn sun(casts_shadows: bool) -> impl Bundle {
    (
        DirectionalLight { illuminance: 2_400.0, shadow_maps_enabled: casts_shadows, ..default() },
        CascadeShadowConfigBuilder { num_cascades: 1, maximum_distance: 140.0, ..default() }.build(),
        Transform::from_xyz(-5.0, 8.0, 3.0).looking_at(Vec3::ZERO, Vec3::Y),
    )
}

fn style_lines(mut gizmos: ResMut<GizmoConfigStore>) {
    for (_, config, _) in gizmos.iter_mut() {
        config.line.width = 3.0;
        // Over the trees, but not through a planet.
        config.depth_bias = -0.012;
    }
    if let Some((_, style)) = gizmos.get_config_mut::<WeightedPathGizmos>() {
        style.paths = style.paths.map(|_| Color::WHITE);
        style.borders = None;
    }
}

/// One such, as in a virtual machine, is too slow for smoothed edges.
fn spare_software_renderer(adapter: Res<RenderAdapterInfo>, mut cameras: Query<&mut Msaa>) {
    if ["llvmpipe", "SwiftShader"].iter().any(|name| adapter.name.contains(name)) {
        cameras.iter_mut().for_each(|mut msaa| *msaa = Msaa::Off);
    }
}
