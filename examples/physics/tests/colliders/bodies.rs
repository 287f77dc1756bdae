//! Obstacles that Avian moves.

use avian3d::prelude::*;
use bevy::prelude::*;
use bevy_weighted_path::prelude::*;

use crate::assert_area;
use crate::game::*;

fn yard() -> Game {
    let mut game = Game::stepped();
    game.add_plugins(PhysicsPlugins::default()).finish();
    let floor = (RigidBody::Static, Collider::cuboid(40.0, 2.0, 40.0), Transform::from_xyz(0.0, -1.0, 0.0));
    game.spawn((TerrainCollider::ground("grass"), floor));
    game
}

#[test]
fn a_thrown_crate_blocks_where_it_lands_and_then_costs_nothing() {
    let mut game = yard();
    let body = (RigidBody::Dynamic, Collider::cuboid(2.0, 2.0, 2.0), SleepingDisabled);
    let throw =
        (LinearVelocity(Vec3::X * 4.0), AngularVelocity(Vec3::ONE), Transform::from_xyz(-5.0, 9.0, 0.0));
    let thrown = game.spawn((TerrainCollider::area("wall"), body, throw));
    assert!(game.next_map().is_walkable(Vec3::X * -5.0), "it is still in the air");
    game.run(500);
    let landed = game.position(thrown).with_y(0.0);
    assert!(landed.x > -2.0 && game.is_blocked(landed), "{landed}");
    assert!((game.area_of("wall") - 4.0).abs() < 0.1);

    let revision = game.map().revision();
    for frame in 0..200 {
        game.get_mut::<Position>(thrown).x += if frame % 2 == 0 { 1e-4 } else { -1e-4 };
        game.update();
        assert!(game.maps().is_up_to_date(MapLabel::DEFAULT));
    }
    assert_eq!(game.map().revision(), revision);
}

#[test]
fn a_creeping_body_is_followed_however_slowly_it_goes() {
    let mut game = yard();
    let body = game.spawn((
        TerrainCollider::area("wall"),
        RigidBody::Kinematic,
        SleepingDisabled,
        LinearVelocity(Vec3::X * 0.1),
    ));
    game.spawn((Collider::cuboid(2.0, 2.0, 2.0), Transform::from_xyz(0.0, 1.0, 0.0), ChildOf(body)));
    game.run(320);
    game.insert(body, LinearVelocity::ZERO);
    assert!(game.is_blocked(Vec3::X * 1.47) && !game.is_blocked(Vec3::X * -0.53));
}

#[test]
fn a_scaled_body_is_built_once_though_avian_scales_it_later() {
    let mut game = yard();
    let body = (RigidBody::Static, Collider::cuboid(1.0, 1.0, 1.0), Transform::from_scale(Vec3::splat(3.0)));
    game.spawn((TerrainCollider::area("wall"), body));
    let revision = game.next_map().revision();
    assert_area(game.area_of("wall"), 9.0, "wall");
    assert_eq!(game.map().revision(), revision);
}

#[test]
fn an_agent_goes_round_a_body_that_rolls_into_its_way() {
    let mut game = yard();
    let agent = game.spawn_agent(PathAgent::new(4.0), WEST, EAST);
    let body = (RigidBody::Kinematic, Collider::cuboid(8.0, 2.0, 8.0), Transform::from_xyz(0.0, 1.0, 10.0));
    let body = game.spawn((TerrainCollider::area("wall"), body, LinearVelocity(Vec3::Z * -20.0)));
    game.run_until(|game| game.position(body).z <= 0.01);
    game.insert(body, (LinearVelocity::ZERO, Position(Vec3::Y)));
    assert!(!enters_the_square(&game.walk(agent)));
}
