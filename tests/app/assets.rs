//! Terrain files as assets.

use std::f32::consts::FRAC_PI_2;
use std::path::Path;

use bevy::prelude::*;
use bevy::tasks::block_on;
use bevy_weighted_path::prelude::*;
use bevy_weighted_path::{CostTable, Ground, Region};

use crate::game::*;

/// Either side of the ford, whose 2 units of water cost 3 each.
const BANKS: [Vec3; 2] = [Vec3::new(1.0, 0.0, -1.0), Vec3::new(9.0, 0.0, -1.0)];

fn load(game: &mut Game, file: &'static str) -> Entity {
    let asset = game.world().resource::<AssetServer>().load(file);
    game.spawn(TerrainMap::new(asset))
}

#[test]
fn a_goal_waits_for_the_file_and_takes_its_costs() {
    let mut game = Game::new(WeightedPathPlugin::default());
    load(&mut game, "ford.terrain.json");
    let agent = game.spawn_agent(PathAgent::new(5.0), BANKS[0], BANKS[1]);
    game.update();
    assert_eq!(game.status(agent), PathStatus::WaitingForMap);
    assert_takes(&game.walk(agent), FRAME, 12.0 / 5.0);
}

#[test]
fn terrain_costs_override_the_files_by_name() {
    let mut game = Game::stepped();
    load(&mut game, "ford.terrain.json");
    game.insert_resource(TerrainCosts::new().with("water", 10.0));
    assert_costs(&game.next_map(), BANKS[0], BANKS[1], 26.0);
    game.costs().block("water");
    assert_eq!(game.next_map().route(BANKS[0], BANKS[1]), Err(RouteError::Unreachable));
}

#[test]
fn the_transform_areas_and_meshes_join_a_files_ground() {
    let mut game = Game::stepped();
    let ford = load(&mut game, "ford.terrain.json");
    let placed = Transform::from_xyz(5.0, 2.0, 1.0)
        .with_rotation(Quat::from_rotation_y(FRAC_PI_2))
        .with_scale(Vec3::splat(3.0));
    game.insert(ford, placed);
    let [from, to] = BANKS.map(|bank| placed * bank);
    assert_costs(&game.next_map(), from, to, 36.0);

    game.spawn((
        TerrainArea::new("road", Rectangle::new(2.0, 9.0)),
        Transform::from_xyz(5.0, 0.0, 0.0),
        ChildOf(ford),
    ));
    assert_costs(&game.next_map(), from, to, 21.0);

    let beyond = placed * Transform::from_xyz(11.0, 0.0, -1.0);
    game.spawn_plane("mud", 2.0, beyond);
    assert_costs(&game.next_map(), from, beyond.translation, 21.0 + 3.0 + 18.0);
}

#[test]
fn a_files_mesh_has_no_slope_limit_and_is_flat_in_xy() {
    let cases = [
        (WeightedPathPlugin::default(), [Vec3::new(0.0, 0.0, -1.0), Vec3::new(3.0, 4.0, -1.0)], 10.0),
        (WeightedPathPlugin::xy(), [Vec3::new(0.0, 1.0, 0.0), Vec3::new(3.0, 1.0, 0.0)], 6.0),
    ];
    for (plugin, [from, to], cost) in cases {
        let mut game = Game::new(plugin);
        let cliff = load(&mut game, "cliff.terrain.json");
        assert_costs(&game.next_map(), from, to, cost);
        // A map that only moves is not built again, so the file is placed afresh.
        game.world_mut().despawn(cliff);
        let cliff = load(&mut game, "cliff.terrain.json");
        game.transform(cliff).translation = Vec3::X;
        assert_costs(&game.next_map(), from + Vec3::X, to + Vec3::X, cost);
    }
}

#[test]
fn a_changed_asset_updates_the_map_and_its_ties_survive_a_move() {
    let mut game = Game::stepped();
    let ford = load(&mut game, "ford.terrain.json");
    game.transform(ford).translation = Vec3::NEG_X;
    game.next_map();

    let field = |name| Region::new(name, [[0.0, 0.0], [20.0, 0.0], [0.0, 20.0]]);
    let geometry = Ground::regions([field("mud"), field("road")]).build().unwrap();
    let id = game.world().get::<TerrainMap>(ford).unwrap().0.id();
    let mut assets = game.world_mut().resource_mut::<Assets<TerrainAsset>>();
    assets.insert(id, TerrainAsset::new(geometry, CostTable::new())).unwrap();
    assert_costs(&game.next_map(), BANKS[0], BANKS[1], 8.0 * 6.0);
    game.costs().set("road", 7.0);
    assert_costs(&game.next_map(), BANKS[0], BANKS[1], 8.0 * 7.0);
}

#[test]
fn a_missing_or_broken_file_fails_the_goal_and_names_the_cause() {
    for (file, cause) in [("absent.terrain.json", "absent.terrain.json"), ("broken.terrain.json", "legend")] {
        let mut game = Game::stepped();
        let map = load(&mut game, file);
        let seeker = game.spawn_seeker(BANKS[0], PathGoal::Point(BANKS[1]));
        assert_eq!(game.answer(seeker), PathStatus::MapFailed);
        let error = game.next_error();
        assert_eq!(error.entity(), Some(map));
        assert!(error.to_string().contains(cause), "{error}");
    }
}

#[test]
fn the_loader_claims_only_terrain_json() {
    let game = Game::stepped();
    let server = game.world().resource::<AssetServer>();
    assert!(block_on(server.get_path_asset_loader("level.one.terrain.json")).is_ok());
    assert!(block_on(server.get_path_asset_loader("level.json")).is_err());
}

#[test]
#[ignore = "needs the benchmark maps in ../shared/data/bench"]
fn agents_cross_gnollwood_in_cost_over_speed() {
    #[derive(serde::Deserialize)]
    struct Trip {
        from: [f32; 2],
        to: [f32; 2],
        cost: Option<f32>,
    }
    const FOLDER: &str = "../shared/data/bench";
    let queries = Path::new(env!("CARGO_MANIFEST_DIR")).join(FOLDER).join("gnollwood.queries.json");
    let queries = std::fs::read(queries).expect(FOLDER);
    let trips: Vec<Trip> = serde_json::from_slice(&queries).unwrap();
    assert!(!trips.is_empty());

    let mut game = Game::with_assets_in(FOLDER, WeightedPathPlugin::default());
    game.insert_resource(TerrainCosts::new());
    load(&mut game, "gnollwood.terrain.json");
    let place = |[x, y]: [f32; 2]| Vec3::new(x, 0.0, -y);
    let mut walkers: Vec<_> = (trips.iter().zip([20.0, 35.0, 50.0].into_iter().cycle()))
        .map(|(trip, speed)| {
            (
                game.spawn_agent(PathAgent::new(speed), place(trip.from), place(trip.to)),
                trip,
                speed,
                vec![place(trip.from)],
            )
        })
        .collect();
    game.run_until(|game| {
        walkers.retain_mut(|(agent, trip, speed, trail)| {
            let status = game.status(*agent);
            let Some(cost) = trip.cost.filter(|_| !status.is_failure()) else {
                let is_waiting = matches!(status, PathStatus::WaitingForMap | PathStatus::Searching);
                assert!(
                    is_waiting || (status, trip.cost) == (PathStatus::Unreachable, None),
                    "{status:?} from {:?}",
                    trip.from
                );
                return is_waiting;
            };
            if game.path(*agent).is_some() {
                trail.push(game.position(*agent));
            }
            if status == PathStatus::Arrived {
                assert_close(game.path(*agent).unwrap().cost(), cost);
                assert_takes(trail, FRAME, cost / *speed);
                assert_at(game.position(*agent), place(trip.to));
                assert_eq!(game.outcomes(*agent), [PathStatus::Arrived]);
            }
            status != PathStatus::Arrived
        });
        walkers.is_empty()
    });
}
