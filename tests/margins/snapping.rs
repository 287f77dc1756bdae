//! A start or goal inside a margin is moved out of it, over the ground.

use bevy_weighted_path::{DVec2, DVec3, Ground, MapPoint, RouteError, RouteRequest, WeightedMap};

use crate::floors::{floor, quads};
use crate::scenes::{area, clearance, field, ground, is_free, point, rectangle, seeds, walker, walls};

fn snapped(map: &WeightedMap, point: impl Into<MapPoint> + Copy) -> Result<DVec3, RouteError> {
    map.route(&RouteRequest::new(point, point)).map(|route| route.points()[0])
}

fn map(ground: &Ground, radius: f64) -> WeightedMap {
    WeightedMap::with_radius(ground.build().unwrap(), &walker(), radius).unwrap()
}

#[test]
fn a_start_inside_the_margin_snaps_out() {
    let map = map(&field().with_area(rectangle("wall", [8.0, 8.0], [16.0, 12.0])), 2.0);
    for (start, out) in [([12.0, 7.9], [12.0, 6.0]), ([12.0, 8.1], [12.0, 6.0]), ([0.0, 0.0], [2.0, 2.0])] {
        assert!(snapped(&map, start).unwrap().truncate().distance(out.into()) < 1e-9, "{start:?}");
    }
    assert_eq!(snapped(&map, [12.0, -1.0]), Err(RouteError::StartOffMap));
}

#[test]
fn nothing_snaps_through_a_wall() {
    let alley = map(&field().with_area(rectangle("wall", [0.0, 1.0], [12.0, 1.1])), 1.0);
    assert_eq!(snapped(&alley, [4.0, 0.9]), Err(RouteError::StartOffMap));
    assert_eq!(alley.terrain_at([4.0, 0.9]), Some(("grass", 1.0)));
    assert!(alley.nearest([4.0, 0.9]).unwrap().distance(DVec3::new(4.0, 2.1, 0.0)) < 1e-9);
    let out = snapped(&alley, [11.0, 0.9]).unwrap();
    assert!(out.x > 12.9, "{out}");
}

#[test]
fn nothing_snaps_off_a_plank_to_the_floor_below() {
    let map = map(&quads(&[floor([0.0; 2], [20.0; 2], 0.0), floor([0.0, 9.5], [20.0, 10.5], 2.5)]), 1.0);
    assert_eq!(snapped(&map, [10.0, 10.0, 2.5]), Err(RouteError::StartOffMap));
    assert_eq!(snapped(&map, [10.0, 10.0, 0.0]), Ok(DVec3::new(10.0, 10.0, 0.0)));
}

#[test]
fn points_in_random_margins_snap_out_without_meeting_a_wall() {
    let (mut moved, mut stuck) = (0, 0);
    for (seed, mut rng) in seeds(12) {
        let ground = ground(seed, &mut rng);
        let ground = (0..8).map(|_| area(&mut rng)).fold(ground, Ground::with_area);
        let (bare, map) = (map(&ground, 0.0), map(&ground, 0.5));
        let walls = walls(bare.geometry(), &walker());
        let points = (0..200).map(|_| point(&mut rng));
        for start in points.filter(|&start: &DVec2| is_free(&bare, start) && !is_free(&map, start)) {
            let Ok(out) = snapped(&map, start).map(DVec3::truncate) else {
                stuck += 1;
                continue;
            };
            moved += 1;
            assert!(clearance([start, out], &walls) > 0.0, "seed {seed}: {start} went to {out}");
        }
    }
    assert!(
        moved > 20 * stuck && 3 * moved > 50 * seeds(12).count(),
        "{moved} points moved out, and {stuck} did not"
    );
}
