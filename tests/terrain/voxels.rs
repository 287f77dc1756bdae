//! Ground that voxels find: its terrains, its real surface, its tiles and its limits.

use bevy_weighted_path::{
    CostTable, DVec2, DVec3, EditableGround, FieldRequest, FlawKind, Geometry, Ground, LevelRules, Link,
    Region, RouteRequest, TerrainError, WeightedMap,
};

use crate::art::{Art, plan_length};
use crate::level_properties::Yard;
use crate::scenery::*;
use crate::support::*;

const WEST: [f64; 3] = [-5.0, 0.0, 0.0];
const EAST: [f64; 3] = [5.0, 0.0, 0.0];
/// How far a path may be from the real surface: half a cell.
const ON_SURFACE: f64 = 0.05;

fn voxels() -> LevelRules {
    LevelRules::default().with_voxels(0.1)
}

fn map_of(geometry: Geometry, radius: f64) -> WeightedMap {
    WeightedMap::with_radius(geometry, &costs().blocked("wall"), radius).unwrap()
}

fn path(map: &WeightedMap, from: [f64; 3], to: [f64; 3]) -> Option<Vec<DVec3>> {
    Some(map.route(&RouteRequest::new(from, to)).ok()?.points().to_vec())
}

fn stairs() -> Mesh {
    let step = |mesh: Mesh, x: f64| mesh.block("stone", [0.3 * x, -2.0, 0.0], [8.0, 2.0, 0.18 * (x + 1.0)]);
    (0..10).map(f64::from).fold(Mesh::field(), step)
}

#[test]
fn each_triangle_keeps_its_terrain_by_priority_and_then_height() {
    for (height, priority, expected) in
        [(0.01, 0, "mud"), (-0.1, 0, "grass"), (-0.1, 1, "mud"), (0.1, -1, "grass"), (0.0, 0, "grass+mud")]
    {
        let mesh = Mesh::field().floor("mud", [-2.0, -10.0], [2.0, 10.0], height);
        let priorities = mesh.terrain.iter().map(|&name| if name == "mud" { priority } else { 0 });
        let level = mesh.ground().with_priorities(priorities).with_level_rules(voxels()).build().unwrap();
        assert_eq!(labels_at(&level, DVec2::new(0.53, 0.137)), [expected], "{height}, {priority}");
        if expected != "grass" {
            assert_close(areas(&level)[expected], 80.0, 0.05, expected);
        }
    }
}

#[test]
fn one_tile_can_have_more_terrains_than_a_byte_can_number() {
    let mut mesh = Mesh::default();
    for number in 0..400 {
        let corner = DVec2::new(f64::from(number % 20), f64::from(number / 20)) * 0.5;
        mesh = mesh.floor(format!("tile {number}").leak(), corner.into(), (corner + 0.5).into(), 0.0);
    }
    let level = mesh.level_by(voxels());
    assert_eq!(areas(&level).len(), 400);
    assert_eq!(labels_at(&level, DVec2::new(9.26, 9.23)), ["tile 378"]);
}

#[test]
fn a_path_refracts_through_mud_as_on_the_exact_ground() {
    let mesh = Mesh::field().floor("mud", [-1.0, -10.0], [1.0, 10.0], 0.001);
    let [exact, found] =
        [mesh.level(), mesh.level_by(voxels())].map(|it| walk(&it, [-5.0, -6.0, 0.0], [5.0, 6.0, 0.0]));
    // The mud may be a cell wider on each side.
    assert!((0.0..=0.2 * 5.0).contains(&(found.unwrap() - exact.unwrap() + 0.01)), "{found:?}, {exact:?}");
}

#[test]
fn every_answer_lies_on_the_treads_of_stairs() {
    let (mesh, top) = (stairs(), [6.0, 0.5, 1.8]);
    let art = Art(mesh.corners().collect());
    for radius in [0.0, 0.3] {
        let map = map_of(mesh.level_by(voxels()), radius);
        let route = map.route(&RouteRequest::new([-3.0, 0.5, 0.0], top)).unwrap();
        assert_close(route.cost(), 9.0 + 1.8, 0.01, "the way up");
        assert!(route.lower_bound() <= route.cost());
        let by_field = map.field(&FieldRequest::to_goals([top])).unwrap();
        let mut lines = vec![route.points().to_vec(), by_field.route(WEST).unwrap().points().to_vec()];
        for (seed, mut rng) in seeds(60) {
            let place = DVec2::new(3.0 * rng.f64(), rng.f64());
            let (walk, above) = (map.walk(WEST, place).unwrap(), place.extend(2.2));
            assert!(!walk.is_blocked());
            let points = [walk.end(), map.slide(WEST, place).unwrap(), map.nearest(above).unwrap()];
            assert!(points.iter().all(|point| point.truncate().distance(place) < 1e-9), "{points:?}");
            let random = [map.random_point(seed), by_field.range(5.0).unwrap().random_point(seed)];
            lines.extend(points.into_iter().chain(random.into_iter().flatten()).map(|point| vec![point; 2]));
        }
        for line in lines {
            assert!(art.furthest_from_surface(&line).0 <= ON_SURFACE, "{line:?}");
        }
    }
}

#[test]
fn a_path_does_not_drop_between_planks_even_along_a_crack() {
    let plank =
        |mesh: Mesh, y: f64| mesh.block("wood", [-8.0, 0.3 * y + 0.015, 0.25], [8.0, 0.3 * y + 0.285, 0.3]);
    let level = (-10..10).map(f64::from).fold(Mesh::field(), plank).level();
    assert_eq!(level.level_report().unwrap().flaw().unwrap().kind(), FlawKind::Gap);
    let map = map_of(level, 0.0);
    for [from, to] in [[[-5.0, 0.0], [5.0, 0.0]], [[0.0, -2.9], [0.3, 2.9]], [[-5.0, 2.7], [5.0, 2.4]]] {
        let points = path(&map, [from[0], from[1], 0.3], [to[0], to[1], 0.3]).unwrap();
        assert!(points.iter().all(|point| (point.z - 0.3).abs() < 1e-3), "{points:?}");
    }
}

#[test]
fn areas_and_links_go_on_it_as_on_any_ground() {
    let wall = rectangle("wall", [4.0, -3.0], [4.5, 3.0]).with_height_range(1.79, 1.81);
    let (foot, top) = ([-3.0, 0.0, 0.0], [6.0, 0.0, 1.8]);
    let painted = stairs().ground().with_area(wall.clone()).with_level_rules(voxels()).build().unwrap();
    let mut editable = EditableGround::new(stairs().level_by(voxels()));
    editable.set_area(0, wall).unwrap();
    let edited =
        WeightedMap::from_snapshot(&editable.build().unwrap(), &costs().blocked("wall"), 0.3).unwrap();
    for map in [map_of(painted, 0.3), edited] {
        assert_eq!(path(&map, foot, top), None);
        assert!(path(&map, [2.0, 2.6, 0.0], [7.0, 2.6, 0.0]).unwrap().len() == 2);
        let linked = map.with_links([Link::new([6.0, 3.0, 0.0], [6.0, 1.0, 1.8], 2.0)]).unwrap();
        let route = linked.route(&RouteRequest::new(foot, top)).unwrap();
        let jump = &route.points()[route.links()[0].segment()..][..2];
        assert!(jump[0].distance([6.0, 3.0, 0.0].into()) + jump[1].distance([6.0, 1.0, 1.8].into()) < 1e-3);
    }
}

#[test]
fn random_yards_are_walked_as_the_exact_rules_walk_them_and_never_through_a_triangle() {
    let (mut tried, mut kept) = (0, 0);
    // These once had a path that left the ground early for a step, or leapt on to a ledge beside it.
    let hard = [68, 115, 199, 260].map(|seed| (seed, fastrand::Rng::with_seed(seed)));
    for (seed, mut rng) in seeds(8).chain(hard) {
        let mesh = Yard::random(seed, &mut rng).mesh();
        let (art, wide) = (Art(mesh.corners().collect()), map_of(mesh.exact_level(), 0.45));
        let level = mesh.level_by(voxels());
        let maps = [0.0, 0.3].map(|radius| map_of(level.clone(), radius));
        for pair in 0..25 {
            let from = wide.random_point(2 * pair).unwrap();
            let to = wide.random_point_from(from, 2 * pair + 1).unwrap();
            let expected = plan_length(&path(&wide, from.into(), to.into()).unwrap());
            for found in maps.iter().map(|map| path(map, from.into(), to.into())) {
                tried += 1;
                let Some(found) = found else { continue };
                kept += usize::from(plan_length(&found) <= 1.05 * expected + 0.3);
                assert_eq!(art.first_collision(&found), None, "seed {seed}: {found:?}");
                let (distance, place) = art.furthest_from_surface(&found);
                assert!(distance <= 0.1, "seed {seed}: {distance} off the surface at {place}");
            }
        }
    }
    assert!(100 * kept >= 98 * tried, "{kept} of {tried}");
}

#[test]
fn tiles_leave_no_seam_on_hills_that_are_wound_either_way() {
    let mut rng = fastrand::Rng::with_seed(3);
    let mut mesh = Mesh::hills(&mut rng, 10, 0.4, &["grass"]).moved(|point| point * 4.0 - 20.0);
    mesh.triangles.iter_mut().for_each(|corners| rng.shuffle(corners));
    let map = map_of(mesh.level_by(voxels()), 0.0);
    assert_eq!(map.part_count(), 1);
    assert!(map.borders().flatten().all(|end| end.truncate().abs().max_element() > 19.7));
}

#[test]
fn steps_give_the_same_ground_as_all_cores_bit_for_bit() {
    let ground = Yard::random(1, &mut fastrand::Rng::with_seed(1)).mesh().ground().with_level_rules(voxels());
    let (mut builder, mut steps) = (ground.clone().into_builder(), 0);
    let stepped = std::iter::repeat_with(|| builder.step()).inspect(|_| steps += 1).flatten().next().unwrap();
    let faces = |level: Geometry| Vec::from_iter(level.faces().map(|face| (face.corners(), label(&face))));
    assert_eq!(faces(stepped.unwrap()), faces(ground.build().unwrap()));
    assert!(steps > 4);
}

#[test]
fn a_town_can_stand_on_a_plane_that_has_more_cells_than_could_be_made() {
    let town = Mesh::default().block("grass", [-250.0, -250.0, -1.0], [250.0, 250.0, 0.0]).block(
        "stone",
        [-1.0; 3],
        [1.0, 1.0, 3.0],
    );
    let mut builder = town.ground().with_level_rules(voxels()).into_builder();
    let steps =
        std::iter::repeat_with(|| builder.step()).enumerate().find_map(|(step, done)| Some((step, done?)));
    let (steps, level) = steps.map(|(steps, level)| (steps, level.unwrap())).unwrap();
    // It has 1,600 tiles, and only those on an edge of a triangle need voxels.
    assert!(steps < 450 && level.faces().len() < 30, "{steps} steps, {} faces", level.faces().len());
    assert_close(walk(&level, [-240.0, 9.0, 0.0], [240.0, 9.0, 0.0]).unwrap(), 480.0, 1e-6, "across");
    assert!(walk(&level, WEST, EAST).unwrap() > 10.2);
}

#[test]
fn a_level_that_is_too_large_is_refused_with_the_size_that_would_do() {
    let with = |cell: f64| stairs().ground().with_level_rules(LevelRules::default().with_voxels(cell));
    for cell in [1e-4, 1e-300] {
        let Err(TerrainError::TooManyVoxels { least_cell_size, .. }) = with(cell).build() else { panic!() };
        assert!(least_cell_size < 0.01 && with(least_cell_size).into_builder().step().is_none());
    }
    for cell in [0.0, -1.0, f64::NAN, f64::INFINITY] {
        assert!(matches!(with(cell).build(), Err(TerrainError::InvalidVoxelSize(_))));
    }
}

#[test]
fn ceilings_and_the_insides_of_solids_are_not_ground() {
    let heights = |mesh: Mesh| {
        Vec::from_iter(floors_at(&mesh.level_by(voxels()), [0.53, 0.137]).iter().map(|it| it.0.round()))
    };
    assert_eq!(heights(Mesh::field().block("stone", [-3.0, -3.0, 0.0], [3.0, 3.0, 5.0])), [5.0]);
    assert_eq!(
        heights(Mesh::default().block("stone", [-5.0, -5.0, 0.0], [5.0, 5.0, 3.0]).inside_out()),
        [0.0]
    );
    assert_eq!(heights(Mesh::field().floor("wood", [-2.0; 2], [2.0; 2], 3.0).inside_out()), [0.0, 3.0]);
}

#[test]
fn a_sloping_kerb_is_crossed_and_a_cliff_is_not() {
    for (rise, is_crossed) in [(0.35, true), (0.8, false)] {
        let lower = Mesh::default().floor("grass", [-10.0, -2.0], [0.0, 2.0], 0.0);
        let mesh = lower.ramp("grass", [0.0, -2.0, 0.0], [0.3, 2.0, rise]).floor(
            "grass",
            [0.3, -2.0],
            [10.0, 2.0],
            rise,
        );
        assert_eq!(walk(&mesh.level_by(voxels()), WEST, [5.0, 0.0, rise]).is_some(), is_crossed);
    }
}

#[test]
fn both_ways_say_how_much_ground_they_left_out() {
    let steep = Mesh::field().ramp("stone", [12.0, 0.0, 0.0], [15.0, 2.0, 4.0]);
    let mesh = steep.floor("wood", [0.0; 2], [4.0, 3.0], 1.0).floor("wood", [-5.0; 2], [-4.81; 2], 5.0);
    for level in [mesh.level(), mesh.level_by(LevelRules::default().with_voxels(0.04))] {
        let report = level.level_report().unwrap();
        assert_close(report.area_too_steep(), 10.0, 1e-9, "steep");
        assert_close(report.area_too_low(), 12.0, 0.05, "low");
        assert!((0.01..0.04).contains(&report.area_too_small()), "{report}");
    }
}

#[test]
fn the_default_keeps_the_exact_rules_where_voxels_would_do_worse() {
    let cracked = Mesh::field().floor("grass", [10.01, -10.0], [20.0, 10.0], 0.0);
    let cliff = cracked
        .block("stone", [-1.0; 3], [1.0, 1.0, 3.0])
        .level_by(LevelRules::default().with_steep_terrain("cliff"));
    let report = cliff.level_report().unwrap();
    assert!(report.cell_size().is_none() && report.to_string().contains("in spite of a gap"), "{report}");
    assert!(walk(&cliff, WEST, [0.0, 0.0, 3.0]).is_some());
}

#[test]
fn a_path_along_a_crack_in_rough_planks_does_not_drop_to_the_floor_below() {
    let plank = |mesh: Mesh, y: f64| {
        let top = 0.7 + 0.1 * (y % 2.0).abs();
        mesh.block("wood", [-8.0, 0.3 * y + 0.02, top - 0.05], [8.0, 0.3 * y + 0.28, top])
    };
    let map = map_of((-6..6).map(f64::from).fold(Mesh::field(), plank).level(), 0.0);
    let points = path(&map, [-5.0, 0.0, 0.8], [5.0, 0.0, 0.8]).unwrap();
    assert!(points.iter().all(|point| (0.69..0.81).contains(&point.z)), "{points:?}");
}

#[test]
fn a_tiny_radius_leaves_a_sliver_of_area_on_blocked_ground_walkable() {
    let corners = [[16.0, 16.0, 6.0 * 0.35], [16.0, 0.0, 0.0], [0.0, 0.0, 0.0]].map(DVec3::from);
    let sliver = Region::new("road", [[16.0, 2.0], [0.0, 2.0], [5.0, 2.001]].map(DVec2::from));
    let rules = voxels().with_steep_terrain("cliff");
    let ground = Ground::mesh(corners.to_vec(), vec![[0, 1, 2]], ["wall"]).with_level_rules(rules);
    let costs = CostTable::new().with("road", 3.0).blocked("wall");
    let map = WeightedMap::with_radius(ground.with_area(sliver).build().unwrap(), &costs, 1e-6).unwrap();
    let route = map.route(&RouteRequest::new([4.0, 2.0002, 0.26], [8.0, 2.0002, 0.26])).unwrap();
    assert_close(route.cost(), 12.0, 1e-3, "along the sliver");
}

#[test]
fn a_path_that_crosses_a_gap_at_a_slant_does_not_drop_to_the_floor_below() {
    let deck = |mesh: Mesh, [from, to]: [f64; 2]| mesh.block("wood", [-8.0, from, 0.65], [8.0, to, 0.7]);
    for shift in [0.0, 0.025, 0.05, 0.075] {
        let decks = [[-2.0, shift], [shift + 0.09, 2.0]];
        let map = map_of(decks.into_iter().fold(Mesh::field(), deck).level_by(voxels()), 0.0);
        let points = path(&map, [-5.0, -1.0, 0.7], [5.0, 1.0, 0.7]).unwrap();
        assert!(points.iter().all(|point| (point.z - 0.7).abs() <= ON_SURFACE), "{points:?}");
    }
}

#[test]
fn an_area_on_blocked_ground_far_from_the_origin_takes_a_radius() {
    let far = DVec3::splat(5e6);
    let corners = [[2.37, 11.0, 16.0 * 0.35], [12.0, 2.0, 0.0], [0.0; 3]].map(|it| DVec3::from(it) + far);
    let road = Region::new("road", [[4.1, 5.0], [7.0, 5.0], [2.0, 7.0]].map(|it| DVec2::from(it) + 5e6));
    let rules = LevelRules::default().with_voxels(0.25).with_steep_terrain("cliff");
    let rules = rules.with_step_height(27.0 / 128.0).with_headroom(27.0 / 64.0);
    let ground = Ground::mesh(corners.to_vec(), vec![[0, 1, 2]], ["wall"]).with_level_rules(rules);
    let costs = CostTable::new().with("road", 3.0).blocked("wall");
    let map = WeightedMap::with_radius(ground.with_area(road).build().unwrap(), &costs, 0.01).unwrap();
    let [on_road, beside] = [[4.0, 5.6], [4.0, 4.0]].map(|it| DVec2::from(it) + 5e6);
    let is_walkable =
        |point: DVec2| map.route(&RouteRequest::new(point, point).with_snap_distance(0.2)).is_ok();
    assert!(is_walkable(on_road) && !is_walkable(beside));
}

#[test]
fn a_slope_that_a_tiny_step_parts_into_strips_takes_an_area_and_a_radius() {
    let corners = [[1.0, 3.0, 7.001 * 0.35], [16.0, 4.1, 5.0 * 0.35], [3.0618, 16.0, 2.0 * 0.35]];
    let road =
        Region::new("road", [[7.0 + 1e-6, 5.0], [4.1, 5.0], [1.0, 3.0]].map(|it| DVec2::from(it) - 3.0));
    let rules = voxels().with_step_height(2.0 / 128.0).with_headroom(0.0).with_steep_terrain("road");
    let ground = Ground::mesh(corners.map(|it| DVec3::from(it) - 3.0).to_vec(), vec![[0, 1, 2]], ["grass"]);
    let geometry = ground.with_level_rules(rules).with_area(road).build().unwrap();
    let costs = CostTable::new().with("grass", 1.0).with("road", 0.5);
    assert_eq!(WeightedMap::with_radius(geometry, &costs, 0.3).err(), None);
}

#[test]
fn a_radius_wider_than_an_area_on_blocked_ground_leaves_nothing() {
    let corners = [[7.0, 0.0, 14.0 * 0.35], [1.0, 7.0, 2.0 * 0.35], [4.0 + 1e-12, 5.0, 0.35]];
    let road =
        Region::new("road", [[1.0, 0.0], [4.0 + 1e-12, 5.0], [2.0, 15.0]].map(|it| DVec2::from(it) + 5e6));
    let ground = Ground::mesh(corners.map(|it| DVec3::from(it) + 5e6).to_vec(), vec![[0, 1, 2]], ["wall"]);
    let geometry =
        ground.with_level_rules(voxels().with_steep_terrain("cliff")).with_area(road).build().unwrap();
    let costs = CostTable::new().with("road", 1.0).with("cliff", 0.5).blocked("wall");
    assert_eq!(WeightedMap::with_radius(geometry, &costs, 1.0).map(|map| map.part_count()), Ok(0));
}
