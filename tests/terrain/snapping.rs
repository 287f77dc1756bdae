//! The ground under a point comes before ground that is nearer, on a map of any size.

use bevy_weighted_path::{DVec3, LevelRules, RouteRequest, WeightedMap};

use crate::scenery::*;
use crate::support::*;

#[track_caller]
fn assert_snaps(props: Mesh, point: [f64; 3], expected: [f64; 3]) {
    for reach in [3.0, 30.0, 3000.0] {
        let mesh = Mesh::default().floor("grass", [-reach; 2], [reach; 2], 0.0).and(&props);
        let ways = [LevelRules::default(), LevelRules::default().with_voxels(0.1)];
        for rules in ways.into_iter().filter(|rules| reach < 10.0 || rules.voxels().is_none()) {
            let tolerance = rules.voxels().map_or(1e-6, |cell| 1.5 * cell);
            let level = mesh.level_by(rules.with_step_height(0.4).with_headroom(1.8));
            let route = WeightedMap::new(level, &costs()).unwrap().route(&RouteRequest::new(point, point));
            let found = route.as_ref().map(|route| route.points()[0]);
            assert!(found.is_ok_and(|it| it.distance(expected.into()) < tolerance), "{found:?} on {reach}");
        }
    }
}

#[test]
fn a_point_above_open_floor_does_not_snap_to_a_crate_beside_it() {
    for (top, z) in [(1.0, 0.9), (1.0, 1.2), (1.7, 1.7), (2.6, 1.79)] {
        let block = Mesh::default().block("wood", [-1.0, -1.0, 0.0], [1.0, 1.0, top]);
        assert_snaps(block.clone(), [1.2, 0.0, z], [1.2, 0.0, 0.0]);
        assert_snaps(block, [0.5, 0.0, top + 0.9], [0.5, 0.0, top]);
    }
}

#[test]
fn a_point_under_a_ceiling_does_not_snap_to_the_roof() {
    let roof = Mesh::default().block("wood", [-2.0, -2.0, 2.0], [2.0, 2.0, 2.1]);
    assert_snaps(roof, [0.3, 0.1, 1.7], [0.3, 0.1, 0.0]);
}

#[test]
fn a_point_above_a_slope_goes_straight_down() {
    assert_snaps(
        Mesh::default().ramp("wood", [-2.0, -2.0, 0.0], [2.0, 2.0, 2.0]),
        [1.0, 0.1, 2.5],
        [1.0, 0.1, 1.5],
    );
}

#[test]
fn a_point_that_is_barely_off_a_bridge_or_inside_an_obstacle_on_it_stays_up() {
    let bridge = Mesh::default().floor("wood", [-2.0, -2.0], [2.0, 2.0], 3.0);
    assert_snaps(bridge.clone(), [0.0, 0.1, 2.99], [0.0, 0.1, 3.0]);
    let level = Mesh::field().and(&bridge).ground().with_level_rules(LevelRules::default());
    let shut = level.with_area(rectangle("wall", [-1.0; 2], [1.0; 2]).with_height_range(2.0, 4.0));
    let map = WeightedMap::new(shut.build().unwrap(), &costs().blocked("wall")).unwrap();
    assert!(map.nearest([2.001, 0.0, 3.9]).unwrap().distance(DVec3::new(2.0, 0.0, 3.0)) < 1e-9);
    assert!(map.nearest([0.2, 0.0, 3.0]).unwrap().distance(DVec3::new(1.0, 0.0, 3.0)) < 1e-9);
}
