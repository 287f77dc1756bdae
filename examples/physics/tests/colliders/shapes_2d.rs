//! Each kind of avian2d collider, as ground and as an area.

use std::f32::consts::PI;

use avian2d::prelude::*;
use bevy::prelude::*;
use bevy_weighted_path::prelude::*;

use crate::assert_area;
use crate::game::*;

fn empty() -> Game {
    Game::new(WeightedPathPlugin::xy().without_threads().with_lockstep(1))
}

fn meadow() -> Game {
    let mut game = empty();
    game.spawn((TerrainCollider::ground("grass"), Collider::rectangle(40.0, 40.0)));
    game
}

#[test]
fn each_shape_is_ground_or_an_area_of_its_own_size() {
    let corners = || vec![Vec2::ZERO, vec2(4.0, 0.0), vec2(4.0, 3.0), vec2(0.0, 3.0)];
    let square = |x: f32| (Vec2::X * x, 0.5, Collider::rectangle(2.0, 2.0));
    let shapes = [
        ("rectangle", Collider::rectangle(4.0, 3.0), 12.0),
        // Avian does not scale a border, so this one counts for half.
        ("round rectangle", Collider::round_rectangle(4.0, 3.0, 1.0), 12.0 + 7.0 + PI / 4.0),
        ("circle", Collider::circle(2.0), 4.0 * PI),
        ("ellipse", Collider::ellipse(3.0, 1.0), 3.0 * PI),
        ("capsule", Collider::capsule(1.0, 3.0), PI + 6.0),
        ("triangle", Collider::triangle(Vec2::ZERO, Vec2::Y * 3.0, Vec2::X * 4.0), 6.0),
        ("regular polygon", Collider::regular_polygon(2.0, 4), 8.0),
        ("hull", Collider::convex_hull(corners()).unwrap(), 12.0),
        ("compound", Collider::compound(vec![square(-3.0), square(3.0)]), 8.0),
        ("trimesh", Collider::trimesh(corners(), vec![[0, 1, 2], [0, 3, 2]]), 12.0),
        ("voxels", Collider::voxels(Vec2::ONE, &[IVec2::ZERO, IVec2::X, IVec2::Y]), 3.0),
    ];
    // In 2D, z is only the order of drawing.
    let place = Transform::from_xyz(3.0, -5.0, 90.0).with_rotation(Quat::from_rotation_z(0.4));
    let place = place.with_scale(vec3(2.0, 2.0, 0.0));
    for (name, collider, area) in shapes {
        for (mut game, rule) in
            [(empty(), TerrainCollider::ground("mud")), (meadow(), TerrainCollider::area("mud"))]
        {
            game.spawn((rule, collider.clone(), place));
            assert_area(game.area_of("mud"), 4.0 * area, name);
        }
    }
}

#[test]
fn lines_are_walls() {
    let ends = [Vec2::X * -4.0, Vec2::X * 4.0];
    for collider in [
        Collider::segment(ends[0], ends[1]),
        Collider::polyline(vec![ends[0], Vec2::Y, ends[1]], None),
        Collider::heightfield(vec![0.0, 1.0, 0.0], vec2(8.0, 1.0)),
    ] {
        let mut game = meadow();
        game.spawn((TerrainCollider::area("wall"), collider));
        let cost = game.settled_map().route(Vec3::Y * -12.0, Vec3::Y * 12.0).unwrap().cost();
        assert!((cost - 2.0 * 12f32.hypot(4.0)).abs() < 0.02, "{cost}");
    }
}

#[test]
fn an_obstacle_follows_its_body_and_a_sensor_is_left_out() {
    let mut game = empty();
    game.add_plugins(PhysicsPlugins::default()).finish();
    game.spawn((TerrainCollider::ground("grass"), Collider::rectangle(40.0, 40.0)));
    let body = (RigidBody::Kinematic, LinearVelocity(Vec2::X * 5.0), Collider::circle(1.0));
    let body = game.spawn((TerrainCollider::area("wall"), body));
    game.run(64);
    game.insert(body, LinearVelocity::ZERO);
    assert!(game.is_blocked(Vec3::X * 5.0) && !game.is_blocked(Vec3::ZERO));
    game.insert(body, Sensor);
    assert_eq!(game.area_of("wall"), 0.0);
}
