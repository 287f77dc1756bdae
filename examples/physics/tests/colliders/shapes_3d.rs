//! Each kind of avian3d collider, as ground and as an area.

use std::f32::consts::{FRAC_PI_2, FRAC_PI_4, PI};

use avian3d::prelude::*;
use bevy::prelude::*;
use bevy_weighted_path::prelude::*;

use crate::assert_area;
use crate::game::*;

fn cube_corners(half: f32) -> Vec<Vec3> {
    (0..8).map(|at| Vec3::from([1, 2, 4].map(|bit| if at & bit == 0 { -half } else { half }))).collect()
}

/// A square of side 4 with a square hole of side 2.
fn frame() -> Collider {
    let ring =
        |half: f32| [(1.0, 1.0), (-1.0, 1.0), (-1.0, -1.0), (1.0, -1.0)].map(|(x, z)| half * vec3(x, 0.0, z));
    let sides = (0..4).flat_map(|at| [[at, (at + 1) % 4, at + 4], [(at + 1) % 4, (at + 1) % 4 + 4, at + 4]]);
    Collider::trimesh([ring(2.0), ring(1.0)].concat(), sides.collect())
}

fn row_of_two() -> Collider {
    let cube = || Collider::cuboid(2.0, 2.0, 2.0);
    Collider::compound(vec![(Vec3::X, Quat::IDENTITY, cube()), (Vec3::X * 3.0, Quat::IDENTITY, cube())])
}

#[test]
fn each_shape_paints_its_outline_from_above() {
    let shapes = [
        ("cuboid", Collider::cuboid(4.0, 1.0, 3.0), 12.0),
        ("round cuboid", Collider::round_cuboid(4.0, 1.0, 3.0, 0.5), 12.0 + 7.0 + PI / 4.0),
        ("sphere", Collider::sphere(2.0), 4.0 * PI),
        ("cylinder", Collider::cylinder(2.0, 1.0), 4.0 * PI),
        ("cone", Collider::cone(2.0, 1.0), 4.0 * PI),
        ("capsule", Collider::capsule_endpoints(1.0, Vec3::ZERO, Vec3::X * 3.0), PI + 6.0),
        ("triangle", Collider::triangle(Vec3::ZERO, Vec3::X * 4.0, vec3(0.0, 1.0, 3.0)), 6.0),
        ("hull", Collider::convex_hull(cube_corners(1.5)).unwrap(), 9.0),
        ("compound", row_of_two(), 8.0),
        ("trimesh", frame(), 12.0),
        ("heightfield", Collider::heightfield(vec![vec![0.0, 1.0, 0.0]; 3], vec3(4.0, 1.0, 2.0)), 8.0),
        ("voxels", Collider::voxels(Vec3::ONE, &[IVec3::ZERO, IVec3::X, IVec3::Z, IVec3::Y]), 3.0),
    ];
    for (name, collider, area) in shapes {
        let mut game = Game::meadow();
        let place = Transform::from_xyz(3.0, 0.0, -5.0).with_rotation(Quat::from_rotation_y(0.4));
        game.spawn((TerrainCollider::area("mud"), collider, place));
        assert_area(game.area_of("mud"), area, name);
    }
}

#[test]
fn shapes_with_no_thickness_are_walls() {
    let ends = [Vec3::Z * -4.0, Vec3::Z * 4.0];
    let upright = vec![ends[0], ends[1], Vec3::Y * 3.0];
    for collider in [
        Collider::segment(ends[0], ends[1]),
        Collider::polyline(vec![ends[0], Vec3::ZERO, ends[1]], None),
        Collider::triangle(upright[0], upright[1], upright[2]),
        Collider::trimesh(upright, vec![[0, 1, 2]]),
    ] {
        let mut game = Game::meadow();
        game.spawn((TerrainCollider::area("wall"), collider));
        let cost = game.settled_map().route(WEST, EAST).unwrap().cost();
        assert!((cost - 2.0 * 12f32.hypot(4.0)).abs() < 0.01, "{cost}");
    }
}

#[test]
fn each_shape_with_a_top_is_ground() {
    let square = [(-5.0, -5.0), (5.0, -5.0), (5.0, 5.0), (-5.0, 5.0)].map(|(x, z)| vec3(x, 1.0, z)).to_vec();
    let cells = Vec::from_iter((0..16).map(|at| IVec3::new(at % 4 - 2, 0, at / 4 - 2)));
    let slab = |x: f32| (Vec3::X * x, Quat::IDENTITY, Collider::cuboid(5.0, 2.0, 10.0));
    let shapes = [
        ("cuboid", Collider::cuboid(10.0, 2.0, 10.0), 1.0),
        ("round cuboid", Collider::round_cuboid(10.0, 2.0, 10.0, 0.5), 1.5),
        ("cylinder", Collider::cylinder(6.0, 2.0), 1.0),
        (
            "triangle",
            Collider::triangle(vec3(-9.0, 1.0, -2.0), vec3(9.0, 1.0, -2.0), vec3(0.0, 1.0, 9.0)),
            1.0,
        ),
        ("hull", Collider::convex_hull(cube_corners(5.0)).unwrap(), 5.0),
        ("compound", Collider::compound(vec![slab(-2.5), slab(2.5)]), 1.0),
        ("trimesh", Collider::trimesh(square.clone(), vec![[0, 2, 1], [0, 3, 2]]), 1.0),
        ("trimesh that faces down", Collider::trimesh(square, vec![[0, 1, 2], [0, 2, 3]]), 1.0),
        ("heightfield", Collider::heightfield(vec![vec![0.5; 4]; 4], vec3(10.0, 2.0, 10.0)), 1.0),
        ("voxels", Collider::voxels(Vec3::splat(2.0), &cells), 2.0),
    ];
    for (name, collider, top) in shapes {
        let mut game = Game::stepped();
        game.spawn((TerrainCollider::ground("road"), collider));
        let path = game.settled_map().route(vec3(-3.0, top, 0.5), vec3(3.0, top, 0.5)).expect(name);
        assert!((path.cost() - 3.0).abs() < 1e-4, "{name}: {path:?}");
        assert!(path.points().iter().all(|point| (point.y - top).abs() < 1e-4), "{name}: {path:?}");
    }
}

#[test]
fn the_ground_is_where_avian_has_it() {
    let heights = Vec::from_iter((0..5).map(|x| Vec::from_iter((0..5).map(|z| (x + x * z % 3) as f32))));
    for collider in [
        Collider::heightfield(heights, vec3(30.0, 0.3, 20.0)),
        Collider::cone(9.0, 2.0),
        Collider::convex_hull([cube_corners(6.0), vec![vec3(3.0, 7.0, 1.0)]].concat()).unwrap(),
    ] {
        for scale in [Vec3::ONE, vec3(1.5, 0.5, 1.5), vec3(-1.0, 1.0, 1.0)] {
            let (mut game, rotation) = (Game::stepped(), Quat::from_rotation_y(0.7));
            let place = Transform { translation: Vec3::Y, rotation, scale };
            game.spawn((TerrainCollider::ground("grass"), collider.clone(), place));
            let (map, mut scaled) = (game.settled_map(), collider.clone());
            scaled.set_scale(scale, 10);
            for above in [vec3(1.0, 20.0, 2.0), vec3(-3.0, 20.0, 1.5), vec3(2.5, 20.0, -3.0)] {
                let (drop, _) = scaled.cast_ray(Vec3::Y, rotation, above, Vec3::NEG_Y, 99.0, true).unwrap();
                let expected = above - Vec3::Y * drop;
                assert!(map.nearest(expected).unwrap().distance(expected) < 0.01, "{scale}: {expected}");
            }
        }
    }
}

#[test]
fn a_level_of_boxes_has_floors_ramps_and_walls() {
    let mut game = Game::stepped();
    let level = game.spawn(TerrainCollider::ground("grass"));
    let ramp = Transform::from_xyz(0.0, 1.4, 8.0).with_rotation(Quat::from_rotation_z(0.3f32.atan()));
    for (size, place) in [
        (vec3(40.0, 1.0, 40.0), Transform::from_xyz(0.0, -0.5, 0.0)),
        (vec3(10.0, 3.0, 20.0), Transform::from_xyz(10.0, 1.5, 0.0)),
        (vec3(10.5, 0.2, 3.0), ramp),
    ] {
        game.spawn((Collider::cuboid(size.x, size.y, size.z), place, ChildOf(level)));
    }
    let path = game.settled_map().route(vec3(3.0, 0.0, -5.0), vec3(7.0, 3.0, -5.0)).unwrap();
    assert!(path.points().iter().any(|point| point.z > 6.4) && path.cost() > 25.0, "{path:?}");
}

#[test]
fn an_obstacle_blocks_only_the_ground_that_it_is_in_the_way_of() {
    let beam = |height: f32| (Collider::cuboid(2.0, 1.0, 2.0), Transform::from_xyz(0.0, height, 0.0));
    for (height, is_blocked) in [(0.5, true), (2.0, true), (2.5, false), (-0.6, false)] {
        let mut game = Game::meadow();
        game.spawn((TerrainCollider::area("wall"), beam(height)));
        assert_eq!(game.is_blocked(Vec3::ZERO), is_blocked, "{height}");
        game.settings().level = LevelRules::default().with_headroom(1.0);
        assert_eq!(game.is_blocked(Vec3::ZERO), height == 0.5, "{height}");
    }

    let mut game = Game::meadow();
    let part = |at: Vec3, size: Vec3| (at, Quat::IDENTITY, Collider::cuboid(size.x, size.y, size.z));
    let post = |z: f32| part(vec3(0.0, 1.5, z), vec3(1.0, 3.0, 1.0));
    let arch = Collider::compound(vec![post(-2.0), post(2.0), part(Vec3::Y * 3.5, vec3(1.0, 1.0, 5.0))]);
    let arch = game.spawn((TerrainCollider::area("wall"), arch));
    assert_costs(&game.settled_map(), WEST, EAST, 24.0);
    assert_area(game.area_of("wall"), 2.0, "the posts");
    game.transform(arch).rotate_z(FRAC_PI_2);
    assert_area(game.area_of("wall"), 11.0, "the fallen arch");
    game.world_mut().despawn(arch);
    assert_eq!(game.area_of("wall"), 0.0);
}

#[test]
fn an_obstacle_is_turned_and_scaled_as_avian_does() {
    let mut game = Game::meadow();
    let tilted = Transform::from_rotation(Quat::from_rotation_x(FRAC_PI_4)).with_scale(vec3(3.0, 1.0, 1.0));
    let obstacle = game.spawn((TerrainCollider::area("wall"), Collider::cuboid(2.0, 2.0, 2.0), tilted));
    assert_area(game.area_of("wall"), 6.0 * 8f32.sqrt(), "tilted");
    game.insert(obstacle, (row_of_two(), Transform::from_scale(vec3(-1.0, 1.0, 1.0))));
    assert!(game.is_blocked(Vec3::X * 3.0) && !game.is_blocked(Vec3::X * -3.0));
}

#[test]
fn a_collider_that_cannot_be_used_is_named_and_the_map_stays() {
    let cube = || Collider::cuboid(1.0, 1.0, 1.0);
    for (rule, collider, scale, cause) in [
        (TerrainCollider::ground("grass"), Collider::half_space(Vec3::Y), 1.0, "half-space"),
        (TerrainCollider::area("wall"), Collider::half_space(Vec3::Y), 1.0, "half-space"),
        (TerrainCollider::ground("grass"), Collider::segment(Vec3::ZERO, Vec3::X), 1.0, "no faces"),
        (TerrainCollider::area("wall"), Collider::sphere(f32::NAN), 1.0, "not finite"),
        (TerrainCollider::area("wall"), Collider::round_cuboid(1.0, 1.0, 1.0, f32::NAN), 1.0, "not finite"),
        (TerrainCollider::area("wall"), cube(), 0.0, "scale is zero"),
        (TerrainCollider::area("lava"), cube(), 1.0, "lava"),
    ] {
        let mut game = Game::meadow();
        let entity = game.spawn((rule, collider, Transform::from_scale(Vec3::splat(scale))));
        assert_costs(&game.settled_map(), WEST, EAST, 24.0);
        let maps = game.maps();
        let fault = maps.error(MapLabel::DEFAULT).or(maps.warnings(MapLabel::DEFAULT).first()).expect(cause);
        assert!(fault.entity() == Some(entity) && fault.to_string().contains(cause), "{fault}");
    }
}
