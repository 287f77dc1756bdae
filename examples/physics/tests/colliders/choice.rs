//! Which colliders count.

use avian3d::prelude::*;
use bevy::ecs::entity_disabling::Disabled;
use bevy::prelude::*;
use bevy_weighted_path::prelude::*;

use crate::assert_area;
use crate::game::*;

const LEVEL: u32 = 0b010;
const PROPS: u32 = 0b100;

fn cube(x: f32) -> impl Bundle {
    (Collider::cuboid(2.0, 2.0, 2.0), Transform::from_xyz(x, 0.0, 0.0))
}

fn layer(bits: u32) -> CollisionLayers {
    CollisionLayers::from_bits(bits, u32::MAX)
}

#[test]
fn a_collider_is_left_out_for_as_long_as_it_is_a_sensor_or_disabled_or_an_agent() {
    fn check<B: Bundle>(reason: B) {
        let mut game = Game::meadow();
        let body = game.spawn(TerrainCollider::area("wall"));
        let collider = game.spawn((cube(0.0), ChildOf(body)));
        assert!(game.is_blocked(Vec3::ZERO));
        game.insert(collider, reason);
        assert!(!game.is_blocked(Vec3::ZERO), "{}", std::any::type_name::<B>());
        game.remove::<B>(collider);
        assert!(game.is_blocked(Vec3::ZERO), "{}", std::any::type_name::<B>());
    }
    check(Sensor);
    check(ColliderDisabled);
    check(Disabled);
    check(Terrain::none());

    let mut game = Game::meadow();
    game.insert_resource(TerrainColliders::new().with(TerrainCollider::area("wall")));
    let agent = game.spawn((PathAgent::new(1.0), cube(0.0)));
    game.spawn((cube(5.0), ChildOf(agent)));
    assert_eq!(game.area_of("wall"), 0.0);
}

#[test]
fn layers_choose_among_the_colliders_under_an_entity() {
    let mut game = Game::meadow();
    let root = game.spawn(TerrainCollider::area("wall").with_layers(PROPS));
    let other = game.spawn((cube(-5.0), ChildOf(root)));
    let prop = game.spawn((cube(5.0), layer(PROPS | LEVEL), ChildOf(root)));
    assert!(game.is_blocked(Vec3::X * 5.0) && !game.is_blocked(Vec3::X * -5.0));
    game.insert(other, layer(PROPS));
    game.remove::<ChildOf>(prop);
    assert!(!game.is_blocked(Vec3::X * 5.0) && game.is_blocked(Vec3::X * -5.0));
    game.remove::<TerrainCollider>(root);
    assert_eq!(game.area_of("wall"), 0.0);
}

#[test]
fn rules_make_a_whole_map_from_layers_and_a_component_overrides_them() {
    let mut game = Game::stepped();
    let rules = TerrainColliders::new().with(TerrainCollider::ground("grass").with_layers(LEVEL));
    game.insert_resource(rules.clone().with(TerrainCollider::area("wall").with_layers(PROPS)));
    game.spawn((Collider::cuboid(40.0, 2.0, 40.0), Transform::from_xyz(0.0, -1.0, 0.0), layer(LEVEL)));
    game.spawn((Collider::cuboid(8.0, 2.0, 8.0), Transform::default(), layer(PROPS)));
    game.spawn((cube(16.0), layer(PROPS), TerrainCollider::area("mud")));
    game.spawn(cube(-8.0));
    assert_costs(&game.settled_map(), WEST, EAST, ROUND_THE_SQUARE);
    assert_area(game.area_of("mud"), 4.0, "mud");
    game.insert_resource(rules);
    assert_costs(&game.settled_map(), WEST, EAST, 24.0);
}

#[test]
fn a_collider_joins_the_map_of_the_nearest_label_above_it() {
    let mut game = Game::meadow();
    let cellar = game.spawn((TerrainCollider::ground("mud"), MapLabel::new("cellar")));
    game.spawn((cube(0.0), ChildOf(cellar)));
    assert_eq!(game.area_of("mud"), 0.0);
    assert_eq!(game.maps().get(MapLabel::new("cellar")).unwrap().terrain_at(Vec3::Y), Some(("mud", 6.0)));
}

#[test]
fn a_prop_under_a_scene_is_an_obstacle_and_its_mesh_is_not_ground() {
    let mut game = Game::stepped();
    let scene = game.spawn(Terrain::new("grass"));
    let [floor, look] = [Plane3d::default().mesh().size(40.0, 40.0).into(), Cuboid::from_length(2.0).into()]
        .map(|mesh: Mesh| Mesh3d(game.add_mesh(mesh)));
    game.spawn((floor, ChildOf(scene)));
    let prop = game.spawn((look, cube(0.0), ChildOf(scene)));
    game.settled_map();
    game.insert(prop, TerrainCollider::area("mud"));
    assert_costs(&game.settled_map(), Vec3::X * -0.5, Vec3::X * 0.5, 6.0);
    assert_area(game.area_of("grass"), 1596.0, "grass");
}
