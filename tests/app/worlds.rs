//! Hills in chunks that come and go, with a height tolerance and slope costs.

use bevy::mesh::VertexAttributeValues;
use bevy::prelude::*;
use bevy_weighted_path::prelude::*;

use crate::game::*;

const CHUNK: f32 = 32.0;

fn hill(point: Vec2) -> f32 {
    2.0 * (point.x * 0.11).sin() * (point.y * 0.13).sin()
}

fn on_hill(x: f32, z: f32) -> Vec3 {
    Vec3::new(x, hill(Vec2::new(x, z)), z)
}

fn load(game: &mut Game, place: IVec2, cells: u32, height: impl Fn(Vec2) -> f32) -> Entity {
    let (mut mesh, centre) = (
        Plane3d::default().mesh().size(CHUNK, CHUNK).subdivisions(cells - 1).build(),
        place.as_vec2() * CHUNK,
    );
    if let Some(VertexAttributeValues::Float32x3(points)) = mesh.attribute_mut(Mesh::ATTRIBUTE_POSITION) {
        points.iter_mut().for_each(|[x, y, z]| *y = height(Vec2::new(*x, *z) + centre));
    }
    game.spawn_ground(Terrain::new("grass"), mesh, Transform::from_xyz(centre.x, 0.0, centre.y))
}

fn settle(game: &mut Game) {
    game.run(1);
    game.run_until(|game| game.maps().is_up_to_date(MapLabel::DEFAULT));
    assert_eq!(game.maps().error(MapLabel::DEFAULT), None);
}

fn hills(places: impl IntoIterator<Item = [i32; 2]>) -> (Game, Vec<Entity>) {
    let mut game = Game::stepped();
    let chunks = places.into_iter().map(|place| load(&mut game, place.into(), 32, hill)).collect();
    (game, chunks)
}

#[test]
fn after_loads_and_unloads_paths_cost_what_they_do_on_a_new_map() {
    let (mut game, chunks) = hills([[0, 0], [1, 0], [2, 0], [0, 1], [1, 1]]);
    let wall = |game: &mut Game| game.spawn_block("wall", [40.0, 20.0], [42.0, 40.0]);
    wall(&mut game);
    settle(&mut game);
    game.world_mut().despawn(chunks[1]);
    load(&mut game, IVec2::new(2, 1), 32, hill);
    settle(&mut game);
    let (mut fresh, _) = hills([[0, 0], [2, 0], [0, 1], [1, 1], [2, 1]]);
    wall(&mut fresh);
    settle(&mut fresh);
    let [cost, same] =
        [&game, &fresh].map(|game| game.map().route(on_hill(0.0, 0.0), on_hill(64.0, 30.0)).unwrap().cost());
    assert_close(cost, same);
    assert!(cost > 72.0 && game.map().map().part_count() == 1, "{cost}");
}

#[test]
fn with_a_height_tolerance_agents_walk_on_the_true_ground() {
    for agent in [PathAgent::new(12.0), PathAgent::new(12.0).with_avoidance()] {
        let (mut game, _) = hills([[0, 0], [1, 0], [0, 1], [1, 1]]);
        game.settings().height_tolerance = Some(0.5);
        let agent = game.spawn_agent(agent, on_hill(-10.0, -10.0), on_hill(40.0, 38.0));
        game.insert(agent, AgentRadius(0.4));
        let trail = game.walk(agent);
        assert_eq!(game.status(agent), PathStatus::Arrived);
        assert!(game.map().map().geometry().faces().len() < 1_000);
        // The mesh itself is this near to the smooth hills.
        assert!(trail.iter().all(|point| (point.y - hill(point.xz())).abs() < 0.02));
    }
}

#[test]
fn a_slope_cost_sends_one_kind_round_a_hill_and_slows_it_on_a_climb() {
    let mut game = Game::stepped();
    let mound = |point: Vec2| 3.0 * (-point.length_squared() / 30.0).exp();
    load(&mut game, IVec2::ZERO, 24, mound);
    let highest = |trail: &[Vec3]| trail.iter().map(|point| point.y).fold(0.0, f32::max);
    let mut walk = |slope_cost: Option<f32>, to: Vec3| {
        let agent = game.spawn_agent(PathAgent::new(8.0), Vec3::new(-14.0, 0.0, 0.2), to);
        slope_cost.into_iter().for_each(|it| game.insert(agent, AgentSlopeCost(it)));
        game.answer(agent);
        (game.path(agent).unwrap().cost(), game.walk(agent))
    };
    assert!(highest(&walk(Some(0.1), 14.0 * Vec3::X).1) > 2.5);
    assert!(highest(&walk(Some(8.0), 14.0 * Vec3::X).1) < 0.5);
    let (cost, trail) = walk(Some(8.0), 3.0 * Vec3::Y);
    assert!(cost > 24.0 && (trail.len() as f32 * FRAME - cost / 8.0).abs() < 0.1, "{cost}");
    game.settings().slope_cost = Some(8.0);
    assert_close(game.next_map().route(Vec3::new(-14.0, 0.0, 0.2), 3.0 * Vec3::Y).unwrap().cost(), cost);
}

#[test]
fn a_bad_setting_is_named_and_the_last_good_map_stays() {
    let (mut game, _) = hills([[0, 0]]);
    let revision = game.next_map().revision();
    game.settings().slope_cost = Some(f32::NAN);
    assert!(game.next_error().to_string().contains("slope cost"));
    assert_eq!(game.map().revision(), revision);
    (game.settings().slope_cost, game.settings().height_tolerance) = (None, Some(-1.0));
    game.run_until(|game| {
        game.maps().error(MapLabel::DEFAULT).is_some_and(|it| it.to_string().contains("height tolerance"))
    });
    assert!(game.map().is_connected(Vec3::ZERO, on_hill(9.0, 9.0)));
}

#[test]
fn two_chunks_of_different_detail_join_across_a_crack_deeper_than_a_step() {
    let (mut game, ridges) =
        (Game::stepped(), |point: Vec2| 1.5 * (point.y * std::f32::consts::PI / 8.0).sin().powi(2));
    load(&mut game, IVec2::ZERO, 32, ridges);
    load(&mut game, IVec2::X, 4, ridges);
    let walk = game.next_map().walk(Vec3::new(15.0, 1.5, 4.0), Vec3::new(30.0, 0.0, 4.0)).unwrap();
    assert!(!walk.is_blocked, "{walk:?}");
}

#[test]
fn ground_with_a_flaw_keeps_its_voxels_as_chunks_load() {
    let (mut game, _) = hills([[0, 0], [1, 0], [2, 0]]);
    (game.settings().level, game.settings().height_tolerance) =
        (LevelRules::default().with_step_height(1.2).with_headroom(5.4), None);
    for z in [-1.01, 1.01] {
        game.spawn_ground(
            Terrain::new("road"),
            Plane3d::default().mesh().size(4.0, 2.0),
            Transform::from_xyz(0.0, 20.0, z),
        );
    }
    let first = game.next_map().level_report().unwrap();
    load(&mut game, IVec2::new(3, 0), 32, hill);
    settle(&mut game);
    let report = game.map().level_report().unwrap();
    assert!(
        first.cell_size().is_some()
            && (report.cell_size(), report.flaw()) == (first.cell_size(), first.flaw())
    );
    let cost = game.map().route(on_hill(-10.0, 0.0), on_hill(100.0, 0.0)).unwrap().cost();
    assert!((110.0..111.0).contains(&cost), "{cost}");
}

#[test]
fn dense_hills_are_advised_a_tolerance_once() {
    let mut game = Game::stepped();
    for x in 0..12 {
        let chunk = load(&mut game, IVec2::new(x % 4, x / 4), 32, hill);
        game.insert(chunk, MapLabel::new("downs"));
        if x >= 10 {
            game.run(1);
            game.run_until(|game| game.maps().is_up_to_date("downs"));
        }
    }
    assert_eq!(times_logged("the hills of the map \"downs\""), 1);
}
